"""Relations among the values of Gamma at fractions, by linear algebra on their logarithms."""

from math import lcm

from flint import fmpq, fmpq_mat, fmpz

from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.powers import size_power
from stepcheck.prove.algebra.trigonometry import turn
from stepcheck.prove.algebra.values import Generator, Value

_FINEST_DIVISION = 36


def relate_gammas(facts: Facts, generators: list[Generator]) -> None:
    """Rewrite each value that reflection and Gauss's multiplication give from the later ones."""
    ring = facts.ring
    values = {
        point: one
        for one in generators
        if one.kind == "rgamma" and one.index not in ring.rules
        if (point := one.inputs[0].rational()) is not None and 0 < point < 1
    }
    division = lcm(*(int(point.q) for point in values))
    if len(values) < 2 or division > _FINEST_DIVISION:
        return
    ring.budget.spend(division**2 // 4)
    # The values that do not occur come first, and so are eliminated.
    points = sorted((fmpq(k, division) for k in range(1, division)), key=values.__contains__)
    laws = _laws(division)
    rows = [
        [
            *(above.count(point) - (point == below) for point in points),
            *(int(at == row) for at in range(len(laws))),
        ]
        for row, (above, below) in enumerate(laws)
    ]
    for row in fmpq_mat(rows).rref()[0].tolist():
        used = [(point, weight) for point, weight in zip(points, row, strict=False) if weight]
        if used and used[0][0] in values:
            factors = [(values[point].value, -weight) for point, weight in used[1:]]
            for law, weight in zip(laws, row[len(points) :], strict=True):
                if weight:
                    factors.append((_constant(facts, *law), -weight))
            result = ring.one
            for base, exponent in factors:
                result *= size_power(facts, base, exponent)
            if not ring.leads_to(result.uses, values[used[0][0]]):
                ring.rewrite(values[used[0][0]], 1, result)


def _laws(division: int) -> list[tuple[list[fmpq], fmpq | None]]:
    """The points whose values are multiplied, and the one whose value divides them, if any."""
    laws: list[tuple[list[fmpq], fmpq | None]] = [
        ([fmpq(k, division), 1 - fmpq(k, division)], None) for k in range(1, division // 2 + 1)
    ]
    for prime, _ in fmpz(division).factor():
        for k in range(1, int(division // prime)):
            start = fmpq(k, division)
            laws.append(([start + fmpq(j, prime) for j in range(int(prime))], start * prime))
    return laws


def _constant(facts: Facts, above: list[fmpq], below: fmpq | None) -> Value:
    """The quotient of the values of Gamma in a law."""
    ring, count = facts.ring, len(above)
    if below is None:
        return ring.pi() / turn(facts, ring.pi() * above[0])[1]
    scale = size_power(facts, ring.number(count), fmpq(1, 2) - below)
    return scale * size_power(facts, ring.pi() * 2, fmpq(count - 1, 2))
