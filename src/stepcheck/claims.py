"""What the judge is asked, and what it answers.

Only this module and `judge` build a `Judgement`. The makers here can withhold a decision, weaken
one or reword it. None can make a claim proved, agreeing or refuted that the judge had not decided.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from typing import Self

from stepcheck.terms import Term


class Verdict(StrEnum):
    PROVED = "proved"
    AGREES = "agrees"
    REFUTED = "refuted"
    UNDECIDED = "undecided"
    UNREAD = "unread"
    GIVEN = "given"

    @property
    def accepted(self) -> bool:
        return self in (Verdict.PROVED, Verdict.AGREES)


class Reason(StrEnum):
    """The ground of a verdict, or why there is none. Code branches on this, never on a message."""

    PROOF = auto()
    NUMBERS = auto()  # a search that could have failed found no fault
    WEAKER_TEST = auto()  # less was checked than was stated, such as the printed digits alone
    COUNTEREXAMPLE = auto()
    MISFIT = auto()  # the claim has no value, as when the shapes of matrices do not fit
    STATED = auto()  # a definition or an assumption
    UNREADABLE = auto()

    CONTEXT = auto()  # the claim means nothing definite, or several things, as it stands
    SORT = auto()  # it is about something other than real numbers
    NO_POINT = auto()  # no point was found that meets the assumptions and where it is defined
    NO_VALUE = auto()  # the numbers could not be computed, or not closely enough
    WEAK_EVIDENCE = auto()  # no fault was found, by a search that could have missed one
    CONDITION = auto()  # a side condition of the argument is not established
    CONFLICT = auto()  # two independent methods disagree
    LIMIT = auto()  # time, memory or depth ran out
    INTERNAL_ERROR = auto()


@dataclass(frozen=True)
class Claim:
    """A statement, meant at each point that meets the assumptions and where it is defined."""

    statement: Term
    assumptions: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """`method` tells a reader the argument or, with no decision, what stood in the way.

    A counterexample maps the LaTeX name of each symbol to an exact value such as `1/10`, and
    `values` gives the two sides there.
    """

    verdict: Verdict
    method: str
    counterexample: Mapping[str, str] | None = None
    values: tuple[str, str] | None = None
    holds_if: str | None = None
    reason: Reason = Reason.CONTEXT
    read_as: str | None = None  # the claim as it was understood, where the caller cannot know it

    @classmethod
    def unread(cls, message: str) -> Self:
        return cls(Verdict.UNREAD, message, reason=Reason.UNREADABLE)

    @classmethod
    def given(cls, message: str) -> Self:
        return cls(Verdict.GIVEN, message, reason=Reason.STATED)

    @classmethod
    def undecided(cls, reason: Reason, message: str) -> Self:
        return cls(Verdict.UNDECIDED, message, reason=reason)

    @classmethod
    def needs_context(cls, gap: str) -> Self:
        return cls.undecided(Reason.CONTEXT, f"needs context: {gap}")

    @classmethod
    def stopped(cls, message: str, best: Self | None = None, reason: Reason = Reason.LIMIT) -> Self:
        """What stands when the work is cut short: the `best` judgement so far, if it decides."""
        if best and best.verdict is not Verdict.UNDECIDED:
            return best
        return cls.undecided(reason, f"{best.method}; {message}" if best else message)

    def reworded(self, method: str) -> Self:
        return replace(self, method=method)

    def weakened(self, method: str) -> Self:
        """An accepted claim only agrees if it stands for a stronger one. Others are unchanged."""
        if not self.verdict.accepted:
            return self
        return replace(self, verdict=Verdict.AGREES, method=method, reason=Reason.WEAKER_TEST)

    def with_counterexample(
        self,
        counterexample: Mapping[str, str] | None,
        values: tuple[str, str] | None = None,
        holds_if: str | None = None,
    ) -> Self:
        """A refutation told in other terms: all three parts are replaced. Others are unchanged."""
        if self.verdict is not Verdict.REFUTED:
            return self
        return replace(self, counterexample=counterexample, values=values, holds_if=holds_if)


_WEAKEST_FIRST = (
    Verdict.REFUTED,
    Verdict.UNREAD,
    Verdict.UNDECIDED,
    Verdict.GIVEN,
    Verdict.AGREES,
    Verdict.PROVED,
)


def weakest(judgements: Iterable[Judgement]) -> Judgement:
    """The judgement on several claims together. If all are proved, it names each method once."""
    parts = list(judgements)
    found = min(parts, key=lambda part: _WEAKEST_FIRST.index(part.verdict))
    if found.verdict is not Verdict.PROVED:
        return found
    return found.reworded("; ".join(dict.fromkeys(part.method for part in parts)))
