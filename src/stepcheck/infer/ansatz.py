"""Special cases of a problem, among which a model is easier to find."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations_with_replacement, islice

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.infer.elimination import branches
from stepcheck.infer.indexed_functions import is_sequence
from stepcheck.infer.inversion import degree
from stepcheck.infer.known_functions import matched, split_terms, with_formula
from stepcheck.infer.opaque_names import opaque_parts
from stepcheck.infer.problem import Fact, InferenceProblem, OutOfReach, PremiseUse, gap, is_plain
from stepcheck.infer.prolongation import (
    canonical,
)
from stepcheck.infer.randomness import random_letters
from stepcheck.infer.variable_ranges import VariableRanges
from stepcheck.meaning.atoms import applications, linear_in
from stepcheck.terms import (
    Apply,
    Symbol,
    Term,
    as_term,
    by_name,
    compare,
    free_symbols,
    fresh_symbol,
    is_equation,
    product,
    rational_value,
    rewrite,
    substitute,
    symbols_of,
    total,
)

_MOST_COEFFICIENTS = 24
_MOST_BRANCHES = 3
_MOST_MODES = 5
_DEGREES = (1, 2, 3, 4)


def special_cases(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    heads = {}
    for use in (use for statement in problem.statements for use in applications(statement)):
        own = problem.own.get(use.name, ())
        if len(own) != len(use.arguments):
            own = tuple(Symbol(f"x_{{{at + 1}}}") for at in range(len(use.arguments)))
        if not is_sequence(use.name):
            heads[use.name] = Apply(use.name, own, (0,) * len(own))
    yield from _short_sums(problem)
    yield from _with_necessary_values(problem)
    # A made-up function must meet an assumption about it everywhere, as it must a premise.
    assumed = frozenset((PremiseUse("", "as assumed"),))
    facts = (replace(f, uses=f.uses or assumed) if f.variables else f for f in problem.facts)
    problem = replace(problem, facts=tuple(facts))
    yield from _two_outcomes(problem)
    yield from _separated(problem, heads)
    if integrated := {use.name for part in opaque_parts(problem) for use in applications(part)}:
        yield from _polynomials(
            problem, [heads[name] for name in heads if name in integrated], (0, 1)
        )
    yield from _polynomials(problem, [*heads.values()], _DEGREES[:2])
    yield from _in_one_variable(problem, [*heads.values()])
    if all(_is_linear(fact.statement) for fact in problem.facts if fact.variables):
        yield from _polynomials(problem, [*heads.values()], _DEGREES[2:])


def with_value(problem: InferenceProblem, letter: Symbol, value: Term) -> InferenceProblem:
    problem = problem.rewritten(lambda statement: substitute(statement, {letter: value}))
    return problem.with_facts((Fact(compare(letter, "=", value)),))


def _with_necessary_values(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    """Terms such as `t^p` and `t^2` can cancel only once `p` has the value that it must have."""
    laws = [fact for fact in problem.facts if fact.variables and is_equation(fact.statement)]
    if not any(is_plain(law.statement) for law in laws):
        return
    variables = frozenset(variable for law in laws for variable in law.variables)
    needed = [f for f in matched(problem).facts if is_plain(f.statement) and not f.variables]
    with suppress(OutOfReach):
        for branch in islice(branches(needed, variables), _MOST_BRANCHES):
            special = problem
            for pivot in branch.pivots:
                if variables.isdisjoint(free_symbols(pivot.letter + pivot.value)):
                    special = with_value(special, pivot.letter, pivot.value)
            yield from (special,) if special is not problem else ()


def _short_sums(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    """The problem with two or three terms in each sum of unknowns."""
    sums = [n for n in opaque_parts(problem) if isinstance(n, terms.Sum | terms.Product)]
    counts = by_name(symbols_of(node.upper for node in sums) & problem.symbols)

    def unrolled(node: Term) -> Term:
        if not isinstance(node, terms.Sum | terms.Product):
            return node
        low, high = rational_value(node.lower), rational_value(node.upper)
        if low is None or high is None or high - low > _MOST_COEFFICIENTS:
            return node
        places = ({node.variable: as_term(at)} for at in range(int(low), int(high) + 1))
        parts = [rewrite(substitute(node.body, place), unrolled) for place in places]
        return total(parts) if isinstance(node, terms.Sum) else product(parts)

    for size in (2, 3) if sums else ():
        special = problem
        for count in counts:
            place = {count: as_term(size)}
            if not any(count in fact.variables for fact in problem.facts):
                special = with_value(special, count, place[count])
            elif _is_free_index(count, problem) and VariableRanges(problem).admit(place, True):
                uses = special.uses | {PremiseUse("", f"it fails at ${count.name} = {size}$")}
                special = replace(
                    special, conclusion=substitute(special.conclusion, place), uses=uses
                )
            else:
                return
        yield special.rewritten(lambda statement: rewrite(statement, unrolled))


def _is_free_index(index: Symbol, problem: InferenceProblem) -> bool:
    """Whether no premise speaks of one value of it alone."""
    return index not in symbols_of(f.statement for f in problem.facts if f.uses and not f.variables)


def _two_outcomes(problem: InferenceProblem) -> Iterator[InferenceProblem]:
    """Each random letter takes one value on heads and another on tails."""
    means = [node for node in opaque_parts(problem) if isinstance(node, terms.Expectation)]
    declared = [each for each in problem.statements if isinstance(each, terms.Declared)]
    if not means or any(node.given or node.measure or applications(node) for node in means):
        return
    if not declared or any(each.sort != "random" or each.parameters for each in declared):
        return
    random = by_name(random_letters(problem) or ())
    heads, tails = (
        {x: Symbol(rf"{x.name}(\text{{{side}}})") for x in random} for side in ("heads", "tails")
    )

    def mean(node: Term) -> Term:
        if not isinstance(node, terms.Expectation):
            return node
        return (substitute(node.body, heads) + substitute(node.body, tails)) / 2

    facts = [
        replace(fact, statement=substitute(rewrite(fact.statement, mean), outcome))
        for fact in problem.facts
        if fact.statement not in declared
        for outcome in (heads, tails)
    ]
    conclusion = substitute(rewrite(problem.conclusion, mean), heads)
    yield replace(problem, conclusion=conclusion, facts=tuple(dict.fromkeys(facts)))


def _is_linear(statement: Term) -> bool:
    uses = applications(statement)
    pairs = (linear_in(gap(statement), use) for use in uses) if is_equation(statement) else ()
    return all(pair and not applications(pair[0]) for pair in pairs)


def _polynomials(
    problem: InferenceProblem, heads: Sequence[Apply], degrees: Sequence[int]
) -> Iterator[InferenceProblem]:
    for size in degrees if heads else ():
        special, count = problem, 0
        for head in heads:
            parts = []
            for power in range(size + 1):
                for monomial in combinations_with_replacement(head.arguments, power):
                    name = fresh_symbol(Symbol(f"c_{{{count}}}"), *problem.statements)
                    parts.append(product((name, *monomial)))
                    count += 1
            made = by_name(symbols_of(parts) - {*head.arguments})
            special = replace(special, constants=(*special.constants, *made))
            special = with_formula(special, head, total(parts))
        if count <= _MOST_COEFFICIENTS:
            yield special


def _in_one_variable(
    problem: InferenceProblem, heads: Sequence[Apply]
) -> Iterator[InferenceProblem]:
    for slot in reversed(range(max((len(head.arguments) for head in heads), default=0))):
        special = problem
        for head in heads:
            if head.arguments[1:] and head.arguments[slot:]:
                special = with_formula(special, head, _mode(head, 1, head.arguments[slot]))
        if special is not problem:
            yield special


def _separated(problem: InferenceProblem, heads: Mapping[str, Apply]) -> Iterator[InferenceProblem]:
    """Separation of variables: each term of an initial value gets a factor that depends on time."""
    for fact in problem.facts:
        data = fact.statement
        if len(fact.variables) != 1 or not is_equation(data) or not is_plain(data.right):
            continue
        (space,) = fact.variables
        head = heads.get(data.left.name) if isinstance(data.left, Apply) else None
        if not head or len(head.arguments) != 2 or space not in free_symbols(data.right):
            continue
        (time,) = (argument for argument in head.arguments if argument != space)
        slope = differentiate(data.right, space)
        shapes = [data.right, slope, differentiate(slope, space)]
        for count in (1, 3):
            modes = list(
                {m: None for s in shapes[:count] for m in split_terms(canonical(s), space)}
            )
            if len(modes) <= _MOST_MODES and (count == 1 or degree(data.right, space) != 1):
                parts = (_mode(head, at, time) * mode for at, mode in enumerate(modes, 1))
                special = with_formula(problem, head, total(parts))
                own = {_mode(head, at + 1, time).name: (time,) for at in range(len(modes))}
                yield replace(special, own={**special.own, **own})  # type: ignore[dict-item]


def _mode(head: Apply, count: int, argument: Term) -> Apply:
    return Apply(f"{{{head.name}}}_{{({count})}}", (argument,), (0,))
