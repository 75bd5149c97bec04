"""A derivative where a part of its function has a kink, from the series on each side.

The function may be smooth all the same, as x|x| is at 0.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flint import arb_series, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.elementary import finite
from stepcheck.evaluate.balls.expansion import NoSeries, TaylorExpansion
from stepcheck.evaluate.balls.taylor import constant_part, series_power
from stepcheck.evaluate.balls.truth import holds_with_sign
from stepcheck.evaluate.balls.values import (
    Uncertain,
    Undefined,
    Unknown,
    Value,
    ball,
    midpoint,
    sign,
)
from stepcheck.terms import Term

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

_SPARE_TERMS = 12  # a root of a high power uses them up
_NOT_KNOWN = "whether the derivative exists at a kink is not known"


def derivative_at_kink(evaluator: Evaluator, term: terms.Derivative, order: int) -> Value:
    """It exists if the series of both sides start at the value and match up to the order."""
    value = evaluator.finite_value(term.body)
    sides = (_OneSided(evaluator, term.variable.name, side=side) for side in (1, -1))
    try:
        right, left = (side.to_length(order + _SPARE_TERMS).of(term.body) for side in sides)
    except NoSeries:
        raise Unknown(_NOT_KNOWN) from None
    if _sign(evaluator, _coefficient(right, 0) - value):
        raise Undefined
    for degree in range(order + 1):
        if _sign(evaluator, _coefficient(right, degree) - _coefficient(left, degree)):
            raise Undefined
    return finite(ball(_coefficient(right, order)) * math.factorial(order))


def _coefficient(series: Any, degree: int) -> Value:
    if type(series) is not arb_series:
        return fmpq(0) if degree else series
    if degree >= series.prec:
        raise Unknown(_NOT_KNOWN)
    return series[degree]


def _sign(evaluator: Evaluator, value: Value) -> int:
    """At the last precision, what is zero to all digits is presumed to be zero."""
    if value > 0 or value < 0 or value == 0:
        return sign(value)
    if not (evaluator.lenient and value.rad() * (1 << evaluator.matching_bits) <= 1):
        raise Uncertain
    evaluator.presumed = True
    return 0


@dataclass
class _OneSided(TaylorExpansion):
    side: int = 1

    def _lead(self, series: Any) -> tuple[int, int]:
        """The lowest degree that is there, and the sign of the series just beside the point."""
        for degree in range(series.prec if type(series) is arb_series else 1):
            if found := _sign(self.evaluator, _coefficient(series, degree)):
                return degree, found * self.side**degree
        if type(series) is arb_series:
            raise Unknown(_NOT_KNOWN)
        return 0, 0

    def _call(self, name: str, arguments: list[Any]) -> Any:
        first = arguments[0]
        match name:
            case "abs":
                return self._lead(first)[1] * first
            case "sign":
                return fmpq(self._lead(first)[1])
            case "floor":
                return self._floor(first)
            case "ceil":
                return -self._floor(-first)
            case "max" | "min":
                for other in arguments[1:]:
                    if self._lead(other - first)[1] == (1 if name == "max" else -1):
                        first = other
                return first
            case "sqrt":
                return self._power(first, fmpq(1, 2))
            case "root" if type(degree := arguments[1]) is fmpq:
                flip = self._lead(first)[1] if degree.q == 1 and degree.p % 2 else 1
                return flip * self._power(flip * first, 1 / degree)
        return super()._call(name, arguments)

    def _floor(self, series: Any) -> Value:
        nearest = fmpq(midpoint(constant_part(series)).round())
        return nearest - (self._lead(series - nearest)[1] < 0)

    def _power(self, base: Any, exponent: Any) -> Any:
        if type(base) is not arb_series or type(exponent) is not fmpq or exponent.q == 1:
            return super()._power(base, exponent)
        degree, direction = self._lead(base)
        if direction < 0 or (degree and exponent < 0):
            raise Undefined
        lowest = degree * exponent
        if lowest.q != 1:
            return arb_series([], prec=int(lowest.ceil()))
        rest = arb_series(base.coeffs()[degree:], prec=base.prec - degree) * self.side**degree
        distance = arb_series([0, self.side], prec=self.length)
        return series_power(distance, lowest) * series_power(rest, exponent)

    def _branch(self, term: terms.Cases) -> Term:
        for value, condition in zip(term.values, term.conditions, strict=True):
            if self._holds(condition):
                return value
        if term.otherwise is None:
            raise Undefined
        return term.otherwise

    def _holds(self, condition: Term) -> bool:
        match condition:
            case terms.Relation(operator, left, right):
                return holds_with_sign(operator, self._lead(self.of(left - right))[1])
            case terms.Logic("and", parts):
                return all(map(self._holds, parts))
            case terms.Logic("or", parts):
                return any(map(self._holds, parts))
        raise Unknown(_NOT_KNOWN)
