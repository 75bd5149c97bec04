"""Proofs that a formula is the solution: it starts right, and the premises keep it so.

Each argument is a list of smaller problems, all of which must hold. For a recurrence that is
induction. For differential equations it is the uniqueness theorem of Picard and Lindelöf, whose
conditions are among the problems.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.functions import named
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.inversion import degree
from stepcheck.infer.leaders import leading_minors, slope_by
from stepcheck.infer.operator_laws import peeled
from stepcheck.infer.problem import Fact, InferenceProblem, gap, is_plain
from stepcheck.infer.prolongation import canonical, offset, orders, uses_in
from stepcheck.infer.region import domain
from stepcheck.infer.solutions import slope
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications, linear_in
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Relation,
    Symbol,
    Term,
    all_of,
    by_name,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
    rational_value,
    substitute,
    subterms,
    symbols_of,
)

_SMOOTH = named(lambda row: row.is_analytic and row.cuts == () and not row.domain(*row.slots)) | {
    "ln",
    "tan",
}
_STEPS = named(lambda row: row.may_jump)


@dataclass(frozen=True)
class UniquenessArgument:
    name: str
    parts: tuple[InferenceProblem, ...]


def arguments(problem: InferenceProblem) -> Iterator[UniquenessArgument]:
    general = [fact for fact in problem.facts if fact.variables]
    laws = [fact for fact in general if is_equation(fact.statement)]
    # A variable that another premise pins down cannot be varied in the conclusion alone.
    pinned = symbols_of(
        fact.statement
        for fact in problem.facts
        if not fact.variables and is_equation(fact.statement)
    )
    ranges = VariableRanges(problem)
    variables = {variable for law in general for variable in law.variables}
    for variable in by_name((variables - pinned) & free_symbols(problem.conclusion)):
        if ranges.is_whole(variable):
            yield from _induction(problem, general, variable, ranges)
        elif laws and all(map(is_equation, conjuncts(problem.conclusion))):
            yield from _invariance(problem, laws, variable, ranges)


def _induction(
    problem: InferenceProblem, laws: Sequence[Fact], index: Symbol, ranges: VariableRanges
) -> Iterator[UniquenessArgument]:
    first = ranges.first(index)
    members = [use for law in laws for use in applications(law.statement) if is_sequence(use.name)]
    shifts = [at for use in members for base, at in map(offset, use.arguments) if base == index]
    if not shifts or (first is not None and index in free_symbols(first)):
        return
    if first is None:
        ground = (use for f in problem.facts if not f.variables for use in uses_in(f.statement))
        starts = [rational_value(use.arguments[0]) for use in ground if is_sequence(use.name)]
        known = [start for start in starts if start is not None]
        if not known or ranges.bounds_on(index)[1:]:
            return
        first = terms.as_term(min(known))
    start = f"induction on ${index.name}$ from {to_latex(first)}"
    problem = problem.with_facts((Fact(compare(index, ">=", first)),))

    is_natural = VariableRanges(problem).known.show(compare(index, ">=", 0))

    def at(value: Term) -> Term:
        there = substitute(problem.conclusion, {index: canonical(value)})
        return peeled(there) if is_natural else there

    for depth in range(1, int(max(shifts) - min(shifts)) + 1):
        bases = [replace(problem, conclusion=at(first + count)) for count in range(depth)]
        earlier = (Fact(at(index + count)) for count in range(depth))
        # The step is needed only where its last index is still in range.
        within = (Fact(substitute(b, {index: index + depth})) for b in ranges.bounds_on(index))
        step = replace(problem.with_facts(earlier), conclusion=at(index + depth))
        if not ranges.is_infinite(index):
            step = step.with_facts(within)
        # The step takes the earlier cases as given, so that they are defined is proved alongside.
        needs = domain(at(index))
        doubtful = [
            n
            for n in needs
            if index in free_symbols(n) and not VariableRanges(problem).known.prove(n)
        ]
        if all(isinstance(need, Relation) for need in doubtful):
            places = [*((problem, first + count) for count in range(depth)), (step, index + depth)]
            defined = (
                replace(case, conclusion=substitute(need, {index: canonical(value)}))
                for need in doubtful
                for case, value in places
            )
            yield UniquenessArgument(start, (*bases, step, *defined))


def _invariance(
    problem: InferenceProblem, laws: Sequence[Fact], variable: Symbol, ranges: VariableRanges
) -> Iterator[UniquenessArgument]:
    # Where the conclusion is undefined for every value of the variable, nothing is claimed.
    needs = (n for n in domain(problem.conclusion) if variable not in free_symbols(n))
    problem = problem.with_facts(map(Fact, needs))
    conclusion = problem.conclusion
    if ranges.has_gap(variable) or not _is_continuous(
        conclusion, variable, VariableRanges(problem)
    ):
        return
    for start in _starts(problem, variable):
        place = {variable: start}
        if not ranges.admit(place, False):
            continue
        where = f"${variable.name} = {to_latex(start)}$"
        begins = replace(problem, conclusion=substitute(conclusion, place))
        stays = replace(problem, conclusion=slope(conclusion, variable))
        yield UniquenessArgument(f"integrating from {where}", (begins, stays))
        at_start = (substitute(need, place) for law in laws for need in domain(law.statement))
        is_singular = any(ranges.known.show(negation(n)) for n in at_start if is_plain(n))
        if is_singular or (found := _regularity(problem, laws, variable)) is None:
            continue
        order, regular = found
        slopes = [conclusion]
        while len(slopes) <= order:
            slopes.append(slope(slopes[-1], variable))
        *lower, last = slopes
        starts = [replace(problem, conclusion=substitute(each, place)) for each in lower]
        along = problem.with_facts(Fact(link) for each in lower for link in conjuncts(each))
        parts = [*starts, replace(along, conclusion=last)]
        if regular:
            starting = problem.with_facts(Fact(each.conclusion) for each in starts)
            parts.append(replace(along, conclusion=all_of(regular)))
            parts.append(replace(starting, conclusion=substitute(all_of(regular), place)))
        yield UniquenessArgument(f"the solution through {where} is unique", tuple(parts))


def _is_continuous(conclusion: Term, variable: Symbol, ranges: VariableRanges) -> bool:
    """Poles do no harm, since no solution passes one. Jumps do, as in `arctan(tan t)`."""
    for node in subterms(conclusion):
        if isinstance(node, terms.Call) and node.name not in _SMOOTH and not applications(node):
            needs = (need for argument in node.arguments for need in domain(argument))
            if not all(ranges.known.show(n) for n in needs if variable in free_symbols(n)):
                return False
        is_step = isinstance(node, terms.Call) and node.name in _STEPS
        if (is_step or isinstance(node, terms.Cases)) and variable in free_symbols(node):
            return False
    return True


def _starts(problem: InferenceProblem, variable: Symbol) -> list[Term]:
    """The values of the variable at which premises or integrals give a condition."""
    found = []
    for fact in problem.facts:
        for use in uses_in(fact.statement) if variable not in fact.variables else ():
            own = problem.own.get(use.name, ())
            found += [at for x, at in zip(own, use.arguments, strict=False) if x == variable]
    for use in uses_in(problem.conclusion):
        own = problem.own.get(use.name, ())
        found += [at for x, at in zip(own, use.arguments, strict=False) if x == variable]
    for node in subterms(problem.conclusion):
        if isinstance(node, terms.Integral) and node.lower and node.upper:
            ends = (node.lower, node.upper)
            found += [*ends] if variable in ends else []
    return [at for at in dict.fromkeys(found) if variable not in free_symbols(at)][:3]


def _regularity(
    problem: InferenceProblem, laws: Sequence[Fact], variable: Symbol
) -> tuple[int, list[Term]] | None:
    """The order of a system of ordinary equations, and what makes it explicit and smooth."""
    uses = [use for law in laws for use in applications(law.statement)]
    links = [link for link in conjuncts(problem.conclusion) if isinstance(link, Relation)]
    claimed = [use for link in links for use in uses_in(link)]
    if any(use.arguments != (variable,) for use in uses) or not claimed:
        return None
    # A function that is never differentiated is a coefficient.
    highest = {name: order for name, order in orders(uses).items() if order}
    if len(laws) < len(highest):
        # So are those that the equations leave free, which the conclusion does not solve for.
        solved = {link.left.name for link in links if isinstance(link.left, Apply)}
        highest = {name: order for name, order in highest.items() if name in solved}
        if len(highest) != len(laws):
            return None
    unknowns = [use for use in uses if use.name in highest]
    leaders = [
        {use: ONE for use in applications(law.statement) if use.orders[0] == highest.get(use.name)}
        for law in laws
    ]
    minor = next(leading_minors(laws, leaders), None)
    is_linear = all(_is_linear(law, unknowns) for law in laws)
    subjects = {use.name for use in claimed if not any(use.orders)}
    # Without linearity, a function that the conclusion leaves out could feed it unseen.
    if minor is None or not (is_linear or len(highest) == 1 or subjects >= highest.keys()):
        return None
    if not all(_is_linear(law, list(row)) for law, row in zip(laws, leaders, strict=True)):
        return None
    regular: list[Term] = [compare(minor, "!=", 0)]
    for link in links:
        values = [
            use for use in uses_in(link) if use.name in highest and use.arguments == (variable,)
        ]
        pairs = (linear_in(gap(link), use) for use in values)
        slopes = [
            pair[0] for pair in pairs if pair and variable not in symbols_of(applications(pair[0]))
        ]
        if len(values) == 1 and not slopes:
            slopes = [slope_by(gap(link), values[0])]
        if not slopes or (links[1:] and len(values) > 1):
            return None
        regular.append(compare(slopes[0], "!=", 0))
    for law in laws:
        for node in subterms(law.statement):
            if (needs := _smoothness(node)) is None:
                return None
            regular += needs
    order = max(highest.values()) if subjects >= highest.keys() else sum(highest.values())
    known = VariableRanges(problem).known
    varying = (c for c in regular if variable in free_symbols(c) or not known.show(c))
    return order, [c for c in varying if isinstance(c, Relation) and not _is_constant(c)]


def _is_constant(condition: Relation) -> bool:
    return condition.operator == "!=" and rational_value(canonical(condition.left)) not in (None, 0)


def _is_linear(law: Fact, uses: Sequence[Apply]) -> bool:
    assert isinstance(law.statement, Relation)
    pairs = [linear_in(gap(law.statement), use) for use in uses]
    return all(pair and not any(degree(pair[0], use) != 0 for use in uses) for pair in pairs)


def _smoothness(node: Term) -> list[Term] | None:
    """What keeps a part of an equation smooth in the unknown functions. None if nothing does."""
    if isinstance(node, Apply) or not applications(node):
        return []
    match node:
        case terms.Power(base, exponent) if applications(base):
            power = rational_value(exponent)
            return (
                [] if power is not None and power.denominator == 1 else [compare(base, ">", ZERO)]
            )
        case terms.Call("sqrt", (inner,)):
            return [compare(inner, ">", 0)]
        case terms.Call(name):
            return [] if name in _SMOOTH or name in ("abs", "atan") else None
        case terms.Add() | terms.Negate() | terms.Multiply() | terms.Divide() | terms.Power():
            return []
    return [] if isinstance(node, Relation) else None
