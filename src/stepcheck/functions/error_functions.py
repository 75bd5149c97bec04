"""The error functions, the normal law, and their inverses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import arb

from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Growth, SpecialCase
from stepcheck.functions.vocabulary import (
    UNIT_INTERVAL,
    WITHIN_ONE,
    analytic,
    between,
    exp,
    rational_at,
    sqrt,
)
from stepcheck.terms import PI, Call, Term, call, compare

_error = partial(analytic, growth=Growth.LEVELLING, cuts=())
_quantile = partial(analytic, growth=Growth.SLOW)


@cache
def _gauss_rule(np: Any) -> Any:
    return np.polynomial.legendre.leggauss(32)


def _erfi_arrays(np: Any, x: Any) -> Any:
    """The defining integral by Gauss's rule, which serves as far as the value is moderate."""
    nodes, weights = _gauss_rule(np)
    squares = np.multiply.outer(x * x, ((nodes + 1) / 2) ** 2)
    return x * (np.exp(squares) @ weights) / math.sqrt(math.pi)


def _normal_cdf(x: Any) -> Any:
    return (-x / arb(2).sqrt()).erfc() / 2


def _normal_pdf(x: Any) -> Any:
    return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()


def _erfc_inverse_mpmath(context: Any, x: Any) -> Any:
    with context.extraprec(max(0, -context.mag(x)) if x else 0):
        return context.erfinv(1 - x)


def _quantile_cases(p: Term) -> Iterator[SpecialCase]:
    if isinstance(p, Call) and p.name == "normal_cdf":
        yield (p.arguments[0],)


ROWS = (
    _error(
        "erf",
        library("erf", scalar=math.erf),
        lambda x: 2 * exp(-(x**2)) / sqrt(PI),
        inverse="erf_inverse",
        family="error",
        parity="odd",
        sign="argument",
        range=WITHIN_ONE,
        monotone=1,
        definition=lambda x: 1 - call("erfc", x),
        primitive=True,
        exact=rational_at(0, 0),
    ),
    _error(
        "erfc",
        library("erfc", scalar=math.erfc),
        lambda x: -2 * exp(-(x**2)) / sqrt(PI),
        inverse="erfc_inverse",
        family="error",
        sign="positive",
        range=(Fraction(0), Fraction(2)),
        monotone=-1,
        exact=rational_at(0, 1),
    ),
    _error(
        "erfi",
        replace(library("erfi"), arrays=_erfi_arrays),
        lambda x: 2 * exp(x**2) / sqrt(PI),
        parity="odd",
        sign="argument",
        monotone=1,
        growth=Growth.EXPONENTIAL,
        exact=rational_at(0, 0),
    ),
    _error(
        "normal_cdf",
        Readings(
            _normal_cdf,
            lambda context, x: context.erfc(-x / context.sqrt(2)) / 2,
            lambda module, x: (1 + module.erf(x / module.sqrt(2))) / 2,
            _normal_cdf,
            scalar=lambda x: math.erfc(-x / math.sqrt(2)) / 2,
        ),
        lambda x: call("normal_pdf", x),
        written="",
        letters=("N", r"\Phi"),
        inverse="normal_quantile",
        sign="positive",
        range=UNIT_INTERVAL,
        monotone=1,
        definition=lambda x: call("erfc", -x / sqrt(2)) / 2,
        primitive=True,
        exact=rational_at(0, Fraction(1, 2)),
    ),
    _error(
        "normal_pdf",
        Readings(
            _normal_pdf,
            lambda context, x: context.npdf(x),
            lambda module, x: module.exp(-(x**2) / 2) / module.sqrt(2 * module.pi),
            _normal_pdf,
        ),
        lambda x: -x * call("normal_pdf", x),
        written="",
        letters=("n", r"\phi", r"\varphi"),
        parity="even",
        sign="positive",
        range=UNIT_INTERVAL,
        growth=Growth.EXPONENTIAL,
        definition=lambda x: exp(-(x**2) / 2) / sqrt(2 * PI),
    ),
    _quantile(
        "normal_quantile",
        Readings(
            lambda p: -arb(2).sqrt() * (2 * p).erfcinv(),
            lambda context, p: -context.sqrt(2) * _erfc_inverse_mpmath(context, 2 * p),
            lambda module, p: module.sqrt(2) * module.erfinv(2 * p - 1),
        ),
        lambda p: 1 / call("normal_pdf", call("normal_quantile", p)),
        between(0, 1),
        written="probit normal_quantile",
        inverse="normal_cdf",
        monotone=1,
        exact=rational_at(Fraction(1, 2), 0),
        special_cases=_quantile_cases,
        laws=lambda p: (
            compare(call("normal_cdf", call("normal_quantile", p)), "=", p),
            compare(call("normal_quantile", 1 - p), "=", -call("normal_quantile", p)),
        ),
    ),
    _quantile(
        "erf_inverse",
        library("erfinv"),
        lambda x: sqrt(PI) * exp(call("erf_inverse", x) ** 2) / 2,
        between(-1, 1),
        written="erfinv inverf erf_inverse",
        inverse="erf",
        parity="odd",
        sign="argument",
        monotone=1,
        definition=lambda x: call("normal_quantile", (1 + x) / 2) / sqrt(2),
        exact=rational_at(0, 0),
    ),
    _quantile(
        "erfc_inverse",
        replace(
            library("erfcinv"),
            mpmath=_erfc_inverse_mpmath,
            sympy=lambda module, x: module.erfinv(1 - x),
        ),
        lambda x: -sqrt(PI) * exp(call("erfc_inverse", x) ** 2) / 2,
        between(0, 2),
        written="erfcinv inverfc erfc_inverse",
        inverse="erfc",
        monotone=-1,
        definition=lambda x: call("erf_inverse", 1 - x),
        exact=rational_at(1, 0),
    ),
)
