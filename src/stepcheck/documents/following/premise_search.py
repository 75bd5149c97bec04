"""Look for premises from which an equation follows, in floating point. This runs in a worker.

Candidates are added best first. One that makes the set inconsistent or degenerate is passed over.
What follows from a subset holds at the points of the whole set too, so the subsets need not be
listed: the first set that suffices is thinned until nothing more can be left out.
"""

from collections.abc import Iterator
from contextlib import suppress

from stepcheck.documents.following.algebra import Algebra
from stepcheck.documents.following.calculus import Calculus
from stepcheck.documents.following.mending import mendings
from stepcheck.documents.following.models import PremiseSetting, without_inner_products
from stepcheck.documents.following.question import Lead, Question, as_premise
from stepcheck.documents.following.supporting import GrownPremises, grown, is_repetition
from stepcheck.infer import OutOfReach
from stepcheck.meaning.matrices import has_matrices
from stepcheck.terms import Relation


def search(question: Question) -> Lead:
    conclusion = question.conclusion.read()
    if conclusion is None:
        return Lead()
    if has_matrices(without_inner_products(conclusion), question.context.assumptions):
        from stepcheck.documents.following import matrices  # few documents need its back end

        return matrices.search(question, conclusion)
    for at, line in enumerate(question.premises):
        if (premise := as_premise(line)) and is_repetition(conclusion, premise):
            return Lead(repeats=at)
    failures: list[tuple[PremiseSetting, GrownPremises]] = []
    for setting in _settings(question, conclusion):
        with suppress(OutOfReach):
            growth = grown(setting)
            if growth.support:
                return Lead(growth.support)
            failures.append((setting, growth))
    tried = next((growth.sets[-1] for _, growth in failures if any(growth.sets)), ())
    for setting, growth in failures if question.mends else ():
        if found := mendings(setting, growth):
            return Lead(mendings=found, tried=tried)
    return Lead(tried=tried)


def _settings(question: Question, conclusion: Relation) -> Iterator[PremiseSetting]:
    yield Algebra(question, conclusion)
    if not question.only_algebra:
        yield Calculus(question, conclusion)
