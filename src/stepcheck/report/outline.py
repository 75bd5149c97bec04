"""The records arranged as a document: errata, chapters, sections, chains and tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from typing import Literal, NamedTuple

from stepcheck.claims import Verdict
from stepcheck.records import Finding, Plot, Record, Report, Role, Source
from stepcheck.report import wording
from stepcheck.report.citations import Citation, Citations, number_of
from stepcheck.report.formulas.breaking import split_at_relation
from stepcheck.report.formulas.plain import spelling
from stepcheck.report.formulas.prose import InlineFormula, Prose, formula, listed, prose
from stepcheck.report.steps import ShownStep, step_of

RESULTS = "Final formulas"
CHECK_HEADS = ("Cross-check", "Test", "Measured", "Verdict")
FIGURE_HEADS = ("Figure", "Printed", "Computed", "Verdict")
OVERVIEW = ("Source", "Outcome")


@dataclass
class Block:
    kind: Literal["chain", "numbers", "checks"]
    steps: list[ShownStep]


@dataclass
class Section:
    title: str
    blocks: list[Block]
    plots: list[Plot] = field(default_factory=list)


class Result(NamedTuple):
    step: ShownStep
    details: list[wording.Detail]  # the formula, and what it rests on


class ErrataEntries(NamedTuple):
    """The part of a chapter's errata sheet that holds one kind of finding."""

    finding: Finding | None
    title: str
    steps: list[ShownStep]

    @property
    def is_table(self) -> bool:
        return self.finding is Finding.ROUNDING and all(step.is_figure for step in self.steps)


@dataclass(frozen=True)
class Chapter:
    source: Source
    records: list[Record]
    errata: list[ErrataEntries]
    sections: list[Section]
    results: list[Result]

    @property
    def title(self) -> Prose:
        return prose(self.source.title) or (self.source.name,)


def by_source(report: Report) -> list[tuple[Source, list[Record]]]:
    groups: dict[str, tuple[Source, list[Record]]] = {
        source.name: (source, []) for source in report.sources
    }
    for record in report.records:
        groups.setdefault(record.source, (Source(record.source), []))[1].append(record)
    return list(groups.values())


def notable(records: Sequence[Record], command: str) -> list[tuple[Finding | None, list[Record]]]:
    """The records to report, gravest kind first. None stands for those with no known finding."""
    groups: dict[Finding | None, list[Record]] = {kind: [] for kind in (None, *wording.MEANINGS)}
    for record in records:
        if wording.is_notable(record, command):
            groups[
                None
                if command == "verify" or wording.is_unexpected(record, command)
                else record.finding
            ].append(record)
    return [(finding, group) for finding, group in groups.items() if group]


def title(report: Report, chapters: Sequence[Chapter]) -> Prose:
    if report.command == "verify":
        return ("One claim",)
    if len(chapters) == 1:
        return chapters[0].title
    noun = "document" if report.command == "check" else "derivation"
    return (f"{wording.counted(len(chapters), noun)}, checked step by step",)


def heading(report: Report, chapter: Chapter, *, alone: bool = True) -> Prose:
    """`alone` says that the title of the report stands above, and need not be repeated."""
    if alone and len(report.sources) <= 1:
        return ("Derivation" if report.command == "audit" else "Links",)
    return chapter.title


def figure_names(report: Report, stem: str, ending: str) -> dict[str, Plot]:
    """The files that a report refers to, beside itself."""
    plots = (plot for source in report.sources for plot in source.plots)
    safe = "".join(each if each.isascii() and each.isalnum() else "-" for each in stem)
    return {f"{safe}-figure-{number}.{ending}": plot for number, plot in enumerate(plots, 1)}


def outline(report: Report, citations: Citations) -> list[Chapter]:
    chapters = []
    entries: dict[int, int] = {}  # by the record's identity, since ids may repeat
    for source, records in by_source(report):
        groups = notable(records, report.command)
        for _, group in groups:
            entries |= {id(record): len(entries) + at for at, record in enumerate(group, 1)}
        steps = {
            id(each): step_of(each, report.command, entries.get(id(each)), citations)
            for each in records
        }
        errata = [
            ErrataEntries(
                finding, _group_title(finding, report), [steps[id(each)] for each in group]
            )
            for finding, group in groups
        ]
        shown = [steps[id(record)] for record in records] if report.command != "verify" else []
        if report.command == "check":
            shown = list(_chained(shown))
        named = {step.record.id: step for step in shown}
        results = [
            Result(step, _foundations(step, named, source))
            for step in _whole_formulas(shown)
            if step.record.role is Role.RESULT
        ]
        chapters.append(
            Chapter(source, records, errata, _sections(shown, source, citations), results)
        )
    return chapters


def _group_title(finding: Finding | None, report: Report) -> str:
    if finding:
        return wording.capitalised(wording.plural(finding))
    return "Verdict" if report.command == "verify" else "Steps that failed"


def _sections(steps: list[ShownStep], source: Source, citations: Citations) -> list[Section]:
    sections = [
        Section(name, _blocks(_without_copies(list(group), citations)))
        for name, group in groupby(steps, key=lambda step: step.record.section)
    ]
    for plot in source.plots:
        home = next((each for each in reversed(sections) if each.title == plot.section), None)
        if home is None:
            name = plot.section or "Figures"
            if not sections or sections[-1].title != name:
                sections.append(Section(name, []))
            home = sections[-1]
        home.plots.append(plot)
    return sections


def _chained(links: list[ShownStep]) -> Iterator[ShownStep]:
    """A document's link holds both its sides. One that starts from the last drops the repeat."""
    last_side, last_line = "", 0
    for link in links:
        left, rest = split_at_relation(link.formula.row or ())
        adjacent = (link.record.line or 0) <= last_line
        if left and adjacent and spelling(left) == last_side and not link.entries:
            yield replace(link, formula=link.formula._replace(row=rest))
        else:
            yield link
        last_side, last_line = spelling(rest[1:]), link.record.end_line or 0


def _without_copies(steps: list[ShownStep], citations: Citations) -> list[ShownStep]:
    """A correction that only repeats a line of the derivation is not shown a second time."""
    kept: list[ShownStep] = []
    lines: dict[str, int] = {}
    for step, after in zip_longest(steps, steps[1:]):
        line = spelling(step.formula.row or ())
        in_chain = step.continues or (after and after.continues)
        garbled = step.record.finding is Finding.GARBLED and step.corrected
        if (
            line
            and line in lines
            and garbled
            and not in_chain
            and not citations.is_used(step.record)
        ):
            first = kept[lines[line]]
            kept[lines[line]] = replace(first, entries=first.entries + step.entries)
        else:
            lines[line] = len(kept)
            kept.append(step)
    return kept


def _blocks(steps: list[ShownStep]) -> list[Block]:
    blocks: list[Block] = []
    for step in steps:
        last = blocks[-1].kind if blocks else None
        kind: Literal["chain", "numbers", "checks"] = "chain"
        if step.record.role is Role.CROSS_CHECK and step.fits_a_table:
            kind = "checks"
        elif step.is_figure and not (last == "chain" and step.continues):
            kind = "numbers"
        if kind == last and (
            kind != "chain" or (step.continues and blocks[-1].steps[0].formula.row)
        ):
            blocks[-1].steps.append(step)
        else:
            blocks.append(Block(kind, [step]))
    return [
        Block("chain", [each.steps[0].as_sentence()])
        if each.kind == "numbers" and len(each.steps) == 1
        else each
        for each in blocks
    ]


def _whole_formulas(steps: list[ShownStep]) -> Iterator[ShownStep]:
    """The steps, with the left side of its chain put back before each link that lacks one."""
    head: InlineFormula | None = None
    for step in steps:
        if not step.continues:
            head = step.formula
            yield step
        elif head and head.row and step.formula.row:
            left = split_at_relation(head.row, step.formula.row)[0] or head.row
            whole = InlineFormula(step.formula.latex, left + step.formula.row)
            yield replace(step, formula=whole)
        else:
            yield step


def _foundations(
    result: ShownStep, named: Mapping[str, ShownStep], source: Source
) -> list[wording.Detail]:
    reached, waiting = {result.record.id}, list(result.record.rests_on)
    while waiting:
        name = waiting.pop()
        if name in named and name not in reached:
            reached.add(name)
            waiting.extend(named[name].record.rests_on)
    used = [step for name, step in named.items() if name in reached]
    in_force = [condition for step in used for condition in step.record.assumptions]
    unstated = [step.record.holds_if for step in used if step.record.holds_if]

    def given(*roles: Role) -> list[Prose]:
        stated = (s for s in used if s.record.verdict is Verdict.GIVEN and s.record.role in roles)
        return [_citation(step) for step in stated]

    def rows(label: str, contents: list[Prose]) -> list[wording.Detail]:
        return [wording.Detail("" if at else label, each) for at, each in enumerate(contents)]

    facts = [(*prose(fact), " — ", *_where(s)) for s in used for fact in s.record.facts]
    warned = [(*_where(s), ": ", *prose(warning)) for s in used for warning in s.record.warnings]
    mended = [_where(step) for step in used if step.corrected]
    failed = [_where(step) for step in used if wording.is_alarming(step.record)]
    # The marks on a formula that failed show its fault, and must not look like a correction.
    is_wrong = wording.is_alarming(result.record)
    fix = wording.printed_and_fix(result.record)[1] if is_wrong else None
    lines = [
        wording.Detail(
            "printed" if is_wrong else "formula", result.formula if result.formula.latex else ()
        ),
        wording.Detail("correction", fix or ()),
        wording.Detail("conditions", wording.conditions(in_force or source.assumptions)),
        wording.Detail("unstated", wording.conditions(unstated)),
        *rows("assumptions", given(Role.ASSUMPTION, Role.STEP, Role.NUMBER)),
        *rows("theorems", given(Role.THEOREM)),
        *rows("definitions", given(Role.DEFINITION)),
        *rows("facts", facts),
        *rows("warnings", warned),
        wording.Detail("corrected steps", listed(mended, "; ")),
        wording.Detail("FAILED steps", listed(failed, "; ")),
    ]
    return [line for line in lines if line.content]


def _where(step: ShownStep) -> Prose:
    number = number_of(step.record)
    if not number or number in step.record.label:
        return step.place
    return (*step.place, " ", Citation(number, step.anchor))


def _citation(step: ShownStep) -> Prose:
    """In words if it was given so, and as a formula too, since that is what was used."""
    record = step.record
    words = prose(record.says and record.says.rstrip("."))
    content = listed([words, (formula(record.claim),) if record.claim else ()], ": ")
    return (*content, " — ", *_where(step)) if content else _where(step)
