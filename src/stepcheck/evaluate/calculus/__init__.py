"""The numeric value of integrals, series, products and limits."""

from dataclasses import replace

from flint import arb, ctx

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.calculus.curve import constant
from stepcheck.evaluate.calculus.integrals import integral
from stepcheck.evaluate.calculus.limits import limit
from stepcheck.evaluate.calculus.outcome import (
    Estimate,
    Outcome,
    UndefinedError,
    UnknownError,
    combined,
    negated,
    value,
)
from stepcheck.evaluate.calculus.prepare import prepared
from stepcheck.evaluate.calculus.sums import product, summation
from stepcheck.evaluate.calculus.work import Work
from stepcheck.terms import Term

__all__ = ["Estimate", "Outcome", "estimate"]

_MOST_BITS = 480


def estimate(term: Term, bits: int) -> Estimate:
    """The value of a term with no free symbols, aiming at a relative error of `2**-bits`.

    Where the value is zero, the error is measured against the size of what cancelled.
    """
    work = Work(min(max(bits, 30), _MOST_BITS), _solve)
    term = resolve_derivatives(term)
    found = _attempt(term, work)
    # Cancellation is met with more bits: once for a ball about zero, which may well be zero.
    for _ in range(2):
        lost = work.bits - found.ball.rel_accuracy_bits()
        if found.outcome is not Outcome.VALUE or lost <= 6 or "bound" in found.method:
            break
        if (vanishes := found.ball.contains(0)) and found.ball.rad() < 16 * work.epsilon:
            break
        extra = max(int(found.ball.rad().log().mid().ceil().fmpz()) * 3, 32) if vanishes else lost
        better = _attempt(term, work := work.at(min(work.bits + extra + 8, _MOST_BITS)))
        if better.outcome is not Outcome.VALUE or not better.ball.rad() * 16 < found.ball.rad():
            break
        found = better
        if found.ball.rel_accuracy_bits() >= bits - 6:
            break
    return found


def _attempt(term: Term, work: Work) -> Estimate:
    try:
        return _solve(term, work)
    except UndefinedError as error:
        return Estimate(Outcome.UNDEFINED, str(error))
    except UnknownError as error:
        return Estimate(Outcome.UNKNOWN, str(error))


def _solve(term: Term, work: Work) -> Estimate:
    with ctx.workprec(work.precision):
        found = _dispatched(prepared(term), work)
    return found if work.is_rigorous() else replace(found, rigorous=False)


def _dispatched(term: Term, work: Work) -> Estimate:
    match term:
        case terms.Integral():
            return integral(term, work)
        case terms.Sum():
            return summation(term, work)
        case terms.Product():
            return product(term, work)
        case terms.Limit():
            return limit(term, work)
        case terms.Evaluated(body, variable, lower, upper):
            parts = [limit(terms.Limit(body, variable, upper), work)]
            if lower is not None:
                parts.append(negated(limit(terms.Limit(body, variable, lower), work)))
            return combined(parts)
    ball: arb = constant(term, work)
    return value(ball, "ball arithmetic", rigorous=True)
