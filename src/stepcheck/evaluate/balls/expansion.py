"""The Taylor series of a term about a point, in ball arithmetic."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Self

from flint import arb_series, ctx, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls import operators
from stepcheck.evaluate.balls.elementary import divide, power
from stepcheck.evaluate.balls.instances import slots
from stepcheck.evaluate.balls.taylor import NoSeries, compose, constant_part, series_power
from stepcheck.evaluate.balls.values import Uncertain, Undefined, Unknown, ball, sign
from stepcheck.terms import Term, free_symbols, subterms

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

_HIGHEST_ORDER = 200


def order_of(evaluator: Evaluator, term: terms.Derivative) -> int:
    order = evaluator.finite_value(term.order)
    if type(order) is not fmpq or order.q != 1 or order < 0:
        raise Undefined
    if order > _HIGHEST_ORDER:
        raise Unknown("the order of a derivative is too high")
    return int(order.p)


@dataclass
class TaylorExpansion:
    """Parts that do not depend on the variable stay plain values, and so stay exact."""

    evaluator: Evaluator
    variable: str
    length: int = 0
    moving: Mapping[str, Any] = field(default_factory=dict)

    def to_length(self, length: int) -> Self:
        """This raises `ctx.cap`, which the caller puts back."""
        ctx.cap = max(ctx.cap, length + 1)
        identity = arb_series([ball(self.evaluator.values[self.variable]), 1], prec=length)
        return replace(self, length=length, moving={self.variable: identity})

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

    def _with(self, bound: Mapping[str, Any]) -> Self:
        return replace(self, moving={**self.moving, **bound})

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
                order = order_of(evaluator, term)
                series = self.to_length(self.length + order).of(body)
                for _ in range(order):
                    series = series.derivative() if type(series) is arb_series else fmpq(0)
                return series
            case terms.Integral(body, variable, None) if variable.name == self.variable:
                # `assertion_of` has made sure that the constant of integration drops out.
                return (self.of(body) + arb_series([], prec=self.length)).integral()
            case terms.Cases() if alone:
                return self.of(self._branch(term))
            case terms.Sum() | terms.Product() if not operators.is_expensive(term):
                if not any(s.name in self.moving for s in free_symbols(term.lower + term.upper)):
                    return self._repeated(term)
        raise NoSeries("a part of the term cannot be expanded")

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

    def _branch(self, term: terms.Cases) -> Term:
        for part in (part for condition in term.conditions for part in subterms(condition)):
            if isinstance(part, terms.Member) and type(self.of(part.element)) is arb_series:
                raise Uncertain
            if isinstance(part, terms.Relation):
                gap = self.of(part.left - part.right)
                if type(gap) is arb_series and sign(gap[0]) == 0:
                    raise Undefined
        return self.evaluator.branch(term)
