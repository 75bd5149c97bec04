"""The discounted payoff, integrated against the normal density at high precision."""

from collections.abc import Sequence

from stepcheck.numerics.contract import Contract
from stepcheck.numerics.values import Values, points_of, scientific
from stepcheck.scripts.measurement import Measurement
from stepcheck.terms import INFINITY, E, Integral, Symbol, call, fresh_symbol, substitute

_GUARD_DIGITS = 5


def quadrature(
    contract: Contract, values: Values | Sequence[Values], *, digits: int = 40
) -> Measurement:
    """The closed form must match the integral to `digits` significant digits at every point."""
    volatility, expiry, terminal = contract._volatility, contract._expiry, contract._terminal
    assert isinstance(terminal, Symbol)
    z = fresh_symbol(Symbol("z"), contract._payoff, contract._formula)
    growth = (contract._drift - volatility**2 / 2) * expiry + volatility * call("sqrt", expiry) * z
    paid = substitute(contract._payoff, {terminal: contract._spot * E**growth})
    mean = Integral(paid * call("normal_pdf", z), z, -INFINITY, INFINITY)
    integral = E ** -(contract._rate * expiry) * mean

    errors = []
    points = points_of(values)
    for point in points:
        closed, integrated = (
            contract._value(term, point, digits + _GUARD_DIGITS)
            for term in (contract._formula, integral)
        )
        errors.append(abs(closed - integrated) / (max(abs(closed), abs(integrated)) or 1))
    where = f"{len(points)} points" if points[1:] else "one point"
    return Measurement(
        rf"{scientific(max(errors))} \le 10^{{-{digits}}}",
        f"Quadrature of the payoff at {where}: the largest relative error is within "
        f"{digits} digits.",
        f"quadrature to {digits} digits at {where}",
        rests_on=(contract._step.id,),
    )
