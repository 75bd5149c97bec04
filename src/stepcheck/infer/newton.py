"""The damped Gauss-Newton method, from many starts at once.

The starts, the nudges for the Jacobian and the step lengths are axes of one array, so a system
that has no solution costs little more than one that has.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from stepcheck import terms
from stepcheck.infer.rough import NO_VALUE, Values, measured
from stepcheck.terms import Symbol, Term, children, free_symbols

Floats: TypeAlias = NDArray[np.float64]

_STEPS = 20
_HOPEFUL_STEPS = 7  # after which a start must be gaining fast
_ENOUGH = 3  # converged starts in each half
_LENGTHS = np.array([1.0, 0.5, 0.2, 0.05])
_NUDGE = 1e-7
_NOISE = 1e-11
_CONVERGED = 1e-14
_VECTORISED: Mapping[str, Callable[..., Floats]] = {
    **{name: getattr(np, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "abs", "log")},
    **{name: getattr(np, name) for name in ("sinh", "cosh", "tanh")},
    "ln": np.log,
}
_LARGEST_ARGUMENT = 1e3  # of a function that is computed value by value


def combined(node: Term, parts: Sequence[Floats]) -> Floats:
    """The values of a plain node, from those of its children. Where it has none, NaN."""
    kind = type(node)
    if kind is terms.Multiply:
        return reduce(np.multiply, parts)
    if kind is terms.Add:
        return reduce(np.add, parts)
    if kind is terms.Negate:
        return -parts[0]
    if kind is terms.Divide:
        return parts[0] / parts[1]
    if kind is terms.Power:
        return parts[0] ** parts[1]
    if not isinstance(node, terms.Call):
        return np.full(1, np.nan)
    if node.name in _VECTORISED and len(parts) == 1:
        return _VECTORISED[node.name](parts[0])
    if node.name in ("max", "min"):
        return reduce(np.maximum if node.name == "max" else np.minimum, parts)
    return np.asarray(np.vectorize(lambda *inputs: _called(node.name, inputs))(*parts))


def _called(name: str, inputs: Sequence[float]) -> float:
    letters = {str(at): float(value) for at, value in enumerate(inputs)}
    with suppress(*NO_VALUE):
        if all(abs(value) < _LARGEST_ARGUMENT for value in inputs):
            return measured(terms.Call(name, tuple(map(Symbol, letters))), letters)[0]
    return np.nan


def _values(term: Term, known: dict[Term, Floats]) -> Floats:
    if (found := known.get(term)) is None:
        if free_symbols(term):
            found = combined(term, [_values(part, known) for part in children(term)])
        else:
            found = np.full(1, np.nan)
            with suppress(*NO_VALUE):
                found = np.full(1, measured(term, {})[0])
        known[term] = found
    return found


def solutions(
    zeros: Sequence[Term], starts: Sequence[Values], fixed: frozenset[str]
) -> list[Values]:
    """Where each start ends up. The caller must check that it is a solution."""
    names = list(starts[0])
    points = np.array([[start[name] for name in names] for start in starts])
    moving = np.array([name not in fixed for name in names])

    def errors(trials: Floats) -> Floats:
        known: dict[Term, Floats] = {Symbol(n): trials[..., at] for at, n in enumerate(names)}
        found = (np.broadcast_to(_values(zero, known), trials.shape[:-1]) for zero in zeros)
        return np.stack(list(found), axis=-1)

    live, done = np.arange(len(starts)), np.zeros(len(starts), dtype=bool)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        for count in range(_STEPS):
            points[live], error, gain = _step(errors, points[live], moving)
            done[live] = error < _CONVERGED
            live = live[~done[live] & (gain < (0.97 if count < _HOPEFUL_STEPS else 0.45))]
            if not live.size or min(map(np.sum, np.array_split(done, 2))) >= _ENOUGH:
                break
    points[abs(points) < _NOISE] = 0.0
    return [dict(zip(names, row, strict=True)) for row in points.tolist()]


def _step(
    errors: Callable[[Floats], Floats], points: Floats, moving: NDArray[np.bool_]
) -> tuple[Floats, Floats, Floats]:
    """Better points, their errors, and those as shares of the errors before."""
    # Steps are measured against each letter's size, so that small letters keep their signs.
    scales = (abs(points) + 0.01) * moving
    nudges = np.eye(points.shape[1] + 1, points.shape[1], k=-1) * _NUDGE
    found = errors(points[:, None] + nudges * scales[:, None])
    slopes = (found[:, 1:] - found[:, :1]).transpose(0, 2, 1) / _NUDGE
    sizes = np.linalg.norm(slopes, axis=2) + 1e-9
    gaps, slopes = found[:, 0] / sizes, np.nan_to_num(slopes / sizes[..., None], posinf=0, neginf=0)
    normal = slopes @ slopes.transpose(0, 2, 1) + 1e-10 * np.eye(gaps.shape[1])
    weights = np.linalg.solve(normal, np.nan_to_num(gaps, posinf=0, neginf=0)[..., None])
    steps = (slopes * weights).sum(axis=1)
    steps *= scales / np.maximum(1, abs(steps).max(axis=1, keepdims=True) / 20)
    trials = points[:, None] - _LENGTHS[:, None] * steps[:, None]
    after = np.nan_to_num(np.linalg.norm(errors(trials) / sizes[:, None], axis=2), nan=np.inf)
    rows, best = np.arange(len(points)), after.argmin(axis=1)
    gains = after[rows, best] / np.linalg.norm(gaps, axis=1)
    return np.where(gains[:, None] < 1, trials[rows, best], points), after[rows, best], gains
