"""A derivative can exist where a part of its function has a kink."""

import pytest

from stepcheck import verify

SLOPE = r"\frac{d}{dx}"
SIGN = r"\operatorname{sgn}"


def cases(*rows):
    return r"\begin{cases}" + r"\\".join(rows) + r"\end{cases}"


JOINED = cases(r"x & x \ge 0", r"\sin x & x < 0")


@pytest.mark.parametrize(
    ("true", "false_at_zero"),
    [
        (r"\sqrt{x^4} + 1 = 2x + 1", rf"\sqrt{{x^4}} + {SIGN}(x)^2 = 2x + 1"),
        (rf"(x|x|) = 2x\,{SIGN}(x)", rf"(x|x|) + {SIGN}(x^2) = 2|x| + 1"),
        ("(x|x|) = 2|x|", "(x|x|) = 2|x| + 0^{|x|}"),
        (r"(\max(x,0)^2 - \max(-x,0)^2) \ge 0", r"(\max(x,0)^2 - \max(-x,0)^2) > 0"),
        (rf"|x|^3 = 3x^2 {SIGN}(x)", r"|x|^3 \ne 0"),
        (
            JOINED + "=" + cases(r"1 & x \ge 0", r"\cos x & x < 0"),
            JOINED + "=" + cases("1 & x > 0", r"\cos x & x < 0", "0 & x = 0"),
        ),
    ],
)
def test_a_claim_is_judged_at_a_smooth_kink(true, false_at_zero):
    assert verify(SLOPE + true).verdict == "proved"
    refuted = verify(SLOPE + false_at_zero)
    assert (refuted.verdict, refuted.counterexample) == ("refuted", {"x": "0"})


@pytest.mark.parametrize(
    "claim",
    [
        rf"|x| = {SIGN}(x)",
        rf"|\sin x| = \cos x \, {SIGN}(\sin x)",
        r"\max(x - K, 0) = \mathbf{1}_{x > K}",
        r"\max(x - K, 0) = \mathbf{1}_{x \ge K}",
        rf"{SIGN}(x) = 0",
    ],
)
def test_a_sharp_kink_has_no_derivative_to_judge(claim):
    assert verify(SLOPE + claim).verdict == "proved"
    assert verify(SLOPE + claim + " + 1").verdict == "refuted"


@pytest.mark.parametrize("inner", [r"x - \pi", "3x - 1", r"x - \cos x"])
def test_what_may_fail_at_an_inexact_kink_is_not_accepted(inner):
    left = rf"{SLOPE}\left(({inner})|{inner}|\right)"
    right = rf"2|{inner}| \, {SLOPE}({inner})"
    assert verify(f"{left} = {right}").verdict == "proved"
    verdict = verify(f"{left} + {SIGN}({inner})^2 = {right} + 1").verdict
    assert verdict in ("undecided", "refuted")


@pytest.mark.parametrize(
    ("elsewhere", "at_zero", "claim", "true", "false"),
    [
        (r"x^2\sin(1/x)", "0", "f'(0)", "0", "1"),
        ("e^{-1/x^2}", "0", "f'(0)", "0", "1"),
        (r"\frac{x}{e^x-1}", "1", "f'(0)", r"-\frac12", "0"),
        (r"\frac{\sin x}{x}", "1", "f''(0)", r"-\frac13", "0"),
    ],
)
def test_a_derivative_at_an_odd_point_is_a_limit(elsewhere, at_zero, claim, true, false):
    definition = "f(x) = " + cases(rf"{elsewhere} & x \ne 0", f"{at_zero} & x = 0")
    assert verify(f"{claim} = {true}", [definition], timeout=60).verdict.accepted
    assert verify(f"{claim} = {false}", [definition], timeout=60).verdict == "refuted"


def test_a_quotient_with_no_limit_gives_no_derivative():
    definition = "f(x) = " + cases(r"x\sin(1/x) & x \ne 0", "0 & x = 0")
    assert verify("f'(0) = 0", [definition], timeout=60).verdict == "undecided"


@pytest.mark.parametrize(
    "body", [r"\int_0^x |t-1|\,dt", r"(x\sqrt{|x|})", "((x-y)|x-y|)", r"\int_0^x \sqrt{|t|}\,dt"]
)
def test_a_slope_that_is_zero_on_its_kink_is_not_positive(body):
    assert verify(f"{SLOPE}{body} > 0", timeout=60).verdict == "refuted"
