"""What is known of the value of an integral, a series or a limit."""

from dataclasses import dataclass, field
from enum import Enum

from flint import arb


class Outcome(Enum):
    VALUE = "a number"
    POSITIVE_INFINITY = "+infinity"
    NEGATIVE_INFINITY = "-infinity"
    NO_LIMIT = "no limit"  # it oscillates, or its sides or parts run different ways
    UNDEFINED = "undefined"  # not real, or without a value, on a part of its range
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Estimate:
    """`ball` is finite just when the outcome is `VALUE`, and may be wider than was asked for.

    Every outcome but `UNKNOWN` is established well enough to refute with. `rigorous` says that
    each error was bounded; otherwise the ball covers the results of two independent methods,
    or the verdict rests on an asymptotic expansion. `method` names the method or the obstacle.
    """

    outcome: Outcome
    method: str
    ball: arb = field(default_factory=arb.nan)
    rigorous: bool = False

    @property
    def diverges(self) -> bool:
        return self.outcome in (
            Outcome.POSITIVE_INFINITY,
            Outcome.NEGATIVE_INFINITY,
            Outcome.NO_LIMIT,
        )
