"""Find a floating-point point that meets some equations and conditions.

An equation that brings a new letter is solved for it, and leaves the point of the earlier ones as
it is. Otherwise all letters move, by the Gauss-Newton method. Positive values are preferred.
"""

import math
import zlib
from collections.abc import Iterable, Sequence
from contextlib import suppress

from stepcheck.infer.inversion import roots
from stepcheck.infer.problem import by_name, gap, is_equation, symbols_of
from stepcheck.infer.rough import NO_VALUE, Values, holds, measured
from stepcheck.terms import Member, Relation, Symbol, Term, free_symbols, remembered

_STARTS = 12
_POSITIVE_STARTS = 3
_NEWTON_STEPS = 30
_HALVINGS = 8
_NUDGE = 1e-7
_NOISE = 1e-11
_CONVERGED = 1e-13


class Points:
    """Remembers the point of each list of equations, so that a longer list starts from it."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, tuple[Term, ...], frozenset[str]], Values | None] = {}

    def find(
        self, statements: Sequence[Term], letters: Iterable[Symbol], seed: int
    ) -> Values | None:
        """A point that also gives the `letters` values, or None if none was found."""
        equations = tuple(each for each in statements if is_equation(each))
        conditions = [each for each in statements if not is_equation(each)]
        whole = frozenset(
            each.element.name
            for each in conditions
            if isinstance(each, Member)
            and each.domain == "integers"
            and isinstance(each.element, Symbol)
        )
        solved, others = symbols_of(equations), symbols_of(conditions).union(letters)
        best, failures = None, 0
        for start in range(seed * _STARTS, (seed + 1) * _STARTS):
            if (point := self._point(equations, start, whole)) is None:
                if (failures := failures + 1) == 4 and best is None:
                    return None
                continue
            for attempt in range(_STARTS if others - solved else 1):
                drawn = {x.name: _drawn(x.name, start + attempt, whole) for x in others - solved}
                if _meets(conditions, values := {**drawn, **point}):
                    if best is None or _negatives(values) < _negatives(best):
                        best = values
                    break
            if best is not None and (not _negatives(best) or start % _STARTS >= _POSITIVE_STARTS):
                break
        return best

    def _point(
        self, equations: tuple[Relation, ...], start: int, whole: frozenset[str]
    ) -> Values | None:
        if not equations:
            return {}
        key = start, equations, whole
        if key not in self._known:
            earlier = self._point(equations[:-1], start, whole)
            self._known[key] = _extended(earlier or {}, equations, start, whole, earlier is None)
        return self._known[key]


def _drawn(name: str, start: int, whole: frozenset[str]) -> float:
    """Early starts lie between 0 and 1, as rates and shares do. Later ones range further."""
    share = zlib.crc32(f"{start * 7919} {name} {name * (start % 5)}".encode()) * 0.618034 % 1
    if name in whole:
        return float(2 + int(share * 7))
    stage = start % _STARTS
    if stage < 2:
        return 0.15 + 0.75 * share
    size = math.exp(3 * share - 1.5)
    return -size if stage >= _STARTS - 4 and int(share * 1000) % 2 else size


def _negatives(values: Values) -> int:
    return sum(value < 0 for value in values.values())


def _meets(statements: Iterable[Term], values: Values) -> bool:
    try:
        return all(holds(statement, values) for statement in statements)
    except NO_VALUE:
        return False


@remembered
def _solutions(equation: Term) -> dict[Symbol, tuple[Term, ...]]:
    """Filled in as letters are asked for."""
    return {}


def _extended(
    earlier: Values, equations: tuple[Relation, ...], start: int, whole: frozenset[str], anew: bool
) -> Values | None:
    last = equations[-1]
    letters = by_name(symbols_of(equations) if anew else free_symbols(last))
    fresh = [letter for letter in letters if letter.name not in earlier]
    values = {**earlier, **{x.name: _drawn(x.name, start, whole) for x in fresh}}
    if not anew:
        if _meets((last,), values):
            return values
        best = None
        for letter in sorted(
            (x for x in fresh if x.name not in whole), key=lambda x: x != last.left
        ):
            known = _solutions(last)
            if letter not in known:
                known[letter] = found.values if (found := roots(gap(last), letter)) else ()
            for solution in known[letter]:
                with suppress(*NO_VALUE):
                    value, size = measured(solution, values)
                    point = {**values, letter.name: value if abs(value) > _NOISE * size else 0.0}
                    if holds(last, point):
                        if point[letter.name] > 0:
                            return point
                        best = best or point
        if best:
            return best
    return _newton(equations, values, [name for name in values if name not in whole])


def _newton(equations: Sequence[Relation], start: Values, names: list[str]) -> Values | None:
    import numpy as np  # slow to import, and seldom needed

    zeros = [gap(equation) for equation in equations]
    columns = {name: at for at, name in enumerate(names)}
    moving = [[x.name for x in free_symbols(zero) if x.name in columns] for zero in zeros]
    values = dict(start)
    try:
        for _ in range(_NEWTON_STEPS if names else 0):
            found = [measured(zero, values) for zero in zeros]
            if all(abs(value) <= _CONVERGED * size for value, size in found):
                break
            sizes = [size or 1.0 for _, size in found]
            errors = [value / size for (value, _), size in zip(found, sizes, strict=True)]
            # Steps are measured against each letter's size, so that small letters keep their signs.
            scales = [abs(values[name]) + 0.01 for name in names]
            slopes = np.zeros((len(zeros), len(names)))
            for row, zero in enumerate(zeros):
                for name in moving[row]:
                    kept = values[name]
                    values[name] += _NUDGE * scales[columns[name]]
                    change = measured(zero, values)[0] - found[row][0]
                    slopes[row, columns[name]], values[name] = change / _NUDGE / sizes[row], kept
            if not np.isfinite(slopes).all() or not np.isfinite(errors).all():
                return None
            step = np.linalg.lstsq(slopes, errors, rcond=1e-6)[0] * scales
            if (
                moved := _damped(
                    zeros, sizes, values, dict(zip(names, step.tolist(), strict=True)), errors
                )
            ) is None:
                break
            values = moved
    except (*NO_VALUE, np.linalg.LinAlgError):
        return None
    rounded = {name: value if abs(value) > _NOISE else 0.0 for name, value in values.items()}
    return next((each for each in (rounded, values) if _meets(equations, each)), None)


def _damped(
    zeros: Sequence[Term], sizes: Sequence[float], values: Values, step: Values, errors: list[float]
) -> dict[str, float] | None:
    for halvings in range(_HALVINGS):
        moved = {name: value - step.get(name, 0) / 2**halvings for name, value in values.items()}
        moved = {
            name: 0.0 if abs(value) < 1e-6 * abs(values[name]) else value
            for name, value in moved.items()
        }
        with suppress(*NO_VALUE):
            new = [measured(zero, moved)[0] / size for zero, size in zip(zeros, sizes, strict=True)]
            is_tame = all(
                abs(value) < 1e4 * (1 + abs(values[name])) for name, value in moved.items()
            )
            if is_tame and math.hypot(*new) < (1 - 0.1 / 2**halvings) * math.hypot(*errors):
                return moved
    return None
