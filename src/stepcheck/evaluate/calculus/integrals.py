"""Definite and improper integrals.

The range is cut at every kink and pole. Each analytic stretch goes to Arb's quadrature, which
misses no peak. Each singular or infinite end is expanded, and that settles its convergence.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus import tails
from stepcheck.evaluate.calculus.asymptotics import AsymptoticExpansion, End, crossing, expand
from stepcheck.evaluate.calculus.breaks import (
    has_poles_only_below_zero,
    hazards,
    is_switch,
    resolved,
)
from stepcheck.evaluate.calculus.compiler import lacks_continuation
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import FINE_BITS, Effort
from stepcheck.evaluate.calculus.factors import has_lognormal_factor, on_log_scale
from stepcheck.evaluate.calculus.monomials import UNIT, VARIABLE
from stepcheck.evaluate.calculus.outcome import (
    Estimate,
    NoExpansionError,
    UnknownError,
    combined,
    error_ball,
    negated,
    reconciled,
    value,
)
from stepcheck.evaluate.calculus.periods import period_of, slowed
from stepcheck.evaluate.calculus.prepare import infinity_sign
from stepcheck.evaluate.calculus.roots import between, interior_roots
from stepcheck.evaluate.calculus.rules import ball_quadrature
from stepcheck.evaluate.calculus.sampling import sampled_integral
from stepcheck.evaluate.calculus.series import Series, bound
from stepcheck.evaluate.calculus.sincs import FOURIER, sinc_product_integral
from stepcheck.terms import Term

_BALLS = "ball quadrature"
_LATEST_ONSET = 3000
_FEW_PERIODS = 4
_FEW_RADIANS = 1000
_MOST_RADIANS = 2500


def integral(term: terms.Integral, work: Effort) -> Estimate:
    if term.lower is None or term.upper is None:
        raise UnknownError("an antiderivative has no one value")
    low, high = (_bound(limit, work) for limit in (term.lower, term.upper))
    curve = Univariate(term.body, term.variable, work)
    if not (low < high or low > high):
        if term.lower == term.upper and low.is_finite():
            return value(arb(0), "an empty range", rigorous=True)
        with ctx.workprec(FINE_BITS):
            return value((high - low) * curve(low.union(high)), _BALLS, rigorous=True)
    found = _rising(curve, *((low, high) if low < high else (high, low)))
    return found if low < high else negated(found)


def _rising(curve: Univariate, low: arb, high: arb) -> Estimate:
    if curve.is_nested:
        return sampled_integral(curve, low, high)
    if any(map(lacks_continuation, terms.subterms(curve.term))):
        return _by_samples(curve, low, high)
    halves = [edge for edge in (low, high) if not edge.is_zero()]
    if not any(map(arb.is_finite, halves)):
        if (half := sinc_product_integral(curve)) is not None:
            return value(half * len(halves), FOURIER, rigorous=True)
        curve = slowed(curve)
    if (high - low).is_finite() and (folded := _by_periods(curve, low, high)) is not None:
        return folded
    if (low > 0 or low.is_zero()) and has_lognormal_factor(curve.term, curve.variable):
        curve = curve.like(on_log_scale(curve.term, curve.variable))
        with ctx.workprec(FINE_BITS):
            low = arb.neg_inf() if low.is_zero() else low.log()
            high = high.log() if high.is_finite() else high
    integration = _Integration(curve.work)
    try:
        return replace(integration.over(curve, low, high), scale=integration.scale)
    except NoExpansionError:
        return _by_samples(curve, low, high)


def _by_samples(curve: Univariate, low: arb, high: arb) -> Estimate:
    """Symmetric rules would agree on a principal value, so no pole may lie in the middle."""
    middle = (low + high) / 2 if (high - low).is_finite() else arb(0)
    if low < middle < high and not curve.enclosure(middle).is_finite():
        raise UnknownError("it can only be sampled, and may have a pole")
    return sampled_integral(curve, low, high)


def _by_periods(curve: Univariate, low: arb, high: arb) -> Estimate | None:
    """All but the last period or so are copies of the first."""
    if (period := period_of(curve)) is None:
        return None
    with ctx.workprec(FINE_BITS):
        count = ((high - low) / period - 0.375).mid().floor()
        if not _FEW_PERIODS < count < 2**64:
            return None
        ranges = (low, low + period), (low, high - count * period)
    integration = _Integration(curve.work)
    one, rest = (integration.over(curve, *each) for each in ranges)
    copies = replace(one, ball=one.ball * count)
    return replace(combined([copies, rest]), scale=integration.scale * count)


def _bound(limit: Term, work: Effort) -> arb:
    if sign := infinity_sign(limit):
        return arb.pos_inf() if sign > 0 else arb.neg_inf()
    if not (ball := constant(limit, work)).is_finite():
        raise UnknownError("a limit of integration has no finite ball")
    return ball


class _Integration:
    """`scale` is the size of the largest piece so far, which errors are measured against."""

    def __init__(self, work: Effort) -> None:
        self.work = work
        self.scale = arb(0)

    @property
    def tolerance(self) -> arb:
        return (self.scale * self.work.epsilon / 16).abs_lower()

    def over(
        self, curve: Univariate, low: arb, high: arb, cleared: frozenset[Term] = frozenset()
    ) -> Estimate:
        """`cleared` holds the terms that are known to have no zero inside the range."""
        inner, rough, divergent = [low, high], [], []
        for side, end in _rough_ends(curve, low, high):
            expansion = expand(curve, end, tails.decides_convergence, weighted=True)
            expansion.confirm()
            if (found := tails.divergence(expansion)) is not None:
                divergent.append(found)
            start = _start(expansion, low, high)
            inner[side] = _place(end, start)
            rough.append((expansion, start))
        if divergent:
            # The rest matters only if it is undefined or diverges too.
            coarse = curve.at(8)
            rest = _Integration(coarse.work).inside(coarse, inner[0], inner[1], cleared)
            return combined([*divergent, rest])
        core = self.inside(curve, inner[0], inner[1], cleared)
        return combined([core, *(self._tail(expansion, start) for expansion, start in rough)])

    def inside(self, curve: Univariate, low: arb, high: arb, cleared: frozenset[Term]) -> Estimate:
        """Over a range at whose ends the curve is finite."""
        for node, watched in hazards(curve.term):
            if has_poles_only_below_zero(node) and _is_finite_on(curve.like(node), low, high):
                continue
            for part in watched:
                if part not in cleared:
                    cleared |= {part}
                    if roots := interior_roots(curve.like(part), low, high):
                        pieces = pairwise([low, *roots, high])
                        return combined([self.over(curve, a, b, cleared) for a, b in pieces])
            if is_switch(node):
                return self.over(resolved(curve, node, between(low, high)), low, high, cleared)
        ball = ball_quadrature(curve, low, high, self.tolerance)
        found = value(ball, _BALLS, rigorous=True)
        self.scale = self.scale.max(ball.abs_lower())
        return found

    def _stretch(self, expansion: AsymptoticExpansion, near: arb, far: arb) -> arb:
        """The integral between two values of t."""
        if not far > near:
            return arb(0)
        first, second = _place(expansion.end, near), _place(expansion.end, far)
        ends = (first, second) if first < second else (second, first)
        if not (found := self.inside(expansion.curve, *ends, frozenset())).ball.is_finite():
            raise UnknownError("its tail has poles")
        return found.ball

    def _tail(self, expansion: AsymptoticExpansion, start: arb) -> Estimate:
        series = expansion.series
        if series.is_zero:
            return value(arb(0), _BALLS)
        log = start.log()
        if not self.scale > 0:
            self.scale = (start * bound(series.everything(), log)).abs_lower()
        cut = expansion.cut_off(self.tolerance)
        quick = bool(series.everything()[0][0].growth) or cut < float(log) + 4
        if quick and cut < _LATEST_ONSET and _radians(series, cut) < _FEW_RADIANS:
            return self._cut_tail(expansion, start, cut)
        if expansion.ring.saw_phase and not any(m.phase for m, _ in tails.mean_of(series).parts):
            with suppress(UnknownError):
                return self._oscillating_tail(expansion, start)
            if cut < float(log) + 6:
                return self._cut_tail(expansion, start, cut)
            return self._bounded_tail(expansion, start)
        if not series.parts or tails.waves_of(series):
            return self._bounded_tail(expansion, start)
        values = tails.best_values(expansion)
        return self._twice(
            expansion,
            (start, 2 * start),
            lambda t: tails.smooth_tail(values, series, t, self.tolerance, self.work),
            "a tail from two starting points",
        )

    def _cut_tail(self, expansion: AsymptoticExpansion, start: arb, cut: float) -> Estimate:
        """A tail that decays fast is followed until both it and its expansion are negligible."""
        total = arb(0)
        for _ in range(6):
            end = _exact(cut).max(start)
            total += self._stretch(expansion, start, end)
            left = (end * expansion.direct(end, self.tolerance / end)).abs_upper()
            if left <= 4 * self.tolerance:
                left += end * bound(expansion.series.everything(), end.log())
                return value(total + error_ball(4 * left), f"{_BALLS}, a negligible tail")
            start, cut = end, float(end.log()) + 0.5
        raise UnknownError("its tail is larger than its expansion says")

    def _oscillating_tail(self, expansion: AsymptoticExpansion, start: arb) -> Estimate:
        order = min(8 + self.work.bits // 6, 40) if expansion.series.parts else 32
        curve, end = expansion.curve, expansion.end
        expansion = expand(curve, end, tails.decides_convergence, weighted=True, order=order)
        series, mean = expansion.series, tails.mean_of(expansion.series)
        if not tails.waves_of(series):
            raise UnknownError("its tail is irregular")
        waves, neglected = tails.wave_tail(expansion)
        if series.rest:
            neglected.append((series.rest[0] * VARIABLE, series.rest[1]))
        tolerance = self.scale * self.work.modest_epsilon / 16
        log = max(float(start.log()), expansion.onset)
        wanted = crossing([(m, c / tolerance) for m, c in neglected], 1, log)
        while log < min(wanted, _LATEST_ONSET) and _radians(series, log + 0.1) < _MOST_RADIANS:
            log += 0.1

        def beyond(t: arb) -> arb:
            result = waves(t) + error_ball(bound(neglected, t.log()))
            if mean.parts:
                result += tails.smooth_tail(
                    lambda _, x, __: mean.at(x), mean, t, self.tolerance, self.work
                )
            return result

        near = _exact(log).max(start)
        head = value(self._stretch(expansion, start, near), _BALLS)
        far = _exact(float(near.log()) + 0.15)
        return combined(
            [head, self._twice(expansion, (near, far), beyond, "an oscillating tail term by term")]
        )

    def _bounded_tail(self, expansion: AsymptoticExpansion, start: arb) -> Estimate:
        """Only the size of the tail is known, so the ball is wide."""
        rest = expansion.series.everything()[0][0]
        decay = -rest.powers[0] / UNIT - 1
        if decay < 0.5 or rest.growth:
            raise UnknownError("its tail is irregular and decays slowly")
        end = start * 32
        left = end * bound(expansion.series.everything(), end.log()) / decay
        ball = self._stretch(expansion, start, end) + error_ball(4 * left)
        return value(ball, f"{_BALLS}, a bound on the tail")

    def _twice(
        self,
        expansion: AsymptoticExpansion,
        cuts: tuple[arb, arb],
        beyond: Callable[[arb], arb],
        method: str,
    ) -> Estimate:
        """A tail from two starting points must differ by the proved integral between them."""
        near, far = cuts
        second = self._stretch(expansion, near, far) + beyond(far)
        return value(reconciled(beyond(near), second, self.scale), f"{_BALLS}, {method}")


def _rough_ends(curve: Univariate, low: arb, high: arb) -> list[tuple[int, End]]:
    """The ends, numbered 0 and 1, that are infinite or where the curve may be singular."""
    ends = []
    with ctx.workprec(FINE_BITS):
        width = (high - low).mid() if (high - low).is_finite() else arb(1)
        for side, (edge, inward) in enumerate(((low, 1), (high, -1))):
            if not edge.is_finite():
                ends.append((side, End(arb(-inward))))
            elif not curve.enclosure(edge + error_ball(width * arb(2) ** -600)).is_finite():
                ends.append((side, End(width * inward, edge)))
    return ends


def _start(expansion: AsymptoticExpansion, low: arb, high: arb) -> arb:
    """The t where the tail begins: past the onset, and clear of the other end."""
    if expansion.onset > _LATEST_ONSET:
        raise UnknownError("its behaviour sets in too late")
    start, end = _exact(expansion.onset), expansion.end
    if end.point is None:
        for edge in filter(arb.is_finite, (low, high)):
            start = start.max((edge * end.step * 1.0625 + 1).mid().ceil())
    return start


def _exact(log: float) -> arb:
    return arb(log).exp().mid()


def _place(end: End, t: arb) -> arb:
    with ctx.workprec(FINE_BITS):
        return end.at(t)


def _is_finite_on(curve: Univariate, low: arb, high: arb) -> bool:
    """For Gamma and its kin, by the arguments at the ends and over the whole range."""
    assert isinstance(curve.term, terms.Call)
    shift = int(curve.term.name in ("factorial", "binomial"))
    watched = curve.term.arguments[: 2 if curve.term.name == "beta" else 1]
    with ctx.workprec(FINE_BITS):
        shifted = [curve.like(argument + shift) for argument in watched]
        return all(
            part(low) > 0 and part(high) > 0 and not interior_roots(part, low, high)
            for part in shifted
        )


def _radians(series: Series, log: float) -> float:
    """How far the fastest wave has turned."""
    turns = (
        abs(multiple) / UNIT * math.exp(min(inner.log_at(log), 300))
        for monomial, _ in series.parts
        for inner, multiple in monomial.phase
    )
    return max(turns, default=0.0)
