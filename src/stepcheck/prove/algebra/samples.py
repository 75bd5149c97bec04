"""Floating-point values at a few points that meet the facts.

They only steer: a search is dropped when the samples show that it cannot succeed. No sign is ever
taken from them.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from random import Random

from flint import arb

from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import Polynomial, monomials
from stepcheck.prove.algebra.signsets import NEGATIVE, POSITIVE, ZERO
from stepcheck.prove.algebra.values import Generator, Value

Column = list[float]

_BATCHES = (20, 120)
_KEPT = 20
_NOISE = 1e-7
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "exp": math.exp,
    "log": lambda x: math.log(abs(x)),
    "abs": abs,
    "floor": lambda x: (
        float(math.floor(x)) if abs(x - round(x)) > _NOISE or x == round(x) else math.nan
    ),
    "cos": math.cos,
    "sin": math.sin,
    "asin": math.asin,
    "atan": math.atan,
    "normal_cdf": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    "rgamma": lambda x: 0.0 if x <= 0 and x == round(x) else 1 / math.gamma(x),
}


class Samples:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.ring = facts.ring
        self._columns: dict[int, Column] = {}
        self._size = 0

    @cached_property
    def _random(self) -> Random:
        return Random(1)

    @cached_property
    def count(self) -> int:
        for self._size in _BATCHES:
            self._columns = {}
            for fact in sorted(self.facts.known(), key=lambda fact: fact.signs & ZERO):
                signs = self._signs(fact.polynomial)
                self._keep([at for at, sign in enumerate(signs) if sign & fact.signs])
            for value in self.facts.integers.inside:
                self._keep([at for at, x in enumerate(self.of_value(value)) if x % 1 == 0])
            if self._size >= 6:
                break
        self._keep(list(range(min(self._size, _KEPT))))
        return self._size

    def seen(self, polynomial: Polynomial) -> int:
        """The signs, zero aside, that the polynomial clearly takes."""
        found = 0
        for sign in self._signs(polynomial) if self.count else ():
            found |= sign
        return found & ~ZERO

    def seen_of_value(self, value: Value) -> int:
        if value.bottom.is_one():
            return self.seen(value.top)
        found = 0
        if self.count:
            for above, below in zip(self._signs(value.top), self._signs(value.bottom), strict=True):
                if above in (POSITIVE, NEGATIVE) and below in (POSITIVE, NEGATIVE):
                    found |= POSITIVE if above == below else NEGATIVE
        return found

    def point(self, atoms: list[Generator]) -> dict[int, arb] | None:
        if atoms and not self.count:
            return None
        return {atom.index: arb(self._column(atom)[0]) for atom in atoms}

    def _keep(self, places: list[int]) -> None:
        if len(places) < self._size:
            self._size = len(places)
            for index, column in self._columns.items():
                self._columns[index] = [column[at] for at in places]

    def _signs(self, polynomial: Polynomial) -> list[int]:
        """One sign a point: ZERO where the terms cancel to noise, and none on overflow."""
        signs = []
        for parts in self._terms(polynomial):
            total, noise = sum(parts), _NOISE * sum(map(abs, parts))
            sign = POSITIVE if total > noise else NEGATIVE if total < -noise else ZERO
            signs.append(sign if noise < math.inf else 0)
        return signs

    def _terms(self, polynomial: Polynomial) -> list[tuple[float, ...]]:
        self.ring.budget.spend(1 + len(polynomial) * self._size // 12)
        rows = [[0.0] * self._size]
        for monomial, number in monomials(polynomial):
            row = [float(number) if number.height_bits() < 1000 else math.nan] * self._size
            for index, power in monomial:
                column = self._column(self.ring.generators[index])
                if power > 1:
                    column = _mapped(partial(pow, exp=power), column)
                row = [one * other for one, other in zip(row, column, strict=True)]
            rows.append(row)
        return list(zip(*rows, strict=True))

    def of_value(self, value: Value) -> Column:
        top = [sum(parts) for parts in self._terms(value.top)]
        if value.bottom.is_one():
            return top
        bottom = map(sum, self._terms(value.bottom))
        return [
            above / below if below else math.nan for above, below in zip(top, bottom, strict=True)
        ]

    def _column(self, generator: Generator) -> Column:
        if generator.index not in self._columns:
            self._columns[generator.index] = self._compute(generator)
        return self._columns[generator.index]

    def _compute(self, generator: Generator) -> Column:
        kind, degree = generator.kind, generator.degree
        if kind == "atom":
            return self._atom(generator)
        if kind in ("pi", "cyclotomic"):
            return [math.pi if kind == "pi" else 2 * math.cos(math.pi / degree)] * self._size
        inner = self.of_value(generator.inputs[0])
        if kind == "root":
            return _mapped(lambda x: abs(x) ** (1 / degree), inner)
        if kind == "power":
            return _mapped(lambda x: x**degree, inner)
        return _mapped(_FUNCTIONS.get(kind) or (lambda x: float(getattr(arb(x), kind)())), inner)

    def _atom(self, generator: Generator) -> Column:
        if rule := self.ring.rules.get(generator.index):
            degree, column = rule[0], self.of_value(rule[1])
            if degree == 1:
                return column
            return _mapped(lambda x: self._random.choice((1, -1)) * math.pow(x, 1 / degree), column)
        low, high = (
            float(max(-1e9, min(1e9, end))) for end in self.facts.ranges.of_generator(generator)
        )
        column = [self._draw(low, high) for _ in range(self._size)]
        if self.facts.integers.generators >> generator.index & 1:
            return [float(round(x * 2 if low <= x * 2 <= high else x)) for x in column]
        return column

    def _draw(self, low: float, high: float) -> float:
        size = math.exp(self._random.uniform(-2, 1.8))
        if high - low < 100:
            return self._random.uniform(low, high)
        if low > -1e9:
            return low + size if low > -10 or self._random.random() < 0.3 else min(high, size - 1)
        return high - size if high < 1e9 else self._random.choice((size, -size))


def _mapped(function: Callable[[float], float], column: Column) -> Column:
    result = []
    for number in column:
        try:
            result.append(function(number))
        except (ArithmeticError, ValueError):
            result.append(math.nan)
    return result
