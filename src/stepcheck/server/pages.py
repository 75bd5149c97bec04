"""One file's text and records, and the way between its places and the protocol's."""

import re
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property

from lsprotocol import types

from stepcheck.records import Problem, Record

_LINE_END = re.compile(r"\r\n?|\n")
_CLOSER = re.compile(r"(?<!\\)(?:`?\$|\\[)\]]|\\end\s*\{(?:equation|align|gather|multline)\*?\})")

Span = tuple[int, int]


@dataclass(frozen=True)
class Page:
    """Offsets count characters. `units` gives a text's length as the editor counts columns."""

    uri: str
    text: str
    units: Callable[[str], int]
    records: tuple[Record, ...] = ()
    problems: tuple[Problem, ...] = ()
    version: int | None = field(default=None, kw_only=True)

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_END.finditer(self.text))]

    @property
    def line_end(self) -> str:
        found = _LINE_END.search(self.text)
        return found[0] if found else "\n"

    def line(self, number: int) -> Span:
        """Without its line end. Lines count from 1, as in records."""
        start = self._starts[max(1, min(number, len(self._starts))) - 1]
        end = _LINE_END.search(self.text, start)
        return start, end.start() if end else len(self.text)

    def line_at(self, offset: int) -> int:
        return bisect_right(self._starts, offset)

    def offset(self, line: int | None, column: int | None) -> int:
        return min(self.line(line or 1)[0] + (column or 1) - 1, len(self.text))

    def offset_of(self, position: types.Position) -> int:
        offset, end = self.line(position.line + 1)
        left = position.character
        while offset < end and (left := left - self.units(self.text[offset])) >= 0:
            offset += 1
        return offset

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self._position(start), self._position(end))

    def _position(self, offset: int) -> types.Position:
        line = self.line_at(offset) - 1
        return types.Position(line, self.units(self.text[self._starts[line] : offset]))

    def extent(self, record: Record) -> Span:
        """A record gives no last column, so it ends with its formula or else with its last line."""
        start = self.offset(record.line, record.column)
        first, end = self.line(record.end_line or record.line or 1)
        closer = _CLOSER.search(self.text, max(start, first), end)
        return start, start + len(self.text[start : closer.start() if closer else end].rstrip())

    def changes(self, record: Record) -> list[tuple[int, int, str]]:
        return sorted(
            (self.offset(e.line, e.column), self.offset(e.end_line, e.end_column), e.replacement)
            for e in record.edits
        )

    def faulty(self, record: Record) -> Span:
        """What the fix changes, or else the whole link. An insertion marks its neighbour."""
        if not (changes := self.changes(record)):
            return self.extent(record)
        start, end = changes[0][0], max(change[1] for change in changes)
        if start < end:
            return start, end
        after = self.text[start : start + 1].strip() and not _CLOSER.match(self.text, start)
        return (start, start + 1) if after else (max(start - 1, 0), start)

    def edited(self, text: str, version: int | None) -> tuple["Page", int]:
        """The page after an edit, and the line at which that ends.

        Records on the changed lines are dropped, and those below move with their lines, so that
        nothing flickers or points at the wrong text while the new text is being checked.
        """
        old, new = _LINE_END.split(self.text), _LINE_END.split(text)
        above = _alike(old, new)
        below = _alike(old[above:][::-1], new[above:][::-1])
        records = []
        for record in self.records:
            lines = [record.line or 1, record.end_line or record.line or 1]
            lines += [line for edit in record.edits for line in (edit.line, edit.end_line)]
            if max(lines) <= above:
                records.append(record)
            elif min(lines) > len(old) - below:
                records.append(_moved(record, len(new) - len(old)))
        problems = tuple(each for each in self.problems if (each.line or 0) <= above)
        page = replace(self, text=text, records=tuple(records), problems=problems, version=version)
        return page, max(len(new) - below, 1)


def _alike(old: list[str], new: list[str]) -> int:
    """How many lines the two begin with in common."""
    differing = (at for at, pair in enumerate(zip(old, new, strict=False)) if pair[0] != pair[1])
    return next(differing, min(len(old), len(new)))


def _moved(record: Record, by: int) -> Record:
    return replace(
        record,
        line=record.line and record.line + by,
        end_line=record.end_line and record.end_line + by,
        edits=tuple(replace(e, line=e.line + by, end_line=e.end_line + by) for e in record.edits),
    )
