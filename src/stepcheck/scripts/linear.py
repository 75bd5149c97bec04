"""Split a linear operator (an expectation, a sum, an integral) over its operand."""

from collections.abc import Callable
from dataclasses import replace

from stepcheck import terms
from stepcheck.meaning.atoms import contains
from stepcheck.terms import ONE, Term, product, rewrite, subterms, total

_MOST_PARTS = 64


def separated(term: Term, varies: Callable[[Term], bool]) -> list[tuple[Term, Term]]:
    """The term multiplied out, as pairs of a constant and a part that varies, or else 1."""
    if not varies(term):
        return [(term, ONE)]
    match term:
        case terms.Add(parts):
            return [pair for part in parts for pair in separated(part, varies)]
        case terms.Negate(operand):
            return [(-constant, part) for constant, part in separated(operand, varies)]
        case terms.Divide(top, bottom) if not varies(bottom):
            return [(constant / bottom, part) for constant, part in separated(top, varies)]
        case terms.Divide(top, bottom):
            return [(constant, part / bottom) for constant, part in separated(top, varies)]
        case terms.Multiply(factors):
            return _multiplied(term, factors, varies)
        case terms.Power(base, terms.Number(count)) if count in range(2, 7):
            if separated(base, varies) != [(ONE, base)]:
                return _multiplied(term, (base,) * int(count), varies)
    return [(ONE, term)]


def _multiplied(
    whole: Term, factors: tuple[Term, ...], varies: Callable[[Term], bool]
) -> list[tuple[Term, Term]]:
    pairs: list[tuple[Term, Term]] = [(ONE, ONE)]
    for factor in factors:
        own = separated(factor, varies)
        pairs = [(product((a, b)), product((x, y))) for a, x in pairs for b, y in own]
        if len(pairs) > _MOST_PARTS:
            return [(ONE, whole)]
    return pairs


def with_sums_split(term: Term) -> Term:
    """Each finite sum taken apart, so that an unknown with no index stands outside it."""

    def split(node: Term) -> Term:
        if not isinstance(node, terms.Sum) or terms.mentions_infinity(node):
            return node
        count = node.upper if node.lower == ONE else node.upper - node.lower + 1
        return total(
            product((constant, count if part == ONE else replace(node, body=part)))
            for constant, part in separated(node.body, lambda part: contains(part, node.variable))
        )

    return rewrite(term, split)


def has_expectation(term: Term) -> bool:
    return any(isinstance(node, terms.Expectation) for node in subterms(term))
