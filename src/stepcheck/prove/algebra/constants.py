"""Signs of constants by Arb balls, and an exact test of zero for algebraic numbers."""

from collections.abc import Iterable
from typing import TypeAlias

from flint import arb, ctx, fmpq, fmpz

from stepcheck.functions import FUNCTIONS
from stepcheck.prove.algebra.polynomials import Monomial, Polynomial, collect, content, monomials
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import ANY, NEGATIVE, POSITIVE, ZERO
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.prove.enclosures import whole_power

Summands: TypeAlias = Iterable[tuple[Monomial, fmpq]]

_MOST_BITS = 300_000


def ancestry(ring: Ring, bits: int) -> list[Generator]:
    return [generator for generator in ring.generators if bits >> generator.index & 1]


def is_constant(ring: Ring, polynomial: Polynomial) -> bool:
    return all(one.kind != "atom" for one in ancestry(ring, ring.ancestors(polynomial)))


def is_constant_value(value: Value) -> bool:
    return is_constant(value.ring, value.top) and is_constant(value.ring, value.bottom)


def is_algebraic(ring: Ring, polynomial: Polynomial) -> bool:
    generators = ancestry(ring, ring.ancestors(polynomial))
    return all(one.kind in ("root", "cyclotomic") for one in generators)


class Balls:
    """Enclosures at the working precision. An atom that was given no ball is any number."""

    def __init__(self, ring: Ring, given: dict[int, arb] | None = None) -> None:
        self.ring = ring
        self.known = dict(given or {})

    def of_value(self, value: Value) -> arb:
        top = self.of(value.top)
        return top if value.bottom.is_one() else top / self.of(value.bottom)

    def of(self, polynomial: Polynomial) -> arb:
        self.ring.budget.spend(1 + len(polynomial) * (1 + ctx.prec // 1000))
        return self.of_summands(monomials(polynomial))

    def of_summands(self, summands: Summands) -> arb:
        total, known = arb(0), self.known
        for monomial, number in summands:
            part = arb(number)
            for index, power in monomial:
                ball = (
                    known[index]
                    if index in known
                    else self.of_generator(self.ring.generators[index])
                )
                part *= ball if power == 1 else whole_power(ball, power)
            total += part
        return total

    def of_atom(self, atom: Generator) -> arb:
        return arb.nan()

    def of_generator(self, generator: Generator) -> arb:
        if generator.index not in self.known:
            self.known[generator.index] = self._enclose(generator)
        return self.known[generator.index]

    def _enclose(self, generator: Generator) -> arb:
        if generator.kind == "atom":
            return self.of_atom(generator)
        if generator.kind == "pi":
            return arb.pi()
        if generator.kind == "cyclotomic":
            return 2 * arb.cos_pi_fmpq(fmpq(1, generator.degree))
        return apply_to_ball(generator, self.of_value(generator.inputs[0]))


def apply_to_ball(generator: Generator, inner: arb) -> arb:
    if not inner.is_finite():
        return arb.nan()
    match generator.kind:
        case "log":
            return abs(inner).log()
        case "root":
            if inner.contains(0):
                return (
                    arb(0) if inner.is_zero() else arb(0).union(_root(inner.abs_upper(), generator))
                )
            return _root(abs(inner), generator)
        case "power":
            return whole_power(inner, generator.degree)
    result: arb = FUNCTIONS[generator.kind].ball(inner)
    return result


def _root(ball: arb, generator: Generator) -> arb:
    if generator.degree < 1000:
        return ball.root(generator.degree)
    return (ball.log() / generator.degree).exp()


def constant_signs(ring: Ring, polynomial: Polynomial) -> int:
    for bits in (64, 320, 2400):
        with ctx.workprec(bits):
            ball = Balls(ring).of(polynomial)
        if ball > 0 or ball < 0:
            return POSITIVE if ball > 0 else NEGATIVE
        if bits == 64 and is_algebraic(ring, polynomial):
            return _algebraic_sign(ring, polynomial / abs(content(polynomial)))
    return ANY


def _algebraic_sign(ring: Ring, polynomial: Polynomial) -> int:
    """The generators are algebraic integers, so a value other than zero has a norm of at least 1.

    With degree at most D and every conjugate at most M in size, it is then at least M^(1-D).
    """
    degree = 1
    sizes: dict[int, arb] = {}

    def size(of: Polynomial) -> arb:
        total = arb(1)
        for monomial, number in monomials(of):
            part = arb(abs(number))
            for index, power in monomial:
                part *= whole_power(sizes[index], power)
            total += part
        return total

    with ctx.workprec(64):
        for generator in ancestry(ring, ring.ancestors(polynomial)):
            if generator.kind == "root":
                degree *= generator.degree
                sizes[generator.index] = _root(size(generator.inputs[0].top), generator)
            else:
                degree *= max(1, int(fmpz(2 * generator.degree).euler_phi()) // 2)
                sizes[generator.index] = arb(2)
        largest = size(polynomial)
    if not largest.is_finite():
        return ANY
    height = largest.upper().ceil().fmpq().height_bits()
    bits = height * (degree + 1) + 128
    for precision in (bits, 3 * bits):
        if precision > _MOST_BITS:
            break
        with ctx.workprec(precision):
            ball = Balls(ring).of(polynomial)
            if ball > 0 or ball < 0:
                return POSITIVE if ball > 0 else NEGATIVE
            if abs(ball) < arb(2) ** (-height * degree):
                return ZERO
    return ANY


def vanishes_plainly(value: Value) -> bool:
    """Whether the numerator is zero once its algebraic coefficients are taken at their values."""
    ring = value.ring
    value = ring.current(value)
    if value.is_zero():
        return True
    algebraic = {
        one.index: one
        for one in ring.occurring(value.top)
        if one.kind in ("root", "cyclotomic") and is_algebraic(ring, one.value.top)
    }
    # Roots of distinct primes are independent, and the normal form has already dealt with them.
    if all(one.kind == "root" and one.inputs[0].top.is_constant() for one in algebraic.values()):
        return False
    groups = collect(value.top, algebraic.__contains__).values()
    return all(len(group) > 1 for group in groups) and all(
        constant_signs(ring, group) == ZERO for group in groups
    )


def same(first: Value, second: Value) -> bool:
    if first.bottom == second.bottom and first.top == second.top:
        return True
    ring, uses = first.ring, first.uses | second.uses
    if not uses & ring.ruled:
        return False
    top = ring.times(first.top, second.bottom) - ring.times(second.top, first.bottom)
    return vanishes_plainly(ring.quotient(top, ring.unit, uses))
