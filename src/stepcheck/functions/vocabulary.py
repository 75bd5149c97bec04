"""Short forms that the rows are written with."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from flint import fmpq

from stepcheck.functions.row import Cut, Function, Smoothness, Statements
from stepcheck.terms import (
    E,
    Logic,
    Member,
    Number,
    Term,
    as_term,
    call,
    compare,
    rational_value,
)

HALF = Number(Fraction(1, 2))
NEGATIVE_AXIS = (Cut(-inf, 0),)
FROM_ONE = (Cut(1, inf),)
NONNEGATIVE = (Fraction(0), inf)
UNIT_INTERVAL = (Fraction(0), Fraction(1))
WITHIN_ONE = (Fraction(-1), Fraction(1))

analytic = partial(Function, smoothness=Smoothness.ANALYTIC)
sqrt, ln = partial(call, "sqrt"), partial(call, "ln")
sin, cos, gamma = partial(call, "sin"), partial(call, "cos"), partial(call, "gamma")


def exp(x: Term) -> Term:
    return E**x


def positive(*arguments: Term) -> Statements:
    """The last argument is positive."""
    return (compare(arguments[-1], ">", 0),)


def nonzero(x: Term) -> Statements:
    return (compare(x, "!=", 0),)


def at_zero(x: Term) -> Statements:
    return (compare(x, "=", 0),)


def between(low: int, high: int) -> Callable[[Term], Statements]:
    return lambda x: (compare(x, ">", low), compare(x, "<", high))


def integers(*arguments: Term) -> Statements:
    return tuple(Member(x, "integers") for x in arguments)


def natural(n: Term) -> Statements:
    return Member(n, "integers"), compare(n, ">=", 0)


def either(*statements: Term) -> Term:
    return Logic("or", statements)


def off_poles(x: Term) -> Statements:
    return (either(compare(x, ">", 0), Logic("not", integers(x))),)


def small_integer(term: Term, most: int = 60) -> int | None:
    """Its value, if it is plainly an integer of at most this size."""
    value = rational_value(term)
    return (
        int(value) if value is not None and value.denominator == 1 and abs(value) <= most else None
    )


def equals(term: Term, number: int | Fraction) -> bool:
    return rational_value(term) == number


def rational_at(point: int | Fraction, value: int | Fraction) -> Callable[..., Any]:
    """For `exact`, of a function that is rational at one rational point."""
    at, result = (fmpq(*number.as_integer_ratio()) for number in (point, value))
    return lambda *x: result if x[-1] == at else None


def numbers(*values: int | Fraction | Term) -> tuple[Term, ...]:
    return tuple(map(as_term, values))
