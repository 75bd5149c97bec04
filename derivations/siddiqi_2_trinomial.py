"""Siddiqi, section 3: one period of the trinomial model, (1) to (10) and Propositions 1 and 2."""

from stepcheck import Derivation
from stepcheck.rules import at, linearity, rearrange, solve, substitute_into

d = Derivation(
    "siddiqi",
    title="Mental Accounting: A Closed-Form Alternative to the Black Scholes Model",
    reference="Hammad Siddiqi, MPRA Paper 54269, 2014",
    example=r"\Delta_{+1} = 2, \Delta_{-1} = 0.5, \dot r = 1.05, \delta = 0.2, \gamma = 0.01",
)
d.declare(
    symbols=[f"{asset}_{{{move}}}(i+1)" for asset in "SC" for move in ("+1", "-1")],
    aliases={
        "S_0(i)": "S(i)",
        "S_0(i+1)": "S(i)",
        "S(i+1)": "S(i)",
        "C_0(i)": "C(i)",
        "C_0(i+1)": "C(i+1)",
    },
    expectation="E",
)
d.declare(symbols=["S(i)", "C(i)", "V(i)", "V_0(i+1)", r"V_{\pm}(i+1)"])
MARKET = ["S(i) > 0", r"0 < \Delta_{-1} < 1 < \Delta_{+1}", r"\dot r > 0"]
UP, DOWN, WIDTH = "C_{+1}(i+1)", "C_{-1}(i+1)", r"\Delta_{+1} - \Delta_{-1}"

d.section("Section 3", assume=MARKET)
d.define(
    "eq-1-x",
    rf"x = \frac{{{UP} - {DOWN}}}{{S_{{+1}}(i+1) - S_{{-1}}(i+1)}}",
    label="the hedge ratio",
)
eq1 = d.let("eq-1", "V(i) = S_0(i)x - C_0(i)")
d.given("fig-2", says="Each period the price moves up, moves down or stays.", label="Figure 2")
eq2 = d.let("eq-2", f"V_{{+1}} = S_{{+1}}(i+1)x - {UP}")
eq3 = d.let("eq-3", f"V_{{-1}} = S_{{-1}}(i+1)x - {DOWN}")
d.step(
    "hedge-equal-values",
    "V_{+1} = V_{-1}",
    by=[eq2, eq3],
    label="after (1)",
    says="The hedge is worth the same after either unit change.",
)
returns = d.let(
    "delta-k-def",
    r"S_{+1}(i+1) = \Delta_{+1} S(i), \quad S_{-1}(i+1) = \Delta_{-1} S(i)",
    label="the returns",
)
MOVED = rf"\frac{{{UP}\Delta_{{-1}} - {DOWN}\Delta_{{+1}}}}{{{WIDTH}}}"
eq4 = d.step(
    "eq-4", rf"V_{{\pm}}(i+1) = {MOVED}", by=substitute_into(r"V_{\pm}(i+1) = V_{+1}", eq2, returns)
)
eq5 = d.given("eq-5", r"V_{\pm}(i+1) = \dot{r}V(i)")
eq6 = d.step(
    "eq-6",
    rf"\dot{{r}} \left[\frac{{{UP} - {DOWN}}}{{{WIDTH}}} \right] - \left[{MOVED}\right]"
    rf" = \dot{{r}}C(i)",
    by=substitute_into(eq5, eq1, eq4, returns),
)
P_UP = rf"\left(\frac{{\dot{{r}} - \Delta_{{-1}}}}{{{WIDTH}}}\right)"
P_DOWN = rf"\left(\frac{{\Delta_{{+1}} - \dot{{r}}}}{{{WIDTH}}}\right)"
EQ7 = rf"{P_UP} {UP} + {P_DOWN} {DOWN} = \dot{{r}}C(i)"
d.step("eq-7", EQ7, by=rearrange(eq6))
d.step(
    "eq-7-probabilities",
    rf"{P_UP} + {P_DOWN} = 1, \quad {P_UP} \Delta_{{+1}} + {P_DOWN} \Delta_{{-1}} = \dot{{r}},"
    rf" \quad 0 < {P_UP} < 1",
    assume=r"\Delta_{-1} < \dot r < \Delta_{+1}",
    label="after (7)",
    says="The brackets in (7) are risk-neutral probabilities.",
)
eq8 = d.let("eq-8", "V_0(i+1) = S_0(i+1)x - C_0(i+1)")
d.step(
    "hedge-middle-differs",
    r"V_0(i+1) \ne V_{\pm}(i+1)",
    by=[eq8, eq4, returns],
    holds_if=rf"({UP} - C(i+1))(1 - \Delta_{{-1}}) \ne (C(i+1) - {DOWN})(\Delta_{{+1}} - 1)",
    label="after (4)",
    says="The hedge takes a different value if the price does not change.",
    note="Not where the three values of the call lie on a line, as at $S = 80$ in Figure 1.",
)
outcomes = d.let(
    "total-expectation",
    r"E[V(i+1)] = p V_{+1} + \gamma V_0(i+1) + (1 - \gamma - p) V_{-1}",
    label="the mean over three states",
)
means = linearity("V(i+1)")
eq9 = d.step(
    "eq-9",
    r"E[V(i+1)] = \gamma[S_0(i+1)x - C_0(i+1)] + (1 - \gamma)V_{\pm}(i+1)",
    by=[means, substitute_into(outcomes, eq2, eq3, eq8, eq4, returns)],
)

d.section("Proposition 1", assume=[*MARKET, r"0 \le \gamma < 1", r"\delta \ge 0"])
analogy = d.given("prop-1-premise", r"(\dot{r} + \delta)V(i) = E[V(i + 1)]", label="analogy making")
GROWTH = r"(\dot{r} + \delta - \gamma)"
PER_MOVE = r"\frac{\dot{r} + \delta - \gamma}{1 - \gamma}"


def recursion(up, down):
    weighted = rf"{UP} \left[{up}\right] + {DOWN} \left[{down}\right]"
    return rf"(1 - \gamma) \left\{{ {weighted} \right\}} + \gamma C(i+1) = (\dot{{r}} + \delta)C(i)"


eq10 = d.step(
    "eq-10",
    recursion(
        rf"\frac{{{GROWTH} - \Delta_{{-1}}}}{{1 - \gamma}}",
        rf"\frac{{\Delta_{{+1}} - {GROWTH}}}{{1 - \gamma}}",
    ),
    by=substitute_into(analogy, eq9, eq1, eq4, returns),
    erratum=recursion(
        rf"\frac{{{PER_MOVE} - \Delta_{{-1}}}}{{{WIDTH}}}",
        rf"\frac{{\Delta_{{+1}} - {PER_MOVE}}}{{{WIDTH}}}",
    ),
    note="The copy may have flattened a nested fraction; it cannot tell.",
)
d.step(
    "eq-10-reduces-to-7",
    EQ7,
    by=at(eq10, r"\gamma = 0", r"\delta = 0"),
    label="after the proof",
    says=r"(10) at $\gamma = \delta = 0$ is (7).",
    note="True of the corrected (10) only.",
)

d.section("Proposition 2", assume=MARKET)
W_UP, W_DOWN = r"(1 - \gamma_n)(q_n)", r"(1 - \gamma_n)(1 - q_n)"
d.step("prop-2-sum-to-one", rf"{W_UP} + {W_DOWN} + \gamma_n = 1", label="the weights")
d.step(
    "prop-2-is-emm",
    rf"{W_UP} > 0, \quad {W_DOWN} > 0, \quad \gamma_n > 0",
    holds_if=r"0 < q_n < 1, 0 < \gamma_n < 1",
    label="the measure",
    says="These weights are an equivalent martingale measure.",
    note=r"The paper never checks this. In its own Figure 1, $\gamma_n$ is negative at a node.",
)
CALL = rf"(1 - \gamma_n)\{{{UP}q_n + {DOWN}(1 - q_n)\}} + \gamma_n C(i+1) = \dot{{r}}C(i)"
STOCK = r"(1 - \gamma_n)\{S_{+1}(i+1)q_n + S_{-1}(i+1)(1 - q_n)\} + \gamma_n S(i+1) = \dot{r}S(i)"
call = d.given("prop-2-martingale-call", CALL, label="the call's equation")
stock = d.given("prop-2-martingale-stock", STOCK, label="the stock's equation")
gamma_n = d.step(
    "prop-2-gamma-n",
    rf"\gamma_n = \frac{{(\dot{{r}} - \Delta_{{-1}}) - q_n({WIDTH})}}{{(1 - \Delta_{{-1}})"
    rf" - q_n({WIDTH})}}",
    by=[returns, solve(stock, r"\gamma_n")],
    label=r"$\gamma_n$",
)


def up_weight(today):
    grown = rf"\dot{{r}}{today}"
    above = rf"(\dot{{r}} - \Delta_{{-1}})(C(i+1) - {DOWN}) - (1 - \Delta_{{-1}})({grown} - {DOWN})"
    below = rf"(\dot{{r}} - 1)({UP} - {DOWN}) - ({WIDTH})({grown} - C(i+1))"
    return rf"q_n = \frac{{{above}}}{{{below}}}"


q_n = d.step(
    "prop-2-qn",
    up_weight("C(i+1)"),
    by=[returns, solve([call, stock], ["q_n", r"\gamma_n"])],
    erratum=up_weight("C(i)"),
    label="$q_n$",
    note="As printed, $q_n$ does not depend on today's price of the call.",
)
d.step(
    "prop-2-proof-call",
    CALL,
    by=[gamma_n, q_n],
    label="proof for the call",
    note="True of the corrected $q_n$ only.",
)
d.step("prop-2-proof-stock", STOCK, by=[gamma_n, q_n, returns], label="proof for the stock")
