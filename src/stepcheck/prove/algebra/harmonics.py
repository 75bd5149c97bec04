"""Polynomials in sines, cosines and exponentials as sums of complex exponentials.

High multiples, long sums and sums of unlike fractions get generators of their own in the ring.
Here all arguments are written in one basis over the rationals, and their relations show.
"""

from collections import defaultdict
from operator import add
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from stepcheck.prove.algebra.constants import vanishes_plainly
from stepcheck.prove.algebra.polynomials import Polynomial, collect, monomials
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.values import Value

# The coordinates of an exponent's imaginary part, turns first, then those of its real part.
Exponent: TypeAlias = tuple[int, ...]
Wave: TypeAlias = dict[Exponent, fmpq]


def vanishes_as_exponentials(ring: Ring, polynomial: Polynomial) -> bool:
    generators = [one for one in ring.occurring(polynomial) if one.kind in ("cos", "sin", "exp")]
    if len(generators) < 2:
        return False
    (quarter, *_), *rows = _coordinates([ring.pi() / 2, *(one.inputs[0] for one in generators)])
    blank = [0] * len(rows[0])
    steps: dict[int, list[list[int]]] = {}
    for generator, row in zip(generators, rows, strict=True):
        # The sine is the cosine a quarter turn earlier.
        row[0] -= quarter * (generator.kind == "sin")
        circular = [row + blank, [-one for one in row] + blank]
        steps[generator.index] = [blank + row] if generator.kind == "exp" else circular
    sums: defaultdict[Exponent, Polynomial] = defaultdict(int)
    for monomial, coefficient in collect(polynomial, lambda index: index not in steps).items():
        wave: Wave = {(*blank, *blank): fmpq(1)}
        for index, power in monomial:
            if len(steps[index]) == 1:
                wave = _times_mean(wave, [[one * power for one in steps[index][0]]])
                continue
            for _ in range(power):
                ring.budget.spend(1 + len(wave) // 2)
                wave = _times_mean(wave, steps[index])
        for (angle, *others), weight in wave.items():
            half_turns, angle = divmod(angle, 2 * quarter)
            signed = -weight if half_turns % 2 else weight
            sums[(angle, *others)] += coefficient * signed
    return all(vanishes_plainly(ring.whole(total)) for total in sums.values())


def _coordinates(values: list[Value]) -> list[list[int]]:
    """Each value as an integer combination of a basis, which starts with a part of the first."""
    ring = values[0].ring
    values, common = [ring.current(value) for value in values], ring.unit
    for value in values:
        common = ring.times(common, value.bottom / ring.gcd(common, value.bottom))
    forms = [dict(monomials(ring.times(value.top, common / value.bottom))) for value in values]
    keys = sorted({monomial for form in forms for monomial in form})
    ring.budget.spend(len(keys) * len(forms) // 4)
    reduced, rank = fmpq_mat([[form.get(key, 0) for form in forms] for key in keys]).rref()
    scaled, _ = reduced.numer_denom()
    return [[int(scaled[row, column]) for row in range(rank)] for column in range(len(forms))]


def _times_mean(wave: Wave, exponents: list[list[int]]) -> Wave:
    result: Wave = defaultdict(fmpq)
    for start, weight in wave.items():
        for exponent in exponents:
            result[tuple(map(add, start, exponent))] += weight / len(exponents)
    return result
