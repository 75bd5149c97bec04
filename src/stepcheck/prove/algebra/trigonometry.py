"""Sines and cosines as polynomials in those of basic angles, and the inverse functions."""

from fractions import Fraction
from math import floor, lcm
from typing import Literal, TypeAlias

from flint import arb, ctx, fmpq, fmpz_poly

from stepcheck.prove.algebra.constants import Balls, is_constant_value, same
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.pieces import multiple_of, odd, pieces, ratio
from stepcheck.prove.algebra.polynomials import exact
from stepcheck.prove.algebra.powers import square_root
from stepcheck.prove.algebra.ranges import is_finite
from stepcheck.prove.algebra.signsets import NONNEGATIVE, NONPOSITIVE, ZERO, within
from stepcheck.prove.algebra.values import Generator, Value

Turn: TypeAlias = tuple[Value, Value]  # a cosine and a sine

_MOST_PIECES = 4
_HIGHEST_MULTIPLE = 24
_FINEST_DIVISION = 720
_FINEST_PART = 8


def turn(facts: Facts, angle: Value) -> Turn:
    ring = facts.ring
    parts = pieces(angle)
    if len(parts) > 1 and facts.integers.generators and (half_turns := _over_pi(angle)):
        # n(n + 1)/2 is an integer although neither of its terms need be.
        whole = facts.integers.includes
        if whole(half_turns) and not all(whole(part / ring.pi()) for part in parts):
            return parity(facts, half_turns), ring.zero
    if len(parts) > _MOST_PIECES:
        shifts = [part for part in parts if _over_pi(part) is not None]
        parts = [*shifts, angle - sum(shifts, ring.zero)]
    result = ring.one, ring.zero
    for at, part in enumerate(parts):
        single = _piece_turn(facts, part)
        result = compose(result, single) if at else single
    return ring.current(result[0]), ring.current(result[1])


def compose(first: Turn, second: Turn) -> Turn:
    return first[0] * second[0] - first[1] * second[1], first[0] * second[1] + first[1] * second[0]


def repeat(single: Turn, count: int) -> Turn:
    if count < 0:
        return repeat((single[0], -single[1]), -count)
    if count <= 1:
        return single if count else (single[0].ring.one, single[0].ring.zero)
    half = repeat(single, count // 2)
    doubled = compose(half, half)
    return compose(doubled, single) if count % 2 else doubled


def _over_pi(piece: Value) -> Value | None:
    """The piece divided by pi, if pi divides it."""
    ring = piece.ring
    if any(one.kind == "pi" for one in ring.occurring(piece.top)):
        return piece / ring.pi()
    return None


def _piece_turn(facts: Facts, piece: Value) -> Turn:
    ring = facts.ring
    if piece.is_zero():
        return ring.one, ring.zero
    number = piece.top.leading_coefficient()
    if (half_turns := _over_pi(piece)) is not None:
        if half_turns.rational() is not None and number.q <= _FINEST_DIVISION:
            return _cosine_of_fraction(facts, number), _cosine_of_fraction(
                facts, number - fmpq(1, 2)
            )
        if facts.integers.includes(half_turns):
            return parity(facts, half_turns), ring.zero
    inner = ring.lone(piece.top / number) if piece.bottom.is_one() else None
    modest = number.q <= _FINEST_PART and abs(number.p) <= _HIGHEST_MULTIPLE
    if inner and inner.kind in ("asin", "atan") and modest:
        return repeat(_part_of_inverse(facts, inner, int(number.q)), int(number.p))
    return _multiple_turn(facts, piece)


def _part_of_inverse(facts: Facts, angle: Generator, parts: int) -> Turn:
    """Halving takes a square root. For other parts there are only the equations."""
    if parts == 1:
        return inverse_turn(facts, angle)
    if parts % 2 == 0:
        cosine, sine = _part_of_inverse(facts, angle, parts // 2)
        halved = square_root(facts, (1 + cosine) / 2)
        return halved, sine / (2 * halved)
    part = _multiple_turn(facts, angle.value / parts)
    for ours, whole in zip(repeat(part, parts), inverse_turn(facts, angle), strict=True):
        facts.state(ours - whole, ZERO)
    return part


def _multiple_turn(facts: Facts, piece: Value) -> Turn:
    """From the generators of an angle that this one is a small multiple of, made if need be."""
    ring, number = facts.ring, piece.top.leading_coefficient()
    found = multiple_of("cos", piece, _HIGHEST_MULTIPLE)
    if found is None:
        return repeat(_new_turn(facts, piece if number > 0 else -piece), 1 if number > 0 else -1)
    generator, multiple = found
    partner = ring.generators[generator.index + 1]
    if multiple.q == 1:
        return repeat((generator.value, ring.current(partner.value)), int(multiple.p))
    finer = _new_turn(facts, generator.inputs[0] / multiple.q)
    for old, new in zip((generator, partner), repeat(finer, int(multiple.q)), strict=True):
        ring.supersede(old, new)
    return repeat(finer, int(multiple.p))


def _new_turn(facts: Facts, angle: Value) -> Turn:
    """The sine is always the generator after its cosine."""
    ring = facts.ring
    cosine, sine = ring.create("cos", angle), ring.create("sin", angle)
    ring.relate(sine, 2, 1 - cosine.value**2)
    return cosine.value, sine.value


def parity(facts: Facts, integer: Value) -> Value:
    """(-1)^integer."""
    ring = facts.ring
    if facts.integers.includes(integer / 2):
        return ring.one
    whole = integer.bottom.is_one() and integer.top.leading_coefficient().q == 1
    if whole and len(integer.top) == 1 and facts.integers.covers(integer.top):
        # An odd coefficient and the exponents make no difference to the parity.
        if integer.rational() is not None:
            return -ring.one
        integer = ring.monomial(tuple((one.index, 1) for one in ring.occurring(integer.top)))
    angle = integer * ring.pi()
    for generator in ring.of_kind("cos"):
        if ratio(angle, generator.inputs[0]) in (1, -1):
            return ring.current(generator.value)
    cosine, sine = ring.create("cos", angle), ring.create("sin", angle)
    ring.relate(cosine, 2, ring.one)
    ring.relate(sine, 1, ring.zero)
    facts.integers.add(cosine.value)
    return cosine.value


def _cosine_of_fraction(facts: Facts, half_turns: fmpq) -> Value:
    ring = facts.ring
    half_turns = abs(half_turns - 2 * ((half_turns + 1) / 2).floor())
    if half_turns > fmpq(1, 2):
        return -_cosine_of_fraction(facts, 1 - half_turns)
    division = int(half_turns.q)
    if division in (1, 2, 3, 4, 6):
        square = {1: 4, 2: 0, 3: 1, 4: 2, 6: 3}[division]
        return square_root(facts, ring.number(square)) / 2
    coarse = next(iter(ring.live("cyclotomic")), None)
    generator = coarse
    if generator is None or generator.degree % division:
        division = lcm(division, coarse.degree if coarse else 2)
        ring.budget.spend(division * division // 100)
        generator = ring.create("cyclotomic", degree=division)
        *lower, _ = fmpz_poly.cos_minpoly(2 * division).coeffs()
        rest = sum((number * generator.value.top**at for at, number in enumerate(lower)), 0)
        ring.relate(generator, len(lower), -ring.whole(rest))
        if coarse:
            ring.supersede(coarse, _chebyshev(generator, division // coarse.degree))
    return _chebyshev(generator, int((half_turns * generator.degree).p)) / 2


def _chebyshev(generator: Generator, count: int) -> Value:
    """2 cos(count x), where the generator is 2 cos x."""
    ring = generator.value.ring
    modulus = fmpz_poly.cos_minpoly(2 * generator.degree)
    numbers = fmpz_poly.chebyshev_t(count).coeffs()
    scaled = fmpz_poly([2 * number // 2**at for at, number in enumerate(numbers)]) % modulus
    parts = (number * generator.value.top**at for at, number in enumerate(scaled.coeffs()))
    return ring.whole(sum(parts, ring.zero.top))


def inverse_turn(facts: Facts, generator: Generator) -> Turn:
    argument = facts.ring.current(generator.inputs[0])
    if generator.kind == "asin":
        return square_root(facts, 1 - argument**2), argument
    cosine = 1 / square_root(facts, 1 + argument**2)
    return cosine, argument * cosine


def inverse(facts: Facts, kind: Literal["asin", "atan"], argument: Value) -> Value:
    ring = facts.ring
    if argument.is_zero():
        return argument
    if is_constant_value(argument) and (guess := _fraction_of_pi(kind, argument)) is not None:
        angle = ring.pi() * guess
        if _has_image(facts, kind, angle, argument):
            return angle
    undecided = None
    for angle in _likely_angles(facts, argument):
        if _has_image(facts, kind, angle, argument):
            folded, undecided = _folded(facts, kind, angle)
            if undecided is None:
                return folded
            break
    result = odd(kind, argument)
    if undecided is not None and (generators := ring.occurring(result.top)):
        facts.questions.append((generators[-1], undecided))
    return result


def _fraction_of_pi(kind: str, argument: Value) -> fmpq | None:
    """A simple fraction that the angle is very close to, as a multiple of pi."""
    with ctx.workprec(96):
        ball = getattr(Balls(argument.ring).of_value(argument), kind)() / arb.pi()
        if not ball.is_finite():
            return None
        guess = exact(Fraction(float(ball)).limit_denominator(120))
        return guess if ball.overlaps(arb(guess)) else None


def _likely_angles(facts: Facts, argument: Value) -> list[Value]:
    ring = facts.ring
    used = ring.occurring(argument.top) + ring.occurring(argument.bottom)
    if not any(one.kind in ("cos", "sin", "cyclotomic") for one in used):
        return []
    seen = [*facts.angles[::-1][:4], *(one.inputs[0] for one in used if one.kind in ("cos", "sin"))]
    quarter = ring.pi() / 2
    return [one for angle in seen for one in (angle, -angle, quarter - angle, angle - quarter)]


def _has_image(facts: Facts, kind: str, angle: Value, argument: Value) -> bool:
    cosine, sine = turn(facts, angle)
    return same(sine, argument if kind == "asin" else argument * cosine)


def _folded(facts: Facts, kind: str, angle: Value) -> tuple[Value, Value | None]:
    """The angle brought into [-pi/2, pi/2], or else a value whose sign is in the way."""
    pi = facts.ring.pi()
    count = nearest_half_turn(facts, angle)
    shifted = angle - pi * count
    for edge, side in ((shifted + pi / 2, NONNEGATIVE), (shifted - pi / 2, NONPOSITIVE)):
        if not within(facts.signs(edge), side):
            return angle, edge
    return (-shifted if kind == "asin" and count % 2 else shifted), None


def nearest_half_turn(facts: Facts, angle: Value) -> int:
    """A guess at the multiple of pi that the angle lies closest to."""
    low, high = facts.ranges.of_value(angle / facts.ring.pi())
    if is_finite(low) and is_finite(high):
        return floor((low + high + 1) / 2)
    return 0
