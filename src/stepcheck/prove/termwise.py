"""Sums, or integrals, over one range compare as their terms do."""

from stepcheck.claims import Claim
from stepcheck.terms import (
    INFINITY,
    ZERO,
    Apply,
    Indexed,
    Integral,
    Member,
    Relation,
    Sum,
    Symbol,
    Term,
    compare,
    fresh_symbol,
    mentions_infinity,
    substitute,
    subterms,
)


def termwise(claim: Claim) -> list[Claim] | None:
    """Claims that imply a comparison whose sides are such sums or integrals.

    One side may be neither, and is then spread evenly over the range.
    """
    statement = claim.statement
    if not isinstance(statement, Relation) or statement.operator[0] not in "<>=":
        return None
    if statement.operator == "=" and not any(map(_has_unknown, claim.assumptions)):
        return None  # the other provers compare such terms themselves
    sides = statement.left, statement.right
    nodes = [side for side in sides if isinstance(side, Sum | Integral)]
    if len({(type(node), node.lower, node.upper) for node in nodes}) != 1:
        return None
    lower, upper, is_sum = nodes[0].lower, nodes[0].upper, isinstance(nodes[0], Sum)
    if lower is None or upper is None:
        return None
    ends = [end for end in (lower, upper) if not mentions_infinity(end)]
    is_strict = statement.operator in ("<", ">")
    if is_strict and nodes[1:] and not (is_sum and ends[1:]):
        return None  # both may be infinite
    if (lower not in ends and lower != -INFINITY) or (upper not in ends and upper != INFINITY):
        return None
    place = fresh_symbol(Symbol("\\xi"), statement, *claim.assumptions)
    is_spread = len(nodes) + sides.count(ZERO) < 2
    if is_spread and not ends[1:]:
        return None
    length = upper - lower + 1 if is_sum else upper - lower

    def term_of(side: Term) -> Term:
        if isinstance(side, Sum | Integral):
            return substitute(side.body, {side.variable: place})
        return side / length if is_spread else side

    left, right = map(term_of, sides)
    bounds = compare(place, ">=", lower), compare(place, "<=", upper)
    within = [bound for bound in bounds if bound.right in ends]
    facts = (*claim.assumptions, *within, *([Member(place, "integers")] if is_sum else []))
    found = [Claim(compare(left, statement.operator, right), facts)]
    needs_terms = is_strict or is_spread
    if ends[1:] and is_sum and needs_terms:
        nonempty = (compare(lower, "<=", upper), *(Member(end, "integers") for end in ends))
        found += [Claim(fact, claim.assumptions) for fact in nonempty]
    elif ends[1:] and not is_sum:
        found.append(Claim(compare(lower, "<" if needs_terms else "<=", upper), claim.assumptions))
    return found


def _has_unknown(fact: Term) -> bool:
    return any(isinstance(node, Apply | Indexed) for node in subterms(fact))
