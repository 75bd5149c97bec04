"""Limits that are, by definition, a series, an improper integral or a Riemann integral."""

from dataclasses import replace

from stepcheck.prove.calculus.arithmetic import infinite_sign, put, subtract, whole
from stepcheck.prove.calculus.domains import continuous, defined
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.shapes import factorise
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Integral,
    Limit,
    Product,
    Sum,
    Term,
    compare,
)


def completed(limit: Limit, facts: KnownFacts) -> Term:
    """The same number as the limit, with the same convergence, as a single operator."""
    n, factors = limit.variable, factorise(limit.body, limit.variable, facts)
    inner = [base for base in factors.powers if isinstance(base, Sum | Product | Integral)]
    if len(inner) != 1 or factors.powers[inner[0]] != ONE or not infinite_sign(limit.target):
        raise Unproved
    node, weight = inner[0], factors.without(inner[0]).kernel
    if node.lower is None or node.variable == n:
        raise Unproved
    if weight == ONE and not depends(node.body, n):
        if node.upper == n and not depends(node.lower, n):
            return factors.constant * replace(node, upper=limit.target)
        if node.lower == n and node.upper and not depends(node.upper, n):
            return factors.constant * replace(node, lower=limit.target)
    if isinstance(node, Sum) and limit.target == INFINITY:
        return factors.constant * _riemann(node, weight, limit, facts)
    raise Unproved


def _riemann(node: Sum, weight: Term, limit: Limit, facts: KnownFacts) -> Term:
    """The mean of f(k/n) tends to the integral of f, if f is continuous on [0, 1]."""
    n, t = limit.variable, facts.work.fresh()
    if whole(node.lower) not in (0, 1) or whole(facts.simplify(subtract(node.upper, n))) not in (
        0,
        -1,
    ):
        raise Unproved
    closed = facts.assuming(compare(t, ">=", 0), compare(t, "<=", 1), compare(n, ">", 0))
    scaled = put(n * weight * node.body, {node.variable: n * t})
    function = put(scaled, {n: ONE})
    if not continuous(function) or not defined(function, closed):
        raise Unproved
    if not closed.equal(scaled, function):
        raise Unproved
    return Integral(function, t, ZERO, ONE)
