"""What every format says about a record, so that they all say the same."""

import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from stepcheck.claims import Reason, Verdict
from stepcheck.records import Finding, Record, Report, Role
from stepcheck.report.citations import Citations
from stepcheck.report.formulas.changes import lay_out_changes
from stepcheck.report.formulas.prose import InlineFormula, Prose, formula, listed, prose
from stepcheck.report.readings import telling_reading

CONTRADICTION = "CONTRADICTED"
MENDED = ("correction", "did you mean")  # the labels of a fix
MEANINGS = {
    Finding.ERRATUM: "wrong as printed",
    Finding.ASSUMPTION: "holds only under a condition that the text does not state",
    Finding.ROUNDING: "off by more than half a unit of the last digit, harmlessly",
    Finding.GARBLED: "wrong as printed, through damage to the copy and not by the author",
}
_FINDING_NOUNS = {
    Finding.ERRATUM: ("erratum", "errata"),
    Finding.ASSUMPTION: ("unstated assumption", "unstated assumptions"),
    Finding.ROUNDING: ("rounding slip", "rounding slips"),
    Finding.GARBLED: ("garbled formula", "garbled formulas"),
}
WORTH_A_LOOK = "worth a look"
_UNCHECKED = re.compile(r"(?:,? and |[;:] )?([\w ]+? not checked yet)")
_LONG_DECIMAL = re.compile(r"^(-?\d+\.\d{8})\d{8,}$")
_SCIENTIFIC = re.compile(r"(?<=\d)e\+?(-?)0*(\d+)\b")


class Detail(NamedTuple):
    """One line of a finding. A bare formula is displayed; no label continues the last."""

    label: str
    content: Prose | InlineFormula


def version() -> str:
    from importlib.metadata import version as installed

    return installed("stepcheck")


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def plural(finding: Finding) -> str:
    return _FINDING_NOUNS[finding][1]


def is_unexpected(record: Record, command: str) -> bool:
    """A script's step that did not come out as the script says. In a document a slip is normal."""
    return record.contradicted or (record.failed and command == "audit")


def is_alarming(record: Record) -> bool:
    return record.failed or record.contradicted


def tone(record: Record) -> str:
    """How a record is coloured: "loud", "bad", "doubt", "good" or "plain"."""
    if record.contradicted:
        return "loud"
    if record.failed or record.finding is Finding.ERRATUM:
        return "bad"
    is_open = record.verdict in (Verdict.UNDECIDED, Verdict.UNREAD)
    if record.finding or is_open or record.worth_a_look or record.warnings:
        return "doubt"
    return {Verdict.GIVEN: "plain", Verdict.REFUTED: "bad"}.get(record.verdict, "good")


def is_notable(record: Record, command: str) -> bool:
    """A link that holds on a natural region passes in silence: a checker must not cry wolf."""
    quiet = command == "check" and record.finding is Finding.ASSUMPTION
    reported = record.finding is not None and not quiet and not record.worth_a_look
    return reported or is_alarming(record) or command == "verify"


def headline(record: Record, command: str) -> str:
    if record.contradicted:
        return CONTRADICTION
    if is_unexpected(record, command):
        return f"FAILED ({record.verdict})"
    if record.worth_a_look:
        return WORTH_A_LOOK
    found = record.finding if command != "verify" else None
    return _FINDING_NOUNS[found][0] if found else str(record.verdict)


def position(record: Record) -> tuple[int | None, int | None]:
    """The line and column to go to: those of the faulty tokens, where they are known."""
    first = min(((edit.line, edit.column) for edit in record.edits), default=None)
    return first or (record.line, record.column)


def location(path: str | None, line: int | None = None, column: int | None = None) -> str:
    return ":".join(str(part) for part in (path, line, line and column) if part)


def place(record: Record, command: str) -> Prose:
    """Where a reader finds the record in its paper."""
    if command == "check":
        cell = f"cell {record.cell}, " if record.cell else ""
        return (f"{cell}line {position(record)[0]}",)
    return () if command == "verify" else prose(record.label) or (record.id,)


def printed_and_fix(record: Record) -> tuple[InlineFormula, InlineFormula | None]:
    # The source of a damaged formula shows what is wrong with it, and a layout may not.
    if record.verdict is Verdict.UNREAD and (record.finding or not record.path):
        return InlineFormula(record.claim, None), formula(record.fix) if record.fix else None
    if not record.fix:
        return formula(record.claim or record.derived or ""), None
    before, after = lay_out_changes(record.claim, record.fix)
    return InlineFormula(record.claim, before or None), InlineFormula(record.fix, after or None)


def value(text: str) -> str | InlineFormula:
    """A number or an expression is typeset; a word such as "diverges" is not."""
    text = _LONG_DECIMAL.sub(r"\1\\ldots", text)
    text = re.sub(r"^([-+]?)infinity$", r"\1\\infty", text)
    if re.search(r"(?<![\\A-Za-z])[A-Za-z]{3}", text) and "\\" not in text:
        return text
    return formula(_SCIENTIFIC.sub(r" \\times 10^{\1\2}", text))


def evidence(record: Record) -> Prose:
    point: list[Prose] = []
    for name, number in (record.counterexample or {}).items():
        shown = value(number)
        plain = isinstance(shown, str)
        point.append(
            (formula(name), f" = {shown}") if plain else (formula(f"{name} = {shown[0]}"),)
        )
    sides: Prose = ()
    if record.values:
        left, right = map(value, record.values)
        sides = ("left side ", left, ", right side ", right)
    return listed([listed(point), sides], ": ")


def method(record: Record, command: str) -> Prose:
    """Less the news that a sort is not checked yet, which `notices` gives once for a report."""
    if record.ground is not Reason.SORT or command == "verify":
        return prose(record.method)
    return prose(_UNCHECKED.sub("", record.method))


def notices(report: Report) -> list[str]:
    declined = (r for r in report.records if r.ground is Reason.SORT and report.command != "verify")
    counts = Counter(found[1].strip() for r in declined if (found := _UNCHECKED.search(r.method)))
    noun = "step" if report.command == "audit" else "conclusion"
    hints = (f"{source.name}: {hint}." for source in report.sources for hint in source.hints)
    return [*hints] + [
        f"{capitalised(gap)}, which leaves {counted(count, noun)} open."
        for gap, count in counts.items()
    ]


def reading(record: Record) -> Prose:
    return (formula(latex),) if (latex := telling_reading(record)) else ()


def warnings(record: Record) -> Prose:
    return listed([prose(warning) for warning in record.warnings], "; ")


def details(record: Record, command: str, citations: Citations | None = None) -> list[Detail]:
    """Without the `citations` of its report, other records are named by their ids."""
    citations = citations or Citations(Report(command, (record,)))
    understood = telling_reading(record)
    heirs, results = citations.heirs(record), citations.results(record)
    printed, fix = printed_and_fix(record)
    audit = command == "audit"
    explained = record.finding and command != "verify" and not is_unexpected(record, command)
    figure = record.role is Role.NUMBER
    derived = record.derived if record.claim and (figure or not fix) else None
    lines = [
        Detail("warning", _contradiction(record)),
        Detail("warning", warnings(record)),
        Detail("text says", prose(record.says)),
        Detail(_claim_label(record, command), printed if printed.latex else ()),
        Detail("correction" if audit else "did you mean", fix or ()),
        Detail("read as", formula(understood) if understood else ()),
        Detail(
            "computed" if figure else "derived",
            formula(derived) if derived and not record.verdict.accepted else (),
        ),
        Detail("premises", () if audit and explained else citations.premises(record)),
        Detail("assuming", () if audit else conditions(record.assumptions)),
        Detail("counterexample", evidence(record) if record.counterexample else ()),
        Detail("values", () if record.counterexample or (figure and derived) else evidence(record)),
        Detail("holds if", (formula(record.holds_if),) if record.holds_if else ()),
        Detail("because", () if explained else method(record, command)),
        Detail("rests on failed", citations.slips(record)),
        Detail("used by" if audit else "inherited by", heirs),
        Detail("reaches", results if not audit and results != heirs else ()),
        Detail("final formula", _reach(record, citations)),
        Detail("note", prose(record.note)),
    ]
    return [line for line in lines if line.content]


def conditions(assumptions: Sequence[str]) -> Prose:
    return listed([(formula(each),) for each in dict.fromkeys(assumptions)])


def _claim_label(record: Record, command: str) -> str:
    if not record.claim:
        return "derived"
    if command == "verify":
        return "claim"
    return "as a formula" if record.says and record.role is not Role.NUMBER else "printed"


def _contradiction(record: Record) -> Prose:
    if not record.contradicted:
        return ()
    return (
        "THE NUMERIC CHECK CONTRADICTS THE JUDGE, SO THIS STEP IS NOT ACCEPTED. ",
        *prose(record.cross_check),
    )


def _reach(record: Record, citations: Citations) -> Prose:
    results = citations.results(record) if citations.has_results(record) else ()
    if record.affects_result is not None:
        return (
            listed([("affected",), results], ": ") if record.affects_result else ("not affected",)
        )
    if not (record.failed and record.finding and citations.has_results(record)):
        return ()
    if results:
        return ("not known: mend this step, and check ", *results, " again")
    return ("not known: the slip may be in a definition that both use",)


def needs_context(record: Record) -> bool:
    by_words = record.ground is None and "context" in record.method
    return record.verdict is Verdict.UNDECIDED and (record.ground is Reason.CONTEXT or by_words)


def verdict_count(records: Sequence[Record]) -> str:
    counts = Counter(record.verdict for record in records)
    words = (
        counted(counts[verdict], "agrees", "agree")
        if verdict is Verdict.AGREES
        else f"{counts[verdict]} {verdict}"
        for verdict in Verdict
        if counts[verdict]
    )
    return counted(len(records), "step") + (": " if records else "") + ", ".join(words)


def finding_count(records: Sequence[Record]) -> str:
    counts = Counter(record.finding for record in records)
    words = [
        counted(counts[kind], *nouns) for kind, nouns in _FINDING_NOUNS.items() if counts[kind]
    ]
    return ", ".join(words) or "no findings"


def conclusion_count(records: Sequence[Record]) -> str:
    """The four figures that qualify silence are given even when they are zero."""
    counts = Counter(record.verdict for record in records)
    premises, agree, unread = (counts[v] for v in (Verdict.GIVEN, Verdict.AGREES, Verdict.UNREAD))
    waiting = sum(map(needs_context, records))
    gaps = [
        counted(waiting, "needs context", "need context") if waiting else "",
        f"{unread} could not be read" if unread else "",
    ]
    outcomes = (
        f"{counts[Verdict.PROVED] + agree} confirmed"
        + f" ({agree} by numbers alone)" * bool(agree),
        f"{counts[Verdict.REFUTED]} refuted",
        f"{counts[Verdict.UNDECIDED] + unread} left open"
        + f" ({', '.join(filter(None, gaps))})" * any(gaps),
    )
    conclusions = counted(len(records) - premises, "conclusion")
    return f"{counted(premises, 'premise')} and {conclusions}: {', '.join(outcomes)}"


def tally(records: Sequence[Record], command: str) -> str:
    """One or two sentences that count the records."""
    if command == "check":
        found = finding_count([record for record in records if is_notable(record, command)])
        return f"{capitalised(found)}. {conclusion_count(records)}."
    failed = sum(is_unexpected(record, command) for record in records)
    alarm = f" {counted(failed, 'step')} FAILED." if failed else ""
    if warned := sum(bool(record.warnings) for record in records):
        alarm = f" {counted(warned, 'warning')}.{alarm}"
    findings = f" {capitalised(finding_count(records))}." if command == "audit" else ""
    return f"{verdict_count(records)}.{findings}{alarm}"


def closing(report: Report) -> str:
    return tally(report.records, report.command)


def summary(record: Record) -> Prose:
    """What is the matter, in a few words."""
    if record.worth_a_look:
        return prose(record.method)
    if record.finding is Finding.ERRATUM:
        return ("this does not hold as printed",)
    return (MEANINGS[record.finding],) if record.finding else prose(record.method)
