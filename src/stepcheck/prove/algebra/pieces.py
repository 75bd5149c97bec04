"""An argument as a sum of pieces, and the generators that functions of them share."""

from flint import fmpq

from stepcheck.prove.algebra.constants import constant_signs, is_algebraic, same
from stepcheck.prove.algebra.polynomials import Polynomial, bits_of, coefficients, summands
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import NONZERO, within
from stepcheck.prove.algebra.values import Generator, Kind, Value


def pieces(value: Value) -> list[Value]:
    """Monomials over divisors of the denominator, the same for a summand in whatever sum."""
    ring = value.ring
    value = _rationalised(ring.current(value))
    if len(value.top) == 1 and value.bottom.is_one():
        return [Value(ring, value.top, ring.unit, bits_of(value.top))]
    quotient, rest = divmod(value.top, value.bottom)
    found = [Value(ring, part, ring.unit, bits_of(part)) for part in summands(quotient)]
    for top, bottom in _partial_fractions(ring, rest, value.bottom):
        found += [ring.quotient(part, bottom, value.uses) for part in summands(top)]
    return found


def _partial_fractions(
    ring: Ring, top: Polynomial, bottom: Polynomial
) -> list[tuple[Polynomial, Polynomial]]:
    """Split by two factors of the denominator that differ by a number, and by repeated ones."""
    if top.is_zero():
        return []
    if len(bottom) == 1:
        return [(top, bottom)]
    factors = [factor for factor, _ in ring.factors(bottom)[1]]
    monic = [factor / factor.leading_coefficient() for factor in factors]
    for at, first in enumerate(monic):
        for second in monic[:at]:
            if (gap := first - second).is_constant():
                return [
                    *_divided(ring, top / gap, bottom / first),
                    *_divided(ring, -top / gap, bottom / second),
                ]
    for factor in monic:
        quotient, rest = divmod(top, factor)
        if len(factor) > 1 and not quotient.is_zero():
            return [*_divided(ring, quotient, bottom / factor), *_divided(ring, rest, bottom)]
    return [(top, bottom)]


def _divided(
    ring: Ring, top: Polynomial, bottom: Polynomial
) -> list[tuple[Polynomial, Polynomial]]:
    ring.budget.spend(4)
    quotient, rest = divmod(top, bottom)
    return [(quotient, ring.unit), *_partial_fractions(ring, rest, bottom)]


def _rationalised(value: Value) -> Value:
    """Clear roots from the denominator, where the multiplier is known not to vanish."""
    ring = value.ring
    if not value.uses & ring.ruled:
        return value
    for generator in reversed(ring.occurring(value.bottom)):
        if generator.kind != "root" or generator.index not in ring.rules:
            continue
        parts = coefficients(value.bottom, generator.index)
        if len(parts) > 1 and all(part.is_zero() for part in parts[:-1]):
            multiplier = generator.value.top ** (generator.degree - len(parts) + 1)
        elif len(parts) == generator.degree == 2 and is_algebraic(ring, value.bottom):
            multiplier = parts[0] - parts[1] * generator.value.top
            if not within(constant_signs(ring, multiplier), NONZERO):
                continue
        else:
            continue
        value = ring.quotient(value.top * multiplier, value.bottom * multiplier, value.uses)
    return value


def ratio(first: Value, second: Value) -> fmpq | None:
    """The rational number by which the second is multiplied to give the first, if there is one."""
    first, second = first.ring.current(first), first.ring.current(second)
    if first.bottom != second.bottom or len(first.top) != len(second.top) or second.is_zero():
        return None
    number: fmpq = first.top.leading_coefficient() / second.top.leading_coefficient()
    return number if first.top == second.top * number else None


def multiple_of(kind: Kind, piece: Value, most: int) -> tuple[Generator, fmpq] | None:
    """A live generator whose input the piece is a multiple of, by a ratio of modest height."""
    ring = piece.ring
    for generator in ring.live(kind):
        number = ratio(piece, generator.inputs[0])
        if number is not None and abs(number.p) <= most and number.q <= most:
            return generator, number
    return None


def find(kind: Kind, argument: Value) -> Generator | None:
    for generator in argument.ring.of_kind(kind):
        if same(generator.inputs[0], argument):
            return generator
    return None


def applied(kind: Kind, argument: Value) -> Value:
    ring = argument.ring
    return ring.current((find(kind, argument) or ring.create(kind, argument)).value)


def odd(kind: Kind, argument: Value) -> Value:
    """An odd function, with one generator for both signs of its argument."""
    if argument.is_zero():
        return argument
    if mirrored := find(kind, -argument):
        return -argument.ring.current(mirrored.value)
    return applied(kind, argument)
