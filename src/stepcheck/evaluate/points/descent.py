"""A downhill search for a point in a region too thin to be hit by chance.

Each inequality becomes a term that is negative where it holds. The Nelder-Mead method lowers the
largest of them in floating point, and the result is rounded to rationals that are tested exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.operators import is_expensive
from stepcheck.evaluate.balls.values import NoValue, Value, precision, rational
from stepcheck.evaluate.points.charts import Chart
from stepcheck.evaluate.points.trial import Point
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Relation, Term, children, subterms

_NO_VALUE = 1e100
_STEPS_A_SYMBOL = 120
_MOST_STEPS = 600


def shortfalls(statement: Term) -> list[Term]:
    """Terms that are negative where the inequalities of a statement hold."""
    return [
        link.left - link.right if link.operator[0] == "<" else link.right - link.left
        for link in terms.conjuncts(statement)
        if isinstance(link, Relation)
        and link.operator[0] in "<>"
        and not any(map(is_expensive, subterms(link)))
    ]


def needs(chart: Chart) -> list[Term]:
    """Terms that are negative where the conditions hold and the statement is defined."""
    found = [each for condition in chart.conditions for each in shortfalls(condition)]
    return found + _domain_shortfalls(chart.statement)


def _domain_shortfalls(term: Term) -> list[Term]:
    if isinstance(term, terms.Binder | terms.Cases):
        return []
    found = [shortfall for child in children(term) for shortfall in _domain_shortfalls(child)]
    if isinstance(term, terms.Call):
        found += shortfalls(terms.Logic("and", FUNCTIONS[term.name].domain(*term.arguments)))
    elif isinstance(term, terms.Power):
        exponent = terms.rational_value(term.exponent)
        if exponent is not None and exponent.denominator != 1:
            found.append(-term.base)
    return found


def descend(start: Point, goals: Sequence[Term]) -> Iterator[Point]:
    """Roundings, the shortest first, of a point at which every goal is negative."""
    names = [name for name, each in start.chart.ranges.items() if not each.integer]
    if not names or not goals:
        return

    def worst(place: Sequence[float]) -> float:
        values = {**start.values, **dict(zip(names, map(_exact, place), strict=True))}
        evaluator = Evaluator(values, start.instances)
        heights = []
        for goal in goals:
            try:
                heights.append(max(-_NO_VALUE, min(float(evaluator.value(goal)), _NO_VALUE)))
            except (NoValue, OverflowError):
                heights.append(_NO_VALUE)
        missed = [height for height in heights if 0 <= height < _NO_VALUE]
        # A goal with no value often lacks it because another, on its domain, is not yet met.
        return max(heights) if not missed else max(missed) + 1e6 * heights.count(_NO_VALUE)

    with precision(128):
        best = _simplex(worst, [float(start.values[name]) for name in names])
        if worst(best) >= 0:
            return
    for places in (0, 1, 2, 3, 4, 6, 8, 12, 18):
        rounded = (rational(round(Fraction(value), places)) for value in best)
        yield start.moved(dict(zip(names, rounded, strict=True)))


def _exact(value: float) -> Value:
    return fmpq(*max(-1e30, min(value, 1e30)).as_integer_ratio())


def _simplex(height: Callable[[Sequence[float]], float], start: list[float]) -> list[float]:
    """The method of Nelder and Mead, stopped a few steps after it gets below zero."""
    size = len(start)
    corners = [[x + (at == moved) * 0.4 for at, x in enumerate(start)] for moved in range(size + 1)]
    simplex = sorted((height(corner), corner) for corner in corners)
    steps_below = 0
    for _ in range(min(_STEPS_A_SYMBOL * size, _MOST_STEPS)):
        (low, best), (high, last) = simplex[0], simplex[-1]
        steps_below += low < 0
        if steps_below > 4 or low == high:
            break
        centre = [sum(corner[at] for _, corner in simplex[:-1]) / size for at in range(size)]

        def towards(far: list[float], near: list[float], share: float) -> tuple[float, list[float]]:
            place = [b + share * (a - b) for a, b in zip(far, near, strict=True)]
            return height(place), place

        new = towards(last, centre, -1)
        if new[0] < low:
            new = min(new, towards(last, centre, -2))
        elif new[0] >= simplex[-2][0]:
            new = min(new, towards(last, centre, -0.5 if new[0] < high else 0.5))
        if new[0] < high:
            simplex[-1] = new
        else:
            simplex[1:] = [towards(corner, best, 0.5) for _, corner in simplex[1:]]
        simplex.sort()
    return simplex[0][1]
