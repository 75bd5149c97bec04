"""The report as LaTeX: the errata sheet, then each derivation as a paper would set it."""

import re
from collections.abc import Iterable, Iterator, Sequence
from importlib.resources import files

from stepcheck.records import Plot, Report, Role
from stepcheck.report import outline, typesetting, wording
from stepcheck.report.chains import ChainLine, aligned, reason_line
from stepcheck.report.citations import Citations, number_of
from stepcheck.report.formulas.measure import width
from stepcheck.report.formulas.prose import InlineFormula, Prose, listed, prose
from stepcheck.report.formulas.tex import escape
from stepcheck.report.outline import Block, Chapter, ErrataEntries
from stepcheck.report.steps import ShownStep
from stepcheck.report.terminal import Terminal
from stepcheck.report.typesetting import NEW, OLD, wrapped

# In ems. A fragment is set for the narrowest of the standard classes.
_PAGE, _FRAGMENT = 48.0, 32.0
_LABEL, _NUMBER, _REASON_SHARE = 8.2, 2.8, 0.25  # as in macros.tex
_ALARM = r"\color{stepold}"
_SHORT_HEADING = 40  # characters, which always fit on one line
_LONGEST_BOOKMARK = 100
_LONGEST_NUMBER = 7  # characters; a longer one goes with the place


def write_latex(report: Report, *, fragment: bool, figures: dict[str, Plot]) -> str:
    assets = files(__package__) / "assets"
    writer = _Writer(report, _FRAGMENT if fragment else _PAGE, figures)
    pieces = [(assets / "macros.tex").read_text("ascii"), *writer.body()]
    if not fragment:
        opening = [r"\begin{document}", *writer.title()]
        pieces[1:1] = opening
        pieces = [(assets / "preamble.tex").read_text("ascii"), *pieces, r"\end{document}"]
    return "\n".join(pieces) + "\n"


def _command(name: str, *arguments: str) -> str:
    return wrapped(f"\\{name}" + "".join(f"{{{argument}}}" for argument in arguments))


def _tied(count: str) -> str:
    """No line ends between a number and its noun."""
    return re.sub(r"(?<=\d) ", "~", count)


class _Writer:
    def __init__(self, report: Report, page: float, figures: dict[str, Plot]) -> None:
        self.report = report
        self.citations = Citations(report)
        self.chapters = outline.outline(report, self.citations)
        self.page = page
        self.figures = {id(plot): name for name, plot in figures.items()}

    def _text(self, content: Prose, share: float = 1.0, mark: str = "") -> str:
        return typesetting.text(content, self.page * share - 1.5, mark)

    def _heading(self, level: str, content: Prose) -> str:
        typeset = self._text(content, 0.55)
        if "\\" in typeset or "$" in typeset or len(typeset) > _SHORT_HEADING:
            bookmark = escape(Terminal(encoding="ascii").plain(content)[:_LONGEST_BOOKMARK])
            typeset = rf"\texorpdfstring{{\protect\raggedright\boldmath {typeset}}}{{{bookmark}}}"
        return "\n\\stepkeep" + _command(level, typeset)

    def title(self) -> Iterator[str]:
        name = self._text(outline.title(self.report, self.chapters), 0.55)
        yield r"\begin{center}"
        yield wrapped(rf"{{\LARGE {name}\par}}\medskip")
        yield "Checked by stepcheck."
        if len(self.chapters) <= 1:
            yield _tied(wording.closing(self.report))
        yield r"\end{center}"
        if len(self.chapters) > 1:
            rows = [
                (
                    self._text(each.title, 0.45),
                    _tied(wording.tally(each.records, self.report.command)),
                )
                for each in self.chapters
            ]
            yield typesetting.table(outline.OVERVIEW, (0.45, 0.55), rows, spaced=True)

    def body(self) -> Iterator[str]:
        for problem in self.report.problems:
            where = wording.location(problem.path, problem.line, problem.column)
            message = self._text(listed([(where,) if where else (), (problem.message,)], ": "))
            yield _command("steptext", rf"\textbf{{{_ALARM} Not checked.}} {message}")
        for notice in wording.notices(self.report):
            yield _command("steptext", self._text((notice,)))
        yield from self._errata_sheet()
        for chapter in self.chapters:
            if chapter.sections:
                yield from self._chapter(chapter)

    def _errata_sheet(self) -> Iterator[str]:
        affected = [chapter for chapter in self.chapters if chapter.errata]
        if affected and self.report.command != "verify":
            yield self._heading("section", ("Errata sheet",))
        for chapter in affected:
            if len(self.chapters) > 1:
                yield self._heading("subsection", chapter.title)
            for entries in chapter.errata:
                yield from self._entries(entries)

    def _entries(self, entries: ErrataEntries) -> Iterator[str]:
        meaning = wording.MEANINGS[entries.finding] if entries.finding else ""
        yield "\n" + _command("stepgroup", entries.title, meaning)
        if entries.is_table:
            yield self._numbers(entries.steps, on_sheet=True)
            return
        for step in entries.steps:
            record, command = step.record, self.report.command
            head = (
                rf"\textbf{{\boldmath E{step.entries[0]}.\enspace {self._text(step.place, 0.8)}}}"
            )
            head = head if step.place else ""
            if not entries.finding:
                colour = _ALARM if wording.is_alarming(record) else ""
                head += rf" \textbf{{{colour} {wording.headline(record, command)}}}"
            yield _command("stephead", head)
            yield from self._details(wording.details(record, command, self.citations))

    def _details(self, details: Iterable[wording.Detail]) -> Iterator[str]:
        room = self.page - _LABEL
        for label, content in details:
            mark = NEW if label in wording.MENDED else "" if label == "formula" else OLD
            if isinstance(content, InlineFormula):
                shown = typesetting.display(content, room, mark)
            else:
                shown = typesetting.text(content, room, mark)
            yield _command("stepline", label, shown)

    def _chapter(self, chapter: Chapter) -> Iterator[str]:
        source = chapter.source
        if self.page == _PAGE and self.report.command == "audit" and len(self.chapters) > 1:
            yield r"\clearpage"
        yield self._heading("section", outline.heading(self.report, chapter))
        if source.reference:
            yield _command("steptext", self._text(prose(source.reference)))
        if len(self.chapters) > 1:
            yield _command("steptext", _tied(wording.tally(chapter.records, self.report.command)))
        if source.assumptions:
            conditions = self._text(wording.conditions(source.assumptions), 0.8)
            yield _command("steptext", rf"\textbf{{Assumptions.}} Throughout, {conditions}.")
        for section in chapter.sections:
            if section.title:
                yield self._heading("subsection", prose(section.title))
            for block in section.blocks:
                yield from self._block(block)
            figures = [
                _command(
                    "stepfigure", self.figures[id(plot)], self._text(prose(plot.caption), 0.45)
                )
                for plot in section.plots
                if id(plot) in self.figures
            ]
            if figures:
                yield from (r"\begin{center}\lineskip=1em", *figures, r"\end{center}")
        if chapter.results:
            yield self._heading("subsection", (outline.RESULTS,))
        for step, details in chapter.results:
            name = self._text(step.subject(whole=True), 0.8)
            yield _command("stephead", rf"\textbf{{\boldmath {name}}} ({self._status(step)})")
            yield from self._details(details)

    def _status(self, step: ShownStep) -> str:
        status = step.full_status
        return rf"\textbf{{{_ALARM} {status}}}" if wording.is_alarming(step.record) else status

    def _block(self, block: Block) -> Iterator[str]:
        if block.kind == "numbers":
            yield self._numbers(block.steps)
        elif block.kind == "checks":
            yield self._checks(block.steps)
        else:
            yield from self._chain(block.steps)

    def _numbers(self, steps: Sequence[ShownStep], *, on_sheet: bool = False) -> str:
        rows = []
        for step in steps:
            printed, computed = step.figures
            about = self._text(step.subject(whole=on_sheet), 0.42)
            sides = self._text(printed, 0.18, OLD), self._text(computed, 0.19)
            rows.append((about, *sides, self._status(step)))
        return typesetting.table(outline.FIGURE_HEADS, (0.42, 0.18, 0.19, 0.21), rows)

    def _checks(self, steps: Sequence[ShownStep]) -> str:
        shares = (0.18, 0.48, 0.21, 0.13)
        rows = [(*map(self._text, step.check_cells, shares), self._status(step)) for step in steps]
        return typesetting.table(outline.CHECK_HEADS, shares, rows, spaced=True)

    def _chain(self, steps: Sequence[ShownStep]) -> Iterator[str]:
        most = self.page - 4
        room = self.page * (1 - _REASON_SHARE) - _NUMBER - 1.5
        if any(typesetting.lines_of(step.formula, room, most) is None for step in steps):
            if len(steps) == 1:
                yield from self._sentence(steps[0])
            else:
                yield from (piece for step in steps for piece in self._chain([step]))
            return
        layout = aligned([step.formula.row or () for step in steps], room, most)
        indent = width(layout[0][0].left) * 1.05
        rows: list[str] = []
        for step, lines in zip(steps, layout, strict=True):
            set_ = [self._line(line, self.page - 1.2 - indent) for line in lines]
            says = self._text(step.words)
            between = rf"\intertext{{\raggedright {says}}}" if says and rows else ""
            beside = reason_line(lines)
            set_[-1 if beside is None else beside] += " " + self._why(step)
            set_[0] = between + set_[0]
            rows.append(" \\\\*\n".join(map(wrapped, set_)))
        if says := self._text(steps[0].words):
            yield _command("steptext", says) + r"\nopagebreak"
        yield "\\noindent\\begin{align*}\n" + " \\\\\n".join(rows) + "\n\\end{align*}"
        for step in steps:
            yield from self._notes(step.under())

    def _line(self, line: ChainLine, room: float) -> str:
        style = r"\displaystyle"
        left = typesetting.fitted(line.left, self.page, "", style)
        gap = r"\qquad {}" if line.indented else ""
        right = typesetting.fitted(line.right, room - 2 * line.indented, "", style)
        return f"{left} &{gap}{right}".lstrip()

    def _why(self, step: ShownStep) -> str:
        number = number_of(step.record)
        number = escape(number) if len(number) <= _LONGEST_NUMBER else ""
        reason, place = step.beside(numbered=bool(number))
        status = self._status(step)
        if step.record.role is Role.RESULT:
            status = rf"\textbf{{result}}, {status}"
        faint = ": ".join(filter(None, (self._text(place, _REASON_SHARE), status)))
        return rf"\tag*{{\stepwhy{{{self._text(reason, _REASON_SHARE)}}}{{{faint}}}{{{number}}}}}"

    def _sentence(self, step: ShownStep) -> Iterator[str]:
        """A step in words alone, or one whose formula cannot be typeset."""
        shown = typesetting.verbatim(step.formula.latex) if step.formula.latex else ""
        says = self._text(step.words, mark=OLD)
        place = self._text(step.local_place(numbered=False), 0.8)
        status = ": ".join(filter(None, (place, self._status(step))))
        faint = rf"{{\footnotesize\color{{stepfaint}}[{status}]}}"
        yield _command("steptext", " ".join(filter(None, (says, shown, faint))))
        yield from self._notes(step.under(beside=False))

    def _notes(self, aside: Prose) -> Iterator[str]:
        if aside:
            yield _command("steptext", rf"\small\leftskip=1em {self._text(aside, 0.95)}")
