"""Quotients of polynomials over the rationals with i^2 = -1, and a normal form for exponentials.

Each exponent is written in a basis of those met before, with rational coordinates, so that its
exponential is a product of powers of generators. The basis starts with `i pi`, whose generator is a
root of unity, and takes in each logarithm, whose generator is a root of its argument. A coordinate
that is no integer asks for a finer generator, and the work starts again.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from flint import (
    fmpq,
    fmpq_mat,
    fmpq_mpoly,
    fmpq_mpoly_ctx,
    fmpz_mpoly,
    fmpz_mpoly_ctx,
    fmpz_mpoly_vec,
    fmpz_poly,
)

_GENERATORS = 56
_MOST_PRODUCTS = 400_000  # of monomials, in all
_FINEST_SCALE = 120
_HIGHEST_POWER = 200
_BASIS_LIMITS = (30, 300, 200)  # of a Groebner basis: polynomials, their terms, bits


class FormTooLarge(ArithmeticError):
    """The form has grown too large, or cannot hold a term."""


@dataclass
class Refine(Exception):
    """The generator at this place of the basis must become its own root of this degree."""

    place: int
    degree: int


class ComplexQuotient(NamedTuple):
    top: fmpq_mpoly
    bottom: fmpq_mpoly


class _Direction(NamedTuple):
    """`generator` is the exponential of `exponent / scale`."""

    exponent: ComplexQuotient
    scale: int
    generator: ComplexQuotient


class Field:
    """`scales` gives the fineness of each generator of the basis, by its place."""

    def __init__(self, scales: dict[int, int]) -> None:
        self.ring = fmpq_mpoly_ctx.get(("x", _GENERATORS), "lex")
        # Later generators are the greater, so that each relation leads with its own.
        self._unused = list(self.ring.gens())
        self._scales, self._products = scales, 0
        self._atoms: dict[Hashable, list[tuple[Sequence[ComplexQuotient], ComplexQuotient]]] = {}
        self.one = self.number(1)
        scale, root = 2 * scales.get(0, 1), self._generator()
        if scale > _FINEST_SCALE:
            raise FormTooLarge
        cyclotomic = fmpz_poly.cyclotomic(2 * scale).coeffs()
        powers = (each * root.top**at for at, each in enumerate(cyclotomic))
        self._relations = [sum(powers, self.ring.constant(0))]
        self.unit, self.pi = self.power(root, scale // 2), self._generator()
        self.half_turn = self.times(self.unit, self.pi)
        self._basis = [_Direction(self.half_turn, scale, root)]

    def number(self, value: Fraction | int) -> ComplexQuotient:
        constant = self.ring.constant
        return ComplexQuotient(constant(fmpq(value.numerator, value.denominator)), constant(1))

    def rational(self, value: ComplexQuotient) -> Fraction | None:
        if not (value.top.is_constant() and value.bottom.is_constant()):
            return None
        ratio = fmpq(0) if value.top.is_zero() else value.top.coeffs()[0] / value.bottom.coeffs()[0]
        return Fraction(int(ratio.p), int(ratio.q))

    def plus(self, one: ComplexQuotient, other: ComplexQuotient) -> ComplexQuotient:
        shared = one.bottom.gcd(other.bottom)
        first, second = other.bottom / shared, one.bottom / shared
        top = self._product(one.top, first) + self._product(other.top, second)
        return self._lowest(top, self._product(one.bottom, first))

    def minus(self, one: ComplexQuotient, other: ComplexQuotient) -> ComplexQuotient:
        return self.plus(one, ComplexQuotient(-other.top, other.bottom))

    def times(self, one: ComplexQuotient, other: ComplexQuotient) -> ComplexQuotient:
        top = self._product(one.top, other.top)
        return self._lowest(top, self._product(one.bottom, other.bottom))

    def over(self, one: ComplexQuotient, other: ComplexQuotient) -> ComplexQuotient:
        return self.times(one, ComplexQuotient(other.bottom, other.top))

    def power(self, base: ComplexQuotient, times: int) -> ComplexQuotient:
        if abs(times) > _HIGHEST_POWER:
            raise FormTooLarge
        if times < 0:
            return self.over(self.one, self.power(base, -times))
        if times <= 1:
            return base if times else self.one
        half = self.power(base, times // 2)
        return self.times(self.times(half, half), self.power(base, times % 2))

    def known(self, name: Hashable) -> list[tuple[Sequence[ComplexQuotient], ComplexQuotient]]:
        """The arguments and the value of each atom of this name."""
        return self._atoms.setdefault(name, [])

    def found(self, name: Hashable, *arguments: ComplexQuotient) -> ComplexQuotient | None:
        for old, value in self.known(name):
            if all(self.minus(a, b).top.is_zero() for a, b in zip(old, arguments, strict=True)):
                return value
        return None

    def atom(self, name: Hashable, *arguments: ComplexQuotient) -> ComplexQuotient:
        """A value of which nothing is known, but that equal arguments give equal values."""
        if (value := self.found(name, *arguments)) is None:
            self.known(name).append((arguments, value := self._generator()))
        return value

    def logarithm(self, argument: ComplexQuotient) -> ComplexQuotient:
        if (value := self.found("ln", argument)) is None:
            self._extend(value := self.atom("ln", argument), argument)
        return value

    def whole_turns(self, count: ComplexQuotient) -> None:
        """Take note that `count` is an integer."""
        self._extend(self.times(self.times(self.number(2), self.half_turn), count), self.one)

    def exponential(self, exponent: ComplexQuotient) -> ComplexQuotient:
        if (coordinates := self._coordinates(exponent)) is None:
            return self.power(self._extend(exponent, None), self._basis[-1].scale)
        result = self.one
        for place, (share, direction) in enumerate(zip(coordinates, self._basis, strict=True)):
            if (times := share * direction.scale).q != 1:
                raise Refine(place, int(times.q))
            count = int(times.p) % (2 * direction.scale) if place == 0 else int(times.p)
            result = self.times(result, self.power(direction.generator, count))
        return result

    def vanishes(self, value: ComplexQuotient, zeros: Iterable[ComplexQuotient]) -> bool:
        """Whether it is in the ideal of the `zeros`, as far as Buchberger's algorithm is taken."""
        known = [each.top for each in zeros if not each.top.is_zero()]
        if value.top.is_zero() or not known:
            return bool(value.top.is_zero())
        ring = fmpz_mpoly_ctx.get(("x", _GENERATORS), "degrevlex")

        def cleared(polynomial: fmpq_mpoly) -> fmpz_mpoly:
            scale = lcm(*(int(each.q) for each in polynomial.coeffs()))
            return ring.from_dict({key: (c * scale).p for key, c in polynomial.to_dict().items()})

        ideal = fmpz_mpoly_vec([cleared(each) for each in (*known, *self._relations)], ring)
        basis, _ = ideal.buchberger_naive(limits=_BASIS_LIMITS)
        rest = cleared(value.top).reduction_primitive_part(basis)  # type: ignore[attr-defined]
        return bool(rest.is_zero())

    def _generator(self) -> ComplexQuotient:
        if not self._unused:
            raise FormTooLarge
        return ComplexQuotient(self._unused.pop(), self.ring.constant(1))

    def _extend(
        self, exponent: ComplexQuotient, exponential: ComplexQuotient | None
    ) -> ComplexQuotient:
        scale = self._scales.get(len(self._basis), 1)
        if scale > _FINEST_SCALE:
            raise FormTooLarge
        generator = exponential if exponential and scale == 1 else self._generator()
        if exponential and scale > 1:
            top, bottom = exponential
            rest = self._product(
                top, self.power(ComplexQuotient(bottom, self.one.top), scale - 1).top
            )
            self._relations.append(generator.top**scale - rest)
            generator = ComplexQuotient(generator.top, bottom)
        self._basis.append(_Direction(exponent, scale, generator))
        return generator

    def _coordinates(self, exponent: ComplexQuotient) -> list[fmpq] | None:
        """By elimination on the coefficients, over a common denominator."""
        values = [*(direction.exponent for direction in self._basis), exponent]
        common = self.one.top
        for value in values:
            common = self._product(common, value.bottom / common.gcd(value.bottom))
        columns = [self._reduced(self._product(v.top, common / v.bottom)).to_dict() for v in values]
        monomials = sorted({key for column in columns for key in column})
        rows, rank = fmpq_mat([[each.get(key, 0) for each in columns] for key in monomials]).rref()
        last, coordinates = len(self._basis), [fmpq(0)] * len(self._basis)
        for row in range(rank):
            if (pivot := next(at for at in range(last + 1) if rows[row, at] != 0)) == last:
                return None
            coordinates[pivot] = rows[row, last]
        return coordinates

    def _product(self, one: fmpq_mpoly, other: fmpq_mpoly) -> fmpq_mpoly:
        self._products += 1 + len(one) * len(other)
        if self._products > _MOST_PRODUCTS:
            raise FormTooLarge
        return one * other

    def _reduced(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        for relation in reversed(self._relations):
            polynomial %= relation
        return polynomial

    def _lowest(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> ComplexQuotient:
        top, bottom = self._reduced(top), self._reduced(bottom)
        if bottom.is_zero():
            raise FormTooLarge
        shared = top.gcd(bottom) * bottom.leading_coefficient()
        return ComplexQuotient(top / shared, bottom / shared)
