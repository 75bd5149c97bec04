"""What a search that found no counterexample is worth."""

from stepcheck.claims import Reason
from stepcheck.evaluate.balls.operators import TOO_MANY_TERMS
from stepcheck.evaluate.blind_spots import has_branches, hidden_gap, thin_failures
from stepcheck.evaluate.calculus.sincs import FOURIER
from stepcheck.evaluate.counterexamples import CounterexampleSearch
from stepcheck.evaluate.points.trial import Status
from stepcheck.terms import (
    Apply,
    Indexed,
    Limit,
    Symbol,
    Term,
    free_symbols,
    mentions_infinity,
    subterms,
)

TOO_SMALL = "the sides match, but a part of them is too small for the digits to show"
_FEWEST_POINTS = 3


def obstacle(search: CounterexampleSearch) -> tuple[Reason, str]:
    """Why the claim has held nowhere."""
    statuses = {trial.status: trial for trial in reversed(search.trials.values())}
    if Status.DOUBTFUL in statuses:
        return Reason.NO_VALUE, "the numbers can neither confirm it nor tell the sides apart"
    if Status.UNCLEAR in statuses:
        return Reason.NO_VALUE, f"no numeric value: {statuses[Status.UNCLEAR].obstacle}"
    if Status.UNDEFINED in statuses:
        why = "a side is undefined or not real at every point tried"
    else:
        why = "none was found that meets the assumptions"
    return Reason.NO_POINT, f"no admissible point: {why}"


def weakness(search: CounterexampleSearch) -> str | None:
    """Why the points tried are not enough for agreement, if they are not."""
    held = [trial for trial in search.trials.values() if trial.status is Status.HOLDS]
    firm = sum(trial.firm for trial in held)
    unclear = [trial for trial in search.typical if trial.status is Status.UNCLEAR]
    if not held:
        return obstacle(search)[1]
    if any(trial.status is Status.DOUBTFUL for trial in search.typical):
        return "the sides cannot be told apart at some points"
    if search.is_ambiguous:
        return "it fails for functions that meet the assumptions at some arguments only"
    if search.doubt:
        return search.doubt
    if not firm:
        return TOO_SMALL
    if 4 * len(unclear) > len(search.typical) and not search.signatures:
        return f"no numeric value at some points: {unclear[0].obstacle}"
    is_continuous = any(not each.integer for each in held[0].point.chart.ranges.values())
    if (is_continuous or search.signatures) and firm < _FEWEST_POINTS:
        return "too few admissible points were found"
    if search.signatures and _follows_unknown_far(search.claim.statement):
        return "the functions that were tried do not show all that can happen at infinity"
    if search.is_small_region and has_branches(search.claim.statement):
        return "the assumptions leave a small region, and there may be others"
    if not all(chart.is_solved for chart in search.charts):
        return "an equation among the assumptions could not be solved"
    if not search.is_equation and any(t.obstacle == TOO_MANY_TERMS for t in search.trials.values()):
        return "an inequality may fail only where its sums are too long to add up"
    ranges = held[0].point.chart.ranges
    integers = frozenset(Symbol(name) for name, each in ranges.items() if each.integer)
    if thin := thin_failures(search.claim.statement, search.varies, integers):
        return thin
    if {found.method for _, found in search.tester.estimates.values()} == {FOURIER}:
        return None  # that is a formula for the value, with no tail to hide a gap in
    gaps = [hidden_gap(trial) for trial in held[:_FEWEST_POINTS] if search.is_equation]
    return gaps[0] if gaps and all(gaps) else None


def _follows_unknown_far(statement: Term) -> bool:
    return any(
        isinstance(part, Apply | Indexed) and node.variable in free_symbols(part)
        for node in subterms(statement)
        if isinstance(node, Limit) and mentions_infinity(node.target)
        for part in subterms(node.body)
    )
