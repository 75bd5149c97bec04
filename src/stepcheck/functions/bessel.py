"""The Bessel and Airy functions."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import factorial, inf
from typing import Any

from flint import fmpq

from stepcheck.functions.readings import library
from stepcheck.functions.row import Cut, Function, Recurrence, SeriesPart, SpecialCase
from stepcheck.functions.vocabulary import (
    HALF,
    NEGATIVE_AXIS,
    analytic,
    cos,
    either,
    equals,
    exp,
    gamma,
    integers,
    ln,
    numbers,
    positive,
    sin,
    small_integer,
    sqrt,
)
from stepcheck.terms import ONE, PI, ZERO, Term, as_term, call, compare, total

_THIRD = Fraction(1, 3)


def _bessel(
    letter: str,
    lower: int,
    upper: int,
    halves: Callable[[Term], tuple[Term, Term]],
    near_infinity: Callable[..., tuple[SeriesPart, ...]],
) -> Function:
    """With 2f' = lower f_{n-1} + upper f_{n+1}, and 2n f_n = x (lower f_{n-1} - upper f_{n+1}).

    The orders -1/2 and 1/2 are `halves`, times the root of 2 / (pi x).
    """
    name = f"bessel_{letter.lower()}"
    f = partial(call, name)

    def special_cases(n: Term, x: Term) -> Iterator[SpecialCase]:
        twice, inside = small_integer(2 * n), compare(x, ">", 0)
        if letter in "JI" and equals(x, 0):
            yield ZERO, compare(n, "!=", 0)
        elif twice is None:
            return
        elif twice % 2 == 0 and twice < 0:
            yield ((lower * upper) ** (-twice // 2) * f(-n, x),)
        elif abs(twice) == 1:
            yield sqrt(2 / (PI * x)) * halves(x)[twice > 0], inside
        elif twice % 2 and twice > 0:
            yield upper * (lower * f(n - 2, x) - 2 * (n - 1) * f(n - 1, x) / x), inside
        elif twice % 2:
            yield lower * (upper * f(n + 2, x) + 2 * (n + 1) * f(n + 1, x) / x), inside

    def near_zero(n: Term, x: Term) -> tuple[SeriesPart, ...]:
        sign = -1 if letter in "JY" else 1
        return (_first_kind(ONE, n, x, sign),) if letter in "JI" else _second_kind(n, x, sign)

    row = analytic(
        name,
        library(name, mpmath=name.replace("_", ""), sympy=name.replace("_", "")),
        lambda n, x: (lower * f(n - 1, x) + upper * f(n + 1, x)) / 2,
        positive,
        arity=2,
        letters=(letter,),
        subscripts=1,
        family="bessel",
        cuts=NEGATIVE_AXIS,
        special_cases=special_cases,
        recurrence=Recurrence(
            (1, 0), 3, lambda a, b, c, n, x: x * (lower * a - upper * c) - 2 * (n + 1) * b
        ),
        near_zero=near_zero,
        near_infinity=near_infinity,
    )
    if letter in "YK":
        return replace(row, sign="positive", monotone=-1) if letter == "K" else row
    return replace(
        row,
        domain=_first_kind_domain,
        cuts=(Cut(-inf, 0, unless_whole_order=True),),
        exact=_first_kind_exact,
    )


def _first_kind_domain(n: Term, x: Term) -> tuple[Term, ...]:
    return (
        either(compare(x, ">=", 0), *integers(n)),
        either(compare(x, "!=", 0), compare(n, ">", 0), *integers(n)),
    )


def _first_kind_exact(n: Any, x: Any) -> Any:
    return fmpq(int(n == 0)) if x == 0 and (n >= 0 or n.q == 1) else None


def _first_kind(factor: Term, n: Term, x: Term, sign: int) -> SeriesPart:
    """A multiple of J, or with a `sign` of 1, of I."""
    return SeriesPart(factor * (x / 2) ** n * call("rgamma", n + 1), (), (n + 1,), sign * x**2 / 4)


def _second_kind(n: Term, x: Term, sign: int) -> tuple[SeriesPart, ...]:
    """Y, or with a `sign` of 1, K. At a whole order the two parts merge into a logarithm."""
    scale = PI / 2 if sign > 0 else -ONE
    if (order := small_integer(n)) is None:
        weight = scale / sin(PI * n)
        return _first_kind(weight, -n, x, sign), _first_kind(
            -weight * (ONE if sign > 0 else cos(PI * n)), n, x, sign
        )
    order, scale = abs(order), scale / PI * (sign if order < 0 and order % 2 else 1)
    poles = total(
        Fraction(factorial(order - k - 1), factorial(k)) * (-sign) ** k * (x / 2) ** (2 * k - order)
        for k in range(order)
    )
    regular = _first_kind(scale * (-sign) ** order, as_term(order), x, sign)
    return (
        SeriesPart(scale * poles, (), (), ZERO),
        replace(regular, factor=-2 * ln(x / 2) * regular.factor),
        replace(regular, digammas=numbers(1, order + 1)),
    )


def _hankel(n: Term, x: Term, lag: Term) -> tuple[SeriesPart, ...]:
    """Hankel's expansion, with a phase that lags so far behind that of J."""
    angle, size = x - n * PI / 2 - PI / 4 - lag, sqrt(2 / (PI * x))
    first, second, third = ((HALF - n + k) / 2 for k in range(3))
    even = (first, second, first + n, second + n)
    odd = (second, third, second + n, third + n)
    return (
        SeriesPart(size * cos(angle), even, (HALF,), -1 / x**2),
        SeriesPart(-size * sin(angle) * (4 * n**2 - 1) / (8 * x), odd, (HALF + 1,), -1 / x**2),
    )


def _modified(n: Term, factor: Term, variable: Term) -> tuple[SeriesPart, ...]:
    return (SeriesPart(factor, (HALF - n, HALF + n), (), variable / 2),)


def _airy(letter: str, order: int) -> Function:
    """Ai or Bi, or with an order of 1 its derivative."""
    base, rises = f"airy_{letter.lower()}i", letter == "B"
    short, sign = base.replace("_", ""), 1 if rises else -1

    def ball(x: Any) -> Any:
        return getattr(x, base)(derivative=order)

    def at_zero(x: Term) -> Iterator[SpecialCase]:
        size = 1 / (as_term(3) ** ((2 - order) * _THIRD) * gamma((2 - order) * _THIRD))
        if equals(x, 0):
            yield (sqrt(3) * size if rises else -size if order else size,)

    def near_infinity(x: Term) -> tuple[SeriesPart, ...]:
        phase = sign * 2 * x ** Fraction(3, 2) / 3
        size = sign**order * x ** Fraction(2 * order - 1, 4) / (sqrt(PI) * (1 if rises else 2))
        return _modified(as_term((1 + order) * _THIRD), size * exp(phase), 1 / phase)

    name = base + "_prime" * order
    return analytic(
        name,
        replace(
            library(name, sympy=short + "prime" * order),
            ball=ball,
            complex_ball=ball,
            mpmath=lambda context, x: getattr(context, short)(x, derivative=order),
        ),
        lambda x: x * call(base, x) if order else call(base + "_prime", x),
        written=name if order else f"{letter}i {name}",
        family="airy" + "'" * order,
        cuts=(),
        special_cases=at_zero,
        near_infinity=near_infinity,
    )


ROWS = (
    _bessel("J", 1, -1, lambda x: (cos(x), sin(x)), lambda n, x: _hankel(n, x, ZERO)),
    _bessel("Y", 1, -1, lambda x: (sin(x), -cos(x)), lambda n, x: _hankel(n, x, PI / 2)),
    _bessel(
        "I",
        1,
        1,
        lambda x: (call("cosh", x), call("sinh", x)),
        lambda n, x: _modified(n, exp(x) / sqrt(2 * PI * x), 1 / x),
    ),
    _bessel(
        "K",
        -1,
        -1,
        lambda x: (PI * exp(-x) / 2,) * 2,
        lambda n, x: _modified(n, exp(-x) * sqrt(PI / (2 * x)), -1 / x),
    ),
    *(_airy(letter, order) for letter in "AB" for order in (0, 1)),
)
