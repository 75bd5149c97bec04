"""What is known of signs and integers at the points in question, and its quick consequences."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import TypeAlias

from flint import fmpq

from stepcheck.prove.algebra.budget import Impossible
from stepcheck.prove.algebra.constants import constant_signs, is_constant
from stepcheck.prove.algebra.integers import Integers, constant_term
from stepcheck.prove.algebra.linear import Form, Row, linear_signs, rows_of
from stepcheck.prove.algebra.polynomials import (
    Factors,
    Monomial,
    Polynomial,
    bits_of,
    content,
    exact,
    monomials,
)
from stepcheck.prove.algebra.products import SignFinder, product_signs
from stepcheck.prove.algebra.ranges import (
    EVERYTHING,
    Interval,
    Ranges,
    interval_signs,
    is_finite,
    meet,
)
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import (
    ANY,
    NEGATED,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    NONZERO,
    PLUS,
    POSITIVE,
    TIMES,
    ZERO,
    is_definite,
    is_one_sided,
    raised,
    sign_of,
)
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.terms import Term

# Either a value, whose sign would settle a generator, or a list of cases that cover every point.
Question: TypeAlias = Value | Callable[[], list[Term]]


@dataclass
class SignFact:
    """The signs that a primitive polynomial can take."""

    polynomial: Polynomial
    signs: int

    @cached_property
    def uses(self) -> int:
        return bits_of(self.polynomial)

    @cached_property
    def form(self) -> Form:
        return dict(monomials(self.polynomial))


class Facts:
    """Statements are factored and filed only once a sign is asked for: many proofs never ask."""

    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.integers = Integers(ring)
        self.stated: list[tuple[Value, int]] = []
        self.questions: list[tuple[Generator, Question]] = []
        self.decided: dict[Term, bool] = {}
        self.angles: list[Value] = []
        self._forget()

    def _forget(self) -> None:
        self._revision, self._filed = self.ring.revision, 0
        self._seen: set[tuple[str, str, int]] = set()
        self._table: dict[str, SignFact] = {}
        self._products: list[tuple[Factors, int]] = []
        self._found: dict[str, int] = {}
        self._ranges: Ranges | None = None

    def state(self, value: Value, signs: int) -> None:
        if (number := value.rational()) is None:
            self.stated.append((value, signs))
        elif not sign_of(number) & signs:
            raise Impossible

    def known(self) -> list[SignFact]:
        self._file()
        return list(self._table.values())

    def signs(self, value: Value, of_factor: SignFinder | None = None) -> int:
        """The signs that the value can take, given a way to find those of irreducible factors."""
        value = self.ring.current(value)
        if (number := value.rational()) is not None:
            return sign_of(number)
        self._file()
        result = TIMES[self._syntactic_signs(value.top)][
            self._syntactic_signs(value.bottom) & NONZERO
        ]
        if result and not is_definite(result):
            number, factors = self.ring.factors_of(value)
            result &= TIMES[sign_of(number)][
                product_signs(
                    factors, self._products, of_factor or self.of_factor, self.ring.budget
                )
            ]
        if not result:
            raise Impossible
        return result

    def of_factor(self, factor: Polynomial) -> int:
        self._file()
        key = str(factor)
        if key not in self._found:
            result = self._found[key] = self._syntactic_signs(factor)
            for refine in (self._by_inputs, self._by_range, self.by_linear_arithmetic):
                if is_definite(result):
                    break
                result &= refine(factor)
            self._found[key] = result
        return self._found[key]

    def afresh(self, polynomial: Polynomial) -> int:
        """All that the quick methods say, also where the table has an answer already."""
        result = (
            self._by_terms(polynomial) & self._by_inputs(polynomial) & self._by_range(polynomial)
        )
        return result & self.by_linear_arithmetic(polynomial)

    @property
    def ranges(self) -> Ranges:
        self._file()
        if self._ranges is None:
            stated: dict[int, Interval] = {}
            self._ranges = Ranges(self.ring, stated)
            for fact in list(self._table.values()):
                if is_one_sided(fact.signs) and (found := _bound(self.ring, fact)):
                    stated[found[0]] = meet(stated.get(found[0], EVERYTHING), found[1])
        return self._ranges

    def _file(self) -> None:
        if self._revision != self.ring.revision:
            self._forget()
        while self._filed < len(self.stated):
            value, signs = self.stated[self._filed]
            self._filed += 1
            self._file_one(self.ring.current(value), signs)

    def _file_one(self, value: Value, signs: int) -> None:
        if (number := value.rational()) is not None:
            if not sign_of(number) & signs:
                raise Impossible
            return
        if value.bottom.is_one() and self.ring.lone(value.top):
            self._note(value.top, signs)
            return
        if (key := (str(value.top), str(value.bottom), signs)) in self._seen:
            return
        self._seen.add(key)
        number, factors = self.ring.factors_of(value)
        left, unknown = TIMES[signs][sign_of(number)], []
        for factor, power in factors:
            if power < 0 or not signs & ZERO:
                self._note(factor, NONZERO)
            seen = raised(self._syntactic_signs(factor), power)
            if seen in (POSITIVE, NEGATIVE):
                left = TIMES[left][seen]
            else:
                unknown.append((factor, power))
        if not unknown and not left & POSITIVE:
            raise Impossible
        if len(unknown) == 1:
            factor, power = unknown[0]
            self._note(
                factor, sum(s for s in (NEGATIVE, ZERO, POSITIVE) if raised(s, power) & left)
            )
        elif unknown and signs != NONZERO:
            self._products.append((unknown, left))
            self._found.clear()
        if is_one_sided(signs) and (len(factors) > 1 or abs(factors[0][1]) > 1):
            below = self._syntactic_signs(value.bottom) & NONZERO
            if signs == ZERO or is_definite(below):
                self._note(value.top, TIMES[signs][below])
            else:
                self._note(self.ring.times(value.top, value.bottom), signs)

    def _note(self, polynomial: Polynomial, signs: int) -> None:
        if polynomial.is_constant():
            return
        scale = content(polynomial)
        polynomial, signs = polynomial / scale, TIMES[signs][sign_of(scale)]
        if not signs & self._by_terms(polynomial):
            raise Impossible
        if signs == ANY:
            return
        fact = self._table.setdefault(str(polynomial), SignFact(polynomial, ANY))
        if fact.signs & signs == fact.signs:
            return
        fact.signs &= signs
        if not fact.signs:
            raise Impossible
        self._found.clear()
        self._ranges = None
        generator = self.ring.lone(polynomial)
        if generator and generator.kind in ("root", "abs", "power"):
            if not fact.signs & ZERO:
                self._file_one(self.ring.current(generator.inputs[0]), NONZERO)
            elif not fact.signs & generator.signs & NONZERO:
                self._file_one(self.ring.current(generator.inputs[0]), ZERO)
        if len(polynomial) == 2 and polynomial.total_degree() == 1:
            # A bound away from zero gives a sign.
            side = sign_of(-(offset := constant_term(polynomial)))
            if offset and not fact.signs & NEGATED[side]:
                self._note(polynomial - offset, side)
        for tighter, allowed in self.integers.tightened(polynomial, fact.signs):
            self._note(tighter, allowed)

    def _syntactic_signs(self, polynomial: Polynomial) -> int:
        """From the table, the signs of the terms, or the value of a constant."""
        if polynomial.is_one():
            return POSITIVE
        result = self._by_terms(polynomial)
        if is_definite(result):
            return result
        scale = content(polynomial)
        if fact := self._table.get(str(polynomial / scale)):
            result &= TIMES[fact.signs][sign_of(scale)]
        if is_constant(self.ring, polynomial):
            result &= constant_signs(self.ring, polynomial)
        return result

    def _by_terms(self, polynomial: Polynomial) -> int:
        result = ZERO
        for monomial, number in monomials(polynomial):
            result = PLUS[result][TIMES[sign_of(number)][self._of_monomial(monomial)]]
            if result == ANY:
                break
        return result

    def _of_monomial(self, monomial: Monomial) -> int:
        result = POSITIVE
        for index, power in monomial:
            generator = self.ring.generators[index]
            signs, name = generator.signs, f"g{index}"
            if name in self._table:
                signs &= self._table[name].signs
            result = TIMES[result][raised(signs & self._found.get(name, ANY), power)]
        return result

    def _by_inputs(self, factor: Polynomial) -> int:
        generator = self.ring.lone(factor)
        if generator is None:
            for part in self.ring.occurring(factor):
                self.of_factor(part.value.top)
            return self._syntactic_signs(factor)
        match generator.kind:
            case "root" | "abs":
                return raised(self.signs(generator.inputs[0]), 2)
            case "power":
                return raised(self.signs(generator.inputs[0]), generator.degree)
            case _ if generator.row and generator.row.sign == "argument":
                return self.signs(generator.inputs[0])
            case "log":
                inner = generator.inputs[0]
                return TIMES[self.signs(inner - 1)][self.signs(inner + 1)]
            case "atom" if generator.index in self.ring.rules:
                degree, value = self.ring.rules[generator.index]
                signs = self.signs(value)
                return signs if degree % 2 else signs | NEGATED[signs]
            case "rgamma" if self.signs(generator.inputs[0]) == POSITIVE:
                return POSITIVE
            case "rgamma" if self.integers.excludes(generator.inputs[0]):
                return NONZERO
            case "zeta" if self.signs(generator.inputs[0] - 1) == POSITIVE:
                return POSITIVE
        return ANY

    def _by_range(self, factor: Polynomial) -> int:
        return interval_signs(self.ranges.of(factor)) & self.integers.signs(factor)

    def by_linear_arithmetic(self, polynomial: Polynomial) -> int:
        target = dict(monomials(polynomial))
        unknowns, rows = set(target), []
        waiting = [fact for fact in self._table.values() if is_one_sided(fact.signs)]
        waiting = [fact for fact in waiting if len(fact.polynomial) > 1]
        while near := [fact for fact in waiting if (unknowns & fact.form.keys()) - {()}]:
            waiting = [fact for fact in waiting if not any(fact is one for one in near)]
            for fact in near:
                unknowns.update(fact.form)
                rows += rows_of(fact.form, fact.signs)
        if not rows:
            return ANY
        for monomial in sorted(unknowns - {()}):
            rows += self._rows_of_monomial(monomial)
        return linear_signs(target, rows, self.ring.budget)

    def _rows_of_monomial(self, monomial: Monomial) -> list[Row]:
        rows = rows_of({monomial: fmpq(1)}, self._of_monomial(monomial))
        ends = self.ranges.of_monomial(monomial)
        for end, signs in zip(ends, (NONNEGATIVE, NONPOSITIVE), strict=True):
            if end and is_finite(end):
                rows += rows_of({monomial: fmpq(1), (): -exact(end)}, signs)
        return rows


def _bound(ring: Ring, fact: SignFact) -> tuple[int, Interval] | None:
    """The bound on a generator in a fact that is that generator plus a constant."""
    varying = [
        one for one in ring.occurring(fact.polynomial) if not is_constant(ring, one.value.top)
    ]
    if len(varying) != 1:
        return None
    generator = varying[0]
    slope = fact.polynomial.derivative(generator.index)
    if not slope.is_constant():
        return None
    number = slope.leading_coefficient()
    low, high = Ranges(ring, {}).of(generator.value.top - fact.polynomial / number)
    signs = fact.signs if number > 0 else NEGATED[fact.signs]
    return generator.index, (-inf if signs & NEGATIVE else low, inf if signs & POSITIVE else high)
