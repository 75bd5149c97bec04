"""The one place that issues a verdict on a claim.

Numbers refute, and only with certainty. An exact argument proves, and only if the numbers, which
share no code with it, bear it out. What has neither agrees, if a hard search finds no fault and
such a search is good evidence for a claim of its kind.
"""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar, assert_never

from stepcheck import sorts
from stepcheck.claims import Claim, Judgement, Reason, Verdict, weakest
from stepcheck.evaluate.assertion import assertion_of
from stepcheck.evaluate.blind_spots import has_large_numbers
from stepcheck.evaluate.conditions import promising_conditions
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.errors import NeedsContext, UncheckedSort
from stepcheck.evaluate.evidence import TOO_SMALL, obstacle, weakness
from stepcheck.evaluate.extremes import try_extremes
from stepcheck.evaluate.kinks import try_kinks
from stepcheck.evaluate.points.accuracies import AGREEMENT_DIGITS
from stepcheck.evaluate.points.trial import Status, Trial
from stepcheck.evaluate.quantifiers import instantiated
from stepcheck.evaluate.simplest import simplest
from stepcheck.evaluate.witness import Witness, describe
from stepcheck.latex import to_latex
from stepcheck.prove import deep_proof, quick_proof
from stepcheck.prove.calculus import closed_form
from stepcheck.prove.termwise import termwise
from stepcheck.sorts import evidence
from stepcheck.terms import Relation, compare, conjuncts, negation

Question = TypeVar("Question")
Answer = TypeVar("Answer")

_MOST_CONDITIONS_TRIED = 4


def judge(claim: Claim, *, deep: bool = True) -> Judgement:
    """With no time limit. Without `deep`, stop as soon as it is known whether the claim holds."""
    *_, last = stages(claim, deep)
    return last


def stages(claim: Claim, deep: bool = True) -> Iterator[Judgement]:
    """Ever better judgements, each fit to stand if the work is stopped after it."""
    try:
        meant = assertion_of(claim)
        search = CounterexampleSearch(meant.claim)
    except UncheckedSort as sort:
        yield from _of_another_sort(claim, deep, str(sort))
        return
    except NeedsContext as gap:
        yield Judgement.needs_context(str(gap))
        return
    for judgement in _stages(meant.claim, search, deep):
        remark = f" ({meant.remark})" if meant.remark else ""
        yield judgement.reworded(judgement.method + remark)


def _of_another_sort(claim: Claim, deep: bool, unchecked: str) -> Iterator[Judgement]:
    last = None
    for piece in sorts.examine(claim, evidence.Inquiry(judge, deep)):
        match piece:
            case evidence.Counterexample(method, point, values, holds_if):
                why = Reason.COUNTEREXAMPLE
                last = Judgement(Verdict.REFUTED, method, point, values, holds_if, why)
            case evidence.Misfit(cause, sizes, holds_if):
                last = Judgement(Verdict.REFUTED, cause, sizes, None, holds_if, Reason.MISFIT)
            case evidence.Agreement(method):
                last = Judgement(Verdict.AGREES, method, reason=Reason.NUMBERS)
            case evidence.Proof(argument):
                if not (last and last.verdict.accepted):
                    continue
                last = _proved(argument)
            case evidence.Obstacle(reason, message):
                last = Judgement.undecided(reason, message)
            case evidence.Lowered():
                found = _of_lowered(piece, deep)
                if last and found.verdict is Verdict.UNDECIDED:
                    continue
                last = found
            case _:
                assert_never(piece)
        yield last
    if last is None:
        yield Judgement.undecided(Reason.SORT, unchecked)


def _of_lowered(lowered: evidence.Lowered, deep: bool) -> Judgement:
    parts: list[Judgement] = []
    for claim in lowered.claims:
        parts.append(judge(claim, deep=deep))
        if parts[-1].verdict is Verdict.REFUTED:
            break
    found = weakest(parts)
    if found.verdict is Verdict.REFUTED:
        if not lowered.necessary:
            return _unsettled("a stronger claim fails")
        told = lowered.retell(found) if lowered.retell else found
        found = found.with_counterexample(told.counterexample, told.values, told.holds_if)
    method = found.method + (f" ({lowered.remark})" if lowered.remark else "")
    return found.reworded(method) if lowered.sufficient else found.reworded(method).weakened(method)


def _stages(claim: Claim, search: CounterexampleSearch, deep: bool) -> Iterator[Judgement]:
    faults: list[str] = []
    search.glance()
    if not search.failure and (doubt := try_kinks(search)):
        search.scrutinise()
        if not search.failure:
            yield _unsettled(doubt)
            return
    # The provers' rules give no derivative on a kink, so there they would prove anything.
    quick, thorough = (_no_proof, _no_proof) if search.on_kinks else (_quick, _deep)
    if not search.failure:
        if exactly := _refuted_exactly(search):
            yield exactly
            return
        if not search.confirmed:
            yield Judgement.undecided(*obstacle(search))
            return
        if not _has_admissible_point(search):
            yield Judgement.undecided(
                Reason.NO_POINT, "no admissible point: none was found for certain"
            )
            return
        if search.is_one_long_sum():
            # The prover may take long over its terms, and there is only one point to look at.
            search.scrutinise()
            if not search.failure:
                yield _without_proof(search)
        if not search.failure and (argument := _ask(quick, claim, faults)):
            yield _proved(argument)
            return
        search.scrutinise()
        search.doubt = try_extremes(search)
    if not search.failure:
        if exactly := _refuted_exactly(search):
            yield exactly
            return
        yield (unproved := _without_proof(search))
        search.look_closer()
        if not search.failure and (overruling := _beyond_the_digits(search)):
            yield (unproved := overruling)
            if overruling.verdict is Verdict.REFUTED:
                return
    if search.failure and search.refutable:
        yield from _refutation(claim, search, search.failure, deep)
    elif search.failure:
        yield Judgement.needs_context(
            "it does not follow from the assumptions taken at a single point"
        )
    elif (deep or not unproved.verdict.accepted) and (argument := _ask(thorough, claim, faults)):
        yield _proved(argument)
    elif faults:
        yield unproved.reworded(f"{unproved.method}; a prover broke ({faults[0]})")


def _ask(
    prover: Callable[[Question], Answer | None], question: Question, faults: list[str] | None = None
) -> Answer | None:
    """A prover that breaks has found no proof, and the numbers still have their say."""
    try:
        return prover(question)
    except MemoryError:
        raise
    except Exception as error:
        if faults is not None:
            faults.append(f"{type(error).__name__}: {error}")
        return None


def _quick(claim: Claim) -> str | None:
    # Facts that hold at their own arguments may contradict each other at all arguments.
    for each in dict.fromkeys((_with_instances(claim), claim)):
        if argument := quick_proof(each):
            return argument
    parts = termwise(claim)
    return "comparison term by term" if parts and all(map(_quick, parts)) else None


def _deep(claim: Claim) -> str | None:
    return deep_proof(_with_instances(claim))


def _with_instances(claim: Claim) -> Claim:
    """The provers take an assumption about a function at its own arguments alone."""
    return Claim(claim.statement, (*claim.assumptions, *instantiated(claim)))


def _no_proof(_: Claim) -> str | None:
    return None


def _has_admissible_point(search: CounterexampleSearch) -> bool:
    """On the edge of an assumption balls cannot tell, as with `cosh x <= sinh x` far out."""
    held = [trial for trial in search.trials.values() if trial.status is Status.HOLDS]
    return any(trial.admitted for trial in held) or any(
        all(_ask(quick_proof, Claim(point.fill(fact))) for fact in point.chart.conditions)
        for point in (trial.point for trial in held[:3])
    )


def _beyond_the_digits(search: CounterexampleSearch) -> Judgement | None:
    """Sides that match to every digit tried may still differ, as their exact values can show.

    The match is what confirms a closed form: it is used only if the numbers bear it out.
    """
    held = [trial for trial in (*search.typical, *search.trials.values()) if trial.sides]
    trial = next((each for each in held if each.status is Status.HOLDS), None)
    if trial is None or search.on_kinks or not (search.is_equation and search.refutable):
        return None
    equation, closed = trial.point.fill(trial.point.chart.statement), search
    assert isinstance(equation, Relation)
    if search.expensive:
        if not weakness(search) and not has_large_numbers(search.claim.statement):
            return None
        left, right = (_ask(closed_form, side) for side in (equation.left, equation.right))
        if left is None or right is None:
            return None
        equation = compare(left, "=", right)
        closed = CounterexampleSearch(Claim(equation))
        closed.glance()
        exact = next(iter(closed.trials.values()))
        if not trial.bears_out(exact):
            return None
        if closed.failure:
            method = "a closed form, which the numbers bear out"
            return _refuted(search, trial, method, describe(closed, closed.failure))
    if any(each.firm for each in closed.trials.values() if each.status is Status.HOLDS):
        return None
    if argument := _ask(quick_proof, Claim(negation(equation))):
        gap = replace(describe(search, trial), remark="with a gap too small for digits to show")
        return _refuted(search, trial, argument, gap)
    return _unsettled(TOO_SMALL)


def _without_proof(search: CounterexampleSearch) -> Judgement:
    if reason := weakness(search):
        return _unsettled(reason)
    count = search.scanned + sum(trial.status is Status.HOLDS for trial in search.trials.values())
    where = f" at {count} points" if count > 1 else ""
    if search.is_equation:
        method = f"the sides match to {AGREEMENT_DIGITS} digits{where}"
    else:
        method = f"it holds numerically{where}"
    return Judgement(Verdict.AGREES, method, reason=Reason.NUMBERS)


def _proved(argument: str) -> Judgement:
    return Judgement(Verdict.PROVED, argument, reason=Reason.PROOF)


def _unsettled(weakness: str) -> Judgement:
    return Judgement.undecided(Reason.WEAK_EVIDENCE, f"no proof and no counterexample; {weakness}")


def _refutation(
    claim: Claim, search: CounterexampleSearch, failure: Trial, deep: bool
) -> Iterator[Judgement]:
    if search.expensive and search.varies:
        yield _refuted(search, failure)
    refuted = _refuted(search, simplest(search, failure))
    yield refuted
    conditions = promising_conditions(search)
    for condition in itertools.islice(conditions, _MOST_CONDITIONS_TRIED if deep else 0):
        narrowed = Claim(claim.statement, (*claim.assumptions, *conjuncts(condition)))
        if judge(narrowed, deep=False).verdict.accepted:
            yield replace(refuted, holds_if=to_latex(condition))
            return


def _refuted_exactly(search: CounterexampleSearch) -> Judgement | None:
    """Balls cannot show that two sides are equal, which is how `a < b` or `a != b` may fail."""
    for doubt in search.doubts()[:1] if search.refutable and not search.on_kinks else ():
        chart = doubt.point.chart
        facts = (*chart.conditions, negation(chart.statement))
        arguments = [_ask(quick_proof, Claim(doubt.point.fill(fact))) for fact in facts]
        if all(arguments):
            return _refuted(search, doubt, arguments[-1])
    return None


def _refuted(
    search: CounterexampleSearch,
    failure: Trial,
    argument: str | None = None,
    sides: Witness | None = None,
) -> Judgement:
    witness = describe(search, failure)
    witness = replace(sides, counterexample=witness.counterexample) if sides else witness
    numbers = "independent numerical methods" if failure.estimated else "exact and ball arithmetic"
    method = ", ".join(filter(None, (f"counterexample by {argument or numbers}", witness.remark)))
    return Judgement(
        Verdict.REFUTED,
        method,
        witness.counterexample,
        witness.values,
        reason=Reason.COUNTEREXAMPLE,
    )
