"""The analogy call and put, against methods that share no algebra with them."""

from stepcheck import Derivation, load
from stepcheck.numerics import Contract, finite_differences, monte_carlo, quadrature, trinomial_tree

paper = load("../derivations/siddiqi_3_continuous.py")
# The put follows from parity at the rate r, which adds a sure amount to its payoff at r + delta.
PAYOFFS = {
    "call": (paper["prop-4"], r"\max(S_T - K, 0)"),
    "put": (paper["cor-4-1"], r"\max(K - S_T, 0) + K(e^{\delta (T - t)} - 1)"),
}
USUAL = {"S": 100, "K": 95, "r": 0.03, r"\delta": 0.06, r"\sigma": 0.25, "t": 0, "T": 1}
POINTS = [USUAL, {**USUAL, "K": 10}, {**USUAL, "K": 1000}, {**USUAL, "K": 100, "T": "1/100000"}]

d = Derivation("siddiqi")
d.section("Cross-checks")
curves = []
for name, (formula, payoff) in PAYOFFS.items():
    contract = Contract(formula, payoff, drift=r"r + \delta")
    grid, tree = (
        finite_differences(contract, paper["prop-3"], USUAL),
        trinomial_tree(contract, USUAL),
    )
    d.confirm(f"{name}-quadrature", quadrature(contract, POINTS))
    d.confirm(f"{name}-finite-differences", grid)
    d.confirm(f"{name}-tree", tree)
    d.confirm(f"{name}-monte-carlo", monte_carlo(contract, USUAL))
    curves = curves or [*grid.curves, *tree.curves]
d.plot(
    "convergence",
    "The error of the two grids, for the call.",
    curves,
    x_label="steps in time",
    y_label="relative error",
    logarithmic="xy",
)
