"""From a problem to a claim about numbers, by the rules that hold under every law."""

from dataclasses import dataclass, replace

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.latex import to_latex
from stepcheck.latex.laws import LAWS
from stepcheck.sorts.probability.equations import LinearSdeSolver
from stepcheck.sorts.probability.expansion import NoExpansion, event_of
from stepcheck.sorts.probability.facts import RandomFacts
from stepcheck.sorts.probability.information import without_laws
from stepcheck.sorts.probability.model import OF_LAWS, RandomModel
from stepcheck.sorts.probability.moments import Moments, filtration_time
from stepcheck.sorts.probability.problem import RandomProblem
from stepcheck.sorts.probability.processes import value_of, without_noise
from stepcheck.terms import ZERO, Apply, Expectation, Operation, Symbol, Term, compare

_OWN = (*OF_LAWS, *LAWS, "occurs", "given")


@dataclass(frozen=True)
class Lowering:
    """The claim implies the problem. If it is `exact`, the problem implies the claim too."""

    claim: Claim
    exact: bool
    remark: str
    moments: Moments


def lowered(problem: RandomProblem) -> Lowering:
    model = problem.model
    variables = sorted(model.mentioned(*problem.parts), key=repr)
    variables += model.ancestors(variables)
    supports = [c for x in variables if (law := model.law(x)) for c in law.support(x)]
    facts = RandomFacts([*filter(is_real, problem.facts), *supports], _names(problem))
    facts.random.update(variables)
    solver = LinearSdeSolver(problem.equations, model, facts, _origin(problem, facts))
    moments = Moments(model, facts, solver)
    parts = (_oriented(solver.solved(part), model) for part in problem.parts)
    statement, *assumed = (moments.resolved(without_laws(part, moments)) for part in parts)
    # A fact about the outcome changes the laws, unless the support implies it.
    outcomes = [fact for fact in assumed if model.variables(fact)]
    exact = all(RandomFacts(supports).holds(fact) for fact in outcomes)
    left = model.variables(statement)
    assumed = [fact for fact in assumed if fact not in outcomes or left & model.variables(fact)]
    assumed += [c for c in supports if left & model.variables(c)]
    assumed += [
        terms.Logic("or", (compare(x, "=", 0), compare(x, "=", 1)))
        for x in left
        if model.has(x, "event")
    ]
    statement, *assumed = (_by_path(part, moments) for part in (statement, *assumed))
    needs = [f"${to_latex(need)}$" for need in facts.needs]
    claim = Claim(statement, tuple(dict.fromkeys((*problem.others, *assumed, *facts.needs))))
    for node in (node for part in (statement, *assumed) for node in terms.subterms(part)):
        if isinstance(node, Expectation) or (isinstance(node, Operation) and node.name in _OWN):
            raise NoExpansion(f"${to_latex(node)}$ is not known")
    remark = "where " + ", ".join(needs) if needs else ""
    return Lowering(claim, exact and not moments.unknowns, remark, moments)


def _names(problem: RandomProblem) -> set[str]:
    model = problem.model
    laws = (entry.law.term for entry in model.entries.values() if entry.law)
    dynamics = (
        t for each in problem.equations.values() for t in (each.drift, *each.noises.values())
    )
    parts = (*problem.parts, *laws, *dynamics, *model.covariances.values(), *problem.others)
    nodes = (node for part in parts for node in terms.subterms(part))
    # The rows and the equations have letters of their own.
    return {getattr(node, "name", "") for node in nodes} | {*model.entries, *model.brownian, *"xtk"}


def is_real(fact: Term) -> bool:
    return not any(
        isinstance(node, Expectation | Operation | Apply) for node in terms.subterms(fact)
    )


def _origin(problem: RandomProblem, facts: RandomFacts) -> Term:
    """Equations are solved from the time that all expectations are conditional on, or from 0."""
    nodes = [*terms.subterms(problem.statement)]
    times = {filtration_time(node) for node in nodes if isinstance(node, Expectation)}
    if len(times) != 1 or (now := times.pop()) is None:
        return ZERO
    values = [n for n in nodes if isinstance(n, Apply) and problem.model.variables(n)]
    starts = {value_of(name, ZERO) for name in problem.equations}
    if starts & {*nodes} or any(n.name not in problem.equations for n in values):
        return ZERO
    return ZERO if any(facts.are(n.arguments[0], "<", now) for n in values) else now


def _oriented(term: Term, model: RandomModel) -> Term:
    """`X > a` as the complement of `X <= a` where no law is known, to share an unknown."""

    def change(node: Term) -> Term:
        if not isinstance(node, terms.Relation) or node.operator not in (">", ">="):
            return node
        lawless = any(model.entry(x) and not model.law(x) for x in model.variables(node))
        return terms.Logic("not", (terms.negation(node),)) if lawless else node

    def inside(node: Term) -> Term:
        return terms.rewrite(node, change) if event_of(node) else node

    return terms.rewrite(term, inside)


def _by_path(term: Term, moments: Moments) -> Term:
    """What is still random, as real letters and continuous functions. No law is needed for that."""
    model = moments.model
    if not model.variables(term):
        return term
    term = without_noise(term, model, moments.facts)
    whole_paths = any(
        model.variables(each) & {*map(Symbol, model.brownian)} for each in terms.operators(term)
    )

    def change(node: Term) -> Term:
        if isinstance(node, Operation) and node.name == "conditional":
            return moments.named(node)
        if isinstance(node, Operation) and node.name == "occurs":
            return compare(node.arguments[0], "=", 1)
        if isinstance(node, Apply) and node.name in model.processes:
            return moments.named(node)
        if isinstance(node, Apply) and model.is_motion(node):
            if whole_paths or len(times) > 1:
                return node - replace(node, arguments=(ZERO,))
            return value_of(node.name, node.arguments[0])
        return terms.map_children(node, change)

    times = {
        n.arguments for n in terms.subterms(term) if isinstance(n, Apply) and model.is_motion(n)
    }
    return change(term)
