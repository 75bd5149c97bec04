"""Partial sums in closed form: guessed by Gosper's method or by pairing terms, then checked."""

from collections.abc import Iterator
from contextlib import suppress

from stepcheck.prove.calculus.arithmetic import (
    add,
    divide,
    infinite_sign,
    multiply,
    power,
    put,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import defined, granted
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.integrals.rational import partial_fractions
from stepcheck.prove.calculus.quotients import Quotient, solve_linear
from stepcheck.prove.calculus.shapes import calls, from_coefficients, polynomial, summands
from stepcheck.prove.calculus.sums.ratios import split_ratio, term_ratio
from stepcheck.terms import ONE, Member, Product, Sum, Symbol, Term, call, compare

_FARTHEST_PARTNER = 3
_HIGHEST_DEGREE = 22


def over_range(facts: KnownFacts, k: Symbol, lower: Term, upper: Term) -> KnownFacts:
    """The facts at each index of a sum."""
    bounds = (
        compare(a, "<=", b)
        for a, b in ((lower, k), (k, upper))
        if not infinite_sign(a) + infinite_sign(b)
    )
    return facts.assuming(Member(k, "integers"), *bounds)


def at_indices(node: Sum | Product, facts: KnownFacts) -> KnownFacts:
    """The facts at each index, given that the claim is defined."""
    return over_range(facts, node.variable, node.lower, node.upper).assuming(*granted(node.body))


def partial_sum(node: Sum, facts: KnownFacts) -> Term:
    """The sum up to the index itself, at each index of the range."""
    k, body = node.variable, node.body
    for guess in _guesses(body, k, at_indices(node, facts)):
        if telescopes(node, guess, facts):
            first = {k: node.lower}
            return add(guess, subtract(put(body, first), put(guess, first)))
    raise Unproved


def telescopes(node: Sum, guess: Term, facts: KnownFacts) -> bool:
    """Whether the guess is defined at each index and rises by each term after the first."""
    k, inside = node.variable, at_indices(node, facts)
    later = inside.assuming(compare(k, ">=", add(node.lower, 1)))
    step = subtract(guess, put(guess, {k: subtract(k, 1)}))
    return defined(guess, inside) and later.equal(step, node.body)


def gosper(term: Term, k: Symbol, facts: KnownFacts, *multipliers: Term) -> tuple[Term, list[Term]]:
    """T and c with T(k) - T(k-1) = (m0 - c1 m1 - ...) term, for polynomials m, by default 1."""
    ratio = split_ratio(term_ratio(term, k, facts), k, facts, poles=False)
    p = multiply(*ratio.weights)
    q = multiply(ratio.scale, *(from_coefficients(row, k) for row in ratio.above))
    r = multiply(*(from_coefficients(row, subtract(k, 1)) for row in ratio.below))

    def row(expression: Term) -> list[Term]:
        if (found := polynomial(expression, k, facts)) is None:
            raise Unproved
        return found

    target, *extra = (row(multiply(p, m)) for m in multipliers or (ONE,))
    degree = _degree_bound(row(q), row(r), max(map(len, (target, *extra))) - 1, facts)
    if degree > _HIGHEST_DEGREE:
        raise Unproved
    columns = [
        row(subtract(multiply(q, power(add(k, 1), j)), multiply(r, power(k, j))))
        for j in range(degree + 1)
    ]
    weights = solve_linear([*columns, *extra], target, facts)
    solution = from_coefficients(weights[: degree + 1], add(k, 1))
    return Quotient(divide(multiply(q, solution, term), p), k).factored, weights[degree + 1 :]


def _degree_bound(q: list[Term], r: list[Term], degree: int, facts: KnownFacts) -> int:
    if len(q) != len(r) or q[-1] != r[-1]:
        return max(degree + 1 - max(len(q), len(r)), 0)
    special = whole(facts.simplify(divide(subtract(r[-2], q[-2]), q[-1]))) if q[1:] else 0
    return max(degree + 2 - len(q), special or 0, 0)


def _guesses(body: Term, k: Symbol, facts: KnownFacts) -> Iterator[Term]:
    with suppress(Unproved):
        yield gosper(body, k, facts)[0]
    with suppress(Unproved):
        yield _paired(body, k, facts)
    if calls(body, k, "ln"):
        with suppress(Unproved):
            yield _paired(facts.simplify(body), k, facts)
    for guess in (_arctangent, _harmonic):
        with suppress(Unproved):
            yield guess(body, k, facts)


def _paired(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """g(k + j) is g(k) plus the difference of g(k + 1) + ... + g(k + j)."""
    parts, guess = summands(body, k, facts), []
    offsets = range(-_FARTHEST_PARTNER, _FARTHEST_PARTNER + 1)
    if not 2 <= len(parts) <= 8:
        raise Unproved
    while parts:
        shifted = {j: put(parts[0].kernel, {k: add(k, j)}) for j in sorted(offsets, key=abs)}
        family = [
            (part, next((j for j, g in shifted.items() if facts.equal(g, part.kernel)), None))
            for part in parts
        ]
        members = [(part.constant, j) for part, j in family if j is not None]
        if not facts.equal(add(*(weight for weight, _ in members))):
            raise Unproved
        first = min(j for _, j in members)
        guess += [multiply(c, shifted[i]) for c, j in members for i in range(first + 1, j + 1)]
        parts = [part for part, j in family if j is None]
    return add(*guess)


def _arctangent(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """arctan(ak + b) rises by the arctangent of a / (1 + (ak + b)(ak + b - a))."""
    angles = calls(body, k, "atan")
    if len(angles) != 1:
        raise Unproved
    quotient = Quotient(divide(1, angles[0].arguments[0]), k)
    row = polynomial(quotient.term, k, facts)
    if row is None or len(row) != 3:
        raise Unproved
    line = add(multiply(row[2], k), divide(add(row[1], row[2]), 2))
    return multiply(Quotient(body / angles[0], k).term, call("atan", line))


def _harmonic(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """The digamma function at k + a + 1 rises by 1/(k + a)."""
    quotient = Quotient(body, k)
    if not quotient.rational_in(k):
        raise Unproved
    polynomial_part, terms = partial_fractions(quotient, facts)
    if polynomial_part or any(len(row) > 2 or depth > 1 for _, row, depth in terms):
        raise Unproved
    return add(*(top[0] * call("digamma", k + b / a + 1) / a for top, (b, a), _ in terms))
