"""Gamma and zeta, and their relatives."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import acb, arb, arb_series

from stepcheck.functions import exact
from stepcheck.functions.readings import Readings, library
from stepcheck.functions.row import Function, Growth, Recurrence, SeriesPart, SpecialCase
from stepcheck.functions.vocabulary import (
    NEGATIVE_AXIS,
    analytic,
    cos,
    either,
    equals,
    exp,
    gamma,
    integers,
    natural,
    numbers,
    off_poles,
    small_integer,
    sqrt,
)
from stepcheck.terms import ONE, PI, ZERO, Number, Term, as_term, call, compare, product


def _binomial_ball(top: Any, bottom: Any) -> Any:
    if bottom.is_integer():
        count = int(bottom.unique_fmpz())
        return arb(0) if count < 0 else top.bin(count)
    return (top + 1).gamma() * (bottom + 1).rgamma() * (top - bottom + 1).rgamma()


def _binomial_mpmath(context: Any, top: Any, bottom: Any) -> Any:
    return context.zero if context.isint(bottom) and bottom < 0 else context.binomial(top, bottom)


def _binomial_float(top: float, bottom: float) -> float:
    if bottom != int(bottom):
        return math.gamma(top + 1) / math.gamma(bottom + 1) / math.gamma(top - bottom + 1)
    count = int(bottom)
    if count < 0 or (top == int(top) and 0 <= top < count):
        return 0.0
    if count <= 8:
        return math.prod((top - step) / (step + 1) for step in range(count))
    if top == int(top) and 0 <= top < 60:
        return float(math.comb(int(top), count))
    if top < 0:
        return (-1 if count % 2 else 1) * _binomial_float(count - top - 1, count)
    sign = -1 if top < count - 1 and (count - math.ceil(top)) % 2 else 1
    logarithm = math.lgamma(top + 1) - math.lgamma(count + 1) - math.lgamma(top - count + 1)
    return sign * math.exp(logarithm)


def _double_factorial_ball(x: Any) -> Any:
    half = x / 2
    odd = (1 - x.cos_pi()) / 4
    return arb(2) ** half * (2 / arb.pi()) ** odd * (half + 1).gamma()


def _double_factorial_float(x: float) -> float:
    if x != int(x) or x < -1:
        return math.nan
    return math.inf if x > 300 else float(math.prod(range(int(x), 0, -2)))


def _binomial_definition(top: Term, bottom: Term) -> Term:
    if (count := small_integer(bottom, 40)) is not None:
        return ZERO if count < 0 else product((top - step) / (step + 1) for step in range(count))
    if isinstance(top, Number) and top.value.denominator == 1 and top.value < 0:
        return cos(PI * bottom) * _binomial_definition(bottom - top - 1, Number(-top.value - 1))
    return gamma(top + 1) * call("rgamma", bottom + 1) * call("rgamma", top - bottom + 1)


def _double_factorial_definition(x: Term) -> Term:
    return as_term(2) ** (x / 2) * (2 / PI) ** ((1 - cos(PI * x)) / 4) * gamma(x / 2 + 1)


def _factorial(x: Any) -> Any:
    return (x + 1).gamma()


def _beta(a: Any, b: Any) -> Any:
    return a.gamma() * b.gamma() * (a + b).rgamma()


def _digamma_series(u: Any) -> Any:
    near = arb_series([u[0], 1], prec=u.prec + 1).gamma()
    return (near.derivative() / near)(arb_series([0, *u.coeffs()[1:]], prec=u.prec))


def _polygamma_cases(n: Term, x: Term) -> Iterator[SpecialCase]:
    if equals(n, 0):
        yield (call("digamma", x),)
    at_one = -(as_term(-1) ** n) * call("factorial", n) * call("zeta", n + 1)
    if equals(x, Fraction(1, 2)):
        yield (as_term(2) ** (n + 1) - 1) * at_one, compare(n, ">", 0)
    elif equals(x, 1):
        yield at_one, compare(n, ">", 0)
    elif (twice := small_integer(2 * x)) is not None and twice > 2:
        yield (call("polygamma", n, x - 1) + _polygamma_step(n, x - 1),)


def _polygamma_step(n: Term, x: Term) -> Term:
    return as_term(-1) ** n * call("factorial", n) / x ** (n + 1)


def _upper_gamma_cases(s: Term, x: Term) -> Iterator[SpecialCase]:
    twice = small_integer(2 * s)
    if equals(x, 0):
        yield (gamma(s),)
    elif twice in (0, 1, 2):
        yield ((-call("ei", -x), sqrt(PI) * call("erfc", sqrt(x)), exp(-x))[twice],)
    elif twice is not None and twice > 2:
        yield ((s - 1) * call("upper_gamma", s - 1, x) + x ** (s - 1) * exp(-x),)


def _upper_gamma_near_zero(s: Term, x: Term) -> tuple[SeriesPart, ...]:
    return SeriesPart(gamma(s), (), (), ZERO), SeriesPart(-(x**s) / s, (s,), (s + 1,), -x)


ROWS = (
    analytic(
        "upper_gamma",
        library("gamma_upper", mpmath="gammainc", sympy="uppergamma"),
        lambda s, x: -(x ** (s - 1)) * exp(-x),
        lambda s, x: (compare(x, ">=", 0), either(compare(x, ">", 0), compare(s, ">", 0))),
        arity=2,
        written="Gamma upper_gamma",
        family="incomplete gamma",
        sign="positive",
        monotone=-1,
        growth=Growth.EXPONENTIAL,
        cuts=NEGATIVE_AXIS,
        special_cases=_upper_gamma_cases,
        recurrence=Recurrence((1, 0), 2, lambda f, g, s, x: g - s * f - x**s * exp(-x)),
        near_zero=_upper_gamma_near_zero,
        near_infinity=lambda s, x: (
            SeriesPart(x ** (s - 1) * exp(-x), numbers(1, 1 - s), (), -1 / x),
        ),
    ),
    analytic(
        "lower_gamma",
        replace(
            library("gamma_lower", sympy="lowergamma"),
            mpmath=lambda context, s, x: context.gammainc(s, 0, x),
        ),
        lambda s, x: x ** (s - 1) * exp(-x),
        lambda s, x: (compare(x, ">=", 0), compare(s, ">", 0)),
        arity=2,
        letters=(r"\gamma",),
        family="incomplete gamma",
        sign="size",
        monotone=1,
        growth=Growth.LEVELLING,
        cuts=NEGATIVE_AXIS,
        definition=lambda s, x: gamma(s) - call("upper_gamma", s, x),
    ),
    analytic(
        "gamma",
        library("gamma", scalar=math.gamma, checks_domain=True),
        lambda x: gamma(x) * call("digamma", x),
        off_poles,
        written="Gamma",
        poles=lambda x: (x,),
        sign="nonzero",
        growth=Growth.EXPONENTIAL,
        cuts=(),
        exact=lambda x: exact.factorial(x - 1),
    ),
    # The reciprocal of Gamma, which is entire. Definitions use it; formulas cannot name it.
    analytic(
        "rgamma",
        replace(library("rgamma"), sympy=lambda module, x: 1 / module.gamma(x), sympy_name=None),
        written="",
        growth=Growth.EXPONENTIAL,
        cuts=(),
    ),
    analytic(
        "factorial",
        replace(
            library("factorial", scalar=lambda x: math.gamma(x + 1), checks_domain=True),
            ball=_factorial,
            complex_ball=_factorial,
        ),
        lambda x: call("factorial", x) * call("digamma", x + ONE),
        lambda x: off_poles(x + 1),
        written="",
        poles=lambda x: (x + 1,),
        sign="nonzero",
        growth=Growth.EXPONENTIAL,
        cuts=(),
        definition=lambda x: gamma(x + 1),
        primitive=True,
        exact=exact.factorial,
    ),
    Function(
        "double_factorial",
        replace(
            library("fac2", sympy="factorial2", scalar=_double_factorial_float),
            ball=_double_factorial_ball,
        ),
        domain=lambda x: (*integers(x), compare(x, ">=", -1)),
        written="",
        sign="positive",
        growth=Growth.EXPONENTIAL,
        definition=_double_factorial_definition,
        primitive=True,
        exact=exact.double_factorial,
    ),
    Function(
        "binomial",
        replace(
            library("binomial", scalar=_binomial_float, checks_domain=True),
            ball=_binomial_ball,
            mpmath=_binomial_mpmath,
        ),
        domain=lambda top, bottom: (either(*integers(bottom), *off_poles(top + 1)),),
        arity=2,
        written="",
        poles=lambda top, _: (top + 1,),
        growth=Growth.EXPONENTIAL,
        definition=_binomial_definition,
        primitive=True,
        exact=exact.binomial,
    ),
    analytic(
        "beta",
        Readings(
            _beta,
            lambda context, a, b: context.beta(a, b),
            lambda module, a, b: module.gamma(a) * module.gamma(b) / module.gamma(a + b),
            _beta,
            scalar=lambda a, b: math.gamma(a) * math.gamma(b) / math.gamma(a + b),
            sympy_name="beta",
            checks_domain=True,
        ),
        lambda a, b: tuple(
            call("beta", a, b) * (call("digamma", x) - call("digamma", a + b)) for x in (a, b)
        ),
        lambda a, b: (*off_poles(a), *off_poles(b)),
        arity=2,
        written="B Beta",
        letters=("B",),
        poles=lambda a, b: (a, b),
        growth=Growth.EXPONENTIAL,
        definition=lambda a, b: gamma(a) * gamma(b) * call("rgamma", a + b),
        primitive=True,
    ),
    analytic(
        "digamma",
        replace(library("digamma", checks_domain=True), series=_digamma_series),
        lambda x: call("polygamma", 1, x),
        off_poles,
        letters=(r"\psi", r"\Psi"),
        poles=lambda x: (x,),
        growth=Growth.SLOW,
        cuts=(),
    ),
    analytic(
        "polygamma",
        library("polygamma"),
        lambda n, x: call("polygamma", n + 1, x),
        lambda n, x: (*natural(n), *off_poles(x)),
        arity=2,
        letters=(r"\psi", r"\Psi"),
        subscripts=1,
        poles=lambda _, x: (x,),
        growth=Growth.SLOW,
        cuts=(),
        special_cases=_polygamma_cases,
        recurrence=Recurrence((0, 1), 2, lambda f, g, n, x: g - f - _polygamma_step(n, x)),
    ),
    analytic(
        "euler_gamma",
        Readings(
            arb.const_euler,
            lambda context: +context.euler,
            lambda module: module.EulerGamma,
            lambda: acb(arb.const_euler()),
        ),
        arity=0,
        letters=(r"\gamma",),
        sign="positive",
        growth=Growth.SLOW,
        definition=lambda: -call("digamma", 1),
    ),
    analytic(
        "zeta",
        library("zeta", checks_domain=True),
        domain=lambda x: (compare(x, "!=", ONE),),
        growth=Growth.LEVELLING,
        cuts=(),
        exact=exact.zeta,
    ),
)
