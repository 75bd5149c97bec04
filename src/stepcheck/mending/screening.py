"""Whether an edited formula may hold, judged in floating point at a few points."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate import admissible_points
from stepcheck.mending.fixes import ToClaims
from stepcheck.mending.floats import Floats
from stepcheck.mending.rules import Values
from stepcheck.mending.sites import factors, summands
from stepcheck.terms import Term, conjuncts, subterms

_DRAWN = 16
_ROUNDING = 2e-11
_CANCELLATION = 1e-6  # a smaller relative gap may be rounding that has been magnified
_SHARP = 2e-3  # a match within a larger relative error says little


class Look(NamedTuple):
    """How a formula fares. `sides` belong to its first equation that was wrong at the start."""

    fails: bool
    matches: int = 0  # points where all of it clearly holds
    sides: tuple[Values, Values] | None = None


class Screen:
    def __init__(self, tree: Term, to_claims: ToClaims) -> None:
        self.to_claims = to_claims
        self.claims = list(to_claims(tree))
        statements = [claim.statement for claim in self.claims]
        nodes = [node for statement in statements for node in subterms(statement)]
        self.slope_by = next(
            (n.variable for n in nodes if isinstance(n, terms.Integral) and n.lower is None), None
        )
        self.focus = 0
        self.floats = _floats_at(admissible_points(_together(self.claims), _DRAWN))
        self.floats.keep(statements)
        self.is_closed_form = not any(isinstance(node, terms.Binder) for node in nodes)
        self._narrow(8 if self.is_closed_form else 4)
        self.floats.keep([tree, *statements])
        self.parts = self.parts_of(self.claims)
        broken = (at for at, part in enumerate(self.parts) if not self._states(part)[1].all())
        self.focus = next(broken, 0)
        self.original = self.look_at(self.claims)
        self.defined = int(np.isfinite(self._gap(self.parts[self.focus])).sum())

    def claims_of(self, tree: Term) -> Sequence[Claim]:
        self.floats.work += 5
        try:
            return self.to_claims(tree)
        except Exception:  # the caller's way to turn down a tree that makes no sense
            return ()

    def parts_of(self, claims: Sequence[Claim]) -> list[Term]:
        parts = [part for claim in claims for part in conjuncts(claim.statement)]
        return parts if self.slope_by is None else [self._slopes(part) for part in parts]

    def look_at(self, claims: Sequence[Claim]) -> Look:
        parts = self.parts_of(claims)
        if len(parts) <= self.focus:
            return Look(fails=True)
        first = parts.pop(self.focus)
        sides = None
        if isinstance(first, terms.Relation) and first.operator == "=":
            sides = self.floats.value(first.left), self.floats.value(first.right)
        holds: Values = np.ones(self.floats.count, dtype=bool)
        for part in (first, *parts):
            wrong, right = self._states(part)
            if wrong.any():
                return Look(True, 0, sides)
            holds = holds & right
        return Look(False, int(holds.sum()), sides)

    def wipes_out(self, claims: Sequence[Claim]) -> bool:
        """Whether the edit multiplies by zero, or in another way removes a part from play."""
        return sum(self._count_zeros(claim.statement) for claim in claims) > self.zeros

    def _slopes(self, part: Term) -> Term:
        """Antiderivatives are equal up to a constant."""
        if not isinstance(part, terms.Relation) or self.slope_by is None:
            return part
        left, right = (
            terms.Derivative(side, self.slope_by, terms.ONE) for side in (part.left, part.right)
        )
        return terms.Relation(part.operator, left, right)

    def _gap(self, part: Term) -> Values:
        return self.floats.row(part.left - part.right if isinstance(part, terms.Relation) else part)

    def _states(self, part: Term) -> tuple[Values, Values]:
        """The points where a statement clearly fails, and those where it clearly holds."""
        value = self.floats.value
        if not isinstance(part, terms.Relation) or part.operator != "=":
            truth = self.floats.row(part)
            return truth == 0, truth == 1
        left, right = value(part.left), value(part.right)
        difference = np.atleast_1d(left - right)
        scale = abs(left) + abs(right)
        for side in (part.left, part.right):
            if isinstance(side, terms.Add) and (abs(difference) < 1e-6).any():
                scale = scale + sum(abs(value(term)) for term in summands(side))
        scale = np.atleast_1d(scale)[..., 0]
        gap = abs(difference[..., 0])
        error = 4 * abs(difference[..., 0] - difference[..., -1]) + _ROUNDING * scale
        if terms.ZERO in (part.left, part.right):
            error, scale = error + 1e-13, scale + 1
        infinite = np.isinf(gap)
        same_infinity = np.atleast_1d(np.isinf(left) & (left == right))[..., 0]
        wrong = (gap > error + _CANCELLATION * scale + 1e-10) | infinite
        right = ((gap <= error) & (error <= _SHARP * scale) & ~infinite) | same_infinity
        return wrong.ravel(), right.ravel()

    def _narrow(self, count: int) -> None:
        """Keep the points that say most: where the formula fails, or at least has a value."""
        floats = self.floats
        merit = np.zeros(floats.count)
        for part in self.parts_of(self.claims):
            wrong, right = self._states(part)
            merit = np.maximum(merit, 2 * (wrong & np.isfinite(self._gap(part))) + right)
        order = np.argsort(-merit, kind="stable").tolist()
        # An edit may move the domain, so one point is kept from outside it, if there is one.
        chosen = order if len(order) <= count else [*order[: count - 1], order[-1]]
        columns = {name: column[chosen, 0].tolist() for name, column in floats.columns.items()}
        self.floats = Floats(columns, len(chosen))

    @cached_property
    def zeros(self) -> int:
        return sum(self._count_zeros(claim.statement) for claim in self.claims)

    def _count_zeros(self, statement: Term) -> int:
        parts = (part for node in subterms(statement) for part in _must_not_vanish(node))
        return sum(map(self._is_zero, parts))

    def _is_zero(self, term: Term) -> bool:
        sizes = abs(self.floats.row(term))
        return bool((sizes < 1e-14).any() and not (sizes >= 1e-14).any())


def _must_not_vanish(node: Term) -> Iterator[Term]:
    if isinstance(node, terms.Multiply):
        yield from factors(node)
    elif isinstance(node, terms.Divide):
        yield node.numerator
    elif isinstance(node, terms.Power):
        yield from (node.base, node.exponent, node.base - 1)
    elif isinstance(node, terms.Integral) and node.lower and node.upper:
        yield from (node.upper - node.lower, node.body)
    elif isinstance(node, terms.Sum | terms.Product):
        yield terms.call("max", node.upper - node.lower, 0)


def _together(claims: Sequence[Claim]) -> Claim:
    assumptions = dict.fromkeys(one for claim in claims for one in claim.assumptions)
    return Claim(terms.all_of(claim.statement for claim in claims), tuple(assumptions))


def _floats_at(points: Sequence[dict[terms.Symbol, Term]]) -> Floats:
    if not points or not points[0]:
        return Floats({}, 1)
    constants = Floats({}, 1)
    columns = {
        symbol.name: [float(constants.row(point[symbol])[0]) for point in points]
        for symbol in points[0]
    }
    return Floats(columns, len(points))
