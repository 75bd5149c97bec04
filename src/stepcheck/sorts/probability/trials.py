"""Particular laws that the declarations allow. A claim that fails under one of them is false."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import ReadError, read, to_latex
from stepcheck.sorts.probability.expansion import NoExpansion, plus, tidy, truth
from stepcheck.sorts.probability.instances import instances
from stepcheck.sorts.probability.lowering import lowered
from stepcheck.sorts.probability.model import RandomModel, Variables, conditioned
from stepcheck.sorts.probability.problem import RandomProblem
from stepcheck.sorts.probability.samples import OPEN_END
from stepcheck.sorts.probability.spaces import (
    PARITY,
    NullCondition,
    Plan,
    Space,
    built,
    groups_of,
    is_pairwise,
)
from stepcheck.terms import ZERO, E, Expectation, Symbol, Term, as_term

SMALL = (
    Plan(2),
    Plan(2, 1),
    Plan(3),
    Plan(2, 0, True, True),
    Plan(3, 1),
    Plan(3, 2),
    Plan(3, 3),
    Plan(0),
    Plan(0, 1),
)
OPEN = (Plan(2, 0, True, True), Plan(3, 0, True), Plan(3, 1, True), Plan(0, 0, False, True))
RICH = (Plan(3, 1), Plan(0))
ATOMS = OPEN[-1]
_MOST_COUPLINGS = 3
_MOST_THRESHOLDS = 4


@dataclass(frozen=True)
class RandomTrial:
    """It is `generic` if it makes nothing true that the declarations leave open."""

    claim: Claim
    point: Mapping[str, str]
    generic: bool
    space: Space | None = None

    def told(self, counterexample: Mapping[str, str] | None) -> dict[str, str]:
        """The counterexample to the claim, with the law that it belongs to."""
        found = dict(counterexample or {})
        own = {name: found.pop(name) for name in [*found] if name.startswith(("v^{[", "w^{["))}
        values: dict[Symbol, Term] = {}
        for name, text in own.items():
            with suppress(ReadError):
                values[Symbol(name)] = tidy(read(text))
        if not self.space:
            return {**self.point, **found}
        cells = [x for table in self.space.tables for cell, w in table for x in (*cell.values(), w)]
        values = {x: terms.ONE for x in cells if isinstance(x, Symbol)} | values
        return {**self.point, **self.space.described(values), **found}


def is_smooth_equation(problem: RandomProblem) -> bool:
    """Whether a few integers for values are as good as any, with no threshold or kink to miss."""
    statement, model = problem.statement, problem.model
    if any(getattr(link, "operator", "") != "=" for link in terms.conjuncts(statement)):
        return False
    for node in terms.subterms(statement):
        kink = isinstance(node, terms.Call) and node.name not in ("ln", "exp", "log")
        threshold = isinstance(node, terms.Relation) and node.operator[0] in "<>"
        power = isinstance(node, terms.Power) and node.base != E and model.variables(node.exponent)
        if (kink or threshold or power or isinstance(node, terms.Member)) and model.variables(node):
            return False
    return True


def trials(
    problem: RandomProblem, plans: Sequence[Plan], *, independent: bool = False
) -> Iterator[RandomTrial]:
    """With `independent`, all variables are taken to be so."""
    for instance in instances(problem):
        model = instance.model
        variables = model.mentioned(*instance.parts)
        variables |= model.ancestors(variables)
        arbitrary = frozenset(x for x in variables if model.entry(x) and not model.law(x))
        if model.ancestors(variables) & arbitrary:
            raise NoExpansion("the law of a parameter is not given")
        if not arbitrary:
            yield from _coupled(instance, variables, independent) if plans in (SMALL, RICH) else ()
            continue
        groups, faithful = groups_of(arbitrary, model)
        if independent:
            groups = [frozenset((x,)) for x in sorted(arbitrary, key=repr)]
        for plan in plans:
            with suppress(NullCondition):
                if trial := _on_a_space(instance, plan, groups, variables - arbitrary):
                    yield replace(trial, generic=trial.generic and faithful and not plan.points)
        if plans is SMALL:
            yield from _on_thresholds(instance, groups, variables - arbitrary)
        if plans is SMALL and not independent and is_pairwise(arbitrary, model):
            with suppress(NullCondition):
                if trial := _on_a_space(instance, PARITY, [arbitrary], variables - arbitrary):
                    yield replace(trial, generic=False)


def _on_thresholds(
    problem: RandomProblem, groups: Sequence[Variables], named: Variables
) -> Iterator[RandomTrial]:
    """Laws with an outcome at which the two sides of an event `X > a` are equal."""
    means = (node for node in terms.subterms(problem.statement) if isinstance(node, Expectation))
    nodes = (node for mean in means for node in terms.subterms(mean))
    events = (n for n in nodes if isinstance(n, terms.Relation) and n.operator[0] in "<>")
    free = terms.free_symbols(problem.statement)
    for event in islice(dict.fromkeys(events), 0 if named else _MOST_THRESHOLDS):
        with suppress(NullCondition):
            trial = _on_a_space(problem, Plan(2, 0, True), groups, named)
            if trial and trial.space and terms.free_symbols(event) <= free:
                tie = trial.space.everywhere(replace(event, operator="="))[0]
                claim = Claim(trial.claim.statement, (*trial.claim.assumptions, tie))
                yield replace(trial, claim=claim, generic=False)


def _coupled(
    problem: RandomProblem, variables: Variables, independent: bool
) -> Iterator[RandomTrial]:
    """Named laws, first independent and then with one pair made to depend on each other."""
    model = problem.model
    pairs = [] if independent else [*model.unrelated(variables)]
    joined = not pairs and (len(variables) < 3 or lowered(problem).exact)
    alone = replace(problem, model=replace(model, separate=True))
    if (found := lowered(alone)).exact:
        note = {
            rf"\operatorname{{Corr}}({', '.join(map(to_latex, pair))})": "0" for pair in pairs[:1]
        }
        yield RandomTrial(found.claim, {**problem.point, **note}, joined)
    for pair in islice(pairs, 0 if model.covariances else _MOST_COUPLINGS):
        names = ", ".join(map(to_latex, pair))
        with suppress(NoExpansion):
            if all(map(model.is_gaussian, pair)) and len({*map(model.is_motion, pair)}) == 1:
                found = lowered(replace(problem, model=replace(model, separate=True, coupled=pair)))
                note = {rf"\operatorname{{Corr}}({names})": "1/2"}
            else:
                weight = _coupling(pair, model)
                found = lowered(alone.rewritten(lambda part: _weighted(part, weight)))  # noqa: B023
                note = {
                    rf"\frac{{f({names})}}{{f({names.replace(', ', ') f(')})}}": to_latex(weight)
                }
            if found.exact:
                yield RandomTrial(found.claim, {**problem.point, **note}, False)


def _coupling(pair: tuple[Term, Term], model: RandomModel) -> Term:
    """Sarmanov's factor, which changes the joint density and leaves both marginals as they are."""
    factors = []
    for x in pair:
        if (law := model.law(x)) is None:
            raise NoExpansion("no coupling is known")
        bounded = E ** (-x if law.ends[0] in (ZERO, terms.ONE) else -(x**2))
        factors.append(bounded - Expectation(bounded))
    return 1 + terms.product(factors)


def _weighted(term: Term, weight: Term) -> Term:
    def change(node: Term) -> Term:
        if isinstance(node, terms.Operation) or (isinstance(node, Expectation) and node.given):
            raise NoExpansion("no coupling is known")
        return replace(node, body=node.body * weight) if isinstance(node, Expectation) else node

    return terms.rewrite(term, change)


def _on_a_space(
    problem: RandomProblem, plan: Plan, groups: Sequence[Variables], named: Variables
) -> RandomTrial | None:
    model = problem.model
    targets, simple = _targets(problem)
    numbers = [*dict.fromkeys(each for each in targets if isinstance(each, terms.Number))]
    spare = (as_term(n) for n in (1, 2, 4, 7, 3, 5, 6) if as_term(n) not in numbers)
    pool = [*numbers, *islice(spare, 3)] if targets or not simple else []
    if plan.open_values and (pool or all(model.has(x, "event") for g in groups for x in g)):
        return None
    space = built(plan, groups, model, [f for f in problem.facts if model.variables(f)], pool)
    if space is None:
        return None
    free = frozenset[Symbol]().union(*map(terms.free_symbols, problem.parts))
    letters = sorted({x for x in targets if isinstance(x, Symbol)} & free, key=repr)
    values = {x: pool[(x.name.count("'") + plan.seed * at) % 2] for at, x in enumerate(letters)}
    problem = problem.rewritten(lambda p: terms.substitute(_over(p, targets, pool, space), values))
    statements = space.everywhere(problem.statement)
    facts = [each for fact in problem.facts for each in space.everywhere(fact)]
    if any(truth(fact) is False for fact in facts):
        return None
    facts = [
        *(fact for fact in facts if truth(fact) is None),
        *space.conditions,
        *_distinct(problem, space),
    ]
    point = {**problem.point, **{x.name: to_latex(value) for x, value in values.items()}}
    statement = next(
        (each for each in statements if truth(each) is False), terms.all_of(statements)
    )
    claim = Claim(statement, tuple(dict.fromkeys((*problem.others, *facts))))
    if named:
        rest = replace(
            problem, statement=statement, facts=tuple(facts), model=replace(model, separate=True)
        )
        if not (found := lowered(rest)).exact:
            return None
        claim = found.claim
    # A finite law stands for a density that is flat near each point, and that is far from general.
    names = (getattr(node, "name", "") for node in terms.subterms(problem.statement))
    return RandomTrial(
        claim, point, simple and not named and "differential entropy" not in names, space
    )


def _targets(problem: RandomProblem) -> tuple[list[Term], bool]:
    """The values `x` of events `X = x`, and whether all equations in events are such."""
    model, found, simple = problem.model, [], True
    means = (
        n for part in problem.parts for n in terms.subterms(part) if isinstance(n, Expectation)
    )
    for node in (node for mean in means for node in terms.subterms(mean)):
        if (
            isinstance(node, terms.Relation)
            and node.operator in ("=", "!=")
            and model.variables(node)
        ):
            value = tidy(node.right)
            plain = isinstance(value, Symbol | terms.Number) and not model.variables(value)
            found += [value] * plain
            simple = simple and plain and bool(model.entry(node.left))
    return found, simple


def _over(term: Term, targets: Sequence[Term], pool: Sequence[Term], space: Space) -> Term:
    """Each sum over the values of a variable, written out."""
    term = terms.map_children(term, lambda child: _over(child, targets, pool, space))
    if not isinstance(term, terms.Sum | terms.Integral) or term.variable not in targets:
        return term
    if term.upper != OPEN_END:
        raise NoExpansion("whether a sum takes in all values of a variable is not known")
    taken = {value for table in space.tables for cell, _ in table for value in cell.values()}
    return plus(terms.substitute(term.body, {term.variable: v}) for v in pool if v in taken)


def _distinct(problem: RandomProblem, space: Space) -> Iterator[Term]:
    """Letters for values differ, where a condition or an entropy tells them apart."""
    for node in (node for part in problem.parts for node in terms.subterms(part)):
        told = conditioned(node)[1] if isinstance(node, Expectation) else ()
        told = (
            node.arguments if isinstance(node, terms.Operation) and "entropy" in node.name else told
        )
        for x in sorted(problem.model.mentioned(*told), key=repr):
            values = [key[0] for key in space.law([x]) if isinstance(key[0], Symbol)]
            yield from (
                terms.compare(a, "!=", b) for at, a in enumerate(values) for b in values[:at]
            )
