"""A document as it is read: prose, formulas, scope boundaries and directives, in order."""

import json
import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from stepcheck.records import Edit, Source

_LINE_END = re.compile(r"\r\n?|\n")
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_NUMBER = r"(?:[A-Z]\.?)?\d{1,3}(?:[.-]\d{1,3}){0,2}[a-z']?"
_REFERENCE = re.compile(
    r"\\(?:eq|c|C|auto|v)?ref\*?\s*\{(?P<keys>[^{}]{1,300})\}|@(?P<quarto>eq-[\w-]+)"
    rf"|(?<![\w)])\((?P<number>{_NUMBER}|\*{{1,3}})\)"
    rf"|\b[Ee]q(?:uation|n)?s?\.?[ ~]?(?P<named>{_NUMBER})\b"
)
_JSON_JOINT = re.compile(r'\\.|("\s*,\s*")')


class Place(NamedTuple):
    """Lines, columns and a notebook's cells count from 1."""

    line: int
    column: int
    cell: int | None = None


@dataclass(frozen=True, eq=False)
class File:
    """A user's file, decoded, with its own line ends. Offsets count characters of `text`."""

    path: str
    text: str = field(repr=False)
    encoding: str = "utf-8"
    # In a notebook, the offset at which each cell starts.
    cells: tuple[int, ...] = field(default=(), repr=False)

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in _LINE_END.finditer(self.text))]

    @property
    def source(self) -> Source:
        return Source(self.path, text=self.text, encoding=self.encoding)

    def place(self, offset: int) -> Place:
        line = bisect_right(self._line_starts, offset)
        column = offset - self._line_starts[line - 1] + 1
        return Place(line, column, bisect_right(self.cells, offset) or None)

    def typed(self, start: int, end: int) -> str:
        """A stretch as its author typed it: in a notebook, without JSON's quoting."""
        text = self.text[start:end]
        if not self.cells:
            return text
        joined = _JSON_JOINT.sub(lambda found: "" if found[1] else found[0], text)
        return str(json.loads(f'"{joined}"', strict=False))

    def edit(self, start: int, end: int, replacement: str) -> Edit:
        if self.cells:
            replacement = json.dumps(replacement, ensure_ascii=False)[1:-1]
        first, last = self.place(start), self.place(end)
        return Edit(first.line, first.column, last.line, last.column, replacement)


class Reference(NamedTuple):
    """A citation of an equation at an offset of some text, by its label or its printed number."""

    at: int
    key: str
    by: Literal["label", "number"] = "label"


def references_in(text: str) -> list[Reference]:
    r"""Those that the text spells out: `\eqref{a}`, `@eq-a`, "(3)", "(2.1a)", "Eq. 3"."""
    found = []
    for match in _REFERENCE.finditer(text):
        if keys := match["keys"] or match["quarto"]:
            found += [Reference(match.start(), key.strip()) for key in keys.split(",")]
        else:
            found.append(Reference(match.start(), match["number"] or match["named"], "number"))
    return found


class Row(NamedTuple):
    r"""A stretch of a formula's text that has a label or a number: a row, or the whole display.

    `number` is what LaTeX prints, without its brackets. It is `tagged` if the author typed it.
    """

    start: int
    end: int
    labels: tuple[str, ...] = ()
    number: str | None = None
    tagged: bool = False


@dataclass(frozen=True)
class Prose:
    """Plain words between formulas. White space is one blank, or two newlines at a paragraph."""

    text: str
    # The references whose commands, such as `\eqref`, have left no words in `text`.
    silent: tuple[Reference, ...] = field(default=(), compare=False, repr=False)

    @property
    def references(self) -> list[Reference]:
        return sorted([*self.silent, *references_in(self.text)], key=lambda each: each.at)


@dataclass(frozen=True, eq=False)
class Formula:
    r"""Mathematics without its delimiters, comments and `\label`s, with macros expanded.

    Rows, `&` and `\intertext` are still inside. `environment` is the outermost one, without its
    star ("align"), or empty for `$..$`, `$$..$$`, `\(..\)` and `\[..\]`. Character `i` of `text`
    comes from `file.text[starts[i]:ends[i]]`; for the body of a macro that is the whole call.
    A formula with an `error` could not be expanded or is past a limit: it is to be reported as
    unread. `text` is never empty.
    """

    text: str
    displayed: bool
    environment: str
    file: File
    starts: Sequence[int] = field(repr=False)
    ends: Sequence[int] = field(repr=False)
    calls: tuple[tuple[int, int], ...] = field(default=(), repr=False)  # of macros, in the file
    error: str | None = None
    rows: tuple[Row, ...] = ()  # only those that can be cited

    def place(self, index: int = 0) -> Place:
        """Where the character at `index` stands in the user's file."""
        return self.file.place(self.starts[min(index, len(self.text) - 1)])

    def extent(self, start: int, end: int) -> tuple[Place, Place]:
        """The places of the first character of `text[start:end]` and just after its last."""
        _, _, first, last = self._cover(start, end)
        return self.file.place(first), self.file.place(last)

    def typed(self, start: int = 0, end: int | None = None) -> str:
        """The author's own text for `text[start:end]`, with macros as they were called."""
        _, _, first, last = self._cover(start, len(self.text) if end is None else end)
        return self.file.typed(first, last)

    def edit(self, start: int, end: int, replacement: str) -> Edit:
        """The change to the file that replaces `text[start:end]`.

        A change to the body of a macro, or to an argument used twice, writes that call out.
        """
        left, right, first, last = self._cover(start, end)
        new = self.text[left:start] + replacement + self.text[end:right]
        before = self.file.text[max(first - 40, 0) : first]
        if new[:1].isalpha() and re.search(r"\\[A-Za-z]+$", before):
            new = " " + new
        if re.search(r"\\[A-Za-z]+$", new) and self.file.text[last : last + 1].isalpha():
            new += " "
        return self.file.edit(first, last, new)

    def _cover(self, start: int, end: int) -> tuple[int, int, int, int]:
        """The least span of `text` around this one that a stretch of the file gives, and that."""
        if start >= end:
            return self._cover_gap(start)
        first, last = min(self.starts[start:end]), max(self.ends[start:end])
        while self.calls:
            known = start, end, first, last
            whole = _balanced(self.file.typed(first, last)) or not _balanced(self.text[start:end])
            for begin, stop in self.calls:
                inside = begin < first and last < stop
                if begin < last and first < stop and not (inside and whole):
                    first, last = min(first, begin), max(last, stop)
            for index, (begin, stop) in enumerate(zip(self.starts, self.ends, strict=True)):
                if first <= begin and stop <= last:
                    start, end = min(start, index), max(end, index + 1)
            first = min(first, *self.starts[start:end])
            last = max(last, *self.ends[start:end])
            if known == (start, end, first, last):
                break
        return start, end, first, last

    def _cover_gap(self, index: int) -> tuple[int, int, int, int]:
        """As `_cover`, for an insertion: beside a character that can be edited alone, if any."""
        covers = []
        if index > 0:
            covers.append(self._cover(index - 1, index))
            if covers[-1][1] == index:
                return index, index, covers[-1][3], covers[-1][3]
        if index < len(self.text):
            covers.append(self._cover(index, index + 1))
            if covers[-1][0] == index:
                return index, index, covers[-1][2], covers[-1][2]
        return covers[-1]


def _balanced(text: str) -> bool:
    depth = 0
    for piece in _BRACE.findall(text):
        depth += (piece == "{") - (piece == "}")
        if depth < 0:
            return False
    return depth == 0


@dataclass(frozen=True)
class Boundary:
    """Where a scope starts or ends.

    A "section" has a `level` (0 a chapter, 1 a section or `#`, 2 a subsection or `##`...) and a
    `title`, and lasts until the next of that level or a lower one. "begin" and "end" come in
    nested pairs, with the environment's `kind` in lower case: "theorem", "example", "problem",
    "solution", "proof", "frame", "enumerate"... An "item" starts an entry of the innermost list.
    """

    event: Literal["section", "begin", "end", "item"]
    kind: str = ""
    title: str = ""
    level: int = 0


@dataclass(frozen=True)
class Directive:
    """A `stepcheck:` comment. `argument` is LaTeX, with macros expanded and no dollar signs.

    A comment inside a formula, or after one on the same line, has `trailing` set, and is listed
    before that formula.
    """

    verb: Literal["assume", "define", "ignore"]
    argument: str
    file: File
    place: Place
    trailing: bool = False


Block = Prose | Formula | Boundary | Directive


@dataclass(frozen=True)
class Document:
    r"""A file, with the files that it `\input`s read in their places. `files[0]` is its own."""

    files: tuple[File, ...]
    blocks: tuple[Block, ...]
    hints: tuple[str, ...] = ()  # each to be said once; none of them is an error

    def cited(self, reference: Reference) -> list[tuple[Formula, Row]]:
        """The rows that a reference names, in order. A group's label has several."""
        return self._rows.get((reference.by, reference.key), [])

    @cached_property
    def _rows(self) -> dict[tuple[str, str], list[tuple[Formula, Row]]]:
        found: dict[tuple[str, str], list[tuple[Formula, Row]]] = {}
        for formula in (block for block in self.blocks if isinstance(block, Formula)):
            for row in formula.rows:
                keys = [("label", label) for label in row.labels]
                for key in [*keys, ("number", row.number)] if row.number else keys:
                    found.setdefault(key, []).append((formula, row))
        return found
