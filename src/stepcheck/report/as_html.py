"""The report as one HTML file: no script, and nothing fetched."""

import base64
import html
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import takewhile

from stepcheck.claims import Verdict
from stepcheck.records import Finding, Plot, Record, Report, Role
from stepcheck.report import outline, wording
from stepcheck.report.chains import Line, aligned, reason_line
from stepcheck.report.formulas.breaking import break_lines
from stepcheck.report.formulas.mathml import to_mathml
from stepcheck.report.formulas.prose import Formula, Prose, prose
from stepcheck.report.outline import Block, Chapter, Entries, Step
from stepcheck.report.safety import printable
from stepcheck.report.terminal import Terminal

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_CHAIN_ROOM, _CHAIN_MOST, _CARD_ROOM, _INLINE_ROOM = 33.0, 46.0, 40.0, 20.0  # ems


def write_html(report: Report) -> str:
    writer = _Writer(report, anchors=True)
    title = outline.title(report, writer.chapters)
    body = "\n".join(writer.body())
    filters = "".join(
        f'body:has(#show-{verdict}:not(:checked)) [data-verdict="{verdict}"] '
        "{ display: none !important; }\n"
        for verdict in Verdict
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<meta http-equiv="Content-Security-Policy" content="{_POLICY}"/>
<title>{_escaped(Terminal().plain(title))} - stepcheck</title>
<style>
{_asset("style.css")}{_asset("page.css")}{filters}</style>
</head>
<body class="stepcheck">
<nav>{_filter(report.records)}{writer.contents()}</nav>
<main>
<h1>{_text(title)}</h1>
<p class="faint">Checked by stepcheck. {wording.closing(report)}</p>
{body}
</main>
</body>
</html>
"""


def write_fragment(report: Report) -> str:
    """For `_repr_html_`: no page around it and no ids, since a notebook may show many."""
    body = "\n".join(_Writer(report, anchors=False).body())
    count = f'<p class="faint">{wording.closing(report)}</p>' if len(report.records) != 1 else ""
    # The classes keep a notebook's MathJax away from any dollar signs in the user's text.
    classes = "stepcheck tex2jax_ignore mathjax_ignore"
    return f'<style>{_asset("style.css")}</style><div class="{classes}">{body}{count}</div>'


def _asset(name: str) -> str:
    return (files(__package__) / "assets" / name).read_text("ascii")


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def _text(content: Prose) -> str:
    return "".join(_escaped(each) if isinstance(each, str) else _inline(each) for each in content)


def _inline(formula: Formula) -> str:
    if not formula.row:
        return f"<code>{_escaped(formula.latex)}</code>"
    lines = enumerate(break_lines(formula.row, _INLINE_ROOM, _CARD_ROOM))
    return "<wbr/>".join(to_mathml(line, continues=number > 0) for number, line in lines)


def _display(formula: Formula) -> str:
    if not formula.row:
        return _inline(formula)
    lines = "".join(
        f"<div>{to_mathml(line, display=True, continues=number > 0)}</div>"
        for number, line in enumerate(break_lines(formula.row, _CARD_ROOM))
    )
    return f'<div class="lines">{lines}</div>'


def _details(details: Iterable[wording.Detail]) -> str:
    rows = []
    for label, content in details:
        shown = _display(content) if isinstance(content, Formula) else _text(content)
        old = "" if label in (*wording.MENDED, "formula") else ' class="old"'
        rows.append(f"<dt>{label}</dt><dd{old}>{shown}</dd>")
    return f"<dl>{''.join(rows)}</dl>"


def _filter(records: Sequence[Record]) -> str:
    counts = Counter(record.verdict for record in records)
    boxes = "".join(
        f'<label><input type="checkbox" id="show-{verdict}" checked=""/>{verdict}'
        f"<span>{counts[verdict]}</span></label>"
        for verdict in Verdict
        if counts[verdict]
    )
    return f"<fieldset><legend>Show</legend>{boxes}</fieldset>"


def _figure(plot: Plot) -> str:
    from stepcheck.report.figures import draw

    image = base64.b64encode(draw(plot, "svg")).decode()
    caption = prose(plot.caption)
    return (
        f'<figure><img alt="{_escaped(Terminal().plain(caption))}" '
        f'src="data:image/svg+xml;base64,{image}"/>'
        f"<figcaption>{_text(caption)}</figcaption></figure>"
    )


def _paragraph(kind: str, content: Prose) -> str:
    return f'<p class="{kind}">{_text(content)}</p>' if content else ""


class _Writer:
    def __init__(self, report: Report, *, anchors: bool) -> None:
        self.report = report
        self.chapters = outline.outline(report)
        self.anchors = anchors
        self.headings: list[tuple[int, str]] = []

    def contents(self) -> str:
        """Of the headings that `body` has written."""
        chapters: list[list[str]] = []
        for number, (level, text) in enumerate(self.headings):
            link = f'<a href="#part-{number}">{text}</a>'
            if level == 2 or not chapters:
                chapters.append([link])
            else:
                chapters[-1].append(f"<li>{link}</li>")
        items = (f"<li>{link}<ul>{''.join(parts)}</ul></li>" for link, *parts in chapters)
        return f"<ul>{''.join(items)}</ul>"

    def _id(self, name: str) -> str:
        return f' id="{name}"' if self.anchors else ""

    def _heading(self, level: int, content: Prose) -> str:
        self.headings.append((level, _text(content)))
        return f"<h{level}{self._id(f'part-{len(self.headings) - 1}')}>{_text(content)}</h{level}>"

    def body(self) -> Iterator[str]:
        for problem in self.report.problems:
            where = _escaped(wording.location(problem.path, problem.line, problem.column))
            head = f'<b>{where}</b> <span class="status loud">not checked</span>'
            yield f'<div class="card bad"><p>{head}</p>{_escaped(problem.message)}</div>'
        if len(self.chapters) > 1:
            rows = (
                f"<tr><td>{_text(each.title)}</td>"
                f'<td class="faint">{wording.tally(each.records, self.report.command)}</td></tr>'
                for each in self.chapters
            )
            yield _table(outline.OVERVIEW, list(rows))
        affected = [chapter for chapter in self.chapters if chapter.errata]
        if affected and self.report.command != "verify":
            yield self._heading(2, ("Errata sheet",))
        for chapter in affected:
            if len(self.chapters) > 1:
                yield self._heading(3, chapter.title)
            for entries in chapter.errata:
                yield from self._entries(entries)
        for chapter in self.chapters:
            if chapter.sections:
                yield from self._chapter(chapter)

    def _entries(self, entries: Entries) -> Iterator[str]:
        command = self.report.command
        if command != "verify":
            meaning = wording.MEANINGS[entries.finding] if entries.finding else ""
            yield f'<h4>{entries.title} <span class="faint">{meaning}</span></h4>'
        if entries.finding is Finding.ROUNDING and outline.are_figures(entries.steps):
            yield self._numbers(entries.steps, on_sheet=True)
            return
        for step in entries.steps:
            record, tone = step.record, wording.tone(step.record)
            name = f"<b>E{step.entry}. {_text(step.place)}</b> " if command != "verify" else ""
            status = f'<span class="status {tone}">{wording.headline(record, command)}</span>'
            yield (
                f'<div class="card {tone}" data-verdict="{record.verdict}"'
                f"{self._id(f'E{step.entry}')}><p>{name}{status}</p>"
                f"{_details(wording.details(record, command))}</div>"
            )

    def _chapter(self, chapter: Chapter) -> Iterator[str]:
        source, command = chapter.source, self.report.command
        yield self._heading(2, outline.heading(self.report, chapter, alone=self.anchors))
        yield _paragraph("reference", prose(source.reference))
        if len(self.chapters) > 1:
            yield _paragraph("faint", (wording.tally(chapter.records, command),))
        if source.assumptions:
            conditions = _text(wording.conditions(source.assumptions))
            yield f"<p><b>Assumptions.</b> Throughout, {conditions}.</p>"
        for section in chapter.sections:
            if section.title:
                yield self._heading(3, prose(section.title))
            yield from map(self._block, section.blocks)
            yield from map(_figure, section.plots)
        if chapter.results:
            yield self._heading(3, (outline.RESULTS,))
        for step, foundations in chapter.results:
            yield (
                f'<div class="card {wording.tone(step.record)}" '
                f'data-verdict="{step.record.verdict}">'
                f"<p><b>{_text(outline.subject(step, whole=True))}</b> {self._status(step)}</p>"
                f"{_details([wording.Detail('formula', step.formula), *foundations])}</div>"
            )

    def _status(self, step: Step) -> str:
        method = _escaped(Terminal().plain(prose(step.record.method)))
        tone = wording.tone(step.record)
        status = f'<span class="status {tone}" title="{method}">{step.status}</span>'
        link = '<a href="#E{0}">E{0}</a>' if self.anchors else "E{0}"
        return " ".join([status, *map(link.format, step.entries)])

    def _block(self, block: Block) -> str:
        if block.kind == "numbers":
            return self._numbers(block.steps)
        if block.kind == "checks":
            rows = [
                self._row(step, [_text(prose(step.record.method))], on_sheet=False)
                for step in block.steps
            ]
            return _table(("Cross-check", "Test", "Verdict"), rows)
        return self._chain(block.steps)

    def _numbers(self, steps: Sequence[Step], *, on_sheet: bool = False) -> str:
        rows = []
        for step in steps:
            printed, computed = map(_text, outline.figures(step))
            rows.append(
                self._row(step, [f'<span class="old">{printed}</span>', computed], on_sheet)
            )
        return _table(("Figure", "Printed", "Computed", "Verdict"), rows)

    def _row(self, step: Step, middle: list[str], on_sheet: bool) -> str:
        cells = (_text(outline.subject(step, whole=on_sheet)), *middle, self._status(step))
        anchor = self._id(f"E{step.entry}") if on_sheet else ""
        shown = "".join(f"<td>{cell}</td>" for cell in cells)
        return f'<tr data-verdict="{step.record.verdict}"{anchor}>{shown}</tr>'

    def _chain(self, steps: Sequence[Step]) -> str:
        if not steps[0].formula.row:
            return self._sentence(steps[0])
        layout = aligned([step.formula.row or () for step in steps], _CHAIN_ROOM, _CHAIN_MOST)
        old = "" if self.report.command == "audit" else " old"
        shown = []
        for step, lines in zip(steps, layout, strict=True):
            cells = [_paragraph("says", prose(step.record.says))]
            beside = reason_line(lines)
            for number, line in enumerate(lines):
                cells.append(_line(line))
                if number == beside:
                    cells.append(self._why(step, len(list(takewhile(_is_narrow, lines[number:])))))
            if beside is None:
                cells.append(self._why(step, 1))
            cells.append(_paragraph("aside", outline.aside(step, outline.LONGEST_REASON)))
            verdict = step.record.verdict
            shown.append(f'<div class="step" data-verdict="{verdict}">{"".join(cells)}</div>')
        return f'<div class="chain{old}">{"".join(shown)}</div>'

    def _why(self, step: Step, rows: int) -> str:
        short = outline.length(step.reason) <= outline.LONGEST_REASON
        reason = f"<div>{_text(step.reason)}</div>" if short else ""
        place = _text(outline.side_place(step, numbered=True))
        result = "<b>result</b> " if step.record.role is Role.RESULT else ""
        status = f'<span class="place">{place}</span> {result}{self._status(step)}'
        tag = f"({_escaped(step.record.tag)})" if step.record.tag else ""
        why = f'<div class="why" style="grid-row: span {rows}">{reason}{status}</div>'
        return f'{why}<div class="tag">{tag}</div>'

    def _sentence(self, step: Step) -> str:
        shown = _inline(step.formula) if step.formula.latex else ""
        place = _text(outline.side_place(step, numbered=False))
        return (
            f'<div data-verdict="{step.record.verdict}"><p>{_text(prose(step.record.says))} '
            f'{shown} <span class="faint">{place}</span> {self._status(step)}</p>'
            f"{_paragraph('aside', outline.aside(step, 0))}</div>"
        )


def _is_narrow(line: Line) -> bool:
    return not line.wide


def _line(line: Line) -> str:
    left = to_mathml(line.left, display=True) if line.left else ""
    right = to_mathml(line.right, display=True, continues=line.indented)
    classes = "right" + " indented" * line.indented + " wide" * line.wide
    return f'<div class="left">{left}</div><div class="{classes}">{right}</div>'


def _table(heads: Sequence[str], rows: Sequence[str]) -> str:
    head = "".join(f"<th>{each}</th>" for each in heads)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
