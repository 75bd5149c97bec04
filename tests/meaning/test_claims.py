"""Claims in authors' notation, each with a changed twin.

A line is a claim and its assumptions, parted by ` ;; `. In the claim, `<<true@@false>>` gives the
two endings, and `_` stands where there is none.
"""

import re
from pathlib import Path

import pytest

from stepcheck import verify


def twins(name):
    for line in (Path(__file__).parent / name).read_text().splitlines():
        claim, *assume = line.split(" ;; ")
        before, true, false, after = re.fullmatch(r"(.*?)<<(.*?)@@(.*?)>>(.*)", claim).groups()
        endings = (None if ending == "_" else before + ending + after for ending in (true, false))
        yield pytest.param(*endings, assume, id=line[:70])


@pytest.mark.parametrize(("true", "false", "assume"), list(twins("decided_claims.txt")))
def test_a_claim_is_accepted_and_its_twin_refuted(true, false, assume):
    assert verify(true, assume, timeout=120).verdict.accepted
    assert verify(false, assume, timeout=120).verdict == "refuted"


@pytest.mark.parametrize(("true", "false", "assume"), list(twins("doubtful_claims.txt")))
def test_where_a_guess_would_decide_no_verdict_is_wrong(true, false, assume):
    if true:
        assert verify(true, assume, timeout=120).verdict in ("proved", "agrees", "undecided")
    if false:
        assert verify(false, assume, timeout=120).verdict in ("refuted", "undecided")


@pytest.mark.parametrize(
    ("claim", "assume", "reading"),
    [
        (r"\int_0^T v\,dt = vT", ["v = gt"], r"\int_{0}^{T} g t \, dt"),
        ("1/2x = x/3", [], r"\frac{1}{2 x}"),
        (r"\frac{d}{dt} x^2 = 2x\dot x", [], "x'(t)"),
    ],
)
def test_the_reading_is_shown(claim, assume, reading):
    assert reading in verify(claim, assume, timeout=120).read_as


def test_premises_may_be_latex_or_sympy_and_an_unreadable_one_is_named():
    import sympy

    x, y = sympy.symbols("x y")
    assert verify("x = y/2", given=["y = 2x"], timeout=120).verdict == "proved"
    assert verify("x = y/2", given=sympy.Eq(y, 2 * x), timeout=120).verdict == "proved"
    assert verify("x = y/3", given=[sympy.Eq(y, 2 * x)], timeout=120).verdict == "refuted"
    record = verify("x = 1", given=["y = 2", "y = (x"], timeout=120)
    assert record.verdict == "unread"
    assert record.method.startswith("premise 2, column")


def test_an_integral_sees_a_premise_that_is_not_solved():
    given = ["2y = 2x^2"]
    assert verify(r"\int_0^1 y\,dx = 1/3", given=given, timeout=120).verdict == "proved"
    assert verify(r"\int_0^1 y\,dx = x^2", given=given, timeout=120).verdict == "refuted"
