"""The admissible region, cut into pieces on which the equations among the assumptions are solved.

On a chart the remaining symbols vary freely, subject only to conditions that leave them room.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeGuard

from flint import fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.truth import holds_with_sign
from stepcheck.evaluate.balls.values import NoValue, Value, midpoint, precision
from stepcheck.evaluate.points.solving import HIDDEN_MARK, solutions
from stepcheck.terms import (
    ZERO,
    Logic,
    Member,
    Relation,
    Symbol,
    Term,
    compare,
    conjuncts,
    free_symbols,
    map_children,
    substitute,
    subterms,
)

_MOST_CHARTS = 12
_TRUE, _FALSE = compare(0, "=", 0), compare(0, "!=", 0)


@dataclass
class Range:
    """What the simplest conditions say of one symbol. Irrational ends are rounded."""

    integer: bool = False
    low: Value | None = None
    high: Value | None = None

    def narrow(self, operator: str, bound: Value) -> None:
        if operator[0] == ">":
            if self.integer:
                bound = fmpq(bound.floor() + 1 if operator == ">" else bound.ceil())
            self.low = bound if self.low is None else max(self.low, bound)
        else:
            if self.integer:
                bound = fmpq(bound.ceil() - 1 if operator == "<" else bound.floor())
            self.high = bound if self.high is None else min(self.high, bound)

    def place(self, value: Value) -> Value:
        """The value itself if it is within range, and otherwise a counterpart that is."""
        low, high = self.low, self.high
        if self.integer and value.q != 1:
            value = fmpq((2 * value).ceil() if value > 0 else (2 * value).floor())
        if (low is None or value >= low) and (high is None or value <= high):
            return value
        size = abs(value)
        if low is None or high is None:
            return high - size if low is None else low + size
        if self.integer:
            return low + size.p % max(1, (high - low).p + 1)
        share = size - size.floor() if size.q != 1 else size / (size + 1)
        return low + (high - low) * (share if value >= 0 else 1 - share)


@dataclass(frozen=True, eq=False)
class Chart:
    """The `definitions` have been put into the statement and the conditions."""

    statement: Term
    conditions: tuple[Term, ...]
    definitions: Mapping[Symbol, Term]

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        return free_symbols(self.statement).union(*map(free_symbols, self.conditions))

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted(symbol.name for symbol in self.symbols))

    @cached_property
    def ranges(self) -> dict[str, Range]:
        integers = {symbol.name for symbol in _integers(self.conditions)}
        ranges = {name: Range(name in integers) for name in self.names}
        for condition in self.conditions:
            for symbol, operator, bound in _bounds(condition):
                ranges[symbol.name].narrow(operator, bound)
        return ranges

    @property
    def is_solved(self) -> bool:
        """Whether every equation among the assumptions has been solved."""
        return not any(_is_thin(part) and free_symbols(part) for part in self.conditions)

    def tied(self, relation: Relation) -> Iterator[Chart]:
        """The parts on which the relation's sides are equal, which balls alone could never show."""
        equation = compare(relation.left, "=", relation.right)
        sides = {relation.left, relation.right}
        level = terms.rational_value(relation.right)
        is_whole = level is not None and level.denominator == 1
        steps = [terms.call(name, relation.left) for name in ("floor", "ceil") if is_whole]

        def settle(node: Term) -> Term:
            if isinstance(node, Relation) and {node.left, node.right} == sides:
                return _TRUE if holds_with_sign(node.operator, 0) else _FALSE
            if node == terms.call("sign", relation.left) and relation.right == ZERO:
                return ZERO
            if node in steps:
                return relation.right
            binds = isinstance(node, terms.Binder | terms.Derivative)
            return node if binds else map_children(node, settle)

        conditions = (equation, *map(settle, self.conditions))
        return _solve(Chart(settle(self.statement), conditions, self.definitions), must=True)

    def under_hypotheses(self) -> Iterator[Chart]:
        """The parts on which one side of an implication or equivalence is true, however thin."""
        statement = self.statement
        if isinstance(statement, Logic) and statement.connective in ("implies", "iff"):
            first, second = statement.operands
            cases = [(first, (_TRUE, second)), (second, (first, _TRUE))]
            for hypothesis, operands in cases[: 1 + (statement.connective == "iff")]:
                conditions = (*conjuncts(hypothesis), *self.conditions)
                settled = Logic(statement.connective, operands)
                pieces = _solve(Chart(settled, conditions, self.definitions))
                yield from itertools.islice(pieces, _MOST_CHARTS)


def charts(statement: Term, assumptions: Sequence[Term]) -> list[Chart]:
    return list(itertools.islice(_solve(Chart(statement, tuple(assumptions), {})), _MOST_CHARTS))


def _is_thin(condition: Term) -> bool:
    if isinstance(condition, Logic):
        return condition.connective in ("and", "or") and any(map(_is_thin, condition.operands))
    return isinstance(condition, Relation) and condition.operator == "="


def _is_whole(condition: Term) -> TypeGuard[Member]:
    return isinstance(condition, Member) and condition.domain == "integers"


def _integers(conditions: Sequence[Term]) -> set[Symbol]:
    return {c.element for c in conditions if _is_whole(c) and isinstance(c.element, Symbol)}


def _solve(chart: Chart, *, must: bool = False) -> Iterator[Chart]:
    """With `must`, nothing comes of a chart whose first condition cannot be solved."""
    integers = _integers(chart.conditions)
    for at, condition in enumerate(chart.conditions):
        others = (*chart.conditions[:at], *chart.conditions[at + 1 :])
        pieces: list[Chart] = []
        if isinstance(condition, Relation) and condition.operator == "=":
            pieces = list(_on_equation(chart, condition, others, integers))
        elif isinstance(condition, Logic) and _is_thin(condition):
            options = condition.operands if condition.connective == "or" else (condition,)
            pieces = [
                Chart(chart.statement, (*conjuncts(option), *others), chart.definitions)
                for option in options
            ]
        elif _is_whole(condition) and free_symbols(condition) - integers:
            count = Symbol(f"{HIDDEN_MARK}{len(chart.definitions)}n")
            equation = compare(condition.element, "=", count)
            others = (Member(count, "integers"), *others)
            pieces = list(_on_equation(chart, equation, others, {count}, keep=count))
        if pieces:
            # One from each in turn, so that a limit on their number leaves no piece out.
            rounds = itertools.zip_longest(*map(_solve, pieces))
            yield from (piece for each in rounds for piece in each if piece)
            return
        if must:
            return
    yield chart


def _on_equation(
    chart: Chart,
    equation: Relation,
    others: Sequence[Term],
    integers: set[Symbol],
    keep: Symbol | None = None,
) -> Iterator[Chart]:
    symbols = sorted(free_symbols(equation) - {keep}, key=lambda s: (s in integers, s.name))
    for name, body in ((equation.left, equation.right), (equation.right, equation.left)):
        is_definition = name in symbols and name not in free_symbols(body)
        if is_definition and (name not in integers or symbols[0] in integers):
            symbols = [symbol for symbol in symbols if symbol == name]
            break
    # Solving xy = 0 for x alone would lose the line y = 0.
    solved = ((symbol, solutions(equation.left, equation.right, symbol)) for symbol in symbols)
    for symbol, found in itertools.islice((pair for pair in solved if pair[1]), 2):
        for value, needs in found:
            change = {} if value == symbol else {symbol: value}
            defined = Member(equation.left - equation.right, "reals")
            conditions = (*needs, *(substitute(part, change) for part in (*others, defined)))
            definitions = {old: substitute(term, change) for old, term in chart.definitions.items()}
            yield Chart(substitute(chart.statement, change), conditions, definitions | change)


def _bounds(condition: Term) -> Iterator[tuple[Symbol, str, Value]]:
    if not isinstance(condition, Relation) or condition.operator[0] not in "<>":
        return
    operator: str = condition.operator
    mirrored = operator.translate({ord("<"): ">", ord(">"): "<"})
    sides = (condition.left, operator, condition.right), (condition.right, mirrored, condition.left)
    for subject, relation, limit in sides:
        is_size = isinstance(subject, terms.Call) and subject.name == "abs" and relation[0] == "<"
        symbol = subject.arguments[0] if isinstance(subject, terms.Call) and is_size else subject
        if isinstance(symbol, Symbol) and (bound := _constant(limit)) is not None:
            yield symbol, relation, bound
            if is_size:
                yield symbol, relation.replace("<", ">"), -bound


def _constant(term: Term) -> Value | None:
    if type(term) is terms.Number:
        return fmpq(*term.value.as_integer_ratio())
    if any(isinstance(part, Symbol | terms.Apply) for part in subterms(term)):
        return None
    try:
        with precision(256):
            return midpoint(Evaluator({}).value(term))
    except NoValue:
        return None
