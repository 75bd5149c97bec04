"""The extremes of a continuous function over an interval, by the sign of its derivative.

The interval is cut into pieces on which the function is monotone. Its supremum is then the largest
of its limits at their ends, and a maximum, where there is one, is that supremum.
"""

from collections.abc import Iterator
from itertools import pairwise

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    MINUS_INFINITY,
    divide,
    infinite_sign,
    multiply,
    negate,
    put,
    subtract,
)
from stepcheck.prove.calculus.domains import continuous, defined, granted
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.pieces import first_cut, pieces
from stepcheck.prove.calculus.shapes import linear
from stepcheck.terms import (
    INFINITY,
    Extremum,
    Member,
    Relation,
    Symbol,
    Term,
    compare,
    conjuncts,
    substitute,
)

_MOST_TURNS = 4


def extreme_value(node: Extremum, facts: KnownFacts) -> Term:
    """The variable must be one that no fact mentions."""
    x, sign = node.variable, 1 if node.kind in ("max", "sup", "argmax") else -1
    stated = conjuncts(node.condition) if node.condition else []
    stated = [each for each in stated if each != Member(x, "reals")]
    if not continuous(node.body):
        raise Unproved
    candidates = [
        candidate
        for branch, piece in pieces(
            elementary(multiply(sign, node.body), x), _range(node.body, x, stated, facts)
        )
        for part in _monotone_parts(branch, piece, _MOST_TURNS)
        for candidate in zip((part.lower, part.upper), part.end_values(branch), strict=True)
    ]
    for place, height in candidates:
        if all(_at_least(height, other, facts) for _, other in candidates):
            if not node.kind.startswith("arg"):
                return negate(height) if sign < 0 else height
            inside = not infinite_sign(place) and all(
                facts.holds(substitute(each, {x: place})) for each in stated
            )
            if inside and defined(put(node.body, {x: place}), facts):
                return place
    raise Unproved


def _at_least(one: Term, other: Term, facts: KnownFacts) -> bool:
    if infinite_sign(one) or infinite_sign(other):
        return infinite_sign(one) >= infinite_sign(other)
    return one == other or facts.nonnegative(facts.simplify(subtract(one, other)))


def _monotone_parts(branch: Term, interval: Interval, turns: int) -> Iterator[Interval]:
    x = interval.variable
    slope = elementary(interval.simplify(differentiate(branch, x)), x)
    if not {1, -1} <= interval.signs(slope):
        yield interval
        return
    if not turns or (cut := first_cut([slope], interval)) is None:
        raise Unproved
    for ends in pairwise((interval.lower, cut, interval.upper)):
        yield from _monotone_parts(branch, Interval(interval.outer, x, *ends), turns - 1)


def _range(body: Term, x: Symbol, stated: list[Term], facts: KnownFacts) -> Interval:
    """The inside of the range, from the linear bounds that are stated or that the body implies."""
    ends: dict[int, Term] = {1: MINUS_INFINITY, -1: INFINITY}
    for condition in (*stated, *(each for each in granted(body) if depends(each, x))):
        line = None
        if isinstance(condition, Relation) and condition.operator[0] in "<>":
            small, large = (condition.left, condition.right)[
                :: 1 if "<" in condition.operator else -1
            ]
            if infinite_sign(large) > 0 or infinite_sign(small) < 0:
                continue
            line = linear(subtract(large, small), x, facts)
        if line is None or not (side := facts.sign(line[0])):
            if condition in stated:
                raise Unproved
            continue
        bound = facts.simplify(negate(divide(line[1], line[0])))
        if infinite_sign(ends[side]) or facts.sign(subtract(bound, ends[side])) == side:
            ends[side] = bound
    if not any(map(infinite_sign, ends.values())):
        facts.require(compare(ends[1], "<", ends[-1]))
    return Interval(facts, x, ends[1], ends[-1])
