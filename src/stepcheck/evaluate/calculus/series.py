"""Truncated asymptotic series with balls for coefficients, and their arithmetic.

A coefficient that cancels to within its radius, at several hundred bits, is taken to be zero.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import acb, arb

from stepcheck.evaluate.calculus.effort import OperationBudget, integer
from stepcheck.evaluate.calculus.monomials import (
    CONSTANT,
    LOG,
    LOG_LOG,
    UNIT,
    Combination,
    Monomial,
    fixed,
    rounded,
    unfixed,
)
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError

Part: TypeAlias = tuple[Monomial, acb]


class CoarseError(UnknownError):
    """Too much has cancelled: more terms may help."""


@dataclass(frozen=True)
class Series:
    """`parts` fall in size. The rest is O(`rest`), whose coefficient is a rough one."""

    parts: Sequence[Part] = ()
    rest: Part | None = None

    @property
    def is_zero(self) -> bool:
        return not self.parts and self.rest is None

    def everything(self) -> list[Part]:
        return [*self.parts, self.rest] if self.rest else list(self.parts)

    def dominant(self) -> list[Part]:
        return [part for part in self.parts if part[0].size == self.parts[0][0].size]

    def is_below(self, monomial: Monomial) -> bool:
        return self.is_zero or self.everything()[0][0].size < monomial.size

    def at(self, log: arb) -> arb:
        """The sum of the parts where ln t is `log`."""
        result = arb(0)
        for monomial, coefficient in self.parts:
            if monomial.phase:
                coefficient *= acb(0, monomial.angle(log)).exp()
            result += coefficient.real * monomial.at(log)
        return result


def bound(parts: Iterable[Part], log: arb) -> arb:
    return sum((abs(coefficient) * monomial.at(log) for monomial, coefficient in parts), arb(0))


class SeriesRing:
    """Keeps `order` sizes of term. Over the `integers`, frequencies count modulo 2 pi.

    It also notes what must have become small or monotone before its results mean anything.
    """

    def __init__(self, order: int, budget: OperationBudget, *, integers: bool = False) -> None:
        self.order = order
        self.budget = budget
        self.turn = fixed(2 * arb.pi()) if integers else 0
        self.small: list[Sequence[Part]] = []
        self.exponentials: dict[Any, Monomial] = {}
        # Terms that were dropped as exponentially smaller than a rest, each with that rest.
        self.hidden: list[tuple[Part, Part]] = []
        self.saw_phase = False
        self.dust = arb(0)  # the widest coefficient that was taken to be zero

    def collect(self, parts: Iterable[Part], rests: Iterable[Part | None] = ()) -> Series:
        merged: dict[Any, Part] = {}
        for monomial, coefficient in parts:
            if monomial.phase:
                self.saw_phase = True
                monomial = self._aliased(monomial) if self.turn else monomial
            if monomial.growth:
                self.exponentials[monomial.size] = monomial
            known = merged.get(monomial.key)
            merged[monomial.key] = monomial, known[1] + coefficient if known else coefficient
        self.budget.spend(30 + 10 * len(merged))
        ordered = [merged[key] for key in sorted(merged, reverse=True)]
        kept = [part for part in ordered if not self._vanishes(part[1])]
        dropped = [rest for rest in rests if rest]
        sizes = list(dict.fromkeys(monomial.size for monomial, _ in kept))
        cuts = [monomial.size for monomial, _ in dropped] + sizes[self.order : self.order + 1]
        if len(kept) > (crowd := 16 * self.order):
            cuts.append(kept[crowd][0].size)
        if not cuts:
            return Series(kept)
        cut = max(cuts)
        edge = [part for part in (*kept, *dropped) if part[0].size == cut]
        rest = edge[0][0].magnitude(), acb(sum(abs(part[1]) for part in edge))
        if not rest[1].is_zero():
            hidden = [part for part in (*kept, *dropped) if part[0].size[0] < cut[0]]
            self.hidden += [(part, rest) for part in hidden]
        return Series([part for part in kept if part[0].size > cut], rest)

    def constant(self, number: arb | acb | int) -> Series:
        return self.collect([(CONSTANT, acb(number))])

    def add(self, *summands: Series) -> Series:
        parts = [part for series in summands for part in series.parts]
        return self.collect(parts, [series.rest for series in summands])

    def scale(self, series: Series, factor: arb | acb | int, by: Monomial = CONSTANT) -> Series:
        return self.multiply(series, Series([(by, acb(factor))]))

    def subtract(self, first: Series, second: Series) -> Series:
        return self.add(first, self.scale(second, -1))

    def multiply(self, first: Series, second: Series, floor: Part | None = None) -> Series:
        if first.is_zero or second.is_zero:
            return Series()
        rests = [floor] if floor else []
        for one, other in ((first, second), (second, first)):
            if one.rest:
                top = other.dominant() or other.everything()
                size = sum(abs(coefficient) for _, coefficient in top)
                rests.append((one.rest[0] * top[0][0].magnitude(), one.rest[1] * size))
        cut = max((monomial.size for monomial, _ in rests), default=())
        parts = []
        for left, left_coefficient in first.parts:
            for right, right_coefficient in second.parts:
                monomial = left if right is CONSTANT else left * right
                parts.append((monomial, left_coefficient * right_coefficient))
                if monomial.size < cut and not (monomial.growth or right.growth):
                    break
        self.budget.spend(4 * len(parts))
        return self.collect(parts, rests)

    def compose(self, coefficients: Sequence[arb | acb], small: Series) -> Series:
        """The Taylor series with these `order + 1` coefficients, at an argument that tends to 0."""
        if small.is_zero:
            return self.constant(coefficients[0])
        self.small.append(small.everything())
        lead, size = small.everything()[0]
        weight = sum(abs(coefficient) for coefficient in coefficients[-2:])
        floor = lead.magnitude() ** (self.order * UNIT), acb(weight * abs(size) ** self.order)
        parts: list[Part] = [(CONSTANT, acb(coefficients[0]))]
        rests: list[Part | None] = [floor]
        power = small
        for coefficient in coefficients[1 : self.order]:
            parts += [(monomial, value * coefficient) for monomial, value in power.parts]
            if power.rest and not coefficient.is_zero():
                rests.append((power.rest[0], power.rest[1] * abs(coefficient)))
            power = self.multiply(power, small, (floor[0], acb(0)))
        return self.collect(parts, rests)

    def factored(self, series: Series) -> tuple[Monomial, acb, Series]:
        """The series as m c (1 + small)."""
        if not series.parts:
            raise CoarseError("too much cancels")
        if len(series.dominant()) > 1:
            raise UnknownError("it oscillates too strongly to expand")
        monomial, coefficient = series.parts[0]
        others = Series(series.parts[1:], series.rest)
        return monomial, coefficient, self.scale(others, 1 / coefficient, monomial**-UNIT)

    def sign(self, series: Series) -> int:
        """The sign that the series keeps in the end."""
        if series.is_zero:
            return 0
        if not series.parts:
            raise CoarseError("too much cancels")
        dominant = series.dominant()
        steady = sum((c.real for m, c in dominant if not m.phase), arb(0))
        margin = abs(steady) - sum(abs(c) for m, c in dominant if m.phase)
        if not margin > 0:
            raise UnknownError("its sign keeps changing")
        others = Series(series.parts[len(dominant) :], series.rest)
        inverse = dominant[0][0].magnitude() ** -UNIT
        self.small.append(self.scale(others, 1 / margin, inverse).everything())
        return 1 if steady > 0 else -1

    def power(self, base: Series, exponent: arb) -> Series:
        if exponent.is_integer() and 0 <= exponent <= 64:
            result, count = self.constant(1), integer(exponent)
            for digit in f"{count:b}":
                result = self.multiply(result, result)
                result = self.multiply(result, base) if digit == "1" else result
            return result
        if base.is_zero:
            if exponent > 0:
                return base
            raise UndefinedError("a division by zero")
        if not exponent.is_integer() and self.sign(base) < 0:
            if exponent.contains_integer():
                raise UnknownError("an exponent may or may not be an integer")
            raise UndefinedError("a negative number has a fractional power")
        monomial, coefficient, small = self.factored(base)
        binomials = [exponent.bin(index) for index in range(self.order + 1)]
        factor = (coefficient if exponent.is_integer() else coefficient.real) ** exponent
        return self.scale(self.compose(binomials, small), factor, monomial ** fixed(exponent))

    def log(self, series: Series) -> Series:
        if self.sign(series) <= 0:
            raise UndefinedError("ln is taken outside its domain")
        monomial, coefficient, small = self.factored(series)
        taylor = [coefficient.real.log()]
        taylor += [arb((-1) ** (index + 1)) / index for index in range(1, self.order + 1)]
        large = Series([(part, acb(unfixed(multiple))) for part, multiple in monomial.logarithm()])
        return self.add(large, self.compose(taylor, small))

    def split(self, series: Series) -> tuple[list[Part], acb, Series]:
        """The parts that grow, the constant, and what tends to zero."""
        if series.rest and series.rest[0].size >= CONSTANT.size:
            raise CoarseError("too much cancels")
        lasting = [part for part in series.parts if part[0].size >= CONSTANT.size]
        if any(monomial.phase for monomial, _ in lasting):
            raise UnknownError("it oscillates too strongly to expand")
        large = [part for part in lasting if part[0].size > CONSTANT.size]
        level = lasting[-1][1] if len(lasting) > len(large) else acb(0)
        return large, level, Series(series.parts[len(lasting) :], series.rest)

    def exp(self, series: Series) -> Series:
        large, level, small = self.split(series)
        real = dict(_combination((m, c.real) for m, c in large))
        powers = [0, 0, 0]
        for monomial in list(real):
            if monomial.size in (LOG.size, LOG_LOG.size):
                powers[monomial.size != LOG.size] = real.pop(monomial)
            elif monomial.size < LOG.size:
                raise UnknownError("it grows more slowly than every power, but not as a logarithm")
        phase = _combination((m, c.imag) for m, c in large)
        monomial = Monomial((powers[0], powers[1], 0), tuple(real.items()), phase)
        taylor = [1 / arb.fac_ui(index) for index in range(self.order + 1)]
        return self.scale(self.compose(taylor, small), level.exp(), monomial)

    def derivative(self, series: Series) -> Series:
        parts = [(m * by, c * weight) for m, c in series.parts for by, weight in m.slope()]
        rest = series.rest
        slopes = (
            [(rest[0] * by, rest[1] * weight) for by, weight in rest[0].slope()] if rest else []
        )
        return self.collect(parts, slopes)

    def _vanishes(self, coefficient: acb) -> bool:
        if not coefficient.contains(0):
            return False
        if not coefficient.rad() < 2**-40:
            raise UnknownError("a coefficient is not known well enough")
        self.dust = self.dust.max(coefficient.rad())
        return True

    def _aliased(self, monomial: Monomial) -> Monomial:
        phase = []
        for inner, multiple in monomial.phase:
            degree, *logarithms = inner.size[1:]
            if not (inner.growth or any(logarithms) or degree % rounded(UNIT)):
                # Into (-pi, pi], with room for the error in a multiple of pi.
                multiple -= (multiple + self.turn // 2 - 2**60) // self.turn * self.turn
            if rounded(multiple):
                phase.append((inner, multiple))
        return Monomial(monomial.powers, monomial.growth, tuple(phase))


def _combination(parts: Iterable[tuple[Monomial, arb]]) -> Combination:
    return tuple((monomial, fixed(ball)) for monomial, ball in parts if not ball.contains(0))
