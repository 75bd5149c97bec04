"""What a back end is asked, and what it can report. The judge alone makes verdicts of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from stepcheck.claims import Claim, Judgement, Reason


@dataclass(frozen=True)
class Inquiry:
    """Without `deep`, no proof or condition is wanted once it is known whether the claim holds.

    With `glance`, a few points are enough, only the first piece of evidence counts, and `ask`
    decides nothing.
    """

    ask: Callable[[Claim], Judgement]
    deep: bool = True
    glance: bool = False


@dataclass(frozen=True)
class Counterexample:
    """The claim fails for certain at a point that meets every assumption. All text is LaTeX."""

    method: str
    point: Mapping[str, str]
    values: tuple[str, str] | None = None
    holds_if: str | None = None


@dataclass(frozen=True)
class Misfit:
    """The claim has no value at all, as when the shapes of matrices do not fit."""

    cause: str
    point: Mapping[str, str] | None = None
    holds_if: str | None = None


@dataclass(frozen=True)
class Agreement:
    """A search that could have failed found no fault."""

    method: str


@dataclass(frozen=True)
class Proof:
    """An exact argument. It counts only after an `Agreement` from code that it does not share."""

    argument: str


@dataclass(frozen=True)
class Obstacle:
    reason: Reason
    message: str


@dataclass(frozen=True)
class Lowered:
    """Claims of a simpler sort that together say the same. The judge takes the weakest verdict.

    Unless they are `sufficient` they are only instances, and can at best agree. Unless they are
    `necessary` they cannot refute. `retell` may put a refutation in the claim's own terms.
    """

    claims: tuple[Claim, ...]
    remark: str = ""
    sufficient: bool = True
    necessary: bool = True
    retell: Callable[[Judgement], Judgement] | None = None


Evidence: TypeAlias = Counterexample | Misfit | Agreement | Proof | Obstacle | Lowered
