"""One point put to the test, at rising precision.

Each side is enclosed in a ball. The precision rises until the balls part or match to the bits
asked. Only at the last precision may values that match be taken as equal, and a failure that rests
on that is merely doubtful.
"""

import random
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from typing import Any

from flint import fmpq

from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.instances import Instances
from stepcheck.evaluate.balls.truth import Truth
from stepcheck.evaluate.balls.values import (
    NoValue,
    Uncertain,
    Undefined,
    Unknown,
    Value,
    as_number,
    ball,
    precision,
)
from stepcheck.evaluate.calculus import Estimate
from stepcheck.evaluate.points.charts import Chart
from stepcheck.terms import Relation, Symbol, Term, substitute

_MARGIN_BITS = 6


@dataclass(frozen=True)
class Point:
    """A rational for each free symbol of a chart, and a function for each unknown one."""

    chart: Chart
    values: Mapping[str, Value]
    instances: Instances

    def moved(self, values: Mapping[str, Value]) -> "Point":
        return Point(self.chart, {**self.values, **values}, self.instances)

    def fill(self, term: Term) -> Term:
        """A term of the chart, with nothing left unknown."""
        values = {Symbol(name): as_number(value) for name, value in self.values.items()}
        return substitute(self.instances.put_into(term), values)

    @cached_property
    def key(self) -> tuple[Any, ...]:
        # Hashing an fmpq goes through Fraction, which is slow.
        return self.chart, self.instances, *map(str, self.values.values())


@dataclass(frozen=True)
class Accuracy:
    precisions: tuple[int, ...]
    matching_bits: int
    most_terms: int = 400
    at_kink: bool = False


class Status(Enum):
    EXCLUDED = auto()  # by the assumptions
    UNDEFINED = auto()
    UNCLEAR = auto()
    DOUBTFUL = auto()  # it seems to fail, but not certainly
    HOLDS = auto()
    FAILS = auto()


@dataclass(frozen=True)
class Trial:
    """A trial that is not `firm` can back up a proof, but is no evidence by itself.

    One that is not `admitted` meets the assumptions only if values that match are equal.
    """

    point: Point
    status: Status
    bits: int
    firm: bool = True
    estimated: bool = False
    obstacle: str = ""
    sides: tuple[Value, Value] | None = None  # if the claim is a single relation
    terms: int = 0  # of finite sums and products
    admitted: bool = True

    def bears_out(self, other: "Trial") -> bool:
        """Whether each side's ball meets its counterpart in another computation of it."""
        if self.sides is None or other.sides is None:
            return False
        with precision(working_bits(self.bits)):
            pairs = zip(self.sides, other.sides, strict=True)
            return all(ball(mine).overlaps(ball(theirs)) for mine, theirs in pairs)


@dataclass
class PointTester:
    """Tries points, remembering the integrals and series that it has estimated."""

    estimates: dict[Term, tuple[int, Estimate]] = field(default_factory=dict)

    def evaluator(self, point: Point, bits: int, accuracy: Accuracy) -> Evaluator:
        return Evaluator(
            dict(point.values),
            point.instances,
            bits,
            accuracy.matching_bits,
            accuracy.most_terms,
            at_kink=accuracy.at_kink,
            estimates=self.estimates,
        )

    def admits(self, point: Point, accuracy: Accuracy) -> bool:
        return self.meets(point, point.chart.conditions, accuracy)

    def near(self, base: Point, accuracy: Accuracy) -> Iterator[Point]:
        """Admissible generic points, by a seeded walk whose steps shrink until they stay inside."""
        draw, scale = random.Random(0), fmpq(1)
        for _ in range(400):
            moves = {
                name: base.values[name] + scale * fmpq(draw.randint(-96, 96), 97)
                for name, each in base.chart.ranges.items()
                if not each.integer
            }
            if self.admits(point := base.moved(moves), accuracy):
                yield point
                scale = min(2 * scale, fmpq(1))
            else:
                scale /= 2

    def meets(self, point: Point, conditions: Iterable[Term], accuracy: Accuracy) -> bool:
        bits = accuracy.precisions[0]
        with precision(working_bits(bits)):
            try:
                return all(map(self.evaluator(point, bits, accuracy).holds, conditions))
            except NoValue:
                return False

    def test(self, point: Point, accuracy: Accuracy) -> Trial:
        for bits in accuracy.precisions:
            evaluator = self.evaluator(point, bits, accuracy)
            evaluator.lenient = bits == accuracy.precisions[-1]
            try:
                with precision(working_bits(bits)):
                    if not _meets_conditions(point.chart, evaluator):
                        return Trial(point, Status.EXCLUDED, bits)
                    admitted = not evaluator.presumed
                    status = _status(point.chart, evaluator)
            except Uncertain:
                continue
            except Undefined:
                return Trial(point, Status.UNDEFINED, bits)
            except Unknown as unknown:
                return Trial(point, Status.UNCLEAR, bits, obstacle=str(unknown))
            sides = evaluator.compared if type(point.chart.statement) is Relation else None
            terms = accuracy.most_terms - evaluator.most_terms
            firm = status is not Status.HOLDS or not (evaluator.presumed or evaluator.blurred)
            trial = Trial(
                point, status, bits, firm, evaluator.estimated, "", sides, terms, admitted
            )
            if status in (Status.FAILS, Status.DOUBTFUL) and evaluator.presumed_defined:
                break
            if status is Status.FAILS and evaluator.presumed:
                return replace(trial, status=Status.DOUBTFUL)
            if status is Status.FAILS and evaluator.estimated and _is_narrow(sides, bits):
                continue
            if evaluator.lenient or (trial.firm and status is not Status.DOUBTFUL):
                return trial
        return Trial(point, Status.UNCLEAR, bits, obstacle="too few digits could be had")


def working_bits(bits: int) -> int:
    """Arithmetic is cheap, so it keeps more bits than were asked of any integral within it."""
    return max(128, bits + 16)


def _is_narrow(sides: tuple[Value, Value] | None, bits: int) -> bool:
    """An error that was estimated rather than bounded must be far below the gap that refutes."""
    if sides is None:
        return False
    with precision(working_bits(bits)):
        gap = ball(sides[0] - sides[1])
    return not gap.is_exact() and gap.rel_accuracy_bits() < _MARGIN_BITS


def _meets_conditions(chart: Chart, evaluator: Evaluator) -> bool:
    try:
        return all(map(evaluator.holds, chart.conditions))
    except Undefined:
        return False


def _status(chart: Chart, evaluator: Evaluator) -> Status:
    evaluator.blurred, evaluator.compared = False, None
    truth = evaluator.truth(chart.statement, whole=True)
    if truth is Truth.OPEN:
        raise Uncertain
    if truth is Truth.TRUE:
        evaluator.blurred = False
    if truth >= Truth.LIKELY:
        return Status.HOLDS
    return Status.FAILS if truth is Truth.FALSE else Status.DOUBTFUL
