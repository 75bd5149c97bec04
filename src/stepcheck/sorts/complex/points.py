"""The points at which a claim is tried. They are seeded, and mostly have exact binary values.

Generic points catch a slip. The others look for a claim that fails in a region or on a line: small
integers, the axes, the numbers that the claim itself mentions, and each side of each cut.
"""

import cmath
import itertools
import math
import random
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from flint import acb

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.sorts.complex.balls import Point
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear
from stepcheck.sorts.complex.charts import COUNT_MARK, Chart
from stepcheck.sorts.complex.formulas import UNIT, conjugate, number, whole
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import PI, ZERO, Symbol, Term, as_term, free_symbols, subterms

_HALF, _NEAR = Fraction(1, 2), Fraction(1, 64)
_STEPS = (0, _NEAR, -_NEAR, _NEAR**2, -(_NEAR**2))
_INTEGERS = [*map(as_term, (1, 2, 0, -1, 3, -2, 4, 5, 6, -3, 7, 8, -4, 9, 12, -5, 15, 24))]
_REALS = [number(Fraction(x)) for x in (1, 2, -1, 0, 0.5, -2, 3, -0.5, 4, 5, -3, 0.25, 10, -5)]
_COMPLEX = [
    number(*parts)
    for parts in (
        *((1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (2, 0), (-1, 1), (-1, -1), (1, -1), (0, 2)),
        *((0, 0), (-2, 0), (0, -2), (_HALF, 0), (0, _HALF), (-_HALF, 0), (0, -_HALF), (1, 2)),
        *((_HALF, _HALF), (-_HALF, _HALF), (-_HALF, -_HALF), (0, 4), (0, -4), (-4, 0), (4, 0)),
    )
]
_ANGLES = (PI, -PI, PI / 2, -PI / 2, 2 * PI)
_SIZES = (Fraction(1, 1024), Fraction(1, 16), 8, 20, 64, 1024)
_MEASURES = (lambda z: z.real, lambda z: z.imag, cmath.phase)
_MOST_THRESHOLDS = 6
_DRAWS = 40  # for one letter, to meet the assumptions that speak of it alone


class ComplexPoints:
    """`admits` tests some of the assumptions at a point that may lack the other letters."""

    def __init__(
        self, problem: ComplexProblem, chart: Chart, admits: Callable[[Point, Sequence[Term]], bool]
    ) -> None:
        self.problem, self.chart, self.admits = problem, chart, admits
        new = frozenset[Symbol]().union(*map(free_symbols, chart.values()))
        self.letters = sorted({*problem.letters, *new} - {*chart}, key=lambda each: each.name)
        self.random = random.Random(len(self.letters))
        self.own_facts = {
            letter: [fact for fact in problem.facts if free_symbols(fact) == {letter}]
            for letter in self.letters
        }

    def is_integer(self, letter: Symbol) -> bool:
        return letter in self.problem.integers or letter.name.startswith(COUNT_MARK)

    def is_complex(self, letter: Symbol) -> bool:
        return self.problem.is_complex(letter)

    @cached_property
    def small(self) -> dict[Symbol, list[Term]]:
        """The values that are easiest to check by hand, simplest first."""
        pools = {
            each: _INTEGERS
            if self.is_integer(each)
            else _COMPLEX
            if self.is_complex(each)
            else _REALS
            for each in self.letters
        }
        pools |= {each: [ZERO, *_INTEGERS] for each in pools if each.name.startswith(COUNT_MARK)}
        return {each: self._admitted(each, pool) for each, pool in pools.items()}

    @cached_property
    def special(self) -> dict[Symbol, list[Term]]:
        return {each: self._admitted(each, [*self._special(each)]) for each in self.letters}

    def rounded(self, letter: Symbol, value: Term) -> list[Term]:
        """Short decimals near a real value."""
        exact = terms.rational_value(value)
        if exact is None or self.is_integer(letter):
            return []
        ways = itertools.product((10, 100, 1000), (math.floor, math.ceil))
        return [as_term(Fraction(way(exact * scale), scale)) for scale, way in ways]

    def generic(self, spread: int = 1) -> Iterator[Point]:
        """Of about `2**spread` in size at most. The first ones go through the quadrants."""
        for count in itertools.count():
            values = {
                each: self._drawn(each, spread, count, at) for at, each in enumerate(self.letters)
            }
            yield {**self.chart, **values}

    def simple(self) -> Iterator[Point]:
        pools = [self.small[each] or self.special[each] for each in self.letters]
        if len(pools) <= 2:
            combinations: Iterator[Sequence[Term]] = itertools.product(*(p[:12] for p in pools))
        else:
            combinations = (
                [self.random.choice(p[:12]) for p in pools] for _ in range(150 * all(pools))
            )
        return ({**self.chart, **dict(zip(self.letters, c, strict=True))} for c in combinations)

    def around(self, base: Point) -> Iterator[Point]:
        """One letter at a time takes each special value, and then the value of another letter."""
        moves = [
            [(each, v) for v in (*self.small[each], *self.special[each])] for each in self.letters
        ]
        for move in itertools.chain.from_iterable(itertools.zip_longest(*moves)):
            if move:
                yield {**base, move[0]: move[1]}
        for one, other in itertools.islice(itertools.permutations(self.letters, 2), 30):
            kinds = [(not self.is_integer(x)) + self.is_complex(x) for x in (one, other)]
            if kinds[0] >= kinds[1]:
                twins = base[other], -base[other], 2 * base[other], conjugate(base[other])
                yield from ({**base, one: v} for v in twins[: 3 + self.is_complex(other)])

    def corners(self, value: Callable[[Point, Term], acb]) -> Iterator[Point]:
        """All letters at once near the ends of their ranges, where an angle is the largest."""
        pools = []
        for letter in self.letters:
            known = {each: complex(value({}, each)) for each in self.special[letter] or [ZERO]}
            measures = _MEASURES if self.is_complex(letter) else _MEASURES[:1]
            ends = (sorted(known, key=lambda each, m=m: m(known[each])) for m in measures)  # type: ignore[misc]
            pools.append([each for order in ends for each in (order[0], order[-1])])
        for _ in itertools.count():
            values = map(self.random.choice, pools)
            yield {**self.chart, **dict(zip(self.letters, values, strict=True))}

    def at_cuts(self, base: Point, value: Callable[[Point, Term], acb]) -> Iterator[Point]:
        """One secant step brings an argument onto its cut, or beside it, if it is linear."""
        for argument, targets in cuts_in(self.problem.statement):
            for letter in (each for each in self.letters if each in free_symbols(argument)):
                with suppress(NoComplexValue, Unclear):
                    first, second = (value({**base, letter: as_term(x)}, argument) for x in (1, 2))
                    for target in () if self.is_integer(letter) else targets:
                        miss, slope = target - first, second - first
                        steps = [miss / slope]
                        if not self.is_complex(letter):
                            steps = [acb(miss.real / slope.real), acb(miss.imag / slope.imag)]
                        exact = (_rounded(1 + step) for step in steps if abs(step) < 10**9)
                        yield from ({**base, letter: each} for each in exact)

    def _admitted(self, letter: Symbol, values: Sequence[Term]) -> list[Term]:
        facts = self.own_facts[letter]
        return [each for each in values if not facts or self.admits({letter: each}, facts)]

    def _special(self, letter: Symbol) -> Iterator[Term]:
        edges = sorted({edge for size in self.thresholds for edge in (size, -size)})
        if self.is_integer(letter):
            near = {int(edge) + step for edge in edges for step in (-1, 0, 1, 2)}
            near |= set() if terms.operators(self.problem.statement) else {-60, 60, 250}
            yield from (as_term(each) for each in sorted(near) if as_term(each) not in _INTEGERS)
            return
        sizes = [*(edge + step for edge in edges for step in _STEPS)]
        sizes += ((one + other) / 2 for one, other in itertools.pairwise(edges))
        sizes += (sign * Fraction(size) for size in _SIZES for sign in (1, -1))
        sizes += (2 * edges[0], 2 * edges[-1])
        yield from (*map(as_term, dict.fromkeys(sizes)), *_ANGLES)
        if self.is_complex(letter):
            yield from (UNIT * PI, -(UNIT * PI), 2 * PI * UNIT)
            yield from (number(_HALF, size) for size in sizes)
            yield from (number(size, side) for size in sizes for side in (_NEAR, -_NEAR))

    @cached_property
    def thresholds(self) -> list[Fraction]:
        """The numbers in the assumptions, and then the largest ones in the statement."""

        def sizes(*parts: Term) -> list[Fraction]:
            nodes = (node for part in parts for node in subterms(part))
            return sorted({abs(n.value) for n in nodes if isinstance(n, terms.Number)})[::-1]

        found = (*sizes(*self.problem.facts), *sizes(self.problem.statement)[:2], Fraction(1))
        return [*dict.fromkeys(found)][:_MOST_THRESHOLDS]

    def _drawn(self, letter: Symbol, spread: int, count: int, place: int) -> Term:
        facts = self.own_facts[letter]
        for attempt in range(_DRAWS):
            quadrant = count * (place + 1) + count // 4 if count < 8 and not attempt else None
            value = self._any(letter, spread + attempt // 10, quadrant)
            if not facts or self.admits({letter: value}, facts):
                return value
        return self.random.choice(self.special[letter] or self.small[letter] or [value])

    def _any(self, letter: Symbol, spread: int, quadrant: int | None) -> Term:
        draw = self.random
        quadrant = draw.randrange(4) if quadrant is None else quadrant % 4
        across, along = (-1 if quadrant > 1 else 1), (-1 if quadrant in (1, 2) else 1)
        if self.is_integer(letter):
            return as_term(along * draw.randint(2 if spread == 1 else 0, 4 + 3 * spread))
        scale = Fraction(2) ** draw.randint(-spread, spread)
        x, y = (Fraction(draw.randrange(33, 96, 2), 64) * scale for _ in range(2))
        if not self.is_complex(letter):
            return as_term(along * x)
        return number(along * x, across * y * Fraction(2) ** draw.randint(-spread, spread - 1))


def cuts_in(statement: Term, kinks: bool = True) -> list[tuple[Term, list[acb]]]:
    """Each argument of a function with a cut, and values for it on the cut and on both sides."""
    found: dict[Term, list[acb]] = {}
    for node in subterms(statement):
        places, argument = [acb(-1), acb(-4), acb(0)], None
        if isinstance(node, terms.Power) and node.base != terms.E and whole(node.exponent) is None:
            argument = node.base
        elif isinstance(node, terms.Operation | terms.Call) and node.name in _ON_THE_NEGATIVE_AXIS:
            argument = node.arguments[0] if kinks or node.name != "abs" else None
        elif isinstance(node, terms.Call) and (cuts := FUNCTIONS[node.name].cuts):
            argument = node.arguments[-1]
            places = [
                acb(inside) * (acb(0, 1) if cut.imaginary else 1)
                for cut in cuts
                for inside in (-2, -0.5, 0.5, 2)
                if cut.low <= inside <= cut.high
            ]
        if argument is not None and free_symbols(argument):
            sides = (0, acb(1, 1) / 64, acb(-1, -1) / 64)
            found[argument] = [place + side for place in places for side in sides]
    return [*found.items()][:8]


_ON_THE_NEGATIVE_AXIS = ("argument", "root", "log", "abs")


def _rounded(value: acb) -> Term:
    parts = (Fraction(float(part)).limit_denominator(4096) for part in (value.real, value.imag))
    return number(*parts)
