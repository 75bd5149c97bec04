"""The report as one HTML file: no script, and nothing fetched."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files
from itertools import takewhile

from stepcheck.claims import Verdict
from stepcheck.records import Record, Report, Role
from stepcheck.report import markup, outline, wording
from stepcheck.report.chains import aligned, reason_line
from stepcheck.report.citations import Citations, number_of
from stepcheck.report.formulas.prose import Prose, prose
from stepcheck.report.outline import Block, Chapter, ErrataEntries
from stepcheck.report.steps import ShownStep
from stepcheck.report.terminal import Terminal

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_CHAIN_ROOM, _CHAIN_MOST = 35.0, 47.0  # ems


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
<title>{markup.escape(Terminal().plain(title))} - stepcheck</title>
<style>
{_asset("style.css")}{_asset("page.css")}{filters}</style>
</head>
<body class="stepcheck">
<nav>{_filter(report.records)}{writer.contents()}</nav>
<main>
<h1>{markup.text(title)}</h1>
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


def _filter(records: Sequence[Record]) -> str:
    counts = Counter(record.verdict for record in records)
    boxes = "".join(
        f'<label><input type="checkbox" id="show-{verdict}" checked=""/>{verdict}'
        f"<span>{counts[verdict]}</span></label>"
        for verdict in Verdict
        if counts[verdict]
    )
    return f"<fieldset><legend>Show</legend>{boxes}</fieldset>"


class _Writer:
    def __init__(self, report: Report, *, anchors: bool) -> None:
        self.report = report
        self.citations = Citations(report, anchors=anchors)
        self.chapters = outline.outline(report, self.citations)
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
        return f' id="{name}"' if self.anchors and name else ""

    def _heading(self, level: int, content: Prose) -> str:
        anchor, text = self._id(f"part-{len(self.headings)}"), markup.text(content)
        self.headings.append((level, text))
        return f"<h{level}{anchor}>{text}</h{level}>"

    def body(self) -> Iterator[str]:
        for problem in self.report.problems:
            where = markup.escape(wording.location(problem.path, problem.line, problem.column))
            head = f'<b>{where}</b> <span class="status loud">not checked</span>'
            message = markup.escape(problem.message)
            yield f'<div class="card bad"><p>{head}</p>{message}</div>'
        for notice in wording.notices(self.report):
            yield markup.paragraph("faint", (notice,))
        if len(self.chapters) > 1:
            rows = (
                f"<tr><td>{markup.text(each.title)}</td>"
                f'<td class="faint">{wording.tally(each.records, self.report.command)}</td></tr>'
                for each in self.chapters
            )
            yield markup.table(outline.OVERVIEW, list(rows))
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

    def _entries(self, entries: ErrataEntries) -> Iterator[str]:
        command = self.report.command
        if command != "verify":
            meaning = wording.MEANINGS[entries.finding] if entries.finding else ""
            yield f'<h4>{entries.title} <span class="faint">{meaning}</span></h4>'
        if entries.is_table:
            yield self._numbers(entries.steps, on_sheet=True)
            return
        for step in entries.steps:
            record, tone = step.record, wording.tone(step.record)
            name = (
                f"<b>E{step.entries[0]}. {self._to_line(step)}</b> " if command != "verify" else ""
            )
            status = f'<span class="status {tone}">{wording.headline(record, command)}</span>'
            yield (
                f'<div class="card {tone}" data-verdict="{record.verdict}"'
                f"{self._id(f'E{step.entries[0]}')}><p>{name}{status}</p>"
                f"{markup.detail_list(wording.details(record, command, self.citations))}</div>"
            )

    def _to_line(self, step: ShownStep) -> str:
        place = markup.text((*step.place, f" {step.record.number or ''}".rstrip()))
        return f'<a href="#{step.anchor}">{place}</a>' if step.anchor else place

    def _chapter(self, chapter: Chapter) -> Iterator[str]:
        source, command = chapter.source, self.report.command
        yield self._heading(2, outline.heading(self.report, chapter, alone=self.anchors))
        yield markup.paragraph("reference", prose(source.reference))
        if len(self.chapters) > 1:
            yield markup.paragraph("faint", (wording.tally(chapter.records, command),))
        if source.assumptions:
            conditions = markup.text(wording.conditions(source.assumptions))
            yield f"<p><b>Assumptions.</b> Throughout, {conditions}.</p>"
        for section in chapter.sections:
            if section.title:
                yield self._heading(3, prose(section.title))
            yield from map(self._block, section.blocks)
            if section.plots:
                yield f'<div class="figures">{"".join(map(markup.figure, section.plots))}</div>'
        if chapter.results:
            yield self._heading(3, (outline.RESULTS,))
        for step, details in chapter.results:
            yield (
                f'<div class="card {wording.tone(step.record)}" '
                f'data-verdict="{step.record.verdict}">'
                f"<p><b>{markup.text(step.subject(whole=True))}</b> {self._status(step)}</p>"
                f"{markup.detail_list(details)}</div>"
            )

    def _status(self, step: ShownStep) -> str:
        method = markup.escape(Terminal().plain(prose(step.record.method)))
        tone = wording.tone(step.record)
        status = f'<span class="status {tone}" title="{method}">{step.status}</span>'
        link = '<a href="#E{0}">E{0}</a>' if self.anchors else "E{0}"
        slips = f'<span class="status bad">(rests on the failed {markup.text(step.slips)})</span>'
        return " ".join([status, *map(link.format, step.entries), *[slips] * bool(step.slips)])

    def _block(self, block: Block) -> str:
        if block.kind == "numbers":
            return self._numbers(block.steps)
        if block.kind == "checks":
            rows = [
                self._row(step, map(markup.text, step.check_cells), self._id(step.anchor))
                for step in block.steps
            ]
            return markup.table(outline.CHECK_HEADS, rows)
        return self._chain(block.steps)

    def _numbers(self, steps: Sequence[ShownStep], *, on_sheet: bool = False) -> str:
        rows = []
        for step in steps:
            cells = map(markup.text, (step.subject(whole=on_sheet), *step.figures))
            anchor = self._id(f"E{step.entries[0]}" if on_sheet else step.anchor)
            rows.append(self._row(step, cells, anchor))
        return markup.table(outline.FIGURE_HEADS, rows)

    def _row(self, step: ShownStep, cells: Iterable[str], anchor: str = "") -> str:
        shown = "".join(f"<td>{cell}</td>" for cell in (*cells, self._status(step)))
        return f'<tr data-verdict="{step.record.verdict}"{anchor}>{shown}</tr>'

    def _chain(self, steps: Sequence[ShownStep]) -> str:
        if not steps[0].formula.row:
            return self._sentence(steps[0])
        layout = aligned([step.formula.row or () for step in steps], _CHAIN_ROOM, _CHAIN_MOST)
        shown = []
        for step, lines in zip(steps, layout, strict=True):
            cells = [markup.paragraph("says", step.words)]
            beside = reason_line(lines)
            for number, line in enumerate(lines):
                cells.append(markup.chain_line(line))
                if number == beside:
                    cells.append(
                        self._why(
                            step, len(list(takewhile(lambda each: not each.wide, lines[number:])))
                        )
                    )
            if beside is None:
                cells.append(self._why(step, 1))
            cells.append(markup.paragraph("aside", step.under()))
            old, verdict = "" if step.corrected else " old", step.record.verdict
            kind = f"step{old}" + " reached" * bool(step.slips)
            shown.append(f'<div class="{kind}" data-verdict="{verdict}">{"".join(cells)}</div>')
        return f'<div class="chain">{"".join(shown)}</div>'

    def _why(self, step: ShownStep, rows: int) -> str:
        because, place = map(markup.text, step.beside())
        reason = f"<div>{because}</div>" + f"<div>uses {markup.text(step.uses)}</div>" * bool(
            step.uses
        )
        result = "<b>result</b> " if step.record.role is Role.RESULT else ""
        status = f'<span class="place">{place}</span> {result}{self._status(step)}'
        tag, anchor = markup.escape(number_of(step.record)), self._id(step.anchor)
        why = f'<div class="why"{anchor} style="grid-row: span {rows}">{reason}{status}</div>'
        return f'{why}<div class="tag">{tag}</div>'

    def _sentence(self, step: ShownStep) -> str:
        shown = markup.inline(step.formula) if step.formula.latex else ""
        place = markup.text(step.local_place(numbered=False))
        place += f", uses {markup.text(step.uses)}" * bool(step.uses)
        return (
            f'<div class="old" data-verdict="{step.record.verdict}"{self._id(step.anchor)}>'
            f"<p>{markup.text(step.words)} "
            f'{shown} <span class="faint place">{place}</span> {self._status(step)}</p>'
            f"{markup.paragraph('aside', step.under(beside=False))}</div>"
        )
