"""Signs on an open interval, by factors, monotonicity and enclosures."""

from contextlib import suppress
from functools import cached_property
from math import floor, inf, pi

from flint import arb, ctx

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    fold,
    infinite_sign,
    ln,
    multiply,
    put,
    size,
    subtract,
)
from stepcheck.prove.calculus.domains import smooth
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.limits import one_sided_limit
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import PowerProduct, from_coefficients, polynomial, summands
from stepcheck.prove.calculus.syntactic_signs import ANY_SIGN, Signs, signs_from_parts
from stepcheck.prove.enclosures import BITS, clear_sign, enclose, rough_value, sign_on_box
from stepcheck.prove.sampling import Point, sample_points, sign_at, value_at
from stepcheck.terms import (
    PI,
    ZERO,
    E,
    Symbol,
    Term,
    compare,
    free_symbols,
    subterms,
)

_LARGEST = 120
_MOST_PIECES = 120
_SHARES = (0.03, 0.43, 0.61, 0.97)


class Interval(KnownFacts):
    """The facts where the variable lies strictly between the ends, which must be in order.

    `depth` is how many derivatives may be taken in search of a sign.
    """

    def __init__(
        self, outer: KnownFacts, variable: Symbol, lower: Term, upper: Term, depth: int = 2
    ) -> None:
        above = () if infinite_sign(lower) else (compare(variable, ">", lower),)
        below = () if infinite_sign(upper) else (compare(variable, "<", upper),)
        super().__init__((*outer.assumptions, *above, *below), outer.work)
        self.outer, self.variable, self.lower, self.upper = outer, variable, lower, upper
        self._depth = depth

    def end_values(self, term: Term) -> tuple[Term, Term]:
        """The limits at the two ends, from inside. Either may be infinite."""
        return (
            one_sided_limit(term, self.variable, self.lower, 1, self.outer),
            one_sided_limit(term, self.variable, self.upper, -1, self.outer),
        )

    def contains(self, point: Term) -> bool:
        """Whether a finite point is sure to lie strictly inside."""
        return all(
            infinite_sign(a) or infinite_sign(b) or self.outer.holds(compare(a, "<", b))
            for a, b in ((self.lower, point), (point, self.upper))
        )

    def sample(self, term: Term) -> float | None:
        """Roughly the term's value somewhere inside, if no parameter is in the way."""
        if infinite_sign(self.lower) or infinite_sign(self.upper):
            return None
        return rough_value(put(term, {self.variable: add(self.lower, self.upper) / 2}))

    def sampled(self, term: Term) -> set[int]:
        """At one value of the parameters, so that a change of sign means a root or a pole."""
        if not depends(term, self.variable):
            return self.outer.sampled(term)
        signs = (sign_at(term, point) for point in self._points)
        return {sign for sign in signs if sign is not None}

    @cached_property
    def _points(self) -> list[Point]:
        for point in sample_points(self.outer.assumptions, 1):
            low, high = (
                infinite_sign(end) * inf if infinite_sign(end) else float(value_at(end, point))
                for end in (self.lower, self.upper)
            )
            if high - low > 1e-6 * min(abs(low), 1e6):
                low = low if low > -inf else min(high, 6) - 12
                high = high if high < inf else low + 12
                return [{**point, self.variable.name: arb(low + (high - low) * s)} for s in _SHARES]
        return []

    def _by_factors(self, term: Term) -> Signs:
        if isinstance(term, terms.Add):
            with suppress(Unproved):
                factored = Quotient(term).factored
                if not isinstance(factored, terms.Add):
                    return self.signs(factored)
        return ANY_SIGN

    def _find_signs(self, term: Term) -> Signs:
        if not depends(term, self.variable):
            return self.outer.signs(term)
        if len(signs := self.syntactic_signs(term)) <= 1:
            return signs
        if {1, -1} <= self.sampled(term):
            return signs
        if (gap := logarithmic_gap(term, self.variable, self)) is not None:
            return self.signs(gap)
        if len(signs := signs & self._by_enclosure(term)) <= 1:
            return signs
        if len(signs := super()._find_signs(term)) <= 1:
            return signs
        # A question that comes round to itself gets what is known so far.
        self._signs[term] = signs
        for refine in (self._by_structure, self._by_factors, self._by_monotonicity):
            signs &= refine(term)
            if len(signs) <= 1:
                break
        return signs

    def _by_structure(self, term: Term) -> Signs:
        match term:
            case terms.Call("ln", (inner,)):
                return self.signs(subtract(inner, 1))
            case terms.Call("sin" | "cos" as name, (inner,)):
                return self._sine(inner if name == "sin" else add(inner, multiply(HALF, PI)))
        return signs_from_parts(term, self.signs)

    def _sine(self, angle: Term) -> Signs:
        sample = self.sample(angle)
        for turn in (0, -1) if sample is None else (floor(sample / pi),):
            gaps = subtract(angle, multiply(turn, PI)), subtract(multiply(turn + 1, PI), angle)
            if all(map(self.positive, gaps)):
                return frozenset((1 - 2 * (turn % 2),))
        return ANY_SIGN

    def _by_enclosure(self, term: Term) -> Signs:
        if free_symbols(term + self.lower + self.upper) != {self.variable}:
            return ANY_SIGN
        self.work.spend(4)

        def ball_on(sides: list[arb]) -> arb:
            return enclose(term, {self.variable: sides[0]})

        with ctx.workprec(BITS):
            ends = enclose(self.lower, {}), enclose(self.upper, {})
            clear = all(end.is_finite() and clear_sign(ball_on([end])) for end in ends)
            sign = sign_on_box(ball_on, [ends], _MOST_PIECES) if clear else None
        return ANY_SIGN if sign is None else frozenset((sign,))

    def _by_monotonicity(self, term: Term) -> Signs:
        if not self._depth or size(term) > _LARGEST or not smooth(term, self.variable, self):
            return ANY_SIGN
        self.work.spend(size(term))
        slope = fold(differentiate(term, self.variable))
        self._depth -= 1
        try:
            slopes = self.signs(slope)
        finally:
            self._depth += 1
        if {1, -1} <= slopes or not slopes:
            return ANY_SIGN
        direction = 1 if 1 in slopes else -1
        result = ANY_SIGN
        # The function has the sign `beyond` if it starts from a value that is not against it.
        for point, side in ((self.lower, 1), (self.upper, -1)):
            try:
                value = one_sided_limit(term, self.variable, point, side, self.outer)
            except Unproved:
                continue
            beyond = direction * side
            if not infinite_sign(value) and -beyond not in (ends := self.outer.signs(value)):
                result &= {beyond, 0} if 0 in ends and 0 in slopes else {beyond}
        return result


def logarithmic_gap(term: Term, variable: Symbol, facts: KnownFacts) -> Term | None:
    """p - q + ln a - ln b, which has the sign of a e^p - b e^q for positive a and b."""
    nodes = list(subterms(term))
    if E not in nodes or any(isinstance(n, terms.Call) and depends(n, variable) for n in nodes):
        return None
    parts = summands(term, variable, facts)
    if len(parts) != 2 or any({*part.powers} - {E} for part in parts):
        return None
    signs = [facts.signs(part.constant) for part in parts]
    if {*signs} != {frozenset((1,)), frozenset((-1,))}:
        return None

    def logarithm(part: PowerProduct, sign: int) -> Term:
        return multiply(sign, add(part.powers.get(E, ZERO), ln(multiply(sign, part.constant))))

    gap = add(*(logarithm(part, *sign) for part, sign in zip(parts, signs, strict=True)))
    row = polynomial(gap, variable, facts)
    return gap if row is None else from_coefficients(row, variable)
