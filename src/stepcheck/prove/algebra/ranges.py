"""Closed intervals with rational or infinite ends, and the ranges of the generators."""

from fractions import Fraction
from math import floor, inf
from typing import TypeAlias

from flint import arb, ctx

from stepcheck.prove.algebra.constants import Balls, apply_to_ball, is_constant
from stepcheck.prove.algebra.polynomials import Monomial, Polynomial, exact, fraction, monomials
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import NEGATIVE, POSITIVE, ZERO
from stepcheck.prove.algebra.values import Generator, Value

End: TypeAlias = Fraction | float  # a float is always infinite
Interval: TypeAlias = tuple[End, End]

_NOUGHT, _ONE = Fraction(0), Fraction(1)
EVERYTHING: Interval = (-inf, inf)


def is_finite(end: End) -> bool:
    return not isinstance(end, float)


def interval_signs(interval: Interval) -> int:
    low, high = interval
    if low > high:
        return 0
    return NEGATIVE * (low < 0) | ZERO * (low <= 0 <= high) | POSITIVE * (high > 0)


def meet(first: Interval, second: Interval) -> Interval:
    return max(first[0], second[0]), min(first[1], second[1])


def _plus(first: End, second: End) -> End:
    return first if not is_finite(first) else second if not is_finite(second) else first + second


def _times(first: End, second: End) -> End:
    if not first or not second:
        return _NOUGHT
    if is_finite(first) and is_finite(second):
        return first * second
    return inf if (first > 0) == (second > 0) else -inf


def _product(first: Interval, second: Interval) -> Interval:
    corners = [_times(one, other) for one in first for other in second]
    return min(corners), max(corners)


def _size(interval: Interval) -> Interval:
    low, high = interval
    return max(low, -high, _NOUGHT), max(-low, high)


def _raised(interval: Interval, power: int) -> Interval:
    if power > 64:
        return EVERYTHING if power % 2 else (_NOUGHT, inf)
    low, high = interval if power % 2 else _size(interval)
    return low**power, high**power


def _of_ball(ball: arb) -> Interval:
    if not (ball.is_finite() and abs(ball) < arb(2) ** 300):
        return EVERYTHING
    if not (ball.is_zero() or abs(ball) > arb(2) ** -300):
        ball += arb(0, arb(2) ** -300)  # a tiny end would be a huge fraction
    return fraction(ball.lower().fmpq()), fraction(ball.upper().fmpq())


class Ranges:
    """`stated` holds the bounds that the hypotheses put on single generators."""

    def __init__(self, ring: Ring, stated: dict[int, Interval]) -> None:
        self.ring = ring
        self.stated = stated
        self.known: dict[int, Interval] = {}

    def of_value(self, value: Value) -> Interval:
        value = self.ring.current(value)
        if value.bottom.is_one():
            return self.of(value.top)
        top, (low, high) = self.of(value.top), self.of(value.bottom)
        if low < 0 < high or low == high == 0:
            return EVERYTHING
        if high <= 0:
            top, low, high = (-top[1], -top[0]), -high, -low
        largest = inf if low == 0 else 1 / low if is_finite(low) else _NOUGHT
        return _product(top, (1 / high if is_finite(high) else _NOUGHT, largest))

    def of(self, polynomial: Polynomial) -> Interval:
        low: End = _NOUGHT
        high: End = _NOUGHT
        for monomial, number in monomials(polynomial):
            scale = fraction(number)
            ends = [_times(scale, end) for end in self.of_monomial(monomial)]
            low, high = _plus(low, min(ends)), _plus(high, max(ends))
            if not is_finite(low) and not is_finite(high):
                return EVERYTHING
        return low, high

    def of_monomial(self, monomial: Monomial) -> Interval:
        self.ring.budget.spend(len(monomial))
        result: Interval | None = None
        for index, power in monomial:
            part = self.of_generator(self.ring.generators[index])
            part = part if power == 1 else _raised(part, power)
            result = part if result is None else _product(result, part)
        return result or (_ONE, _ONE)

    def of_generator(self, generator: Generator) -> Interval:
        index = generator.index
        if index not in self.known:
            row = generator.row
            known = meet(self.stated.get(index, EVERYTHING), row.range if row else EVERYTHING)
            self.known[index] = known
            if generator.kind != "atom":
                with ctx.workprec(64):
                    self.known[index] = meet(known, self._image(generator))
        return self.known[index]

    def _image(self, generator: Generator) -> Interval:
        if is_constant(self.ring, generator.value.top):
            return _of_ball(Balls(self.ring).of_generator(generator))
        low, high = self.of_value(generator.inputs[0])
        if generator.kind in ("log", "root", "abs"):
            low, high = _size((low, high))
        if generator.kind == "abs":
            return low, high
        if generator.kind == "floor":
            low, high = (Fraction(floor(end)) if is_finite(end) else end for end in (low, high))
            return low, high
        if generator.increases:
            images = [
                _of_ball(apply_to_ball(generator, arb(exact(end))))
                if is_finite(end)
                else EVERYTHING
                for end in (low, high)
            ]
            return images[0][0], images[1][1]
        if is_finite(low) and is_finite(high):
            return _of_ball(apply_to_ball(generator, arb(exact(low)).union(arb(exact(high)))))
        return EVERYTHING
