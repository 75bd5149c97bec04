"""The circular and hyperbolic functions, and their inverses."""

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
    UNIT_INTERVAL,
    WITHIN_ONE,
    analytic,
    between,
    cos,
    exp,
    ln,
    nonzero,
    rational_at,
    sin,
    sqrt,
)
from stepcheck.terms import PI, Term, call, compare

_QUARTER_TURN = Fraction(15_707_963_268, 10**10)  # just above pi/2
_BEYOND_ONE = Cut(-inf, -1), Cut(1, inf)
_BEYOND_I = Cut(-inf, -1, imaginary=True), Cut(1, inf, imaginary=True)
_ZERO_AT_ZERO, _ONE_AT_ZERO, _ZERO_AT_ONE = rational_at(0, 0), rational_at(0, 1), rational_at(1, 0)

_circular = partial(analytic, growth=Growth.PERIODIC, period=2 * PI, cuts=())
_hyperbolic = partial(analytic, growth=Growth.EXPONENTIAL, cuts=())
_inverse = partial(analytic, growth=Growth.SLOW)


def _named(name: str) -> Readings:
    return library(name, numpy="arc" + name[1:] if name[0] == "a" else name, checks_domain=True)


def _one_over(name: str, other: str) -> Readings:
    return replace(_named(name), arrays=lambda np, x: 1 / getattr(np, other)(x))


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
    _circular(
        "sin",
        _named("sin"),
        cos,
        inverse="asin",
        family="circular",
        parity="odd",
        range=WITHIN_ONE,
        exact=_ZERO_AT_ZERO,
    ),
    _circular(
        "cos",
        _named("cos"),
        lambda x: -sin(x),
        inverse="acos",
        family="circular",
        parity="even",
        range=WITHIN_ONE,
        exact=_ONE_AT_ZERO,
    ),
    _circular(
        "tan",
        _named("tan"),
        lambda x: 1 / cos(x) ** 2,
        lambda x: nonzero(cos(x)),
        inverse="atan",
        family="circular",
        parity="odd",
        period=PI,
        definition=lambda x: sin(x) / cos(x),
        exact=_ZERO_AT_ZERO,
    ),
    _circular(
        "cot",
        _one_over("cot", "tan"),
        lambda x: -1 / sin(x) ** 2,
        lambda x: nonzero(sin(x)),
        inverse="acot",
        parity="odd",
        period=PI,
        definition=lambda x: cos(x) / sin(x),
    ),
    _circular(
        "sec",
        _one_over("sec", "cos"),
        lambda x: call("sec", x) * call("tan", x),
        lambda x: nonzero(cos(x)),
        inverse="asec",
        parity="even",
        sign="nonzero",
        definition=lambda x: 1 / cos(x),
        exact=_ONE_AT_ZERO,
    ),
    _circular(
        "csc",
        _one_over("csc", "sin"),
        lambda x: -call("csc", x) * call("cot", x),
        lambda x: nonzero(sin(x)),
        written="csc cosec",
        inverse="acsc",
        parity="odd",
        sign="nonzero",
        definition=lambda x: 1 / sin(x),
    ),
    _ARCSIN,
    _ARCCOS,
    _ARCTAN,
    _of_reciprocal("acot", "arccot acot", _ARCTAN, (Cut(-1, 1, imaginary=True),)),
    _of_reciprocal("asec", "arcsec asec", _ARCCOS, (Cut(-1, 1),)),
    _of_reciprocal("acsc", "arccsc acsc", _ARCSIN, (Cut(-1, 1),)),
    _hyperbolic(
        "sinh",
        _named("sinh"),
        lambda x: call("cosh", x),
        inverse="asinh",
        family="hyperbolic",
        parity="odd",
        sign="argument",
        monotone=1,
        definition=lambda x: (exp(x) - exp(-x)) / 2,
        exact=_ZERO_AT_ZERO,
    ),
    _hyperbolic(
        "cosh",
        _named("cosh"),
        lambda x: call("sinh", x),
        inverse="acosh",
        family="hyperbolic",
        parity="even",
        sign="positive",
        range=(Fraction(1), inf),
        definition=lambda x: (exp(x) + exp(-x)) / 2,
        exact=_ONE_AT_ZERO,
    ),
    _hyperbolic(
        "tanh",
        _named("tanh"),
        lambda x: 1 / call("cosh", x) ** 2,
        inverse="atanh",
        family="hyperbolic",
        parity="odd",
        sign="argument",
        range=WITHIN_ONE,
        monotone=1,
        growth=Growth.LEVELLING,
        definition=lambda x: (exp(2 * x) - 1) / (exp(2 * x) + 1),
        exact=_ZERO_AT_ZERO,
    ),
    _hyperbolic(
        "coth",
        _one_over("coth", "tanh"),
        lambda x: -1 / call("sinh", x) ** 2,
        nonzero,
        inverse="acoth",
        parity="odd",
        sign="nonzero",
        growth=Growth.LEVELLING,
        definition=lambda x: (exp(2 * x) + 1) / (exp(2 * x) - 1),
    ),
    _hyperbolic(
        "sech",
        _one_over("sech", "cosh"),
        lambda x: -call("sech", x) * call("tanh", x),
        inverse="asech",
        parity="even",
        sign="positive",
        range=UNIT_INTERVAL,
        definition=lambda x: 2 * exp(x) / (exp(2 * x) + 1),
        exact=_ONE_AT_ZERO,
    ),
    _hyperbolic(
        "csch",
        _one_over("csch", "sinh"),
        lambda x: -call("csch", x) * call("coth", x),
        nonzero,
        inverse="acsch",
        parity="odd",
        sign="nonzero",
        definition=lambda x: 2 * exp(x) / (exp(2 * x) - 1),
    ),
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
