"""The value of a series or of an infinite product."""

from contextlib import suppress

from stepcheck.prove.calculus.arithmetic import add, infinite_sign, put, subtract
from stepcheck.prove.calculus.facts import Facts, Unproved
from stepcheck.prove.calculus.limits import finite_limit
from stepcheck.prove.calculus.shapes import summands
from stepcheck.prove.calculus.sums.convergence import without_alternation
from stepcheck.prove.calculus.sums.finite import finite_product
from stepcheck.prove.calculus.sums.power_series import power_series
from stepcheck.prove.calculus.sums.rational import rational_series
from stepcheck.prove.calculus.sums.telescoping import over_range, partial_sum
from stepcheck.terms import INFINITY, ZERO, Member, Product, Sum, Symbol, Term


def series_value(series: Sum, facts: Facts) -> tuple[Term, str]:
    """The value, which shows that the series converges, and the name of the argument."""
    k, lower, upper = series.variable, series.lower, series.upper
    if infinite_sign(lower) > 0 or infinite_sign(upper) < 0:
        raise Unproved
    if not infinite_sign(lower):
        return _from_zero(put(series.body, {k: add(k, lower)}), k, facts)
    middle = ZERO if infinite_sign(upper) else upper
    value, method = _from_zero(put(series.body, {k: subtract(middle, k)}), k, facts)
    if infinite_sign(upper):
        value = add(value, _from_zero(put(series.body, {k: add(k, 1)}), k, facts)[0])
    return value, method


def infinite_product(node: Product, facts: Facts) -> Term:
    if infinite_sign(node.lower) or node.upper != INFINITY:
        raise Unproved
    n = facts.work.fresh()
    inside = over_range(facts, n, node.lower, INFINITY)
    partial = finite_product(Product(node.body, node.variable, node.lower, n), inside)
    return finite_limit(partial, n, INFINITY, 0, facts.assuming(Member(n, "integers")))


def _from_zero(body: Term, k: Symbol, facts: Facts) -> tuple[Term, str]:
    inside = over_range(facts, k, ZERO, INFINITY)
    with suppress(Unproved):
        size, sign = without_alternation(body, k, inside)
        return rational_series(size, sign, k, facts), "partial fractions and zeta values"
    with suppress(Unproved):
        return power_series(body, k, facts)
    with suppress(Unproved):
        partial = partial_sum(Sum(body, k, ZERO, INFINITY), facts)
        return finite_limit(partial, k, INFINITY, 0, inside), "telescoping"
    parts = summands(body, k, inside)
    if len(parts) < 2:
        raise Unproved
    values = [_from_zero(part.term, k, facts) for part in parts]
    return add(*(value for value, _ in values)), values[0][1]
