"""Rational functions over the rationals in generators that stand for real numbers.

Everything rests on one invariant. At each point that meets the hypotheses, every generator has a
real value, every rule is true, and no `Value` has a denominator that vanishes.
"""

from __future__ import annotations

from flint import fmpq, fmpz

from stepcheck.prove.algebra.budget import Budget, Crowded, GiveUp, Impossible
from stepcheck.prove.algebra.polynomials import (
    DENSE_DEGREE,
    Factors,
    Monomial,
    Polynomial,
    bits_of,
    expands,
    factorise,
    polynomials_in,
    support,
)
from stepcheck.prove.algebra.signsets import ANY, POSITIVE
from stepcheck.prove.algebra.values import Generator, Kind, Value
from stepcheck.terms import Term


class Ring:
    def __init__(self, size: int, budget: Budget) -> None:
        self.context = polynomials_in(size)
        self.size = size
        self.budget = budget
        self.unit = self.context.constant(1)
        self.zero, self.one = self.number(0), self.number(1)
        self.generators: list[Generator] = []
        # index -> (degree, value): that power of the generator is rewritten as the value.
        self.rules: dict[int, tuple[int, Value]] = {}
        self.ruled = 0
        self.revision = 0  # rises when a new rule may change values that already exist
        self._named: dict[str, Generator] = {}
        self._factored: dict[str, tuple[fmpq, Factors]] = {}

    def number(self, number: int | fmpz | fmpq) -> Value:
        return Value(self, self.context.constant(number), self.unit, 0)

    def whole(self, polynomial: Polynomial) -> Value:
        return self.quotient(polynomial, self.unit, bits_of(polynomial))

    def monomial(self, monomial: Monomial) -> Value:
        result = self.unit
        for index, power in monomial:
            result = result * self.context.gen(index) ** power
        return self.whole(result)

    def create(
        self,
        kind: Kind,
        *inputs: Value,
        degree: int = 0,
        term: Term | None = None,
        signs: int = ANY,
    ) -> Generator:
        index = len(self.generators)
        if index == self.size:
            raise Crowded
        ancestors = 1 << index
        for given in inputs:
            ancestors |= self.ancestors(given.top) | self.ancestors(given.bottom)
        value = Value(self, self.context.gen(index), self.unit, 1 << index)
        generator = Generator(kind, index, value, inputs, degree, term, signs, ancestors)
        self.generators.append(generator)
        self._named[f"g{index}"] = generator
        return generator

    def pi(self) -> Value:
        return (self.of_kind("pi") or [self.create("pi", signs=POSITIVE)])[0].value

    def of_kind(self, kind: Kind) -> list[Generator]:
        return [generator for generator in self.generators if generator.kind == kind]

    def live(self, kind: Kind) -> list[Generator]:
        return [generator for generator in self.of_kind(kind) if not generator.superseded]

    def is_replaced(self, generator: Generator) -> bool:
        return generator.index in self.rules and self.rules[generator.index][0] == 1

    def occurring(self, polynomial: Polynomial) -> list[Generator]:
        return [self.generators[index] for index in support(polynomial)]

    def ancestors(self, polynomial: Polynomial) -> int:
        found = 0
        for generator in () if polynomial.is_one() else self.occurring(polynomial):
            found |= generator.ancestors
        return found

    def leads_to(self, bits: int, generator: Generator) -> bool:
        """Whether the generator is among these, their inputs or their rules, however far down."""
        return bool(self.reached(bits) >> generator.index & 1)

    def reached(self, bits: int) -> int:
        seen = 0
        while bits != seen:
            seen = bits
            for other in self.generators:
                if seen >> other.index & 1:
                    bits |= other.ancestors
                    if other.index in self.rules:
                        bits |= self.rules[other.index][1].uses
        return bits

    def lone(self, polynomial: Polynomial) -> Generator | None:
        """The generator that the polynomial consists of, if it is just that."""
        if len(polynomial) == 1 == polynomial.total_degree():
            return self._named.get(str(polynomial))
        return None

    def relate(self, generator: Generator, degree: int, value: Value) -> None:
        """Give a generator that occurs in no value yet the rule `generator^degree = value`."""
        self.rules[generator.index] = degree, value
        self.ruled |= 1 << generator.index

    def rewrite(self, generator: Generator, degree: int, value: Value) -> None:
        uses = bits_of(value.top) | bits_of(value.bottom)
        self.relate(generator, degree, Value(self, value.top, value.bottom, uses))
        self.revision += 1

    def supersede(self, generator: Generator, value: Value) -> None:
        """Express a generator in finer ones. What a rule said of it stays true, and unused."""
        generator.superseded = True
        self.rewrite(generator, 1, value)

    def current(self, value: Value) -> Value:
        """The value under the rules as they now stand."""
        if self.revision and value.uses & self.ruled:
            return self.quotient(value.top, value.bottom, value.uses)
        return value

    def factors(self, polynomial: Polynomial) -> tuple[fmpq, Factors]:
        if polynomial.is_constant():
            return polynomial.leading_coefficient(), []
        key = str(polynomial)
        if key not in self._factored:
            self.budget.spend(4 + len(polynomial))
            self._factored[key] = factorise(polynomial)
        return self._factored[key]

    def factors_of(self, value: Value) -> tuple[fmpq, Factors]:
        """Factors of the denominator get negative exponents."""
        value = self.current(value)
        number, above = self.factors(value.top)
        if value.bottom.is_one():
            return number, above
        divisor, below = self.factors(value.bottom)
        return number / divisor, above + [(factor, -power) for factor, power in below]

    def times(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if second.is_one():
            return first
        if first.is_one():
            return second
        if (work := len(first) * len(second)) > 100:
            self.budget.spend(work // 100)
        return first * second

    def gcd(self, first: Polynomial, second: Polynomial) -> Polynomial:
        if first.is_one() or second.is_one():
            return self.unit
        if len(first) > 1 and len(second) > 1:
            self.budget.spend(2 + (len(first) + len(second)) // 4)
            if max(first.total_degree(), second.total_degree()) > DENSE_DEGREE:
                return first.term_content().gcd(second.term_content())
        return first.gcd(second)

    def quotient(self, top: Polynomial, bottom: Polynomial, uses: int, raised: int = -1) -> Value:
        """`raised` has a bit for each generator whose degree may have outgrown its rule."""
        self.budget.spend()
        if uses & self.ruled and (self.revision or raised & self.ruled):
            top, bottom, uses = self._reduced(top, bottom, uses)
        if bottom.is_one():
            return Value(self, top, bottom, uses)
        if bottom.is_zero():
            raise Impossible
        if top.is_zero():
            return self.zero
        if not (common := self.gcd(top, bottom)).is_one():
            top, bottom = top / common, bottom / common
        if (leading := bottom.leading_coefficient()) != 1:
            top, bottom = top / leading, bottom / leading
        return Value(self, top, bottom, uses)

    def _reduced(
        self, top: Polynomial, bottom: Polynomial, uses: int
    ) -> tuple[Polynomial, Polynomial, int]:
        while True:
            above = top.degrees()
            below = above if bottom.is_one() else bottom.degrees()
            for index, (degree, value) in reversed(self.rules.items()):
                if above[index] >= degree or below[index] >= degree:
                    top, top_scale = self._apply(top, index, degree, value)
                    bottom, bottom_scale = self._apply(bottom, index, degree, value)
                    top, bottom = self.times(top, bottom_scale), self.times(bottom, top_scale)
                    uses |= value.uses
                    break
            else:
                return top, bottom, uses

    def _apply(
        self, polynomial: Polynomial, index: int, degree: int, value: Value
    ) -> tuple[Polynomial, Polynomial]:
        """Rewrite one power everywhere, giving a numerator and a denominator."""
        step, result, scale, factor = self.context.gen(index) ** degree, 0, self.unit, self.unit
        if polynomial.is_one():
            return polynomial, scale
        if (
            polynomial.total_degree() > DENSE_DEGREE
            and polynomial.degrees()[index] > DENSE_DEGREE * degree
        ):
            return self._apply_sparse(polynomial, index, degree, value), self.unit
        while True:
            self.budget.spend()
            polynomial, rest = divmod(polynomial, step)
            result = result + self.times(rest, factor)
            if polynomial.is_zero():
                return result, scale
            factor = self.times(factor, value.top)
            if not value.bottom.is_one():
                result, scale = self.times(result, value.bottom), self.times(scale, value.bottom)

    def _apply_sparse(
        self, polynomial: Polynomial, index: int, degree: int, value: Value
    ) -> Polynomial:
        result = self.zero.top
        for exponents, number in polynomial.terms():
            count, rest = divmod(int(exponents[index]), degree)
            if not (value.bottom.is_one() and expands(value.top, count)):
                raise GiveUp
            lowered = (*exponents[:index], rest, *exponents[index + 1 :])
            result += self.times(self.context.term(number, lowered), value.top**count)
        return result
