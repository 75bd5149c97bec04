"""The value of an infinite product."""

from stepcheck.prove.calculus.arithmetic import (
    MINUS_ONE,
    add,
    divide,
    infinite_sign,
    multiply,
    power,
    put,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.limits import finite_limit
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.sums.finite import finite_product
from stepcheck.prove.calculus.sums.ratios import split_ratio
from stepcheck.prove.calculus.sums.telescoping import over_range
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Call,
    Power,
    Product,
    Symbol,
    Term,
    call,
    compare,
    subterms,
)

_FARTHEST = 20


def infinite_product(node: Product, facts: KnownFacts) -> tuple[Term, str]:
    """The limit of the partial products."""
    if infinite_sign(node.lower) or node.upper != INFINITY:
        raise Unproved
    k = node.variable
    body = put(node.body, {k: add(k, node.lower)})
    if any(isinstance(part, Power) and part.base == MINUS_ONE for part in subterms(body)):
        body = _in_pairs(body, k, facts)
    rules = {
        _by_euler: "Euler's product",
        _by_viete: "Viète's product",
        _by_telescoping: "telescoping",
    }
    for rule, name in rules.items():
        try:
            return rule(body, k, facts), name
        except Unproved:
            continue
    n = facts.work.fresh()
    inside = over_range(facts, n, ZERO, INFINITY)
    partial = finite_product(Product(body, k, ZERO, n), inside)
    return finite_limit(partial, n, INFINITY, 0, facts), "Stirling's formula"


def _in_pairs(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """Factors that tend to 1 may be taken two at a time."""
    if not facts.equal(finite_limit(body, k, INFINITY, 0, facts), ONE):
        raise Unproved
    pair = multiply(put(body, {k: 2 * k}), put(body, {k: 2 * k + 1}))
    return over_range(facts, k, ZERO, INFINITY).simplify(pair)


def _by_viete(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """The cosines of angles that halve."""
    if not isinstance(body, Call) or body.name != "cos":
        raise Unproved
    first = multiply(2, put(body.arguments[0], {k: ZERO}))
    if not over_range(facts, k, ZERO, INFINITY).equal(body.arguments[0], first / power(2, k + 1)):
        raise Unproved
    return call("sin", first) / first


def _by_euler(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """1 + c/(k + h)^2, for h a positive integer or 1/2."""
    quotient = Quotient(divide(1, subtract(body, 1)), k)
    row = quotient.coefficients(quotient.top)
    if not quotient.rational_in(k) or len(row) != 3 or quotient.bottom.degrees()[0]:
        raise Unproved
    twice = whole(facts.simplify(divide(row[1], row[2])))
    c = facts.simplify(divide(quotient.express(quotient.bottom), row[2]))
    if twice is None or not (twice == 1 or (twice % 2 == 0 and 0 < twice <= _FARTHEST)):
        raise Unproved
    inside = over_range(facts, k, ZERO, INFINITY)
    if not inside.equal(body, 1 + c / (k + divide(twice, 2)) ** 2):
        raise Unproved
    sign = 1 if facts.nonnegative(c) else -1 if facts.nonnegative(-c) else facts.sign(c)
    angle = multiply(PI, facts.simplify(sqrt(multiply(sign, c))))
    if twice == 1:
        return call("cosh" if sign > 0 else "cos", angle)
    skipped = multiply(*(add(1, divide(c, j**2)) for j in range(1, twice // 2)))
    facts.require(compare(c, "!=", 0), compare(skipped, "!=", 0))
    return call("sinh" if sign > 0 else "sin", angle) / multiply(angle, skipped)


def _by_telescoping(body: Term, k: Symbol, facts: KnownFacts) -> Term:
    """A body w(k + 1)/w(k) with w rational and never zero."""
    shape, inside = split_ratio(body, k, facts, poles=True), over_range(facts, k, ZERO, INFINITY)
    if shape.above or shape.below or shape.scale != ONE:
        raise Unproved
    inside.require(*(compare(part, "!=", 0) for part in (*shape.weights, *shape.poles)))
    weight = divide(multiply(*shape.weights), multiply(*shape.poles))
    if not inside.equal(body * weight, put(weight, {k: add(k, 1)})):
        raise Unproved
    return finite_limit(weight, k, INFINITY, 0, facts) / put(weight, {k: ZERO})
