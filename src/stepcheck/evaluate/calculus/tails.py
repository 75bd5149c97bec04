"""What an expansion says of an integral or sum out to its end: whether it converges, and to what."""

import math
from collections.abc import Callable
from typing import Any

from flint import acb, arb, ctx

from stepcheck.evaluate.calculus.asymptotics import Expansion, crossing
from stepcheck.evaluate.calculus.monomials import (
    BORDERLINE,
    CONSTANT,
    LOG,
    RECIPROCAL,
    UNIT,
    VARIABLE,
    Monomial,
    rounded,
)
from stepcheck.evaluate.calculus.outcome import Estimate, Outcome, UnknownError, infinite
from stepcheck.evaluate.calculus.rules import half_line
from stepcheck.evaluate.calculus.series import Part, Series
from stepcheck.evaluate.calculus.work import FINE_BITS, Work


def is_wave(monomial: Monomial) -> bool:
    """Whether it turns quickly enough to cancel itself; sin(ln t) does not."""
    return bool(monomial.phase) and monomial.phase[0][0].size > LOG.size


def mean_of(series: Series) -> Series:
    return Series([part for part in series.parts if not is_wave(part[0])])


def waves_of(series: Series) -> list[Part]:
    return [part for part in series.parts if is_wave(part[0])]


def decides_convergence(series: Series) -> bool:
    if series.rest is None or series.rest[0].size < BORDERLINE.size:
        return True
    return not mean_of(series).is_below(BORDERLINE)


def divergence(expansion: Expansion) -> Estimate | None:
    """How the tail diverges, or None when it converges."""
    series, mean = expansion.series, mean_of(expansion.series)
    swings = [_swing(monomial, expansion.end.integers) for monomial, _ in waves_of(series)]
    swing = max((monomial.size for monomial in swings), default=())
    if mean.is_below(BORDERLINE):
        if swing < CONSTANT.size:
            return None
        return Estimate(Outcome.NO_LIMIT, "it oscillates for ever")
    dominant = mean.dominant()
    lead = dominant[0][0].magnitude()
    steady = sum((c.real for m, c in dominant if not m.phase), arb(0))
    if steady.is_zero() and lead.size >= RECIPROCAL.size and not swings:
        return Estimate(Outcome.NO_LIMIT, "it oscillates for ever")
    rivals = [c for m, c in series.parts if m.phase and m.size == lead.size]
    one_sign = series.parts[0][0].size == lead.size and abs(steady) > sum(map(abs, rivals))
    outgrown = swing < CONSTANT.size or (not lead.growth and swing < (lead * VARIABLE).size)
    if one_sign or (outgrown and len(dominant) == 1 and not steady.is_zero()):
        return infinite(steady, "comparison with a divergent tail")
    raise UnknownError("it both oscillates and drifts")


def _swing(monomial: Monomial, integers: bool) -> Monomial:
    """The size of a wave's partial integrals or sums."""
    leader = monomial.phase[0][0]
    if integers and leader.size > VARIABLE.size:
        if monomial.size < BORDERLINE.size:
            return RECIPROCAL
        raise UnknownError("its terms oscillate irregularly")
    rate = max((leader * part for part, _ in leader.slope()), key=lambda part: part.size)
    return monomial.magnitude() / rate


def smooth_tail(
    function: Callable[[arb, arb, arb], arb], lead: Monomial, start: arb, tolerance: arb, work: Work
) -> arb:
    """The integral from `start` on of a function of t, ln t and the error allowed in its value."""
    decay = -lead.powers[0] / UNIT - 1
    algebraic = bool(lead.growth) or rounded(lead.powers[0]) == rounded(-UNIT)
    if algebraic and not lead.growth and rounded(lead.powers[1]) == rounded(-UNIT):
        raise UnknownError("it converges too slowly")
    stretch = arb(1 if algebraic else 1 / decay)
    origin = start.log()

    def integrand(u: arb) -> arb:
        work.budget.spend(16)
        with ctx.workprec(ctx.prec + (64 if u > 2**16 else 0) + (FINE_BITS if u > 2**64 else 0)):
            log = origin + u * stretch
            t = log.exp()
            return function(t, log, tolerance / (t * stretch * (1 + u * u))) * t * stretch

    return half_line(integrand, tolerance, work.epsilon / 16, algebraic=algebraic)


def best_values(expansion: Expansion) -> Callable[[arb, arb, arb], arb]:
    """The curve's own values, until t is so large that its series is as good and much cheaper."""
    series, far = expansion.series, expansion.onset + 8
    if series.rest and series.parts:
        (lead, size), (rest, rest_size) = series.parts[0], series.rest
        share = rest / lead.magnitude(), rest_size / size / expansion.curve.work.epsilon
        far = crossing([share], 2**-16, far)
    elif series.rest:
        far = math.inf
    switch = arb(far)

    def values(t: arb, log: arb, tolerance: arb) -> arb:
        return series.at(log) if log > switch else expansion.direct(t.mid(), tolerance)

    return values


def wave_antiderivative(expansion: Expansion) -> tuple[Series, list[Part]]:
    """Of the waves, by parts again and again; and the terms that were left off."""
    ring = expansion.ring
    groups: dict[Any, tuple[Monomial, list[Part]]] = {}
    for monomial, coefficient in waves_of(expansion.series):
        carrier = Monomial((0, 0, 0), monomial.growth, monomial.phase)
        amplitude = Monomial(monomial.powers), coefficient
        groups.setdefault(carrier.key, (carrier, []))[1].append(amplitude)
    parts: list[Part] = []
    neglected: list[Part] = []
    with ctx.workprec(FINE_BITS):
        for carrier, amplitudes in groups.values():
            inverse_rate = ring.power(ring.collect(carrier.slope()), arb(-1))
            steps = [ring.multiply(Series(amplitudes), inverse_rate)]
            for _ in range(ring.order):
                step = ring.multiply(ring.derivative(steps[-1]), inverse_rate)
                steps.append(ring.scale(step, acb(-1)))
            total = ring.add(*steps)
            parts += [(monomial * carrier, coefficient) for monomial, coefficient in total.parts]
            if total.rest:
                neglected.append((total.rest[0] * carrier.magnitude(), total.rest[1]))
    return Series(parts), neglected
