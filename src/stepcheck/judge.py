"""The one place that issues a verdict on a claim.

Numbers refute, and only with certainty. An exact argument proves, and only if the numbers, which
share no code with it, bear it out. What has neither agrees, if a hard search finds no fault and
such a search is good evidence for a claim of its kind.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.evaluate.conditions import promising_conditions
from stepcheck.evaluate.evidence import obstacle, weakness
from stepcheck.evaluate.meaning import NeedsContext, meaning
from stepcheck.evaluate.points.trial import Status, Trial
from stepcheck.evaluate.search import AGREEMENT_DIGITS, Search
from stepcheck.evaluate.simplest import simplest
from stepcheck.evaluate.witness import describe
from stepcheck.latex import to_latex
from stepcheck.prove import deep_proof, quick_proof
from stepcheck.terms import conjuncts, negation

_MOST_CONDITIONS_TRIED = 4


def judge(claim: Claim, *, deep: bool = True) -> Judgement:
    """With no time limit. Without `deep`, stop as soon as it is known whether the claim holds."""
    *_, last = stages(claim, deep)
    return last


def stages(claim: Claim, deep: bool = True) -> Iterator[Judgement]:
    """Ever better judgements, each fit to stand if the work is stopped after it."""
    try:
        meant = meaning(claim)
        search = Search(meant.claim)
    except NeedsContext as gap:
        yield Judgement(Verdict.UNDECIDED, f"needs context: {gap}")
        return
    for judgement in _stages(meant.claim, search, deep):
        remark = f" ({meant.remark})" if meant.remark else ""
        yield replace(judgement, method=judgement.method + remark)


def _stages(claim: Claim, search: Search, deep: bool) -> Iterator[Judgement]:
    search.glance()
    if not search.failure:
        if exactly := _refuted_exactly(search):
            yield exactly
            return
        if not search.confirmed:
            yield Judgement(Verdict.UNDECIDED, obstacle(search))
            return
        if argument := _ask(quick_proof, claim):
            yield Judgement(Verdict.PROVED, argument)
            return
        search.scrutinise()
    if not search.failure:
        if exactly := _refuted_exactly(search):
            yield exactly
            return
        yield _without_proof(search)
        search.look_closer()
    if search.failure and search.refutable:
        yield from _refutation(claim, search, search.failure, deep)
    elif search.failure:
        reason = "needs context: it does not follow from the assumptions taken at a single point"
        yield Judgement(Verdict.UNDECIDED, reason)
    elif (deep or weakness(search)) and (argument := _ask(deep_proof, claim)):
        yield Judgement(Verdict.PROVED, argument)


def _ask(prover: Callable[[Claim], str | None], claim: Claim) -> str | None:
    """A prover that breaks has found no proof, and the numbers still have their say."""
    try:
        return prover(claim)
    except MemoryError:
        raise
    except Exception:
        return None


def _without_proof(search: Search) -> Judgement:
    if reason := weakness(search):
        return Judgement(Verdict.UNDECIDED, f"no proof and no counterexample; {reason}")
    count = sum(trial.status is Status.HOLDS for trial in search.trials.values())
    where = f" at {count} points" if count > 1 else ""
    if search.is_equation:
        return Judgement(Verdict.AGREES, f"the sides match to {AGREEMENT_DIGITS} digits{where}")
    return Judgement(Verdict.AGREES, f"it holds numerically{where}")


def _refutation(claim: Claim, search: Search, failure: Trial, deep: bool) -> Iterator[Judgement]:
    if search.dear and search.varies:
        yield _refuted(search, failure)
    refuted = _refuted(search, simplest(search, failure))
    yield refuted
    conditions = promising_conditions(search)
    for condition in itertools.islice(conditions, _MOST_CONDITIONS_TRIED if deep else 0):
        narrowed = Claim(claim.statement, (*claim.assumptions, *conjuncts(condition)))
        if judge(narrowed, deep=False).verdict.accepted:
            yield replace(refuted, holds_if=to_latex(condition))
            return


def _refuted_exactly(search: Search) -> Judgement | None:
    """Balls cannot show that two sides are equal, which is how `a < b` or `a != b` may fail."""
    for doubt in search.doubts()[:1] if search.refutable else ():
        chart = doubt.point.chart
        facts = (*chart.conditions, negation(chart.statement))
        arguments = [_ask(quick_proof, Claim(doubt.point.fill(fact))) for fact in facts]
        if all(arguments):
            return _refuted(search, doubt, arguments[-1])
    return None


def _refuted(search: Search, failure: Trial, argument: str | None = None) -> Judgement:
    witness = describe(search, failure)
    numbers = "independent numerical methods" if failure.estimated else "exact and ball arithmetic"
    method = ", ".join(filter(None, (f"counterexample by {argument or numbers}", witness.remark)))
    return Judgement(Verdict.REFUTED, method, witness.counterexample, witness.values)
