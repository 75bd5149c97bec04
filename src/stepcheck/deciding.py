"""Put an understood claim to the judge, and let no verdict stand that rests on a guess."""

from collections.abc import Iterator
from dataclasses import replace

from stepcheck import judge
from stepcheck.claims import Judgement, Reason
from stepcheck.evaluate import screen
from stepcheck.meaning.posing import Posed
from stepcheck.meaning.rivals import surviving
from stepcheck.meaning.understanding import Understanding
from stepcheck.terms import Declared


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
    if understanding.premises:
        yield Judgement.needs_context("premises are not used yet")
        return
    yield from judge.stages(understanding.claim, deep)
