"""What is known of the value of an integral, a series or a limit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum

from flint import arb


class Convergence(Enum):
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

    outcome: Convergence
    method: str
    ball: arb = field(default_factory=arb.nan)
    rigorous: bool = False
    scale: arb = field(default_factory=arb)  # of the largest piece, if the value is a total

    @property
    def diverges(self) -> bool:
        return self.outcome in (
            Convergence.POSITIVE_INFINITY,
            Convergence.NEGATIVE_INFINITY,
            Convergence.NO_LIMIT,
        )


class UndefinedError(ArithmeticError):
    """A term certainly has no real value where one is needed."""


class UnknownError(ArithmeticError):
    """A method does not apply, or has run out of steps."""


class NoExpansionError(UnknownError):
    """A function's row gives no series for this place, so only samples can tell."""


def value(ball: arb, method: str, *, rigorous: bool = False) -> Estimate:
    if not ball.is_finite():
        raise UnknownError(f"{method} gave no finite ball")
    return Estimate(Convergence.VALUE, method, ball, rigorous)


def infinite(sign: arb, method: str) -> Estimate:
    if sign.contains(0):
        raise UnknownError("the sign of a divergence is not known")
    return Estimate(
        Convergence.POSITIVE_INFINITY if sign > 0 else Convergence.NEGATIVE_INFINITY, method
    )


def negated(estimate: Estimate) -> Estimate:
    opposite = {
        Convergence.POSITIVE_INFINITY: Convergence.NEGATIVE_INFINITY,
        Convergence.NEGATIVE_INFINITY: Convergence.POSITIVE_INFINITY,
    }
    outcome = opposite.get(estimate.outcome, estimate.outcome)
    return replace(estimate, outcome=outcome, ball=-estimate.ball)


def combined(parts: Sequence[Estimate]) -> Estimate:
    """The sum over adjoining ranges. Infinities of both signs do not cancel."""
    if divergent := [part for part in parts if part.diverges]:
        if len({part.outcome for part in divergent}) == 1:
            return divergent[0]
        return Estimate(Convergence.NO_LIMIT, "its parts diverge in different ways")
    methods = dict.fromkeys(name for part in parts for name in part.method.split(", "))
    ball = sum((part.ball for part in parts), arb(0))
    return value(ball, ", ".join(methods), rigorous=all(part.rigorous for part in parts))


def error_ball(size: arb) -> arb:
    """The ball about zero that reaches `size`."""
    return arb(0, size.abs_upper())


def reconciled(first: arb, second: arb, scale: arb) -> arb:
    """A ball that covers two independent results with room to spare, if they agree."""
    gap = (first - second).abs_upper()
    if not gap * 2**24 <= scale.max(second.abs_upper()):
        raise UnknownError("two methods did not agree")
    return second + error_ball(16 * gap)
