"""Solve for the value that one subterm would need, and recognise it."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from stepcheck import terms
from stepcheck.evaluate import approximate
from stepcheck.repairs.fixes import Slip
from stepcheck.repairs.floats import HOLE
from stepcheck.repairs.parts import plus, times
from stepcheck.repairs.recognition import Recogniser, nearest_rational, price, relatives
from stepcheck.repairs.roots import find_roots
from stepcheck.repairs.schemes import Values
from stepcheck.repairs.screening import Screen
from stepcheck.repairs.sites import (
    CandidateEdit,
    EditableFormula,
    Site,
    edit,
    multiplied,
    size,
    summands,
    unsigned,
)
from stepcheck.repairs.slips import renumbered
from stepcheck.terms import ONE, Divide, Negate, Number, Symbol, Term, call, free_symbols

Solutions = list[tuple[Values, Values]]

_STARTS = np.array([1.07, -0.9, 0.4, 2.3])[:, None, None]
_MOST_SHAPES = 60
_COMMONEST = (ONE, -ONE, terms.as_term(2), -terms.as_term(2))  # coefficients that need no solving


class Solver:
    def __init__(self, formula: EditableFormula, screen: Screen) -> None:
        self.formula = formula
        self.screen = screen
        self.recogniser = Recogniser(formula, screen)

    def numbers(self, site: Site) -> Iterator[CandidateEdit]:
        """Another number, or something else, in the place of a number."""
        old = site.node
        if not isinstance(old, Number):
            return
        value = float(min(old.value, Fraction(10**300)))
        solutions = self._solve(site, HOLE, value or 1.0)
        if old.places:
            for needed, _ in solutions:
                yield from _rounded(site, old, Fraction(np.nanmedian(needed)))
        for new in self._named(solutions):
            if isinstance(new, Number) and not old.places:
                yield renumbered(site, new)
            else:
                yield edit(2.2 + price(new), Slip.NUMBER, site, new)
        for term in self._named([(needed - value, error) for needed, error in solutions]):
            if not isinstance(unsigned(term), Number):
                yield _with_term(site, term)

    def factors(self, site: Site) -> Iterator[CandidateEdit]:
        if site.is_whole_product and not isinstance(site.node, Number):
            for factor in self._named(self._solve(site, site.node * HOLE)):
                yield _with_factor(site, factor)

    def summands(self, site: Site) -> Iterator[CandidateEdit]:
        if site.takes_terms and not isinstance(site.node, Number):
            for term in self._named(self._solve(site, site.node + HOLE)):
                yield _with_term(site, term)

    def subterms(self, site: Site) -> Iterator[CandidateEdit]:
        """Something else altogether, though never the other side in the place of this one."""
        node = site.node
        if isinstance(node, Number | Negate) or size(node) > 8:
            return
        formula = self.formula
        lost = [symbol for symbol in free_symbols(node) if formula.stands_once(symbol)]
        if lost and (len(lost) == len(free_symbols(node))):
            return  # that would solve an equation, not mend an identity
        others = [part for side in self.formula.sides for part in (side, -side)]
        for new in self._named(self._solve(site, HOLE)):
            if site.path or new not in others:
                yield edit(2.2 + 0.35 * size(node) + price(new), Slip.SUBTERM, site, new)

    def exponents(self, site: Site) -> Iterator[CandidateEdit]:
        if site.field != "base" and isinstance(site.node, Symbol | terms.Constant | terms.Call):
            for new in self._named(self._solve(site, site.node**HOLE)):
                yield edit(2.0 + price(new), Slip.EXPONENT, site, site.node**new)

    def siblings(self, site: Site) -> Iterator[CandidateEdit]:
        """One more term like its neighbours, but for one number."""
        if not site.is_whole_sum:
            return
        for model in dict.fromkeys(map(unsigned, summands(site.node)[-2:])):
            numbers = [node for node in terms.subterms(model) if isinstance(node, Number)]
            for number in numbers[-2:] if size(model) > 1 else ():
                holed = _with_hole(model, number)
                for signed in (holed, -holed):
                    start = float(min(number.value, Fraction(10**9))) or 1.0
                    for new in self._named(self._solve(site, site.node + signed, start)):
                        if isinstance(new, Number):
                            term = terms.substitute(signed, {HOLE: new})
                            yield edit(
                                2.8 + 0.15 * size(term),
                                Slip.MISSING_TERM,
                                site,
                                plus(site.node, term),
                            )

    def shapes(self, site: Site) -> list[Term]:
        """Forms that a lost part may have, where its values alone cannot be solved for.

        That is so under an operator, and wherever the sides are equal for several values.
        """
        formula = self.formula
        if not site.bound:
            symbols = formula.own_symbols[:4] if site.path else []
            return [shape for symbol in symbols for shape in (symbol, symbol**2)]
        allowed = {*formula.symbols_at(site)}
        found: list[Term] = []
        for variable in (Symbol(symbol.name) for symbol in site.bound):
            inside = (unsigned(other.node) for other in formula.everywhere)
            varying = (part for part in inside if variable in free_symbols(part) <= allowed)
            parts = sorted(dict.fromkeys(map(_without_coefficient, varying)), key=size)
            found += [variable, variable**2, variable**3, variable**4, variable**5, *parts]
            if site.field == "body":
                kin = [other for part in parts for other in relatives(part, ())[:2]]
                small = list(dict.fromkeys([variable, *parts]))[:3]
                found += [*kin, *(one * other for one in small for other in kin if one not in kin)]
                common = ("ln", "sqrt", "sin", "cos", "atan", "exp")
                found += [call(name, variable) for name in common]
                found += [ONE / part for part in (variable, variable**2, *parts[:12])]
                found += [call("ln", part) for part in parts if isinstance(part, terms.Add)]
                found += [variable * part for part in parts[1:12]]
        return sorted(dict.fromkeys(found), key=size)[:_MOST_SHAPES]

    def shaped(self, site: Site, shape: Term) -> Iterator[CandidateEdit]:
        if site.takes_terms:
            solved = self._named(self._solve(site, site.node + HOLE * shape))
            for factor in dict.fromkeys((*solved, *(_COMMONEST if size(shape) <= 2 else ()))):
                yield _with_term(site, _scaled(shape, factor))
        if site.is_whole_product and size(shape) <= 4:
            yield _with_factor(site, shape)
            yield _with_factor(site, ONE / shape)

    def recomputed(self) -> Iterator[CandidateEdit]:
        """A side that is one figure, with more digits than a float can solve for."""
        link = self.screen.statements[self.screen.focus]
        for site in self.formula.sites:
            old = site.node
            if site.path or not isinstance(old, Number) or not isinstance(link, terms.Relation):
                continue
            digits = int(old.value * 10 ** (old.places or 0)).bit_length() * 3 // 10
            other = link.right if link.left == old else link.left
            if 9 <= digits <= 200 and (value := approximate(other, digits + 10)):
                yield from _rounded(site, old, value)

    def _named(self, solutions: Solutions) -> list[Term]:
        names = [name for pair in solutions for name in self.recogniser.recognise(*pair)]
        # Where there are two roots, one start may reach either, point by point.
        for needed, error in solutions if self.screen.floats.count > 1 else ():
            value = nearest_rational(needed[:1], error[:1])
            if value and value.denominator <= 12 and abs(value) <= 1000:
                names.append(self.recogniser.recognise(needed[:1], error[:1])[0])
        return list(dict.fromkeys(names))

    def _solve(self, site: Site, holed: Term, guess: float = 1.0) -> Solutions:
        """Each distinct value of the hole, at every point, that makes the two sides equal."""
        screen, floats = self.screen, self.screen.floats
        parts = screen.after([(site, holed)])
        part = parts[screen.focus] if len(parts) > screen.focus else None
        if not isinstance(part, terms.Relation):
            return []

        def gap(at: Values) -> Values:
            floats.hole = at
            floats.work += 40
            return floats.value(part.left) - floats.value(part.right) + 0 * at

        starts = guess * _STARTS[: 2 if site.bound else None] * np.ones((floats.count, 1))
        roots, errors = find_roots(gap, starts)
        counts = np.isfinite(roots).sum(axis=1).tolist()
        found: dict[bytes, tuple[Values, Values]] = {}
        for root, error, count in zip(roots, errors, counts, strict=True):
            if count >= min(2, floats.count):
                found.setdefault(root.astype(np.float32).tobytes(), (root, error))
        return list(found.values())


def _with_hole(term: Term, place: Term) -> Term:
    return terms.rewrite(term, lambda node: HOLE if node is place else node)


def _without_coefficient(term: Term) -> Term:
    if isinstance(term, terms.Multiply) and terms.rational_value(term.factors[0]) is not None:
        return multiplied(term.factors[1:])
    return term


def _with_term(site: Site, term: Term) -> CandidateEdit:
    # A short term may be lost together with its brackets, but hardly a long one.
    cost = 2.0 + price(term) if site.is_whole_sum else 2.5 + 1.3 * price(term)
    return edit(cost, Slip.MISSING_TERM, site, plus(site.node, term))


def _with_factor(site: Site, factor: Term) -> CandidateEdit:
    return edit(
        1.8 + price(factor) + 0.6 * (site.field == "base"),
        Slip.MISSING_FACTOR,
        site,
        _scaled(site.node, factor),
    )


def _scaled(node: Term, factor: Term) -> Term:
    if isinstance(factor, Negate):
        return -_scaled(node, factor.operand)
    if not isinstance(factor, Divide):
        return times(node, factor)
    top, bottom = factor.numerator, factor.denominator
    if isinstance(node, Divide):
        return Divide(times(node.numerator, top), times(node.denominator, bottom), span=node.span)
    return times(node, top) / bottom if size(node) < 8 else times(node, factor)


def _rounded(site: Site, old: Number, needed: Fraction) -> Iterator[CandidateEdit]:
    """A printed figure, at its own number of places."""
    scale = 10 ** (old.places or 0)
    for step in (0, -1, 1):
        value = Fraction(round(needed * scale) + step, scale)
        if value >= 0 and value != old.value:
            candidate = renumbered(site, Number(value, old.places))
            yield candidate._replace(cost=candidate.cost + 0.6 * abs(step))
