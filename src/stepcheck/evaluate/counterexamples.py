"""The search for a counterexample, and what it has found so far.

It has three stages of rising cost. `glance` tries a few generic points, which expose most slips.
`scrutinise` adds boundaries, zeros, extreme sizes and downhill searches, and `look_closer` takes
one point to many more digits.

Every budget is a count of points, so the outcome does not depend on the speed of the machine.
"""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.evaluate.balls.instances import generic_instances
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.points import accuracies, convergents, descent, edges, proposals
from stepcheck.evaluate.points.charts import Chart, charts
from stepcheck.evaluate.points.proposals import Values
from stepcheck.evaluate.points.trial import Accuracy, Point, PointTester, Status, Trial
from stepcheck.evaluate.unknowns import with_unknowns
from stepcheck.functions import named
from stepcheck.terms import (
    Term,
    conjuncts,
    free_symbols,
    substitute,
    subterms,
)

_SHORT_SUM = 32
_LONGEST_SUM = 3000
_PIECEWISE = {terms.Cases, *named(lambda row: any(row.edges(*row.slots)))} - {"root"}
_BINDERS = (terms.Integral, terms.Sum, terms.Product, terms.Limit, terms.Evaluated, terms.Extremum)
_NO_EVIDENCE = (Status.EXCLUDED, Status.UNDEFINED)


class CounterexampleSearch:
    def __init__(self, claim: Claim) -> None:
        self.unknowns = unknowns = with_unknowns(claim, fitting=True)
        self.claim, self.signatures = unknowns.claim, unknowns.signatures
        self.refutable = unknowns.refutable
        self.charts = charts(self.claim.statement, self.claim.assumptions)
        parts = (self.claim.statement, *self.claim.assumptions)
        bound = (part for part in parts if not ingredients(part).isdisjoint(_BINDERS))
        self.expensive = any(is_expensive(node) for part in bound for node in subterms(part))
        links = conjuncts(self.claim.statement)
        self.is_equation = all(getattr(link, "operator", None) == "=" for link in links)
        self.varies = bool(self.signatures) or any(chart.names for chart in self.charts)
        symbols = max(len(chart.names) for chart in self.charts) + 2 * len(self.signatures)
        self.few = 2 if self.expensive else 3 if symbols == 1 else 5  # points, to cover the signs
        self.accuracy = accuracies.GLANCE[self.expensive, self.varies]
        self.tester = PointTester()
        self.trials: dict[tuple[Any, ...], Trial] = {}
        self.typical: list[Trial] = []  # the trials at admissible generic points
        self.failure: Trial | None = None
        self.confirmed = False  # whether the claim has held at some point
        self.doubt: str | None = None  # why the search could have missed a failure
        self.scanned = 0  # points beyond the trials at which an inequality held
        self.scrutinised = False
        self.on_kinks = False
        self.is_ambiguous = False  # whether it failed where an assumption holds only pointwise
        self._met: dict[Term, bool] = {}
        self.is_small_region = False  # whether only a downhill search found an admissible point

    def glance(self) -> None:
        """A few points of each sign: enough to catch a slip, and to check a proof."""
        self.sample(self.few)
        if not self.expensive and self.varies:
            self._try(self._on_each_chart(proposals.uniform), 3 * len(self.charts))
        if not self.confirmed and self.failure is None:
            self._seek_admissible()
        if not self.expensive and self.varies and not self.is_smooth():
            self._try(edges.on_lines(self.bases()[:1], scanning=False), 24)

    def sample(self, count: int, *, past_failure: bool = False) -> None:
        """Try generic points until `count` of them have been admissible."""
        count = count + len(self.charts) - 1 if self.varies else len(self.charts)
        self.typical = []
        undefined = 0
        for point in itertools.islice(self.generic_points(), 12 * count if self.varies else count):
            if len(self.typical) >= count or (self.failure and not past_failure):
                return
            trial = self.test(point)
            if trial.status not in _NO_EVIDENCE:
                self.typical.append(trial)
            undefined += trial.status is Status.UNDEFINED
            if self.expensive and undefined > 3 * count:
                return

    def scrutinise(self) -> None:
        """Look wherever claims tend to break, and to more digits than agreement needs."""
        if self.scrutinised:
            return
        earlier, self.trials, self.scrutinised = self.trials, {}, True
        if self.accuracy is not accuracies.LAST_RESORT:
            self.accuracy = replace(
                accuracies.SCRUTINY[self.expensive, self.varies], at_kink=self.on_kinks
            )
        has_sums = any(trial.terms for trial in earlier.values())
        self.sample(
            (5 if self.expensive else 16 if has_sums else 40) + (3 if self.signatures else 0)
        )
        self._try((t.point for t in earlier.values() if t.status not in _NO_EVIDENCE), 12)
        if self.varies and (bases := self.bases()):
            self._try(self._other_regions(bases[0]), 4 if self.expensive else 60)
            if len(self.typical) < 3:
                self._try_near(bases[0])
            self._try_special(self.bases() or bases)
        parts = [part for chart in self.charts for part in chart.under_hypotheses()]
        if parts and not self.failure:
            self._try_hypotheses(parts)

    def look_closer(self) -> None:
        """One point to many more digits, and some points that are too costly to try earlier."""
        if not (bases := self.bases()):
            return
        chart = bases[0].chart
        trials = [(bases[0], accuracies.CLOSEST[self.expensive, self.varies])]
        lengthy = replace(self.accuracy, most_terms=_LONGEST_SUM)
        if any(trial.terms for trial in self.trials.values()) or self.expensive:
            trials += [
                (bases[0].moved(v), lengthy) for v in proposals.long_counts(chart, self.expensive)
            ]
        elif not self.is_smooth():
            trials += [(bases[0].moved(v), self.accuracy) for v in proposals.remote(chart)]
        for point, accuracy in trials:
            if (
                trial := self.tester.test(point, accuracy)
            ).status is Status.FAILS and self._meets_demands(point):
                self.failure, self.accuracy = trial, accuracy if trial.terms else self.accuracy
                return

    def test(self, point: Point) -> Trial:
        key = point.key
        if (trial := self.trials.get(key)) is None:
            trial = self.tester.test(point, self.accuracy)
            if trial.status in (Status.FAILS, Status.DOUBTFUL) and not self._meets_demands(point):
                trial = replace(trial, status=Status.EXCLUDED)
            self.trials[key] = trial
        self.confirmed |= trial.status is Status.HOLDS
        if trial.status is Status.FAILS and self.failure is None:
            self.failure = trial
        return trial

    def probe(self, point: Point, accuracy: Accuracy) -> Trial:
        """Test a point with an accuracy of its own, which the search takes over if it fails."""
        trial = self.tester.test(point, accuracy)
        if trial.status in (Status.FAILS, Status.DOUBTFUL) and not self._meets_demands(point):
            return replace(trial, status=Status.EXCLUDED)
        if trial.status is Status.FAILS:
            self.failure, self.accuracy = trial, accuracy
        return trial

    def _meets_demands(self, point: Point) -> bool:
        """Whether its functions meet the assumptions at every argument, by a search of its own."""
        for demand in self.unknowns.demands:
            definitions = point.chart.definitions
            fixed = free_symbols(demand.claim.statement) - demand.variables
            values = {symbol: point.fill(definitions.get(symbol, symbol)) for symbol in fixed}
            fact = substitute(point.instances.put_into(demand.claim.statement), values)
            if fact not in self._met:
                search = CounterexampleSearch(Claim(fact, demand.claim.assumptions))
                search.glance()
                if not search.failure and not search.is_equation:
                    search.scrutinise()
                self._met[fact] = search.confirmed and not search.failure
            if not self._met[fact]:
                self.is_ambiguous |= not demand.sure
                return False
        return True

    def move_onto_kinks(self) -> None:
        """Start again, for a claim that may be defined only where the rules give no derivative."""
        self.on_kinks, self.trials = True, {}
        self.accuracy = replace(self.accuracy, at_kink=True)
        self.sample(self.few)

    def generic_points(self) -> Iterator[Point]:
        for index in itertools.count():
            for chart in self.charts:
                yield self.point(chart, proposals.generic(chart, index), index)

    def bases(self) -> list[Point]:
        """Points where the claim holds, the generic ones first."""
        trials = (*self.typical, *self.trials.values())
        held = {id(trial): trial.point for trial in trials if trial.status is Status.HOLDS}
        return list(held.values())

    def is_one_long_sum(self) -> bool:
        return not self.varies and any(t.terms > _SHORT_SUM for t in self.trials.values())

    def doubts(self) -> list[Trial]:
        """Where it fails if values that match to all digits are equal."""
        return [trial for trial in self.trials.values() if trial.status is Status.DOUBTFUL]

    def point(self, chart: Chart, values: Values, index: int) -> Point:
        instances = generic_instances(self.signatures, index if self.signatures else 0)
        return Point(chart, values, self.unknowns.fit(instances))

    def _on_each_chart(self, propose: Any) -> Iterator[Point]:
        for chart in self.charts:
            for index, values in enumerate(propose(chart)):
                yield self.point(chart, values, index % 12)

    def _try(self, points: Iterable[Point], budget: int) -> None:
        """A point that is excluded counts for a twentieth, and each term of a sum for a half."""
        left = 20 * budget
        if self.failure is None:
            for point in points:
                is_new, trial = point.key not in self.trials, self.test(point)
                left -= is_new * (1 if trial.status is Status.EXCLUDED else 20 + 10 * trial.terms)
                if self.failure or left <= 0:
                    return

    def _try_near(self, base: Point) -> None:
        nearby = self.tester.near(base, self.accuracy)
        for point in itertools.islice(nearby, 4 if self.expensive else 24):
            if self.failure is None and (trial := self.test(point)).status not in _NO_EVIDENCE:
                self.typical.append(trial)

    def _seek_admissible(self) -> None:
        if not self.varies:
            return
        if any(trial.status is Status.UNCLEAR for trial in self.typical):
            if not self.expensive:
                self._try_harder(self.typical[0].point)
            self.sample(4 if self.expensive else 12)
            if not self.confirmed:
                self._try(self._on_each_chart(proposals.uniform), 2)
            return
        starts = list(itertools.islice(self.generic_points(), 3 * len(self.charts)))
        sources = (
            self._on_each_chart(proposals.scaled),
            edges.on_lines(starts),
            (
                point
                for start in starts
                for point in descent.descend(start, descent.needs(start.chart))
            ),
            self._on_each_chart(proposals.all_special),
            self._boundaries(),
        )
        for points in sources:
            for point in itertools.islice(points, 400):
                if self.test(point).status not in _NO_EVIDENCE:
                    self.is_small_region = points is sources[2]
                    if self.failure is None:
                        self._try_near(point)
                    if self.confirmed or self.failure or self.expensive:
                        return

    def _other_regions(self, base: Point) -> Iterator[Point]:
        """A region that is hard to hit may have other parts: mirror images, or far away."""
        yield from map(base.moved, proposals.mirrored(dict(base.values)))
        if self.is_small_region:
            far = itertools.islice(self._on_each_chart(proposals.scaled), 8)
            for start in (*itertools.islice(self.generic_points(), 2, 6), *far):
                yield from descent.descend(start, descent.needs(start.chart))

    def _try_harder(self, point: Point) -> None:
        """If more digits or more terms give this point a value, the others get them too."""
        if self.tester.test(point, accuracies.LAST_RESORT).status in (Status.HOLDS, Status.FAILS):
            self.accuracy, self.trials = accuracies.LAST_RESORT, {}

    def _try_hypotheses(self, parts: list[Chart]) -> None:
        whole, typical = self.charts, self.typical
        for part in parts:
            self.charts, self.confirmed = [part], False
            self.sample(2 if self.expensive else 12)
            if not self.confirmed and not self.failure:
                self._seek_admissible()
            if bases := [base for base in self.bases() if base.chart is part]:
                self._try_special(bases)
        self.charts, self.typical, self.confirmed = whole, typical, True

    def _try_special(self, bases: list[Point]) -> None:
        def one_special(chart: Chart) -> Iterable[Values]:
            own = [dict(base.values) for base in bases[:8] if base.chart is chart]
            return proposals.one_special(chart, own or [proposals.generic(chart, 0)])

        count = max(len(chart.names) for chart in self.charts)
        self._try(
            self._on_each_chart(one_special), min(6 + 2 * count, 12) if self.expensive else 500
        )
        self._try(edges.on_lines(bases[: 1 if self.expensive else 3]), 6 if self.expensive else 400)
        if not self.expensive or any(each.integer for each in bases[0].chart.ranges.values()):
            tied = proposals.resonant(bases[0].chart, dict(bases[0].values))
            self._try(map(bases[0].moved, tied), 8 if self.expensive else 60)
        self._try(self._boundaries(), 3 if self.expensive else 200)
        if not self.expensive:
            self._try(self._on_each_chart(proposals.all_special), 200)
            self._try(self._on_each_chart(proposals.scaled), 100)
            self._try(edges.downhill(bases, smooth=self.is_smooth()), 150)
            self._try(convergents.near_steps(bases[0]), 200)

    def is_smooth(self) -> bool:
        return self.is_equation and ingredients(self.claim.statement).isdisjoint(_PIECEWISE)

    def _boundaries(self) -> Iterator[Point]:
        for tied in (part for chart in self.charts for part in edges.boundaries(chart)):
            for index in range(6 if tied.names else 1):
                yield self.point(tied, proposals.generic(tied, index), index)
