"""Terminal and boundary conditions as limits, and statements that hold only in a limit."""

from stepcheck import terms
from stepcheck.latex import ReadError, read_approach
from stepcheck.meaning.atoms import applications
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, mention
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import (
    Limit,
    Relation,
    Side,
    Symbol,
    Term,
    compare,
    mentions_infinity,
    substitute,
)


def limit(source: Formula, approach: str, *, name: Formula = None) -> Rule:
    """The value at an edge, such as `C(S,T)` from a formula for `C(S,t)` as `t \\to T^-`."""
    return Rule(f"limit of {mention(source)} as ${approach}$", _limit, (source, approach, name))


def asymptotically(approach: str) -> Rule:
    """Read `\\sim` as a ratio that tends to 1, and `=` as a difference that tends to 0."""
    return Rule(f"as ${approach}$", _asymptotically, (approach,))


def _approach(work: StepState, text: str) -> tuple[Symbol, Term, Side]:
    try:
        variable, target, side = read_approach(_as_symbol(text, work), work.context.notation)
    except ReadError as error:
        raise RuleError(f"cannot read {text}: {error}") from None
    if text.lstrip().startswith("d") and variable.name in work.context.notation.differentials:
        variable = Symbol("d" + variable.name)
    return variable, work.context.resolve(target), side


def _as_symbol(text: str, work: StepState) -> str:
    """Of a differential, as in `dt \\to 0`, the variable alone."""
    moving = any(
        text.lstrip().startswith("d" + name) for name in work.context.notation.differentials
    )
    return text.lstrip()[1:] if moving else text


def _limit(work: StepState, source: Operand, approach: str, name: Operand | None) -> None:
    equation = work.equation(source)
    variable, target, side = _approach(work, approach)
    left = equation.left
    if name is not None:
        left = work.read(name)
    elif mentions_infinity(target) or not applications(left):
        left = Limit(left, variable, target, side)
    else:
        left = substitute(left, {variable: target})
    work.infer(compare(left, "=", Limit(work.changed(equation.right), variable, target, side)))


def _asymptotically(work: StepState, approach: str) -> None:
    variable, target, side = _approach(work, approach)

    def in_the_limit(link: Term) -> Term:
        if not isinstance(link, Relation) or link.operator not in ("sim", "="):
            raise RuleError(r"this rule reads \sim and =")
        if link.operator == "sim":
            return compare(Limit(link.left / link.right, variable, target, side), "=", 1)
        return compare(Limit(link.left - link.right, variable, target, side), "=", 0)

    if work.statement is None:
        raise RuleError("this rule needs a formula to work on")
    work.statement = terms.all_of(map(in_the_limit, terms.conjuncts(work.statement)))
