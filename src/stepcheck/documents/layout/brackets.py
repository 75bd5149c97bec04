"""Brackets that have no partner, and where the partner likely belongs.

Brackets are counted over the whole formula, through its rows and braces, so that one which closes
on a later row is no fault. Only when the count fails do braces, rows and signs say where to mend.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from stepcheck.documents.blocks import Block, Formula, Prose
from stepcheck.documents.layout.marks import PIECE, argument_span, sign_name
from stepcheck.latex.vocabulary import SIZES, SYNONYMS, WORDS, is_scanned
from stepcheck.records import Edit

_PAIRS = {"(": ")", "[": "]", r"\{": r"\}"}
_OPENERS = {closer: opener for opener, closer in _PAIRS.items()}
_NOT_MATHEMATICS = {*WORDS, r"\intertext", r"\footnote"} - {r"\mathrm", r"\mathit"}
_NEIGHBOURS = 2  # formulas on each side, into which a bracket may run
_LONGEST_ITEM = 3  # pieces before the bracket of `ii)`
_NEAR_WORDS = 300  # characters
_WORDS = re.compile(r"\\(?:text|mbox|intertext)\w*\s*\{(?!\W{1,3}\})[^{}]*")
_MOST_PLACES = 8
_BLANK_END = re.compile(r"(?:\s|&|[,.;]|\\[,;:! ]|\\q?quad|\\nonumber|\\notag)*\Z")


@dataclass(frozen=True)
class UnmatchedBracket:
    """`places` are offsets in the formula at which its partner may belong, likeliest first."""

    formula: Formula
    span: tuple[int, int]
    bracket: str
    places: tuple[int, ...]

    @property
    def partner(self) -> str:
        return _PAIRS.get(self.bracket) or _OPENERS[self.bracket]

    @property
    def message(self) -> str:
        place = self.formula.place(max(self.places[0] - (self.bracket in _PAIRS), 0))
        fault, side = ("closed", "after") if self.bracket in _PAIRS else ("opened", "before")
        return (
            f"this {self.bracket} is never {fault}; if it is wanted, a {self.partner} likely "
            f"belongs {side} line {place.line}, column {place.column}"
        )

    def edits(self) -> list[Edit]:
        """The ways to mend it: the partner at each place, and last the bracket taken out."""
        inserted = [self.formula.edit(at, at, self.partner) for at in self.places]
        return [*inserted, self.formula.edit(*self.span, "")]


class _Piece(NamedTuple):
    text: str
    start: int
    end: int
    fenced: bool  # by `\left` or `\right`


def unmatched_brackets(blocks: Iterable[Block]) -> list[UnmatchedBracket]:
    """At most one for each formula that states a relation."""
    formulas, words = [], [""]  # with the prose before each formula, and after the last
    for block in blocks:
        if isinstance(block, Prose):
            words[-1] += block.text
        elif isinstance(block, Formula) and not block.error:
            formulas.append(block)
            words.append("")
    pieces = [
        _pieces(each.text) if re.search(r"[][()]|\\[{}]", each.text) else [] for each in formulas
    ]
    surplus = [_surplus(each) for each in pieces]
    found = []
    for at, formula in enumerate(formulas):
        if len(surplus[at]) != 1 or not _is_plain_statement(pieces[at]):
            continue
        bracket = pieces[at][surplus[at][0]]
        opens = bracket.text in _PAIRS
        if not opens and surplus[at][0] <= _LONGEST_ITEM:
            continue
        # The partner may stand among words, within the formula or beside it.
        around = words[at + 1][:_NEAR_WORDS] if opens else words[at][-_NEAR_WORDS:]
        around += "".join(_WORDS.findall(formula.text))
        partner = (_PAIRS.get(bracket.text) or _OPENERS[bracket.text])[-1]
        if around.count(partner) > around.count(bracket.text[-1]) and partner not in "{}":
            continue
        near = range(at + 1, at + 1 + _NEIGHBOURS) if opens else range(max(at - _NEIGHBOURS, 0), at)
        others = [pieces[n][each].text for n in near if n < len(pieces) for each in surplus[n]]
        if not any((text in _PAIRS) != opens for text in others):
            index = _culprit(pieces[at], surplus[at][0])
            places = _places(pieces[at], index)
            span = pieces[at][index].start, pieces[at][index].end
            found.append(UnmatchedBracket(formula, span, bracket.text, places))
    return found


def _pieces(text: str) -> list[_Piece]:
    found: list[_Piece] = []
    position, size = 0, ""
    while match := PIECE.search(text, position):
        position, piece = match.end(), SYNONYMS.get(match[0], match[0])
        if piece in _NOT_MATHEMATICS and not re.match(
            r"\s*\{\W{1,3}\}", text[position : position + 9]
        ):
            position = argument_span(text, position)[2]
        if piece not in SIZES:
            found.append(_Piece(piece, match.start(), position, size in (r"\left", r"\right")))
        size = piece
    return found


def _is_plain_statement(pieces: list[_Piece]) -> bool:
    """An unknown command may hold a bracket, and a ket or `]a, b[` pairs them in its own way."""
    texts = [piece.text for piece in pieces]
    unknown = any(
        text[:1] == "\\" and text[1:].isalpha() and not is_scanned(text) for text in texts
    )
    angles = texts.count(r"\langle") != texts.count(r"\rangle")
    return any(map(sign_name, texts)) and not (unknown or angles)


def _surplus(pieces: list[_Piece]) -> list[int]:
    """The brackets left over when each is paired with the nearest that can be its partner."""
    open_ones: list[int] = []
    left_over = []
    for at, piece in enumerate(pieces):
        if piece.text in _PAIRS:
            open_ones.append(at)
        elif piece.text in _OPENERS:
            nearest = range(len(open_ones) - 1, max(len(open_ones) - 3, -1), -1)
            partner = next((n for n in nearest if _pair(pieces, open_ones[n], at)), None)
            if partner is None:
                left_over.append(at)
            else:
                del open_ones[partner]
    # The brace beside cases or a system of equations has no partner.
    invisible = any(piece.fenced and piece.text in (".", "|") for piece in pieces)
    system = any(piece.text.startswith(r"\begin") for piece in pieces)
    return [
        at
        for at in sorted(left_over + open_ones)
        if not (
            pieces[at].text in (r"\{", r"\}") and system and (invisible or not pieces[at].fenced)
        )
    ]


def _pair(pieces: list[_Piece], opening: int, closing: int) -> bool:
    first, last = pieces[opening].text, pieces[closing].text
    if _PAIRS[first] == last:
        return True
    before = pieces[opening - 1].text if opening else ""
    if r"\{" in (first, _OPENERS[last]) or (first == "(" and before.isalpha()):
        return False
    depth = commas = 0
    for piece in pieces[opening + 1 : min(closing, opening + 200)]:
        depth += (piece.text in (*_PAIRS, "{")) - (piece.text in (*_OPENERS, "}"))
        commas += depth == 0 and bool(re.fullmatch(r"[,;]|\d.*,.*", piece.text))
    return commas == 1  # a half-open interval


def _limit(pieces: list[_Piece], at: int) -> tuple[int, list[int]]:
    """From a bracket toward its partner: the first piece that it cannot pass, and the signs met."""
    step = 1 if pieces[at].text in _PAIRS else -1
    depth = 0
    signs: list[int] = []
    for index in range(at + step, len(pieces) if step > 0 else -1, step):
        text = pieces[index].text
        opens = text in (*_PAIRS, "{") or text.startswith(r"\begin")
        depth += step * (opens - (text in (*_OPENERS, "}") or text.startswith(r"\end")))
        if depth < 0 or (depth == 0 and sign_name(text)):
            return index, signs
        if depth == 0 and text in ("+", "-", ",", "\\\\", r"\cdot", "/"):
            signs.append(index)
    return (len(pieces) if step > 0 else -1), signs


def _culprit(pieces: list[_Piece], surplus: int) -> int:
    """A like bracket that would have to leave its braces for a partner is the one that lacks it."""
    groups: list[list[int]] = [[]]
    text = pieces[surplus].text
    partner = _PAIRS.get(text) or _OPENERS[text]
    enter, leave = "{}" if text in _PAIRS else "}{"
    for at in range(len(pieces)) if text in _PAIRS else reversed(range(len(pieces))):
        piece = pieces[at].text
        if piece == enter:
            groups.append([])
        elif piece == leave and groups[1:]:
            if (waiting := groups.pop()) and pieces[
                at - 1 if text in _PAIRS else at + 1
            ].text != text:
                return waiting[-1]
        elif piece == text:
            groups[-1].append(at)
        elif piece == partner and groups[-1]:
            groups[-1].pop()
    return surplus


def _places(pieces: list[_Piece], at: int) -> tuple[int, ...]:
    limit, signs = _limit(pieces, at)
    if pieces[at].text in _OPENERS:
        starts = [pieces[index + 1].start for index in (limit, *reversed(signs))]
        return tuple(dict.fromkeys(starts))[:_MOST_PLACES]
    ends = []
    for index in (limit, *signs):
        while index - 1 > at and pieces[index - 1].text.startswith(("\\\\", "&")):
            index -= 1
        while index - 1 > at and _BLANK_END.match(pieces[index - 1].text):
            index -= 1
        ends.append(pieces[index - 1].end)
    return tuple(dict.fromkeys(ends))[:_MOST_PLACES]
