"""The log call: from the Black-Scholes equation to the heat equation and a closed form."""

from stepcheck import Derivation
from stepcheck.rules import (
    ansatz,
    at,
    chain_rule,
    change_variables,
    choose,
    differential,
    gaussian_integrals,
    heat_kernel,
    integrate,
    limit,
    normal_expectation,
    rearrange,
    solve,
    solve_ode,
    solve_sde,
    solves,
    substitute_in_integral,
    substitute_into,
)

d = Derivation(
    "logcall",
    title="Obtaining Analytical Pricing Formula for Variation of Call Option",
    reference="the note that goes with github.com/jerivington/LogCallPrice",
    assume=["S > 0", "K > 0", r"\sigma > 0"],
    example=r"S = 42, K = 40, r = 0.1, \sigma = 0.2, T = 0.5, t = 0, \tau = 0.5, x = 3.7, x' = 3.6",
)
d.declare(functions=["V(S,t)", "U(S,t)"], aliases={"s": "S"}, normal_cdf="N", normal_pdf=r"\varphi")

d.section("To the heat equation")
d.given("eq-1", says=r"The price follows $dS_t = \mu S_t dt + \sigma S_t dZ_t$.")
eq2 = d.cite(
    "eq-2",
    r"\frac{\partial V}{\partial t} + \frac{\sigma^2 S^2}{2} \frac{\partial^2 V}{\partial S^2}"
    r" + rS \frac{\partial V}{\partial S} - rV = 0",
    says="The Black-Scholes equation.",
)
eq3 = d.let("eq-3", "V(s,t) = e^{-r(T-t)}U(s,t)")
eq4 = d.step(
    "eq-4",
    r"\frac{\partial U}{\partial t} + \frac{\sigma^2 S^2}{2} \frac{\partial^2 U}{\partial S^2}"
    r" + rS \frac{\partial U}{\partial S} = 0",
    by=change_variables(eq2, eq3),
)
tau = d.let("tau-def", r"\tau = T - t", label=r"$\tau$")
d.declare(operand="U")
d.step(
    "eq-5-1",
    r"\frac{\partial}{\partial t}"
    r" = \frac{\partial \tau}{\partial t} \frac{\partial}{\partial \tau}",
    by=chain_rule(tau),
    label="equation (5), first link",
)
d.step("eq-5-2", r"= -\frac{\partial}{\partial \tau}", by=chain_rule(tau), tag="5")
d.declare(functions=[r"U(S,\tau)"])
eq6 = d.step(
    "eq-6",
    r"\frac{\partial U}{\partial \tau} = \frac{\sigma^2 S^2}{2} \frac{\partial^2 U}{\partial S^2}"
    r" + rS \frac{\partial U}{\partial S}",
    by=change_variables(eq4, tau),
    note="The copy prints the label (5) here, and (6) nowhere.",
)
xi = d.let("xi", r"\xi = \log S", label=r"$\xi$")
d.step("xi-def", r"\xi = \log S \Leftrightarrow S = e^{\xi}", label="the log price")
d.step(
    "eq-7-1",
    r"\frac{\partial}{\partial S} = \frac{\partial \xi}{\partial S} \frac{\partial}{\partial \xi}",
    by=chain_rule(xi),
    label="equation (7), first link",
)
d.step("eq-7-2", r"= \frac{1}{S} \frac{\partial}{\partial \xi}", by=chain_rule(xi), tag="7")
d.step(
    "eq-8-1",
    r"\frac{\partial^2}{\partial S^2}"
    r" = \frac{\partial}{\partial S} \left( \frac{1}{S} \frac{\partial}{\partial \xi} \right)",
    by=chain_rule(xi),
    label="equation (8), first link",
)
d.step(
    "eq-8-2",
    r"= \frac{1}{S^2} \left( \frac{\partial^2}{\partial \xi^2}"
    r" - \frac{\partial}{\partial \xi} \right)",
    by=chain_rule(xi),
    tag="8",
)
d.declare(functions=[r"U(\xi,\tau)", r"W(x,\tau)"])
eq9 = d.step(
    "eq-9",
    r"\frac{\partial U}{\partial \tau} = \frac{\sigma^2}{2} \frac{\partial^2 U}{\partial \xi^2}"
    r" + \left(r - \frac{\sigma^2}{2}\right) \frac{\partial U}{\partial \xi}",
    by=change_variables(eq6, xi),
)
x = d.let("x-def", r"x = \xi + \left(r - \frac{\sigma^2}{2}\right)\tau", label="$x$")
x_of_price = d.step(
    "x-original-variables",
    r"x = \log S \left(r - \frac{\sigma^2}{2}\right)(T-t)",
    by=substitute_into(x, xi, tau),
    erratum=r"x = \log S + \left(r - \frac{\sigma^2}{2}\right)(T-t)",
    label="$x$ in the original variables",
)
eq10 = d.step(
    "eq-10",
    r"\frac{\partial W}{\partial \tau} = \frac{\sigma^2}{2} \frac{\partial^2 W}{\partial x^2}",
    by=change_variables(eq9, x, r"U = W(x,\tau)"),
)

d.section("Similarity solution", assume=r"\tau > 0")
d.declare(functions=[r"f(\eta)"])
form = d.let("similarity-ansatz", r"W = \tau^{\alpha} f(\eta)", label="the ansatz")
eta = d.let("eta", r"\eta = \frac{(x-x')}{\tau^{\beta}}", label=r"$\eta$")
eq11 = d.step(
    "eq-11",
    r"\tau^{\alpha-1}(\alpha f - \beta \eta f') = \frac{1}{2}\sigma^2 \tau^{\alpha-2\beta} f''",
    by=ansatz(eq10, form, eta),
)
beta = d.step(
    "beta-half",
    r"\beta = \frac{1}{2}",
    by=choose(r"\beta", eq11, to_remove=r"\tau"),
    label=r"$\beta$",
)
eq12 = d.step(
    "eq-12",
    r"\alpha f - \frac{1}{2}\eta f' = \frac{1}{2}\sigma^2 f''",
    by=substitute_into(eq11, beta),
)
mass = d.given("normalisation", r"\int_{\mathbb{R}} W \, dx = 1", label="unit mass")
mass_1 = d.step(
    "normalisation-1",
    r"\tau^{\alpha} \int_{\mathbb{R}} f\left(\frac{x - x'}{\sqrt{\tau}}\right) dx = 1",
    by=[form, eta, beta, mass],
    label="unit mass, line 2",
)
mass_2 = d.step(
    "normalisation-2",
    r"\tau^{\alpha} \int_{\mathbb{R}} f(\eta) \sqrt{\tau} \, d\eta = 1",
    by=mass_1,
    label="unit mass, line 3",
)
mass_3 = d.step(
    "normalisation-3",
    r"\tau^{\alpha + \frac{1}{2}} \int_{\mathbb{R}} f(\eta) \, d\eta = 1",
    by=mass_2,
    label="unit mass, line 4",
)
alpha = d.step(
    "alpha-value",
    r"\alpha = -\frac{1}{2}",
    by=choose(r"\alpha", mass_3, to_remove=r"\tau"),
    label=r"$\alpha$",
)
ode_1 = d.step(
    "ode-1", r"-f - \eta f' = \sigma^2 f''", by=substitute_into(eq12, alpha), label="the ODE"
)
ode_2 = d.step(
    "ode-2",
    r"\sigma^2 f^{\prime\prime} + (f\eta)^{\prime} = 0",
    by=rearrange(ode_1),
    label="the exact form",
)
first_integral = d.step(
    "ode-first-integral",
    r"\sigma^2 f' + f \eta = A",
    by=integrate(ode_2, r"\eta", constant="A"),
    label="the first integral",
)
general = d.step(
    "ode-general-solution",
    r"f(\eta) = e^{-\eta^2/2\sigma^2} \left(C + \frac{A}{\sigma} \sqrt{\frac{\pi}{2}}"
    r" \operatorname{erfi}\left(\frac{\eta}{\sigma\sqrt{2}}\right)\right)",
    by=solves(first_integral),
    label="the general solution",
    note="The note does not print this or the next line.",
)
tail = d.step(
    "ode-tail",
    r"\lim_{\eta \to \infty} \eta f = A",
    by=general,
    label="its tail",
)
d.step(
    "constant-a-zero",
    "A = 0",
    by=tail,
    holds_if=r"\lim_{\eta \to \infty} \eta f = 0",
    label="the constant $A$",
    says=r"$f \to 0$ and $f' \to 0$ give $A = 0$.",
    note=r"Every solution has both limits, as it falls like $A/\eta$. Unit mass does give $A = 0$.",
)
shape = d.step(
    "ode-solution",
    r"f(\eta) = C \exp\left(-\frac{\eta^2}{2\sigma^2}\right)",
    by=["A = 0", solve_ode(first_integral, constants="C")],
    label="$f$",
)
unit = d.let(
    "c-def",
    r"C\int_{\mathbb{R}}\exp\left(-\frac{\eta^2}{2\sigma^2}\right)d\eta = 1",
    label="the mass of $f$",
)
constant = d.step(
    "c-value", r"C = \frac{1}{\sqrt{2\pi}\sigma}", by=[unit, gaussian_integrals()], label="$C$"
)
profile = d.step(
    "f-normalised",
    r"f(\eta) = \frac{1}{\sqrt{2\pi}\sigma} \exp\left(-\frac{\eta^2}{2\sigma^2}\right)",
    by=substitute_into(shape, constant),
    label="$f$ normalised",
)
d.declare(functions=[r"W_f(x,\tau,x')", "Payoff(S')"])
kernel = d.let("kernel", r"W_f = \tau^{\alpha} f(\eta)", label="the ansatz, as a kernel")
fundamental = d.step(
    "fundamental-solution",
    r"W_f = \frac{1}{\sqrt{2\pi\tau\sigma}} \exp\left(-\frac{(x-x')^2}{2\sigma^2\tau}\right)",
    by=substitute_into(kernel, profile, eta, alpha, beta),
    garbled=r"W_f = \frac{1}{\sqrt{2\pi\tau}\sigma}"
    r" \exp\left(-\frac{(x-x')^2}{2\sigma^2\tau}\right)",
    label="the fundamental solution",
    note=r"The author's PDF has $\sigma$ outside the root; the copy alone could not tell.",
)
d.step(
    "fundamental-solution-density",
    r"W_f = \frac{1}{\sqrt{\tau}\sigma} \varphi\left(\frac{x - x'}{\sqrt{\tau}\sigma}\right)",
    by=fundamental,
    label="its law",
    says=r"$W_f$ is the normal density with mean $x'$ and standard deviation $\sqrt{\tau}\sigma$.",
)

d.section("The payoff")
terminal = d.given("terminal-payoff", "V(S,T) = Payoff(S)", label="the terminal condition")
d.step(
    "x-at-maturity",
    r"\tau = 0 \Longrightarrow x = \xi = \log S",
    by=[x, xi],
    label="$x$ at maturity",
)
price_at_maturity = d.step(
    "s-at-maturity", r"\tau = 0 \Longrightarrow S = e^x", by=[x, xi], label="$S$ at maturity"
)
value = d.let("v-of-w", r"V(S,t) = e^{-r\tau} W(x,\tau)", label="(3) in the new variables")
initial = d.step(
    "initial-condition",
    "W(x,0) = Payoff(e^x)",
    by=[r"\tau = 0", at(value, "t = T"), terminal, price_at_maturity],
    label="the initial condition",
)

d.section("Green's function", assume=[r"\tau > 0", "t < T", "S' > 0"])
eq13 = d.step(
    "eq-13",
    r"W(x,\tau) = \int_{\mathbb{R}} W_f(x,\tau;x') Payoff(e^{x'}) dx'",
    by=[fundamental, heat_kernel(eq10, initial)],
)
d.declare(differentials=["x'", "S'", "u"])
log_price = d.let("x-prime", r"x' = \log S'", label="$x'$")
dx = d.step(
    "dx-prime", r"dx' = \frac{dS'}{S'}", by=differential(log_price, varying="S'"), label="$dx'$"
)
final_price = d.step("exp-x-prime", "e^{x'} = S'", by=solve(log_price, "S'"), label="$S'$")
d.step(
    "payoff-measure",
    r"Payoff(e^{x'})dx' = Payoff(S')\frac{dS'}{S'}",
    by=[log_price, dx],
    label="the measure",
)

FRONT = r"\frac{e^{-r(T-t)}}{\sigma\sqrt{2\pi(T-t)}}"
DRIFT = r"\left(r - \frac{1}{2}\sigma^2\right)(T-t)"
IN_PRICE = rf"e^{{-\left(\log(S/S') + {DRIFT}\right)^2/2\sigma^2(T-t)}}"
IN_LOG = rf"e^{{-\left(-x' + \log(S) + {DRIFT}\right)^2/2\sigma^2(T-t)}}"
d.step(
    "green-formula-limits",
    r"\int_{-\infty}^{\infty} dx' = \int_{-\infty}^{\infty} \frac{dS'}{S'}",
    by=substitute_in_integral("S' = e^{x'}", limits_only=True),
    erratum=r"\int_{-\infty}^{\infty} dx' = \int_{0}^{\infty} \frac{dS'}{S'}",
    label="the limits of the integral for $V(S,t)$",
    note=r"The limits of $x'$ were kept for $S'$, whose logarithm is undefined below 0.",
)
green = d.step(
    "green-formula-integrand",
    rf"V(S,t) = {FRONT} \int_{{0}}^{{\infty}} {IN_PRICE} Payoff(S') \frac{{dS'}}{{S'}}",
    by=[value, eq13, fundamental, x_of_price, tau, substitute_in_integral("S' = e^{x'}")],
    label="the integral for $V(S,t)$",
)

d.section("The closed form", assume=["t < T", "S' > 0"])
payoff = d.define("payoff-def", r"Payoff(S') = \max(\ln(S') - \ln(K), 0)", label="the payoff")
d.step(
    "payoff-integral-1",
    rf"V(S,t) = {FRONT} \int_K^\infty {IN_PRICE} (\log(S') - \log(K)) \frac{{dS'}}{{S'}}",
    by=green,
    label="the payoff put in",
)
split = d.step(
    "payoff-integral-2",
    rf"= {FRONT} \int_K^\infty {IN_PRICE} (\log(S')) \frac{{dS'}}{{S'}}"
    rf" - \log(K) {FRONT} \int_K^\infty {IN_PRICE} \frac{{dS'}}{{S'}}",
    label="the integral split",
)
d.step("log-reciprocal", r"\log \frac{1}{S'} = -x'", by=log_price, label="before (14)")
FIRST = rf"{FRONT} \int_{{\log K}}^\infty {IN_LOG} x' dx'"
SECOND = rf"\log(K) {FRONT} \int_{{\log K}}^\infty {IN_LOG} dx'"
eq14 = d.step(
    "eq-14", f"V(S,t) = {FIRST} - {SECOND}", by=[split, substitute_in_integral(log_price)]
)

d.define("second-term", f"I_2 = -{SECOND}", label="the second term of (14)")
U = rf"u = \frac{{-x' + \log(S) + {DRIFT}}}{{\sqrt{{\sigma^2(T-t)}}}}"
DU, DX = r"du = \frac{-1}{\sigma\sqrt{T-t}}dx'", r"dx' = -\sigma\sqrt{T-t} \, du"
u = d.let("u-def", U, label="$u$")
du = d.step("du", DU, by=differential(u, varying="x'"), label="$du$")
d.step("dx-du", DX, by=rearrange(du), label="$dx'$ from $du$")
LIMIT = rf"\frac{{\log\left(\frac{{S}}{{K}}\right) + {DRIFT}}}{{\sqrt{{\sigma^2(T-t)}}}}"
d.step(
    "limit-change",
    rf"\int_0^\infty dx' = \int_{{{LIMIT}}}^{{-\infty}} du",
    by=substitute_in_integral(u, limits_only=True),
    erratum=rf"\int_{{\log K}}^\infty dx' = \int_{{{LIMIT}}}^{{-\infty}} du",
    label="the change of limits",
)
d.define("d-def", f"d = {LIMIT}", label="$d$")
d.step(
    "second-term-substituted",
    r"I_2 = -\log(K)\frac{e^{-r(T-t)}}{\sqrt{2\pi}}\int_{-\infty}^{d}e^{-\frac{1}{2}u^2}du",
    by=substitute_in_integral(u),
    label="the second term in $u$",
)
eq15 = d.step("eq-15", rf"{SECOND} = \log(K) e^{{-r(T-t)}} N(d)", by=gaussian_integrals())

d.define("first-term", f"I_1 = {FIRST}", label="the first term of (14)")
u = d.let("u-def-repeat", U, label="$u$ again")
du = d.step("du-repeat", DU, by=differential(u, varying="x'"), label="$du$ again")
d.step("dx-du-repeat", DX, by=rearrange(du), label="$dx'$ again")
MEAN = r"\log(S) + \left(r - \frac{\sigma^2}{2}\right)(T-t)"
SPREAD = r"\left(\sigma\sqrt{T-t}\right)"
d.step("x-prime-of-u", f"x' = {MEAN} - {SPREAD}u", by=solve(u, "x'"), label="$x'$ from $u$")
BELL = r"e^{-\frac{1}{2}u^2}du"
d.step(
    "first-term-substituted",
    rf"I_1 = {FRONT} \int_{{-\infty}}^{{d}} \left({MEAN} - {SPREAD}u\right) {SPREAD} {BELL}",
    by=substitute_in_integral(u),
    label="the first term in $u$",
)
UP_TO_D = r"\frac{e^{-r(T-t)}}{\sqrt{2\pi}} \int_{-\infty}^{d}"
d.step(
    "eq-16", rf"= {UP_TO_D} \left({MEAN}\right) {BELL} - {UP_TO_D} \left({SPREAD}u\right) {BELL}"
)
MOMENTS = (
    rf"e^{{-r(T-t)}}\left\{{ \left({MEAN}\right)N(d)"
    rf" + \frac{{{SPREAD}e^{{-\frac{{d^2}}{{2}}}}}}{{\sqrt{{2\pi}}}}\right\}}"
)
d.step("eq-16-evaluated", f"= {MOMENTS}", by=gaussian_integrals(), label="(16) evaluated")
eq17 = d.step("eq-17", f"{FIRST} = {MOMENTS}", by=gaussian_integrals())
assembled = d.step(
    "price-assembled",
    rf"V(S,t) = {MOMENTS} - e^{{-r(T-t)}} N(d) \log(K)",
    by=substitute_into(eq14, eq15, eq17),
    label="the two terms together",
)
PRICE = (
    r"V(S,t) = e^{-r(T-t)} \left\{ \left(\log \left(\frac{S}{K} \right)"
    r" + \left(r - \frac{\sigma^2}{2} \right) (T-t) \right) N(d)"
    r" + \frac{\sigma}{\sqrt{2\pi}} \left(\sqrt{T-t} \right) e^{-\frac{d^2}{2}} \right\}"
)
price = d.step("closed-form", PRICE, by=rearrange(assembled), final=True, label="the price")
d.step(
    "closed-form-solves-pde",
    eq2.latex,
    by=price,
    label="the price and (2)",
    says="The price solves (2).",
)
at_expiry = limit(price, r"t \to T^-")
d.step("closed-form-terminal", "V(S,T) = Payoff(S)", by=at_expiry, label="the price at expiry")
NORMAL = r"N(x) = \frac{1}{\sqrt{2\pi}} \int_{-\infty}^{x} e^{-\frac{1}{2}u^2} du"
d.let("d-and-n-def", NORMAL, label="$N$")

d.section("Conclusion", assume="t < T")
d.step(
    "conclusion-payoff",
    r"V(S,T) = \max(\ln(S) - \ln(K))",
    by=at_expiry,
    erratum=r"V(S,T) = \max(\ln(S) - \ln(K), 0)",
    label="the payoff",
)
d.step("conclusion-closed-form", PRICE, by=[green, gaussian_integrals()], label="the price")
d.let("conclusion-d-and-n-def", NORMAL, label="$N$")

d.section("Simulation schemes", assume=["S_t > 0", "S_0 > 0", "S_{t+1} > 0"])
d.declare(functions=[r"\mathcal{N}(a,b)"], differentials=["S_t"], brownian=["Z_t"])
sde = d.given("risk-neutral-sde", r"dS_t = rS_t dt + \sigma S_t dZ_t", label="the risk-neutral SDE")
d.step(
    "brownian-increment",
    r"\sqrt{dt} \emptyset \sim \mathcal{N}(0, dt)",
    by=normal_expectation(r"\emptyset"),
    assume="dt > 0",
    label="the increment",
    says=r"$\sqrt{dt} \emptyset$ has the law of $dZ_t$.",
)
euler = d.step(
    "euler-step",
    r"S_{t+1} - S_t = rS_t dt + \sigma S_t \sqrt{dt} \emptyset",
    by=at(sde, "dS_t = S_{t+1} - S_t", r"dZ_t = \sqrt{dt} \emptyset"),
    assume="dt > 0",
    label="method 1",
)
d.step(
    "euler-factored",
    r"S_{t+1} = S_t (1 + r dt + \sigma \sqrt{dt} \emptyset)",
    by=rearrange(euler),
    label="method 1, factored",
)
solution = d.derive(
    "sde-solution", by=solve_sde(sde, via=r"\ln S_t", start="S_0"), label="the solution"
)
d.step(
    "exact-step",
    r"S_{t+1} = S_t \exp\left(\left(r - \frac{1}{2}\sigma^2\right)dt"
    r" + \sigma\sqrt{dt}\emptyset\right)",
    by=at(solution, "S_t = S_{t+1}", "S_0 = S_t", "t = dt", r"Z_t = \sqrt{dt} \emptyset"),
    assume="dt > 0",
    label="method 2",
)
