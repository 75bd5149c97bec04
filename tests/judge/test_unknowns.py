"""Assumptions about unknown functions, and members of one sequence."""

from dataclasses import replace

import pytest

from stepcheck.claims import Claim, Reason, Verdict
from stepcheck.evaluate.members import member_of
from stepcheck.judge import judge
from stepcheck.latex import Notation, read
from stepcheck.terms import Symbol, rewrite

NOTATION = replace(Notation(), functions={"f": (), "F": (), "g": ()})


def judged(*formulas):
    """With `x` and `a` as sequences, however they are spelled."""
    statement, *facts = (
        rewrite(read(text, NOTATION), lambda node: member_of(node, {"x": 1, "a": 2}) or node)
        for text in formulas
    )
    return judge(Claim(statement, tuple(facts)))


@pytest.mark.parametrize(
    ("true", "false", "assumption"),
    [
        (r"\sum_{i=1}^n x_i \ge 0", r"\sum_{i=1}^n x_i > 0", r"x_i \ge 0"),
        (r"x_1 + x_2 \ge 0", r"x_1 - x_2 \ge 0", r"x_i \ge 0"),
        (r"\int_0^1 f(x)\,dx \ge 0", r"\int_0^b f(x)\,dx \ge 0", r"f(x) \ge 0"),
        (r"\int_0^1 f(x)\,dx \le M", r"\int_0^2 f(x)\,dx \le M", r"f(x) \le M"),
        ("f(y) + f(2) > 0", "f(y) + f(2) > 1", "f(x) > 0"),
        (r"\int_{-b}^b f(x)\,dx = 0", r"\int_0^b f(x)\,dx = 0", "f(-x) = -f(x)"),
        (r"\int_b^c f(x)\,dx = F(c) - F(b)", r"\int_b^c f(x)\,dx = F(c)", "F'(x) = f(x)"),
        (r"\int_0^x f'(t)\,dt = f(x) - 1", r"\int_0^x f'(t)\,dt = f(x)", "f(0) = 1"),
        ("f(y + 4) = f(y)", "f(y + 1) = f(y)", "f(x + 2) = f(x)"),
        (r"\sum_{i=1}^n a_{ii} = 0", r"\sum_{i=1}^n a_{i1} = 0", "a_{ij} = -a_{ji}"),
    ],
)
def test_an_assumption_holds_at_every_argument(true, false, assumption):
    assert judged(true, assumption).verdict.accepted
    assert judged(false, assumption).verdict is Verdict.REFUTED


@pytest.mark.parametrize(
    "true",
    [
        (r"\int_{40}^{50} |f(x)|\,dx = \int_{40}^{50} f(x)\,dx", "f(x) > 0"),
        (r"\sum_{i=20}^{40} |x_i| = \sum_{i=20}^{40} x_i", r"x_i \ge 0"),
        ("f(x + 1) > f(x)", "f'(x) > 0"),
        ("f(0) > 0", "f(x) > 0", "f(0) < 5"),
        ("c > 0", "f(x) > 0", "f(0) = c"),
        (r"c \ge 0", r"f(x) \ge 0", r"\int_0^1 f(x)\,dx \le c"),
        ("g(x) > 0", "f(x) > 0", "g(x) > f(x + 1)"),
        ("g'(x) = c", "f(x) = g(x) + 1", "f'(x) = c"),
        ("g(y) > f(0)", "f(0) = 0", "g(x) > 0"),
    ],
)
def test_no_counterexample_breaks_an_assumption(true):
    assert judged(*true).verdict is not Verdict.REFUTED


def test_a_letter_that_may_be_one_point_decides_nothing_elsewhere():
    assert judged("|f(c)| = f(c)", "f(b) > 0").verdict is Verdict.UNDECIDED
    assert judged("|f(b)| = f(b)", "f(b) > 0").verdict is Verdict.PROVED


@pytest.mark.parametrize(
    "claim",
    [
        r"\frac{\partial}{\partial x_k}\sum_{i=1}^n x_i^2 = 0",
        r"\frac{\partial}{\partial x_i}\sum_{i=1}^n x_i^2 = 2\sum_{j=1}^n x_j",
        r"\frac{\partial}{\partial x_1}\sum_{i=1}^3 x_i^2 = 0",
        r"\frac{\partial}{\partial x_j} (x_i^2) = 0",
        r"\int_0^1 \sum_{i=1}^n x_i\,dx_1 = \sum_{i=1}^n x_i",
    ],
)
def test_members_that_may_be_one_are_not_taken_to_be_independent(claim):
    assert judged(claim).reason is Reason.CONTEXT


def test_one_member_has_several_spellings():
    assert judged(r"\frac{\partial}{\partial x_k} (x_k^2) = 2x_k").verdict is Verdict.PROVED
    assert judged(r"\frac{\partial}{\partial x_k} (x_k^2) = 0").verdict is Verdict.REFUTED
    assert judged("x_{i+1} = x_{1+i}").verdict.accepted
    assert member_of(Symbol("a_{12}"), {"a": 2}) == member_of(Symbol("a_{1,2}"), {"a": 2})
