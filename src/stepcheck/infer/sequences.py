"""Sequences, which are treated as unknown functions of their indices."""

import re
from contextlib import suppress
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.problem import Fact, OutOfReach, Problem, by_name, node_types, symbols_of
from stepcheck.latex import Notation, ReadError, read
from stepcheck.meaning.atoms import write_out
from stepcheck.meaning.context import Context
from stepcheck.prove.algebra import normalise
from stepcheck.terms import (
    ZERO,
    Apply,
    Indexed,
    Symbol,
    Term,
    free_symbols,
    map_children,
    rational_value,
    rewrite,
    substitute,
    subterms,
    total,
)

_MARK = "[]"
_SUBSCRIPTED = re.compile(r"(?P<stem>.+?)_\{(?P<indices>[^{}]*)\}(?P<label>\^.*)?")
_STAND_IN = Symbol("#member")


def is_sequence(name: str) -> bool:
    return name.endswith(_MARK)


def as_functions(problem: Problem, context: Context) -> Problem:
    holders = (statement for statement in problem.statements if Indexed in node_types(statement))
    members = [n for each in holders for n in subterms(each) if isinstance(n, Indexed)]
    if not members:
        return problem
    names = {node.name for node in members}

    def as_function(node: Term) -> Term:
        member = _member(node) if isinstance(node, Symbol) else node
        if isinstance(member, Indexed) and member.name in names:
            return Apply(member.name + _MARK, member.indices, (0,) * len(member.indices))
        return node

    declared = getattr(context, "sequences", {})
    own = {name + _MARK: declared[name] for name in names if declared.get(name)}
    for node in members:
        letters = [by_name(free_symbols(index)) for index in node.indices]
        if all(len(each) == 1 for each in letters):
            own.setdefault(node.name + _MARK, tuple(each[0] for each in letters))
    indices = symbols_of(index for node in members for index in node.indices)
    problem = replace(problem.rewritten(lambda term: rewrite(term, as_function)), own=own)
    whole = (terms.Member(index, "integers") for index in by_name(indices & problem.symbols))
    return problem.with_facts(map(Fact, whole))


def as_members(term: Term) -> Term:
    """The reverse of `as_functions`."""

    def as_member(node: Term) -> Term:
        if isinstance(node, Apply) and is_sequence(node.name):
            return Indexed(node.name.removesuffix(_MARK), node.arguments)
        return node

    return rewrite(term, as_member)


def has_member(term: Term, variable: Symbol) -> bool:
    """Whether the variable, such as `c_t`, is a member of a sequence that the term holds."""
    member = _member(variable) if Indexed in node_types(term) else None
    return member is not None and any(
        isinstance(node, Indexed) and node.name == member.name for node in subterms(term)
    )


def member_derivative(body: Term, variable: Symbol) -> Term | None:
    """The derivative by one member of a sequence, which is taken to be well inside each sum."""
    member = _member(variable)
    if member is None or not has_member(body, variable):
        return None
    if len(member.indices) != 1:
        raise OutOfReach("a derivative by a member with several indices is not taken")

    def singled_out(node: Term) -> Term:
        if isinstance(node, Indexed) and node.name == member.name:
            distance = normalise(node.indices[0] - member.indices[0])
            return _STAND_IN if distance == ZERO else node
        if not isinstance(node, terms.Binder) or not has_member(node, variable):
            return _STAND_IN if node == variable else map_children(node, singled_out)
        if not isinstance(node, terms.Sum):
            raise OutOfReach("a derivative by a member of a sequence is taken under sums alone")
        # The sum plus the change in those of its terms that hold the member.
        uses = (n for n in subterms(node.body) if isinstance(n, Indexed) and n.name == member.name)
        shifts = [rational_value(normalise(use.indices[0] - node.variable)) for use in uses]
        changes: list[Term] = [node]
        for shift in dict.fromkeys(shifts):
            if shift is None:
                raise OutOfReach("the sum does not run along the sequence")
            summand = substitute(node.body, {node.variable: normalise(member.indices[0] - shift)})
            changes.append(singled_out(summand) - summand)
        return total(changes)

    slope = differentiate(singled_out(body), _STAND_IN)
    return write_out(slope, {_STAND_IN: member})


def _member(symbol: Symbol) -> Indexed | None:
    if found := _SUBSCRIPTED.fullmatch(symbol.name):
        with suppress(ReadError):
            indices = tuple(read(part, Notation()) for part in found["indices"].split(","))
            return Indexed(found["stem"] + (found["label"] or ""), indices)
    return None
