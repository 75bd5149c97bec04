"""Write out the functions that premises give by a formula, and match coefficients in what is left.

Once its functions are known, a premise such as a differential equation is an identity in its
variables. A polynomial identity says exactly that each coefficient vanishes. For any other there
are two sets of equations: Taylor coefficients, which are necessary, and the coefficients of its
distinct terms, which are sufficient.
"""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.infer.indexed_functions import as_members, is_sequence
from stepcheck.infer.inversion import Roots, degree, quadratic_parts, roots
from stepcheck.infer.problem import Fact, InferenceProblem, Uses, gap
from stepcheck.infer.region import domain, is_rough
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.latex import to_latex
from stepcheck.meaning.atoms import applications, put_function, write_out
from stepcheck.prove.algebra import normalise
from stepcheck.terms import (
    Apply,
    Relation,
    Symbol,
    Term,
    all_of,
    as_term,
    compare,
    free_symbols,
    is_equation,
    product,
    substitute,
    symbols_of,
    total,
)

_MOST_COEFFICIENTS = 5
_STAND_IN = Symbol("#function")


def with_formulas(problem: InferenceProblem) -> InferenceProblem:
    problem = _with_named_values(problem)
    while found := next(_formulas(problem), None):
        fact, head, body = found
        defined = [Fact(each) for each in domain(fact.statement) if not applications(each)]
        problem = with_formula(problem.without(fact).with_facts(defined), head, body, fact.uses)
    return problem


def _with_named_values(problem: InferenceProblem) -> InferenceProblem:
    """`N(t) = N(0) e^{kt}` is a formula, once the value on its right has a name."""
    for fact in problem.facts:
        law = fact.statement
        if not fact.variables or not is_equation(law) or not isinstance(head := law.left, Apply):
            continue
        values = [use for use in applications(law.right) if use.name == head.name]
        is_free = symbols_of(values) <= free_symbols(law) and not terms.operators(law)
        if (
            values
            and is_free
            and not any(head.orders)
            and symbols_of(values).isdisjoint(fact.variables)
        ):
            names: dict[Term, Term] = {
                use: Symbol(to_latex(substitute(as_members(use), {}))) for use in values
            }
            named = replace(fact, statement=compare(head, "=", write_out(law.right, names)))
            ties = (Fact(compare(use, "=", name), fact.uses) for use, name in names.items())
            problem = problem.without(fact).with_facts((named, *ties))
    return problem


def with_formula(
    problem: InferenceProblem, head: Apply, body: Term, uses: Uses = frozenset()
) -> InferenceProblem:
    def put(term: Term) -> Term:
        written = put_function(term, head, range(len(head.arguments)), body)
        return term if written is term else resolve_derivatives(written, under_integrals=True)

    known = (replace(formula, right=put(formula.right)) for formula in problem.formulas)
    return replace(problem.rewritten(put, uses), formulas=(*known, compare(head, "=", body)))


def _formulas(problem: InferenceProblem) -> Iterator[tuple[Fact, Apply, Term]]:
    """Those that are stated outright come first, then those that are linear in their function."""
    laws = [fact for fact in problem.facts if fact.variables and is_equation(fact.statement)]
    laws = [
        law for law in laws if not any(map(terms.is_antiderivative, terms.operators(law.statement)))
    ]
    if not laws:
        return
    ranges, found = VariableRanges(problem), []
    for fact in laws:
        assert is_equation(fact.statement)
        uses = applications(fact.statement)
        for head in uses:
            # `u(x, 0) = f(x)` is a condition on `u`, and no formula for `f`.
            if (
                any(head.orders)
                or sorted(head.arguments, key=repr) != sorted(fact.variables, key=repr)
                or any(len(use.arguments) > len(head.arguments) for use in uses)
                or sum(use.name == head.name for use in uses) > 1
            ):
                continue
            if head == fact.statement.left and head not in applications(fact.statement.right):
                found.append((0, fact, head, fact.statement.right))
            elif (solved := _solved(gap(fact.statement), head, ranges)) and (
                solved.linear or not uses[1:]
            ):
                found.append((2 - solved.linear, fact, head, solved.values[0]))
    for _, fact, head, body in sorted(found, key=lambda option: option[0]):
        if _covers(problem, head, ranges):
            yield fact, head, body


def _solved(zero: Term, head: Apply, ranges: VariableRanges) -> Roots | None:
    if any(head in applications(node) for node in terms.operators(zero)):
        return None
    found = roots(write_out(zero, {head: _STAND_IN}), _STAND_IN)
    if (
        not found
        or found.values[1:]
        or not all(map(ranges.known.show, (*found.provisos, *found.needs)))
    ):
        return None
    return found


def _covers(problem: InferenceProblem, head: Apply, ranges: VariableRanges) -> bool:
    """Whether the formula holds at every place at which its function is used."""
    for statement in problem.statements:
        free = free_symbols(statement)
        for use in (*applications(statement), *_at_the_ends(statement)):
            if use.name == head.name and use.arguments != head.arguments:
                pairs = zip(head.arguments, use.arguments, strict=False)
                place = {name: value for name, value in pairs if isinstance(name, Symbol)}
                surely = is_sequence(head.name) and free_symbols(use) <= free
                if len(use.arguments) != len(head.arguments) or not ranges.admit(place, surely):
                    return False
    return True


def _at_the_ends(statement: Term) -> Iterator[Apply]:
    for node in terms.operators(statement):
        if isinstance(node, terms.Integral):
            for end in (node.lower, node.upper):
                if end is not None and not terms.mentions_infinity(end):
                    yield from applications(substitute(node.body, {node.variable: end}))


def matched(problem: InferenceProblem, *, sufficient: bool = False) -> InferenceProblem:
    """Remove each variable that no unknown function of its premise depends on."""
    while found := next(_identities(problem), None):
        fact, variable = found
        rest = replace(fact, variables=tuple(v for v in fact.variables if v != variable))
        problem = problem.without(fact)
        if variable not in free_symbols(fact.statement):
            problem = problem.with_facts((rest,))
        elif is_equation(fact.statement):
            zeros = _coefficients(
                gap(fact.statement), variable, VariableRanges(problem), sufficient
            )
            move = f"for every ${variable.name}$"
            facts = [rest.moved(compare(zero, "=", 0), move) for zero in zeros]
            problem = with_formulas(problem.with_facts(facts))
        elif (
            fact.uses
            and (sufficient or not VariableRanges(problem).bounds_on(variable))
            and (same := _of_one_sign(fact.statement, variable))
        ):
            problem = problem.with_facts((rest.moved(same, f"for every ${variable.name}$"),))
        else:
            is_shown = not fact.uses or VariableRanges(problem).known.show(fact.statement)
            doubt = "" if is_shown else f"a premise must hold for every ${variable.name}$"
            problem = replace(problem.with_facts((rest,)), doubt=problem.doubt or doubt)
    return problem


def _of_one_sign(bound: Term, variable: Symbol) -> Term | None:
    """What an inequality of at most the second degree says, if it holds on the whole line."""
    if not isinstance(bound, Relation) or bound.operator not in ("<", "<=", ">", ">="):
        return None
    excess = gap(bound) if bound.operator[0] == ">" else -gap(bound)
    if degree(excess, variable) not in (1, 2):
        return None
    c, b, twice_a = quadratic_parts(excess, variable)
    margin = 2 * twice_a * c - b**2
    if "=" in bound.operator:
        return all_of(compare(each, ">=", 0) for each in (twice_a, c, margin))
    flat = all_of(compare(each, "=", 0) for each in (twice_a, b))
    return all_of((compare(c, ">", 0), terms.Logic("or", (compare(margin, ">", 0), flat))))


def _identities(problem: InferenceProblem) -> Iterator[tuple[Fact, Symbol]]:
    for fact in problem.facts:
        if fact.variables:
            arguments = symbols_of(applications(fact.statement))
            yield from ((fact, each) for each in fact.variables if each not in arguments)


def _coefficients(
    zero: Term, variable: Symbol, ranges: VariableRanges, sufficient: bool
) -> list[Term]:
    factors = ranges.known.factors(zero)
    if factors is None:
        return []

    separated = [f for f in factors if variable not in free_symbols(f) and applications(f)]
    if sufficient and separated:
        return [product(separated)]

    def may_vanish(factor: Term) -> bool:
        zeros = _expansion(factor, variable, ranges, False) if factors[1:] else ()
        return not any(ranges.known.show(compare(each, "!=", 0)) for each in zeros)

    # A product of analytic functions vanishes throughout only if one of them does.
    is_smooth = not ranges.is_whole(variable) and not is_rough(zero)
    kept = filter(may_vanish, factors) if is_smooth else factors
    return _expansion(normalise(product(kept)), variable, ranges, sufficient)


def _expansion(top: Term, variable: Symbol, ranges: VariableRanges, sufficient: bool) -> list[Term]:
    groups = split_terms(top, variable)
    is_polynomial = degree(top, variable) is not None and ranges.is_infinite(variable)
    if sufficient or is_polynomial or variable not in free_symbols(top):
        return [total(parts) for parts in groups.values()]
    count = min(len(groups) + 1, _MOST_COEFFICIENTS)
    if ranges.is_whole(variable):
        first = ranges.first(variable) or as_term(0)
        places = ({variable: normalise(first + at)} for at in range(count))
        return [substitute(top, at) for at in places if ranges.admit(at, True)] or [top]
    slopes = [top]
    while len(slopes) < count and not is_rough(top):
        slopes.append(normalise(differentiate(slopes[-1], variable)))
    for place in ({variable: as_term(0)}, {variable: as_term(1)}):
        values = [substitute(slope, place) for slope in slopes]
        needs = (need for value in values for need in domain(value))
        if ranges.admit(place, True, edge=not is_rough(top)) and all(map(ranges.known.show, needs)):
            return values
    return slopes[: len(groups)]


def split_terms(expanded: Term, variable: Symbol) -> dict[Term, list[Term]]:
    """For each product of factors that hold the variable, the terms of its coefficient."""
    if isinstance(expanded, terms.Divide) and variable not in free_symbols(expanded.denominator):
        above = split_terms(expanded.numerator, variable)
        return {mode: [total(parts) / expanded.denominator] for mode, parts in above.items()}
    groups: dict[Term, list[Term]] = {}
    for part in expanded.terms if isinstance(expanded, terms.Add) else (expanded,):
        fixed, varying = _split(part, variable)
        groups.setdefault(product(varying), []).append(product(fixed))
    return groups


def _split(monomial: Term, variable: Symbol) -> tuple[list[Term], list[Term]]:
    if isinstance(monomial, terms.Negate):
        fixed, varying = _split(monomial.operand, variable)
        return [as_term(-1), *fixed], varying
    parts = monomial.factors if isinstance(monomial, terms.Multiply) else (monomial,)
    varying = [part for part in parts if variable in free_symbols(part)]
    return [part for part in parts if part not in varying], varying
