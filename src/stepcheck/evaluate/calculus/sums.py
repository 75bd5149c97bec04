"""Sums and products, finite and infinite. The expansion of the term settles convergence."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import arb

from stepcheck import terms
from stepcheck.evaluate.calculus import tails
from stepcheck.evaluate.calculus.asymptotics import expand
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import Effort, integer_below
from stepcheck.evaluate.calculus.monomials import CONSTANT
from stepcheck.evaluate.calculus.outcome import (
    Convergence,
    Estimate,
    NoExpansionError,
    UnknownError,
    combined,
    infinite,
    value,
)
from stepcheck.evaluate.calculus.partial_sums import (
    DIRECT,
    SHORT_RUN,
    THROUGH_INTEGERS,
    Summation,
    past_onset,
    terms_of,
)
from stepcheck.evaluate.calculus.prepare import infinity_sign, reflected
from stepcheck.evaluate.calculus.sampling import sampled_series
from stepcheck.terms import ONE, ZERO, Number, call, substitute, subterms


def summation(term: terms.Sum, work: Effort) -> Estimate:
    if infinity_sign(term.lower) < 0:
        return combined([work.solve(half, work) for half in _halves(term)])
    curve, first = (
        Univariate(term.body, term.variable, work),
        -integer_below(constant(-term.lower, work)),
    )
    if infinity_sign(term.upper) <= 0:
        found = terms_of(curve, first, integer_below(constant(term.upper, work)) + 1)
        total = value(sum(found, arb(0)), DIRECT, rigorous=True)
        return replace(total, scale=max(map(arb.abs_lower, found), default=arb(0)))
    terms_of(curve, first, first + 4)
    if curve.is_nested:
        return sampled_series(curve, first)
    try:
        return _infinite_sum(curve, first)
    except NoExpansionError:
        return sampled_series(curve, first)
    except UnknownError:
        if (grouped := _in_groups(curve, first)) is None:
            raise
        return grouped


def _in_groups(curve: Univariate, first: int) -> Estimate | None:
    """Signs such as (-1)^floor(k/2) repeat, and terms that tend to zero may be bracketed."""
    index = curve.variable
    if not any(isinstance(node, terms.Cases) or _has_period(node) for node in subterms(curve.term)):
        return None
    for period in (4, 6):
        shifts = (period * index + (first + offset) for offset in range(period))
        members = tuple(substitute(curve.term, {index: shift}) for shift in shifts)
        with suppress(UnknownError):
            for member in members:
                expand(
                    curve.like(member), THROUGH_INTEGERS, lambda series: series.is_below(CONSTANT)
                )
            return _infinite_sum(curve.like(terms.Add(members)), 0)
    return None


def _has_period(node: terms.Term) -> bool:
    if isinstance(node, terms.Call):
        return node.name in ("floor", "ceil")
    return isinstance(node, terms.Power) and node.base == Number(Fraction(-1))


def _infinite_sum(curve: Univariate, first: int) -> Estimate:
    expansion = expand(curve, THROUGH_INTEGERS, tails.decides_convergence)
    expansion.confirm()
    if divergent := tails.divergence(expansion):
        terms_of(curve, first, min(past_onset(expansion, first), first + SHORT_RUN))
        return divergent
    summing = Summation(expansion, first)
    return replace(summing.total(), scale=summing.scale)


def product(term: terms.Product, work: Effort) -> Estimate:
    if infinity_sign(term.lower) < 0:
        balls = [work.nested(half) for half in _halves(term)]
        return value(math.prod(balls, start=arb(1)), "the product of two halves")
    curve, first = (
        Univariate(term.body, term.variable, work),
        -integer_below(constant(-term.lower, work)),
    )
    if infinity_sign(term.upper) <= 0:
        factors = terms_of(curve, first, integer_below(constant(term.upper, work)) + 1)
        return value(math.prod(factors, start=arb(1)), "direct multiplication", rigorous=True)
    expansion = expand(curve, THROUGH_INTEGERS, lambda series: bool(series.parts))
    if expansion.ring.sign(expansion.series) < 0:
        raise UnknownError("its factors are negative")
    start = past_onset(expansion, first)
    head = math.prod(terms_of(curve, first, start), start=arb(1))
    if head.is_zero():
        return value(head, "a factor of zero")
    logarithms = terms.Sum(
        call("ln", term.body), term.variable, Number(Fraction(start)), term.upper
    )
    tail = summation(logarithms, work)
    if tail.outcome is Convergence.VALUE:
        return value(head * tail.ball.exp(), tail.method)
    if tail.outcome is Convergence.NEGATIVE_INFINITY:
        return value(head * 0, "its logarithm diverges")
    if tail.outcome is Convergence.POSITIVE_INFINITY:
        return infinite(head, tail.method)
    raise UnknownError("its logarithm oscillates")


def _halves(term: terms.Sum | terms.Product) -> list[terms.Term]:
    if infinity_sign(term.upper) > 0:
        return [reflected(term, -ONE), replace(term, lower=ZERO)]
    return [reflected(term, term.upper)]
