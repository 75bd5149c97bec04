"""Claims about numbers from which a claim about every law follows.

An identity must hold for unknown moments. An inequality may also use that an expectation keeps
order, the inequality of Cauchy and Schwarz, and Shannon's inequalities between entropies.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, combinations

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.sorts.probability.expansion import (
    NoExpansion,
    expanded,
    minus,
    plus,
    replaced,
    times,
    written,
)
from stepcheck.sorts.probability.information import without_laws
from stepcheck.sorts.probability.lowering import Lowering, lowered
from stepcheck.sorts.probability.model import ENTROPIES, conditioned
from stepcheck.sorts.probability.problem import RandomProblem
from stepcheck.terms import ZERO, Expectation, Operation, Relation, Symbol, Term, compare

_GENERAL = "linearity, independence and the tower rule"
_MOST_VARIABLES = 3


def sufficient_claims(problem: RandomProblem, general: Lowering) -> Iterator[tuple[str, Claim]]:
    """Each with the name of its argument."""
    statement, claim = problem.statement, general.claim
    yield _GENERAL, claim
    if all(getattr(link, "operator", "") == "=" for link in terms.conjuncts(statement)):
        return
    if isinstance(statement, Relation) and statement.operator in ("<=", ">="):
        for argument, tangents in (
            ("an expectation keeps order", False),
            ("Jensen's inequality", True),
        ):
            with suppress(NoExpansion):
                if found := _at_each_outcome(problem, statement, tangents):
                    yield argument, found
    with suppress(NoExpansion):
        for argument, bounds in (
            ("Cauchy and Schwarz", _squares),
            ("Shannon's inequalities", _shannon),
        ):
            if facts := [*bounds(problem, general)]:
                yield argument, Claim(claim.statement, (*claim.assumptions, *facts))


def _at_each_outcome(problem: RandomProblem, link: Relation, tangents: bool) -> Claim | None:
    """`E[f] >= 0` if `f >= 0`. With `tangents`, the tangent of `f` at the mean is taken off."""
    model, larger = problem.model, link.operator == ">="
    gap = minus(link.left, link.right) if larger else minus(link.right, link.left)
    variables = model.mentioned(gap)
    if model.variables(gap) or any(
        isinstance(n, Operation) and n.name != "occurs" for n in terms.subterms(gap)
    ):
        return None
    letters: dict[Term, Symbol] = {}

    def named(node: Term) -> Term:
        if not isinstance(node, Expectation):
            return terms.map_children(node, named)
        return letters.setdefault(node, Symbol(f"m^{{[{len(letters)}]}}"))

    means = {n for n in terms.subterms(gap) if isinstance(n, Expectation) and not n.given}
    if tangents:
        means = {mean for mean in means if not model.entry(mean.body)}
    parts = []
    for monomial, coefficient in expanded(
        gap, lambda node: not means.isdisjoint(terms.subterms(node))
    ).items():
        factor = written(monomial)
        inner = (
            factor.body
            if isinstance(factor, Expectation) and not conditioned(factor)[1]
            else factor
        )
        parts.append(times(named(coefficient), named(inner)))
    value = plus(parts)
    if tangents:
        if len(variables) != 1 or not isinstance(x := next(iter(variables)), Symbol):
            return None
        if any(isinstance(node, terms.Cases) for node in terms.subterms(value)):
            return None
        centre = named(Expectation(x))
        value -= terms.substitute(differentiate(value, x), {x: centre}) * (x - centre)
    facts = [named(fact) for fact in problem.facts]
    for x in variables:
        bounds = (f for f in problem.facts if isinstance(f, Relation) and f.operator[0] in "<>")
        plain = (
            f
            for f in bounds
            if x in (f.left, f.right)
            and model.variables(minus(f.left, f.right)) == {x}
            and not model.variables(f.right if f.left == x else f.left)
        )
        facts += [replaced(fact, {x: named(Expectation(x))}) for fact in plain]
    return lowered(replace(problem, statement=compare(value, ">=", 0), facts=tuple(facts))).claim


def _squares(problem: RandomProblem, general: Lowering) -> Iterator[Term]:
    moments = general.moments
    variables = sorted(problem.model.mentioned(problem.statement), key=repr)
    known = set(moments.unknowns)
    if len(variables) > _MOST_VARIABLES or not all(
        isinstance(x, Symbol) and problem.model.entry(x) for x in variables
    ):
        return
    if any(problem.model.has(x, "event") for x in variables):
        return
    centred = [x - moments.mean(x) for x in variables]
    facts = [compare(moments.mean(x**2), ">=", 0) for x in (*centred, *variables)]
    for x, y in chain(combinations(centred, 2), combinations(variables, 2)):
        facts.append(
            compare(moments.mean(x * y) ** 2, "<=", moments.mean(x**2) * moments.mean(y**2))
        )
    new = moments.unknowns.keys() - known
    yield from (fact for fact in facts if new.isdisjoint(terms.subterms(fact)))


def _shannon(problem: RandomProblem, general: Lowering) -> Iterator[Term]:
    nodes = terms.subterms(problem.statement)
    entropies = [n for n in nodes if isinstance(n, Operation) and n.name in ENTROPIES]
    parts = sorted({part for each in entropies for part in each.arguments}, key=repr)
    if len({each.name for each in entropies}) != 1 or len(parts) > _MOST_VARIABLES:
        return
    kind = entropies[0].name

    def entropy(*variables: Term) -> Term:
        return without_laws(Operation(kind, variables), general.moments) if variables else ZERO

    if kind == "entropy" and not any(map(problem.model.law, problem.model.mentioned(*parts))):
        for x in parts:
            yield compare(entropy(*parts), ">=", entropy(*(y for y in parts if y != x)))
    for x, y in combinations(parts, 2):
        rest = [z for z in parts if z not in (x, y)]
        for given in ((), *([rest] if rest else [])):
            yield compare(
                entropy(x, *given) + entropy(y, *given),
                ">=",
                entropy(x, y, *given) + entropy(*given),
            )
