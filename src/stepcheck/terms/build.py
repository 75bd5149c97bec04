"""Constructors that leave out zeros and ones, for terms that are computed rather than read."""

from collections.abc import Iterable, Mapping
from typing import TypeGuard

from stepcheck.terms.nodes import (
    ONE,
    ZERO,
    Add,
    Call,
    Multiply,
    Operand,
    Term,
    as_term,
)
from stepcheck.terms.statements import Comparison, Logic, Relation

_OPPOSITES: Mapping[Comparison, Comparison] = {
    "=": "!=",
    "!=": "=",
    "<": ">=",
    "<=": ">",
    ">": "<=",
    ">=": "<",
}


def total(terms: Iterable[Term]) -> Term:
    kept = tuple(term for term in terms if term != ZERO)
    return Add(kept) if len(kept) > 1 else kept[0] if kept else ZERO


def product(factors: Iterable[Term]) -> Term:
    """A zero factor swallows the others, and their domains with them."""
    kept = tuple(factor for factor in factors if factor != ONE)
    if ZERO in kept:
        return ZERO
    return Multiply(kept) if len(kept) > 1 else kept[0] if kept else ONE


def negative(term: Term) -> Term:
    return ZERO if term == ZERO else -term


def call(name: str, *arguments: Operand) -> Term:
    return Call(name, tuple(map(as_term, arguments)))


def compare(left: Operand, operator: Comparison, right: Operand) -> Relation:
    return Relation(operator, as_term(left), as_term(right))


def all_of(statements: Iterable[Term]) -> Term:
    kept = tuple(statements)
    return kept[0] if len(kept) == 1 else Logic("and", kept)


def negation(statement: Term) -> Term:
    if isinstance(statement, Relation) and statement.operator in _OPPOSITES:
        return Relation(_OPPOSITES[statement.operator], statement.left, statement.right)
    return Logic("not", (statement,))


def is_equation(term: Term | None) -> TypeGuard[Relation]:
    return isinstance(term, Relation) and term.operator == "="


def conjuncts(statement: Term) -> list[Term]:
    if isinstance(statement, Logic) and statement.connective == "and":
        return [part for operand in statement.operands for part in conjuncts(operand)]
    return [statement]
