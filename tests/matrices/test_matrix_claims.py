"""Each claim holds as `«first¦second»` has it first, and is refuted with the second."""

import re
from pathlib import Path

import pytest

from stepcheck import Finding, repair, verify

CHOICE = re.compile("«(.*?)¦(.*?)»")
SQUARE = r"A, B \in \mathbb{R}^{n \times n}"
VECTORS = r"x, y \in \mathbb{R}^n"
ROWS = [
    line.split(" | ")
    for line in Path(__file__).with_name("claims.txt").read_text().splitlines()
    if line and not line.startswith("#")
]


def judged(claim, *assume, given=()):
    return verify(claim, assume, timeout=30, given=given)


def declared(short):
    r"""`A:mxn` is `A \in \mathbb{R}^{m \times n}`, and `U:Cn` a complex vector."""
    found = re.fullmatch(r"(.+):(C?)(\w)(?:x(\w))?", short)
    if not found:
        return short
    size = found[3] + (rf" \times {found[4]}" if found[4] else "")
    return rf"{found[1]} \in \mathbb{{{found[2] or 'R'}}}^{{{size}}}"


@pytest.mark.parametrize(("verdict", "claim", "assume"), ROWS, ids=[row[1][:50] for row in ROWS])
def test_a_claim_holds_and_its_twin_is_refuted(verdict, claim, assume):
    def judge(side):
        facts = (CHOICE.sub(side, each) for each in assume.split("; ") if each != "-")
        return judged(CHOICE.sub(side, claim), *map(declared, facts)).verdict

    assert (judge(r"\1"), judge(r"\2")) == (verdict, "refuted")


def test_a_counterexample_is_two_by_two_with_small_integers():
    record = judged("(A + B)^2 = A^2 + 2AB + B^2", SQUARE)
    assert record.counterexample["n"] == "2"
    for name in "AB":
        entries = re.findall(r"[-\d/]+", record.counterexample[name])
        assert len(entries) == 4 and all(abs(int(entry)) <= 2 for entry in entries)
    assert record.finding is Finding.ERRATUM


def test_shapes_that_do_not_fit_are_an_erratum_of_their_own():
    record = judged("(AB)^T = A^T B^T", *map(declared, ("A:mxn", "B:nxp")))
    assert (record.verdict, record.finding, record.holds_if) == ("refuted", Finding.ERRATUM, None)
    assert r"$A^{\top}$ is $n \times m$ and $B^{\top}$ is $p \times n$" in record.method


def test_a_claim_for_symmetric_matrices_says_so():
    record = judged(r"\nabla_x (x^T A x) = 2Ax", SQUARE, VECTORS)
    assert (record.verdict, record.holds_if) == ("refuted", r"A = A^{\top}")
    assert judged(r"\nabla_x (x^T A x) = 2Ax", SQUARE, VECTORS, record.holds_if).verdict == "proved"


def test_premises_define_matrices():
    shapes = map(declared, ("P:nxn", "H:mxn", "R:mxm"))
    facts = (*shapes, r"P \succ 0", r"R \succ 0")
    given = ["S = H P H^T + R", "K = P H^T S^{-1}"]
    assert judged("(I - KH)P = P - K S K^T", *facts, given=given).verdict == "proved"
    assert judged("(I - KH)P = P - K S^{-1} K^T", *facts, given=given).verdict == "refuted"


@pytest.mark.parametrize(
    ("claim", "assume", "why"),
    [
        (r"x^\top A y = y^\top A x", ["A = matrix"], "symmetric"),
        (r"A^\top B = B A^\top", [], "$B$ is a number"),
        (r"(A + 1)x = Ax + x", [SQUARE, VECTORS], "multiple of the identity"),
        (r"\frac{A}{B} = A B^{-1}", [SQUARE], "either side"),
        (r"\det(A^2 + I) \ne 0", [SQUARE, "A = A^T"], "special matrices"),
        (r"\operatorname{tr}(A)^2 \le 20 \operatorname{tr}(A^T A)", [SQUARE], "large matrices"),
        (r"\operatorname{tr} A = A_1 + A_2", [SQUARE], "a part of"),
        (r"I \, x^T x + I = x^T x + 1", [VECTORS], "need not be 1"),
        (r"\int_0^1 tA \, dt = A", [SQUARE], "not worked out"),
    ],
)
def test_what_rests_on_a_guess_is_undecided(claim, assume, why):
    record = judged(claim, *assume)
    assert record.verdict == "undecided" and why in record.method


@pytest.mark.parametrize(
    "claim",
    [
        "(AB)^T = «B^T A^T¦A^T B^T»",
        r"\det(A + xy^\top) = (1 + y^\top «A^{-1}¦A» x)\det A",
        r"\|Ax\|^2 = x^T «A^T¦A» A x",
        r"(AB)_{ij} = \sum_{k=1}^n A_{ik} «B_{kj}¦B_{jk}»",
        r"(A \otimes B)^{-1} = «A^{-1} \otimes B^{-1}¦B^{-1} \otimes A^{-1}»",
    ],
)
def test_repair_restores_the_claim(claim):
    fixes = repair(CHOICE.sub(r"\2", claim), [SQUARE, VECTORS], timeout=30)
    assert CHOICE.sub(r"\1", claim) in fixes
