"""Limits, and behaviour near a point, read off asymptotic series."""

from collections.abc import Callable
from typing import TypeVar

from stepcheck.prove.calculus.arithmetic import MINUS_INFINITY, add, infinite_sign
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.limits import scales
from stepcheck.prove.calculus.limits.expansion import VANISHING, SeriesExpansion
from stepcheck.prove.calculus.limits.series import (
    ExactSeries,
    ExactSeriesRing,
    NowhereReal,
    TooShort,
)
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.terms import INFINITY, ZERO, Limit, Symbol, Term, as_term, mentions_infinity

__all__ = [
    "eventual_sign",
    "finite_limit",
    "integrable_near",
    "laurent_coefficient",
    "limit_value",
    "one_sided_limit",
    "unbounded_total",
]

_Answer = TypeVar("_Answer")
_LENGTHS = (1, 2, 4, 8)


def limit_value(limit: Limit, facts: KnownFacts) -> Term:
    """A finite value or an infinity. A side on which the function has no values does not count."""
    sides = {"+": (1,), "-": (-1,), "both": (1, -1)}[limit.side]
    values = []
    for side in sides[:1] if infinite_sign(limit.target) else sides:
        try:
            values.append(one_sided_limit(limit.body, limit.variable, limit.target, side, facts))
        except NowhereReal:
            continue
    if not values:
        raise Unproved
    first, last = values[0], values[-1]
    if first != last and (
        infinite_sign(first) or infinite_sign(last) or not facts.equal(first, last)
    ):
        raise Unproved
    return first


def one_sided_limit(
    term: Term, variable: Symbol, point: Term, side: int, facts: KnownFacts
) -> Term:
    """From above if `side` is 1 and from below if it is -1. An infinite point has one side."""
    try:
        return _read(_limit, term, variable, point, side, facts)
    except TooShort:
        # Terms that cancel to every order, such as e^(1/x) - e^(1/x - e^-x), may share a factor.
        factored = Quotient(facts.simplify(term)).factored
        return _read(_limit, factored, variable, point, side, facts)


def finite_limit(term: Term, variable: Symbol, point: Term, side: int, facts: KnownFacts) -> Term:
    value = one_sided_limit(term, variable, point, side, facts)
    if infinite_sign(value):
        raise Unproved
    return value


def eventual_sign(term: Term, variable: Symbol, point: Term, side: int, facts: KnownFacts) -> int:
    return _read(ExactSeriesRing.sign, term, variable, point, side, facts)


def laurent_coefficient(term: Term, variable: Symbol, degree: int, facts: KnownFacts) -> Term:
    """The coefficient of this power of the variable, for a function meromorphic at zero."""

    def coefficient(ring: ExactSeriesRing, series: ExactSeries) -> Term:
        wanted = scales.raised(scales.X, as_term(-degree), facts)
        if series.error is not None and ring.order(series.error, wanted) >= 0:
            raise TooShort
        return add(*(value for scale, value in series.entries if not ring.order(scale, wanted)))

    return _read(coefficient, term, variable, ZERO, 1, facts)


def integrable_near(
    term: Term, variable: Symbol, point: Term, side: int, facts: KnownFacts
) -> bool:
    """Whether the term is absolutely integrable there; at infinity, also absolutely summable."""

    def converges(ring: ExactSeriesRing, series: ExactSeries) -> bool:
        threshold = _threshold(point, 2)
        if series.bound is None or ring.order(series.bound, threshold) <= 0:
            return True
        bound = ring.stripped(series).bound
        return bound is None or ring.order(bound, threshold) <= 0

    try:
        return _read(converges, term, variable, point, side, facts)
    except Unproved:
        return False


def unbounded_total(term: Term, variable: Symbol, point: Term, side: int, facts: KnownFacts) -> int:
    """The sign of the infinity that the integral or the series tends to there."""

    def diverges(ring: ExactSeriesRing, series: ExactSeries) -> int:
        entries = ring.stripped(series).entries
        if not entries or ring.order(entries[0][0], _threshold(point, 1)) < 0:
            raise Unproved
        return ring.sign(series)

    return _read(diverges, term, variable, point, side, facts)


def _threshold(point: Term, last: int) -> scales.Scale:
    """1/(x ln x (ln ln x)^last), which is integrable only if `last` exceeds 1.

    A finite point is approached as 1/x, whose slope brings a further x^-2.
    """
    weight = 1 if infinite_sign(point) else -1
    return scales.inverse(((1, as_term(weight)), (2, as_term(1)), (3, as_term(last))))


def _read(
    reading: Callable[[ExactSeriesRing, ExactSeries], _Answer],
    term: Term,
    variable: Symbol,
    point: Term,
    side: int,
    facts: KnownFacts,
) -> _Answer:
    term, direction = elementary(term, variable), infinite_sign(point)
    if not direction and mentions_infinity(point):
        raise Unproved
    for length in _LENGTHS:
        ring = ExactSeriesRing(facts, length)
        if direction:
            value = ExactSeries(((scales.X, as_term(direction)),))
        else:
            value = ExactSeries(ring.constant(point).entries + ring.scaled(VANISHING, side).entries)
        try:
            return reading(ring, SeriesExpansion(ring, variable, value).of(term))
        except TooShort:
            continue
    raise TooShort


def _limit(ring: ExactSeriesRing, series: ExactSeries) -> Term:
    large, constant, rest = ring.parts(series)
    for _, value in large:
        if sign := ring.facts.sign(value):
            return INFINITY if sign > 0 else MINUS_INFINITY
    if not ring.small(rest):
        raise TooShort
    return constant
