"""Siddiqi, section 4 with Appendices A and B: the analogy equation, its call and its put."""

from stepcheck import Derivation
from stepcheck.rules import (
    at,
    chain_rule,
    change_variables,
    choose,
    complete_square,
    differential,
    gaussian_integrals,
    heat_kernel,
    ito,
    limit,
    linearity,
    normal_expectation,
    rearrange,
    solve,
    substitute_in_integral,
    substitute_into,
)

d = Derivation(
    "siddiqi",
    assume=["S > 0", "K > 0", r"\sigma > 0"],
    example=r"S = 100, K = 95, r = 0.05, \delta = 0.05, \sigma = 0.2, T = 1, t = 0, x = 0.1, \tau"
    r" = 0.02",
)
d.declare(differentials=["S", "C", "V"], brownian=["W"], normal_cdf="N", expectation="E")

d.section("Section 4")
STEP = r"\frac{\sigma h}{\sqrt{1 - \gamma}}"
d.step(
    "trinomial-limit",
    r"\lim_{h \to 0^+} \frac{1}{h^2} \ln\left(e^{\lambda \mu h^2} \left(\gamma"
    rf" + \frac{{1 - \gamma}}{{2}} \left(e^{{\lambda {STEP}}}"
    rf" + e^{{-\lambda {STEP}}}\right)\right)\right)"
    r" = \lambda\mu + \frac{\lambda^2\sigma^2}{2}",
    assume=r"0 < \gamma < 1",
    label="the continuous limit",
    says="The trinomial tree tends to geometric Brownian motion: with periods of length $h^2$, the "
    "cumulant function of the log return tends to the normal one.",
)
gbm = d.given(
    "assumptions-1-7",
    r"dS = uS \, dt + \sigma S \, dW",
    label="assumptions 1 to 7",
    says="Geometric Brownian motion, a constant rate, no dividends, costs or taxes, "
    "European options.",
)
portfolio = d.let("appa-portfolio", "V = Sx - C", label="the portfolio")
LINEAR, GROWS = "E[dV] = E[dS]x - E[dC]", r"(r + \delta)V \, dt = E[dS]x - E[dC]"
means = linearity("dS", "dC", "dV")
held = [differential(portfolio, varying=["S", "C"]), means]
d.step("eq-11-linearity", LINEAR, by=held, label="before (11)")
analogy = d.given(
    "same-return",
    r"E[dS] = (r + \delta)S \, dt, \quad E[dC] = (r + \delta)C \, dt",
    label="analogy making",
    says="The call is expected to earn what the stock does.",
)
d.step("eq-11", GROWS, by=[means, analogy, portfolio])

d.section("Appendix A")
d.step("appa-expectation", LINEAR, by=held, label="line 2")
growth = d.step("appa-growth", GROWS, by=[means, analogy, portfolio], label="line 3")
d.declare(functions=["C(S,t)"], aliases={"Call": "C"})
C_S, C_T = r"\frac{\partial C}{\partial S}", r"\frac{\partial C}{\partial t}"
C_SS = r"\frac{\partial^2 C}{\partial S^2}"
DECAY = rf"{C_T} + \frac{{\sigma^2 S^2}}{{2}} {C_SS}"
noise = normal_expectation("dW", variance="dt")
portfolio = d.let("appa-portfolio-of-s", "V = Sx - C(S,t)", label="the portfolio")
stock_mean = d.let("appa-drift", r"E[dS] = uS \, dt", label="the drift")
call_mean = d.step(
    "appa-ito",
    rf"E[dC] = \left( uS {C_S} + {DECAY} \right) dt",
    by=[ito("C", gbm), noise, gaussian_integrals()],
    assume="dt > 0",
    label="$E[dC]$",
)
hedge = d.let("appa-hedge", f"x = {C_S}", label="the hedge ratio")
chosen = d.step(
    "appa-choose-x",
    rf"(r + \delta)V \, dt = (uS \, dt) {C_S} - \left( uS {C_S} + {DECAY} \right) dt",
    by=substitute_into(growth, stock_mean, call_mean, hedge),
    label="the hedge put in",
)
cancelled = d.step(
    "appa-cancel",
    rf"(r + \delta)V \, dt = - \left( {DECAY} \right) dt",
    by=rearrange(chosen),
    label="the drift cancelled",
)
divided = d.step(
    "appa-divide",
    rf"(r + \delta) \left( S {C_S} - C \right) = - \left( {DECAY} \right)",
    by=substitute_into(cancelled, portfolio, hedge),
    label="divided by $dt$",
)
a1 = d.step("eq-a1", rf"(r + \delta)C = (r + \delta)S {C_S} + {DECAY}", by=rearrange(divided))

d.section("Proposition 3")
pde = d.step(
    "prop-3",
    rf"(r + \delta)C = {C_T} + {C_S}(r + \delta)S + {C_SS} \frac{{\sigma^2 S^2}}{{2}}",
    by=rearrange(a1),
    label="the analogy PDE",
)
d.step(
    "continuous-hedge-risky",
    r"E[dV \, dW] \ne 0",
    by=[ito(portfolio, gbm), hedge, noise],
    assume="dt > 0",
    erratum=r"E[dV \, dW] = 0",
    label="the text before it",
    says="In the continuous limit the market is incomplete and the delta hedge is not risk-free.",
    note="One Brownian motion is left, and Appendix A itself cancels it.",
)

d.section("Appendix B")
d.declare(functions=[r"c(x,\tau)", r"u(x,\tau)"], differentials=["z", "x_0"])
tau = d.let("appb-tau", r"\tau = \frac{\sigma^2}{2} (T - t)", label=r"$\tau$")
x = d.let("appb-x-def", r"x = \ln \frac{S}{K}", label="$x$")
d.step("appb-x", "S = Ke^x", by=solve(x, "S"), label="$S$ from $x$")
c = d.let("appb-c", r"C(S, t) = K \cdot c(x, \tau)", label="$c$")
to_c = chain_rule(x, tau, c)
C_X, C_TAU = r"\frac{\partial c}{\partial x}", r"\frac{\partial c}{\partial \tau}"
C_XX = r"\frac{\partial^2 c}{\partial x^2}"
d.step(
    "appb-dc-dt",
    rf"{C_T} = K \cdot {C_TAU} \cdot \frac{{\partial \tau}}{{\partial t}}"
    rf" = K \cdot {C_TAU} \cdot \left(-\frac{{\sigma^2}}{{2}}\right)",
    by=to_c,
    label="$C_t$",
)
d.step(
    "appb-dc-ds",
    rf"{C_S} = K \cdot {C_X} \cdot \frac{{\partial x}}{{\partial S}}"
    rf" = K \cdot {C_X} \cdot \frac{{1}}{{S}}",
    by=to_c,
    label="$C_S$",
)
d.step(
    "appb-d2c-ds2",
    rf"{C_SS} = K \cdot \frac{{1}}{{S^2}} \cdot {C_XX} - K \cdot \frac{{1}}{{S^2}} {C_X}",
    by=to_c,
    label="$C_{SS}$",
)
d.define("appb-rtilde", r"\tilde{r} = \frac{2(r+\delta)}{\sigma^2}", label=r"$\tilde r$")
b1 = d.step(
    "eq-b1",
    rf"{C_TAU} = {C_XX} + (\tilde{{r}} - 1) {C_X} - \tilde{{r}}c",
    by=change_variables(a1, x, tau, c),
)
payoff = d.given("appb-payoff", r"C(S, T) = \max\{S - K, 0\}", label="the payoff")
initial_c = d.step(
    "appb-initial-c",
    r"c(x, 0) = \max\{e^x - 1, 0\}",
    by=[payoff, at(c, "t = T", r"\tau = 0"), x],
    label="the initial $c$",
)
GAUGE = r"e^{\alpha x + \beta \tau}"
u = d.let("appb-u", rf"c(x, \tau) = {GAUGE} u(x, \tau)", label="$u$")
U_X, U_TAU = r"\frac{\partial u}{\partial x}", r"\frac{\partial u}{\partial \tau}"
U_XX = r"\frac{\partial^2 u}{\partial x^2}"
d.step("appb-cx", rf"{C_X} = \alpha {GAUGE} u + {GAUGE} {U_X}", by=chain_rule(u), label="$c_x$")
d.step(
    "appb-cxx",
    rf"{C_XX} = \alpha^2 {GAUGE} u + 2\alpha {GAUGE} {U_X} + {GAUGE} {U_XX}",
    by=chain_rule(u),
    label="$c_{xx}$",
)
d.step(
    "appb-ctau",
    rf"{C_TAU} = \beta {GAUGE} u + {GAUGE} {U_TAU}",
    by=chain_rule(u),
    label=r"$c_\tau$",
)
b2 = d.step(
    "eq-b2",
    rf"{U_TAU} = {U_XX} + (\alpha^2 + \alpha(\tilde{{r}} - 1) - \tilde{{r}} - \beta)u"
    rf" + (2\alpha + (\tilde{{r}} - 1)){U_X}",
    by=change_variables(b1, u),
)
constants = choose([r"\alpha", r"\beta"], b2, to_remove=["u", "u_x"])
alpha = d.step("appb-alpha", r"\alpha = -\frac{(\tilde{r}-1)}{2}", by=constants, label=r"$\alpha$")
beta = d.step("appb-beta", r"\beta = -\frac{(\tilde{r}+1)^2}{4}", by=constants, label=r"$\beta$")
b3 = d.step("eq-b3", f"{U_TAU} = {U_XX}", by=substitute_into(b2, alpha, beta))
PLUS, MINUS = r"\frac{\tilde{r}+1}{2}", r"\frac{\tilde{r}-1}{2}"
initial_u = d.step(
    "appb-initial-u",
    r"u(x_0, 0) = \max\{(e^{(1-\alpha)x_0} - e^{-\alpha x_0}), 0\}"
    rf" = \max\left\{{\left(e^{{\left({PLUS}\right)x_0}}"
    rf" - e^{{\left({MINUS}\right)x_0}}\right), 0\right\}}",
    by=[initial_c, at(u, "x = x_0", r"\tau = 0"), alpha],
    label="the initial $u$",
)

d.section("Appendix B", assume=r"\tau > 0")
kernel = d.step(
    "appb-heat-kernel",
    r"u(x, \tau) = \frac{1}{2\sqrt{\pi\tau}} \int_{-\infty}^{\infty}"
    r" e^{-\frac{(x-x_0)^2}{4\tau}} u(x_0, 0) dx_0",
    by=heat_kernel(b3, initial_u),
    label="the heat kernel",
)
z = d.step(
    "appb-z-def",
    r"= \frac{x_0-x}{\sqrt{2\tau}}",
    by=[initial_u, solve(r"x_0 = x + z\sqrt{2\tau}", "z")],
    garbled=r"z = \frac{x_0-x}{\sqrt{2\tau}}",
    label="$z$",
)
d.step(
    "appb-dz", r"dz = \frac{dx_0}{\sqrt{2\tau}}", by=differential(z, varying="x_0"), label="$dz$"
)
d.step(
    "appb-u-positive", r"u(x_0, 0) > 0 \Leftrightarrow x_0 > 0", by=initial_u, label="where $u > 0$"
)
d.step(
    "appb-z-range", r"\Leftrightarrow z > \frac{-x}{\sqrt{2\tau}}", by=z, label="the range of $z$"
)


def half(rate, lower=r"-\frac{x}{\sqrt{2\tau}}"):
    body = rf"e^{{-\frac{{z^2}}{{2}}}} \cdot e^{{\left({rate}\right)(x+z\sqrt{{2\tau}})}}"
    return rf"\frac{{1}}{{\sqrt{{2\pi}}}} \int_{{{lower}}}^{{\infty}} {body} dz"


UNSIGNED = r"\frac{x}{\sqrt{2\tau}}"
HALVES = rf"u(x, \tau) = {half(PLUS)} - {half(MINUS)}"
in_z = [kernel, initial_u, substitute_in_integral(z)]
d.step(
    "appb-u-lower-limit",
    rf"u(x, \tau) = {half(PLUS, UNSIGNED)} - {half(MINUS, UNSIGNED)}",
    by=in_z,
    erratum=HALVES,
    label="the lower limits in $z$",
    note="The lines around it have the minus, which the copy may have lost; it cannot tell.",
)
halves = d.step("appb-u-integrands", HALVES, by=in_z, label="$u$ in $z$")
d.define(
    "appb-h1-h2-def", rf"H_1 = {half(PLUS)}, \quad H_2 = {half(MINUS)}", label="$H_1$ and $H_2$"
)
d.declare(symbols=["c"])
SHIFTED = r"z - \frac{\sqrt{2\tau}(\tilde{r}+1)}{2}"
REST = rf"{PLUS}x + \tau\frac{{(\tilde{{r}}+1)^2}}{{4}}"
d.step(
    "appb-complete-square",
    rf"{PLUS}(x+z\sqrt{{2\tau}}) - \frac{{z^2}}{{2}} = -\frac{{1}}{{2}}\left({SHIFTED}\right)^2"
    rf" + {REST}",
    by=complete_square("z"),
    label="the square completed",
)
y = d.let("appb-y", f"y = {SHIFTED}", label="$y$")
d.define("appb-c-constant", f"c = {REST}", label="the constant $c$")
d.step(
    "appb-dy",
    r"\frac{\partial y}{\partial z} = 1, \quad \frac{\partial c}{\partial z} = 0",
    by=chain_rule(y),
    label="$dy$",
    says="$dy = dz$, and $c$ does not depend on $z$.",
)


def pi_for_tau(id, correct, by, label):
    printed = correct.replace(r"x/\sqrt{2\tau}", r"x/\sqrt{2\pi}")
    return d.step(id, printed, by=by, erratum=correct, label=label)


pi_for_tau(
    "appb-h1-limit",
    r"H_1 = \frac{e^c}{\sqrt{2\pi}} \int_{-x/\sqrt{2\tau} - \sqrt{\tau/2}(\tilde{r}+1)}^{\infty}"
    r" e^{-\frac{y^2}{2}} dy",
    substitute_in_integral(y),
    "the lower limit of $H_1$",
)
d.let(
    "appb-normal-cdf",
    r"N(d) = \frac{1}{\sqrt{2\pi}} \int_{-\infty}^d e^{-\frac{y^2}{2}} dy",
    label="$N$",
)
D1, D2 = (rf"x/\sqrt{{2\tau}} + \sqrt{{\tau/2}}(\tilde{{r}} {sign} 1)" for sign in "+-")
F = rf"{MINUS}x + \tau \frac{{(\tilde{{r}}-1)^2}}{{4}}"
square = rf"{MINUS}(x+z\sqrt{{2\tau}}) - \frac{{z^2}}{{2}} = -\frac{{1}}{{2}}(z - z_0)^2 + f"
f = d.step("appb-f", f"f = {F}", by=solve(square, ["z_0", "f"], for_all="z"), label="$f$")
pi_for_tau("appb-d1", f"H_1 = e^c N({D1})", gaussian_integrals(), "d1")
pi_for_tau("appb-d2", f"H_2 = e^f N({D2})", [f, gaussian_integrals()], "d2")
d.define("appb-d-def", rf"d_1 = {D1}, \quad d_2 = {D2}", label="$d_1$ and $d_2$, corrected")
h1 = d.step("appb-h1", "H_1 = e^c N(d_1)", by=gaussian_integrals(), label="the value of $H_1$")
h2 = d.step("appb-h2", "H_2 = e^f N(d_2)", by=[f, gaussian_integrals()], label="the value of $H_2$")

d.section("Appendix B", assume="t < T")
CALL = r"SN(d_1) - Ke^{-(r+\delta)(T-t)}N(d_2)"
call = d.step(
    "appb-call",
    f"Call = {CALL}",
    by=[c, u, halves, f, h1, h2, alpha, beta, x, tau],
    label="the call",
)
D1, D2 = (
    rf"\frac{{\ln(S/K) + (r + \delta {sign} \frac{{\sigma^2}}{{2}})(T-t)}}{{\sigma\sqrt{{T-t}}}}"
    for sign in "+-"
)
d.step(
    "appb-final-d1-d2",
    rf"d_1 = {D1}, \quad d_2 = {D2}",
    by=[x, tau],
    label="the final $d_1$ and $d_2$",
)

d.section("Proposition 4", assume="t < T")
d.define("prop-4-d-def", rf"d_1 = {D1}, \quad d_2 = {D2}", label="$d_1$ and $d_2$")
call = d.step("prop-4", f"C = {CALL}", by=[call, x, tau], final=True, label="the call")
d.step(
    "prop-4-d1-d2",
    pde.latex,
    by=call,
    label="the call and the PDE",
    says="With these $d_1$ and $d_2$, the call solves the analogy PDE.",
)
d.step(
    "prop-4-terminal",
    r"C(S,T) = \max(S - K, 0)",
    by=limit(call, r"t \to T^-"),
    label="the call at expiry",
)
d.step(
    "call-is-bs-at-r-plus-delta",
    r"C = e^{-(r+\delta)(T-t)} E\left[\left(S e^{(r + \delta - \sigma^2/2)(T-t) + \sigma W}"
    r" - K\right)^+\right]",
    by=[call, normal_expectation("W", variance="T - t")],
    label="the introduction",
    says=r"The formula is Black-Scholes with $r + \delta$ for $r$.",
)
parity = d.cite("put-call-parity", "P = C - S + Ke^{-r(T-t)}", label="put-call parity")
put = d.step(
    "cor-4-1",
    r"P = Ke^{-r(T-t)}\{1 - e^{-\delta(T-t)}N(d_2)\} - SN(-d_1)",
    by=substitute_into(parity, call),
    final=True,
    label="Corollary 4.1, the put",
)

d.section("Arbitrage", assume=["t < T", r"\delta \ge 0"])
d.step(
    "call-bounds",
    r"\max(S - Ke^{-r(T-t)}, 0) \le C \le S",
    by=call,
    label="the call's bounds",
    says="The call lies within its static bounds.",
)
d.step(
    "put-positivity",
    r"0 \le P \le Ke^{-r(T-t)}",
    by=put,
    label="the put's bounds",
    says="The put lies within its static bounds.",
)
EXCESS = rf"-\left({DECAY}\right) - r\left(S {C_S} - C\right)"
d.step(
    "abstract-arbitrage-free",
    f"{EXCESS} = 0",
    by=call,
    erratum=rf"{EXCESS} = \delta Ke^{{-(r+\delta)(T-t)}}N(d_2)",
    label="the abstract",
    says="The new formula is arbitrage free, so the riskless hedge earns no more than $r$.",
    note=r"Under the paper's own assumptions the hedge earns this excess, unless $\delta = 0$.",
)
