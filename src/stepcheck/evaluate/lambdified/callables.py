"""Formulas and integrals for numerical cross-checks, right to a given number of digits."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from stepcheck.evaluate.lambdified.features import FAILURES, bell_of
from stepcheck.evaluate.lambdified.gauss import integrate, on_log_scale
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real
from stepcheck.evaluate.lambdified.program import Compiler
from stepcheck.evaluate.lambdified.translation import SafeNames
from stepcheck.terms import Integral, Limit, Symbol, Term, free_symbols, subterms


def lambdified(term: Term, symbols: Sequence[Symbol], digits: int = 50) -> Callable[..., Real]:
    """A function of the symbols' values, which may be ints, Fractions, decimal strings or mpfs.

    Where a closed form cancels, the precision rises until two results agree. The function raises
    `NoValueError` where the term has no real value, and is not for sharing between threads.
    """
    if missing := free_symbols(term) - {*symbols}:
        raise NoValueError(f"no value is given for {', '.join(sorted(s.name for s in missing))}")
    precision, names = Precision(digits), SafeNames()
    arguments = [names.symbol(symbol) for symbol in symbols]
    program = Compiler(precision).program([names.expression(term)], arguments)
    controls_its_error = any(isinstance(node, Integral | Limit) for node in subterms(term))

    def at(working: int, values: Sequence[Any]) -> Real:
        with precision.aiming_at(working):
            try:
                return precision.real(program(*map(precision.real, values))[0])
            except NoValueError:
                raise
            except FAILURES as error:
                raise NoValueError("the formula is undefined there") from error

    def function(*values: Any) -> Real:
        if len(values) != len(symbols):
            raise TypeError(f"expected {len(symbols)} values, not {len(values)}")
        result = at(digits, values)
        for factor in () if controls_its_error else (1.25, 3, 8, 24):
            previous, result = result, at(int(digits * factor) + 10, values)
            if result and abs(result - previous) <= abs(result) * precision.epsilon:
                break
        return result

    precision.context.dps = digits
    return function


def quadrature(
    function: Callable[[Real], Any],
    lower: Any,
    upper: Any,
    digits: int = 50,
    *,
    kinks: Iterable[Any] = (),
) -> Real:
    """The integral of a function with one peak between each two kinks, to relative `digits`.

    The function is handed mpfs, whose `context` has the precision to work at. Over a positive
    half-line it is taken on a logarithmic scale, where a lognormal density is a bell.
    """
    precision = Precision(digits)
    context = precision.context
    context.dps = digits

    def integrand(x: Real) -> Real:
        return precision.real(function(x))

    with precision.aiming_at(digits):
        low, high, *cuts = map(precision.real, (lower, upper, *kinks))
        if low > high:
            return -quadrature(function, upper, lower, digits, kinks=cuts)
        scaled: Callable[[Real], Real] = integrand
        cuts = sorted(cut for cut in cuts if low < cut < high)
        if low == 0 < high or (low > 0 and context.isinf(high)):
            cuts = [context.log(cut) for cut in cuts]
            scaled, low, high = on_log_scale(precision, integrand, low, high)
        pieces = pairwise([low, *cuts, high])
        bells = [
            bell_of(precision, lambda x: context.log(abs(scaled(x))), *piece) for piece in pieces
        ]
        return integrate(precision, scaled, low, high, cuts, [bell for bell in bells if bell])
