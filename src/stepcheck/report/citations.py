"""How the records of a report refer to each other: premises, slips, and what a slip reaches."""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Self

from stepcheck.records import Record, Report, Role
from stepcheck.report.formulas.prose import Prose, listed, prose

_MOST_LISTED = 12


class Citation(str):
    """Words that name a record. HTML links them to its anchor, and other formats print them."""

    anchor: str

    def __new__(cls, words: str, anchor: str) -> Self:
        made = super().__new__(cls, words)
        made.anchor = anchor
        return made


def number_of(record: Record) -> str:
    return f"({record.tag})" if record.tag else record.number or ""


class Citations:
    """Ids are looked up within a record's own source. Without `anchors`, nothing is a link."""

    def __init__(self, report: Report, *, anchors: bool = False) -> None:
        self._command = report.command
        self._by_id = {(each.source, each.id): each for each in reversed(report.records)}
        self._by_path = {f"{each.source}:{each.id}": each for each in reversed(report.records)}
        # By identity, since ids may repeat.
        self._anchors = {id(each): f"L{at}" for at, each in enumerate(report.records) if anchors}
        self._with_results = {each.source for each in report.records if each.role is Role.RESULT}
        self._used = {(each.source, name) for each in report.records for name in each.rests_on}
        self._heirs: dict[tuple[str, str], list[Record]] = defaultdict(list)
        for record in report.records:
            for name in record.rests_on_failed:
                slip = self._find(record, name)
                self._heirs[(slip.source, slip.id) if slip else (record.source, name)].append(
                    record
                )

    def anchor(self, record: Record) -> str:
        return self._anchors.get(id(record), "")

    def is_used(self, record: Record) -> bool:
        return (record.source, record.id) in self._used

    def has_results(self, record: Record) -> bool:
        return record.source in self._with_results

    def premises(self, record: Record) -> Prose:
        return self._named(record, record.rests_on)

    def slips(self, record: Record) -> Prose:
        return self._named(record, record.rests_on_failed)

    def heirs(self, slip: Record) -> Prose:
        """The later lines that rest on a failed one."""
        return self._named(slip, (each.id for each in self._heirs[slip.source, slip.id]))

    def results(self, slip: Record) -> Prose:
        """Of those, the final formulas or, where none is marked, the lines that nothing uses."""
        heirs = self._heirs[slip.source, slip.id]
        if self.has_results(slip):
            return self._named(slip, (each.id for each in heirs if each.role is Role.RESULT))
        return self._named(slip, (each.id for each in heirs if not self.is_used(each)))

    def within(self, record: Record, text: str | None) -> tuple[Prose, Prose]:
        """The text with each premise that it cites as a link, and the premises that it omits."""
        premises = (self._find(record, name) for name in record.rests_on)
        numbered = {number_of(each): each for each in premises if each and number_of(each)}
        pattern = "({})".format("|".join(map(re.escape, numbered)) or "(?!)")
        pieces: list[Prose] = []
        cited = set()
        for piece in prose(text):
            for part in re.split(pattern, piece) if isinstance(piece, str) else (piece,):
                premise = numbered.get(part) if isinstance(part, str) else None
                pieces.append(self._cite(premise, record) if premise else (part,) * bool(part))
                cited.add(premise and premise.id)
        omitted = self._named(record, (name for name in record.rests_on if name not in cited))
        return tuple(part for piece in pieces for part in piece), omitted

    def _find(self, citing: Record, name: str) -> Record | None:
        """A line of an included file is named with its path."""
        return self._by_id.get((citing.source, name)) or self._by_path.get(name)

    def _named(self, record: Record, ids: Iterable[str]) -> Prose:
        found = ((name, self._find(record, name)) for name in ids)
        names = list(dict.fromkeys(self._cite(r, record) if r else (name,) for name, r in found))
        if len(names) > _MOST_LISTED:
            names[_MOST_LISTED - 1 :] = [(f"and {len(names) - _MOST_LISTED + 1} more",)]
        return listed(names)

    def _cite(self, record: Record, origin: Record) -> Prose:
        words = number_of(record)
        if self._command == "check":
            file = f" of {record.path}" if record.path != origin.path else ""
            cell = f"cell {record.cell}, " if record.cell else ""
            place = f"{cell}line {record.line}{file}"
            words = f"{words} at {place}" if words else place
        if not words:
            return prose(record.label) or (record.id,)
        return (Citation(words, self.anchor(record)),)
