"""Guesses at where a term vanishes. They only say where to cut an interval, so need no proof."""

from math import ceil, floor, pi

from stepcheck.prove.calculus.arithmetic import (
    HALF,
    add,
    divide,
    exp,
    ln,
    multiply,
    negate,
    power,
    sqrt,
    subtract,
)
from stepcheck.prove.calculus.facts import Unproved, depends
from stepcheck.prove.calculus.open_intervals import Interval, logarithmic_gap
from stepcheck.prove.calculus.quotients import Quotient
from stepcheck.prove.calculus.shapes import PowerProduct, factorise, summands
from stepcheck.prove.enclosures import rough_value
from stepcheck.terms import ONE, PI, ZERO, Call, E, Number, Term, call

_MOST_PERIODS = 24


def roots(term: Term, interval: Interval) -> list[Term]:
    """Some of them may lie outside the interval, or be undefined."""
    variable = interval.variable
    if not depends(term, variable):
        return []
    quotient = Quotient(term, variable)
    if quotient.rational_in(variable):
        rows = (row for row, _ in quotient.factors(quotient.top))
        return [root for row in rows for root in _polynomial_roots(row)]
    factors = factorise(quotient.factored, variable, interval).powers
    zeros = [b for b, p in factors.items() if not isinstance(p, Number) or p.value > 0]
    return [root for base in zeros if base != E for root in _factor_roots(base, interval)]


def whole_crossings(term: Term, interval: Interval) -> list[Term]:
    """Where the term passes an integer."""
    return [root for k in _span(term, interval, 1) for root in roots(subtract(term, k), interval)]


def _polynomial_roots(row: list[Term]) -> list[Term]:
    if len(row) == 2:
        return [negate(divide(*row))]
    if len(row) == 3:
        c, b, a = row
        root = sqrt(subtract(power(b, 2), multiply(4, a, c)))
        return [divide(add(negate(b), multiply(sign, root)), multiply(2, a)) for sign in (-1, 1)]
    if all(part == ZERO for part in row[1:-1]):
        root = call("root", negate(divide(row[0], row[-1])), len(row) - 1)
        return [root] if len(row) % 2 == 0 else [negate(root), root]
    return []


def _factor_roots(term: Term, interval: Interval) -> list[Term]:
    variable = interval.variable
    if Quotient(term, variable).rational_in(variable):
        return roots(term, interval)
    if (gap := logarithmic_gap(term, variable, interval)) is not None:
        return roots(gap, interval)
    parts = summands(term, variable, interval)
    moving = [part for part in parts if part.powers]
    constant = add(*(part.constant for part in parts if not part.powers))
    if len(moving) == 1 and len(moving[0].powers) == 1:
        ((base, exponent),) = moving[0].powers.items()
        return _where(base, exponent, negate(divide(constant, moving[0].constant)), interval)
    if len(moving) == 2 and constant == ZERO:
        return _balance(moving, interval)
    return []


def _balance(parts: list[PowerProduct], interval: Interval) -> list[Term]:
    """Where a sin u + b cos u vanishes."""
    waves = {p.kernel.name: p for p in parts if isinstance(p.kernel, Call)}
    if {*waves} != {"sin", "cos"} or not isinstance(sine := waves["sin"].kernel, Call):
        return []
    start = negate(call("atan", divide(waves["cos"].constant, waves["sin"].constant)))
    return _periodic(sine.arguments[0], [start], 1, interval)


def _where(base: Term, exponent: Term, value: Term, interval: Interval) -> list[Term]:
    """Where base^exponent takes the value."""
    if depends(exponent, interval.variable):
        if depends(base, interval.variable):
            return []
        return roots(subtract(exponent, divide(ln(value), ln(base))), interval)
    if exponent != ONE:
        root = power(value, divide(1, exponent))
        signs = (1, -1) if interval.integer(multiply(HALF, exponent)) else (1,)
        return [x for sign in signs for x in roots(subtract(base, multiply(sign, root)), interval)]
    if not isinstance(base, Call):
        return []
    inner = base.arguments[0]
    match base.name:
        case "ln":
            return roots(subtract(inner, exp(value)), interval)
        case "abs":
            return roots(multiply(subtract(inner, value), add(inner, value)), interval)
        case "atan" | "asin" | "acos":
            return roots(subtract(inner, call(base.name[1:], value)), interval)
        case "sin" | "cos" if abs(rough_value(value) or 0) <= 1:
            first = call("a" + base.name, value)
            second = subtract(PI, first) if base.name == "sin" else negate(first)
            return _periodic(inner, [first, second], 2, interval)
    return []


def _periodic(angle: Term, starts: list[Term], period: int, interval: Interval) -> list[Term]:
    values = [
        add(start, multiply(period * k, PI))
        for k in _span(angle, interval, period * pi)
        for start in starts
    ]
    return [root for value in values for root in roots(subtract(angle, value), interval)]


def _span(term: Term, interval: Interval, period: float) -> range:
    """The periods that the term passes through between the ends."""
    ends = [value for value in map(rough_value, interval.end_values(term)) if value is not None]
    if len(ends) < 2 or max(ends) - min(ends) > _MOST_PERIODS * period:
        raise Unproved
    return range(floor(min(ends) / period) - 1, ceil(max(ends) / period) + 1)
