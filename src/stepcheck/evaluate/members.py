"""Members of one sequence under several spellings, such as `x_1`, `x_k` and `x_{i+1}`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TypeAlias

from stepcheck import terms
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.latex.name_parts import as_member, spelling_of
from stepcheck.terms import (
    Indexed,
    Symbol,
    Term,
    free_symbols,
    fresh_symbol,
    map_children,
    rewrite,
    subterms,
)

Sequences: TypeAlias = Mapping[str, int]  # how many indices each takes


def sequences_in(parts: Iterable[Term]) -> Sequences:
    nodes = (node for part in parts for node in subterms(part))
    return {node.name: len(node.indices) for node in nodes if isinstance(node, Indexed)}


def member_of(term: Term, sequences: Sequences) -> Indexed | None:
    """The symbol `a_{n+1}` as a member of `a`, if `a` is among the sequences."""
    if isinstance(term, Indexed):
        return term if term.name in sequences else None
    count = sequences.get(spelling_of(term.name).family) if isinstance(term, Symbol) else None
    return as_member(term, count) if count else None


def as_members(statement: Term, sequences: Sequences) -> Term:
    """Each spelling as a member of its sequence.

    An operator whose variable is a member, as in the derivative by `x_k`, gets a fresh variable.
    It is declined if its body has a member that may or may not be that one.
    """

    def visit(node: Term) -> Term:
        if member := member_of(node, sequences):
            return terms.named_member(replace(member, indices=tuple(map(visit, member.indices))))
        inner = map_children(node, visit)
        if not isinstance(inner, terms.Binder | terms.Derivative):
            return inner
        if (moved := member_of(inner.variable, sequences)) is None:
            return inner
        doubt = NeedsContext(f"${inner.variable.name}$ may be another member of its sequence")
        binders = (part for part in subterms(inner.body) if isinstance(part, terms.Binder))
        if any(part.variable in free_symbols(moved) for part in binders):
            raise doubt
        variable = fresh_symbol(Symbol("h"), statement, inner)

        def move(part: Term) -> Term:
            if (other := member_of(part, {moved.name: len(moved.indices)})) is None:
                return part
            if other == moved:
                return variable
            pairs = zip(other.indices, moved.indices, strict=False)
            if any(terms.rational_value(one - own) for one, own in pairs):
                return part
            raise doubt

        renamed = replace(inner, body=rewrite(inner.body, move), variable=variable)
        if isinstance(inner, terms.Derivative):
            return terms.Evaluated(renamed, variable, None, visit(inner.variable))
        if terms.is_antiderivative(inner) or isinstance(inner, terms.Extremum):
            raise doubt
        return renamed

    return visit(statement)
