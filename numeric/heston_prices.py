"""Heston's call prices by Fourier inversion, against a simulation of the model's own equations."""

import numpy as np
import sympy

from stepcheck import Derivation, load
from stepcheck.numerics import Measurement

formula = load("../derivations/heston.py")["characteristic"].sympy.rhs
symbols = {symbol.name.strip("\\"): symbol for symbol in formula.free_symbols}
NAMES = ("u", "x", "v", "tau", "kappa", "theta", "sigma", "rho")
characteristic = sympy.lambdify([symbols[name] for name in NAMES], formula, "numpy")


def call_price(forward, strike, v, tau, kappa, theta, sigma, rho):
    """Undiscounted, by Lewis's integral along Im u = -1/2, in pieces of doubling length."""
    nodes, weights = np.polynomial.legendre.leggauss(96)
    ends = np.array([0, *2.0 ** np.arange(-1, 11)])
    half = np.diff(ends)[:, None] / 2
    u = ends[:-1, None] + half * (1 + nodes)
    values = characteristic(u - 0.5j, np.log(forward / strike), v, tau, kappa, theta, sigma, rho)
    return forward - strike / np.pi * np.sum(half * weights * values.real / (u**2 + 0.25))


def simulated_price(forward, strike, v, tau, kappa, theta, sigma, rho, steps=200, paths=40_000):
    """The mean payoff and its standard error, by Euler's scheme with full truncation."""
    random, dt = np.random.default_rng(0), tau / steps
    x, variance = np.full(paths, np.log(forward)), np.full(paths, float(v))
    for _ in range(steps):
        own, other = random.standard_normal((2, paths))
        now = np.maximum(variance, 0)
        x += -now * dt / 2 + np.sqrt(now * dt) * (rho * own + np.sqrt(1 - rho**2) * other)
        variance += kappa * (theta - now) * dt + sigma * np.sqrt(now * dt) * own
    payoffs = np.maximum(np.exp(x) - strike, 0)
    return payoffs.mean(), payoffs.std() / np.sqrt(paths)


d = Derivation("heston")
d.section("Cross-checks")
MODEL = {"v": 0.04, "kappa": 1.5, "theta": 0.05, "sigma": 0.35, "rho": -0.7}
for name, strike, years in (("one-year", 110, 1), ("ten-years", 100, 10)):
    inverted = call_price(100, strike, tau=years, **MODEL)
    mean, error = simulated_price(100, strike, tau=years, **MODEL)
    d.confirm(
        name,
        Measurement(
            rf"|{inverted:.4f} - {mean:.4f}| \le 4 \cdot {error:.4f}",
            f"The call struck at {strike} on a forward of 100: Fourier inversion is within four "
            "standard errors of a simulation.",
            "Euler's scheme with 200 steps on 40,000 paths",
            rests_on=("characteristic",),
        ),
    )
