import math

import mpmath
import pytest
import QuantLib

from stepcheck import Derivation, ScriptError, load
from stepcheck.numerics import (
    Contract,
    finite_differences,
    monte_carlo,
    monte_carlo_convergence,
    quadrature,
    trinomial_tree,
)

VALUES = {"S": 42, "K": 40, "r": 0.1, r"\sigma": 0.2, "t": 0, "T": 0.5}
PAYOFF = r"\max(S_T - K, 0)"
METHODS = {
    "quadrature": quadrature,
    "grid": lambda contract, values: finite_differences(
        contract, load("lecture_2_hedging")["bs-pde"], values
    ),
    "tree": trinomial_tree,
    "exact": monte_carlo,
    "euler": lambda contract, values: monte_carlo(contract, values, scheme="euler", steps=50),
    "convergence": monte_carlo_convergence,
}


@pytest.fixture(scope="module")
def lecture():
    return load("lecture_1_martingale")


@pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)
@pytest.mark.parametrize(("factor", "verdict"), [("1", "agrees"), ("1.04", "refuted")])
def test_each_method_accepts_the_price_and_refutes_a_wrong_one(lecture, method, factor, verdict):
    d = Derivation("test")
    d.define("call", "C", lecture["call-formula"])
    contract = Contract(d.given("scaled", f"V = {factor} C"), PAYOFF)
    assert d.confirm("check", method(contract, VALUES)).verdict == verdict


def test_quadrature_sees_the_thirty_fifth_digit(lecture):
    d = Derivation("test")
    d.define("call", "C", lecture["call-formula"])
    contract = Contract(d.given("nudged", "V = C + 10^{-35}"), PAYOFF)
    assert d.confirm("check", quadrature(contract, VALUES)).verdict == "refuted"


def test_simulation_is_seeded(lecture):
    call = Contract(lecture["call-formula"], PAYOFF)
    first, again, other = (monte_carlo(call, VALUES, paths=1000, seed=seed) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize("strike", [30, 42, 55])
@pytest.mark.parametrize("kind", ["call", "put"])
def test_prices_and_implied_volatilities_match_quantlib(lecture, kind, strike):
    step, payoff = ("call-formula", PAYOFF) if kind == "call" else ("put-parity-4", "(K - S_T)^+")
    contract, values = Contract(lecture[step], payoff), {**VALUES, "K": strike}
    discount, root = math.exp(-0.05), math.sqrt(0.5)
    option = getattr(QuantLib.Option, kind.capitalize()), strike, 42 / discount
    expected = QuantLib.blackFormula(*option, 0.2 * root, discount)
    assert float(contract.price(values)) == pytest.approx(expected, rel=1e-11)
    deviation = QuantLib.blackFormulaImpliedStdDev(*option, expected + 0.1, discount, 0, 0.2, 1e-12)
    assert contract.implied_volatility(expected + 0.1, values) == pytest.approx(deviation / root)


def test_the_vasicek_bond_matches_quantlib():
    logarithm = load("vasicek")["price"].sympy.rhs
    values = {"r": 0.03, "a": 0.4, "b": 0.05, r"\sigma": 0.02, r"\tau": 7}
    price = math.exp(logarithm.subs({s: values[s.name] for s in logarithm.free_symbols}))
    assert price == pytest.approx(QuantLib.Vasicek(0.03, 0.4, 0.05, 0.02).discountBond(0, 7, 0.03))


@pytest.mark.parametrize(
    ("script", "step", "values", "reference"),
    [
        (
            "lecture_1_martingale",
            "call-formula",
            "S = 80, K = 100, r = 0.02, T = 2",
            "12.55549536703454149946377380813708600861",
        ),
        (
            "lecture_1_martingale",
            "put-parity-4",
            "S = 80, K = 100, r = 0.02, T = 2",
            "28.63443928226686244338484294046167461141",
        ),
        (
            "logcall",
            "closed-form",
            "S = 80, K = 100, r = 0.02, T = 2",
            "0.09069488139560405742602682616414014176498",
        ),
        (
            "siddiqi_3_continuous",
            "prop-4",
            r"S = 42, K = 50, \delta = 0.02",
            "8.904424914736826707575498265424844469798",
        ),
        (
            "siddiqi_3_continuous",
            "cor-4-1",
            r"S = 42, K = 50, \delta = 0.02",
            "15.66992051615346013892481945606515706131",
        ),
        (
            "marsden",
            "eq-18",
            "S_0 = 42, X = 50, A = -0.2, D = 1.5",
            "8.719375769333549819125994868800076931545",
        ),
        (
            "marsden",
            "eq-29",
            "S_0 = 42, X = 40, m = -0.5",
            "13.73265070477786945338601443245024083180",
        ),
    ],
)
def test_closed_forms_match_reference_prices(script, step, values, reference):
    contract = Contract(load(script)[step], "S_T")
    price = contract.price(rf"r = 0.01, \sigma = 0.4, t = 0, T = 2.5, {values}", digits=45)
    with mpmath.workdps(50):
        assert abs(price / mpmath.mpf(reference) - 1) < 1e-39


@pytest.mark.parametrize(
    ("use", "cause"),
    [
        (lambda step: Contract(step, "K"), "terminal price"),
        (lambda step: Contract(step, PAYOFF).price("S = 1"), "no value is given for K"),
        (lambda step: Contract(step, PAYOFF).price("S = x"), "a number"),
        (lambda step: Contract(step, PAYOFF).implied_volatility(99, VALUES), "no volatility"),
        (lambda step: finite_differences(Contract(step, PAYOFF), step, VALUES), "not a"),
        (lambda step: monte_carlo(Contract(step, PAYOFF), {**VALUES, "K": 4000}), "standard error"),
    ],
)
def test_misuse_names_its_cause(lecture, use, cause):
    with pytest.raises(ScriptError, match=cause):
        use(lecture["call-formula"])
