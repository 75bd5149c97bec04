"""The report, or its errata sheet alone, as Markdown that GitHub renders."""

import re
from collections.abc import Iterable, Iterator, Sequence

from stepcheck.records import Plot, Report
from stepcheck.report import outline, wording
from stepcheck.report.chains import aligned
from stepcheck.report.citations import Citations
from stepcheck.report.formulas.layout import Atom, Row, parts
from stepcheck.report.formulas.prose import InlineFormula, Prose, listed, prose
from stepcheck.report.formulas.tex import to_tex
from stepcheck.report.outline import Block, Chapter, ErrataEntries
from stepcheck.report.safety import printable
from stepcheck.report.steps import ShownStep

_OLD, _NEW = r"\textcolor{red}", r"\textcolor{green}"
_ROOM = 40.0  # ems
_MARKUP = re.compile(r"[\\`*_\[\]<>&|$#~]|^[-+=]|(?<=^\d)[.)]|(?<=^\d\d)[.)]|:(?=//)|(?<=www)\.|@")
# MathJax and KaTeX differ over everything else inside \text.
_SAFE_WORDS = re.compile(r"[A-Za-z0-9 ,.;:'()/?!=+-]*")
_RESPELLED = {"<": r"\lt ", ">": r"\gt ", r"\|": r"\Vert ", "|": r"\vert "}


def write_markdown(report: Report, *, errata_only: bool, figures: dict[str, Plot]) -> str:
    citations = Citations(report)
    chapters = outline.outline(report, citations)
    title = ("Findings",) if errata_only else outline.title(report, chapters)
    blocks = [f"# {_text(title)}", f"Written by stepcheck. {wording.closing(report)}"]
    blocks += map(_words, wording.notices(report))
    for problem in report.problems:
        where = wording.location(problem.path, problem.line, problem.column)
        blocks.append("**Not checked.** " + _words(f"{where}: " * bool(where) + problem.message))
    for chapter in chapters:
        if errata_only:
            blocks += _opening(report, chapter, chapter.title)
        elif chapter.errata and report.command != "verify":
            blocks.append("## Errata sheet" + f": {_text(chapter.title)}" * (len(chapters) > 1))
        for entries in chapter.errata:
            blocks += _entries(entries, report.command, citations)
    for chapter in chapters:
        if chapter.sections and not errata_only:
            blocks += _chapter(report, chapter, {id(plot): name for name, plot in figures.items()})
    return "\n\n".join(filter(None, blocks)) + "\n"


def _words(text: str) -> str:
    return _MARKUP.sub(lambda found: "\\" + found[0], printable(text))


def _code(text: str) -> str:
    text = printable(text).strip()
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text else fence + text + fence


def _is_portable(row: Row) -> bool:
    for box in row:
        if isinstance(box, Atom) and box.kind == "text" and not _SAFE_WORDS.fullmatch(box.tex):
            return False
        if isinstance(box, Atom) and box.tex == r"\$":
            return False
        if not all(_is_portable(part) for _, part in parts(box)):
            return False
    return True


def _tex(row: Row, mark: str) -> str:
    r"""GitHub refuses `\operatorname`, and bars and angles would end a cell or start a tag."""
    latex = re.sub(
        r"\\operatorname\{(\w+)\}", r"\\mathop{\\mathrm{\1}}\\nolimits ", to_tex(row, mark)
    )
    return (
        re.sub(r"\\.|[<>|]", lambda found: _RESPELLED.get(found[0], found[0]), latex)
        .replace("  ", " ")
        .strip()
    )


def _inline(formula: InlineFormula, mark: str, style: str = "") -> str:
    if formula.row and _is_portable(formula.row):
        return f"$`{style}{_tex(formula.row, mark) or '{}'}`$"
    return _code(formula.latex) if formula.latex.strip() else ""


def _text(content: Prose, mark: str = _NEW) -> str:
    shown = (_words(each) if isinstance(each, str) else _inline(each, mark) for each in content)
    return "".join(shown).strip()


def _details(details: Iterable[wording.Detail]) -> str:
    lines = []
    for label, content in details:
        mark = _NEW if label in (*wording.MENDED, "formula") else _OLD
        if isinstance(content, InlineFormula):
            shown = _inline(content, mark, r"\displaystyle ")
        else:
            shown = _text(content, mark)
        lines.append(f"- {wording.capitalised(label)}: {shown}" if label else f"  - {shown}")
    return "\n".join(lines)


def _table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    cells = ([re.sub(r"(?<!\\)\|", r"\\|", cell) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (heads, ["---"] * len(heads), *cells))


def _numbers(steps: Sequence[ShownStep], *, on_sheet: bool = False) -> str:
    rows = []
    for step in steps:
        printed, computed = step.figures
        about = _text(step.subject(whole=on_sheet))
        rows.append((about, _text(printed, _OLD), _text(computed), step.full_status))
    return _table(outline.FIGURE_HEADS, rows)


def _entries(entries: ErrataEntries, command: str, citations: Citations) -> Iterator[str]:
    yield f"### {entries.title}"
    if entries.finding:
        yield wording.capitalised(wording.MEANINGS[entries.finding]) + "."
    if entries.is_table:
        yield _numbers(entries.steps, on_sheet=True)
        return
    for step in entries.steps:
        name = f"E{step.entries[0]}. {_text(step.place)}" if step.place else ""
        verdict = "" if entries.finding else wording.headline(step.record, command)
        yield "#### " + ": ".join(filter(None, (name, verdict)))
        yield _details(wording.details(step.record, command, citations))


def _opening(report: Report, chapter: Chapter, heading: Prose) -> Iterator[str]:
    yield f"## {_text(heading)}"
    yield _text(prose(chapter.source.reference))
    if len(report.sources) > 1:
        yield wording.tally(chapter.records, report.command)


def _chapter(report: Report, chapter: Chapter, figures: dict[int, str]) -> Iterator[str]:
    yield from _opening(report, chapter, outline.heading(report, chapter))
    if chapter.source.assumptions:
        conditions = _text(wording.conditions(chapter.source.assumptions))
        yield f"**Assumptions.** Throughout, {conditions}."
    for section in chapter.sections:
        if section.title:
            yield f"### {_text(prose(section.title))}"
        for block in section.blocks:
            yield from _block(block)
        for plot in section.plots:
            if id(plot) in figures:
                yield f"![Figure]({figures[id(plot)]})"
                yield _text(prose(plot.caption))
    if chapter.results:
        yield f"### {outline.RESULTS}"
    for step, details in chapter.results:
        yield f"#### {_text(step.subject(whole=True))} ({step.full_status})"
        yield _details(details)


def _block(block: Block) -> Iterator[str]:
    if block.kind == "numbers":
        yield _numbers(block.steps)
    elif block.kind == "checks":
        rows = ((*map(_text, step.check_cells), step.full_status) for step in block.steps)
        yield _table(outline.CHECK_HEADS, rows)
    else:
        for step in block.steps:
            yield from _step(step)


def _step(step: ShownStep) -> Iterator[str]:
    """A narrow page has no room beside a formula, so the reason leads into it."""
    place = _text(step.local_place(numbered=False))
    lead = _text(listed([step.words, step.beside()[0]], " — "))
    yield (f"**{place}** " * bool(place) + f"({step.full_status})" + f": {lead}" * bool(lead))
    row, mark = step.formula.row, _NEW if step.corrected else _OLD
    if row and _is_portable(row):
        lines = [
            _tex(left, mark) + " &" + r"\qquad " * indented + _tex(right, mark)
            for left, right, indented, _ in aligned([row], _ROOM, _ROOM)[0]
        ]
        stacked = "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
        yield f"```math\n{stacked if len(lines) > 1 else _tex(row, mark)}\n```"
    else:
        yield _inline(step.formula, mark)
    yield _text(step.under())
