"""Every output format, written from the records alone. Each writer is imported when it is used."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING

from stepcheck.records import Plot, Record, Report
from stepcheck.report.errors import ReportError

if TYPE_CHECKING:
    from stepcheck.report.terminal import Terminal

__all__ = ["ENDINGS", "FORMATS", "ReportError", "notebook_html", "render", "render_files"]

FORMATS = ("text", "json", "latex", "pdf", "html", "markdown", "errata", "github", "sarif", "diff")
ENDINGS: Mapping[str, str] = MappingProxyType(
    {
        ".txt": "text",
        ".json": "json",
        ".tex": "latex",
        ".pdf": "pdf",
        ".html": "html",
        ".htm": "html",
        ".md": "markdown",
        ".sarif": "sarif",
        ".diff": "diff",
        ".patch": "diff",
    }
)


def render(
    report: Report,
    format: str,
    *,
    verbose: bool = False,
    fragment: bool = False,
    terminal: Terminal | None = None,
    figures: dict[str, Plot] | None = None,
) -> str:
    """Any format but "pdf" and "diff". LaTeX and Markdown show the `figures`, by file name."""
    match format:
        case "text":
            from stepcheck.report.as_text import write_text
            from stepcheck.report.terminal import Terminal

            return write_text(report, terminal or Terminal(), verbose=verbose)
        case "json":
            from stepcheck.report.as_json import write_json

            return write_json(report)
        case "latex":
            from stepcheck.report.as_latex import write_latex

            return write_latex(report, fragment=fragment, figures=figures or {})
        case "html":
            from stepcheck.report.as_html import write_html

            return write_html(report)
        case "markdown" | "errata":
            from stepcheck.report.as_markdown import write_markdown

            return write_markdown(report, errata_only=format == "errata", figures=figures or {})
        case "github":
            from stepcheck.report.as_github import write_github

            return write_github(report)
        case "sarif":
            from stepcheck.report.as_sarif import write_sarif

            return write_sarif(report)
    raise ReportError(f"{format!r} is not a format of text")


def render_files(
    report: Report, format: str, stem: str | None, *, verbose: bool = False, fragment: bool = False
) -> tuple[bytes, dict[str, bytes]]:
    """The report in any format, and the figures that go beside it if it has a `stem`."""
    if format == "diff":
        from stepcheck.report.as_patch import write_patch

        return write_patch(report), {}
    if format == "pdf":
        from stepcheck.report.as_pdf import compile_pdf

        latex, images = render_files(report, "latex", "report")
        return compile_pdf("report.tex", {"report.tex": latex, **images}), {}
    figures, images = {}, {}
    if stem and format in ("latex", "markdown") and any(each.plots for each in report.sources):
        from stepcheck.report.figures import draw
        from stepcheck.report.outline import figure_names

        ending = "pdf" if format == "latex" else "svg"
        figures = figure_names(report, stem, ending)
        images = {name: draw(plot, ending) for name, plot in figures.items()}
    text = render(report, format, verbose=verbose, fragment=fragment, figures=figures)
    return text.encode("utf-8", "backslashreplace"), images


def notebook_html(report: Report) -> str:
    """The report as typeset mathematics, for `_repr_html_`."""
    from stepcheck.report.as_html import write_fragment

    return write_fragment(report)


def _record_html(record: Record) -> str:
    return notebook_html(Report("verify", (record,)))


# Jupyter looks for this method. Records know nothing of formats, so they are given it from here.
Report._repr_html_ = notebook_html  # type: ignore[attr-defined]
Record._repr_html_ = _record_html  # type: ignore[attr-defined]
