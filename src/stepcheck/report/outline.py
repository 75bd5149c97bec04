"""The records arranged as a document: errata, chapters, sections, chains and tables."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, zip_longest
from typing import Literal, NamedTuple

from stepcheck.claims import Verdict
from stepcheck.records import Finding, Plot, Record, Report, Role, Source
from stepcheck.report import wording
from stepcheck.report.formulas.breaking import begins_with_relation, split_at_relation
from stepcheck.report.formulas.plain import joined, to_runs
from stepcheck.report.formulas.prose import Formula, Prose, formula, listed, prose

RESULTS = "Final formulas, and what they rest on"
OVERVIEW = ("Source", "Outcome")
_LONGEST_CELL = 400  # characters
LONGEST_REASON = 130  # characters; a longer one goes under its step


@dataclass(frozen=True)
class Step:
    """A record as the derivation shows it: in its corrected form, where it has one."""

    record: Record
    formula: Formula
    place: Prose
    reason: Prose
    status: str
    entries: tuple[int, ...]  # on the errata sheet: its own number, and those of damaged copies

    @property
    def entry(self) -> int | None:
        return self.entries[0] if self.entries else None


@dataclass
class Block:
    kind: Literal["chain", "numbers", "checks"]
    steps: list[Step]


@dataclass
class Section:
    title: str
    blocks: list[Block]
    plots: list[Plot] = field(default_factory=list)


class Result(NamedTuple):
    step: Step
    foundations: list[wording.Detail]


class Entries(NamedTuple):
    """The part of a chapter's errata sheet that holds one kind of finding."""

    finding: Finding | None
    title: str
    steps: list[Step]


@dataclass(frozen=True)
class Chapter:
    source: Source
    records: list[Record]
    errata: list[Entries]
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


def outline(report: Report) -> list[Chapter]:
    chapters = []
    entries: dict[int, int] = {}  # by the record's identity, since ids may repeat
    for source, records in by_source(report):
        groups = notable(records, report.command)
        for _, group in groups:
            entries |= {id(record): len(entries) + at for at, record in enumerate(group, 1)}
        steps = {id(each): _step(each, report.command, entries.get(id(each))) for each in records}
        errata = [
            Entries(finding, _group_title(finding, report), [steps[id(each)] for each in group])
            for finding, group in groups
        ]
        shown = [steps[id(record)] for record in records] if report.command != "verify" else []
        named = {step.record.id: step for step in shown}
        results = [
            Result(step, _foundations(step, named, source))
            for step in _whole_formulas(shown)
            if step.record.role is Role.RESULT
        ]
        chapters.append(Chapter(source, records, errata, _sections(shown, source), results))
    return chapters


def _group_title(finding: Finding | None, report: Report) -> str:
    if finding:
        return wording.capitalised(wording.plural(finding))
    return "Verdict" if report.command == "verify" else "Steps that failed"


def _step(record: Record, command: str, entry: int | None) -> Step:
    printed, fix = wording.printed_and_fix(record)
    corrected = fix if command == "audit" and record.finding and not record.failed else None
    if record.contradicted or record.failed or (entry and not corrected):
        status = wording.headline(record, command)
    elif record.verdict is Verdict.GIVEN and record.role in _GIVEN_ROLES:
        status = "cited" if record.role is Role.THEOREM else str(record.role)
    else:
        status = "corrected" if corrected else str(record.verdict)
    if record.rests_on_failed:
        status += ", but rests on a failed step"
    open_ = record.verdict in (Verdict.UNDECIDED, Verdict.UNREAD) and not corrected
    reason = record.method if open_ or command != "audit" else record.reason
    place = wording.place(record, command)
    return Step(
        record, corrected or printed, place, prose(reason), status, (entry,) if entry else ()
    )


_GIVEN_ROLES = (Role.DEFINITION, Role.ASSUMPTION, Role.THEOREM)


def _continues(step: Step) -> bool:
    return begins_with_relation(step.formula.row or ())


def _sections(steps: list[Step], source: Source) -> list[Section]:
    sections = [
        Section(name, _blocks(_without_copies(list(group))))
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


def _without_copies(steps: list[Step]) -> list[Step]:
    """A correction that only repeats a line of the derivation is not shown a second time."""
    kept: list[Step] = []
    lines: dict[str, int] = {}
    for step, after in zip_longest(steps, steps[1:]):
        row = step.formula.row
        line = joined(to_runs(row)).replace(" ", "") if row else ""
        in_chain = _continues(step) or (after and _continues(after))
        garbled = step.record.finding is Finding.GARBLED and step.status.startswith("corrected")
        if line and line in lines and garbled and not in_chain:
            first = kept[lines[line]]
            kept[lines[line]] = replace(first, entries=first.entries + step.entries)
        else:
            lines[line] = len(kept)
            kept.append(step)
    return kept


def _blocks(steps: list[Step]) -> list[Block]:
    blocks: list[Block] = []
    for step in steps:
        last = blocks[-1].kind if blocks else None
        kind: Literal["chain", "numbers", "checks"] = "chain"
        if step.record.role is Role.CROSS_CHECK and _fits_a_table(step):
            kind = "checks"
        elif are_figures([step]) and not (last == "chain" and _continues(step)):
            kind = "numbers"
        if kind == last and (
            kind != "chain" or (_continues(step) and blocks[-1].steps[0].formula.row)
        ):
            blocks[-1].steps.append(step)
        else:
            blocks.append(Block(kind, [step]))
    return blocks


def _whole_formulas(steps: list[Step]) -> Iterator[Step]:
    """The steps, with the left side of its chain put back before each link that lacks one."""
    head: Formula | None = None
    for step in steps:
        if not _continues(step):
            head = step.formula
            yield step
        elif head and head.row and step.formula.row:
            left = split_at_relation(head.row)[0] or head.row
            whole = Formula(step.formula.latex, left + step.formula.row)
            yield replace(step, formula=whole)
        else:
            yield step


def _foundations(result: Step, named: Mapping[str, Step], source: Source) -> list[wording.Detail]:
    reached, waiting = {result.record.id}, list(result.record.rests_on)
    while waiting:
        name = waiting.pop()
        if name in named and name not in reached:
            reached.add(name)
            waiting.extend(named[name].record.rests_on)
    used = [step for name, step in named.items() if name in reached]
    in_force = [condition for step in used for condition in step.record.assumptions]
    unstated = [step.record.holds_if for step in used if step.record.holds_if]

    def cited(*roles: Role) -> Prose:
        given = (s for s in used if s.record.verdict is Verdict.GIVEN and s.record.role in roles)
        return listed([_citation(step) for step in given], "; ")

    mended = [step.place for step in used if step.status.startswith("corrected")]
    failed = [step.place for step in used if step.record.failed or step.record.contradicted]
    lines = [
        wording.Detail("conditions", wording.conditions(in_force or source.assumptions)),
        wording.Detail("unstated", wording.conditions(unstated)),
        wording.Detail("assumptions", cited(Role.ASSUMPTION, Role.STEP, Role.NUMBER)),
        wording.Detail("theorems", cited(Role.THEOREM)),
        wording.Detail("corrected steps", listed(mended, "; ")),
        wording.Detail("FAILED steps", listed(failed, "; ")),
    ]
    return [line for line in lines if line.content]


def _citation(step: Step) -> Prose:
    record = step.record
    content = prose(record.says and record.says.rstrip("."))
    if not content and record.claim:
        content = (formula(record.claim),)
    return (*content, " (", *step.place, ")") if content else step.place


def figures(step: Step) -> tuple[Prose, Prose]:
    """A row of a table of numbers: the printed figure, and the computed one."""
    record = step.record
    printed, fix = wording.printed_and_fix(record)
    computed = wording.value(record.derived) if record.derived else fix
    return ((printed,) if record.claim else ()), ((computed,) if computed else ())


def full_status(step: Step) -> str:
    numbers = ", ".join(f"E{entry}" for entry in step.entries)
    return f"{step.status} ({numbers})" if numbers else step.status


def subject(step: Step, *, whole: bool = False) -> Prose:
    """What a row of a table is about. Outside its section it needs the `whole` place."""
    place = step.place if whole else side_place(step, numbered=False)
    return listed([place, prose(step.record.says)], ": ")


def are_figures(steps: Sequence[Step]) -> bool:
    return all(step.record.role is Role.NUMBER and _fits_a_table(step) for step in steps)


def _fits_a_table(step: Step) -> bool:
    """A row cannot be broken across pages."""
    record = step.record
    cells = (record.label, record.says, record.claim, record.fix, record.derived, record.method)
    return all(len(cell or "") <= _LONGEST_CELL for cell in cells)


def length(content: Prose) -> int:
    return sum(len(piece if isinstance(piece, str) else piece.latex) for piece in content)


def side_place(step: Step, *, numbered: bool) -> Prose:
    """The place to give beside a step: without its section, and its number given just once."""
    record = step.record
    if not record.label:
        return step.place if numbered or not record.tag else (f"({record.tag})",)
    label = record.label.removeprefix(f"{record.section}, ")
    number = f"({record.tag})" if record.tag else ""
    if numbered and number:
        return prose(re.sub(rf"^([Ee]quation )?{re.escape(number)}(, |$)", "", label))
    return prose(label if number in label else f"{label} {number}")


def aside(step: Step, longest_reason: int) -> Prose:
    """What is said under a step: a reason too long to stand beside it, a condition, a note."""
    record = step.record
    reason = step.reason if length(step.reason) > longest_reason else ()
    condition = ("Holds if ", formula(record.holds_if), ".") if record.holds_if else ()
    note = () if record.finding else prose(record.note)  # the errata sheet has it otherwise
    far = side_place(step, numbered=False)
    place = (*far, ":") if step.formula.row and length(far) > LONGEST_REASON else ()
    return listed([place, reason and ("Reason: ", *reason, "."), condition, note], " ")
