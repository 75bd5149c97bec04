"""The ways of putting a problem to the judge: for a proof, for a refutation, or as it stands."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import islice

from stepcheck import judge, terms
from stepcheck.claims import Verdict, weakest
from stepcheck.infer import existence, substitution, uniqueness
from stepcheck.infer.cases import Answer, over_branches
from stepcheck.infer.formulas import matched
from stepcheck.infer.grounding import grounded, prepared
from stepcheck.infer.opaque import Names, with_names
from stepcheck.infer.problem import (
    Fact,
    OutOfReach,
    Premise,
    Problem,
    definition,
    is_plain,
)
from stepcheck.infer.reading import RIVALS, posed
from stepcheck.meaning.atoms import applications
from stepcheck.meaning.context import Context
from stepcheck.terms import Term, subterms

_MOST_MODELS = 16


def from_consequences(problem: Problem, reach: int = 0) -> Answer:
    plain = grounded(problem, reach)
    return over_branches(plain, refuting=not plain.doubt)


def in_a_model(problem: Problem) -> Answer | None:
    for model in islice(existence.models(problem), _MOST_MODELS):
        with suppress(OutOfReach):
            named = with_names(model, Names())
            if not named.doubt and (answer := over_branches(named)).refuted:
                return answer
    return None


def by_argument(argument: uniqueness.Argument) -> Answer | None:
    answers = []
    with suppress(OutOfReach):
        for part in argument.parts:
            answers.append(from_consequences(part))
            if not answers[-1].accepted:
                return None
        judgement = weakest(answer.judgement for answer in answers).reworded(argument.name)
        uses = frozenset(use._replace(move="") for a in answers for use in a.uses if use.label)
        return Answer(judgement, argument.parts[0], uses=uses)
    return None


def as_it_stands(problem: Problem) -> Answer | None:
    problem = substitution.written_out(problem)
    if not substitution.is_self_contained(problem):
        return None
    claim, uses = substitution.as_claim(problem)
    judgement = judge.judge(claim, deep=False)
    return None if judgement.verdict is Verdict.UNDECIDED else Answer(judgement, problem, uses=uses)


def other_reading(
    usual: Problem, conclusion: Term, premises: Sequence[Premise], context: Context
) -> str | None:
    """Another reading of the premises, if the conclusion follows in it."""
    stated = (conclusion, *(premise.statement for premise in premises))
    nodes = (
        node for statement in stated if not is_plain(statement) for node in subterms(statement)
    )
    # A letter that has a derivative or a differential is no constant.
    has_moving_names = any(
        isinstance(node, terms.Differential | terms.Evaluated)
        or (isinstance(node, terms.Derivative) and isinstance(node.body, terms.Symbol))
        for node in nodes
    )
    # Nor is one that only abbreviates a part of another law.
    laws = [statement for statement in stated[1:] if applications(statement)]
    names = [found[0] for law in laws if (found := definition(Fact(law)))]
    has_moving_names |= all(
        name not in terms.free_symbols(conclusion)
        and sum(name in terms.free_symbols(law) for law in laws) > 1
        for name in names
    ) and bool(names)
    for reading, text in () if all(map(is_plain, stated)) else RIVALS.items():
        with suppress(OutOfReach):
            other = posed(conclusion, premises, context, reading)
            if other == usual or (reading.constant_names and has_moving_names):
                continue
            problem = prepared(other, context)
            if any(from_consequences(problem, reach).accepted for reach in (0, 1)):
                return text
            if any(map(by_argument, uniqueness.arguments(matched(problem)))):
                return text
    return None
