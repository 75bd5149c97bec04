"""Enclosures of a term over a range of its one variable."""

from collections.abc import Mapping
from fractions import Fraction
from functools import reduce
from operator import mul
from typing import Any, TypeAlias
from zlib import crc32

from flint import arb, ctx

from stepcheck import terms
from stepcheck.functions import FUNCTIONS, named
from stepcheck.prove.algebra.polynomials import exact
from stepcheck.prove.calculus.arithmetic import infinite_sign, whole
from stepcheck.terms import Symbol, Term, children

Point: TypeAlias = Mapping[Symbol, Fraction]

_BITS = 64
_LARGEST = 10**6
_MOST_PIECES = 120
# Continuous functions whose balls are not finite unless the whole argument lies in the domain.
_SAFE = named(
    lambda row: not row.may_jump and (row.readings.checks_domain or not row.domain(*row.slots))
)


def rough_value(term: Term) -> float | None:
    """For guesses that are then checked exactly."""
    with ctx.workprec(_BITS):
        ball = _ball(term, {})
    return float(ball.mid()) if ball.is_finite() and abs(ball) < 1e300 else None


def constant_sign(term: Term) -> int | None:
    """The sign of a constant that is clear of zero."""
    with ctx.workprec(_BITS):
        ball = _ball(term, {})
    return 1 if ball > 0 else -1 if ball < 0 else None


def sign_at(term: Term, point: Point) -> int | None:
    """A guess: it takes every function at its word, and makes one up for each unknown function."""
    with ctx.workprec(_BITS):
        ball = _ball(
            term, {symbol: arb(exact(value)) for symbol, value in point.items()}, rash=True
        )
    return 1 if ball > 0 else -1 if ball < 0 else 0 if ball.is_zero() else None


def sign_between(term: Term, variable: Symbol, lower: Term, upper: Term) -> int | None:
    """The one sign of the term on a closed interval with constant ends, found by halving it."""
    if infinite_sign(lower) or infinite_sign(upper):
        return None
    with ctx.workprec(_BITS):
        pending, found = [(_ball(lower, {}), _ball(upper, {}))], set()
        if not all(abs(_ball(term, {variable: end})) > 0 for end in pending[0]):
            return None
        for _ in range(_MOST_PIECES):
            start, end = pending.pop()
            value = _ball(term, {variable: start.union(end)})
            if value > 0 or value < 0:
                found.add(1 if value > 0 else -1)
            else:
                middle = (start + end) / 2
                pending += [(start, middle), (middle, end)]
            if len(found) > 1:
                return None
            if not pending:
                return found.pop()
    return None


def _ball(term: Term, values: Mapping[Symbol, Any], *, rash: bool = False) -> Any:
    if isinstance(term, terms.Number):
        return arb(exact(term.value))
    if isinstance(term, Symbol):
        return values[term] if term in values else arb("nan")
    parts = (_ball(child, values, rash=rash) for child in children(term))
    match term:
        case terms.Constant("pi" | "e" as name):
            return arb.pi() if name == "pi" else arb(1).exp()
        case terms.Add():
            return sum(parts, arb(0))
        case terms.Negate():
            return -next(parts)
        case terms.Multiply():
            return reduce(mul, parts)
        case terms.Divide():
            return next(parts) / next(parts)
        case terms.Power(_, exponent):
            base, count = next(parts), whole(exponent)
            if count is not None and 0 < count <= 16:
                return reduce(mul, [base] * count)
            if count is not None or base > 0 or rash:
                return base ** next(parts)
        case terms.Call(name, _) if name in _SAFE or rash:
            arguments = list(parts)
            if all(part.is_finite() and abs(part) < _LARGEST for part in arguments):
                return FUNCTIONS[name].ball(*arguments)
        case terms.Apply(name, _, orders) if rash:
            rates = [arb(crc32(name.encode()) % 29 + 7 * at + 5) / 37 for at in range(len(orders))]
            slopes = (rate**order for rate, order in zip(rates, orders, strict=True))
            return reduce(mul, slopes) * sum(map(mul, rates, parts), arb(0)).exp()
    return arb("nan")
