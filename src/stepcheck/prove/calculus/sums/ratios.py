"""The ratio of successive terms of a hypergeometric sequence: a guess, for generic indices."""

from dataclasses import dataclass

from stepcheck.prove.calculus.arithmetic import add, divide, multiply, power, put, subtract, whole
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import factorise, from_coefficients, linear
from stepcheck.terms import Call, Symbol, Term, call

_LONGEST_STEP = 12


@dataclass(frozen=True)
class Ratio:
    """The ratio `scale` * Π above / Π below * w(k+1)/w(k), in which w = Π weights / Π poles.

    Each factor is a monic polynomial, and none above is a shift of one below.
    """

    scale: Term
    above: list[list[Term]]
    below: list[list[Term]]
    weights: list[Term]
    poles: list[Term]


def term_ratio(term: Term, k: Symbol, facts: KnownFacts) -> Term:
    factors = []
    for base, count in factorise(term, k, facts).powers.items():
        if not depends(base, k):
            factors.append(power(base, _slope(count, k, facts)))
        elif whole(count) is None:
            raise Unproved
        else:
            factors.append(power(_factor_ratio(base, k, facts), count))
    return multiply(*factors)


def split_ratio(ratio: Term, k: Symbol, facts: KnownFacts, *, poles: bool) -> Ratio:
    """Without `poles`, only the shifts that make a polynomial weight are taken out."""
    quotient = Quotient(ratio, k)
    if not quotient.rational_in(k) or quotient.top.is_zero():
        raise Unproved
    leads = (quotient.coefficients(part)[-1] for part in (quotient.top, quotient.bottom))
    above, below = (
        [
            [facts.simplify(divide(entry, row[-1])) for entry in row]
            for row, count in quotient.factors(part)
            for _ in range(count)
        ]
        for part in (quotient.top, quotient.bottom)
    )
    result = Ratio(facts.simplify(divide(*leads)), [], below, [], [])
    for row in above:
        shifts = [(j, other) for other in below if (j := _shift(row, other, k, facts)) is not None]
        shifts = [(j, other) for j, other in shifts if poles or j >= 0]
        if not shifts:
            result.above.append(row)
            continue
        steps, other = min(shifts, key=lambda shift: abs(shift[0]))
        below.remove(other)
        result.weights.extend(from_coefficients(other, add(k, j)) for j in range(steps))
        result.poles.extend(from_coefficients(row, add(k, j)) for j in range(-steps))
    return result


def _shift(row: list[Term], other: list[Term], k: Symbol, facts: KnownFacts) -> int | None:
    """j, if the first polynomial at k is the second at k + j."""
    if len(row) != len(other):
        return None
    steps = whole(facts.simplify(divide(subtract(row[-2], other[-2]), len(row) - 1)))
    if steps is None or abs(steps) > _LONGEST_STEP:
        return None
    same = len(row) == 2 or facts.equal(
        from_coefficients(row, k), from_coefficients(other, k + steps)
    )
    return steps if same else None


def _slope(term: Term, k: Symbol, facts: KnownFacts) -> Term:
    if (line := linear(term, k, facts)) is None:
        raise Unproved
    return line[0]


def _factor_ratio(base: Term, k: Symbol, facts: KnownFacts) -> Term:
    if not isinstance(base, Call):
        return divide(put(base, {k: add(k, 1)}), base)
    first, *others = base.arguments
    if base.name == "binomial":
        parts = [call("factorial", x) for x in (first, others[0], subtract(first, others[0]))]
        return term_ratio(parts[0] / (parts[1] * parts[2]), k, facts)
    step = whole(_slope(first, k, facts))
    if step is None or abs(step) > _LONGEST_STEP:
        raise Unproved
    if base.name == "double_factorial" and step == 2:
        return add(first, 2)
    if base.name not in ("gamma", "factorial"):
        raise Unproved
    start = add(first, int(base.name == "factorial"))
    rising = multiply(*(add(start, j) for j in range(min(step, 0), max(step, 0))))
    return rising if step > 0 else divide(1, rising)
