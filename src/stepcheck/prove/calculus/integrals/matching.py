"""Show that a combination of integrals vanishes without working out its members."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice, product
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
from stepcheck.prove.calculus.balls import rough_value
from stepcheck.prove.calculus.domains import defined, smooth
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import Facts, Hopeless, Unproved, depends
from stepcheck.prove.calculus.integrals.antiderivatives import antiderivative
from stepcheck.prove.calculus.integrals.changes import inner_functions
from stepcheck.prove.calculus.integrals.convergence import oriented
from stepcheck.prove.calculus.integrals.definite import by_antiderivative
from stepcheck.prove.calculus.intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.shapes import Monomial, linear, polynomial, summands
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Call,
    Cases,
    E,
    Integral,
    Power,
    Symbol,
    Term,
    call,
    compare,
    free_symbols,
    subterms,
)

_MOST_COMBINATIONS = 6
_PAYOFFS = ("max", "min")


@dataclass(frozen=True)
class _Member:
    """An integral over a rising interval, its weight taken inside."""

    body: Term
    interval: Interval


def integrals_cancel(members: list[tuple[Term, Integral]], rest: Term, facts: Facts) -> str | None:
    """The integrals have distinct bound variables, which no fact mentions."""
    ends = [(node.lower, node.upper) for _, node in members]
    joined = all(sum(end in other for other in ends) > 1 for pair in ends for end in pair)
    if (joined or len(members) > 2) and _by_additivity(members, rest, facts):
        return "linearity of the integral"
    parts = [part for member in members if (part := _member(*member, facts))]
    # The substitution may be plain to see from either end of the equation.
    for first in parts[:1] + parts[:0:-1][:1]:
        others = [part for part in parts if part is not first]
        for choice in islice(_choices(others, first), _MOST_COMBINATIONS):
            body = add(first.body, *(body for body, _ in choice))
            moved = any(moved for _, moved in choice)
            if first.interval.equal(body):
                _require_zero(rest, facts)
                return "substitution" if moved else "linearity of the integral"
            if not moved and (method := _integrates_to(body, negate(rest), first.interval)):
                return method
    return None


def proportion(integral: Integral, other: Integral, facts: Facts) -> Term | None:
    """The constant by which the first is a multiple of the second."""
    member, onto = _member(ONE, integral, facts), _member(ONE, other, facts)
    if member is None or onto is None:
        return None
    for body, _ in islice(_carried(member, onto), _MOST_COMBINATIONS):
        ratio = onto.interval.simplify(body / onto.body)
        constant = not depends(ratio, other.variable) and defined(ratio, facts)
        if constant and onto.interval.equal(body, ratio * onto.body):
            return ratio
    return None


def _member(weight: Term, integral: Integral, facts: Facts) -> _Member | None:
    sign, lower, upper = oriented(integral, facts)
    body = elementary(multiply(sign, weight, integral.body), integral.variable)
    return (
        _trimmed(_Member(body, Interval(facts, integral.variable, lower, upper))) if sign else None
    )


def _choices(members: list[_Member], onto: _Member) -> Iterator[list[tuple[Term, bool]]]:
    if not members:
        yield []
        return
    for carried in _carried(members[0], onto):
        found = False
        for rest in _choices(members[1:], onto):
            found = True
            yield [carried, *rest]
        if not found:
            return


def _by_additivity(members: list[tuple[Term, Integral]], rest: Term, facts: Facts) -> bool:
    """Give each distinct summand an unknown antiderivative, and see whether all cancels."""
    x, kernels, values = facts.work.fresh(), list[list[Term]](), []
    for weight, integral in members:
        body = elementary(put(integral.body, {integral.variable: x}), x)
        for part in summands(body, x, facts):
            # Equal only where both are defined, so each is compared with all of its kind.
            alike = (all(facts.equal(one, part.kernel) for one in kind) for kind in kernels)
            at = next((at for at, same in enumerate(alike) if same), len(kernels))
            kernels[at : at + 1] = [[*chain(*kernels[at : at + 1]), part.kernel]]
            for sign, end in ((1, integral.upper or ZERO), (-1, integral.lower or ZERO)):
                name = f"#{at},{infinite_sign(end)}"
                value = Apply(name, (ZERO if infinite_sign(end) else end,), (0,))
                values.append(multiply(sign, weight, part.constant, value))
    if not facts.equal(add(*values)):
        return False
    _require_zero(rest, facts)
    return True


def _require_zero(rest: Term, facts: Facts) -> None:
    if facts.seems_false(compare(rest, "=", 0)):
        raise Hopeless
    if not facts.equal(rest):
        raise Unproved


def _trimmed(member: _Member) -> _Member:
    """Without the stretches on which a payoff or an indicator vanishes."""
    if not any(
        isinstance(p, Cases) or getattr(p, "name", "") in _PAYOFFS for p in subterms(member.body)
    ):
        return member
    with suppress(Unproved):
        kept = [part for part in pieces(member.body, member.interval) if part[0] != ZERO]
        if len(kept) == 1:
            return _Member(*kept[0])
    return member


def _carried(member: _Member, onto: _Member) -> Iterator[tuple[Term, bool]]:
    """The member as an integrand on the other's interval, and whether the variable changed."""
    interval, target = onto.interval, member.interval
    x = interval.variable
    seen = set()
    for image in _images(member, onto):
        if image in seen or _plainly_misses(image, interval, target):
            continue
        seen.add(image)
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
    yield x**2
    if not infinite_sign(a) and not infinite_sign(b):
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
                _require_zero(subtract(found, value), facts)
                return "integration by parts"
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
