"""The geometric Asian call, against a simulation of the share along whole paths."""

import numpy as np
import sympy

from stepcheck import Derivation, load
from stepcheck.numerics import Measurement

NAMES = ("S", "K", "r", "q", "sigma", "T")
formula = load("../derivations/asian.py")["price"].sympy.rhs
symbols = {symbol.name.strip("\\"): symbol for symbol in formula.free_symbols}
closed_form = sympy.lambdify([symbols[name] for name in NAMES], formula, "mpmath")


def simulated(spot, strike, rate, dividends, sigma, years, steps=200, paths=100_000):
    """The mean payoff and its standard error. The share moves by Milstein's scheme."""
    random, dt = np.random.default_rng(0), years / steps
    share = np.full(paths, float(spot))
    average = share ** (0.5 / steps)
    for step in range(1, steps + 1):
        shock = sigma * np.sqrt(dt) * random.standard_normal(paths)
        share = share * (1 + (rate - dividends) * dt + shock + (shock**2 - sigma**2 * dt) / 2)
        average *= share ** ((0.5 if step == steps else 1) / steps)
    payoffs = np.exp(-rate * years) * np.maximum(average - strike, 0)
    return payoffs.mean(), payoffs.std() / np.sqrt(paths)


d = Derivation("asian")
d.section("Cross-checks")
for name, market in (
    ("at-the-money", (100, 100, 0.05, 0.02, 0.2, 1)),
    ("volatile", (100, 110, 0.03, 0, 0.5, 2)),
):
    price, (mean, error) = float(closed_form(*market)), simulated(*market)
    d.confirm(
        name,
        Measurement(
            rf"|{price:.4f} - {mean:.4f}| \le 4 \cdot {error:.4f}",
            f"The call struck at {market[1]} on a share at {market[0]}: the formula is within "
            "four standard errors of a simulation.",
            "Milstein's scheme with 200 steps on 100,000 paths",
            rests_on=("price",),
        ),
    )
