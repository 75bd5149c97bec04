"""The value of a series."""

from contextlib import suppress

from stepcheck.prove.calculus.arithmetic import (
    add,
    fold,
    infinite_sign,
    power,
    put,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.integrals.waves import linearised
from stepcheck.prove.calculus.limits import finite_limit
from stepcheck.prove.calculus.shapes import calls, summands
from stepcheck.prove.calculus.sums.classics import trigonometric_series
from stepcheck.prove.calculus.sums.convergence import without_powers
from stepcheck.prove.calculus.sums.power_series import power_series
from stepcheck.prove.calculus.sums.rational import rational_series
from stepcheck.prove.calculus.sums.telescoping import over_range, partial_sum
from stepcheck.terms import INFINITY, ZERO, Sum, Symbol, Term, replaced

_PERIODIC = ("sin", "cos", "floor", "ceil")


def series_value(series: Sum, facts: KnownFacts) -> tuple[Term, str]:
    """The value, which shows that the series converges, and the name of the argument."""
    k, lower, upper = series.variable, series.lower, series.upper
    if infinite_sign(lower) > 0 or infinite_sign(upper) < 0:
        raise Unproved
    if not infinite_sign(lower):
        return _from_zero(put(series.body, {k: add(k, lower)}), k, facts)
    middle = ZERO if infinite_sign(upper) else upper
    value, method = _from_zero(put(series.body, {k: subtract(middle, k)}), k, facts)
    if infinite_sign(upper):
        value = add(value, _from_zero(put(series.body, {k: add(k, 1)}), k, facts)[0])
    return value, method


def _from_zero(body: Term, k: Symbol, facts: KnownFacts) -> tuple[Term, str]:
    inside = over_range(facts, k, ZERO, INFINITY)
    size, ratio = without_powers(body, k, inside)
    ratio = facts.simplify(ratio)
    if ratio == ZERO and defined(size, inside):
        return put(size, {k: ZERO}), "writing out the terms"
    if calls(body, k, *_PERIODIC):
        with suppress(Unproved):
            return _by_parity(body, k, facts), "even and odd terms"
    if calls(body, k, "sin", "cos"):
        with suppress(Unproved):
            parts = linearised(body, k, inside)
            values = (
                trigonometric_series(part, k, facts)
                if calls(part.kernel, k, "sin", "cos")
                else _from_zero(part.term, k, facts)[0]
                for part in parts
            )
            return add(*values), "trigonometric series"
    if (sign := whole(ratio)) in (1, -1):
        with suppress(Unproved):
            return rational_series(size, sign, k, facts), "partial fractions and zeta values"
    with suppress(Unproved):
        return power_series(size, ratio, k, facts)
    with suppress(Unproved):
        partial = partial_sum(Sum(body, k, ZERO, INFINITY), facts)
        return finite_limit(partial, k, INFINITY, 0, inside), "telescoping"
    parts = summands(body, k, inside)
    if len(parts) < 2:
        raise Unproved
    sums = [_from_zero(part.term, k, facts) for part in parts]
    return add(*(value for value, _ in sums)), sums[0][1]


def _by_parity(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """Where the even and the odd terms each lose a wave or a floor, and each have a sum."""
    inside, halves = over_range(facts, k, ZERO, INFINITY), []
    sign = power(-1, k)
    for rest in (0, 1):
        half = put(body, {k: 2 * k + rest})
        for part in calls(half, k, *_PERIODIC):
            # The normal form spells (-1)^k as a cosine.
            plain = replaced(inside.simplify(part), inside.simplify(sign), sign)
            if calls(plain, k, *_PERIODIC):
                raise Unproved
            half = replaced(half, part, plain)
        halves.append(fold(half))
    return add(*(ZERO if half == ZERO else _from_zero(half, k, facts)[0] for half in halves))
