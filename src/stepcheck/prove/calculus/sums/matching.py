"""Show that a combination of sums vanishes term by term."""

from collections.abc import Iterator
from itertools import islice, product

from stepcheck.prove.calculus.arithmetic import add, infinite_sign, multiply, put, subtract, whole
from stepcheck.prove.calculus.facts import KnownFacts
from stepcheck.prove.calculus.sums.telescoping import over_range
from stepcheck.terms import INFINITY, ZERO, Sum, Term, compare

_MOST_COMBINATIONS = 16
_MOST_LEFT_OVER = 8


def sums_cancel(members: list[tuple[Term, Sum]], rest: Term, facts: KnownFacts) -> str | None:
    """The sums have bound variables that no fact mentions."""
    ends = [end for _, node in members for end in (node.lower, node.upper)]
    if not all(infinite_sign(end) or facts.integer(end) for end in ends):
        return None
    if _term_by_term(members, rest, facts):
        return "comparison term by term"
    for at, (weight, node) in enumerate(members):
        if node.upper == INFINITY and not infinite_sign(node.lower):
            paired = [*members[:at], (weight, _in_pairs(node)), *members[at + 1 :]]
            if _term_by_term(paired, rest, facts):
                return "even and odd terms"
    return None


def _in_pairs(series: Sum) -> Sum:
    """A convergent series keeps its sum when its terms are taken two at a time."""
    k = series.variable
    pair = (put(series.body, {k: add(multiply(2, k), series.lower, j)}) for j in (0, 1))
    return Sum(add(*pair), k, ZERO, INFINITY)


def _term_by_term(members: list[tuple[Term, Sum]], rest: Term, facts: KnownFacts) -> bool:
    (weight, node), *others = members
    first = Sum(multiply(weight, node.body), node.variable, node.lower, node.upper)
    options = [_alignments(weight, node, first) for weight, node in others]
    choices = islice(product(*options), _MOST_COMBINATIONS)
    return any(_cancel([first, *choice], rest, facts) for choice in choices)


def _alignments(weight: Term, node: Sum, first: Sum) -> Iterator[Sum]:
    """The same sum in the first one's variable: as it stands, shifted, or backwards."""
    k, body = first.variable, multiply(weight, node.body)

    def moved(end: Term, step: Term) -> Term:
        return end if infinite_sign(end) else subtract(end, step)

    steps = [add(0), add(1), add(-1)]
    if not infinite_sign(node.lower) and not infinite_sign(first.lower):
        steps.insert(1, subtract(node.lower, first.lower))
    for step in dict.fromkeys(steps):
        shifted = put(body, {node.variable: add(k, step)})
        yield Sum(shifted, k, moved(node.lower, step), moved(node.upper, step))
    if not any(map(infinite_sign, (node.lower, node.upper, first.lower))):
        turn = add(node.upper, first.lower)
        backwards = put(body, {node.variable: subtract(turn, k)})
        yield Sum(backwards, k, first.lower, subtract(turn, node.lower))


def _cancel(sums: list[Sum], rest: Term, facts: KnownFacts) -> bool:
    """The terms cancel on the common range, and those left over cancel the rest."""
    k, first = sums[0].variable, sums[0]
    starts = [_offset(node.lower, first.lower, facts) for node in sums]
    stops = [_offset(node.upper, first.upper, facts) for node in sums]
    spans = [(a, b) for a, b in zip(starts, stops, strict=True) if a is not None and b is not None]
    if len(spans) < len(sums):
        return False
    start, stop = max(a for a, _ in spans), min(b for _, b in spans)
    lower, upper = (
        end if infinite_sign(end) else add(end, step)
        for end, step in ((first.lower, start), (first.upper, stop))
    )
    left_over = [
        put(node.body, {k: add(end, j)})
        for node, (a, b) in zip(sums, spans, strict=True)
        for end, steps in ((first.lower, range(a, start)), (first.upper, range(stop + 1, b + 1)))
        for j in steps
    ]
    bounded = not infinite_sign(lower) and not infinite_sign(upper)
    return (
        over_range(facts, k, lower, upper).equal(add(*(node.body for node in sums)))
        and (not left_over or not bounded or facts.holds(compare(add(upper, 1), ">=", lower)))
        and facts.equal(add(rest, *left_over))
    )


def _offset(end: Term, reference: Term, facts: KnownFacts) -> int | None:
    if infinite_sign(end) or infinite_sign(reference):
        return 0 if end == reference else None
    steps = whole(facts.simplify(subtract(end, reference)))
    return steps if steps is not None and abs(steps) <= _MOST_LEFT_OVER else None
