"""What a search that found no counterexample is worth."""

from stepcheck import terms
from stepcheck.evaluate.balls.operators import TOO_MANY_TERMS, is_dear
from stepcheck.evaluate.points.trial import Status
from stepcheck.evaluate.search import Search
from stepcheck.terms import Relation, Term, conjuncts, free_symbols, subterms

_FEWEST_POINTS = 3


def obstacle(search: Search) -> str:
    """Why the claim has held nowhere."""
    statuses = {trial.status: trial for trial in reversed(search.trials.values())}
    if Status.DOUBTFUL in statuses:
        return "the numbers can neither confirm it nor tell the sides apart"
    if Status.UNCLEAR in statuses:
        return f"no numeric value: {statuses[Status.UNCLEAR].obstacle}"
    if Status.UNDEFINED in statuses:
        return "no admissible point: a side is undefined or not real at every point tried"
    return "no admissible point: none was found that meets the assumptions"


def weakness(search: Search) -> str | None:
    """Why the points tried are not enough for agreement, if they are not."""
    held = [trial for trial in search.trials.values() if trial.status is Status.HOLDS]
    firm = sum(trial.firm for trial in held)
    unclear = [trial for trial in search.typical if trial.status is Status.UNCLEAR]
    if not held:
        return obstacle(search)
    if any(trial.status is Status.DOUBTFUL for trial in search.typical):
        return "the sides cannot be told apart at some points"
    if not firm:
        return "the sides match, but a part of them is too small for the digits to show"
    if 4 * len(unclear) > len(search.typical) and not search.signatures:
        return f"no numeric value at some points: {unclear[0].obstacle}"
    is_continuous = any(not each.integer for each in held[0].point.chart.ranges.values())
    if (is_continuous or search.signatures) and firm < _FEWEST_POINTS:
        return "too few admissible points were found"
    if not all(chart.is_solved for chart in search.charts):
        return "an equation among the assumptions could not be solved"
    if not search.is_equation and any(t.obstacle == TOO_MANY_TERMS for t in search.trials.values()):
        return "an inequality may fail only where its sums are too long to add up"
    return _thin_failures(search.claim.statement, search.varies)


def _thin_failures(statement: Term, varies: bool) -> str | None:
    """Why the statement could fail on a set that no sample is likely to meet."""
    in_limits = {
        id(part)
        for node in subterms(statement)
        if isinstance(node, terms.Sum | terms.Product)
        for part in subterms(node.lower + node.upper)
    }
    series = (n for n in subterms(statement) if isinstance(n, terms.Sum | terms.Product))
    endless = {node.variable for node in series if is_dear(node)}
    free = endless | (free_symbols(statement) if varies else set())
    for node in subterms(statement):
        is_step = isinstance(node, terms.Call) and node.name in ("floor", "ceil")
        if is_step and id(node) not in in_limits and free_symbols(node) & free:
            return "a claim with a floor or ceiling can fail at rare points"
    if varies and not all(map(_fails_openly, conjuncts(statement))):
        return "such a claim can fail at isolated points"
    return None


def _fails_openly(statement: Term, *, negated: bool = False) -> bool:
    """Whether it takes no equation to make the statement, or its negation, fail."""
    if isinstance(statement, Relation):
        return statement.operator != ("=" if negated else "!=")
    if not isinstance(statement, terms.Logic):
        return isinstance(statement, terms.Member) and statement.domain == "reals"
    parts = [(operand, negated) for operand in statement.operands]
    if statement.connective in ("not", "implies"):
        parts[0] = statement.operands[0], not negated
    elif statement.connective == "iff":
        parts += [(operand, not negated) for operand in statement.operands]
    return all(_fails_openly(operand, negated=flag) for operand, flag in parts)
