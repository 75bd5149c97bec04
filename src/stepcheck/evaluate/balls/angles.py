"""Exact values of the circular functions, for which a ball about π is too wide."""

from collections.abc import Callable

from flint import arb, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.elementary import divide
from stepcheck.evaluate.balls.values import Value
from stepcheck.terms import Term


def multiple_of_pi(term: Term, value_of: Callable[[Term], Value]) -> Value | None:
    """The rational r for which the term is rπ by its very form."""
    match term:
        case terms.Constant("pi"):
            return fmpq(1)
        case terms.Negate(operand):
            inner = multiple_of_pi(operand, value_of)
            return None if inner is None else -inner
        case terms.Add(parts):
            multiples: list[Value] = [multiple_of_pi(part, value_of) for part in parts]
            return None if any(m is None for m in multiples) else sum(multiples, fmpq(0))
        case terms.Divide(top, bottom) if type(divisor := value_of(bottom)) is fmpq:
            inner = multiple_of_pi(top, value_of)
            return None if inner is None else inner / divisor
        case terms.Multiply(factors):
            scale, others = fmpq(1), []
            for factor in factors:
                if type(value := value_of(factor)) is fmpq:
                    scale *= value
                else:
                    others.append(factor)
            if len(others) == 1 and (inner := multiple_of_pi(others[0], value_of)) is not None:
                return inner * scale
    return fmpq(0) if value_of(term) == 0 else None


def circular_at(name: str, turns: Value) -> Value:
    """At these angles a value is a pole, a multiple of 1/2, or far from either."""
    sine, cosine = arb.sin_cos_pi_fmpq(turns)
    top = {"sin": sine, "tan": sine, "cos": cosine, "cot": cosine}.get(name, fmpq(1))
    bottom = {"tan": cosine, "sec": cosine, "cot": sine, "csc": sine}.get(name, fmpq(1))
    result = divide(top, bottom)
    halves = (2 * result).unique_fmpz()
    return result if halves is None else fmpq(halves, 2)
