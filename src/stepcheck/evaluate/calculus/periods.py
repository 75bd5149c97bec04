"""Integrands with thousands of waves: one period may stand for all, or the scale may change."""

import math
from fractions import Fraction

from flint import arb, ctx

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.factors import power_of
from stepcheck.evaluate.calculus.prepare import prepared
from stepcheck.functions import named
from stepcheck.terms import (
    ONE,
    PI,
    Symbol,
    Term,
    children,
    free_symbols,
    rewrite,
    substitute,
    subterms,
)

_WAVES = named(lambda row: row.period in (PI, 2 * PI))
_FAST = 2048


def period_of(curve: Univariate) -> arb | None:
    """For waves whose frequencies are all rational, or all rational multiples of pi."""
    angles = _angles(curve.term, curve.variable)
    slopes = [prepared(differentiate(angle, curve.variable)) for angle in angles or ()]
    if not slopes or any(map(free_symbols, slopes)) or not all(map(_is_monomial, slopes)):
        return None
    turns = {sum(node == PI for node in subterms(slope)) for slope in slopes}
    rates = [terms.rational_value(rewrite(s, lambda n: ONE if n == PI else n)) for s in slopes]
    known = [rate for rate in rates if rate]
    if turns not in ({0}, {1}) or len(known) < len(rates):
        return None
    common = Fraction(
        math.gcd(*(rate.numerator for rate in known)),
        math.lcm(*(rate.denominator for rate in known)),
    )
    with ctx.workprec(FINE_BITS):
        return constant((terms.as_term(2) if turns == {1} else 2 * PI) / common, curve.work)


def slowed(curve: Univariate) -> Univariate:
    """Over a half or whole line, the same integral with its fastest plain wave at unit speed."""
    x = curve.variable
    waves = (n for n in subterms(curve.term) if isinstance(n, terms.Call) and n.name in _WAVES)
    slopes = (power_of(wave.arguments[0], x) for wave in waves)
    rates = (terms.rational_value(prepared(rest)) for degree, rest in slopes if degree == 1)
    fastest = max((abs(rate) for rate in rates if rate), default=0)
    if fastest < _FAST:
        return curve
    return curve.like(prepared(substitute(curve.term, {x: x / fastest}) / fastest))


def _angles(term: Term, variable: Symbol) -> list[Term] | None:
    """The arguments of the waves, or None if the variable also stands outside them."""
    if variable not in free_symbols(term):
        return []
    if isinstance(term, terms.Call) and term.name in _WAVES:
        is_smooth = not any(
            isinstance(p, terms.Call | terms.Cases) for p in subterms(term.arguments[0])
        )
        return list(term.arguments) if is_smooth else None
    found = [_angles(child, variable) for child in children(term)]
    if term == variable or None in found:
        return None
    return [angle for each in found for angle in each or ()]


def _is_monomial(term: Term) -> bool:
    if isinstance(term, terms.Divide):
        return isinstance(term.denominator, terms.Number) and _is_monomial(term.numerator)
    if isinstance(term, terms.Multiply | terms.Negate):
        return all(map(_is_monomial, children(term)))
    return term == PI or isinstance(term, terms.Number)
