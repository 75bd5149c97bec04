"""A term as an asymptotic series, given the series of its variable."""

import operator
from collections.abc import Callable
from functools import reduce

from flint import acb, arb

from stepcheck import terms
from stepcheck.evaluate.calculus.curve import constant
from stepcheck.evaluate.calculus.effort import Effort, integer
from stepcheck.evaluate.calculus.monomials import CONSTANT, UNIT, fixed, rounded
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError, error_ball
from stepcheck.evaluate.calculus.prepare import definition
from stepcheck.evaluate.calculus.row_series import by_row
from stepcheck.evaluate.calculus.series import CoarseError, Series, SeriesRing
from stepcheck.evaluate.calculus.special import EXPANSIONS, cosine
from stepcheck.functions import FUNCTIONS, named
from stepcheck.terms import PI, Symbol, Term, call, children

_SIGN_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "!=": operator.ne,
}
_BOUNDED = named(lambda row: -2 <= row.range[0] < row.range[1] <= 2 and not row.domain(*row.slots))


class Expander:
    def __init__(self, ring: SeriesRing, variable: Symbol, path: Series, work: Effort) -> None:
        self.ring = ring
        self.variable = variable
        self.work = work
        self.known: dict[Term, Series] = {variable: path}
        # Keyed by identity, with the term kept so that its id stays its own.
        self._varying: dict[int, tuple[Term, bool]] = {}

    def of(self, term: Term) -> Series:
        if term not in self.known:
            varies = self._varies(term)
            self.known[term] = (
                self._expanded(term) if varies else self.ring.constant(constant(term, self.work))
            )
        return self.known[term]

    def _varies(self, term: Term) -> bool:
        if id(term) not in self._varying:
            if isinstance(term, terms.Binder | Symbol):
                varies = self.variable in terms.free_symbols(term)
            else:
                varies = any(map(self._varies, children(term)))
            self._varying[id(term)] = term, varies
        return self._varying[id(term)][1]

    def _expanded(self, term: Term) -> Series:
        ring = self.ring
        match term:
            case terms.Add(parts):
                return ring.add(*map(self.of, parts))
            case terms.Negate(operand):
                return ring.scale(self.of(operand), -1)
            case terms.Multiply(factors):
                return reduce(ring.multiply, map(self.of, factors))
            case terms.Divide(top, terms.Multiply(factors)):
                return self.of(reduce(terms.Divide, factors, top))
            case terms.Divide(top, bottom):
                return ring.multiply(self.of(top), self._raised(self.of(bottom), arb(-1)))
            case terms.Power(base, exponent):
                return self._power(base, exponent)
            case terms.Call():
                return self._call(term)
            case terms.Cases(values, conditions, otherwise):
                chosen = (v for v, c in zip(values, conditions, strict=True) if self.holds(c))
                if (branch := next(chosen, otherwise)) is None:
                    raise UndefinedError("no case gives a value")
                return self.of(branch)
        raise UnknownError("an inner operator cannot be expanded")

    def _power(self, base: Term, exponent: Term) -> Series:
        ring = self.ring
        if not self._varies(exponent):
            return self._raised(self.of(base), constant(exponent, self.work))
        series, raised = self.of(base), self.of(exponent)
        sign = ring.sign(series)
        if sign == 0 and ring.sign(raised) > 0:
            return series
        if sign >= 0:
            return ring.exp(ring.multiply(raised, self.of(call("ln", base))))
        if not ring.turn:
            raise UndefinedError("a negative number has a fractional power")
        if not self._is_whole(raised):
            raise UnknownError("a negative number may have a fractional power")
        alternation = cosine(ring, ring.scale(raised, arb.pi()))
        return ring.multiply(alternation, self._power(-base, exponent))

    def _is_whole(self, series: Series) -> bool:
        """Whether it is a polynomial in the index that takes whole values."""
        degrees = [divmod(m.size[1], rounded(UNIT)) for m, _ in series.parts]
        plain = not any(m.growth or m.phase or any(m.size[2:]) for m, _ in series.parts)
        if not self.ring.turn or series.rest or not plain or any(r or d < 0 for d, r in degrees):
            return False
        highest = max((degree for degree, _ in degrees), default=0)
        return all(
            series.at(arb(index + 2).log()).contains_integer() for index in range(highest + 1)
        )

    def _raised(self, base: Series, exponent: arb) -> Series:
        try:
            return self.ring.power(base, exponent)
        except UnknownError as error:
            if len(base.dominant()) == 1 or base.is_zero:
                raise
            top = base.everything()[0][0].magnitude()
            scaled = self.ring.scale(base, 1, top**-UNIT)
            bounded = self._bounded(lambda x: x**exponent, scaled, error)
            return self.ring.scale(bounded, 1, top ** fixed(exponent))

    def _call(self, term: terms.Call) -> Series:
        if (defined := definition(term)) is not None:
            return self.of(defined)
        first, *others = map(self.of, term.arguments)
        if term.name in ("max", "min"):
            wanted = 1 if term.name == "max" else -1
            for other in others:
                first = self._extreme(first, other, wanted)
            return first
        if term.name == "floor":
            return self._floor(first)
        if term.name not in EXPANSIONS:
            return by_row(self, term)
        try:
            return EXPANSIONS[term.name](self.ring, first)
        except UnknownError as error:
            if isinstance(error, CoarseError) and self.ring.order < 16:
                raise
            self.ring.saw_phase = True
            if term.name == "abs":
                return _envelope(first)
            if term.name in _BOUNDED:
                return Series((), (CONSTANT, acb(2)))
            return self._bounded(FUNCTIONS[term.name].ball, first, error)

    def _extreme(self, first: Series, second: Series, wanted: int) -> Series:
        ring = self.ring
        try:
            return second if ring.sign(ring.subtract(second, first)) == wanted else first
        except UnknownError:
            return ring.add(first, _envelope(ring.subtract(second, first)))

    def _floor(self, series: Series) -> Series:
        ring = self.ring
        large = [part for part in series.parts if part[0].size > CONSTANT.size]
        if large and self._is_whole(Series(large)):
            remainder = Series(series.parts[len(large) :], series.rest)
            return ring.add(Series(large), self._floor(remainder))
        if series.is_zero or series.everything()[0][0].size <= CONSTANT.size:
            try:
                _, level, small = ring.split(series)
                if not level.real.contains_integer():
                    gap = (level.real * arb.pi()).sin() / 4
                    ring.small.append(ring.scale(small, 1 / gap).everything())
                    return ring.constant(level.real.floor())
                ring.small.append(small.everything())
                return ring.constant(integer(level.real) - (ring.sign(small) < 0))
            except UnknownError:
                if ring.order < 16:
                    raise CoarseError("too much cancels") from None
        ring.saw_phase = True
        return ring.add(series, Series((), (CONSTANT, acb(1))))

    def _bounded(self, function: Callable[[arb], arb], x: Series, error: UnknownError) -> Series:
        """O(1), for a function that is finite over all that an oscillating argument reaches."""
        if x.everything()[0][0].size != CONSTANT.size or not x.parts:
            raise error
        dominant = x.dominant()
        centre = sum((c.real for m, c in dominant if not m.phase), arb(0))
        swing = sum((abs(c) for m, c in dominant if m.phase), arb(0))
        reach = function(centre + error_ball(swing * 65 / 64))
        if not (reach.is_finite() and swing > 0):
            raise error
        others = Series(x.parts[len(dominant) :], x.rest)
        self.ring.small.append(self.ring.scale(others, 32 / swing).everything())
        return Series((), (CONSTANT, acb(reach.abs_upper())))

    def holds(self, condition: Term) -> bool:
        match condition:
            case terms.Relation(name, left, right) if name in _SIGN_TESTS:
                return bool(_SIGN_TESTS[name](self.ring.sign(self.of(left - right)), 0))
            case terms.Member(element, "integers"):
                return self.ring.sign(self.of(call("sin", PI * element))) == 0
            case terms.Logic("not", (operand,)):
                return not self.holds(operand)
            case terms.Logic("and" | "or" as connective, operands):
                return (all if connective == "and" else any)(map(self.holds, operands))
        raise UnknownError("a condition cannot be expanded")


def _envelope(series: Series) -> Series:
    if series.is_zero:
        return series
    top = series.dominant() or series.everything()
    return Series((), (top[0][0].magnitude(), acb(sum(abs(c) for _, c in top))))
