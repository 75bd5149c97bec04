"""Finite systems of equations, each of whose points extends to functions that meet every premise.

Free functions can take any values at distinct places. Differential equations whose leading terms
can be solved for have a solution through any consistent Taylor coefficients at one place (Cauchy
and Kovalevskaya), and recurrences likewise run on from any stretch of members. Where neither
applies, the functions are sought among those of a special form.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.ansatz import special_cases, with_value
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.known_functions import matched, with_formulas
from stepcheck.infer.leaders import highest_slopes, last_members, leading_minors
from stepcheck.infer.opaque_names import opaque_parts, with_closed_forms
from stepcheck.infer.problem import (
    Fact,
    InferenceProblem,
    OutOfReach,
    PremiseUse,
    definition,
    gap,
    is_plain,
)
from stepcheck.infer.prolongation import (
    Place,
    at_place,
    canonical,
    instantiated,
    match,
    offset,
    orders,
    prolonged,
    uses_in,
)
from stepcheck.infer.region import is_rough
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Logic,
    Relation,
    Symbol,
    Term,
    as_term,
    by_name,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
    rational_value,
    rewrite,
    substitute,
    symbols_of,
)

_TAYLOR_ORDERS = 6
_MEMBERS_TRIED = 6


def models(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    """Problems with no variables left. A counterexample to one of them is one to this."""
    problem = without_unused_names(problem)
    problem = replace(problem, facts=tuple(_widened(fact, problem) for fact in problem.facts))
    for special in chain((problem,), special_cases(problem)):
        with suppress(OutOfReach):
            system = matched(_in_own_arguments(with_formulas(special)), sufficient=True)
            system = with_closed_forms(system, everywhere=special is not problem)
            if not system.doubt and not opaque_parts(system):
                yield from map(_with_places_apart, _at_one_place(system))


def _widened(law: Fact, problem: InferenceProblem) -> Fact:
    """`f(ax) = a f(x)` may be meant for every `a`, if nothing else speaks of `a`."""
    if not law.variables:
        return law
    uses = applications(law.statement)
    repeated = [
        u for u in uses if any(u.name == v.name and u.arguments != v.arguments for v in uses)
    ]
    moving = (a for use in repeated for a in use.arguments if free_symbols(a) & {*law.variables})
    others = (
        s for s in problem.without(law).statements if is_equation(s) or s is problem.conclusion
    )
    loose = by_name(symbols_of(moving) - {*law.variables} - symbols_of(others))
    return replace(law, variables=(*law.variables, *loose))


def without_unused_names(problem: InferenceProblem) -> InferenceProblem:
    """A definition of a letter that nothing else mentions can always be met."""
    for fact in problem.facts[::-1]:
        if (found := definition(fact)) and not fact.variables and not is_plain(found[1]):
            rest = problem.without(fact)
            problem = problem if found[0] in rest.symbols else rest
    return problem


def _in_own_arguments(problem: InferenceProblem) -> InferenceProblem:
    """A law about `U(x - ct)` is met if it holds of `U(z)` for every `z`."""
    facts = []
    for fact in problem.facts:
        uses = applications(fact.statement) if fact.variables else []
        own = problem.own.get(uses[0].name, ()) if uses else ()
        is_fresh = own and free_symbols(fact.statement).isdisjoint({*own} - {*fact.variables})
        if is_fresh and len({use.arguments for use in uses}) == 1 and uses[0].arguments != own:
            place = match(uses[0], replace(uses[0], arguments=own), fact.variables)
            if place and not is_sequence(uses[0].name):
                moved = rewrite(substitute(fact.statement, place), _with_canonical_arguments)
                variables = {*fact.variables, *own} & free_symbols(moved)
                facts.append(Fact(moved, fact.uses, tuple(by_name(variables))))
                continue
        facts.append(fact)
    return replace(problem, facts=tuple(facts))


def _with_canonical_arguments(node: Term) -> Term:
    if isinstance(node, Apply):
        return replace(node, arguments=tuple(map(canonical, node.arguments)))
    return node


def _at_one_place(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    for fact in problem.facts:
        if (
            fact.variables
            and is_equation(fact.statement)
            and canonical(gap(fact.statement)) == ZERO
        ):
            problem = problem.without(fact)
    laws = [fact for fact in problem.facts if fact.variables]
    if not laws:
        yield problem
        return
    equations = [law for law in laws if is_equation(law.statement)]
    kinds = {is_sequence(use.name) for law in laws for use in applications(law.statement)}
    # Around a point at which an inequality is strict, it holds throughout.
    strict = [law if law in equations else _strictly(law) for law in laws]
    ground = tuple(fact for fact in problem.facts if not fact.variables)
    if kinds == {True}:
        yield from _stretches(replace(problem, facts=(*ground, *laws)), equations)
    elif any(map(_ties_places, laws)):
        return
    elif not equations and not any(any(u.orders) for s in laws for u in uses_in(s.statement)):
        yield instantiated(replace(problem, facts=(*ground, *strict)), surely=False)
    elif kinds == {False}:
        yield from _taylor_coefficients(replace(problem, facts=ground), strict, equations)


def _ties_places(law: Fact) -> bool:
    """Whether it relates a function at two moving places, so that its instances form chains."""
    moving = (use for use in applications(law.statement) if free_symbols(use) & {*law.variables})
    places = {(use.name, use.arguments) for use in moving}
    return len(places) > len(dict(places))


def _strictly(law: Fact) -> Fact:
    match law.statement:
        case Relation("<" | "<=", left, right):
            return replace(law, statement=compare(left, "<", right))
        case Relation(">" | ">=", left, right):
            return replace(law, statement=compare(left, ">", right))
        case Relation("!="):
            return law
    raise OutOfReach("a premise about a function is no equation or inequality")


def _common_place(laws: Sequence[Fact], statements: Sequence[Term]) -> Place | None:
    """The one place at which the statements use the functions of the laws, if there is one."""
    place: dict[Symbol, Term] = {}
    targets = [use for statement in statements for use in applications(statement)]
    for law in laws:
        for pattern in applications(law.statement):
            for target in (use for use in targets if use.name == pattern.name):
                found = match(pattern, target, law.variables)
                if found is None or any(place.setdefault(x, at) != at for x, at in found.items()):
                    return None
    return place


def _taylor_coefficients(
    ground: InferenceProblem, laws: Sequence[Fact], equations: Sequence[Fact]
) -> Iterator[InferenceProblem]:
    ranges = VariableRanges(ground)
    patterns = {(use.name, use.arguments) for law in laws for use in applications(law.statement)}
    if len(patterns) > len(dict(patterns)):
        return
    variables = {variable for law in laws for variable in law.variables}
    anchors = [u for u in uses_in(ground.conclusion) if variables.isdisjoint(free_symbols(u))]
    if (place := _common_place(laws, ground.statements)) is not None:
        goals: Iterator[InferenceProblem] = iter((ground,))
    elif (place := _common_place(laws, (*ground.statements[1:], *anchors))) is not None:
        goals = _near(ground, place)
    else:
        return
    minors = [*leading_minors(equations, [*map(highest_slopes, equations)])] if equations else [ONE]
    if not minors or not ranges.admit(place, False):
        return
    solvable = Fact(_any(compare(minor, "!=", 0) for minor in minors))
    for goal in goals:
        if _common_place(laws, goal.statements) is None:
            return
        statements = (*goal.statements, *(law.statement for law in laws))
        highest = max(orders(use for each in statements for use in applications(each)).values())
        facts = [solvable]
        for law in laws:
            own = max(orders(applications(law.statement)).values())
            facts += prolonged(law, highest - own, ranges)
        yield goal.with_facts(at_place(fact, place) for fact in facts)


def _near(problem: InferenceProblem, place: Place) -> Iterator[InferenceProblem]:
    """An equation that holds all around a place has Taylor coefficients that vanish there."""
    moved = [x for x, value in place.items() if value != x]
    links = [link for link in conjuncts(problem.conclusion) if is_equation(link)]
    fixed = symbols_of(s for s in problem.statements[1:] if is_equation(s) or not is_plain(s))
    if len(moved) != 1 or not links or moved[0] in fixed or is_rough(problem.conclusion):
        return
    # Its bounds hold at the place, or on its edge, so that there are admissible points nearby.
    bounds = [
        Fact(substitute(bound, place)) for bound in VariableRanges(problem).closed_bounds(moved[0])
    ]
    where = f"${moved[0].name} = {to_latex(place[moved[0]])}$"
    for order in range(_TAYLOR_ORDERS):
        what = f"its derivative of order {order} fails" if order else "it fails"
        goal = terms.all_of(substitute(link, place) for link in links)
        uses = problem.uses | {PremiseUse("", f"{what} at {where}")}
        yield replace(problem.with_facts(bounds), conclusion=goal, uses=uses)
        links = [
            compare(differentiate(link.left, moved[0]), "=", differentiate(link.right, moved[0]))
            for link in links
        ]


def _stretches(problem: InferenceProblem, equations: Sequence[Fact]) -> Iterator[InferenceProblem]:
    laws = [fact for fact in problem.facts if fact.variables]
    members = [use for law in laws for use in applications(law.statement)]
    indices = {variable for law in laws for variable in law.variables}
    if not equations and not any(map(_ties_places, laws)):
        yield instantiated(problem, surely=False)
        return
    if len(indices) != 1 or any(use.arguments[1:] for use in members):
        return
    (index,) = indices
    if any(offset(use.arguments[0])[0] != index for use in members):
        return
    shifts = [offset(use.arguments[0])[1] for use in members]
    minors = [*leading_minors(equations, [*map(last_members, equations)])] if equations else [ONE]
    if not minors:
        return
    solvable = Fact(_any(compare(minor, "!=", 0) for minor in minors), variables=(index,))
    if not applications(solvable.statement):
        solvable = replace(solvable, variables=())
        if index in free_symbols(solvable.statement) and not VariableRanges(problem).known.prove(
            solvable.statement
        ):
            return
    problem = problem.with_facts((solvable,))
    names = {use.name for use in members}

    def bases(statements: Sequence[Term]) -> set[Term]:
        uses = (use for each in statements for use in applications(each) if use.name in names)
        return {offset(use.arguments[0])[0] for use in uses}

    ground = [f.statement for f in problem.facts if not f.variables]
    reach, first = int(max(shifts) - min(shifts)), VariableRanges(problem).first(index)
    families = bases([problem.conclusion, *ground])
    # An inequality at a general index may hold because of all the members before it.
    if families <= {ZERO} or (
        len(families) == 1 and (is_equation(problem.conclusion) or not equations)
    ):
        yield instantiated(problem, reach, surely=False)
        return
    if bases(ground) - {ZERO} or symbols_of(bases([problem.conclusion])) - {index}:
        return
    start = rational_value(first) if first else 0
    for count in range(_MEMBERS_TRIED if start is not None else 0):
        value = as_term((start or 0) + count)
        special = replace(problem, conclusion=substitute(problem.conclusion, {index: value}))
        system = instantiated(special, reach, surely=False)
        yield with_value(system, index, value)


def _any(options: Iterator[Term]) -> Term:
    kept = tuple(options)
    return Logic("or", kept) if kept[1:] else kept[0]


def _with_places_apart(problem: InferenceProblem) -> InferenceProblem:
    uses = (use for statement in problem.statements for use in applications(statement))
    places = dict.fromkeys((use.name, tuple(map(canonical, use.arguments))) for use in uses)
    apart = []
    for (name, one), (same, other) in combinations(places, 2):
        if name == same and len(one) == len(other):
            gaps = [canonical(a - b) for a, b in zip(one, other, strict=True)]
            if not any(map(rational_value, gaps)):
                apart.append(_any(compare(each, "!=", 0) for each in gaps))
    return problem.with_facts(map(Fact, dict.fromkeys(apart)))
