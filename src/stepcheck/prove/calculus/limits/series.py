"""Asymptotic series with an exact bound on what is left out."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from math import factorial
from typing import TypeAlias

from stepcheck.prove.calculus import arithmetic
from stepcheck.prove.calculus.arithmetic import add, divide, multiply, subtract, whole
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.limits import scales
from stepcheck.prove.calculus.limits.scales import UNIT, Scale
from stepcheck.terms import ONE, ZERO, Add, Call, Number, Operand, Term, as_term, subterms

Entry: TypeAlias = tuple[Scale, Term]


_MOST_FACTORS = 8


class TooShort(Unproved):
    """Everything that was kept has cancelled. A longer series may do."""


class NowhereReal(Unproved):
    """The function has no real value anywhere near the point."""


@dataclass(frozen=True)
class ExactSeries:
    """The entries, fastest first, plus O(error) unless that is None. Each outgrows the error.

    A coefficient may be zero without showing it.
    """

    entries: tuple[Entry, ...] = ()
    error: Scale | None = None

    @property
    def bound(self) -> Scale | None:
        """The series is O(bound); None for an exact zero."""
        return self.entries[0][0] if self.entries else self.error


BOUNDED = ExactSeries((), UNIT)


class ExactSeriesRing:
    """Arithmetic on series, keeping `length` entries of each."""

    def __init__(self, facts: KnownFacts, length: int) -> None:
        self.facts = facts
        self.length = length

    def constant(self, value: Operand) -> ExactSeries:
        value = as_term(value)
        if 0 in self.facts.syntactic_signs(value) and not _is_monomial(value):
            value = self.facts.simplify(value)
        return ExactSeries() if value == ZERO else ExactSeries(((UNIT, value),))

    def add(self, *parts: ExactSeries) -> ExactSeries:
        entries = [entry for part in parts for entry in part.entries]
        return self.collect(entries, [part.error for part in parts])

    def scaled(self, series: ExactSeries, factor: Operand) -> ExactSeries:
        return self.multiply(series, self.constant(factor))

    def multiply(self, first: ExactSeries, second: ExactSeries) -> ExactSeries:
        entries = [
            (self._times(scale, other_scale), multiply(value, other_value))
            for scale, value in first.entries
            for other_scale, other_value in second.entries
        ]
        errors = [
            self._times(one, other)
            for one, other in ((first.error, second.bound), (first.bound, second.error))
            if one is not None and other is not None
        ]
        return self.collect(entries, errors)

    def collect(self, entries: list[Entry], errors: Sequence[Scale | None]) -> ExactSeries:
        if len(entries) == 1 and not any(error is not None for error in errors):
            return ExactSeries(tuple(entry for entry in entries if entry[1] != ZERO))
        self.facts.work.spend(len(entries) // 4)
        key = cmp_to_key(self.order)
        error = max((e for e in errors if e is not None), key=key, default=None)
        entries.sort(key=lambda entry: key(entry[0]), reverse=True)
        kept: list[Entry] = []
        at = 0
        while at < len(entries):
            scale, end = entries[at][0], at + 1
            if error is not None and self.order(scale, error) <= 0:
                break
            while end < len(entries) and self.order(entries[end][0], scale) == 0:
                end += 1
            value = entries[at][1]
            if end > at + 1 or len(getattr(value, "factors", ())) > _MOST_FACTORS:
                value = self.facts.simplify(add(*(part for _, part in entries[at:end])))
            at = end
            if value != ZERO:
                if len(kept) == self.length:
                    return ExactSeries(tuple(kept), scale)
                kept.append((scale, value))
        return ExactSeries(tuple(kept), error)

    def order(self, first: Scale, second: Scale) -> int:
        return 0 if first is second else scales.order(first, second, self.facts)

    def stripped(self, series: ExactSeries) -> ExactSeries:
        """The same series, led by a coefficient that is not zero, or else an exact zero."""
        for at, (_, value) in enumerate(series.entries):
            if not self.facts.vanishes(value):
                return ExactSeries(series.entries[at:], series.error)
        if series.error is not None:
            raise TooShort
        return ExactSeries()

    def sign(self, series: ExactSeries) -> int:
        """The sign that the function ends up with."""
        entries = self.stripped(series).entries
        return self.facts.sign(entries[0][1]) if entries else 0

    def parts(self, series: ExactSeries) -> tuple[tuple[Entry, ...], Term, ExactSeries]:
        """What tends to infinity, the constant, and the rest, which has the error."""
        orders = [self.order(scale, UNIT) for scale, _ in series.entries]
        large, level = orders.count(1), orders.count(0)
        constant = series.entries[large][1] if level else ZERO
        return (
            series.entries[:large],
            constant,
            ExactSeries(series.entries[large + level :], series.error),
        )

    def small(self, series: ExactSeries) -> bool:
        return series.bound is None or self.order(series.bound, UNIT) < 0

    def compose(self, coefficients: Sequence[Operand], small: ExactSeries) -> ExactSeries:
        """A function with these first Taylor coefficients, at something that tends to zero."""
        if not self.small(small):
            raise TooShort
        if small.bound is None:
            return self.constant(coefficients[0])
        if len(coefficients) == 1:
            return self.collect([*self.constant(coefficients[0]).entries], [small.bound])
        result = BOUNDED
        for coefficient in reversed(coefficients):
            result = self.add(self.constant(coefficient), self.multiply(result, small))
        return result

    def power(self, series: ExactSeries, exponent: Term) -> ExactSeries:
        count = whole(exponent)
        if count is not None and 0 <= count <= 4:
            result = self.constant(ONE)
            for _ in range(count):
                result = self.multiply(result, series)
            return result
        if not series.entries and series.error is not None and count is not None and count > 0:
            return ExactSeries((), scales.raised(series.error, exponent, self.facts))
        series = self.stripped(series)
        if not series.entries:
            if self.facts.sign(exponent) <= 0:
                raise Unproved
            return series
        scale, value, rest = self._factored(series)
        if not self.facts.integer(exponent) and self.facts.sign(value) < 0:
            raise NowhereReal if isinstance(exponent, Number) else Unproved
        binomials = [ONE]
        for k in range(self.length - 1):
            binomials.append(divide(multiply(binomials[-1], subtract(exponent, k)), k + 1))
        lead = scales.raised(scale, exponent, self.facts), arithmetic.power(value, exponent)
        return self.multiply(ExactSeries((lead,)), self.compose(binomials, rest))

    def exp(self, series: ExactSeries) -> ExactSeries:
        large, constant, rest = self.parts(series)
        if not self.small(rest):
            return self._exp_bound(series)
        scale = tuple((scales.as_generator(scale), value) for scale, value in large)
        taylor = [Fraction(1, factorial(k)) for k in range(self.length)]
        return self.multiply(
            ExactSeries(((scale, arithmetic.exp(constant)),)), self.compose(taylor, rest)
        )

    def ln(self, series: ExactSeries) -> ExactSeries:
        if self.sign(series) <= 0:
            raise NowhereReal
        scale, value, rest = self._factored(self.stripped(series))
        entries = tuple((scales.as_scale(generator), part) for generator, part in scale)
        taylor = [Fraction(-((-1) ** k), k) if k else 0 for k in range(self.length + 1)]
        logarithm = self.constant(arithmetic.ln(value))
        return self.add(ExactSeries(entries), logarithm, self.compose(taylor, rest))

    def _exp_bound(self, series: ExactSeries) -> ExactSeries:
        if series.bound == UNIT:
            return BOUNDED
        if self.sign(series) >= 0:
            raise TooShort
        # The exponent is c m (1 + o(1)) with c < 0, which ends up below c m / 2.
        scale, value = self.stripped(series).entries[0]
        return ExactSeries((), ((scales.as_generator(scale), divide(value, 2)),))

    def _factored(self, series: ExactSeries) -> tuple[Scale, Term, ExactSeries]:
        """m, c and u with the series equal to c m (1 + u)."""
        scale, value = series.entries[0]
        reciprocal = ExactSeries(((scales.inverse(scale), divide(ONE, value)),))
        return (
            scale,
            value,
            self.multiply(ExactSeries(series.entries[1:], series.error), reciprocal),
        )

    def _times(self, first: Scale, second: Scale) -> Scale:
        return scales.times(first, second, self.facts)


def _is_monomial(term: Term) -> bool:
    return not any(isinstance(part, Add | Call) for part in subterms(term))
