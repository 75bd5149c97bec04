"""Whether a series has a sum."""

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
from stepcheck.prove.calculus.facts import Facts, Unproved, depends
from stepcheck.prove.calculus.limits import finite_limit, integrable_near
from stepcheck.prove.calculus.shapes import factorise, linear
from stepcheck.terms import INFINITY, ZERO, Member, Sum, Symbol, Term


def series_converges(series: Sum, facts: Facts) -> bool:
    k, body = series.variable, fold(series.body)
    facts = facts.assuming(Member(k, "integers"))
    tails = [
        put(body, {k: multiply(infinite_sign(end), k)})
        for end in (series.lower, series.upper)
        if infinite_sign(end)
    ]
    return all(
        integrable_near(tail, k, INFINITY, 0, facts) or _alternates(tail, k, facts)
        for tail in tails
    )


def without_powers(body: Term, k: Symbol, facts: Facts) -> tuple[Term, Term]:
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


def _alternates(body: Term, k: Symbol, facts: Facts) -> bool:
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
