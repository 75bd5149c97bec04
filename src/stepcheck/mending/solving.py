"""Solve for the value that one subterm would need, and recognise it."""

from collections.abc import Callable, Iterator
from fractions import Fraction

import numpy as np

from stepcheck import terms
from stepcheck.mending.fixes import Slip
from stepcheck.mending.floats import HOLE
from stepcheck.mending.recognition import Recogniser, nearest_rational, price
from stepcheck.mending.rules import Values
from stepcheck.mending.screening import Screen
from stepcheck.mending.sites import Candidate, Formula, Site, edit, factors, size
from stepcheck.mending.slips import plus, renumbered, times
from stepcheck.terms import ONE, Number, Term

_STEPS = 12
_STARTS = np.array([1.07, 0.45, 2.3, -0.9])[:, None, None]


class Solver:
    def __init__(self, formula: Formula, screen: Screen, *, numbers_only: bool) -> None:
        self.formula = formula
        self.screen = screen
        self.numbers_only = numbers_only
        self.recogniser = Recogniser(formula, screen)

    def candidates(self, site: Site) -> Iterator[Candidate]:
        node = site.node
        if isinstance(node, Number):
            yield from self._numbers(site, node)
        if self.numbers_only or site.field == "order":
            return
        if site.is_whole_product and not isinstance(node, Number):
            for needed, error in self._solve(site, node * HOLE, 1.0):
                for factor in self.recogniser.recognise(needed, error):
                    if factor != ONE:
                        yield self._scaled(site, factor)
        if site.is_whole_sum and not isinstance(node, Number):
            for needed, error in self._solve(site, node + HOLE, 1.0):
                for term in self.recogniser.recognise(needed, error):
                    yield edit(2.2 + price(term), Slip.MISSING_TERM, site, plus(node, term))
        if isinstance(node, terms.Symbol | terms.Constant) or (size(node) > 1 and not site.bound):
            for needed, error in self._solve(site, HOLE, 1.0):
                for new in self.recogniser.recognise(needed, error):
                    yield edit(2.2 + 0.35 * size(node) + price(new), Slip.SUBTERM, site, new)

    def _numbers(self, site: Site, old: Number) -> Iterator[Candidate]:
        start = float(min(old.value, 1e300)) or 1.0
        for needed, error in self._solve(site, HOLE, start):
            known = needed[np.isfinite(needed)]
            if old.places and np.ptp(known) <= 1e-6 * abs(known[0]):
                yield from _rounded(site, old, float(known[0]))
            value = nearest_rational(needed, error)
            if value is not None and value >= 0 and value.denominator == 1:
                yield renumbered(site, Number(value))
                continue
            for new in self.recogniser.recognise(needed, error):
                yield edit(2.0 + price(new), Slip.NUMBER, site, new)
            if self.numbers_only:
                continue
            if site.is_whole_sum:
                for term in self.recogniser.recognise(needed - start * bool(old.value), error):
                    yield edit(2.2 + price(term), Slip.MISSING_TERM, site, plus(old, term))

    def _scaled(self, site: Site, factor: Term) -> Candidate:
        node, cost = site.node, 1.8 + price(factor)
        if isinstance(factor, terms.Negate):
            scaled = self._scaled(site, factor.operand)
            return edit(cost + 0.5, scaled.kind, site, -scaled.edits[0][1])
        if not isinstance(factor, terms.Divide):
            cost += 0.6 * all(isinstance(factors(one)[0], Number) for one in (node, factor))
            return edit(cost, Slip.MISSING_FACTOR, site, _merged(node, factor))
        top, bottom = factor.numerator, factor.denominator
        if isinstance(node, terms.Divide):
            new = terms.Divide(
                _merged(node.numerator, top), _merged(node.denominator, bottom), span=node.span
            )
            return edit(cost, Slip.MISSING_FACTOR, site, new)
        cost += 0.4 * (site.field in ("numerator", "denominator"))
        quotient = _merged(node, top) / bottom if size(node) < 8 else times(node, factor)
        return edit(cost, Slip.MISSING_FACTOR, site, quotient)

    def _solve(self, site: Site, holed: Term, guess: float) -> list[tuple[Values, Values]]:
        """Each distinct value of the hole, at every point, that makes the two sides equal."""
        screen, floats = self.screen, self.screen.floats
        parts = screen.parts_of(screen.claims_of(self.formula.edited([(site, holed)])))
        part = parts[screen.focus] if len(parts) > screen.focus else None
        if not isinstance(part, terms.Relation):
            return []
        difference = part.left - part.right

        def gap(at: Values) -> Values:
            floats.hole = at
            floats.work += 20
            return floats.value(difference) + 0 * at

        starts = guess * _STARTS[: 2 if site.bound else None] * np.ones((floats.count, 1))
        roots, errors = _roots(gap, starts)
        found: list[tuple[Values, Values]] = []
        for root, error in zip(roots, errors, strict=True):
            known = np.isfinite(root)
            enough = known.sum() >= min(3, max(screen.defined, 1))
            if enough and not any(np.allclose(root[known], r[known], rtol=1e-6) for r, _ in found):
                found.append((root, error))
        return found


def _roots(gap: Callable[[Values], Values], starts: Values) -> tuple[Values, Values]:
    """Iterate on the rational function through the last three trials, exact for a/(b + x) too."""
    xs = [starts, starts * 1.1, starts * 0.93]
    full = [gap(x) for x in xs]
    ys = [values[..., :1] for values in full]
    slope = abs((ys[1] - ys[0]) / (xs[1] - xs[0]))
    height = abs(ys[0])
    settled = np.zeros(starts.shape, dtype=bool)
    for step in range(_STEPS):
        (x0, x1, x2), (y0, y1, y2) = xs[-3:], ys[-3:]
        near, far = (y2 - y1) / (x2 - x1), (y2 - y0) / (x2 - x0)
        move = y2 * (y0 - y1) / (near * y0 - far * y1)
        settled |= (abs(y2) <= 1e-14 * height) | (abs(x2 - x1) <= 1e-12 * abs(x2))
        if (settled | ~np.isfinite(move)).all():
            break
        slope = np.where(settled | ~(abs(x2 - x1) > 1e-7 * abs(x2)), slope, abs(near))
        xs.append(np.where(settled, x2, x2 - move))
        full.append(gap(xs[-1]))
        ys.append(full[-1][..., :1])
        if step == 6 and not (abs(ys[-1]) < 1e-3 * height).any():
            break
    error = (abs(ys[-1]) + abs(full[-1][..., -1:] - ys[-1]) + 1e-14 * height) / slope
    good = (abs(ys[-1]) <= 1e-7 * height) & (slope > 0) & (error < 1e-2 * abs(xs[-1]))
    return np.where(good, xs[-1], np.nan)[..., 0], error[..., 0]


def _rounded(site: Site, old: Number, needed: float) -> Iterator[Candidate]:
    """A printed figure, at its own number of places."""
    scale = 10 ** (old.places or 0)
    for step in (0, -1, 1):
        value = Fraction(round(needed * scale) + step, scale)
        if value >= 0 and value != old.value:
            yield renumbered(site, Number(value, old.places))


def _merged(node: Term, factor: Term) -> Term:
    return node if factor == ONE else times(node, factor)
