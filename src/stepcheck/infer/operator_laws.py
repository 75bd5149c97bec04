"""Use premises that hold integrals and limits, and use premises under integrals and sums."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.infer.linearity import linear_parts
from stepcheck.infer.opaque_names import is_opaque, opaque_parts
from stepcheck.infer.problem import Fact, InferenceProblem, PremiseUse, gap, is_plain
from stepcheck.infer.prolongation import match, offset
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.meaning.atoms import applications, linear_in, write_out
from stepcheck.prove.calculus import closed_form, prove
from stepcheck.terms import (
    INFINITY,
    ZERO,
    Integral,
    Limit,
    Sum,
    Term,
    as_term,
    compare,
    free_symbols,
    is_antiderivative,
    is_equation,
    map_children,
    mentions_infinity,
    operators,
    product,
    rewrite,
    substitute,
    subterms,
    symbols_of,
    total,
)

_MOST_REWRITINGS = 6
_MOST_TERMS = 12


def without_operators(problem: InferenceProblem) -> InferenceProblem:
    """An equivalent problem, in which what can be is said without an integral or a limit."""
    if not any(map(operators, problem.statements)):
        return problem
    facts = [
        new
        for fact in problem.facts
        for new in _differential_form(fact) or _bounded(fact, problem) or (fact,)
    ]
    problem, goal = replace(problem, facts=tuple(facts)), problem.conclusion
    loose = [node for node in operators(goal) if is_antiderivative(node)]
    if is_equation(goal) and len(loose) == 1 and loose[0] in (goal.left, goal.right):
        variable = loose[0].variable
        if all(variable in free_symbols(side) for side in (goal.left, goal.right)):
            goal = map_children(goal, lambda side: differentiate(side, variable))
            uses = problem.uses | {PremiseUse("", "up to a constant of integration")}
            return replace(problem, conclusion=goal, uses=uses)
    return problem


def _differential_form(law: Fact) -> Sequence[Fact]:
    """An integral equation is a differential equation and a starting value."""
    integrals = operators(law.statement)
    if len(integrals) != 1 or not isinstance(node := integrals[0], Integral):
        return ()
    if (
        node.lower is None
        and node.variable in law.variables
        and node in terms.children(law.statement)
    ):
        slopes = map_children(law.statement, lambda side: differentiate(side, node.variable))
        return (law.moved(slopes, "differentiated"),) if is_equation(slopes) else ()
    variable = node.upper
    if variable not in law.variables or node.lower is None or not is_equation(law.statement):
        return ()
    assert isinstance(variable, terms.Symbol)
    outside = write_out(law.statement, {node: ZERO})
    inside = {use.name for use in applications(node)}
    if inside.isdisjoint(use.name for use in applications(outside)) or mentions_infinity(
        node.lower
    ):
        return ()
    slope = differentiate(gap(law.statement), variable)
    if operators(slope) or variable in free_symbols(node.lower):
        return ()
    start = law.moved(substitute(outside, {variable: node.lower}))
    others = tuple(each for each in law.variables if each != variable)
    return law.moved(compare(slope, "=", 0), "differentiated"), replace(start, variables=others)


def _bounded(fact: Fact, problem: InferenceProblem) -> Sequence[Fact]:
    """If a limit is finite, and one of its terms alone is not, that term has no coefficient."""
    said = fact.statement
    if not is_equation(said) or not isinstance(limit := said.left, Limit) or is_opaque(limit):
        return ()
    if not is_plain(said.right) or mentions_infinity(said.right):
        return ()
    bounds, finite, unbounded = VariableRanges(problem).bounds, [], []
    for size, part in linear_parts(limit.body, lambda each: limit.variable in free_symbols(each)):
        own = replace(limit, body=part)
        if value := closed_form(own, bounds):
            is_finite = not mentions_infinity(value)
        elif any(
            prove(Claim(compare(own, "=", end), tuple(bounds))) for end in (INFINITY, -INFINITY)
        ):
            is_finite = False
        else:
            return ()
        if value and is_finite:
            finite.append(product((size, value)))
        else:
            unbounded.append(size)
    if len(unbounded) != 1:
        return ()
    parts = compare(unbounded[0], "=", 0), compare(total(finite), "=", said.right)
    return [fact.moved(part, "in the limit") for part in parts]


def with_laws_inside(problem: InferenceProblem) -> InferenceProblem:
    """Add what each law says of the sums and integrals that run over its variable."""
    laws = [fact for fact in problem.facts if fact.variables and is_equation(fact.statement)]
    nodes = [n for n in opaque_parts(problem) if isinstance(n, Sum | Integral)] if laws else []
    if not nodes:
        return problem
    ranges = VariableRanges(problem)
    found = (
        law.moved(compare(node, "=", new), "under the sum" if type(node) is Sum else "integrated")
        for node in dict.fromkeys(nodes)
        if free_symbols(node) <= problem.symbols
        for law in laws
        for new in _rewritten(node, law, ranges)
    )
    return problem.with_facts(replace(f, variables=()) for f in islice(found, _MOST_REWRITINGS))


def _rewritten(node: Sum | Integral, law: Fact, ranges: VariableRanges) -> Iterator[Term]:
    if (
        node.lower is None
        or node.upper is None
        or symbols_of(operators(law.statement)) & {*law.variables}
    ):
        return
    for target in (use for use in applications(node.body) if node.variable in free_symbols(use)):
        for pattern in applications(law.statement):
            place = (
                match(pattern, target, law.variables) if pattern.orders == target.orders else None
            )
            # A fixed letter of the law must not be taken for the running variable.
            if place is None or node.variable in free_symbols(law.statement) - {*place}:
                continue
            ends = (
                {x: substitute(at, {node.variable: end}) for x, at in place.items()}
                for end in (node.lower, node.upper)
                if not mentions_infinity(end)
            )
            if not all(ranges.admit(end, isinstance(node, Sum)) for end in ends):
                continue
            instance = substitute(law.statement, place)
            assert is_equation(instance)
            pair = linear_in(gap(instance), target)
            if instance.left in subterms(node.body):
                yield replace(node, body=write_out(node.body, {instance.left: instance.right}))
            elif pair and ranges.known.show(compare(pair[0], "!=", 0)):
                yield replace(node, body=write_out(node.body, {target: -pair[1] / pair[0]}))


def peeled(statement: Term) -> Term:
    """Take the last terms out of each sum that runs past a natural `n`. Write short sums out."""

    def peel(node: Term) -> Term:
        if not isinstance(node, Sum) or mentions_infinity(node.upper):
            return node
        (base, extra), (start, first) = offset(node.upper), offset(node.lower)
        if start != ZERO or extra > _MOST_TERMS or (base != ZERO and (extra <= 0 or first > 1)):
            return node
        places = range(int(first) if base == ZERO else 1, int(extra) + 1)
        last = [substitute(node.body, {node.variable: total((base, as_term(at)))}) for at in places]
        return total(last if base == ZERO else (replace(node, upper=base), *last))

    return rewrite(statement, peel)
