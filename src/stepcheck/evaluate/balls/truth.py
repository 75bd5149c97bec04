"""Degrees of truth, and the comparison of two values."""

from enum import IntEnum

from flint import arb, fmpq

from stepcheck.evaluate.balls.values import Unbounded, Undefined, Value, ball

_SIGNS = {"=": (0,), "!=": (-1, 1), "<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}


class Truth(IntEnum):
    """Ordered so that `and` is `min` and `or` is `max`.

    `LIKELY` and `UNLIKELY` are what follows if values that match to the digits asked are equal.
    """

    FALSE = 0
    UNLIKELY = 1
    OPEN = 2
    LIKELY = 3
    TRUE = 4

    def negated(self) -> "Truth":
        return Truth(Truth.TRUE - self)


def holds_with_sign(operator: str, sign: int) -> bool:
    return sign in _SIGNS[operator]


def compare_values(left: Value, operator: str, right: Value, matching_bits: int) -> Truth:
    accepted = _SIGNS[operator]
    gap = left - right
    if gap > 0:
        return Truth.TRUE if 1 in accepted else Truth.FALSE
    if gap < 0:
        return Truth.TRUE if -1 in accepted else Truth.FALSE
    if gap == 0:
        return Truth.TRUE if 0 in accepted else Truth.FALSE
    size = max(ball(left).abs_lower(), ball(right).abs_lower())
    # Sides that may both be zero have no digits to match, so their distance is what counts.
    if gap.is_finite() and gap.rad() * (1 << matching_bits) <= (1 if size.is_zero() else size):
        return Truth.LIKELY if 0 in accepted else Truth.UNLIKELY
    return Truth.OPEN


def compare_unbounded(left: Value | Unbounded, operator: str, right: Value | Unbounded) -> Truth:
    """A divergent side equals no number, and one with no direction cannot be ordered."""
    signs = [side.sign for side in (left, right) if isinstance(side, Unbounded)]
    if 0 in signs:
        if not any(signs) and len(signs) == 2:
            raise Undefined
        if operator not in ("=", "!="):
            raise Undefined
        return Truth.TRUE if operator == "!=" else Truth.FALSE
    first, second = (side.sign if isinstance(side, Unbounded) else 0 for side in (left, right))
    order = (first > second) - (first < second)
    return Truth.TRUE if order in _SIGNS[operator] else Truth.FALSE


def is_integer(value: Value, matching_bits: int) -> Truth:
    if type(value) is fmpq:
        return Truth.TRUE if value.q == 1 else Truth.FALSE
    if value.is_integer():
        return Truth.TRUE
    if not value.contains_integer():
        return Truth.FALSE
    return Truth.LIKELY if value.rad() * (1 << matching_bits) <= arb(1) else Truth.OPEN
