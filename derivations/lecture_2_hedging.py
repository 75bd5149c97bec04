"""The lecture's second route: a riskless hedge, its equation, and the change of variables."""

from stepcheck import Derivation, load
from stepcheck.rules import (
    asymptotically,
    at,
    chain_rule,
    change_variables,
    ito,
    limit,
    rearrange,
    solve,
    substitute_into,
)

call = load("lecture_1_martingale.py")["call-formula"]

d = Derivation(
    "lecture",
    assume=["S > 0", "K > 0", r"\sigma > 0"],
    example=r"S = 42, K = 40, r = 0.1, \sigma = 0.2, \delta = 0.15, T = 1, t = 0.5, \theta"
    r" = 0.16, x = 0.35",
)
d.declare(
    functions=["C(t,S)"],
    aliases={"S_t": "S", "S_T": "S"},
    differentials=["S", "V_t", "C", "X"],
    brownian=["W_t"],
    normal_cdf=r"\Phi",
)
d.define("tau-def-repeat", r"\tau = T - t", label=r"$\tau$")

d.section("From the SDE to the PDE")
DRIFT = r"\left(C'_t + \delta S_t C'_S + \frac{\sigma^2 S_t^2}{2} C''_{SS}\right)"
gbm = d.given(
    "gbm-sde-repeat-2", r"dS_t = \delta S_t \cdot dt + \sigma S_t \cdot dW_t", label="the equity"
)
call_change = d.step(
    "ito-call", rf"dC(t, S_t) = {DRIFT} dt + \sigma S_t C'_S dW_t", by=ito("C", gbm), label="$dC$"
)
portfolio = d.let("hedge-portfolio", "V_t = XS_t - C(t, S_t)", label="the portfolio")
HELD = r"dV_t = X \, dS_t - dC(t, S_t)"
d.step(
    "hedge-differential",
    HELD,
    by=[ito(portfolio, gbm, r"dX = \mu_X dt + \sigma_X dW_t"), call_change],
    holds_if=r"\mu_X = 0, \sigma_X = 0",
    label="$dV_t$",
    note=r"The holding $X$, which moves by $\mu_X dt + \sigma_X dW_t$, must be held fixed "
    r"over $dt$. "
    "This is the usual shortcut for self-financing rebalancing, and the PDE is unaffected.",
)
d.declare(symbols=["X"])
d.given("no-arbitrage", r"\beta = 0 \Rightarrow \alpha = r", label="no arbitrage")
rates = d.let("return-def", r"\frac{dV_t}{V_t} = \alpha \ dt + \beta \ dW_t", label="the return")
d.step(
    "hedge-missing-lhs",
    r"= X \, dS_t - dC(t, S_t)",
    by=[ito(portfolio, gbm), call_change],
    garbled=HELD,
    label="the left side of $dV_t$",
)
d.step(
    "hedge-expansion-1",
    rf"= X [\delta S_t dt + \sigma S_t dW_t] - \left[ {DRIFT} dt + \sigma S_t C'_S dW_t \right]",
    by=[gbm, call_change],
    label="$dV_t$, line 2",
)
change = d.step(
    "hedge-expansion-2",
    rf"= \left[ X \delta S_t - {DRIFT} \right] dt + \left[ X \sigma S_t"
    rf" - \sigma S_t C'_S \right] dW_t",
    label="$dV_t$, line 3",
)
RETURN = (
    rf"\frac{{dV_t}}{{V_t}} = \frac{{X\delta S_t - {DRIFT}}}{{XS_t - C(t, S_t)}} dt"
    r" + \frac{X\sigma S_t - \sigma S_t C'_S}{XS_t - C(t, S_t)}"
)
earned = d.step(
    "hedge-return-1",
    f"{RETURN} dM",
    by=[change, portfolio],
    garbled=f"{RETURN} dW_t",
    label="the hedge's return",
)
d.step(
    "hedge-return-2",
    r"= \alpha dt + \beta dM_t",
    by=[earned, rates],
    assume="dt > 0",
    garbled=r"= \alpha dt + \beta dW_t",
    label="the hedge's return, line 2",
)
matched = d.derive(
    "hedge-rates",
    by=[earned, solve(rates, [r"\alpha", r"\beta"], for_all=["dt", "dW_t"])],
    label=r"$\alpha$ and $\beta$",
)
riskless = d.given("hedge-system", r"\alpha = r, \quad \beta = 0", label="a riskless hedge")
d.step("hedge-ratio", r"\beta = 0 \Rightarrow X = C'_S", by=matched, label="the hedge ratio")
EXCESS = rf"\frac{{C'_S\delta S_t - {DRIFT}}}{{C'_S S_t - C(t, S_t)}}"
hedged = d.step(
    "hedge-alpha",
    f"{EXCESS} = r",
    by=substitute_into(riskless, matched, "X = C'_S"),
    label="$X$ eliminated",
)
cleared = d.step(
    "hedge-cleared",
    r"-C'_{t} - \frac{\sigma^{2}S_{t}^{2}}{2}C''_{SS} = rC'_{S}S_{t} - rC(t, S_{t})",
    by=rearrange(hedged),
    label="the denominator cleared",
)
pde = d.step(
    "bs-pde",
    r"C'_t + rS_t C'_S + \frac{\sigma^2 S_t^2}{2} C''_{SS} - rC(t, S_t) = 0",
    by=rearrange(cleared),
    label="the PDE",
)
d.step(
    "terminal-condition",
    "C(T, S_T) = (S_T K)^+",
    by=limit(call, r"t \to T^-"),
    garbled="C(T, S_T) = (S_T - K)^+",
    label="the terminal condition",
)
d.step("bc1", "C(t, 0) = 0", by=limit(call, r"S \to 0^+"), label="boundary condition 1")
for_large_prices = asymptotically(r"S \to \infty")
FAR = r"C(t, S_t) \sim S_t - e^{-r\tau} K"
d.step("bc2", FAR, by=[call, for_large_prices], label="boundary condition 2")
d.step(
    "pde-free-of-delta",
    rf"\frac{{\partial}}{{\partial \delta}} \left({EXCESS}\right) = 0",
    label="note 1",
    says=r"$\delta$ is absent from the equation.",
)
d.let("delta-def", r"\Delta = C'_S", label="note 2")

d.section("Change of variables")
d.declare(functions=[r"u(\theta,x)"])
d.define("m-def", r"m = r - \frac{\sigma^2}{2}", label="$m$")
u = d.let("u-def", r"u = e^{r\tau} \cdot C", label="$u$")
x = d.let(
    "x-def",
    r"x = \frac{2m}{\sigma^2} \left( \ln \left( \frac{S}{K} \right) + m\tau \right)",
    label="$x$",
)
theta = d.let("theta-def", r"\theta = 2m^2\tau/\sigma^2", label=r"$\theta$")
new_variables, new_function = chain_rule(x, theta), chain_rule(x, theta, u)
d.step(
    "change-of-variables",
    r"\theta'_t \cdot x'_S - \theta'_S \cdot x'_t \ne 0",
    by=new_variables,
    holds_if=r"m \ne 0",
    label="the Jacobian",
    says=r"$(\tau, S)$ can be replaced by $(\theta, x)$.",
)

d.section("Heat equation", assume=r"m \ne 0")
old_variables = solve([x, theta], ["S", "t"])
d.step("inverse-c", r"C = e^{-r\theta\sigma^2/2m^2} \cdot u", by=[u, theta], label="$C$ from $u$")
price = d.step(
    "inverse-s",
    r"S = K \cdot e^{\frac{\sigma^2(x-\theta)}{2m}}",
    by=old_variables,
    label="$S$ from $x$",
)
time = d.step(
    "inverse-tau", r"\tau = \theta \sigma^2 / 2m^2", by=old_variables, label=r"$\tau$ from $\theta$"
)
DISCOUNT = r"e^{-\frac{r\theta\sigma^2}{2m^2}}"
for id, label, printed in [
    ("chain-ct", "$C'_t$", r"C'_t = C'_{\theta} \cdot \theta'_t + C'_{x} \cdot x'_t"),
    ("chain-cs-1", "$C'_S$", r"C'_S = C'_\theta \cdot \theta'_S + C'_x \cdot x'_S"),
    ("chain-cs-2", "$C'_S$, link 2", r"= C'_x \cdot x'_S"),
    ("chain-css-1", "$C''_{SS}$", r"C''_{SS} = (C'_x)'_S \cdot x'_S + C'_x \cdot (x'_S)'_S"),
    (
        "chain-css-2",
        "$C''_{SS}$, line 2",
        r"= (C''_{x\theta} \cdot \theta'_S + C''_{xx} \cdot x'_S) \cdot x'_S + C'_x \cdot x''_S",
    ),
    ("chain-css-3", "$C''_{SS}$, line 3", r"= C''_{xx} \cdot (x'_S)^2 + C'_x \cdot x''_S"),
    ("theta-t", r"$\theta'_t$", r"\theta_t' = -\frac{2m^2}{\sigma^2}"),
    ("x-t", "$x'_t$", r"x'_t = -\frac{2m^2}{\sigma^2}"),
    ("x-s", "$x'_S$", r"x'_S = \frac{2m}{\sigma^2 S}"),
    ("x-ss", "$x''_{SS}$", r"x''_{SS} = -\frac{2m}{\sigma^2 S^2}"),
]:
    d.step(id, printed, by=new_variables, label=label)
for id, label, printed in [
    (
        "c-theta",
        r"$C'_\theta$",
        rf"C'_\theta = {DISCOUNT} \cdot \left( -\frac{{r\sigma^2}}{{2m^2}} \cdot u"
        rf" + u'_\theta \right)",
    ),
    ("c-x", "$C'_x$", rf"C'_x = {DISCOUNT} \cdot u'_x"),
    ("c-xx", "$C''_{xx}$", rf"C''_{{xx}} = {DISCOUNT} \cdot u''_{{xx}}"),
    (
        "ct-transformed",
        "$C'_t$ in $u$",
        rf"C'_t = \frac{{2m^2}}{{\sigma^2}} {DISCOUNT}"
        r" \cdot \left(\frac{r\sigma^2}{2m^2} \cdot u - u'_\theta - u'_x\right)",
    ),
    ("cs-transformed", "$C'_S$ in $u$", rf"C_S' = \frac{{2m}}{{\sigma^2 S}} {DISCOUNT} \cdot u_x'"),
]:
    d.step(id, printed, by=new_function, label=label)
CURVATURE = (
    rf"C''_{{SS}} = \frac{{2m}}{{\sigma^2 S^2}} {DISCOUNT} \cdot \left(\frac{{2m}}{{\sigma^2}}"
)
d.step(
    "css-transformed",
    rf"{CURVATURE} u''_{{xx}} - u''_x\right)",
    by=new_function,
    garbled=rf"{CURVATURE} u''_{{xx}} - u'_x\right)",
    label="$C''_{SS}$ in $u$",
)
SLOPE = r"-\frac{2m^2}{\sigma^2} + \frac{2mr}{\sigma^2} - m"
transformed = d.step(
    "pde-transformed",
    rf"-\frac{{2m^2}}{{\sigma^2}} \cdot u'_\theta + \left({SLOPE}\right) \cdot u'_x"
    r" + \frac{2m^2}{\sigma^2} \cdot u''_{xx} = 0",
    by=change_variables(pde, x, theta, u),
    label="the PDE in $u$",
)
d.step("ux-coefficient", f"{SLOPE} = 0", label="the coefficient of $u'_x$")
d.step(
    "heat-equation", r"u'_{\theta} = u''_{xx}", by=rearrange(transformed), label="the heat equation"
)

d.section("Limit conditions", assume=r"m \ne 0")
terminal = d.given(
    "terminal-condition-repeat", "C(T, S_T) = (S_T - K)^+", label="the terminal condition"
)
d.step(
    "theta-at-maturity", r"\tau = 0 \Rightarrow \theta = 0", by=theta, label=r"$\theta$ at maturity"
)
GROWTH = r"e^{\frac{\sigma^2 x}{2m}}"
final_price = d.step(
    "s-at-maturity",
    r"S_T = K \cdot e^{rac{\sigma^2x}{2m}}",
    by=at(x, "t = T"),
    garbled=rf"S_T = K \cdot {GROWTH}",
    label="$S$ at maturity",
)
d.step(
    "initial-data-1",
    "u(0,x) = C(T, S_T)",
    by=at(u, r"\theta = 0", "t = T"),
    label="the initial data, link 1",
)
initial = d.step(
    "initial-data-2",
    rf"= K \cdot \left({GROWTH} - 1\right)^+",
    by=[terminal, final_price],
    label="the initial data",
)
IN_THE_MONEY = rf"u(0,x) = K \cdot \left({GROWTH} - 1\right)"
FLIPS = "For $m < 0$ the map reverses the direction of $x$."
for id, label, printed in [
    ("initial-data-negative-x", "$x < 0$", r"x < 0 \Rightarrow u(0, x) = 0"),
    ("initial-data-positive-x", r"$x \ge 0$", rf"x \ge 0 \Rightarrow {IN_THE_MONEY}"),
    (
        "initial-data-indicator",
        "$v(x)$",
        rf"{IN_THE_MONEY} \cdot \mathbf{{1}}_{{\mathbb{{R}}^+}}(x)",
    ),
]:
    d.step(
        id, printed, by=initial, holds_if="m > 0", label=f"the initial data, {label}", note=FLIPS
    )

d.section("Boundary conditions", assume=[r"m \ne 0", "t < T", r"\theta > 0"])
call_in_new_variables = d.derive(
    "u-of-call", r"u(\theta, x)", by=[call, u, price, time], label="$u$ of the call"
)
d.step(
    "bc1-direction",
    r"\lim_{S \to 0^+} x = -\infty",
    by=x,
    holds_if="m > 0",
    label="$x$ for a small price",
    note=FLIPS,
)
d.step(
    "bc1-transformed",
    r"\lim_{x \to -\infty} u(\theta, x) = 0",
    by=call_in_new_variables,
    holds_if="m > 0",
    label="condition 1",
    note=FLIPS,
)
d.let("bc2-repeat", FAR, label="condition 2")
d.step(
    "bc2-direction",
    r"\lim_{S \to +\infty} x = +\infty",
    by=x,
    holds_if="m > 0",
    label="$x$ for a large price",
    note=FLIPS,
)
d.step(
    "bc2-limit-equality",
    r"C(t,S) = S - e^{-r\tau}K",
    by=[call, for_large_prices],
    label="$C$ for a large price",
)
d.step(
    "bc2-chain-1",
    r"u(\theta, x) = e^{r\tau}(S - e^{-r\tau}K)",
    by=[call_in_new_variables, x, theta, for_large_prices],
    label="condition 2, line 1",
)
d.step("bc2-chain-2", r"= e^{r\tau}S - K", label="condition 2, line 2")
d.step(
    "bc2-chain-3",
    r"= e^{\frac{r\theta\sigma^2}{2m^2}} \cdot K \cdot e^{\frac{\sigma^2(x-\theta)}{2m}} - K",
    by=[price, time],
    label="condition 2, line 3",
)
d.step(
    "bc2-chain-4",
    r"= K\left(e^{\frac{\sigma^2}{2m}}(x-\theta+\frac{r\theta}{m}) - 1\right)",
    garbled=r"= K\left(e^{\frac{\sigma^2}{2m}(x-\theta+\frac{r\theta}{m})} - 1\right)",
    label="condition 2, line 4",
)
for_large_x = asymptotically(r"x \to \infty")
PRINTED = rf"\sim K{GROWTH}"
CORRECTED = r"\sim Ke^{\frac{\sigma^2 x}{2m} + \frac{\sigma^4 \theta}{4m^2}}"
d.step(
    "bc2-asymptote",
    PRINTED,
    by=for_large_x,
    assume="m > 0",
    erratum=CORRECTED,
    label="the asymptote",
    note=r"The ratio tends to $e^{\sigma^2\tau/2}$, not to 1.",
)
d.step(
    "bc2-asymptote-problem",
    rf"u(\theta, x) {PRINTED}",
    by=[call_in_new_variables, for_large_x],
    assume="m > 0",
    erratum=rf"u(\theta, x) {CORRECTED}",
    label="the asymptote, as BC2 of the heat problem",
)
