"""A counterexample for a calculator: round numbers, at which the sides differ visibly.

A greedy search. Plain functions are tried first, then round values for all symbols at once, then
for one symbol at a time. A change is kept if the claim still fails, and no less visibly.
"""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from flint import fmpq

from stepcheck.evaluate.balls.instances import simple_instances
from stepcheck.evaluate.balls.values import Value, ball, rationals
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.points.trial import Point, Status, Trial

_ROUND = rationals("1 2 0 1/2 3 -1 -2 -1/2 1/10")
# What the symbols in turn would best be, at each attempt to round a whole point at once.
_PATTERNS = (rationals("1"), rationals("2 1"), rationals("1 1/2 2"))


def simplest(search: CounterexampleSearch, failure: Trial) -> Trial:
    rounding = _Rounding(search, failure)
    if search.signatures:
        plain = map(search.unknowns.fit, simple_instances(search.signatures))
        rounding.take_first(replace(failure.point, instances=instances) for instances in plain)
    if failure.point.values:
        rounding.take_first(rounding.rounded_points())
    for name in failure.point.values:
        point = rounding.best.point
        is_round = point.values[name] in _ROUND
        if not is_round or rounding.obscurity:
            values = itertools.chain(_ROUND, () if is_round else _roundings(point.values[name]))
            moves = (point.moved({name: value}) for value in values)
            rounding.take_first(moves, clearer=is_round)
    return rounding.best


class _Rounding:
    def __init__(self, search: CounterexampleSearch, failure: Trial) -> None:
        self.search, self.best = search, failure
        self.obscurity = _obscurity(failure)
        self.budget = 8 if search.expensive else 60

    def take_first(self, points: Iterable[Point], *, clearer: bool = False) -> None:
        """Move to the first point that fails as visibly as the best so far, or more so."""
        for point in points:
            if self.budget <= 0 or (point.key == self.best.point.key and not clearer):
                return
            trial = self.search.test(point)
            self.budget -= trial.status is not Status.EXCLUDED
            if trial.status is Status.FAILS and _obscurity(trial) + clearer <= self.obscurity:
                self.best, self.obscurity = trial, _obscurity(trial)
                return

    def rounded_points(self) -> Iterator[Point]:
        start = self.best.point
        for pattern in _PATTERNS:
            yield self._admissible(
                start, [(pattern[at % len(pattern)], *_ROUND) for at in range(len(start.values))]
            )
        yield self._admissible(start, [[*_roundings(value)] for value in start.values.values()])

    def _admissible(self, point: Point, choices: Sequence[Sequence[Value]]) -> Point:
        """Each symbol in turn at the first of its choices that the assumptions allow."""
        search = self.search
        first = point.moved(
            {name: each[0] for name, each in zip(point.values, choices, strict=True)}
        )
        if search.tester.admits(first, search.accuracy):
            return first
        for name, values in zip(point.values, choices, strict=True):
            moves = (point.moved({name: value}) for value in values)
            point = next((p for p in moves if search.tester.admits(p, search.accuracy)), point)
        return point


def _obscurity(failure: Trial) -> int:
    """0 if the sides are of a moderate size and differ early on, and more the less that is so."""
    if failure.sides is None:
        return 0
    left, right = map(ball, failure.sides)
    gap, size = abs(left - right), abs(left) + abs(right)
    if gap == 0:
        return 0
    close = sum(bool(gap * 10**digits < size) for digits in (2, 5, 12))
    return close + sum(bool(size > 10**digits or size * 10**digits < 1) for digits in (4, 12))


def _roundings(value: Value) -> Iterator[Value]:
    """To one significant digit, then to more."""
    size = (value.p.bit_length() - value.q.bit_length()) * 3 // 10
    for digits in (0, 1, 2, 3, 4, 6, 9, 14, 24, 40):
        scale = fmpq(10) ** (digits - size)
        yield (value * scale).round() / scale
