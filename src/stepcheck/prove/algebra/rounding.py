"""The floor function."""

from math import floor

from flint import ctx

from stepcheck.prove.algebra.constants import Balls, is_constant_value
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.pieces import find, pieces
from stepcheck.prove.algebra.ranges import is_finite
from stepcheck.prove.algebra.signsets import NEGATIVE, NONNEGATIVE, within
from stepcheck.prove.algebra.values import Value

_WIDEST_RANGE = 8


def floor_of(facts: Facts, value: Value) -> Value:
    ring, integers = facts.ring, facts.integers
    if integers.includes(value):
        return value
    whole = ring.zero
    for piece in pieces(value):
        if (number := piece.rational()) is not None:
            whole += number.floor()
        elif integers.includes(piece):
            whole += piece
    rest = value - whole
    if (number := rest.rational()) is not None:
        return whole + number.floor()
    guesses = _guesses(facts, rest)
    for guess in guesses:
        reached = within(facts.signs(rest - guess), NONNEGATIVE)
        if reached and facts.signs(rest - (guess + 1)) == NEGATIVE:
            return whole + guess
    generator = find("floor", rest)
    if generator is None:
        generator = ring.create("floor", rest)
        integers.add(generator.value)
        facts.state(rest - generator.value, NONNEGATIVE)
        facts.state(rest - generator.value - 1, NEGATIVE)
        facts.questions += [(generator, rest - guess) for guess in guesses[1:]]
    return whole + generator.value


def _guesses(facts: Facts, value: Value) -> range:
    """The integers that the floor can be, if they are few."""
    if is_constant_value(value):
        with ctx.workprec(1200):
            ball = Balls(facts.ring).of_value(value)
            if not (ball.is_finite() and ball.rad() < 1 and abs(ball) < 2**1100):
                return range(0)
            return range(int(ball.lower().floor().fmpq().p), int(ball.upper().floor().fmpq().p) + 1)
    low, high = facts.ranges.of_value(value)
    if is_finite(low) and is_finite(high) and high - low <= _WIDEST_RANGE:
        return range(floor(low), floor(high) + 1)
    return range(0)
