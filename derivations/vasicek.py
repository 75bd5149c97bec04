"""The zero-coupon bond in Vasicek's model of the short rate. stepcheck derives each line."""

from stepcheck import Derivation
from stepcheck.rules import (
    ansatz,
    gaussian_integrals,
    ito,
    normal_expectation,
    solve,
    solve_ode,
    substitute_into,
)

d = Derivation("vasicek", title="The Vasicek bond", assume=["a > 0", r"\sigma > 0"])
d.declare(
    functions=["P(r,t)", r"A(\tau)", r"B(\tau)"],
    differentials=["r", "P"],
    brownian=["W"],
    expectation="E",
)

d.section("The equation of the bond", assume="dt > 0")
rate = d.given("rate", r"dr = a(b - r) \, dt + \sigma \, dW", label="the short rate")
fair = d.cite("no-arbitrage", r"E[dP] = rP \, dt", label="no arbitrage")
change = d.derive("change", by=ito("P", rate), label="$dP$")
noise = normal_expectation("dW", variance="dt")
mean = d.derive("mean", "E[dP]", by=[change, noise, gaussian_integrals()], label="$E[dP]$")
pde = d.derive("pde", by=substitute_into(fair, mean), label="the PDE")

d.section("An affine solution")
tau = d.let("tau", r"\tau = T - t", label="the time to maturity")
form = d.let("form", r"P = e^{A - rB}", label="the form")
reduced = d.derive("reduced", by=ansatz(pde, form, tau), label="the reduced equation")
system = d.derive("system", by=solve(reduced, ["A'", "B'"], for_all="r"), label="the two ODEs")
slope = d.derive("b", by=solve_ode(system, "B(0) = 0"), label="$B$")
level = d.derive("a", by=[slope, solve_ode(system, "A(0) = 0")], label="$A$")
d.derive("price", r"\ln P", by=[form, level, slope], final=True, label="the price")
d.derive(
    "long-yield",
    r"y = \lim_{\tau \to \infty} \frac{rB - A}{\tau}",
    by=[level, slope],
    label="the long yield",
)
