"""The Greeks of the Black-Scholes call. stepcheck derives each line."""

from stepcheck import Derivation
from stepcheck.rules import gaussian_integrals, normal_expectation

d = Derivation(
    "greeks",
    title="The Greeks of a European call",
    assume=["S > 0", "K > 0", r"\sigma > 0", "t < T"],
)
d.declare(
    functions=["C(S,t)"],
    symbols=[r"\Gamma"],
    normal_cdf="N",
    normal_pdf=r"\varphi",
    expectation="E",
)

d.section("The price")
d.define("tau", r"\tau = T - t", label="the time to expiry")
d.define("d1", r"d_1 = \frac{\ln(S/K) + (r + \sigma^2/2)\tau}{\sigma\sqrt{\tau}}", label="$d_1$")
d.define("d2", r"d_2 = d_1 - \sigma\sqrt{\tau}", label="$d_2$")
share = d.given(
    "share", r"S_T = S e^{(r - \sigma^2/2)\tau + \sigma\sqrt{\tau} Z}", label="the share at expiry"
)
value = d.cite("valuation", r"C = e^{-r\tau} E[(S_T - K)^+]", label="risk-neutral valuation")
mean = d.derive("integral", "C", by=[value, share, normal_expectation("Z")], label="the integral")
price = d.derive("price", "C", by=[mean, gaussian_integrals()], final=True, label="the price")

d.section("First order")
delta = d.derive(
    "delta", r"\Delta = \frac{\partial C}{\partial S}", by=price, final=True, label="the delta"
)
vega = d.derive(
    "vega",
    r"\mathcal{V} = \frac{\partial C}{\partial \sigma}",
    by=price,
    final=True,
    label="the vega",
)
theta = d.derive(
    "theta", r"\Theta = \frac{\partial C}{\partial t}", by=price, final=True, label="the theta"
)
d.derive("rho", r"\rho = \frac{\partial C}{\partial r}", by=price, final=True, label="the rho")

d.section("Second order")
gamma = d.derive(
    "gamma", r"\Gamma = \frac{\partial \Delta}{\partial S}", by=delta, final=True, label="the gamma"
)
d.derive("vanna", r"\text{vanna} = \frac{\partial \Delta}{\partial \sigma}", by=delta)
d.derive("volga", r"\text{volga} = \frac{\partial \mathcal{V}}{\partial \sigma}", by=vega)

d.section("Between the Greeks")
d.derive(
    "vega-over-gamma", r"\frac{\mathcal{V}}{\Gamma}", by=[vega, gamma], label="vega over gamma"
)
d.derive(
    "black-scholes",
    r"\Theta + rS\Delta + \frac{\sigma^2 S^2}{2}\Gamma - rC",
    by=[theta, delta, gamma, price],
    label="the Black-Scholes equation",
)
