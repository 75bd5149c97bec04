"""Claims about complex numbers, through `verify`, repair, scripts and documents."""

import runpy
import subprocess
import sys
from pathlib import Path

import pytest
import QuantLib
import sympy

from stepcheck import Derivation, repair, verify
from stepcheck.documents import check
from stepcheck.latex import Notation, read, to_latex
from stepcheck.rules import ansatz, rearrange, solve, solves
from stepcheck.settings import Limits, Settings

HERE = Path(__file__).parent
UNIT = "i^2 = -1"
COMPLEX = r"z, w \in \mathbb{C}"
LINES = (HERE / "claims.txt").read_text(encoding="utf-8").splitlines()
PATIENCE = 120


def spelled_out(item):
    sets = {"C ": r" \in \mathbb{C}", "Z ": r" \in \mathbb{Z}"}
    if item[:2] in sets and not {"=", ">"} & {*item}:
        return item[2:] + sets[item[:2]]
    return {"I": UNIT, "J": "j^2 = -1"}.get(item, item)


@pytest.mark.parametrize("line", [line for line in LINES if line[0] != "#"])
def test_a_claim_gets_its_verdict(line):
    verdict, claim, *rest = line.split(" ; ")
    given = [item.removeprefix("given: ") for item in rest if item.startswith("given: ")]
    assume = [spelled_out(item) for item in rest if not item.startswith("given: ")]
    assert verify(claim, assume, PATIENCE, given=given).verdict == verdict


def test_a_counterexample_is_small_and_lies_on_the_cut():
    record = verify(r"\sqrt{\bar z} = \overline{\sqrt z}", [COMPLEX], PATIENCE)
    assert (record.counterexample, record.values) == ({"z": "-1"}, ("i", "-i"))
    assert record.holds_if == r"\Im(z) \ne 0"


def test_values_are_written_with_the_declared_unit():
    assert verify("(1 + j)^2 = 2", ["j^2 = -1"], PATIENCE).values == ("2j", "2")


def test_a_bar_on_an_undeclared_letter_refutes_only_if_it_need_not_be_a_conjugate():
    doubtful = verify(r"v \bar v + i = |v|^2 + i", [UNIT], PATIENCE)
    assert doubtful.verdict == "undecided" and "may be a conjugate" in doubtful.method
    assert verify(r"v \bar v + i = |v|^2 - i", [UNIT], PATIENCE).verdict == "refuted"


def test_sympy_objects_may_be_complex():
    z, x = sympy.Symbol("z", complex=True), sympy.Symbol("x", real=True)
    euler = sympy.Eq(sympy.exp(sympy.I * x), sympy.cos(x) + sympy.I * sympy.sin(x), evaluate=False)
    assert verify(euler, timeout=PATIENCE).verdict == "proved"
    assert verify(sympy.Eq(z * sympy.conjugate(z), z**2), timeout=PATIENCE).verdict == "refuted"


@pytest.mark.parametrize(
    "text",
    [
        r"\overline{z + w} (z w)^*",
        r"\operatorname{Re}^2 z + \arg z",
        r"\oint_{|z + i| = r} z \, dz",
    ],
)
def test_what_is_printed_is_read_back(text):
    notation = Notation(complex=True)
    tree = read(text, notation)
    assert read(to_latex(tree), notation) == tree


def test_a_contour_that_is_no_circle_is_named():
    record = verify(r"\oint_C \frac{dz}{z} = 2\pi i", [UNIT], PATIENCE)
    assert record.verdict == "undecided" and "no circle" in record.method


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        (r"|z + w|^2 = |z|^2 + |w|^2 + 2\Re(z w)", r"|z + w|^2 = |z|^2 + |w|^2 + 2\Re(z \bar{w})"),
        (r"\sin x = \frac{e^{ix} - e^{-ix}}{2}", r"\sin x = \frac{e^{ix} - e^{-ix}}{2i}"),
        (r"\Re z = \frac{z - z^*}{2i}", r"\Im(z) = \frac{z - z^*}{2i}"),
        (
            r"\frac{1}{1 + ix} = \frac{1 + ix}{1 + x^2}",
            r"\frac{1}{1 + ix} = \frac{1 - ix}{1 + x^2}",
        ),
    ],
)
def test_a_slip_is_mended(wrong, right):
    assert right in repair(wrong, [UNIT, COMPLEX], PATIENCE)


def test_real_claims_do_not_load_the_back_end():
    code = (
        "import sys; from stepcheck.verification import _stages;"
        "list(_stages('(x+i)^2 = x^2 + 2xi + i^2', [], []));"
        "assert 'stepcheck.sorts.complex' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_rules_act_on_complex_numbers():
    d = Derivation("phasor", assume=[UNIT, r"x, X \in \mathbb{C}", "c > 0", r"\omega > 0"])
    d.declare(functions=["x(t)"])
    motion = d.given("motion", r"x'' + c x' + k x = e^{i \omega t}")
    reduced = d.derive("reduced", by=ansatz(motion, r"x = X e^{i \omega t}"))
    right = d.step("right", r"X = \frac{1}{k - \omega^2 + i c \omega}", by=solve(reduced, "X"))
    wrong = d.step("wrong", r"X = \frac{1}{k + \omega^2 + i c \omega}", by=solve(reduced, "X"))
    wave = d.step("wave", r"x = e^{i t}", by=solves("x'' + x = 0"))
    assert [each.verdict for each in (right, wrong, wave)] == ["proved", "refuted", "proved"]
    assert right.sympy.has(sympy.I)


@pytest.mark.parametrize(
    ("fact", "printed"),
    [("(z^2 + 1) w = 0", "w = 0"), ("e^z = e^w", "z = w"), ("|z|^2 = 1", "z^2 = 1")],
)
def test_a_rule_takes_no_complex_number_for_a_real_one(fact, printed):
    d = Derivation("trap", assume=[COMPLEX])
    given = d.given("fact", fact)
    assert d.step("plain", printed, by=given).verdict == "refuted"
    assert not d.step("ruled", printed, by=rearrange(given)).verdict.accepted


def outcomes(tmp_path, text):
    path = tmp_path / "notes.md"
    path.write_text(text, encoding="utf-8")
    return check([path], Settings(limits=Limits(timeout=PATIENCE)), jobs=1).records


@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (r"$$\cos(\omega t) = \frac{e^{j\omega t} + e^{-j\omega t}}{2}$$", "proved"),
        (r"$$\cos(\omega t) = \frac{e^{j\omega t} - e^{-j\omega t}}{2}$$", "refuted"),
        (r"For complex numbers, $(a + bi)(a - bi) = a^2 + b^2$.", "proved"),
        (r"With $e^{i\theta}$ known, $\sum_{i=1}^n i = \frac{n(n+1)}{2}$.", "proved"),
        (r"With $e^{i\theta}$ known, $|u + v|^2 = |u|^2 + |v|^2 + 2\Re(u \bar v)$.", "proved"),
        (r"Take $e^{i\theta}$. Then $|z|^2 = z^2$.", "undecided"),
        (r"Let $z \in \mathbb{C}$. Then $|z|^2 = z^2$.", "undecided"),
        (r"Taxes are complex. With interest rate $i$, we get $(1+i)^2 = 2i$.", "undecided"),
        (r"The problem is complex. We get $(1+i)^2 = 2i$.", "undecided"),
    ],
)
def test_a_document_shows_its_unit_by_use(tmp_path, text, verdict):
    found = outcomes(tmp_path, text)[-1].verdict
    assert found == verdict or (verdict == "undecided" and not found.accepted)


def test_a_spectrum_is_a_function(tmp_path):
    line = r"$$P = \frac{1}{N} X(e^{j\Omega}) X^*(e^{%sj\Omega}) = \frac{1}{N} |X(e^{j\Omega})|^2$$"
    assert outcomes(tmp_path, line % "")[-1].verdict == "proved"
    assert outcomes(tmp_path, line % "-")[-1].finding == "erratum"


def test_hestons_prices_match_quantlib():
    call_price = runpy.run_path(str(HERE.parents[1] / "numeric" / "heston_prices.py"))["call_price"]
    today = QuantLib.Settings.instance().evaluationDate
    curve = QuantLib.YieldTermStructureHandle(
        QuantLib.FlatForward(today, 0, QuantLib.Actual365Fixed())
    )
    spot = QuantLib.QuoteHandle(QuantLib.SimpleQuote(100))
    for strike, years, sigma, rho in (
        (110, 1, 0.35, -0.7),
        (80, 10, 1.0, -0.5),
        (130, 30, 0.8, 0.4),
    ):
        process = QuantLib.HestonProcess(curve, curve, spot, 0.04, 1.5, 0.05, sigma, rho)
        option = QuantLib.VanillaOption(
            QuantLib.PlainVanillaPayoff(QuantLib.Option.Call, strike),
            QuantLib.EuropeanExercise(today + 365 * years),
        )
        option.setPricingEngine(QuantLib.AnalyticHestonEngine(QuantLib.HestonModel(process)))
        price = call_price(100, strike, 0.04, years, 1.5, 0.05, sigma, rho)
        assert price == pytest.approx(option.NPV(), abs=1e-7)
