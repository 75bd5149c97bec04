"""Roots, exponentials and logarithms, and the functions that are built from them."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from stepcheck.functions import exact
from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Function, Growth, Smoothness
from stepcheck.functions.vocabulary import (
    HALF,
    NEGATIVE_AXIS,
    NONNEGATIVE,
    UNIT_INTERVAL,
    analytic,
    at_zero,
    between,
    either,
    exp,
    ln,
    positive,
    rational_at,
    sqrt,
)
from stepcheck.terms import Member, Number, Term, call, compare


def _root_domain(x: Term, degree: Term) -> tuple[Term, ...]:
    odd = Member((degree + 1) / 2, "integers")
    finite = either(compare(x, "!=", 0), compare(degree, ">", 0))
    return compare(degree, "!=", 0), either(compare(x, ">=", 0), odd), finite


def _root_sympy(module: Any, x: Any, degree: Any) -> Any:
    if x.is_nonnegative or degree.is_even:
        return x ** (1 / degree)
    return module.sign(x) * module.Abs(x) ** (1 / degree)


def _root_arrays(np: Any, x: Any, degree: Any) -> Any:
    return np.where(degree % 2 == 1, np.sign(x) * abs(x) ** (1 / degree), x ** (1 / degree))


def _root_definition(x: Term, degree: Term) -> Term | None:
    if not isinstance(degree, Number):
        return None
    odd = degree.value % 2 == 1
    return call("sign", x) * call("abs", x) ** (1 / degree) if odd else x ** (1 / degree)


def _ln_arrays(np: Any, x: Any) -> Any:
    return np.log(np.where(x == 0, np.nan, x))


def _logarithm(x: Any, base: Any) -> Any:
    return x.log() / base.log()


ROWS = (
    analytic(
        "sqrt",
        library("sqrt", numpy="sqrt", checks_domain=True),
        lambda x: 1 / (2 * sqrt(x)),
        lambda x: (compare(x, ">=", 0),),
        written="",
        sign="size",
        range=NONNEGATIVE,
        monotone=1,
        growth=Growth.SLOW,
        cuts=NEGATIVE_AXIS,
        definition=lambda x: x**HALF,
        exact=lambda x: exact.root(x, fmpq(2)),
    ),
    Function(
        "root",
        Readings(
            lambda x, degree: x if x.is_zero() else x.sgn() * abs(x) ** (1 / degree),
            lambda context, x, degree: context.sign(x) * abs(x) ** (1 / degree),
            _root_sympy,
            arrays=_root_arrays,
        ),
        lambda x, n: (call("root", x, n) / (n * x), -call("root", x, n) * ln(x) / n**2),
        _root_domain,
        arity=2,
        written="",
        smoothness=Smoothness.KINKED,
        breaks=lambda x, _: at_zero(x),
        growth=Growth.SLOW,
        definition=_root_definition,
        primitive=True,
        exact=exact.root,
    ),
    analytic(
        "exp",
        library("exp", numpy="exp"),
        lambda x: call("exp", x),
        sign="positive",
        range=NONNEGATIVE,
        monotone=1,
        growth=Growth.EXPONENTIAL,
        cuts=(),
        exact=rational_at(0, 1),
    ),
    analytic(
        "ln",
        replace(library("log", mpmath="ln", checks_domain=True), arrays=_ln_arrays),
        lambda x: 1 / x,
        positive,
        written="ln log",
        monotone=1,
        growth=Growth.SLOW,
        cuts=NEGATIVE_AXIS,
        exact=rational_at(1, 0),
    ),
    analytic(
        "log",
        Readings(
            _logarithm,
            lambda context, x, base: context.ln(x) / context.ln(base),
            lambda module, x, base: module.log(x) / module.log(base),
            _logarithm,
            checks_domain=True,
        ),
        lambda x, base: (1 / (x * ln(base)), -ln(x) / (base * ln(base) ** 2)),
        lambda x, base: (*positive(x), *positive(base), compare(base, "!=", 1)),
        arity=2,
        written="",
        growth=Growth.SLOW,
        definition=lambda x, base: ln(x) / ln(base),
        exact=exact.logarithm,
    ),
    analytic(
        "sigmoid",
        written="sigmoid expit logistic sigm",
        letters=(r"\sigma",),
        inverse="logit",
        sign="positive",
        range=UNIT_INTERVAL,
        monotone=1,
        growth=Growth.LEVELLING,
        cuts=(),
        definition=lambda x: 1 / (1 + exp(-x)),
        exact=rational_at(0, Fraction(1, 2)),
    ),
    analytic(
        "logit",
        domain=between(0, 1),
        inverse="sigmoid",
        monotone=1,
        growth=Growth.SLOW,
        definition=lambda p: ln(p / (1 - p)),
        exact=rational_at(Fraction(1, 2), 0),
    ),
    analytic(
        "softplus",
        written="softplus Softplus",
        sign="positive",
        range=NONNEGATIVE,
        monotone=1,
        definition=lambda x: ln(1 + exp(x)),
    ),
)
