"""Sines and cosines in an integrand: products as sums, and rational functions in one angle."""

from math import comb

from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    multiply,
    negate,
    power,
    subtract,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.shapes import PowerProduct, calls, common_measure, linear, summands
from stepcheck.terms import ONE, ZERO, Call, Number, Symbol, Term, call, replaced

_HIGHEST_MULTIPLE = 12
_MOST_WAVES = 8


def is_wave(term: Term) -> bool:
    return isinstance(term, Call) and term.name in ("sin", "cos")


def linearised(term: Term, variable: Symbol, facts: KnownFacts) -> list[PowerProduct]:
    """The summands, with products of sines and cosines turned into sums."""
    parts = summands(term, variable, facts)
    if any(sum(map(is_wave, part.powers)) > _MOST_WAVES for part in parts):
        raise Unproved
    while True:
        steps = [_one_product(part, variable, facts) for part in parts]
        if not any(steps):
            return parts
        facts.work.spend(sum(len(part.powers) for part in parts))
        merged = (step or part.term for step, part in zip(steps, parts, strict=True))
        parts = summands(add(*merged), variable, facts)


def in_one_angle(
    term: Term, variable: Symbol, sine: Term, cosine: Term, facts: KnownFacts
) -> tuple[Term, Term]:
    """The term written with the sine and cosine of one angle, linear in the variable; the angle."""
    waves = calls(term, variable, "sin", "cos")
    lines = [line for wave in waves if (line := linear(wave.arguments[0], variable, facts))]
    if not waves or len(lines) < len(waves):
        raise Unproved
    if len({wave.arguments for wave in waves}) == 1:
        angle, lines = waves[0].arguments[0], [(ONE, ZERO)] * len(waves)
        counts = [1] * len(waves)
    else:
        rate = common_measure([slope for slope, _ in lines], facts)
        angle = multiply(rate, variable)
        counts = [whole(facts.simplify(divide(slope, rate))) or 0 for slope, _ in lines]
    for wave, count, (_, phase) in zip(waves, counts, lines, strict=True):
        s, c = _multiple(count, sine, cosine)
        if phase != ZERO:
            up, across = facts.simplify(call("sin", phase)), facts.simplify(call("cos", phase))
            s, c = s * across + c * up, c * across - s * up
        term = replaced(term, wave, s if wave.name == "sin" else c)
    return term, angle


def _multiple(count: int, sine: Term, cosine: Term) -> tuple[Term, Term]:
    size = abs(count)
    if size > _HIGHEST_MULTIPLE:
        raise Unproved
    parts = [
        multiply((-1) ** (k // 2) * comb(size, k), power(sine, k), power(cosine, size - k))
        for k in range(size + 1)
    ]
    return multiply(1 if count > 0 else -1, add(*parts[1::2])), add(*parts[::2])


def _one_product(part: PowerProduct, variable: Symbol, facts: KnownFacts) -> Term | None:
    waves = [
        base
        for base, count in part.powers.items()
        if isinstance(base, Call) and is_wave(base)
        for _ in range(min(whole(count) or 0, 2))
    ]
    if len(waves) < 2:
        return None
    first, second = sorted(waves[:2], key=lambda wave: wave.name, reverse=True)
    (u,), (v,) = first.arguments, second.arguments

    def wave(name: str, angle: Term) -> Term:
        angle = facts.simplify(angle)
        slope, phase = linear(angle, variable, facts) or (ONE, ONE)
        if slope == ZERO:
            return facts.simplify(call(name, phase))
        if isinstance(slope, Number) and slope.value < 0:
            return multiply(-1 if name == "sin" else 1, call(name, facts.simplify(negate(angle))))
        return call(name, angle)

    name = "cos" if first.name == second.name else "sin"
    sign = -1 if second.name == "sin" else 1
    total = add(wave(name, subtract(u, v)), multiply(sign, wave(name, add(u, v))))
    powers = dict(part.powers)
    for used in (first, second):
        powers[used] = subtract(powers[used], 1)
    return multiply(HALF, total, PowerProduct(part.constant, powers).term)
