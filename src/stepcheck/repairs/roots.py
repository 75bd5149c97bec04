"""Roots of a function of one number, at every point and from several starts at once."""

from collections.abc import Callable

import numpy as np

from stepcheck.repairs.schemes import Values

_STEPS = 12
_PATIENCE = 5


def find_roots(gap: Callable[[Values], Values], starts: Values) -> tuple[Values, Values]:
    """The roots and their errors by start and point, nan where none was reached.

    Each step solves the rational function through the last three trials, so a subterm that enters
    as `(a x + b) / (c x + d)` is found in one step.
    """
    trials = [starts, starts * 1.1, starts * 0.93]
    estimates = list(gap(np.concatenate(trials)).reshape(3, *starts.shape[:2], -1))
    gaps = [values[..., :1] for values in estimates]
    slope = abs((gaps[1] - gaps[0]) / (trials[1] - trials[0]))
    height = abs(gaps[0]) + abs(gaps[1])
    for step in range(_STEPS):
        (x0, x1, x2), (y0, y1, y2) = trials[-3:], gaps[-3:]
        near, far = (y2 - y1) / (x2 - x1), (y2 - y0) / (x2 - x0)
        move = y2 * (y0 - y1) / (near * y0 - far * y1)
        moving = (abs(y2) > 1e-13 * height) & (abs(move) > 1e-12 * abs(x2)) & (abs(move) < 1e30)
        if not moving.any() or (step >= _PATIENCE and not (abs(y2) < 1e-3 * height)[moving].any()):
            break
        slope = np.where(moving, abs(near), slope)
        trials.append(np.where(moving, x2 - move, x2))
        estimates.append(gap(trials[-1]))
        gaps.append(estimates[-1][..., :1])
    root, rest = trials[-1], abs(gaps[-1])
    error = (rest + abs(estimates[-1][..., -1:] - gaps[-1]) + 1e-14 * height) / slope
    reached = (rest <= 1e-7 * height) & (error < 1e-2 * abs(root))
    return np.where(reached, root, np.nan)[..., 0], error[..., 0]
