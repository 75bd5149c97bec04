"""What an evaluation had to leave in doubt at its precision."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from flint import arb, ctx, fmpq

from stepcheck.evaluate.balls.values import Value


@dataclass(kw_only=True)
class Doubts:
    lenient: bool = False  # take a value that is likely on an edge to be on it
    presumed: bool = False  # leniency was used
    presumed_defined: bool = False  # and on the edge of a domain
    estimated: bool = False  # a ball came from methods that agree, not from a bound
    blurred: bool = False  # something that is not zero was lost in the width of a ball

    def note_lost(self, parts: Sequence[Value], total: Value) -> None:
        """Whether a part of a sum is too small for the digits of the total to show."""
        is_ball = type(total) is arb
        if not self.blurred and (is_ball or 3 * total.height_bits() > ctx.prec):
            # An exact total keeps the part, but a function of it may not.
            width = total.rad() if is_ball else abs(total) * _resolution(ctx.prec)
            for part in parts:
                if -width < part < width and (part > 0 or part < 0):
                    self.blurred = True

    def _note_extreme(self, argument: Value, *, large: bool = False) -> None:
        """Out there, a function cannot be told from the first terms of its series."""
        size, limit = abs(argument), _resolution(ctx.prec)
        if (size < limit and size > 0) or (large and size * limit > 1):
            self.blurred = True


@cache
def _resolution(bits: int) -> Value:
    return fmpq(1, 1 << bits // 3)
