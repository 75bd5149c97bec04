"""Where in a failing equation a slip could be.

Each part in turn is changed in the ways that undo most slips (a sign, a small factor, a letter too
many or too few, a wrong power), all at once as a vector of floats. That costs a hundredth of
trying edits one by one, and most equations that fail have no such part.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from stepcheck import terms
from stepcheck.documents.following.question import Suspects
from stepcheck.infer import Values, measured
from stepcheck.infer.newton import Floats, combined
from stepcheck.terms import Number, Relation, Span, Term, children

_RATIOS = [-1, math.pi, *(n / d for n in (1, 2, 3, 4, 6) for d in (1, 2, 3, 4, 6) if n != d)]
_FACTORS = np.array([*_RATIOS, 1 / math.pi, 8, 1 / 8, 10, 1 / 10])
_SHIFTS = np.array([1.0, -1.0, 2.0, -2.0])
_POWERS = np.array([0.0, -1.0, 2.0, 0.5, 3.0])
_TOLERANCE = 1e-8
_SECANT_STEPS = 7
_MOST_LETTERS = 40
_WAYS_WITH_LETTERS = 5
_SWAPS = {"sin": np.cos, "cos": np.sin, "sinh": np.cosh, "cosh": np.sinh}


def suspect_parts(equation: Term, points: Sequence[Values]) -> Suspects:
    assert isinstance(equation, Relation)
    with np.errstate(all="ignore"):
        return _Scan(equation, points).run()


class _Scan:
    """Arrays have a row for each point, and a column for each change."""

    def __init__(self, equation: Relation, points: Sequence[Values]) -> None:
        self.points = points
        self.gap = equation.left - equation.right
        self.values: dict[int, Floats] = {}
        self.spans: dict[int, frozenset[Span]] = {}
        self.nodes: dict[Span, Term] = {}
        self.summands: set[int] = set()
        self._note(equation.left)
        self._note(equation.right)
        self._note(self.gap)
        self.summands -= {id(equation.left)}
        names = sorted(points[0], key=lambda name: ("|" in name, len(name), name))[:_MOST_LETTERS]
        self.names = names
        self.letters = np.array([[point.get(name, 1.0) for name in names] for point in points])
        self.sizes = np.array([[measured(self.gap, point)[1]] for point in points])

    def run(self) -> Suspects:
        found = Suspects(set(), {}, set())
        for span, node in self.nodes.items():
            if isinstance(node, Number) and (value := self._solved(span, node)) is not None:
                found.numbers[span] = value
                found.spans.add(span)
            closing = np.flatnonzero(self._closes(self._changed(self.gap, span, self._variants)))
            if closing.size:
                found.spans.add(span)
                lettered = closing[closing < _WAYS_WITH_LETTERS * len(self.names)]
                found.letters.update(self.names[at % len(self.names)] for at in lettered)
        return found

    def _closes(self, gaps: Floats) -> NDArray[np.bool_]:
        return np.asarray((abs(gaps) <= _TOLERANCE * self.sizes).all(axis=0))

    def _note(self, node: Term) -> None:
        if id(node) in self.values:
            return
        parts = children(node)
        for part in parts:
            self._note(part)
        if isinstance(node, terms.Add):
            self.summands.update(map(id, parts))
        if parts:
            self.values[id(node)] = combined(node, [self.values[id(part)] for part in parts])
        else:
            self.values[id(node)] = np.array([[measured(node, point)[0]] for point in self.points])
        own = frozenset((node.span,) if node.span else ())
        self.spans[id(node)] = own.union(*(self.spans[id(part)] for part in parts))
        if node.span:
            self.nodes[node.span] = node

    def _changed(self, node: Term, span: Span, change: Callable[[Term], Floats]) -> Floats:
        """The value with each copy of the part at `span` changed."""
        if node.span == span:
            return change(node)
        if span not in self.spans[id(node)]:
            return self.values[id(node)]
        return combined(node, [self._changed(part, span, change) for part in children(node)])

    def _variants(self, node: Term) -> Floats:
        value, letters = self.values[id(node)], self.letters
        parts = children(node)
        first, last = (self.values[id(parts[at])] if parts else value for at in (0, -1))
        swapped = _SWAPS.get(getattr(node, "name", ""), np.log)(first)
        instead = letters * (math.nan if parts else 1)  # only for a letter or a number
        lettered = (value * letters, value / letters, value + letters, value - letters, instead)
        numbered = (value * _FACTORS, value**_POWERS, value + _SHIFTS, 1 - value)
        dropped = value * (id(node) not in self.summands)
        return np.hstack((*lettered, *numbered, dropped, first, last, np.log(value), swapped))

    def _solved(self, span: Span, number: Number) -> Fraction | None:
        """The secant method, for the value that a number should have."""
        old = self.values[id(number)]
        new = old * 1.1 + 0.1
        before = self.values[id(self.gap)]
        for _ in range(_SECANT_STEPS):
            after = self._changed(self.gap, span, lambda _, tried=new: tried)  # type: ignore[misc]
            if self._closes(after * 1e3).any() or not np.isfinite(after).all():
                break
            step = np.where(after == before, 0, after * (new - old) / (after - before))
            old, new, before = new, new - step, after
        value = float(new[0, 0])
        if not 0 < value < 1e12:
            return None
        rounded = Fraction(round(value * 10 ** (number.places or 0)), 10 ** (number.places or 0))
        gaps = self._changed(self.gap, span, lambda _: np.full_like(new, float(rounded)))
        return rounded if self._closes(gaps).any() else None
