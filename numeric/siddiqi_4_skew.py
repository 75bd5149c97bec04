"""Siddiqi, sections 5 and 6: Table 2, the skew and Features 1 to 3."""

from stepcheck import Derivation, load
from stepcheck.numerics import Contract, Curve
from stepcheck.rules import root

call = load("../derivations/siddiqi_3_continuous.py")["prop-4"]

d = Derivation("siddiqi", example="r = 0.06, T = 0.06")
d.declare(normal_cdf="N")
MARKET = ["S = 100", "t = 0"]
RATE, EXPIRY = "r = 0.05", "T = 23/365"

d.section("Table 2", assume=MARKET)
d.define("table-2-formula", r"C(K, T, \delta, \sigma)", call, label="the analogy price")
d.let("table-2-params", r"S = 100, \quad \sigma = 0.2, \quad \delta = 0.05", label="the parameters")
d.figure(
    "table-2-rate",
    "2.160753",
    "C(100, T, 0, 0.2)",
    assume=EXPIRY,
    holds_if=RATE,
    label="the risk-free rate",
    note="The table states no rate. This one, continuously compounded, gives all six "
    "Black-Scholes prices.",
)
d.figure(
    "table-2-expiry",
    "20.25166",
    "C(80, T, 0, 0.2)",
    assume=[RATE, "0.055 < T < 0.065"],
    holds_if=EXPIRY,
    label="the time to expiry",
    note="The stated 0.06 is this time, rounded. Taken literally it fits no single rate.",
)


def implied(name, strike, expiry="23/365", premium="0.05"):
    """The volatility at which the formula with no premium gives the analogy price."""
    equation = f"C({strike}, {expiry}, 0, {name}) = C({strike}, {expiry}, {premium}, 0.2)"
    return root(equation, name, between=("0.1", "3"))


d.section("Table 2", assume=[*MARKET, RATE, EXPIRY])
for strike, plain, analogy, difference, volatility in [
    (105, "0.5072", "0.5672", "0.06", "20.87"),
    (100, "2.160753", "2.326171", "0.165417", "21.6570"),
    (95, "5.644475", "5.901344", "0.25687", "24.2740"),
    (90, "10.30903", "10.58699", "0.277961", "31.8250"),
    (85, "15.26798", "15.53439", "0.266419", "42.9400"),
    (80, "20.25166", "20.50253", "0.250866", "54.5700"),
]:
    row, place = f"table-2-k{strike}", f"at $K = {strike}$"
    low, high = f"C({strike}, T, 0, 0.2)", f"C({strike}, T, 0.05, 0.2)"
    d.figure(f"{row}-bs", plain, low, label=f"the Black-Scholes price {place}")
    d.figure(
        f"{row}-analogy", analogy, high, rounding=strike == 105, label=f"the analogy price {place}"
    )
    d.figure(f"{row}-diff", difference, f"{high} - {low}", label=f"the difference {place}")
    d.figure(
        f"{row}-iv",
        volatility,
        "100 v",
        by=implied("v", strike),
        rounding=True,
        label=f"the implied volatility {place}",
    )
d.step(
    "table-2-iv-doubles",
    r"v > 2 \cdot 0.2, \quad C(85, T, 0.05, 0.2) - C(85, T, 0, 0.2) < 0.3",
    by=implied("v", 85),
    label="the text after it",
    says="The prices differ little even where the implied volatility $v$ more than doubles.",
)
STRIKES = (80, 90, 100, 110, 120)
d.step(
    "skew-negative",
    " > ".join(f"v_{{{strike}}}" for strike in STRIKES),
    by=[implied(f"v_{{{strike}}}", strike) for strike in STRIKES],
    label="the skew",
    says="The implied volatility $v_K$ falls as the strike $K$ rises.",
)
d.given(
    "figs-3-6",
    says="The copy has no pictures; Figures 3 to 5 are redrawn from the formula.",
    label="Figures 3 to 6",
)

d.section("Section 6", assume=["S > 0", "K > 0", r"\sigma > 0", "t < T"])
d.step(
    "feature-1-level",
    r"\frac{\partial C}{\partial \delta} > 0, \quad \frac{\partial C}{\partial \sigma} > 0",
    label="Feature 1, level",
    says="A higher premium gives a higher implied volatility, as the price rises with both.",
)
d.step(
    "feature-2",
    r"\frac{\partial}{\partial \delta} (C(K, T, \delta, \sigma) - C(K, T, 0, \sigma)) > 0",
    label="Feature 2",
    says="The implied volatility is above the actual one, as the price's excess over Black-Scholes "
    "starts at 0 and rises with the premium.",
)

d.section("Section 6", assume=[*MARKET, RATE])
d.step(
    "feature-1-slope",
    "w_{80} - w_{105} > v_{80} - v_{105}",
    by=[
        implied(f"{name}_{{{strike}}}", strike, premium=premium)
        for name, premium in [("v", "0.05"), ("w", "0.1")]
        for strike in (80, 105)
    ],
    label="Feature 1, slope",
    says="The curve $w$ at a premium of 10% is steeper than the curve $v$ at 5%.",
)


def at_two_expiries(*strikes):
    return [
        implied(f"{name}_{{{strike}}}", strike, expiry)
        for name, expiry in [("v", "23/365"), ("w", "1")]
        for strike in strikes
    ]


d.step(
    "feature-3",
    "w_{80} - w_{105} < v_{80} - v_{105}",
    by=at_two_expiries(80, 105),
    label="Feature 3",
    says="The curve $w$ at one year is flatter than the curve $v$ of Table 2.",
)
d.step(
    "feature-3-all-strikes",
    "w_{K} - w_{K+15} < v_{K} - v_{K+15}",
    by=[
        *at_two_expiries(80, 95, 105, 120),
        *(
            rf"{name}_{{{at}}} = \begin{{cases}} {name}_{{{80 + shift}}} & K = 80 \\"
            rf" {name}_{{{105 + shift}}} & \text{{otherwise}} \end{{cases}}"
            for name in "vw"
            for at, shift in [("K", 0), ("K+15", 15)]
        ),
    ],
    assume=r"K \in \{80, 105\}",
    holds_if="K < S",
    label="Feature 3, at every strike",
    says="The curve flattens with expiry, both between the strikes 80 and 95 and between "
    "105 and 120.",
    note="It does in the money. The out-of-the-money wing steepens.",
)

contract = Contract(call, r"\max(S_T - K, 0)", drift=r"r + \delta")


def skew(label, premium=0.05, expiry="23/365"):
    strikes = range(80, 106, 2)
    volatilities = []
    for strike in strikes:
        market = {"S": 100, "K": strike, "r": 0.05, "t": 0, "T": expiry, r"\sigma": 0.2}
        price = contract.price({**market, r"\delta": premium})
        volatilities.append(100 * contract.implied_volatility(price, {**market, r"\delta": 0}))
    return Curve(label, tuple(map(float, strikes)), tuple(volatilities))


AXES = {"x_label": "strike", "y_label": "implied volatility, %"}
table = skew("23 days, premium 5%")
d.plot("figure-3", "Figure 3 redrawn: the skew of Table 2.", [table], **AXES)
d.plot(
    "figure-4",
    "Figure 4 redrawn: the skew at two risk premiums.",
    [table, skew("23 days, premium 10%", premium=0.1)],
    **AXES,
)
d.plot(
    "figure-5",
    "Figure 5 redrawn: the skew at two expiries.",
    [table, skew("one year, premium 5%", expiry=1)],
    **AXES,
)
