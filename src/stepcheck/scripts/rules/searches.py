"""Numbers that are found by search and then certified: a root, a least or a greatest value."""

from fractions import Fraction
from typing import Any

from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.evaluate import approximate
from stepcheck.scripts.argument import specialised
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand
from stepcheck.scripts.proposals import through_sympy
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.scripts.uniqueness import smooth_where
from stepcheck.terms import (
    Symbol,
    Term,
    all_of,
    as_term,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
    substitute,
)

_WIDTH = Fraction(1, 10**20)
_NEAR = Fraction(1, 1000)
_DIGITS = 30
_MOST_STEPS = 200


def root(equation: Formula, unknown: Formula, *, between: tuple[Formula, Formula]) -> Rule:
    """The one root in an interval, such as an implied volatility, enclosed to twenty decimals."""
    return Rule("certified root", _root, (equation, unknown, between))


def minimum(name: Formula, objective: Formula, *constraints: Formula) -> Rule:
    """The least value of a linear expression under linear equations and inequalities."""
    return Rule("minimum of a linear programme", _extreme, (name, objective, constraints, 1))


def maximum(name: Formula, objective: Formula, *constraints: Formula) -> Rule:
    """The greatest value of a linear expression under linear equations and inequalities."""
    return Rule("maximum of a linear programme", _extreme, (name, objective, constraints, -1))


def _root(work: StepState, source: Operand, name: Operand, between: tuple[Operand, ...]) -> None:
    unknown = work.symbol(name)
    equation = specialised(Claim(work.known_equation(source), work.assumptions)).statement
    assert is_equation(equation)
    zero = equation.left - equation.right
    ends = [approximate(work.read(end), _DIGITS) for end in between]
    if free_symbols(zero) != {unknown} or len(ends) != 2 or ends[0] is None or ends[1] is None:
        raise RuleError("a root needs numbers for its interval and for every other symbol")
    if any(map(is_equation, conjuncts(work.statement))) if work.statement else True:
        raise RuleError("an enclosed root can meet a figure or an inequality, not an equation")
    middle = _search(zero, unknown, ends[0], ends[1])
    low, high = middle - _WIDTH, middle + _WIDTH
    values = [substitute(zero, {unknown: as_term(end)}) for end in (low, high)]
    within = compare(unknown, ">=", ends[0]), compare(unknown, "<=", ends[1])
    work.conditions.append(Claim(compare(values[0] * values[1], "<", 0)))
    rises_or_falls = compare(differentiate(zero, unknown), "!=", 0)
    work.conditions += [Claim(c, within) for c in (*smooth_where(zero, unknown), rises_or_falls)]
    work.assumptions += compare(unknown, ">", low), compare(unknown, "<", high)
    work.enclosed = True


def _search(zero: Term, unknown: Symbol, low: Fraction, high: Fraction) -> Fraction:
    """Bisection, then false position by the Illinois rule."""

    def value(point: Fraction) -> Fraction:
        found = approximate(substitute(zero, {unknown: as_term(point)}), _DIGITS)
        if found is None:
            raise RuleError(f"the equation has no value at {unknown.name} = {float(point)}")
        return found

    at_low, at_high = value(low), value(high)
    if at_low * at_high > 0:
        raise RuleError("the equation has the same sign at both ends of the interval")
    while abs(high - low) > _NEAR:  # a price is too flat at a low volatility for a secant
        middle = (low + high) / 2
        if (at_middle := value(middle)) * at_low > 0:
            low, at_low = middle, at_middle
        else:
            high, at_high = middle, at_middle
    for _ in range(_MOST_STEPS):
        guess = high - at_high * (high - low) / (at_high - at_low)
        guess = Fraction(round(guess * 10**_DIGITS), 10**_DIGITS)
        if abs(guess - high) < _WIDTH / 1000:
            break
        at_guess = value(guess)
        low, at_low = (high, at_high) if at_guess * at_high < 0 else (low, at_low / 2)
        high, at_high = guess, at_guess
    return round(guess * 10 / _WIDTH) * _WIDTH / 10


def _extreme(
    work: StepState,
    name: Operand,
    objective: Operand,
    constraints: tuple[Operand, ...],
    sign: Operand,
) -> None:
    target = work.changed(work.read(objective))
    facts = [work.changed(part) for each in constraints for part in conjuncts(work.read(each))]
    least = work.read(sign) == as_term(1)

    def optimise(sympy: Any, goal: Any, *conditions: Any) -> Any:
        from sympy.solvers import simplex

        try:
            return (simplex.lpmin if least else simplex.lpmax)(goal, conditions)
        except (simplex.InfeasibleLPError, simplex.UnboundedLPError) as error:
            raise RuleError(str(error)) from None

    best, point = through_sympy(optimise, [target, *facts], ())
    work.require(compare(target, ">=" if least else "<=", best), *facts)
    work.require(substitute(all_of((compare(target, "=", best), *facts)), point))
    work.infer(compare(work.read(name), "=", best))
