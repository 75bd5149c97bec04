"""The end of the lecture's second route: solve the heat equation and change back."""

from stepcheck import Derivation, load
from stepcheck.rules import (
    asymptotically,
    complete_square,
    gaussian_integrals,
    heat_kernel,
    limit,
    normal_expectation,
    substitute_in_integral,
)

hedging = load("lecture_2_hedging.py")
heat, old_x, old_theta = hedging["heat-equation"], hedging["x-def"], hedging["theta-def"]

d = Derivation(
    "lecture",
    assume=["S > 0", "K > 0", r"\sigma > 0"],
    example=r"S = 42, K = 40, r = 0.1, \sigma = 0.2, \delta = 0.15, T = 1, t = 0.5, \theta"
    r" = 0.16, x = 0.35",
)
d.declare(
    functions=["C(t,S)", r"u(\theta,x)", "v(x)"],
    normal_cdf=r"\Phi",
    normal_pdf=r"\varphi",
    expectation="E",
)
SOLVING = [r"m \ne 0", r"\theta > 0"]

d.section("Solving the heat equation", assume=SOLVING)
d.define("m-def-repeat", r"m = r - \frac{\sigma^2}{2}, \quad \tau = T - t", label=r"$m$ and $\tau$")
initial = d.given("heat-problem", "u(0,x) = v(x)", label="the initial condition")
KERNEL = (
    r"u(\theta, x) = \frac{1}{2\sqrt{\pi}} \int_{-\infty}^{+\infty} v(y)"
    r" \frac{e^{-\frac{(x-y)^2}{4\theta}}}{\sqrt{\theta}} dy"
)
solution = d.step(
    "heat-kernel-solution", KERNEL, by=heat_kernel(heat, initial), label="the solution"
)
BELL = r"e^{-\frac{(x-y)^2}{4\theta}}"
d.define("w-def", rf"w(\theta, x) = \frac{{{BELL}}}{{\sqrt{{\theta}}}}", label="$w$")
W = rf"\frac{{1}}{{\sqrt{{\theta}}}} {BELL}"
d.step(
    "w-theta",
    rf"w'_\theta = {W} \left( \frac{{(x-y)^2}}{{4\theta^2}} - \frac{{1}}{{2\theta}} \right)",
    label=r"$w'_\theta$",
)
SLOPE = r"\left( -\frac{2(x-y)}{4\theta} \right)"
d.step("w-x", f"w'_x = {W} {SLOPE}", label="$w'_x$")
d.step(
    "w-xx",
    rf"w''_{{xx}} = {W} \left( {SLOPE}^2 - \frac{{2}}{{4\theta}} \right)",
    label="$w''_{xx}$",
)
d.step("w-heat", r"w'_{\theta} = w''_{xx}", label="$w$ solves the equation")
Z = r"z = \frac{y-x}{\sqrt{2\theta}}"
z = d.let("z-def", Z, label="$z$")
d.step(
    "heat-expectation-1",
    r"u(\theta, x) = \frac{1}{\sqrt{2\pi}} \int_{-\infty}^{+\infty} v(z\sqrt{2\theta} + x)"
    r" e^{-\frac{z^2}{2}} dz",
    by=[solution, substitute_in_integral(z)],
    label="the solution in $z$",
)
d.step(
    "heat-expectation-2",
    r"= E\left(v(z\sqrt{2\theta} + x)\right)",
    by=normal_expectation("z"),
    label="the solution as an expectation",
)

d.section("Checking the limit conditions", assume=SOLVING)
GROWTH = r"e^{\frac{\sigma^2 x}{2m}}"
PAYOFF = rf"K \cdot \left({GROWTH} - 1\right) \cdot \mathbf{{1}}_{{\mathbb{{R}}^+}}(x)"
d.define("v-def", f"v(x) = {PAYOFF}", label="$v$")
normal, for_large_x = normal_expectation("Z"), asymptotically(r"x \to \infty")
d.step(
    "check-ic-1",
    "u(0,x) = E(v(x))",
    by=[limit(solution, r"\theta \to 0^+"), normal, gaussian_integrals()],
    label="the initial condition",
)
d.step("check-ic-2", "= v(x)", by=normal, label="the initial condition, link 2")
d.step(
    "check-bc1",
    r"\lim_{x\to -\infty} u(\theta,x) = 0",
    by=[solution, gaussian_integrals()],
    label="condition 1",
)
d.step("check-bc1-kernel", rf"\lim_{{x \to -\infty}} {BELL} = 0", label="the kernel's tail")
d.step(
    "bc2-asymptote-check",
    rf"u(\theta, x) \sim K{GROWTH}",
    by=[solution, gaussian_integrals(), for_large_x],
    assume="m > 0",
    erratum=r"u(\theta, x) \sim Ke^{\frac{\sigma^2 x}{2m} + \frac{\sigma^4 \theta}{4m^2}}",
    label="the asymptote",
)
SMOOTHED = r"E\left(v(Z\sqrt{2\theta} + x)\right)"
d.let("check-bc2-1", rf"u(\theta, x) = {SMOOTHED}", label="condition 2, line 1")
d.step(
    "check-bc2-2",
    r"\sim E(v(x))",
    by=[normal, gaussian_integrals(), for_large_x],
    assume="m > 0",
    erratum=r"\sim e^{\frac{\sigma^4 \theta}{4m^2}} E(v(x))",
    label="condition 2, line 2",
    note="This second slip drops the same factor, so the wrong asymptote seems to be confirmed.",
)
d.step("check-bc2-3", f"E(v(x)) = {PAYOFF}", by=normal, label="condition 2, line 3")
d.step(
    "check-bc2-4",
    rf"\sim K{GROWTH}",
    by=for_large_x,
    holds_if="m > 0",
    label="condition 2, line 4",
    note="For $m < 0$ this $v$ tends to $-K$.",
)

d.section("Development of the solution", assume=SOLVING)
FROM_ZERO = r"\frac{K}{2\sqrt{\pi\theta}} \int_{0}^{+\infty}"
SHARE = rf"{FROM_ZERO} e^{{\frac{{\sigma^2 y}}{{2m}}}} {BELL} dy"
STRIKE = f"{FROM_ZERO} {BELL} dy"
d.define("i1-def", f"I_1 = {SHARE}", label="$I_1$")
d.define("i2-def", f"I_2 = {STRIKE}", label="$I_2$")
d.let("development-start", KERNEL, label="line 1")
developed = d.step(
    "development-1",
    rf"u(\theta, x) = {FROM_ZERO} \left( e^{{\frac{{\sigma^2 y}}{{2m}}}} - 1 \right) {BELL} dy",
    by=solution,
    label="line 2",
)
d.step("development-2", f"= {SHARE}", garbled=f"= {SHARE} - {STRIKE}", label="line 3")
two_terms = d.step("development-4", "= I_1 - I_2", label="the two integrals")
d.step(
    "development-3",
    rf"u(\theta, x) - I_1 = {SHARE}",
    by=developed,
    garbled=rf"u(\theta, x) - I_1 = -{STRIKE}",
    label="line 4",
    note="The copy repeats line 3 in the place of the second term.",
)
d.step(
    "i1-exponent-1",
    r"\frac{\sigma^2 y}{2m} - \frac{(x-y)^2}{4\theta}"
    r" = -\frac{1}{4\theta} \left[ (y^2 - 2xy + x^2) - \frac{2\theta\sigma^2 y}{m} \right]",
    label="the exponent in $I_1$",
)
CENTRE = r"x + \frac{\theta\sigma^2}{m}"
d.step(
    "i1-exponent-2",
    rf"= -\frac{{1}}{{4\theta}} \left[ \left( y - \left( {CENTRE} \right) \right)^2"
    r" - \left( \frac{\theta^2 \sigma^4}{m^2} + \frac{2\theta\sigma^2 x}{m} \right) \right]",
    by=complete_square("y"),
    label="the square completed",
)
shifted = d.let(
    "i1-z-def",
    rf"z = \frac{{y - \left({CENTRE}\right)}}{{\sqrt{{2\theta}}}}",
    label="$z$ for $I_1$",
)
POWER = r"\frac{\sigma^2}{4m^2}(\theta\sigma^2 + 2mx)"
FACTOR = rf"K \cdot e^{{{POWER}}}"
d.step(
    "i1-1",
    rf"I_1 = \frac{{K}}{{2\sqrt{{\pi\theta}}}} e^{{{POWER}}} \cdot \int_0^{{+\infty}}"
    rf" \exp\left(-\frac{{1}}{{4\theta}}\left(y - \left({CENTRE}\right)\right)^2\right) dy",
    by=complete_square("y"),
    label="$I_1$, line 1",
)
d.step(
    "i1-2",
    rf"= {FACTOR} \cdot \int_{{-\left({CENTRE}\right)/\sqrt{{2\theta}}}}^{{+\infty}} \varphi(z) dz",
    by=substitute_in_integral(shifted),
    label="$I_1$, line 2",
)
FIRST, SECOND = rf"\frac{{{CENTRE}}}{{\sqrt{{2\theta}}}}", r"\frac{x}{\sqrt{2\theta}}"
d.step(
    "i1-3",
    rf"= {FACTOR} \cdot \left(1 - \Phi\left(-{FIRST}\right)\right)",
    by=gaussian_integrals(),
    label="$I_1$, line 3",
)
share = d.step("i1-4", rf"= {FACTOR} \cdot \Phi\left({FIRST}\right)", label="the value of $I_1$")
z = d.let("i2-z-def", Z, label="$z$ for $I_2$")
d.step(
    "i2-1",
    r"I_2 = K \cdot \int_{-x/\sqrt{2\theta}}^{+\infty} \varphi(z) dz",
    by=substitute_in_integral(z),
    label="$I_2$, line 2",
)
d.step(
    "i2-2",
    rf"= K \cdot \left(1 - \Phi\left(-{SECOND}\right)\right)",
    by=gaussian_integrals(),
    label="$I_2$, line 3",
)
strike = d.step("i2-3", rf"= K \cdot \Phi\left({SECOND}\right)", label="the value of $I_2$")
closed = d.step(
    "u-closed-form",
    rf"u(\theta, x) = {FACTOR} \cdot \Phi\left({FIRST}\right) - K \cdot \Phi\left({SECOND}\right)",
    by=[two_terms, share, strike],
    label="$u$",
)

d.section("Reverse change of variables", assume=[r"m \ne 0", "t < T"])
back = [old_x, old_theta]
LOG, ROOT = r"\ln\left(\frac{S}{K}\right)", r"\sigma \sqrt{\tau}"
LOWER, UPPER = (rf"\left(r {sign} \frac{{\sigma^2}}{{2}}\right)\tau" for sign in "-+")
d.define(
    "d-def",
    rf"d_1 = \frac{{{LOG} + {UPPER}}}{{{ROOT}}}, \quad d_2 = d_1 - {ROOT}",
    label="$d_1$ and $d_2$",
)
d.step(
    "reverse-exponent-1",
    rf"{POWER} = \frac{{\sigma^2}}{{4m^2}}"
    rf" \left( 2m^2\tau + \frac{{4m^2}}{{\sigma^2}} \left( {LOG} + m\tau\right) \right)",
    by=back,
    label="the exponent",
)
d.step(
    "reverse-exponent-2",
    rf"= \frac{{\sigma^2\tau}}{{2}} + {LOG} + {LOWER}",
    label="the exponent, line 2",
)
d.step("reverse-exponent-3", rf"= {LOG} + r\tau", label="the exponent, line 3")
d.step(
    "reverse-prefactor-1",
    rf"{FACTOR} = K \cdot \exp\left[{LOG} + r\tau\right]",
    by=back,
    label="the factor",
)
d.step(
    "reverse-prefactor-2",
    r"= K \cdot \left(\frac{S}{K} \cdot e^{r\tau}\right)",
    label="the factor, line 2",
)
d.step("reverse-prefactor-3", r"= e^{r\tau} \cdot S", label="the factor, line 3")
X, MODULUS = (
    rf"\frac{{2m}}{{\sigma^2}} \left({LOG} + m\tau \right)",
    r"\frac{2m}{\sigma} \sqrt{\tau}",
)
DROPPED = r"$\sqrt{2\theta}$ is $2|m|\sqrt{\tau}/\sigma$, so for $m < 0$ the sign is wrong."
d.step(
    "reverse-d1-root",
    rf"{FIRST} = \frac{{{X} + 2m\tau}}{{{MODULUS}}}",
    by=back,
    holds_if="m > 0",
    label="$d_1$, line 1",
    note=DROPPED,
)
d.step(
    "reverse-d1-1", rf"= \frac{{{LOG} + m\tau + \sigma^2 \tau}}{{{ROOT}}}", label="$d_1$, line 2"
)
d.step(
    "reverse-d1-2", rf"= \frac{{{LOG} + {LOWER} + \sigma^2 \tau}}{{{ROOT}}}", label="$d_1$, line 3"
)
d.step("reverse-d1-3", rf"= \frac{{{LOG} + {UPPER}}}{{{ROOT}}}", label="$d_1$, line 4")
d.step(
    "reverse-d1-final",
    rf"= \frac{{d_1}}{{{ROOT}}}",
    erratum="= d_1",
    label="$d_1$, last line",
    note="The copy may have repeated the denominator; it cannot tell.",
)
d.step(
    "reverse-d2-root",
    rf"{SECOND} = \frac{{{X}}}{{{MODULUS}}}",
    by=back,
    holds_if="m > 0",
    label="$d_2$, line 1",
    note=DROPPED,
)
d.step("reverse-d2-1", rf"= \frac{{{LOG} + m\tau}}{{{ROOT}}}", label="$d_2$, line 2")
d.step("reverse-d2-2", rf"= \frac{{{LOG} + {LOWER}}}{{{ROOT}}}", label="$d_2$, line 3")
d.step("reverse-d2-3", "= d_2", label="$d_2$, last line")
FORWARD = r"e^{r\tau} S \cdot \Phi(d_1) - K \cdot \Phi(d_2)"
forward = d.step(
    "u-original-variables",
    rf"u(\theta, x) = {FORWARD}",
    by=[closed, *back],
    holds_if="m > 0",
    label="$u$ in the old variables",
    note="For $m < 0$ the printed $v$ gives minus the put. The wrong indicator and the dropped "
    "modulus cancel, so the final price is right for both signs.",
)
d.step(
    "u-final-exponent",
    r"u(\theta, x) = e^{\tau \tau} S \cdot \Phi(d_1) - K \cdot \Phi(d_2)",
    by=forward,
    garbled=rf"u(\theta, x) = {FORWARD}",
    label="$u$ in the old variables, exponent",
)
from_true_data = [heat_kernel(heat, hedging["initial-data-2"]), gaussian_integrals(), *back]
for id, sign in [("u-positive-m", "m > 0"), ("u-negative-m", "m < 0")]:
    d.step(
        id,
        rf"u(\theta, x) = {FORWARD}",
        by=from_true_data,
        assume=[sign, r"\theta > 0"],
        label=f"$u$ for ${sign}$",
        says=f"From the payoff itself, without the indicator, for ${sign}$.",
    )
d.let("final-1", r"C = e^{-r\tau} \cdot u", label="$C$ from $u$")
d.step(
    "final-2",
    rf"= e^{{-r\tau}} \cdot \left( {FORWARD} \right)",
    by=forward,
    label="the price, line 2",
)
PRICE = r"S \cdot \Phi(d_1) - e^{-r\tau} K \cdot \Phi(d_2)"
d.step("final-3", f"= {PRICE}", final=True, label="the price of the call")

d.section("Final note", assume="t < T")
d.step(
    "final-solves-pde",
    r"C'_t + rS C'_S + \frac{\sigma^2 S^2}{2} C''_{SS} - rC = 0",
    by=f"C = {PRICE}",
    label="the price and the PDE",
    says="The price solves the PDE for every $m$, even 0.",
)
d.step(
    "final-note-portfolio",
    r"V_t = (+X \cdot S 1 \cdot C)",
    by=hedging["hedge-portfolio"],
    garbled=r"V_t = (+X \cdot S - 1 \cdot C)",
    label="the portfolio",
)
