"""`repair` as a user calls it: through the workers, confirmed by the judge."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from stepcheck import repair, verify

PATIENT = 300


def fixes(claim, *assume):
    return repair(claim, assume=assume, timeout=PATIENT)


def test_every_fix_is_accepted_and_both_sides_are_heard():
    claim = r"\sin(a + b) = \sin a \cos b - \cos a \sin b"
    found = fixes(claim)
    assert found[:2] == [
        r"\sin(a + b) = \sin a \cos b + \cos a \sin b",
        r"\sin(a - b) = \sin a \cos b - \cos a \sin b",
    ]
    assert verify(claim, timeout=PATIENT).verdict == "refuted"
    assert all(verify(fix, timeout=PATIENT).verdict.accepted for fix in found)


def test_fixes_that_say_the_same_count_once():
    found = fixes(r"\frac{1}{(5 - x)^2} = \frac{1}{25} \cdot \frac{1}{(1 + x/5)^2}")
    assert [fix for fix in found if fix.startswith(r"\frac{1}{(5 - x)^2} =")] == [
        r"\frac{1}{(5 - x)^2} = \frac{1}{25} \cdot \frac{1}{(1 - x/5)^2}"
    ]


def test_assumptions_decide_the_fix():
    assert fixes(r"\sqrt{x^2} = x", "x < 0")[0] == r"\sqrt{x^2} = -x"
    assert fixes(r"\sqrt{x^2} = x")[0] == r"\sqrt{x^2} = |x|"
    assert fixes(r"\sqrt{x^2} = x", "x > 0") == []


def test_definitions_are_used():
    assert fixes("f'(x) = 3x^3", "f(x) = x^3")[0] == "f'(x) = 3x^2"


def test_the_judge_turns_down_what_only_the_floats_accept():
    found = fixes("e^x < 1 + x")
    assert found[0] == r"e^x \ge 1 + x"
    assert "e^x > 1 + x" not in found


def test_dollars_around_a_claim_are_kept():
    assert fixes("$(x+1)^2 = x^2 + 3x + 1$")[0] == "$(x+1)^2 = x^2 + 2x + 1$"


def test_a_sympy_relation_is_mended_as_latex():
    import sympy

    x = sympy.Symbol("x", real=True)
    best, *_ = fixes(sympy.Eq((x + 1) ** 2, x**2 + 3 * x + 1))
    assert "3" not in best
    assert verify(best, timeout=PATIENT).verdict.accepted


@pytest.mark.parametrize(
    "claim",
    [
        r"(a+b)^2 = a^2 + 2ab + b^2",
        r"\int_0^1 x^2 \, dx = \frac13",
        r"x^2 \ge 0",
        "0.1 + 0.2 = 0.3",
    ],
)
def test_a_true_claim_has_no_fixes(claim):
    assert fixes(claim) == []


@pytest.mark.parametrize(
    "claim", ["", r"\frac{1}{", "x +", "x + 1", r"\mathbb{E}[X] = 1", None, 3, "(" * 500 + "x"]
)
def test_what_is_no_claim_has_no_fixes(claim):
    assert fixes(claim) == []


def test_an_unreadable_assumption_gives_no_fixes():
    assert fixes("x + x = 3x", "x >") == []


def test_no_time_gives_no_fixes_and_harms_nothing():
    assert repair("x + x = 3x", timeout=0) == []
    assert fixes("x + x = 3x")[0] == "x + x = 2x"


def test_threads_get_the_same_answers():
    claims = ["2(x+3) = 2x + 3", r"\ln(ab) = \ln a - \ln b"]
    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(fixes, claims))
    assert together == [fixes(claim) for claim in claims]
    assert all(together)
