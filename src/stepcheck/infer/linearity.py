"""Multiply a term out, so that an expectation, a sum or an integral can be split over it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.infer.prolongation import canonical, offset
from stepcheck.terms import ONE, Integral, Sum, Term, as_term, free_symbols, product, rational_value

_MOST_TERMS = 64
_HIGHEST_POWER = 6


def linear_parts(body: Term, varies: Callable[[Term], bool]) -> Iterator[tuple[Term, Term]]:
    """Constant coefficients, each with a part that varies."""
    for outer, rough in distributed(body, varies):
        for inner, part in distributed(canonical(rough), varies):
            yield product((outer, inner)), canonical(part)


def distributed(term: Term, varies: Callable[[Term], bool]) -> list[tuple[Term, Term]]:
    """The term multiplied out, as pairs of a constant and a part that varies, or else 1."""
    if not varies(term):
        return [(term, ONE)]
    factors: list[list[tuple[Term, Term]]] = []
    match term:
        case terms.Add(parts):
            return [pair for part in parts for pair in distributed(part, varies)]
        case Sum() | Integral() if not any(map(varies, terms.children(term)[2:])):
            inner = term.variable
            own = linear_parts(term.body, lambda part: inner in free_symbols(part))
            pieces = [(c, replace(term, body=part)) for c, part in own]
            if not any(varies(operator) for _, operator in pieces):
                return [
                    (a * operator, b) for c, operator in pieces for a, b in distributed(c, varies)
                ]
        case terms.Negate(operand):
            return [(-c, part) for c, part in distributed(operand, varies)]
        case terms.Multiply(parts):
            factors = [distributed(part, varies) for part in parts]
        case terms.Divide(top, bottom):
            below = distributed(bottom, varies)
            c, part = below[0] if len(below) == 1 else (ONE, bottom)
            factors = [distributed(top, varies), [(1 / c, ONE if part == ONE else 1 / part)]]
        case terms.Power(base, exponent) if not varies(base) and offset(exponent)[1] in range(1, 9):
            rest, steps = offset(exponent)
            return [(base**steps, base**rest)]
        case terms.Power(base, exponent) if rational_value(exponent) in range(
            2, _HIGHEST_POWER + 1
        ):
            factors = [distributed(base, varies)] * int(rational_value(exponent) or 0)
    found: list[tuple[Term, Term]] = [(as_term(1), ONE)]
    for factor in factors:
        found = [(product((a, b)), product((x, y))) for a, x in found for b, y in factor]
        if len(found) > _MOST_TERMS:
            return [(ONE, term)]
    return found if factors else [(ONE, term)]
