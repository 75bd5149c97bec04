"""Integrals of the Gamma and Beta families.

With the integrand multiplied by x^ε, each summand has a known transform that is meromorphic in ε.
Summands may diverge one by one, as in Frullani's integral. If their sum converges, the poles cancel
and its value is the sum of the constant terms at ε = 0. A power of ln x is a derivative in ε.
"""

from fractions import Fraction
from math import factorial

from stepcheck.prove.calculus import constants
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    fold,
    ln,
    multiply,
    negate,
    power,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.waves import is_wave, linearised
from stepcheck.prove.calculus.limits import laurent_coefficient
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.shapes import PowerProduct, summands
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    Call,
    E,
    Number,
    Term,
    call,
    children,
    compare,
    substitute,
)


def mellin_value(body: Term, interval: Interval) -> Term:
    """The integral over (0, ∞) or (0, 1), provided that it converges."""
    x, facts = interval.variable, interval.outer
    shift, values = facts.work.fresh(), []
    for part in linearised(body, x, interval):
        degree, logarithms = add(part.powers.get(x, ZERO), 1), whole(part.powers.get(ln(x), ZERO))
        if depends(degree, x) or logarithms is None or logarithms < 0:
            raise Unproved
        kernel = part.without(x, ln(x))
        if interval.upper == ONE and (value := _zeta_value(kernel, degree, logarithms, interval)):
            values.append(multiply(part.constant, value))
            continue
        table = _on_unit_interval if interval.upper == ONE else _on_half_line
        transform = table(kernel, add(degree, shift), interval)
        # Unfolded, since a zero factor would hide a pole: 1 - 2^(1-s) does so for ζ(s).
        value = substitute(transform, {shift: ZERO})
        if logarithms or not defined(value, facts):
            value = laurent_coefficient(transform, shift, logarithms, facts)
        values.append(multiply(part.constant, factorial(logarithms), fold(value)))
    return add(*values)


def binomial_form(term: Term, interval: Interval) -> tuple[Term, Term, Term]:
    """b, a and p, for the term b + a x^p with p not zero."""
    x = interval.variable
    parts = summands(term, x, interval)
    moving = [part for part in parts if part.powers]
    if not moving or any(part.powers != {x: moving[0].powers.get(x)} for part in moving):
        raise Unproved
    if depends(degree := moving[0].powers[x], x):
        raise Unproved
    interval.outer.require(compare(degree, "!=", 0))
    constant = add(*(part.constant for part in parts if not part.powers))
    return constant, add(*(part.constant for part in moving)), degree


def _gamma(argument: Term) -> Term:
    return call("gamma", argument)


def _on_half_line(kernel: PowerProduct, s: Term, interval: Interval) -> Term:
    """The integral of x^(s-1) times the kernel, continued in s."""
    facts, powers = interval.outer, kernel.powers
    if not powers:
        return ZERO
    waves = [base for base in powers if isinstance(base, Call) and is_wave(base)]
    if waves or {*powers} == {E}:
        return _damped_wave(kernel, waves, s, interval)
    base, count = next(iter(kernel.without(E).powers.items()))
    if depends(count, interval.variable) or len(kernel.without(E).powers) > 1:
        raise Unproved
    if any(E in part.powers for part in summands(base, interval.variable, interval)):
        return _planck(base, count, powers.get(E, ZERO), s, interval)
    inner = base.arguments[0] if isinstance(base, Call) and count == ONE else base
    b, a, degree = binomial_form(inner, interval)
    facts.require(compare(a, ">", 0))
    z = divide(s, degree)
    if E in powers:
        raise Unproved
    if inner is base:
        facts.require(compare(b, ">", 0))
        beta = _gamma(z) * _gamma(negate(add(count, z))) / _gamma(negate(count))
        value = multiply(power(b, add(count, z)), beta)
    elif base == ln(inner) and b == ONE:
        value = PI / (z * call("sin", PI * z))
    elif base == call("atan", inner) and b == ZERO:
        value = -PI / (2 * z * call("cos", PI * z / 2))
    else:
        raise Unproved
    return fold(value * power(a, negate(z)) / _size(degree, facts))


def _size(term: Term, facts: KnownFacts) -> Term:
    return multiply(facts.sign(term), term)


def _damped_wave(kernel: PowerProduct, waves: list[Call], s: Term, interval: Interval) -> Term:
    """exp(c - a x^p) and sin or cos(phase + b x^p), alone or together."""
    facts = interval.outer
    if kernel.without(E, *waves[:1]).powers or any(kernel.powers[wave] != ONE for wave in waves):
        raise Unproved
    forms = [
        binomial_form(t, interval)
        for t in (kernel.powers.get(E), *(w.arguments[0] for w in waves))
        if t
    ]
    degree = forms[0][2]
    if forms[-1][2] != degree:
        raise Unproved
    z = divide(s, degree)
    scale = divide(_gamma(z), _size(degree, facts))
    rate = ZERO
    if E in kernel.powers:
        scale, rate = multiply(scale, exp(forms[0][0])), negate(forms[0][1])
        facts.require(compare(rate, ">", 0))
    if not waves:
        return multiply(scale, power(rate, negate(z)))
    phase, speed, _ = forms[-1]
    if rate == ZERO:
        facts.require(compare(speed, "!=", 0))
        angle, size = multiply(facts.sign(speed), HALF, PI), power(_size(speed, facts), negate(z))
    else:
        angle, size = call("atan", divide(speed, rate)), power(rate**2 + speed**2, divide(z, -2))
    return fold(scale * size * call(waves[0].name, add(phase, multiply(z, angle))))


def _planck(base: Term, count: Term, exponent: Term, s: Term, interval: Interval) -> Term:
    """1/(e^(ax) ± 1), also spelt e^(-ax)/(1 ± e^(-ax)), and 1/(e^(ax) - e^(-ax))."""
    x, facts = interval.variable, interval.outer
    parts = summands(multiply(base, exp(negate(exponent))), x, interval)
    if whole(count) != -1 or len(parts) != 2 or any({*part.powers} - {E} for part in parts):
        raise Unproved
    rates = [facts.simplify(divide(part.powers.get(E, ZERO), x)) for part in parts]
    if any(depends(rate, x) for rate in rates):
        raise Unproved
    if facts.sign(subtract(*rates)) < 0:
        parts, rates = parts[::-1], rates[::-1]
    facts.require(compare(rates[0], ">", 0))
    ratio = whole(facts.simplify(divide(parts[1].constant, parts[0].constant)))
    lower = whole(facts.simplify(divide(rates[1], rates[0])))
    shares = {(-1, 0): ONE, (1, 0): 1 - power(2, 1 - s), (-1, -1): 1 - power(2, -s)}
    if ratio is None or lower is None or (ratio, lower) not in shares:
        raise Unproved
    value = shares[ratio, lower] * _gamma(s) * call("zeta", s) * power(rates[0], negate(s))
    return fold(value / parts[0].constant)


def _on_unit_interval(kernel: PowerProduct, s: Term, interval: Interval) -> Term:
    """x^(s-1) (b - b x^p)^q is a Beta integral, convergent at 1 for q > -1."""
    facts = interval.outer
    if not kernel.powers:
        return divide(1, s)
    (base, count), *others = kernel.powers.items()
    b, a, degree = binomial_form(base, interval)
    if others or depends(count, interval.variable) or not facts.equal(add(a, b)):
        raise Unproved
    facts.require(compare(degree, ">", 0), compare(count, ">", -1))
    z, raised = divide(s, degree), add(count, 1)
    return fold(power(b, count) * _gamma(z) * _gamma(raised) / (degree * _gamma(add(z, raised))))


def _zeta_value(kernel: PowerProduct, s: Term, logarithms: int, interval: Interval) -> Term | None:
    """x^(s-1) ln^k x over 1 ± x^p, or times ln(1 ± x^p) for s = 0, integrated term by term."""
    if len(kernel.powers) != 1 or not isinstance(s, Number):
        return None
    ((base, count),) = kernel.powers.items()
    logarithmic = isinstance(base, Call) and base.name == "ln" and count == ONE and s == ZERO
    if not logarithmic and not (whole(count) == -1 and logarithms and s.value > 0):
        return None
    b, a, degree = binomial_form(children(base)[0] if logarithmic else base, interval)
    sign = whole(fold(a / b))
    if sign not in (1, -1) or not isinstance(degree, Number) or degree.value < 0:
        return None
    if logarithmic and b != ONE:
        return None
    order, start = (
        (logarithms + 2, Fraction(1)) if logarithmic else (logarithms + 1, s.value / degree.value)
    )
    series = constants.alternating(order, start) if sign > 0 else constants.hurwitz(order, start)
    scale = Fraction((-1) ** logarithms * factorial(logarithms)) / degree.value ** (logarithms + 1)
    return multiply(scale, series, sign if logarithmic else divide(1, b))
