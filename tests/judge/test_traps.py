"""Claims built to fool a search: tiny gaps, rare points, empty regions and ambiguous ink."""

import pytest

from stepcheck import judge as court
from stepcheck import verification
from stepcheck.claims import Verdict
from stepcheck.terms import ONE, operators

WHOLE = r"n \in \mathbb{Z}"
LENS = ("x^2 + y^2 < 2.000001", "xy > 1")


@pytest.fixture(autouse=True)
def no_sympy(monkeypatch):
    monkeypatch.setattr(court, "deep_proof", lambda _: None)


def judged(text, *assume):
    """Without the search for a condition that follows a refutation."""
    for judgement in verification._stages(text, list(assume), []):
        if judgement.verdict is Verdict.REFUTED:
            break
    return judgement


@pytest.mark.parametrize(
    ("true", "false", "assume"),
    [
        (
            r"\int_0^{200} e^{-3x} dx = \frac{1 - e^{-600}}{3}",
            r"\int_0^{200} e^{-3x} dx = 1/3",
            (),
        ),
        (
            r"\int_{-\infty}^\infty e^{-x^2} \cos(50x) dx = \sqrt\pi e^{-625}",
            r"\int_{-\infty}^\infty e^{-x^2} \cos(50x) dx = 0",
            (),
        ),
        (
            r"\int_0^{2\pi} \sin^2(10^6 x) dx = \pi",
            r"\int_0^1 \cos(10^6 x) dx = 0",
            (),
        ),
        (
            r"\int_0^\infty \frac{\sin(10^6 x)}{x} dx = \frac\pi2",
            r"\int_0^\infty \frac{\sin(10^6 x)}{x} dx = \frac{\pi}{2 \cdot 10^6}",
            (),
        ),
        (
            r"\sum_{k=1}^{10^6} \frac{1}{k(k+1)} = \frac{10^6}{10^6+1}",
            r"\sum_{k=1}^{10^9} \frac{1}{k^2} = \frac{\pi^2}{6}",
            (),
        ),
        (
            r"\lim_{x \to \infty} e^x (e^{1/x - e^{-x}} - e^{1/x}) = -1",
            r"\lim_{x \to \infty} e^x (e^{1/x - e^{-x}} - e^{1/x}) = 0",
            (),
        ),
        (r"\cosh^2(x+1000) - \sinh^2(x+1000) = 1", r"\cosh^2(x+1000) - \sinh^2(x+1000) = 0", ()),
        (
            r"\lfloor \sqrt{n^2 + 1} \rfloor = n",
            r"\lfloor \sqrt{991n^2 + 1} \rfloor = \lfloor \sqrt{991n^2} \rfloor",
            (WHOLE, r"n \ge 1"),
        ),
        (
            r"\lim_{x \to \infty} \frac{1}{1 + x^2 (2 + \sin x)} = 0",
            r"\lim_{x \to \infty} \frac{1}{1 + x^2 \sin^2 x} = 0",
            (),
        ),
        (
            r"\lim_{x \to \infty} \frac{(a^2+2)x^2 + 2x}{(a^2+2)x^2 + x} = 1",
            r"\lim_{x \to \infty} \frac{(a^2-2)x^2 + 2x}{(a^2-2)x^2 + x} = 1",
            (),
        ),
        (
            r"\sum_{k=1}^{10^6} (2k - 1)^3 = 10^{12} (2 \cdot 10^{12} - 1)",
            r"\sum_{k=0}^{10^6} (2k - 1)^3 = 10^{12} (2 \cdot 10^{12} - 1)",
            (),
        ),
        (
            r"\int_{-\infty}^\infty e^{-(x-1000)^4} dx = 2\Gamma(5/4)",
            r"\int_{-\infty}^\infty e^{-(x-1000)^4} dx = 0",
            (),
        ),
        (r"\int_0^1 |\sin(100\pi x)| dx = \frac2\pi", r"\int_0^1 |\sin(100\pi x)| dx = 0", ()),
        ("|xy| = xy", "|x| = x", LENS),
        (r"\ln x < x", r"\ln x > x^{0.001}", ("x > 3",)),
        (r"\lfloor \sin^2 x \rfloor \le 1", r"\lfloor \sin^2 x \rfloor = 0", ()),
        (
            r"\sum_{k=0}^{n} \binom{n}{k} = 2^n",
            r"\sum_{k=0}^{100} \binom{n}{k} = 2^n",
            (WHOLE, r"n \ge 0"),
        ),
        (r"\Gamma(x+1) = \Gamma x + \Gamma", r"\Gamma(x+1) = \Gamma(x) + 1", ()),
        (r"\sum_{e=1}^3 e = 6", r"\sum_{k=1}^3 e = 6", ()),
        ("sin(π) = 0", "cos(π) = 0", ()),
        ("|2|x|| = 2|x|", "|2|x|| = 2x", ()),
    ],
)
def test_a_true_claim_is_accepted_and_its_twin_refuted(true, false, assume):
    assert judged(true, *assume).verdict.accepted
    assert judged(false, *assume).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    "text",
    [
        r"\sum_{k=0}^{1000} \frac{1}{k!} = e",
        r"\sum_{k=-\infty}^\infty e^{-k^2/100} = 10\sqrt\pi",
        r"\int_{-\infty}^{40} e^{-x^2/2} dx = \sqrt{2\pi}",
        "1 + e^{-10^6} = 1",
        r"\tanh(10^6) = 1",
    ],
)
def test_a_gap_past_hundreds_of_digits_is_found(text):
    assert judged(text).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    ("text", "assume"),
    [
        (r"\sum_{k=-\infty}^\infty e^{-k^2/10000} = 100\sqrt\pi", ()),
        (r"\int_0^{20} e^{-x^4} dx = \Gamma(5/4)", ()),
        (r"\int_{-\infty}^\infty \frac{\cos(300x)}{\cosh x} dx = 0", ()),
        (r"\lim_{x \to \infty} (1 + 10^{-300})^x = 1", ()),
        (r"\lim_{x \to \infty} \frac{\tan x}{x} = 0", ()),
        (r"\int_0^\infty \frac{\sin(500x)}{\sinh x} dx = \frac\pi2", ()),
        (r"\sum_{k=-\infty}^\infty e^{-(k+x)^2/100} = 10\sqrt\pi", ()),
        (r"\cosh(10^5) = \sinh(10^5)", ()),
        (r"\sqrt{1 + x} = 1 + x/2", ("x > 0", "x < 10^{-1000}")),
        (r"\max(\ln x, -10^6) = \ln x", ()),
        (r"\cos(e^{-100000}) = 1", ()),
        (r"\arctan x = \frac\pi2", ("x > 10^{2000}",)),
        (r"\operatorname{sgn}(|e^x - x - 2|) = 1", ()),
        (r"\sin n < 0.9999999999", (WHOLE,)),
        (r"\min(1, |m^2 - 61n^2 - 1|) = 1", (WHOLE, r"m \in \mathbb{Z}", r"n \ge 1")),
        ("|x| = x", ("((x-1)^2 + y^2)((x+50)^2 + (y-7)^2) < 10^{-6}",)),
    ],
)
def test_a_false_claim_beyond_the_search_does_not_agree(text, assume):
    assert not judged(text, *assume).verdict.accepted


@pytest.mark.parametrize(
    "assume",
    [
        (r"\tanh x \ge 1",),
        (r"\cosh x \le \sinh x",),
        (r"x \ge \pi", r"x \le \pi - 10^{-1000}"),
    ],
)
def test_a_point_that_only_seems_admissible_proves_nothing(assume):
    assert judged("x = x", *assume).verdict is Verdict.UNDECIDED


@pytest.mark.parametrize(("last", "verdict"), [(55, Verdict.AGREES), (56, Verdict.REFUTED)])
def test_borweins_integrals_break_at_the_right_factor(monkeypatch, last, verdict):
    monkeypatch.setattr(court, "quick_proof", lambda _: None)
    monkeypatch.setattr(court, "closed_form", lambda _: None)
    product = rf"\prod_{{k=0}}^{{{last}}} \frac{{\sin(x/(2k+1))}}{{x/(2k+1)}}"
    assert judged(rf"\int_0^\infty 2\cos(x) {product} dx = \frac\pi2").verdict is verdict


def test_a_point_on_the_edge_of_two_assumptions_is_admissible():
    assert judged("x^2 = 2", r"x \ge \sqrt2", r"x \le \sqrt2").verdict.accepted


@pytest.mark.parametrize(
    ("ambiguous", "false"),
    [
        (r"2\frac12 = \frac52", r"2\frac12 = 3"),
        (r"\log 100 = 2", r"\ln 100 = 2"),
        (r"\frac{da}{db} = \frac{a}{b}", r"\frac{da}{db} = \frac{b}{a}"),
        (r"\lim_{x \to 0} \cos x + x = 1", r"\lim_{x \to 0} \cos x + x = 2"),
        (r"\operatorname{arccot}(-1) = \frac{3\pi}{4}", r"\operatorname{arccot}(-1) = \frac\pi4"),
    ],
)
def test_only_what_fails_under_each_reading_is_refuted(ambiguous, false):
    assert judged(ambiguous).method.startswith("needs context: it fails")
    assert judged(false).verdict is Verdict.REFUTED


def test_a_triple_factorial_is_not_misread():
    assert judged("6!!! = 18").verdict is Verdict.UNREAD


def test_a_prover_that_breaks_is_named(monkeypatch):
    monkeypatch.setattr(court, "quick_proof", lambda _: 1 / 0)
    judgement = judged("x + x = 2x")
    assert judgement.verdict is Verdict.AGREES
    assert "a prover broke (ZeroDivisionError" in judgement.method


def test_a_closed_form_that_the_numbers_contradict_refutes_nothing(monkeypatch):
    monkeypatch.setattr(court, "quick_proof", lambda _: None)
    monkeypatch.setattr(court, "closed_form", lambda side: ONE if operators(side) else side)
    assert judged(r"\int_0^{20} x dx = 200").verdict is Verdict.AGREES
