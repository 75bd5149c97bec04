"""A claim sorted out: its model, its facts, and one spelling for everything random in it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import to_latex
from stepcheck.sorts.probability.densities import Densities, proportional
from stepcheck.sorts.probability.distributions import Distribution
from stepcheck.sorts.probability.doubts import doubt_of
from stepcheck.sorts.probability.equations import StochasticEquation, dynamics, has_differentials
from stepcheck.sorts.probability.expansion import NoExpansion, replaced, tidy, truth
from stepcheck.sorts.probability.model import CHANCE, RandomModel, family_of, model_of, split
from stepcheck.sorts.probability.processes import with_paths
from stepcheck.sorts.probability.samples import OPEN_END, is_open
from stepcheck.sorts.probability.vectors import has_vectors
from stepcheck.terms import Apply, Declared, Expectation, Indexed, Operation, Symbol, Term

_ONE_MEASURE = re.compile(r"(?:\\math\w+\{)?[PQ]?\}?|\*")
_MEAN = re.compile(r"\\bar\{(.+)\}(?:_\{([nN])\})?")


@dataclass(frozen=True)
class RandomProblem:
    """`doubt` says why a failure would not refute the claim. `rivals` are its other readings."""

    statement: Term
    facts: tuple[Term, ...]
    model: RandomModel
    others: tuple[Declared, ...] = ()  # of other sorts
    equations: dict[str, StochasticEquation] = field(default_factory=dict)
    loose: bool = False
    qualified: bool = False  # by words that give its variables some further property
    of_vectors: bool = False
    doubt: str = ""
    rivals: tuple[Term, ...] = ()
    point: dict[str, str] = field(default_factory=dict)  # the sizes of an instance

    @property
    def parts(self) -> tuple[Term, ...]:
        return self.statement, *self.facts

    def rewritten(self, change: Callable[[Term], Term]) -> "RandomProblem":
        statement, *facts = map(change, self.parts)
        return replace(self, statement=statement, facts=tuple(facts))


def problem_of(claim: Claim) -> RandomProblem:
    stated = [part for fact in claim.assumptions for part in terms.conjuncts(fact)]
    stated = [_as_declaration(fact) for fact in stated]
    declarations = [f for f in stated if isinstance(f, Declared) and f.sort in CHANCE]
    others = tuple(f for f in stated if isinstance(f, Declared) and f.sort not in CHANCE)
    marks = {f: {getattr(p, "name", "") for p in f.parameters} for f in declarations}
    letters = [family_of(fact.subject) for fact in declarations if "densities" in marks[fact]]
    densities = Densities(letters, claim.statement)
    if has_differentials(claim.statement):
        raise NoExpansion("a differential is not a number")
    statement, rivals = proportional(claim.statement, densities.letters)
    facts = [f for f in stated if not isinstance(f, Declared) and not has_differentials(f)]
    statement, *facts = map(densities.written, (statement, *facts))
    declarations = [
        f for f in declarations if marks[f].isdisjoint(("densities", "sample mean", "qualified"))
    ]
    model = model_of(densities.declarations(declarations), (statement, *facts))
    equations, correlations = dynamics(filter(has_differentials, stated), model.brownian)
    others = tuple(fact for fact in others if fact.sort != "matrix" or not densities.laws)
    unit = next((fact.subject for fact in others if fact.sort == "imaginary unit"), None)
    model = replace(
        model,
        entries={name: entry for name, entry in model.entries.items() if name not in equations},
        covariances={**model.covariances, **correlations},
        processes=frozenset(equations),
        unit=unit,
    )
    facts += [terms.compare(rho**2, "<=", 1) for rho in correlations.values()]
    loose = any("loosely" in each for each in marks.values())
    problem = RandomProblem(
        statement, tuple(facts), model, others, equations, loose, rivals=tuple(rivals)
    )
    problem = replace(problem, qualified=any("qualified" in each for each in marks.values()))
    problem = _with_definitions(_with_sample_means(problem))
    problem = problem.rewritten(lambda part: _respelled(part, problem.model))
    problem = problem.rewritten(lambda part: with_paths(part, model.brownian, equations))
    of_vectors = has_vectors(problem.parts, model, others)
    problem = replace(problem, of_vectors=True) if of_vectors else with_bearing_facts(problem)
    return replace(
        problem, doubt=densities.doubt or doubt_of(problem.statement, problem.facts, problem.model)
    )


def _as_declaration(fact: Term) -> Term:
    match fact:
        case terms.Relation("sim", Symbol() | Indexed() as subject, law) if Distribution.of(law):
            return Declared(subject, "random", (law,))
    return fact


def _respelled(term: Term, model: RandomModel) -> Term:
    def change(node: Term) -> Term:
        if isinstance(node, Apply) and (
            node.name in model.entries or family_of(node) in model.entries
        ):
            raise NoExpansion(f"the law of the process ${node.name}$ is not given")
        if (
            isinstance(node, Symbol)
            and node.name not in model.entries
            and (entry := model.entry(node))
        ):
            stem, indices = split(node.name)
            if entry.law and not entry.index:
                raise NoExpansion(f"how ${node.name}$ is related to ${stem}$ is not given")
            if entry.index and indices:
                return terms.named_member(Indexed(stem, indices))
        if isinstance(node, terms.Sum | terms.Integral) and (is_open(node) or node.upper is None):
            return _over_the_support(node, model)
        if isinstance(node, Operation) and node.name == "given":
            body, *conditions = node.arguments
            events = (Operation("occurs", (c,)) if model.has(c, "event") else c for c in conditions)
            kept = [
                c for c in events if model.mentioned(c) or model.is_event(c) or _is_path(c, model)
            ]
            if len(kept) < len(conditions):
                raise NoExpansion("what an expectation is conditional on is not known to be random")
            return replace(node, arguments=(body, *kept))
        if (
            isinstance(node, Operation)
            and node.name == "occurs"
            and not model.has(node.arguments[0], "event")
        ):
            raise NoExpansion(f"${to_latex(node.arguments[0])}$ is not known to be an event")
        if isinstance(node, Expectation) and not _ONE_MEASURE.fullmatch(node.measure):
            if model.mentioned(node.body) != {Symbol(node.measure)}:
                raise NoExpansion(f"which law ${node.measure}$ stands for is not known")
            return replace(node, measure="")
        return node

    return terms.rewrite(term, change)


def _over_the_support(node: terms.Sum | terms.Integral, model: RandomModel) -> Term:
    """A sum over an unnamed range of `x`, beside `X = x` or `f_X(x)`, is over the values of `X`."""
    for part in terms.subterms(node.body):
        match part:
            case terms.Relation("=", variable, value) | Operation("density", (variable, value)) if (
                value == node.variable
            ):
                law = Distribution.of(variable) or model.law(variable)
                if law and law.row.discrete == isinstance(node, terms.Sum):
                    return replace(node, lower=law.ends[0], upper=law.ends[1])
                if law or not isinstance(node, terms.Sum):
                    raise NoExpansion("the range of a sum or an integral is not given")
                return replace(node, upper=OPEN_END)
    if node.upper is None or (model.members(node) and node.upper == OPEN_END):
        return node
    raise NoExpansion("the range of a sum or an integral is not given")


def _is_path(term: Term, model: RandomModel) -> bool:
    return any(
        family_of(node) in (*model.brownian, *model.processes) for node in terms.subterms(term)
    )


def _with_sample_means(problem: RandomProblem) -> RandomProblem:
    r"""`\bar X` is the mean of the sample `X_i`, and a sum with no limits runs to `n`."""
    letters = frozenset[Symbol]().union(*map(terms.free_symbols, problem.parts))
    sums = [n for part in problem.parts for n in terms.subterms(part) if isinstance(n, terms.Sum)]
    letter = next((x for x in map(Symbol, "nN") if x in letters), None)
    size = next((n.upper for n in sums if n.upper != OPEN_END), letter)
    defined = {fact.left for fact in problem.facts if isinstance(fact, terms.Relation)}

    def change(node: Term) -> Term:
        if isinstance(node, terms.Sum) and node.upper == OPEN_END and size:
            over = any(isinstance(x, Indexed) for x in problem.model.mentioned(node.body))
            return replace(node, upper=size) if over else node
        found = (
            _MEAN.fullmatch(node.name) if isinstance(node, Symbol) and node not in defined else None
        )
        entry = problem.model.entries.get(found[1]) if found else None
        if not (
            found and entry and entry.index and (count := Symbol(found[2]) if found[2] else size)
        ):
            return node
        i = terms.fresh_symbol(Symbol("i"), *problem.parts)
        return terms.Sum(Indexed(found[1], (i,)), i, terms.ONE, count) / count

    return problem.rewritten(lambda part: terms.rewrite(part, change))


def _with_definitions(problem: RandomProblem) -> RandomProblem:
    """A letter with no law of its own that equals something random is written out."""
    model = problem.model
    for fact in problem.facts:
        if not isinstance(fact, terms.Relation) or fact.operator != "=":
            continue
        for name, value in ((fact.left, fact.right), (fact.right, fact.left)):
            random = model.variables(value) or (_is_path(value, model) and not _has_means(value))
            if random and isinstance(name, terms.Power) and not model.mentioned(name):
                # `S^2 = ...` names a sample variance.
                rest = replace(problem, facts=tuple(f for f in problem.facts if f is not fact))
                rest = rest.rewritten(partial(replaced, values={name: value}))
                if all(name.base not in terms.subterms(part) for part in rest.parts):
                    return _with_definitions(rest)
            tied = any(model.place(name, each) is not None for each in model.independences)
            if (
                isinstance(name, Symbol)
                and random
                and not (model.law(name) or tied or _is_path(name, model))
            ) and name not in terms.free_symbols(value):
                rest = replace(problem, facts=tuple(f for f in problem.facts if f is not fact))
                return _with_definitions(
                    rest.rewritten(partial(terms.substitute, values={name: value}))
                )
    return problem


def _has_means(term: Term) -> bool:
    return any(isinstance(node, Expectation) for node in terms.subterms(term))


def with_bearing_facts(problem: RandomProblem) -> RandomProblem:
    """With the conditions of the laws that it uses, and the order of the times."""
    model, found = problem.model, list[Term]()
    variables = model.mentioned(*problem.parts)
    for variable in sorted(variables | model.ancestors(variables), key=repr):
        if law := model.law(variable):
            found += (each for each in law.conditions if not model.variables(each))
    for pair, shared in model.covariances.items():
        if all(laws := [model.law(x) for x in pair]):
            spreads = terms.product(law.parameters[1] for law in laws if law)
            found.append(terms.compare(shared**2, "<=", spreads))
    free = frozenset[Symbol]().union(*map(terms.free_symbols, problem.parts))
    for node in (node for part in problem.parts for node in terms.subterms(part)):
        if isinstance(node, Apply) and Symbol(node.name) in variables:
            bounds: list[Term] = [terms.compare(node.arguments[0], ">=", 0)]
        elif (
            isinstance(node, terms.Integral)
            and _is_path(node.body, model)
            and node.lower
            and node.upper
        ):
            bounds = [
                terms.compare(node.lower, ">=", 0),
                terms.compare(node.upper, ">=", node.lower),
            ]
        elif isinstance(node, terms.Sum | terms.Product) and model.members(node):
            ends = (end for end in (node.lower, node.upper) if isinstance(end, Symbol))
            bounds = [
                *(terms.Member(end, "integers") for end in ends),
                terms.compare(node.upper, ">=", node.lower),
            ]
            bounds = [
                each
                for each in bounds
                if not (model.variables(each) or terms.mentions_infinity(each))
            ]
        else:
            continue
        bound = {
            n.variable
            for p in problem.parts
            for n in terms.subterms(p)
            if isinstance(n, terms.Binder)
        }
        found += (each for each in bounds if terms.free_symbols(each) <= free - bound)
    if any(truth(tidy(fact)) is False for fact in found):
        raise NoExpansion("a parameter or a time is out of its range")
    found = [fact for fact in found if truth(tidy(fact)) is None]
    return replace(problem, facts=tuple(dict.fromkeys((*problem.facts, *found))))
