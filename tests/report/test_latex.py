import subprocess
from dataclasses import replace

import pytest

from stepcheck.report import ReportError, render, render_files


def test_the_report_compiles_with_its_figure_and_nothing_overflows(audit_report, pdflatex):
    latex, figures = render_files(audit_report, "latex", "my report")
    assert list(figures) == ["my-report-figure-1.pdf"]
    assert b"my-report-figure-1.pdf" in latex
    assert pdflatex(latex, figures) == []


def test_an_overflow_would_be_noticed(audit_report, pdflatex):
    latex = render(audit_report, "latex").replace("H_1 - H_2", "H" * 90)
    assert pdflatex(latex.encode()) != []


@pytest.mark.parametrize("size", [10, 12])
def test_a_fragment_fits_a_plain_article_twice(audit_report, pdflatex, size):
    fragment = render(audit_report, "latex", fragment=True)
    packages = "amsmath,amssymb,array,booktabs,graphicx,longtable,xcolor"
    opening = rf"\documentclass[{size}pt]{{article}}\usepackage{{{packages}}}\begin{{document}}"
    assert pdflatex(f"{opening}\n{fragment}{fragment}\\end{{document}}".encode()) == []


def test_hostile_text_stays_text(hostile_report, pdflatex):
    latex = render(hostile_report(), "latex")
    for command in (r"\input", r"\write", r"\catcode", r"\href", "^^"):
        assert command not in latex
    assert latex.count(r"\end{document}") == 1
    assert pdflatex(latex.encode("ascii")) == []


def test_the_errata_sheet_comes_first_and_marks_the_change(audit_report):
    sheet, derivation = render(audit_report, "latex").split(r"\section{Derivation}")
    assert r"\sqrt{2\stepold{\pi}}" in sheet
    assert r"\sqrt{2\stepnew{\tau}}" in sheet
    assert r"\stepline{final formula}{not affected}" in sheet
    assert r"d_1 &= \frac{x}{\sqrt{2\tau}}" in derivation
    assert derivation.index("Assumptions.") < derivation.index(r"\subsection{The heat equation}")


def test_a_chain_is_one_aligned_display(audit_report):
    displays = render(audit_report, "latex").split(r"\begin{align*}")
    (chain,) = (each for each in displays if each.lstrip().startswith(r"u(x, \tau) &="))
    assert chain.count("&=") == 3
    assert "&= H_1 - H_2" in chain


def test_a_result_lists_what_it_rests_on_and_no_more(audit_report):
    results = " ".join(render(audit_report, "latex").split("Final formulas")[-1].split())
    for foundation in (r"\sigma > 0", "t < T", r"dS = \mu S", "The heat kernel solves it"):
        assert foundation in results
    assert "dividend" not in results


def test_a_circle_of_dependencies_ends(audit_report):
    records = tuple(replace(each, rests_on=("call", "u")) for each in audit_report.records)
    assert "Final formulas" in render(replace(audit_report, records=records), "latex")


def test_a_pdf_is_built_with_shell_escape_off(check_report, program, monkeypatch):
    program("pdflatex")
    commands, run = [], subprocess.run
    monkeypatch.setattr(
        subprocess, "run", lambda words, **rest: commands.append(words) or run(words, **rest)
    )
    pdf, _ = render_files(check_report(), "pdf", "report")
    assert pdf.startswith(b"%PDF")
    assert commands
    assert all("-no-shell-escape" in command for command in commands)


def test_without_tex_the_message_says_what_to_install(check_report, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(ReportError, match="apt install texlive"):
        render_files(check_report(), "pdf", "report")


def test_words_that_are_refuted_are_not_stated_as_fact(audit_report):
    records = tuple(replace(each, says="It is so.") for each in audit_report.records)
    derivation = render(replace(audit_report, records=records), "latex").split("{Derivation}")[1]
    assert derivation.count("The text says, wrongly: It is so.") == 1


def test_the_links_of_a_documents_chain_are_joined_again(check_report):
    link = check_report().records[2]
    links = (replace(link, claim=claim) for claim in ("a = b + c", "b+c = d", "b = e"))
    latex = render(replace(check_report(), records=tuple(links)), "latex")
    assert "\n&= d " in latex
    assert "\nb &= e " in latex


def test_a_repaired_copy_of_a_line_is_not_shown_twice(audit_report):
    (copy,) = (each for each in audit_report.records if each.id == "garbled")
    original = replace(audit_report.records[3], claim=copy.fix)
    latex = render(replace(audit_report, records=(original, copy)), "latex")
    assert latex.split("{Derivation}")[1].count(r"\sqrt{\tau}") == 1
    assert "proved, see E1" in " ".join(latex.split())
