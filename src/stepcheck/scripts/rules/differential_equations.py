"""Residuals of differential equations, and solutions of ordinary ones."""

from dataclasses import replace
from typing import Any

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications, linear_in, put_function, settle, write_out
from stepcheck.prove import quick_proof
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, listed, mention, mentions
from stepcheck.scripts.proposals import determinant, through_sympy
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.statements import equations_of
from stepcheck.scripts.step_state import StepState
from stepcheck.scripts.uniqueness import smooth_where
from stepcheck.terms import Apply, Relation, Symbol, Term, compare, free_symbols, is_equation

_NOT_UNIQUE = "the equation may have other solutions that meet the conditions"


def solves(*equations: Formula) -> Rule:
    """The printed formula, `V = ...`, leaves no residual in these equations and conditions."""
    return Rule(f"it solves {mentions(equations)}", _solves, (equations,), is_algebraic=True)


def solve_ode(equation: Formula, *conditions: Formula, constants: Formula = ()) -> Rule:
    """Solve for the unknown function, from conditions such as `B(0) = 0` or with constants."""
    reason = f"solve {mention(equation)}" + (f" with {mentions(conditions)}" if conditions else "")
    return Rule(reason, _solve_ode, (equation, conditions, listed(constants)), is_algebraic=True)


def integrate(equation: Formula, variable: Formula, *, constant: Formula) -> Rule:
    """A first integral: the printed equation, less its constant, differentiates to this one."""
    return Rule(
        f"integrate {mention(equation)}",
        _integrate,
        (equation, variable, constant),
        is_algebraic=True,
    )


def _with_solution(statement: Term, function: Apply, value: Term) -> Term:
    return put_function(statement, function, range(len(function.arguments)), value)


def _solves(work: StepState, equations: tuple[Operand, ...]) -> None:
    solution = work.statement
    if not is_equation(solution) or not isinstance(solution.left, Apply):
        raise RuleError("the step must print a formula for a declared function")
    statements = [work.changed(work.read(equation)) for equation in equations]
    residuals = [_with_solution(each, solution.left, solution.right) for each in statements]
    if any(f.name == solution.left.name for each in residuals for f in applications(each)):
        raise RuleError(f"the arguments of {solution.left.name} must be its variables")
    work.statement = terms.all_of(residuals)


def _about(system: Term, starts: list[Relation]) -> Term:
    """Of several equations, the one that differentiates the function of the conditions."""
    names = {function.name for start in starts for function in applications(start)}
    equations = equations_of(system)
    fitting = (
        e for e in equations if any(f.name in names and any(f.orders) for f in applications(e))
    )
    return next(fitting, equations[0])


def _solve_ode(
    work: StepState, source: Operand, conditions: tuple[Operand, ...], names: tuple[Operand, ...]
) -> None:
    starts = [work.equation(condition) for condition in conditions]
    equation = settle(work.changed(_about(work.read(source), starts)))
    unknowns = {replace(f, orders=(0,) * len(f.orders)) for f in applications(equation)}
    if len(unknowns) != 1 or len((function := min(unknowns, key=str)).arguments) != 1:
        found = ", ".join(sorted(f"${to_latex(each)}$" for each in unknowns)) or "none"
        raise RuleError(
            f"the equation must hold one declared function of one variable, and holds {found}"
        )
    constants = [work.symbol(name) for name in names]
    order = max(sum(f.orders) for f in applications(equation))
    if len(starts) + len(constants) != order:
        raise RuleError(f"an equation of order {order} needs that many conditions or constants")
    printed = _printed_solution(work, function, constants)
    value = printed or _solution(work, equation, function, starts, constants)
    residuals = [_with_solution(each, function, value) for each in (equation, *starts)]
    if starts and not _is_unique(work, equation, function, value):
        work.remark = _NOT_UNIQUE
        if not (printed or work.deriving):
            work.obstacle = work.blind_spot = f"{_NOT_UNIQUE}: print the solution in a step first"
    if (
        constants
        and not printed
        and work.statement
        and _may_rename(work.statement, function, constants)
    ):
        work.blind_spot = "its constants may be named differently: print the solution as y = ..."
    if printed:
        work.statement = terms.all_of(residuals)
        return
    for residual in residuals:
        work.require(residual)
    work.infer(compare(function, "=", value))


def _printed_solution(work: StepState, function: Apply, constants: list[Symbol]) -> Term | None:
    """A printed `y = ...` is put into the equation, so its constants may stand where they like.

    They must be independent, as their Wronskian shows, or it is no general solution.
    """
    printed, (variable,) = work.statement, function.arguments
    if work.deriving or not is_equation(printed) or not isinstance(variable, Symbol):
        return None
    if printed.right == function:
        printed = compare(function, "=", printed.left)
    value = printed.right
    linked = work.dependent & {symbol.name for symbol in free_symbols(value)}
    if printed.left != function or applications(value) or linked:
        return None
    rows = [[differentiate(value, constant) for constant in constants]]
    while len(rows) < len(constants):
        rows.append([differentiate(entry, variable) for entry in rows[-1]])
    if constants and (work.seems_true(compare(determinant(rows), "=", 0))):
        return None
    return value


def _may_rename(printed: Term, function: Apply, constants: list[Symbol]) -> bool:
    is_explicit = is_equation(printed) and function in (printed.left, printed.right)
    return not is_explicit and set(constants) <= free_symbols(printed)


def _is_unique(work: StepState, equation: Term, function: Apply, value: Term) -> bool:
    """The Picard-Lindelöf condition: along this solution, the highest derivative is smooth."""
    assert is_equation(equation)
    *lower, highest = sorted(applications(equation), key=lambda jet: jet.orders)
    if (pair := linear_in(equation.left - equation.right, highest)) is None:
        return False
    names = {jet: Symbol(rf"\omega_{{{k}}}") for k, jet in enumerate(lower)}
    slope = write_out(pair[1] / pair[0], dict(names.items()))
    along = {name: _with_solution(jet, function, value) for jet, name in names.items()}
    conditions = (c for name in along for c in smooth_where(slope, name))
    return all(quick_proof(Claim(terms.substitute(c, along), work.assumptions)) for c in conditions)


def _solution(
    work: StepState,
    equation: Term,
    function: Apply,
    starts: list[Relation],
    constants: list[Symbol],
) -> Term:
    def solve(sympy: Any, ode: Any, unknown: Any, *others: Any) -> Any:
        zero = sympy.expand(ode.lhs - ode.rhs)
        general = _by_integrating_factor(sympy, zero, unknown)
        if general is None:
            found = sympy.dsolve(zero, unknown)
            if isinstance(found, list) or found.lhs != unknown:
                raise RuleError("SymPy finds no single explicit solution: print one, to be tested")
            general = found.rhs
        free = sorted(general.free_symbols - zero.free_symbols, key=str)
        named = dict(zip(reversed(free), reversed(others[len(starts) :]), strict=False))
        solved = sympy.Lambda(unknown.args, general)
        given = [
            each.lhs.subs(unknown.func, solved).doit() - each.rhs for each in others[: len(starts)]
        ]
        values = (
            sympy.solve(given, free[: len(given)], dict=True, simplify=False) if given else [{}]
        )
        if len(values) != 1:
            raise RuleError("the conditions do not single out one solution")
        return general.subs(values[0]).subs(named)

    value: Term = through_sympy(solve, [equation, function, *starts, *constants], work.assumptions)
    return value


def _by_integrating_factor(sympy: Any, zero: Any, unknown: Any) -> Any:
    """A linear equation of the first order, which `dsolve` can take seconds to classify."""
    (variable,) = unknown.args
    slope = unknown.diff(variable)
    leading, middle = zero.coeff(slope), zero.coeff(unknown)
    rest = sympy.expand(zero - leading * slope - middle * unknown)
    if leading == 0 or any(part.has(unknown) for part in (leading, middle, rest)):
        return None
    factor = sympy.exp(sympy.integrate(sympy.cancel(middle / leading), variable))
    forced = sympy.integrate(sympy.expand(-factor * rest / leading), variable, conds="none")
    return (forced + sympy.Dummy("C", real=True)) / factor


def _integrate(work: StepState, source: Operand, name: Operand, constant: Operand) -> None:
    printed, variable, free = work.statement, work.symbol(name), work.symbol(constant)
    if not is_equation(printed):
        raise RuleError("the step must print an equation")
    difference = printed.left - printed.right
    work.require_divisor(differentiate(difference, free))
    work.statement = compare(differentiate(difference, variable), "=", 0)
    work.infer(work.equation(source))
