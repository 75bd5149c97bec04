"""Sums and products with a symbolic bound, in closed form."""

from contextlib import suppress
from itertools import pairwise

from stepcheck.prove.algebra.translate import MOST_SUMMANDS
from stepcheck.prove.calculus.arithmetic import add, divide, multiply, power, put, subtract, whole
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import calls, factorise, linear, polynomial, summands
from stepcheck.prove.calculus.sums.telescoping import at_indices, over_range, partial_sum
from stepcheck.terms import ONE, ZERO, Call, Product, Sum, Term, call, compare, mentions_infinity

_MOST_LEFT_OUT = 4


def written_out(node: Sum | Product, facts: KnownFacts) -> Term | None:
    """The terms one by one, if it is known how many there are."""
    if mentions_infinity(node.lower + node.upper) or not facts.integer(node.lower):
        return None
    count = facts.simplify(add(subtract(node.upper, node.lower), 1))
    length = 0 if facts.signs(count) <= {-1, 0} else whole(count)
    if length is None or length > MOST_SUMMANDS:
        return None
    facts.work.spend(length // 4)
    parts = (put(node.body, {node.variable: add(node.lower, j)}) for j in range(length))
    return add(*parts) if isinstance(node, Sum) else multiply(*parts)


def finite_sum(node: Sum, facts: KnownFacts) -> tuple[Term, str]:
    k = node.variable
    if calls(node.body, k, "binomial"):
        with suppress(Unproved):
            return _binomial_row(node, facts), "binomial theorem"
    try:
        total = put(partial_sum(node, facts), {k: node.upper})
    except Unproved:
        parts = summands(node.body, k, at_indices(node, facts))
        if len(parts) < 2:
            raise
        values = [finite_sum(Sum(p.term, k, node.lower, node.upper), facts) for p in parts]
        return add(*(value for value, _ in values)), values[0][1]
    if not facts.holds(compare(node.upper, ">=", node.lower)):
        # An empty sum is 0, and a closed form often gives that one step below its range.
        facts.require(compare(add(node.upper, 1), ">=", node.lower))
        empty = facts.assuming(compare(add(node.upper, 1), "=", node.lower))
        if not defined(total, facts) or not empty.equal(total):
            raise Unproved
    return total, "telescoping"


def finite_product(node: Product, facts: KnownFacts) -> Term:
    """Linear factors give Gamma functions, and exponentials a sum."""
    k, inside = node.variable, at_indices(node, facts)
    count = add(subtract(node.upper, node.lower), 1)
    facts.require(compare(count, ">=", 0))
    factors = factorise(Quotient(node.body, k).factored, k, inside)
    values = [power(factors.constant, count)]
    for base, exponent in factors.powers.items():
        if not depends(base, k):
            values.append(
                power(base, finite_sum(Sum(exponent, k, node.lower, node.upper), facts)[0])
            )
            continue
        line = linear(base, k, facts)
        if line is None or whole(exponent) is None:
            raise Unproved
        facts.require(compare(line[0], "!=", 0))
        start = facts.simplify(add(node.lower, divide(line[1], line[0])))
        facts.require(compare(start, ">", 0))
        rising = divide(call("gamma", add(start, count)), call("gamma", start))
        values.append(power(multiply(power(line[0], count), rising), exponent))
    return multiply(*values)


def _binomial_row(node: Sum, facts: KnownFacts) -> Term:
    """The whole row, less the few terms at its end that the sum leaves out."""
    k = node.variable
    top = calls(node.body, k, "binomial")[0].arguments[0]
    short = whole(facts.simplify(subtract(top, node.upper)))
    if not short:
        return _binomial_theorem(node, facts)
    row = over_range(facts, k, node.lower, top)
    if not 0 < short <= _MOST_LEFT_OUT or not defined(node.body, row):
        raise Unproved
    facts.require(compare(node.upper, ">=", node.lower))
    left_out = add(*(put(node.body, {k: add(node.upper, j + 1)}) for j in range(short)))
    return subtract(_binomial_theorem(Sum(node.body, k, node.lower, top), facts), left_out)


def _binomial_theorem(node: Sum, facts: KnownFacts) -> Term:
    """P(k) C(n, k) a^k b^(n-k), by writing P in falling factorials."""
    k, inside = node.variable, at_indices(node, facts)
    factors, n = factorise(node.body, k, inside), node.upper
    chosen = [b for b in factors.powers if isinstance(b, Call) and b.name == "binomial"]
    a: Term = ONE
    b: Term = ONE
    scale, geometric = factors.constant, [base for base in factors.powers if not depends(base, k)]
    for base in geometric:
        line = linear(factors.powers[base], k, facts)
        if line is None or (step := whole(line[0])) is None:
            raise Unproved
        if step > 0:
            a, scale = multiply(a, power(base, step)), multiply(scale, power(base, line[1]))
        else:
            rest = facts.simplify(add(line[1], multiply(step, n)))
            b, scale = multiply(b, power(base, -step)), multiply(scale, power(base, rest))
    weight = factors.without(*chosen[:1], *geometric).kernel
    row, skipped = polynomial(weight, k, facts), whole(node.lower)
    if row is None or skipped not in (0, 1) or not defined(scale, facts):
        raise Unproved
    facts.require(compare(n, ">=", 0))
    model = multiply(scale, weight, call("binomial", n, k), power(a, k), power(b, subtract(n, k)))
    if not defined(a * b, facts) or not inside.equal(node.body, model):
        raise Unproved
    values, falling = [], ONE
    differences = [put(weight, {k: add(j)}) for j in range(len(row))]
    for j in range(len(row)):
        if differences[0] != ZERO:
            remaining = (
                subtract(n, j) if facts.holds(compare(n, ">=", j)) else call("max", n - j, 0)
            )
            values.append(
                multiply(differences[0], falling, power(a, j), power(add(a, b), remaining))
            )
        falling = divide(multiply(falling, subtract(n, j)), j + 1)
        differences = [subtract(y, x) for x, y in pairwise(differences)]
    return subtract(multiply(scale, add(*values)), multiply(skipped, put(model, {k: ZERO})))
