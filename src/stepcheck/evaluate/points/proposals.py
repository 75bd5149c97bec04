"""Seeded values to try: generic ones, and the special ones at which claims tend to break."""

import itertools
import random
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from flint import fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.values import Value, rational, rationals
from stepcheck.evaluate.points.charts import Chart
from stepcheck.terms import subterms

Values: TypeAlias = dict[str, Value]

# With prime denominators, no multiple of a value that a claim is likely to hold is an integer.
_DENOMINATORS = (97, 101, 103, 107, 109, 113, 127, 131)
_SIZES = ((0.15, 0.9), (1.1, 3.4))
_SMALL = rationals("0 1 -1 2 1/2 -2 3 -1/2 4")
_SCALES = rationals("10 0.1 100 1e-3 1e4 1e7 1e-9 1e15")
_MOST_CONSTANTS = 8


def generic(chart: Chart, index: int) -> Values:
    """Small and positive, then larger, then negative, and after that a mixture."""
    ranges = chart.ranges
    drawn = _draw(index, len(ranges))
    return {
        name: each.place(pair[each.integer])
        for (name, each), pair in zip(ranges.items(), drawn, strict=True)
    }


def uniform(chart: Chart) -> Iterator[Values]:
    """Every symbol at zero or on its boundary, at one, and at minus one."""
    for value in _SMALL[:3]:
        yield {name: each.place(value) for name, each in chart.ranges.items()}


def one_special(chart: Chart, bases: Sequence[Values]) -> Iterator[Values]:
    """One symbol at a notable value, the others generic. The most notable values come first."""
    sizes = constants(chart)
    columns = []
    for name, each in chart.ranges.items():
        ends = [end for end in (each.low, each.high) if end is not None]
        notable = [*ends, *_SMALL[:3], *(fmpq(size, 7) for size in (78, -78)), *_SMALL[3:]]
        notable += [side * constant for constant in sizes for side in (1, -1)]
        notable += [end + side * _SCALES[3] for end in ends for side in (1, -1)]
        notable += map(fmpq, range(5, 26 if each.integer else 5))
        for scale in (*_SCALES, *sizes, *(1 / size for size in sizes)):
            notable += [scale * fmpq(factor, 97) for factor in (167, -241, 461)]
        placed = {str(value): value for value in map(each.place, notable)}
        columns.append([(name, value) for value in placed.values()])
    changes = (change for row in itertools.zip_longest(*columns) for change in row if change)
    for (name, value), base in zip(changes, itertools.cycle(bases)):
        yield {**base, name: value}


def resonant(chart: Chart, base: Values) -> Iterator[Values]:
    """One symbol tied to another: equal, opposite, or apart by one of the claim's constants."""
    sizes = [*constants(chart)[:3], fmpq(1), fmpq(2)]
    ties = [(1, 0), (-1, 0), *(tie for c in sizes for tie in ((1, c), (c, 0)))]
    for scale, shift in ties:
        for name, other in itertools.permutations(chart.names[:4], 2):
            value = scale * base[other] + shift
            if chart.ranges[name].place(value) == value:
                yield {**base, name: value}


def mirrored(base: Values) -> Iterator[Values]:
    """Every sign changed, each sign changed, and each pair of symbols exchanged."""
    yield {name: -value for name, value in base.items()}
    yield from ({name: -value} for name, value in base.items())
    for (one, first), (other, second) in itertools.combinations([*base.items()][:4], 2):
        yield {one: second, other: first}


def all_special(chart: Chart) -> Iterator[Values]:
    """Small numbers in every combination, or if those are too many, in seeded ones."""
    ranges, draw = chart.ranges, random.Random(0)
    combinations: Iterator[Sequence[Value]]
    if len(ranges) <= 2:
        combinations = itertools.product(_SMALL, repeat=len(ranges))
    else:
        combinations = (draw.choices(_SMALL, k=len(ranges)) for _ in range(80))
    for values in combinations:
        yield {name: each.place(v) for (name, each), v in zip(ranges.items(), values, strict=True)}


def scaled(chart: Chart) -> Iterator[Values]:
    """Generic values, all of them large or small together, and then each on a scale of its own."""
    ranges, draw = chart.ranges, random.Random(1)
    for index in range(4 * len(_SCALES)):
        scales = [_SCALES[index // 2 % len(_SCALES)]] * len(ranges)
        if index >= 2 * len(_SCALES):
            scales = draw.choices((fmpq(1), *_SCALES[:4]), k=len(ranges))
        drawn = zip(ranges.items(), _draw(index, len(ranges)), scales, strict=True)
        yield {name: each.place(pair[0] * scale) for (name, each), pair, scale in drawn}


def remote(chart: Chart) -> Iterator[Values]:
    """One symbol so far out that a logarithm overtakes a constant, or a power a logarithm."""
    for digits in (50, 500, 5000, 20_000):
        size = fmpq(10) ** digits
        for name, each in itertools.islice(chart.ranges.items(), 3):
            values = (size, -size) if each.integer else (size, -size, 1 / size, -1 / size)
            yield from ({name: value} for value in values if each.place(value) == value)


def long_counts(chart: Chart, expensive: bool) -> Iterator[Values]:
    """An integer at and just past the claim's larger constants, where long sums change."""
    counts = [c + step for c in constants(chart)[:2] if c.q == 1 and c > 12 for step in (0, 1)]
    for count in (*counts, fmpq(60 if expensive else 101)):
        for name, each in itertools.islice(chart.ranges.items(), 3):
            if each.integer and each.place(count) == count:
                yield {name: count}


@lru_cache(maxsize=4096)
def _draw(index: int, count: int) -> tuple[tuple[Value, Value], ...]:
    """A real and an integer for each of `count` symbols."""
    draw = random.Random(index)
    integers = draw.sample(range(2, 6 + count + index // 4), count)
    pairs = []
    for place, integer in enumerate(integers):
        low, high = _SIZES[index] if index < 2 else draw.choice(_SIZES)
        denominator = _DENOMINATORS[(index + place) % len(_DENOMINATORS)]
        numerator = round(draw.uniform(low, high) * denominator)
        numerator += numerator % denominator == 0
        if index < 3:
            side = -1 if index == 2 else 1
        elif index < 5:
            side = (-1) ** (index + place)
        else:
            side = draw.choice((1, 1, -1))
        integer += place == 0 and integer % 2 == index % 2 and integer + 1 not in integers
        pairs.append((fmpq(side * numerator, denominator), fmpq(side * integer)))
    return tuple(pairs)


def constants(chart: Chart) -> list[Value]:
    parts = (node for part in (chart.statement, *chart.conditions) for node in subterms(part))
    numbers = {abs(node.value) for node in parts if isinstance(node, terms.Number)} - {0, 1, 2}
    return [rational(number) for number in sorted(numbers, reverse=True)[:_MOST_CONSTANTS]]
