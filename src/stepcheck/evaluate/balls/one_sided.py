"""A derivative where a part of its function has a kink, from each side in turn.

The function may be smooth all the same, as x|x| is at 0. One-sided Taylor series are exact where
they exist. Elsewhere, as for x^2 sin(1/x), the derivative is taken as a limit.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from flint import arb_series, fmpq

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.balls.elementary import finite
from stepcheck.evaluate.balls.expansion import TaylorExpansion
from stepcheck.evaluate.balls.taylor import NoSeries, constant_part, series_power
from stepcheck.evaluate.balls.truth import holds_with_sign
from stepcheck.evaluate.balls.values import (
    NoValue,
    Unbounded,
    Uncertain,
    Undefined,
    Unknown,
    Value,
    ball,
    midpoint,
    sign,
)
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Term

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

_SPARE_TERMS = 12  # a root of a high power uses them up
_LIMIT_BITS = 160
_NOT_KNOWN = "whether the derivative exists at a kink is not known"


class _NoDerivative(Undefined):
    """Certain, whereas a plain `Undefined` from a series may only mean that there is no series."""


def derivative_at_kink(evaluator: Evaluator, term: terms.Derivative, order: int) -> Value:
    value = evaluator.finite_value(term.body)
    try:
        return _from_series(evaluator, term, order, value)
    except _NoDerivative:
        raise
    except Uncertain:
        if not evaluator.lenient:
            raise
    except (NoSeries, NoValue):
        pass
    bits, evaluator.bits = evaluator.bits, min(evaluator.bits, _LIMIT_BITS)
    try:
        return _from_limits(evaluator, term, order, value)
    finally:
        evaluator.bits = bits


def _from_series(evaluator: Evaluator, term: terms.Derivative, order: int, value: Value) -> Value:
    """It exists if the series of both sides start at the value and match up to the order."""
    sides = (_OneSided(evaluator, term.variable.name, side=side) for side in (1, -1))
    right, left = (side.to_length(order + _SPARE_TERMS).of(term.body) for side in sides)
    _require_equal(evaluator, _coefficient(right, 0), value)
    for degree in range(order + 1):
        _require_equal(evaluator, _coefficient(right, degree), _coefficient(left, degree))
    return finite(ball(_coefficient(right, order)) * math.factorial(order))


def _from_limits(evaluator: Evaluator, term: terms.Derivative, order: int, value: Value) -> Value:
    """The difference quotient for the first order. For a higher one, each lower derivative must be
    continuous, and the last is its own limit if that exists, by the mean value theorem.
    """
    x, step = term.variable, terms.fresh_symbol(terms.Symbol("h"), term)

    def limit(body: Term) -> Value:
        sides: tuple[terms.Side, ...] = ("+", "-")
        right, left = (evaluator.value(terms.Limit(body, step, terms.ZERO, s)) for s in sides)
        _require_equal(evaluator, right, left)
        return right

    def beside(degree: int) -> Term:
        slope = resolve_derivatives(terms.Derivative(term.body, x, terms.as_term(degree)))
        return terms.substitute(slope, {x: x + step})

    try:
        if order == 1:
            return limit((beside(0) - term.body) / step)
        _require_equal(evaluator, limit(beside(0)), value)
        return [limit(beside(degree)) for degree in range(1, order + 1)][-1]
    except Unbounded as unbounded:
        if order > 1 and unbounded.sign == 0:
            raise Unknown(_NOT_KNOWN) from None
        raise Undefined from None


def _require_equal(evaluator: Evaluator, one: Value, other: Value) -> None:
    """Two sides that match to all digits at the last precision are taken to meet."""
    gap = one - other
    if gap > 0 or gap < 0:
        raise _NoDerivative
    if not ball(gap).is_zero():
        if not (evaluator.lenient and gap.rad() * (1 << evaluator.matching_bits) <= 1):
            raise Uncertain
        evaluator.estimated = True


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
        if not arguments:
            return super()._call(name, arguments)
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
        row = FUNCTIONS[name]
        if any(row.edges(*row.slots)) and (definition := row.definition(*row.slots)):
            names = (slot.name for slot in row.slots)
            return self._with(dict(zip(names, arguments, strict=True))).of(definition)
        return super()._call(name, arguments)

    def _operator(self, term: Term) -> Any:
        """An integral with moving limits, by the fundamental theorem."""
        if not isinstance(term, terms.Integral) or not term.lower or not term.upper:
            return super()._operator(term)
        inside = {symbol.name for symbol in terms.free_symbols(term.body) - {term.variable}}
        if len(self.moving) > 1 or self.variable in inside:
            raise NoSeries
        series = arb_series([ball(self.evaluator.finite_value(term))], prec=self.length)
        for side, end in ((1, term.upper), (-1, term.lower)):
            if not terms.mentions_infinity(end) and type(moving := self.of(end)) is arb_series:
                height = self.of(terms.substitute(term.body, {term.variable: end}))
                series += side * (height * moving.derivative()).integral()
        return series

    def _floor(self, series: Any) -> Value:
        nearest = fmpq(midpoint(constant_part(series)).round())
        return nearest - (self._lead(series - nearest)[1] < 0)

    def _power(self, base: Any, exponent: Any) -> Any:
        if type(base) is not arb_series or type(exponent) is not fmpq or exponent.q == 1:
            return super()._power(base, exponent)
        degree, direction = self._lead(base)
        if direction < 0:
            raise _NoDerivative
        if degree and exponent < 0:
            raise NoSeries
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
            raise _NoDerivative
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
