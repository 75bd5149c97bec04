"""What a generator can be compared with: the hypotheses, and the standard inequalities."""

from collections.abc import Callable, Iterator
from typing import TypeAlias

from flint import fmpq

from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import coefficients, degree_in, exact
from stepcheck.prove.algebra.powers import exponential
from stepcheck.prove.algebra.ranges import is_finite
from stepcheck.prove.algebra.signsets import (
    NEGATED,
    NEGATIVE,
    NONNEGATIVE,
    NONPOSITIVE,
    POSITIVE,
    TIMES,
    is_one_sided,
    raised,
)
from stepcheck.prove.algebra.special import normal_pdf
from stepcheck.prove.algebra.trigonometry import nearest_half_turn, turn
from stepcheck.prove.algebra.values import Generator, Value

# A value, and the signs that the generator less that value can take.
Bound: TypeAlias = tuple[Value, int]
Signs: TypeAlias = Callable[[Value], int]


def bounds(facts: Facts, generator: Generator, signs: Signs) -> Iterator[Bound]:
    given: list[Value] = []
    for source in (_mills_ratios, _stated, _standard, _siblings, _from_range):
        for bound, side in source(facts, generator, signs):
            ring = facts.ring
            circular = any(generator in ring.occurring(part) for part in (bound.top, bound.bottom))
            repeated = any(one.top == bound.top and one.bottom == bound.bottom for one in given)
            if is_one_sided(side) and not circular and not repeated:
                given.append(bound)
                yield bound, side


def _stated(facts: Facts, generator: Generator, _: Signs) -> Iterator[Bound]:
    ring = facts.ring
    for fact in reversed(facts.known()):
        polynomial = fact.polynomial
        if is_one_sided(fact.signs) and len(polynomial) > 1 == degree_in(
            polynomial, generator.index
        ):
            rest, slope = map(ring.whole, coefficients(polynomial, generator.index))
            if (direction := facts.signs(slope)) in (POSITIVE, NEGATIVE):
                yield -rest / slope, TIMES[fact.signs][direction]
    yield ring.zero, facts.signs(generator.value)


def _from_range(facts: Facts, generator: Generator, _: Signs) -> Iterator[Bound]:
    ends = facts.ranges.of_generator(generator)
    for end, side in zip(ends, (NONNEGATIVE, NONPOSITIVE), strict=True):
        if is_finite(end):
            yield facts.ring.number(exact(end)), side


def _standard(facts: Facts, generator: Generator, signs: Signs) -> Iterator[Bound]:
    ring = facts.ring
    if generator.kind == "atom" or not generator.inputs:
        return
    inner = ring.current(generator.inputs[0])
    match generator.kind:
        case "exp":
            yield ring.one, signs(inner)
            yield 1 + inner, raised(facts.signs(inner), 2)
            yield 1 + inner + inner**2 / 2, signs(inner)
        case "log" if (direction := facts.signs(inner)) in (POSITIVE, NEGATIVE):
            size = inner if direction == POSITIVE else -inner
            apart = raised(facts.signs(size - 1), 2)
            yield size - 1, NEGATED[apart]
            yield 1 - 1 / size, apart
        case "root" if is_one_sided(facts.signs(inner)):
            size = inner if facts.signs(inner) & POSITIVE else -inner
            yield ring.one, signs(size - 1)
        case "sin":
            yield inner, NEGATED[signs(inner)]
        case "cos":
            yield 1 - inner**2 / 2, raised(facts.signs(inner), 2)
        case "atan":
            yield ring.pi() / 2, NEGATIVE
            yield -ring.pi() / 2, POSITIVE
            yield inner, NEGATED[signs(inner)]
        case "asin":
            yield ring.pi() / 2, facts.signs(inner - 1) & NONPOSITIVE
            yield -ring.pi() / 2, facts.signs(inner + 1) & NONNEGATIVE
            yield inner, signs(inner)
        case "normal_cdf":
            yield ring.number(fmpq(1, 2)), signs(inner)
        case "rgamma" if facts.integers.includes(inner) or facts.signs(inner - 2) == POSITIVE:
            yield ring.one, NONPOSITIVE
        case "abs":
            yield inner, NONNEGATIVE
            yield -inner, NONNEGATIVE


def _siblings(facts: Facts, generator: Generator, signs: Signs) -> Iterator[Bound]:
    """Other values of the same increasing function."""
    ring, kind = facts.ring, generator.kind
    if not generator.increases:
        return
    inner = generator.inputs[0]
    for other in ring.of_kind(kind):
        if other is generator or ring.is_replaced(other) or other.degree != generator.degree:
            continue
        below, above = inner - other.inputs[0], inner + other.inputs[0]
        if kind in ("log", "root"):
            yield other.value, TIMES[signs(below)][facts.signs(above)]
        else:
            yield other.value, signs(below)
            mirror = 1 / other.value if kind == "exp" else int(kind == "normal_cdf") - other.value
            yield mirror, signs(above)


def _mills_ratios(facts: Facts, generator: Generator, _: Signs) -> Iterator[Bound]:
    """N(x)/phi(x) increases, and is below -1/x for x < 0. This is why an option has a price."""
    ring = facts.ring
    if generator.kind != "normal_cdf":
        return
    inner = generator.inputs[0]
    for other in ring.of_kind("normal_cdf"):
        for point, area in ((other.inputs[0], other.value), (-other.inputs[0], 1 - other.value)):
            if other is not generator and is_one_sided(side := facts.signs(inner - point)):
                densities = exponential(facts, (point**2 - inner**2) / 2)
                yield area * densities, side
                yield 1 - (1 - area) * densities, side
    if (side := facts.signs(inner)) in (POSITIVE, NEGATIVE):
        yield int(side == POSITIVE) - normal_pdf(facts, inner) / inner, side


def state_quadrants(facts: Facts) -> None:
    """State the signs of the sines and cosines whose angles keep to a half turn."""
    ring = facts.ring
    live = [one.inputs[0] for one in ring.live("cos")]
    angles = {f"{one.top}|{one.bottom}": one for one in map(ring.current, live + facts.angles)}
    for angle in list(angles.values())[:6]:
        pi = ring.pi()
        for at, shifted in enumerate((angle, angle - pi / 2)):
            guess = nearest_half_turn(facts, shifted)
            for count in (guess, -1) if at and not guess else (guess,):
                centred = shifted - pi * count
                if (above := facts.signs(centred + pi / 2)) & NEGATIVE:
                    continue
                if not (below := facts.signs(pi / 2 - centred)) & NEGATIVE:
                    signs = TIMES[above][below]
                    facts.state(turn(facts, angle)[at], NEGATED[signs] if count % 2 else signs)
