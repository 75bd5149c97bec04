"""Known functions of complex balls: principal branches, and functions of real numbers alone."""

from collections.abc import Callable, Sequence

from flint import acb, arb, ctx

from stepcheck.functions import FUNCTIONS, Smoothness
from stepcheck.sorts.complex.formulas import in_simpler_functions
from stepcheck.terms import Call, Term, call

NAN = acb(arb.nan(), arb.nan())


class NoComplexValue(ArithmeticError):
    """The term certainly has no value."""


class Unordered(NoComplexValue):
    """A number that is not real stands where a real one must."""


class Unclear(ArithmeticError):
    """The value could not be computed."""


def as_real(value: acb) -> arb:
    """An imaginary part that is zero to half the working precision counts as none."""
    if value.is_finite() and not value.imag.contains(0):
        raise Unordered
    if not value.imag.abs_upper() * 2 ** (ctx.prec // 2) <= value.abs_upper().max(arb(1)):
        raise Unclear("a value may not be real")
    return value.real


def known_function(
    term: Call,
    values: Sequence[acb],
    analytic: bool,
    value_of: Callable[[Term], acb],
    is_true: Callable[[Term], bool],
) -> acb:
    """With `analytic`, the result is finite only if the function is analytic on the whole ball."""
    row, name = FUNCTIONS[term.name], term.name
    if name in ("sqrt", "ln"):
        if name == "ln" and values[0].is_zero():
            raise NoComplexValue
        return (acb.sqrt if name == "sqrt" else acb.log)(values[0], analytic=analytic)
    if row.cuts is not None and row.readings.complex_ball:
        is_whole = values[0].imag.is_zero() and values[0].real.is_integer()
        cuts = (cut for cut in row.cuts if not (cut.unless_whole_order and is_whole))
        if analytic and any(cut.meets(values[-1]) for cut in cuts):
            return NAN
        return acb(row.readings.complex_ball(*values))
    if name == "root":
        return _root(values[0], values[1], analytic)
    if name == "sign":
        return values[0] if values[0].is_zero() else value_of(_direction(*term.arguments))
    if name == "binomial" and not all(each.imag.is_zero() for each in values):
        top, bottom = values
        return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()
    if (simpler := in_simpler_functions(term)) is not None:
        return value_of(simpler)
    if analytic:
        return _continued(term, values)
    reals = [as_real(each) for each in values]
    if not all(map(is_true, row.domain(*term.arguments))):
        raise NoComplexValue
    if all(each.is_exact() and each.is_finite() for each in reals):
        exact = row.exact(*(each.fmpq() for each in reals))
        if exact is not None:
            return acb(exact)
    return acb(row.ball(*reals))


def _direction(term: Term) -> Term:
    return term / call("abs", term)


def _root(value: acb, degree: acb, analytic: bool) -> acb:
    if value.is_zero() and degree.real > 0:
        return value
    if value.imag.contains(0) and value.real < 0 and ((degree + 1) / 2).contains_integer():
        raise Unclear("an odd root of a negative number may be the real one or the principal one")
    return value.pow(1 / degree, analytic=analytic)


def _continued(term: Call, values: Sequence[acb]) -> acb:
    """A piecewise function, continued from the piece on which all the real parts lie."""
    row = FUNCTIONS[term.name]
    if row.smoothness is Smoothness.STEPPED:
        step = row.ball(*(each.real for each in values))
        return acb(step) if step.is_exact() else NAN
    if term.name in ("max", "min", "relu"):
        sign = -1 if term.name == "min" else 1
        options = [*values, acb(0)] if term.name == "relu" else values
        for one in options:
            if all(other is one or sign * (one - other).real > 0 for other in options):
                return one
    return NAN
