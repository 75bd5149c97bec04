"""The search for the worst case of a claim that is no equation.

An analytic equation that fails anywhere fails nearly everywhere, so a few generic points expose it.
An inequality may fail only near an extremum, far out, or for an unusual function.
"""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from flint import fmpq

from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.evaluate.balls.instances import extreme_instances, slots, slow_instances
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.blind_spots import has_large_numbers, switches
from stepcheck.evaluate.calculus.prepare import extremity, prepared
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.points import descent, proposals
from stepcheck.evaluate.points.charts import Chart
from stepcheck.evaluate.points.profile import TOUCHING, FailingPoint, Profile
from stepcheck.evaluate.points.trial import Accuracy, Point, Status
from stepcheck.evaluate.quantifiers import uses
from stepcheck.terms import (
    ONE,
    PI,
    Integral,
    Relation,
    Sum,
    Symbol,
    Term,
    as_term,
    compare,
    conjuncts,
    free_symbols,
    mentions_infinity,
    product,
    rewrite,
    substitute,
    subterms,
)

_ACCURACY = {False: Accuracy((112, 1500), 100), True: Accuracy((48, 116), 100)}
_MOST_LINES = {False: 12, True: 4}
_LARGE_COUNT = fmpq(48)
_NEARLY_ZERO = Fraction(1, 10**12)
_ALL_FUNCTIONS = "sample functions cannot show that such a claim holds for all functions"
_OUT_OF_SCALE = "its numbers are so large or small that a peak or a valley may be missed"
_MOST_WEIGHTS = 3
_FINE_BITS = 8
_NEAR = 1e-7
_NOT_SEARCHED = "no search covers a bound on an integral, series or limit of this form"


def try_extremes(search: CounterexampleSearch) -> str | None:
    """Look for a failure, and with none, say why the search could have missed one, if it could."""
    if search.signatures:
        _try_unusual_functions(search)
        # Few samples meet an assumption, and all of those may be on one side of a kink.
        is_narrowed = any(map(uses, search.claim.assumptions))
        turns = is_narrowed and any(map(uses, switches(search.claim.statement, branches=True)))
        return _ALL_FUNCTIONS if turns or not search.is_equation else None
    if search.is_equation or not search.varies or search.failure:
        return None
    doubts: list[str | None] = []
    if any(
        is_expensive(node) and has_large_numbers(node) for node in subterms(search.claim.statement)
    ):
        doubts.append(_OUT_OF_SCALE)
    bases = {base.chart: base for base in reversed(search.bases())}
    lines = _MOST_LINES[search.expensive]
    for chart, base in bases.items():
        for link in conjuncts(chart.statement):
            if not free_symbols(link) or getattr(link, "operator", None) == "=":
                continue
            is_bound = isinstance(link, Relation) and link.operator[0] in "<>"
            if search.expensive and (not is_bound or lines <= 0 or len(chart.names) > 1):
                doubts.append(_NOT_SEARCHED)
            if not isinstance(link, Relation) or not is_bound or lines <= 0:
                continue
            if len(chart.names) > 1 and extremity(prepared(link)) > _FINE_BITS:
                doubts.append(_OUT_OF_SCALE)
            lines -= len(chart.names)
            alone = Chart(link, chart.conditions, chart.definitions)
            try:
                for start in _starts(search, replace(base, chart=alone)):
                    doubts += _sweep(search, start, link, chart)
            except FailingPoint as failure:
                search.probe(replace(failure.point, chart=chart), _ACCURACY[search.expensive])
                if search.failure:
                    return None
                doubts.append("it seems to fail, but not for certain")
    return next(filter(None, doubts), None)


def _try_unusual_functions(search: CounterexampleSearch) -> None:
    """Generic functions suit an analytic equation, unless it turns on their tails."""
    chart = search.charts[0]
    base = next((base for base in search.bases() if base.chart is chart), None)
    base = base or search.point(chart, proposals.generic(chart, 0), 0)
    places = [dict(base.values)]
    unusual = [] if search.is_smooth() else list(extreme_instances(search.signatures))
    if mentions_infinity(chart.statement):
        weights = dict.fromkeys(map(base.fill, _weights(chart.statement)))
        unusual += slow_instances(search.signatures, list(weights)[:_MOST_WEIGHTS])
    if chart.names and not search.expensive:
        halves = {name: each.place(fmpq(1, 2)) for name, each in chart.ranges.items()}
        places += [proposals.generic(chart, 1), proposals.generic(chart, 3), halves]
    for place, instances in itertools.product(places, unusual):
        if search.failure:
            return
        point = Point(chart, place, search.unknowns.fit(instances))
        if search.probe(point, _ACCURACY[search.expensive]).status is Status.DOUBTFUL:
            search.test(point)  # so that an exact argument is tried there


def _weights(statement: Term) -> Iterator[Term]:
    """What an unknown function is multiplied by in an improper integral or a series."""
    (slot,), value = slots(1), Symbol("#value")
    for node in subterms(statement):
        if isinstance(node, Integral | Sum) and mentions_infinity(node):
            body = resolve_derivatives(node.body)
            for use in dict.fromkeys(uses(body)):
                marked = _replaced(body, use, value)
                weight = substitute(differentiate(marked, value), {node.variable: slot})
                symbols = free_symbols(weight) - free_symbols(statement)
                if symbols == {slot} and not uses(weight):
                    yield weight


def _replaced(term: Term, old: Term, new: Term) -> Term:
    return rewrite(term, lambda part: new if part == old else part)


def _try_meeting_point(search: CounterexampleSearch, point: Point, name: str) -> None:
    """The sides seem to meet here. An exact argument can confirm that at a value with a name."""
    for unit, size in ((ONE, 1.0), (PI, math.pi)):
        multiple = float(point.values[name]) / size
        guess = Fraction(multiple).limit_denominator(100)
        if abs(guess - multiple) < _NEAR:
            for chart in point.chart.tied(
                compare(Symbol(name), "=", product((as_term(guess), unit)))
            ):
                if chart.symbols <= point.chart.symbols:
                    search.test(
                        Point(chart, {n: point.values[n] for n in chart.names}, point.instances)
                    )
            return


def _starts(search: CounterexampleSearch, base: Point) -> Iterator[Point]:
    """A bound on a sum may fail only when the sum is long."""
    ranges = base.chart.ranges
    yield base
    counts = {name: each.place(_LARGE_COUNT) for name, each in ranges.items() if each.integer}
    if 0 < len(counts) < len(ranges) and not search.expensive:
        yield base.moved(counts)


def _sweep(
    search: CounterexampleSearch, point: Point, link: Relation, whole: Chart
) -> Iterator[str | None]:
    """Coordinate descent: each symbol in turn runs over its range, and stays where it did worst."""
    ranges, strict = point.chart.ranges, link.operator in ("<", ">")
    costly = search.expensive or any(trial.terms for trial in search.trials.values())
    names = sorted(ranges, key=lambda name: ranges[name].integer)[: _MOST_LINES[search.expensive]]
    for name in names:
        accuracy = _ACCURACY[search.expensive]
        profile = Profile(search.tester, accuracy, point, name, strict, costly, len(ranges) == 1)
        yield profile.search()
        search.scanned += len(profile.gaps)
        if profile.meetings:
            meeting = point.moved({name: min(profile.meetings, key=abs)})
            _try_meeting_point(search, replace(meeting, chart=whole), name)
        point = point.moved({name: profile.lowest()})
    if len(ranges) > 1 and not costly:
        yield _descend(search, point, descent.shortfalls(link)[0], strict)


def _descend(search: CounterexampleSearch, start: Point, excess: Term, strict: bool) -> str | None:
    """All symbols at once, for a valley that runs along no axis."""
    needs = descent.needs(start.chart)
    for point in descent.descend(start, [*needs, -excess]):
        if search.tester.test(point, search.accuracy).status is Status.FAILS:
            raise FailingPoint(point)
    close = list(descent.descend(start, [*needs, -excess - _NEARLY_ZERO])) if strict else []
    statuses = {search.tester.test(point, search.accuracy).status for point in close}
    if not close or statuses & {Status.EXCLUDED, Status.UNDEFINED}:
        return None
    return TOUCHING if all(abs(value) < 8 for value in close[-1].values.values()) else None
