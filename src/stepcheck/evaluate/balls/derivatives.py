"""The value of a derivative, found without the rules of `stepcheck.differentiate`.

Taylor series in ball arithmetic serve wherever they can; finite differences do the rest.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from flint import arb, arb_series, ctx, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls import operators
from stepcheck.evaluate.balls.elementary import divide, finite, power
from stepcheck.evaluate.balls.instances import slots
from stepcheck.evaluate.balls.taylor import compose, constant_part, series_power
from stepcheck.evaluate.balls.values import (
    Unbounded,
    Uncertain,
    Undefined,
    Unknown,
    Value,
    ball,
    precision,
    sign,
)
from stepcheck.terms import Term, free_symbols, subterms

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

_HIGHEST_ORDER = 200
_HIGHEST_DIFFERENCE = 4


class _NoSeries(Exception):
    """A part of the term cannot be expanded."""


def derivative(evaluator: Evaluator, term: terms.Derivative) -> Value:
    order, name = _order(evaluator, term), term.variable.name
    if order == 0:
        return evaluator.value(term.body)
    outer_cap = ctx.cap
    try:
        series = _Expansion.about(evaluator, name, order + 1).of(term.body)
    except _NoSeries:
        return _differences(evaluator, term, order)
    except Unbounded:
        raise Undefined from None
    finally:
        ctx.cap = outer_cap
    return finite(series[order] * math.factorial(order)) if type(series) is arb_series else fmpq(0)


def _order(evaluator: Evaluator, term: terms.Derivative) -> int:
    order = evaluator.finite_value(term.order)
    if type(order) is not fmpq or order.q != 1 or order < 0:
        raise Undefined
    if order > _HIGHEST_ORDER:
        raise Unknown("the order of a derivative is too high")
    return int(order.p)


def _differences(evaluator: Evaluator, term: terms.Derivative, order: int) -> Value:
    """Central differences at two steps, whose distance is taken as the error."""
    if order > _HIGHEST_DIFFERENCE:
        raise Unknown("the order of a derivative is too high")
    name, bits = term.variable.name, evaluator.bits
    step_bits = bits // 2 + 4
    step = fmpq(1, 1 << step_bits)
    evaluator.bits = bits + order * step_bits
    try:
        with precision(evaluator.bits + 32):
            at = {
                offset: evaluator.value_with(
                    {name: evaluator.values[name] + offset * step}, term.body
                )
                for offset in {
                    0,
                    *range(-order, order + 1, 2),
                    *range(-2 * order, 2 * order + 1, 4),
                }
            }
    except Unbounded:
        raise Undefined from None
    finally:
        evaluator.bits = bits
    with precision(bits + order * step_bits + 32):
        weights = [((-1) ** k * math.comb(order, k), order - 2 * k) for k in range(order + 1)]
        fine, coarse = (
            ball(sum(weight * at[offset * stretch] for weight, offset in weights))
            / (2 * stretch * step) ** order
            for stretch in (1, 2)
        )
        # A symmetric kink cancels out of central differences, but not out of this.
        bend = ball(at[order] + at[-order] - 2 * at[0]) / step
    if abs(bend) * (1 << step_bits // 2) > 1 + abs(fine) + abs(at[0]):
        raise Undefined
    evaluator.estimated = True
    return finite(fine + arb(0, 4 * (fine - coarse).abs_upper()))


class _Expansion:
    """Parts that do not depend on the variable stay plain values, and so stay exact."""

    def __init__(self, evaluator: Evaluator, variable: str, length: int, moving: Mapping[str, Any]):
        self.evaluator, self.variable, self.length, self.moving = (
            evaluator,
            variable,
            length,
            moving,
        )

    @classmethod
    def about(cls, evaluator: Evaluator, variable: str, length: int) -> _Expansion:
        ctx.cap = max(ctx.cap, length + 1)
        identity = arb_series([ball(evaluator.values[variable]), 1], prec=length)
        return cls(evaluator, variable, length, {variable: identity})

    def of(self, term: Term) -> Any:
        match term:
            case terms.Symbol(name) if name in self.moving:
                return self.moving[name]
            case terms.Symbol() | terms.Number() | terms.Constant():
                return self.evaluator.value(term)
            case terms.Add(parts):
                return sum(map(self.of, parts[1:]), self.of(parts[0]))
            case terms.Negate(operand):
                return -self.of(operand)
            case terms.Multiply(factors):
                return math.prod(map(self.of, factors[1:]), start=self.of(factors[0]))
            case terms.Divide(top, bottom):
                return self.of(top) * self._power(self.of(bottom), fmpq(-1))
            case terms.Power(terms.Constant("e"), exponent):
                return self._call("exp", [self.of(exponent)])
            case terms.Power(base, exponent):
                return self._power(self.of(base), self.of(exponent))
            case terms.Call(name, arguments):
                return self._call(name, [self.of(argument) for argument in arguments])
            case terms.Apply(_, arguments):
                names = (slot.name for slot in slots(len(arguments)))
                bound = dict(zip(names, map(self.of, arguments), strict=True))
                return self._with(bound).of(self.evaluator.instances.partial(term))
        if not any(symbol.name in self.moving for symbol in free_symbols(term)):
            return self.evaluator.value(term)
        return self._operator(term)

    def _with(self, bound: Mapping[str, Any]) -> _Expansion:
        return _Expansion(self.evaluator, self.variable, self.length, {**self.moving, **bound})

    def _call(self, name: str, arguments: list[Any]) -> Any:
        value = self.evaluator.call(name, [constant_part(argument) for argument in arguments])
        if not any(type(argument) is arb_series for argument in arguments):
            return value
        return compose(name, arguments, value)

    def _power(self, base: Any, exponent: Any) -> Any:
        if type(base) is arb_series or type(exponent) is arb_series:
            return series_power(base, exponent)
        return divide(fmpq(1), base) if exponent == -1 else power(base, exponent)

    def _operator(self, term: Term) -> Any:
        evaluator, alone = self.evaluator, len(self.moving) == 1
        match term:
            case terms.Derivative(body, variable) if variable.name == self.variable and alone:
                order = _order(evaluator, term)
                series = _Expansion.about(evaluator, self.variable, self.length + order).of(body)
                for _ in range(order):
                    series = series.derivative() if type(series) is arb_series else fmpq(0)
                return series
            case terms.Integral(body, variable, None) if variable.name == self.variable:
                # `meaning` has made sure that the constant of integration drops out.
                return (self.of(body) + arb_series([], prec=self.length)).integral()
            case terms.Cases() if alone:
                self._keep_off_edges(term)
                return self.of(evaluator.branch(term))
            case terms.Sum() | terms.Product() if not operators.is_dear(term):
                if not any(s.name in self.moving for s in free_symbols(term.lower + term.upper)):
                    return self._repeated(term)
        raise _NoSeries

    def _repeated(self, term: terms.Sum | terms.Product) -> Any:
        evaluator, outer, name = self.evaluator, self.evaluator.values, term.variable.name
        inner = self._with({})
        inner.moving = {key: series for key, series in self.moving.items() if key != name}
        parts = []
        try:
            for index in operators.indices(evaluator, term):
                evaluator.values = {**outer, name: index}
                parts.append(inner.of(term.body))
        finally:
            evaluator.values = outer
        if isinstance(term, terms.Sum):
            return sum(parts, fmpq(0))
        return math.prod(parts, start=fmpq(1))

    def _keep_off_edges(self, term: terms.Cases) -> None:
        for part in (part for condition in term.conditions for part in subterms(condition)):
            if isinstance(part, terms.Member) and type(self.of(part.element)) is arb_series:
                raise Uncertain
            if isinstance(part, terms.Relation):
                gap = self.of(part.left - part.right)
                if type(gap) is arb_series and sign(gap[0]) == 0:
                    raise Undefined
