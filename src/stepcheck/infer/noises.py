"""Which letters are stochastic processes, and which of them are Brownian motions."""

from collections.abc import Iterable
from dataclasses import replace

from stepcheck import terms
from stepcheck.infer.problem import (
    InferenceProblem,
    node_types,
)
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.meaning.context import Context
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import (
    Apply,
    Differential,
    Symbol,
    Term,
    free_symbols,
    subterms,
)

_USUAL_NOISES = frozenset(("W", "B", "Z", "z", r"\tilde{W}"))


def under_differentials(statement: Term) -> list[Term]:
    if Differential not in node_types(statement):
        return []
    return [node.body for node in subterms(statement) if isinstance(node, Differential)]


def has_factor_d(statement: Term) -> bool:
    products = (node for node in subterms(statement) if isinstance(node, terms.Multiply))
    return any(Symbol("d") in node.factors[:-1] for node in products)


def is_brownian(name: str, context: Context) -> bool:
    """`W`, `W_t`, `W_1` and `W(t)`, once `W` is declared."""
    spelling = spelling_of(name.removesuffix(f"({context.time})"))
    names = (name, spelling.family, spelling.stem)
    is_now = not spelling.subscript.endswith(("0", "0}", "T"))
    return is_now and not context.brownian.isdisjoint(names)


def with_processes(problem: InferenceProblem, context: Context) -> InferenceProblem:
    """A noisy function of time, such as `S(t)`, has no derivative. It becomes a letter."""
    time = Symbol(context.time)
    letters = {
        b for s in problem.statements for b in under_differentials(s) if isinstance(b, Symbol)
    }
    names: dict[Term, Term] = {}
    for statement in problem.statements if context.brownian else ():
        bodies = under_differentials(statement)
        noisy = [body for body in bodies if isinstance(body, Apply) and len({*bodies, time}) > 2]
        for node in (*noisy, *(f for f in applications(statement) if is_brownian(f.name, context))):
            is_path = time in node.arguments and free_symbols(node) & letters <= {time}
            if is_path and not any(map(applications, node.arguments)):
                names[node] = Symbol(to_latex(node))
    names |= _second_spellings(problem, letters | {*names.values()}, time)
    if not names:
        return problem
    problem = problem.rewritten(lambda statement: write_out(statement, names))
    at_a_point = (
        replace(fact, variables=()) if free_symbols(fact.statement) & {*names.values()} else fact
        for fact in problem.facts
    )
    return replace(problem, facts=tuple(at_a_point))


def moment(node: Term) -> tuple[str, str] | None:
    """The process and the time of `S_T` or `S(T)`. A bare `S` has an empty time."""
    if isinstance(node, Apply) and len(node.arguments) == 1 and not any(node.orders):
        return node.name, to_latex(node.arguments[0])
    if not isinstance(node, Symbol):
        return None
    if node.name.endswith(")"):
        name, _, when = node.name[:-1].partition("(")
        return name, when
    spelling = spelling_of(node.name)
    return spelling.family, spelling.subscript


def _second_spellings(
    problem: InferenceProblem, moving: set[Term], time: Symbol
) -> dict[Term, Term]:
    """`S`, `S_t` and `S(t)` are one process, under the spelling that has the differential."""
    now = ("", time.name)
    chosen: dict[str, Term] = {}
    for letter in sorted(moving, key=repr):
        if (found := moment(letter)) and found[1] in now:
            chosen.setdefault(found[0], letter)
    own = {variable for variables in problem.own.values() for variable in variables}
    chosen |= {x.name: x for x in own if x.name in chosen}
    nodes = (node for statement in problem.statements for node in subterms(statement))
    return {
        node: chosen[found[0]]
        for node in nodes
        if (found := moment(node)) and found[1] in now and chosen.get(found[0], node) != node
    }


def with_usual_noises(statements: Iterable[Term], context: Context) -> Context:
    """If none is declared, the `W` of `dX = a dt + b dW` is taken for a Brownian motion."""
    found = set()
    for statement in () if context.brownian else statements:
        if Differential in node_types(statement) and isinstance(statement, terms.Relation):
            names = {each[0] for each in map(moment, under_differentials(statement.right)) if each}
            found |= names & _USUAL_NOISES if context.time in names else set()
    return replace(context, brownian=frozenset(found)) if found else context
