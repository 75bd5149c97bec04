"""Derivatives that are not of a letter by a letter, brought to that form or carried out."""

from dataclasses import replace
from functools import partial

from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.infer.problem import (
    InferenceProblem,
    OutOfReach,
    PremiseUse,
    definition,
    is_plain,
    node_types,
)
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications, write_out
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Derivative,
    Evaluated,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    by_name,
    free_symbols,
    is_equation,
    mentions_infinity,
    operators,
    rewrite,
    substitute,
)


def by_function_values(problem: InferenceProblem) -> InferenceProblem:
    r"""Lagrange's `\partial L/\partial \dot x` varies one function value and holds the others."""
    if not any(Evaluated in node_types(statement) for statement in problem.statements):
        return problem
    formulas = {
        found[0]: (found[1], f.uses) for f in problem.facts[::-1] if (found := definition(f))
    }
    used: set[PremiseUse] = set()

    def written(body: Term, seen: frozenset[Symbol]) -> Term:
        for name in by_name(free_symbols(body) & formulas.keys() - seen):
            if applications(value := written(formulas[name][0], seen | {name})):
                body = write_out(body, {name: value})
                used.update(formulas[name][1])
        return body

    def slope(node: Term) -> Term:
        match node:
            case Evaluated(Derivative(body, by) as inner, variable, None, Apply() as value):
                if by == variable and variable not in free_symbols(body):
                    if not applications(body := written(body, frozenset())):
                        raise OutOfReach(
                            f"how ${to_latex(body)}$ depends on ${to_latex(value)}$ is not given"
                        )
                    freed = replace(inner, body=write_out(body, {value: variable}))
                    return substitute(resolve_derivatives(freed), {variable: value})
        return node

    for statement in problem.statements:
        rewrite(statement, slope)
    return problem.rewritten(lambda statement: rewrite(statement, slope), frozenset(used))


def with_named_bodies(
    problem: InferenceProblem, slopes: list[Derivative]
) -> InferenceProblem | None:
    """After `\\ln L = ...`, a derivative of `\\ln L` is that of the right side."""
    for fact in problem.facts:
        law = fact.statement
        if is_equation(law) and (letters := free_symbols(law.left)):
            is_name = is_plain(law.left) and letters.isdisjoint(free_symbols(law.right))
            changes: dict[Term, Term] = {
                node: replace(node, body=law.right)
                for node in slopes
                if node.body == law.left and {node.body, node.variable}.isdisjoint(letters)
            }
            if is_name and changes:
                return problem.rewritten(partial(write_out, values=changes), fact.uses)
    return None


def of_products(body: Term, node: Derivative) -> Term | None:
    """Logarithmic differentiation, as of a likelihood."""
    by = node.variable
    found = [n for n in operators(body) if isinstance(n, Product) and by in free_symbols(n)]
    if len(found) != 1 or node.order != ONE or mentions_infinity(factors := found[0]):
        return None
    name = Symbol("#product")
    outer = write_out(body, {factors: name})
    shares = differentiate(factors.body, by) / factors.body
    rate = Sum(shares, factors.variable, factors.lower, factors.upper)
    slope = differentiate(outer, by) + differentiate(outer, name) * name * rate
    return substitute(slope, {name: factors})


def with_subscript_slopes(problem: InferenceProblem) -> InferenceProblem:
    """Beside `L = ...`, the premise `L_x = 0` is about its derivative."""
    formulas = dict(filter(None, map(definition, problem.facts)))
    facts = []
    for fact in problem.facts:
        if (found := definition(fact)) and found[1] == ZERO:
            spelling = spelling_of(found[0].name)
            name, by = Symbol(spelling.family), Symbol(spelling.subscript)
            if by in free_symbols(formulas.get(name, ZERO)):
                slope = Derivative(name, by, ONE, partial=True)
                facts.append(replace(fact, statement=Relation("=", slope, ZERO)))
                continue
        facts.append(fact)
    return replace(problem, facts=tuple(facts))
