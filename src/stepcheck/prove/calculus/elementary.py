"""Rewrite functions in terms of a few, keeping each one's value on its domain."""

from stepcheck.functions import FUNCTIONS
from stepcheck.prove.calculus.arithmetic import exp, fold
from stepcheck.prove.calculus.facts import depends
from stepcheck.terms import Call, Symbol, Term, map_children


def elementary(term: Term, variable: Symbol) -> Term:
    """The term with numbers folded and each function of the variable written by its definition."""

    def unfold(node: Term) -> Term:
        if not depends(node, variable):
            return node
        node = map_children(node, unfold)
        if isinstance(node, Call) and not (row := FUNCTIONS[node.name]).primitive:
            if node.name == "exp":
                return exp(*node.arguments)
            if (defined := row.definition(*node.arguments)) is not None:
                return unfold(defined)
        return node

    return fold(unfold(term))
