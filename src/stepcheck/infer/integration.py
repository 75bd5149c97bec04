"""Integrate premises: linear equations in closed form, and differentials along a claimed path."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.formulas import with_formulas
from stepcheck.infer.instances import canonical
from stepcheck.infer.inversion import degree, roots
from stepcheck.infer.ito import Dynamics, has_differentials
from stepcheck.infer.problem import Fact, Problem, gap, is_equation, is_plain, node_types
from stepcheck.infer.ranges import Ranges
from stepcheck.infer.region import Conditions, domain
from stepcheck.infer.sequences import is_sequence
from stepcheck.meaning.atoms import applications, linear_in, write_out
from stepcheck.meaning.context import Context
from stepcheck.prove.algebra import normalise
from stepcheck.prove.calculus import closed_form
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Differential,
    Symbol,
    Term,
    call,
    compare,
    free_symbols,
    fresh_symbol,
    map_children,
    product,
    substitute,
    total,
)

_MOST_INTEGRATIONS = 8


def general_solutions(problem: Problem) -> Problem | None:
    """An equivalent problem in which linear equations have given way to constants of integration.

    An equation of the first order in some derivative is solved by an integrating factor, and one
    of the second order with constant coefficients by its characteristic roots.
    """
    solved = None
    needs = [Fact(need) for need in domain(problem.conclusion) if is_plain(need)]
    variables = {x for fact in problem.facts for x in fact.variables}
    problem = problem.with_facts(
        f for f in needs if variables.isdisjoint(free_symbols(f.statement))
    )
    for _ in range(_MOST_INTEGRATIONS):
        steps = ((law, new) for law in problem.facts for new in _integrated(law, problem))
        if (step := next(steps, None)) is None:
            break
        law, statement = step
        integrated = law.moved(statement, "integrated")
        solved = problem = with_formulas(problem.without(law).with_facts((integrated,)))
    return solved


def _integrated(law: Fact, problem: Problem) -> Iterator[Term]:
    if len(law.variables) != 1 or not is_equation(law.statement):
        return
    (variable,) = law.variables
    uses = sorted(applications(law.statement), key=lambda use: use.orders)
    if len({(use.name, use.arguments) for use in uses}) != 1 or is_sequence(uses[0].name):
        return
    order = uses[-1].orders[0]
    if uses[0].arguments != (variable,) or not order or uses[0].orders[0] < order - 2:
        return
    zero, ranges = gap(law.statement), Ranges(problem)
    span = max(1, order - uses[0].orders[0])
    values = [replace(uses[0], orders=(order - span + n,)) for n in range(span + 1)]
    pairs = [linear_in(zero, value) for value in values]
    slopes = [pair[0] for pair in pairs if pair and not applications(pair[0])]
    if len(slopes) < len(values) or not ranges.known.show(compare(slopes[-1], "!=", 0)):
        return
    rest = write_out(zero, dict.fromkeys(values, ZERO))
    forcing, *rates = (normalise(-each / slopes[-1]) for each in (rest, *slopes[:-1]))
    # The constants would differ on the two sides of a singular point.
    singular = (
        n for each in (forcing, *rates) for n in domain(each) if variable in free_symbols(n)
    )
    if not all(map(is_plain, (forcing, *rates))) or not all(map(ranges.known.show, singular)):
        return
    solver = _first_order if span == 1 else _second_order
    if (found := solver(rates, forcing, variable, ranges)) is None:
        return
    particular, basis = found
    taken = [*problem.statements, *problem.formulas]
    parts = [particular]
    for solution in basis:
        count = sum(x.name.startswith("C_") for x in free_symbols(total(taken))) + 1
        taken.append(fresh_symbol(Symbol(f"C_{{{count}}}"), *taken))
        parts.append(product((taken[-1], solution)))
    derivatives = [total(parts)]
    while len(derivatives) < len(values):
        derivatives.append(differentiate(derivatives[-1], variable))
    residual = compare(write_out(zero, dict(zip(values, derivatives, strict=True))), "=", 0)
    if all(map(ranges.known.show, domain(derivatives[0]))) and ranges.known.prove(residual):
        yield compare(values[0], "=", derivatives[0])


def _first_order(
    rates: list[Term], forcing: Term, variable: Symbol, ranges: Ranges
) -> tuple[Term, list[Term]] | None:
    if (growth := _primitive(rates[0], variable, ranges)) is None:
        return None
    factor = ONE if growth == ZERO else call("exp", growth)
    if variable not in free_symbols(forcing + rates[0]) and growth != ZERO:
        return (ZERO if forcing == ZERO else -forcing / rates[0]), [factor]
    forced = _primitive(normalise(forcing / factor, ranges.bounds), variable, ranges)
    return (product((factor, forced)), [factor]) if forced else None


def _second_order(
    rates: list[Term], forcing: Term, variable: Symbol, ranges: Ranges
) -> tuple[Term, list[Term]] | None:
    if any(variable in free_symbols(rate) for rate in rates):
        return None
    middle = normalise(rates[1] / 2)
    square = normalise(middle**2 + rates[0])
    signs, decay = ranges.known.signs(square), call("exp", middle * variable)
    if signs == {0}:
        basis = [decay, variable * decay]
    elif signs in ({1}, {-1}):
        (sign,) = signs
        angle = normalise(call("sqrt", sign * square), ranges.bounds) * variable
        waves = (call("exp", angle), call("exp", -angle))
        waves = waves if sign > 0 else (call("cos", angle), call("sin", angle))
        basis = [wave if middle == ZERO else decay * wave for wave in waves]
    else:
        return None
    # For a polynomial forcing, the series in the derivative that inverts the operator ends.
    particular: Term = ZERO
    if (count := degree(forcing, variable)) is None:
        return None
    for _ in range(count + 1 if forcing != ZERO else 0):
        slope = differentiate(particular, variable)
        bend = differentiate(slope, variable)
        particular = normalise((bend - rates[1] * slope - forcing) / rates[0])
    return particular, basis


def _primitive(term: Term, variable: Symbol, ranges: Ranges) -> Term | None:
    if variable not in free_symbols(term):
        return product((term, variable))
    running = fresh_symbol(variable, term)
    for start in (ZERO, ONE):
        integral = terms.Integral(substitute(term, {variable: running}), running, start, variable)
        if (value := closed_form(integral, ranges.bounds)) and terms.Cases not in node_types(value):
            return value
    return None


def of_dynamics(problem: Problem, context: Context) -> tuple[Problem, Problem, bool] | None:
    """For a formula that integrates a stochastic equation: that it has the right differential, that
    it starts right, and whether these two single it out.
    """
    if not context.brownian or not has_differentials(problem):
        return None
    dynamics = Dynamics(with_formulas(problem), context)
    conclusion = dynamics.problem.conclusion
    letters = free_symbols(conclusion)
    processes = (letters & dynamics.moving) - dynamics.brownian - {dynamics.time}
    if not is_equation(conclusion) or not letters & dynamics.brownian or len(processes) != 1:
        return None
    (process,) = processes
    found = roots(gap(conclusion), process)
    if Differential in node_types(conclusion) or not found or found.values[1:]:
        return None
    step = dynamics.without_differentials(map_children(conclusion, Differential))
    later = Fact(compare(dynamics.time, ">", 0))
    initial = _at_start(process, dynamics.time)
    values = dict.fromkeys((dynamics.time, *dynamics.brownian), ZERO) | {process: initial}
    timeless = (f for f in step.facts if free_symbols(f.statement).isdisjoint(dynamics.moving))
    start = replace(step, conclusion=substitute(conclusion, values), facts=tuple(timeless))
    if not any(initial in terms.subterms(each) for each in dynamics.problem.statements):
        start = replace(start, doubt="the process has no stated start")
    known = Conditions(Ranges(step).bounds)
    is_smooth = all(
        degree(canonical(fact.statement.left), process) is not None
        or known.show(compare(process, ">", 0))
        for fact in step.facts
        if is_equation(fact.statement)
    ) and all(
        degree(canonical(side), process) is not None for side in terms.children(step.conclusion)
    )
    return step.with_facts((Fact(conclusion), later)), start, is_smooth


def _at_start(process: Symbol, time: Symbol) -> Term:
    if process.name.endswith(f"({time.name})"):
        return Apply(process.name.removesuffix(f"({time.name})"), (ZERO,), (0,))
    return Symbol(process.name.removesuffix(f"_{{{time.name}}}") + "_{0}")
