"""Whether a series has a sum."""

from fractions import Fraction

from stepcheck.prove.calculus.arithmetic import (
    add,
    fold,
    infinite_sign,
    multiply,
    negate,
    power,
    put,
    subtract,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.limits import finite_limit, integrable_near, unbounded_total
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import factorise, linear
from stepcheck.prove.calculus.sums.ratios import term_ratio
from stepcheck.terms import INFINITY, ZERO, Member, Sum, Symbol, Term, free_symbols, rational_value


def series_converges(series: Sum, facts: KnownFacts) -> bool:
    k, body = series.variable, fold(series.body)
    facts = facts.assuming(Member(k, "integers"))
    tails = [
        put(body, {k: multiply(infinite_sign(end), k)})
        for end in (series.lower, series.upper)
        if infinite_sign(end)
    ]
    return all(
        _by_ratio(tail, k, facts)
        or integrable_near(tail, k, INFINITY, 0, facts)
        or _alternates(tail, k, facts)
        for tail in tails
    )


def infinite_series(series: Sum, facts: KnownFacts) -> int:
    """The sign of the infinity that the partial sums tend to."""
    if infinite_sign(series.lower) or series.upper != INFINITY:
        raise Unproved
    return unbounded_total(series.body, series.variable, INFINITY, 0, facts)


def without_powers(body: Term, k: Symbol, facts: KnownFacts) -> tuple[Term, Term]:
    """g and z with the body equal to g z^k, if it is defined at every whole k >= 0."""
    factors = factorise(body, k, facts)
    kept, ratios = [factors.constant], []
    for base, exponent in factors.powers.items():
        if not depends(base, k) and (line := linear(exponent, k, facts)):
            ratios.append(power(base, line[0]))
            kept.append(power(base, line[1]))
        else:
            kept.append(power(base, exponent))
    return multiply(*kept), multiply(*ratios)


def _by_ratio(body: Term, k: Symbol, facts: KnownFacts) -> bool:
    """Gauss's test, for terms without parameters whose ratio is z (1 - a/k + O(1/k^2))."""
    if free_symbols(body) != {k}:
        return False
    try:
        quotient = Quotient(term_ratio(body, k, facts), k)
    except Unproved:
        return False
    rows = (quotient.coefficients(part) for part in (quotient.top, quotient.bottom))
    top, bottom = ([rational_value(entry) for entry in (ZERO, *row)] for row in rows)
    if None in top or None in bottom or len(top) < 2:
        return False
    (*_, next_above, above), (*_, next_below, below) = (
        [v or Fraction(0) for v in row] for row in (top, bottom)
    )
    if len(top) != len(bottom) or abs(above) != abs(below):
        return (len(top), abs(above)) < (len(bottom), abs(below))
    return next_below / below - next_above / above > (above == below)


def _alternates(body: Term, k: Symbol, facts: KnownFacts) -> bool:
    """By Dirichlet's test: the sizes tend to zero and their differences are summable."""
    try:
        rest, ratio = without_powers(body, k, facts)
        size = multiply(rest, power(negate(ratio), k))
        if not facts.positive(negate(ratio)) or not facts.equal(
            finite_limit(size, k, INFINITY, 0, facts), ZERO
        ):
            return False
    except Unproved:
        return False
    return integrable_near(subtract(size, put(size, {k: add(k, 1)})), k, INFINITY, 0, facts)
