"""The value of a definite integral."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    MINUS_INFINITY,
    add,
    divide,
    exp,
    fold,
    infinite_sign,
    ln,
    mentions_infinity,
    multiply,
    negate,
    power,
    put,
    size,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import conditions, smooth, upward
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import Facts, Unproved, depends
from stepcheck.prove.calculus.integrals.antiderivatives import antiderivative
from stepcheck.prove.calculus.integrals.changes import denested
from stepcheck.prove.calculus.integrals.classics import classical_value
from stepcheck.prove.calculus.integrals.convergence import converges_on, oriented
from stepcheck.prove.calculus.integrals.gaussian import gaussian_value
from stepcheck.prove.calculus.integrals.mellin import mellin_value
from stepcheck.prove.calculus.intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import calls, factorise, polynomial, replaced
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    E,
    Integral,
    Power,
    Symbol,
    Term,
    call,
    rewrite,
    subterms,
)

GAUSSIAN = "Gaussian integral"
FUNDAMENTAL = "fundamental theorem of calculus"


def integral_value(integral: Integral, facts: Facts, depth: int = 2) -> tuple[Term, str]:
    """The value, which shows that the integral converges, and the name of the argument.

    `depth` is how many times the integral may be turned into another.
    """
    x, lower, upper = integral.variable, integral.lower, integral.upper
    if lower is None or upper is None:
        raise Unproved
    body = elementary(integral.body, x)
    if not mentions_infinity(lower + upper) and len(facts.signs(subtract(upper, lower))) > 1:
        with suppress(Unproved):
            return _in_either_order(replace(integral, body=body), facts), FUNDAMENTAL
    sign, lower, upper = oriented(integral, facts)
    parts = pieces(body, Interval(facts, x, lower, upper)) if sign else []
    try:
        values = [_on_piece(part, piece, depth) for part, piece in parts if part != ZERO]
    except Unproved:
        if len(parts) != 2 or not depth or not all(converges_on(*part) for part in parts):
            raise
        value, method = integral_value(_folded(*parts), facts, depth - 1)
        values = [(value, _with("symmetry", method))]
    method = max((method for _, method in values), key=len, default=FUNDAMENTAL)
    return multiply(sign, add(*(value for value, _ in values))), method


def gaussian(integral: Integral, facts: Facts) -> Term:
    """The value by the Gaussian rule alone."""
    x = integral.variable
    sign, lower, upper = oriented(integral, facts)
    parts = pieces(elementary(integral.body, x), Interval(facts, x, lower, upper)) if sign else []
    return multiply(sign, add(*(_normal_or_lognormal(*part) for part in parts)))


def by_antiderivative(body: Term, guess: Term, interval: Interval) -> Term:
    """The integral of a smooth body, if the guess has it for a derivative on every piece."""
    values = []
    for branch, piece in pieces(elementary(guess, interval.variable), interval):
        if not piece.equal(differentiate(branch, piece.variable), body):
            raise Unproved
        start, end = piece.end_values(branch)
        if infinite_sign(start) or infinite_sign(end):
            raise _Settled
        values.append(subtract(end, start))
    return add(*values)


class _Settled(Unproved):
    """No other rule will help: the integral diverges, or its parameters need cases."""


def _in_either_order(integral: Integral, facts: Facts) -> Term:
    """With an antiderivative that is smooth on the whole line, the ends need no order."""
    x, line = integral.variable, Interval(facts, integral.variable, MINUS_INFINITY, INFINITY, 0)
    if not smooth(integral.body, x, line):
        raise Unproved
    guess = antiderivative(integral.body, x, line)
    if not smooth(guess, x, line) or not line.equal(differentiate(guess, x), integral.body):
        raise Unproved
    return subtract(*(put(guess, {x: end}) for end in (integral.upper, integral.lower) if end))


def _on_piece(body: Term, interval: Interval, depth: int) -> tuple[Term, str]:
    x = interval.variable
    with suppress(Unproved):
        return _normal_or_lognormal(body, interval), GAUSSIAN
    if interval.lower == ZERO and _suggests_gamma(body, interval):
        with suppress(Unproved):
            return _standard(body, interval)
    try:
        guess = antiderivative(body, x, interval)
        constants = (part for part in upward(guess) if not depends(part, x))
        if not all(all(map(interval.outer.holds, conditions(part))) for part in constants):
            raise _Settled
        return by_antiderivative(body, guess, interval), FUNDAMENTAL
    except _Settled:
        raise
    except Unproved:
        if not converges_on(body, interval):
            raise
    if interval.lower == ZERO:
        with suppress(Unproved):
            return _standard(body, interval)
    with suppress(Unproved):
        for other, name in _rearrangements(body, interval) if depth else ():
            with suppress(Unproved):
                value, method = integral_value(other, interval.outer, depth - 1)
                return value, _with(name, method)
    if depth:
        with suppress(Unproved):
            return _by_parts(body, interval)
    if interval.work.deep and depth == 2:
        from stepcheck.prove.calculus.proposals import proposed_antiderivative

        guess = proposed_antiderivative(body, x, interval)
        return by_antiderivative(body, guess, interval), FUNDAMENTAL
    raise Unproved


def _with(name: str, method: str) -> str:
    return method if " and " in method else f"{name} and {method}"


def _folded(first: tuple[Term, Interval], second: tuple[Term, Interval]) -> Integral:
    """Two neighbouring pieces of the same length, the first reflected onto the second."""
    (left, before), (right, after) = first, second
    x, twice = after.variable, multiply(2, after.lower)
    ends = infinite_sign(before.lower), infinite_sign(after.upper)
    if ends != (-1, 1) and (any(ends) or not after.outer.equal(before.lower + after.upper, twice)):
        raise Unproved
    body = after.simplify(add(right, put(left, {x: subtract(twice, x)})))
    return Integral(body, x, after.lower, after.upper)


def _by_parts(body: Term, interval: Interval) -> tuple[Term, str]:
    """Differentiate a power of the variable, a logarithm or an inverse function."""
    x, part = interval.variable, factorise(body, interval.variable, interval)
    for base in (*calls(body, x, "ln", "atan", "asin", "acos"), x):
        if (whole(part.powers.get(base, ZERO)) or 0) > 0:
            first = power(base, part.powers[base])
            second = antiderivative(part.without(base).term, x, interval)
            (second, _), *others = pieces(elementary(second, x), interval)
            if not others:
                rest = multiply(second, fold(differentiate(first, x)))
                boundary = by_antiderivative(add(body, rest), multiply(first, second), interval)
                remainder = Integral(rest, x, interval.lower, interval.upper)
                value, method = integral_value(remainder, interval.outer, 0)
                return subtract(boundary, value), _with("integration by parts", method)
    raise Unproved


def _suggests_gamma(body: Term, interval: Interval) -> bool:
    """Whether the tables should come first, since an antiderivative is unlikely or long."""
    powers = [node for node in subterms(body) if isinstance(node, Power) and node.base != E]
    awkward = any(abs(getattr(node.exponent, "value", 99)) > 12 for node in powers)
    return awkward or (
        interval.upper == INFINITY and bool(calls(body, interval.variable, "sin", "cos"))
    )


def _standard(body: Term, interval: Interval) -> tuple[Term, str]:
    if interval.upper in (ONE, INFINITY):
        with suppress(Unproved):
            value = mellin_value(body, interval)
            if converges_on(body, interval):
                return value, "Gamma or Beta integral"
    return classical_value(body, interval), "standard integral"


def _normal_or_lognormal(body: Term, interval: Interval) -> Term:
    x = interval.variable
    if calls(body, x, "ln"):
        body = denested(body, x, interval)
    if not calls(factorise(body, x, interval).powers.get(E, body), x, "ln"):
        return gaussian_value(body, interval)
    if not interval.positive(x):
        raise Unproved
    facts, y = interval.outer, interval.work.fresh()
    lower, upper = interval.end_values(ln(x))
    return gaussian_value(
        denested(put(multiply(body, x), {x: exp(y)}), y, facts), Interval(facts, y, lower, upper)
    )


def _rearrangements(body: Term, interval: Interval) -> Iterator[tuple[Integral, str]]:
    """Integrals with the same value as a convergent one."""
    x, lower, upper, facts = interval.variable, interval.lower, interval.upper, interval.outer
    u = facts.work.fresh()

    def at(point: Term) -> Term:
        return put(body, {x: point})

    if calls(body, x, "ln") and any(
        _is_circle(base, x, facts) for base in factorise(body, x, facts).powers
    ):
        ends = (facts.simplify(end) for end in interval.end_values(call("atan", x)))
        arc = Interval(facts, u, next(ends), next(ends))
        turned = arc.simplify(at(call("tan", u)) / call("cos", u) ** 2)
        yield Integral(turned, u, arc.lower, arc.upper), "substitution"
    if infinite_sign(lower):
        if infinite_sign(upper):
            yield Integral(facts.simplify(at(u) + at(negate(u))), u, ZERO, INFINITY), "symmetry"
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
    elif (lower, upper) == (ZERO, ONE) and ln(x) in subterms(body):
        turned = replaced(multiply(body, x), ln(x), negate(u))
        turned = denested(put(turned, {x: exp(negate(u))}), u, facts)
        yield Integral(turned, u, ZERO, INFINITY), "substitution"
    else:
        start, step = (upper, negate(width)) if calls(body, x, "ln") else (lower, width)
        scaled = _beta_form(width * at(start + step * u), Interval(facts, u, ZERO, ONE))
        yield Integral(scaled, u, ZERO, ONE), "substitution"


def _is_circle(term: Term, x: Symbol, facts: Facts) -> bool:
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
        if not isinstance(node, Power) or not depends(node.base, x):
            return node
        factors = factorise(Quotient(node.base, x).factored, x, interval)
        signs = {base: interval.sign(base) for base in factors.powers}
        positive = (power(multiply(signs[b], b), count) for b, count in factors.powers.items())
        turned = (power(signs[base], count) for base, count in factors.powers.items())
        constant = interval.simplify(multiply(factors.constant, *turned))
        return power(multiply(constant, *positive), node.exponent)

    return rewrite(fold(term), split)
