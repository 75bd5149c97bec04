"""The inverse circular and hyperbolic functions."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Cut, Function, Growth
from stepcheck.functions.vocabulary import (
    HALF,
    NONNEGATIVE,
    analytic,
    between,
    ln,
    nonzero,
    rational_at,
    sqrt,
)
from stepcheck.terms import PI, Term, call, compare

_QUARTER_TURN = Fraction(15_707_963_268, 10**10)  # just above pi/2
_BEYOND_ONE = Cut(-inf, -1), Cut(1, inf)
_BEYOND_I = Cut(-inf, -1, imaginary=True), Cut(1, inf, imaginary=True)
_ZERO_AT_ZERO, _ZERO_AT_ONE = rational_at(0, 0), rational_at(1, 0)

_inverse = partial(analytic, growth=Growth.SLOW)


def _named(name: str) -> Readings:
    return library(name, numpy="arc" + name[1:], checks_domain=True)


def _within_one(x: Term) -> tuple[Term, ...]:
    return compare(x, ">=", -1), compare(x, "<=", 1)


def _of_reciprocal(
    name: str,
    written: str,
    outer: Function,
    cuts: tuple[Cut, ...],
    definition: Callable[[Term], Term] | None = None,
) -> Function:
    """An inverse such as arcsec x = arccos(1/x), on the branch that this formula gives."""

    def after(reading: Any) -> Callable[..., Any]:
        return lambda *given: reading(*given[:-1], 1 / given[-1])

    def derivative(x: Term) -> Term:
        (slope,) = outer.partials(1 / x)
        assert slope is not None
        return -slope / x**2

    of = outer.readings
    readings = Readings(after(of.ball), after(of.mpmath), after(of.sympy), after(of.complex_ball))
    return _inverse(
        name,
        replace(readings, arrays=after(of.arrays), sympy_name=name, checks_domain=True),
        derivative,
        lambda x: (*nonzero(x), *outer.domain(1 / x)),
        written=written,
        parity=outer.parity,
        range=outer.range,
        cuts=cuts,
        definition=definition or (lambda x: call(outer.name, 1 / x)),
        exact=lambda x: outer.exact(1 / x) if x != 0 else None,
    )


_ARCSIN = _inverse(
    "asin",
    _named("asin"),
    lambda x: 1 / sqrt(1 - x**2),
    _within_one,
    written="arcsin asin",
    inverse="sin",
    parity="odd",
    sign="argument",
    range=(-_QUARTER_TURN, _QUARTER_TURN),
    monotone=1,
    cuts=_BEYOND_ONE,
    definition=lambda x: 2 * call("atan", x / (1 + sqrt((1 - x) * (1 + x)))),
    primitive=True,
    exact=_ZERO_AT_ZERO,
)
_ARCCOS = _inverse(
    "acos",
    _named("acos"),
    lambda x: -1 / sqrt(1 - x**2),
    _within_one,
    written="arccos acos",
    inverse="cos",
    range=(Fraction(0), 2 * _QUARTER_TURN),
    monotone=-1,
    cuts=_BEYOND_ONE,
    definition=lambda x: PI / 2 - call("asin", x),
    primitive=True,
    exact=_ZERO_AT_ONE,
)
_ARCTAN = _inverse(
    "atan",
    _named("atan"),
    lambda x: 1 / (1 + x**2),
    written="arctan atan arctg",
    inverse="tan",
    parity="odd",
    sign="argument",
    range=(-_QUARTER_TURN, _QUARTER_TURN),
    monotone=1,
    cuts=_BEYOND_I,
    exact=_ZERO_AT_ZERO,
)
_ARSINH = _inverse(
    "asinh",
    _named("asinh"),
    lambda x: 1 / sqrt(x**2 + 1),
    written="arsinh arcsinh asinh",
    inverse="sinh",
    parity="odd",
    sign="argument",
    monotone=1,
    cuts=_BEYOND_I,
    definition=lambda x: ln(x + (x**2 + 1) ** HALF),
    exact=_ZERO_AT_ZERO,
)
_ARCOSH = _inverse(
    "acosh",
    _named("acosh"),
    lambda x: 1 / sqrt(x**2 - 1),
    lambda x: (compare(x, ">=", 1),),
    written="arcosh arccosh acosh",
    range=NONNEGATIVE,
    monotone=1,
    cuts=(Cut(-inf, 1),),
    definition=lambda x: ln(x + (x**2 - 1) ** HALF),
    exact=_ZERO_AT_ONE,
)
_ARTANH = _inverse(
    "atanh",
    _named("atanh"),
    lambda x: 1 / (1 - x**2),
    between(-1, 1),
    written="artanh arctanh atanh",
    inverse="tanh",
    parity="odd",
    sign="argument",
    monotone=1,
    cuts=_BEYOND_ONE,
    definition=lambda x: (ln(1 + x) - ln(1 - x)) / 2,
    exact=_ZERO_AT_ZERO,
)

ROWS = (
    _ARCSIN,
    _ARCCOS,
    _ARCTAN,
    _of_reciprocal("acot", "arccot acot", _ARCTAN, (Cut(-1, 1, imaginary=True),)),
    _of_reciprocal("asec", "arcsec asec", _ARCCOS, (Cut(-1, 1),)),
    _of_reciprocal("acsc", "arccsc acsc", _ARCSIN, (Cut(-1, 1),)),
    _ARSINH,
    _ARCOSH,
    _ARTANH,
    _of_reciprocal(
        "acoth", "arcoth arccoth acoth", _ARTANH, (Cut(-1, 1),), lambda x: ln((x + 1) / (x - 1)) / 2
    ),
    _of_reciprocal(
        "asech",
        "arsech arcsech asech",
        _ARCOSH,
        (Cut(-inf, 0), Cut(1, inf)),
        lambda x: ln((1 + (1 - x**2) ** HALF) / x),
    ),
    _of_reciprocal(
        "acsch",
        "arcsch arccsch acsch",
        _ARSINH,
        (Cut(-1, 1, imaginary=True),),
        lambda x: ln(1 / x + (1 / x**2 + 1) ** HALF),
    ),
)
