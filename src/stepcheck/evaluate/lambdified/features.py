"""Where an integrand has its kinks and its peaks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from stepcheck.evaluate.lambdified.precision import Precision, Real

_GRID = 24
# What a formula raises where it has no real value.
FAILURES = (ArithmeticError, ValueError, TypeError)


@dataclass(frozen=True)
class Peak:
    """A factor like exp(-(x - centre)^2 / 2 width^2)."""

    centre: Real
    width: Real


def bell_of(
    precision: Precision, exponent: Callable[[Real], Real], low: Real, high: Real
) -> Peak | None:
    """The top of a concave exponent, by Newton's method. It may lie outside the range."""
    context = precision.context
    finite = [end for end in (low, high) if context.isfinite(end)]
    width = (high - low) / 4 if len(finite) == 2 else context.one
    x = low + 1.7 * width if context.isfinite(low) else high - width if finite else width / 3
    for _ in range(40):
        step = min(width, x - low, high - x) / 16
        try:
            before, here, after = exponent(x - step), exponent(x), exponent(x + step)
        except FAILURES:
            return None
        bend = 2 * here - before - after
        if not context.isfinite(bend) or bend <= (abs(here) + abs(after)) * context.eps * 2**16:
            return None
        width, move = step / context.sqrt(bend), step * (after - before) / (2 * bend)
        if abs(move) < width / 8 or not low < x + move < high:
            return Peak(x + move, width)
        x += move
    return None


def zeros(
    precision: Precision, edge: Callable[[Real], Real], low: Real, high: Real, bells: Sequence[Peak]
) -> list[Real]:
    """Where the function changes sign, between the points of a grid."""
    context = precision.context
    if context.isfinite(high - low):
        grid = [low + (high - low) * at / _GRID for at in range(_GRID + 1)]
    else:
        anchor = low if context.isfinite(low) else high if context.isfinite(high) else context.zero
        grid = [anchor + sign * 4**at for sign in (1, -1) for at in range(-1, 10)] + [anchor]
    grid += [bell.centre + at * bell.width for bell in bells for at in (-16, -4, 0, 4, 16)]
    samples = []
    for x in sorted({x for x in grid if low <= x <= high}):
        try:
            samples.append((x, edge(x)))
        except FAILURES:
            continue
    found = [x for x, y in samples if not y]
    for (left, before), (right, after) in pairwise(samples):
        if before * after < 0:
            found.append(_zero(precision, edge, left, before, right, after))
    return found


def _zero(
    precision: Precision,
    edge: Callable[[Real], Real],
    left: Real,
    before: Real,
    right: Real,
    after: Real,
) -> Real:
    """Ridders' method, which is exact for lines and quick for exponentials."""
    context, previous = precision.context, left
    for _ in range(context.prec):
        middle = (left + right) / 2
        here = edge(middle)
        lean = (
            here / context.sqrt(here**2 - before * after) if context.isfinite(before * after) else 0
        )
        x = middle + (middle - left) * lean * context.sign(before)
        y, still = edge(x), abs(x - previous) <= abs(x) * context.eps * 2**8
        if not y or (still and abs(y) * 2**30 < abs(before - after)):
            return x
        points = sorted([(left, before), (middle, here), (x, y), (right, after)])
        (left, before), (right, after) = next(p for p in pairwise(points) if p[0][1] * p[1][1] <= 0)
        previous = x
    return x
