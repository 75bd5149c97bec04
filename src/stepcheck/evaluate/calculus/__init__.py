"""The numeric value of integrals, series, products and limits."""

from flint import acb, arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.outcome import Estimate, Outcome
from stepcheck.terms import Term

__all__ = ["Estimate", "Outcome", "estimate"]


def estimate(term: Term, bits: int) -> Estimate:
    """The value of a term with no free symbols, aiming at a relative error of `2**-bits`."""
    try:
        with ctx.workprec(bits + 30):
            ball = _value(term, {}).real
    except LookupError:
        ball = arb.nan()
    if ball.is_finite():
        return Estimate(Outcome.VALUE, "ball quadrature", ball, rigorous=True)
    return Estimate(Outcome.UNKNOWN, "no method applies")


def _value(term: Term, at: dict[Term, acb]) -> acb:
    match term:
        case terms.Number(value):
            return acb(value.numerator) / value.denominator
        case terms.Symbol():
            return at[term]
        case terms.Constant("pi"):
            return acb.pi()
        case terms.Constant("e"):
            return acb(1).exp()
        case terms.Add(parts):
            return sum((_value(part, at) for part in parts), acb(0))
        case terms.Negate(operand):
            return -_value(operand, at)
        case terms.Multiply((first, *others)):
            result = _value(first, at)
            for other in others:
                result *= _value(other, at)
            return result
        case terms.Divide(top, bottom):
            return _value(top, at) / _value(bottom, at)
        case terms.Power(terms.E, exponent):
            return _value(exponent, at).exp()
        case terms.Power(base, terms.Number(value)) if value.denominator == 1:
            return _value(base, at) ** int(value)
        case terms.Call("sin" | "cos" | "exp" as name, (argument,)):
            return acb(getattr(_value(argument, at), name)())
        case terms.Integral(body, variable, Term() as lower, Term() as upper):
            ends = _value(lower, at), _value(upper, at)
            return acb.integral(lambda x, _: _value(body, {**at, variable: x}), *ends)
    raise LookupError(term)
