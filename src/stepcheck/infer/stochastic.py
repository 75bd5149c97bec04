"""A formula for a process must have the stated differential, and start where the process does."""

from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.infer.formulas import with_formulas
from stepcheck.infer.inversion import degree, roots
from stepcheck.infer.ito import Dynamics, has_differentials
from stepcheck.infer.opaque import linear_parts
from stepcheck.infer.problem import Fact, Problem, gap, is_equation, is_plain, node_types
from stepcheck.infer.processes import is_brownian
from stepcheck.infer.ranges import Ranges
from stepcheck.latex import to_latex
from stepcheck.meaning.context import Context
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Differential,
    Integral,
    Symbol,
    Term,
    compare,
    free_symbols,
    map_children,
    product,
    rewrite,
    substitute,
    subterms,
    total,
)


@dataclass(frozen=True)
class PathArgument:
    step: Problem
    start: Problem
    unique: bool  # the coefficients are smooth along the path, so nothing else meets both


def path_argument(problem: Problem, context: Context) -> PathArgument | None:
    if not context.brownian or not has_differentials(problem):
        return None
    if Differential in node_types(problem.conclusion) or not is_equation(problem.conclusion):
        return None
    problem, integrals = _with_named_integrals(with_formulas(problem), context)
    dynamics = Dynamics(problem, context)
    conclusion, time = dynamics.problem.conclusion, dynamics.time
    assert is_equation(conclusion)
    letters = free_symbols(conclusion)
    drivers = letters & {*dynamics.brownian, *integrals}
    processes = (letters & dynamics.moving) - drivers - {time}
    if not drivers or len(processes) != 1:
        return None
    (process,) = processes
    if not (found := roots(gap(conclusion), process)) or found.values[1:]:
        return None
    step = dynamics.without_differentials(map_children(conclusion, Differential))
    if len(drivers) > 2:
        step = replace(step, doubt="its integrals may be tied to each other")
    initial = _at_start(process, time)
    values = dict.fromkeys((time, *drivers), ZERO) | {process: initial}
    timeless = (f for f in step.facts if free_symbols(f.statement).isdisjoint(dynamics.moving))
    start = replace(step, conclusion=substitute(conclusion, values), facts=tuple(timeless))
    if not any(initial in subterms(each) for each in dynamics.problem.statements):
        start = replace(start, doubt="the process has no stated start")
    laws = [each for each in dynamics.problem.statements if Differential in node_types(each)]
    is_positive = Ranges(step).known.show(compare(process, ">", 0))
    unique = all(_is_smooth(node, process, is_positive) for law in laws for node in subterms(law))
    along = step.with_facts((Fact(conclusion), Fact(compare(time, ">", 0))))
    return PathArgument(along, start, unique)


def _is_smooth(node: Term, process: Symbol, is_positive: bool) -> bool:
    if isinstance(node, terms.Power | terms.Call) and degree(node, process) is None:
        return is_positive and all(degree(part, process) in (0, 1) for part in terms.children(node))
    return not isinstance(node, terms.Cases)


def _at_start(process: Symbol, time: Symbol) -> Term:
    if process.name.endswith(f"({time.name})"):
        return Apply(process.name.removesuffix(f"({time.name})"), (ZERO,), (0,))
    return Symbol(process.name.removesuffix(f"_{{{time.name}}}") + "_{0}")


def _with_named_integrals(problem: Problem, context: Context) -> tuple[Problem, list[Symbol]]:
    """Each integral from 0 to the present is a process of its own, with a known differential."""
    time, facts = Symbol(context.time), dict[Symbol, Fact]()
    present = {
        x.name.removesuffix(f"_{{{time.name}}}"): x for x in problem.symbols if _is_now(x, time)
    }
    noises = {x.name.partition("_")[0]: x for x in problem.symbols if is_brownian(x.name, context)}

    def named(node: Term) -> Term:
        if not isinstance(node, Integral) or (node.lower, node.upper) != (ZERO, time):
            return node
        stem, _, subscript = node.variable.name.partition("_")
        running = Symbol(subscript.strip("{}")) if subscript else node.variable
        driver = noises.get(stem) if subscript else time
        now: dict[Symbol, Term] = {running: time}
        now |= {Symbol(f"{name}_{{{running.name}}}"): x for name, x in present.items()}
        parts = [*linear_parts(node.body, lambda part: not free_symbols(part).isdisjoint(now))]
        if driver is None or any(time in free_symbols(k) or not is_plain(k) for _, k in parts):
            return node
        pieces = []
        for coefficient, kernel in parts:
            name = Symbol(to_latex(replace(node, body=kernel)))
            change = product((substitute(kernel, now), Differential(driver)))
            if kernel != ONE:
                facts[name] = Fact(compare(Differential(name), "=", change))
            pieces.append(product((coefficient, driver if kernel == ONE else name)))
        return total(pieces)

    conclusion = rewrite(problem.conclusion, named)
    return replace(problem.with_facts(facts.values()), conclusion=conclusion), [*facts]


def _is_now(letter: Symbol, time: Symbol) -> bool:
    return letter.name.endswith(f"_{{{time.name}}}")
