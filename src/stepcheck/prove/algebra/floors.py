"""Comparisons between floors, which rest on there being no integer between two neighbours."""

from itertools import permutations, product

from flint import fmpq

from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.pieces import ratio
from stepcheck.prove.algebra.polynomials import content, support
from stepcheck.prove.algebra.signsets import ANY, NEGATIVE, NONNEGATIVE, POSITIVE, within
from stepcheck.prove.algebra.values import Generator, Value

_MODULI = (3, 4, 5, 8)
_HIGHEST_ROOT = 6


def by_integer_bounds(inequalities: Inequalities, value: Value, allowed: int) -> bool:
    """Whether the value has an allowed sign, of which zero is one."""
    ring, facts = inequalities.ring, inequalities.facts
    floors = [one for one in ring.occurring(ring.current(value).top) if one.kind == "floor"]
    for first, second in permutations(floors[:3], 2):
        if ratio(value, first.value - second.value) and _share_root(inequalities, first, second):
            return True
    if not ring.of_kind("floor") or not facts.integers.includes(value):
        return False
    divisors = [ring.whole(one.inputs[0].bottom) for one in floors]
    scales = [ring.one, *(one for one in divisors if one.uses and facts.signs(one) == POSITIVE)]
    # An integer above -1 is not negative.
    gaps = [
        gap for side, gap in ((NEGATIVE, 1 + value), (POSITIVE, 1 - value)) if not allowed & side
    ]
    return all(any(_is_positive(inequalities, gap * scale) for scale in scales[:2]) for gap in gaps)


def _is_positive(inequalities: Inequalities, value: Value) -> bool:
    linear = inequalities.facts.by_linear_arithmetic(value.top) if value.bottom.is_one() else ANY
    return linear == POSITIVE or inequalities.signs(value, POSITIVE) == POSITIVE


def _share_root(inequalities: Inequalities, root: Generator, other: Generator) -> bool:
    """For an integer w, the floor of w^(1/d) is that of each u >= 0 with w <= u^d < w + 1."""
    ring, facts = inequalities.ring, inequalities.facts
    mine, theirs = (ring.current(one.inputs[0]) for one in (root, other))
    degree = max((one.degree for one in ring.occurring(mine.top) if one.kind == "root"), default=0)
    if not 2 <= degree <= _HIGHEST_ROOT or not facts.integers.includes(whole := mine**degree):
        return False
    # If w is no such power, the same floor reaches down to w - 1.
    least = whole - int(_is_no_power(inequalities, whole, degree))
    return inequalities.signs(whole + 1 - theirs**degree, POSITIVE) == POSITIVE and all(
        within(inequalities.signs(one, NONNEGATIVE), NONNEGATIVE)
        for one in (mine, theirs, theirs**degree - least)
    )


def _is_no_power(inequalities: Inequalities, value: Value, degree: int) -> bool:
    """By its remainders: 4n + 2, say, is never a square."""
    polynomial, integers = value.top, inequalities.facts.integers
    indices = support(polynomial)
    if not value.bottom.is_one() or not integers.covers(polynomial) or not 0 < len(indices) <= 2:
        return False
    if content(polynomial).q != 1:
        return False
    for modulus in _MODULI:
        powers = {rest**degree % modulus for rest in range(modulus)}
        points = product(map(fmpq, range(modulus)), repeat=len(indices))
        values = (polynomial.subs(dict(zip(indices, point, strict=True))) for point in points)
        if all(int(one.leading_coefficient().p) % modulus not in powers for one in values):
            return True
    return False
