"""The search for a point at which a complex claim fails. Every budget is a count."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from itertools import chain, islice

from flint import acb, ctx

from stepcheck import terms
from stepcheck.sorts.complex.balls import ComplexEvaluator, ComplexTruth, Divergent, Point
from stepcheck.sorts.complex.calls import NoComplexValue, Unclear, Unordered
from stepcheck.sorts.complex.charts import charts, edges
from stepcheck.sorts.complex.formulas import exponent_of
from stepcheck.sorts.complex.operators import Operators, is_costly
from stepcheck.sorts.complex.points import ComplexPoints, cuts_in
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import Relation, Symbol, Term, conjuncts, free_symbols, subterms

_BITS, _COSTLY_BITS, _CLOSEST_BITS = 133, 56, 1500  # to which sides must match
_MOST_CALLS = 30_000  # of integrands and summands
_FEWEST_POINTS = 3
_STEPS = (0.5, 1, 3, 7)  # between classes of size, with the numbers that the claim mentions


class ComplexStatus(Enum):
    EXCLUDED = auto()
    UNDEFINED = auto()
    UNORDERED = auto()
    UNCLEAR = auto()
    HOLDS = auto()
    FAILS = auto()


@dataclass(frozen=True)
class ComplexTrial:
    """`sides` are those of the link that fails, with None for one that diverges."""

    point: Point
    status: ComplexStatus
    obstacle: str = ""
    sides: tuple[acb | None, acb | None] | None = None
    estimated: bool = False


class ComplexSearch:
    """`seeds` are points to try first, for assumptions that are hard to meet by chance."""

    def __init__(self, problem: ComplexProblem, seeds: Sequence[Point] = ()) -> None:
        self.problem, self.seeds = problem, seeds
        self.costly = any(map(is_costly, subterms(problem.statement)))
        self.bits = _COSTLY_BITS if self.costly else _BITS
        self.operators = Operators(problem, _MOST_CALLS)
        solved = charts(problem)
        self.is_solved = bool(solved)
        self.sources = [ComplexPoints(problem, chart, self.admits) for chart in solved or [{}]]
        self.trials: dict[Hashable, ComplexTrial] = {}
        self.typical: list[ComplexTrial] = []
        self.failure: ComplexTrial | None = None

    @property
    def held(self) -> list[ComplexTrial]:
        return [trial for trial in self.trials.values() if trial.status is ComplexStatus.HOLDS]

    def glance(self) -> None:
        count = 2 if self.costly else 6
        self.typical += self._try(self.seeds, count)
        for points in self.sources:
            generic = islice(points.generic(), 30 * count if points.letters else 1)
            self.typical += self._try(generic, count)
        if not self.held:
            for points in self.sources:
                further = chain(points.simple(), islice(points.generic(4), 300))
                self.typical += self._try(further, count if self.costly else 40)
        if self.problem.has_branches and not self.costly:
            self._try(self.sources[0].simple(), 16)

    def scrutinise(self) -> None:
        for points in self.sources:
            if self.failure or not points.letters:
                continue
            bases = [t.point for t in self.held if points.chart.items() <= t.point.items()][:2]
            branches = self.problem.has_branches or not self.problem.is_equation
            share = len(self.sources)
            streams = [
                *(islice(points.at_cuts(base, self.value), 150 // share) for base in bases),
                islice(points.corners(self.value), (40 if branches else 4) // share),
                islice(points.simple(), (144 if branches else 50) // share),
                *(islice(points.around(base), 400 // share) for base in bases[: 1 + branches]),
                *(islice(points.generic(s), (80 if branches else 8) // share) for s in (1, 3, 5)),
            ]
            if self.costly:
                count = (20 if branches else 9) // share + 1
                self._try(self._unlike(chain(islice(points.generic(2), 60), *streams)), count)
            else:
                self._try(chain(*streams), 2000)
        for chart in () if self.failure else edges(self.problem):
            points = ComplexPoints(self.problem, chart, self.admits)
            on_edge = chain(islice(points.generic(), 8), islice(points.simple(), 40))
            self._try(on_edge, 1 if self.costly else 12)
            if self.failure:
                self.sources.insert(0, points)
                break
        if not self.costly and not self.failure and (held := self.held):
            closer = self.test(held[0].point, _CLOSEST_BITS)
            self.failure = closer if closer.status is ComplexStatus.FAILS else None

    def weakness(self) -> str | None:
        """Why the points at which the claim held are too few to agree with it, if they are."""
        unclear = [trial for trial in self.typical if trial.status is ComplexStatus.UNCLEAR]
        if 2 * len(unclear) >= len(self.typical) and unclear:
            return f"no numeric value at some points: {unclear[0].obstacle}"
        if not self.is_solved:
            return "an equation among the assumptions could not be solved"
        varies = any(not p.is_integer(each) for p in self.sources for each in p.letters)
        if varies and len(self.held) < _FEWEST_POINTS:
            return "too few admissible points were found"
        return None

    def simplest(self, failure: ComplexTrial) -> ComplexTrial:
        """Each letter in turn takes the smallest value with which the claim still fails."""
        own = (each for each in self.sources if each.chart.items() <= failure.point.items())
        if (points := next(own, None)) is None:
            return failure
        self.operators.most_calls = self.operators.calls + _MOST_CALLS // 6
        for _ in range(1 if self.costly else 2):
            for letter in points.letters:
                rounded = () if self.costly else points.rounded(letter, failure.point[letter])
                for value in (*points.small[letter][: 5 if self.costly else 25], *rounded):
                    if value == failure.point[letter]:
                        break
                    trial = self.test({**failure.point, letter: value})
                    if trial.status is ComplexStatus.FAILS:
                        failure = trial
                        break
        return failure

    def value(self, point: Point, term: Term) -> acb:
        with ctx.workprec(2 * self.bits):
            return ComplexEvaluator(point, self.bits, self.operators).value(term)

    def test(self, point: Point, bits: int | None = None) -> ComplexTrial:
        bits = bits or self.bits
        for precision in (2 * bits,) if self.costly else (2 * bits, 6 * bits):
            with ctx.workprec(precision):
                trial = self._trial(ComplexEvaluator(point, bits, self.operators))
            if trial.status is not ComplexStatus.UNCLEAR:
                break
        return trial

    def _try(self, points: Iterable[Point], count: int) -> list[ComplexTrial]:
        """The trials at up to `count` new points where the claim is defined."""
        found: list[ComplexTrial] = []
        for point in points:
            if self.failure or len(found) >= count or self.operators.calls > _MOST_CALLS:
                break
            if (key := tuple(point.items())) not in self.trials:
                trial = self.trials[key] = self.test(point)
                if trial.status is ComplexStatus.FAILS:
                    self.failure = trial
                if trial.status not in (ComplexStatus.EXCLUDED, ComplexStatus.UNDEFINED):
                    found.append(trial)
        return found

    def admits(self, point: Point, facts: Sequence[Term]) -> bool:
        with ctx.workprec(2 * self.bits):
            return _meets(ComplexEvaluator(point, self.bits, self.operators), facts)

    def _surely_meets(self, at: ComplexEvaluator) -> bool:
        """A tie on which a counterexample rests is looked at to thousands of digits."""
        ties = [fact for fact in self.problem.facts if at.truth(fact) is not ComplexTruth.TRUE]
        if any(map(terms.operators, ties)):
            return True
        with ctx.workprec(8 * _CLOSEST_BITS):
            return _meets(ComplexEvaluator(at.point, 4 * _CLOSEST_BITS, self.operators), ties)

    def _trial(self, at: ComplexEvaluator) -> ComplexTrial:
        point, problem = at.point, self.problem
        solved = (each for each, value in point.items() if not isinstance(value, terms.Number))
        reals = [terms.Member(each, "reals") for each in solved if not problem.is_complex(each)]
        if not _meets(at, problem.facts) or not _meets(at, reals):
            return ComplexTrial(point, ComplexStatus.EXCLUDED)
        self.operators.estimated = False
        try:
            for _, value in () if self.costly else problem.definitions:
                if free_symbols(value) <= point.keys() and not terms.operators(value):
                    at.value(value)
            verdicts = [_link(link, at) for link in conjuncts(problem.statement)]
        except Unordered:
            return ComplexTrial(point, ComplexStatus.UNORDERED)
        except NoComplexValue:
            return ComplexTrial(point, ComplexStatus.UNDEFINED)
        except Unclear as error:
            return ComplexTrial(point, ComplexStatus.UNCLEAR, str(error))
        truth, sides = min(verdicts, key=lambda verdict: verdict[0])
        if truth is ComplexTruth.FALSE and not self._surely_meets(at):
            return ComplexTrial(point, ComplexStatus.EXCLUDED)
        if truth is ComplexTruth.FALSE:
            return ComplexTrial(point, ComplexStatus.FAILS, "", sides, self.operators.estimated)
        if truth > ComplexTruth.OPEN:
            return ComplexTrial(point, ComplexStatus.HOLDS)
        return ComplexTrial(
            point, ComplexStatus.UNCLEAR, "the sides could not be computed closely enough"
        )

    def _unlike(self, points: Iterable[Point]) -> Iterator[Point]:
        """Those that put a letter, an exponent or the argument of a branch somewhere new.

        Each integral costs much, so points of moderate size that add the most go first.
        """
        statement, letters = self.problem.statement, self.problem.letters
        exponents = (exponent_of(node) for node in subterms(statement))
        watched = [*letters, *(each for each, _ in cuts_in(statement)), *filter(None, exponents)]
        sizes = [terms.call("abs", each) for each in letters[:4]]
        watched += (one - other for at, one in enumerate(sizes) for other in sizes[:at])
        watched = [w for w in watched if free_symbols(w) <= {*letters} and not terms.operators(w)]
        admitted = (p for p in points if self.admits(p, self.problem.facts))
        places = [(p, self._places(p, watched)) for p in islice(admitted, 300)]
        seen = set[Hashable]().union(*(self._places(t.point, watched) for t in self.typical))
        while places:
            point, new = max(places, key=lambda pair: len(pair[1] - seen))
            if new <= seen:
                break
            seen |= new
            yield point
        yield from (point for point, _ in places[:_FEWEST_POINTS])

    def _places(self, point: Point, watched: Sequence[Term]) -> set[Hashable]:
        found: set[Hashable] = set()
        steps = sorted({*_STEPS, *(float(each) for each in self.sources[0].thresholds if each)})
        with ctx.workprec(64), suppress(NoComplexValue, Unclear):
            at = ComplexEvaluator(point, self.bits, self.operators)
            for term in watched:
                value = at.value(term)
                moderate = value.is_zero() or steps[0] / 10 < abs(value) < 3 * steps[-1]
                if isinstance(term, Symbol) and not moderate:
                    return set()
                signs = tuple((part > 0) - (part < 0) for part in (value.real, value.imag))
                found.add((term, signs))
                size = abs(value) if isinstance(term, Symbol) else abs(value.imag)
                own = steps if isinstance(term, Symbol) else _STEPS
                found.add((term, sum(size > step for step in own)))
        return found


def _meets(at: ComplexEvaluator, facts: Iterable[Term]) -> bool:
    """Balls cannot show a tie, so sides that match to all the digits count as equal."""
    try:
        return all(at.truth(fact) > ComplexTruth.OPEN for fact in facts)
    except (NoComplexValue, Unclear):
        return False


def _link(
    link: Term, at: ComplexEvaluator
) -> tuple[ComplexTruth, tuple[acb | None, acb | None] | None]:
    if not isinstance(link, Relation):
        return at.truth(link), None
    sides: list[acb | None] = []
    for side in (link.left, link.right):
        try:
            sides.append(at.value(side))
        except Divergent:
            if link.operator != "=" or any(each is None for each in sides):
                raise
            sides.append(None)
    left, right = sides
    if left is None or right is None:
        finite = all(each is None or each.is_finite() for each in sides)
        return ComplexTruth.FALSE if finite else ComplexTruth.OPEN, (left, right)
    return at.truth(link), (left, right)
