"""The ways of putting a problem to the judge: for a proof, for a refutation, or as it stands."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, islice

from stepcheck import judge, terms
from stepcheck.claims import Verdict, weakest
from stepcheck.infer import existence, unique_solutions, written_definitions
from stepcheck.infer.branch_claims import Answer, over_branches
from stepcheck.infer.grounding import grounded, prepared
from stepcheck.infer.known_functions import matched
from stepcheck.infer.opaque_names import Names, with_names
from stepcheck.infer.problem import (
    Fact,
    InferenceProblem,
    OutOfReach,
    Premise,
    definition,
    is_plain,
)
from stepcheck.infer.reading import RIVALS, posed
from stepcheck.meaning.atoms import applications
from stepcheck.meaning.context import Context
from stepcheck.terms import Term, free_symbols, subterms

_MOST_MODELS = 16


def from_consequences(problem: InferenceProblem, reach: int = 0) -> Answer:
    plain = grounded(problem, reach)
    return over_branches(plain, refuting=not plain.doubt)


def in_a_model(problem: InferenceProblem) -> Answer | None:
    for model in islice(existence.models(problem), _MOST_MODELS):
        with suppress(OutOfReach):
            named = with_names(model, Names())
            if not named.doubt and (answer := over_branches(named)).refuted:
                return answer
    return None


def by_argument(argument: unique_solutions.UniquenessArgument) -> Answer | None:
    answers = []
    with suppress(OutOfReach):
        for part in argument.parts:
            answers.append(from_consequences(part))
            if (
                not answers[-1].accepted
                and not answers[1:]
                and any(o[1:] for o in part.own.values())
            ):
                # With several variables, the start is itself integrated along the next one.
                inner = map(by_argument, unique_solutions.arguments(part))
                answers[-1] = next(filter(None, inner), answers[-1])
            if not answers[-1].accepted:
                return None
        judgement = weakest(answer.judgement for answer in answers).reworded(argument.name)
        uses = frozenset(use._replace(move="") for a in answers for use in a.uses if use.label)
        return Answer(judgement, argument.parts[0], uses=uses)
    return None


def as_it_stands(problem: InferenceProblem) -> Answer | None:
    problem = written_definitions.written_out(problem)
    if not written_definitions.is_self_contained(problem):
        return None
    claim, uses = written_definitions.as_claim(problem)
    judgement = judge.judge(claim, deep=False)
    return None if judgement.verdict is Verdict.UNDECIDED else Answer(judgement, problem, uses=uses)


def other_reading(
    usual: InferenceProblem, conclusion: Term, premises: Sequence[Premise], context: Context
) -> str | None:
    """Another reading of the premises, in which the conclusion follows or may follow."""
    stated = (conclusion, *(premise.statement for premise in premises))
    for reading, text in () if all(map(is_plain, stated)) else RIVALS.items():
        if reading.constant_names and not may_be_constants(stated):
            continue
        with suppress(OutOfReach):
            if (other := posed(conclusion, premises, context, reading)) == usual:
                continue
            problem = prepared(other, context)
            if by_any_argument(problem):
                return text
            is_possible = reading.constant_names and not from_consequences(problem, 1).contradictory
            if is_possible and not in_a_model(problem):
                return text
    return None


def by_any_argument(problem: InferenceProblem) -> Answer | None:
    direct = (from_consequences(problem, reach) for reach in (0, 1))
    argued = map(by_argument, unique_solutions.arguments(matched(problem)))
    return next((each for each in chain(direct, argued) if each and each.accepted), None)


def may_be_constants(stated: Sequence[Term]) -> bool:
    """Whether the letters that premises set equal to functions may be meant as constants.

    They are not if they have derivatives or differentials, or only abbreviate parts of other laws.
    """
    conclusion, *premises = stated
    laws = [statement for statement in premises if applications(statement)]
    names = [found[0] for law in laws if (found := definition(Fact(law)))]
    is_moving = any(
        isinstance(node, terms.Differential | terms.Evaluated)
        or (isinstance(node, terms.Derivative) and isinstance(node.body, terms.Symbol))
        for statement in stated
        for node in subterms(statement)
    )
    return not is_moving and any(
        name in free_symbols(conclusion) or sum(name in free_symbols(law) for law in laws) == 1
        for name in names
    )
