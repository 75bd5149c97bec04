"""Changes of variable that make an integrand simpler. Each is a guess, for the caller to check."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from math import lcm

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    fold,
    ln,
    multiply,
    power,
    put,
    size,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.waves import in_one_angle
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import (
    calls,
    common_measure,
    factorise,
    from_coefficients,
    linear,
    polynomial,
)
from stepcheck.terms import (
    ONE,
    ZERO,
    Add,
    Apply,
    Call,
    E,
    Number,
    Power,
    Symbol,
    Term,
    call,
    replaced,
    rewrite,
    subterms,
)

_MOST_INNER_FUNCTIONS = 8
_MARK = Symbol("#mark")


@dataclass(frozen=True)
class ChangeOfVariable:
    """The integrand in a new variable, which stands for `meaning`."""

    body: Term
    meaning: Term
    positive: bool = False


def changes(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    for family in (_exponential, _by_chain_rule, _radical, _trigonometric, _euler, _shift):
        with suppress(Unproved):
            yield from family(body, x, u, facts)


def inner_functions(body: Term, x: Symbol) -> list[Term]:
    """The parts that another function is applied to, and the functions themselves."""
    found: list[Term] = []
    for node in subterms(body):
        if isinstance(node, Call | Apply):
            found += [*node.arguments, node]
        elif isinstance(node, Power):
            found += [node.base, node.exponent, node]
        elif isinstance(node, Add):
            found.append(node)
    return [part for part in dict.fromkeys(found) if part != x and depends(part, x)]


def radicals(body: Term, x: Symbol) -> dict[Term, list[Power]]:
    """The fractional powers of each base."""
    found: dict[Term, list[Power]] = {}
    for node in dict.fromkeys(subterms(body)):
        if isinstance(node, Power) and _denominator(node) > 1 and depends(node.base, x):
            found.setdefault(node.base, []).append(node)
    return found


def denested(term: Term, u: Symbol, facts: KnownFacts) -> Term:
    """Cancel logarithms against exponentials, and powers against powers of what is positive."""

    def cancel(node: Term) -> Term:
        if isinstance(node, Call) and node.name == "ln" and depends(node, u):
            inner = factorise(node.arguments[0], u, facts)
            if {*inner.powers} == {E} or ({*inner.powers} == {u} and facts.positive(u)):
                ((base, exponent),) = inner.powers.items()
                return add(ln(inner.constant), multiply(exponent, ln(base)))
        elif isinstance(node, Power) and depends(node, u):
            if node.base != E:
                return factorise(node, u, facts).term
            flat = replaced(node.exponent, ln(u), _MARK)
            if not depends(flat, u) and (line := linear(flat, _MARK, facts)):
                return multiply(exp(line[1]), power(u, line[0]))
        return node

    return fold(rewrite(term, cancel))


def _denominator(node: Power) -> int:
    return node.exponent.value.denominator if isinstance(node.exponent, Number) else 1


def _exponential(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    nodes = [
        n for n in dict.fromkeys(subterms(body)) if isinstance(n, Power) and depends(n.exponent, x)
    ]
    lines = [line for n in nodes if (line := linear(multiply(n.exponent, ln(n.base)), x, facts))]
    if nodes and len(lines) == len(nodes):
        rate = common_measure([slope for slope, _ in lines], facts)
        for node, (slope, intercept) in zip(nodes, lines, strict=True):
            count = facts.simplify(divide(slope, rate))
            body = replaced(body, node, multiply(exp(intercept), power(u, count)))
        if not depends(body, x):
            yield ChangeOfVariable(
                divide(body, multiply(rate, u)), exp(multiply(rate, x)), positive=True
            )


def _by_chain_rule(
    body: Term, x: Symbol, u: Symbol, facts: KnownFacts
) -> Iterator[ChangeOfVariable]:
    inner = [part for part in inner_functions(body, x) if linear(part, x, facts) is None]
    for part in sorted(inner, key=size)[:_MOST_INNER_FUNCTIONS]:
        if isinstance(part, Power) and part.base == x:
            continue
        facts.work.spend(size(body) // 2)
        slope = fold(differentiate(part, x))
        ratio = divide(replaced(body, part, u), replaced(slope, part, u))
        for rest in (factorise(ratio, x, facts).term, Quotient(ratio, u).term):
            if not depends(rest, x):
                if size(rest) < size(body):
                    yield ChangeOfVariable(rest, part, facts.positive(part))
                break
    yield from _monomial(body, x, u, facts)
    if ln(x) in inner:
        new = denested(put(multiply(body, x), {x: exp(u)}), u, facts)
        if not calls(new, u, "ln"):
            yield ChangeOfVariable(new, ln(x))


def _monomial(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    """u = x^k, when x times the integrand holds only powers of that."""
    weighted = factorise(multiply(body, x), x, facts).term
    nodes = [n for n in dict.fromkeys(subterms(weighted)) if isinstance(n, Power) and n.base == x]
    if not nodes or any(depends(node.exponent, x) for node in nodes):
        return
    degree = common_measure([node.exponent for node in nodes], facts)
    if isinstance(degree, Number) and degree.value < 0:
        inside = [node.exponent for node in nodes if node not in getattr(weighted, "factors", ())]
        if any(isinstance(count, Number) and count.value > 0 for count in inside):
            degree = multiply(-1, degree)
    for node in nodes:
        weighted = replaced(weighted, node, power(u, facts.simplify(divide(node.exponent, degree))))
    if degree != ONE and not depends(weighted, x):
        meaning = power(x, degree)
        yield ChangeOfVariable(
            divide(weighted, multiply(degree, u)), meaning, facts.nonnegative(meaning)
        )


def _radical(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    """u is a root of a quotient of linear functions."""
    for base, nodes in reversed(radicals(body, x).items()):
        quotient = Quotient(base, x)
        rows = [quotient.coefficients(part) for part in (quotient.top, quotient.bottom)]
        if not quotient.rational_in(x) or max(map(len, rows)) != 2:
            continue
        (b, a, *_), (d, c, *_) = ([*row, ZERO] for row in rows)
        degree, new = lcm(*map(_denominator, nodes)), body
        for node in nodes:
            new = replaced(new, node, power(u, multiply(degree, node.exponent)))
        raised = power(u, degree)
        old = divide(subtract(multiply(d, raised), b), subtract(a, multiply(c, raised)))
        new = multiply(put(new, {x: old}), fold(differentiate(old, u)))
        yield ChangeOfVariable(new, power(base, Fraction(1, degree)), positive=True)
        return


def _trigonometric(
    body: Term, x: Symbol, u: Symbol, facts: KnownFacts
) -> Iterator[ChangeOfVariable]:
    other = facts.work.fresh()
    flat, angle = in_one_angle(body, x, u, other, facts)
    if depends(flat, x):
        return
    flat = divide(flat, fold(differentiate(angle, x)))
    sine, cosine, circle = call("sin", angle), call("cos", angle), subtract(1, power(u, 2))
    options = (
        (divide(flat, other), circle, sine),
        (divide(put(flat, {u: other, other: u}), multiply(-1, other)), circle, cosine),
        (multiply(put(flat, {u: u * other}), other**2), 1 / (1 + u**2), divide(sine, cosine)),
    )
    for candidate, square, meaning in options:
        if (even := _in_square(candidate, other, square)) is not None:
            yield ChangeOfVariable(even, meaning, facts.positive(meaning))
            return
    new = multiply(
        put(flat, {u: 2 * u / (1 + u**2), other: (1 - u**2) / (1 + u**2)}), 2 / (1 + u**2)
    )
    yield ChangeOfVariable(fold(new), divide(sine, add(1, cosine)))


def _in_square(term: Term, symbol: Symbol, square: Term) -> Term | None:
    """An even rational function of the symbol, written with its square."""
    quotient = Quotient(fold(term), symbol)
    rows = [quotient.coefficients(part) for part in (quotient.top, quotient.bottom)]
    if not quotient.rational_in(symbol) or any(c != ZERO for row in rows for c in row[1::2]):
        return None
    return fold(divide(*(from_coefficients(row[::2], square) for row in rows)))


def _euler(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    """Euler's substitutions, which make the square root of a quadratic rational."""
    for base, nodes in radicals(body, x).items():
        row = polynomial(base, x, facts)
        if row is None or len(row) != 3 or any(_denominator(node) != 2 for node in nodes):
            continue
        (c, b, a), root, new = row, power(base, HALF), body
        if facts.sign(a) > 0:
            lead = facts.simplify(sqrt(a))
            old = divide(subtract(power(u, 2), c), add(multiply(2, lead, u), b))
            value, meaning = subtract(u, multiply(lead, old)), add(root, multiply(lead, x))
        else:
            width = sqrt(subtract(power(b, 2), multiply(4, a, c)))
            low, high = (facts.simplify((-b + sign * width) / (2 * a)) for sign in (1, -1))
            old = divide(subtract(multiply(low, power(u, 2)), multiply(a, high)), u**2 - a)
            value, meaning = multiply(u, subtract(old, low)), divide(root, subtract(x, low))
        for node in nodes:
            new = replaced(new, node, power(value, multiply(2, node.exponent)))
        yield ChangeOfVariable(multiply(put(new, {x: old}), fold(differentiate(old, u))), meaning)
        return


def _shift(body: Term, x: Symbol, u: Symbol, facts: KnownFacts) -> Iterator[ChangeOfVariable]:
    for part in inner_functions(body, x):
        line = linear(part, x, facts)
        if line and ZERO not in line and _is_enclosed(part, body):
            new = put(replaced(body, part, u), {x: divide(subtract(u, line[1]), line[0])})
            yield ChangeOfVariable(divide(new, line[0]), part, facts.positive(part))
            return


def _is_enclosed(part: Term, body: Term) -> bool:
    """Whether the part stands under a logarithm, or a power that cannot be multiplied out."""
    return any(
        node == ln(part)
        or (
            isinstance(node, Power)
            and node.base == part
            and not 0 < (whole(node.exponent) or 0) < 13
        )
        for node in subterms(body)
    )
