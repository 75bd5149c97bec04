"""The sum of a series that is known to converge.

A tail that decays fast is followed until it is negligible. Any other is accelerated from two
starting points, and the results must agree.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from itertools import accumulate, pairwise

from flint import acb, acb_poly, arb, ctx, fmpq

from stepcheck.evaluate.calculus import tails
from stepcheck.evaluate.calculus.asymptotics import AsymptoticExpansion, End, crossing, expand
from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import MODEST_BITS
from stepcheck.evaluate.calculus.monomials import UNIT, VARIABLE, unfixed
from stepcheck.evaluate.calculus.outcome import (
    Estimate,
    UnknownError,
    error_ball,
    reconciled,
    value,
)
from stepcheck.evaluate.calculus.series import Series, bound

DIRECT = "direct summation"
THROUGH_INTEGERS = End(arb(1), integers=True)
SHORT_RUN = 1500
_LONG_RUN = 30_000


def terms_of(curve: Univariate, first: int, stop: int) -> list[arb]:
    if stop - first > curve.work.budget.steps // curve.size:
        raise UnknownError("it has too many terms")
    bits, found, floor = ctx.prec - 24, [], arb(0)
    for index in range(first, stop):
        found.append(curve.accurate(arb(index), bits, floor))
        if index - first < 8:
            floor = floor.max(found[-1].abs_lower() * arb(2) ** -bits)
    return found


def past_onset(expansion: AsymptoticExpansion, first: int) -> int:
    if expansion.onset > 40:
        raise UnknownError("its behaviour sets in too late")
    return max(first, math.ceil(math.exp(expansion.onset)))


class Summation:
    """`head` is the sum of the terms before `reached`."""

    def __init__(self, expansion: AsymptoticExpansion, first: int) -> None:
        self.first = first
        self.expansion = expansion
        self.curve = expansion.curve
        self.work = expansion.curve.work
        self.reached = first
        self.head = arb(0)
        self.scale = arb(0)

    @property
    def tolerance(self) -> arb:
        return (self.scale * self.work.epsilon / 16).abs_lower()

    def total(self) -> Estimate:
        expansion, series = self.expansion, self.expansion.series
        self._advance(self.reached + 8)
        onset = past_onset(expansion, self.reached)
        self._note_peak(self.reached, onset)
        self._advance(onset)
        if series.is_zero:
            return value(self.head, DIRECT)
        if not self.scale > 0:
            self.scale = bound(series.everything(), arb(self.reached).log()).abs_lower()
        cut = expansion.cut_off(self.tolerance)
        if cut < math.log(self.reached + SHORT_RUN):
            return self._cut(cut)
        try:
            if self.work.bits > MODEST_BITS:
                modest = self.curve.at(MODEST_BITS)
                with ctx.workprec(modest.work.precision):
                    return Summation(replace(self.expansion, curve=modest), self.first).total()
            return self._accelerated()
        except UnknownError:
            if cut < math.log(self.reached + _LONG_RUN):
                return self._cut(cut)
            return self._bounded()

    def _note_peak(self, low: int, high: int) -> None:
        """A large term found early lets the long run up to it be seen to be negligible."""
        while high - low > 256 or (high - low > 2 and low > self.reached):
            third = (high - low) // 3
            left, right = (self.curve(arb(k)).abs_lower() for k in (low + third, high - third))
            if not (left.is_finite() and right.is_finite()):
                return
            self.scale = self.scale.max(left).max(right)
            low, high = (low + third, high) if left < right else (low, high - third)

    def _advance(self, stop: int) -> None:
        """Long runs of negligible terms are bounded by one enclosure each."""
        length, patience = 256, 16
        while self.reached < stop:
            end = min(stop, self.reached + length)
            if stop - self.reached > 256:
                run = self.curve.enclosure(arb(self.reached).union(end)) * (end - self.reached)
                if run.is_finite() and run.abs_upper() * 64 <= self.tolerance:
                    self.head, self.reached, length = self.head + run, end, 2 * length
                    continue
                if length > 256:
                    length //= 2
                    continue
            if (patience := patience - (stop - end > _LONG_RUN)) < 0:
                raise UnknownError("it has too many terms")
            for term in terms_of(self.curve, self.reached, end):
                self.head += term
                self.scale = self.scale.max(term.abs_lower())
            self.reached = end

    def _cut(self, cut: float) -> Estimate:
        stop = math.ceil(math.exp(cut))
        for _ in range(6):
            self._advance(stop)
            end = self.reached
            left = end * sum(map(abs, terms_of(self.curve, end, end + 2)), arb(0)).abs_upper()
            if left <= 8 * self.tolerance:
                left += end * bound(self.expansion.series.everything(), arb(end).log())
                return value(self.head + error_ball(4 * left), f"{DIRECT}, a negligible tail")
            stop = 3 * end // 2
        raise UnknownError("its tail is larger than its expansion says")

    def _bounded(self) -> Estimate:
        """Only the size of the tail is known, so the ball is wide."""
        parts = self.expansion.series.everything()
        decay = -parts[0][0].powers[0] / UNIT - 1
        if decay < 0.5 or any(monomial.growth for monomial, _ in parts):
            raise UnknownError("its tail is irregular and decays slowly")
        self._advance(self.reached + SHORT_RUN)
        left = self.reached * bound(parts, arb(self.reached).log()) / decay
        return value(self.head + error_ball(4 * left), f"{DIRECT}, a bound on the tail")

    def _accelerated(self) -> Estimate:
        expansion, bits = self.expansion, self.work.bits
        start = max(min(4 * self.reached, self.reached + SHORT_RUN), bits)
        if expansion.ring.saw_phase:
            start, beyond = self._oscillating(start)
            method = "Euler's transformation"
        else:
            method = "Gregory's formula"

            def beyond(index: int) -> arb:
                return self._gregory(index, tails.best_values(expansion), expansion.series)

        results = []
        for index in (start, start + min(start // 4, SHORT_RUN) + 1):
            self._advance(index)
            results.append(self.head + beyond(index))
        return value(reconciled(results[0], results[1], self.scale), f"{DIRECT}, {method}")

    def _gregory(self, start: int, values: tails.Values, series: Series) -> arb:
        """The sum of a smooth tail is its integral, corrected by differences at its start."""
        if not series.parts:
            raise UnknownError("its tail is irregular")
        count = self.work.bits // 2 + 8
        total = tails.smooth_tail(values, series, arb(start), self.tolerance, self.work)
        with ctx.workprec(self.work.precision + count):
            points = map(arb, range(start, start + count))
            floor = self.tolerance * arb(2) ** -count
            samples = [values(t, t.log(), floor).mid() for t in points]
            self.work.budget.spend(count * count // 8)
            for weight in _gregory_weights(count):
                last = samples[0] * weight
                total += last
                if last.abs_upper() < self.tolerance and samples[0].abs_upper() < self.tolerance:
                    break
                samples = [after - before for before, after in pairwise(samples)]
        return total + error_ball(4 * last)

    def _oscillating(self, start: int) -> tuple[int, Callable[[int], arb]]:
        """The mean is summed from its expansion; averaging the partial sums removes the waves."""
        expansion, bits = self.expansion, self.work.bits
        if tails.mean_of(expansion.series).parts or not expansion.series.parts:
            order = min(8 + bits // 8, 32)
            expansion = expand(self.curve, THROUGH_INTEGERS, tails.decides_convergence, order=order)
        series, mean = expansion.series, tails.mean_of(expansion.series)
        if mean.parts and series.rest:
            rest = series.rest[0] * VARIABLE, series.rest[1] / self.tolerance
            start = max(start, math.ceil(math.exp(min(crossing([rest], 1, math.log(start)), 8))))
        frequencies = _frequencies(series)
        if not (frequencies or mean.parts):
            raise UnknownError("its tail is irregular")
        passes = bits // 3 + 6
        gaps = [2 * abs(math.sin(float(frequency) / 2)) for frequency in frequencies]
        if any(8 * passes > gap * _LONG_RUN for gap in gaps):
            raise UnknownError("its waves are too slow")
        start = max([start, *(math.ceil(8 * passes / gap) for gap in gaps)])
        gain = sum(math.log2(2 / gap) for gap in gaps)
        precision = self.work.precision + 32 * math.ceil(1 + passes * gain / 32)
        with ctx.workprec(precision):
            turns = [acb(0, frequency.mid()).exp() for frequency in frequencies]
            factors = (acb_poly([-turn / (1 - turn), 1 / (1 - turn)]) for turn in turns)
            weights = (math.prod(factors, start=acb_poly([1])) ** passes).coeffs()

        def beyond(index: int) -> arb:
            with ctx.workprec(precision):
                found = terms_of(self.curve, index, index + len(weights) - 1)
                if mean.parts:
                    found = [term - mean.at(arb(index + at).log()) for at, term in enumerate(found)]
                partial = accumulate(found, initial=arb(0))
                total = sum((w.real * s for w, s in zip(weights, partial, strict=True)), arb(0))
            if mean.parts:
                total += self._gregory(index, lambda _, log, __: mean.at(log), mean)
            return total

        return start, beyond


def _frequencies(series: Series) -> list[arb]:
    found = {}
    for monomial, _ in tails.waves_of(series):
        leader, multiple = monomial.phase[0]
        if leader.size != VARIABLE.size:
            raise UnknownError("its terms oscillate irregularly")
        found[monomial.key[1][0]] = unfixed(multiple)
    return list(found.values())


@cache
def _gregory_weights(count: int) -> tuple[fmpq, ...]:
    """The coefficients of 1/ln(1 + x) - 1/x."""
    weights = [fmpq(1)]
    for order in range(1, count + 1):
        earlier = (weights[order - at] * fmpq((-1) ** at, at + 1) for at in range(1, order + 1))
        weights.append(-sum(earlier, fmpq(0)))
    return tuple(weights[1:])
