from itertools import pairwise

from markdown_it import MarkdownIt

from stepcheck.report import render, render_files


def tokens(markdown):
    blocks = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(markdown)
    return [each for block in blocks for each in (block, *(block.children or ()))]


def test_the_errata_sheet_alone(audit_report):
    sheet = render(audit_report, "errata")
    assert r"\sqrt{2\textcolor{red}{\pi}}" in sheet
    assert "- Final formula: not affected" in sheet
    assert "heat kernel" not in sheet
    assert [each.type for each in tokens(sheet)].count("table_open") == 1


def test_the_whole_report_has_displays_and_figures(audit_report):
    markdown, figures = render_files(audit_report, "markdown", "report")
    found = tokens(markdown.decode())
    assert "= H_1 - H_2\n" in [each.content for each in found if each.info == "math"]
    assert [each.attrs["src"] for each in found if each.type == "image"] == list(figures)
    assert list(figures) == ["report-figure-1.svg"]


def test_hostile_text_stays_text(hostile_report):
    markdown = render(hostile_report(), "markdown")
    found = tokens(markdown)
    assert not {each.type for each in found} & {"html_inline", "html_block", "link_open", "image"}
    assert any("<script>" in each.content for each in found if each.type == "text")
    for before, token in pairwise(found):
        if token.info == "math" or (token.type == "code_inline" and before.content.endswith("$")):
            assert not any(part in token.content for part in (r"\href", r"\input", "<"))
