"""Members of one sequence under several spellings, such as `x_1`, `x_k` and `x_{i+1}`."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import TypeAlias

from stepcheck import terms
from stepcheck.evaluate.errors import NeedsContext
from stepcheck.latex import Notation, ReadError, read
from stepcheck.terms import (
    Indexed,
    Symbol,
    Term,
    all_of,
    compare,
    free_symbols,
    fresh_symbol,
    map_children,
    rewrite,
    substitute,
    subterms,
)

_SUBSCRIPTED = re.compile(r"(?P<stem>.+?)_\{(?P<indices>.*?)\}(?P<label>\^.*)?")
_INDEX = re.compile(r"\\[A-Za-z]+|\w")

Sequences: TypeAlias = Mapping[str, int]  # how many indices each takes


def sequences_in(parts: Iterable[Term]) -> Sequences:
    nodes = (node for part in parts for node in subterms(part))
    return {node.name: len(node.indices) for node in nodes if isinstance(node, Indexed)}


def member_of(term: Term, sequences: Sequences) -> Indexed | None:
    """The symbol `a_{n+1}` as a member of `a`, if `a` is among the sequences."""
    if isinstance(term, Indexed):
        return term if term.name in sequences else None
    found = _SUBSCRIPTED.fullmatch(term.name) if isinstance(term, Symbol) else None
    if found and (name := found["stem"] + (found["label"] or "")) in sequences:
        with suppress(ReadError):
            parts = found["indices"].split(",")
            letters = _INDEX.findall(parts[0])
            if (
                "".join(letters) == found["indices"].replace(" ", "")
                and len(letters) == sequences[name]
            ):
                parts = letters  # as in `a_{ij}` and `a_{12}`
            return Indexed(name, tuple(read(part, Notation()) for part in parts))
    return None


def as_members(statement: Term, sequences: Sequences) -> tuple[Term, list[Term]]:
    """Each spelling as a member of its sequence, and the facts that this takes for granted.

    An operator whose variable is a member, as in the derivative by `x_k`, gets a fresh variable
    `h`. In its body each `x_i` becomes "`h` if `i = k`, else `x_i`". If a sum there runs over the
    members, `k` is taken to lie within its range.
    """
    granted: list[Term] = []

    def visit(node: Term) -> Term:
        if member := member_of(node, sequences):
            return terms.named_member(replace(member, indices=tuple(map(visit, member.indices))))
        inner = map_children(node, visit)
        if not isinstance(inner, terms.Binder | terms.Derivative):
            return inner
        if (moved := member_of(inner.variable, sequences)) is None:
            return inner
        if terms.is_antiderivative(inner) or isinstance(inner, terms.Extremum):
            raise NeedsContext(
                f"how ${inner.variable.name}$ moves within its sequence is not given"
            )
        granted.extend(_within_sums(inner.body, moved))
        variable = fresh_symbol(Symbol("h"), statement, inner)
        body = _moving(inner.body, moved, variable)
        if isinstance(inner, terms.Derivative):
            slope = replace(inner, body=body, variable=variable)
            return terms.Evaluated(slope, variable, None, visit(inner.variable))
        return replace(inner, body=body, variable=variable)

    result = visit(statement)
    return result, [fact for fact in granted if free_symbols(fact) <= free_symbols(result)]


def _moving(body: Term, moved: Indexed, variable: Symbol) -> Term:
    # The indices go in last, by `substitute`, so that no sum in the body captures them.
    places = [Symbol(f"#index{at}") for at in range(len(moved.indices))]

    def choose(node: Term) -> Term:
        member = member_of(node, {moved.name: len(moved.indices)})
        if member is None or len(member.indices) != len(places):
            return node
        same = (compare(a, "=", b) for a, b in zip(member.indices, places, strict=True))
        return terms.Cases((variable,), (all_of(same),), node)

    def settle(node: Term) -> Term:
        if not isinstance(node, terms.Cases) or node.values != (variable,) or not node.otherwise:
            return node
        pairs = [terms.children(link) for link in terms.conjuncts(node.conditions[0])]
        if all(one == other for one, other in pairs):
            return variable
        differs = any(terms.rational_value(one - other) for one, other in pairs)
        return node.otherwise if differs else node

    chosen = substitute(rewrite(body, choose), dict(zip(places, moved.indices, strict=True)))
    return rewrite(chosen, settle)


def _within_sums(body: Term, moved: Indexed) -> list[Term]:
    found: list[Term] = []
    for node in subterms(body):
        if not isinstance(node, terms.Sum | terms.Product):
            continue
        members = (
            member_of(part, {moved.name: len(moved.indices)}) for part in subterms(node.body)
        )
        for member in filter(None, members):
            for index, own in zip(member.indices, moved.indices, strict=False):
                if index == node.variable:
                    found += [compare(node.lower, "<=", own), compare(own, "<=", node.upper)]
    usable = (fact for fact in found if free_symbols(fact) and not terms.mentions_infinity(fact))
    return list(dict.fromkeys(usable))
