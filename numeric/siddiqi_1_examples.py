"""Siddiqi, section 2: the three-state example and the tree of Figure 1."""

from stepcheck import Derivation
from stepcheck.rules import maximum, minimum, solve

d = Derivation("siddiqi")

d.section("Section 2")
d.define(
    "table-1",
    r"S = 100, \quad S_R = 200, \quad S_B = 90, \quad S_G = 50, \quad R = \frac{110}{100}",
    label="Table 1",
)
d.define("ex-claim", r"A_R = 140, \quad A_B = 30, \quad A_G = 0", label="the asset A")
d.step(
    "ex-call-payoff",
    r"A_R = \max(S_R - 60, 0), \quad A_B = \max(S_B - 60, 0), \quad A_G = \max(S_G - 60, 0)",
    label="A as a call",
)
d.step(
    "ex-not-replicable",
    r"a S_G + b R \ne A_G",
    by=solve(["a S_R + b R = A_R", "a S_B + b R = A_B"], ["a", "b"]),
    label="replication",
    says="A cannot be replicated: the one portfolio that matches two states misses the third.",
)
MEASURE = ["q_R + q_B + q_G = 1", "q_R S_R + q_B S_B + q_G S_G = R S"]
PRICE = r"\frac{q_R A_R + q_B A_B + q_G A_G}{R}"
d.given(
    "ex-interval-def",
    says="The arbitrage-free prices lie between the least and the greatest discounted mean payoff "
    "over the martingale measures.",
    label="the interval",
)
weights = [r"q_R \ge 0", r"q_B \ge 0", r"q_G \ge 0"]
least, greatest = minimum("L", PRICE, *MEASURE, *weights), maximum("U", PRICE, *MEASURE, *weights)
d.figure("ex-interval-lower", "45.5", "L", by=least, label="the lower bound of the price")
d.figure(
    "ex-interval-upper",
    "54.5",
    "U",
    by=greatest,
    erratum="50.91",
    label="the upper bound of the price",
)
d.define(
    "ex-return", r"G = \frac{\frac{1}{3}(S_R + S_B + S_G)}{S}", label="the stock's expected return"
)
d.figure("ex-expected-return", "1.13333", "G", label="the expected return")
d.define("ex-price", r"A = \frac{\frac{1}{3}(A_R + A_B + A_G)}{G}", label="the analogy price")
d.figure("ex-analogy-price", "50", "A", label="the price of A")
d.step("ex-price-in-interval", "L < A < U", by=[least, greatest], label="the price in the interval")
measure = solve([*MEASURE, f"{PRICE} = A"], ["q_R", "q_B", "q_G"])
d.figure("ex-measure-red", "0.363633", "q_R", by=measure, rounding=True, label="the weight of red")
d.figure("ex-measure-blue", "0.136364", "q_B", by=measure, label="the weight of blue")
d.figure("ex-measure-green", "0.5", "q_G", by=measure, label="the weight of green")

d.section("Figure 1")
d.declare(symbols=["S"])
d.define(
    "fig-1-params",
    r"u = 2, \quad v = 0.5, \quad p = 0.495, \quad \gamma = 0.01, \quad K = 40",
    label="the parameters",
)
d.define("fig-1-return", r"G = p u + p v + \gamma", label="the stock's expected return")
d.figure("fig-1-expected-return", "1.2475", "G", label="the expected return")
d.define("fig-1-payoff", r"C_2(S) = \max(S - K, 0)", label="the call at time 2")
for time in (1, 0):
    later = f"C_{time + 1}"
    d.define(
        f"fig-1-value-{time}",
        rf"C_{time}(S) = \frac{{p {later}(u S) + p {later}(v S) + \gamma {later}(S)}}{{G}}",
        label=f"the call at time {time}",
    )
for time, path, stock, call, covered in [
    (1, "u K", "80", "47.93587", "32.06413"),
    (1, "K", "40", "15.87174", "24.12826"),
    (1, "v K", "20", "0", "20"),
    (2, "u^2 K", "160", "120", "40"),
    (2, "u K", "80", "40", "40"),
    (2, "u v K", "40", "0", "40"),
    (2, "v K", "20", "0", "20"),
    (2, "v^2 K", "10", "0", "10"),
]:
    node, place = f"fig-1-t{time}-s{stock}", f"at time {time}, node {stock}"
    d.figure(f"{node}-stock", stock, path, label=f"the stock {place}")
    d.figure(f"{node}-call", call, f"C_{time}({path})", label=f"the call {place}")
    d.figure(
        f"{node}-covered", covered, f"{path} - C_{time}({path})", label=f"the covered call {place}"
    )
d.derive(
    "fig-1-root-missing",
    "C_0(40)",
    label="the call at time 0",
    note="The copy has lost the column for time 0, which section 2.1 uses.",
)

d.section("Section 2.1")
d.define("portfolio-0", "V_0(x) = 40 x - C_0(40)", label="$x$ shares less a call, at time 0")
d.define("portfolio-1", "V_1(x, S) = S x - C_1(S)", label="the same at time 1")
d.define("portfolio-2", "V_2(x, S) = S x - C_2(S)", label="the same at time 2")
d.define(
    "portfolio-return",
    r"G_0(x) = \frac{p V_1(x, 80) + p V_1(x, 20) + \gamma V_1(x, 40)}{V_0(x)}",
    label="its first expected return",
)
d.define(
    "covered-return",
    r"G_1(S) = \frac{p V_2(1, u S) + p V_2(1, v S) + \gamma V_2(1, S)}{V_1(1, S)}",
    label="the covered call's second expected return",
)
d.step(
    "covered-call-return",
    "G_0(1) = G_1(80) = G_1(40) = G_1(20) = 1.2475",
    label="the covered call's return",
    says="The covered call is expected to earn 1.2475 throughout the tree.",
)
d.figure("half-portfolio-t0", "0.85215", "V_0(0.5)", rounding=True, label="$0.5S - C$ at time 0")
d.figure("half-portfolio-up", "-7.93587", "V_1(0.5, 80)", label="$0.5S - C$ after a rise")
d.figure("half-portfolio-down", "10", "V_1(0.5, 20)", label="$0.5S - C$ after a fall")
d.figure("half-portfolio-middle", "4.128257", "V_1(0.5, 40)", label="$0.5S - C$ after no change")
d.figure("half-portfolio-return", "1.2475", "G_0(0.5)", label="the return of $0.5S - C$")
d.step(
    "any-x-return",
    "G_0(x) = 1.2475",
    label="any holding",
    says="$Sx - C$ is expected to earn 1.2475 for every $x$.",
)
hedge = solve("V_1(x, 80) = V_1(x, 20)", "x")
d.figure("delta-hedge-ratio", "0.798931", "x", by=hedge, label="the hedge ratio")
d.figure(
    "delta-hedge-payoff",
    "15.97851",
    "V_1(x, 80)",
    by=hedge,
    rounding=True,
    label="the hedge's payoff",
)
WORST = r"\min(V_1(x, 80), V_1(x, 40), V_1(x, 20))"
d.step(
    "delta-hedge-no-real-arbitrage",
    rf"{WORST} \le V_0(x)",
    by=hedge,
    erratum=f"{WORST} > V_0(x)",
    label="the arbitrage",
    says="One who overlooks the middle state is wrong to see an arbitrage in the hedge.",
    note="The arbitrage is real: at no interest the hedge pays more than it costs in every state.",
)
d.step(
    "covered-call-payoff",
    "V_2(1, 160) = V_2(1, 80) = V_2(1, 40) = 40",
    label="the covered call at node 80",
    says="From the node 80, the covered call surely pays 40.",
)
d.step(
    "discrete-arbitrage-free",
    "V_1(1, 80) = 40",
    erratum=r"V_1(1, 80) \approx 32.06",
    label="freedom from arbitrage",
    says="Mental accounting gives an arbitrage-free price, so at no interest a sure 40 costs 40.",
    note="In Figure 1 the covered call at node 80 costs 32.06 and surely pays 40.",
)
WEIGHTS = ["q_u + q_m + q_v = 1", "80 q_u + 40 q_m + 20 q_v = 40"]
d.step(
    "negative-weight",
    "q_m < 0",
    by=solve(
        [*WEIGHTS, "q_u C_2(80) + q_m C_2(40) + q_v C_2(20) = C_1(40)"], ["q_u", "q_m", "q_v"]
    ),
    label="the middle weight at node 40",
    says="At the node 40, the weights that price both assets are no probabilities.",
)
