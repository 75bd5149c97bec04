"""The numbers in a normal form: quotients of polynomials in letters, traces and determinants."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from stepcheck import terms
from stepcheck.evaluate.balls.values import fraction
from stepcheck.sorts.matrices.expressions import Unsupported
from stepcheck.terms import Symbol, Term

_MOST_GENERATORS = 64
_MOST_MONOMIALS = 2000
_RING: Any = fmpq_mpoly_ctx.get(("g", _MOST_GENERATORS), "lex")


@dataclass(frozen=True, eq=False)
class SizeRatio:
    """In lowest terms, with a monic denominator."""

    top: Any
    bottom: Any

    @staticmethod
    def of(value: int | Fraction) -> "SizeRatio":
        return SizeRatio(_RING.constant(fmpq(*value.as_integer_ratio())), _RING.constant(1))

    def __add__(self, other: "SizeRatio") -> "SizeRatio":
        if self.bottom == other.bottom:
            return _reduced(self.top + other.top, self.bottom)
        return _reduced(
            self.top * other.bottom + other.top * self.bottom, self.bottom * other.bottom
        )

    def __neg__(self) -> "SizeRatio":
        return SizeRatio(-self.top, self.bottom)

    def __mul__(self, other: "SizeRatio") -> "SizeRatio":
        return _reduced(self.top * other.top, self.bottom * other.bottom)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def reciprocal(self) -> "SizeRatio":
        if not self:
            raise Unsupported("a division by zero")
        return _reduced(self.bottom, self.top)

    def slope(self, generator: int) -> "SizeRatio":
        """By a generator that the denominator lacks."""
        return _reduced(self.top.derivative(generator), self.bottom)

    @property
    def key(self) -> str:
        return f"{self.top}/{self.bottom}"

    @property
    def value(self) -> Fraction | None:
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return fraction(self.top.leading_coefficient()) if self else Fraction(0)


def _reduced(top: Any, bottom: Any) -> SizeRatio:
    if len(top) + len(bottom) > _MOST_MONOMIALS:
        raise Unsupported("the coefficients are too long")
    if bottom.is_one():
        return SizeRatio(top, bottom)
    common = top.gcd(bottom)
    top, bottom = top / common, bottom / common
    lead = bottom.leading_coefficient()
    return SizeRatio(top / lead, bottom / lead)


def generators_in(polynomial: Any) -> list[int]:
    return [at for at, degree in enumerate(polynomial.degrees()) if degree > 0]


class Generators:
    """Each has a key, and a real term by which the judge's prover knows it."""

    def __init__(self) -> None:
        self.keys: list[Hashable] = []
        self.terms: list[Term] = []
        self.generic: set[int] = set()  # free letters, so that no polynomial in them is always 0
        self.nonzero: list[Any] = []  # irreducible polynomials by which the claim divides

    def __call__(self, key: Hashable, term: Term | None = None) -> SizeRatio:
        if key not in self.keys:
            if len(self.keys) == _MOST_GENERATORS:
                raise Unsupported("there are too many numbers")
            self.terms.append(term or Symbol(rf"\xi_{{{len(self.keys)}}}"))
            self.keys.append(key)
        return SizeRatio(_RING.gen(self.keys.index(key)), _RING.constant(1))

    def note_divisor(self, divisor: SizeRatio) -> None:
        self.nonzero += (factor for factor, _ in divisor.top.factor()[1])

    def may_divide(self, divisor: SizeRatio) -> bool:
        """Where a polynomial in generic letters vanishes, an identity holds by continuity."""
        return divisor.top.is_constant() or all(
            factor in self.nonzero or self.generic.issuperset(generators_in(factor))
            for factor, _ in divisor.top.factor()[1]
        )

    def as_term(self, ratio: SizeRatio) -> Term:
        top = self.polynomial(ratio.top)
        return top if ratio.bottom.is_one() else top / self.polynomial(ratio.bottom)

    def polynomial(self, polynomial: Any) -> Term:
        def monomial(powers: tuple[int, ...], factor: Any) -> Term:
            pairs = ((self.terms[at], int(power)) for at, power in enumerate(powers) if power)
            parts = (term if power == 1 else term**power for term, power in pairs)
            return terms.product((terms.as_term(fraction(factor)), *parts))

        return terms.total(monomial(*pair) for pair in polynomial.terms())
