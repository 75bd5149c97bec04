"""The exponential, sine and cosine integrals, and Lambert's W."""

import math
from collections.abc import Iterator
from fractions import Fraction
from math import inf

from stepcheck.functions.readings import library
from stepcheck.functions.row import Cut, Growth, Recurrence, SeriesPart, SpecialCase
from stepcheck.functions.vocabulary import (
    HALF,
    NEGATIVE_AXIS,
    analytic,
    cos,
    either,
    equals,
    exp,
    gamma,
    ln,
    nonzero,
    numbers,
    positive,
    rational_at,
    sin,
    small_integer,
)
from stepcheck.terms import ONE, PI, ZERO, E, Relation, Term, call, compare


def _expint_cases(n: Term, x: Term) -> Iterator[SpecialCase]:
    order = small_integer(n)
    if equals(x, 0):
        yield (1 / (n - 1),)
    elif order in (0, 1):
        yield (-call("ei", -x) if order else exp(-x) / x,)
    elif order is not None and order > 1:
        yield (exp(-x) - x * call("expint", order - 1, x)) / (order - 1), compare(x, ">", 0)


def _ei_near_zero(x: Term) -> tuple[SeriesPart, ...]:
    return (
        SeriesPart(call("euler_gamma") + ln(call("abs", x)), (), (), ZERO),
        SeriesPart(x, numbers(1, 1), numbers(2, 2), x),
    )


def _ei_far_out(x: Term) -> tuple[SeriesPart, ...]:
    return (SeriesPart(exp(x) / x, numbers(1, 1), (), 1 / x),)


def _ci_near_zero(x: Term) -> tuple[SeriesPart, ...]:
    return (
        SeriesPart(call("euler_gamma") + ln(x), (), (), ZERO),
        SeriesPart(-(x**2) / 4, numbers(1, 1), numbers(2, 2, Fraction(3, 2)), -(x**2) / 4),
    )


def _wave_tails(first: Term, second: Term, x: Term) -> tuple[SeriesPart, ...]:
    """Multiples of the two auxiliary functions of the sine and cosine integrals."""
    return (
        SeriesPart(first / x, numbers(1, 1, HALF), (), -4 / x**2),
        SeriesPart(second / x**2, numbers(1, 1, Fraction(3, 2)), (), -4 / x**2),
    )


def _lambert_laws(x: Term) -> tuple[Relation, ...]:
    w = call("lambert_w", x)
    return (compare(w * exp(w), "=", x),)


ROWS = (
    analytic(
        "ei",
        library("ei", sympy="Ei"),
        lambda x: exp(x) / x,
        nonzero,
        written="Ei ei",
        growth=Growth.EXPONENTIAL,
        cuts=NEGATIVE_AXIS,
        near_zero=_ei_near_zero,
        near_infinity=_ei_far_out,
        near_minus_infinity=_ei_far_out,
    ),
    analytic(
        "expint",
        library("expint"),
        lambda n, x: -call("expint", n - 1, x),
        lambda n, x: (compare(x, ">=", 0), either(compare(x, ">", 0), compare(n, ">", 1))),
        arity=2,
        letters=("E",),
        subscripts=1,
        sign="positive",
        monotone=-1,
        growth=Growth.EXPONENTIAL,
        cuts=NEGATIVE_AXIS,
        special_cases=_expint_cases,
        recurrence=Recurrence((1, 0), 2, lambda f, g, n, x: n * g + x * f - exp(-x)),
        near_zero=lambda n, x: (
            SeriesPart(x ** (n - 1) * gamma(1 - n), (), (), ZERO),
            SeriesPart(1 / (n - 1), (1 - n,), (2 - n,), -x),
        ),
        near_infinity=lambda n, x: (SeriesPart(exp(-x) / x, numbers(1, n), (), -1 / x),),
    ),
    analytic(
        "li",
        library("li"),
        lambda x: 1 / ln(x),
        lambda x: (*positive(x), compare(x, "!=", 1)),
        growth=Growth.SLOW,
        cuts=(Cut(-inf, 1),),
        definition=lambda x: call("ei", ln(x)),
    ),
    analytic(
        "si",
        library("si", sympy="Si"),
        lambda x: sin(x) / x,
        written="Si",
        family="wave integral",
        parity="odd",
        sign="argument",
        range=(Fraction(-2), Fraction(2)),
        cuts=(),
        exact=rational_at(0, 0),
        near_infinity=lambda x: (
            SeriesPart(PI / 2, (), (), ZERO),
            *_wave_tails(-cos(x), -sin(x), x),
        ),
    ),
    analytic(
        "ci",
        library("ci", sympy="Ci"),
        lambda x: cos(x) / x,
        positive,
        written="Ci",
        family="wave integral",
        cuts=NEGATIVE_AXIS,
        near_zero=_ci_near_zero,
        near_infinity=lambda x: _wave_tails(sin(x), -cos(x), x),
    ),
    analytic(
        "lambert_w",
        library("lambertw", sympy="LambertW"),
        lambda x: exp(-call("lambert_w", x)) / (1 + call("lambert_w", x)),
        lambda x: (compare(x, ">=", -1 / E),),
        written="LambertW lambert_w",
        letters=("W",),
        sign="argument",
        range=(Fraction(-1), inf),
        monotone=1,
        growth=Growth.SLOW,
        cuts=(Cut(-inf, -1 / math.e + 1e-16),),
        exact=rational_at(0, 0),
        special_cases=lambda x: [(ONE,)] * (x == E),
        laws=_lambert_laws,
    ),
)
