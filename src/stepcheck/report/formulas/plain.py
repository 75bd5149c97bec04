"""A layout on one line of plain text, for a reader with no TeX eye."""

import re
from itertools import groupby
from typing import NamedTuple

from stepcheck.report.formulas.layout import (
    Accent,
    Atom,
    Box,
    Fence,
    Fraction,
    Group,
    Remark,
    Root,
    Row,
    Scripts,
    Table,
    is_infix,
    kind_of,
    styled,
)
from stepcheck.report.formulas.symbols import ACCENTS, TAKES_LIMITS

# Unicode has small letters too, but they are hard to tell apart in a terminal.
_RAISED = dict(zip("0123456789+−n", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", strict=True))
_LOWERED = dict(zip("0123456789+−", "₀₁₂₃₄₅₆₇₈₉₊₋", strict=True))


class Run(NamedTuple):
    text: str
    marked: bool = False


Runs = list[Run]


def to_runs(row: Row, *, unicode: bool = True) -> Runs:
    letters: Runs = []
    for text, marked in _Writer(unicode).row(row):
        for letter in text:
            after_blank = not letters or letters[-1].text == " "
            if letter == " " and after_blank:
                continue
            if marked and after_blank and len(letters) > 1 and letters[-2].marked:
                letters[-1] = Run(" ", marked=True)
            letters.append(Run(letter, marked))
    return merged(letters[:-1] if letters and letters[-1].text == " " else letters)


def spelling(row: Row) -> str:
    """The same for two layouts that differ only in spaces, marks and sizes of brackets."""
    return joined(to_runs(row)).replace(" ", "")


def merged(runs: Runs) -> Runs:
    groups = groupby(runs, key=lambda run: run.marked)
    return [Run(joined(list(same)), marked) for marked, same in groups]


def joined(runs: Runs) -> str:
    return "".join(run.text for run in runs)


def _bare(row: Row) -> Row:
    boxes = tuple(box for box in row if kind_of(box) != "space")
    return _bare(boxes[0].body) if len(boxes) == 1 and isinstance(boxes[0], Group) else boxes


def _is_single(row: Row) -> bool:
    """Whether it reads as one thing after a slash, a root sign or a caret."""
    boxes = _bare(row)
    if len(boxes) == 2 and isinstance(boxes[0], Atom) and boxes[0].tex in (r"\partial", "d"):
        return _is_single(boxes[1:])
    if _is_call(boxes):
        return True
    if len(boxes) == 2 and isinstance(boxes[1], Atom) and boxes[1].tex == "!":
        return _is_single(boxes[:1])
    return len(boxes) == 1 and not isinstance(boxes[0], Fraction | Remark)


def _is_call(boxes: Row) -> bool:
    if len(boxes) != 2 or not isinstance(boxes[1], Fence):
        return False
    return kind_of(boxes[0]) == "name" or getattr(boxes[0], "tex", "") in (r"\Gamma", r"\Phi")


def _is_product(row: Row) -> bool:
    boxes = _bare(row)
    boxes = tuple(box for at, box in enumerate(boxes) if not _is_call(boxes[at : at + 2]))
    loose = ("binary", "relation", "punctuation", "large", "name", "text")
    return not any(kind_of(box) in loose or isinstance(box, Fraction | Group) for box in boxes)


def _is_slash(box: Box | None) -> bool:
    return isinstance(box, Atom) and box.tex == "/"


class _Writer:
    def __init__(self, unicode: bool) -> None:
        self.unicode = unicode

    def row(self, row: Row, *, tight: bool = False) -> Runs:
        runs: Runs = []
        last = ""
        for place, box in enumerate(row):
            before = row[place - 1] if place else None
            after = row[place + 1] if place + 1 < len(row) else None
            shown = self._box(box, tight)
            if self._is_slashed(box) and (self._binds(before) or self._binds(after)):
                shown = self._bracketed(shown)
            kind = kind_of(box)
            if kind == "relation" or is_infix(row, place):
                shown = shown if tight else [Run(" "), *shown, Run(" ")]
            elif before and self._needs_gap(
                row[max(place - 2, 0) : place], last, box, joined(shown)
            ):
                runs.append(Run(" "))
            runs += shown
            last = joined(shown)
            if kind == "punctuation" and not tight:
                runs.append(Run(" "))
        return runs

    def _is_slashed(self, box: Box) -> bool:
        if isinstance(box, Group):
            return any(map(self._is_slashed, box.body))
        return isinstance(box, Fraction) and box.command != r"\binom"

    def _binds(self, neighbour: Box | None) -> bool:
        """Whether a fraction written with a slash needs brackets beside it."""
        if neighbour is None or (isinstance(neighbour, Atom) and neighbour.tex == "."):
            return False
        if isinstance(neighbour, Atom) and neighbour.tex in (r"\cdot", r"\times", r"\div", "*"):
            return True
        if isinstance(neighbour, Scripts) and getattr(neighbour.base, "tex", "") in TAKES_LIMITS:
            return False
        return kind_of(neighbour) not in ("binary", "relation", "punctuation", "text", "large")

    def _needs_gap(self, earlier: Row, last: str, box: Box, text: str) -> bool:
        before = earlier[-1]
        kinds = kind_of(before), kind_of(box)
        if not last or not text or _is_slash(before) or _is_slash(box):
            return False
        if kinds[0] in ("binary", "relation", "punctuation", "open"):
            return False
        if kinds[1] in ("binary", "punctuation", "close") or text in (".", "!"):
            return False
        if kinds[0] == "name":
            return last.endswith(")") or "_" in last or not isinstance(box, Fence)
        if (
            "large" in kinds
            or kinds[1] == "name"
            or (_is_slash(earlier[0]) and kinds[0] == "number")
        ):
            return True
        if isinstance(before, Root) or (isinstance(before, Scripts) and "^" in last):
            return True
        if isinstance(box, Fence):
            return text[0].isalpha()
        if isinstance(before, Scripts) and "_" in last:
            return True
        if kinds == ("number", "number"):
            return False  # the digits of a number in a Unicode superscript
        spelled = re.search(r"[A-Za-z]{2}$", last) or re.match(r"[A-Za-z]{2}", text)
        return bool(spelled) and last[-1].isalnum() and text[0].isalnum() and "text" not in kinds

    def _bracketed(self, runs: Runs) -> Runs:
        return [Run("("), *runs, Run(")")]

    def _single(self, row: Row, *, tight: bool = False) -> Runs:
        runs = self.row(row, tight=tight)
        return runs if _is_single(row) else self._bracketed(runs)

    def _box(self, box: Box, tight: bool) -> Runs:
        match box:
            case Atom():
                return [Run(self._atom(box), box.marked)]
            case Fraction(top, bottom, r"\binom"):
                return [Run("binom("), *self.row(top), Run(", "), *self.row(bottom), Run(")")]
            case Fraction(top, bottom):
                over = self.row(top, tight=tight)
                over = over if _is_product(top) else self._bracketed(over)
                return [*over, Run("/"), *self._single(bottom, tight=tight)]
            case Root(body, index):
                return self._root(body, index, tight)
            case Scripts():
                return self._scripts(box, tight)
            case Accent(command, body):
                runs = self.row(body, tight=tight)
                if self.unicode and len(joined(runs)) == 1:
                    return [Run(joined(runs) + ACCENTS[command].combining, runs[0].marked)]
                return [Run(command[1:].removeprefix("wide")), *self._bracketed(runs)]
            case Fence(opening, body, closing):
                ends = [self._box(end, tight) if end else [] for end in (opening, closing)]
                return [*ends[0], *self.row(body, tight=tight), *ends[1]]
            case Table(environment, rows):
                runs = []
                for cells in rows:
                    for number, cell in enumerate(cells):
                        joint = (" " if environment == "cases" else ", ") if number else "; "
                        runs += [Run(joint), *self.row(cell)]
                ends_ = "{}" if environment == "cases" else "[]"
                return [Run(ends_[0]), *runs[1:], Run(ends_[1])]
        return self.row(box.body, tight=tight)

    def _atom(self, atom: Atom) -> str:
        if not self.unicode:
            return atom.ascii
        character = styled(atom)
        # Few terminal fonts reach the mathematical alphabets beyond the first plane.
        return character if all(ord(each) < 0x10000 for each in character) else atom.character

    def _root(self, body: Row, index: Row, tight: bool) -> Runs:
        inside = self.row(body, tight=tight)
        if index:
            return [Run("root("), *inside, Run(", "), *self.row(index), Run(")")]
        if not self.unicode:
            return [Run("sqrt"), *self._bracketed(inside)]
        simple = _is_single(body) and isinstance(_bare(body)[0], Atom | Accent | Fence)
        return [Run("√"), *(inside if simple else self._bracketed(inside))]

    def _scripts(self, box: Scripts, tight: bool) -> Runs:
        base = self._box(box.base, tight)
        compound = isinstance(box.base, Fraction | Root) or (
            isinstance(box.base, Group) and box.base.body and not _is_single(box.base.body)
        )
        runs = self._bracketed(base) if compound else base
        runs += [
            Run(run.text.replace("′′", "″"), run.marked)
            for run in merged(self.row(box.primes, tight=True))
        ]
        limits = kind_of(box.base) == "large" or (
            isinstance(box.base, Atom) and box.base.tex in TAKES_LIMITS
        )
        if box.below:
            runs += self._script("_", box.below, {} if limits else _LOWERED)
        if box.above:
            runs += self._script("^", box.above, {} if limits else _RAISED)
        return runs

    def _script(self, sign: str, row: Row, small: dict[str, str]) -> Runs:
        runs = self.row(row, tight=True)
        text = joined(runs)
        if self.unicode and all(character in small for character in text):
            return [Run("".join(map(small.__getitem__, run.text)), run.marked) for run in runs]
        if sign == "^" and text in ("*", "∗", "⋆", "′", "′′", "'", "''"):
            return runs
        atom = _is_single(row) and not isinstance(_bare(row)[0], Scripts | Root)
        label = sign == "_" and text.isalnum()
        return [Run(sign), *(runs if atom or label else self._bracketed(runs))]
