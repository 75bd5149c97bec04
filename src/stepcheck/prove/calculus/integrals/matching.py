"""Show that a combination of integrals vanishes without working out its members."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice, product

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
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import Facts, Unproved, depends
from stepcheck.prove.calculus.integrals.antiderivatives import antiderivative
from stepcheck.prove.calculus.integrals.changes import inner_functions
from stepcheck.prove.calculus.integrals.convergence import oriented
from stepcheck.prove.calculus.integrals.definite import by_antiderivative
from stepcheck.prove.calculus.intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.shapes import Monomial, linear, polynomial, summands
from stepcheck.terms import (
    ONE,
    PI,
    ZERO,
    Apply,
    Call,
    E,
    Integral,
    Power,
    Symbol,
    Term,
    call,
    subterms,
)

_MOST_COMBINATIONS = 12


@dataclass(frozen=True)
class _Member:
    """An integral over a rising interval, its weight taken inside."""

    body: Term
    interval: Interval


def integrals_cancel(members: list[tuple[Term, Integral]], rest: Term, facts: Facts) -> str | None:
    """The integrals have distinct bound variables, which no fact mentions."""
    if _by_additivity(members, rest, facts):
        return "linearity of the integral"
    parts = []
    for weight, integral in members:
        sign, lower, upper = oriented(integral, facts)
        if sign:
            body = elementary(multiply(sign, weight, integral.body), integral.variable)
            parts.append(_trimmed(_Member(body, Interval(facts, integral.variable, lower, upper))))
    # The substitution may be plain to see from either end of the equation.
    for first in parts[:1] + parts[:0:-1][:1]:
        options = [
            islice(_carried(part, first), _MOST_COMBINATIONS) for part in parts if part is not first
        ]
        for choice in islice(product(*options), _MOST_COMBINATIONS):
            body = add(first.body, *(body for body, _ in choice))
            moved = any(moved for _, moved in choice)
            if first.interval.equal(body) and facts.equal(rest):
                return "substitution" if moved else "linearity of the integral"
            if not moved and (method := _integrates_to(body, negate(rest), first.interval)):
                return method
    return None


def _by_additivity(members: list[tuple[Term, Integral]], rest: Term, facts: Facts) -> bool:
    """Give each distinct summand an unknown antiderivative, and see whether all cancels."""
    x, kernels, values = facts.work.fresh(), list[Term](), [rest]
    for weight, integral in members:
        body = elementary(put(integral.body, {integral.variable: x}), x)
        for part in summands(body, x, facts):
            at = next(
                (at for at, k in enumerate(kernels) if facts.equal(k, part.kernel)), len(kernels)
            )
            kernels[at:] = kernels[at:] or [part.kernel]
            for sign, end in ((1, integral.upper or ZERO), (-1, integral.lower or ZERO)):
                name = f"#{at},{infinite_sign(end)}"
                value = Apply(name, (ZERO if infinite_sign(end) else end,), (0,))
                values.append(multiply(sign, weight, part.constant, value))
    return facts.equal(add(*values))


def _trimmed(member: _Member) -> _Member:
    """Without the stretches on which a payoff or an indicator vanishes."""
    with suppress(Unproved):
        kept = [part for part in pieces(member.body, member.interval) if part[0] != ZERO]
        if len(kept) == 1:
            return _Member(*kept[0])
    return member


def _carried(member: _Member, onto: _Member) -> Iterator[tuple[Term, bool]]:
    """The member as an integrand on the other's interval, and whether the variable changed."""
    interval, target = onto.interval, member.interval
    x = interval.variable
    for image in dict.fromkeys(_images(member, onto)):
        with suppress(Unproved):
            if not smooth(image, x, interval):
                continue
            ends = interval.end_values(image)
            for sign in (1, -1):
                pairs = zip(ends[::sign], (target.lower, target.upper), strict=True)
                if all(_coincide(*pair, interval.outer) for pair in pairs):
                    slope = multiply(sign, fold(differentiate(image, x)))
                    if interval.positive(slope):
                        yield (
                            multiply(put(member.body, {target.variable: image}), slope),
                            image != x,
                        )


def _coincide(first: Term, second: Term, facts: Facts) -> bool:
    if infinite_sign(first) or infinite_sign(second):
        return first == second
    return facts.equal(first, second)


def _images(member: _Member, onto: _Member) -> Iterator[Term]:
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
        yield from (add(c, step), subtract(d, step))
    else:
        for mine, theirs in product((a, b), (c, d)):
            if not infinite_sign(mine) and not infinite_sign(theirs):
                yield from (add(theirs, multiply(sign, subtract(x, mine))) for sign in (1, -1))
    yield from inner_functions(onto.body, x)
    yield from (negate(x), divide(1, x), exp(x), ln(x), negate(ln(x)), exp(negate(x)))
    for angle in (x, divide(x, 2)):
        yield divide(call("sin", angle), call("cos", angle))
    yield from (call("sin", x), call("cos", x), x**2, subtract(PI, x))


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


def _matching_bells(mine: Term, theirs: Term, x: Symbol, u: Symbol, facts: Facts) -> Iterator[Term]:
    """The affine maps that turn one Gaussian weight into the other."""
    rows = []
    for body, variable in ((mine, x), (theirs, u)):
        exponents = (part.powers.get(E, ZERO) for part in summands(body, variable, facts))
        rows.append(polynomial(next(exponents, ZERO), variable, facts) or [])
    if all(len(row) == 3 for row in rows):
        (_, b, a), (_, d, c) = rows
        step = facts.simplify(call("sqrt", a / c) * (x + b / (2 * a)))
        yield from (subtract(multiply(sign, step), d / (2 * c)) for sign in (1, -1))


def _integrates_to(body: Term, value: Term, interval: Interval) -> str | None:
    """By parts: the body is the derivative of a product that one of its summands suggests."""
    x, facts = interval.variable, interval.outer
    with suppress(Unproved):
        (body, _), *others = pieces(body, interval)
        for guess in () if others else _products(summands(body, x, interval), interval):
            with suppress(Unproved):
                found = by_antiderivative(body, guess, interval)
                return "integration by parts" if facts.equal(found, value) else None
    return None


def _products(parts: list[Monomial], interval: Interval) -> Iterator[Term]:
    x = interval.variable
    for part in parts[:4]:
        for base, count in list(part.powers.items())[:3]:
            kept = Monomial(ONE, {base: count})
            for first, second in ((kept, part.without(base)), (part.without(base), kept)):
                if len(second.powers) <= 2:
                    with suppress(Unproved):
                        yield multiply(first.term, antiderivative(second.term, x, interval))
