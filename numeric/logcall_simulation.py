"""The log call against quadrature, grids, and the note's own Monte Carlo experiments."""

import numpy as np

from stepcheck import Derivation, load
from stepcheck.numerics import (
    Contract,
    finite_differences,
    monte_carlo,
    monte_carlo_convergence,
    quadrature,
    trinomial_tree,
)
from stepcheck.rules import gaussian_integrals, normal_expectation

note = load("../derivations/logcall.py")
contract = Contract(note["closed-form"], r"\max(\ln S_T - \ln K, 0)")
USUAL = {"S": 300, "K": 300, "r": 0.01, r"\sigma": 0.1, "t": 0, "T": "150/365"}

d = Derivation("logcall", example="r = 0.01, T = 0.5")
d.declare(differentials=["t"], expectation="E")

d.section("Cross-checks")
points = [USUAL, {**USUAL, "K": 30}, {**USUAL, "K": 900}, {**USUAL, "T": "1/100000"}]
d.confirm("quadrature", quadrature(contract, points))
d.confirm("finite-differences", finite_differences(contract, note["eq-2"], USUAL))
d.confirm("tree", trinomial_tree(contract, USUAL))

d.section("Monte Carlo")
PARAMETERS = d.let(
    "mc-parameters",
    r"S = 300, \quad K = 300, \quad r = 0.01, \quad T = 150/365, \quad \sigma = 0.1",
    label="the parameters",
)
d.confirm("mc-agreement", monte_carlo(contract, USUAL, scheme="euler", steps=150), label="method 1")
d.confirm("mc-exact-scheme", monte_carlo(contract, USUAL, steps=150), label="method 2")
for name, symbol, low, high in [
    ("spot", "S", 270, 330),
    ("strike", "K", 270, 330),
    ("rate", "r", 0, 0.1),
    ("maturity", "T", 0.1, 1),
    ("volatility", r"\sigma", 0.05, 0.3),
]:
    points = [{**USUAL, symbol: value} for value in np.linspace(low, high, 7).round(4)]
    sweep = monte_carlo(contract, points, scheme="euler", steps=25, along=symbol)
    d.confirm(f"mc-sweep-{name}", sweep, label=f"method 1, varying the {name}")
    d.plot(
        f"sweep-{name}",
        f"Both prices as the {name} varies.",
        sweep.curves,
        x_label=name,
        y_label="price",
    )

convergence = monte_carlo_convergence(contract, USUAL, scheme="euler", steps=10)
d.confirm("mc-convergence", convergence, label="method 1, more paths")
d.plot(
    "convergence",
    "The error as the number of paths grows.",
    convergence.curves,
    x_label="paths",
    y_label="error",
    logarithmic="xy",
)
d.step(
    "mc-error-to-zero",
    r"E[1 + r dt + \sigma \sqrt{dt} \emptyset]^{T/dt} = e^{rT}",
    by=[normal_expectation(r"\emptyset"), gaussian_integrals()],
    assume=["dt > 0", "T > 0", "r > 0"],
    holds_if=r"dt \to 0^+",
    label="the error of method 1",
    says="The error of method 1 tends to 0 with more paths, so its mean growth is the true one.",
    note="A bias of the order of $dt$ remains. With daily steps it is far below the noise.",
)
PAID = r"e^{-rT} \max(\ln(S/K) + (r - \sigma^2/2)T + \sigma\sqrt{T} Z, 0)"
d.step(
    "mc-error-20000",
    rf"10^{{-9}} < \frac{{E[({PAID})^2] - E[{PAID}]^2}}{{20000}} < 10^{{-7}}",
    by=[PARAMETERS, normal_expectation("Z")],
    label="the error at 20,000 paths",
    says="The error at 20,000 paths is of the order of $10^{-4}$, and its square of $10^{-8}$.",
)

d.given(
    "mc-random-parameter-bound",
    says=r"All errors were below $4.3 \cdot 10^{-3}$ at random parameters.",
    label="the bound at random parameters",
    note="The note gives no ranges and no seed, so this test uses its own.",
)
RANGES = {"S": (280, 320), "K": (280, 320), "r": (0, 0.05), "T": (0.25, 1), r"\sigma": (0.15, 0.3)}
generator = np.random.default_rng(1)
points = [
    {"t": 0} | {symbol: round(generator.uniform(*ends), 4) for symbol, ends in RANGES.items()}
    for _ in range(100)
]
trials = monte_carlo(contract, points, paths=20_000, scheme="euler", steps=25)
d.confirm("mc-random-parameters", trials, label="method 1, random parameters")
d.plot(
    "errors",
    "The errors at 100 random sets of parameters.",
    trials.curves,
    x_label="error",
    y_label="count",
)
