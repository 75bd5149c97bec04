"""Find a floating-point point that meets some equations and conditions.

The equations are put in triangular order as far as they allow, and each is solved for a letter
that it brings. If one brings none, all letters move, by the Gauss-Newton method. Positive values
are preferred.
"""

import math
import zlib
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import lru_cache

from stepcheck.infer.inversion import roots
from stepcheck.infer.problem import gap
from stepcheck.infer.rough import NO_VALUE, Values, holds, measured
from stepcheck.terms import (
    Member,
    Relation,
    Symbol,
    Term,
    by_name,
    free_symbols,
    is_equation,
    remembered,
    symbols_of,
)

_STARTS = 12
_POSITIVE_STARTS = 3
_MOST_PIVOTS = 4
_NOISE = 1e-11


class Points:
    """Remembers the point of each list of equations, so that a longer list starts from it."""

    def __init__(self) -> None:
        self._known: dict[tuple[int, tuple[Term, ...], frozenset[str]], Values | None] = {}
        self._moved: dict[tuple[int, tuple[Term, ...], frozenset[str]], list[Values]] = {}

    def find(
        self, statements: Sequence[Term], letters: Iterable[Symbol], seed: int
    ) -> Values | None:
        """A point that also gives the `letters` values, or None if none was found."""
        equations, coupled = _triangular([each for each in statements if is_equation(each)])
        conditions = [each for each in statements if not is_equation(each)]
        whole = frozenset(
            each.element.name
            for each in conditions
            if isinstance(each, Member)
            and each.domain == "integers"
            and isinstance(each.element, Symbol)
        )
        solved, others = symbols_of(equations), symbols_of(conditions).union(letters)
        best = None
        for start in range(seed * _STARTS, (seed + 1) * _STARTS):
            if (point := self._point(equations, coupled, start, whole)) is None:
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
        self, equations: tuple[Relation, ...], coupled: int, start: int, whole: frozenset[str]
    ) -> Values | None:
        point: Values | None = {}
        count = 0
        while point is not None and count < len(equations):
            key = start, equations[: (count := count + 1)], whole
            if key not in self._known:
                self._known[key] = _extended(point, equations[count - 1], start, whole)
            if (point := self._known[key]) is None:
                count = coupled if count <= coupled else len(equations)
                point = self._by_newton(equations[:count], start, whole)
        return point

    def _by_newton(
        self, equations: tuple[Relation, ...], start: int, whole: frozenset[str]
    ) -> Values | None:
        from stepcheck.infer.newton import solutions  # NumPy is slow to import, and seldom needed

        batch, at = divmod(start, 2 * _STARTS)
        if (key := (batch, equations, whole)) not in self._moved:
            names = [letter.name for letter in by_name(symbols_of(equations))]
            numbers = range(start - at, start - at + 2 * _STARTS)
            starts = [{name: _drawn(name, number, whole) for name in names} for number in numbers]
            zeros = list(map(gap, equations))
            self._moved[key] = solutions(zeros, starts, whole) if names else list(starts)
        return point if _meets(equations, point := self._moved[key][at]) else None


def _triangular(equations: list[Relation]) -> tuple[tuple[Relation, ...], int]:
    """Those with a letter of their own go last. The number is that of the others."""
    uses = Counter(letter for each in equations for letter in free_symbols(each))
    last: list[Relation] = []
    while own := [e for e in equations if any(uses[letter] == 1 for letter in free_symbols(e))]:
        last.insert(0, own[-1])
        uses.subtract(free_symbols(own[-1]))
        equations.remove(own[-1])
    return (*equations, *last), len(equations)


@lru_cache(maxsize=8192)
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


def _extended(earlier: Values, last: Relation, start: int, whole: frozenset[str]) -> Values | None:
    fresh = [letter for letter in by_name(free_symbols(last)) if letter.name not in earlier]
    values = {**earlier, **{x.name: _drawn(x.name, start, whole) for x in fresh}}
    if _meets((last,), values):
        return values
    best = None
    pivots = sorted((x for x in fresh if x.name not in whole), key=lambda x: x != last.left)
    for letter in pivots[:_MOST_PIVOTS]:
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
                    # A vanishing factor meets the equation whatever the rest of it is.
                    best = point if best is None or (value and 0 in best.values()) else best
    return best
