"""Gamma and its relatives, zeta, and the normal distribution.

The generator for Gamma is its reciprocal, which is entire: the shift, reflection and
multiplication formulas then hold at every point, poles included.
"""

from math import factorial

from flint import fmpq

from stepcheck.prove.algebra.budget import GiveUp
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.integers import constant_term
from stepcheck.prove.algebra.pieces import applied, find, ratio
from stepcheck.prove.algebra.powers import exponential, logarithm, size_power, square_root
from stepcheck.prove.algebra.signsets import (
    NEGATIVE,
    NONPOSITIVE,
    NONZERO,
    POSITIVE,
    ZERO,
    within,
)
from stepcheck.prove.algebra.trigonometry import turn
from stepcheck.prove.algebra.values import Generator, Value

_LONGEST_SHIFT = 60
_LARGEST_FACTORIAL = 20_000
_HIGHEST_MULTIPLE = 6


def falling(value: Value, count: int) -> Value:
    """value (value - 1) ... (value - count + 1)."""
    result = value.ring.one
    for step in range(count):
        result *= value - step
    return result


def is_off_poles(facts: Facts, argument: Value) -> bool:
    return facts.signs(argument) == POSITIVE or facts.integers.excludes(argument)


def gamma(facts: Facts, argument: Value) -> Value:
    """The argument must be known to be no pole."""
    reciprocal = reciprocal_gamma(facts, argument, off_poles=True)
    facts.state(reciprocal, NONZERO)
    return 1 / reciprocal


def reciprocal_gamma(
    facts: Facts, argument: Value, *, off_poles: bool = False, reflect: bool = True
) -> Value:
    ring = facts.ring
    argument = ring.current(argument)
    number = argument.rational()
    if number is not None and (found := _of_rational(facts, number)) is not None:
        return found
    if facts.integers.includes(argument) and within(facts.signs(argument), NONPOSITIVE):
        return ring.zero
    related = ring.live("rgamma")
    for other in related:
        if (shift := _short_shift(other.inputs[0] - argument)) is not None:
            if shift >= 0:
                return falling(argument + (shift - 1), shift) * other.value
            created = _create(facts, argument)
            ring.supersede(other, falling(argument - 1, -shift) * created.value)
            return created.value
    if number is not None:
        return _create(facts, argument).value
    return _by_relatives(facts, argument, related, off_poles, reflect)


def _create(facts: Facts, argument: Value) -> Generator:
    created = facts.ring.create("rgamma", argument)
    if facts.integers.includes(argument) and facts.signs(argument) != POSITIVE:
        facts.questions.append((created, argument))
    return created


def _short_shift(difference: Value) -> int | None:
    shift = difference.rational()
    if shift is None or shift.q != 1 or abs(shift) > _LONGEST_SHIFT:
        return None
    return int(shift.p)


def _multiple(first: Value, second: Value) -> int | None:
    """The small integer by which the varying part of the second gives that of the first."""
    if not (first.bottom.is_one() and second.bottom.is_one()):
        return None
    count = ratio(first - constant_term(first.top), second - constant_term(second.top))
    if count is None or count.q != 1 or not 2 <= count <= _HIGHEST_MULTIPLE:
        return None
    return int(count.p)


def _by_relatives(
    facts: Facts, argument: Value, related: list[Generator], off_poles: bool, reflect: bool
) -> Value:
    """Use the multiplication and reflection formulas, on the new argument or on an earlier one."""
    ring = facts.ring
    for other in related:
        if count := _multiple(argument, other.inputs[0]):
            return _by_multiplication(facts, argument, count)
    opposite = reflect and any(
        _short_shift(argument + one.inputs[0]) is not None
        or _multiple(-argument, one.inputs[0])
        or _multiple(one.inputs[0], -argument)
        for one in related
    )
    # At integers the reflection says only that one of the two vanishes.
    mirrored = None
    if opposite and not facts.integers.includes(argument):
        mirrored = reciprocal_gamma(facts, 1 - argument, reflect=False)
        if is_off_poles(facts, 1 - argument) or within(facts.signs(mirrored), NONZERO):
            return _reflected(facts, argument, mirrored)
    created = _create(facts, argument)
    if mirrored is not None:
        product = turn(facts, argument * ring.pi())[1] / ring.pi()
        facts.state(created.value * mirrored - product, ZERO)
        if not off_poles:
            facts.questions.append((created, mirrored))
        elif (alone := ring.lone(mirrored.top)) and mirrored.bottom.is_one():
            ring.supersede(alone, product / created.value)
    for other in related:
        if (count := _multiple(other.inputs[0], argument)) and not other.superseded:
            ring.supersede(other, _by_multiplication(facts, other.inputs[0], count))
    return ring.current(created.value)


def _reflected(facts: Facts, argument: Value, mirrored: Value) -> Value:
    pi = facts.ring.pi()
    return turn(facts, argument * pi)[1] / (pi * mirrored)


def _by_multiplication(facts: Facts, argument: Value, count: int) -> Value:
    ring = facts.ring
    result = size_power(facts, ring.pi() * 2, fmpq(count - 1, 2))
    result *= exponential(facts, (fmpq(1, 2) - argument) * logarithm(facts, ring.number(count)))
    for step in range(count):
        result *= reciprocal_gamma(facts, (argument + step) / count)
    return result


def _of_rational(facts: Facts, number: fmpq) -> Value | None:
    ring, half = facts.ring, fmpq(1, 2)
    if number.q == 1 and number <= _LARGEST_FACTORIAL:
        ring.budget.spend(max(0, int(number.p)) // 20)
        return ring.number(fmpq(1, factorial(int(number.p) - 1))) if number > 0 else ring.zero
    whole = int(number.floor())
    if abs(whole) > 1000:
        return None
    if whole:
        base = reciprocal_gamma(facts, ring.number(number - whole))
        if whole > 0:
            return base / falling(ring.number(number - 1), whole)
        return base * falling(ring.number(number - whole - 1), -whole)
    if number == half:
        return 1 / square_root(facts, ring.pi())
    if number.q > 60:
        return None
    if number > half:
        return _reflected(
            facts, ring.number(number), reciprocal_gamma(facts, ring.number(1 - number))
        )
    if number.q % 4 == 2 or (number.q % 4 == 0 and number > half / 2):
        scale = size_power(facts, ring.number(2), 2 * number - 1) / square_root(facts, ring.pi())
        doubled = reciprocal_gamma(facts, ring.number(2 * number))
        return scale * doubled / reciprocal_gamma(facts, ring.number(number + half))
    return None


def digamma(facts: Facts, argument: Value) -> Value:
    ring = facts.ring
    for other in ring.of_kind("digamma"):
        # Both ends are off the poles, and so is each point between them.
        if (shift := _short_shift(argument - other.inputs[0])) is not None:
            lower = other.inputs[0] if shift > 0 else argument
            steps = sum((1 / (lower + step) for step in range(abs(shift))), ring.zero)
            return ring.current(other.value) + (steps if shift > 0 else -steps)
    if mirrored := find("digamma", 1 - argument):
        cosine, sine = turn(facts, argument * ring.pi())
        return ring.current(mirrored.value) - ring.pi() * cosine / sine
    return applied("digamma", argument)


def zeta(facts: Facts, argument: Value) -> Value:
    ring, number = facts.ring, argument.rational()
    if number is not None and number.q == 1 and (number <= 0 or number.p % 2 == 0):
        order = int(number.p)
        if abs(order) > 500:
            raise GiveUp
        if order <= 0:
            return ring.number(-fmpq.bernoulli(1 - order) / (1 - order) if order else fmpq(-1, 2))
        weight: fmpq = abs(fmpq.bernoulli(order)) / (2 * factorial(order))
        return (ring.pi() * 2) ** order * weight
    if facts.integers.includes(argument / 2) and facts.signs(argument) == NEGATIVE:
        return ring.zero
    if find("zeta", argument) is None and (mirrored := find("zeta", 1 - argument)):
        # The functional equation needs Gamma at one of the two arguments, off its poles.
        for first, known_first in ((1 - argument, True), (argument, False)):
            reciprocal = reciprocal_gamma(facts, first)
            if is_off_poles(facts, first) or within(facts.signs(reciprocal), NONZERO):
                scale = (
                    2 * exponential(facts, -first * logarithm(facts, 2 * ring.pi())) / reciprocal
                )
                scale *= turn(facts, first * ring.pi() / 2)[0]
                if known_first:
                    return scale * mirrored.value
                created = ring.create("zeta", argument)
                ring.rewrite(mirrored, 1, scale * created.value)
                return created.value
        created = ring.create("zeta", argument)
        facts.questions.append((created, argument))
        return created.value
    return applied("zeta", argument)


def normal_cdf(facts: Facts, argument: Value) -> Value:
    ring = facts.ring
    if argument.is_zero():
        return ring.number(fmpq(1, 2))
    if mirrored := find("normal_cdf", -argument):
        return 1 - ring.current(mirrored.value)
    generator = find("normal_cdf", argument)
    if generator is None:
        generator = ring.create("normal_cdf", argument, signs=POSITIVE)
        facts.state(1 - generator.value, POSITIVE)
    return ring.current(generator.value)


def normal_pdf(facts: Facts, argument: Value) -> Value:
    return exponential(facts, -(argument**2) / 2) / square_root(facts, facts.ring.pi() * 2)


def erf(facts: Facts, argument: Value) -> Value:
    return 2 * normal_cdf(facts, argument * square_root(facts, facts.ring.number(2))) - 1
