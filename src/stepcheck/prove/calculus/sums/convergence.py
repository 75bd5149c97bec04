"""Whether a series has a sum."""

from stepcheck.prove.calculus.arithmetic import (
    MINUS_ONE,
    add,
    fold,
    infinite_sign,
    multiply,
    power,
    put,
    subtract,
)
from stepcheck.prove.calculus.facts import Facts, Unproved
from stepcheck.prove.calculus.limits import finite_limit, integrable_near
from stepcheck.prove.calculus.shapes import factorise, linear
from stepcheck.terms import INFINITY, ZERO, Member, Number, Sum, Symbol, Term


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


def without_alternation(body: Term, k: Symbol, facts: Facts) -> tuple[Term, int]:
    """g and the sign s with the body equal to s^k g."""
    factors, sign = factorise(body, k, facts), 1
    kept = [factors.constant]
    for base, exponent in factors.powers.items():
        if isinstance(base, Number) and base.value < 0:
            line = linear(exponent, k, facts)
            if line is None or not isinstance(line[0], Number) or not all(map(facts.integer, line)):
                raise Unproved
            sign *= (-1) ** (int(line[0].value) % 2)
            kept += [power(MINUS_ONE, line[1]), power(-base.value, exponent)]
        else:
            kept.append(power(base, exponent))
    return multiply(*kept), sign


def _alternates(body: Term, k: Symbol, facts: Facts) -> bool:
    """By Dirichlet's test: the sizes tend to zero and their differences are summable."""
    try:
        size, sign = without_alternation(body, k, facts)
        if sign > 0 or not facts.equal(finite_limit(size, k, INFINITY, 0, facts), ZERO):
            return False
    except Unproved:
        return False
    return integrable_near(subtract(size, put(size, {k: add(k, 1)})), k, INFINITY, 0, facts)
