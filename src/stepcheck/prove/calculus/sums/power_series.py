"""Series w(k) K(k) z^k with w rational and K the coefficients of a known function G.

A power of k in w is the operator z d/dz on G, and 1/(k + a) is the integral of t^(a-1) G(zt).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import factorial, floor

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    fold,
    ln,
    multiply,
    negate,
    power,
    put,
    sqrt,
    subtract,
    whole,
)
from stepcheck.prove.calculus.domains import defined
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.integrals.definite import integral_value
from stepcheck.prove.calculus.integrals.rational import partial_fractions
from stepcheck.prove.calculus.quotients import Quotient, exact_root
from stepcheck.prove.calculus.sums.convergence import series_converges
from stepcheck.prove.calculus.sums.rational import rational_series
from stepcheck.prove.calculus.sums.ratios import split_ratio, term_ratio
from stepcheck.prove.calculus.sums.telescoping import over_range
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Integral,
    Number,
    Sum,
    Symbol,
    Term,
    as_term,
    call,
    compare,
)

_LOGARITHMIC = "logarithmic series"
_Z = Symbol("#z")
_ROOT = Symbol("#root")


@dataclass(frozen=True)
class _Family:
    """`function` is in z. `signed` gives it instead in the root of |z|, for z >= 0 and z <= 0."""

    name: str
    coefficient: Term
    radius: Term | None
    function: Term | None = None
    signed: tuple[Term, Term] | None = None


def power_series(body: Term, argument: Term, k: Symbol, facts: KnownFacts) -> tuple[Term, str]:
    """The sum of body * argument^k over k >= 0."""
    inside = over_range(facts, k, ZERO, INFINITY)
    ratio = term_ratio(body, k, inside)
    fits = [
        (
            family,
            split_ratio(ratio / term_ratio(family.coefficient, k, inside), k, facts, poles=True),
        )
        for family in _families(ratio, k, inside)
    ]
    for family, shape in sorted(fits, key=lambda fit: (len(fit[1].poles), len(fit[1].weights))):
        if shape.above or shape.below or not isinstance(shape.scale, Number):
            continue
        weight = divide(multiply(*shape.weights), multiply(*shape.poles))
        model = multiply(weight, family.coefficient, power(shape.scale, k))
        if not defined(model, inside):
            continue
        scale, z = _scale(body, model, k, facts), facts.simplify(multiply(shape.scale, argument))
        if defined(scale, facts) and defined(z, facts) and inside.equal(body, scale * model):
            if family.coefficient == ONE and (sign := whole(z)) in (1, -1):
                return multiply(scale, rational_series(weight, sign, k, facts)), "partial fractions"
            return multiply(scale, _sum(family, weight, z, k, facts)), family.name
    raise Unproved


def _families(ratio: Term, k: Symbol, facts: KnownFacts) -> Iterator[_Family]:
    shape = split_ratio(ratio, k, facts, poles=True)
    central, odd, r = call("binomial", 2 * k, k), 2 * k + 1, _ROOT
    match len(shape.above), len(shape.below):
        case 0, 0:
            yield _Family("geometric series", ONE, ONE, 1 / (1 - _Z))
            yield _Family(_LOGARITHMIC, 1 / (k + 1), ONE, -ln(1 - _Z) / _Z)
            yield _pair(1 / odd, ONE, "atanh", "atan", lambda f, _: call(f, r) / r)
        case 0, 1:
            yield _Family("exponential series", 1 / call("factorial", k), None, exp(_Z))
            yield _pair(
                call("factorial", k) / call("factorial", odd),
                None,
                "erf",
                "erfi",
                lambda f, z: sqrt(PI) * exp(z / 4) * call(f, r / 2) / r,
            )
        case 0, 2:
            yield _pair(1 / call("factorial", 2 * k), None, "cosh", "cos", lambda f, _: call(f, r))
            yield _pair(
                1 / call("factorial", odd), None, "sinh", "sin", lambda f, _: call(f, r) / r
            )
        case 1, 1:
            quarter = divide(1, 4)
            yield _Family("binomial series", central, quarter, (1 - 4 * _Z) ** -HALF.value)
            yield _pair(
                central / odd, quarter, "asin", "asinh", lambda f, _: call(f, 2 * r) / (2 * r)
            )
            yield from _inverse_central(k)
            if len(shape.above[0]) == 2:
                a = negate(shape.above[0][0])
                yield _Family("binomial series", call("binomial", a, k), ONE, power(1 + _Z, a))


def _inverse_central(k: Symbol) -> Iterator[_Family]:
    """The series of the squared arcsine, and of its derivative."""
    r, four = _ROOT, as_term(4)
    first = 1 / ((2 * k + 1) * call("binomial", 2 * k, k))
    yield _pair(first, four, "asin", "asinh", lambda f, z: 4 * call(f, r / 2) / (r * sqrt(4 - z)))
    yield _pair(first / (k + 1), four, "asin", "asinh", lambda f, _: (2 * call(f, r / 2) / r) ** 2)


def _pair(
    coefficient: Term,
    radius: Term | None,
    above: str,
    below: str,
    formula: Callable[[str, Term], Term],
) -> _Family:
    """A family whose function has one name for z >= 0 and another for z <= 0."""
    signed = formula(above, _ROOT**2), formula(below, -(_ROOT**2))
    return _Family("Taylor series", coefficient, radius, signed=signed)


def _scale(body: Term, model: Term, k: Symbol, facts: KnownFacts) -> Term:
    """The constant factor, read off the first term that is not zero."""
    for j in map(as_term, range(4)):
        if (first := facts.simplify(put(model, {k: j}))) != ZERO:
            return facts.simplify(divide(put(body, {k: j}), first))
    raise Unproved


def _sum(family: _Family, weight: Term, z: Term, k: Symbol, facts: KnownFacts) -> Term:
    polynomial_part, terms = partial_fractions(Quotient(weight, k), facts)
    if family.radius is not None:
        _require_convergence(family, weight, z, k, facts)
    t = facts.work.fresh()
    values, function = [], _function(family, z, t, 1, facts)
    for coefficient in polynomial_part:
        values.append(multiply(coefficient, put(function, {t: ONE})))
        function = fold(t * differentiate(function, t))
    for top, row, depth in terms:
        start = facts.simplify(divide(row[0], row[-1]))
        if len(row) > 2 or not isinstance(start, Number):
            raise Unproved
        pole = _pole(family, start, depth, z, k, facts)
        values.append(multiply(divide(top[0], power(row[1], depth)), pole))
    return add(*values)


def _require_convergence(
    family: _Family, weight: Term, z: Term, k: Symbol, facts: KnownFacts
) -> None:
    """Inside the circle, or on it where every partial fraction converges, by Abel's theorem."""
    radius = family.radius or ZERO
    if facts.holds(compare(z, ">", negate(radius))) and facts.holds(compare(z, "<", radius)):
        return
    facts.require(compare(z, ">=", negate(radius)), compare(z, "<=", radius))
    quotient = Quotient(weight, k)
    degree = max(int(quotient.top.degrees()[0] - quotient.bottom.degrees()[0]), -1)
    for edge in (negate(radius), radius):
        if not facts.holds(compare(z, "!=", edge)):
            slowest = multiply(family.coefficient, power(edge, k), power(add(k, 1), degree))
            if not series_converges(Sum(slowest, k, ZERO, INFINITY), facts):
                raise Unproved


def _function(family: _Family, z: Term, t: Symbol, degree: int, facts: KnownFacts) -> Term:
    """G(z t^degree), for t > 0."""
    if family.signed is None:
        return put(family.function or ZERO, {_Z: multiply(z, power(t, degree))})
    sign = 1 if facts.nonnegative(z) else -1 if facts.nonnegative(negate(z)) else facts.sign(z)
    # The functions are even in the root, so either will do.
    root = exact_root(multiply(sign, z)) or facts.simplify(sqrt(multiply(sign, z)))
    return put(family.signed[sign < 0], {_ROOT: multiply(root, power(t, divide(degree, 2)))})


def _pole(
    family: _Family, start: Number, depth: int, z: Term, k: Symbol, facts: KnownFacts
) -> Term:
    """The sum of K(k) z^k / (k + start)^depth."""
    if family.name == _LOGARITHMIC and (start, depth, z) == (ONE, 1, HALF):  # Euler's dilogarithm
        return PI**2 / 6 - ln(2) ** 2
    t, (top, bottom) = facts.work.fresh(), start.value.as_integer_ratio()
    skipped = range(max(floor(-start.value) + 1, 0))
    head = [put(multiply(family.coefficient, power(z, k)), {k: as_term(j)}) for j in skipped]
    known = (multiply(value, power(t, bottom * j)) for j, value in enumerate(head))
    function = subtract(_function(family, z, t, bottom, facts), add(*known))
    body = multiply(power(t, top - 1), power(negate(ln(t)), depth - 1), function)
    tail = integral_value(Integral(body, t, ZERO, ONE), facts, 1)[0]
    first = (divide(value, (j + start.value) ** depth) for j, value in enumerate(head))
    return add(*first, divide(multiply(bottom**depth, tail), factorial(depth - 1)))
