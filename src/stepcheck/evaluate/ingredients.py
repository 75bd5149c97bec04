"""What a term is made of."""

import math

from stepcheck import terms
from stepcheck.terms import (
    Call,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    remembered,
    subterms,
)


@remembered
def ingredients(term: Term) -> frozenset[type[Term] | str]:
    """The types of its nodes, with the names of its functions and relations in place of theirs."""
    return frozenset(
        [
            node.name
            if type(node) is Call
            else node.operator
            if type(node) is Relation
            else type(node)
            for node in subterms(term)
        ]
    )


def polynomial_degree(term: Term, symbol: Symbol) -> float:
    """At most this, and infinite for what is no polynomial in the symbol."""
    if symbol not in free_symbols(term):
        return 0
    match term:
        case Symbol():
            return 1
        case terms.Add() | terms.Negate():
            return max(polynomial_degree(part, symbol) for part in children(term))
        case terms.Multiply(factors):
            return sum(polynomial_degree(factor, symbol) for factor in factors)
        case terms.Divide(top, bottom) if symbol not in free_symbols(bottom):
            return polynomial_degree(top, symbol)
        case terms.Power(base, terms.Number(value)) if value > 0 and value.denominator == 1:
            return int(value) * polynomial_degree(base, symbol)
    return math.inf
