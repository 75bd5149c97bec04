"""The lecture's first route to Black-Scholes: a risk-neutral expectation."""

from stepcheck import Derivation
from stepcheck.rules import (
    at,
    complete_square,
    differential,
    gaussian_integrals,
    girsanov,
    ito,
    linearity,
    normal_expectation,
    solve_sde,
    stochastic_integral,
    substitute_in_integral,
)

d = Derivation(
    "lecture",
    title="Chapter 5: Option pricing models",
    reference="lecture slides; the copy names no author",
    assume=["S > 0", "K > 0", r"\sigma > 0"],
    example=r"S = 42, K = 40, r = 0.1, \sigma = 0.2, \delta = 0.15, T = 1, t = 0.5, \theta"
    r" = 0.16, x = 0.35",
)
d.declare(
    functions=["h(S)", "C(t,S)", "P(t,S)", r"\mathcal{N}(a,b)"],
    aliases={"S_t": "S"},
    differentials=["S", "S_t^*", "V_t", "V_t^*", r"\beta_t"],
    brownian=["W_t", r"\tilde W_t"],
    normal_cdf=r"\Phi",
    normal_pdf=r"\varphi",
    expectation="E",
)
GBM = r"dS_t = \delta S_t \cdot dt + \sigma S_t \cdot dW_t"
SELF_FINANCING = r"dV_t = a_t dS_t + b_t d\beta_t"

d.section("Hypotheses", assume="S_0 > 0")
gbm = d.given("gbm-sde", GBM, label="the equity")
d.step(
    "gbm-solution",
    r"S_t = S_0 e^{\left(\delta - \frac{\sigma^2}{2}\right)t + \sigma W_t}",
    by=solve_sde(gbm, via=r"\ln S", start="S_0"),
    label="the equity's path",
)

d.section("Self-financing strategy")
d.given("gbm-sde-repeat-1", GBM, label="the equity")
bond = d.let("bond-def", r"\beta_t = \beta_0 e^{rt}", label="the risk-free asset")
bond_change = d.step(
    "bond-ode",
    r"d\beta_t = r\beta_t \cdot dt",
    by=[differential(bond, varying="t"), bond],
    label="the risk-free asset's growth",
)
portfolio = d.let("portfolio-value", r"V_t = a_t S_t + b_t \beta_t", label="the portfolio")
d.let("self-financing", SELF_FINANCING, label="self-financing")
d.let("call-payoff", "h(S_T) = (S_T - K)^+", label="a call's payoff")
replication = d.given("replication", "V_T = h(S_T)", label="replication")

d.section("Discounted equity", assume=["S_0 > 0", "S_t^* > 0"])
equity = d.let("discounted-equity-def", "S_t^* = e^{-rt} S_t", label="$S_t^*$")
shift = girsanov(gbm, drift="r S", brownian=r"\tilde W_t")
d.step(
    "discounted-equity-1",
    r"dS_t^* = (-re^{-rt}S_t + \delta S_t e^{-rt})dt + \sigma S_t e^{-rt} \, dW_t",
    by=ito(equity, gbm),
    label="line 1",
)
d.step("discounted-equity-2", r"= S_t^*[(-r+\delta)dt + \sigma \, dW_t]", by=equity, label="line 2")
d.step(
    "discounted-equity-3",
    r"= \sigma S_t^* \, d\left[\left(\frac{-r+\delta}{\sigma}\right)t + W_t\right]",
    label="line 3",
)
equity_change = d.step(
    "discounted-equity-4", r"= \sigma S_t^* \, d\widetilde{W}_t", by=shift, label="line 4"
)
d.step(
    "girsanov-shift",
    r"E\left(e^{\lambda \widetilde{W}_t} \cdot"
    r" e^{-\frac{\delta - r}{\sigma} W_t - \frac{(\delta - r)^2}{2\sigma^2} t}\right)"
    r" = e^{\lambda^2 t/2}",
    by=[shift, normal_expectation("W_t", variance="t"), gaussian_integrals()],
    assume="t > 0",
    label="the measure $Q$",
    says=r"$\widetilde{W}_t$ is a standard Brownian motion under $Q$.",
)
d.step(
    "discounted-equity-solution",
    r"S_t^* = S_0 e^{-\frac{\sigma^2}{2}t + \sigma \widetilde{W}_t}",
    by=solve_sde(equity_change, via=r"\ln S_t^*", start="S_0"),
    label="the solution",
)

d.section("Discounted portfolio")
d.given("self-financing-repeat", SELF_FINANCING, label="self-financing")
d.step(
    "portfolio-sde-1",
    r"= a_t (\delta S_t dt + \sigma S_t dW_t) + b_t r \beta_t dt",
    by=[gbm, bond_change],
    label="$dV_t$, line 2",
)
portfolio_change = d.step(
    "portfolio-sde-2",
    r"= (a_t \delta S_t + b_t r \beta_t) \cdot dt + a_t \sigma S_t \cdot dW_t",
    label="$dV_t$",
)
discounted = d.let("discounted-portfolio-def", "V_t^* = e^{-rt}V_t", label="$V_t^*$")
d.step(
    "discounted-portfolio-1",
    r"dV_t^* = \left[-re^{-rt}V_t + (a_t\delta S_t + b_t r\beta_t)e^{-rt} \right] dt"
    r" + a_t \sigma S_t e^{-rt} \, dW_t",
    by=ito(discounted, portfolio_change),
    label="line 1",
)
d.step(
    "discounted-portfolio-2",
    r"= e^{-rt} \left[ (-ra_t S_t + a_t \delta S_t) dt + a_t \sigma S_t \, dW_t \right]",
    by=portfolio,
    label="line 2",
)
d.step(
    "discounted-portfolio-3",
    r"= a_t S_t^* \left[ (-r + \delta) dt + \sigma \, dW_t \right]",
    by=equity,
    label="line 3",
)
driftless = d.step(
    "discounted-portfolio-4", r"= a_t S_t^* \sigma \, d\widetilde{W}_t", by=shift, label="line 4"
)
gains = d.step("discounted-portfolio-5", r"= a_t \, dS_t^*", by=equity_change, label="line 5")
d.step(
    "portfolio-integral-1",
    r"V_t^* = V_0 + \int_0^t a_u \, dS_u^*",
    by=stochastic_integral(gains, start="V_0"),
    label="the gains",
)
d.step(
    "portfolio-integral-2",
    r"V_t^* = V_0 + \sigma \int_0^t a_u S_u^* \, d\widetilde{W}_u",
    by=stochastic_integral(driftless, start="V_0"),
    label="the Itô integral",
)

d.section("Fundamental theorem")
d.step(
    "v-star-symbol",
    "V_t^{st} = e^{-rt}V_t",
    by=discounted,
    garbled="V_t^* = e^{-rt}V_t",
    label="the name $V_t^*$",
)
d.step(
    "martingale-property",
    r"\int_0^\infty \left(y + a_{\text{inadmissible}} (1 - y)\right)"
    r" \left(\varphi(y - 1) - \varphi(y + 1)\right) dy = 1",
    holds_if=r"a_{\text{inadmissible}} = 0",
    label="the martingale property",
    says="An Itô integral is a martingale, so a portfolio that starts at 1 has mean 1.",
    note=r"It needs an admissible strategy, $E_Q \int (a_u S_u^*)^2 du < \infty$, as the call's "
    r"hedge is. This portfolio holds $a_{\text{inadmissible}}$ units of an Itô integral that is "
    "not: the reciprocal of a Bessel process of dimension 3, whose mean at time 1 is 0.683.",
)
martingale = d.cite(
    "martingale",
    r"E_Q(V_T^*|\mathcal{F}_t) = V_t^*",
    label="the martingale theorem",
    says="The Itô integral of a square-integrable strategy is a martingale.",
)
at_expiry = d.let("terminal-discounted-1", "V_T^* = e^{-rT}V_T", label="$V_T^*$")
d.let("terminal-discounted-2", "V_T^* = e^{-rT}h(S_T)", label="$V_T^*$ as a payoff")
expected = d.step(
    "discounted-expectation",
    r"e^{-rt}V_t = E_Q(e^{-rT}h(S_T)|\mathcal{F}_t)",
    by=[at_expiry, replication, discounted, linearity("S_T"), martingale],
    label="the discounted value",
)
d.define("tau-def", r"\tau = T - t", label=r"$\tau$")
VALUATION = r"V_t = e^{-r\tau} E_Q(h(S_T)|\mathcal{F}_t)"
valuation = d.step(
    "risk-neutral-formula",
    VALUATION,
    by=[linearity("S_T"), expected],
    label="risk-neutral valuation",
)

d.section("The equity under Q", assume=["S_0 > 0", "S_T > 0"])
d.cite("binomial-recall", "E_q(S_1) = S_0(1+R_F)", label="from Chapter 1")
neutral = d.step(
    "risk-neutral-sde",
    r"dS_t = rS_t \cdot dt + \sigma S_t \cdot d\widetilde{W}_t",
    by=shift,
    label="the risk-neutral SDE",
)
path = d.step(
    "risk-neutral-solution",
    r"S_t = S_0 \; e^{\left(r - \frac{\sigma^2}{2}\right)t + \sigma \tilde{W}_t}",
    by=solve_sde(neutral, via=r"\ln S", start="S_0"),
    label="the path",
)
GROWN = r"S_t \; e^{\left(r - \frac{\sigma^2}{2}\right)\tau + \sigma(\tilde{W}_T - \tilde{W}_t)}"
final_price = d.step(
    "terminal-price",
    f"S_T = {GROWN}",
    by=[at(path, "S = S_T", "t = T", r"\tilde W_t = \tilde W_T"), path],
    label="$S_T$",
)

d.section("A general claim", assume="t < T")
d.let("claim-price-1", VALUATION, label="line 1")
d.step(
    "claim-price-2",
    rf"= e^{{-r\tau}} E_Q\left(h\left({GROWN}\right) \middle| \mathcal{{F}}_t\right)",
    by=[final_price, linearity(r"\tilde W_T")],
    label="the price",
)
d.cite(
    "increment-law",
    r"(\widetilde{W}_T - \widetilde{W}_t) \sim \mathcal{N}(0; \tau)",
    says="An increment of Brownian motion is normal, and independent of the past.",
)
increment = normal_expectation(r"\tilde W_T - \tilde W_t", variance=r"\tau")
d.step(
    "standardised-increment",
    r"rac{\widetilde{W}_T - \widetilde{W}_t}{\sqrt{ au}} \sim \mathcal{N}(0;1)",
    by=increment,
    garbled=r"\frac{\widetilde{W}_T - \widetilde{W}_t}{\sqrt{\tau}} \sim \mathcal{N}(0;1)",
    label="the standardised increment",
)
EXPONENT = r"\left(r - \frac{\sigma^2}{2}\right)\tau + \sigma\sqrt{\tau}z"
DRAWN = f"S_t e^{{{EXPONENT}}}"
general = d.step(
    "general-claim-integral",
    rf"V_t = e^{{-r\tau}} \int_{{-\infty}}^{{+\infty}} h\left({DRAWN}\right) \varphi(z) dz",
    by=[valuation, final_price, increment],
    label="the price as an integral",
)

d.section("The call", assume="t < T")
d.define("call-payoff-repeat", "h(S) = (S - K)^{+}", label="the payoff")
d.let(
    "call-payoff-composed",
    rf"h\left({DRAWN}\right) = \left({DRAWN} - K\right)^+",
    label="the payoff in $z$",
)
d.step(
    "exercise-region-1",
    rf"{DRAWN} \ge K \Leftrightarrow {EXPONENT} \ge -\ln\frac{{S_t}}{{K}}",
    label="the exercise region",
)
d.step(
    "exercise-region-2",
    r"\Leftrightarrow z \ge"
    r" \frac{-\ln\frac{S_t}{K} - \left(r - \frac{\sigma^2}{2}\right)\tau}{\sigma\sqrt{\tau}}",
    label="the exercise region in $z$",
)
D2 = r"\frac{\ln \frac{S_t}{K} + \left(r - \frac{\sigma^2}{2}\right)\tau}{\sigma\sqrt{\tau}}"
d.define("d2-def", f"d_2 = {D2}", label="$d_2$")
TAIL = r"\int_{-d_2}^{+\infty}"
SHARE = rf"{TAIL} e^{{-\frac{{\sigma^2}}{{2}}\tau + \sigma\sqrt{{\tau}}z}} \varphi(z) dz"
d.define("i-def", f"I = {SHARE}", label="$I$")
EXERCISED = rf"{TAIL} \left({DRAWN} - K \right) \varphi(z) dz"
d.step(
    "call-integral-discount",
    f"C(t, S_t) = e^{{-rt}} {EXERCISED}",
    by=["C(t, S_t) = V_t", general],
    erratum=rf"C(t, S_t) = e^{{-r\tau}} {EXERCISED}",
    label="the discount factor",
    note=r"The copy may have misread $\tau$ as $t$; it cannot tell.",
)
d.step("call-integral-1", rf"= S_t {SHARE} - e^{{-r\tau}} K {TAIL} \varphi(z) dz", label="line 2")
d.step(
    "call-integral-2",
    r"= S_t \cdot I - e^{-r\tau} K (1 - \Phi(-d_2))",
    by=gaussian_integrals(),
    label="line 3",
)
with_i = d.step("call-integral-3", r"= S_t \cdot I - e^{-r\tau} K \cdot \Phi(d_2)", label="line 4")
d.step(
    "i-1",
    rf"I = \frac{{1}}{{\sqrt{{2\pi}}}} {TAIL}"
    r" e^{-\frac{\sigma^2}{2}\tau + \sigma\sqrt{\tau}z - \frac{z^2}{2}} dz",
    label="$I$, line 2",
)
d.step(
    "i-2",
    rf"= \frac{{1}}{{\sqrt{{2\pi}}}} {TAIL} e^{{-\frac{{1}}{{2}}(z - \sigma\sqrt{{\tau}})^2}} dz",
    by=complete_square("z"),
    label="$I$, line 3",
)
d.step(
    "i-3",
    r"= \frac{1}{\sqrt{2\pi}} \int_{-d_2 - \sigma\sqrt{\tau}}^{+\infty} e^{-\frac{1}{2}y^2} dy",
    by=substitute_in_integral(r"y = z - \sigma\sqrt{\tau}"),
    label="$I$, line 4",
)
d.step("i-4", r"= 1 - \Phi(-d_2 - \sigma\sqrt{\tau})", by=gaussian_integrals(), label="$I$, line 5")
share = d.step("i-5", r"= \Phi(d_2 + \sigma\sqrt{\tau})", label="the value of $I$")
d.define("d1-def", rf"d_1 = {D2} + \sigma\sqrt{{\tau}}", label="$d_1$")
d.step(
    "d1-form",
    r"= \frac{\ln \frac{S_t}{K} + \left(r + \frac{\sigma^2}{2}\right)\tau}{\sigma\sqrt{\tau}}",
    label="$d_1$, line 2",
)
call = d.step(
    "call-formula",
    r"C(t, S_t) = S_t \cdot \Phi(d_1) - e^{-r\tau} K \cdot \Phi(d_2)",
    by=[with_i, share],
    final=True,
    label="the price of the call",
)

d.section("The put", assume="t < T")
put_value = d.let(
    "put-value",
    rf"P(t,S_t) = e^{{-r\tau}} \int_{{-\infty}}^{{+\infty}} \left(K"
    rf" - {DRAWN}\right)^+ \varphi(z) dz",
    label="the put as a general claim",
)
d.step(
    "put-parity-1",
    r"P(t,S_t) = -S_t + C(t,S_t) + e^{-r\tau}K",
    by=[put_value, call, gaussian_integrals()],
    label="parity",
)
d.step(
    "put-parity-2",
    r"= -S_t + S_t \cdot \Phi(d_1) - e^{-r\tau}K \cdot \Phi(d_2) + e^{-r\tau}K",
    by=call,
    label="line 2",
)
d.step(
    "put-parity-3",
    r"= -S_t \left(1 - \Phi(d_1)\right) + e^{-r\tau}K \left(1 - \Phi(d_2)\right)",
    label="line 3",
)
d.step(
    "put-parity-4",
    r"= -S_t \Phi(-d_1) + e^{-r\tau}K \Phi(-d_2)",
    final=True,
    label="the price of the put",
)
