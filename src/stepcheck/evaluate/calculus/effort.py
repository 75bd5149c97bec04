"""The accuracy asked of one estimate, and the steps that it may still take."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from flint import arb, ctx

from stepcheck.evaluate.calculus.outcome import Convergence, Estimate, UnknownError
from stepcheck.terms import Number, Term

# Special points and expansions are always computed to this many bits, whatever is asked.
FINE_BITS = 704
_GUARD_BITS = 32
# The most that is asked of the methods whose cost soars with the digits.
MODEST_BITS = 224


@dataclass
class OperationBudget:
    """Counted in operations on balls, so that an answer does not depend on the machine."""

    steps: int = 1_200_000

    def spend(self, steps: int) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise UnknownError("it needs too many evaluations")


@dataclass(frozen=True)
class Effort:
    """`solve` estimates an operator that stands inside another.

    `extremity` is the size in bits of the largest or smallest number in the outermost term.
    """

    bits: int
    extremity: float
    solve: Callable[[Term, "Effort"], Estimate]
    budget: OperationBudget = field(default_factory=OperationBudget)
    inner: dict[Term, Estimate] = field(default_factory=dict)

    @property
    def precision(self) -> int:
        return self.bits + _GUARD_BITS

    @property
    def epsilon(self) -> arb:
        return arb(2) ** -self.bits

    @property
    def modest_epsilon(self) -> arb:
        return arb(2) ** -min(self.bits, MODEST_BITS)

    def at(self, bits: int) -> "Effort":
        return replace(self, bits=bits, inner={})

    def nested(self, term: Term) -> arb:
        if term not in self.inner:
            self.budget.spend(1000)
            self.inner[term] = self.solve(term, self.at(self.bits + 8))
        found = self.inner[term]
        if found.outcome is not Convergence.VALUE:
            raise UnknownError("an inner integral, sum or limit diverges")
        return found.ball

    def is_rigorous(self) -> bool:
        return all(found.rigorous for found in self.inner.values())


def midpoint(ball: arb) -> Number:
    mantissa, exponent = map(int, ball.mid().man_exp())
    if abs(exponent) > 20_000:
        raise UnknownError("a point is too extreme to write down")
    return Number(mantissa * Fraction(2) ** exponent)


def integer(ball: arb) -> int:
    if (only := ball.unique_fmpz()) is None:
        raise UnknownError("an integer is not known well enough")
    return int(only)


def integer_below(ball: arb) -> int:
    """For the bound of a sum or product; a very narrow ball about an integer stands for it."""
    with ctx.workprec(FINE_BITS):
        floor = (ball + arb(2) ** -400).floor()
    if not (floor.is_exact() and abs(floor) < 2**60):
        raise UnknownError("a bound of a sum or product is out of reach")
    return integer(floor)
