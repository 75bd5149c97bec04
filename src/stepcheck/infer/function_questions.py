"""Conclusions about functions and processes that do not follow from the premises' instances alone.

They are tried by uniqueness, by a general solution and in models, from the cheapest up.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from stepcheck.claims import Judgement, Reason, weakest
from stepcheck.infer import (
    explanation,
    linear_equations,
    solutions,
    unique_solutions,
)
from stepcheck.infer.attempts import (
    as_it_stands,
    by_argument,
    from_consequences,
    in_a_model,
)
from stepcheck.infer.branch_claims import Answer
from stepcheck.infer.known_functions import matched, with_formulas
from stepcheck.infer.problem import Fact, InferenceProblem, OutOfReach, Premise
from stepcheck.infer.sde_solutions import PathArgument, path_argument
from stepcheck.meaning.context import Context
from stepcheck.terms import (
    ZERO,
    Symbol,
    Term,
    by_name,
    compare,
    conjuncts,
    free_symbols,
    symbols_of,
)


@dataclass(frozen=True)
class FunctionQuestion:
    conclusion: Term
    premises: Sequence[Premise]
    context: Context
    solving: bool  # a formula is asked only to solve the premises

    def answer(self, stated: InferenceProblem, problem: InferenceProblem, first: Answer) -> Answer:
        """An answer that is refuted only if it has a model."""
        if path := path_argument(stated, self.context):
            return self._along_path(problem, path)
        for argument in unique_solutions.arguments(matched(problem)):
            if answer := by_argument(argument):
                return answer
        solves, constants = self._solves(problem), self._new_constants(problem)
        if solves and (self.solving or solutions.is_general(problem, constants)):
            return solves
        general = linear_equations.general_solutions(matched(problem))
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
        narrow = None if solves else linear_equations.general_solutions(_positive(matched(problem)))
        if narrow and not self.solving and (found := in_a_model(narrow)):
            return found
        if direct := as_it_stands(problem):
            return direct
        if solves:
            return _withheld(solves)
        if residuals and in_a_model(residuals):
            text = "it does not solve the premises, but no function was found that does"
            return replace(first, judgement=Judgement.needs_context(text))
        return replace(first, judgement=left_open(first))

    def _along_path(self, problem: InferenceProblem, path: PathArgument) -> Answer:
        moves, begins = from_consequences(path.step), from_consequences(path.start)
        for answer in (moves, begins):
            if answer.refuted and not answer.problem.doubt:
                return answer
        if not moves.accepted:
            return replace(moves, judgement=left_open(moves))
        sources = explanation.sources(moves.uses | begins.uses, self.premises)
        if begins.accepted and path.unique:
            judgement = weakest((moves.judgement, begins.judgement))
            return _told(judgement.reworded(f"the unique solution of {sources}"), problem)
        solves = self._as_solution(moves.judgement, sources, problem)
        is_started = begins.accepted or self._new_constants(problem)
        return solves if self.solving or is_started else _withheld(solves)

    def _solves(self, problem: InferenceProblem) -> Answer | None:
        with suppress(OutOfReach):
            if (goal := solutions.residuals(problem)) and (
                answer := from_consequences(goal)
            ).accepted:
                sources = explanation.sources(answer.uses, self.premises)
                return self._as_solution(answer.judgement, sources, problem)
            if (goal := solutions.first_integral(problem, self._new_constants(problem))) and (
                answer := from_consequences(goal)
            ).accepted:
                sources = explanation.sources(answer.uses, self.premises)
                text = f"integrating {sources}, up to a constant"
                return _told(self._as_asked(answer.judgement, text), problem)
        return None

    def _as_solution(self, judgement: Judgement, sources: str, problem: InferenceProblem) -> Answer:
        text = f"it solves {sources}; that nothing else does is not established"
        return _told(self._as_asked(judgement, text), problem)

    def _as_asked(self, judgement: Judgement, text: str) -> Judgement:
        return judgement.reworded(text) if self.solving else judgement.weakened(text)

    def _new_constants(self, problem: InferenceProblem) -> frozenset[Symbol]:
        """The letters that the conclusion alone has, such as constants of integration."""
        known = symbols_of(premise.statement for premise in self.premises)
        variables = {x for own in problem.own.values() for x in own}
        return free_symbols(self.conclusion) - known - variables

    def against_unused(self, problem: InferenceProblem, answer: Answer) -> Answer | None:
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


def left_open(answer: Answer) -> Judgement:
    if answer.refuted:
        doubt = answer.problem.doubt or "no functions were found that meet all the premises"
        return Judgement.needs_context(f"it was not found to follow, and {doubt}")
    return answer.judgement


def _positive(problem: InferenceProblem) -> InferenceProblem:
    laws = [fact for fact in problem.facts if fact.variables]
    letters = symbols_of(f.statement for f in laws) - {x for f in laws for x in f.variables}
    return problem.with_facts(Fact(compare(letter, ">", 0)) for letter in by_name(letters))


def _told(judgement: Judgement, problem: InferenceProblem) -> Answer:
    """An answer whose method is already in words."""
    return Answer(judgement, problem)


def _withheld(solves: Answer) -> Answer:
    return replace(solves, judgement=Judgement.undecided(Reason.CONDITION, solves.judgement.method))
