"""What a step shares with `verify`: the rival readings, and the inference engine.

The generators here run in a worker, so they may load the judge.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck.claims import Judgement, Verdict, weakest
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.posing import Stated, Unreadable
from stepcheck.meaning.understanding import Understanding
from stepcheck.scripts.argument import argue
from stepcheck.scripts.operands import CitedStep, mention
from stepcheck.scripts.printed import LineOpening
from stepcheck.scripts.setting import Setting
from stepcheck.terms import Declared

_LABEL = re.compile(r"\$[^$]*\$|\((\d+)\)")


def as_verified(setting: Setting, stated: Stated) -> Iterator[Judgement]:
    """The answer of `verify` to the same claim, with the step's facts for premises."""
    from stepcheck.deciding import decided

    posed, premises = setting.posed(stated), setting.premises or ()

    def cited(found: re.Match[str]) -> str:
        if not found[1] or not 0 < int(found[1]) <= len(premises):
            return found[0]
        premise = premises[int(found[1]) - 1]
        return premise.mention if isinstance(premise, CitedStep) else mention(premise)

    try:
        for judgement in decided(posed, posed.understood()):
            yield judgement.reworded(_LABEL.sub(cited, judgement.method))
    except (Unreadable, Meaningless) as gap:
        yield Judgement.needs_context(str(gap))


def against_rivals(
    judgement: Judgement, setting: Setting, lead: LineOpening, stated: Stated
) -> Iterator[Judgement]:
    """The judgement, unless another reading of the step overturns it."""
    from stepcheck.deciding import second_look
    from stepcheck.judge import judge
    from stepcheck.meaning.rivals import surviving
    from stepcheck.sorts import screen

    def by_the_rules(rival: Understanding) -> Judgement | None:
        sorts = tuple(fact for fact in rival.claim.assumptions if isinstance(fact, Declared))
        other = setting.in_notation(rival.context.notation)
        other = replace(other, assumptions=other.assumptions + sorts)
        with suppress(Meaningless):
            claims = argue(other, lead.filled(rival.printed)).claims
            if all(map(screen, claims)):
                return weakest(judge(claim, deep=False) for claim in claims)
        return None

    is_whole = setting.names_no_rule and lead.term is None
    if not is_whole and judgement.verdict is not Verdict.REFUTED:
        yield judgement
        return
    posed = (setting if is_whole else replace(setting, rules=())).posed(stated)
    try:
        usual = posed.understood()
    except (Unreadable, Meaningless):  # only its rules give it a meaning
        yield judgement
        return
    yield from surviving([judgement], posed, usual, second_look if is_whole else by_the_rules)
