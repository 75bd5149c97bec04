"""Sums and integrals with complex terms whose values follow from a standard theorem.

They are geometric sums, the exponential series, Gauss's and Euler's integrals, and integrals round
a circle by residues. Each condition of a theorem must be proved from the assumptions.
"""

from collections.abc import Callable, Iterator
from math import factorial
from typing import TypeAlias

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.prove.algebra import normalise
from stepcheck.sorts.complex.charts import degree, roots
from stepcheck.sorts.complex.formulas import (
    UNIT,
    exp,
    exponent_of,
    imaginary_part,
    real_part,
    whole,
)
from stepcheck.sorts.complex.parts import Splitter
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Call,
    Power,
    Symbol,
    Term,
    call,
    children,
    compare,
    free_symbols,
    product,
    substitute,
    total,
)

Factors: TypeAlias = list[tuple[Term, Term]]  # each base with its exponent

_ON_CIRCLE = Symbol("#circle")
_HIGHEST_POLE = 8


class ClosedForms:
    """`vanishes` proves a term zero. `used` names the theorems that were applied."""

    def __init__(self, splitter: Splitter, vanishes: Callable[[Term], bool]) -> None:
        self.splitter, self.holds, self.vanishes = splitter, splitter.holds, vanishes
        self.used: dict[str, None] = {}

    def of(self, term: Term) -> Term:
        if isinstance(term, terms.Cases) and self.holds(term.conditions[0]):
            return self.of(term.values[0])
        if isinstance(term, terms.Sum):
            return self._sum(term) or term
        if isinstance(term, terms.Integral):
            return self._integral(term) or term
        return term if isinstance(term, terms.Binder) else terms.map_children(term, self.of)

    def _by(self, theorem: str, value: Term) -> Term:
        self.used[theorem] = None
        return value

    def _sum(self, term: terms.Sum) -> Term | None:
        k, ratios = term.variable, []
        factors = [(b, p) for b, p in _factors(term.body) if k in free_symbols(b + p)]
        over_factorial = (call("factorial", k), -ONE) in factors
        for base, power in factors:
            if over_factorial and base == call("factorial", k) and power == -ONE:
                continue
            if k in free_symbols(base) or degree(power, k) != 1:
                return None
            step = substitute(differentiate(power, k), {k: ZERO})
            ratios.append(base if step == ONE else base**step)
        if len(factors) - len(ratios) > 1 or terms.mentions_infinity(term.lower):
            return None
        ratio, first = product(ratios), substitute(term.body, {k: term.lower})
        if over_factorial:
            if (term.lower, term.upper) != (ZERO, INFINITY):
                return None
            start = terms.rewrite(first, lambda n: ONE if n == call("factorial", 0) else n)
            return self._by("the exponential series", start * exp(ratio))
        if term.upper == INFINITY:
            converges = self.holds(compare(call("abs", ratio), "<", 1))
            return self._by("the geometric series", first / (1 - ratio)) if converges else None
        if not (self.holds(compare(term.upper + 1, ">=", term.lower)) and self._is_not_one(ratio)):
            return None
        beyond = substitute(term.body, {k: term.upper + 1})
        return self._by("the geometric sum", (beyond - first) / (ratio - 1))

    def _is_not_one(self, ratio: Term) -> bool:
        factors = list(_factors(ratio))
        if all(base == terms.E for base, _ in factors):
            angle = imaginary_part(total(power for _, power in factors))
            for turn in (angle, -angle):
                if self.holds(compare(turn, ">", 0)) and self.holds(compare(turn, "<", 2 * PI)):
                    return True
        return self.holds(compare(ratio, "!=", 1))

    def _integral(self, term: terms.Integral) -> Term | None:
        x, limits = term.variable, (term.lower, term.upper)
        if limits in ((-PI, PI), (ZERO, 2 * PI)):
            return self._residues(_replaced(term.body, exp(UNIT * x), _ON_CIRCLE), x)
        factors = list(_factors(term.body))
        constant = product(b**p for b, p in factors if x not in free_symbols(b + p))
        exponent = total(p for b, p in factors if b == terms.E and x in free_symbols(p))
        power = total(p for b, p in factors if b == x)
        others = (b for b, p in factors if b not in (x, terms.E) and x in free_symbols(b + p))
        if any(others) or x in free_symbols(power) or degree(exponent, x) not in (1, 2):
            return None
        slope = differentiate(exponent, x)
        c, b, a = (
            substitute(f, {x: ZERO}) for f in (exponent, slope, -differentiate(slope, x) / 2)
        )
        if limits == (-INFINITY, INFINITY) and power == ZERO and self._is_right(a):
            real = self.splitter.parts(a).real
            if free_symbols(real) <= free_symbols(a) and self.holds(compare(a, "=", real)):
                a = normalise(real, self.splitter.facts)  # so that its root splits into factors
            value = call("sqrt", PI) / call("sqrt", a) * exp(c + b**2 / (4 * a))
            return self._by("the Gaussian integral", constant * value)
        is_linear = limits == (ZERO, INFINITY) and degree(exponent, x) == 1
        if is_linear and self._is_right(-b) and self._is_right(power + 1):
            times = whole(power)
            euler = call("gamma", power + 1) if times is None else terms.as_term(factorial(times))
            return self._by("Euler's integral", constant * exp(c) * euler / (-b) ** (power + 1))
        return None

    def _is_right(self, term: Term) -> bool:
        return self.holds(compare(real_part(term), ">", 0))

    def _residues(self, body: Term, angle: Symbol) -> Term | None:
        """Of an entire function over polynomials of low degree, on the unit circle."""
        z, top = _ON_CIRCLE, []
        poles: dict[Term, int] = {ZERO: 1}
        for base, power in _factors(body):
            times = whole(power)
            if base == z and times == 1 and poles[ZERO] > 0:
                poles[ZERO] -= 1
            elif _is_entire(base**power, z):
                top.append(base**power)
            elif times is not None and times < 0 and (found := roots(base, z)):
                leading = differentiate(base, z)
                leading = differentiate(leading, z) / 2 if found[1:] else leading
                leading = substitute(leading, {z: ZERO})
                if not self.holds(compare(leading, "!=", 0)):
                    return None
                top.append(leading**power)
                for root in found:
                    same = next((old for old in poles if self.vanishes(old - root)), root)
                    poles[same] = poles.get(same, 0) - times
            else:
                return None
        poles = {pole: order for pole, order in poles.items() if order}
        inside = [each for each in poles if self.holds(compare(call("abs", each), "<", 1))]
        outside = [each for each in poles if self.holds(compare(call("abs", each), ">", 1))]
        apart = (
            self.holds(compare(a, "!=", b)) for at, a in enumerate(inside) for b in inside[:at]
        )
        if angle in free_symbols(body) or len(inside + outside) < len(poles) or not all(apart):
            return None
        if max(poles.values(), default=0) > _HIGHEST_POLE:
            return None
        residues = []
        for pole in inside:
            rest = product(top) / product(
                (z - p) ** order for p, order in poles.items() if p != pole
            )
            for _ in range(poles[pole] - 1):
                rest = differentiate(rest, z)
            residues.append(substitute(rest, {z: pole}) / factorial(poles[pole] - 1))
        return self._by("the residue theorem", 2 * PI * total(residues))


def _factors(term: Term, power: Term = ONE) -> Iterator[tuple[Term, Term]]:
    """Only whole powers are spread over a product, so that no branch changes."""
    if (exponent := exponent_of(term)) is not None:
        yield terms.E, product((exponent, power))
    elif isinstance(term, terms.Multiply):
        for factor in term.factors:
            yield from _factors(factor, power)
    elif isinstance(term, terms.Divide):
        yield from _factors(term.numerator, power)
        yield from _factors(term.denominator, -power)
    elif isinstance(term, terms.Negate):
        yield from ((-ONE, power), *_factors(term.operand, power))
    elif isinstance(term, Power) and whole(term.exponent) is not None:
        yield from _factors(term.base, product((term.exponent, power)))
    elif isinstance(term, Power):
        yield term.base, product((term.exponent, power))
    else:
        yield term, power


def _is_entire(term: Term, z: Symbol) -> bool:
    if z not in free_symbols(term) or term == z:
        return True
    match term:
        case Power(base, exponent):
            is_plain = base == terms.E or (whole(exponent) or 0) > 0
        case terms.Divide(_, bottom):
            is_plain = z not in free_symbols(bottom)
        case Call(name):
            is_plain = name in ("exp", "sin", "cos", "sinh", "cosh")
        case _:
            is_plain = isinstance(term, terms.Add | terms.Multiply | terms.Negate)
    return is_plain and all(_is_entire(part, z) for part in children(term))


def _replaced(term: Term, old: Term, new: Term) -> Term:
    return new if term == old else terms.map_children(term, lambda part: _replaced(part, old, new))
