"""Sums, products, integrals and limits of complex terms at a point.

An integral is enclosed by Arb's Gauss-Legendre rule with its bounds on the error. A tail is cut off
where samples at doubling distances show the integrand to have died away, and a singular end or a
slow tail is first stretched by an exponential. What is left, such as a tail that oscillates, goes
as a real and an imaginary part to the methods for real terms, which can also show a divergence.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from operator import add, mul
from typing import TypeAlias

from flint import acb, arb

from stepcheck import terms
from stepcheck.evaluate.calculus import Convergence, estimate
from stepcheck.sorts.complex.balls import ComplexEvaluator, Divergent
from stepcheck.sorts.complex.calls import NAN, NoComplexValue, Unclear, as_real
from stepcheck.sorts.complex.formulas import UNIT, number
from stepcheck.sorts.complex.parts import Splitter, Unsplit
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import INFINITY, ZERO, Symbol, Term, as_term, free_symbols, substitute

Integrand: TypeAlias = Callable[[acb, bool], acb]

_MOST_TERMS = 600
_MOST_CALLS = 4000  # of one integrand over one piece
_OCTAVES = range(-4, 24)
_FARTHEST_CUT = 13  # octaves
_SPARE_BITS = 8
_REAL_METHODS_COST = 400  # in calls of an integrand
_DIRECTIONS = (number(1), number(-1), UNIT, -UNIT, number(1, 2), number(-2, 1))


class Operators:
    """`calls` counts the work done, and `estimated` says that some error was not bounded."""

    def __init__(self, problem: ComplexProblem, most_calls: int) -> None:
        self.problem, self.most_calls = problem, most_calls
        self.calls = 0
        self.estimated = False

    def __call__(self, term: terms.Binder, at: ComplexEvaluator) -> acb:
        if isinstance(term, terms.Sum | terms.Product) and not is_costly(term):
            return self._finite(term, at)
        if at.analytic:
            return NAN
        if self.calls > self.most_calls:
            raise Unclear("its integrals and series take too many steps")
        if isinstance(term, terms.Integral):
            return self._integral(term, at)
        if isinstance(term, terms.Sum | terms.Product):
            found = self._series(term, at)
            return self._by_parts(term, at) if found is None else found
        if isinstance(term, terms.Limit) and self._is_from_all_sides(term):
            return self._limit(term, at)
        return self._by_parts(term, at)

    def _finite(self, term: terms.Sum | terms.Product, at: ComplexEvaluator) -> acb:
        first, last = _count(at.value(term.lower)), _count(at.value(term.upper))
        if last - first > _MOST_TERMS or self.calls > self.most_calls:
            raise Unclear("a sum has too many terms")
        self.calls += 3 * max(last - first, 0)
        items = (at.within(term.variable, acb(k)).value(term.body) for k in range(first, last + 1))
        return (
            reduce(add, items, acb(0))
            if isinstance(term, terms.Sum)
            else reduce(mul, items, acb(1))
        )

    def _series(self, term: terms.Sum | terms.Product, at: ComplexEvaluator) -> acb | None:
        """Term by term, if the terms die away within reach and stay so far beyond."""
        is_sum = isinstance(term, terms.Sum)
        if term.lower == -INFINITY and term.upper == INFINITY:
            runs = [(0, 1), (-1, -1)]
        elif term.upper == INFINITY:
            runs = [(_count(at.value(term.lower)), 1)]
        else:
            runs = [(_count(at.value(term.upper)), -1)]
        found, rest = acb(0 if is_sum else 1), arb(0)
        for start, step in runs:

            def item(count: int, start: int = start, step: int = step) -> acb:
                self.calls += 1
                value = at.within(term.variable, acb(start + step * count)).value(term.body)
                return value if is_sum else value - 1

            tolerance = max(item(k).abs_upper() for k in range(12)) / 2 ** (at.bits + _SPARE_BITS)
            lengths = (16, 32, 64, 128, 256, 512, 1024, 2048)
            small = [
                all(item(n + k).abs_upper() * n < tolerance for k in range(4)) for n in lengths
            ]
            if not all(small[-2:]):
                return None
            length = lengths[len(small) - (*reversed(small), False).index(False)]
            for value in map(item, range(length)):
                found = found + value if is_sum else found * (1 + value)
            rest += tolerance
        self.estimated = True
        return found + _error(rest * (1 if is_sum else 2 * found.abs_upper()))

    def _integral(self, term: terms.Integral, at: ComplexEvaluator) -> acb:
        if term.lower is None or term.upper is None:
            raise Unclear("an antiderivative has no one value")
        low, high = _end(term.lower, at), _end(term.upper, at)

        def integrand(x: acb, analytic: bool) -> acb:
            self.calls += 1
            try:
                return at.within(term.variable, x, analytic).value(term.body)
            except (NoComplexValue, Unclear):
                return NAN

        sign, (low, high) = (-1, (high, low)) if low > high else (1, (low, high))
        if (found := self._quadrature(integrand, low, high, at.bits, False)) is not None:
            return sign * found
        try:
            return self._by_parts(term, at)
        except Divergent:
            raise
        except Unclear:
            if (found := self._quadrature(integrand, low, high, at.bits, True)) is None:
                raise
            return sign * found

    def _quadrature(self, f: Integrand, low: arb, high: arb, bits: int, slow: bool) -> acb | None:
        """With `slow`, a tail is stretched."""
        ends = [end for end in (low, high) if end.is_finite()]
        if len(ends) == 2 and all(f(acb(end), False).is_finite() for end in ends):
            return None if slow else _enclosed(f, low, high, bits)
        if len(ends) == 2:
            middle = (low + high) / 2
        else:
            middle = arb(0) if not ends else low + 1 if low.is_finite() else high - 1
        total = acb(0)
        for end, way in ((high, 1), (low, -1)):
            if not end.is_finite():
                piece = self._tail(_outward(f, middle, way, slow), bits)
            elif not f(acb(end), True).is_finite():
                piece = self._tail(_inward(f, middle, end, way), bits)
            else:
                piece = _enclosed(f, *((middle, end) if way > 0 else (end, middle)), bits)
            if piece is None:
                return None
            total += piece
        return total

    def _tail(self, f: Integrand, bits: int) -> acb | None:
        """The integral from 0 to infinity. Two samples an octave keep clear of a wave's zeros."""
        sizes: list[arb] = []
        for octave in _OCTAVES:
            samples = (f(acb(arb(2) ** octave * scale), False) for scale in (1.0625, 1.4375))
            size = max(_size(each) for each in samples) * arb(2) ** octave
            if not size.is_finite():
                break
            sizes.append(size.upper())
        tolerance = max(sizes, default=arb(0)) / 2 ** (bits + _SPARE_BITS)
        alive = [at for at, size in enumerate(sizes) if size > tolerance]
        if not alive or alive[-1] + 2 >= len(sizes) or _OCTAVES[alive[-1]] >= _FARTHEST_CUT:
            return None
        self.estimated = True
        reach = arb(2) ** (_OCTAVES[alive[-1]] + 1) * 1.4375
        found = _enclosed(f, arb(0), reach, bits, max(sizes))
        return None if found is None else found + _error(4 * tolerance)

    def _is_from_all_sides(self, term: terms.Limit) -> bool:
        finite = term.side == "both" and not terms.mentions_infinity(term.target)
        return finite and self.problem.holds_complex(term.variable + term.target)

    def _limit(self, term: terms.Limit, at: ComplexEvaluator) -> acb:
        """Along rays from several directions, which must all lead to one value."""
        step = terms.fresh_symbol(Symbol("#h"), term)
        bodies = (
            substitute(term.body, {term.variable: term.target + d * step}) for d in _DIRECTIONS
        )
        first, *others = (self._by_parts(terms.Limit(b, step, ZERO, "+"), at) for b in bodies)
        if not all(first.overlaps(other) for other in others):
            raise Divergent("the limit depends on the direction")
        return first

    def _by_parts(self, term: terms.Binder, at: ComplexEvaluator) -> acb:
        closed: Term = term
        while at.outer and at.variable:
            if at.variable in free_symbols(closed):
                if not (count := at.known[at.variable]).real.is_integer():
                    raise Unclear("an inner integral or series has no value by these methods")
                closed = substitute(closed, {at.variable: as_term(_count(count))})
            at = at.outer
        for _ in range(len(at.point) + 1):
            closed = substitute(closed, at.point) if free_symbols(closed) else closed
        self.calls += _REAL_METHODS_COST
        try:
            parts = Splitter(replace(self.problem, facts=())).parts(closed)
        except Unsplit as error:
            raise Unclear(str(error)) from None
        found = [estimate(part, at.bits + _SPARE_BITS) for part in parts]
        if any(each.outcome is Convergence.UNDEFINED for each in found):
            raise Unclear("a part of it is undefined")
        for each in sorted(found, key=lambda each: not each.diverges):
            if each.outcome is not Convergence.VALUE:
                raise (Divergent if each.diverges else Unclear)(each.method)
            self.estimated |= not each.rigorous
        return acb(*(each.ball for each in found))


def is_costly(node: Term) -> bool:
    if isinstance(node, terms.Sum | terms.Product):
        return terms.mentions_infinity(node.lower + node.upper)
    return isinstance(node, terms.Binder)


def _count(value: acb) -> int:
    if not (real := as_real(value)).is_integer() or not abs(real) < 10**9:
        raise Unclear("a limit of a sum is not an integer of moderate size")
    return int(real.fmpz())


def _end(limit: Term, at: ComplexEvaluator) -> arb:
    if limit in (INFINITY, -INFINITY):
        return arb.pos_inf() if limit == INFINITY else arb.neg_inf()
    if not (end := as_real(at.value(limit))).is_finite():
        raise Unclear("a limit of an integral has no value")
    return end


def _size(value: acb) -> arb:
    return value.abs_upper() if value.is_finite() else arb.pos_inf()


def _error(size: arb) -> acb:
    return acb(*[arb(0, size.abs_upper())] * 2)


def _outward(f: Integrand, start: arb, way: int, stretched: bool) -> Integrand:
    if stretched:
        return lambda s, analytic: f(start + way * s.expm1(), analytic) * s.exp()
    return lambda s, analytic: f(start + way * s, analytic)


def _inward(f: Integrand, start: arb, end: arb, way: int) -> Integrand:
    def stretched(s: acb, analytic: bool) -> acb:
        gap = (start - end) * (-s).exp()
        return -way * gap * f(end + gap, analytic)

    return stretched


def _enclosed(f: Integrand, low: arb, high: arb, bits: int, scale: arb | None = None) -> acb | None:
    """None unless the ball is narrow beside the integrand's own size."""
    if scale is None:
        places = (low + (high - low) * (k + 0.375) / 8 for k in range(8))
        sizes = [_size(f(acb(place), False)) for place in places]
        scale = max((each for each in sizes if each.is_finite()), default=arb(0)) * abs(high - low)
    goal = arb(2) ** -(bits + _SPARE_BITS)
    found = acb.integral(
        f, low, high, rel_tol=goal, abs_tol=(goal * scale).upper(), eval_limit=_MOST_CALLS
    )
    narrow = found.is_finite() and found.rad() <= (scale + found.abs_lower()) * 2.0 ** (12 - bits)
    return found if narrow else None
