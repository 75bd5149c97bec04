"""A document's own text: quoting its lines, and applying the fixes to a copy."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from pathlib import Path

from stepcheck.records import Edit, Record, Report
from stepcheck.report.formulas.plain import Run, Runs

_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_MOST_LINES = 3  # of a link; a longer one is quoted only where it is marked


class Text:
    def __init__(self, text: str) -> None:
        self.text = text

    @cached_property
    def _starts(self) -> list[int]:
        return list(accumulate(map(len, _LINE.findall(self.text)), initial=0))

    def offset(self, line: int, column: int) -> int:
        return min(self._starts[min(line, len(self._starts)) - 1] + column - 1, len(self.text))

    def span(self, edit: Edit) -> tuple[int, int]:
        return self.offset(edit.line, edit.column), self.offset(edit.end_line, edit.end_column)

    def line(self, number: int) -> str:
        return self.text[self.offset(number, 1) : self.offset(number + 1, 1)].rstrip("\r\n")

    def edited(self, fixes: Iterable[Sequence[Edit]]) -> str:
        """The text with each fix applied whole. One that touches an earlier one is left out."""
        chosen: list[tuple[int, int, str]] = []
        for edits in fixes:
            changes = [(*self.span(edit), edit.replacement) for edit in edits]
            if not any(_collide(new, old) for new in changes for old in chosen):
                chosen += changes
        pieces, done = [], 0
        for start, end, replacement in sorted(chosen, key=lambda change: change[:2]):
            pieces += [self.text[done:start], replacement]
            done = max(done, end)
        return "".join(pieces) + self.text[done:]

    def excerpt(self, record: Record) -> list[tuple[int, Runs]]:
        """The lines to quote, by number, with the faulty tokens marked, or else the whole link."""
        if record.line is None:
            return []
        last = record.end_line or record.line
        spans = [self.span(edit) for edit in record.edits]
        numbers = {
            number for edit in record.edits for number in range(edit.line, edit.end_line + 1)
        }
        whole = range(min(record.line, *numbers, last), max(record.line, *numbers, last) + 1)
        if len(whole) <= _MOST_LINES:
            numbers.update(whole)
        if not spans:
            start = self.offset(record.line, record.column or 1)
            quoted = self.text.startswith(record.claim, start)
            spans = [(start, start + len(record.claim) if quoted else start)]
            numbers.add(record.line)
        return [(number, self._marked(number, spans)) for number in sorted(numbers)]

    def _marked(self, number: int, spans: list[tuple[int, int]]) -> Runs:
        """One run a character. An insertion marks the character that it goes before."""
        first, line = self.offset(number, 1), self.line(number) + " "
        runs = [Run(character) for character in line]
        for start, end in spans:
            for at in range(max(start - first, 0), min(max(end, start + 1) - first, len(line))):
                runs[at] = Run(line[at], marked=at < len(line) - 1 or start == first + at)
        return runs

    def mended(self, record: Record) -> list[tuple[int, Runs]]:
        """The lines that the fix changes, as they would be, with what is new marked."""
        edits = sorted(record.edits, key=self.span)
        if any(edit.line != edit.end_line or "\n" in edit.replacement for edit in edits):
            return []
        lines = []
        for number in sorted({edit.line for edit in edits}):
            runs = [Run(character) for character in self.line(number)]
            for edit in reversed([edit for edit in edits if edit.line == number]):
                new = [Run(character, marked=True) for character in edit.replacement]
                runs[edit.column - 1 : edit.end_column - 1] = new
            lines.append((number, runs))
        return lines


def _collide(one: tuple[int, int, str], other: tuple[int, int, str]) -> bool:
    return one[0] == other[0] or (one[0] < other[1] and other[0] < one[1])


def texts(report: Report) -> dict[str, Text]:
    return {each.name: Text(each.text) for each in report.sources if each.text is not None}


def path_of(record: Record) -> str:
    return record.path or record.source


def portable_path(path: str) -> str:
    """With forward slashes, and from the current folder if the file is inside it."""
    whole = Path(os.path.abspath(path))
    return (whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole).as_posix()


def window(runs: Runs, room: int) -> Runs:
    """As much of a line as fits, around its first mark. Takes and gives one run a character."""
    if len(runs) <= room:
        return runs
    first = next((at for at, run in enumerate(runs) if run.marked), 0)
    start = max(0, min(first - room // 2, len(runs) - room))
    shown, dots = runs[start : start + room], [Run(".")] * 3
    if start:
        shown[:3] = dots
    if start + room < len(runs):
        shown[-3:] = dots
    return shown
