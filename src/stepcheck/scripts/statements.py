"""Equations and chains of them."""

from itertools import pairwise
from typing import TypeGuard

from stepcheck.terms import Relation, Term, compare, conjuncts


def is_equation(term: Term | None) -> TypeGuard[Relation]:
    return isinstance(term, Relation) and term.operator == "="


def equations_of(statement: Term) -> list[Term]:
    """The parts of a statement. A chain gives its first member against each other, last first."""
    parts = conjuncts(statement)
    links = [part for part in parts if is_equation(part)]
    if len(links) == len(parts) > 1 and all(a.right == b.left for a, b in pairwise(links)):
        return [compare(links[0].left, "=", link.right) for link in reversed(links)]
    return parts
