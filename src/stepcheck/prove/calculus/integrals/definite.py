"""The value of a definite integral."""

from contextlib import suppress
from dataclasses import replace

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    MINUS_INFINITY,
    add,
    exp,
    fold,
    infinite_sign,
    ln,
    multiply,
    power,
    put,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import conditions, smooth, upward
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.antiderivatives import antiderivative
from stepcheck.prove.calculus.integrals.changes import denested
from stepcheck.prove.calculus.integrals.classics import classical_value
from stepcheck.prove.calculus.integrals.convergence import converges_on, oriented
from stepcheck.prove.calculus.integrals.gaussian import gaussian_value
from stepcheck.prove.calculus.integrals.mellin import mellin_value
from stepcheck.prove.calculus.integrals.rearrangements import folded, one_period, rearrangements
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.shapes import calls, factorise
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Call,
    Divide,
    E,
    Integral,
    Multiply,
    Number,
    Power,
    Symbol,
    Term,
    mentions_infinity,
    subterms,
)

_LARGEST_FOR_RISCH = 30
_MOST_WAVES = 16

GAUSSIAN = "Gaussian integral"
FUNDAMENTAL = "fundamental theorem of calculus"


def integral_value(integral: Integral, facts: KnownFacts, depth: int = 2) -> tuple[Term, str]:
    """The value, which shows that the integral converges, and the name of the argument.

    `depth` is how many times the integral may be turned into another.
    """
    x, lower, upper = integral.variable, integral.lower, integral.upper
    if lower is None or upper is None:
        raise Unproved
    body = elementary(integral.body, x)
    if len(calls(body, x, "sin", "cos")) > _MOST_WAVES:
        raise Unproved
    if not mentions_infinity(lower + upper) and len(facts.signs(subtract(upper, lower))) > 1:
        with suppress(Unproved):
            return _in_either_order(replace(integral, body=body), facts), FUNDAMENTAL
    sign, lower, upper = oriented(integral, facts)
    periods, upper = one_period(body, Interval(facts, x, lower, upper))
    parts = pieces(body, Interval(facts, x, lower, upper)) if sign else []
    try:
        values = [_on_piece(part, piece, depth) for part, piece in parts if part != ZERO]
    except Unproved:
        if len(parts) != 2 or not depth or not all(converges_on(*part) for part in parts):
            raise
        value, method = integral_value(folded(*parts), facts, depth - 1)
        values = [(value, _with("symmetry", method))]
    method = max((method for _, method in values), key=len, default=FUNDAMENTAL)
    return multiply(sign * periods, add(*(value for value, _ in values))), method


def gaussian(integral: Integral, facts: KnownFacts) -> Term:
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


def _in_either_order(integral: Integral, facts: KnownFacts) -> Term:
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
        guess = _guess(body, interval)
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
        for other, name in rearrangements(body, interval) if depth else ():
            with suppress(Unproved):
                value, method = integral_value(other, interval.outer, depth - 1)
                return value, _with(name, method)
    if depth:
        with suppress(Unproved):
            return _by_parts(body, interval, depth - 1)
    raise Unproved


def _guess(body: Term, interval: Interval) -> Term:
    try:
        return antiderivative(body, interval.variable, interval)
    except Unproved:
        if not interval.work.deep or not _suits_risch(body, interval.variable):
            raise
    from stepcheck.prove.calculus.proposals import proposed_antiderivative

    return proposed_antiderivative(body, interval.variable, interval)


def _suits_risch(body: Term, x: Symbol) -> bool:
    """Whether the body is small, and rational in the variable, exponentials and logarithms."""
    moving = [node for node in subterms(body) if depends(node, x)]
    return len(moving) < _LARGEST_FOR_RISCH and all(
        (isinstance(node, Power) and (node.base == E or whole(node.exponent) is not None))
        or (isinstance(node, Call) and node.name == "ln")
        or isinstance(node, Symbol | Add | Multiply | Divide)
        for node in moving
    )


def _with(name: str, method: str) -> str:
    return method if " and " in method else f"{name} and {method}"


def _by_parts(body: Term, interval: Interval, depth: int) -> tuple[Term, str]:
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
                value, method = integral_value(remainder, interval.outer, depth)
                return subtract(boundary, value), _with("integration by parts", method)
    raise Unproved


def _suggests_gamma(body: Term, interval: Interval) -> bool:
    """Whether the tables should come first, since an antiderivative is unlikely or long."""
    x = interval.variable
    powers = [node for node in subterms(body) if isinstance(node, Power) and depends(node, x)]
    if any(not isinstance(p.exponent, Number) or abs(p.exponent.value) > 12 for p in powers):
        return True
    waves, logarithms = calls(body, x, "sin", "cos"), calls(body, x, "ln")
    return bool(waves or logarithms) if interval.upper == INFINITY else bool(waves and logarithms)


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
