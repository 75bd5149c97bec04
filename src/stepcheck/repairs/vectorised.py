"""The known functions on arrays of floats. Outside its domain a function gives nan."""

import math
from collections.abc import Callable, Mapping
from types import MappingProxyType

import numpy as np

from stepcheck.functions import FUNCTIONS
from stepcheck.repairs.schemes import Values

# Rounding must not carry a whole number over the jump of a floor or a ceiling.
_NUDGE = 1e-11
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(32)


def _one_by_one(function: Callable[..., float], arity: int = 1) -> Callable[..., Values]:
    def guarded(*arguments: float) -> float:
        try:
            return function(*arguments)
        except OverflowError:
            return math.inf
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    mapped = np.frompyfunc(guarded, arity, 1)
    return lambda *arguments: np.asarray(mapped(*arguments), dtype=float)


def _binomial(top: float, bottom: float) -> float:
    if bottom != int(bottom):
        return math.gamma(top + 1) / math.gamma(bottom + 1) / math.gamma(top - bottom + 1)
    count = int(bottom)
    if count < 0 or (top == int(top) and 0 <= top < count):
        return 0.0
    if count <= 8:
        return math.prod((top - step) / (step + 1) for step in range(count))
    if top == int(top) and 0 <= top < 60:
        return float(math.comb(int(top), count))
    if top < 0:
        return (-1 if count % 2 else 1) * _binomial(count - top - 1, count)
    sign = -1 if top < count - 1 and (count - math.ceil(top)) % 2 else 1
    logarithm = math.lgamma(top + 1) - math.lgamma(count + 1) - math.lgamma(top - count + 1)
    return sign * math.exp(logarithm)


def _double_factorial(x: float) -> float:
    if x != int(x) or x < -1:
        return math.nan
    return math.inf if x > 300 else float(math.prod(range(int(x), 0, -2)))


def _root(x: Values, degree: Values) -> Values:
    return np.where(degree % 2 == 1, np.sign(x) * abs(x) ** (1 / degree), x ** (1 / degree))


def _ln(x: Values) -> Values:
    return np.log(np.where(x == 0, np.nan, x))


def _erfi(x: Values) -> Values:
    """The defining integral by Gauss's rule, which serves as far as the value is moderate."""
    squares = np.multiply.outer(x * x, ((_GAUSS_NODES + 1) / 2) ** 2)
    return x * (np.exp(squares) @ _GAUSS_WEIGHTS) / math.sqrt(math.pi)


_gamma = _one_by_one(math.gamma)
_erfc = _one_by_one(math.erfc)

_FAST: Mapping[str, Callable[..., Values]] = MappingProxyType(
    {
        **{name: getattr(np, name) for name in ("sqrt", "exp", "abs", "sign")},
        **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
        "asin": np.arcsin,
        "acos": np.arccos,
        "atan": np.arctan,
        "asinh": np.arcsinh,
        "acosh": np.arccosh,
        "atanh": np.arctanh,
        "cot": lambda x: 1 / np.tan(x),
        "sec": lambda x: 1 / np.cos(x),
        "csc": lambda x: 1 / np.sin(x),
        "coth": lambda x: 1 / np.tanh(x),
        "sech": lambda x: 1 / np.cosh(x),
        "csch": lambda x: 1 / np.sinh(x),
        "acot": lambda x: np.arctan(1 / x),
        "asec": lambda x: np.arccos(1 / x),
        "acsc": lambda x: np.arcsin(1 / x),
        "acoth": lambda x: np.arctanh(1 / x),
        "asech": lambda x: np.arccosh(1 / x),
        "acsch": lambda x: np.arcsinh(1 / x),
        "root": _root,
        "ln": _ln,
        "log": lambda x, base: _ln(x) / _ln(base),
        "floor": lambda x: np.floor(x + _NUDGE),
        "ceil": lambda x: np.ceil(x - _NUDGE),
        "max": lambda *x: np.max(np.broadcast_arrays(*x), axis=0),
        "min": lambda *x: np.min(np.broadcast_arrays(*x), axis=0),
        "gamma": _gamma,
        "factorial": lambda x: _gamma(x + 1),
        "double_factorial": _one_by_one(_double_factorial),
        "binomial": _one_by_one(_binomial, 2),
        "beta": lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
        "erf": _one_by_one(math.erf),
        "erfc": _erfc,
        "erfi": _erfi,
        "normal_cdf": lambda x: _erfc(-x / math.sqrt(2)) / 2,
        "normal_pdf": lambda x: np.exp(-x * x / 2) / math.sqrt(2 * math.pi),
    }
)
_SLOWER = frozenset(
    (
        "gamma",
        "factorial",
        "double_factorial",
        "binomial",
        "beta",
        "erf",
        "erfc",
        "erfi",
        "normal_cdf",
    )
)


def apply(name: str, arguments: list[Values]) -> Values:
    if name in _FAST:
        return _FAST[name](*arguments)
    import mpmath

    def in_mpmath(*point: float) -> float:
        finite = all(map(math.isfinite, point))
        return float(FUNCTIONS[name].mpmath(mpmath.fp, *point)) if finite else math.nan

    return _one_by_one(in_mpmath, len(arguments))(*arguments)


def work_for_one_value(name: str) -> float:
    """In the unit of `Floats.work`, which is one node on a handful of values."""
    return 0.3 if name in _SLOWER else 0.005 if name in _FAST else 30.0
