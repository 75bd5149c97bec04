"""The gap between the sides of an inequality, as one symbol runs over its range.

The gap is sampled on a grid, and each dip is narrowed by golden-section search until its depth is
known. Towards an infinite or open end it is sampled at sizes whose exponents grow geometrically.
There a gap that tends to a limit settles fast, and one that falls like `ln ln x` takes equal steps.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from flint import arb, fmpq

from stepcheck.evaluate.balls.operators import TOO_MANY_TERMS
from stepcheck.evaluate.balls.values import Value, ball, precision, round_between
from stepcheck.evaluate.blind_spots import wave_arguments
from stepcheck.evaluate.points.proposals import constants
from stepcheck.evaluate.points.trial import Accuracy, Point, PointTester, Status, Trial
from stepcheck.terms import Symbol, free_symbols

_EXPONENTS = (4, 5, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024)
_COSTLY_EXPONENTS = 12
_GOOD_BITS, _USABLE_BITS = 24, 4
_GOLDEN = fmpq(382, 1000)
_MOST_NARROWINGS = 64
_MOST_BISECTIONS = 16
_MODERATE = 8
_VANISHED = fmpq(1, 1 << 60)
_NOISE = fmpq(1, 1 << 24)
_ROUNDING = fmpq(1, 1 << 44)
_TWELVE_TURNS = fmpq(75398223686155037723, 10**18)

TOUCHING = "the sides seem to meet, where a strict inequality would fail"
_UNRESOLVED = "the gap between the sides has more dips than could be followed"
_UNCOMPUTED = "the sides could not be computed over all of the range"
_UNSETTLED = "the gap between the sides has not settled as far out as it could be followed"


class FailingPoint(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


def _is_rough(trial: Trial, bits: int) -> bool:
    """A wide ball can show that the inequality holds, and say little of the gap."""
    if trial.status is not Status.HOLDS or trial.sides is None:
        return False
    gap = abs(ball(trial.sides[0] - trial.sides[1]))
    return bool(gap > 0) and gap.rel_accuracy_bits() < bits


@dataclass
class Profile:
    """The chart of `base` states one inequality. Where it fails, `FailingPoint` is raised."""

    tester: PointTester
    accuracy: Accuracy
    base: Point
    name: str
    strict: bool
    costly: bool  # each value takes quadrature or a long sum
    alone: bool  # no other symbol varies
    trials: dict[Value, Trial] = field(default_factory=dict)
    gaps: dict[Value, Value] = field(default_factory=dict)
    meetings: list[Value] = field(default_factory=list)  # where a strict inequality has no gap

    def search(self) -> str | None:
        """Why the inequality could fail along this line although it did not, if it could."""
        self.span = self.base.chart.ranges[self.name]
        self.budget = (150 if self.alone else 60) * (1 if self.costly else 6)
        with precision(256):
            for at in sorted(self._grid(), key=abs):
                self._gap(at)
            self._close_in_on_edges()
            doubts = [self._narrow(*dip) for dip in self._dips()]
            statuses = {trial.status for at, trial in self.trials.items() if abs(at) < _MODERATE}
            doubts += [self._follow(*end) for end in self._ends()]
        if any(trial.obstacle == TOO_MANY_TERMS for trial in self.trials.values()):
            return "an inequality may fail only where its sums are too long to add up"
        if Status.DOUBTFUL in statuses:
            return TOUCHING
        if self.costly and Status.UNCLEAR in statuses:
            return _UNCOMPUTED
        return next(filter(None, doubts), None)

    def lowest(self) -> Value:
        """The moderate value at which the gap is least."""
        near = [at for at in self.gaps if _NOISE < abs(at) < _MODERATE and self.gaps[at] > 0]
        return min(near, key=self.gaps.__getitem__, default=self.base.values[self.name])

    def _gap(self, at: Value) -> Value | None:
        if at not in self.trials and self.span.place(at) == at:
            point = self.base.moved({self.name: at})
            trial = self.tester.test(point, self.accuracy)
            finest = self.accuracy.precisions[-1]
            if trial.bits < finest and _is_rough(trial, _GOOD_BITS) and not self._is_spent(trial):
                trial = self.tester.test(point, replace(self.accuracy, precisions=(finest,)))
            if trial.status is Status.FAILS:
                raise FailingPoint(point)
            if _is_rough(trial, _USABLE_BITS):
                trial = replace(trial, status=Status.UNCLEAR)
            self.trials[at] = trial
            if trial.status in (Status.HOLDS, Status.DOUBTFUL) and trial.sides:
                gap = abs(ball(trial.sides[0] - trial.sides[1]))
                self.gaps[at] = gap.mid() if gap > 0 else arb(0)
        return self.gaps.get(at)

    def _is_spent(self, trial: Trial) -> bool:
        """Whether quadrature ran out of steps, as it does over very many waves."""
        sides = [ball(side) for side in trial.sides or () if self.costly]
        return any(side.rad() * (1 << _GOOD_BITS) > 1 + abs(side.mid()) for side in sides)

    def _grid(self) -> Iterator[Value]:
        low, high = self.span.low, self.span.high
        dense = self.alone and not self.costly
        if self.span.integer:
            sizes = [fmpq(count) for count in range(1, 65 if dense else 17)]
        else:
            # Steps that are no simple fraction do not keep time with a wave.
            step, count = (fmpq(7, 53), 300) if dense else (fmpq(19, 53), 22)
            sizes = [step * place for place in range(1, count)]
            ratio, count = (fmpq(4, 3), 30) if self.alone else (fmpq(2), 13)
            sizes += [fmpq((ratio**place * 10).floor(), 1009) for place in range(count)]
            sizes += [fmpq(1, 1 << 10), fmpq(1, 1 << 20)]
        anchors = {fmpq(0), *(end for end in (low, high) if end is not None)}
        yield from anchors
        large = [each for each in constants(self.base.chart) if each > _MODERATE][:3]
        yield from (
            self._whole(side * each + step)
            for each in large
            for side in (1, -1)
            for step in (-1, 0, 1)
        )
        for anchor in anchors if low is None or high is None else [fmpq(0)]:
            yield from (anchor + side * size for size in sizes for side in (1, -1))
        if low is not None and high is not None:
            shares = [*(fmpq(place, 37) for place in range(1, 37)), fmpq(1, 999), fmpq(998, 999)]
            yield from (self._whole(low + (high - low) * share) for share in shares)

    def _whole(self, at: Value) -> Value:
        return fmpq(at.round()) if self.span.integer else at

    def _close_in_on_edges(self) -> None:
        """The gap may be least where the assumptions, or a side's domain, end."""
        places = sorted(self.trials)
        for one, other in itertools.pairwise(places):
            inside, outside = (one, other) if one in self.gaps else (other, one)
            is_edge = self.trials[outside].status in (Status.EXCLUDED, Status.UNDEFINED)
            if (
                inside in self.gaps
                and is_edge
                and outside not in (0, self.span.low, self.span.high)
            ):
                for _ in range(_MOST_BISECTIONS):
                    middle = self._whole((inside + outside) / 2)
                    has_value = self._gap(middle) is not None
                    inside, outside = (middle, outside) if has_value else (inside, middle)

    def _dips(self) -> list[tuple[Value, Value, Value]]:
        """Each sample below both its neighbours, between them, and the lowest first."""
        gaps, places = self.gaps, sorted(self.gaps)
        triples = zip(places, places[1:], places[2:], strict=False)
        dips = [(a, b, c) for a, b, c in triples if gaps[a] > gaps[b] <= gaps[c]]
        return sorted(dips, key=lambda dip: gaps[dip[1]])

    def _narrow(self, low: Value, middle: Value, high: Value) -> str | None:
        gaps, steepest = self.gaps, arb(0)
        for _ in range(_MOST_NARROWINGS):
            rise = max(gaps[low], gaps[high]) - gaps[middle]
            # The rim of a narrow dip looks shallow, but its rise grows before it shrinks.
            steepest = max(steepest, rise)
            if 8 * rise < min(gaps[middle], steepest) or rise < _ROUNDING * gaps[middle]:
                return None
            if gaps[middle] == 0:
                break
            if self.budget <= 0:
                return _UNRESOLVED if self.costly and 8 * rise >= gaps[middle] else None
            self.budget -= 1
            far = low if middle - low > high - middle else high
            aim, slack = middle + _GOLDEN * (far - middle), abs(far - middle) / 64
            probe = self._whole(round_between(aim - slack, aim + slack))
            if probe in (low, middle, high) or (gap := self._gap(probe)) is None:
                return None
            if gap < gaps[middle]:
                low, middle, high = (low, probe, middle) if far == low else (middle, probe, high)
            else:
                low, high = (probe, high) if far == low else (low, probe)
        if not self.strict or self._is_left_out(middle):
            return None
        self.meetings.append(middle)
        return TOUCHING

    def _is_left_out(self, at: Value) -> bool:
        """Whether the sides meet only at a point that the claim leaves out, as with `x != y`."""
        plain = (self._whole(fmpq((at * 720).round(), 720)), *self.base.values.values())
        for place in (each for value in plain for each in (value, -value)):
            if abs(place - at) < _NOISE and self._gap(place) is None:
                return True
        return False

    def _ends(self) -> Iterator[tuple[Value | None, int]]:
        """Each end that has no value itself, None for infinity, and the side that it is on."""
        low, high = self.span.low, self.span.high
        yield from ((None, side) for side, end in ((1, high), (-1, low)) if end is None)
        for end in {fmpq(0), *(end for end in (low, high) if end is not None)}:
            if not self.span.integer and end in self.trials and end not in self.gaps:
                yield from ((end, 1), (end, -1))

    def _follow(self, end: Value | None, side: int) -> str | None:
        seen = list(self.gaps.values())
        trail: list[Value] = []
        start = (self.span.low if side > 0 else self.span.high) or 0
        for exponent in _EXPONENTS[: _COSTLY_EXPONENTS if self.costly else None]:
            size = self._whole((1 << exponent) + fmpq(exponent * 37, 97))
            at = start + side * size if end is None else end + side / size
            if (gap := self._gap(at)) is None:
                if at not in self.trials or self.trials[at].status is not Status.UNCLEAR:
                    continue
                if self.costly and exponent <= _MODERATE:
                    return _UNCOMPUTED
                break
            if gap == 0:
                return None
            trail.append(gap)
            if len(trail) >= 4 and self._is_spent(self.trials[at]):
                break
        if (
            len(trail) < 4
            or not seen
            or self._has_settled(trail[-4 if self.costly else -9 :], max(seen) - min(seen))
        ):
            return None
        return _UNSETTLED

    def _has_settled(self, trail: list[Value], swing: Value) -> bool:
        """Whether the last gaps vanish, grow or level off, so that further ones would hold too."""
        *_, first, second, last = trail
        if last < _VANISHED * trail[0] or last < _VANISHED * swing < swing < 1 / _NOISE:
            return True
        earlier, later = first - second, second - last
        falls = trail[-4] > first and earlier > 0 and later > _NOISE * last
        # Falls that go on shrinking at this rate add up to later^2 / (earlier - later).
        if falls and 2 * later * later >= last * (earlier - later):
            return self._is_periodic()
        grows = all(one < other for one, other in itertools.pairwise(trail))
        # A power may overtake a logarithm beyond the reach of quadrature.
        if grows and (not self.costly or last > 2 * second):
            return True
        spread = max(trail) - min(trail)
        if 2 * spread <= last and (8 * spread <= swing or spread <= _NOISE * last):
            return True
        return not self.costly and (self._is_periodic() or (not self.alone and self._waves() < 2))

    def _waves(self) -> int:
        """Several waves of unrelated periods come into step only rarely."""
        found = wave_arguments(self.base.chart.statement)
        return sum(Symbol(self.name) in free_symbols(argument) for argument in found)

    def _is_periodic(self) -> bool:
        """With a period that the grid covers."""
        places = sorted(self.gaps, key=lambda at: abs(abs(at) - 1))[:3]
        periods = [fmpq(24)] if self.span.integer else [_TWELVE_TURNS, fmpq(24)]

        def repeats(at: Value, period: Value) -> bool:
            again = self._gap(at + period) or self._gap(at - period)
            return again is not None and abs(again - self.gaps[at]) < _NOISE * self.gaps[at]

        return not self.costly and any(all(repeats(at, p) for at in places) for p in periods)
