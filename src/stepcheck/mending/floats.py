"""Rough values of a tree at several points at once, in microseconds a node.

Nothing here is certain: it only chooses what is worth the judge's time. An undefined value is nan.
"""

import math
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from stepcheck import terms
from stepcheck.mending import schemes, vectorised
from stepcheck.mending.schemes import Values
from stepcheck.terms import Symbol, Term, subterms

HOLE = Symbol("?")
_Operator = terms.Binder | terms.Derivative
_NAN = np.float64("nan")
_CONSTANTS = {"pi": np.float64(math.pi), "e": np.float64(math.e), "infinity": np.float64("inf")}
_DEEPEST_OPERATORS = 3
_LONGEST_SUM = 2100
_LARGEST_ARRAY = 400_000
_COMPARE: Mapping[str, Callable[[Values, Values, Values], Values]] = {
    "=": lambda left, right, tied: tied,
    "!=": lambda left, right, tied: ~tied,
    "<": lambda left, right, tied: (left < right) & ~tied,
    "<=": lambda left, right, tied: (left < right) | tied,
    ">": lambda left, right, tied: (left > right) & ~tied,
    ">=": lambda left, right, tied: (left > right) | tied,
}


class Floats:
    """The points, with the values of lasting nodes there and a count of the work done."""

    def __init__(self, columns: Mapping[str, list[float]], count: int) -> None:
        self.count = count
        self.columns = {name: np.array(column)[:, None] for name, column in columns.items()}
        self.hole: Values = _NAN
        self.work = 0.0
        self.lasting: dict[int, Term] = {}  # holding the nodes keeps their ids their own
        self.outer_variables: set[Symbol] = set()  # of integrals with an operator inside
        self.top = _Scope(self, {}, 3)

    def keep(self, trees: Iterable[Term]) -> None:
        """Remember the values of these trees' nodes, which many candidates will share."""
        self.lasting.update((id(node), node) for tree in trees for node in subterms(tree))
        self.outer_variables = {
            node.variable
            for node in self.lasting.values()
            if isinstance(node, terms.Integral)
            and any(isinstance(part, terms.Binder) for part in subterms(node.body))
        }

    def value(self, term: Term) -> Values:
        return self.top.value(term)

    def row(self, term: Term) -> Values:
        """The fine estimate at each point."""
        return np.broadcast_to(self.value(term), (1, self.count, 2))[0, :, 0]

    def column(self, name: str) -> Values:
        """A symbol that the points do not mention gets generic values of its own."""
        if name not in self.columns:
            generic = [0.3 + _seeded(name, index) for index in range(self.count)]
            self.columns[name] = np.array(generic)[:, None]
        return self.columns[name]


def _seeded(name: str, index: int) -> float:
    return math.sin(zlib.crc32(f"{name} {index}".encode())) * 1e4 % 1


def _oscillates(term: terms.Integral) -> bool:
    waves = (
        p for p in subterms(term.body) if isinstance(p, terms.Call) and p.name in ("sin", "cos")
    )
    return any(term.variable in terms.free_symbols(wave) for wave in waves)


class _Scope:
    """The points, times the abscissae of each operator that has been entered."""

    def __init__(self, floats: Floats, bound: dict[str, Values], dimensions: int) -> None:
        self.floats = floats
        self.bound = bound
        self.dimensions = dimensions
        self.size = max((values.size for values in bound.values()), default=1)
        self.weight = 1 + self.size * floats.count / 1500
        self.known: dict[int, Values] = {}
        self.inner: dict[tuple[Any, ...], _Scope] = {}

    def value(self, term: Term) -> Values:
        key = id(term)
        found = self.known.get(key)
        if found is None:
            self.floats.work += self.weight
            found = _READINGS.get(type(term), _Scope.unknown)(self, term)
            if key in self.floats.lasting:
                self.known[key] = found
        return found

    def unknown(self, _: Term) -> Values:
        return _NAN

    def number(self, term: terms.Number) -> Values:
        try:
            return np.float64(term.value.numerator / term.value.denominator)
        except OverflowError:
            return _NAN

    def symbol(self, term: Symbol) -> Values:
        if term.name in self.bound:
            return self.bound[term.name]
        return self.floats.hole if term.name == HOLE.name else self.floats.column(term.name)

    def add(self, term: terms.Add) -> Values:
        return reduce(np.add, map(self.value, term.terms))

    def multiply(self, term: terms.Multiply) -> Values:
        return reduce(np.multiply, map(self.value, term.factors))

    def divide(self, term: terms.Divide) -> Values:
        denominator = self.value(term.denominator)
        if denominator.ndim == 0 and denominator:
            return self.value(term.numerator) / denominator
        # The last factor is 1, or 0 to turn the infinity from a division by zero into nan.
        return self.value(term.numerator) / denominator * (denominator != 0)

    def call(self, term: terms.Call) -> Values:
        result = vectorised.apply(term.name, [self.value(part) for part in term.arguments])
        self.floats.work += result.size * vectorised.work_for_one_value(term.name)
        return result

    def apply(self, term: terms.Apply) -> Values:
        """An unknown function is a constant plus two waves, whose derivatives are at hand."""
        total = np.float64(0.0 if any(term.orders) else 2.5)
        for wave in (0, 100):
            rates = [0.4 + _seeded(term.name, wave + at + 1) for at in range(len(term.arguments))]
            phase = 6 * _seeded(term.name, wave) + sum(term.orders) * math.pi / 2
            for rate, argument in zip(rates, term.arguments, strict=True):
                phase = phase + rate * self.value(argument)
            total = total + math.prod(map(pow, rates, term.orders)) * np.sin(phase)
        return total

    def indexed(self, term: terms.Indexed) -> Values:
        result = self.apply(terms.Apply(term.name, term.indices, (0,) * len(term.indices)))
        if len(term.indices) == 1:
            index, stem = self.value(term.indices[0]), term.name + "_{"
            for name, column in self.floats.columns.items():
                if name.startswith(stem) and name[len(stem) : -1].isdecimal():
                    result = np.where(index == int(name[len(stem) : -1]), column, result)
        return result

    def cases(self, term: terms.Cases) -> Values:
        result = _NAN if term.otherwise is None else self.value(term.otherwise)
        for value, condition in zip(term.values[::-1], term.conditions[::-1], strict=True):
            result = np.where(self.value(condition) == 1, self.value(value), result)
        return result

    def relation(self, term: terms.Relation) -> Values:
        """A statement is 1 where it holds and 0 where it fails."""
        left, right = self.value(term.left), self.value(term.right)
        tied = abs(left - right) <= 1e-11 * np.minimum(abs(left), abs(right))
        holds = _COMPARE[term.operator](left, right, tied)
        return np.where(np.isnan(left - right), np.nan, holds)

    def member(self, term: terms.Member) -> Values:
        element = self.value(term.element)
        inside = (abs(element - np.rint(element)) < 1e-11) | (term.domain == "reals")
        return inside + 0 * element

    def logic(self, term: terms.Logic) -> Values:
        parts = [self.value(operand) for operand in term.operands]
        if term.connective in ("and", "or"):
            return reduce(np.minimum if term.connective == "and" else np.maximum, parts)
        if term.connective == "not":
            return 1 - parts[0]
        if term.connective == "iff":
            return 1 - abs(parts[0] - parts[1])
        return np.maximum(1 - parts[0], parts[1])

    def under(self, term: _Operator, at: Values, *ends: Term, variant: int | str = "") -> Values:
        """The body along a new first axis, at abscissae that `ends` and `variant` determine."""
        self.floats.work += 15 * self.weight
        if self.dimensions >= 3 + _DEEPEST_OPERATORS or self.size * len(at) > _LARGEST_ARRAY:
            return at * _NAN
        key = (type(term), term.variable.name, len(at), variant, *map(id, ends))
        scope = self.inner.get(key)
        if scope is None:
            scope = _Scope(self.floats, {**self.bound, term.variable.name: at}, self.dimensions + 1)
            if all(id(end) in self.floats.lasting for end in ends):
                self.inner[key] = scope
        values = scope.value(term.body)
        return values if values.ndim == at.ndim else values + np.zeros(at.shape)

    def integral(self, term: terms.Integral) -> Values:
        if term.lower is None or term.upper is None:
            # Any antiderivative will do, since the judge compares slopes.
            lower, upper = self.floats.column(term.variable.name), self.symbol(term.variable)
            ends: tuple[Term, ...] = ()
        else:
            lower, upper = self.value(term.lower), self.value(term.upper)
            ends = term.lower, term.upper
        nested = self.size > 20 or term.variable in self.floats.outer_variables
        rule = schemes.quadrature(lower, upper, self.dimensions, 8 if nested or not ends else 32)
        result = schemes.integrate(rule, self.under(term, rule.abscissae, *ends))
        if nested or not np.isposinf(upper).all() or not _oscillates(term):
            return result
        if (abs(np.diff(result)) < 1e-6 * abs(result[..., :1])).all():
            return result
        return self._oscillating(term, lower)

    def _oscillating(self, term: terms.Integral, lower: Values) -> Values:
        assert term.lower is not None
        if np.isinf(lower).all():
            mirrored = terms.substitute(term.body, {term.variable: -term.variable})
            whole = terms.Integral(term.body + mirrored, term.variable, terms.ZERO, terms.INFINITY)
            return self.integral(whole)
        head = self.integral(terms.Integral(term.body, term.variable, term.lower, term.lower + 1))
        abscissae, weights = schemes.windows()
        at = lower + schemes.along_new_axis(abscissae, self.dimensions)
        self.floats.work += 100
        tails = np.einsum("ij,j...->i...", weights, self.under(term, at, term.lower))
        return head + schemes.extrapolate(tails)

    def sum_or_product(self, term: terms.Sum | terms.Product) -> Values:
        lower, upper = self.value(term.lower), self.value(term.upper)
        operation, neutral = (np.add, 0.0) if isinstance(term, terms.Sum) else (np.multiply, 1.0)
        if np.isinf(lower).all():
            return self._from_minus_infinity(term)
        lower = np.where(lower == np.rint(lower), lower, np.nan)
        if np.isposinf(upper).all():
            ladder = schemes.LADDER[: -4 if self.size > 20 else None]
            at = lower + schemes.along_new_axis(np.arange(float(ladder[-1])), self.dimensions)
            values = schemes.without_dropouts(self.under(term, at, term.lower, term.upper), 40)
            running = operation.accumulate(values, axis=0)
            self.floats.work += 60
            return schemes.extrapolate(running[ladder - 1])
        length = np.where((upper == np.rint(upper)) & (upper - lower < _LONGEST_SUM), upper, np.nan)
        length = length - lower + 1
        longest = np.max(length, where=length > 0, initial=1.0)
        steps = schemes.along_new_axis(np.arange(longest), self.dimensions)
        values = self.under(term, lower + steps, term.lower, term.upper)
        return operation.reduce(np.where(steps < length, values, neutral), axis=0) + 0 * length

    def _from_minus_infinity(self, term: terms.Sum | terms.Product) -> Values:
        if np.isposinf(self.value(term.lower)).any():
            return _NAN
        mirrored = terms.substitute(term.body, {term.variable: -term.variable})
        if not np.isposinf(self.value(term.upper)).all():
            return self.value(type(term)(mirrored, term.variable, -term.upper, terms.INFINITY))
        below = type(term)(mirrored, term.variable, terms.ONE, terms.INFINITY)
        above = type(term)(term.body, term.variable, terms.ZERO, terms.INFINITY)
        return self.value(below + above if isinstance(term, terms.Sum) else below * above)

    def limit(self, term: terms.Limit) -> Values:
        if term.side == "both" and not np.isinf(self.value(term.target)).all():
            above, below = (
                self.limit(terms.Limit(term.body, term.variable, term.target, side))
                for side in ("+", "-")
            )
            above, below = (
                np.where(np.isnan(a), b, a) for a, b in ((above, below), (below, above))
            )
            spread = abs(np.diff(above)) + abs(np.diff(below))
            apart = abs(above - below)[..., :1] > 1e-6 + 10 * spread
            return np.where(apart, np.nan, above)
        target = self.value(term.target)
        ladder = schemes.along_new_axis(2.0 ** np.arange(2, 16), self.dimensions)
        near = target + (1 if term.side == "+" else -1) / ladder
        at = np.where(np.isinf(target), np.sign(target) * ladder, near)
        self.floats.work += 60
        values = self.under(term, at, term.target, variant=term.side)
        return schemes.extrapolate(schemes.without_dropouts(values, 5))

    def evaluated(self, term: terms.Evaluated) -> Values:
        upper = self._at_end(term, term.upper)
        return upper if term.lower is None else upper - self._at_end(term, term.lower)

    def _at_end(self, term: terms.Evaluated, end: Term) -> Values:
        at = self.value(end) + np.zeros((1,) * (self.dimensions + 1))
        if np.isfinite(value := self.under(term, at, end)[0]).any() and np.isfinite(at).all():
            return value
        return self.limit(terms.Limit(term.body, term.variable, end))

    def derivative(self, term: terms.Derivative) -> Values:
        if isinstance(term.order, terms.Number):
            return self._derivative(term, int(term.order.value))
        orders, result = self.value(term.order), _NAN
        for order in range(schemes.HIGHEST_ORDER + 1):
            if (orders == order).any():
                result = np.where(orders == order, self._derivative(term, order), result)
        return result

    def _derivative(self, term: terms.Derivative, order: int) -> Values:
        if not 0 < order <= schemes.HIGHEST_ORDER:
            return _NAN if order else self.value(term.body)
        at, spacing = schemes.stencil(self.symbol(term.variable), order, self.dimensions)
        return schemes.derivative(self.under(term, at, variant=order), order, spacing)


_READINGS: Mapping[type, Callable[[_Scope, Any], Values]] = {
    terms.Number: _Scope.number,
    terms.Symbol: _Scope.symbol,
    terms.Constant: lambda _, term: _CONSTANTS[term.name],
    terms.Add: _Scope.add,
    terms.Negate: lambda scope, term: -scope.value(term.operand),
    terms.Multiply: _Scope.multiply,
    terms.Divide: _Scope.divide,
    terms.Power: lambda scope, term: scope.value(term.base) ** scope.value(term.exponent),
    terms.Call: _Scope.call,
    terms.Apply: _Scope.apply,
    terms.Indexed: _Scope.indexed,
    terms.Derivative: _Scope.derivative,
    terms.Integral: _Scope.integral,
    terms.Sum: _Scope.sum_or_product,
    terms.Product: _Scope.sum_or_product,
    terms.Limit: _Scope.limit,
    terms.Evaluated: _Scope.evaluated,
    terms.Cases: _Scope.cases,
    terms.Relation: _Scope.relation,
    terms.Member: _Scope.member,
    terms.Logic: _Scope.logic,
}
