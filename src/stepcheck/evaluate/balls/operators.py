"""Finite sums and products, evaluation brackets, and the way out to `estimate`."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from flint import arb, fmpq

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.balls.values import (
    NoValue,
    Unbounded,
    Undefined,
    Unknown,
    Value,
    as_number,
    ball,
    sign,
)
from stepcheck.evaluate.calculus import Convergence, Estimate, estimate
from stepcheck.evaluate.ingredients import polynomial_degree
from stepcheck.functions.exact import exact_bits
from stepcheck.terms import (
    INFINITY,
    Term,
    call,
    free_symbols,
    mentions_infinity,
    substitute,
    subterms,
)

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

TOO_MANY_TERMS = "a sum or product has too many terms"
_HIGHEST_DEGREE = 200
_DIRECTIONS = {
    Convergence.POSITIVE_INFINITY: 1,
    Convergence.NEGATIVE_INFINITY: -1,
    Convergence.NO_LIMIT: 0,
}


def is_expensive(term: Term) -> bool:
    """Whether this node needs quadrature or extrapolation."""
    if isinstance(term, terms.Integral):
        return term.lower is not None
    if isinstance(term, terms.Sum | terms.Product | terms.Evaluated):
        limits = (limit for limit in (term.lower, term.upper) if limit is not None)
        return any(mentions_infinity(limit) for limit in limits)
    return isinstance(term, terms.Limit | terms.Extremum)


def indices(evaluator: Evaluator, term: terms.Sum | terms.Product) -> list[Value]:
    first, last = _ends(evaluator, term)
    evaluator.most_terms -= max(0, last - first + 1)
    if evaluator.most_terms < 0:
        raise Unknown(TOO_MANY_TERMS)
    return [fmpq(index) for index in range(first, last + 1)]


def repeated(evaluator: Evaluator, term: terms.Sum | terms.Product) -> Value:
    try:
        counted = indices(evaluator, term)
    except Unbounded:
        return estimated(evaluator, term)
    except Unknown:
        if free_symbols(term) or isinstance(term, terms.Product):
            raise
        if (degree := polynomial_degree(term.body, term.variable)) <= _HIGHEST_DEGREE:
            return _by_differences(evaluator, term, int(degree))
        return _between_tails(evaluator, term)
    adding = isinstance(term, terms.Sum)
    result: Value = fmpq(0 if adding else 1)
    part = result
    for index in counted:
        try:
            part = evaluator.value_with({term.variable.name: index}, term.body)
        except Unbounded:
            raise Unknown("a term of a finite sum or product diverges") from None
        result = result + part if adding else result * part
        if type(result) is fmpq and result.height_bits() > exact_bits():
            result = arb(result)
    if adding:
        # A sum that stops so far out in a tail cannot be told from the whole series.
        evaluator.note_lost([part], ball(result))
    return result


def evaluated(evaluator: Evaluator, term: terms.Evaluated) -> Value:
    """Where the body has no value at an end, the bracket means its limit there."""
    if any(isinstance(p, terms.Integral) and p.lower is None for p in subterms(term.body)):
        raise Unknown("an antiderivative has no one value")
    if term.lower is None:
        return _value_at(evaluator, term, term.upper)
    try:
        if not is_expensive(term):
            return _value_at(evaluator, term, term.upper) - _value_at(evaluator, term, term.lower)
    except Undefined:
        pass
    rising = evaluator.holds(terms.compare(term.lower, "<", term.upper))
    upper = terms.Limit(term.body, term.variable, term.upper, "-" if rising else "+")
    lower = terms.Limit(term.body, term.variable, term.lower, "+" if rising else "-")
    return evaluator.value(upper - lower)


def integral(evaluator: Evaluator, term: terms.Integral) -> Value:
    if term.lower is None:
        raise Unknown("an antiderivative has no one value")
    return estimated(evaluator, term)


def estimated(evaluator: Evaluator, term: Term) -> Value:
    values = {symbol: evaluator.values[symbol.name] for symbol in free_symbols(term)}
    if any(type(value) is not fmpq for value in values.values()):
        raise Unknown("an integral, series or limit is taken at an inexact point")
    concrete = evaluator.instances.put_into(term)
    known = {symbol: as_number(value) for symbol, value in values.items()}
    found = _remembered_estimate(evaluator, substitute(resolve_derivatives(concrete), known))
    if found.outcome is Convergence.UNKNOWN:
        raise Unknown(found.method)
    evaluator.estimated |= not found.rigorous
    if found.outcome is Convergence.VALUE:
        return found.ball
    # A claim about unknown functions is meant for those that make it converge.
    if found.outcome is Convergence.UNDEFINED or concrete is not term:
        raise Undefined
    raise Unbounded(_DIRECTIONS[found.outcome])


def unbounded_sum(parts: Sequence[Value | Unbounded]) -> NoValue:
    signs = [part.sign for part in parts if isinstance(part, Unbounded)]
    return Unbounded(signs[0]) if len(signs) == 1 or {*signs} in ({1}, {-1}) else Undefined()


def unbounded_product(factors: Sequence[Value | Unbounded]) -> NoValue:
    signs = [factor.sign for factor in factors if isinstance(factor, Unbounded)]
    scale = math.prod(sign(factor) for factor in factors if not isinstance(factor, Unbounded))
    if scale == 0 or (len(signs) > 1 and 0 in signs):
        return Undefined()
    return Unbounded(scale * math.prod(signs))


def _ends(evaluator: Evaluator, term: terms.Sum | terms.Product) -> tuple[int, int]:
    first = evaluator.call("ceil", [evaluator.value(term.lower)])
    return int(first.p), int(evaluator.call("floor", [evaluator.value(term.upper)]).p)


def _by_differences(evaluator: Evaluator, term: terms.Sum, degree: int) -> Value:
    """Newton's forward differences give the sum of a polynomial from its first few values."""
    first, last = _ends(evaluator, term)
    places = ({term.variable.name: fmpq(first + step)} for step in range(degree + 1))
    row, result = [evaluator.value_with(place, term.body) for place in places], fmpq(0)
    for order in range(degree + 1):
        result += row[0] * math.comb(max(0, last - first + 1), order + 1)
        row = [after - before for before, after in itertools.pairwise(row)]
    return result


def _between_tails(evaluator: Evaluator, term: terms.Sum) -> Value:
    """A sum that is too long to add up is the difference of two series, if they converge."""
    starts = call("ceil", term.lower), call("floor", term.upper) + 1
    with suppress(NoValue):
        whole, beyond = (
            estimated(evaluator, replace(term, lower=start, upper=INFINITY)) for start in starts
        )
        evaluator.blurred |= bool(abs(beyond) < whole.rad())
        return whole - beyond
    raise Unknown(TOO_MANY_TERMS)


def _remembered_estimate(evaluator: Evaluator, term: Term) -> Estimate:
    if term in evaluator.estimates:
        bits, found = evaluator.estimates[term]
        # A method that fell far short of the bits asked will do no better when asked for more.
        is_spent = not found.rigorous and 0 < found.ball.rel_accuracy_bits() < bits - 40
        is_enough = found.outcome is Convergence.VALUE and (bits > evaluator.bits or is_spent)
        if bits == evaluator.bits or is_enough:
            return found
    found = estimate(term, evaluator.bits)
    evaluator.estimates[term] = evaluator.bits, found
    return found


def _value_at(evaluator: Evaluator, term: terms.Evaluated, limit: Term) -> Value:
    if any(isinstance(part, terms.Derivative) for part in subterms(term.body)):
        return evaluator.value_with({term.variable.name: evaluator.value(limit)}, term.body)
    return evaluator.value(substitute(term.body, {term.variable: limit}))
