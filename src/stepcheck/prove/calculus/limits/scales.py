"""Orders of growth as x tends to infinity.

A scale is the exponential of a sum of multiples of generators, the fastest first. The generator k
is the k-fold logarithm of x, and any scale that tends to infinity is a generator too. So x^a is
((1, a),), ln x is ((2, 1),) and e^(bx) is ((x, b),).
"""

from typing import TypeAlias

from stepcheck.prove.calculus.arithmetic import add, multiply, negate, subtract
from stepcheck.prove.calculus.facts import KnownFacts
from stepcheck.terms import ONE, ZERO, Number, Term

Generator: TypeAlias = "int | Scale"
Scale: TypeAlias = tuple[tuple[Generator, Term], ...]

UNIT: Scale = ()
X: Scale = ((1, ONE),)


def as_scale(generator: Generator) -> Scale:
    return ((generator + 1, ONE),) if isinstance(generator, int) else generator


def as_generator(scale: Scale) -> Generator:
    if len(scale) == 1 and isinstance(depth := scale[0][0], int) and depth > 1:
        return depth - 1 if scale[0][1] == ONE else scale
    return scale


def order(first: Scale, second: Scale, facts: KnownFacts) -> int:
    """1 if the first grows faster, -1 if the second does, 0 if they are the same."""
    for _, one, other in _aligned(first, second, facts):
        if isinstance(one, Number) and isinstance(other, Number):
            if one.value != other.value:
                return 1 if one.value > other.value else -1
        elif sign := facts.sign(subtract(one, other)):
            return sign
    return 0


def times(first: Scale, second: Scale, facts: KnownFacts) -> Scale:
    if not first or not second:
        return first or second
    sums = (
        (generator, add(one, other) if ZERO in (one, other) else facts.simplify(add(one, other)))
        for generator, one, other in _aligned(first, second, facts)
    )
    return tuple(part for part in sums if part[1] != ZERO)


def raised(scale: Scale, exponent: Term, facts: KnownFacts) -> Scale:
    products = ((g, facts.simplify(multiply(part, exponent))) for g, part in scale)
    return tuple(part for part in products if part[1] != ZERO)


def inverse(scale: Scale) -> Scale:
    return tuple((generator, negate(part)) for generator, part in scale)


def _aligned(first: Scale, second: Scale, facts: KnownFacts) -> list[tuple[Generator, Term, Term]]:
    rows: list[tuple[Generator, Term, Term]] = []
    i = j = 0
    while i < len(first) and j < len(second):
        (one, left), (other, right) = first[i], second[j]
        if isinstance(one, int) and isinstance(other, int):
            lead = other - one
        else:
            lead = 0 if one == other else order(as_scale(one), as_scale(other), facts)
        rows.append(
            (one if lead >= 0 else other, left if lead >= 0 else ZERO, right if lead <= 0 else ZERO)
        )
        i, j = i + (lead >= 0), j + (lead <= 0)
    rows.extend((generator, part, ZERO) for generator, part in first[i:])
    rows.extend((generator, ZERO, part) for generator, part in second[j:])
    return rows
