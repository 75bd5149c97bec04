"""Complex numbers, for a judge of real ones: each side is brought to the form `a + b i`.

Two such sides are equal as complex numbers just when they are equal for every real `i`.
"""

from functools import reduce
from typing import NamedTuple

from stepcheck.differentiate import resolve_derivatives
from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    ONE,
    ZERO,
    Add,
    Call,
    Divide,
    E,
    Multiply,
    Negate,
    Power,
    Relation,
    Symbol,
    Term,
    call,
    free_symbols,
    product,
    rational_value,
    total,
)

UNIT = Symbol("i")
_HIGHEST_POWER = 8
_MOST_FACTORS = 8


class _Parts(NamedTuple):
    real: Term
    imaginary: Term


def in_parts(link: Relation) -> Relation:
    if link.operator != "=":
        raise Meaningless("complex numbers have no order")
    left, right = (_split(resolve_derivatives(side)) for side in (link.left, link.right))
    return Relation("=", left.real + left.imaginary * UNIT, right.real + right.imaginary * UNIT)


def _split(term: Term) -> _Parts:
    if UNIT not in free_symbols(term):
        return _Parts(term, ZERO)
    match term:
        case Symbol():
            return _Parts(ZERO, ONE)
        case Add(terms):
            return _Parts(*map(total, zip(*map(_split, terms), strict=True)))
        case Negate(operand):
            return _Parts(*(ZERO if part == ZERO else -part for part in _split(operand)))
        case Multiply(factors) if len(factors) <= _MOST_FACTORS:
            return reduce(_times, map(_split, factors))
        case Divide(top, bottom):
            return _times(_split(top), _inverse(_split(bottom)))
        case Power(base, exponent) if base == E:
            return _split(call("exp", exponent))
        case Power(base, exponent) if (times := rational_value(exponent)) is not None:
            if times.denominator == 1 and 0 < abs(times) <= _HIGHEST_POWER:
                power = reduce(_times, [_split(base)] * abs(int(times)))
                return power if times > 0 else _inverse(power)
        case Call("exp", (argument,)):
            growth, angle = _split(argument)
            return _Parts(E**growth * call("cos", angle), E**growth * call("sin", angle))
        case Call("abs", (argument,)):
            real, imaginary = _split(argument)
            return _Parts(call("sqrt", real**2 + imaginary**2), ZERO)
    raise Meaningless("the real and imaginary parts of this are not known")


def _times(one: _Parts, other: _Parts) -> _Parts:
    (a, b), (c, d) = one, other
    crossed = product((b, d))
    real = total((product((a, c)), ZERO if crossed == ZERO else -crossed))
    return _Parts(real, total((product((a, d)), product((b, c)))))


def _inverse(parts: _Parts) -> _Parts:
    real, imaginary = parts
    if imaginary == ZERO:
        return _Parts(1 / real, ZERO)
    norm = real**2 + imaginary**2
    return _Parts(real / norm, -imaginary / norm)
