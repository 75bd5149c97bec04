import re
from dataclasses import replace

import pytest

from stepcheck.records import Edit
from stepcheck.report import render
from stepcheck.report.terminal import Terminal

DIAGNOSTIC = """\
paper.tex:3:19: erratum: this does not hold as printed
     3 |   (a+b)^2 = a^2 + ab + b^2
       |                   ^
  printed         (a + b)² = a² + ab + b²
  did you mean    (a + b)² = a² + 2ab + b²
  counterexample  a = 1, b = 2: left side 9, right side 7
     3 |   (a+b)^2 = a^2 + 2ab + b^2
       |                   ++

1 erratum. 0 premises and 3 conclusions: 1 confirmed, 1 refuted, 1 left open (1 needs context).
"""


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_slip_in_a_document_reads_like_a_compilers_error(check_report, line_end):
    text = check_report().sources[0].text.replace("\n", line_end)
    assert render(check_report(text), "text") == DIAGNOSTIC


@pytest.mark.parametrize(("before", "cells"), [("\t", 1), ("中文", 4), ("e\u0301", 1)])
def test_the_caret_stands_under_the_token_whatever_is_before_it(check_report, before, cells):
    report = check_report(f"\n\n{before}ab\n")
    column = len(before) + 1
    slip = replace(report.records[0], edits=(Edit(3, column, 3, column + 1, "2a"),))
    lines = render(replace(report, records=(slip,)), "text").split("\n")
    assert lines[2] == "       | " + " " * cells + "^"


def test_a_long_line_is_quoted_around_the_fault(check_report):
    report = check_report("\n\n" + "x" * 500 + "ab" + "y" * 500)
    slip = replace(report.records[0], edits=(Edit(3, 501, 3, 502, "2a"),))
    _, quoted, carets, *_ = render(replace(report, records=(slip,)), "text").split("\n")
    assert len(quoted) <= 100
    assert quoted[carets.index("^") :].startswith("abyy")


def test_a_finding_gives_place_printed_form_correction_and_counterexample(audit_report):
    assert """\
    printed         d₁ = x/√(2π) + √(τ/2) (r̃ + 1)
                              ^
    correction      d₁ = x/√(2τ) + √(τ/2) (r̃ + 1)
                              ^
    counterexample  x = 1/10, τ = 1/50, r̃ = 5: left side 0.639894, right side 1.1
    final formula   not affected
""" in render(audit_report, "text").split("Appendix B, d₁")[1]


def test_only_verbose_lists_every_step(audit_report):
    assert "split the integral" not in render(audit_report, "text")
    assert "split the integral" in render(audit_report, "text", verbose=True)


@pytest.mark.parametrize("format", ["text", "latex", "html", "markdown", "github", "sarif"])
def test_a_contradiction_is_shouted(audit_report, format):
    first, *rest = audit_report.records
    first = replace(first, contradicted=True, failed=True, cross_check="differs at digit 3")
    report = replace(audit_report, records=(first, *rest), sources=())
    shown = " ".join(render(report, format).split())
    assert "CONTRADICTED" in shown
    assert "differs at digit 3" in shown


def test_colour_adds_nothing_but_colour(check_report):
    coloured = render(check_report(), "text", terminal=Terminal(colour=True))
    assert coloured != DIAGNOSTIC
    assert re.sub("\x1b.*?m", "", coloured) == DIAGNOSTIC


@pytest.mark.parametrize("command", ["audit", "check", "verify"])
def test_hostile_text_cannot_drive_the_terminal(hostile_report, command):
    report = hostile_report(command)
    assert render(report, "text", verbose=True).replace("\n", "").isprintable()
    assert render(report, "text", verbose=True, terminal=Terminal(encoding="ascii")).isascii()
