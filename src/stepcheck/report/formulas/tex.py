"""A layout as LaTeX that needs only amsmath, amssymb and xcolor, and plain text made safe."""

import re
import unicodedata
from dataclasses import replace
from itertools import groupby

from stepcheck.report.formulas.breaking import TALL_BRACKET
from stepcheck.report.formulas.layout import (
    Accent,
    Atom,
    Box,
    Fence,
    Fraction,
    Remark,
    Root,
    Row,
    Scripts,
    Table,
    is_infix,
    is_marked,
    is_tall,
    kind_of,
)
from stepcheck.report.formulas.symbols import SYMBOLS, Kind

_SPECIAL = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # or `\\` and `\item` take them
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': "''",
    "“": "``",
    "”": "''",
    "‘": "`",
    "’": "'",
    "–": "--",
    "—": "---",
    "\xa0": "~",
    "ß": r"\ss{}",
    "§": r"\S{}",
    "£": r"\pounds{}",
    "°": r"\ensuremath{^\circ}",
    "²": r"\textsuperscript{2}",
    "³": r"\textsuperscript{3}",
    "√": r"\ensuremath{\surd}",
    **{
        letter: f"\\{name}{{}}"
        for letter, name in zip(
            "øØłŁæÆœŒ", ("o", "O", "l", "L", "ae", "AE", "oe", "OE"), strict=True
        )
    },
}
_TEXT_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SIDES: tuple[tuple[Kind, str], ...] = (("open", r"\lvert"), ("close", r"\rvert"))


def escape(text: str) -> str:
    """ASCII that prints the text. A character that TeX's fonts lack is shown by its number."""
    return "".join(map(_escaped, unicodedata.normalize("NFC", text)))


def _escaped(character: str) -> str:
    if character in _SPECIAL:
        return _SPECIAL[character]
    if character.isspace():
        return " "
    if character.isascii() and character.isprintable():
        return character
    if character in SYMBOLS:
        return rf"\ensuremath{{{SYMBOLS[character].tex}}}"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _TEXT_ACCENTS:
        return f"\\{_TEXT_ACCENTS[marks[0]]}{{{letter}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def to_tex(row: Row, mark: str = "") -> str:
    r"""`mark` takes what is marked as its last argument, as `\textcolor{red}` does."""
    return _Writer(mark).row(row).strip()


def _join(pieces: list[str]) -> str:
    text = ""
    for piece in pieces:
        glued = piece[:1].isalnum() and re.search(r"\\[A-Za-z]+$", text[-20:])
        text += " " + piece if glued else piece
    return re.sub(" +", " ", text)


def _is_spaced(row: Row, place: int) -> bool:
    return kind_of(row[place]) == "relation" or is_infix(row, place)


def _needs_neighbour(row: Row, place: int) -> bool:
    return _is_spaced(row, place) or kind_of(row[place]) == "name"


class _Writer:
    def __init__(self, mark: str) -> None:
        self.mark = mark

    def row(self, row: Row, *, tight: bool = False) -> str:
        pieces = []
        for marked, group in groupby(range(len(row)), key=lambda at: self._is_marked(row[at])):
            places = list(group)
            writer = _Writer("") if marked else self
            text = _join([writer._spaced(row, place, tight) for place in places])
            if marked:
                # Inside the mark's own group, a sign at either end would lose its space.
                before, after = ("{}" * _needs_neighbour(row, places[end]) for end in (0, -1))
                text = f"{self.mark}{{{before}{text.strip()}{after}}}"
            pieces.append(text)
        return _join(pieces).strip()

    def _is_marked(self, box: Box) -> bool:
        return bool(self.mark) and is_marked(box)

    def _spaced(self, row: Row, place: int, tight: bool) -> str:
        text = self._box(row[place])
        if not tight and _is_spaced(row, place):
            return f" {text} "
        return text + " " if not tight and kind_of(row[place]) == "punctuation" else text

    def _braced(self, row: Row, *, tight: bool = False) -> str:
        return f"{{{self.row(row, tight=tight)}}}"

    def _box(self, box: Box) -> str:
        match box:
            case Atom():
                return (
                    f"{self.mark}{{{self._atom(box)}}}" if self._is_marked(box) else self._atom(box)
                )
            case Fraction(top, bottom, command):
                return command + self._braced(top) + self._braced(bottom)
            case Root(body, index):
                order = f"[{self._braced(index, tight=True)}]" if index else ""
                return rf"\sqrt{order}{self._braced(body)}"
            case Scripts():
                return self._scripts(box)
            case Accent(command, body):
                return command + self._braced(body)
            case Fence():
                return self._fence(box)
            case Remark(command, body, note) if command.endswith("set"):
                return command + self._braced(note, tight=True) + self._braced(body)
            case Remark(command, body, note):
                side = "_" if command == r"\underbrace" else "^"
                return f"{{{command}{self._braced(body)}{side}{self._braced(note, tight=True)}}}"
            case Table(environment, rows):
                lines = [" & ".join(map(self.row, cells)) for cells in rows]
                body_ = r" \\ ".join("{}" + line if line[:1] in "[*" else line for line in lines)
                return rf"\begin{{{environment}}} {body_} \end{{{environment}}}"
        return self._braced(box.body)

    def _atom(self, atom: Atom) -> str:
        if atom.kind == "text":
            return rf"\text{{{escape(atom.character)}}}"
        if atom.font == TALL_BRACKET:
            return TALL_BRACKET + ("l" if atom.kind == "open" else "r") + atom.tex
        if not atom.font:
            return atom.tex
        capital = len(atom.tex) == 1 and atom.tex.isupper()
        if atom.font in (r"\mathbb", r"\mathcal") and not capital:  # these fonts have no others
            return rf"\mathbf{{{atom.tex}}}"
        return f"{atom.font}{{{atom.tex}}}"

    def _scripts(self, box: Scripts) -> str:
        text = self._box(box.base)
        if isinstance(box.base, Atom) and box.base.kind == "space":
            text += "{}"
        above = box.above
        if above or any(map(self._is_marked, box.primes)):
            above = box.primes + above
        else:
            text += "'" * len(box.primes)
        for sign, row in (("_", box.below), ("^", above)):
            if row:
                script = self.row(row, tight=True)
                text += sign + (
                    script if len(script) == 1 and kind_of(box.base) != "large" else f"{{{script}}}"
                )
        return text

    def _fence(self, box: Fence) -> str:
        ends = [box.opening, box.closing]
        if box.grows and not any(end and self._is_marked(end) for end in ends):
            left, right = (end.tex if end else "." for end in ends)
            return _join([r"\left" + left, self.row(box.body), r"\right" + right])
        font = TALL_BRACKET if is_tall(box.body) else ""
        left, right = (
            self._box(replace(end, kind=kind, font=font, tex=bar if end.tex == "|" else end.tex))
            if end
            else ""
            for end, (kind, bar) in zip(ends, _SIDES, strict=True)
        )
        return _join([left, self.row(box.body), right])
