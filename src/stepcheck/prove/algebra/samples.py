"""The signs of polynomials at sample points, whose unknowns are the ring's atoms.

They only steer: a search is dropped when the samples show that it cannot succeed. No sign is ever
taken from them.
"""

from functools import cached_property, partial

from flint import arb, ctx

from stepcheck.prove.algebra.constants import Balls, Summands, ancestry
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.polynomials import Polynomial, bits_of, monomials
from stepcheck.prove.algebra.signsets import NEGATIVE, NONZERO, POSITIVE, TIMES, ZERO
from stepcheck.prove.algebra.values import Generator, Value
from stepcheck.prove.enclosures import BITS
from stepcheck.prove.sampling import Condition, Point, Variable, candidates, sample

_POINTS = 12


class _BallsAtPoint(Balls):
    def __init__(self, samples: "Samples", turn: int, point: Point) -> None:
        super().__init__(samples.ring)
        self.samples, self.turn, self.point = samples, turn, point

    def of(self, polynomial: Polynomial) -> arb:
        """The budget pays for all the points together."""
        return self.of_summands(monomials(polynomial))

    def of_atom(self, atom: Generator) -> arb:
        if rule := self.ring.rules.get(atom.index):
            degree, ball = rule[0], self.of_value(rule[1])
            # An equation of higher degree leaves the sign to be drawn.
            return (
                ball
                if degree == 1
                else ball.root(degree) * self._drawn(Variable(f"g{atom.index}")).sgn()
            )
        return self._drawn(self.samples.variable(atom))

    def _drawn(self, variable: Variable) -> arb:
        return (
            self.point[variable.name]
            if variable.name in self.point
            else candidates(variable, self.turn)[0]
        )


class Samples:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        self.ring = facts.ring
        self._variables: dict[int, Variable] = {}

    @property
    def count(self) -> int:
        return len(self._points)

    def seen(self, polynomial: Polynomial) -> int:
        """The signs, zero aside, that the polynomial clearly takes."""
        return self._seen([polynomial])

    def seen_of_value(self, value: Value) -> int:
        return self._seen([value.top] if value.bottom.is_one() else [value.top, value.bottom])

    def point(self, atoms: list[Generator]) -> dict[int, arb] | None:
        if atoms and not self.count:
            return None
        with ctx.workprec(BITS):
            return {atom.index: self._points[0].of_generator(atom).mid() for atom in atoms}

    def variable(self, atom: Generator) -> Variable:
        if atom.index not in self._variables:
            low, high = (
                float(max(-1e9, min(1e9, end))) for end in self.facts.ranges.of_generator(atom)
            )
            whole = bool(self.facts.integers.generators >> atom.index & 1)
            self._variables[atom.index] = Variable(f"g{atom.index}", whole, low, high)
        return self._variables[atom.index]

    def _seen(self, factors: list[Polynomial]) -> int:
        found, expanded = 0, [list(monomials(factor)) for factor in factors]
        self.ring.budget.spend(1 + sum(map(len, factors)) * self.count // 12)
        with ctx.workprec(BITS):
            for balls in self._points:
                sign = POSITIVE
                for summands in expanded:
                    sign = TIMES[sign][_sign(balls.of_summands(summands))]
                if (found := found | sign & NONZERO) == NONZERO:
                    break
        return found

    @cached_property
    def _points(self) -> list[Balls]:
        def has_signs(summands: Summands, signs: int, point: Point) -> bool:
            return bool(_sign(_BallsAtPoint(self, 0, point).of_summands(summands)) & signs)

        def is_whole(value: Value, point: Point) -> bool:
            return _BallsAtPoint(self, 0, point).of_value(value).is_integer()

        tests = [
            (fact.uses, partial(has_signs, list(monomials(fact.polynomial)), fact.signs))
            for fact in self.facts.known()
        ]
        tests += [
            (bits_of(x.top) | bits_of(x.bottom), partial(is_whole, x))
            for x in self.facts.integers.inside
        ]
        conditions: list[Condition] = []
        variables: dict[int, Variable] = {}
        for uses, test in tests:
            atoms = (
                one for one in ancestry(self.ring, self.ring.reached(uses)) if one.kind == "atom"
            )
            free = {
                one.index: self.variable(one) for one in atoms if not self.ring.is_replaced(one)
            }
            conditions.append(({variable.name for variable in free.values()}, test))
            variables |= free
        self.ring.budget.spend(4 * len(tests))
        with ctx.workprec(BITS):
            constant = all(test({}) for names, test in conditions if not names)
            drawn = sample(
                [variables[index] for index in sorted(variables)], conditions, _POINTS * constant
            )
            return [_BallsAtPoint(self, turn, point) for turn, point in drawn]


def _sign(ball: arb) -> int:
    """ZERO where the terms cancel, and no sign where there is no value."""
    return POSITIVE if ball > 0 else NEGATIVE if ball < 0 else ZERO * ball.is_finite()
