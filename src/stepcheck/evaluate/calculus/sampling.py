"""Methods for curves that have values at points but no expansion, such as an inner integral.

Sampling can miss a feature, so these decline a term with a large or small number in it, or look
only far beyond it. A value needs two separate sets of points to agree.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.asymptotics import End
from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.outcome import (
    Estimate,
    UndefinedError,
    UnknownError,
    combined,
    error_ball,
    infinite,
    reconciled,
    value,
)
from stepcheck.evaluate.calculus.rules import legendre_nodes, refinements
from stepcheck.functions import named
from stepcheck.terms import subterms

_MOST_BITS = 128
_MODERATE_BITS = 6
_PERIODIC = named(lambda row: row.may_oscillate)


def sampled_integral(curve: Univariate, low: arb, high: arb) -> Estimate:
    _require_moderate(curve)
    curve = curve.at(min(curve.work.bits, _MOST_BITS))
    if isinstance(curve.term, terms.Add):
        return combined(
            [sampled_integral(curve.like(part), low, high) for part in curve.term.terms]
        )
    if low.is_finite() and high.is_finite():
        with suppress(UnknownError):
            return value(_gauss(curve, low, high), "two Gauss-Legendre rules")
    return value(_interleaved(curve, low, high), "the double-exponential rule on two grids")


def _gauss(curve: Univariate, low: arb, high: arb) -> arb:
    centre, radius = (low + high) / 2, (high - low) / 2
    results, changes = [], [arb(1)]
    for degree in (6, 12, 24, 40, 64):
        nodes = legendre_nodes(degree, ctx.prec)
        samples = [radius * weight * curve(centre + radius * x) for x, weight in nodes]
        results.append(sum(samples, arb(0)))
        mass = sum(map(abs, samples), arb(0)).abs_upper()
        if degree > 6:
            changes.append((results[-1] - results[-2]).abs_upper() / mass)
            if changes[-1] < 16 * curve.work.epsilon:
                break
            if not changes[-1] * 2**10 < changes[-2]:
                raise UnknownError("Gauss-Legendre rules converge slowly")
    return reconciled(results[-2], results[-1], mass)


def _interleaved(curve: Univariate, low: arb, high: arb) -> arb:
    """Each halving of the step sets the old points against as many new ones."""

    def integrand(u: arb) -> arb:
        if not (low.is_finite() or high.is_finite()):
            return curve(u) + curve(-u)
        with ctx.workprec(2 * FINE_BITS):
            if low.is_finite() and high.is_finite():
                share = u * u / (1 + u * u)
                x, slope = low + (high - low) * share, (high - low) * 2 * u / (1 + u * u) ** 2
            else:
                x, slope = low + u if low.is_finite() else high - u, arb(1)
        return curve(x) * slope

    epsilon = curve.work.epsilon
    sums: list[tuple[arb, arb]] = []
    # If the steps run out, what has been found may still be good for a few digits.
    with suppress(UnknownError):
        for result, size in refinements(integrand, arb(0), epsilon, algebraic=True):
            sums.append((result, size))
            change = (result - sums[-2][0]).abs_upper() / size if len(sums) > 1 else arb(1)
            if change <= 2**10 * epsilon or (len(sums) >= 4 and not change < 2**-20):
                break
    if len(sums) < 3:
        raise UnknownError("its integrand could not be sampled")
    return reconciled(sums[-2][0], sums[-1][0], sums[-1][1])


def sampled_limit(curve: Univariate, end: End) -> Estimate:
    if end.integers:
        _require_moderate(curve)
        return _extrapolated(curve, lambda fine, run: [fine(end.at(arb(n))) for n in run])
    bits = min(curve.work.bits, _MOST_BITS)
    first = math.ceil(8 + 4 * curve.work.extremity)
    if first > 200:
        raise UnknownError("its behaviour may set in too late to be sampled")
    if _keeps_turning(curve, end, first):
        raise UnknownError("it oscillates, and samples could miss its peaks")
    # A short ladder serves what settles exponentially or as a series in 1/t.
    exponents = [first + 4 * rung for rung in range(math.isqrt(bits // 2) + 2)]
    found: list[arb] = []
    for exponent in exponents:
        found.append(_far_value(curve, end, exponent, bits))
        if not (found[-1].rel_one_accuracy_bits() > 8 or curve.is_nested):
            return _before_cancellation(curve, end, bits)
        scale = found[0].abs_upper().max(arb(1))
        if len(found) >= 3:
            with ctx.workprec(FINE_BITS):
                steps = [arb(2) ** at for at in exponents[: len(found)]]
                extrapolated = _richardson(steps[:-1], found[:-1]), _richardson(steps, found)
            for before, last in ((found[-3], found[-1]), extrapolated):
                if (last - before).abs_upper() * 2**bits <= 64 * scale:
                    return value(reconciled(before, last, scale), "values far out")
    if _keeps_growing(curve, found):
        return infinite(found[-1], "values far out")
    found = [_far_value(curve, end, first + bits * rung / 2.5, bits) for rung in range(4)]
    gaps = [after - before for before, after in pairwise(found)]
    if not all(late.abs_lower() * 8 <= early.abs_upper() for early, late in pairwise(gaps)):
        raise UnknownError("its values far out do not settle")
    return value(reconciled(found[-2], found[-1], scale), "values far out")


def _before_cancellation(curve: Univariate, end: End, bits: int) -> Estimate:
    """Where exponentials cancel, only the nearer values have digits left to extrapolate from."""
    if curve.work.extremity > 3 or _can_oscillate(curve):
        raise UnknownError("too much cancels in its values far out")
    count = bits // 5 + 4
    results = []
    with ctx.workprec(4 * FINE_BITS):
        for start in (160, 211):
            steps = [arb(start + 8 * at) for at in range(count)]
            results.append(_richardson(steps, [curve.enclosure(end.at(t)) for t in steps]))
    if not (results[0] - results[1]).abs_upper() * 2 ** (24 + count) <= 1 + abs(results[1]):
        raise UnknownError("its extrapolations did not agree")
    return value(reconciled(results[0], results[1], arb(1)), "Richardson extrapolation")


def _keeps_turning(curve: Univariate, end: End, exponent: int) -> bool:
    """Whether the argument of a periodic function is still moving far out."""
    for node in subterms(curve.term):
        is_periodic = isinstance(node, terms.Call) and node.name in _PERIODIC
        if is_periodic and terms.free_symbols(node) == {curve.variable}:
            angle = curve.like(terms.children(node)[-1])
            near, far = (_far_value(angle, end, exponent * at, 30) for at in (1, 4))
            if not abs(far - near) < 0.125:
                return True
    return False


def _can_oscillate(curve: Univariate) -> bool:
    return any(isinstance(n, terms.Call) and n.name in _PERIODIC for n in subterms(curve.term))


def _keeps_growing(curve: Univariate, found: list[arb]) -> bool:
    """At each rung and with one sign, in a term that has nothing to oscillate with."""
    steady = curve.is_nested and not _can_oscillate(curve)
    return steady and all(after / before > 2 for before, after in pairwise(found))


def _far_value(curve: Univariate, end: End, exponent: float, bits: int) -> arb:
    """At a point that is no round number, lest a periodic function look constant."""
    with ctx.workprec(FINE_BITS):
        x = end.at(arb(2) ** exponent * arb.const_euler()).mid()
        for inner_bits in (bits + 8, 2 * bits + 40, 3 * bits + 80):
            fine = curve.at(inner_bits)
            try:
                found = fine.accurate(x, 2 * bits)
            except UndefinedError as error:
                raise UnknownError("it is undefined at some points on the way") from error
            if found.rel_one_accuracy_bits() >= bits:
                break
    return found


def sampled_series(curve: Univariate, first: int) -> Estimate:
    _require_moderate(curve)
    curve = curve.at(min(curve.work.bits, _MOST_BITS))
    if (total := _quick_total(curve, first)) is not None:
        return value(total, "direct summation, sampled terms")
    with suppress(UnknownError):
        return value(_alternating_total(curve, first), "acceleration from two starting points")
    found: list[arb] = []

    def partial_sums(fine: Univariate, run: range) -> list[arb]:
        found.extend(fine(arb(first + at)) for at in range(len(found), run[-1]))
        sums = list(accumulate(found, initial=arb(0)))
        return [sums[index] for index in run]

    return _extrapolated(curve, partial_sums)


def _quick_total(curve: Univariate, first: int) -> arb | None:
    """Block by block, while the terms fall at least geometrically."""
    epsilon = curve.work.epsilon
    total, sizes = arb(0), []
    for start in range(first, first + 400, 8):
        block = [curve(arb(index)) for index in range(start, start + 8)]
        total += sum(block, arb(0))
        sizes.append(sum(map(abs, block), arb(0)).abs_upper())
        if len(sizes) >= 5:
            if sizes[-1] * 4 <= sizes[-2] and sizes[-2] * 4 <= sizes[-3]:
                if sizes[-1] <= epsilon * max(sizes) and len(sizes) * 8 >= 2**_MODERATE_BITS:
                    return total + error_ball(4 * sizes[-1])
            elif sizes[-1] <= sizes[-2] <= sizes[-3]:
                break
    return None


def _alternating_total(curve: Univariate, first: int) -> arb:
    """By the weights of Cohen, Rodriguez Villegas and Zagier, which gain 2.5 bits a term."""
    count, shift = math.ceil(curve.work.bits / 2.5) + 2, 5
    found = [curve(arb(first))]
    for index in range(first + 1, first + max(count + shift, 40)):
        found.append(curve(arb(index)))
        if not found[-1] * found[-2] < 0:
            raise UnknownError("its terms do not alternate")
    # The weights would as gladly sum a divergent series.
    if not abs(curve(arb(2**40))) * 2**16 < abs(found[-1]):
        raise UnknownError("its terms do not fall")
    whole = arb(3).chebyshev_t(count)
    weights, step, left = [], arb(1), whole
    for k in range(count):
        left -= step
        weights.append(left / whole)
        step *= arb(2 * (count + k) * (count - k)) / ((2 * k + 1) * (k + 1))
    near, far = (
        sum(found[:start], arb(0)) + sum(map(arb.__mul__, weights, found[start:]), arb(0))
        for start in (0, shift)
    )
    return reconciled(near, far, found[0].abs_upper())


def _extrapolated(curve: Univariate, values: Callable[[Univariate, range], list[arb]]) -> Estimate:
    """The limit of a sequence that settles by itself, or is a series in 1/n or in its root."""
    bits = min(curve.work.bits, _MOST_BITS)
    count = bits // 5 + 8
    # One run is even and one odd, so that a sequence that alternates is not taken to settle.
    runs = [range(start, start + 4 * count, 4) for start in (2 * (count // 2), 2 * count + 1)]
    fine = curve.at(bits + 5 * count)
    with ctx.workprec(fine.work.precision):
        samples = [values(fine, run) for run in runs]
        scale = samples[0][0].abs_upper()
        early, middle, late = (samples[0][at] for at in (0, count // 2, -1))
        if (late - middle).abs_lower() * 2**12 <= (middle - early).abs_upper():
            ball = reconciled(late, samples[1][-1], scale) + error_ball(late - samples[0][-2])
            return value(ball, "values far out")
        for power in (1, 0.5):
            steps = [[arb(index) ** power for index in run] for run in runs]
            first, second = map(_richardson, steps, samples)
            # A wrong guess at the form still gives a few digits that agree, so many are needed.
            if (first - second).abs_upper() * 2 ** (24 + count // 2) <= scale:
                return value(reconciled(first, second, scale), "Richardson extrapolation")
    raise UnknownError("its extrapolations did not agree")


def _richardson(steps: Sequence[arb], samples: list[arb]) -> arb:
    for gap in range(1, len(steps)):
        samples = [
            (samples[at + 1] * steps[at + gap] - samples[at] * steps[at])
            / (steps[at + gap] - steps[at])
            for at in range(len(samples) - 1)
        ]
    return samples[0]


def _require_moderate(curve: Univariate) -> None:
    if curve.work.extremity > _MODERATE_BITS:
        raise UnknownError("it can only be sampled, and its numbers could hide a feature")
