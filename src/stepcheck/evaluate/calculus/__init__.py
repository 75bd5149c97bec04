"""The numeric value of integrals, series, products, limits and extrema."""

from contextlib import suppress
from dataclasses import replace

from flint import arb, ctx

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.calculus.curve import constant
from stepcheck.evaluate.calculus.effort import Effort
from stepcheck.evaluate.calculus.extrema import extremum
from stepcheck.evaluate.calculus.integrals import integral
from stepcheck.evaluate.calculus.limits import bracket, limit
from stepcheck.evaluate.calculus.outcome import (
    Convergence,
    Estimate,
    UndefinedError,
    UnknownError,
    combined,
    value,
)
from stepcheck.evaluate.calculus.prepare import extremity, prepared
from stepcheck.evaluate.calculus.sums import product, summation
from stepcheck.terms import Term, map_children

__all__ = ["Convergence", "Estimate", "estimate"]

_FEWEST_BITS = 30
_FINEST_BITS = 500
_MOST_BITS = 2000


def estimate(term: Term, bits: int) -> Estimate:
    """The value of a term with no free symbols, aiming at a relative error of `2**-bits`.

    Where the value may be zero, that error is an absolute one.
    """
    term = prepared(resolve_derivatives(term))
    bits = min(max(bits, _FEWEST_BITS), _MOST_BITS)
    found, goal = _attempt(term, Effort(bits, extremity(term), _solve)), bits
    for _ in range(2):
        # What cancels is made up for with more bits; a ball about zero is measured against 1.
        size = arb(1) if found.ball.contains(0) else found.ball.abs_lower()
        if goal == _MOST_BITS or not found.scale > size * 2 ** (goal - bits + 5):
            break
        goal = min(bits + 8 + int(min(float((found.scale / size).log()) * 1.45, 1e4)), _MOST_BITS)
        better = _attempt(term, Effort(goal, extremity(term), _solve))
        if not better.ball.rad() < found.ball.rad():
            break
        found = better
    return found


def _attempt(term: Term, work: Effort) -> Estimate:
    try:
        return _solve(term, work)
    except UndefinedError as error:
        return Estimate(Convergence.UNDEFINED, str(error))
    except UnknownError as error:
        return Estimate(Convergence.UNKNOWN, str(error))


def _solve(term: Term, work: Effort) -> Estimate:
    # Only a sum is so cheap that it can go beyond the precision of the expansions.
    if work.bits > _FINEST_BITS and isinstance(term, terms.Integral | terms.Limit | terms.Product):
        work = work.at(_FINEST_BITS)
    term = map_children(term, prepared) if isinstance(term, terms.Binder) else prepared(term)
    with ctx.workprec(work.precision):
        found = _dispatched(term, work)
    return found if work.is_rigorous() else replace(found, rigorous=False)


def _dispatched(term: Term, work: Effort) -> Estimate:
    match term:
        case terms.Integral() | terms.Sum():
            try:
                if isinstance(term, terms.Sum):
                    return summation(term, work)
                return integral(term, work)
            except UnknownError:
                if (found := _term_by_term(term, work)) is None:
                    raise
                return found
        case terms.Product():
            return product(term, work)
        case terms.Limit():
            return limit(term, work)
        case terms.Extremum():
            return extremum(term, work)
        case terms.Evaluated():
            return bracket(term, work)
    return value(constant(term, work), "ball arithmetic", rigorous=True)


def _term_by_term(term: terms.Integral | terms.Sum, work: Effort) -> Estimate | None:
    """Summands of very different scales are easier apart. Two divergences might cancel."""
    if isinstance(term.body, terms.Add):
        with suppress(UnknownError):
            parts = [_solve(replace(term, body=part), work) for part in term.body.terms]
            if sum(part.diverges for part in parts) <= 1:
                return replace(combined(parts), scale=max(part.scale for part in parts))
    return None
