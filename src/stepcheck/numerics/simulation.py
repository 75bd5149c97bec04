"""Seeded Monte Carlo, judged by its standard error."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from stepcheck.numerics.contract import Array, Contract, Market
from stepcheck.numerics.values import Values, point_of, points_of, scientific
from stepcheck.records import Curve
from stepcheck.scripts.declarations import canonical
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.measurement import Measurement
from stepcheck.terms import Symbol

Scheme = Literal["exact", "euler"]
_STANDARD_ERRORS = 4  # a right price fails this at one point in 16,000
_SLOPE_SLACK = 0.15
_BLOCK = 10_000  # paths drawn at a time, to keep memory small


def monte_carlo(
    contract: Contract,
    values: Values | Sequence[Values],
    *,
    paths: int = 100_000,
    scheme: Scheme = "exact",
    steps: int = 1,
    along: str | None = None,
    seed: int = 0,
) -> Measurement:
    """The closed form must lie within four standard errors at every point.

    The points share their random numbers. The curves show both prices `along` a symbol or,
    without one, how often each size of error came up.
    """
    points = points_of(values)
    markets = contract._markets(points)
    paid = _discounted_payoffs(markets, paths, scheme, steps, seed)
    means, errors = paid.mean(axis=1), paid.std(axis=1, ddof=1) / math.sqrt(paths)
    if not errors.all():
        raise ScriptError("every path pays the same at one point, so there is no standard error")
    prices = np.array([market.price for market in markets])
    gaps = abs(means - prices)
    if along is None:
        counts, edges = np.histogram(gaps, bins=12)
        curves = [Curve("errors", _floats((edges[1:] + edges[:-1]) / 2), _floats(counts), "bars")]
    else:
        x = tuple(float(contract._value(Symbol(canonical(along)), point)) for point in points)
        simulated = Curve(f"{scheme} scheme", x, _floats(means), "points", _floats(errors))
        curves = [Curve("closed form", x, _floats(prices)), simulated]
    where = f"{len(points)} points" if points[1:] else "one point"
    return Measurement(
        rf"{max(gaps / errors):.2f} \le {_STANDARD_ERRORS}",
        f"Monte Carlo, {scheme} scheme, {paths:,} paths at {where}: the largest gap, in standard "
        f"errors. In price it is ${scientific(max(gaps))}$.",
        f"Monte Carlo within {_STANDARD_ERRORS} standard errors at {where}",
        tuple(curves),
        (contract._step.id,),
    )


def monte_carlo_convergence(
    contract: Contract,
    values: Values,
    *,
    paths: Sequence[int] = (100, 400, 1600, 6400, 25_600),
    runs: int = 30,
    scheme: Scheme = "exact",
    steps: int = 1,
    seed: int = 0,
) -> Measurement:
    """The root-mean-square error over `runs` must fall as one over the root of the paths."""
    if len({*paths}) < 2 or min(paths) < 1:
        raise ScriptError("convergence needs two or more numbers of paths")
    markets = contract._markets([point_of(values)])
    paid = _discounted_payoffs(markets, runs * max(paths), scheme, steps, seed).reshape(runs, -1)
    gaps = [paid[:, :count].mean(axis=1) - markets[0].price for count in paths]
    errors = np.sqrt(np.mean(np.square(gaps), axis=1))
    slope = np.polyfit(np.log(paths), np.log(errors), 1)[0]
    x = tuple(map(float, paths))
    expected = Curve("standard error", x, _floats(paid.std() / np.sqrt(x)))
    return Measurement(
        rf"{-0.5 - _SLOPE_SLACK:g} \le {slope:.2f} \le {-0.5 + _SLOPE_SLACK:g}",
        f"Monte Carlo, {scheme} scheme, {runs} runs: the power of the number of paths with which "
        "the error falls, which should be $-1/2$.",
        f"Monte Carlo, converging with power {slope:.2f}",
        (Curve("root-mean-square error", x, _floats(errors), "points"), expected),
        (contract._step.id,),
    )


def _discounted_payoffs(
    markets: list[Market], paths: int, scheme: Scheme, steps: int, seed: int
) -> Array:
    if scheme not in ("exact", "euler") or paths < 2 or steps < 1:
        raise ScriptError(
            'the scheme is "exact" or "euler", with 2 or more paths and 1 or more steps'
        )
    generator = np.random.default_rng(seed)
    paid = np.empty((len(markets), paths))
    for first in range(0, paths, _BLOCK):
        draws = generator.standard_normal((steps, min(_BLOCK, paths - first)))
        total = draws.sum(axis=0)
        for row, market in zip(paid, markets, strict=True):
            step = market.expiry / steps
            size = market.volatility * math.sqrt(step)
            if scheme == "euler":
                growth = (1 + market.drift * step + size * draws).prod(axis=0)
            else:
                growth = np.exp(
                    (market.drift - market.volatility**2 / 2) * market.expiry + size * total
                )
            discount = math.exp(-market.rate * market.expiry)
            row[first : first + _BLOCK] = discount * market.payoff(market.spot * growth)
    return paid


def _floats(values: Array | Sequence[float]) -> tuple[float, ...]:
    return tuple(map(float, values))
