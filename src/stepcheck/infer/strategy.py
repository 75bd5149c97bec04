"""Whether a conclusion follows: the order in which the arguments and the models are tried.

A proof needs only consequences of the premises, and a refutation needs a model of them all. So a
problem about functions is reduced to plain letters twice, once for each purpose.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain

from stepcheck import judge
from stepcheck.claims import Judgement, Reason, Verdict, weakest
from stepcheck.infer import (
    branch_claims,
    explanation,
    written_definitions,
)
from stepcheck.infer.attempts import (
    by_any_argument,
    from_consequences,
    may_be_constants,
    other_reading,
)
from stepcheck.infer.branch_claims import Answer
from stepcheck.infer.complex import in_real_parts, retold
from stepcheck.infer.function_questions import FunctionQuestion, left_open
from stepcheck.infer.grounding import other_sorts, prepared
from stepcheck.infer.known_functions import with_formulas
from stepcheck.infer.model import Model
from stepcheck.infer.noises import with_usual_noises
from stepcheck.infer.problem import (
    InferenceProblem,
    OutOfReach,
    Premise,
    PremiseReading,
    is_plain,
)
from stepcheck.infer.reading import RIVALS, posed
from stepcheck.latex import to_latex
from stepcheck.meaning.context import Context
from stepcheck.terms import Term, free_symbols

_FEW_PREMISES = 6


def stages(
    conclusion: Term,
    premises: Sequence[Premise],
    context: Context,
    deep: bool = True,
    *,
    solving: bool = False,
) -> Iterator[Judgement]:
    """Ever better judgements on whether the conclusion follows from the premises.

    With `solving`, a formula for a function is asked only to solve the premises about it.
    """
    noisy = with_usual_noises((conclusion, *(p.statement for p in premises)), context)
    for judgement in _stages(_Question(conclusion, premises, noisy, solving), deep):
        if noisy is context:
            yield judgement
            continue
        guess = f"${explanation.listed(sorted(noisy.brownian))}$ is a Brownian motion"
        if judgement.verdict is Verdict.REFUTED:
            *_, ordinary = _stages(_Question(conclusion, premises, context, solving), False)
            if ordinary.verdict.accepted:
                yield Judgement.needs_context(
                    f"it follows in ordinary calculus, but not if {guess}"
                )
                return
        yield judgement.reworded(f"{judgement.method} (if {guess})")


def _stages(question: "_Question", deep: bool) -> Iterator[Judgement]:
    try:
        yield from question.stages(deep)
    except OutOfReach as obstacle:
        yield Judgement.undecided(Reason.CONTEXT, str(obstacle))


class _Question:
    def __init__(
        self, conclusion: Term, premises: Sequence[Premise], context: Context, solving: bool
    ) -> None:
        self.conclusion, self.premises, self.context = conclusion, premises, context
        self.solving = solving

    def stages(self, deep: bool) -> Iterator[Judgement]:
        stated = posed(self.conclusion, self.premises, self.context)
        if other_sorts(stated):
            for judgement in self._by_substitution(stated, deep):
                yield judgement
            if judgement.verdict is Verdict.UNDECIDED and not all(map(is_plain, stated.statements)):
                yield from self._by_parts(deep)
            return
        # Putting a long chain of definitions into each other can be far more work than the step.
        if len(self.premises) > _FEW_PREMISES and (fewer := self._from_fewer(None)):
            yield self._accepted(fewer)
            return
        problem = prepared(stated, self.context)
        answer = from_consequences(problem)
        if answer.judgement.reason is Reason.NO_POINT:
            # `R'(q) = C'(q)` cannot hold for every q, so it is a condition on q.
            local = posed(
                self.conclusion, self.premises, self.context, PremiseReading(local_slopes=True)
            )
            if local != stated and not free_symbols(self.conclusion).isdisjoint(
                chain(*local.own.values())
            ):
                stated, problem = local, prepared(local, self.context)
                answer = from_consequences(problem)
        if answer.contradictory:
            yield self._contradiction(answer)
            return
        is_exact = all(map(is_plain, stated.statements)) and not answer.problem.doubt
        is_exact = is_exact and not any(fact.variables for fact in stated.facts)
        if not answer.accepted and not is_exact:
            yield left_open(answer)
            functions = FunctionQuestion(self.conclusion, self.premises, self.context, self.solving)
            answer = functions.answer(stated, problem, answer)
            if answer.accepted and (clash := functions.against_unused(problem, answer)):
                yield self._contradiction(clash)
                return
            answer = answer if answer.accepted else self._with_constants() or answer
        if answer.accepted:
            yield self._accepted(answer)
        if (
            (deep or not answer.accepted)
            and not answer.refuted
            and (fewer := self._from_fewer(answer))
        ):
            yield self._accepted(answer := fewer)
        if answer.accepted:
            if deep and (better := branch_claims.deepened(answer)) is not answer:
                yield self._accepted(better)
        elif answer.refuted:
            yield from self._refutation(stated, answer, deep and is_exact)
        else:
            yield left_open(answer)
            if (
                deep
                and answer.generic
                and (condition := next(branch_claims.conditions(answer), None))
            ):
                text = f"it follows where ${to_latex(condition)}$; the other case is not settled"
                yield Judgement.undecided(Reason.CONDITION, text)

    def _from_fewer(self, answer: Answer | None) -> Answer | None:
        """A proof from a smallest set of premises, if it is shorter and all are consistent."""
        held = answer if answer and answer.accepted else None
        if len(self.premises) < 3 or (held and held.branch is None):
            return None
        count = len({use.label for use in held.uses if use.label} if held else self.premises)
        model = Model(self.context, self.premises)
        fewer = model.smallest(self.conclusion)
        if fewer is None or len(fewer) >= count:
            return None
        # Leaving a premise out must not change what varies under a derivative.
        if not all(map(is_plain, (self.conclusion, *(premise.statement for premise in fewer)))):
            return None
        with suppress(OutOfReach):
            stated = posed(self.conclusion, fewer, self.context)
            found = from_consequences(prepared(stated, self.context))
            if found.judgement.verdict is Verdict.PROVED and (held or model.is_consistent()):
                return found
        return None

    def _with_constants(self) -> Answer | None:
        """Taken at its word, `a = x''(t)` holds at every `t`, and does not just name a value."""
        stated = (self.conclusion, *(premise.statement for premise in self.premises))
        if self.solving or not may_be_constants(stated):
            return None
        with suppress(OutOfReach):
            literal = posed(
                self.conclusion, self.premises, self.context, PremiseReading(constant_names=True)
            )
            if found := by_any_argument(prepared(literal, self.context)):
                text = f"{found.judgement.method}, if {RIVALS[PremiseReading(constant_names=True)]}"
                return replace(found, judgement=found.judgement.reworded(text))
        return None

    def _accepted(self, answer: Answer) -> Judgement:
        if answer.branch is None:
            text = answer.judgement.method
            if answer.uses:
                text = f"from {explanation.sources(answer.uses, self.premises)}: {text}"
            return answer.judgement.reworded(text)
        return answer.judgement.reworded(explanation.method(answer, self.premises))

    def _refutation(
        self, stated: InferenceProblem, answer: Answer, deep: bool
    ) -> Iterator[Judgement]:
        if rival := other_reading(stated, self.conclusion, self.premises, self.context):
            yield Judgement.needs_context(f"it fails as usually read, but may follow if {rival}")
            return
        refuted = branch_claims.counterexample(answer) if answer.branch else answer.judgement
        remarks = [s for s in explanation.steps(answer.uses) if " fails at " in s]
        text = "; ".join((f"{refuted.method}, which meets every premise", *remarks))
        yield (refuted := refuted.reworded(text))
        if deep and (condition := next(branch_claims.conditions(answer), None)):
            found = refuted.counterexample, refuted.values, to_latex(condition)
            yield refuted.with_counterexample(*found)

    def _contradiction(self, answer: Answer) -> Judgement:
        """Name a set of premises from which none can be left out."""
        kept = list(self.premises)
        for premise in self.premises:
            fewer = [other for other in kept if other is not premise]
            with suppress(OutOfReach):
                stated = posed(self.conclusion, fewer, self.context)
                kept = (
                    fewer
                    if from_consequences(prepared(stated, self.context)).contradictory
                    else kept
                )
        labels = explanation.listed(premise.label for premise in kept)
        text = "the assumptions contradict each other"
        if kept:
            text = f"the premises are contradictory: nothing meets {labels}"
            text += " and the assumptions" if self.context.assumptions else ""
        return answer.judgement.reworded(text)

    def _by_parts(self, deep: bool) -> Iterator[Judgement]:
        """Nothing, unless the real and imaginary parts decide it."""
        if (real := in_real_parts(self.conclusion, self.premises, self.context)) is None:
            return
        found = []
        for part in real.conclusions:
            *_, last = _stages(_Question(part, real.premises, real.context, self.solving), deep)
            found.append(last)
            if last.verdict is Verdict.REFUTED:
                break
        if (judgement := weakest(found)).verdict is not Verdict.UNDECIDED:
            yield retold(judgement, real)

    def _by_substitution(self, problem: InferenceProblem, deep: bool) -> Iterator[Judgement]:
        """Matrices and complex numbers do not obey the algebra of elimination."""
        problem = written_definitions.written_out(with_formulas(problem))
        claim, uses = written_definitions.as_claim(problem)
        for judgement in judge.stages(claim, deep):
            if judgement.verdict.accepted:
                yield self._accepted(Answer(judgement, problem, uses=uses))
            elif judgement.verdict is Verdict.REFUTED and any(f.variables for f in problem.facts):
                yield left_open(Answer(judgement, problem))
            else:
                yield judgement
