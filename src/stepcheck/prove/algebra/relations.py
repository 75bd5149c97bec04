"""Integer relations among logarithms or angles: guessed by lattice reduction, then proved."""

from collections.abc import Callable
from operator import mul

from flint import arb, ctx, fmpz_mat

from stepcheck.prove.algebra.constants import Balls, ancestry, is_constant
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.polynomials import FACTORED_BITS
from stepcheck.prove.algebra.signsets import NEGATIVE, NONNEGATIVE, POSITIVE, is_one_sided
from stepcheck.prove.algebra.trigonometry import Turn, compose, inverse_turn, repeat, turn
from stepcheck.prove.algebra.values import Generator, Value

Vanishes = Callable[[Value], object]

_BITS_A_NUMBER = 24
_LARGEST_COEFFICIENT = 2000
_LARGEST_VARYING = 12
_DIVISIONS_OF_PI = 60


def relate_logarithms(inequalities: Inequalities, relevant: int, vanishes: Vanishes) -> None:
    ring = inequalities.ring
    logarithms = _live(inequalities, relevant, ("log",))
    numbers = [one.inputs[0].rational() for one in logarithms]
    if all(number is not None and number < 2**FACTORED_BITS for number in numbers):
        return  # primes are unrelated
    while counts := _guess(inequalities, [one.value for one in logarithms], len(logarithms)):
        sides = [ring.one, ring.one]
        for generator, count in zip(logarithms, counts, strict=True):
            sides[count < 0] *= generator.inputs[0] ** abs(count)
        if not (vanishes(sides[0] - sides[1]) or vanishes(sides[0] + sides[1])):
            return
        _eliminate(logarithms, counts, ring.zero)


def relate_angles(inequalities: Inequalities, relevant: int, vanishes: Vanishes) -> None:
    """Among the inverse functions, the angles whose sines they take, and pi."""
    ring, facts = inequalities.ring, inequalities.facts
    angles = _live(inequalities, relevant, ("asin", "atan"))
    if not angles:
        return
    inner = [one.inputs[0] for one in _live(inequalities, relevant, ("cos",))]
    plain = [one for one in inner if not any(ring.leads_to(one.uses, angle) for angle in angles)]
    plain.append(ring.pi() / _DIVISIONS_OF_PI)
    while angles:
        counts = _guess(inequalities, [*(one.value for one in angles), *plain], len(angles))
        if counts is None:
            return
        counts, others = counts[: len(angles)], counts[len(angles) :]
        shift = sum(map(mul, plain, others), ring.zero)
        total, direction = shift, turn(facts, shift)
        for generator, count in zip(angles, counts, strict=True):
            if count:
                total += generator.value * count
                direction = compose(direction, repeat(_direction(inequalities, generator), count))
        if not vanishes(direction[1]):
            return
        if not _is_zero_angle(inequalities, total, direction[0]):
            _ask_for_quadrants(inequalities, angles, direction[0])
            return
        _eliminate(angles, counts, shift)


def is_inverse_of_angle(inequalities: Inequalities, value: Value, vanishes: Vanishes) -> bool:
    """Whether the value is a multiple of arcsin w - t, where sin t = w and t is in its range."""
    ring, top = inequalities.ring, inequalities.ring.current(value).top
    arcs = [one for one in ring.occurring(top) if one.kind == "asin"]
    if len(arcs) < 3 or top.total_degree() != 1 or is_constant(ring, top):
        return False
    arc = max(arcs, key=lambda one: len(one.inputs[0].top))
    angle = arc.value - ring.whole(top / top.derivative(arc.index))
    cosine, sine = turn(inequalities.facts, angle)
    if not vanishes(sine - arc.inputs[0]):
        return False
    if inequalities.signs(cosine, NONNEGATIVE) & NEGATIVE:
        _ask_for_quadrants(inequalities, [one for one in arcs if one is not arc], cosine)
        return False
    return _is_smaller(inequalities, angle, ring.pi() * 3 / 2)


def _direction(inequalities: Inequalities, angle: Generator) -> Turn:
    """The cosine and sine, times a positive number."""
    if angle.kind == "atan":
        return inequalities.ring.one, angle.inputs[0]
    return inverse_turn(inequalities.facts, angle)


def _is_zero_angle(inequalities: Inequalities, total: Value, cosine: Value) -> bool:
    """For a multiple of pi, which is an even one if its cosine is positive."""
    even = not inequalities.signs(cosine, POSITIVE) & NEGATIVE
    return _is_smaller(inequalities, total, inequalities.ring.pi() * (1 + even))


def _is_smaller(inequalities: Inequalities, angle: Value, limit: Value) -> bool:
    return all(inequalities.signs(limit + one, POSITIVE) == POSITIVE for one in (angle, -angle))


def _ask_for_quadrants(inequalities: Inequalities, angles: list[Generator], cosine: Value) -> None:
    facts = inequalities.facts
    for value in (*(one.inputs[0] for one in angles), cosine):
        if not is_one_sided(facts.signs(value)):
            facts.questions.append((angles[-1], value))


def _live(inequalities: Inequalities, relevant: int, kinds: tuple[str, ...]) -> list[Generator]:
    ring = inequalities.ring
    return [
        one for one in ancestry(ring, relevant) if one.kind in kinds and one.index not in ring.rules
    ]


def _eliminate(generators: list[Generator], counts: list[int], rest: Value) -> None:
    """Rewrite the newest generator of a relation, which none of the others can rest on."""
    *others, (last, weight) = (pair for pair in zip(generators, counts, strict=True) if pair[1])
    total = sum((one.value * count for one, count in others), rest)
    rest.ring.rewrite(last, 1, -total / weight)
    generators.remove(last)


def _guess(inequalities: Inequalities, values: list[Value], leading: int) -> list[int] | None:
    """Small integer weights that cancel the values at a sample, and use a leading one."""
    ring, size, relevant = inequalities.ring, len(values), 0
    values = [ring.current(value) for value in values]
    for value in values:
        relevant |= ring.ancestors(value.top) | ring.ancestors(value.bottom)
    atoms = [one for one in ancestry(ring, relevant) if one.kind == "atom"]
    if size < 2 or (point := inequalities.samples.point(atoms)) is None:
        return None
    bits = _BITS_A_NUMBER * (size + 1)
    ring.budget.spend(size**3 // 4)
    with ctx.workprec(bits + 200):
        balls = Balls(ring, point)
        scaled = [balls.of_value(value) * arb(2) ** bits for value in values]
        if not all(one.is_finite() and one.rad() < 1 for one in scaled):
            return None
        rows = [
            [*(int(at == row) for at in range(size)), int(number.mid().floor().fmpq().p)]
            for row, number in enumerate(scaled)
        ]
    *counts, residue = map(int, fmpz_mat(rows).lll().tolist()[0])
    largest = _LARGEST_VARYING if atoms else _LARGEST_COEFFICIENT
    if not 0 < max(map(abs, counts[:leading])) <= largest or max(map(abs, counts)) > 60 * largest:
        return None
    return counts if abs(residue) <= sum(map(abs, counts)) else None
