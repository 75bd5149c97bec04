"""Series of rational terms, plain or alternating, and the zeta function."""

from stepcheck.prove.calculus import constants
from stepcheck.prove.calculus.arithmetic import (
    add,
    divide,
    multiply,
    negate,
    power,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.rational import partial_fractions
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import factorise, linear
from stepcheck.terms import PI, ZERO, Number, Symbol, Term, call, compare


def rational_series(weight: Term, sign: int, k: Symbol, facts: KnownFacts) -> Term:
    """The sum of sign^k weight(k) over k >= 0."""
    quotient = Quotient(weight, k)
    if not quotient.rational_in(k):
        return _zeta_series(weight, sign, k, facts)
    polynomial_part, terms = partial_fractions(quotient, facts)
    values, residues = [], []
    for top, row, depth in terms:
        scale = divide(top[0], power(row[-1], depth))
        if len(row) == 3:
            if len(top) > 1 or depth > 1:
                raise Unproved
            values.append(multiply(scale, _quadratic_series(row, sign, facts)))
            continue
        start = facts.simplify(divide(row[0], row[1]))
        residues += [scale] * (depth == 1 and sign > 0)
        values.append(multiply(scale, _pole_series(start, depth, sign, facts)))
    if any(part != ZERO for part in polynomial_part) or not facts.equal(add(*residues)):
        raise Unproved
    return add(*values)


def _pole_series(start: Term, depth: int, sign: int, facts: KnownFacts) -> Term:
    """The sum of sign^k (k + start)^-depth, less the harmonic series where that diverges."""
    if isinstance(start, Number):
        if sign < 0:
            return constants.alternating(depth, start.value)
        return (
            constants.hurwitz(depth, start.value)
            if depth > 1
            else negate(constants.digamma(start.value))
        )
    if depth > 1:
        raise Unproved
    facts.require(compare(start, ">", 0))
    if sign > 0:
        return negate(call("digamma", start))
    return (call("digamma", (start + 1) / 2) - call("digamma", start / 2)) / 2


def _quadratic_series(row: list[Term], sign: int, facts: KnownFacts) -> Term:
    """The sum of sign^k / ((k + h)^2 + c), for a whole h >= 0 and c > 0."""
    shift = whole(facts.simplify(divide(row[1], multiply(2, row[2]))))
    if shift is None or not 0 <= shift <= 20:
        raise Unproved
    c = facts.simplify(subtract(divide(row[0], row[2]), shift**2))
    facts.require(compare(c, ">", 0))
    total = 1 / (2 * c) + PI * call("coth" if sign > 0 else "csch", PI * sqrt(c)) / (2 * sqrt(c))
    head = add(*(divide(sign**j, add(j**2, c)) for j in range(shift)))
    return multiply(sign**shift, subtract(total, head))


def _zeta_series(weight: Term, sign: int, k: Symbol, facts: KnownFacts) -> Term:
    """c (ak + b)^-s, with b/a = 1, 2 or, without alternation, 1/2."""
    factors = factorise(weight, k, facts)
    if len(factors.powers) != 1:
        raise Unproved
    ((base, exponent),) = factors.powers.items()
    line, s = linear(base, k, facts), negate(exponent)
    if line is None or depends(s, k):
        raise Unproved
    facts.require(compare(line[0], ">", 0), compare(s, ">", int(sign > 0)))
    twice = whole(facts.simplify(divide(multiply(2, line[1]), line[0])))
    value = call("zeta", s) if sign > 0 else (1 - power(2, 1 - s)) * call("zeta", s)
    if twice == 4:
        value = multiply(sign, subtract(value, 1))
    elif twice == 1 and sign > 0:
        value = (power(2, s) - 1) * value
    elif twice != 2:
        raise Unproved
    return multiply(factors.constant, power(line[0], exponent), value)
