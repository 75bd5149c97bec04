"""Methods for curves that have values at points but no expansion, such as an inner integral.

Sampling can miss a feature, so these decline a term with any large or small number in it, never
claim divergence, and need two sets of points that share no member to agree.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.asymptotics import End
from stepcheck.evaluate.calculus.curve import Curve
from stepcheck.evaluate.calculus.outcome import (
    Estimate,
    UnknownError,
    combined,
    error_ball,
    reconciled,
    value,
)
from stepcheck.evaluate.calculus.prepare import is_moderate
from stepcheck.evaluate.calculus.roots import between
from stepcheck.evaluate.calculus.rules import half_line
from stepcheck.evaluate.calculus.work import FINE_BITS

_MOST_BITS = 128


def sampled_integral(curve: Curve, low: arb, high: arb) -> Estimate:
    _require_moderate(curve)
    if isinstance(curve.term, terms.Add):
        return combined(
            [sampled_integral(curve.like(part), low, high) for part in curve.term.terms]
        )
    if low.is_finite() and high.is_finite():
        try:
            return value(_gauss(curve, low, high), "two Gauss-Legendre rules")
        except UnknownError:
            centres = [between(low, high, share) for share in (0.4375, 0.625)]
    else:
        edge = low + 1 if low.is_finite() else high - 1.5 if high.is_finite() else arb(0)
        centres = [edge.mid(), (edge + 0.5).mid()]
    work = curve.work.at(min(curve.work.bits, 40))
    coarse = Curve(curve.term, curve.variable, work)
    first, second = (_outward(coarse, x, high) - _outward(coarse, x, low) for x in centres)
    return value(reconciled(first, second, arb(0)), "two double-exponential rules")


def _gauss(curve: Curve, low: arb, high: arb) -> arb:
    centre, radius = (low + high) / 2, (high - low) / 2
    results, changes = [], []
    for degree in (6, 12, 24, 40, 64):
        nodes = [arb.legendre_p_root(degree, index, weight=True) for index in range(degree)]
        samples = [radius * weight * curve(centre + radius * x) for x, weight in nodes]
        results.append(sum(samples, arb(0)))
        mass = sum(map(abs, samples), arb(0)).abs_upper()
        if degree > 6:
            changes.append((results[-1] - results[-2]).abs_upper() / mass)
            if changes[-1] < 16 * curve.work.epsilon.max(arb(2) ** -_MOST_BITS):
                break
            if degree == 24 and not changes[-1] * 2**10 < changes[-2]:
                raise UnknownError("Gauss-Legendre rules converge slowly")
    return reconciled(results[-2], results[-1], mass)


def _outward(curve: Curve, centre: arb, edge: arb) -> arb:
    def integrand(u: arb) -> arb:
        if not edge.is_finite():
            sign = 1 if edge > 0 else -1
            return sign * curve(centre + sign * u)
        with ctx.workprec(FINE_BITS):
            gap = (edge - centre) * (-u).exp()
            x = edge - gap
        return gap * curve(x)

    return half_line(integrand, arb(0), curve.work.epsilon, algebraic=not edge.is_finite())


def sampled_limit(curve: Curve, end: End) -> Estimate:
    _require_moderate(curve)
    if end.integers:
        return _extrapolated(curve, lambda indices: [curve(end.at(arb(n))) for n in indices])
    bits = min(curve.work.bits, _MOST_BITS)
    fine = Curve(curve.term, curve.variable, curve.work.at(3 * bits if curve.is_nested else bits))
    found = []
    with ctx.workprec(FINE_BITS):
        for exponent in (0.3 * bits, 0.55 * bits, 0.8 * bits + 1, 1.05 * bits + 2):
            found.append(fine.accurate(end.at((arb(2) ** exponent).mid()), 2 * bits))
    gaps = [found[index + 1] - found[index] for index in range(3)]
    if not all(gaps[at + 1].abs_lower() * 8 <= gaps[at].abs_upper() for at in range(2)):
        raise UnknownError("its values far out do not settle")
    scale = found[0].abs_upper().max(arb(1))
    return value(reconciled(found[-2], found[-1], scale), "values far out")


def sampled_series(curve: Curve, first: int) -> Estimate:
    _require_moderate(curve)
    found: list[arb] = []

    def partial_sums(indices: Sequence[int]) -> list[arb]:
        found.extend(curve(arb(first + at)) for at in range(len(found), indices[-1]))
        sums = list(accumulate(found, initial=arb(0)))
        return [sums[index] for index in indices]

    return _extrapolated(curve, partial_sums)


def _extrapolated(curve: Curve, values: Callable[[Sequence[int]], list[arb]]) -> Estimate:
    """The limit of a sequence that settles by itself, or is a power series in 1/n."""
    count = min(curve.work.bits, _MOST_BITS) // 5 + 6
    # One run is even and one odd, so that a sequence that alternates is not taken to settle.
    runs = [range(start, start + 4 * count, 4) for start in (2 * count, 2 * count + 5)]
    inner = curve.work.inner
    with ctx.workprec(curve.work.precision + 4 * count):
        curve.work = curve.work.at(curve.work.bits + 4 * count)
        samples = [values(run) for run in runs]
        inner.update(curve.work.inner)
        scale = samples[0][0].abs_upper()
        early, middle, late = (samples[0][at] for at in (0, count // 2, -1))
        if (late - middle).abs_lower() * 2**12 <= (middle - early).abs_upper():
            ball = reconciled(late, samples[1][-1], scale) + error_ball(late - samples[0][-2])
            return value(ball, "values far out")
        first, second = map(_richardson, runs, samples)
    return value(reconciled(first, second, scale), "Richardson extrapolation")


def _richardson(indices: Sequence[int], samples: list[arb]) -> arb:
    for gap in range(1, len(indices)):
        samples = [
            (samples[at + 1] * indices[at + gap] - samples[at] * indices[at])
            / (indices[at + gap] - indices[at])
            for at in range(len(samples) - 1)
        ]
    return samples[0]


def _require_moderate(curve: Curve) -> None:
    if not is_moderate(curve.term):
        raise UnknownError("it can only be sampled, and its numbers could hide a feature")
