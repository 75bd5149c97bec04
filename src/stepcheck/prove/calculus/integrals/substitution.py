"""Carry an integral onto another's interval by a monotonic change of variable."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import isclose

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    add,
    divide,
    exp,
    fold,
    infinite_sign,
    ln,
    multiply,
    negate,
    put,
    subtract,
)
from stepcheck.prove.calculus.domains import smooth
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.changes import inner_functions
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.shapes import calls, linear, polynomial, summands
from stepcheck.prove.enclosures import rough_value
from stepcheck.terms import (
    ZERO,
    Apply,
    Call,
    E,
    Power,
    Symbol,
    Term,
    call,
    free_symbols,
    subterms,
)


@dataclass(frozen=True)
class Part:
    """An integral over a rising interval, its weight taken inside."""

    body: Term
    interval: Interval


def carry(member: Part, onto: Part) -> Iterator[tuple[Term, bool]]:
    """The member as an integrand on the other's interval, and whether the variable changed."""
    interval, target = onto.interval, member.interval
    x = interval.variable
    seen: set[Term] = set()
    passed: list[Term] = []
    for image in _images(member, onto):
        if image in seen or _plainly_misses(image, interval, target):
            continue
        seen.add(image)
        with suppress(Unproved):
            if any(interval.equal(image, one) for one in passed) or not smooth(image, x, interval):
                continue
            ends = interval.end_values(image)
            for sign in (1, -1):
                pairs = zip(ends[::sign], (target.lower, target.upper), strict=True)
                if all(_coincide(*pair, interval.outer) for pair in pairs):
                    slope = multiply(sign, fold(differentiate(image, x)))
                    if interval.positive(slope):
                        passed.append(image)
                        yield (
                            multiply(put(member.body, {target.variable: image}), slope),
                            image != x,
                        )


def _plainly_misses(image: Term, interval: Interval, target: Interval) -> bool:
    """Whether rough values show that an end is not taken to an end."""
    goals = [
        None if infinite_sign(end) else rough_value(end) for end in (target.lower, target.upper)
    ]
    if any(free_symbols(end) for end in (target.lower, target.upper)):
        return False
    for end in (interval.lower, interval.upper):
        value = None if infinite_sign(end) else rough_value(put(image, {interval.variable: end}))
        if value is not None and not any(
            g is not None and isclose(g, value, abs_tol=1e-9) for g in goals
        ):
            return True
    return False


def _coincide(first: Term, second: Term, facts: KnownFacts) -> bool:
    if infinite_sign(first) or infinite_sign(second):
        return first == second
    return facts.equal(first, second)


def _images(member: Part, onto: Part) -> Iterator[Term]:
    """Guesses at the member's variable as a function of the other's."""
    x, u, facts = onto.interval.variable, member.interval.variable, onto.interval.outer
    yield x
    for mine, theirs in _corresponding(onto.body, member.body, x, u):
        if (line := linear(theirs, u, facts)) and line[0] != ZERO:
            yield facts.simplify(divide(subtract(mine, line[1]), line[0]))
    yield from _matching_bells(onto.body, member.body, x, u, facts)
    a, b, c, d = (
        onto.interval.lower,
        onto.interval.upper,
        member.interval.lower,
        member.interval.upper,
    )
    if not any(map(infinite_sign, (a, b, c, d))):
        step = multiply(divide(subtract(d, c), subtract(b, a)), subtract(x, a))
        yield from (facts.simplify(line) for line in (add(c, step), subtract(d, step)))
    else:
        for mine, theirs in product((a, b), (c, d)):
            if not infinite_sign(mine) and not infinite_sign(theirs):
                yield from (add(theirs, multiply(sign, subtract(x, mine))) for sign in (1, -1))
    yield from inner_functions(onto.body, x)
    yield from (negate(x), divide(1, x), exp(x), ln(x), negate(ln(x)), exp(negate(x)))
    yield x**2
    angular = not free_symbols(a + b) or calls(onto.body, x, "sin", "cos")
    if angular and not infinite_sign(a) and not infinite_sign(b):
        yield from (call("sin", x), call("cos", x))
        yield from (call("sin", angle) / call("cos", angle) for angle in (x, divide(x, 2)))


def _corresponding(mine: Term, theirs: Term, x: Symbol, u: Symbol) -> Iterator[tuple[Term, Term]]:
    """The arguments of the same function on the two sides."""

    def heads(term: Term, variable: Symbol) -> list[tuple[tuple[str, int], Term]]:
        found = []
        for node in dict.fromkeys(subterms(term)):
            if isinstance(node, Apply | Call):
                found += [((node.name, at), inner) for at, inner in enumerate(node.arguments)]
            elif isinstance(node, Power):
                found += [(("^", 0), node.base), (("^", 1), node.exponent)]
        return [(head, inner) for head, inner in found if depends(inner, variable)]

    for (head, one), (other_head, other) in product(heads(mine, x), heads(theirs, u)):
        if head == other_head:
            yield one, other


def _matching_bells(
    mine: Term, theirs: Term, x: Symbol, u: Symbol, facts: KnownFacts
) -> Iterator[Term]:
    """The affine maps that turn one Gaussian weight into the other."""
    rows = []
    for body, variable in ((mine, x), (theirs, u)):
        exponents = (part.powers.get(E, ZERO) for part in summands(body, variable, facts))
        rows.append(polynomial(next(exponents, ZERO), variable, facts) or [])
    if all(len(row) == 3 for row in rows):
        (_, b, a), (_, d, c) = rows
        step = facts.simplify(call("sqrt", a / c) * (x + b / (2 * a)))
        yield from (subtract(multiply(sign, step), d / (2 * c)) for sign in (1, -1))
