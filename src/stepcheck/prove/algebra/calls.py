"""The normal forms of the commonest functions, with their domains stated as facts."""

from collections.abc import Callable
from math import factorial

from stepcheck.prove.algebra import special
from stepcheck.prove.algebra.budget import Impossible
from stepcheck.prove.algebra.express import express, is_pole
from stepcheck.prove.algebra.facts import Facts, Question
from stepcheck.prove.algebra.powers import (
    absolute,
    exponential,
    integer_power,
    logarithm,
    size_power,
    square_root,
)
from stepcheck.prove.algebra.rounding import floor_of
from stepcheck.prove.algebra.signsets import (
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    is_definite,
    members,
    within,
)
from stepcheck.prove.algebra.trigonometry import Turn, inverse, turn
from stepcheck.prove.algebra.values import Value
from stepcheck.terms import Logic, Member, Term, all_of, compare

_LONGEST_PRODUCT = 60


class Unsettled(Exception):
    """The value depends on the answer to a question, and until then the term is an atom."""

    def __init__(self, question: Question | None) -> None:
        self.question = question


def divide(facts: Facts, top: Value, bottom: Value) -> Value:
    facts.state(bottom, NONZERO)
    return top / bottom


def power(facts: Facts, base: Value, exponent: Value) -> Value:
    ring = facts.ring
    if (number := exponent.rational()) is not None:
        if number < 0:
            facts.state(base, NONZERO)
        if number.q == 1:
            return integer_power(facts, base, int(number.p))
        facts.state(base, NONNEGATIVE)
        return size_power(facts, base, number)
    signs = facts.signs(base)
    if signs & ZERO and facts.signs(exponent) == NEGATIVE:
        facts.state(base, NONZERO)
        signs = facts.signs(base)
    if signs & NEGATIVE and facts.integers.excludes(exponent):
        facts.state(base, NONNEGATIVE)
        signs = facts.signs(base)
    if signs == ZERO:
        facts.state(exponent, NONNEGATIVE)
        return ring.one - sign(facts, exponent)
    if not is_definite(signs):
        raise Unsettled(base)
    size = exponential(facts, exponent * logarithm(facts, base))
    if signs == POSITIVE:
        return size
    if not facts.integers.includes(exponent):
        facts.integers.add(exponent)
    cosine, sine = turn(facts, exponent * ring.pi())
    facts.state(sine, ZERO)
    return size * cosine


def sign(facts: Facts, value: Value) -> Value:
    signs = facts.signs(value)
    if is_definite(signs):
        return facts.ring.number(members(signs)[0])
    if signs & ZERO:
        raise Unsettled(value)
    return absolute(facts, value) / value


def _root(facts: Facts, value: Value, degree: Value) -> Value:
    exponent = divide(facts, facts.ring.one, degree)
    if facts.integers.includes(degree / 2) or facts.integers.excludes(degree):
        facts.state(value, NONNEGATIVE)
    signs = facts.signs(value)
    if within(signs, NONNEGATIVE):
        return power(facts, value, exponent)
    if signs & POSITIVE or (signs & ZERO and exponent.rational() is None):
        raise Unsettled(value)
    return -power(facts, -value, exponent)


def _ln(facts: Facts, value: Value) -> Value:
    facts.state(value, POSITIVE)
    return logarithm(facts, value)


def _circular(facts: Facts, angle: Value) -> Turn:
    facts.angles.append(angle)
    return turn(facts, angle)


def _hyperbolic(facts: Facts, value: Value) -> Turn:
    rising = exponential(facts, value)
    return (rising + 1 / rising) / 2, (rising - 1 / rising) / 2


def _six(pair: Callable[[Facts, Value], Turn], suffix: str) -> dict[str, Callable[..., Value]]:
    return {
        "cos" + suffix: lambda facts, x: pair(facts, x)[0],
        "sin" + suffix: lambda facts, x: pair(facts, x)[1],
        "tan" + suffix: lambda facts, x: divide(facts, *pair(facts, x)[::-1]),
        "cot" + suffix: lambda facts, x: divide(facts, *pair(facts, x)),
        "sec" + suffix: lambda facts, x: divide(facts, facts.ring.one, pair(facts, x)[0]),
        "csc" + suffix: lambda facts, x: divide(facts, facts.ring.one, pair(facts, x)[1]),
    }


def _asin(facts: Facts, value: Value) -> Value:
    facts.state(1 - value, NONNEGATIVE)
    facts.state(1 + value, NONNEGATIVE)
    return inverse(facts, "asin", value)


def _atan(facts: Facts, value: Value) -> Value:
    return inverse(facts, "atan", value)


def _largest(facts: Facts, first: Value, *others: Value) -> Value:
    for other in others:
        first = (first + other + absolute(facts, first - other)) / 2
    return first


def _binomial(facts: Facts, top: Value, bottom: Value) -> Value:
    ring, count = facts.ring, bottom.rational()
    if count is not None and count.q == 1 and count <= _LONGEST_PRODUCT:
        if count < 0:
            return ring.zero
        return special.falling(top, int(count.p)) / factorial(int(count.p))
    whole = special.reciprocal_gamma(facts, top + 1)
    if whole.is_zero():
        facts.integers.add(bottom)
        signs = facts.signs(bottom)
        if signs == NEGATIVE:
            return ring.zero
        if signs & NEGATIVE:
            raise Unsettled(bottom)
        return turn(facts, bottom * ring.pi())[0] * _binomial_off_poles(
            facts, bottom - top - 1, bottom
        )
    regular = special.is_off_poles(facts, top + 1) or not facts.signs(whole) & ZERO
    if regular or facts.integers.excludes(bottom):
        return _binomial_off_poles(facts, top, bottom)

    def cases() -> list[Term]:
        shifted = express(facts, top + 1)
        fractional = Logic("not", (Member(shifted, "integers"),))
        return [
            compare(shifted, ">", 0),
            all_of((fractional, compare(shifted, "<", 0))),
            all_of((is_pole(shifted), Member(express(facts, bottom), "integers"))),
        ]

    raise Unsettled(cases)


def _binomial_off_poles(facts: Facts, top: Value, bottom: Value) -> Value:
    result = special.gamma(facts, top + 1) * special.reciprocal_gamma(facts, bottom + 1)
    return result * special.reciprocal_gamma(facts, top - bottom + 1)


def _double_factorial(facts: Facts, value: Value) -> Value:
    ring = facts.ring
    if facts.integers.excludes(value):
        raise Impossible
    facts.state(value + 1, NONNEGATIVE)
    even = power(facts, ring.number(2), value / 2) * special.gamma(facts, value / 2 + 1)
    if facts.integers.includes(value / 2):
        return even
    if facts.integers.includes((value + 1) / 2):
        return even * square_root(facts, 2 / ring.pi())
    facts.integers.add(value)
    is_odd = (1 - turn(facts, value * ring.pi())[0]) / 2
    return even * (1 + is_odd * (square_root(facts, 2 / ring.pi()) - 1))


def _zeta(facts: Facts, value: Value) -> Value:
    facts.state(value - 1, NONZERO)
    return special.zeta(facts, value)


CALLS: dict[str, Callable[..., Value]] = {
    "sqrt": square_root,
    "root": _root,
    "exp": exponential,
    "ln": _ln,
    **_six(_circular, ""),
    **_six(_hyperbolic, "h"),
    "asin": _asin,
    "atan": _atan,
    "abs": absolute,
    "sign": sign,
    "floor": floor_of,
    "max": _largest,
    "min": lambda facts, *values: -_largest(facts, *(-value for value in values)),
    "double_factorial": _double_factorial,
    "binomial": _binomial,
    "gamma": special.gamma,
    "digamma": special.digamma,
    "rgamma": special.reciprocal_gamma,
    "zeta": _zeta,
    "erf": special.erf,
    "erfc": lambda facts, x: 1 - special.erf(facts, x),
    "normal_cdf": special.normal_cdf,
    "normal_pdf": special.normal_pdf,
}
