"""The points that the rules of differentiation leave out, where a derivative may yet exist."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from stepcheck import terms
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.evaluate.points import proposals
from stepcheck.evaluate.points.charts import Chart
from stepcheck.evaluate.points.solving import solutions
from stepcheck.evaluate.points.trial import Status
from stepcheck.terms import ZERO, Term, children, compare, free_symbols, rational_value, subterms

_STEPS = (0, 1, -1, 2)
_MOST_CHARTS = 6
_POINTS_A_CHART = 3


def try_kinks(search: CounterexampleSearch) -> str | None:
    """Try the claim at each kink under a derivative. Say why, if that leaves it in doubt.

    A derivative has no jump, so an equation that holds beside a kink holds on it too, unless
    something else in the equation jumps.
    """
    statement = search.claim.statement
    if terms.Derivative not in ingredients(statement):
        return None
    if search.is_equation and not _may_jump(statement):
        return None
    effort, doubt = replace(search.effort, at_kink=True), None
    for chart in search.charts:
        for kink in _kinks(chart):
            if not any(solutions(kink, ZERO, symbol) for symbol in free_symbols(kink)):
                doubt = doubt or _unsolved(search, kink)
            for tied in itertools.islice(chart.tied(compare(kink, "=", 0)), _MOST_CHARTS):
                for index in range(_POINTS_A_CHART if tied.names else 1):
                    point = search.point(tied, proposals.generic(tied, index), index)
                    trial = search.bench.test(point, effort)
                    if trial.status is Status.FAILS:
                        search.failure, search.effort = trial, effort
                        return None
                    if trial.status in (Status.DOUBTFUL, Status.UNCLEAR):
                        doubt = "it may fail at a kink where its derivative exists"
    return doubt


def _unsolved(search: CounterexampleSearch, kink: Term) -> str | None:
    """A kink that has one sign at every point tried is taken never to be reached."""
    points = [base for base in search.bases() if free_symbols(kink) <= base.chart.symbols]
    sides = {search.bench.meets(point, [compare(kink, ">", 0)], search.effort) for point in points}
    return "the kinks under its derivative could not be found" if len(sides) > 1 else None


def _may_jump(term: Term) -> bool:
    match term:
        case terms.Derivative():
            return False
        case terms.Cases() | terms.Call("sign" | "floor" | "ceil") | terms.Limit():
            return True
        case terms.Power(base, exponent) if free_symbols(exponent) and rational_value(base) == 0:
            return True
    return any(map(_may_jump, children(term)))


def _kinks(chart: Chart) -> list[Term]:
    found = (
        edge
        for slope in subterms(chart.statement)
        if isinstance(slope, terms.Derivative)
        for node in subterms(slope.body)
        for edge in _edges(node)
        if slope.variable in free_symbols(edge) and free_symbols(edge) <= chart.symbols
    )
    return list(dict.fromkeys(found))


def _edges(node: Term) -> Iterator[Term]:
    match node:
        case terms.Relation(_, left, right):
            yield left - right
        case terms.Call("abs" | "sign" | "sqrt" | "root", (inner, *_)):
            yield inner
        case terms.Call("max" | "min", arguments):
            yield from (one - other for one, other in itertools.combinations(arguments, 2))
        case terms.Call("floor" | "ceil", (inner,)):
            yield from (inner - step for step in _STEPS)
        case terms.Power(base, exponent) if (power := rational_value(exponent)) is not None:
            yield from [base] if power.denominator > 1 else []
