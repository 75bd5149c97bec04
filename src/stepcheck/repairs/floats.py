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
from stepcheck.repairs import operators, vectorised
from stepcheck.repairs.schemes import NAN, Values
from stepcheck.terms import Symbol, Term, subterms

HOLE = Symbol("?")
_Operator = terms.Binder | terms.Derivative
_CONSTANTS = {"pi": np.float64(math.pi), "e": np.float64(math.e), "infinity": np.float64("inf")}
_DEEPEST_OPERATORS = 3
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
        self.hole: Values = NAN
        self.work = 0.0
        self.lasting: dict[int, Term] = {}  # holding the nodes keeps their ids their own
        self.outer_variables: set[Symbol] = set()  # of integrals with an operator inside
        self.top = Scope(self, {}, 3)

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


class Scope:
    """The points, times the abscissae of each operator that has been entered."""

    def __init__(self, floats: Floats, bound: dict[str, Values], dimensions: int) -> None:
        self.floats = floats
        self.bound = bound
        self.dimensions = dimensions
        self.size = max((values.size for values in bound.values()), default=1)
        self.weight = 1 + self.size * floats.count / 1500
        self.known: dict[int, Values] = {}
        self.inner: dict[tuple[Any, ...], Scope] = {}

    def value(self, term: Term) -> Values:
        key = id(term)
        found = self.known.get(key)
        if found is None:
            self.floats.work += self.weight
            found = _READINGS.get(type(term), Scope.unknown)(self, term)
            if key in self.floats.lasting:
                self.known[key] = found
        return found

    def unknown(self, _: Term) -> Values:
        return NAN

    def number(self, term: terms.Number) -> Values:
        try:
            return np.float64(term.value.numerator / term.value.denominator)
        except OverflowError:
            return NAN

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
        result = NAN if term.otherwise is None else self.value(term.otherwise)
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
            return at * NAN
        key = (type(term), term.variable.name, len(at), variant, *map(id, ends))
        scope = self.inner.get(key)
        if scope is None:
            scope = Scope(self.floats, {**self.bound, term.variable.name: at}, self.dimensions + 1)
            if all(id(end) in self.floats.lasting for end in ends):
                self.inner[key] = scope
        values = scope.value(term.body)
        varies = values.ndim == at.ndim and len(values) == len(at)
        return values if varies else values + np.zeros(at.shape)


_READINGS: Mapping[type, Callable[[Scope, Any], Values]] = {
    terms.Number: Scope.number,
    terms.Symbol: Scope.symbol,
    terms.Constant: lambda _, term: _CONSTANTS[term.name],
    terms.Add: Scope.add,
    terms.Negate: lambda scope, term: -scope.value(term.operand),
    terms.Multiply: Scope.multiply,
    terms.Divide: Scope.divide,
    terms.Power: lambda scope, term: scope.value(term.base) ** scope.value(term.exponent),
    terms.Call: Scope.call,
    terms.Apply: Scope.apply,
    terms.Indexed: Scope.indexed,
    terms.Derivative: operators.derivative,
    terms.Integral: operators.integral,
    terms.Sum: operators.sum_or_product,
    terms.Product: operators.sum_or_product,
    terms.Limit: operators.limit,
    terms.Evaluated: operators.evaluated,
    terms.Cases: Scope.cases,
    terms.Relation: Scope.relation,
    terms.Member: Scope.member,
    terms.Logic: Scope.logic,
}
