"""Claims about random variables and events. See docs/probability.md.

Where the laws settle every expectation, the claim is one about numbers. Otherwise particular laws
may refute it, and an argument that holds under every law may prove it.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck import sorts
from stepcheck.claims import Claim, Reason, Verdict
from stepcheck.sorts.evidence import (
    Agreement,
    Counterexample,
    Evidence,
    Inquiry,
    Lowered,
    Obstacle,
    Proof,
)
from stepcheck.sorts.probability import vectors
from stepcheck.sorts.probability.conventions import escape
from stepcheck.sorts.probability.expansion import NoExpansion
from stepcheck.sorts.probability.inequalities import sufficient_claims
from stepcheck.sorts.probability.lowering import Lowering, lowered
from stepcheck.sorts.probability.numbers import in_numbers, settled
from stepcheck.sorts.probability.problem import RandomProblem, problem_of
from stepcheck.sorts.probability.trials import (
    ATOMS,
    OPEN,
    SMALL,
    RandomTrial,
    is_smooth_equation,
    trials,
)

__all__ = ["examine", "in_numbers", "settled"]

_UNSETTLED = "no proof and no counterexample among small laws"


def examine(claim: Claim, inquiry: Inquiry) -> Iterator[Evidence]:
    try:
        yield from _examined(problem_of(claim), inquiry)
    except NoExpansion as obstacle:
        yield Obstacle(Reason.CONTEXT, f"needs context: {obstacle}")


def _examined(problem: RandomProblem, inquiry: Inquiry) -> Iterator[Evidence]:
    if problem.of_vectors:
        yield from _of_vectors(problem, inquiry)
        return
    general, obstacle = None, _UNSETTLED
    try:
        general = lowered(problem)
    except NoExpansion as gap:
        obstacle = str(gap)
    if general and general.exact:
        yield _by_the_laws(problem, general)
        return
    held: list[RandomTrial] = []
    with suppress(NoExpansion):
        for trial in trials(problem, SMALL):
            outcome = sorts.screen(trial.claim)
            if outcome is False and (found := _refutation(problem, trial, inquiry)):
                yield found
                return
            held += [trial] * bool(outcome)
    is_equation = is_smooth_equation(problem)
    agreed = any(trial.generic for trial in held)
    agreement = Agreement(f"it holds in {len(held)} particular case{'s' * (len(held) > 1)}")
    if agreed and (is_equation or inquiry.glance):
        yield agreement
        if not inquiry.deep:
            return
    for argument, claim in sufficient_claims(problem, general) if general else ():
        if not sorts.screen(claim):
            continue
        if inquiry.glance:
            yield Agreement(argument)
            return
        if (judgement := inquiry.ask(claim)).verdict.accepted:
            yield Agreement(f"{argument}; {judgement.method}")
            if judgement.verdict is Verdict.PROVED:
                yield Proof(f"{argument}; {judgement.method}")
                return
    if not (agreed and is_equation):
        yield from _with_open_laws(problem, inquiry, agreement if agreed else None, obstacle)


def _of_vectors(problem: RandomProblem, inquiry: Inquiry) -> Iterator[Evidence]:
    claim = vectors.lowered(problem.statement, problem.facts, problem.model, problem.others)
    several = problem.loose and len(problem.model.mentioned(problem.statement)) > 1
    doubt = problem.doubt or "its vectors may be independent" * several
    if sorts.screen(claim) is False:
        # Shapes that do not fit may come of a scalar that stood among the factors.
        if not doubt and inquiry.ask(claim).reason is Reason.MISFIT:
            doubt = "the shapes in it are not clear"
        if doubt:
            raise NoExpansion(doubt)
    yield Lowered((claim,), "by the moments of its vectors", necessary=not doubt)


def _by_the_laws(problem: RandomProblem, general: Lowering) -> Evidence:
    outcome = sorts.screen(general.claim) if problem.doubt or escape(problem, look=False) else None
    doubt = "" if outcome else problem.doubt or escape(problem)
    if doubt and outcome is False:
        return Obstacle(Reason.CONTEXT, f"needs context: {doubt}")
    return Lowered((general.claim,), general.remark, necessary=not (doubt or outcome))


def _with_open_laws(
    problem: RandomProblem, inquiry: Inquiry, agreement: Agreement | None, obstacle: str
) -> Iterator[Evidence]:
    """Laws with letters for their values or weights, among which the judge searches."""
    variables = problem.model.mentioned(*problem.parts)
    events = all(problem.model.has(x, "event") for x in variables)
    verdicts = []
    with suppress(NoExpansion):
        for trial in trials(problem, (ATOMS,) if events else OPEN[: 2 if agreement else None]):
            if inquiry.glance:
                outcome = sorts.screen(trial.claim)
                if outcome is False and (found := _refutation(problem, trial, inquiry)):
                    yield found
                    return
                continue
            judgement = inquiry.ask(trial.claim)
            verdicts.append(judgement.verdict.accepted)
            if judgement.verdict is Verdict.REFUTED and (
                found := _refutation(problem, trial, inquiry)
            ):
                yield found
                return
            if events and trial.generic and not trial.point and judgement.verdict.accepted:
                argument = f"the atoms of the events; {judgement.method}"
                yield Agreement(argument)
                yield from [Proof(argument)] * (judgement.verdict is Verdict.PROVED)
                return
    if agreement and all(verdicts) and (verdicts or all(map(problem.model.law, variables))):
        yield Agreement("no law on two or three points breaks it") if verdicts else agreement
    else:
        yield Obstacle(Reason.WEAK_EVIDENCE, obstacle)


def _refutation(problem: RandomProblem, trial: RandomTrial, inquiry: Inquiry) -> Evidence | None:
    if doubt := problem.doubt or escape(problem):
        return Obstacle(Reason.CONTEXT, f"needs context: {doubt}")
    if inquiry.glance:
        return Counterexample("a particular law", {})
    judgement = inquiry.ask(trial.claim)
    if judgement.verdict is not Verdict.REFUTED:
        return None
    holds_if = r"\text{the variables are independent}" if _needs_independence(problem) else None
    point = trial.told(judgement.counterexample)
    return Counterexample(judgement.method, point, judgement.values, holds_if)


def _needs_independence(problem: RandomProblem) -> bool:
    variables = problem.model.mentioned(problem.statement)
    with suppress(NoExpansion):
        found = lowered(replace(problem, model=replace(problem.model, separate=True)))
        return len(variables) > 1 and bool(sorts.screen(found.claim))
    return False
