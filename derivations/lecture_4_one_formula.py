"""Both routes of the lecture, the analogy formula and Marsden's are one formula."""

from stepcheck import Derivation, load
from stepcheck.rules import at

martingale = load("lecture_1_martingale.py")["call-formula"]
hedging = load("lecture_3_heat.py")["final-3"]
analogy = load("siddiqi_3_continuous.py")["prop-4"]
marsden = load("marsden.py")["eq-14"]

d = Derivation("lecture", assume=["S > 0", "K > 0", r"\sigma > 0"])
d.declare(functions=["A(m,s)", "B(m,s)"], normal_cdf=r"\Phi")

d.section("One formula", assume="t < T")
d.define("price-martingale", r"C_{\text{martingale}}", martingale, label="the martingale route")
d.define("price-hedging", r"C_{\text{hedging}}", hedging, label="the hedging route")
d.define("price-analogy", r"C_{\text{analogy}}(\delta)", analogy, label="Siddiqi's Proposition 4")
d.step(
    "both-routes",
    r"C_{\text{hedging}} = C_{\text{martingale}}",
    label="the two routes",
    says="The two routes of the lecture give one price.",
)
d.step(
    "analogy-is-black-scholes",
    r"C_{\text{analogy}}(0) = C_{\text{martingale}}",
    label="the analogy formula",
    says=r"The analogy formula at $\delta = 0$ is that price.",
)
d.step(
    "marsden-is-black-scholes",
    r"C_0 = C_{\text{martingale}}",
    by=["A(m,s) = 0", "B(m,s) = 0", at(marsden, "S_0 = S", "X = K", "T = T - t")],
    label="Marsden's formula",
    says="Marsden's (14) at $A = B = 0$ is that price.",
)
