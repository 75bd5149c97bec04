"""Signs that take a search to find. Each strategy gives a set that holds every true sign."""

from collections.abc import Callable
from itertools import permutations, product

from stepcheck.prove.algebra.bounds import bounds, state_quadrants
from stepcheck.prove.algebra.budget import Impossible
from stepcheck.prove.algebra.constants import is_constant
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.monotone import binomials, equivalents, norm
from stepcheck.prove.algebra.polynomials import Polynomial, coefficients, degree_in
from stepcheck.prove.algebra.samples import Samples
from stepcheck.prove.algebra.signsets import (
    ANY,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    PLUS,
    POSITIVE,
    TIMES,
    ZERO,
    is_definite,
    is_one_sided,
    members,
    raised,
    sign_of,
    within,
)
from stepcheck.prove.algebra.univariate import by_real_roots, by_subdivision
from stepcheck.prove.algebra.values import Generator, Value

Strategy = Callable[[Polynomial, int], int]

_DEPTHS = (1, 2, 4)
_EFFORT = 5000  # of the budget, for one question
_MOST_TERMS = 120
_HIGHEST_DEGREE = 12


class Inequalities:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.ring = facts.ring
        self.samples = Samples(facts)
        self.method = "sign analysis"
        self._prepared = False
        self._strict = False
        self._floor = 0
        self._found: dict[str, tuple[int, int]] = {}  # the signs, and the depth searched
        self._strategies: dict[str, Strategy] = {
            "real root isolation": lambda factor, _: by_real_roots(facts, factor),
            "monotone functions": self._by_equivalents,
            "comparing squares": self._by_radicals,
            "completing the square": self._by_squares,
            "bounding term by term": self._by_bounds,
            "ordering the variables": self._by_orderings,
        }

    def signs(self, value: Value, enough: int = 0) -> int:
        """The search stops once the signs lie within `enough`, or no fewer can be hoped for."""
        self.method = "sign analysis"
        result = self.facts.signs(value)
        if is_definite(result) or within(result, enough):
            return result
        self._begin(strict=not enough & ZERO, effort=_EFFORT if enough else _EFFORT // 3)
        value = self.ring.current(value)
        seen = self.samples.seen_of_value(value)
        if enough and not within(seen, enough):
            return result
        for depth in _DEPTHS:
            result &= self._of_value(value, depth)
            if is_definite(result) or within(result, enough) or seen == NONZERO:
                break
        else:
            if enough and value.bottom.is_one():
                self.method = "interval arithmetic"
                result &= by_subdivision(self.facts, value.top)
        if not result:
            raise Impossible
        return result

    def check_consistent(self) -> None:
        """Raise Impossible if the other facts rule one of them out."""
        facts = self.facts
        self._begin(strict=True, effort=_EFFORT)
        if self.samples.count:
            return
        for fact in facts.known():
            if not fact.signs & facts.afresh(fact.polynomial):
                raise Impossible
        for depth, fact in product(_DEPTHS[:2], reversed(facts.known())):
            if len(fact.polynomial) > 1:
                for strategy in self._strategies.values():
                    if self._has_effort() and not fact.signs & strategy(fact.polynomial, depth):
                        raise Impossible

    def _begin(self, strict: bool, effort: int) -> None:
        if not self._prepared:
            self._prepared = True
            state_quadrants(self.facts)
        if strict and not self._strict:
            self._found = {key: (signs, 0) for key, (signs, _) in self._found.items()}
        self._strict = strict
        self._floor = max(self.ring.budget.left - effort, self.ring.budget.left // 2)

    def _has_effort(self) -> bool:
        return self.ring.budget.left > self._floor

    def _is_settled(self, signs: int) -> bool:
        return is_definite(signs) or (is_one_sided(signs) and not self._strict) or not signs

    def _of_value(self, value: Value, depth: int) -> int:
        result = self.facts.signs(value)
        if depth <= 0 or self._is_settled(result):
            return result
        value = self.ring.current(value)
        result &= self.facts.signs(value, lambda factor: self._of_factor(factor, depth))
        if not self._is_settled(result) and len(self.ring.factors_of(value)[1]) > 1:
            # The factors may change sign together.
            whole = self.ring.times(value.top, value.bottom)
            result &= by_real_roots(self.facts, whole) & self.facts.by_linear_arithmetic(whole)
        return result

    def _of_factor(self, factor: Polynomial, depth: int) -> int:
        key = str(factor)
        result, searched = self._found.get(key) or (self.facts.of_factor(factor), 0)
        if searched >= depth or self._is_settled(result) or not self._has_effort():
            return result
        self._found[key] = result, depth
        if len(factor) > _MOST_TERMS or is_constant(self.ring, factor):
            return result
        if self.samples.seen(factor) == NONZERO:
            depth = max(_DEPTHS)
            if result & ZERO:
                result &= by_real_roots(self.facts, factor)
        else:
            for name, strategy in self._strategies.items():
                if (narrower := result & strategy(factor, depth)) != result:
                    result, self.method = narrower, name
                if self._is_settled(result) or not self._has_effort():
                    break
        self._found[key] = result, depth
        return result

    def _by_equivalents(self, polynomial: Polynomial, depth: int) -> int:
        result = ANY
        generator = self.ring.lone(polynomial)
        if generator and generator.kind in ("root", "abs"):
            return raised(self._of_value(generator.inputs[0], depth), 2)
        if generator and generator.kind == "rgamma":
            return POSITIVE if self._of_value(generator.inputs[0], depth) == POSITIVE else ANY
        for equivalent in equivalents(self.facts, polynomial):
            result &= self._of_value(equivalent, depth - 1)
        return result

    def _by_radicals(self, polynomial: Polynomial, depth: int) -> int:
        result = ANY
        for first, second, degree in list(binomials(self.ring, polynomial))[:2]:
            if degree % 2:
                return self._of_value(norm(first, second, degree), depth)
            one, other = self._of_value(first, depth - 1), self._of_value(second, depth - 1)
            result &= PLUS[one][other]
            if not self._is_settled(result) and (is_one_sided(one) or is_one_sided(other)):
                result &= _sum_by_sizes(
                    one, other, self._of_value(norm(first, second, degree), depth)
                )
            if self._is_settled(result):
                break
        return result

    def _by_squares(self, polynomial: Polynomial, depth: int) -> int:
        """4a(a v^2 + b v + c) = (2a v + b)^2 - (b^2 - 4ac), where v may be a power."""
        result, ring = ANY, self.ring
        for generator in ring.occurring(polynomial):
            degree = degree_in(polynomial, generator.index)
            if degree % 2 or degree > _HIGHEST_DEGREE:
                continue
            parts = coefficients(polynomial, generator.index)
            if any(not part.is_zero() for at, part in enumerate(parts) if at % (degree // 2)):
                continue
            constant, middle, leading = (ring.whole(part) for part in parts[:: degree // 2])
            direction = self._of_value(leading, depth - 1)
            if not is_one_sided(direction):
                continue
            rest = 4 * leading * constant - middle**2
            if self.samples.seen(rest.top) & NEGATIVE:
                continue
            gap = self._of_value(rest, depth - 1)
            if within(gap, NONNEGATIVE):
                # Where a vanishes, b must too, and c is what remains.
                flat = self._of_value(constant, depth - 1) if direction & gap & ZERO else 0
                result &= TIMES[direction & NONZERO][PLUS[gap][NONNEGATIVE]] | flat
            if self._is_settled(result):
                break
        return result

    def _by_bounds(self, polynomial: Polynomial, depth: int) -> int:
        result = ANY
        for generator in reversed(self.ring.occurring(polynomial)):
            if degree_in(polynomial, generator.index) <= _HIGHEST_DEGREE and len(polynomial) > 1:
                result &= self._by_bounds_on(polynomial, generator, depth)
                if self._is_settled(result) or not self._has_effort():
                    break
        return result

    def _by_bounds_on(self, polynomial: Polynomial, generator: Generator, depth: int) -> int:
        """p(v) = p(b) + (v - b) q(v); and a p that is linear in v lies between its two ends."""
        ring, result = self.ring, ANY
        parts = [ring.whole(part) for part in coefficients(polynomial, generator.index)]
        seen = self.samples.seen(polynomial)
        ends: list[tuple[int, int]] = []
        for bound, side in bounds(
            self.facts, generator, lambda one: self._of_value(one, depth - 1)
        ):
            if not self._has_effort():
                break
            at_bound, slope = parts[-1], ring.zero
            for part in reversed(parts[:-1]):
                slope, at_bound = slope * generator.value + at_bound, at_bound * bound + part
            if (seen | self.samples.seen_of_value(at_bound)) == NONZERO:
                continue
            end = self._of_value(at_bound, depth - 1)
            if not is_one_sided(end):
                continue
            if seen | TIMES[side][self.samples.seen_of_value(slope)] & NONZERO != NONZERO:
                result &= PLUS[end][TIMES[side][self._of_value(slope, depth - 1)]]
            if len(parts) == 2:
                for other_end, other_side in ends:
                    if side | other_side | ZERO == ANY:
                        result &= _between(end, side, other_end, other_side)
                ends.append((end, side))
            if self._is_settled(result):
                break
        return result

    def _by_orderings(self, polynomial: Polynomial, depth: int) -> int:
        """In each order of variables that are not negative, expand in their differences."""
        generators = self.ring.occurring(polynomial)
        if (
            depth < 2
            or not 2 <= len(generators) <= 4
            or polynomial.total_degree() > _HIGHEST_DEGREE
        ):
            return ANY
        if not all(within(self.facts.signs(one.value), NONNEGATIVE) for one in generators):
            return ANY
        found = ZERO
        for order in permutations(generators):
            images, total = list(self.ring.context.gens()), self.ring.zero.top
            for generator in order:
                images[generator.index] = total = total + generator.value.top
            expanded = polynomial.compose(*images)
            self.ring.budget.spend(5 + len(expanded) // 4)
            for number in expanded.coeffs():
                found |= sign_of(number)
            if not is_one_sided(found):
                break
        return found


def _between(first: int, first_side: int, second: int, second_side: int) -> int:
    """The signs of a weighted mean of two ends, either of which a weak bound lets it reach."""
    reached = (first if first_side & ZERO else 0) | (second if second_side & ZERO else 0)
    return PLUS[first][second] | reached


def _sum_by_sizes(first: int, second: int, larger: int) -> int:
    """The signs of A + B, from those of A, of B and of |A| - |B|."""
    result = 0
    for one, other, gap in product(members(first), members(second), members(larger)):
        if one * other < 0:
            result |= sign_of(one * gap)
        elif (one and other) or gap == abs(one) - abs(other):
            result |= sign_of(one + other)
    return result
