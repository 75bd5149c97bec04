"""Finite differences and the trinomial tree, each judged by its order of convergence.

A wrong closed form leaves an error that does not shrink with the grid, so the order falls to 0.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from stepcheck.meaning.atoms import applications, linear_in, settle, write_out
from stepcheck.numerics.contract import Array, Contract, Market, vectorised
from stepcheck.numerics.values import Point, Values, point_of, scientific
from stepcheck.records import Curve
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.measurement import Measurement
from stepcheck.scripts.step import Step
from stepcheck.terms import ZERO, Symbol, Term, is_equation

_REACH = 7  # standard deviations from the spot to each edge, whose effect is then below 1e-10
_SAMPLES_IN_A_CELL = 1024
_ORDER_SLACK = 0.3
_LARGEST_ERROR = 1e-2

Coefficients = Callable[[Array, float], list[Array]]


def finite_differences(
    contract: Contract, equation: Step, values: Values, *, sizes: Sequence[int] = (50, 100, 200)
) -> Measurement:
    """Solve the step's own PDE by Crank-Nicolson, on grids of `sizes` steps in time."""
    point = point_of(values)
    (market,) = contract._markets([point])
    coefficients = _coefficients(contract, equation, point)
    prices = [_crank_nicolson(market, coefficients, size) for size in sizes]
    measured = _convergence("finite differences", market, sizes, prices, order=2)
    return replace(measured, rests_on=(contract._step.id, equation.id))


def trinomial_tree(
    contract: Contract, values: Values, *, sizes: Sequence[int] = (100, 200, 400)
) -> Measurement:
    """Roll the payoff back through trees of `sizes` periods."""
    (market,) = contract._markets([point_of(values)])
    prices = [_tree(market, size) for size in sizes]
    measured = _convergence("trinomial tree", market, sizes, prices, order=1)
    return replace(measured, rests_on=(contract._step.id,))


def _convergence(
    name: str, market: Market, sizes: Sequence[int], prices: list[float], order: int
) -> Measurement:
    if len(sizes) < 2 or sorted({*sizes}) != list(sizes):
        raise ScriptError("an order of convergence needs two or more rising sizes")
    errors = [abs(price - market.price) / (abs(market.price) or 1) + 1e-16 for price in prices]
    seen = math.log(errors[-2] / errors[-1]) / math.log(sizes[-1] / sizes[-2])
    least = f"{order - _ORDER_SLACK:g}"
    return Measurement(
        rf"{scientific(errors[-1])} \le {_LARGEST_ERROR}, \quad {seen:.2f} \ge {least}",
        f"{name.capitalize()}: the relative error at {sizes[-1]} steps, and the order of "
        f"convergence, which should be {order}.",
        f"{name}, converging with order {seen:.2f}",
        (Curve(name, tuple(map(float, sizes)), tuple(errors)),),
    )


def _averaged_payoff(market: Market, logs: Array, width: float) -> Array:
    """The mean over each cell, so that a kink between two nodes does not spoil the order."""
    offsets = ((np.arange(_SAMPLES_IN_A_CELL) + 0.5) / _SAMPLES_IN_A_CELL - 0.5) * width
    means: Array = market.payoff(market.spot * np.exp(logs[:, None] + offsets)).mean(axis=1)
    return means


def _tree(market: Market, periods: int) -> float:
    step = market.expiry / periods
    width = market.volatility * math.sqrt(3 * step)
    mean = (market.drift - market.volatility**2 / 2) * step
    moving, tilt = (market.volatility**2 * step + mean**2) / width**2, mean / width
    up, down = (moving + tilt) / 2, (moving - tilt) / 2
    values = _averaged_payoff(market, width * np.arange(-periods, periods + 1.0), width)
    for _ in range(periods):
        values = up * values[2:] + (1 - moving) * values[1:-1] + down * values[:-2]
    return float(values[0]) * math.exp(-market.rate * market.expiry)


def _coefficients(contract: Contract, step: Step, point: Point) -> Coefficients:
    """`a, b, c, f` of `V_t + a V_SS + b V_S + c V + f = 0`, given prices and the time elapsed."""
    equation = step._premise().statement
    zero = settle(equation.left - equation.right) if is_equation(equation) else ZERO
    jets = applications(zero)
    arguments = jets[0].arguments if jets else ()
    spot, time = contract._spot, next((a for a in arguments if a != contract._spot), None)
    if (
        len(arguments) != 2
        or spot not in arguments
        or not isinstance(time, Symbol)
        or time not in point
    ):
        raise ScriptError(f"{step.id} is not an equation in the spot and a time that has a value")
    assert isinstance(spot, Symbol)
    wanted = [
        replace(jets[0], orders=orders if arguments[0] == spot else orders[::-1])
        for orders in ((0, 1), (2, 0), (1, 0), (0, 0))
    ]
    slopes = [pair[0] for jet in wanted if (pair := linear_in(zero, jet))]
    if (
        len(slopes) < 4
        or {*jets} - {*wanted}
        or any(map(applications, slopes))
        or slopes[0] == ZERO
    ):
        raise ScriptError(f"{step.id} is not a linear parabolic equation")
    zeros: dict[Term, Term] = dict.fromkeys(jets, ZERO)
    parts = [*slopes[1:], write_out(zero, zeros)]
    functions = [vectorised(part / slopes[0], [spot, time], point) for part in parts]
    start = float(point[time])
    return lambda prices, elapsed: [function(prices, start + elapsed) for function in functions]


def _crank_nicolson(market: Market, coefficients: Coefficients, steps: int) -> float:
    from scipy.linalg import solve_banded

    spread = market.volatility * math.sqrt(market.expiry)
    reach = _REACH * spread + abs(market.drift) * market.expiry + spread**2
    logs, width = np.linspace(-reach, reach, 2 * steps + 1), reach / steps
    prices, values = market.spot * np.exp(logs), _averaged_payoff(market, logs, width)
    left = market.expiry
    # Four implicit half steps come first, to damp the ringing that a kink sets off.
    for share, implicit in [(0.5, 1.0)] * 4 + [(1.0, 0.5)] * (steps - 2):
        length = share * market.expiry / steps
        a, b, c, source = coefficients(prices, left - length / 2)
        diffusion, transport = a / prices**2 / width**2, (b / prices - a / prices**2) / (2 * width)
        diffusion[[0, -1]] = transport[[0, -1]] = 0
        below, centre, above = diffusion - transport, c - 2 * diffusion, diffusion + transport
        change = below * np.roll(values, 1) + centre * values + above * np.roll(values, -1)
        bands = -implicit * length * np.array([np.roll(above, 1), centre, np.roll(below, -1)])
        bands[1] += 1
        values = solve_banded((1, 1), bands, values + length * ((1 - implicit) * change + source))
        left -= length
    return float(values[steps])
