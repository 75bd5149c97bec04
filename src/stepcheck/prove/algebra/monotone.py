"""Values with the same sign as a given one, found by undoing an increasing function."""

from collections.abc import Iterator

from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.integers import constant_term
from stepcheck.prove.algebra.polynomials import Polynomial, coefficients, collect, content, support
from stepcheck.prove.algebra.powers import exponential, logarithm
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import NEGATIVE, POSITIVE
from stepcheck.prove.algebra.values import Generator, Value

_HIGHEST_POWER = 12


def equivalents(facts: Facts, polynomial: Polynomial) -> Iterator[Value]:
    kinds = {generator.kind for generator in facts.ring.occurring(polynomial)}
    if "exp" in kinds:
        yield from _by_logarithms(facts, polynomial)
    if "log" in kinds:
        yield from _by_exponentials(facts, polynomial)
    if kinds & {"normal_cdf", "asin", "atan"}:
        yield from _by_arguments(facts.ring, polynomial)


def _by_logarithms(facts: Facts, polynomial: Polynomial) -> Iterator[Value]:
    """A - B, both positive, has the sign of ln A - ln B."""
    ring = facts.ring
    rising = [one.index for one in ring.occurring(polynomial) if one.kind == "exp"]
    for chosen in (rising, *([one] for one in rising if len(rising) > 1)):
        groups = collect(polynomial, set(support(polynomial)).difference(chosen).__contains__)
        if len(groups) == 2:
            first, second = (ring.monomial(one) * ring.whole(rest) for one, rest in groups.items())
            signs = facts.signs(first), facts.signs(second)
            if signs in ((POSITIVE, NEGATIVE), (NEGATIVE, POSITIVE)):
                difference = logarithm(facts, first) - logarithm(facts, second)
                yield difference if signs[0] == POSITIVE else -difference
                return


def _by_exponentials(facts: Facts, polynomial: Polynomial) -> Iterator[Value]:
    """A logarithm plus the rest, u, has the sign of e^u - 1."""
    ring = facts.ring
    for generator in reversed(ring.occurring(polynomial)):
        if generator.kind == "log" and generator.inputs[0].rational() is None:
            parts = coefficients(polynomial, generator.index)
            slope = ring.whole(parts[-1])
            if len(parts) == 2 and (sign := facts.signs(slope)) in (POSITIVE, NEGATIVE):
                scale = abs(content(polynomial - constant_term(polynomial)))
                divisor = scale if slope.rational() else slope if sign == POSITIVE else -slope
                yield exponential(facts, ring.whole(polynomial) / divisor) - 1
                return
    logarithms = [one for one in ring.occurring(polynomial) if one.kind == "log"]
    if polynomial.total_degree() == 1 and len(logarithms) < len(ring.occurring(polynomial)):
        yield exponential(facts, ring.whole(polynomial)) - 1


def _by_arguments(ring: Ring, polynomial: Polynomial) -> Iterator[Value]:
    """With f odd and increasing, f(a) + f(b) has the sign of a + b. So it is for N - 1/2."""
    generators = ring.occurring(polynomial)
    if polynomial.total_degree() != 1 or len({one.kind for one in generators}) != 1:
        return
    slopes = [polynomial.derivative(one.index).leading_coefficient() for one in generators]
    offset = constant_term(polynomial)
    if generators[0].kind == "normal_cdf":
        offset += sum(slope / 2 for slope in slopes)
    if not offset and len(slopes) <= 2 and abs(slopes[0]) == abs(slopes[-1]):
        parts = (one.inputs[0] * slope for one, slope in zip(generators, slopes, strict=True))
        yield sum(parts, ring.zero)


def binomials(ring: Ring, polynomial: Polynomial) -> Iterator[tuple[Value, Value, int]]:
    """Ways to write the polynomial as A + B, with a power of B that has one radical less."""
    for generator in reversed(ring.occurring(polynomial)):
        degree = _radical_degree(ring, generator)
        if 2 <= degree <= _HIGHEST_POWER:
            first, *others = coefficients(polynomial, generator.index)
            if not first.is_zero() and all(part.is_zero() for part in others[:-1]):
                yield ring.whole(first), ring.whole(polynomial - first), degree


def _radical_degree(ring: Ring, generator: Generator) -> int:
    if generator.kind in ("root", "abs", "sin") and generator.index in ring.rules:
        return ring.rules[generator.index][0]
    return 0


def norm(first: Value, second: Value, degree: int) -> Value:
    """Zero wherever first + second is. For an odd degree it has the sign of that sum."""
    return first**degree - (-second) ** degree
