"""How a curve behaves towards one end of its range, and from where on."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from flint import acb, arb, ctx

from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.expander import Expander
from stepcheck.evaluate.calculus.monomials import CONSTANT, RECIPROCAL, UNIT, VARIABLE, Monomial
from stepcheck.evaluate.calculus.outcome import UnknownError
from stepcheck.evaluate.calculus.prepare import spread
from stepcheck.evaluate.calculus.series import CoarseError, Part, Series, SeriesRing, bound

_EARLIEST = math.log(4)
_HIGHEST_ORDER = 32


@dataclass(frozen=True)
class End:
    """As t grows, x is `point + step / t`, or `step * t` when the end is at infinity."""

    step: arb
    point: arb | None = None
    integers: bool = False

    def at(self, t: arb) -> arb:
        return self.step * t if self.point is None else self.point + self.step / t

    def weight(self, t: arb) -> arb:
        """The magnitude of dx/dt."""
        return abs(self.step) if self.point is None else abs(self.step) / (t * t)


@dataclass(frozen=True)
class AsymptoticExpansion:
    """The series in t of a curve, or when `weighted` of the curve times |dx/dt|."""

    curve: Univariate
    end: End
    weighted: bool
    ring: SeriesRing
    series: Series

    @cached_property
    def onset(self) -> float:
        """The ln t past which each exponential is monotone and each Taylor argument is small,
        and past which what was dropped is within the rest.

        Peaks, poles and kinks all lie before it, since each needs one of those to fail.
        """
        log = _EARLIEST
        for monomial in list(self.ring.exponentials.values()):
            if not (self.end.integers and _is_gentle(monomial)):
                log = self.turning_point(monomial, log)
        for parts in self.ring.small:
            log = crossing(parts, 0.5, log)
        for (monomial, size), (rest, rest_size) in self.ring.hidden:
            ratio = monomial.magnitude() / rest
            log = crossing([(ratio, size / rest_size)], 1, self.turning_point(ratio, log))
        for monomial, _ in self.series.parts:
            lead = self.series.parts[0][0]
            if monomial.size[0] != lead.size[0]:
                log = self.turning_point(monomial / lead, log)
            if monomial.growth and not (self.end.integers and _is_gentle(monomial)):
                log = self.turning_point(monomial * VARIABLE, log)
        return log

    def turning_point(self, monomial: Monomial, start: float) -> float:
        """The ln t past which the leading term of the monomial's slope outweighs its opponents."""
        if not monomial.growth or start == math.inf:
            return start
        with ctx.workprec(FINE_BITS):
            parts = SeriesRing(64, self.ring.budget).collect(monomial.magnitude().slope()).parts
            if not parts:
                return start
            (lead, size), *others = parts
            against = [(m / lead, c / size) for m, c in others if (c / size).real < 0]
        return crossing(against, 0.9, start)

    def cut_off(self, tolerance: arb) -> float:
        """The ln t past which the whole integral or sum is within tolerance; it may be infinite."""
        square = VARIABLE ** (2 * UNIT)
        if not (tolerance > 0 and self.series.is_below(square**-UNIT)):
            return math.inf
        parts, log = self.series.everything(), self.onset
        for monomial, _ in parts:
            log = self.turning_point(monomial * square, log)
        # With t^2 f(t) falling, all that lies past t is at most t f(t).
        return crossing([(m * VARIABLE, c / tolerance) for m, c in parts], 1, log)

    def direct(self, t: arb, tolerance: arb) -> arb:
        """The curve's own value at an exact t, with the precision that it takes."""
        self.ring.budget.spend(12)
        weight = self.end.weight(t) if self.weighted else arb(1)
        with ctx.workprec(4 * FINE_BITS):
            x = self.end.at(t)
        return weight * self.curve.accurate(x, self.curve.work.bits + 8, tolerance / weight)

    def rest_at(self, log: arb) -> arb:
        return bound([self.series.rest] if self.series.rest else [], log)

    def confirm(self) -> None:
        """Hold the series against the curve's own values far out."""
        with ctx.workprec(FINE_BITS):
            for distance in (3, 9, 27, 81) if self.onset < 300 else ():
                t = arb(self.onset + distance).exp().mid().floor()
                slack = 2**12 * self.rest_at(t.log()) + self.ring.dust * t**8
                slack += bound(self.series.parts, t.log()) * 2**-28
                gap = self.direct(t, slack.max(arb(2) ** -FINE_BITS)) - self.series.at(t.log())
                if gap.is_finite() and gap.abs_lower() <= slack.abs_upper():
                    return
        if self.onset < 300:
            raise UnknownError("an expansion did not match the values that it stands for")


def expand(
    curve: Univariate,
    end: End,
    enough: Callable[[Series], bool],
    *,
    weighted: bool = False,
    order: int = 4,
) -> AsymptoticExpansion:
    """The shortest expansion that is `enough`."""
    previous = None
    while True:
        try:
            with ctx.workprec(FINE_BITS + 2 * min(spread(curve.term), 4000)):
                expansion = _expansion(curve, end, weighted, order)
            if enough(expansion.series):
                return expansion
            rest = expansion.series.rest and expansion.series.rest[0].size
            if order >= _HIGHEST_ORDER or (rest == previous and order >= 16):
                raise UnknownError("its expansion does not settle the matter")
            previous = rest
        except CoarseError:
            if order >= _HIGHEST_ORDER:
                raise
        order *= 2


def _expansion(curve: Univariate, end: End, weighted: bool, order: int) -> AsymptoticExpansion:
    ring = SeriesRing(order, curve.work.budget, integers=end.integers)
    if end.point is None:
        path, weight = Series([(VARIABLE, acb(end.step))]), CONSTANT
    else:
        path = ring.collect([(CONSTANT, acb(end.point)), (RECIPROCAL, acb(end.step))])
        weight = RECIPROCAL * RECIPROCAL
    series = Expander(ring, curve.variable, path, curve.work).of(curve.term)
    if weighted:
        series = ring.scale(series, abs(end.step), weight)
    return AsymptoticExpansion(curve, end, weighted, ring, series)


def _is_gentle(monomial: Monomial) -> bool:
    """Whether it is a low power times a slow geometric decay, whose one hump is very broad."""
    (inner, rate), *others = monomial.growth
    slow = inner.size == VARIABLE.size and not others and -UNIT // 128 < rate < 0
    return slow and monomial.powers[0] < 8 * UNIT and not any(monomial.size[2:])


def crossing(parts: Sequence[Part], level: float, start: float) -> float:
    """The first ln t from `start` on where the magnitudes of falling parts add up to `level`."""
    with ctx.workprec(53):
        logs = [(m, float(c.abs_upper().log())) for m, c in parts if not c.is_zero()]

    def is_past(log: float) -> bool:
        return sum(math.exp(min(m.log_at(log) + size, 9)) for m, size in logs) <= level

    if start == math.inf or is_past(start):
        return start
    low, high = start, start + 1
    while not is_past(high):
        low, high = high, 3 * high - 2 * low
        if high > 1e12:
            return math.inf
    while high - low > 0.02 + 1e-6 * high:
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return high
