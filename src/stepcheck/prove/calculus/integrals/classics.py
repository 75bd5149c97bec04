"""Classical definite integrals that have no elementary antiderivative.

Each rule takes one convergent summand, and gives its integral or raises `Unproved`.
"""

from collections.abc import Callable
from contextlib import suppress

from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    fold,
    ln,
    multiply,
    negate,
    sqrt,
    whole,
)
from stepcheck.prove.calculus.facts import Unproved, depends
from stepcheck.prove.calculus.integrals.convergence import converges_on
from stepcheck.prove.calculus.integrals.mellin import binomial_form
from stepcheck.prove.calculus.integrals.waves import is_wave, linearised
from stepcheck.prove.calculus.limits import laurent_coefficient
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.shapes import PowerProduct, factorise, summands
from stepcheck.terms import INFINITY, ONE, PI, ZERO, Call, E, Member, Term, call, compare


def classical_value(body: Term, interval: Interval) -> Term:
    """The integral from 0, to 1, to a right angle or to infinity."""
    x = interval.variable
    rules: tuple[Callable[[PowerProduct, Interval], Term], ...]
    if interval.upper == INFINITY:
        parts, rules = linearised(body, x, interval), (_gaussian_wave, _laplace, _glasser)
    elif interval.upper == ONE:
        return _kummer(body, interval)
    elif interval.outer.equal(interval.upper, multiply(HALF, PI)):
        parts, rules = summands(body, x, interval), (_wallis, _log_sine)
    else:
        raise Unproved
    values = []
    for part in parts:
        for rule in rules:
            with suppress(Unproved):
                values.append(multiply(part.constant, rule(part, interval)))
                break
        else:
            raise Unproved
    if not all(converges_on(part.kernel, interval) for part in parts):
        raise Unproved
    return fold(add(*values))


def _wave(part: PowerProduct, interval: Interval) -> tuple[str, Term, Term, Term, int | None]:
    """For x^k wave(b x) base^count: the wave's name, b, the base, the count and k."""
    x = interval.variable
    waves = [base for base in part.powers if isinstance(base, Call) and is_wave(base)]
    others = part.without(x, *waves[:1]).powers
    if not waves or part.powers[waves[0]] != ONE or len(others) != 1:
        raise Unproved
    speed = _pure(waves[0].arguments[0], 1, interval)
    return waves[0].name, speed, *next(iter(others.items())), whole(part.powers.get(x, ZERO))


def _pure(term: Term, degree: int, interval: Interval) -> Term:
    """a, for the term a x^degree."""
    constant, weight, found = binomial_form(term, interval)
    if constant != ZERO or whole(found) != degree:
        raise Unproved
    return weight


def _gaussian_wave(part: PowerProduct, interval: Interval) -> Term:
    name, b, base, count, degree = _wave(part, interval)
    if base != E:
        raise Unproved
    a = negate(_pure(count, 2, interval))
    interval.outer.require(compare(a, ">", 0))
    bell = sqrt(PI / a) * exp(-(b**2) / (4 * a)) / 2
    match name, degree:
        case "cos", 0:
            return bell
        case "sin", 1:
            return b * bell / (2 * a)
        case "cos", 2:
            return (2 * a - b**2) * bell / (4 * a**2)
        case "sin", -1:
            return PI * call("erf", b / (2 * sqrt(a))) / 2
    raise Unproved


def _laplace(part: PowerProduct, interval: Interval) -> Term:
    """A wave over c + d x^2, or over its square."""
    name, b, base, count, degree = _wave(part, interval)
    c, d, found = binomial_form(base, interval)
    if whole(found) != 2:
        raise Unproved
    interval.outer.require(compare(c, ">", 0), compare(d, ">", 0))
    a, size, sign = sqrt(divide(c, d)), call("abs", b), call("sign", b)
    decay = PI * exp(-(a * size)) / 2
    match name, degree, whole(count):
        case "cos", 0, -1:
            return decay / (a * d)
        case "sin", 1, -1:
            return sign * decay / d
        case "sin", -1, -1:
            return sign * (PI / 2 - decay) / c
        case "cos", 0, -2:
            return (1 + a * size) * decay / (2 * a**3 * d**2)
        case "sin", 1, -2:
            return b * decay / (2 * a * d**2)
    raise Unproved


def _glasser(part: PowerProduct, interval: Interval) -> Term:
    """exp(c - a x^2 - b/x^2)."""
    x, weights = interval.variable, {2: ZERO, 0: ZERO, -2: ZERO}
    if {*part.powers} != {E}:
        raise Unproved
    for piece in summands(part.powers[E], x, interval):
        degree = whole(piece.powers.get(x, ZERO))
        if degree is None or degree not in weights or piece.without(x).powers:
            raise Unproved
        weights[degree] = add(weights[degree], piece.constant)
    a, b = negate(weights[2]), negate(weights[-2])
    interval.outer.require(compare(a, ">", 0), compare(b, ">=", 0))
    return sqrt(PI / a) * exp(weights[0] - 2 * sqrt(a * b)) / 2


def _wallis(part: PowerProduct, interval: Interval) -> Term:
    """sin^p x cos^q x."""
    x = interval.variable
    waves = call("sin", x), call("cos", x)
    p, q = (part.powers.get(wave, ZERO) for wave in waves)
    if part.without(*waves).powers or depends(p + q, x):
        raise Unproved
    interval.outer.require(compare(p, ">", -1), compare(q, ">", -1))
    return _beta(p, q)


def _beta(p: Term, q: Term) -> Term:
    first, second = (divide(add(count, 1), 2) for count in (p, q))
    return call("gamma", first) * call("gamma", second) / (2 * call("gamma", add(first, second)))


def _log_sine(part: PowerProduct, interval: Interval) -> Term:
    """sin^p x cos^q x ln(c sin^m x cos^n x), the slope of Wallis's integral in its exponents."""
    x, facts = interval.variable, interval.outer
    waves = call("sin", x), call("cos", x)
    (base, count), *others = part.without(*waves).powers.items() or [(ONE, ONE)]
    if others or count != ONE or not isinstance(base, Call) or base.name != "ln":
        raise Unproved
    inner, shift = factorise(base.arguments[0], x, interval), facts.work.fresh()
    plain = _wallis(part.without(base), interval)
    moved = [part.powers.get(w, ZERO) + shift * inner.powers.get(w, ZERO) for w in waves]
    if inner.without(*waves).powers or depends(add(*moved), x):
        raise Unproved
    slope = laurent_coefficient(_beta(*moved), shift, 1, facts)
    return add(multiply(ln(inner.constant), plain), slope)


def _kummer(body: Term, interval: Interval) -> Term:
    """The cosine coefficients of ln Γ on (0, 1), from Kummer's Fourier series."""
    x, facts = interval.variable, interval.outer
    part, logarithm = factorise(body, x, interval), ln(call("gamma", x))
    if part.powers.get(logarithm) != ONE:
        raise Unproved
    wave = part.without(logarithm).kernel
    if wave == ONE:
        return part.constant * ln(2 * PI) / 2
    if not isinstance(wave, Call) or wave.name != "cos":
        raise Unproved
    turns = facts.simplify(_pure(wave.arguments[0], 1, interval) / (2 * PI))
    facts.require(Member(turns, "integers"), compare(turns, ">", 0))
    return part.constant / (4 * turns)
