"""Fixed numerical rules for integrals, limits and derivatives, in floating point.

A rule lays its abscissae along a new first axis, and reduces the values there to a fine and a
coarse estimate on the last axis. Their distance is the only measure of error.
"""

from functools import cache
from math import erfc, factorial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Values: TypeAlias = Any  # an array that broadcasts against (..., trial, point, estimate)

NAN = np.float64("nan")
HIGHEST_ORDER = 6
_STENCIL = np.arange(-4.0, 5.0)
# Even, so that the partial sums of an alternating series are smooth along it.
LADDER = 2 ** np.arange(1, 11)


class Quadrature(NamedTuple):
    abscissae: Values
    weights: Values
    remote: Values  # where an overflow or a rounding onto the end point is to be expected


def along_new_axis(row: Values, dimensions: int) -> Values:
    return row.reshape((-1,) + (1,) * dimensions)


def paired(fine: Values, coarse: Values) -> Values:
    """From two arrays of one shape."""
    return np.concatenate((fine[..., :1], coarse[..., -1:]), axis=-1)


def quadrature(lower: Values, upper: Values, dimensions: int, density: int) -> Quadrature:
    """The double-exponential rule that suits the range, with `density` nodes a unit."""
    open_below, open_above = np.isinf(lower).all(), np.isinf(upper).all()
    nodes, weights, remote = _standard(int(open_below) + int(open_above), dimensions, density)
    if open_below and open_above:
        return Quadrature(nodes, (np.sign(upper) - np.sign(lower)) / 2 * weights, remote)
    if open_below:
        return Quadrature(upper + np.sign(lower) * nodes, -np.sign(lower) * weights, remote)
    if open_above:
        return Quadrature(lower + np.sign(upper) * nodes, np.sign(upper) * weights, remote)
    width = upper - lower
    return Quadrature(np.where(nodes > 0, lower, upper) + width * nodes, width * weights, remote)


@cache
def _standard(infinite_ends: int, dimensions: int, density: int) -> Quadrature:
    """On a finite range, a node is its signed distance from the nearer end."""
    steps = along_new_axis(np.arange(-3.5 * density, 3.5 * density + 1) / density, dimensions)
    inner, slope = np.pi / 2 * np.sinh(steps), np.pi / 2 * np.cosh(steps) / density
    if infinite_ends == 2:
        return Quadrature(np.sinh(inner), np.cosh(inner) * slope, abs(inner) > 4)
    if infinite_ends == 1:
        return Quadrature(np.exp(inner), np.exp(inner) * slope, (inner > 3) | (inner < -15))
    share = 1 / (1 + np.exp(2 * abs(inner)))
    weights = slope / np.cosh(inner) ** 2 / 2
    return Quadrature(np.where(steps < 0, share, -share), weights, share < 1e-7)


def integrate(rule: Quadrature, values: Values) -> Values:
    parts = values * rule.weights
    fine = parts.sum(axis=0)
    # What the ends still contribute is error too: it gives a divergent integral away.
    ends = abs(parts[0]) + abs(parts[-1])
    if not np.isfinite(fine).all():
        lost = rule.remote & ~np.isfinite(parts)
        parts = np.where(lost, 0.0, parts)
        beside = np.roll(lost, 1, axis=0) | np.roll(lost, -1, axis=0)
        fine = parts.sum(axis=0)
        ends = abs(parts[0]) + abs(parts[-1]) + (abs(parts) * beside).sum(axis=0)
    return paired(fine, 2 * parts[::2].sum(axis=0) + 10 * ends)


@cache
def windows() -> tuple[Values, Values]:
    """Abscissae from 1 on, and weights that fade out smoothly at ever greater distances.

    Under such a window an oscillating tail cancels, and a steady one can be extrapolated.
    """
    nodes, weights = np.polynomial.legendre.leggauss(12)
    starts = np.arange(1.0, 385.0, 2.0)[:, None]
    abscissae, weights = (starts + 1 + nodes).ravel(), np.tile(weights, len(starts))
    fade = np.vectorize(erfc)((abscissae / (6 * 2.0 ** np.arange(6))[:, None] - 1) * 5) / 2
    return abscissae, fade * weights


def without_dropouts(values: Values, first: int) -> Values:
    """An exact zero after a sizeable value comes of an overflow or of cancellation."""
    dropped = np.zeros(values.shape, dtype=bool)
    dropped[first:] = (values[first:] == 0) & (abs(values[first - 1 : -1]) > 1e-20)
    dropped &= np.logical_and.accumulate((values == 0)[::-1] | np.isnan(values)[::-1], axis=0)[::-1]
    return np.where(np.logical_or.accumulate(dropped, axis=0), np.nan, values)


def extrapolate(sequence: Values) -> Values:
    """The limit along the first axis, by repeated Aitken steps: the entry that settled best."""
    estimates, errors = [], []
    for _ in range(4):
        if len(sequence) < 3:
            break
        steps = sequence[1:] - sequence[:-1]
        last, before = abs(steps[1:]), abs(steps[:-1])
        noise = 1e-13 * abs(sequence[2:])
        estimates.append(sequence[2:])
        following = np.concatenate([last[1:], last[-1:]])
        errors.append(np.fmax(np.maximum(last, before / 8), following))
        shrinks = last < 0.95 * before
        leap = np.where(shrinks, steps[1:] ** 2 / (steps[:-1] - steps[1:]), np.nan)
        sequence = sequence[2:] + np.where(last <= noise, 0.0, leap)
    estimate, error = np.concatenate(estimates), np.concatenate(errors)
    error = np.where(np.isfinite(error), error, np.inf)
    best = error.argmin(axis=0)[None]
    value = np.take_along_axis(estimate, best, axis=0)[0]
    spread = np.take_along_axis(error, best, axis=0)[0]
    runaway = _runs_away(estimates[0])
    value = np.where(runaway, np.sign(estimates[0][1]) * np.inf, value)
    return paired(value, np.where(runaway, value, value + spread))


def stencil(centre: Values, order: int, dimensions: int) -> tuple[Values, Values]:
    """The abscissae for a derivative, and their spacing."""
    spacing = 0.003 * order * np.clip(abs(centre), 0.2, 1.0)
    return centre + spacing * along_new_axis(_STENCIL, dimensions), spacing


def derivative(values: Values, order: int, spacing: Values) -> Values:
    weights, flat = _weights(order), values.reshape(len(_STENCIL), -1)
    fine, coarse = (weights @ flat).reshape(2, *values.shape[1:])
    noise = 3e-15 * abs(weights[0]).sum() * abs(values[0])
    return paired(fine, coarse + noise) / spacing**order


def _runs_away(sequence: Values) -> Values:
    """Whether every step that can be computed is in one direction and no shorter than the last."""
    steps = sequence[1:] - sequence[:-1]
    growth = steps[1:] / steps[:-1]
    known = np.isfinite(growth)
    return known[0] & ((growth > 0.97) | ~known).all(axis=0)


@cache
def _weights(order: int) -> Values:
    """For all of the stencil, and for all but its ends."""
    rows = []
    for margin in (0, 1):
        offsets = _STENCIL[margin : len(_STENCIL) - margin]
        moments = factorial(order) * (np.arange(len(offsets)) == order)
        rows.append(np.pad(np.linalg.solve(np.vander(offsets, increasing=True).T, moments), margin))
    return np.array(rows)
