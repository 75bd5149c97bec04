"""Put an understood claim to the judge, and let no verdict stand that rests on a guess."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import judge
from stepcheck.claims import Claim, Judgement, Reason, Verdict
from stepcheck.latex import to_latex
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.laws import is_about_chance, with_densities
from stepcheck.meaning.posing import Posed
from stepcheck.meaning.rivals import surviving
from stepcheck.meaning.understanding import Understanding
from stepcheck.sorts import screen
from stepcheck.terms import Apply, Declared, Differential, Indexed, Relation, Term, subterms


def decided(posed: Posed, usual: Understanding) -> Iterator[Judgement]:
    """Ever better judgements, each with the reading that it is about."""
    read_as = usual.read_as
    for judgement in surviving(_stages(usual, deep=True), posed, usual, second_look):
        yield replace(judgement, read_as=read_as)


def second_look(rival: Understanding) -> Judgement | None:
    """A quick judgement on another reading, or None unless there is a sign that it may hold."""
    other_sort = any(isinstance(fact, Declared) for fact in rival.claim.assumptions)
    if not (rival.premises or other_sort or screen(rival.claim)):
        return None
    *_, last = _stages(rival, deep=False)
    return None if last.reason is Reason.NO_POINT else last


def _stages(understanding: Understanding, deep: bool) -> Iterator[Judgement]:
    claim, context = understanding.claim, understanding.context
    premises = [(f"({at})", premise) for at, premise in enumerate(understanding.premises, 1)]
    laws = [fact for fact in claim.assumptions if _is_about_functions(fact)]
    refutation = None
    whole = with_densities(Claim(claim.statement, (*claim.assumptions, *understanding.premises)))
    if is_about_chance(whole):
        for judgement in judge.stages(whole, deep):
            yield judgement
        if judgement.verdict is not Verdict.UNDECIDED or not (premises or laws):
            return
    elif not premises and not (context.brownian and has_differentials(claim.statement)):
        for judgement in judge.stages(claim, deep):
            if laws and judgement.verdict is Verdict.REFUTED:
                refutation = judgement
            else:
                yield judgement
        if not laws or judgement.verdict.accepted or judgement.reason is Reason.SORT:
            return
    from stepcheck import infer  # most claims have no premises, and need not wait for it

    # An equation between functions says more than the judge can use at one point.
    premises += [(f"${to_latex(fact)}$", fact) for fact in laws]
    context = replace(context, assumptions=tuple(f for f in claim.assumptions if f not in laws))
    stated = [infer.Premise(*premise) for premise in premises]
    for judgement in infer.stages(claim.statement, stated, context, deep):
        yield judgement
    # The judge takes a recurrence at one index, but fits a function to all that is assumed of it.
    recurs = any(isinstance(node, Indexed) for law in laws for node in subterms(law))
    if refutation and not recurs and judgement.verdict is Verdict.UNDECIDED:
        yield refutation


def _is_about_functions(fact: Term) -> bool:
    if not isinstance(fact, Relation) or fact.operator != "=":
        return False
    return any(isinstance(node, Apply | Indexed | Differential) for node in subterms(fact))
