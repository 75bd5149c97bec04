"""The scale that functions are measured against as t grows: exp(L + iP) t^p (ln t)^q (ln ln t)^r.

The growth L and the phase P are sums of real multiples of large monomials. Exponents are
fixed-point integers, and two that agree to 512 bits after the point are taken to be the same.
"""

import math
from typing import Any, TypeAlias

from flint import acb, arb

from stepcheck.evaluate.calculus.effort import integer
from stepcheck.evaluate.calculus.outcome import UnknownError

_POINT = 576
_SLACK = 64
_HALF_SLACK = 1 << (_SLACK - 1)
UNIT = 1 << _POINT

Combination: TypeAlias = tuple[tuple["Monomial", int], ...]


def fixed(ball: arb) -> int:
    scaled = ball * UNIT
    # The radius may be one that `unfixed` gave, which is far above the error of the midpoint.
    if not (scaled.rad() < 2**112 and abs(ball) < 2**900):
        raise UnknownError("an exponent is not known well enough")
    result = integer(scaled.mid().floor())
    if rounded(result) % rounded(UNIT) == 0 and not ball.contains_integer():
        raise UnknownError("an exponent is too near an integer")
    return result


def unfixed(exponent: int) -> arb:
    near, rest = divmod(rounded(exponent), rounded(UNIT))
    return arb(exponent, _HALF_SLACK) / UNIT if rest else arb(near)


def rounded(exponent: int) -> int:
    return (exponent + _HALF_SLACK) >> _SLACK


class Monomial:
    """`size` orders monomials by magnitude; `key` tells phases apart as well."""

    __slots__ = ("growth", "key", "phase", "powers", "size")

    def __init__(
        self, powers: tuple[int, int, int], growth: Combination = (), phase: Combination = ()
    ) -> None:
        self.powers = powers
        self.growth = growth
        self.phase = phase
        order = _order(growth) if growth else ((0,),)
        self.size: tuple[Any, ...] = (order, *map(rounded, powers))
        self.key = (self.size, tuple((m.size, rounded(c)) for m, c in phase) if phase else ())

    def __mul__(self, other: "Monomial") -> "Monomial":
        (p, q, r), (s, t, u) = self.powers, other.powers
        growth, phase = _added(self.growth, other.growth), _added(self.phase, other.phase)
        return Monomial((p + s, q + t, r + u), growth, phase)

    def __pow__(self, exponent: int) -> "Monomial":
        """The exponent is in fixed point."""
        p, q, r = (power * exponent >> _POINT for power in self.powers)
        return Monomial((p, q, r), _scaled(self.growth, exponent), _scaled(self.phase, exponent))

    def __truediv__(self, other: "Monomial") -> "Monomial":
        return self * other**-UNIT

    def magnitude(self) -> "Monomial":
        return Monomial(self.powers, self.growth) if self.phase else self

    def logarithm(self) -> Combination:
        """Of the magnitude."""
        p, q, r = self.powers
        if rounded(r):
            raise UnknownError("logarithms are nested too deeply")
        return _added(self.growth, tuple(x for x in ((LOG, p), (LOG_LOG, q)) if rounded(x[1])))

    def slope(self) -> list[tuple["Monomial", acb]]:
        """The terms of the logarithmic derivative."""
        found = [
            (inverse, acb(unfixed(power)))
            for inverse, power in zip(_LOG_SLOPES, self.powers, strict=True)
            if rounded(power)
        ]
        for combination, unit in ((self.growth, acb(1)), (self.phase, acb(0, 1))):
            for inner, multiple in combination:
                factor = unit * unfixed(multiple)
                found += [(inner * part, factor * weight) for part, weight in inner.slope()]
        return found

    def at(self, log: arb) -> arb:
        """The magnitude where ln t is `log`."""
        exponent = _total(self.growth, log)
        for power in self.powers:
            if rounded(power):
                exponent += unfixed(power) * log
            log = log.log()
        return exponent.exp()

    def angle(self, log: arb) -> arb:
        return _total(self.phase, log)

    def log_at(self, log: float) -> float:
        """A rough logarithm of the magnitude, for choosing where to look."""
        p, q, r = (power / UNIT for power in self.powers)
        growth = [c / UNIT * math.exp(min(m.log_at(log), 400)) for m, c in self.growth]
        if self.growth and self.growth[0][0].log_at(log) > 400:
            return math.copysign(1e300, growth[0])
        return sum(growth) + p * log + q * math.log(log) + r * math.log(math.log(log))


def _order(growth: Combination) -> tuple[Any, ...]:
    # Of two decaying exponentials, the one with the larger monomial is the smaller.
    parts = (
        (1, m.size, rounded(c)) if c > 0 else (-1, _inverse_size(m), rounded(c)) for m, c in growth
    )
    return (*parts, (0,))


def _inverse_size(monomial: Monomial) -> tuple[Any, ...]:
    order = _order(tuple((m, -c) for m, c in monomial.growth))
    return (order, *(-power for power in monomial.size[1:]))


def _added(first: Combination, second: Combination) -> Combination:
    if not (first and second):
        return first or second
    merged = {monomial.size: (monomial, multiple) for monomial, multiple in first}
    for monomial, multiple in second:
        merged[monomial.size] = monomial, multiple + merged.get(monomial.size, (None, 0))[1]
    return tuple(merged[size] for size in sorted(merged, reverse=True) if rounded(merged[size][1]))


def _scaled(combination: Combination, factor: int) -> Combination:
    return tuple((m, c * factor >> _POINT) for m, c in combination) if factor else ()


def _total(combination: Combination, log: arb) -> arb:
    return sum((unfixed(c) * m.at(log) for m, c in combination), arb(0))


CONSTANT = Monomial((0, 0, 0))
VARIABLE = Monomial((UNIT, 0, 0))
LOG = Monomial((0, UNIT, 0))
LOG_LOG = Monomial((0, 0, UNIT))
_LOG_SLOPES = (
    Monomial((-UNIT, 0, 0)),
    Monomial((-UNIT, -UNIT, 0)),
    Monomial((-UNIT, -UNIT, -UNIT)),
)
RECIPROCAL = _LOG_SLOPES[0]
# Whatever is smaller than this has a finite integral and a finite sum.
BORDERLINE = _LOG_SLOPES[2]
