"""Cut an interval into pieces on which a term is smooth and free of kinks."""

from collections.abc import Sequence
from math import floor, inf

from stepcheck import terms
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    fold,
    multiply,
    negate,
    power,
    size,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import defined, smoothness
from stepcheck.prove.calculus.facts import Unproved, depends
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.roots import roots, whole_crossings
from stepcheck.prove.calculus.shapes import calls, factorise, summands
from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.prove.enclosures import rough_value
from stepcheck.terms import Call, Number, Term, as_term, call, map_children, subterms

_MOST_PIECES = 32


class _Obstacle(Unproved):
    """The term changes its formula, or is singular, where one of these vanishes or is whole."""

    def __init__(self, *culprits: Term, steps: bool = False) -> None:
        self.culprits = culprits
        self.steps = steps


def pieces(term: Term, interval: Interval) -> list[tuple[Term, Interval]]:
    """The pieces in order, each with a smooth formula. They leave out only the points between.

    The term is in elementary form.
    """
    done, pending = [], [interval]
    while pending:
        piece = pending.pop()
        piece.work.spend(size(term))
        try:
            done.append((fold(_branch(term, piece)), piece))
        except _Obstacle as obstacle:
            cut = first_cut(obstacle.culprits, piece, steps=obstacle.steps)
            if cut is None or len(done) + len(pending) > _MOST_PIECES:
                raise Unproved from None
            pending.append(Interval(piece.outer, piece.variable, cut, piece.upper))
            pending.append(Interval(piece.outer, piece.variable, piece.lower, cut))
    return done


def first_cut(culprits: Sequence[Term], interval: Interval, *, steps: bool = False) -> Term | None:
    """A point strictly inside where one of the terms seems to vanish or, with `steps`, be whole."""
    facts, find = interval.outer, whole_crossings if steps else roots
    low, high = (
        far if (rough := rough_value(end)) is None else rough
        for end, far in ((interval.lower, -inf), (interval.upper, inf))
    )
    for root in (root for culprit in culprits for root in find(culprit, interval)):
        rough = rough_value(root)
        outside = rough is not None and not low <= rough <= high
        if not outside and defined(root, facts):
            root = facts.simplify(root)
            if interval.contains(root):
                return root
    return None


def _branch(term: Term, interval: Interval) -> Term:
    variable = interval.variable
    if not depends(term, variable):
        if not defined(term, interval.outer):
            raise Unproved
        return term
    if isinstance(term, terms.Cases):
        rows = zip(term.values, term.conditions, strict=True)
        chosen = next((value for value, test in rows if _truth(test, interval)), term.otherwise)
        if chosen is None:
            raise Unproved
        return _branch(chosen, interval)
    if isinstance(term, terms.Binder | terms.Derivative):
        raise Unproved
    node = map_children(term, lambda child: _branch(child, interval))
    if isinstance(node, Call) and (straight := _without_kink(node, interval)) is not None:
        return fold(straight)
    for condition in smoothness(node, variable):
        if not interval.holds(condition) and not interval.holds(_half_angles(condition, interval)):
            relations = (part for part in subterms(condition) if isinstance(part, terms.Relation))
            raise _Obstacle(*(subtract(part.left, part.right) for part in relations))
    if isinstance(node, terms.Power) and isinstance(node.exponent, Number):
        return _radical(node, interval) if whole(node.exponent) is None else node
    return node


def _without_kink(node: Call, interval: Interval) -> Term | None:
    first, *others = node.arguments
    match node.name:
        case "abs":
            return multiply(_side(first, interval), first)
        case "sign":
            return as_term(_sign(first, interval))
        case "max" | "min":
            for other in others:
                if (_side(subtract(other, first), interval) > 0) == (node.name == "max"):
                    first = other
            return first
        case "floor":
            return as_term(_floor(first, interval))
        case "ceil":
            return as_term(-_floor(negate(first), interval))
        case "root" if (degree := whole(others[0])) and degree > 0:
            sign = _sign(first, interval) if degree % 2 else 1
            return _branch(
                multiply(sign, power(multiply(sign, first), fold(1 / others[0]))), interval
            )
    return None


def _side(term: Term, interval: Interval) -> int:
    """1 if the term is never negative, -1 if it is never positive."""
    signs = interval.signs(term)
    if {1, -1} <= signs:
        interval.work.wanted.append(term)
        raise _Obstacle(term)
    return -1 if -1 in signs else 1


def _sign(term: Term, interval: Interval) -> int:
    try:
        return interval.sign(term)
    except Unproved:
        raise _Obstacle(term) from None


def _floor(term: Term, interval: Interval) -> int:
    if (sample := interval.sample(term)) is not None:
        step = floor(sample)
        if interval.nonnegative(subtract(term, step)) and interval.positive(
            subtract(step + 1, term)
        ):
            return step
    raise _Obstacle(term, steps=True)


def _truth(condition: Term, interval: Interval) -> bool:
    match condition:
        case terms.Relation(operator, left, right) if operator in SIGNS_OF:
            gap = subtract(_branch(left, interval), _branch(right, interval))
            if interval.signs(gap) <= SIGNS_OF[operator]:
                return True
            return (
                bool(interval.signs(gap) & SIGNS_OF[operator])
                and _sign(gap, interval) in SIGNS_OF[operator]
            )
        case terms.Logic("and" | "or" as connective, parts):
            return (all if connective == "and" else any)(_truth(part, interval) for part in parts)
        case terms.Logic("not", (part,)):
            return not _truth(part, interval)
    raise Unproved


def _radical(node: terms.Power, interval: Interval) -> Term:
    """Take the squares out from under a root. Its base is positive, so no factor changes sign."""
    variable, base = interval.variable, _half_angles(_pythagorean(node.base, interval), interval)
    factors = factorise(Quotient(base, variable).factored, variable, interval)
    counts = {factor: whole(count) or 1 for factor, count in factors.powers.items()}
    if all(abs(count) == 1 for count in counts.values()):
        return node
    outside, inside = [], [factors.constant]
    for factor, count in factors.powers.items():
        if counts[factor] % 2 == 0:
            size = multiply(_sign(factor, interval), factor)
            outside.append(power(size, multiply(count, node.exponent)))
        else:
            inside.append(power(factor, count))
    return multiply(*outside, power(multiply(*inside), node.exponent))


def _pythagorean(term: Term, interval: Interval) -> Term:
    """With a factor 1 - cos^2 u written as sin^2 u, and likewise for the sine."""
    for wave in calls(term, interval.variable, "sin", "cos"):
        plain, rest = Quotient(term, wave), Quotient(term / (1 - wave**2), wave)
        if rest.top.degrees()[0] == plain.top.degrees()[0] - 2:
            other = call("cos" if wave.name == "sin" else "sin", *wave.arguments)
            term = multiply(rest.term, power(other, 2))
    return term


def _half_angles(term: Term, interval: Interval) -> Term:
    """Write 1 ± cos u, 1 ± sin u and the like as the squares that they are."""

    def square(node: Term) -> Term:
        parts = summands(node, interval.variable, interval) if isinstance(node, terms.Add) else []
        if len(parts) != 2:
            return node
        constant, wave = sorted(parts, key=lambda part: len(part.powers))
        if constant.powers or len(wave.powers) != 1:
            return node
        ((base, count),) = wave.powers.items()
        if not isinstance(base, Call) or base.name not in ("sin", "cos"):
            return node
        angle, ratio = base.arguments[0], whole(fold(wave.constant / constant.constant))
        if whole(count) != 1 or ratio not in (1, -1):
            return node
        angle = angle if base.name == "cos" else add(angle, multiply(-HALF.value, terms.PI))
        half = call("cos" if ratio == 1 else "sin", multiply(HALF, angle))
        return multiply(2, constant.constant, power(half, 2))

    return terms.rewrite(term, square)
