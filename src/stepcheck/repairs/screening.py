"""Whether an edited formula may hold, judged in floating point at a few points."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stepcheck import terms
from stepcheck.claims import Claim, Judgement
from stepcheck.evaluate import admissible_points
from stepcheck.evaluate.assertion import NeedsContext, assertion_of
from stepcheck.repairs.fixes import ToClaims
from stepcheck.repairs.floats import Floats
from stepcheck.repairs.schemes import Values
from stepcheck.repairs.shortcut import Shortcut
from stepcheck.repairs.sites import EditableFormula, Site
from stepcheck.terms import Relation, Symbol, Term, conjuncts, subterms

_DRAWN = 10
_ROUNDING = 2e-11
_CANCELLATION = 1e-6  # a smaller relative gap may be rounding that has been magnified
_NEGLIGIBLE = 1e-10
_SHARP = 2e-3  # a match within a larger relative error says little


class Look(NamedTuple):
    """How a formula fares. `sides` are those of the equation at fault, at the first point."""

    fails: bool
    matches: int = 0  # points where all of it clearly holds
    sides: tuple[float, float] = math.nan, math.nan


class Screen:
    """Raises `NeedsContext` for claims that the judge could never accept, however edited."""

    def __init__(self, formula: EditableFormula, to_claims: ToClaims) -> None:
        self.formula = formula
        self.to_claims = to_claims
        self.claims = tuple(to_claims(formula.tree))
        meant = [assertion_of(claim).claim for claim in self.claims]
        self.statements = [part for claim in meant for part in conjuncts(claim.statement)]
        nodes = [node for statement in self.statements for node in subterms(statement)]
        self.is_closed_form = not any(isinstance(node, terms.Binder) for node in nodes)
        self.work_to_state = 20 + 8 * len(nodes)
        self.floats = _floats_at(admissible_points(_together(meant), _DRAWN))
        self.shortcut = Shortcut(formula, self.statements, self.statements_of)
        if self.shortcut.works:
            self.statements = self.shortcut.statements
        self._choose_points()

    def claims_of(self, tree: Term) -> Sequence[Claim]:
        self.floats.work += self.work_to_state
        try:
            return self.to_claims(tree)
        except Exception:  # the caller's way to turn down a tree that makes no sense
            return ()

    def statements_of(self, tree: Term) -> list[Term]:
        return spelled_out(self.claims_of(tree))

    def after(self, edits: Sequence[tuple[Site, Term]]) -> list[Term]:
        self.floats.work += 10
        return self.shortcut.after(edits) or self.statements_of(self.formula.edited(edits))

    def add_counterexample(self, judgement: Judgement) -> None:
        """For a fault that generic points do not show."""
        values = {}
        for name, value in (judgement.counterexample or {}).items():
            with suppress(ValueError):  # an unknown function, or a value such as pi
                values[name] = float(Fraction(value))
        columns = {
            name: [values.get(name, column[0, 0]), *column[:, 0]]
            for name, column in self.floats.columns.items()
        }
        if columns:
            self.floats = Floats(columns, self.floats.count + 1)
            self._choose_points()

    def look_at(self, statements: Sequence[Term]) -> Look:
        if len(statements) <= self.focus:
            return Look(fails=True)
        first, sides = statements[self.focus], (math.nan, math.nan)
        if isinstance(first, Relation) and first.operator == "=":
            # Nearly every edit fails by far at the first point, which plain floats show fastest.
            left, right = self.floats.value(first.left), self.floats.value(first.right)
            sides = left.item(0), right.item(0)
            error = _error_at_first(left) + _error_at_first(right)
            if abs(sides[0] - sides[1]) > 4 * error + 1e-3 * (1 + abs(sides[0])):
                return Look(True, 0, sides)
        holds: Values = np.ones(self.floats.count, dtype=bool)
        for statement in statements:
            wrong, certain = self._states(statement)
            if wrong.any():
                return Look(True, 0, sides)
            holds = holds & certain
        return Look(False, int(holds.sum()), sides)

    def wipes_out(self, statements: Sequence[Term]) -> bool:
        """Whether the edit multiplies by zero, or in another way takes a part out of play."""
        return self._count_wiped(statements) > self._wiped_before

    @cached_property
    def _wiped_before(self) -> int:
        return self._count_wiped(self.statements)

    def _choose_points(self) -> None:
        """Keep the points that say most: where the formula fails, or at least has a value."""
        floats, count = self.floats, 8 if self.is_closed_form else 4
        floats.keep(self.statements)
        merits = [self._merit(statement) for statement in self.statements]
        self.focus = max(range(len(merits)), key=lambda at: merits[at].max())
        order = np.argsort(-merits[self.focus], kind="stable").tolist()
        # An edit may move the domain, so one point is kept from outside it, if there is one.
        chosen = order if len(order) <= count else [*order[: count - 1], order[-1]]
        columns = {name: column[chosen, 0].tolist() for name, column in floats.columns.items()}
        self.floats = Floats(columns, len(chosen))
        self.floats.keep([self.formula.tree, *self.statements])
        self.original = self.look_at(self.statements)
        self.defined = int(self._has_value(self.statements[self.focus]).sum())

    def _merit(self, statement: Term) -> Values:
        wrong, certain = self._states(statement)
        defined = self._has_value(statement)
        return (
            np.where(wrong, 2 + defined, 1.0 * defined) - 0.5 * certain + 0.75 * (not defined.any())
        )

    def _has_value(self, statement: Term) -> Values:
        gap = statement.left - statement.right if isinstance(statement, Relation) else statement
        return np.isfinite(self.floats.row(gap))

    def _states(self, statement: Term) -> tuple[Values, Values]:
        """The points where a statement clearly fails, and those where it clearly holds."""
        self.floats.work += 20
        if not isinstance(statement, Relation) or statement.operator != "=":
            truth = self.floats.row(statement)
            return truth == 0, truth == 1
        value, sides = self.floats.value, (statement.left, statement.right)
        left, right = (np.atleast_1d(value(side)) for side in sides)
        parts = (part for side in sides if isinstance(side, terms.Add) for part in side.terms)
        scale = (abs(left) + abs(right) + sum(abs(value(part)) for part in parts))[..., 0]
        difference = left - right
        gap = abs(difference[..., 0])
        error = 4 * abs(difference[..., 0] - difference[..., -1]) + _ROUNDING * scale
        if terms.ZERO in sides:
            error, scale = error + 1e-13, scale + 1
        infinite = np.isinf(gap)
        wrong = (gap > error + _CANCELLATION * scale + _NEGLIGIBLE) | infinite
        certain = (gap <= error) & (error <= _SHARP * scale) & ~infinite
        certain |= (np.isinf(left) & (left == right))[..., 0]
        return wrong.ravel(), certain.ravel()

    def _count_wiped(self, statements: Sequence[Term]) -> int:
        count = 0
        for node in (node for statement in statements for node in subterms(statement)):
            for part in _must_not_vanish(node):
                sizes = abs(self.floats.row(part))
                count += (sizes < _NEGLIGIBLE).any() and not (sizes >= _NEGLIGIBLE).any()
            if isinstance(node, terms.Add):
                sizes = np.array([abs(self.floats.row(part)) for part in node.terms])
                dwarfed = (sizes > 0) & (sizes < 1e-8 * sizes.max(axis=0))
                count += dwarfed.all(axis=1).sum()
        return int(count)


def spelled_out(claims: Iterable[Claim]) -> list[Term]:
    """All that the claims assert, as the judge will take it; nothing if it cannot."""
    try:
        return [part for claim in claims for part in conjuncts(assertion_of(claim).claim.statement)]
    except NeedsContext:
        return []


def _error_at_first(values: Values) -> float:
    has_two = values.ndim and values.shape[-1] == 2
    return abs(float(values.item(0) - values.item(1))) if has_two else 0.0


def _must_not_vanish(node: Term) -> Iterator[Term]:
    if isinstance(node, terms.Multiply):
        yield from node.factors
    elif isinstance(node, terms.Divide):
        yield node.numerator
    elif isinstance(node, terms.Power):
        yield from (node.base, node.exponent, node.base - 1)
    elif isinstance(node, terms.Integral | terms.Evaluated) and node.lower and node.upper:
        yield from (node.upper - node.lower, node.body)
    elif isinstance(node, terms.Sum | terms.Product):
        yield from (terms.call("max", node.upper - node.lower, 0), node.body)


def _together(claims: Sequence[Claim]) -> Claim:
    assumptions = dict.fromkeys(one for claim in claims for one in claim.assumptions)
    return Claim(terms.all_of(claim.statement for claim in claims), tuple(assumptions))


def _floats_at(points: Sequence[Mapping[Symbol, Term]]) -> Floats:
    constants = Floats({}, 1)
    shared = [symbol for symbol in points[0] if all(symbol in p for p in points)] if points else []
    columns = {s.name: [constants.value(point[s]).item(0) for point in points] for s in shared}
    # Without symbols one point says it all; without points, the floats invent generic ones.
    return Floats(columns, len(points) if points else 4)
