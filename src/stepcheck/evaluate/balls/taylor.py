"""Known functions of truncated power series. At a kink, jump or branch point there is none.

A function that Arb cannot expand is expanded by its definition, or else by integrating the series
of its derivative, one term shorter. That derivative may hold the function again.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from flint import arb, arb_series, fmpq

from stepcheck.evaluate.balls.elementary import finite, power
from stepcheck.evaluate.balls.values import (
    Uncertain,
    Undefined,
    Unknown,
    Value,
    ball,
    fraction,
    rational,
    sign,
)
from stepcheck.functions import FUNCTIONS, Function, Smoothness
from stepcheck.functions.formulas import Arithmetic
from stepcheck.terms import Call, Member, Number, Symbol, Term, subterms

_LONGEST_RECURSION = 40


class NoSeries(Unknown):
    """A part of the term cannot be expanded, though it may have a derivative."""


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
        series = _Composition().of(FUNCTIONS[name], arguments, value)
    except (ValueError, ZeroDivisionError):  # how python-flint refuses a doubtful leading term
        raise Uncertain from None
    if type(series) is arb_series and not all(each.is_finite() for each in series.coeffs()):
        raise Uncertain
    return series


class _Composition:
    def __init__(self) -> None:
        self.known: dict[tuple[Any, ...], Any] = {}

    def of(self, row: Function, arguments: Sequence[Any], value: Value) -> Any:
        if row.name in _OWN:
            return _OWN[row.name](*arguments)
        if row.readings.series and row.arity == 1 and not row.has_closed_edge:
            return row.readings.series(*arguments)
        slots = [Symbol(f"#{at}") for at in range(len(arguments))]
        values = dict(zip(slots, arguments, strict=True))
        given = [Number(fraction(x)) if type(x) is fmpq else slot for slot, x in values.items()]
        formula = Arithmetic(
            rational, arb.pi, self._call, _power, lambda top, bottom: top * _reciprocal(bottom)
        ).value
        if row.smoothness is Smoothness.STEPPED:
            zeros, wholes = ([formula(edge, values) for edge in each] for each in row.edges(*given))
            if any(sign(edge[0]) == 0 for edge in zeros if type(edge) is arb_series):
                raise Undefined
            if any(edge[0].contains_integer() for edge in wholes if type(edge) is arb_series):
                raise Undefined
            return value
        moving = [at for at, x in enumerate(arguments) if type(x) is arb_series]
        if any(Member(slots[at], "integers") in row.domain(*slots) for at in moving):
            raise Undefined
        partials = row.partials(*given)
        slopes = {at: slope for at in moving if (slope := partials[at]) is not None}
        is_direct = len(slopes) == len(moving) and all(map(_is_direct, slopes.values()))
        if not is_direct and (defined := row.definition(*given)) is not None:
            return formula(defined, values)
        length = min(arguments[at].prec for at in moving)
        if len(slopes) < len(moving) or (length > _LONGEST_RECURSION and not is_direct):
            raise NoSeries(f"{row.name} has no series here")
        if length == 1:
            return arb_series([value], prec=1)
        for at in moving:
            values[slots[at]] = arb_series(arguments[at].coeffs(), prec=length - 1)
        try:
            parts = [formula(slopes[at], values) * arguments[at].derivative() for at in moving]
        except Undefined:
            if is_direct and row.has_closed_edge:
                raise
            # The formula may have a hole where the function has none, as sin(x)/x does.
            raise NoSeries(f"the derivative of {row.name} has no formula here") from None
        return sum(parts[1:], parts[0]).integral() + value

    def _call(self, name: str, arguments: Sequence[Any]) -> Any:
        row, starts = FUNCTIONS[name], [constant_part(x) for x in arguments]
        key = (name, *map(_key, arguments))
        if key not in self.known:
            value = row.exact(*starts) if all(type(x) is fmpq for x in starts) else None
            value = finite(row.ball(*map(ball, starts))) if value is None else value
            moves = any(type(x) is arb_series for x in arguments)
            self.known[key] = self.of(row, arguments, value) if moves else value
        return self.known[key]


def _key(x: Any) -> Any:
    if type(x) is arb_series:
        return x.prec, *map(_key, x.coeffs())
    return x if type(x) is fmpq else (x.mid().man_exp() if x.is_finite() else object())


def _is_direct(slope: Term) -> bool:
    """Whether Arb can expand each function in it."""
    rows = (FUNCTIONS[part.name] for part in subterms(slope) if isinstance(part, Call))
    return all(
        row.name in _OWN or (row.readings.series and row.arity == 1 and not row.has_closed_edge)
        for row in rows
    )


def _power(base: Any, exponent: Any) -> Any:
    moves = type(base) is arb_series or type(exponent) is arb_series
    return series_power(base, exponent) if moves else power(base, exponent)


def _nonzero_sign(series: Any) -> int:
    if (side := sign(constant_part(series))) == 0:
        raise Undefined
    return side


def _reciprocal(series: Any) -> Any:
    _nonzero_sign(series)
    return 1 / series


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


# Those that choose a branch by the signs of their arguments.
_OWN: Mapping[str, Callable[..., Any]] = {
    "sqrt": lambda u: series_power(u, fmpq(1, 2)),
    "root": _root,
    "abs": lambda u: _nonzero_sign(u) * u,
    "max": lambda *u: _extreme(u, 1),
    "min": lambda *u: _extreme(u, -1),
    "binomial": _binomial,
}
