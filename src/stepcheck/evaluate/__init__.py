"""Numbers alone: exact rationals and Arb balls at seeded points. Nothing here proves anything."""

import itertools
from fractions import Fraction

from flint import fmpq

from stepcheck.claims import Claim
from stepcheck.evaluate.assertion import assertion_of
from stepcheck.evaluate.balls.evaluator import Evaluator
from stepcheck.evaluate.balls.values import (
    NoValue,
    Uncertain,
    as_number,
    fraction,
    midpoint,
    precision,
)
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.errors import NeedsContext, UncheckedSort
from stepcheck.evaluate.points.solving import HIDDEN_MARK
from stepcheck.evaluate.points.trial import Point, Status, working_bits
from stepcheck.evaluate.sorts import over_the_reals
from stepcheck.terms import Symbol, Term, compare, free_symbols, total

__all__ = ["admissible_points", "approximate", "screen"]


def screen(claim: Claim) -> bool | None:
    """False for a certain counterexample, True if it holds at a few points, and otherwise None."""
    try:
        search = CounterexampleSearch(assertion_of(claim).claim)
    except NeedsContext:
        return None
    search.sample(2 if search.expensive else 5)
    if search.failure:
        return False if search.refutable else None
    return search.confirmed or None


def admissible_points(claim: Claim, count: int) -> list[dict[Symbol, Term]]:
    """Up to `count` moderate, generic points that meet the assumptions.

    Those at which the claim is defined come first, unless an integral would be needed to tell.
    """
    try:
        claim = over_the_reals(claim)
        claim = assertion_of(claim).claim
        own = CounterexampleSearch(claim)
    except UncheckedSort:
        return []
    except NeedsContext:
        own = None
    symbols = sorted(free_symbols(claim.statement), key=lambda symbol: symbol.name)
    try:
        anywhere = CounterexampleSearch(
            Claim(compare(total(symbols), "=", total(symbols)), claim.assumptions)
        )
    except NeedsContext:
        return []
    points = _points(own, count) if own and not own.expensive and own.refutable else []
    points = points or _points(anywhere, count)
    return [_as_terms(point) for point in points]


def approximate(term: Term, digits: int) -> Fraction | None:
    """The value of a term with no free symbols, to a relative error below `10**-digits`."""
    needed = digits * 10 // 3 + 4
    if free_symbols(term):
        return None
    for bits in (needed + 16, 2 * needed + 64, 8 * needed + 512):
        try:
            with precision(working_bits(bits)):
                value = Evaluator({}, bits=bits, most_terms=200_000).value(term)
                if type(value) is fmpq or value.rel_accuracy_bits() >= needed:
                    return fraction(midpoint(value))
                if bits > 8 * needed and abs(value) * (1 << 2 * needed) < 1 and value.contains(0):
                    return Fraction(0)
        except Uncertain:
            continue
        except NoValue:
            break
    return None


def _points(search: CounterexampleSearch, count: int) -> list[Point]:
    search.sample(count, past_failure=True)
    points = [trial.point for trial in search.typical]
    if not points and search.varies:
        search.glance()
        known = (Status.HOLDS, Status.FAILS)
        points = [trial.point for trial in search.trials.values() if trial.status in known][:1]
    if points and search.varies:
        near = search.tester.near(points[0], search.accuracy)
        nearby = (p for p in near if search.test(p).status is not Status.UNDEFINED)
        points += itertools.islice(nearby, max(0, count - len(points)))
    return list({point.key: point for point in points}.values())[:count]


def _as_terms(point: Point) -> dict[Symbol, Term]:
    values = {Symbol(name): as_number(value) for name, value in point.values.items()}
    values |= {name: point.fill(term) for name, term in point.chart.definitions.items()}
    return {name: term for name, term in values.items() if not name.name.startswith(HIDDEN_MARK)}
