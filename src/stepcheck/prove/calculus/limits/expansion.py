"""The series of a term near a point. Success also shows that the term is defined there."""

from dataclasses import replace
from fractions import Fraction
from functools import reduce
from math import factorial, floor, prod

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.prove.calculus import constants
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    MINUS_ONE,
    add,
    divide,
    ln,
    multiply,
    whole,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import Unproved, depends
from stepcheck.prove.calculus.limits import scales
from stepcheck.prove.calculus.limits.series import BOUNDED, ExactSeries, ExactSeriesRing, TooShort
from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.terms import ONE, PI, ZERO, Number, Symbol, Term, as_term, call

VANISHING = ExactSeries(((scales.inverse(scales.X), ONE),))

_U = Symbol("#u")


class SeriesExpansion:
    def __init__(self, ring: ExactSeriesRing, variable: Symbol, value: ExactSeries) -> None:
        self.ring = ring
        self.variable = variable
        self.known: dict[Term, ExactSeries] = {variable: value}
        # Functions whose derivatives are being expanded. Met again, they give only their values.
        self.expanding: tuple[str, ...] = ()

    def of(self, term: Term) -> ExactSeries:
        """`term` is in elementary form."""
        if (series := self.known.get(term)) is None:
            self.ring.facts.work.spend()
            series = self.known[term] = self._expand(term)
        return series

    def _expand(self, term: Term) -> ExactSeries:
        ring = self.ring
        if not depends(term, self.variable):
            if not defined(term, ring.facts):
                raise Unproved
            return ring.constant(term)
        match term:
            case terms.Add(parts):
                return ring.add(*map(self.of, parts))
            case terms.Negate(operand):
                return ring.scaled(self.of(operand), -1)
            case terms.Multiply(factors):
                return reduce(ring.multiply, map(self.of, factors))
            case terms.Divide(top, bottom):
                return ring.multiply(self.of(top), ring.power(self.of(bottom), MINUS_ONE))
            case terms.Power(base, exponent):
                return self._power(base, exponent)
            case terms.Cases(values, conditions, otherwise):
                rows = zip(values, conditions, strict=True)
                if chosen := next((v for v, c in rows if self._ends_true(c)), otherwise):
                    return self.of(chosen)
            case terms.Call():
                return self._call(term)
            case terms.Apply():
                return self._unknown(term)
        raise Unproved

    def _power(self, base: Term, exponent: Term) -> ExactSeries:
        ring = self.ring
        if base == terms.E:
            return ring.exp(self.of(exponent))
        if not depends(exponent, self.variable):
            return ring.power(self.of(base), exponent)
        sign = ring.sign(self.of(base))
        if sign == 0:
            if ring.sign(self.of(exponent)) <= 0:
                raise Unproved
            return ExactSeries()
        logarithm = ring.ln(ring.scaled(self.of(base), sign))
        size = ring.exp(ring.multiply(self.of(exponent), logarithm))
        # A negative base has powers at whole exponents only, and those swing in sign.
        return size if sign > 0 else ring.multiply(size, BOUNDED)

    def _ends_true(self, condition: Term) -> bool:
        match condition:
            case terms.Relation(operator, left, right) if operator in SIGNS_OF:
                return self.ring.sign(self.of(left - right)) in SIGNS_OF[operator]
            case terms.Logic("and" | "or" as connective, parts):
                return (all if connective == "and" else any)(map(self._ends_true, parts))
            case terms.Logic("not", (part,)):
                return not self._ends_true(part)
        raise Unproved

    def _call(self, term: terms.Call) -> ExactSeries:
        ring, (first, *others) = self.ring, term.arguments
        match term.name:
            case "max" | "min":
                wins = 1 if term.name == "max" else -1
                for other in others:
                    first = other if ring.sign(self.of(other - first)) == wins else first
                return self.of(first)
            case "factorial":
                return self.of(call("gamma", first + 1))
            case "beta":
                gammas = [call("gamma", x) for x in (first, others[0], first + others[0])]
                return self.of(gammas[0] * gammas[1] / gammas[2])
            case "binomial":
                parts = [call("factorial", x) for x in (first, others[0], first - others[0])]
                return self.of(parts[0] / (parts[1] * parts[2]))
            case "root":
                odd = (whole(others[0]) or 0) % 2
                sign = ring.sign(self.of(first)) if odd else 1
                return self.of(sign * (sign * first) ** divide(1, others[0]))
            case "ceil":
                return self.of(-call("floor", -first))
        if others:
            raise Unproved
        return self._function(term.name, self.of(first))

    def _function(self, name: str, inner: ExactSeries) -> ExactSeries:
        ring = self.ring
        if name == "ln":
            return ring.ln(inner)
        if name == "abs":
            return ring.scaled(inner, ring.sign(inner)) if inner.entries else inner
        if name == "sign":
            return ring.constant(ring.sign(inner))
        large, centre, rest = ring.parts(inner)
        settles, centre = not large and ring.small(rest), ring.facts.simplify(centre)
        if name in ("sin", "cos"):
            return self._wave(name, centre, rest) if settles else BOUNDED
        if name == "floor":
            return self._floor(centre, rest) if settles else ring.add(inner, BOUNDED)
        if large:
            if ring.facts.vanishes(large[0][1]):
                return self._function(name, ExactSeries(inner.entries[1:], inner.error))
            return self._at_infinity(name, inner, ring.facts.sign(large[0][1]))
        if not settles:
            raise TooShort
        if name in ("gamma", "digamma", "zeta"):
            return self._gamma_family(name, inner, centre, rest)
        row = FUNCTIONS[name]
        if not (row.is_analytic and row.derivative):
            raise Unproved
        if name in ("asin", "acos") and ring.facts.sign(1 - centre**2) <= 0:
            angle = 2 * call("atan", _U / (1 + (1 - _U**2) ** HALF))
            return self._formula(angle if name == "asin" else PI / 2 - angle, inner)
        ring.facts.require(*row.interior(centre))
        if ring.length == 1 and centre != ZERO:
            return ring.compose([call(name, centre)], rest)
        return ring.compose(self._taylor(name, centre), rest)

    def _formula(self, formula: Term, inner: ExactSeries, *expanding: str) -> ExactSeries:
        expansion = SeriesExpansion(self.ring, _U, inner)
        expansion.expanding = (*self.expanding, *expanding)
        return expansion.of(elementary(formula, _U))

    def _wave(self, name: str, centre: Term, rest: ExactSeries) -> ExactSeries:
        sine, cosine = (ZERO, ONE) if centre == ZERO else (call("sin", centre), call("cos", centre))
        cycle = (sine, cosine, multiply(-1, sine), multiply(-1, cosine))
        shift, count = int(name == "cos"), self.ring.length + 1
        taylor = [divide(cycle[(k + shift) % 4], factorial(k)) for k in range(count)]
        return self.ring.compose(taylor, rest)

    def _floor(self, centre: Term, rest: ExactSeries) -> ExactSeries:
        if self.ring.facts.integer(centre):
            return self.ring.constant(centre - int(self.ring.sign(rest) < 0))
        if not isinstance(centre, Number):
            raise Unproved
        return self.ring.constant(floor(centre.value))

    def _taylor(self, name: str, centre: Term) -> list[Term]:
        """Integrate the series of the derivative, which is simpler than the function."""
        ring, (slope,) = self.ring, FUNCTIONS[name].partials(centre + _U)
        assert slope is not None
        found = [call(name, centre)] + [ZERO] * ring.length
        if name in self.expanding:
            return found[:1]
        series = self._formula(slope, VANISHING, name)
        for scale, value in series.entries:
            if (degree := _degree(scale)) < ring.length:
                found[degree + 1] = divide(value, degree + 1)
        return found if series.error is None else found[: _degree(series.error) + 1]

    def _at_infinity(self, name: str, inner: ExactSeries, sign: int) -> ExactSeries:
        ring, count = self.ring, self.ring.length
        if name == "atan":
            return self._formula(sign * PI / 2 - call("atan", 1 / _U), inner)
        if name in ("erf", "erfc"):
            tail = 2 * call("normal_cdf", -call("sqrt", 2) * _U)
            return self._formula(tail if name == "erfc" else 1 - tail, inner)
        if name == "normal_cdf" and count == 1:
            # The tail is below exp(-u^2/4), and u ends up beyond half its leading term.
            scale, value = inner.entries[0]
            exponent = ExactSeries(((scales.times(scale, scale, ring.facts), -(value**2) / 16),))
            return ring.add(
                ring.constant(int(sign > 0)), ring.multiply(ring.exp(exponent), BOUNDED)
            )
        inverse_square = ring.power(inner, as_term(-2))
        if name == "normal_cdf":
            mills = [(-1) ** k * prod(range(1, 2 * k, 2)) for k in range(count)]
            density = self._formula(-call("normal_pdf", _U) / _U, inner)
            signed_tail = ring.multiply(density, ring.compose(mills, inverse_square))
            return ring.add(ring.constant(int(sign > 0)), signed_tail)
        if name == "erfi":
            dawson = [Fraction(prod(range(1, 2 * k, 2)), 2**k) for k in range(count)]
            growth = self._formula(terms.E ** (_U**2) / (_U * call("sqrt", PI)), inner)
            return ring.multiply(growth, ring.compose(dawson, inverse_square))
        if name == "zeta" and sign > 0:
            head = add(*(as_term(k) ** -_U for k in range(2, count + 1)), 1)
            rest = self._formula(as_term(count + 1) ** -_U, inner)
            return ring.add(self._formula(head, inner), ring.multiply(rest, BOUNDED))
        if sign < 0 or name not in ("gamma", "digamma"):
            raise Unproved
        ratios = [constants.bernoulli(2 * k) / (2 * k) for k in range(1, count + 1)]
        if name == "digamma":
            correction = ring.compose([0, *(-ratio for ratio in ratios)], inverse_square)
            return ring.add(self._formula(ln(_U) - 1 / (2 * _U), inner), correction)
        stirling = [Fraction(0), *(ratio / (2 * k + 1) for k, ratio in enumerate(ratios))]
        correction = ring.multiply(inner, ring.compose(stirling, inverse_square))
        main = self._formula((_U - HALF) * ln(_U) - _U, inner)
        return ring.scaled(ring.exp(ring.add(main, correction)), call("sqrt", 2 * PI))

    def _gamma_family(
        self, name: str, inner: ExactSeries, centre: Term, rest: ExactSeries
    ) -> ExactSeries:
        ring, pole = self.ring, whole(centre)
        if name == "zeta" and pole == 1:
            return ring.add(ring.power(rest, MINUS_ONE), ring.compose([-call("digamma", 1)], rest))
        if name != "zeta" and pole is not None and -50 < pole <= 0:
            raised = call(name, _U + 1)
            return self._formula(raised / _U if name == "gamma" else raised - 1 / _U, inner)
        ring.facts.require(*FUNCTIONS[name].domain(centre))
        if name == "zeta":
            return ring.compose([call(name, centre)], rest)
        slopes = [call("digamma", centre)]
        if isinstance(centre, Number) and centre.value.denominator <= 12:
            slopes = [constants.digamma(centre.value)]
            for k in range(2, ring.length + 2 if centre.value.denominator <= 2 else 0):
                slopes.append(multiply((-1) ** k, constants.hurwitz(k, centre.value)))
        if name == "digamma":
            return ring.compose(slopes, rest)
        logarithm = [ZERO, *(multiply(Fraction(1, k + 1), s) for k, s in enumerate(slopes))]
        return ring.scaled(ring.exp(ring.compose(logarithm, rest)), call("gamma", centre))

    def _unknown(self, term: terms.Apply) -> ExactSeries:
        """Taylor's theorem, in the one argument that moves."""
        moving = [at for at, inner in enumerate(term.arguments) if depends(inner, self.variable)]
        at = moving[0]
        large, centre, rest = self.ring.parts(self.of(term.arguments[at]))
        if large or len(moving) > 1:
            raise Unproved
        arguments = (*term.arguments[:at], centre, *term.arguments[at + 1 :])
        taylor = []
        for k in range(self.ring.length + 1):
            orders = (*term.orders[:at], term.orders[at] + k, *term.orders[at + 1 :])
            taylor.append(divide(replace(term, arguments=arguments, orders=orders), factorial(k)))
        return self.ring.compose(taylor, rest)


def _degree(scale: scales.Scale) -> int:
    """k, for the scale x^-k of an ordinary Taylor series."""
    return -(whole(scale[0][1]) or 0) if scale else 0
