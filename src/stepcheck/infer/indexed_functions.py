"""Sequences, which are treated as unknown functions of their indices."""

from dataclasses import replace

from stepcheck import terms
from stepcheck.infer.problem import Fact, InferenceProblem, node_types
from stepcheck.meaning.context import Context
from stepcheck.meaning.spellings import as_member
from stepcheck.terms import (
    Apply,
    Indexed,
    Symbol,
    Term,
    by_name,
    rewrite,
    subterms,
    symbols_of,
)

_MARK = "[]"


def is_sequence(name: str) -> bool:
    return name.endswith(_MARK)


def as_functions(problem: InferenceProblem, context: Context) -> InferenceProblem:
    holders = (statement for statement in problem.statements if Indexed in node_types(statement))
    members = [n for each in holders for n in subterms(each) if isinstance(n, Indexed)]
    if not members:
        return problem
    names = {node.name for node in members}

    def as_function(node: Term) -> Term:
        member = as_member(node) if isinstance(node, Symbol) else node
        if isinstance(member, Indexed) and member.name in names:
            return Apply(member.name + _MARK, member.indices, (0,) * len(member.indices))
        return node

    declared = context.sequences
    own = {
        name + _MARK: declared[name]
        for name in names - _labelled(problem, members)
        if declared.get(name)
    }
    indices = symbols_of(index for node in members for index in node.indices)
    problem = replace(
        problem.rewritten(lambda term: rewrite(term, as_function)), own={**problem.own, **own}
    )
    whole = (terms.Member(index, "integers") for index in by_name(indices & problem.symbols))
    return problem.with_facts(map(Fact, whole))


def _labelled(problem: InferenceProblem, members: list[Indexed]) -> set[str]:
    """`v_i` and `v_n` in one premise are two labels, unless a shift or a sum runs through them."""
    free = problem.symbols
    running = {m.name for m in members if not all(index in free for index in m.indices)}
    for node in (n for each in problem.statements for n in terms.operators(each)):
        running |= {m.name for m in subterms(node) if isinstance(m, Indexed)}
    found = set()
    for statement in problem.statements[1:]:
        names = [m.name for m in {n for n in subterms(statement) if isinstance(n, Indexed)}]
        found |= {name for name in names if names.count(name) > 1}
    return found - running


def as_members(term: Term) -> Term:
    """The reverse of `as_functions`."""

    def restored(node: Term) -> Term:
        if isinstance(node, Apply) and is_sequence(node.name):
            return Indexed(node.name.removesuffix(_MARK), node.arguments)
        return node

    return rewrite(term, restored)


def has_member(term: Term, variable: Symbol) -> bool:
    """Whether the variable, such as `c_t`, is a member of a sequence that the term holds."""
    member = as_member(variable) if Indexed in node_types(term) else None
    return member is not None and any(
        isinstance(node, Indexed) and node.name == member.name for node in subterms(term)
    )
