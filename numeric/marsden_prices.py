"""Marsden's (14), (18) and (29) against the valuation rule (5), and the prices that (29) gives."""

from stepcheck import Derivation, load
from stepcheck.numerics import Contract, monte_carlo, quadrature, trinomial_tree

paper = load("../derivations/marsden.py")

d = Derivation("marsden")
d.declare(functions=["A(m,s)", "B(m,s)", "D(m,s)"], normal_cdf="N")

d.section("Prices", assume=["S_0 = 100", "r = 0.05", r"\sigma = 0.2", "T = 1", "m = 0.75"])
d.step(
    "negative-price",
    "C_0 < 0",
    by=paper["eq-29"],
    assume="X = 130",
    label="(29) at $X = 130$",
    says="At $m = 0.75$, (29) gives the call struck at 130 a negative price.",
)
d.step(
    "price-below-floor",
    "C_0 < S_0 - Xe^{-rT}",
    by=paper["eq-29"],
    assume="X = 70",
    label="(29) at $X = 70$",
    says="At $m = 0.75$, (29) prices the call struck at 70 below its floor.",
)

# The model has no PDE. Each formula is the mean of (5) with the mu of (13), in its own parameters.
d.section("Cross-checks")
USUAL = {"S_0": 100, "X": 95, "r": 0.05, r"\sigma": 0.25, "T": 0.75}
for name, a, b, parameters in [
    ("eq-14", "A", "B", {"A": 0.3, "B": 0.2}),
    ("eq-18", "A", "(A^2 - 2A + D)", {"A": 0.3, "D": 0.5}),
    ("eq-29", r"(1 - \sqrt{1 - m})", "0", {"m": 0.5}),
]:
    drift = rf"r + (1 - ({a} - 1)^2 + {b})\sigma^2/2"
    mean = rf"\ln S_0 + ({drift} - \sigma^2/2)T"
    discount = rf"e^{{-{a} \cdot [\ln S_T - ({mean})] - {b} \cdot \sigma^2 T/2}}"
    payoff = rf"(S_T {discount} - X) \cdot \mathbf{{1}}_{{S_T > X}}"
    contract = Contract(paper[name], payoff, spot="S_0", drift=drift, rate="r", expiry="T")
    usual = {**USUAL, **parameters}
    points = [usual, {**usual, "X": 10}, {**usual, "X": 1000}, {**usual, "X": 100, "T": "1/100000"}]
    place = f"equation ({name.removeprefix('eq-')})"
    d.confirm(f"{name}-quadrature", quadrature(contract, points), label=f"{place}, quadrature")
    d.confirm(f"{name}-tree", trinomial_tree(contract, usual), label=f"{place}, tree")
    d.confirm(f"{name}-monte-carlo", monte_carlo(contract, usual), label=f"{place}, Monte Carlo")
