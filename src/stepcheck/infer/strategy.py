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
    integration,
    solutions,
    uniqueness,
    wording,
    written_definitions,
)
from stepcheck.infer.attempts import (
    as_it_stands,
    by_any_argument,
    by_argument,
    from_consequences,
    in_a_model,
    may_be_constants,
    other_reading,
)
from stepcheck.infer.branch_claims import Answer
from stepcheck.infer.complex import in_real_parts, retold
from stepcheck.infer.formulas import matched, with_formulas
from stepcheck.infer.grounding import other_sorts, prepared
from stepcheck.infer.model import Model
from stepcheck.infer.problem import (
    Fact,
    OutOfReach,
    Premise,
    Problem,
    Reading,
    by_name,
    is_plain,
    symbols_of,
)
from stepcheck.infer.processes import with_usual_noises
from stepcheck.infer.reading import RIVALS, posed
from stepcheck.infer.stochastic import PathArgument, path_argument
from stepcheck.latex import to_latex
from stepcheck.meaning.context import Context
from stepcheck.terms import ZERO, Symbol, Term, compare, conjuncts, free_symbols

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
        guess = f"${wording.listed(sorted(noisy.brownian))}$ is a Brownian motion"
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
            local = posed(self.conclusion, self.premises, self.context, Reading(local_slopes=True))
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
            yield self._open(answer)
            answer = self._about_functions(stated, problem, answer)
            if answer.accepted and (clash := self._against_unused(problem, answer)):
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
            yield self._open(answer)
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

    def _against_unused(self, problem: Problem, answer: Answer) -> Answer | None:
        """The one solution may fail a further condition, which its proof did not need."""
        unused = {premise.label for premise in self.premises} - {use.label for use in answer.uses}
        own = symbols_of(x for fact in problem.facts for x in fact.variables)
        variables = tuple(by_name(own & free_symbols(problem.conclusion)))
        if not unused or not answer.uses:
            return None
        with suppress(OutOfReach):
            laws = (Fact(link, variables=variables) for link in conjuncts(problem.conclusion))
            solved = with_formulas(problem.with_facts(laws))
            found = from_consequences(replace(solved, conclusion=compare(ZERO, "=", ZERO)))
            return found if found.contradictory else None
        return None

    def _with_constants(self) -> Answer | None:
        """Taken at its word, `a = x''(t)` holds at every `t`, and does not just name a value."""
        stated = (self.conclusion, *(premise.statement for premise in self.premises))
        if self.solving or not may_be_constants(stated):
            return None
        with suppress(OutOfReach):
            literal = posed(
                self.conclusion, self.premises, self.context, Reading(constant_names=True)
            )
            if found := by_any_argument(prepared(literal, self.context)):
                text = f"{found.judgement.method}, if {RIVALS[Reading(constant_names=True)]}"
                return replace(found, judgement=found.judgement.reworded(text))
        return None

    def _about_functions(self, stated: Problem, problem: Problem, first: Answer) -> Answer:
        """An answer that is refuted only if it has a model."""
        if path := path_argument(stated, self.context):
            return self._along_path(problem, path)
        for argument in uniqueness.arguments(matched(problem)):
            if answer := by_argument(argument):
                return answer
        solves, constants = self._solves(problem), self._new_constants(problem)
        if solves and (self.solving or solutions.is_general(problem, constants)):
            return solves
        general = integration.general_solutions(matched(problem))
        if general and (answer := from_consequences(general)).accepted:
            return answer
        if solves and solutions.has_cauchy_data(problem):
            return solves
        residuals = solutions.residuals(problem)
        systems = [residuals] if self.solving and residuals else [general, problem]
        for system in filter(None, [] if solves and constants else systems):
            if answer := in_a_model(system):
                return answer
        with suppress(OutOfReach):
            if (answer := from_consequences(problem, reach=1)).accepted:
                return answer
        # More equations have a closed form once the signs of their parameters are known.
        narrow = None if solves else integration.general_solutions(_positive(matched(problem)))
        if narrow and not self.solving and (found := in_a_model(narrow)):
            return found
        if direct := as_it_stands(problem):
            return direct
        if solves:
            return _withheld(solves)
        if residuals and in_a_model(residuals):
            text = "it does not solve the premises, but no function was found that does"
            return replace(first, judgement=Judgement.needs_context(text))
        return replace(first, judgement=self._open(first))

    def _along_path(self, problem: Problem, path: PathArgument) -> Answer:
        moves, begins = from_consequences(path.step), from_consequences(path.start)
        for answer in (moves, begins):
            if answer.refuted and not answer.problem.doubt:
                return answer
        if not moves.accepted:
            return replace(moves, judgement=self._open(moves))
        sources = wording.sources(moves.uses | begins.uses, self.premises)
        if begins.accepted and path.unique:
            judgement = weakest((moves.judgement, begins.judgement))
            return _told(judgement.reworded(f"the unique solution of {sources}"), problem)
        solves = self._as_solution(moves.judgement, sources, problem)
        is_started = begins.accepted or self._new_constants(problem)
        return solves if self.solving or is_started else _withheld(solves)

    def _solves(self, problem: Problem) -> Answer | None:
        with suppress(OutOfReach):
            if (goal := solutions.residuals(problem)) and (
                answer := from_consequences(goal)
            ).accepted:
                sources = wording.sources(answer.uses, self.premises)
                return self._as_solution(answer.judgement, sources, problem)
            if (goal := solutions.first_integral(problem, self._new_constants(problem))) and (
                answer := from_consequences(goal)
            ).accepted:
                text = (
                    f"integrating {wording.sources(answer.uses, self.premises)}, up to a constant"
                )
                return _told(self._as_asked(answer.judgement, text), problem)
        return None

    def _as_solution(self, judgement: Judgement, sources: str, problem: Problem) -> Answer:
        text = f"it solves {sources}; that nothing else does is not established"
        return _told(self._as_asked(judgement, text), problem)

    def _as_asked(self, judgement: Judgement, text: str) -> Judgement:
        return judgement.reworded(text) if self.solving else judgement.weakened(text)

    def _new_constants(self, problem: Problem) -> frozenset[Symbol]:
        """The letters that the conclusion alone has, such as constants of integration."""
        known = symbols_of(premise.statement for premise in self.premises)
        variables = {x for own in problem.own.values() for x in own}
        return free_symbols(self.conclusion) - known - variables

    def _accepted(self, answer: Answer) -> Judgement:
        if answer.branch is None:
            text = answer.judgement.method
            if answer.uses:
                text = f"from {wording.sources(answer.uses, self.premises)}: {text}"
            return answer.judgement.reworded(text)
        return answer.judgement.reworded(wording.method(answer, self.premises))

    def _open(self, answer: Answer) -> Judgement:
        if answer.refuted:
            doubt = answer.problem.doubt or "no functions were found that meet all the premises"
            return Judgement.needs_context(f"it was not found to follow, and {doubt}")
        return answer.judgement

    def _refutation(self, stated: Problem, answer: Answer, deep: bool) -> Iterator[Judgement]:
        if rival := other_reading(stated, self.conclusion, self.premises, self.context):
            yield Judgement.needs_context(f"it fails as usually read, but may follow if {rival}")
            return
        refuted = branch_claims.counterexample(answer) if answer.branch else answer.judgement
        remarks = [s for s in wording.steps(answer.uses) if " fails at " in s]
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
        labels = wording.listed(premise.label for premise in kept)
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

    def _by_substitution(self, problem: Problem, deep: bool) -> Iterator[Judgement]:
        """Matrices and complex numbers do not obey the algebra of elimination."""
        problem = written_definitions.written_out(with_formulas(problem))
        claim, uses = written_definitions.as_claim(problem)
        for judgement in judge.stages(claim, deep):
            if judgement.verdict.accepted:
                yield self._accepted(Answer(judgement, problem, uses=uses))
            elif judgement.verdict is Verdict.REFUTED and any(f.variables for f in problem.facts):
                yield self._open(Answer(judgement, problem))
            else:
                yield judgement


def _positive(problem: Problem) -> Problem:
    laws = [fact for fact in problem.facts if fact.variables]
    letters = symbols_of(f.statement for f in laws) - {x for f in laws for x in f.variables}
    return problem.with_facts(Fact(compare(letter, ">", 0)) for letter in by_name(letters))


def _told(judgement: Judgement, problem: Problem) -> Answer:
    """An answer whose method is already in words."""
    return Answer(judgement, problem)


def _withheld(solves: Answer) -> Answer:
    return replace(solves, judgement=Judgement.undecided(Reason.CONDITION, solves.judgement.method))
