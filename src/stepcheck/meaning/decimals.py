"""Figures that were rounded for printing."""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from stepcheck.evaluate import approximate
from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    Multiply,
    Negate,
    Number,
    Power,
    Relation,
    Term,
    call,
    compare,
    rewrite,
    subterms,
)

_DIGITS = 20


class Miss(NamedTuple):
    """The two sides, and their distance in units of what rounding could explain."""

    left: Fraction
    right: Fraction
    units: Fraction | float

    @property
    def relative(self) -> Fraction:
        return abs(self.left - self.right) / (max(abs(self.left), abs(self.right)) or 1)

    @property
    def is_change_of_unit(self) -> bool:
        """One side is in percent, thousands, millions or billions, and the other is not."""
        small, large = sorted((abs(self.left), abs(self.right)))
        # A figure of two digits may be 5% off.
        return any(abs(small * scale - large) * 20 < large for scale in (100, 10**3, 10**6, 10**9))


def decimals_in(term: Term) -> list[Number]:
    return [node for node in subterms(term) if isinstance(node, Number) and node.places]


def figure_of(side: Term) -> Number | None:
    """The number that a side consists of, but for a sign and a power of ten."""
    match side:
        case Negate(inner):
            return figure_of(inner)
        case Multiply((first, Power(Number(value=10), _))):
            return figure_of(first)
    return side if isinstance(side, Number) else None


def leeway(link: Relation, *, generous: bool = False) -> Fraction:
    """How far the sides move when each rounded figure moves by a unit of its last place.

    A short decimal inside a calculation is taken as exact, unless the reading is `generous`.
    """
    figures = [figure for side in (link.left, link.right) if (figure := figure_of(side))]
    inner = [
        number
        for number in decimals_in(link)
        if generous or number.value * 10 ** (number.places or 0) >= 100
    ]
    rounded = {id(n): n for n in (*inner, *figures) if n.places or link.operator == "approx"}
    gap = link.left - link.right
    centre = _value(gap)
    return sum((abs(_value(_nudged(gap, n)) - centre) for n in rounded.values()), Fraction(0))


def within_rounding(link: Relation) -> Relation:
    if not (room := leeway(link)):
        raise Meaningless("no figure is rounded")
    return compare(call("abs", link.left - link.right), "<=", room)


def misses_by(link: Relation) -> Miss:
    left, right = _value(link.left), _value(link.right)
    gap, room = abs(left - right), leeway(link, generous=True)
    return Miss(left, right, gap / room if room else math.inf)


def _nudged(term: Term, number: Number) -> Term:
    moved = replace(number, value=number.value + Fraction(1, 10 ** (number.places or 0)))
    return rewrite(term, lambda node: moved if node is number else node)


def _value(term: Term) -> Fraction:
    if (value := approximate(term, _DIGITS)) is None:
        raise Meaningless("a side has no value")
    return value
