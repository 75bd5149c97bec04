"""Long products of sin(ax)/x, whose 2^n waves are too many to expand.

With S a sum of independent variables, uniform on [-a, a] for every frequency a but the largest
one A, the integral over x > 0 of cos(bx) times the product of all sin(ax)/(ax) is
pi P(|b + S| < A) / 2A. A far tail of S takes only a few terms of inclusion and exclusion.
"""

import math

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.factors import factors_of, power_of
from stepcheck.evaluate.calculus.outcome import UnknownError, error_ball
from stepcheck.terms import free_symbols

FOURIER = "the Fourier transform of a product"
_FEWEST_FACTORS = 7
_MOST_TERMS = 5000


def sinc_product_integral(curve: Univariate) -> arb | None:
    """Over x > 0, or None if the curve is no such product."""
    scale, degree = arb(1), 0
    waves: dict[str, list[arb]] = {"sin": [], "cos": []}
    with ctx.workprec(2 * FINE_BITS):
        for factor, power in factors_of(curve.term):
            name = factor.name if isinstance(factor, terms.Call) and free_symbols(factor) else ""
            inner = terms.children(factor)[0] if name in waves else factor
            exponent, rest = power_of(inner, curve.variable)
            is_wave = name in waves and exponent == 1 and power == 1
            if free_symbols(rest) or exponent.denominator != 1 or (name and not is_wave):
                return None
            if is_wave:
                waves[name].append(constant(rest, curve.work))
            else:
                scale *= constant(rest, curve.work) ** power
                degree += int(exponent) * power
        sines, cosines = waves["sin"], waves["cos"] or [arb(0)]
        if len(sines) < _FEWEST_FACTORS or len(sines) != -degree or len(cosines) > 1:
            return None
        *widths, largest = sorted(map(abs, sines), key=arb.mid)
        try:
            inside = _above(widths, -largest - cosines[0]) - _above(widths, largest - cosines[0])
        except UnknownError:
            return None
        return math.prod(sines, start=scale) * arb.pi() * inside / (2 * largest)


def _above(widths: list[arb], level: arb) -> arb:
    """P(S > level), for widths in rising order."""
    if level.contains(0):
        return 0.5 + error_ball(level / widths[-1])
    if level < 0:
        return 1 - _above(widths, -level)
    total, pending = arb(0), [(sum(widths, -level), 0, 1)]
    for _ in range(_MOST_TERMS):
        if not pending:
            return total / math.prod((2 * w for w in widths), start=arb.fac_ui(len(widths)))
        room, first, sign = pending.pop()
        total += (
            sign * room ** len(widths)
            if room > 0
            else error_ball(room.max(0).abs_upper() ** len(widths))
        )
        for at in range(first, len(widths)):
            if not (left := room - 2 * widths[at]) <= 0:
                pending.append((left, at + 1, -sign))
    raise UnknownError("too many of its waves matter")
