"""Polynomials in sines and cosines as sums of complex exponentials.

High multiples and long sums of angles are too large to expand in the ring, so they get generators
of their own there. As exponentials they cost nothing, and their relations show.
"""

from collections import defaultdict
from typing import TypeAlias

from flint import fmpq

from stepcheck.prove.algebra.constants import vanishes_plainly
from stepcheck.prove.algebra.pieces import pieces, ratio
from stepcheck.prove.algebra.polynomials import Polynomial, collect
from stepcheck.prove.algebra.ring import Ring, Value

# Multiples of the basic angles, the first of which is a quarter turn.
Frequency: TypeAlias = tuple[fmpq, ...]
Wave: TypeAlias = dict[Frequency, fmpq]


def vanishes_as_exponentials(ring: Ring, polynomial: Polynomial) -> bool:
    circular = {one.index: one for one in ring.occurring(polynomial) if one.kind in ("cos", "sin")}
    if not circular:
        return False
    basis = [ring.pi() / 2]
    angles = {index: _coordinates(one.inputs[0], basis) for index, one in circular.items()}
    sums: defaultdict[Frequency, Polynomial] = defaultdict(int)
    for monomial, coefficient in collect(polynomial, lambda index: index not in circular).items():
        wave: Wave = {(fmpq(0),) * len(basis): fmpq(1)}
        for index, power in monomial:
            # The sine is the cosine a quarter turn earlier.
            angle = [angles[index].get(at, fmpq(0)) for at in range(len(basis))]
            angle[0] -= circular[index].kind == "sin"
            for _ in range(power):
                ring.budget.spend(1 + len(wave) // 2)
                wave = _times_cosine(wave, angle)
        for (quarters, *others), weight in wave.items():
            half_turns = (quarters / 2).floor()
            sums[(quarters - 2 * half_turns, *others)] += (
                coefficient * weight * (-1) ** (half_turns % 2)
            )
    return all(vanishes_plainly(ring.whole(total)) for total in sums.values())


def _coordinates(angle: Value, basis: list[Value]) -> dict[int, fmpq]:
    found: defaultdict[int, fmpq] = defaultdict(fmpq)
    for piece in pieces(angle):
        if all(ratio(piece, basic) is None for basic in basis):
            basis.append(piece)
        at, multiple = next(
            (at, one) for at, basic in enumerate(basis) if (one := ratio(piece, basic)) is not None
        )
        found[at] += multiple
    return found


def _times_cosine(wave: Wave, angle: list[fmpq]) -> Wave:
    result: Wave = defaultdict(fmpq)
    for frequency, weight in wave.items():
        for direction in (1, -1):
            moved = (one + direction * step for one, step in zip(frequency, angle, strict=True))
            result[tuple(moved)] += weight / 2
    return result
