"""Known functions of truncated power series. At a kink, jump or branch point there is none."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flint import arb, arb_series, fmpq

from stepcheck.evaluate.balls.values import Uncertain, Undefined, Unknown, Value, ball, sign


def constant_part(series: Any) -> Value:
    return series[0] if type(series) is arb_series else series


def series_power(base: Any, exponent: Any) -> Any:
    if type(exponent) is fmpq and exponent.q == 1:
        if exponent < 0:
            base = _reciprocal(base)
        result = 0 * base + 1
        for digit in bin(abs(int(exponent.p)))[2:]:
            result = result * result * base if digit == "1" else result * result
        return result
    if sign(constant_part(base)) <= 0:
        raise Undefined
    return (exponent * ball(base).log()).exp()


def compose(name: str, arguments: Sequence[Any], value: Value) -> Any:
    """The series of a function, given its `value` at the constant parts of its arguments."""
    try:
        if name in _SLOPES:
            inner = arguments[0]
            return (_SLOPES[name](inner) * inner.derivative()).integral() + value
        if name in ("sign", "floor", "ceil"):
            start = arguments[0][0]
            if sign(start) == 0 if name == "sign" else start.contains_integer():
                raise Undefined
            return value
        if name in ("max", "min"):
            return _extreme(arguments, 1 if name == "max" else -1)
        if name not in _FORMULAS:
            raise Unknown(f"{name} has no derivative")
        series = _FORMULAS[name](*arguments)
    except (ValueError, ZeroDivisionError):  # how python-flint refuses a doubtful leading term
        raise Uncertain from None
    if not all(coefficient.is_finite() for coefficient in series.coeffs()):
        raise Uncertain
    return series


def _nonzero_sign(series: Any) -> int:
    if (side := sign(constant_part(series))) == 0:
        raise Undefined
    return side


def _reciprocal(series: Any) -> Any:
    _nonzero_sign(series)
    return 1 / series


def _inverse_root(series: Any) -> Any:
    return series_power(series, fmpq(-1, 2))


def _extreme(arguments: Sequence[Any], direction: int) -> Any:
    best = arguments[0]
    for other in arguments[1:]:
        gap = other - best
        if (_nonzero_sign(gap) if type(gap) is arb_series else sign(gap)) == direction:
            best = other
    return best


def _root(x: Any, degree: Any) -> Any:
    side = _nonzero_sign(x)
    if side < 0 and type(degree) is arb_series:
        raise Undefined
    return side * series_power(side * x, _reciprocal(degree))


def _binomial(top: Any, bottom: Any) -> Any:
    if type(bottom) is fmpq and bottom.q == 1 and bottom < 1000:
        factors = ((top - k) / (k + 1) for k in range(int(bottom.p)))
        return math.prod(factors, start=0 * top + int(bottom >= 0))
    return ball(top + 1).gamma() * ball(bottom + 1).rgamma() * (top - bottom + 1).rgamma()


def _digamma(u: Any) -> Any:
    gamma = arb_series([u[0], 1], prec=u.prec + 1).gamma()
    return (gamma.derivative() / gamma)(arb_series([0, *u.coeffs()[1:]], prec=u.prec))


def _sinh(u: Any) -> Any:
    return (u.exp() - (-u).exp()) / 2


def _cosh(u: Any) -> Any:
    return (u.exp() + (-u).exp()) / 2


def _density(u: Any) -> Any:
    return (-u * u / 2).exp() / (2 * arb.pi()).sqrt()


_SLOPES: Mapping[str, Callable[[Any], Any]] = {
    "asin": lambda u: _inverse_root(1 - u * u),
    "acos": lambda u: -_inverse_root(1 - u * u),
    "acot": lambda u: -1 / (1 + u * u),
    "asec": lambda u: _inverse_root(u * u * (u * u - 1)),
    "acsc": lambda u: -_inverse_root(u * u * (u * u - 1)),
    "asinh": lambda u: _inverse_root(u * u + 1),
    "acosh": lambda u: _inverse_root(u * u - 1),
    "atanh": lambda u: 1 / (1 - u * u),
    "acoth": lambda u: 1 / (1 - u * u),
    "asech": lambda u: -_inverse_root(u * u * (1 - u * u)),
    "acsch": lambda u: -_inverse_root(u * u * (1 + u * u)),
    "normal_cdf": _density,
}
_FORMULAS: Mapping[str, Callable[..., Any]] = {
    **{
        name: getattr(arb_series, name)
        for name in ("exp", "sin", "cos", "tan", "atan", "gamma", "zeta", "erf", "erfc", "erfi")
    },
    "sqrt": lambda u: series_power(u, fmpq(1, 2)),
    "root": _root,
    "ln": lambda u: u.log(),
    "log": lambda x, base: ball(x).log() / ball(base).log(),
    "cot": lambda u: u.cos() * _reciprocal(u.sin()),
    "sec": lambda u: _reciprocal(u.cos()),
    "csc": lambda u: _reciprocal(u.sin()),
    "sinh": _sinh,
    "cosh": _cosh,
    "tanh": lambda u: _sinh(u) / _cosh(u),
    "coth": lambda u: _cosh(u) * _reciprocal(_sinh(u)),
    "sech": lambda u: 1 / _cosh(u),
    "csch": lambda u: _reciprocal(_sinh(u)),
    "abs": lambda u: _nonzero_sign(u) * u,
    "factorial": lambda u: (u + 1).gamma(),
    "binomial": _binomial,
    "digamma": _digamma,
    "beta": lambda a, b: ball(a).gamma() * ball(b).gamma() * (a + b).rgamma(),
    "normal_pdf": _density,
}
