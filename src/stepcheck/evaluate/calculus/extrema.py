"""The extremes of a continuous function over an interval, or over a finite range of integers.

The interval is cut at every kink, pole and zero of the derivative, all found with enclosures.
Towards an infinite or singular end, the derivative's expansion shows from where it keeps one sign.
The function is then monotone between the cuts, so its values and limits there hold the extremes.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from itertools import pairwise

from flint import arb, ctx

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.evaluate.calculus.asymptotics import End, crossing, expand
from stepcheck.evaluate.calculus.breaks import hazards, is_switch, resolved, vanishing_factors
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import FINE_BITS, Effort, integer_below
from stepcheck.evaluate.calculus.limits import can_jump, towards
from stepcheck.evaluate.calculus.outcome import (
    Convergence,
    Estimate,
    UndefinedError,
    UnknownError,
    infinite,
    value,
)
from stepcheck.evaluate.calculus.periods import period_of
from stepcheck.evaluate.calculus.prepare import infinity_sign, prepared
from stepcheck.evaluate.calculus.roots import between, interior_roots
from stepcheck.evaluate.ingredients import polynomial_degree
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    ZERO,
    Extremum,
    Member,
    Relation,
    Term,
    conjuncts,
    free_symbols,
    substitute,
    subterms,
)

_METHOD = "critical points"
_MOST_INTEGERS = 5000
_LATEST_ONSET = 60


@dataclass(frozen=True)
class _Bound:
    place: arb
    closed: bool = False


@dataclass(frozen=True)
class _Candidate:
    place: arb
    height: arb  # it may be infinite
    attained: bool


def extremum(term: Extremum, work: Effort) -> Estimate:
    sign = 1 if term.kind in ("max", "sup", "argmax") else -1
    curve = Univariate(term.body if sign > 0 else -term.body, term.variable, work)
    if curve.is_nested:
        raise UnknownError("an extreme of an integral, a sum or another extreme is not sought")
    with ctx.workprec(FINE_BITS):
        found = _candidates(curve, term)
        if any(each.height == arb.pos_inf() for each in found):
            if term.kind.startswith("arg"):
                raise UnknownError("the function is unbounded, so its extreme is at no point")
            return infinite(arb(sign), _METHOD)
        finite = [each for each in found if each.height != arb.neg_inf()]
        top = reduce(arb.max, (each.height for each in finite))
        best = [each for each in finite if each.height.overlaps(top)]
        if term.kind not in ("sup", "inf") and not any(each.attained for each in best):
            raise UnknownError("the extreme is approached, but not attained")
        if not term.kind.startswith("arg"):
            return value(sign * top, _METHOD)
        if not all(each.place.is_finite() and each.place.overlaps(best[0].place) for each in best):
            raise UnknownError("the extreme may be attained at several points")
        return value(best[0].place, _METHOD)


def _candidates(curve: Univariate, term: Extremum) -> list[_Candidate]:
    conditions = conjuncts(term.condition) if term.condition else []
    low, high = _range(curve, [each for each in conditions if not isinstance(each, Member)])
    members = {each for each in conditions if isinstance(each, Member)} - {
        Member(term.variable, "reals")
    }
    if members == {Member(term.variable, "integers")}:
        first = -integer_below(-low.place) if low.closed else integer_below(low.place) + 1
        last = integer_below(high.place) if high.closed else -integer_below(-high.place) - 1
        if last - first > _MOST_INTEGERS:
            raise UnknownError("an extreme is taken over too many integers")
        found = [_Candidate(x, curve(x), True) for x in map(arb, range(first, last + 1))]
    elif members or can_jump(curve.term):
        raise UnknownError("the function may jump, or its range is no interval")
    elif not low.place < high.place:
        found = []
    else:
        period = period_of(curve)
        if period is not None and not high.place - low.place < 3 * period:
            low, high = _Bound(-1.125 * period, True), _Bound(1.125 * period, True)
        try:
            found = list(_over(curve, low, high, frozenset()))
        except UndefinedError:
            raise UnknownError("the function has no value on a part of the range") from None
    if not found or any(each.height.is_nan() for each in found):
        raise UnknownError("the range is empty, or a value in it is not known")
    return found


def _range(curve: Univariate, stated: list[Term]) -> tuple[_Bound, _Bound]:
    """From linear bounds: those stated, and those that the function's domain implies."""
    x, ends = curve.variable, {1: _Bound(arb.neg_inf()), -1: _Bound(arb.pos_inf())}
    calls = (node for node in subterms(curve.term) if isinstance(node, terms.Call))
    implied = [each for node in calls for each in FUNCTIONS[node.name].domain(*node.arguments)]
    for condition in (*stated, *implied):
        bounds = _as_bounds(condition)
        if not bounds or any(polynomial_degree(gap, x) > 1 for gap, _ in bounds):
            if condition in stated:
                raise UnknownError("the range of an extreme is no interval")
            continue
        for gap, closed in bounds:
            slope = constant(prepared(differentiate(gap, x)), curve.work)
            level = constant(prepared(substitute(gap, {x: ZERO})), curve.work)
            if slope.contains(0):
                if slope.is_zero() and (level > 0 or (closed and level.is_zero())):
                    continue
                raise UnknownError("the range of an extreme may be empty")
            side, place = 1 if slope > 0 else -1, -level / slope
            if place.overlaps(ends[side].place):
                ends[side] = _Bound(place, closed and ends[side].closed)
            elif side * place > side * ends[side].place:
                ends[side] = _Bound(place, closed)
    return ends[1], ends[-1]


def _as_bounds(condition: Term) -> list[tuple[Term, bool]]:
    """Terms that must be positive, each with whether it may also be zero."""
    if not isinstance(condition, Relation) or condition.operator[0] not in "<>":
        return []
    small, large = (condition.left, condition.right)[:: 1 if "<" in condition.operator else -1]
    closed = "=" in condition.operator
    if infinity_sign(large) > 0 or infinity_sign(small) < 0:
        return [(terms.ONE, closed)]
    if isinstance(small, terms.Call) and small.name == "abs" and not free_symbols(large):
        return [(large - small.arguments[0], closed), (large + small.arguments[0], closed)]
    return [(large - small, closed)]


def _over(
    curve: Univariate, low: _Bound, high: _Bound, cleared: frozenset[Term]
) -> Iterator[_Candidate]:
    """`cleared` holds the terms that are known to have no zero inside the range."""
    slope = curve.like(differentiate(curve.term, curve.variable))
    inner, width = [], high.place - low.place
    for bound, other, side in ((low, high, 1), (high, low, -1)):
        height = curve.enclosure(bound.place) if bound.place.is_finite() else arb.nan()
        if height.is_finite():
            yield _Candidate(bound.place, height, bound.closed)
            if slope.enclosure(bound.place).is_finite():
                inner.append(bound.place)
                continue
        if bound.place.is_finite():
            end = End(side * (width.mid() if width < 1 else arb(1)), bound.place)
        else:
            end = End(-side * (1 + abs(other.place).upper() if other.place.is_finite() else arb(1)))
        if not height.is_finite():
            yield _Candidate(bound.place, _limit(curve, end), False)
        inner.append(_monotone_from(curve, slope, end))
    yield from _inside(curve, inner[0], inner[1], cleared)


def _inside(
    curve: Univariate, low: arb, high: arb, cleared: frozenset[Term]
) -> Iterator[_Candidate]:
    for node, watched in hazards(curve.term):
        for part in watched:
            if part not in cleared:
                cleared |= {part}
                if roots := interior_roots(curve.like(part), low, high):
                    for left, right in pairwise([low, *roots, high]):
                        branch = _without_switch(curve, node, between(left, right))
                        yield from _over(branch, _Bound(left, True), _Bound(right, True), cleared)
                    return
        if is_switch(node):
            yield from _inside(resolved(curve, node, between(low, high)), low, high, cleared)
            return
    factors = vanishing_factors(differentiate(curve.term, curve.variable))
    turns = [x for factor in factors for x in interior_roots(curve.like(factor), low, high)]
    # The point between shows that a function with one value throughout attains it.
    for x in (*turns, between(low, high)):
        yield _Candidate(x, curve(x), True)


def _without_switch(curve: Univariate, node: Term, x: arb) -> Univariate:
    is_simple = is_switch(node) and len(terms.children(node)) <= 2
    return resolved(curve, node, x) if is_simple else curve


def _limit(curve: Univariate, end: End) -> arb:
    found = towards(curve, end)
    ends = {
        Convergence.POSITIVE_INFINITY: arb.pos_inf(),
        Convergence.NEGATIVE_INFINITY: arb.neg_inf(),
    }
    return ends.get(found.outcome, found.ball)


def _monotone_from(curve: Univariate, slope: Univariate, end: End) -> arb:
    """A place past which the first term of the slope outweighs all the others."""
    expansion = expand(slope, end, lambda series: bool(series.parts) or series.is_zero)
    expansion.confirm()
    # Kinks and poles lie before the onset of the function's own expansion.
    log = max(expansion.onset, expand(curve, end, lambda _: True).onset)
    if not expansion.series.is_zero:
        (lead, size), *others = expansion.series.everything()
        if lead.phase or len(expansion.series.dominant()) > 1:
            raise UnknownError("the function oscillates towards an end of the range")
        log = crossing([(monomial / lead, part / size) for monomial, part in others], 0.5, log)
    if log > _LATEST_ONSET:
        raise UnknownError("the function settles too far out")
    return end.at(arb(log).exp().ceil()).mid()
