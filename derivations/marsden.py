"""Marsden: a call price with a parameter for the market's risk preference, (1) to (30)."""

from stepcheck import Derivation
from stepcheck.rules import (
    at,
    chain_rule,
    choose,
    gaussian_integrals,
    limit,
    linearity,
    normal_expectation,
    solve,
    substitute_in_integral,
    substitute_into,
)

d = Derivation(
    "marsden",
    title="An Alternative Option Pricing Model",
    reference="Joseph D. Marsden, Actuarial Research Clearing House, 1996, vol. 2",
    assume=["S_0 > 0", "S_T > 0", "X > 0", r"\sigma > 0", "T > 0"],
    example=r"S_0 = 100, X = 130, r = 0.05, \sigma = 0.2, T = 2, \mu = 4.7, m = 0.75,"
    r" A = 0.5, B = 0.1, D = 0.75, \tau = 1, \tau' = 1",
)
d.declare(
    functions=["A(m,s)", "B(m,s)", "D(m,s)", "v(m,s,S_T)", "f(S_T)", r"\mathcal{N}(a,b)"],
    symbols=["C_0(X = 0)"],
    normal_cdf="N",
    normal_pdf=r"\varphi",
    expectation="E",
)
A, B, D = r"A(m,\sigma^2 T)", r"B(m,\sigma^2 T)", r"D(m,\sigma^2 T)"
TAU_NOTE = r"No $\tau$ is ever defined: the copy has it for $T$."


def with_tau(formula, tau=r"\tau"):
    return formula.replace(r"\sqrt{T}", rf"\sqrt{{{tau}}}")


d.section("General form")
d.let("payoff", r"C_T = \max(0, S_T - X)")
d.given("eq-1", says="The call is worth the present value of its payoff, weighted by $f(S_T)$.")
eq2 = d.let("eq-2", r"u = (\ln S_T - \mu) / \sigma \sqrt{T}")
d.step(
    "eq-2-sqrt",
    r"(\ln S_T - \mu) / \sigma \sqrt{T}^2 \sim \mathcal{N}(0, 1)",
    by=["S_T = e^Y", normal_expectation("Y", mean=r"\mu", variance=r"\sigma^2 T")],
    garbled=r"(\ln S_T - \mu) / \sigma \sqrt{T} \sim \mathcal{N}(0, 1)",
    label="equation (2), the root",
)
density = d.cite(
    "density",
    r"f(S_T) = \varphi(u) \frac{\partial u}{\partial S_T}",
    label="the density of a monotone function",
)
eq3 = d.step(
    "eq-3",
    r"f(S_T) = \frac{1}{S_T \sigma \sqrt{2\pi T}} e^{-(\ln S_T - \mu)^2 / 2\sigma^2 T}",
    by=[chain_rule(eq2), density],
)
mean = d.let("mean", r"E(S_T) = \int_0^\infty S_T f(S_T) \, dS_T", label="the mean")
of_price = linearity("S_T")
eq4 = d.step(
    "eq-4", r"E(S_T) = e^{\mu + \sigma^2 T/2}", by=[of_price, mean, eq3, gaussian_integrals()]
)

EQ5 = r"C_0 = \int_X^\infty [S_T \, v(m,\sigma^2 T,S_T) - Xe^{-rT}] f(S_T) \, dS_T"
eq5 = d.given("eq-5", EQ5)
d.given("pv-strike", says="$Xe^{-rT}$ is the present value of $X$ payable at $T$.")
eq6 = d.given("eq-6", rf"v(m,\sigma^2 T,S_T) = e^{{-rT - {A}[\ln S_T - \mu] - {B}\sigma^2 T/2}}")
d.step(
    "eq-5-text",
    r"C_0 = \int_{\chi}^{\infty} [S_T \cdot (m, \sigma^2 T, S_T) - Xe^{-rT}]f(S_T)]dS_T",
    by=[eq5, eq6, eq3],
    garbled=EQ5,
    label="equation (5), as copied",
)
d.step(
    "eq-5-consistent",
    r"C_0 = \int_X^\infty (S_T - X) \, v(m,\sigma^2 T,S_T) f(S_T) \, dS_T",
    by=[eq5, eq6, eq3],
    holds_if=f"{A} = 0, {B} = 0",
    label="from (1) to (5)",
    says="(1) can be rewritten as (5).",
    note="$S_T$ and $X$ are paid in the same states, yet (5) discounts them differently. "
    "This reaches every later price, and lets (29) go negative.",
)

EQ7 = (
    rf"C_0 = \int_{{X}}^{{\infty}} S_T \left[ e^{{-rT - {A}[\ln S_T - \mu] - {B}\sigma^2 T/2}}"
    r" - Xe^{-rT - \ln S_T} \right] \frac{1}{S_T\sigma\sqrt{2\pi T}}"
    r" e^{-(\ln S_T - \mu)^2/2\sigma^2 T} dS_T"
)
eq7 = d.step("eq-7", EQ7, by=substitute_into(eq5, eq3, eq6))
d.step(
    "eq-7-limits",
    EQ7.replace(r"_{X}^{\infty}", r"_{\chi}^{0}"),
    by=substitute_into(eq5, eq3, eq6),
    assume=r"\chi > 0",
    garbled=EQ7,
    label="equation (7), limits",
)

FROM_STRIKE = r"\int_{\frac{\ln X - \mu}{\sigma\sqrt{T}}}^{\infty}"
EQ8 = (
    rf"C_0 = \frac{{1}}{{\sqrt{{2\pi}}}} {FROM_STRIKE}"
    rf" e^{{-rT + \mu - [{A} - 1][u\sigma\sqrt{{T}}] - {B}\sigma^2 T/2 - u^2/2}} du"
    rf" - \frac{{Xe^{{-rT}}}}{{\sqrt{{2\pi}}}} {FROM_STRIKE} e^{{-u^2/2}} du"
)
eq8 = d.step("eq-8", EQ8, by=[eq7, substitute_in_integral(eq2)])
d.step(
    "eq-8-limits",
    EQ8.replace(FROM_STRIKE, r"\int_{\frac{1}{\sqrt{2\pi}}}^{0}").replace("Xe", "xe"),
    by=[eq7, substitute_in_integral(eq2)],
    garbled=EQ8,
    label="equation (8), limits",
)

eq9 = d.let("eq-9", rf"w = u + [{A} - 1]\sigma \sqrt{{T}}")
SPREAD = rf"\{{[{A} - 1]^2 - {B}\}}\sigma^2 T/2"
GROWTH = rf"e^{{-rT + \mu + {SPREAD}}}"
FALLEN = rf"e^{{-rT}} + \mu + {SPREAD}"
STRIKE_TERM = r"Xe^{-rT} N\left[\frac{\mu - \ln X}{\sigma\sqrt{T}}\right]"
EQ10 = (
    rf"C_0 = \frac{{{GROWTH}}}{{\sqrt{{2\pi}}}}"
    rf" \int_{{\frac{{\ln X - \mu}}{{\sigma\sqrt{{T}}}} + [{A} - 1]\sigma\sqrt{{T}}}}^{{\infty}}"
    rf" e^{{-w^2/2}} dw - {STRIKE_TERM}"
)
eq10 = d.step("eq-10", EQ10, by=[eq8, substitute_in_integral(eq9)])
d.step(
    "eq-10-text",
    EQ10.replace(GROWTH, FALLEN).replace(r"\sqrt{T}", r"\sqrt{T^2}"),
    by=eq8,
    garbled=EQ10,
    label="equation (10), as copied",
    note="The copy also scrambles the integral and leaves a brace open.",
)

EQ11 = (
    rf"C_0 = {GROWTH} N\left[\frac{{\mu - \ln X - [{A} - 1]\sigma^2 T}}{{\sigma\sqrt{{T}}}}\right]"
    rf" - {STRIKE_TERM}"
)
eq11 = d.step("eq-11", EQ11, by=[eq10, gaussian_integrals()])
d.step(
    "eq-11-exponent",
    EQ11.replace(GROWTH, FALLEN),
    by=eq10,
    garbled=EQ11,
    label="equation (11), exponent",
)
d.step(
    "eq-11-sqrt-t",
    with_tau(EQ11),
    by=eq10,
    garbled=EQ11,
    label="equation (11), the root",
    note=TAU_NOTE,
)

no_strike = d.given("no-strike", "S_0 = C_0(X = 0)", label="a call with no strike is the share")
at_no_strike = [limit(eq11, r"X \to 0^+", name="C_0(X = 0)"), no_strike]
eq12 = d.step("eq-12", f"S_0 = C_0(X = 0) = {GROWTH}", by=at_no_strike)
d.step(
    "eq-12-exponent",
    rf"S_0 = e^{{-rT + \mu}} + {SPREAD}",
    by=at_no_strike,
    garbled=f"S_0 = {GROWTH}",
    label="equation (12), exponent",
)
eq13 = d.step("eq-13", rf"\mu = \ln S_0 + rT - {SPREAD}", by=solve(eq12, r"\mu"))


def price(first, second):
    """(14), (18), (25) and (29) differ only in the two multiples of the variance."""
    start, end = r"N\left[\frac{\ln S_0 - \ln X + rT - ", r"\sigma^2 T/2}{\sigma\sqrt{T}}\right]"
    return rf"C_0 = S_0 {start}{first}{end} - Xe^{{-rT}} {start}{second}{end}"


EQ14 = price(rf"[A^2(m,\sigma^2 T) - {B} - 1]", rf"\{{[{A} - 1]^2 - {B}\}}")
eq14 = d.step("eq-14", EQ14, by=substitute_into(eq11, eq13), final=True)
d.step(
    "eq-14-sqrt-t",
    with_tau(EQ14),
    by=[eq11, eq13],
    garbled=EQ14,
    label="equation (14), the root",
    note=TAU_NOTE,
)
BLACK_SCHOLES = (
    r"C_0 = S_0 N\left[\frac{\ln(S_0/X) + (r + \sigma^2/2)T}{\sigma\sqrt{T}}\right]"
    r" - Xe^{-rT} N\left[\frac{\ln(S_0/X) + (r - \sigma^2/2)T}{\sigma\sqrt{T}}\right]"
)
d.step(
    "bs-special-case",
    BLACK_SCHOLES,
    by=substitute_into(eq14, f"{A} = 0", f"{B} = 0"),
    label="after (14)",
    says="Black-Scholes is (14) with $A = B = 0$.",
)

d.section("Risk preference")
eq15 = d.let("eq-15", rf"S_0 = e^{{-rT + \mu + [1 - {D}]\sigma^2 T/2}}")
eq16 = d.step("eq-16", f"[{A} - 1]^2 - {B} = 1 - {D}", by=substitute_into(eq15, eq12))
EQ17 = rf"{B} = A^2(m,\sigma^2 T) - 2{A} + {D}"
eq17 = d.step("eq-17", EQ17, by=solve(eq16, B))
d.step(
    "eq-17-comma",
    EQ17.replace("B(m,", "B(m"),
    by=eq16,
    garbled=EQ17,
    label="equation (17), a comma",
)
EQ18 = price(f"[2{A} - {D} - 1]", f"[1 - {D}]")
eq18 = d.step("eq-18", EQ18, by=substitute_into(eq14, eq17), final=True)
d.step(
    "eq-18-sqrt-t",
    with_tau(EQ18),
    by=[eq14, eq17],
    garbled=EQ18,
    label="equation (18), the root",
    note=TAU_NOTE,
)
d.step(
    "zero-strike-gives-s0",
    r"\lim_{X \to 0^+} C_0 = S_0",
    by=eq18,
    label="before (12)",
    says="With no strike, the call is worth the share.",
)

d.section("Boundary conditions")
neutral = d.given("risk-neutral", "S_0 = e^{-rT}E(S_T)", label="a risk-neutral market")
eq19 = d.step(
    "eq-19", r"S_0 = e^{-rT}E(S_T) = e^{-rT + \mu + \sigma^2 T/2}", by=[of_price, neutral, eq4]
)
eq20 = d.step(
    "eq-20",
    r"S_0 = e^{-rT + \mu + \sigma^2 T/2} = e^{-rT + \mu + [1 - D(0, \sigma^2 T)]\sigma^2 T/2}",
    by=[eq19, at(eq15, "m = 0")],
)
d.step("eq-21", r"D(0, \sigma^2 T) = 0", by=eq20)
free_of_price = choose(r"A(0,\sigma^2 T)", r"V = v(0,\sigma^2 T,S_T)", to_remove="S_T")
d.step("eq-22", r"A(0,\sigma^2 T) = 0", by=[eq6, free_of_price])

d.section("Sample solution")
eq23 = d.step(
    "eq-23",
    r"(E[S_T]/S_0) - rT = m\sigma^2 T/2",
    by=[of_price, eq4, eq15, f"{D} = m"],
    erratum=r"\ln(E[S_T]/S_0) - rT = m\sigma^2 T/2",
    note="Only with the logarithm is (23) equivalent to (24). The bare brackets suggest that the "
    "copy lost it, but the copy cannot tell.",
)
eq24 = d.step("eq-24", f"{D} = m", by=[eq4, eq15, solve(eq23, D)])
EQ25 = price(f"[2{A} - m - 1]", "(1 - m)")
eq25 = d.step("eq-25", EQ25, by=substitute_into(eq18, eq24))
d.step(
    "eq-25-sqrt-t",
    with_tau(EQ25, "T^1"),
    by=[eq18, eq24],
    label="equation (25), the root",
    note="The stray exponent of the copy does not change the value.",
)
eq26 = d.given("eq-26", f"{B} = 0")
eq27 = d.step("eq-27", f"[{A} - 1]^2 = 1 - m", by=substitute_into(eq16, eq24, eq26))
d.step(
    "eq-28-m-range",
    r"1 - m \ge 0",
    holds_if=r"m \le 1",
    label="equation (28), range of $m$",
    says="(27) has a real solution $A$ for any $m$.",
    note="A premium of 6% at a volatility of 20% is $m = 3$, where (28) and (29) are not real.",
)
eq28 = d.step(
    "eq-28",
    rf"{A} = 1 - \sqrt{{1 - m}}",
    by=solve(eq27, A, where=["m = 0", f"{A} = 0"]),
    assume=r"m \le 1",
)
EQ29 = price(r"(1 - m - 2\sqrt{1 - m})", "(1 - m)")
eq29 = d.step("eq-29", EQ29, by=substitute_into(eq25, eq28), final=True)
d.step(
    "eq-29-sqrt-t",
    with_tau(EQ29, r"\tau'"),
    by=[eq25, eq28],
    garbled=EQ29,
    label="equation (29), the root",
    note=TAU_NOTE,
)
d.step(
    "eq-29-m0-is-bs",
    BLACK_SCHOLES,
    by=at(eq29, "m = 0"),
    label="equation (29) at $m = 0$",
    says="The risk-neutral case is Black-Scholes.",
)
d.step(
    "eq-29-price-bounds",
    r"C_0 \ge \max(S_0 - Xe^{-rT}, 0)",
    by=eq29,
    holds_if="m = 0",
    label="equation (29) as a price",
    says="(29) is the price of a call, so it is at least the call's floor.",
    note="It fails at ordinary values for $m > 0$, and at a large total variance for $m < 0$.",
)

d.section("Conclusion")
d.step(
    "infinitely-many-a",
    rf"[{A} - 1]^2 - {B} = 1 - {D}, \quad A(0,\sigma^2 T) = 0",
    by=[eq17, "A(m,s) = k m"],
    label="the choice of $A$",
    says="Infinitely many $A$ go with each $D$: $A = km$ meets (16) and (22) for every $k$.",
)
d.let("beta-def", r"\beta = \sigma_{SM} / \sigma_M^2", label="beta")
market_model = d.cite(
    "market-model",
    r"\sigma = \sqrt{\beta^2 \sigma_M^2 + V_\epsilon}",
    label="the market model",
    says=r"A return's variance is its market part plus its own part $V_\epsilon$.",
)
d.step(
    "eq-30",
    r"\sigma^2 = \beta \sigma_M^2",
    by=market_model,
    assume=[r"\sigma_M > 0", r"V_\epsilon \ge 0"],
    holds_if=r"V_\epsilon = \beta(1 - \beta)\sigma_M^2",
    note=r"$\beta\sigma_M^2$ is the covariance with the market, not the variance of (2) to (4). "
    r"The condition cannot be met for $\beta > 1$ or $\beta < 0$.",
)
d.given(
    "conclusion-hope", says="It is hoped that (18) prices far strikes better than Black-Scholes."
)
