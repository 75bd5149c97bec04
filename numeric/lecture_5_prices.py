"""The Black-Scholes call and put, against methods that share no algebra with them."""

from stepcheck import Derivation, load
from stepcheck.numerics import Contract, finite_differences, monte_carlo, quadrature, trinomial_tree

martingale = load("../derivations/lecture_1_martingale.py")
equation = load("../derivations/lecture_2_hedging.py")["bs-pde"]
PAYOFFS = {
    "call": (martingale["call-formula"], "(S_T - K)^+"),
    "put": (martingale["put-parity-4"], "(K - S_T)^+"),
}
USUAL = {"S": 42, "K": 40, "r": 0.1, r"\sigma": 0.2, "t": 0, "T": 0.5}
NEGATIVE_M = {"S": 80, "K": 100, "r": 0.02, r"\sigma": 0.4, "t": 0, "T": 2}
POINTS = [
    USUAL,
    NEGATIVE_M,
    {**USUAL, "K": 4},
    {**USUAL, "K": 400},
    {**USUAL, "K": 42, "T": "1/100000"},
]

d = Derivation("lecture")
d.section("Cross-checks")
for name, (formula, payoff) in PAYOFFS.items():
    contract = Contract(formula, payoff)
    d.confirm(f"{name}-quadrature", quadrature(contract, POINTS))
    d.confirm(f"{name}-finite-differences", finite_differences(contract, equation, USUAL))
    d.confirm(f"{name}-tree", trinomial_tree(contract, USUAL))
    d.confirm(f"{name}-monte-carlo", monte_carlo(contract, [USUAL, NEGATIVE_M]))
