"""Habits of writing: angles in degrees, constants of integration."""

from stepcheck.functions import named
from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    ONE,
    PI,
    Call,
    Derivative,
    Number,
    Relation,
    Symbol,
    Term,
    free_symbols,
    is_antiderivative,
    rewrite,
    subterms,
)

_CIRCULAR = named(lambda row: row.period)


def in_degrees(term: Term) -> Term:
    def change(node: Term) -> Term:
        match node:
            case Call(name, (Number() as angle,)) if name in _CIRCULAR:
                return Call(name, (angle * PI / 180,))
        return node

    return rewrite(term, change)


def up_to_constant(link: Relation, variable: Symbol) -> Relation:
    """Antiderivatives are equal if their slopes are."""
    if variable not in free_symbols(link):
        raise Meaningless(f"neither side depends on {variable.name}")
    for node in subterms(link):
        if is_antiderivative(node) and getattr(node, "variable", None) != variable:
            raise Meaningless("the antiderivatives have different variables")
    left, right = (Derivative(side, variable, ONE) for side in (link.left, link.right))
    return Relation("=", left, right)
