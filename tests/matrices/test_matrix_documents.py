import re

import pytest

from stepcheck import load
from stepcheck.documents import check
from stepcheck.settings import Limits, Settings

CHOICE = re.compile("«(.*?)¦(.*?)»", re.DOTALL)
PATIENT = Settings(limits=Limits(timeout=20))
TWINS = {
    "declared shapes": r"""Let $X \in \mathbb{R}^{n \times k}$, $\beta \in \mathbb{R}^k$ and
        $y \in \mathbb{R}^n$. Then
        $$(y - X\beta)^T (y - X\beta) = y^T y - 2\beta^T «X^T¦X» y + \beta^T X^T X \beta.$$""",
    "a defined gain": r"""Let $P$ be a covariance matrix. Put $$S = H P H^T + R,$$
        $$K = P H^T S^{-1}.$$ Hence $$P - K H P = P - P H^T «S^{-1}¦S» H P.$$""",
    "bold type": r"""Expanding gives $$(\mathbf{A} + \mathbf{B})(\mathbf{A}^\top + \mathbf{B}^\top)
        = \mathbf{A}\mathbf{A}^\top + \mathbf{A}\mathbf{B}^\top
        + «\mathbf{B}\mathbf{A}^\top¦\mathbf{A}^\top\mathbf{B}» + \mathbf{B}\mathbf{B}^\top.$$""",
    "coefficients": r"""Let $Q$ be a symmetric matrix. Along the path of the vector $x$,
        $$x^T [\dot{P} + A^T P + P A + C^T P C + Q] x + x^T [\dot{m} + A^T m] = 0.$$
        Hence we get $$\dot{P} + «A^T¦A» P + P A + C^T P C + Q = 0.$$""",
}


def records(tmp_path, text):
    path = tmp_path / "note.md"
    path.write_text(re.sub(r"\s*(\$\$.+?\$\$)\s*", r"\n\1\n", " ".join(text.split())))
    return check([path], PATIENT, jobs=1).records


@pytest.mark.parametrize("text", TWINS.values(), ids=TWINS)
def test_a_line_is_confirmed_and_its_slip_is_mended(tmp_path, text):
    right, wrong = (records(tmp_path, CHOICE.sub(side, text)) for side in (r"\1", r"\2"))
    assert right[-1].verdict.accepted and not any(record.failed for record in right)
    assert [record.finding for record in wrong if record.failed] == ["erratum"]


@pytest.mark.parametrize(
    "text",
    [
        r"Let $A, B \in M_n(\mathbb{R})$. Then $(A+B)(A-B) = A^2 - B^2$.",
        r"For square matrices of the same size, $$e^{A+B} = e^A e^B.$$",
    ],
)
def test_matrices_do_not_commute(tmp_path, text):
    assert not any(record.verdict.accepted for record in records(tmp_path, text))


def test_a_matrix_that_may_be_symmetric_raises_no_alarm(tmp_path):
    text = r"Expanding, $$(x - m)^\top W (x - m) = x^\top W x - 2 m^\top W x + m^\top W m.$$"
    (record,) = records(tmp_path, text)
    assert not record.failed and "symmetric" in record.method


def test_a_power_of_a_discount_factor_is_no_transpose(tmp_path):
    text = r"""The reward is $x^T A x$, for a matrix $A$. Its weights sum to
        $$(1 - \gamma) \sum_{t=0}^{T-1} \gamma^t = 1 - \gamma^T.$$"""
    assert records(tmp_path, text)[-1].verdict == "proved"


def test_the_markowitz_frontier_is_proved():
    assert load("markowitz")["frontier"].verdict == "proved"
