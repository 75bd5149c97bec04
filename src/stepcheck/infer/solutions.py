"""What it takes for a formula to solve the premises, whether or not anything else does."""

from dataclasses import replace
from itertools import combinations

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.known_functions import with_formula
from stepcheck.infer.leaders import determinant
from stepcheck.infer.problem import Fact, InferenceProblem, gap
from stepcheck.infer.prolongation import canonical, offset, orders, uses_in
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.meaning.atoms import applications, linear_in, write_out
from stepcheck.terms import (
    Apply,
    Symbol,
    Term,
    all_of,
    by_name,
    conjuncts,
    is_equation,
    rational_value,
    substitute,
    symbols_of,
)


def slope(equation: Term, variable: Symbol) -> Term:
    def of(side: Term) -> Term:
        return differentiate(side, variable, under_integrals=True)

    return all_of(terms.map_children(link, of) for link in conjuncts(equation))


def residuals(problem: InferenceProblem) -> InferenceProblem | None:
    """That the formulas of the conclusion meet every premise about their functions."""
    rest = replace(problem, uses=frozenset())
    for link in conjuncts(problem.conclusion):
        if not is_equation(link) or not isinstance(head := link.left, Apply) or any(head.orders):
            return None
        others = {use.name for use in applications(link.right)}
        if head.arguments != problem.own.get(head.name) or head.name in others:
            return None
        rest = with_formula(rest, head, link.right)
    pairs = list(zip(problem.facts, rest.facts, strict=True))
    goals = [new for old, new in pairs if new.statement != old.statement and old.uses]
    if not any(goal.variables for goal in goals):
        return None
    kept = tuple(new for _, new in pairs if new not in goals)
    uses = problem.uses.union(*(goal.uses for goal in goals))
    return replace(rest, conclusion=all_of(g.statement for g in goals), facts=kept, uses=uses)


def first_integral(
    problem: InferenceProblem, constants: frozenset[Symbol]
) -> InferenceProblem | None:
    """That the conclusion holds but for one of these letters, which is only added to it."""
    conclusion = problem.conclusion
    variables = {variable for fact in problem.facts for variable in fact.variables}
    if len(variables) != 1 or not is_equation(conclusion):
        return None
    (variable,) = variables
    pairs = (linear_in(gap(conclusion), letter) for letter in constants)
    is_added = any(pair and rational_value(canonical(pair[0])) for pair in pairs)
    is_smooth = not VariableRanges(problem).is_whole(variable)
    if not is_added or not is_smooth or variable not in symbols_of(uses_in(conclusion)):
        return None
    return replace(problem, conclusion=slope(conclusion, variable))


def is_general(problem: InferenceProblem, constants: frozenset[Symbol]) -> bool:
    """Whether the premises set no conditions, and the constants can meet any that might be set."""
    laws = [
        fact
        for fact in problem.facts
        if is_equation(fact.statement) and applications(fact.statement)
    ]
    if not constants or any(len(law.variables) != 1 for law in laws):
        return False
    uses = [use for law in laws for use in applications(law.statement)]
    shifts = [offset(use.arguments[0])[1] for use in uses if is_sequence(use.name)]
    order = max(shifts) - min(shifts) if shifts else max(orders(uses).values(), default=0)
    needed = int(order) - max(orders(applications(problem.conclusion)).values(), default=0)
    if needed < 2 or not is_equation(problem.conclusion):
        return len(constants) >= needed
    # The Wronskian by some of the constants must not vanish.
    (variable,), rows = laws[0].variables, [gap(problem.conclusion)]
    while len(rows) < needed:
        step = {variable: variable + 1}
        rows.append(substitute(rows[-1], step) if shifts else differentiate(rows[-1], variable))
    minors = (
        determinant([[differentiate(row, letter) for letter in chosen] for row in rows])
        for chosen in combinations(by_name(constants), needed)
    )
    return any(VariableRanges(problem).known.factors(minor) is not None for minor in minors)


def has_cauchy_data(problem: InferenceProblem) -> bool:
    """Whether a partial differential equation has as many conditions, at one value of a variable,
    as its order in that variable.
    """
    laws = [fact for fact in problem.facts if fact.variables and is_equation(fact.statement)]
    uses = [(law, use) for law in laws for use in applications(law.statement) if use.arguments[1:]]
    if len({use.name for _, use in uses}) != 1:
        return False
    own = problem.own.get(uses[0][1].name, ())
    for slot, variable in enumerate(own):
        order = max((use.orders[slot] for law, use in uses if variable in law.variables), default=0)
        data = {
            (use.arguments[slot], use.orders[slot])
            for law, use in uses
            if {*law.variables} == {*own} - {variable}
        }
        if order and any(all((at, n) in data for n in range(order)) for at, _ in data):
            others = (x for x in own if x != variable and VariableRanges(problem).bounds_on(x))
            return not any(_has_open_end(x, laws) for x in others)
    return False


def _has_open_end(variable: Symbol, laws: list[Fact]) -> bool:
    """An end of its range needs a condition, unless the coefficients vary, as in `S V_S`."""
    for law in laws:
        uses = applications(law.statement)
        outside = write_out(law.statement, dict.fromkeys(uses, terms.ONE))
        if variable not in law.variables or (
            law.variables[1:] and variable in symbols_of([outside])
        ):
            return False
    return True
