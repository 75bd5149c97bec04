"""Equations and chains of them."""

from itertools import pairwise

from stepcheck.terms import Term, compare, conjuncts, is_equation


def equations_of(statement: Term) -> list[Term]:
    """The parts of a statement. A chain gives its first member against each other, last first."""
    parts = conjuncts(statement)
    links = [part for part in parts if is_equation(part)]
    if len(links) == len(parts) > 1 and all(a.right == b.left for a, b in pairwise(links)):
        return [compare(links[0].left, "=", link.right) for link in reversed(links)]
    return parts
