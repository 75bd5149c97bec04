"""What an expansion says of an integral or sum out to its end: whether it converges, to what."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

from flint import acb, arb, ctx

from stepcheck.evaluate.calculus.asymptotics import AsymptoticExpansion, crossing
from stepcheck.evaluate.calculus.effort import FINE_BITS, Effort
from stepcheck.evaluate.calculus.monomials import (
    BORDERLINE,
    CONSTANT,
    LOG,
    RECIPROCAL,
    UNIT,
    VARIABLE,
    Monomial,
    rounded,
    unfixed,
)
from stepcheck.evaluate.calculus.outcome import (
    Convergence,
    Estimate,
    UnknownError,
    error_ball,
    infinite,
)
from stepcheck.evaluate.calculus.rules import gauss_on_unit, half_line
from stepcheck.evaluate.calculus.series import Part, Series

# A function of t, of ln t and of the error allowed in its value.
Values: TypeAlias = Callable[[arb, arb, arb], arb]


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
    drift = (series.rest[0] * VARIABLE).size
    swings = (_swing(monomial, False).size for monomial, _ in waves_of(series))
    return not mean_of(series).is_below(BORDERLINE) or any(swing > drift for swing in swings)


def divergence(expansion: AsymptoticExpansion) -> Estimate | None:
    """How the tail diverges, or None when it converges."""
    series, mean = expansion.series, mean_of(expansion.series)
    swings = [_swing(monomial, expansion.end.integers) for monomial, _ in waves_of(series)]
    swing = max((monomial.size for monomial in swings), default=())
    if mean.is_below(BORDERLINE):
        if swing < CONSTANT.size:
            return None
        return Estimate(Convergence.NO_LIMIT, "it oscillates for ever")
    dominant = mean.dominant()
    lead = dominant[0][0].magnitude()
    steady = sum((c.real for m, c in dominant if not m.phase), arb(0))
    if steady.is_zero() and lead.size >= RECIPROCAL.size and not swings:
        return Estimate(Convergence.NO_LIMIT, "it oscillates for ever")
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


def smooth_tail(function: Values, series: Series, start: arb, tolerance: arb, work: Effort) -> arb:
    """The integral from `start` on of a function that has this expansion."""
    lead = series.parts[0][0]
    if (quick := _by_roots(function, series, start, tolerance, work)) is not None:
        return quick
    epsilon = work.modest_epsilon / 16
    tolerance = tolerance * work.modest_epsilon / work.epsilon
    if lead.growth and lead.growth[0][0].size == VARIABLE.size:
        length = -1 / unfixed(lead.growth[0][1])

        def along(u: arb) -> arb:
            work.budget.spend(16)
            t = start + length * u
            return function(t, t.log(), tolerance / (length * (1 + u * u))) * length

        return half_line(along, tolerance, epsilon, algebraic=False)
    algebraic = bool(lead.growth) or lead.size[1] == RECIPROCAL.size[1]
    if algebraic and not lead.growth and lead.size[2] == BORDERLINE.size[2]:
        raise UnknownError("it converges too slowly")
    with ctx.workprec(FINE_BITS):
        stretch = arb(1) if algebraic else (-1 / (unfixed(lead.powers[0]) + 1)).mid()
    origin = start.log()

    def integrand(u: arb) -> arb:
        work.budget.spend(16)
        shift = u * stretch
        with ctx.workprec(ctx.prec + (FINE_BITS if shift > 2**64 else 64 * (shift > 2**16))):
            log = origin + u * stretch
            t = log.exp()
            return function(t, log, tolerance / (t * stretch * (1 + u * u))) * t * stretch

    return half_line(integrand, tolerance, epsilon, algebraic=algebraic)


def _by_roots(
    function: Values, series: Series, start: arb, tolerance: arb, work: Effort
) -> arb | None:
    """A series in some root of 1/t is analytic in that root, where Gauss's rule is quickest."""
    monomials = [monomial for monomial, _ in series.parts]
    if any(m.growth or m.phase or any(m.size[2:]) for m in monomials):
        return None
    roots = (
        q
        for q in (1, 2, 3, 4)
        if not any(rounded(q * m.powers[0]) % rounded(UNIT) for m in monomials)
    )
    if (root := next(roots, None)) is None:
        return None

    def integrand(s: arb) -> arb:
        work.budget.spend(16)
        t = start / s**root
        return function(t, t.log(), tolerance * s / (root * t)) * root * t / s

    degree = 4 * math.ceil(work.bits * math.sqrt(root) / 18 + 1)
    coarse, fine = (gauss_on_unit(integrand, count) for count in (degree // 2, degree))
    size = fine.abs_upper().max(tolerance / work.epsilon)
    return (
        fine + error_ball(tolerance)
        if (coarse - fine).abs_upper() ** 2 <= size * tolerance * 16
        else None
    )


def best_values(expansion: AsymptoticExpansion) -> Values:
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
        if not log > switch:
            return expansion.direct(t.mid(), tolerance)
        expansion.ring.budget.spend(20 * len(series.parts))
        return series.at(log)

    return values


def wave_tail(expansion: AsymptoticExpansion) -> tuple[Callable[[arb], arb], list[Part]]:
    """The integral of the waves from t on, and the terms that were left out of it."""
    waves = waves_of(expansion.series)
    plain = [part for part in waves if _is_plain(part[0])]
    antiderivative, neglected = _by_parts(expansion, [p for p in waves if not _is_plain(p[0])])

    def beyond(t: arb) -> arb:
        expansion.ring.budget.spend(200 * len(plain))
        with ctx.workprec(ctx.prec + 32):
            exact = (_plain_tail(m, c, t) for m, c in plain if m.phase[0][1] > 0)
            return 2 * sum(exact, arb(0)) - antiderivative.at(t.log())

    return beyond, neglected


def _is_plain(wave: Monomial) -> bool:
    """Whether it is t^p e^(zt). Such waves come in conjugate pairs."""
    inner = (monomial.size for monomial, _ in (*wave.growth, *wave.phase))
    return all(size == VARIABLE.size for size in inner) and not any(wave.size[2:])


def _plain_tail(wave: Monomial, coefficient: acb, t: arb) -> arb:
    """By the generalised exponential integral, whose series can cancel badly."""
    wanted = ctx.prec - 40
    for factor in (1, 2, 4):
        with ctx.workprec(ctx.prec * factor):
            # Midpoints, since Arb would magnify even tiny radii; the second start checks it.
            rate = acb(unfixed(wave.growth[0][1]) if wave.growth else 0, unfixed(wave.phase[0][1]))
            power = unfixed(wave.powers[0])
            result = (-rate * t).mid().expint(-power.mid()) * t ** (power + 1)
        if result.rel_accuracy_bits() >= wanted:
            break
    return (coefficient * result).real


def _by_parts(expansion: AsymptoticExpansion, waves: list[Part]) -> tuple[Series, list[Part]]:
    ring = expansion.ring
    groups: dict[Any, tuple[Monomial, list[Part]]] = {}
    for monomial, coefficient in waves:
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
