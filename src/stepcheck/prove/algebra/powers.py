"""Absolute values, roots, exponentials and logarithms, each taken factor by factor.

A root or a logarithm is always that of a size, so that splitting a product needs no condition.
"""

from math import lcm

from flint import fmpq

from stepcheck.prove.algebra.budget import GiveUp, Impossible
from stepcheck.prove.algebra.constants import is_algebraic, is_constant
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.pieces import applied, find, multiple_of, pieces, ratio
from stepcheck.prove.algebra.polynomials import DENSE_DEGREE, Polynomial, expands, prime_powers
from stepcheck.prove.algebra.signsets import (
    ANY,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    ZERO,
    raised,
    within,
)
from stepcheck.prove.algebra.values import Value

_EXPANDED_TERMS = 600
_FINEST_GRAIN = 10**30
_SQUARED_UP_TO = 5000
_NEAR = 12


def integer_power(facts: Facts, base: Value, exponent: int) -> Value:
    """A power too large to multiply out becomes a product of generators."""
    ring, size = facts.ring, abs(exponent)
    modest = size <= DENSE_DEGREE or not base.uses & ring.ruled
    if size <= 3 or (
        modest and all(expands(one, size, _EXPANDED_TERMS) for one in (base.top, base.bottom))
    ):
        return base**exponent
    if (
        size <= _SQUARED_UP_TO
        and not base.rational()
        and base.bottom.is_one()
        and is_algebraic(ring, base.top)
    ):
        # Each product is reduced by the rules of the radicals, so it stays short.
        result = integer_power(facts, base * base, size // 2) * base ** (size % 2)
        return result if exponent > 0 else 1 / result
    number, factors = ring.factors_of(base)
    result = -ring.one if number < 0 and exponent % 2 else ring.one
    primes = [(ring.number(prime).top, power) for prime, power in prime_powers(number)]
    for factor, power in primes + factors:
        part = _large_power(facts, ring.whole(factor), abs(power) * size)
        result = result * part if power * exponent > 0 else result / part
    return result


def _large_power(facts: Facts, base: Value, exponent: int) -> Value:
    ring = facts.ring
    if (root := ring.lone(base.top)) and root.kind == "root":
        return size_power(facts, root.inputs[0], fmpq(exponent, root.degree))
    if expands(base.top, exponent, _EXPANDED_TERMS):
        return base**exponent
    related = [one for one in ring.live("power") if one.inputs[0].top == base.top]
    for other in related:
        count, rest = divmod(exponent, other.degree)
        if count and rest <= _NEAR:
            return other.value**count * base**rest
    signs = POSITIVE if base.rational() else raised(ANY, exponent)
    created = ring.create("power", base, degree=exponent, signs=signs)
    for other in related:
        count, rest = divmod(other.degree, exponent)
        if count and rest <= _NEAR:
            ring.supersede(other, created.value**count * base**rest)
    return created.value


def absolute(facts: Facts, value: Value) -> Value:
    return size_power(facts, value, fmpq(1))


def size_power(facts: Facts, value: Value, exponent: fmpq) -> Value:
    """|value|^exponent. For a negative exponent the value must be known not to vanish."""
    ring = facts.ring
    number, factors = ring.factors_of(value)
    if not number:
        return value ** (1 if exponent > 0 else -1)
    if exponent.q == 1:
        if (signs := facts.signs(value)) in (POSITIVE, NONNEGATIVE) or within(signs, NONPOSITIVE):
            return integer_power(facts, value if signs & POSITIVE else -value, int(exponent.p))
        result = integer_power(facts, ring.number(abs(number)), int(exponent.p))
    else:
        result = ring.one
        factors = [(ring.number(prime).top, n) for prime, n in prime_powers(number)] + factors
    for factor, power in factors:
        result *= _factor_power(facts, factor, exponent * power)
    return result


def _factor_power(facts: Facts, factor: Polynomial, exponent: fmpq) -> Value:
    ring = facts.ring
    if generator := ring.lone(factor):
        if generator.kind == "exp":
            return exponential(facts, generator.inputs[0] * exponent)
        if generator.kind in ("root", "abs") and exponent.q != 1:
            return size_power(facts, generator.inputs[0], exponent / (generator.degree or 1))
        if generator.kind == "power" and exponent.q != 1:
            return size_power(facts, generator.inputs[0], exponent * generator.degree)
    if exponent < 0:
        return 1 / _factor_power(facts, factor, -exponent)
    whole = int(exponent.floor())
    if exponent.q == 1 and whole % 2 == 0:
        return integer_power(facts, ring.whole(factor), whole)
    size = _factor_size(facts, factor)
    if exponent.q == 1 or size.is_zero():
        return integer_power(facts, size, max(whole, 1))
    return integer_power(facts, size, whole) * _root(facts, factor, size, exponent - whole)


def _factor_size(facts: Facts, factor: Polynomial) -> Value:
    ring = facts.ring
    value = ring.whole(factor)
    signs = facts.signs(value)
    if signs == ZERO:
        return ring.zero
    if within(signs, NONNEGATIVE) or within(signs, NONPOSITIVE):
        return value if signs & POSITIVE else -value
    generator = find("abs", value)
    if generator is None:
        generator = ring.create("abs", value, signs=NONNEGATIVE)
        ring.relate(generator, 2, value * value)
        facts.questions.append((generator, value))
    return ring.current(generator.value)


def _root(facts: Facts, factor: Polynomial, size: Value, exponent: fmpq) -> Value:
    """One generator serves all roots of a factor, and is replaced when a finer one is needed."""
    ring, degree = facts.ring, int(exponent.q)
    # The input keeps its integer coefficients as they are: the test of algebraic zeros needs them.
    radicand = Value(ring, factor, ring.unit, ring.whole(factor).uses | size.uses)
    coarse = next((one for one in ring.live("root") if ratio(one.inputs[0], radicand) == 1), None)
    if coarse and coarse.degree % degree == 0:
        return coarse.value ** int((exponent * coarse.degree).p)
    degree = lcm(degree, coarse.degree if coarse else 1)
    if degree > _FINEST_GRAIN:
        raise GiveUp
    positive = is_constant(ring, factor) and facts.signs(size) == POSITIVE
    created = ring.create(
        "root", radicand, degree=degree, signs=POSITIVE if positive else NONNEGATIVE
    )
    ring.relate(created, degree, size)
    if coarse:
        ring.supersede(coarse, created.value ** (degree // coarse.degree))
    return created.value ** int((exponent * degree).p)


def square_root(facts: Facts, value: Value) -> Value:
    """The value must be known not to be negative."""
    facts.state(value, NONNEGATIVE)
    return size_power(facts, value, fmpq(1, 2))


def logarithm(facts: Facts, value: Value) -> Value:
    """ln|value|, for a value that is known not to vanish."""
    ring = facts.ring
    number, factors = ring.factors_of(value)
    if not number:
        raise Impossible
    result = ring.zero
    for prime, power in prime_powers(number):
        result += applied("log", ring.number(prime)) * power
    for factor, power in factors:
        result += _factor_logarithm(facts, factor) * power
    return result


def _factor_logarithm(facts: Facts, factor: Polynomial) -> Value:
    ring = facts.ring
    if generator := ring.lone(factor):
        match generator.kind:
            case "exp":
                return ring.current(generator.inputs[0])
            case "root" | "abs":
                return logarithm(facts, generator.inputs[0]) / (generator.degree or 1)
            case "power":
                return logarithm(facts, generator.inputs[0]) * generator.degree
            case "sin" if generator.index in ring.rules:
                return logarithm(facts, generator.value**2) / 2
    return applied("log", ring.whole(factor))


def exponential(facts: Facts, value: Value) -> Value:
    result = facts.ring.one
    for piece in pieces(value):
        result *= _piece_exponential(facts, piece)
    return result


def _piece_exponential(facts: Facts, piece: Value) -> Value:
    ring = facts.ring
    if piece.is_zero():
        return ring.one
    number = piece.top.leading_coefficient()
    inner = ring.lone(piece.top / number) if piece.bottom.is_one() else None
    if inner and inner.kind == "log":
        return size_power(facts, inner.inputs[0], number)
    found = multiple_of("exp", piece, _FINEST_GRAIN)
    if found is None:
        created = ring.create("exp", piece if number > 0 else -piece, signs=POSITIVE)
        return created.value if number > 0 else 1 / created.value
    generator, multiple = found
    if multiple.q != 1:
        finer = ring.create("exp", generator.inputs[0] / multiple.q, signs=POSITIVE)
        ring.supersede(generator, finer.value ** int(multiple.q))
        generator = finer
    return generator.value ** int(multiple.p)
