"""The circular and hyperbolic functions."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf

from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Growth
from stepcheck.functions.vocabulary import (
    UNIT_INTERVAL,
    WITHIN_ONE,
    analytic,
    cos,
    exp,
    nonzero,
    rational_at,
    sin,
)
from stepcheck.terms import PI, call

_ZERO_AT_ZERO, _ONE_AT_ZERO = rational_at(0, 0), rational_at(0, 1)

_circular = partial(analytic, growth=Growth.PERIODIC, period=2 * PI, cuts=())
_hyperbolic = partial(analytic, growth=Growth.EXPONENTIAL, cuts=())


def _named(name: str) -> Readings:
    return library(name, numpy=name, checks_domain=True)


def _one_over(name: str, other: str) -> Readings:
    return replace(_named(name), arrays=lambda np, x: 1 / getattr(np, other)(x))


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
)
