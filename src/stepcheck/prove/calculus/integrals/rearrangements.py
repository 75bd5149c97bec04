"""Other integrals with the value of a convergent one, by symmetry or substitution."""

from collections.abc import Iterator

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    fold,
    infinite_sign,
    multiply,
    negate,
    power,
    put,
    size,
    subtract,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.changes import denested
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import calls, factorise, polynomial
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Add,
    Integral,
    Power,
    Symbol,
    Term,
    call,
    compare,
    replaced,
    rewrite,
    subterms,
)


def rearrangements(body: Term, interval: Interval) -> Iterator[tuple[Integral, str]]:
    """Integrals with the same value as a convergent one."""
    x, lower, upper, facts = interval.variable, interval.lower, interval.upper, interval.outer
    u = facts.work.fresh()

    def at(point: Term) -> Term:
        return put(body, {x: point})

    if lower == ONE and upper == INFINITY and calls(body, x, "ln", "atan"):
        turned = Interval(facts, u, ZERO, ONE).simplify(at(divide(1, u)) / u**2)
        yield Integral(turned, u, ZERO, ONE), "substitution"
    if call("asin", x) in calls(body, x, "asin"):
        yield _by_angle(body, interval, "sin", u), "substitution"
    if calls(body, x, "ln") and any(
        _is_circle(base, x, facts) for base in factorise(body, x, facts).powers
    ):
        yield _by_angle(body, interval, "tan", u), "substitution"
    if infinite_sign(lower):
        if infinite_sign(upper):
            centre = _centre(body, x, facts)
            even = facts.simplify(at(add(centre, u)) + at(subtract(centre, u)))
            yield Integral(even, u, ZERO, INFINITY), "symmetry"
        else:
            yield Integral(at(subtract(upper, u)), u, ZERO, INFINITY), "substitution"
        return
    if infinite_sign(upper):
        if lower != ZERO:
            yield Integral(at(add(lower, u)), u, ZERO, INFINITY), "substitution"
        else:
            half = Interval(facts, u, ZERO, ONE)
            folded = half.simplify(at(u) + at(divide(1, u)) / u**2)
            yield Integral(folded, u, ZERO, ONE), "symmetry"
        return
    same = Interval(facts, u, lower, upper)
    mirrored = _mirrored(at(subtract(add(lower, upper), u)), same)
    if not same.equal(at(u), mirrored):
        mean = same.simplify(multiply(HALF, add(at(u), mirrored)))
        if size(mean) <= 2 * size(body):
            yield Integral(mean, u, lower, upper), "symmetry"
    width = facts.simplify(subtract(upper, lower))
    if calls(body, x, "sin", "cos"):
        if lower == ZERO and whole(facts.simplify(width / PI)) in (1, 2):
            yield Integral(add(at(u), mirrored), u, ZERO, multiply(HALF, width)), "symmetry"
    elif (lower, upper) == (ZERO, ONE) and any(
        {*factorise(node.arguments[0], x, facts).powers} == {x} for node in calls(body, x, "ln")
    ):
        turned = denested(put(multiply(body, x), {x: exp(negate(u))}), u, facts)
        yield Integral(turned, u, ZERO, INFINITY), "substitution"
    else:
        start, step = (upper, negate(width)) if calls(body, x, "ln") else (lower, width)
        scaled = _beta_form(width * at(start + step * u), Interval(facts, u, ZERO, ONE))
        yield Integral(scaled, u, ZERO, ONE), "substitution"


def _by_angle(body: Term, interval: Interval, name: str, u: Symbol) -> Integral:
    """With the variable as the sine or the tangent of an angle."""
    x, facts, image = interval.variable, interval.outer, call(name, u)
    lower, upper = map(facts.simplify, interval.end_values(call("a" + name, x)))
    turned = put(body, {x: image}) * differentiate(image, u)
    return Integral(Interval(facts, u, lower, upper).simplify(turned), u, lower, upper)


def folded(first: tuple[Term, Interval], second: tuple[Term, Interval]) -> Integral:
    """Two neighbouring pieces of the same length, the first reflected onto the second."""
    (left, before), (right, after) = first, second
    x, twice = after.variable, multiply(2, after.lower)
    ends = infinite_sign(before.lower), infinite_sign(after.upper)
    if ends != (-1, 1) and (any(ends) or not after.outer.equal(before.lower + after.upper, twice)):
        raise Unproved
    body = after.simplify(add(right, put(left, {x: subtract(twice, x)})))
    return Integral(body, x, after.lower, after.upper)


def one_period(body: Term, interval: Interval) -> tuple[int, Term]:
    """How many whole periods the interval holds, if more than two, and where the first ends."""
    x, facts, lower, upper = interval.variable, interval.outer, interval.lower, interval.upper
    if calls(body, x, "sin", "cos") and not infinite_sign(lower) and not infinite_sign(upper):
        count = whole(facts.simplify((upper - lower) / PI)) or 0
        for step in (1, 2):
            moved = put(body, {x: x + step * PI})
            if count > 2 * step and not count % step and facts.equal(body, moved):
                return count // step, add(lower, multiply(step, PI))
    return 1, upper


def _centre(body: Term, x: Symbol, facts: KnownFacts) -> Term:
    """The vertex of the first quadratic in the body."""
    for node in subterms(body):
        row = polynomial(node, x, facts) if isinstance(node, Add) else None
        if row and len(row) == 3 and facts.holds(compare(row[2], "!=", 0)):
            return facts.simplify(-row[1] / (2 * row[2]))
    return ZERO


def _is_circle(term: Term, x: Symbol, facts: KnownFacts) -> bool:
    return polynomial(term, x, facts) == [ONE, ZERO, ONE]


def _mirrored(term: Term, interval: Interval) -> Term:
    """With each sine and cosine of a reflected angle written in the angle itself."""
    for wave in calls(term, interval.variable, "sin", "cos"):
        term = replaced(term, wave, interval.simplify(wave))
    return term


def _beta_form(term: Term, interval: Interval) -> Term:
    """With the base of each power split into positive factors."""
    x = interval.variable

    def split(node: Term) -> Term:
        if not isinstance(node, Power) or not depends(node.base, x) or whole(node.exponent) == 2:
            return node
        factors = factorise(Quotient(node.base, x).factored, x, interval)
        signs = {base: interval.sign(base) for base in factors.powers}
        positive = (
            power(interval.simplify(multiply(signs[b], b)), count)
            for b, count in factors.powers.items()
        )
        turned = (power(signs[base], count) for base, count in factors.powers.items())
        constant = interval.simplify(multiply(factors.constant, *turned))
        return power(multiply(constant, *positive), node.exponent)

    return rewrite(fold(term), split)
