"""Substitution in an integral, Gaussian integrals and the heat kernel."""

from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.meaning.atoms import (
    applications,
    contains,
    linear_in,
    write_out,
)
from stepcheck.prove.algebra import normalise, signs
from stepcheck.prove.calculus import gaussian_integral
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import Formula, Operand, mention
from stepcheck.scripts.proposals import solutions, through_sympy
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.scripts.uniqueness import smooth_where
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    Apply,
    E,
    Integral,
    Symbol,
    Term,
    call,
    compare,
    fresh_symbol,
    is_equation,
    mentions_infinity,
    rewrite,
    substitute,
)


def substitute_in_integral(equation: Formula, *, limits_only: bool = False) -> Rule:
    """Change the variable, `z = ...` in terms of the old one, and with it the limits.

    With `limits_only`, the step sets two integrals side by side and only their limits are judged.
    """
    if limits_only:
        return Rule(f"limits under {mention(equation)}", _change_limits, (equation,))
    return Rule(f"substitute {mention(equation)}", _substitute, (equation,))


def gaussian_integrals() -> Rule:
    """Evaluate Gaussian and lognormal integrals, split at each kink, in terms of the normal cdf."""
    return Rule("Gaussian integral", _gaussian_integrals)


def heat_kernel(equation: Formula, initial: Formula) -> Rule:
    """The solution of `u_t = k u_{xx}` on the line, from data such as `u(x,0) = v(x)`."""
    reason = f"heat kernel for {mention(equation)}, from {mention(initial)}"
    return Rule(reason, _heat_kernel, (equation, initial))


def _substitute(work: StepState, source: Operand) -> None:
    equation = work.equation(source)
    new = equation.left
    if not isinstance(new, Symbol):
        raise RuleError("a substitution has the new variable alone on its left")
    forward = work.changed(equation.right)
    changed = []

    def change(node: Term) -> Term:
        if not isinstance(node, Integral) or not contains(forward, node.variable):
            return node
        changed.append(node)
        result = _changed_integral(work, node, new, forward)
        work.witness(node, result)
        return result

    def start(term: Term) -> Term:
        result = rewrite(term, change)
        if not changed:
            raise RuleError("no integral is over a variable of this substitution")
        return result

    work.rewrite_start(start)


def _change_limits(work: StepState, source: Operand) -> None:
    sides = terms.children(work.statement) if is_equation(work.statement) else []
    integrals = [side for side in sides if isinstance(side, Integral)]
    if len(integrals) != 2 or any(side.lower is None for side in integrals):
        raise RuleError("the step must set two definite integrals equal")
    (before, after), equation = integrals, work.equation(source)
    if equation.left != after.variable:
        raise RuleError(f"the second integral must be over {work.context.show(equation.left)}")
    changed = _changed_integral(work, before, after.variable, work.changed(equation.right))
    ends = zip(terms.children(changed)[2:], terms.children(after)[2:], strict=True)
    work.statement = terms.all_of(compare(derived, "=", printed) for derived, printed in ends)


def _changed_integral(work: StepState, integral: Integral, new: Symbol, forward: Term) -> Term:
    old, lower, upper = integral.variable, integral.lower, integral.upper
    if lower is None or upper is None:
        raise RuleError("the integral needs limits")
    outer = tuple(fact for fact in work.assumptions if not contains(fact, old))
    bounds = compare(old, ">", lower), compare(old, "<", upper)
    inside = [bound for bound in bounds if not mentions_infinity(bound.right)]
    found = solutions([new - forward], [old], outer)
    trips = [compare(substitute(one[old], {new: forward}), "=", old) for one in found]
    best = next((at for at, trip in enumerate(trips) if work.seems_true(trip, given=inside)), None)
    if best is None:
        raise RuleError("the substitution cannot be inverted on the range of the integral")
    for condition in (trips[best], *smooth_where(forward, old)):
        work.require(condition, *inside)
    backward = found[best][old]
    variable = fresh_symbol(new, integral)
    slope = differentiate(backward, new)
    body = substitute(substitute(integral.body, {old: backward}) * slope, {new: variable})
    ends = _image(work, forward, old, lower, "+"), _image(work, forward, old, upper, "-")
    return Integral(body, variable, *ends)


def _image(work: StepState, forward: Term, old: Symbol, end: Term, side: terms.Side) -> Term:
    """Where an end of the range goes: by putting it in, or as a limit where that is undefined."""
    if not mentions_infinity(end) and work.seems_true(
        compare(value := substitute(forward, {old: end}), "=", value)
    ):
        return value
    if mentions_infinity(end) and (pair := linear_in(forward, old)):
        slope = signs(pair[0], work.assumptions)
        if slope in ({1}, {-1}):
            return INFINITY if (slope == {1}) != isinstance(end, terms.Negate) else -INFINITY
    limit = terms.Limit(forward, old, end, "both" if mentions_infinity(end) else side)
    image: Term = through_sympy(lambda _, given: given.doit(), [limit], work.assumptions)
    work.require(compare(limit, "=", image))
    return image


def _gaussian_integrals(work: StepState) -> None:
    def evaluate(node: Term) -> Term:
        if not isinstance(node, Integral):
            return node
        value = gaussian_integral(node, work.assumptions) or gaussian_integral(
            replace(node, body=normalise(node.body, work.assumptions)), work.assumptions
        )
        if value is None:
            raise RuleError(f"this is not a Gaussian integral: ${work.context.show(node)}$")
        work.witness(node, value)
        return value

    work.rewrite_start(lambda term: rewrite(term, evaluate))


def _heat_kernel(work: StepState, source: Operand, initial: Operand) -> None:
    equation, data = work.equation(source), work.equation(initial)
    jets = sorted(applications(equation), key=lambda jet: sum(jet.orders))
    if (
        len(jets) != 2
        or sorted(jets[0].orders) != [0, 1]
        or jets[1].orders != tuple(2 - 2 * n for n in jets[0].orders)
    ):
        raise RuleError("this is not a heat equation, u_t = k u_{xx}")
    when = jets[0].orders.index(1)
    time, place = jets[0].arguments[when], jets[0].arguments[1 - when]
    pair = linear_in(equation.left - equation.right, jets[0])
    start = data.left
    if not pair or not isinstance(start, Apply) or start.name != jets[0].name or any(start.orders):
        raise RuleError(f"the initial data must give {jets[0].name} at the start")
    source_point = start.arguments[1 - when]
    if not (
        isinstance(time, Symbol) and isinstance(place, Symbol) and isinstance(source_point, Symbol)
    ):
        raise RuleError("the arguments of the unknown function must be variables")
    diffusivity = -write_out(pair[1], {jets[1]: ONE}) / pair[0]
    spread = diffusivity * (time - start.arguments[when])
    y = fresh_symbol(Symbol("y"), equation, data)
    kernel = E ** -((place - y) ** 2 / (4 * spread)) / call("sqrt", 4 * PI * spread)
    slopes = differentiate(kernel, time), differentiate(differentiate(kernel, place), place)
    work.require(compare(spread, ">", 0))
    work.require(write_out(equation, dict(zip(jets, slopes, strict=True))))
    work.require(compare(Integral(kernel, y, -INFINITY, INFINITY), "=", 1))
    value = Integral(kernel * substitute(data.right, {source_point: y}), y, -INFINITY, INFINITY)
    if not work.deriving:
        # The printed solution may name the initial data instead of writing it out.
        work.use_everywhere(start, data.right, [1 - when])
    work.infer(compare(replace(jets[0], orders=(0, 0)), "=", value))
