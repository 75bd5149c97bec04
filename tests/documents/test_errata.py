import re
import tomllib
from pathlib import Path

import pytest

from stepcheck.records import Finding

CHOICE = re.compile("«(.*?)¦(.*?)»", re.DOTALL)
TABLES = tomllib.loads((Path(__file__).parents[2] / "benchmarks/alarms.toml").read_text("utf-8"))
CASES = {name: case for table in TABLES.values() for name, case in table.items()}
MENDED = [name for name, (label, _) in CASES.items() if label == "holds"]


def errata(report):
    return [record for record in report.records if record.finding is Finding.ERRATUM]


def patched(text, edits):
    lines = text.split("\n")
    for edit in sorted(edits, key=lambda edit: (edit.line, edit.column), reverse=True):
        assert edit.line == edit.end_line
        line = lines[edit.line - 1]
        lines[edit.line - 1] = (
            line[: edit.column - 1] + edit.replacement + line[edit.end_column - 1 :]
        )
    return "\n".join(lines)


@pytest.mark.parametrize("name", MENDED)
def test_a_slip_is_reported_once_and_its_edits_mend_it(checked, name):
    wrong, right = (CHOICE.sub(choice, CASES[name][1]) for choice in (r"\1", r"\2"))
    (erratum,) = errata(checked(wrong))
    assert erratum.failed and erratum.fix and erratum.edits
    for text in dict.fromkeys((right, patched(wrong, erratum.edits))):
        report = checked(text)
        assert not errata(report)
        assert any(record.verdict.accepted for record in report.records)


@pytest.mark.parametrize("name", [name for name in CASES if name not in MENDED])
def test_only_a_slip_raises_an_alarm(checked, name):
    label, text = CASES[name]
    assert bool(errata(checked(CHOICE.sub(r"\2", text)))) == (label == "slip")
    assert not CHOICE.search(text) or errata(checked(CHOICE.sub(r"\1", text)))


def test_abstract_algebra_ends_with_its_section(checked):
    slip = r"$(u + v)(u - v) = u^2 + v^2$"
    records = checked(rf"\section{{Monoids}} {slip} \section{{Numbers}} {slip}").records
    assert [record.failed for record in records] == [False, True]


def test_the_edits_reach_the_lines_that_carry_a_slip_on(checked):
    text = r"\[ (a + 1)^2 + a = a^2 + 2a + 1 + a = a^2 + 3a - 1 = a (a + 3) - 1 \]"
    (erratum,) = errata(checked(text))
    assert patched(text, erratum.edits) == text.replace("- 1", "+ 1")


def test_a_contrived_fix_is_not_offered(checked):
    text = r"\[ \int_0^x \cos(w t) \, dt = w \sin(w x) = \frac{\sin(w x)}{w} \]"
    (erratum,) = errata(checked(text))
    assert "^" not in (erratum.fix or "").partition("=")[2]


def test_one_wrong_line_is_one_report_with_its_place(checked):
    text = "\n".join(
        [
            r"\newcommand{\sq}[1]{#1^2}",
            r"\begin{align*}",
            r"(a + b)^2 - b^2",
            r"  &= \sq{a} + 2ab - b^2 - b^2 \\",
            r"  &= a (a + 2b)",
            r"\end{align*}",
        ]
    )
    first, second = checked(text).records
    assert (first.line, first.column, first.end_line) == (3, 1, 4)
    assert first.counterexample and first.values[0] != first.values[1]
    assert patched(text, first.edits) == text.replace("2ab - b^2", "2ab + b^2")
    assert second.finding is None and "line 4" in second.method


def test_a_figure_that_is_nearly_right_is_no_erratum(checked):
    (record,) = checked(r"$\sqrt{2} = 1.4145$").records
    assert record.finding is Finding.ROUNDING and not record.failed
    assert record.fix == r"\sqrt{2} = 1.4142"


@pytest.mark.parametrize(("factor", "errata"), [("6", 0), ("5", 1)])
def test_a_row_after_a_comma_starts_a_new_statement(checked, factor, errata):
    rows = (
        rf"a = \frac{{c}}{{2}}, \quad b = \frac{{2c}}{{12}} = \frac{{c}}{{{factor}}}, \\ e_1 = 2c"
    )
    records = checked(rf"\begin{{multline*}} {rows} \end{{multline*}}").records
    assert not any("e_1" in record.claim and "frac" in record.claim for record in records)
    assert sum(record.verdict.accepted for record in records) == 1 - errata


def test_the_result_of_a_simplification_is_not_defined_by_it(checked):
    text = r"\[ M_y - N_x = 2y - y = y \] So \[ Q(y) = \frac{M_y - N_x}{M} = \frac{y}{y^2} \]"
    assert [record.claim for record in checked(text).records if record.failed] == []


def test_a_wrong_line_that_is_taken_up_again_is_reported_once(checked):
    text = r"""\[ P = R = e^{-ax} e^{-bx} (x + 1)^2 = e^{-(a + bx)} (x + 1)^2 \]
        which can be rewritten as \[ P = e^{-c x} (x^2 + 2x + 1) \] where $c = a + b$."""
    (erratum,) = errata(checked(text))
    assert erratum.line == 1


def test_a_differential_that_is_not_in_the_integrand_is_mended_first(checked):
    text = r"$\int_1^5 \frac{1}{\sqrt{|x - 1|}} \, dx = \int_0^4 \frac{1}{\sqrt{|u|}} \, dx$"
    (erratum,) = errata(checked(text))
    assert patched(text, erratum.edits) == text.removesuffix("x$") + "u$"
