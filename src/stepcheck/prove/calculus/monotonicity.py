"""Inequalities from the sign of a derivative."""

from itertools import pairwise

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    MINUS_INFINITY,
    divide,
    fold,
    infinite_sign,
    negate,
    subtract,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.pieces import first_cut, pieces
from stepcheck.prove.calculus.shapes import linear
from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.terms import INFINITY, ZERO, Relation, Symbol, Term, compare, free_symbols

_MOST_DERIVATIVES = 4
_MOST_TURNS = 2


def by_monotonicity(statement: Relation, facts: KnownFacts) -> str | None:
    gap, allowed = subtract(statement.left, statement.right), SIGNS_OF[statement.operator]
    for x in sorted(free_symbols(gap), key=lambda symbol: symbol.name, reverse=True)[:3]:
        try:
            whole = _range(x, facts)
            parts = pieces(elementary(gap, x), whole)
            points = [whole.lower]
            for branch, piece in parts:
                points += _cover(branch, piece, allowed, _MOST_TURNS)
        except Unproved:
            continue
        finite = (point for point in points if not infinite_sign(point))
        if all(_holds_at(gap, x, point, allowed, facts) for point in finite):
            return "monotonicity"
    return None


def _holds_at(
    gap: Term, x: Symbol, point: Term, allowed: frozenset[int], facts: KnownFacts
) -> bool:
    if facts.holds(compare(x, "!=", point)):
        return True
    return facts.assuming(compare(x, "=", point)).signs(gap) <= allowed


def _cover(gap: Term, interval: Interval, allowed: frozenset[int], turns: int) -> list[Term]:
    """Show the sign inside the interval, and give the points, its end too, that this leaves out."""
    x, facts = interval.variable, interval.outer
    interval = Interval(facts, x, interval.lower, interval.upper, _MOST_DERIVATIVES)
    if interval.signs(gap) <= allowed:
        return [interval.upper]
    cut = first_cut([fold(differentiate(gap, x)), x], interval) if turns else None
    if cut is None:
        raise Unproved
    halves = (Interval(facts, x, *ends) for ends in pairwise((interval.lower, cut, interval.upper)))
    return [point for half in halves for point in _cover(gap, half, allowed, turns - 1)]


def _range(x: Symbol, facts: KnownFacts) -> Interval:
    """An interval whose closure holds every admissible x. Other facts about x are dropped."""
    outer = facts.without(x)
    ends: dict[int, Term] = {1: MINUS_INFINITY, -1: INFINITY}
    for part in facts.assumptions:
        if not isinstance(part, Relation) or not depends(part, x):
            continue
        line = linear(subtract(part.left, part.right), x, outer)
        if line is None or not outer.holds(compare(line[0], "!=", ZERO)):
            continue
        bound = outer.simplify(negate(divide(line[1], line[0])))
        for side, end in ends.items():
            tighter = infinite_sign(end) or outer.positive(side * (bound - end))
            if tighter and defined(bound, outer) and facts.nonnegative(side * (x - bound)):
                ends[side] = bound
    if not any(map(infinite_sign, ends.values())):
        outer = outer.assuming(compare(ends[1], "<", ends[-1]))
    return Interval(outer, x, ends[1], ends[-1])
