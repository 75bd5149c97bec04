"""Integrals, sums, products, limits and derivatives at low precision, for the floats."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from stepcheck import terms
from stepcheck.repairs import schemes
from stepcheck.repairs.schemes import NAN, Values
from stepcheck.terms import Term, subterms

if TYPE_CHECKING:
    from stepcheck.repairs.floats import Scope

_LONGEST_SUM = 2100


def integral(scope: Scope, term: terms.Integral) -> Values:
    if term.lower is None or term.upper is None:
        # Any antiderivative will do, since the judge compares slopes.
        lower, upper = scope.floats.column(term.variable.name), scope.symbol(term.variable)
        ends: tuple[Term, ...] = ()
    else:
        lower, upper = scope.value(term.lower), scope.value(term.upper)
        ends = term.lower, term.upper
    nested = scope.size > 20 or term.variable in scope.floats.outer_variables
    rule = schemes.quadrature(lower, upper, scope.dimensions, 8 if nested or not ends else 32)
    result = schemes.integrate(rule, scope.under(term, rule.abscissae, *ends))
    if nested or not np.isposinf(upper).all() or not _oscillates(term):
        return result
    if (abs(np.diff(result)) < 1e-6 * abs(result[..., :1])).all():
        return result
    return _oscillating(scope, term, lower)


def _oscillating(scope: Scope, term: terms.Integral, lower: Values) -> Values:
    assert term.lower is not None
    if np.isinf(lower).all():
        mirrored = terms.substitute(term.body, {term.variable: -term.variable})
        whole = terms.Integral(term.body + mirrored, term.variable, terms.ZERO, terms.INFINITY)
        return integral(scope, whole)
    head = integral(scope, terms.Integral(term.body, term.variable, term.lower, term.lower + 1))
    abscissae, weights = schemes.windows()
    at = lower + schemes.along_new_axis(abscissae, scope.dimensions)
    scope.floats.work += 100
    tails = np.einsum("ij,j...->i...", weights, scope.under(term, at, term.lower))
    return head + schemes.extrapolate(tails)


def sum_or_product(scope: Scope, term: terms.Sum | terms.Product) -> Values:
    lower, upper = scope.value(term.lower), scope.value(term.upper)
    operation, neutral = (np.add, 0.0) if isinstance(term, terms.Sum) else (np.multiply, 1.0)
    if np.isinf(lower).all():
        return _from_minus_infinity(scope, term)
    lower = np.where(lower == np.rint(lower), lower, np.nan)
    if np.isposinf(upper).all():
        ladder = schemes.LADDER[: -4 if scope.size > 20 else None]
        at = lower + schemes.along_new_axis(np.arange(float(ladder[-1])), scope.dimensions)
        values = schemes.without_dropouts(scope.under(term, at, term.lower, term.upper), 40)
        running = operation.accumulate(values, axis=0)
        scope.floats.work += 60
        return schemes.extrapolate(running[ladder - 1])
    length = np.where((upper == np.rint(upper)) & (upper - lower < _LONGEST_SUM), upper, np.nan)
    length = length - lower + 1
    longest = np.max(length, where=length > 0, initial=1.0)
    steps = schemes.along_new_axis(np.arange(longest), scope.dimensions)
    values = scope.under(term, lower + steps, term.lower, term.upper)
    return operation.reduce(np.where(steps < length, values, neutral), axis=0) + 0 * length


def _from_minus_infinity(scope: Scope, term: terms.Sum | terms.Product) -> Values:
    if np.isposinf(scope.value(term.lower)).any():
        return NAN
    mirrored = terms.substitute(term.body, {term.variable: -term.variable})
    if not np.isposinf(scope.value(term.upper)).all():
        return scope.value(type(term)(mirrored, term.variable, -term.upper, terms.INFINITY))
    below = type(term)(mirrored, term.variable, terms.ONE, terms.INFINITY)
    above = type(term)(term.body, term.variable, terms.ZERO, terms.INFINITY)
    return scope.value(below + above if isinstance(term, terms.Sum) else below * above)


def limit(scope: Scope, term: terms.Limit) -> Values:
    if term.side == "both" and not np.isinf(scope.value(term.target)).all():
        above, below = (
            limit(scope, terms.Limit(term.body, term.variable, term.target, side))
            for side in ("+", "-")
        )
        above, below = (np.where(np.isnan(a), b, a) for a, b in ((above, below), (below, above)))
        spread = abs(np.diff(above)) + abs(np.diff(below))
        apart = abs(above - below)[..., :1] > 1e-6 + 10 * spread
        return np.where(apart, np.nan, above)
    target = scope.value(term.target)
    ladder = schemes.along_new_axis(2.0 ** np.arange(2, 16), scope.dimensions)
    near = target + (1 if term.side == "+" else -1) / ladder
    at = np.where(np.isinf(target), np.sign(target) * ladder, near)
    scope.floats.work += 60
    values = scope.under(term, at, term.target, variant=term.side)
    return schemes.extrapolate(schemes.without_dropouts(values, 5))


def evaluated(scope: Scope, term: terms.Evaluated) -> Values:
    upper = _at_end(scope, term, term.upper)
    return upper if term.lower is None else upper - _at_end(scope, term, term.lower)


def _at_end(scope: Scope, term: terms.Evaluated, end: Term) -> Values:
    at = scope.value(end) + np.zeros((1,) * (scope.dimensions + 1))
    if np.isfinite(value := scope.under(term, at, end)[0]).any() and np.isfinite(at).all():
        return value
    return limit(scope, terms.Limit(term.body, term.variable, end))


def derivative(scope: Scope, term: terms.Derivative) -> Values:
    if isinstance(term.order, terms.Number):
        return _derivative(scope, term, int(term.order.value))
    orders = scope.value(term.order)
    result: Values = NAN
    for order in range(schemes.HIGHEST_ORDER + 1):
        if (orders == order).any():
            result = np.where(orders == order, _derivative(scope, term, order), result)
    return result


def _derivative(scope: Scope, term: terms.Derivative, order: int) -> Values:
    if not 0 < order <= schemes.HIGHEST_ORDER:
        return NAN if order else scope.value(term.body)
    at, spacing = schemes.stencil(scope.symbol(term.variable), order, scope.dimensions)
    return schemes.derivative(scope.under(term, at, variant=order), order, spacing)


def _oscillates(term: terms.Integral) -> bool:
    waves = (
        p for p in subterms(term.body) if isinstance(p, terms.Call) and p.name in ("sin", "cos")
    )
    return any(term.variable in terms.free_symbols(wave) for wave in waves)
