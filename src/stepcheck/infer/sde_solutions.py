"""A formula for a process must have the stated differential, and start where the process does."""

from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.infer.inversion import degree, roots
from stepcheck.infer.ito import Dynamics, has_differentials
from stepcheck.infer.known_functions import with_formulas
from stepcheck.infer.linearity import linear_parts
from stepcheck.infer.noises import is_brownian, moment, under_differentials, with_processes
from stepcheck.infer.problem import Fact, InferenceProblem, gap, is_plain, node_types
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import write_out
from stepcheck.meaning.context import Context
from stepcheck.meaning.spellings import spelling_of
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
    is_equation,
    map_children,
    operators,
    product,
    rewrite,
    substitute,
    subterms,
    total,
)


@dataclass(frozen=True)
class PathArgument:
    step: InferenceProblem
    start: InferenceProblem
    unique: bool  # the coefficients are smooth along the path, so nothing else meets both


def path_argument(problem: InferenceProblem, context: Context) -> PathArgument | None:
    if not has_differentials(problem):
        return None
    if Differential in node_types(problem.conclusion) or not is_equation(problem.conclusion):
        return None
    if not context.brownian:
        return _ordinary(with_formulas(problem), context)
    problem, earlier = _up_to_the_present(with_formulas(problem), context)
    problem, integrals = _with_named_integrals(with_processes(problem, context), context, earlier)
    dynamics = Dynamics(problem, context)
    conclusion, time = dynamics.problem.conclusion, dynamics.time
    assert is_equation(conclusion)
    letters = free_symbols(conclusion)
    drivers = letters & {*dynamics.noises, *integrals}
    processes = (letters & dynamics.moving) - drivers - {time}
    if not drivers or len(processes) != 1:
        return None
    (process,) = processes
    if not (found := roots(gap(conclusion), process)) or found.values[1:]:
        return None
    step = dynamics.without_differentials(map_children(conclusion, Differential))
    if len(drivers) > 2 or letters & (dynamics.brownian - drivers):
        step = replace(step, doubt="its integrals may be tied to each other")
    initial = _at(process, earlier)
    values = dict.fromkeys((time, *drivers), ZERO) | {time: earlier, process: initial}
    if earlier != ZERO:
        values |= {noise: _at(noise, earlier) for noise in dynamics.noises}
    timeless = (f for f in step.facts if free_symbols(f.statement).isdisjoint(dynamics.moving))
    start = replace(step, conclusion=substitute(conclusion, values), facts=tuple(timeless))
    if not any(initial in subterms(each) for each in dynamics.problem.statements):
        start = replace(start, doubt="the process has no stated start")
    laws = [each for each in dynamics.problem.statements if Differential in node_types(each)]
    is_positive = VariableRanges(step).known.show(compare(process, ">", 0))
    unique = all(_is_smooth(node, process, is_positive) for law in laws for node in subterms(law))
    along = step.with_facts((Fact(conclusion), Fact(compare(time, ">", 0))))
    return PathArgument(along, start, unique)


def _ordinary(problem: InferenceProblem, context: Context) -> PathArgument | None:
    """A relation between letters with differentials holds along a path, from no stated start."""
    conclusion = problem.conclusion
    moving = {body for each in problem.statements for body in under_differentials(each)}
    if not is_plain(conclusion) or len(free_symbols(conclusion) & moving) < 2:
        return None
    dynamics = Dynamics(problem, context)
    step = dynamics.without_differentials(map_children(conclusion, Differential))
    start = replace(step, conclusion=conclusion, doubt="the path has no stated start")
    return PathArgument(step.with_facts((Fact(conclusion),)), start, unique=False)


def _is_smooth(node: Term, process: Symbol, is_positive: bool) -> bool:
    if isinstance(node, terms.Power | terms.Call) and degree(node, process) is None:
        return is_positive and all(degree(part, process) in (0, 1) for part in terms.children(node))
    return not isinstance(node, terms.Cases)


def _at(process: Symbol, when: Term) -> Term:
    name, _ = moment(process) or (process.name, "")
    if process.name.endswith(")"):
        return Apply(name, (when,), (0,))
    return Symbol(replace(spelling_of(name), subscript=to_latex(when)).name)


def _up_to_the_present(
    problem: InferenceProblem, context: Context
) -> tuple[InferenceProblem, Term]:
    """Recast a formula for `S_T` from `S_t` as one for the present, from the time returned."""
    time, conclusion = Symbol(context.time), problem.conclusion
    bodies = (body for each in problem.statements for body in under_differentials(each))
    processes = {found[0]: body for body in bodies if (found := moment(body)) and body != time}
    values = {
        n: found for n in subterms(conclusion) if (found := moment(n)) and found[0] in processes
    }
    times = {when for name, when in values.values() if name not in context.brownian}
    later = times - {"", "0", time.name}
    if len(later) != 1 or not (name := later.pop()).isalpha() or operators(conclusion):
        return problem, ZERO
    earlier = Symbol(f"{time.name}_{{0}}") if time.name in times else ZERO
    if earlier == ZERO and time in free_symbols(conclusion):
        return problem, ZERO
    names: dict[Term, Term] = {Symbol(name): time, time: earlier}
    for node, (process, when) in values.items():
        if when == name:
            names[node] = processes[process]
        elif when == time.name:
            names[node] = _at(Symbol(to_latex(processes[process])), earlier)
    return replace(problem, conclusion=write_out(conclusion, names)), earlier


def _with_named_integrals(
    problem: InferenceProblem, context: Context, start: Term
) -> tuple[InferenceProblem, list[Symbol]]:
    """Each integral from 0 to the present is a process of its own, with a known differential."""
    time, facts = Symbol(context.time), dict[Symbol, Fact]()
    present = {
        x.name.removesuffix(f"_{{{time.name}}}"): x for x in problem.symbols if _is_now(x, time)
    }
    noises = {
        x.name.partition("_")[0]: x
        for s in problem.statements
        for x in under_differentials(s)
        if isinstance(x, Symbol) and is_brownian(x.name, context)
    }

    def named(node: Term) -> Term:
        if not isinstance(node, Integral) or (node.lower, node.upper) != (start, time):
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
