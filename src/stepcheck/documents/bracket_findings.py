"""A bracket that has no partner is a typo, and not merely a formula that could not be read."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.claims import Verdict
from stepcheck.documents.context import Study
from stepcheck.documents.layout import UnmatchedBracket, unmatched_brackets
from stepcheck.records import Finding, Record


def with_unmatched_brackets(study: Study, records: Sequence[Record]) -> list[Record]:
    """The link that a bracket keeps from being read becomes a finding, at the bracket's place.

    No edit is offered: where the partner goes changes the value, and cannot be checked.
    """
    found = list(records)
    unread = [at for at, record in enumerate(found) if record.verdict is Verdict.UNREAD]
    for bracket in unmatched_brackets(study.document.blocks) if unread else ():
        at = next((at for at in unread if _holds(found[at], bracket)), None)
        if at is not None and not study.directives.ignored & {bracket.formula}:
            unread.remove(at)
            place = bracket.formula.extent(*bracket.span)[0]
            message = f"line {place.line}, column {place.column}: {bracket.message}"
            # In text that was converted from a PDF, it is more likely damage.
            is_typed = not bracket.formula.file.path.endswith(".txt")
            finding = Finding.ERRATUM if is_typed else Finding.GARBLED
            found[at] = replace(found[at], method=message, finding=finding, failed=is_typed)
    return found


def _holds(record: Record, bracket: UnmatchedBracket) -> bool:
    first, last = bracket.formula.extent(0, len(bracket.formula.text))
    place = bracket.formula.extent(*bracket.span)[0]
    start = record.line or 0, record.column or 0
    is_in_formula = first[:2] <= start < last[:2] and record.path == bracket.formula.file.path
    return is_in_formula and start <= place[:2] and place.line <= (record.end_line or 0)
