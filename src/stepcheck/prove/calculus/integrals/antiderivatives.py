"""Guess an antiderivative as a student would. The caller differentiates it back."""

from contextlib import suppress
from dataclasses import replace

from stepcheck.differentiate import differentiate
from stepcheck.functions import Function, named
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
    put,
    size,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.changes import changes
from stepcheck.prove.calculus.integrals.gaussian import Bell
from stepcheck.prove.calculus.integrals.rational import power_rule, rational_antiderivative
from stepcheck.prove.calculus.integrals.waves import is_wave, linearised
from stepcheck.prove.calculus.quotients import Quotient, solve_linear
from stepcheck.prove.calculus.shapes import (
    PowerProduct,
    convolve,
    factorise,
    from_coefficients,
    linear,
    polynomial,
    summands,
)
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    Apply,
    Call,
    E,
    Number,
    Symbol,
    Term,
    call,
    compare,
    subterms,
)

_DEEPEST = 6
_MOST_TRIES = 30
_MOST_STEPS = 1000


def _is_simpler_differentiated(row: Function) -> bool:
    """As a logarithm or an error function is, which integration by parts then removes."""
    slopes = [slope for slope in row.partials(*row.slots)[-1:] if slope and row.is_analytic]
    inside = {part.name for slope in slopes for part in subterms(slope) if isinstance(part, Call)}
    return bool(slopes) and not row.period and inside <= {"sqrt", "sin", "cos", "normal_pdf"}


_SIMPLER_DIFFERENTIATED = named(_is_simpler_differentiated)


def antiderivative(body: Term, variable: Symbol, facts: KnownFacts) -> Term:
    """`body` is in elementary form."""
    with facts.work.share(_MOST_STEPS):
        return _Search().of(body, variable, facts, _DEEPEST)


class _Search:
    def __init__(self) -> None:
        self.tries = _MOST_TRIES

    def of(self, body: Term, x: Symbol, facts: KnownFacts, depth: int) -> Term:
        facts.work.spend(size(body))
        self.tries -= 1
        if depth < 0 or self.tries < 0:
            raise Unproved
        parts = summands(body, x, facts)
        direct = [_from_table(part, x, facts) for part in parts]
        found = [term for term in direct if term is not None]
        rest = [part for part, term in zip(parts, direct, strict=True) if term is None]
        if not rest:
            return add(*found)
        quotient = Quotient(add(*(part.term for part in rest)), x)
        if quotient.rational_in(x):
            with suppress(Unproved):
                return add(*found, rational_antiderivative(quotient, facts))
        if len(parts) == 1:
            return self._of_product(parts[0], x, facts, depth)
        with suppress(Unproved):
            return add(*found, *(self._of_product(part, x, facts, depth) for part in rest))
        return self._by_change(body, x, facts, depth)

    def _of_product(self, part: PowerProduct, x: Symbol, facts: KnownFacts, depth: int) -> Term:
        degrees = [whole(count) or -1 for base, count in part.powers.items() if is_wave(base)]
        if degrees and min(degrees) > 0 and sum(degrees) > 1:
            with suppress(Unproved):
                sums = linearised(part.term, x, facts)
                return self.of(add(*(piece.term for piece in sums)), x, facts, depth - 1)
        for rule in (_under_quadratic_root, _damped_wave):
            with suppress(Unproved):
                return rule(part, x, facts)
        with suppress(Unproved):
            return multiply(part.constant, self._by_change(part.kernel, x, facts, depth))
        return self._by_parts(part, x, facts, depth)

    def _by_change(self, body: Term, x: Symbol, facts: KnownFacts, depth: int) -> Term:
        u = facts.work.fresh()
        for change in changes(body, x, u, facts):
            inner = facts.assuming(*[compare(u, ">", 0)] * change.positive)
            with suppress(Unproved):
                return put(self.of(fold(change.body), u, inner, depth - 1), {u: change.meaning})
        raise Unproved

    def _by_parts(self, part: PowerProduct, x: Symbol, facts: KnownFacts, depth: int) -> Term:
        lowered = [base for base, count in part.powers.items() if (whole(count) or 0) > 0]
        choices: list[Term] = [
            b for b in lowered if isinstance(b, Call) and b.name in _SIMPLER_DIFFERENTIATED
        ]
        for base in choices[:1] or [x] * (x in lowered):
            first = power(base, part.powers[base])
            second = self.of(part.without(base).term, x, facts, depth - 1)
            rest = elementary(multiply(second, differentiate(first, x)), x)
            return subtract(multiply(first, second), self.of(rest, x, facts, depth - 1))
        raise Unproved


def _from_table(part: PowerProduct, x: Symbol, facts: KnownFacts) -> Term | None:
    if not part.powers:
        return multiply(part.constant, x)
    with suppress(Unproved):
        return Bell(part, x, facts).antiderivative()
    if len(part.powers) > 1:
        return None
    ((base, exponent),) = part.powers.items()
    if base == E and (row := polynomial(exponent, x, facts)) and len(row) == 3:
        root = sqrt(row[2])
        height = exp(row[0] - row[1] ** 2 / (4 * row[2]))
        return (
            part.constant
            * height
            * sqrt(PI)
            * call("erfi", root * x + row[1] / (2 * root))
            / (2 * root)
        )
    if not depends(base, x):
        inner, outer = exponent, divide(part.kernel, ln(base))
    elif depends(exponent, x):
        return None
    elif isinstance(base, Call) and is_wave(base) and exponent == ONE:
        inner = base.arguments[0]
        outer = call("sin", inner) if base.name == "cos" else negate(call("cos", inner))
    elif isinstance(base, Apply) and exponent == ONE:
        at, inner = next((at, a) for at, a in enumerate(base.arguments) if depends(a, x))
        if not base.orders[at]:
            return None
        outer = replace(base, orders=tuple(n - (k == at) for k, n in enumerate(base.orders)))
    else:
        inner, outer = base, power_rule(base, facts.simplify(exponent))
    line = linear(inner, x, facts)
    if line is None:
        return None
    return (
        multiply(part.term, x)
        if line[0] == ZERO
        else divide(multiply(part.constant, outer), line[0])
    )


def _damped_wave(part: PowerProduct, x: Symbol, facts: KnownFacts) -> Term:
    """A polynomial times an exponential times a sine or cosine, any of which may be missing."""
    waves = [base for base in part.powers if isinstance(base, Call) and is_wave(base)]
    growth = {base: count for base, count in part.powers.items() if not depends(base, x)}
    rate = linear(add(*(multiply(count, ln(base)) for base, count in growth.items())), x, facts)
    angle = waves[0].arguments[0] if waves else ZERO
    speed = linear(angle, x, facts)
    if rate is None or speed is None or any(part.powers[wave] != ONE for wave in waves):
        raise Unproved
    weights = polynomial(part.without(*waves[:1], *growth).term, x, facts)
    a, b = rate[0], speed[0]
    if weights is None or a == b == ZERO:
        raise Unproved
    # Solve p' + a p + b q = (weights of the cosine) and q' + a q - b p = (those of the sine).
    norm, p, q = add(power(a, 2), power(b, 2)), [ZERO], [ZERO]
    on_sine = bool(waves) and waves[0].name == "sin"
    for k in reversed(range(len(weights))):
        first = subtract(ZERO if on_sine else weights[k], multiply(k + 1, p[0]))
        second = subtract(weights[k] if on_sine else ZERO, multiply(k + 1, q[0]))
        p.insert(0, facts.simplify(divide(subtract(multiply(a, first), multiply(b, second)), norm)))
        q.insert(0, facts.simplify(divide(add(multiply(b, first), multiply(a, second)), norm)))
    cosine = multiply(from_coefficients(p, x), call("cos", angle) if waves else ONE)
    sine = multiply(from_coefficients(q, x), call("sin", angle))
    return multiply(PowerProduct(ONE, growth).kernel, add(cosine, sine))


def _under_quadratic_root(part: PowerProduct, x: Symbol, facts: KnownFacts) -> Term:
    """P Q^(k/2) has the antiderivative R Q^(j/2) + c times that of Q^(-1/2), R a polynomial."""
    halves = {
        base: count.value
        for base, count in part.powers.items()
        if isinstance(count, Number) and count.value.denominator == 2
    }
    if not halves:
        raise Unproved
    if len(halves) == 2 and all(facts.positive(base) for base in halves):
        lowest = min(halves.values())
        joined = power(from_coefficients(polynomial(multiply(*halves), x, facts) or [], x), lowest)
        rest = (power(base, count - lowest) for base, count in halves.items())
        merged = factorise(multiply(part.without(*halves).term, joined, *rest), x, facts)
        if sum(whole(count) is None for count in merged.powers.values()) == 1:
            return _under_quadratic_root(merged, x, facts)
    base, count = next(iter(halves.items()))
    lowest = min(count, -HALF.value)
    row = polynomial(base, x, facts)
    weights = polynomial(multiply(part.without(base).term, power(base, count - lowest)), x, facts)
    if row is None or len(row) != 3 or weights is None:
        raise Unproved
    # (x^k Q^(m+1))' = (k x^(k-1) Q + (m+1) x^k Q') Q^m
    c, b, a = row
    columns = [
        (
            [ZERO] * k
            + [multiply(k, c), multiply(k + lowest + 1, b), multiply(k + 2 * lowest + 2, a)]
        )[1:]
        for k in range(max(len(weights) - 1, int(-2 * lowest - 1)))
    ]
    remainder = [ONE]
    for _ in range(int(-lowest - HALF.value)):
        remainder = convolve(remainder, row)
    *found, weight = solve_linear([*columns, remainder], weights, facts)
    algebraic = multiply(from_coefficients(found, x), power(base, lowest + 1))
    if weight == ZERO:
        return algebraic
    slope, sign = add(multiply(2, a, x), b), facts.sign(a)
    lead = facts.simplify(sqrt(multiply(sign, a)))
    if sign > 0:
        angle = ln(call("abs", add(divide(slope, multiply(2, lead)), power(base, HALF))))
    else:
        width = facts.simplify(sqrt(subtract(power(b, 2), multiply(4, a, c))))
        angle = call("asin", divide(negate(slope), width))
    return add(algebraic, divide(multiply(weight, angle), lead))
