"""Which values are integers, and what follows for their signs."""

from collections.abc import Iterator
from itertools import product

from flint import fmpq, fmpz

from stepcheck.prove.algebra.polynomials import Polynomial, bits_of, content, support
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import ANY, NEGATIVE, NONZERO, POSITIVE, ZERO
from stepcheck.prove.algebra.values import Value

_MOST_POINTS = 300


class Integers:
    def __init__(self, ring: Ring) -> None:
        self.ring = ring
        self.generators = 0  # a bit for each generator that is an integer
        self.inside: list[Value] = []
        self.outside: list[Value] = []

    def add(self, value: Value) -> None:
        if value.bottom.is_one() and (generator := self.ring.lone(value.top)):
            self.generators |= 1 << generator.index
        else:
            self.inside.append(value)

    def covers(self, polynomial: Polynomial) -> bool:
        """Whether every generator that occurs is an integer."""
        return not bits_of(polynomial) & ~self.generators

    def includes(self, value: Value) -> bool:
        value = self.ring.current(value)
        return self._plainly(value) or self._differs_from(value, self.inside)

    def excludes(self, value: Value) -> bool:
        value = self.ring.current(value)
        if value.bottom.is_one():
            offset = constant_term(value.top)
            if offset.q != 1 and self.includes(value - offset):
                return True
        return self._differs_from(value, self.outside)

    def _differs_from(self, value: Value, others: list[Value]) -> bool:
        return any(self._plainly(value - one) or self._plainly(value + one) for one in others)

    def _plainly(self, value: Value) -> bool:
        if not (value.bottom.is_one() and self.covers(value.top)):
            return False
        if value.is_zero() or content(value.top).q == 1:
            return True
        # A polynomial that is an integer on a grid one wider than its degrees is one everywhere.
        sides = [range(int(degree) + 1) for degree in value.top.degrees()]
        if fmpz(2) ** len(support(value.top)) * value.top.total_degree() ** 2 > _MOST_POINTS:
            return False
        for point in product(*sides):
            self.ring.budget.spend()
            if value.top(*map(fmpq, point)).q != 1:
                return False
        return True

    def signs(self, polynomial: Polynomial) -> int:
        """An odd number, say, is not zero."""
        if self.covers(polynomial) and not polynomial.is_constant():
            offset = constant_term(polynomial)
            if (offset / content(polynomial - offset)).q != 1:
                return NONZERO
        return ANY

    def tightened(self, polynomial: Polynomial, signs: int) -> Iterator[tuple[Polynomial, int]]:
        """Bounds on an integer, rounded inwards."""
        if not self.generators or not self.covers(polynomial):
            return
        for side, direction in ((NEGATIVE, 1), (POSITIVE, -1)):
            if not signs & side:
                offset = constant_term(polynomial) * direction
                varying = polynomial * direction - offset
                step = abs(content(varying))
                least = -offset / step
                if least.q != 1 or not signs & ZERO:
                    yield varying / step - (least.floor() + 1), ANY & ~NEGATIVE


def constant_term(polynomial: Polynomial) -> fmpq:
    number: fmpq = polynomial[(0,) * polynomial.context().nvars()]
    return number
