"""Powers and known functions of values: exact where the result is rational, else balls."""

import math
from collections.abc import Callable, Mapping, Sequence

from flint import arb, ctx, fmpq, fmpz

from stepcheck.evaluate.balls.values import Uncertain, Undefined, Value, ball, sign


def exact_bits() -> int:
    """How long a rational may grow before a ball takes its place."""
    return int(8 * ctx.prec)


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
    if type(base) is fmpq and type(exponent) is fmpq and (root := _root(base, fmpq(exponent.q))):
        return _integer_power(root, exponent.p)
    return finite(ball(base) ** ball(exponent))


def divide(top: Value, bottom: Value) -> Value:
    if sign(bottom) == 0:
        raise Undefined
    return top / bottom


def finite(value: Value) -> Value:
    if not value.is_finite():
        raise Uncertain
    return value


def exact_value(name: str, arguments: Sequence[Value]) -> Value | None:
    """The rational value of a function at rationals, if it is in the domain and has one."""
    if name in _EXACT:
        return _EXACT[name](*arguments)
    at, value = _RATIONAL_POINTS.get(name, (None, None))
    return value if arguments[0] == at else None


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


def _root(x: Value, degree: Value) -> Value | None:
    if degree.q != 1 or not 0 < degree <= max(x.height_bits(), 3) or (x < 0 and degree.p % 2 == 0):
        return None
    count = int(degree.p)
    root = fmpq(abs(x.p).root(count), x.q.root(count))
    return root * sign(x) if root**count == abs(x) else None


def _factorial(x: Value) -> Value | None:
    small = x.q == 1 and x >= 0 and x * x.height_bits() <= exact_bits()
    return fmpq(math.factorial(int(x.p))) if small else None


def _double_factorial(x: Value) -> Value | None:
    small = x.q == 1 and x >= -1 and x * x.height_bits() <= exact_bits()
    return fmpq(math.prod(range(int(x.p), 0, -2))) if small else None


def _binomial(top: Value, bottom: Value) -> Value | None:
    if bottom.q != 1:
        return None
    if bottom < 0 or (top.q == 1 and 0 <= top < bottom):
        return fmpq(0)
    count = int(min(bottom, top - bottom).p if top.q == 1 and top >= 0 else bottom.p)
    if count * top.height_bits() > exact_bits():
        return None
    return math.prod(((top - k) / (k + 1) for k in range(count)), start=fmpq(1))


def _logarithm(x: Value, base: Value) -> Value | None:
    if x <= 0 or base <= 0 or base == 1:
        return None
    sixtieths = (60 * arb(x).log() / arb(base).log()).unique_fmpz()
    if sixtieths is None or abs(sixtieths) > 60 * x.height_bits():
        return None
    exponent = fmpq(sixtieths, 60)
    return exponent if base ** int(exponent.p) == x ** int(exponent.q) else None


def _zeta(x: Value) -> Value | None:
    if x.q != 1 or not -200 < x <= 0:
        return None
    return fmpq(-1, 2) if x == 0 else -fmpq.bernoulli(int(1 - x.p)) / (1 - x)


_EXACT: Mapping[str, Callable[..., Value | None]] = {
    "abs": abs,
    "sign": lambda x: fmpq(sign(x)),
    "floor": lambda x: fmpq(x.floor()),
    "ceil": lambda x: fmpq(x.ceil()),
    "max": lambda *x: max(x),
    "min": lambda *x: min(x),
    "sqrt": lambda x: _root(x, fmpq(2)),
    "root": _root,
    "log": _logarithm,
    "factorial": _factorial,
    "gamma": lambda x: _factorial(x - 1),
    "double_factorial": _double_factorial,
    "binomial": _binomial,
    "zeta": _zeta,
}
_RATIONAL_POINTS = {
    name: (fmpq(at), value)
    for names, at, value in (
        ("sin tan asin atan sinh tanh asinh atanh erf erfi", 0, fmpq(0)),
        ("exp cos sec cosh sech erfc", 0, fmpq(1)),
        ("ln acos asec acosh asech", 1, fmpq(0)),
        ("normal_cdf", 0, fmpq(1, 2)),
    )
    for name in names.split()
}
