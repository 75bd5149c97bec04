"""Adaptive Gauss-Legendre quadrature in mpmath, with errors measured against the integral of |f|.

`mpmath.quad` aims at an absolute error, which says nothing of a price like 1e-200, and it takes
several times the evaluations on a bell curve.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from mpmath.libmp import from_man_exp

from stepcheck.evaluate.lambdified.features import Peak
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real

Function = Callable[[Real], Real]

_MOST_PANELS = 160
_LONGEST_MARCH = 14


@dataclass(frozen=True)
class _Panel:
    """`rough` counts the halvings in a row that hardly lowered the error."""

    function: Function
    low: Real
    high: Real
    value: Real
    mass: Real
    error: Real
    rough: int = 0


def on_log_scale(
    precision: Precision, function: Function, low: Real, high: Real
) -> tuple[Function, Real, Real]:
    context = precision.context
    return lambda u: function(x := context.exp(u)) * x, context.log(low), context.log(high)


def integrate(
    precision: Precision,
    function: Function,
    low: Real,
    high: Real,
    kinks: Sequence[Real],
    bells: Sequence[Peak],
) -> Real:
    context = precision.context
    if low == high:
        return context.zero
    edges = {x for x in (low, high, *kinks) if low <= x <= high}
    points = _with_bells(precision, edges, bells)
    width = min((bell.width for bell in bells), default=None)
    panels = []
    for left, right in pairwise(points):
        if context.isfinite(right - left):
            short = width is not None and right - left < 5 * width
            panels.append(_panel(precision, function, left, right, short=short))
        else:
            anchor, sign = (left, 1) if context.isfinite(left) else (right, -1)
            panels += _tail(precision, function, anchor, sign, _scale(anchor, bells))
    while True:
        worst = max(panels, key=lambda panel: panel.error)
        if worst.error <= precision.epsilon * context.fsum(panel.mass for panel in panels):
            return context.fsum(panel.value for panel in panels)
        if len(panels) > _MOST_PANELS:
            raise NoValueError("a quadrature did not converge")
        panels.remove(worst)
        ends = {worst.low, worst.high} & edges if worst.function is function else set()
        if worst.rough >= 2 and len(ends) == 1:
            panels += _towards_singularity(precision, worst, ends.pop())
        else:
            middle = (worst.low + worst.high) / 2
            for left, right in ((worst.low, middle), (middle, worst.high)):
                panels.append(_panel(precision, worst.function, left, right, parent=worst))


def _with_bells(precision: Precision, edges: set[Real], bells: Sequence[Peak]) -> list[Real]:
    """A bell is cut at its centre, and where it has died away if a finite end lies far beyond."""
    context, points = precision.context, sorted(edges)
    reach = math.sqrt(2 * math.log(10) * (precision.digits + 4))
    for bell in bells:
        for offset in (0, -reach, reach):
            x = bell.centre + offset * bell.width
            far = [p for p in points if context.isfinite(p) and (p - x) * offset > 0]
            clear = all(abs(x - point) > 2 * bell.width for point in points)
            if points[0] < x < points[-1] and clear and (far or not offset):
                points = sorted([*points, x])
    return points if any(map(context.isfinite, points)) else [points[0], context.zero, points[-1]]


def _scale(anchor: Real, bells: Sequence[Peak]) -> Real:
    """The length over which the integrand can fall by a good factor, going out from the anchor."""
    scales = (bell.width**2 / (bell.width + abs(anchor - bell.centre) / 8) for bell in bells)
    return min(scales, default=1)


def _tail(
    precision: Precision, function: Function, anchor: Real, sign: int, scale: Real
) -> list[_Panel]:
    if (reach := _reach(precision, lambda s: function(anchor + sign * s), scale)) is not None:
        return [_panel(precision, function, *sorted((anchor, anchor + sign * reach)))]
    exp = precision.context.exp

    def stretched(u: Real) -> Real:
        return function(anchor + sign * (distance := scale * exp(u))) * distance

    near = _panel(precision, function, *sorted((anchor, anchor + sign * scale)))
    return [near, *_mapped(precision, stretched)]


def _towards_singularity(precision: Precision, panel: _Panel, end: Real) -> list[_Panel]:
    context, span = precision.context, panel.low + panel.high - 2 * end

    def squeezed(u: Real) -> Real:
        gap = span * context.exp(-u)
        if u > 3000:
            raise NoValueError("a singularity is too strong for quadrature")
        # The end may be rounded, and then nothing nearer than its error can be looked at.
        if end and abs(gap) < abs(end) * context.eps * 4 and end != context.nint(end):
            return context.zero
        with context.extraprec(int(3 * u)):
            return panel.function(end + gap) * abs(gap)

    return _mapped(precision, squeezed)


def _mapped(precision: Precision, function: Function) -> list[_Panel]:
    one = precision.context.one
    if (reach := _reach(precision, function, one)) is None:
        raise NoValueError("an integrand does not die away quickly enough")
    points = [0 * one, *(one * 3**at for at in range(1, 10) if 3**at < reach), reach]
    return [_panel(precision, function, left, right) for left, right in pairwise(points)]


def _reach(precision: Precision, function: Function, scale: Real) -> Real | None:
    """How far a function of s > 0 goes before it is negligible, if it does so soon."""
    distance, largest = scale * precision.context.mpf("0.53"), 0
    for _ in range(_LONGEST_MARCH):
        distance *= 2
        precision.spend(1)
        size = abs(function(distance))
        floor = largest * precision.epsilon / 64
        if size <= floor and abs(function(distance * 1.13)) <= floor:
            near = distance / 2
            for _ in range(3):
                middle = (near + distance) / 2
                near, distance = (
                    (near, middle) if abs(function(middle)) <= floor else (middle, distance)
                )
            return distance
        largest = max(largest, size)
    return None


def _panel(
    precision: Precision,
    function: Function,
    low: Real,
    high: Real,
    *,
    short: bool = False,
    parent: _Panel | None = None,
) -> _Panel:
    context = precision.context
    centre, radius = (low + high) / 2, (high - low) / 2
    if not any(function(centre + radius * share) for share in (-0.97, 0.31, 0.97)):
        return _Panel(function, low, high, context.zero, context.zero, context.zero)
    bits = 32 * (precision.digits // 9 + 2)
    pairs = 4 * (precision.digits // (8 if short else 5) + 1)
    precision.spend(2 * pairs)
    nodes, weights, even_test, odd_test = (
        [context.make_mpf(part) for part in column] for column in _rule(pairs, bits)
    )
    above = [function(centre + offset) for offset in (radius * node for node in nodes)]
    below = [function(centre - offset) for offset in (radius * node for node in nodes)]
    samples = above + below
    value = context.fdot(weights * 2, samples) * radius
    mass = context.fdot(weights * 2, map(abs, samples)) * radius
    if not context.isfinite(mass):
        raise NoValueError("an integrand is not finite")
    # The rule's error sits at twice the degree of the last Legendre coefficients that it can see,
    # so it is about their square, and less for a bell, whose coefficients fall ever faster.
    last = abs(context.fdot(even_test * 2, samples))
    last += abs(context.fdot(odd_test, above) - context.fdot(odd_test, below))
    share = last * radius / mass if mass else context.zero
    error = mass * share**2 * context.cbrt(share)
    rough = parent.rough + 1 if parent and error * 2**20 > parent.error else 0
    return _Panel(function, low, high, value, mass, error, rough)


@lru_cache(maxsize=16)
def _rule(pairs: int, bits: int) -> list[list[tuple[int, int, int, int]]]:
    """The positive nodes, their weights, and the weights of the last two Legendre coefficients.

    Computed in fixed point, and given as mpmath's raw numbers, which belong to no context.
    """
    degree, one = 2 * pairs, 1 << bits
    rows = []
    for index in range(pairs):
        x = int(math.cos(math.pi * (index + 0.75) / (degree + 0.5)) * 2**53) << (bits - 53)
        for _ in range(bits.bit_length()):
            older, old, new = 0, one, x
            for n in range(2, degree + 1):
                older, old = old, new
                new = ((2 * n - 1) * (x * old >> bits) - (n - 1) * older) // n
            gap = one - (x * x >> bits)
            slope = (degree * (old - (x * new >> bits)) << bits) // gap
            x -= (new << bits) // slope
        weight = (2 << 4 * bits) // (gap * slope * slope)
        rows.append((x, weight, weight * older >> bits, weight * old >> bits))
    return [[from_man_exp(part, -bits) for part in column] for column in zip(*rows, strict=True)]
