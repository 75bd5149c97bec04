"""Polynomials times the exponential of a quadratic, by completing the square."""

from stepcheck.prove.calculus.arithmetic import (
    add,
    divide,
    exp,
    infinite_sign,
    multiply,
    negate,
    power,
    put,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved, depends
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.shapes import (
    PowerProduct,
    calls,
    from_coefficients,
    linear,
    polynomial,
    summands,
)
from stepcheck.terms import ONE, PI, ZERO, Apply, E, Integral, Power, Symbol, Term, call, subterms


class Bell:
    """P(x) e^Q(x), with Q = height - (x - mean)^2 / (2 variance)."""

    def __init__(self, part: PowerProduct, variable: Symbol, facts: KnownFacts) -> None:
        quadratic = polynomial(part.powers.get(E, ZERO), variable, facts)
        if quadratic is None or len(quadratic) != 3:
            raise Unproved
        weights = polynomial(part.without(E).term, variable, facts)
        if not weights or facts.sign(quadratic[2]) >= 0:
            raise Unproved
        self.variable, self.facts, self.exponent = variable, facts, part.powers[E]
        variance = facts.simplify(divide(-1, multiply(2, quadratic[2])))
        self.mean = facts.simplify(multiply(quadratic[1], variance))
        self.deviation = facts.simplify(sqrt(variance))
        height = facts.simplify(add(quadratic[0], divide(multiply(quadratic[1], self.mean), 2)))
        # (x^k e^Q)' = (k x^(k-1) - (x - mean) x^k / variance) e^Q lowers the degree by one.
        self.boundary = [ZERO] * (len(weights) - 1)
        for k in reversed(range(len(weights) - 1)):
            self.boundary[k] = negate(multiply(weights[k + 1], variance))
            weights[k] = add(weights[k], multiply(weights[k + 1], self.mean))
            if k:
                weights[k - 1] = subtract(weights[k - 1], multiply(k, self.boundary[k]))
        weight = facts.simplify(multiply(weights[0], self.deviation, sqrt(2 * PI)))
        self.mass = multiply(weight, exp(height))

    def antiderivative(self) -> Term:
        cumulative = call("normal_cdf", divide(subtract(self.variable, self.mean), self.deviation))
        edge = multiply(from_coefficients(self.boundary, self.variable), exp(self.exponent))
        return add(multiply(self.mass, cumulative), edge)

    def between(self, lower: Term, upper: Term) -> Term:
        if infinite_sign(upper) > 0 and not infinite_sign(lower):
            share = self._share(lower, -1)
        else:
            share = subtract(self._share(upper, 1), self._share(lower, 1))
        return add(multiply(self.mass, share), subtract(self._edge(upper), self._edge(lower)))

    def against_law(self, score: Term) -> Term:
        """The integral over the line times N(score), the chance that one normal exceeds another."""
        line = linear(score, self.variable, self.facts)
        if line is None or self.boundary:
            raise Unproved
        spread = sqrt(1 + (line[0] * self.deviation) ** 2)
        return multiply(
            self.mass, call("normal_cdf", put(score, {self.variable: self.mean}) / spread)
        )

    def _share(self, point: Term, side: int) -> Term:
        if infinite_sign(point):
            return add(int(infinite_sign(point) == side))
        score = multiply(side, divide(subtract(point, self.mean), self.deviation))
        return call("normal_cdf", self.facts.simplify(score))

    def _edge(self, point: Term) -> Term:
        if infinite_sign(point) or not self.boundary:
            return ZERO
        weight = self.facts.simplify(from_coefficients(self.boundary, point))
        exponent = self.facts.simplify(put(self.exponent, {self.variable: point}))
        return multiply(weight, power(E, exponent))


def gaussian_value(body: Term, interval: Interval) -> Term:
    """The integral of a smooth body whose every summand is a bell, or a bell times a normal law."""
    x, facts, values = interval.variable, interval.outer, []
    for part in summands(body, x, interval):
        laws = [law for law in calls(part.kernel, x, "normal_cdf") if part.powers.get(law) == ONE]
        bell = Bell(part.without(*laws[:1]), x, facts)
        if not laws:
            values.append(bell.between(interval.lower, interval.upper))
        elif infinite_sign(interval.lower) and infinite_sign(interval.upper):
            values.append(bell.against_law(laws[0].arguments[0]))
        else:
            raise Unproved
    return add(*values)


def looks_gaussian(integral: Integral) -> bool:
    """Whether a bell shows in the integrand, and no unknown function."""
    nodes = list(subterms(elementary(integral.body, integral.variable)))
    exponents = (node.exponent for node in nodes if isinstance(node, Power) and node.base == E)
    return not any(isinstance(node, Apply) for node in nodes) and any(
        isinstance(part, Power) and whole(part.exponent) == 2 and depends(part, integral.variable)
        for exponent in exponents
        for part in subterms(exponent)
    )
