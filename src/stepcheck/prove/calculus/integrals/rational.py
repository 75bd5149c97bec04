"""Antiderivatives of rational functions, by partial fractions over the reals."""

from functools import reduce
from typing import TypeAlias

from stepcheck.prove.calculus.arithmetic import (
    add,
    divide,
    ln,
    multiply,
    negate,
    power,
    sqrt,
    subtract,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.quotients import Quotient, solve_linear
from stepcheck.prove.calculus.shapes import convolve, from_coefficients, trimmed
from stepcheck.terms import ONE, ZERO, Term, call

Row: TypeAlias = list[Term]


def partial_fractions(
    quotient: Quotient, facts: KnownFacts
) -> tuple[Row, list[tuple[Row, Row, int]]]:
    """The polynomial part, and for each other term its numerator, factor and power."""
    top, bottom = quotient.coefficients(quotient.top), quotient.coefficients(quotient.bottom)
    whole_part = [ZERO] * max(len(top) - len(bottom) + 1, 0)
    for k in reversed(range(len(whole_part))):
        whole_part[k] = weight = facts.simplify(divide(top[k + len(bottom) - 1], bottom[-1]))
        for j, entry in enumerate(bottom):
            top[k + j] = subtract(top[k + j], multiply(weight, entry))
    factors = [
        (row, count)
        for irreducible, count in quotient.factors(quotient.bottom)
        for row in _real_factors(irreducible, facts)
    ]
    lead = multiply(*(power(row[-1], count) for row, count in factors))
    remainder = [multiply(entry, divide(lead, bottom[-1])) for entry in top[: len(bottom) - 1]]
    columns, places = [], []
    for at, (row, count) in enumerate(factors):
        others = [r for j, (r, n) in enumerate(factors) if j != at for _ in range(n)]
        for depth in range(1, count + 1):
            cofactor = reduce(convolve, others + [row] * (count - depth), [ONE])
            columns += [[ZERO] * k + cofactor for k in range(len(row) - 1)]
            places.append((row, depth))
    weights = iter(solve_linear(columns, remainder, facts) if columns else ())
    terms = [(trimmed([next(weights) for _ in row[1:]]), row, depth) for row, depth in places]
    return whole_part, [term for term in terms if term[0]]


def rational_antiderivative(quotient: Quotient, facts: KnownFacts) -> Term:
    x = quotient.atoms[0]
    whole_part, terms = partial_fractions(quotient, facts)
    raised = [ZERO, *(divide(weight, k + 1) for k, weight in enumerate(whole_part))]
    parts = [from_coefficients(raised, x)]
    for top, row, depth in terms:
        share = divide(top[-1], multiply(len(top), row[-1])) if len(top) == len(row) - 1 else ZERO
        parts.append(multiply(share, power_rule(from_coefficients(row, x), add(-depth))))
        if len(row) == 3:
            rest = facts.simplify(subtract(top[0], multiply(share, row[1])))
            if rest != ZERO:
                parts.append(multiply(rest, _inverse_quadratic(row, depth, x, facts)))
    return add(*parts)


def power_rule(base: Term, exponent: Term) -> Term:
    raised = add(exponent, 1)
    return ln(call("abs", base)) if raised == ZERO else divide(power(base, raised), raised)


def _inverse_quadratic(row: Row, depth: int, x: Term, facts: KnownFacts) -> Term:
    c, b, a = row
    gap = facts.simplify(subtract(multiply(4, a, c), power(b, 2)))
    slope = add(multiply(2, a, x), b)
    if depth > 1:
        scale = divide(1, multiply(depth - 1, gap))
        lower = multiply(4 * depth - 6, a, _inverse_quadratic(row, depth - 1, x, facts))
        return multiply(
            scale, add(multiply(slope, power(from_coefficients(row, x), 1 - depth)), lower)
        )
    sign = facts.sign(gap)
    root = facts.simplify(sqrt(multiply(sign, gap)))
    if sign > 0:
        return divide(multiply(2, call("atan", divide(slope, root))), root)
    return divide(ln(call("abs", subtract(slope, root))) - ln(call("abs", add(slope, root))), root)


def _real_factors(row: Row, facts: KnownFacts) -> list[Row]:
    if len(row) <= 3:
        return [row]
    monic = [facts.simplify(divide(entry, row[-1])) for entry in row]
    if len(row) == 4 and monic[1] == monic[2] == ZERO:
        root = facts.simplify(call("root", monic[0], 3))
        return [[root, ONE], [power(root, 2), negate(root), ONE]]
    if len(row) != 5 or not monic[1] == monic[3] == ZERO:
        raise Unproved
    constant, middle = monic[0], monic[2]
    gap = subtract(power(middle, 2), multiply(4, constant))
    if facts.sign(gap) > 0:
        halves = (divide(add(middle, multiply(sign, sqrt(gap))), 2) for sign in (1, -1))
        return [[facts.simplify(half), ZERO, ONE] for half in halves]
    root = facts.simplify(sqrt(constant))
    slope = facts.simplify(sqrt(subtract(multiply(2, root), middle)))
    return [[root, slope, ONE], [root, negate(slope), ONE]]
