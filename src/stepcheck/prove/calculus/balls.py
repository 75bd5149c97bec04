"""Enclosures of a term over a range of its one variable."""

from collections.abc import Mapping
from functools import reduce
from operator import mul
from typing import Any

from flint import arb, ctx, fmpq

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.prove.calculus.arithmetic import infinite_sign, whole
from stepcheck.terms import Symbol, Term, children

_BITS = 64
_MOST_PIECES = 120
# Continuous functions whose balls are not finite unless the whole argument lies in the domain.
_SAFE = frozenset(
    ("sqrt", "exp", "ln", "sin", "cos", "tan", "atan", "asin", "acos", "abs", "erf", "normal_cdf")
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


def sign_between(term: Term, variable: Symbol, lower: Term, upper: Term) -> int | None:
    """The one sign of the term on a closed interval with constant ends, found by halving it."""
    if infinite_sign(lower) or infinite_sign(upper):
        return None
    with ctx.workprec(_BITS):
        pending, found = [(_ball(lower, {}), _ball(upper, {}))], set()
        if not all(_ball(term, {variable: end}).is_finite() for end in pending[0]):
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


def _ball(term: Term, values: Mapping[Symbol, Any]) -> Any:
    parts = (_ball(child, values) for child in children(term))
    match term:
        case terms.Number(value):
            return arb(fmpq(value.numerator, value.denominator))
        case terms.Symbol() if term in values:
            return values[term]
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
            if count is not None or base > 0:
                return base ** next(parts)
        case terms.Call(name, _) if name in _SAFE:
            return FUNCTIONS[name].ball(*parts)
    return arb("nan")
