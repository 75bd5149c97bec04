"""A claim about chance as claims about numbers, for documents and for the search for a fix."""

from contextlib import suppress
from itertools import islice

from stepcheck.claims import Claim
from stepcheck.sorts.probability import vectors
from stepcheck.sorts.probability.conventions import under_convention
from stepcheck.sorts.probability.expansion import NoExpansion
from stepcheck.sorts.probability.lowering import lowered
from stepcheck.sorts.probability.problem import RandomProblem, problem_of
from stepcheck.sorts.probability.trials import RICH, trials
from stepcheck.terms import Expectation, subterms


def settled(claim: Claim, convention: int = 0) -> Claim | None:
    """The same claim about numbers, if the laws settle it. Conventions are numbered from 1."""
    with suppress(NoExpansion):
        problem = problem_of(claim)
        variables = problem.model.mentioned(problem.statement)
        if problem.of_vectors and (
            len(variables) > 1 or not all(map(problem.model.law, variables))
        ):
            return None
        if convention and not problem.of_vectors:
            problem = under_convention(problem, convention - 1)
        return None if problem.doubt else _exact(problem)
    return None


def in_numbers(claim: Claim) -> list[Claim]:
    """Claims that hold if it does, and are unlikely to otherwise. None may be known."""
    with suppress(NoExpansion):
        problem = problem_of(claim)
        means = (node for node in subterms(problem.statement) if isinstance(node, Expectation))
        if not all(map(problem.model.mentioned, means)):
            return []  # an edit that leaves nothing random explains nothing
        with suppress(NoExpansion):
            if found := _exact(problem):
                return [found]
        return [trial.claim for trial in islice(trials(problem, RICH), 2)]
    return []


def _exact(problem: RandomProblem) -> Claim | None:
    if problem.of_vectors:
        return vectors.lowered(problem.statement, problem.facts, problem.model, problem.others)
    found = lowered(problem)
    return found.claim if found.exact else None
