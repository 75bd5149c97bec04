"""Sets of possible signs, as bit masks, and their arithmetic."""

from collections.abc import Callable
from typing import Any

from stepcheck.terms import Comparison

NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE, ANY = 3, 5, 6, 7

OF_COMPARISON: dict[Comparison, int] = {
    "<": NEGATIVE,
    "=": ZERO,
    ">": POSITIVE,
    "<=": NONPOSITIVE,
    "!=": NONZERO,
    ">=": NONNEGATIVE,
}


def members(signs: int) -> list[int]:
    return [sign for sign in (-1, 0, 1) if signs & sign_of(sign)]


def sign_of(number: Any) -> int:
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO


def _table(single: Callable[[int, int], int]) -> tuple[tuple[int, ...], ...]:
    def entry(first: int, second: int) -> int:
        result = 0
        for one in members(first):
            for other in members(second):
                result |= single(one, other)
        return result

    return tuple(tuple(entry(first, second) for second in range(8)) for first in range(8))


TIMES = _table(lambda one, other: sign_of(one * other))
PLUS = _table(lambda one, other: ANY if one * other < 0 else sign_of(one + other))
NEGATED = TIMES[NEGATIVE]


def raised(signs: int, exponent: int) -> int:
    """The signs of a power whose integer exponent is not zero."""
    if exponent % 2:
        return signs
    return signs & ZERO | (POSITIVE if signs & NONZERO else 0)


def within(signs: int, allowed: int) -> bool:
    return not signs & ~allowed


def is_definite(signs: int) -> bool:
    return signs in (NEGATIVE, ZERO, POSITIVE)


def is_one_sided(signs: int) -> bool:
    return signs & NONZERO != NONZERO
