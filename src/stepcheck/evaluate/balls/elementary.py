"""Powers and quotients of values: exact where the result is rational, else balls."""

from flint import arb, fmpq, fmpz

from stepcheck.evaluate.balls.values import Uncertain, Undefined, Value, ball, sign
from stepcheck.functions.exact import exact_bits, root


def power(base: Value, exponent: Value) -> Value:
    if type(exponent) is not fmpq and exponent.is_integer() and abs(exponent) < 1 << 64:
        exponent = exponent.fmpq()
    if type(exponent) is fmpq and exponent.q == 1:
        return _integer_power(base, exponent.p)
    side = sign(base)
    if side < 0:
        raise Uncertain if type(exponent) is not fmpq and exponent.contains_integer() else Undefined
    if side == 0:
        if sign(exponent) < 0:
            raise Undefined
        return fmpq(0)
    if type(base) is fmpq and type(exponent) is fmpq and (exact := root(base, fmpq(exponent.q))):
        return _integer_power(exact, exponent.p)
    return finite(ball(base) ** ball(exponent))


def divide(top: Value, bottom: Value) -> Value:
    if sign(bottom) == 0:
        raise Undefined
    return top / bottom


def finite(value: Value) -> Value:
    if not value.is_finite():
        raise Uncertain
    return value


def _integer_power(base: Value, exponent: fmpz) -> Value:
    if exponent < 0:
        return divide(fmpq(1), _integer_power(base, -exponent))
    if exponent == 0:
        return fmpq(1)
    if type(base) is fmpq:
        if base.q == 1 and abs(base.p) <= 1:
            return base if exponent % 2 else base * base
        if base.height_bits() * exponent <= exact_bits():
            return base ** int(exponent)
        base = arb(base)
    if base.contains(0) and not base.is_zero():  # Arb's own power of such a ball is nan
        return finite(arb(0, base.abs_upper() ** exponent))
    size = abs(base) ** exponent
    return finite(-size if exponent % 2 and base < 0 else size)
