"""The points that the rules of differentiation leave out, where a derivative may yet exist.

The provers differentiate by rules, so a proof says nothing of a kink or of the boundary between
two cases. Each is found by solving for it, and the claim is tried there with the derivative taken
from both sides.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.evaluate import approximate
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.points import proposals
from stepcheck.evaluate.points.charts import Chart
from stepcheck.evaluate.points.solving import solutions
from stepcheck.evaluate.points.trial import Point, Status
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    ZERO,
    Symbol,
    Term,
    as_term,
    call,
    children,
    compare,
    free_symbols,
    mentions_infinity,
    rational_value,
    substitute,
)

_STEPS = (0, 1, -1, 2)
_ANY_STEP = Symbol("#step")
_MOST_STEPS = 12
_MOST_CHARTS = 6
_GENERIC_POINTS = 3
_SPECIAL_POINTS = 24


def try_kinks(search: CounterexampleSearch) -> str | None:
    """Try the claim at each kink under a derivative. Say why, if that leaves it in doubt.

    A derivative has no jump, so an equation that holds beside a kink holds on it too, unless
    something else in the equation jumps or the assumptions admit no point beside it.
    """
    statement = search.claim.statement
    if terms.Derivative not in ingredients(statement):
        return None
    if not search.confirmed:
        search.move_onto_kinks()
        return None
    is_continuous = search.is_equation and not _may_jump(statement)
    accuracy, doubt = replace(search.accuracy, at_kink=True), None
    for chart in search.charts:
        moving = {Symbol(name) for name, each in chart.ranges.items() if not each.integer}
        for kink in dict.fromkeys(_steps_near(search, chart, _kinks(chart.statement))):
            symbols = free_symbols(kink)
            if not symbols <= chart.symbols or (is_continuous and symbols & moving):
                continue
            if symbols and not any(solutions(kink, ZERO, symbol) for symbol in symbols):
                doubt = doubt or _unsolved(search, kink)
            pieces = chart.tied(compare(kink, "=", 0)) if symbols else [chart]
            for piece in itertools.islice(pieces, _MOST_CHARTS):
                statuses: set[Status] = set()
                for point in _points(search, piece, statuses):
                    trial = search.probe(point, accuracy)
                    if search.failure:
                        return None
                    statuses.add(trial.status)
                if statuses & {Status.DOUBTFUL, Status.UNCLEAR}:
                    doubt = "it may fail at a kink where its derivative exists"
    return doubt


def _steps_near(
    search: CounterexampleSearch, chart: Chart, kinks: Iterator[Term]
) -> Iterator[Term]:
    """A floor steps at every integer: take the small ones, and those beside admissible points."""
    for kink in kinks:
        if _ANY_STEP not in free_symbols(kink):
            yield kink
            continue
        steps, height = list(_STEPS), call("floor", substitute(kink, {_ANY_STEP: ZERO}))
        for base in search.bases()[:2]:
            if base.chart is chart and (near := approximate(base.fill(height), 12)) is not None:
                steps += [round(near), round(near) + 1]
        yield from (substitute(kink, {_ANY_STEP: as_term(step)}) for step in steps)


def _points(search: CounterexampleSearch, chart: Chart, seen: set[Status]) -> Iterator[Point]:
    """A few, and more if the statuses `seen` show that the derivative exists, or no period fits."""
    if not chart.names:
        yield search.point(chart, {}, 0)
        return
    generic = [proposals.generic(chart, index) for index in range(_GENERIC_POINTS)]
    for index, values in enumerate((*generic, *proposals.uniform(chart))):
        yield search.point(chart, values, index)
    is_missed = seen == {Status.EXCLUDED} and any(each.integer for each in chart.ranges.values())
    if (Status.HOLDS in seen or is_missed) and not search.expensive:
        special = itertools.islice(proposals.one_special(chart, generic), _SPECIAL_POINTS)
        yield from (search.point(chart, values, 0) for values in special)


def _unsolved(search: CounterexampleSearch, kink: Term) -> str | None:
    """A kink that has one sign at every point tried is taken never to be reached."""
    points = [base for base in search.bases() if free_symbols(kink) <= base.chart.symbols]
    sides = {
        search.tester.meets(point, [compare(kink, ">", 0)], search.accuracy) for point in points
    }
    return "the kinks under its derivative could not be found" if len(sides) > 1 else None


def _may_jump(term: Term) -> bool:
    match term:
        case terms.Derivative():
            return False
        case terms.Cases() | terms.Limit():
            return True
        case terms.Call(name) if FUNCTIONS[name].may_jump:
            return True
        case terms.Power(base, exponent) if free_symbols(exponent) and rational_value(base) == 0:
            return True
    return any(map(_may_jump, children(term)))


def _kinks(term: Term) -> Iterator[Term]:
    """Terms whose zeros are the kinks of what is differentiated."""
    if isinstance(term, terms.Derivative):
        yield from (edge for edge in _edges(term.body) if term.variable in free_symbols(edge))
    for child in children(term):
        yield from _outside(term, child, _kinks(child))


def _edges(term: Term) -> Iterator[Term]:
    yield from _own_edges(term)
    for child in children(term):
        yield from _outside(term, child, _edges(child))


def _outside(parent: Term, child: Term, edges: Iterator[Term]) -> Iterator[Term]:
    """An edge in a bound variable shows where it meets a limit of its operator, or an index."""
    if not isinstance(parent, terms.Binder) or child is not parent.body:
        return edges
    ends = [end for end in children(parent)[2:] if not mentions_infinity(end)] or [parent.variable]
    if isinstance(parent, terms.Sum | terms.Product):
        count = rational_value(parent.upper - parent.lower) or 2
        ends += [parent.lower + step for step in range(1, min(int(count), _MOST_STEPS))]
    return (substitute(edge, {parent.variable: end}) for edge in edges for end in ends)


def _own_edges(node: Term) -> Iterator[Term]:
    match node:
        case terms.Relation(_, left, right):
            yield left - right
        case terms.Call(name, arguments):
            zeros, wholes = FUNCTIONS[name].edges(*arguments)
            yield from zeros
            yield from (whole - _ANY_STEP for whole in wholes)
            for edge in FUNCTIONS[name].domain(*arguments):
                if isinstance(edge, terms.Relation) and edge.operator in ("<=", ">="):
                    yield edge.left if edge.right == ZERO else edge.left - edge.right
        case terms.Power(base, exponent):
            power = rational_value(exponent)
            yield from [base] if power is None or power.denominator > 1 else []
