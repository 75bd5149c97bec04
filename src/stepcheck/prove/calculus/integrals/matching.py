"""Show that a combination of integrals vanishes without working out its members."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, islice

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    add,
    infinite_sign,
    multiply,
    negate,
    put,
    subtract,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import Hopeless, KnownFacts, Unproved, depends
from stepcheck.prove.calculus.integrals.antiderivatives import antiderivative
from stepcheck.prove.calculus.integrals.convergence import oriented
from stepcheck.prove.calculus.integrals.definite import by_antiderivative
from stepcheck.prove.calculus.integrals.substitution import Part, carry
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.shapes import PowerProduct, summands
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Cases,
    Integral,
    Term,
    compare,
    subterms,
)

_MOST_COMBINATIONS = 8
_MOST_MEMBERS = 4
_PAYOFFS = ("max", "min")


def integrals_cancel(
    members: list[tuple[Term, Integral]], rest: Term, facts: KnownFacts
) -> str | None:
    """The integrals have distinct bound variables, which no fact mentions."""
    ends = [(node.lower, node.upper) for _, node in members]
    joined = all(sum(end in other for other in ends) > 1 for pair in ends for end in pair)
    if (joined or len(members) > 2) and _by_additivity(members, rest, facts):
        return "linearity of the integral"
    parts = [part for member in members if (part := _member(*member, facts))]
    if method := _by_substitution(parts, rest, facts):
        return method
    if len({(part.interval.lower, part.interval.upper) for part in parts}) == 1:
        interval = parts[0].interval
        bodies = (put(part.body, {part.interval.variable: interval.variable}) for part in parts)
        return _integrates_to(add(*bodies), negate(rest), interval)
    cut = [piece for part in parts for piece in _cut(part, parts)]
    return _by_substitution(cut, rest, facts) if len(parts) < len(cut) <= _MOST_MEMBERS else None


def _by_substitution(parts: list[Part], rest: Term, facts: KnownFacts) -> str | None:
    # The substitution may be plain to see from either end of the equation.
    for first in parts[:1] + parts[1:][-1:]:
        others = [part for part in parts if part is not first]
        for choice in islice(_choices(others, first), _MOST_COMBINATIONS):
            if first.interval.equal(add(first.body, *(body for body, _ in choice))):
                _require_zero(rest, facts)
                moved = any(moved for _, moved in choice)
                return "substitution" if moved else "linearity of the integral"
    return None


def _cut(member: Part, parts: list[Part]) -> list[Part]:
    """The member in two, if another's interval ends inside its own."""
    interval = member.interval
    for point in dict.fromkeys(end for p in parts for end in (p.interval.lower, p.interval.upper)):
        if not infinite_sign(point) and interval.contains(point):
            halves = (interval.lower, point), (point, interval.upper)
            return [
                Part(member.body, Interval(interval.outer, interval.variable, *ends))
                for ends in halves
            ]
    return [member]


def proportion(integral: Integral, other: Integral, facts: KnownFacts) -> Term | None:
    """The constant by which the first is a multiple of the second."""
    member, onto = _member(ONE, integral, facts), _member(ONE, other, facts)
    if member is None or onto is None:
        return None
    for body, _ in islice(carry(member, onto), _MOST_COMBINATIONS):
        ratio = onto.interval.simplify(body / onto.body)
        constant = not depends(ratio, other.variable) and defined(ratio, facts)
        if constant and onto.interval.equal(body, ratio * onto.body):
            return ratio
    return None


def _member(weight: Term, integral: Integral, facts: KnownFacts) -> Part | None:
    sign, lower, upper = oriented(integral, facts)
    body = elementary(multiply(sign, weight, integral.body), integral.variable)
    return _trimmed(Part(body, Interval(facts, integral.variable, lower, upper))) if sign else None


def _choices(members: list[Part], onto: Part) -> Iterator[list[tuple[Term, bool]]]:
    if not members:
        yield []
        return
    for carried in carry(members[0], onto):
        found = False
        for rest in _choices(members[1:], onto):
            found = True
            yield [carried, *rest]
        if not found:
            return


def _by_additivity(members: list[tuple[Term, Integral]], rest: Term, facts: KnownFacts) -> bool:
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


def _require_zero(rest: Term, facts: KnownFacts) -> None:
    if facts.seems_false(compare(rest, "=", 0)):
        raise Hopeless
    if not facts.equal(rest):
        raise Unproved


def _trimmed(member: Part) -> Part:
    """Without the stretches on which a payoff or an indicator vanishes."""
    if not any(
        isinstance(p, Cases) or getattr(p, "name", "") in _PAYOFFS for p in subterms(member.body)
    ):
        return member
    with suppress(Unproved):
        kept = [part for part in pieces(member.body, member.interval) if part[0] != ZERO]
        if len(kept) == 1:
            return Part(*kept[0])
    return member


def _integrates_to(body: Term, value: Term, interval: Interval) -> str | None:
    """By parts: the body is the derivative of a product that one of its summands suggests."""
    x, facts = interval.variable, interval.outer
    with suppress(Unproved):
        (body, _), *others = pieces(body, interval)
        for guess in () if others else _products(summands(body, x, interval), interval):
            with suppress(Unproved):
                left = interval.simplify(subtract(body, differentiate(guess, x)))
                whole = add(guess, antiderivative(elementary(left, x), x, interval))
                found = by_antiderivative(body, whole, interval)
                _require_zero(subtract(found, value), facts)
                return "integration by parts"
    return None


def _products(parts: list[PowerProduct], interval: Interval) -> Iterator[Term]:
    x = interval.variable
    for part in parts[:4]:
        for base, count in list(part.powers.items())[:3]:
            kept = PowerProduct(ONE, {base: count})
            for first, second in ((kept, part.without(base)), (part.without(base), kept)):
                if len(second.powers) <= 2:
                    with suppress(Unproved):
                        yield multiply(first.term, antiderivative(second.term, x, interval))
