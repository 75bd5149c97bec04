"""What the judge is asked, and what it answers."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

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


@dataclass(frozen=True)
class Claim:
    """A statement, meant at each point that meets the assumptions and where it is defined."""

    statement: Term
    assumptions: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Judgement:
    """`method` names the argument or, with no decision, the reason.

    A counterexample maps the LaTeX name of each symbol to an exact value such as `1/10`, and
    `values` gives the two sides there.
    """

    verdict: Verdict
    method: str
    counterexample: Mapping[str, str] | None = None
    values: tuple[str, str] | None = None
    holds_if: str | None = None
