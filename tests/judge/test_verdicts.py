"""The verdict on each of the project's own claims, and what comes with a refutation."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

from stepcheck import judge as court
from stepcheck.claims import Claim, Verdict
from stepcheck.evaluate import admissible_points, approximate, screen
from stepcheck.judge import judge
from stepcheck.meaning.posing import pose
from stepcheck.terms import Symbol

LINES = (Path(__file__).parents[2] / "benchmarks" / "claims.jsonl").read_text().splitlines()
CASES = [json.loads(line) for line in LINES]
# Gaps: these may be undecided, though never wrong.
BEYOND_REACH = {
    r"\cos x \ne x",
    "f''(x) = f(x)",
    r"\ln(1 + e^{-10^6}) = 0",
    "9^{9^{9^9}} = 9^{9^{9^9}} + 1",
    "(10^{10^{10}})! = 1",
    r"\sum_{k=1}^n \frac1k < 10",
    "(x - 1)(x^5 - x - 1) = 0",
}


def claim(text, *assume):
    meant = pose(text, assume).understood()
    return Claim(meant.claim.statement, (*meant.claim.assumptions, *meant.premises))


@pytest.fixture
def no_sympy(monkeypatch):
    monkeypatch.setattr(court, "deep_proof", lambda _: None)


@pytest.mark.usefixtures("no_sympy")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["claim"][:60])
def test_no_verdict_is_wrong_and_few_are_missing(case):
    verdict = judge(claim(case["claim"], *case["assume"]), deep=False).verdict
    found = True if verdict.accepted else False if verdict is Verdict.REFUTED else None
    is_gap = BEYOND_REACH & {case["claim"], *case["assume"]}
    assert found == case["truth"] or (is_gap and found is None)


@pytest.mark.parametrize(
    ("text", "counterexample", "values"),
    [
        ("(x+y)^2 = x^2 + y^2", {"x": "1", "y": "1"}, ("4", "2")),
        (r"\sqrt{x^2} = x", {"x": "-1"}, ("1", "-1")),
        (r"\sin^2 x = \sin(x^2)", {"x": "1"}, ("0.708073", "0.841471")),
        (r"x^2 \ne 2", {"x": r"\sqrt{2}"}, ("2", "2")),
        (r"x^2 = 4 \Rightarrow x = 2", {"x": "-2"}, ("true", "false")),
        (r"\sum_{k=0}^\infty 2^k = -1", {}, ("infinity", "-1")),
        (r"\lim_{x \to 0} \frac{|x|}{x} = 1", {}, ("divergent", "1")),
        ("f(2x) = 2 f(x)", {"x": "1", "f(u)": "u^{2}"}, ("4", "2")),
        (r"e^{\pi} - \pi = 20", {}, ("19.9991", "20")),
    ],
)
def test_counterexamples_are_round_and_show_both_sides(text, counterexample, values):
    judgement = judge(claim(text), deep=False)
    assert (judgement.counterexample, judgement.values) == (counterexample, values)


def test_a_gap_too_small_to_print_is_stated():
    assert "gap of 7.1e-218" in judge(claim(r"1 + \ln(1 + e^{-500}) = 1")).method


def test_the_failing_link_of_a_chain_is_named():
    judgement = judge(claim("2(x+1) = 2x + 2 = 2x + 1"))
    assert "link 2 of 2" in judgement.method
    assert judgement.values == ("4", "3")


@pytest.mark.parametrize(
    ("text", "condition"),
    [
        (r"\sqrt{x^2} = x", r"x \ge 0"),
        (r"\sqrt{x^2} = -x", r"x \le 0"),
        (r"\arctan x + \arctan\frac{1}{x} = \frac{\pi}{2}", "x > 0"),
        (r"|a - b| = a - b", r"a - b \ge 0"),
        (r"\sqrt{1 - \sin^2 x} = \cos x", r"\left|x\right| \le \frac{\pi}{2}"),
        (r"\int_0^\infty e^{-ax} dx = \frac{1}{a}", "a > 0"),
        (r"\sum_{k=0}^\infty x^k = \frac{1}{1-x}", r"\left|x\right| < 1"),
        ("(x+1)^2 = x^2 + 1", None),
    ],
)
def test_holds_if(text, condition):
    judgement = judge(claim(text))
    assert (judgement.verdict, judgement.holds_if) == (Verdict.REFUTED, condition)


@pytest.mark.parametrize(
    "text",
    [
        r"\mathbb{E}[X] = \mathbb{E}[X]",
        r"\pi \approx 3.14",
        r"x + 1 \sim x",
        r"1 + 2 + \dots + n = n(n+1)/2",
        r"\int 2x e^{x^2} dx = \int e^u du",
        r"x \int 1 \, dx = x^2",
    ],
)
def test_what_has_no_definite_meaning_needs_context(text):
    judgement = judge(claim(text))
    assert judgement.verdict is Verdict.UNDECIDED
    assert judgement.method.startswith("needs context")


@pytest.mark.parametrize(
    ("parts", "verdict"),
    [
        (("x + 1 = x",), Verdict.REFUTED),
        (("|x - 1000| = 1000 - x",), Verdict.REFUTED),
        ((r"\frac{d}{dx} \sin x = -\cos x",), Verdict.REFUTED),
        (("a + b = b + a", "a > b", "b > a"), Verdict.UNDECIDED),
        ((r"\frac{d}{dx} \ln x = \frac{1}{x}", "x < 0"), Verdict.UNDECIDED),
    ],
)
def test_a_prover_is_not_believed_without_the_numbers(monkeypatch, parts, verdict):
    monkeypatch.setattr(court, "quick_proof", lambda _: "a lie")
    assert judge(claim(*parts), deep=False).verdict is verdict


@pytest.mark.usefixtures("no_sympy")
@pytest.mark.parametrize(
    ("text", "verdict"),
    [
        (r"\sin^2 x + \cos^2 x = 1", Verdict.AGREES),
        (r"e^x \ge 1 + x", Verdict.AGREES),
        (r"\lfloor x + 1 \rfloor = \lfloor x \rfloor + 1", Verdict.UNDECIDED),
        (r"x^2 + 1 \ne 0", Verdict.UNDECIDED),
    ],
)
def test_without_a_proof_only_good_evidence_agrees(monkeypatch, text, verdict):
    monkeypatch.setattr(court, "quick_proof", lambda _: None)
    assert judge(claim(text)).verdict is verdict


@pytest.mark.usefixtures("no_sympy")
def test_a_prover_that_breaks_costs_only_the_proof(monkeypatch):
    monkeypatch.setattr(court, "quick_proof", lambda _: 1 / 0)
    assert judge(claim("x + x = 2x")).verdict is Verdict.AGREES
    assert judge(claim(r"\arctan\tan\frac{x}{1000} = \frac{x}{1000}"), deep=False).values


def test_what_was_taken_for_granted_is_said():
    assert r"n \in \mathbb{Z}" in judge(claim(r"\sum_{k=1}^n 1 = n")).method
    assert "up to a constant" in judge(claim(r"\int 2x \, dx = x^2 + 5")).method


def test_screen():
    texts = "x + x = 2x", "x + x = x", r"\ln(-x^2) = 0"
    assert [screen(claim(text)) for text in texts] == [True, False, None]


def test_admissible_points_meet_equations_and_thin_inequalities():
    assumed = "p + q = 1", "p > 0.4999", "q > 0.4999"
    points = admissible_points(claim("p = q", *assumed), 4)
    values = {tuple(approximate(point[Symbol(name)], 20) for name in "pq") for point in points}
    assert len(values) == 4
    assert all(p + q == 1 and min(p, q) > Fraction("0.4999") for p, q in values)


def test_admissible_points_prefer_the_domain_but_do_without():
    assert all(approximate(*p.values(), 9) > 7 for p in admissible_points(claim(r"\ln(x-7)=0"), 3))
    assert len(admissible_points(claim(r"\ln 0 = x", "x > 0"), 3)) == 3
    assert admissible_points(claim("x = x", "x < x"), 3) == []


def test_approximate_rises_above_cancellation():
    value = approximate(claim(r"10^{200} (1 - \cos(10^{-100})) = 0").statement.left, 30)
    assert abs(value - Fraction(1, 2)) < Fraction(1, 10**30)


def test_a_definition_that_uses_a_count_does_not_let_its_sum_run_back():
    assert judge(claim(r"\sum_{i=1}^n h = 1", "h = 1/n")).verdict.accepted
    assert judge(claim(r"\sum_{i=1}^n h = h", "n = 0")).verdict is Verdict.REFUTED
