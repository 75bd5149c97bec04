"""Changes of variables: the chain rule, whole equations, and constants that remove terms."""

from collections.abc import Container
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.meaning.atoms import (
    applications,
    contains,
    linear_in,
    put_function,
    settle,
    write_out,
)
from stepcheck.prove.algebra import signs
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, listed, mention, mentions
from stepcheck.scripts.pivots import pivots
from stepcheck.scripts.proposals import determinant, equations_from, solutions, through_sympy
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import Apply, Relation, Symbol, Term, compare, free_symbols, substitute


def chain_rule(*maps: Formula) -> Rule:
    """Read the step with new variables, `x = ...`, and a new function, `C = K c`, in force."""
    return Rule("chain rule", _chain_rule, (maps,), reads_first=True, is_algebraic=True)


def change_variables(equation: Formula, *maps: Formula) -> Rule:
    """Rewrite a differential equation in new variables, `x = ...`, and a new function, `C = K c`.

    The new variables must be an invertible function of the old.
    """
    reason = f"change variables in {mention(equation)}: {mentions(maps)}"
    return Rule(reason, _change_variables, (equation, maps), is_algebraic=True)


def ansatz(equation: Formula, form: Formula, *maps: Formula) -> Rule:
    """Try a form of solution, such as `W = \\tau^\\alpha f(\\eta)` with `\\eta = ...`."""
    reason = f"try {mention(form)} in {mention(equation)}"
    return Rule(reason, _change_variables, (equation, (form, *maps)), is_algebraic=True)


def choose(constants: Formula, equation: Formula, *, to_remove: Formula) -> Rule:
    """The values of constants that remove terms such as `u_x`, or a variable, from an equation."""
    reason = (
        f"choose {mentions(constants)} to remove {mentions(to_remove)} from {mention(equation)}"
    )
    return Rule(reason, _choose, (listed(constants), equation, listed(to_remove)))


@dataclass(frozen=True)
class _Map:
    forward: dict[Symbol, Term]  # each new variable in terms of the old
    link: Relation | None  # between the old function and the new


def _read_map(work: StepState, maps: tuple[Operand, ...]) -> _Map:
    forward: dict[Symbol, Term] = {}
    link = None
    for equation in map(work.equation, maps):
        if isinstance(equation.left, Symbol) and not applications(equation):
            forward[equation.left] = substitute(equation.right, forward)
        elif link is None:
            link = equation
        else:
            raise RuleError("only one equation can link the old function to the new")
    return _Map(forward, link)


def _inverse(work: StepState, forward: dict[Symbol, Term], old: list[Symbol]) -> dict[Symbol, Term]:
    """Old variables in terms of the new. Going there and back must return to the start."""
    for chosen in combinations(old, len(forward)):
        jacobian = determinant([[differentiate(f, s) for s in chosen] for f in forward.values()])
        if signs(jacobian, work.assumptions) != {0}:
            break
    else:
        raise RuleError("the change of variables cannot be inverted: its Jacobian is 0")
    zeros = [new - value for new, value in forward.items()]
    found = solutions(zeros, chosen, work.assumptions)
    if not found:
        raise RuleError("SymPy cannot invert the change of variables")
    # Of several branches, such as a root and its negative, one can return to every start.
    trips = [[compare(substitute(one[s], forward), "=", s) for s in chosen] for one in found]
    best = next((at for at, trip in enumerate(trips) if work.seems_true(*trip)), 0)
    work.require_nonzero(jacobian)
    for statement in trips[best]:
        work.require(statement)
    return {symbol: found[best][symbol] for symbol in chosen}


def _old_in_terms_of_new(link: Relation, old: Apply) -> Term:
    pair = linear_in(link.left - link.right, old)
    if pair is None or pair[0] == terms.ZERO:
        raise RuleError(
            f"the new function must be linked to {old.name} by an equation linear in it"
        )
    return link.right if link.left == old else -pair[1] / pair[0]


def _chain_rule(work: StepState, maps: tuple[Operand, ...]) -> None:
    change = _read_map(work, maps)
    context = work.context
    if change.link is not None:
        functions = applications(change.link)
        old = next(
            (f for f in functions if not any(n in f.arguments for n in change.forward)), None
        )
        if old is None:
            raise RuleError("no function of the old variables is in this change")
        context = context.define(compare(old, "=", _old_in_terms_of_new(change.link, old)))
    by_new = work.statement is not None and any(
        isinstance(node, terms.Derivative)
        and node.variable in change.forward
        and not _takes(node.body, node.variable, context.definitions.keys())
        for node in terms.subterms(work.statement)
    )
    if by_new:
        mentioned = frozenset().union(*map(free_symbols, change.forward.values()))
        variables = sorted((s for s in mentioned if s.name in context.notation.variables), key=str)
        context = replace(context, inverse=_inverse(work, change.forward, variables))
    for new, value in change.forward.items():
        context = context.define(compare(new, "=", value))
    work.context = context
    facts = work.assumptions
    work.assumptions = tuple(
        f if isinstance(f, terms.Declared) else context.resolve(f) for f in facts
    )


def _takes(body: Term, variable: Symbol, defined: Container[str]) -> bool:
    return isinstance(body, Apply) and variable in body.arguments and body.name not in defined


def _change_variables(work: StepState, source: Operand, maps: tuple[Operand, ...]) -> None:
    equation = work.equation(source)
    change = _read_map(work, maps)
    functions = {replace(f, orders=(0,) * len(f.orders)) for f in applications(equation)}
    linked = {f.name for f in applications(change.link)} if change.link else None
    candidates = [f for f in functions if linked is None or f.name in linked]
    if len(candidates) != 1:
        raise RuleError("the equation must hold one unknown function, at one point")
    old = candidates[0]
    if change.link is None:
        usual = work.context.notation.functions.get(old.name, ())
        if not all(new in usual for new in change.forward):
            raise RuleError(
                f"declare {old.name} with its new arguments, or link it to a new function"
            )
        value: Term = Apply(old.name, usual, (0,) * len(usual))
    else:
        link = change.link
        named: dict[Term, Term] = {f: old for f in applications(link) if f.name == old.name}
        value = _old_in_terms_of_new(
            compare(write_out(link.left, named), "=", write_out(link.right, named)), old
        )
    slots = range(len(old.arguments))
    result = settle(put_function(equation, old, slots, substitute(value, change.forward)))
    if change.forward:
        kept = {argument for function in applications(value) for argument in function.arguments}
        variables = [s for s in old.arguments if isinstance(s, Symbol) and s not in kept]
        inverse = _inverse(work, change.forward, variables)
        result = _in_new_variables(result, change.forward, inverse)
    work.infer(result)


def _in_new_variables(term: Term, forward: dict[Symbol, Term], inverse: dict[Symbol, Term]) -> Term:
    names: dict[Term, Term] = {value: new for new, value in forward.items()}

    def rename(node: Term) -> Term:
        if not isinstance(node, Apply):
            return node
        return replace(node, arguments=tuple(names.get(one, one) for one in node.arguments))

    return substitute(terms.rewrite(term, rename), inverse)


def _choose(
    work: StepState, names: tuple[Operand, ...], source: Operand, removed: tuple[Operand, ...]
) -> None:
    equation = work.known_equation(source)
    constants = [work.read(name) for name in names]
    unwanted = [work.read(name) for name in removed]
    zeros = [_coefficient(work, equation, term, constants) for term in unwanted]
    factored = through_sympy(_factors, zeros, work.assumptions)
    varying = [*unwanted, *(f for f in applications(equation) if f not in constants)]
    usable = [
        terms.product(f for f in factors if _only_constants(f, constants, varying))
        for factors in factored
    ]
    found = solutions(usable, constants, work.assumptions)
    if len(found) != 1:
        raise RuleError(f"{len(found)} choices of the constants remove these terms")
    for zero in zeros:
        work.require(compare(write_out(zero, found[0]), "=", 0))
    work.infer(equations_from(found[0], constants))


def _factors(sympy: Any, *expressions: Any) -> list[Any]:
    return [sympy.Mul.make_args(sympy.factor(sympy.expand(each))) for each in expressions]


def _only_constants(factor: Term, constants: list[Term], varying: list[Term]) -> bool:
    return any(contains(factor, c) for c in constants) and not any(
        contains(factor, v) for v in varying
    )


def _coefficient(
    work: StepState, equation: Relation, unwanted: Term, constants: list[Term]
) -> Term:
    """What must vanish: a term's coefficient, or the slope of the solved equation in a variable."""
    if not isinstance(unwanted, Symbol):
        if (pair := linear_in(equation.left - equation.right, unwanted)) is None:
            raise RuleError(f"the equation is not linear in {work.context.show(unwanted)}")
        return pair[0]
    for pivot in pivots(equation, work.assumptions):
        if pivot.atom != unwanted and pivot.atom not in constants:
            return differentiate(pivot.value, unwanted)
    raise RuleError("the equation cannot be solved for any of its unknowns")
