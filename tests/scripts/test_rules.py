"""Each rule, with a formula that it must prove and a changed one that it must refute."""

import pytest

from stepcheck import Derivation, rules

HEAT = r"u_t = 3 u_{xx}"
GBM = r"dS = \mu S dt + \sigma S dW"
TWO = [r"dX = a X dW", r"dY = b Y dZ", r"dW dZ = \rho dt"]
PRICE = r"u(x,t) = \Phi(x/\sqrt{t})"


def derivation(*assume):
    d = Derivation("test", assume=["S > 0", "S_0 > 0", r"\sigma > 0", "t > 0", *assume])
    d.declare(
        functions=["u(x,t)", "w(y,t)", "v(x)", r"f(\eta)", r"\mathcal{N}(a,b)"],
        differentials=["S", "X", "Y", "V", "x", "y"],
        brownian=["W", "Z", "B"],
        normal_cdf=r"\Phi",
        expectation="E",
    )
    return d


CASES = {
    "identity": ((), "(a+b)^2 = a^2 + 2ab + b^2 = (b+a)^2", "(a+b)^2 = a^2 + 2ab + b^2 = (b-a)^2"),
    "facts": (["a = 2b", "b + c = 1"], "a = 2 - 2c", "a = 2 - c"),
    "facts in any order": (["v(0) = a", "v(x) = x + 3"], "a = 3", "a = 0"),
    "closed integral as a fact": (r"\int_0^1 a x dx = 1", "a = 2", "a = 1"),
    "unknown integral as a fact": (
        r"\int_0^1 v(x) dx = 2",
        r"\int_0^1 3 v(y) dy = 6",
        r"\int_0^1 3 v(y) dy = 5",
    ),
    "a function of a named variable": (
        ["v(x) = z^2", "z = x + 1"],
        "v(2x) = (2x+1)^2",
        "v(2x) = (x+1)^2",
    ),
    "the domain of a fact": (r"c = \sqrt{a}", "|a| = a", "|a| = -a"),
    "rearrange": (rules.rearrange("S a + b = 0"), "a = -b/S", "a = b/S"),
    "inequality": (rules.rearrange("-S a < b"), "a > -b/S", "a < -b/S"),
    "substitute": (
        rules.substitute_into("a = b^2", "b = c + 1"),
        "a - 1 = c^2 + 2c",
        "a = c^2 + 1",
    ),
    "at": (rules.at("c = a - b", "a = b", "b = a"), "c = b - a", "c = 0"),
    "solve": (rules.solve(r"S = e^{2a}", "a"), r"a = \ln\sqrt{S}", r"a = \ln S"),
    "solve a system": (
        rules.solve(["a + b = 3", "a - b = c"], ["a", "b"]),
        "2b = 3 - c",
        "2b = 3 + c",
    ),
    "choose a root": (
        rules.solve("a^2 = S", "a", where="a < 0"),
        r"a = -\sqrt{S}",
        r"a = \sqrt{S}",
    ),
    "match": (rules.solve("a x + b = 2(x - 1)", ["a", "b"], for_all="x"), "b = -a", "b = a"),
    "square": (rules.complete_square("z"), "z^2 + 2az = (z + a)^2 - a^2", "z^2 + 2az = (z + a)^2"),
    "root": (
        rules.root("a^3 = 2", "a", between=(1, 2)),
        r"a \approx 1.25992",
        r"a \approx 1.25993",
    ),
    "minimum": (
        rules.minimum("m", "a + 2b", "a + b = 1", r"a \ge 0", r"b \ge 0"),
        "m = 1",
        "m = 2",
    ),
    "maximum": (
        rules.maximum("m", "a + 2b", "a + b = 1", r"a \ge 0", r"b \ge 0"),
        "m = 2",
        "m = 1",
    ),
    "chain rule": (
        rules.chain_rule("y = x - 2t", "u = w"),
        "u_t = w_t - 2 w_y",
        "u_t = w_t + 2 w_y",
    ),
    "change": (
        rules.change_variables(HEAT, "y = 2x", "u = e^t w"),
        "w_t + w = 12 w_{yy}",
        "w_t + w = 6 w_{yy}",
    ),
    "ansatz": (
        rules.ansatz(HEAT, r"u = f(\eta)", r"\eta = x/\sqrt{t}"),
        r"6 f'' + \eta f' = 0",
        r"6 f'' = \eta f'",
    ),
    "choose": (
        rules.choose("a", "u_t = u_{xx} + (2a - 1) u_x", to_remove="u_x"),
        "a = 1/2",
        "a = 1",
    ),
    "residual": (rules.solves(HEAT, "u(0,t) = 6t"), "u = x^2 + 6t", "u = x^2 + 6t + 1"),
    "linear ode": (
        rules.solve_ode("v' = 1 - 2v", "v(0) = 0"),
        "v = (1 - e^{-2x})/2",
        "v = 1 - e^{-2x}",
    ),
    "second-order ode": (
        rules.solve_ode("v'' + v = 0", "v(0) = 0", "v'(0) = 2"),
        r"v = 2\sin x",
        r"v = 2\cos x",
    ),
    "first integral": (
        rules.integrate("v'' + v' = 0", "x", constant="A"),
        "v' + v = A",
        "v' - v = A",
    ),
    "heat kernel": (rules.heat_kernel(HEAT, "u(x,0) = e^x"), "u = e^{x + 3t}", "u = e^{x + t}"),
    "limit": (
        rules.limit(PRICE, r"t \to 0^+"),
        r"u(x,0) = (1 + \operatorname{sgn} x)/2",
        "u(x,0) = 1",
    ),
    "asymptote": (
        rules.asymptotically(r"x \to \infty"),
        r"\cosh x \sim e^x/2",
        r"\cosh x \sim e^x",
    ),
    "substitution": (
        rules.substitute_in_integral("z = 1 - 2x"),
        r"\int_0^1 v(x) dx = \frac12 \int_{-1}^1 v((1 - z)/2) dz",
        r"\int_0^1 v(x) dx = \frac12 \int_{1}^{-1} v((1 - z)/2) dz",
    ),
    "limits of a substitution": (
        rules.substitute_in_integral("z = e^x", limits_only=True),
        r"\int_{-\infty}^0 dx = \int_0^1 \frac{dz}{z}",
        r"\int_{-\infty}^0 dx = \int_{-\infty}^1 \frac{dz}{z}",
    ),
    "gaussian": (
        rules.gaussian_integrals(),
        r"\int_a^\infty e^{-z^2/2} dz = \sqrt{2\pi} \Phi(-a)",
        r"\int_a^\infty e^{-z^2/2} dz = \sqrt{2\pi} \Phi(a)",
    ),
    "expectation": (
        rules.normal_expectation("W", variance="t"),
        "E[e^W] = e^{t/2}",
        "E[e^W] = e^t",
    ),
    "law": (
        rules.normal_expectation("z"),
        r"2z + 1 \sim \mathcal{N}(1, 4)",
        r"2z + 1 \sim \mathcal{N}(1, 2)",
    ),
    "linearity": (rules.linearity("X", "Y"), "E[aX + Y] = a E[X] + E[Y]", "E[XY] = E[X] E[Y]"),
    "differential": (rules.differential("y = a x^2", varying="x"), "dy = 2ax dx", "dy = ax dx"),
    "ito": (rules.ito("V = S^2", GBM), r"dV = 2S dS + \sigma^2 V dt", "dV = 2S dS"),
    "correlated": (
        rules.ito("V = XY", *TWO),
        r"dV/V = a dW + b dZ + ab\rho dt",
        "dV/V = a dW + b dZ + ab dt",
    ),
    "sde": (
        rules.solve_sde(GBM, via=r"\ln S", start="S_0"),
        r"S = S_0 e^{(\mu - \sigma^2/2)t + \sigma W}",
        r"S = S_0 e^{\mu t + \sigma W}",
    ),
    "stochastic integral": (
        rules.stochastic_integral("dV = 2 t dW", start="c"),
        r"V = c + 2\int_0^t u \, dW",
        r"V = c + \int_0^t u \, dW",
    ),
    "a consequence by differentiation": ("v' = v", "v'' = v", "v'' = 2v"),
    "facts that combine": (["a + b = c", "a b = p"], "a^2 + b^2 = c^2 - 2p", "a^2 + b^2 = c^2 - p"),
    "a fact that can vanish": ("a b = 0", "a^2 b = 0", "a = 0"),
    "a divisor that can vanish": (
        rules.solve(["a b = b", "b = c^2"], ["a", "b"]),
        "b = c^2",
        "a = 1",
    ),
    "one of many roots": (rules.solve(r"\tan a = 1", "a"), r"\sin a = \cos a", r"a = 5\pi/4"),
    "a point after a derivative": (
        ["K = F", "C = F - K"],
        r"\frac{\partial C}{\partial F} = 1",
        r"\frac{\partial C}{\partial F} = 0",
    ),
    "an unknown inside a sum": (
        rules.solve(r"\sum_{i=1}^n (a_i - m) = 0", "m"),
        r"m = \frac1n \sum_{i=1}^n a_i",
        r"m = \sum_{i=1}^n a_i",
    ),
    "a fact under an integral": (
        [r"\ln G = \int_0^1 v(x) dx", "v(x) - x = 1"],
        r"\ln G = 3/2",
        r"\ln G = 1/2",
    ),
    "named constants": (
        rules.solve_ode("v'' + v = 0", constants=["P", "Q"]),
        r"v = P\cos(x - Q)",
        r"v = P\cos x + Q\cos(x + \pi)",
    ),
    "riccati": (rules.solve_ode("v' = 1 - v^2", "v(0) = 0"), r"v = \tanh x", r"v = \tan x"),
    "another solution": (rules.solve_ode(r"v' = 2\sqrt{v}", "v(0) = 0"), "v = 0", "v = 1"),
    "variance": (
        ["E[X] = m", rules.linearity("X")],
        "E[(X - m)^2] = E[X^2] - m^2",
        "E[(X - m)^2] = E[X^2] + m^2",
    ),
    "second moments": (rules.linearity("X"), r"E[X^2] \ge E[X]^2", "E[X^2] = E[X]^2"),
    "two normal variables": (
        [rules.normal_expectation("a"), rules.normal_expectation("b")],
        "E[a^2 + b^2] = 2",
        "E[a^2 + b^2] = 1 + b^2",
    ),
    "girsanov": (
        rules.girsanov(GBM, drift="r S", brownian="B"),
        r"dS = rS dt + \sigma S dB",
        r"dS = \mu S dt + \sigma S dB",
    ),
}


@pytest.mark.parametrize(("by", "right", "wrong"), CASES.values(), ids=CASES)
def test_proves_the_right_formula_and_refutes_a_changed_one(by, right, wrong):
    d = derivation()
    if r"\int_0^t" in right:
        d.declare(symbols=["u"])
    step = d.step("step", wrong, by=by, erratum=right).record
    assert (step.verdict, step.finding, step.failed) == ("refuted", "erratum", False), step.method
    assert "the correction is proved" in step.method


@pytest.mark.parametrize(
    ("mean", "right", "wrong"),
    [
        ("E[W_s W_t]", "s", "0"),
        ("E[(W_t - W_s)^2]", "t - s", "t + s"),
        (r"E[W_t^2 | \mathcal{F}_s]", "W_s^2 + t - s", "t"),
    ],
)
def test_a_brownian_motion_is_one_path_at_all_times(mean, right, wrong):
    d = Derivation("test", assume="0 < s < t")
    d.declare(brownian=["W_t"], expectation="E")
    by = [rules.normal_expectation("W_t", variance="t"), rules.gaussian_integrals()]
    verdicts = [d.step(value, f"{mean} = {value}", by=by).verdict for value in (right, wrong)]
    assert verdicts == ["proved", "refuted"]


UNSOUND = {
    "a factor that can vanish": (rules.rearrange("a = b"), "c a = c b", "only if"),
    "a map with no inverse": (
        rules.change_variables(HEAT, "y = x^2", "u = w"),
        "w_t = 6 w_y + 12 y w_{yy}",
        "needs",
    ),
    "a constant map": (rules.change_variables(HEAT, "y = 1", "u = w"), "w_t = 0", "Jacobian"),
    "a folding substitution": (
        rules.substitute_in_integral("z = x^2"),
        r"\int_{-1}^1 x^2 dx = \int_0^1 \sqrt{z} dz",
        "inverted",
    ),
    "two roots": (rules.solve("a^2 = S", "a"), r"a = \sqrt{S}", "2 solutions"),
    "an unstated correlation": (rules.ito("V = XY", *TWO[:2]), "dV/V = a dW + b dZ", "correlation"),
    "a backward heat equation": (
        rules.heat_kernel("u_t = -u_{xx}", "u(x,0) = e^x"),
        "u = e^{x - t}",
        "needs",
    ),
    "a root of several": (rules.root(r"\sin a = 0", "a", between=(1, 10)), "a < 4", "needs"),
    "a pole for a root": (rules.root(r"1/(3a - 1) = 0", "a", between=(0, 1)), "a < 2", "needs"),
    "a slope through another variable": ("u = w", "u_x = 0", "chain_rule"),
    "an undeclared function": (
        rules.rearrange(r"\frac{dP}{da} = P"),
        r"2\frac{dP}{da} = P",
        "declare",
    ),
    "a substitution through a pole": (
        rules.substitute_in_integral("z = 1/x"),
        r"\int_{-1}^1 \frac{dx}{1 + x^2} = \pi/2",
        "needs",
    ),
    "one solution of several": (
        rules.solve_ode(r"v' = 2\sqrt{v}", "v(0) = 0"),
        "v(1) = 0",
        "solution",
    ),
    "an unstated joint law": (
        [rules.normal_expectation("a"), rules.normal_expectation("b")],
        "E[ab] = 0",
        "joint law",
    ),
    "Jensen's inequality": (rules.linearity("X"), r"E[e^X] \ge e^{E[X]}", "no law was found"),
    "constants in another order": (
        rules.solve_ode("v'' + v = 0", constants=["P", "Q"]),
        r"v' = Q\cos x - P\sin x",
        "named differently",
    ),
    "a motion taken for constant": (rules.linearity("X"), "E[W X] = W E[X]", "no law was found"),
    "a letter tied to the variable": (
        rules.rearrange("2c = 2z^2"),
        r"\int_0^1 c \, dz = z^2",
        "ties",
    ),
    "a slope after a substitution": (
        rules.substitute_into("P = F^2 - F K", "K = F"),
        r"\frac{\partial P}{\partial F} = 0",
        "take the derivative",
    ),
    "members taken for constant": (rules.linearity("R"), "E[R_1 R_2] = R_1 R_2", "no law"),
    "a random quantity defined too late": (
        [rules.normal_expectation("z"), "c = e^z"],
        "E[c] = e^{1/2}",
        "first in by=",
    ),
    "an open step": (rules.to_do(), "a = a", "left open"),
}


@pytest.mark.parametrize(("by", "printed", "cause"), UNSOUND.values(), ids=UNSOUND)
def test_a_rule_that_does_not_apply_decides_nothing(by, printed, cause):
    record = derivation().step("step", printed, by=by).record
    assert (record.verdict, record.failed) == ("undecided", True), record.method
    assert cause in record.method
