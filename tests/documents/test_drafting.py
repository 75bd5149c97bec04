import runpy

import pytest

from stepcheck.documents import draft
from stepcheck.settings import Limits, Settings


def steps(write, text, name="paper.tex"):
    script = write(draft(write(text, name), Settings(limits=Limits(timeout=120))), "script.py")
    return runpy.run_path(str(script))["d"].check(timeout=120).records


def test_a_draft_runs_and_leaves_open_what_needs_a_rule(write):
    text = r"""Let $\sigma > 0$ and $h = T - t$.
    \[ \sqrt{\sigma^2} h = \sigma T - \sigma t \]
    \[ f(x) + f(x) = 2 f(x) \qquad f (1 + r) - f = f r \]
    Solve $x^2 = 2x$, where $(a + b)^2 = a^2 + 2ab + b^2 + \unknown$.

    Also $(a + b)^2 = a^2 - 2ab + b^2$."""
    verdicts = [record.verdict for record in steps(write, text)]
    assert verdicts[:6] == ["given", "given", "proved", "proved", "proved", "undecided"]
    assert not verdicts[6].accepted
    assert verdicts[7:] == ["refuted"]


def test_a_draft_keeps_the_sections_numbers_premises_and_verdicts(write, checked):
    text = r"""\section{Pulley}
    \begin{equation} m g - T = m a \end{equation} \begin{equation} T R^2 = I a \end{equation}
    Eliminating the tension gives \begin{equation} m g R^2 = (m R^2 - I) a. \end{equation}
    Hence \begin{equation} a = \frac{m g R^2}{m R^2 - I}. \end{equation}"""
    records = steps(write, text)
    assert [each.verdict for each in records] == [each.verdict for each in checked(text).records]
    assert [each.tag for each in records] == ["1", "2", "3", "4"]
    assert records[2].verdict == "refuted" and records[2].section == "Pulley"
    assert records[2].rests_on == (records[0].id, records[1].id)


def test_the_text_of_a_document_stays_text(write):
    claim = r"""f(x + \text{"); raise SystemExit; ("}) + 1 = y''' \\"""
    (record,) = steps(write, f"\\[ {claim} \\]", "it's.tex")
    assert "raise SystemExit" in record.claim and not record.verdict.accepted


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(ValueError, match=r"absent\.tex"):
        draft(tmp_path / "absent.tex")
