"""The report for a terminal: a compiler's diagnostics for documents, a digest for scripts."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from stepcheck.records import Finding, Problem, Record, Report, Role, Source
from stepcheck.report import outline, sources, wording
from stepcheck.report.citations import Citations, number_of
from stepcheck.report.formulas.plain import Run, Runs, merged
from stepcheck.report.formulas.prose import Prose, listed, prose
from stepcheck.report.terminal import Terminal, underline

_LABEL_WIDTH = 16


def write_text(report: Report, terminal: Terminal, *, verbose: bool) -> str:
    writer = _Writer(report, terminal, verbose)
    body = {"audit": writer.audit, "check": writer.check}.get(report.command, writer.verify)
    text = _text((*body(), *map(terminal.spell, wording.notices(report)))) + write_problems(
        report.problems, terminal
    )
    return text if report.command == "verify" else text + write_closing(report, terminal)


def write_closing(report: Report, terminal: Terminal) -> str:
    alarming = any(map(wording.is_alarming, report.records))
    return terminal.paint(wording.closing(report), "bad" if alarming else "bold") + "\n"


def write_problems(problems: Sequence[Problem], terminal: Terminal) -> str:
    lines = []
    for problem in problems:
        where = wording.location(problem.path, problem.line, problem.column)
        head = terminal.paint(terminal.spell(where or "stepcheck") + ":", "bold")
        message = "\n    ".join(map(terminal.spell, problem.message.split("\n")))
        lines.append(f"{head} {terminal.paint('error:', 'red')} {message}")
    return _text(lines)


def _text(lines: Iterable[str]) -> str:
    return "".join(line.rstrip(" ") + "\n" for line in lines)


class _Writer:
    def __init__(self, report: Report, terminal: Terminal, verbose: bool) -> None:
        self.report = report
        self.command = report.command
        self.terminal = terminal
        self.verbose = verbose
        self.citations = Citations(report)

    def verify(self) -> Iterator[str]:
        for record in self.report.records:
            yield from self.terminal.hang(self._headline(record) + ": ", prose(record.method))
            yield from self._details(record, "  ", without="because")
            if record.fix:
                yield self._label("  ", "in LaTeX") + self.terminal.spell(record.fix)

    def check(self) -> Iterator[str]:
        texts = sources.texts(self.report)
        spaced = True
        for record in self.report.records:
            if wording.is_notable(record, self.command) or (self.verbose and record.worth_a_look):
                yield from [] if spaced else [""]
                yield from self._diagnostic(record, texts.get(sources.path_of(record)))
                yield ""
                spaced = True
            elif self.verbose:
                claim = self.terminal.plain(wording.printed_and_fix(record)[0])
                yield f"{self._location(record)} {self._headline(record)}: {claim}"
                yield from self._remarks(record, "    ")
                spaced = False

    def audit(self) -> Iterator[str]:
        groups = outline.by_source(self.report)
        for source, records in groups:
            yield from self._paper(source, records)
        if len(groups) > 1:
            width = max(len(source.name) for source, _ in groups) + 2
            for source, records in groups:
                head = self.terminal.paint(self.terminal.spell(source.name).ljust(width), "bold")
                verdicts, findings = wording.tally(records, self.command).split(". ", 1)
                yield f"{head}{verdicts}."
                yield " " * width + findings
            yield ""

    def _paper(self, source: Source, records: list[Record]) -> Iterator[str]:
        terminal = self.terminal
        name = terminal.paint(terminal.spell(source.name), "place")
        about = prose(source.reference or source.title)
        yield from terminal.hang(name + ": ", about) if about else [name]
        yield "  " + wording.verdict_count(records)
        yield ""
        if self.verbose:
            yield from self._every_step(records)
        for finding, group in outline.notable(records, self.command):
            if finding:
                title = wording.capitalised(wording.plural(finding))
                yield f"  {terminal.paint(title, 'bold')} ({wording.MEANINGS[finding]})"
                yield ""
            if finding is Finding.ROUNDING and all(each.derived and each.fix for each in group):
                yield from self._figures(group)
                continue
            for record in group:
                yield from self._entry(record)
                yield ""
        for record in records:
            if record.warnings and not wording.is_notable(record, self.command):
                head = f"  {terminal.paint('warning', 'doubt')}: "
                yield from terminal.hang(head, self._place(record))
                yield from terminal.hang("    ", wording.warnings(record))
                yield ""
        if self.verbose:
            yield from self._results(source, records)

    def _results(self, source: Source, records: list[Record]) -> Iterator[str]:
        alone = Report(self.command, tuple(records), (source,))
        for step, details in outline.outline(alone, self.citations)[0].results:
            head = f"  {self.terminal.paint('final formula', 'bold')}: "
            yield from self.terminal.hang(head, step.subject(whole=True))
            yield from self._lines(details, "    ")
            yield ""

    def _place(self, record: Record) -> Prose:
        number = f" {record.number}" if record.number else ""
        name = f"  [{record.id}]" if record.label else ""
        return (*wording.place(record, self.command), number + name)

    def _figures(self, records: list[Record]) -> Iterator[str]:
        plain = self.terminal.plain
        rows = [("printed", "correction", "computed")]
        for record in records:
            printed, fix, computed = (
                plain((wording.value(text or ""),))
                for text in (record.claim, record.fix, record.derived)
            )
            rows.append((printed, fix, computed))
        widths = [max(map(len, column)) + 2 for column in zip(*rows, strict=True)]
        heads, *lines = ("    " + "".join(map(str.ljust, row, widths)) for row in rows)
        yield self.terminal.paint(heads, "plain")
        for line, record in zip(lines, records, strict=True):
            yield from self.terminal.hang(line, wording.place(record, self.command))
        yield ""

    def _entry(self, record: Record) -> Iterator[str]:
        yield from self.terminal.hang(f"  {self._headline(record)}: ", self._place(record))
        if wording.is_unexpected(record, self.command) and record.path:
            where = wording.location(record.path, record.line)
            yield self._label("    ", "script") + self.terminal.spell(where)
        yield from self._details(record, "    ")

    def _every_step(self, records: list[Record]) -> Iterator[str]:
        for section, group in groupby(records, key=lambda record: record.section):
            if section:
                yield "  " + self.terminal.paint(self.terminal.plain(prose(section)), "bold")
            for record in group:
                word = wording.CONTRADICTION if record.contradicted else record.verdict
                head = f"    {self.terminal.paint(word.ljust(9), wording.tone(record))} "
                place = listed([wording.place(record, self.command), prose(record.says)], ": ")
                number = number_of(record)
                lead = (f"{number} ",) if number and number not in record.label else ()
                yield from self.terminal.hang(head, lead + place)
                shown, _ = wording.printed_and_fix(record)
                if shown.latex:
                    yield from self.terminal.hang(" " * 16, shown)
                yield from self._remarks(record, " " * 16)
            yield ""

    def _remarks(self, record: Record, margin: str) -> Iterator[str]:
        remarks: list[Prose] = [prose(record.reason), wording.method(record, self.command)]
        if self.command == "check" and (uses := self.citations.within(record, record.method)[1]):
            remarks.append(("uses ", *uses))
        if understood := wording.reading(record):
            remarks.append(("read as ", *understood))
        if record.role is Role.NUMBER and record.claim and record.derived:
            remarks.insert(0, ("computed ", wording.value(record.derived)))
        if record.holds_if:
            remarks.append(("holds if ", *wording.conditions([record.holds_if])))
        if record.rests_on_failed:
            remarks.append(("rests on the failed ", *self.citations.slips(record)))
        if content := listed(remarks, "; "):
            yield from (
                self.terminal.paint(x, "plain") for x in self.terminal.hang(margin, content)
            )

    def _headline(self, record: Record) -> str:
        return self.terminal.paint(wording.headline(record, self.command), wording.tone(record))

    def _location(self, record: Record) -> str:
        where = wording.location(sources.path_of(record), *wording.position(record))
        cell = f" cell {record.cell}:" if record.cell else ""
        return self.terminal.paint(self.terminal.spell(where) + ":" + cell, "bold")

    def _diagnostic(self, record: Record, text: sources.Text | None) -> Iterator[str]:
        message = self.terminal.plain(wording.summary(record))
        yield f"{self._location(record)} {self._headline(record)}: {message}"
        if text:
            yield from self._quote(text.excerpt(record), "bad")
        yield from self._details(record, "  ", without="because")
        if text:
            yield from self._quote(text.mended(record), "good")

    def _quote(self, lines: list[tuple[int, Runs]], tone: str) -> Iterator[str]:
        terminal = self.terminal
        digits = max([4, *(len(str(number)) for number, _ in lines)])
        for number, letters in lines:
            shown = sources.window(letters, max(terminal.width - digits - 5, 30))
            runs = [Run(terminal.spell(run.text), run.marked) for run in merged(shown)]
            painted = "".join(terminal.paint(run.text, tone if run.marked else "") for run in runs)
            yield terminal.paint(f"  {number:{digits}} | ", "place") + painted
            if marks := underline(runs):
                marks = marks if tone == "bad" else marks.replace("^", "+")
                yield terminal.paint(" " * digits + "   | ", "place") + terminal.paint(marks, tone)

    def _label(self, margin: str, label: str) -> str:
        return margin + self.terminal.paint(label.ljust(_LABEL_WIDTH), "plain")

    def _details(self, record: Record, margin: str, without: str = "") -> Iterator[str]:
        details = wording.details(record, self.command, self.citations)
        return self._lines((each for each in details if each.label != without), margin)

    def _lines(self, details: Iterable[wording.Detail], margin: str) -> Iterator[str]:
        for label, content in details:
            # A document's own lines carry the carets already.
            carets = self.command != "check" or self.terminal.colour
            tone = "good" if label in (*wording.MENDED, "formula") else "bad"
            yield from self.terminal.hang(self._label(margin, label), content, tone * carets)
