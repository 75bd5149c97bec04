"""Gather marks into chains, across rows, columns, interposed text and consecutive formulas."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from stepcheck.documents.blocks import (
    Block,
    Boundary,
    Directive,
    Formula,
    Prose,
    Reference,
    Row,
    references_in,
)
from stepcheck.documents.layout.excerpt import Excerpt
from stepcheck.documents.layout.marks import Mark, argument_span, find_marks, starts_a_clause

_SPACE = r"\s|\\[,;:! ]|~|\\displaystyle|\\textstyle|\{\}"
_BLANK = re.compile(rf"(?:{_SPACE}|\.)*")
_OPERATOR = r"[-+−/]|\\(?:cdot|times|pm|mp)(?![a-z])"
_COLOURED = rf"\\textcolor\{{[^{{}}]*\}}\{{\s*(?:{_OPERATOR})\s*\}}"
_LEADING_OPERATOR = re.compile(rf"(?:{_SPACE}|\\left\.)*(?:{_OPERATOR}|{_COLOURED})")
_TRAILING_OPERATOR = re.compile(rf"(?<![\^_])(?:{_OPERATOR}|{_COLOURED})(?:{_SPACE})*$")
_INLINE = re.compile(r"\$([^$]+)\$|\\\((.+?)\\\)", re.DOTALL)
_BRACE = re.compile(r"\\(under|over)brace(?![a-z])")
_DEFINING = re.compile(r":&?=|=:|equiv|colon|triangleq|≡|def|\\Delta|\\triangle")
_QUALIFYING = re.compile(r"[?!]|^\W*(\\[a-z]+\W*)?([dDpP]|law|a\.s\.|H_.*|set|want)\W*$")


class Sign(NamedTuple):
    """`name` is the usual spelling. A qualified sign is asked, imposed or meant in law."""

    name: str
    defining: bool = False
    qualified: bool = False
    references: tuple[Reference, ...] = ()  # that are stacked on it


@dataclass(eq=False)
class Chain:
    """Sides with a sign between each two. A lone expression is a chain of one side."""

    formula: Formula
    sides: list[Excerpt] = field(default_factory=lambda: [Excerpt()])
    signs: list[Sign] = field(default_factory=list)
    displayed: bool = False
    listed: bool = False  # a list goes on after its last side: `k = 1, \ldots, n`
    aside: bool = False  # it stands beside the main statement of its row
    label: bool = False  # a brace's label, and what the brace holds

    @property
    def unfinished(self) -> bool:
        last = self.sides[-1].text
        return _is_blank(last) or bool(_TRAILING_OPERATOR.search(last[-40:]))

    @property
    def rows(self) -> list[tuple[Formula, Row]]:
        """The labelled or numbered rows that it stands in, as `Document.cited` gives them."""
        return list(dict.fromkeys(each for side in self.sides for each in side.rows()))

    def extend(self, excerpt: Excerpt) -> None:
        self.sides[-1] = Excerpt.joined((self.sides[-1], " ", excerpt))

    def link(self, sign: Sign) -> None:
        # A sign at the end of one row is often repeated at the start of the next.
        if not (self.signs and _is_blank(self.sides[-1].text)):
            self.signs.append(sign)
            self.sides.append(Excerpt())


Element = Chain | Prose | Boundary | Directive


def lay_out(blocks: Iterable[Block]) -> list[Element]:
    elements: list[Element] = []
    last_display: Chain | None = None
    previous: Chain | None = None
    between = ""
    for block in blocks:
        if not isinstance(block, Formula):
            elements.append(block)
            if isinstance(block, Prose):
                between += block.text
            elif isinstance(block, Boundary):
                last_display = previous = None
        elif block.error:
            elements.append(Chain(block, [Excerpt.of(block)], displayed=block.displayed))
            last_display = previous = None
        else:
            gatherer = _Gatherer(block, elements, displayed=block.displayed)
            marks = find_marks(Excerpt.of(block))
            if previous and between.strip() == "=":
                previous.link(Sign("="))
            adjacent = between.strip() in ("", "=")
            gatherer.resume(previous if adjacent else last_display, marks, adjacent=adjacent)
            gatherer.gather(marks)
            previous, between = gatherer.main.get(0), ""
            last_display = previous if block.displayed else last_display
    return elements


def _is_blank(text: str) -> bool:
    return bool(_BLANK.fullmatch(text))


def _has_sign(marks: list[Mark]) -> bool:
    return any(mark.kind == "sign" for mark in marks)


def _content(marks: list[Mark]) -> list[Mark]:
    return [
        mark
        for mark in marks
        if mark.kind not in ("gap", "column", "block")
        and not (mark.kind == "math" and _is_blank(mark.excerpt.text))
    ]


def _is_negative(marks: list[Mark]) -> bool:
    return bool(marks) and marks[0].excerpt.text.lstrip().startswith("-")


def _goes_on(mark: Mark) -> bool:
    return mark.kind == "math" and bool(_LEADING_OPERATOR.match(mark.excerpt.text))


class _Gatherer:
    def __init__(self, formula: Formula, elements: list[Element], *, displayed: bool) -> None:
        self.formula = formula
        self.elements = elements
        self.displayed = displayed
        self.main: dict[int, Chain] = {}  # by pair of columns: what the next row may continue
        self.aligned: dict[int, Chain] = {}  # by the column of its first sign
        self.current: Chain | None = None
        self.first_row = True
        self.interrupted = False  # words stand between this row and the last
        self.punctuated = False  # the last row ended in a comma or a semicolon
        self.led = False  # the row has its main statement

    def resume(self, chain: Chain | None, marks: list[Mark], *, adjacent: bool) -> None:
        """Take up the chain of an earlier formula, if this one starts in the middle of it."""
        if chain is None or not (content := _content(marks)):
            return
        both_displayed = self.displayed and chain.displayed
        if content[0].kind == "sign":
            resumed = adjacent or self.displayed
        elif _goes_on(content[0]) and both_displayed and not chain.unfinished:
            resumed = adjacent and (not _has_sign(marks) or "+" in content[0].excerpt.text[:3])
        else:
            resumed = adjacent and chain.unfinished
        if resumed:
            self.main[0] = chain

    def gather(self, marks: list[Mark]) -> None:
        row: list[Mark] = []
        for mark in [*marks, Mark("row", Excerpt())]:
            if mark.kind not in ("row", "intertext"):
                row.append(mark)
                continue
            self._row(row)
            row = []
            if mark.kind == "intertext":
                self.interrupted = True
                self._words(mark.excerpt)

    def _row(self, marks: list[Mark]) -> None:
        if not _content(marks):
            return
        self.current, self.led, columns = None, False, 0
        for at, mark in enumerate(marks):
            rest = marks[at + 1 :]
            if mark.kind == "column":
                columns += 1
                self._column(columns, rest)
            elif mark.kind == "sign":
                self._sign(mark, columns)
            elif mark.kind == "math":
                self._math(mark, columns, rest)
            elif mark.kind != "block":
                self._separator(mark, rest)
        self.first_row = self.interrupted = False
        self.punctuated = _content(marks)[-1].name in (",", ";")

    def _start(self, columns: int) -> Chain:
        chain = Chain(self.formula, displayed=self.displayed, aside=self.led)
        self.elements.append(chain)
        if not self.led or (columns > 1 and columns % 2 == 0):
            self.main[columns // 2 if self.led else 0] = chain
        self.current = chain
        return chain

    def _above(self, columns: int) -> Chain | None:
        if self.led:
            return self.main.get(columns // 2)
        return self.aligned.get(columns) or self.main.get(0)

    def _sign(self, mark: Mark, columns: int) -> None:
        fresh_column = not self.led or columns > 1
        chain = self.current or (self._above(columns) if fresh_column else None)
        self.current = chain = chain or self._start(columns)
        if not chain.signs:
            if not self.led:  # a new statement hides what stood above it and to its right
                self.aligned = {at: above for at, above in self.aligned.items() if at < columns}
            if columns:
                self.aligned.setdefault(columns, chain)
        defining = bool(_DEFINING.search(mark.excerpt.text)) and "ref" not in mark.note
        cited = tuple(references_in(mark.note))
        chain.link(Sign(mark.name, defining, bool(_QUALIFYING.search(mark.note)), cited))
        self.led = True

    def _math(self, mark: Mark, columns: int, rest: list[Mark]) -> None:
        if self.current is None:
            if _is_blank(mark.excerpt.text):
                return
            above = self.main.get(0)
            if above and not self.led and self._continues(above, mark, columns, rest):
                self.current, self.led = above, bool(above.signs)
        (self.current or self._start(columns)).extend(mark.excerpt)
        self._labels(mark.excerpt)

    def _continues(self, above: Chain, mark: Mark, columns: int, rest: list[Mark]) -> bool:
        """Whether a row that starts with no sign carries on the side above it."""
        broken_line = self.formula.environment == "multline" and not self.punctuated
        if above.unfinished or self.first_row or broken_line:
            return True
        if not _has_sign(rest):
            indented = columns > 0 and not self.interrupted and "vdots" not in mark.excerpt.text
            return _goes_on(mark) or indented
        return _goes_on(mark) and (columns > 0 or not above.signs)

    def _column(self, columns: int, rest: list[Mark]) -> None:
        chain, ahead = self.current, _content(rest)
        if chain is None or not ahead:
            return
        if not chain.signs:
            if columns == 1:
                self.main[0] = chain
            elif ahead[0].kind != "sign" and not _goes_on(ahead[0]) and not chain.unfinished:
                self.current = None
        elif not chain.unfinished:
            beside = columns // 2 in self.main and rest[0].kind == "column"
            new_left_side = _has_sign(ahead) and columns % 2 == 0
            if ahead[0].kind == "sign":
                self.current = None if beside else chain
            elif new_left_side or not _goes_on(ahead[0]):
                self.current = None

    def _separator(self, mark: Mark, rest: list[Mark]) -> None:
        chain, ahead = self.current, _content(rest)
        joined = bool(ahead) and (ahead[0].kind == "sign" or _goes_on(ahead[0]))
        if mark.kind == "implies":
            self.current, self.led = None, False
            self.main.pop(0, None)
            self.aligned.clear()
        elif mark.kind == "words":
            self._words_in_row(mark, ahead)
        elif chain is None:
            return
        elif mark.kind == "gap":
            own_statement = joined and ahead[0].kind == "math" and chain.signs and _has_sign(ahead)
            apart = chain.aside or (mark.excerpt.text == r"\qquad" and _is_negative(ahead))
            if not chain.unfinished and (not joined or (own_statement and apart)):
                self.current = None
        elif mark.name == "," and not chain.signs and ahead and rest[0].kind == "math":
            chain.extend(mark.excerpt)
        else:
            more = bool(ahead) and ahead[0].kind == "math" and rest[0].kind == "math"
            chain.listed = mark.name == "," and more and not _has_sign(ahead[:2])
            self.current = None

    def _words_in_row(self, mark: Mark, ahead: list[Mark]) -> None:
        chain = self.current
        before_sign = bool(ahead) and ahead[0].kind == "sign"
        plain = re.fullmatch(r"[\w\s'-]+", mark.note) and not starts_a_clause(mark.note)
        if chain and plain and (chain.unfinished or before_sign):
            chain.extend(mark.excerpt)
        elif chain is None and plain and before_sign and not self.led:
            self._start(0).extend(mark.excerpt)
        else:
            self.current = None
            first, last, _ = argument_span(mark.excerpt.text, mark.excerpt.text.find("{"))
            self._words(mark.excerpt[first:last])

    def _words(self, words: Excerpt) -> None:
        """Words within a formula are prose, and may hold formulas of their own."""
        done = 0
        for found in _INLINE.finditer(words.text):
            self.elements.append(Prose(f" {words.text[done : found.start()]}"))
            first, last = found.span(1 if found[1] else 2)
            inner = _Gatherer(self.formula, self.elements, displayed=False)
            inner.gather(find_marks(words[first:last]))
            done = found.end()
        self.elements.append(Prose(f" {words.text[done:]} "))

    def _labels(self, excerpt: Excerpt) -> None:
        """The label of a brace is a second claim, unless it is words."""
        text = excerpt.text
        for brace in _BRACE.finditer(text):
            first, last, end = argument_span(text, brace.end())
            script = re.match(r"\s*[_^]", text[end:])
            if not script:
                continue
            start, stop, _ = argument_span(text, end + script.end())
            marks = _content(find_marks(excerpt[start:stop]))
            if marks and marks[0].name == "=":
                marks = marks[1:]
            if len(marks) == 1 and marks[0].kind == "math" and "text" not in text[start:stop]:
                sides = [marks[0].excerpt, excerpt[first:last]]
                self.elements.append(Chain(self.formula, sides, [Sign("=")], label=True))
