"""The hypergeometric functions, the complete elliptic integrals and the polylogarithm."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from flint import acb, fmpq

from stepcheck.functions.readings import affordable, library
from stepcheck.functions.row import Cut, Function, Growth, Recurrence, SpecialCase
from stepcheck.functions.vocabulary import (
    FROM_ONE,
    analytic,
    either,
    equals,
    exp,
    gamma,
    ln,
    off_poles,
    rational_at,
    small_integer,
)
from stepcheck.terms import ONE, PI, ZERO, Term, as_term, call, compare, product, total


def _hypergeometric(
    count: int,
    relation: Callable[..., Term],
    special_cases: Callable[..., Iterator[SpecialCase]] | None = None,
) -> Function:
    """With `count` upper parameters and one lower. The `relation` is its differential equation.

    A derivative raises every parameter by one, so that equation is a recurrence.
    """
    name = f"hyp{count}f1"

    def derivative(*given: Term) -> Term:
        *parameters, x = given
        raised = call(name, *(each + 1 for each in parameters), x)
        return product(parameters[:-1]) / parameters[-1] * raised

    def cases(*given: Term) -> Iterator[SpecialCase]:
        *upper, lower, x = given
        if equals(x, 0):
            yield (ONE,)
        for degree in (small_integer(-each, 30) for each in upper):
            if degree is not None and degree >= 0:
                ratios = [
                    product(a + k for a in upper) * x / ((lower + k) * (k + 1))
                    for k in range(degree)
                ]
                yield (total(product(ratios[:k]) for k in range(degree + 1)),)
        yield from special_cases(*given) if special_cases else ()

    return analytic(
        name,
        replace(
            library(f"hypgeom_{count}f1", mpmath=name),
            sympy=lambda module, *x: module.hyper(x[:count], x[count:-1], x[-1]),
            sympy_name=None,
        ),
        derivative,
        lambda *x: off_poles(x[-2]),
        arity=count + 2,
        cuts=(),
        exact=lambda *x: fmpq(1) if x[-1] == 0 and (x[-2] > 0 or x[-2].q != 1) else None,
        special_cases=cases,
        recurrence=Recurrence((*[1] * (count + 1), 0), 3, relation),
    )


def _gauss_domain(a: Term, b: Term, c: Term, x: Term) -> tuple[Term, ...]:
    return *off_poles(c), compare(x, "<=", 1), either(compare(x, "<", 1), compare(c, ">", a + b))


def _gauss_equation(f: Term, g: Term, h: Term, a: Term, b: Term, c: Term, x: Term) -> Term:
    return x * (1 - x) * (a + 1) * (b + 1) / (c + 1) * h + (c - (a + b + 1) * x) * g - c * f


def _gauss_cases(a: Term, b: Term, c: Term, x: Term) -> Iterator[SpecialCase]:
    if equals(x, 1):
        yield (gamma(c) * gamma(c - a - b) * call("rgamma", c - a) * call("rgamma", c - b),)
    elif c in (a, b):
        yield (1 - x) ** (c - a - b), compare(x, "<", 1)
    elif equals(a, 1) and equals(b, 1) and equals(c, 2):
        yield -ln(1 - x) / x, compare(x, "!=", 0)


def _kummer_cases(a: Term, b: Term, x: Term) -> Iterator[SpecialCase]:
    if a == b:
        yield (exp(x),)


def _elliptic(letter: str, derivative: Callable[[Term], Term]) -> tuple[Function, Function]:
    """As a function of the parameter m, and of the modulus k, with m = k^2. Both are in use."""
    name = f"elliptic_{letter.lower()}"
    shared = partial(analytic, letters=(letter,), sign="positive", growth=Growth.SLOW)
    below = partial(compare, operator="<=" if letter == "E" else "<", right=1)
    return (
        shared(
            name,
            library(name, mpmath="ellip" + letter.lower()),
            derivative,
            lambda m: (below(m),),
            family="elliptic",
            monotone=-1 if letter == "E" else 1,
            cuts=FROM_ONE,
            exact=lambda m: fmpq(1) if m == 1 and letter == "E" else None,
            special_cases=lambda m: [(PI / 2,)] * equals(m, 0),
        ),
        shared(
            name + "_modulus",
            domain=lambda k: (below(k), below(-k)),
            family="elliptic, by modulus",
            parity="even",
            cuts=(Cut(-inf, -1), *FROM_ONE),
            definition=lambda k: call(name, k**2),
        ),
    )


def _polylog_cases(s: Term, x: Term) -> Iterator[SpecialCase]:
    order = small_integer(s)
    if order in (1, 0, -1, -2):
        yield ((-ln(1 - x), x / (1 - x), x / (1 - x) ** 2, x * (1 + x) / (1 - x) ** 3)[1 - order],)
    elif equals(x, 1):
        yield (call("zeta", s),)
    elif equals(x, -1):
        yield (as_term(2) ** (1 - s) - 1) * call("zeta", s), compare(s, "!=", 1)
    elif equals(x, 0):
        yield (ZERO,)
    elif order == 2 and equals(x, Fraction(1, 2)):
        yield (PI**2 / 12 - ln(2) ** 2 / 2,)


def _polylog_ball(s: Any, x: Any) -> Any:
    # Arb's real polylogarithm is not finite at 1, nor where it passes through complex numbers.
    return s.zeta() if x == 1 else acb(x).polylog(s).real


def _polylog_mpmath(context: Any, s: Any, x: Any) -> Any:
    # Beyond the unit circle mpmath leaves a rounding error in the imaginary part.
    value = context.polylog(s, x)
    return (
        context.re(value) if context.im(x) == context.im(s) == 0 and context.re(x) <= 1 else value
    )


ROWS = (
    _hypergeometric(0, lambda f, g, h, b, x: x * h / (b + 1) + b * g - b * f),
    _hypergeometric(
        1, lambda f, g, h, a, b, x: x * (a + 1) / (b + 1) * h + (b - x) * g - b * f, _kummer_cases
    ),
    replace(_hypergeometric(2, _gauss_equation, _gauss_cases), domain=_gauss_domain, cuts=FROM_ONE),
    *_elliptic("K", lambda m: (call("elliptic_e", m) / (1 - m) - call("elliptic_k", m)) / (2 * m)),
    *_elliptic("E", lambda m: (call("elliptic_e", m) - call("elliptic_k", m)) / (2 * m)),
    analytic(
        "polylog",
        replace(library("polylog"), ball=affordable(_polylog_ball, 100), mpmath=_polylog_mpmath),
        lambda s, x: call("polylog", s - 1, x) / x,
        lambda s, x: (compare(x, "<=", 1), either(compare(x, "<", 1), compare(s, ">", 1))),
        arity=2,
        written="Li polylog",
        subscripts=1,
        growth=Growth.SLOW,
        cuts=FROM_ONE,
        exact=rational_at(0, 0),
        special_cases=_polylog_cases,
    ),
)
