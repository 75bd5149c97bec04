"""The generators of a ring, and the quotients of polynomials in them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypeAlias

from flint import fmpq, fmpz

from stepcheck.functions import FUNCTIONS, Function
from stepcheck.prove.algebra.budget import GiveUp
from stepcheck.prove.algebra.polynomials import (
    Polynomial,
    expands,
)
from stepcheck.terms import Term, as_term, map_children

if TYPE_CHECKING:
    from stepcheck.prove.algebra.ring import Ring

# With u for the first input: log is ln|u|, root is |u|^(1/degree), power is u^degree, cyclotomic
# is 2 cos(pi/degree) and rgamma is 1/Gamma(u). An atom is its term, and nothing is known of it.
Kind: TypeAlias = Literal[
    "atom", "pi", "exp", "log", "root", "power", "abs", "floor", "cos", "sin", "cyclotomic",
    "asin", "atan", "normal_cdf", "rgamma", "digamma", "zeta",
]  # fmt: skip
Operand: TypeAlias = "Value | int | fmpz | fmpq"


@dataclass(eq=False, slots=True)
class Generator:
    kind: Kind
    index: int
    value: Value
    inputs: tuple[Value, ...]
    degree: int
    term: Term | None
    signs: int
    ancestors: int  # a bit for this generator and for each that its inputs rest on
    superseded: bool = False  # by a finer generator, which new values are to be built from

    @property
    def row(self) -> Function | None:
        """The known function that it is: of its input or, for log and root, of that one's size."""
        return FUNCTIONS.get({"log": "ln", "root": "sqrt"}.get(self.kind, self.kind))

    @property
    def increases(self) -> bool:
        return self.row is not None and self.row.monotone > 0

    @property
    def head(self) -> object:
        """What makes it the function of its inputs that it is."""
        return self.kind, self.degree, self.term and shape(self.term), len(self.inputs)


def shape(term: Term) -> Term:
    return map_children(term, lambda _: as_term(0))


class Value:
    """A quotient of polynomials. `uses` has a bit for each generator that may occur in it."""

    __slots__ = ("bottom", "ring", "top", "uses")

    def __init__(self, ring: Ring, top: Polynomial, bottom: Polynomial, uses: int) -> None:
        self.ring = ring
        self.top = top
        self.bottom = bottom
        self.uses = uses

    def is_zero(self) -> bool:
        return bool(self.top.is_zero())

    def rational(self) -> fmpq | None:
        if not self.uses or (len(self.top) < 2 and self.bottom.is_one() and self.top.is_constant()):
            number: fmpq = self.top.leading_coefficient()
            return number
        return None

    def __neg__(self) -> Value:
        return Value(self.ring, -self.top, self.bottom, self.uses)

    def __add__(self, other: Operand) -> Value:
        ring = self.ring
        if not isinstance(other, Value):
            return Value(ring, self.top + self.bottom * other, self.bottom, self.uses)
        uses = self.uses | other.uses
        if self.bottom == other.bottom:
            return ring.quotient(self.top + other.top, self.bottom, uses, raised=0)
        common = ring.gcd(self.bottom, other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        top = ring.times(self.top, theirs) + ring.times(other.top, mine)
        return ring.quotient(top, ring.times(self.bottom, theirs), uses)

    def __sub__(self, other: Operand) -> Value:
        return self + -other

    def __rsub__(self, other: Operand) -> Value:
        return -self + other

    def __mul__(self, other: Operand) -> Value:
        ring = self.ring
        if not isinstance(other, Value):
            return Value(ring, self.top * other, self.bottom, self.uses) if other else ring.zero
        top, bottom = ring.times(self.top, other.top), ring.times(self.bottom, other.bottom)
        return ring.quotient(top, bottom, self.uses | other.uses, raised=self.uses & other.uses)

    def __truediv__(self, other: Operand) -> Value:
        """The caller must know that the divisor does not vanish."""
        if not isinstance(other, Value):
            return Value(self.ring, self.top / other, self.bottom, self.uses)
        return self * Value(self.ring, other.bottom, other.top, other.uses)

    def __rtruediv__(self, other: int | fmpq) -> Value:
        return self.ring.quotient(self.bottom * other, self.top, self.uses, raised=0)

    def __pow__(self, exponent: int) -> Value:
        if exponent < 0:
            return (1 / self) ** -exponent
        if exponent == 1:
            return self
        top, bottom = (_power(part, exponent) for part in (self.top, self.bottom))
        self.ring.budget.spend((len(top) + len(bottom)) // 8)
        return self.ring.quotient(top, bottom, self.uses)

    __radd__ = __add__
    __rmul__ = __mul__


def _power(polynomial: Polynomial, exponent: int) -> Polynomial:
    if polynomial.is_one():
        return polynomial
    if not expands(polynomial, exponent):
        raise GiveUp
    return polynomial**exponent
