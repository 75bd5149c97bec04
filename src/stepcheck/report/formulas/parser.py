"""LaTeX to a layout. Whatever is not on the whitelist, or is not balanced, has none."""

import re
from collections.abc import Collection
from dataclasses import replace

from stepcheck.latex import vocabulary
from stepcheck.report.formulas.brackets import pair_brackets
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
)
from stepcheck.report.formulas.symbols import ACCENTS, FONTS, SYMBOLS, TABLES, Kind

_LONGEST = 6000  # characters
_DEEPEST = 30  # TeX allows 255 groups, and a level may cost it several
_WIDEST_TABLE = 10  # amsmath's limit
_TALLEST_TABLE = 20  # rows, which must share a page

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|%[^\r\n]*|:=|=:|<=|>=|\.\.\.|\S", re.DOTALL)
_ROW_GAP = re.compile(r"\*?\[\s*-?[\d.]+\s*[a-z]{2}\s*\]")
_PLAIN_WORDS = re.compile(r"(?:[^\\{}]|\\[%$&#_ ,;])*")
_TEXTS = vocabulary.WORDS - {r"\operatorname", *FONTS} | {r"\textbf", r"\textup", r"\textsf"}
_FRACTIONS = {
    **dict.fromkeys((r"\frac", r"\dfrac", r"\cfrac"), r"\frac"),
    **dict.fromkeys((r"\tfrac", r"\nicefrac", r"\sfrac"), r"\tfrac"),
    **dict.fromkeys((r"\binom", r"\dbinom", r"\tbinom"), r"\binom"),
}
_INFIX_FRACTIONS = {r"\over": r"\frac", r"\choose": r"\binom"}
_TRANSPARENT = (r"\boxed", r"\mathop", r"\mathrel", r"\mathbin", r"\ensuremath", r"\smash")
_ALSO_DROPPED = (r"\textcolor", r"\intertext", r"\shortintertext", r"\ref", r"\eqref")
_OLD_FONTS = {r"\rm": r"\mathrm", r"\bf": r"\mathbf", r"\cal": r"\mathcal", r"\it": ""}
_ROW_ENDS = ("\\\\", r"\cr")


class _NoLayout(Exception):
    pass


def lay_out(latex: str, marked: Collection[int] = ()) -> Row | None:
    """`marked` holds the `at` of each atom that is to stand out."""
    if len(latex) > _LONGEST:
        return None
    try:
        return _Parser(latex, marked).whole()
    except _NoLayout:
        return None


class _Parser:
    def __init__(self, text: str, marked: Collection[int]) -> None:
        self.text = text
        self.marked = marked
        self.position = 0  # just after the last token taken, which is also its atom's `at`
        self.end = len(text)
        self.depth = 0
        self.font = ""

    def whole(self) -> Row:
        return self._row("")

    def _next(self) -> tuple[str, int]:
        position = self.position
        while found := _TOKEN.search(self.text, position, self.end):
            position = found.end()
            if found[0][0] != "%" and found[0] not in vocabulary.INVISIBLE:
                return found[0], position
        return "", self.end

    def _peek(self) -> str:
        return self._next()[0]

    def _take(self) -> str:
        token, self.position = self._next()
        return token

    def _row(self, *ends: str) -> Row:
        """The boxes up to one of `ends`, which is left to be taken."""
        font = self.font
        boxes: list[Box] = []
        over: tuple[Row, str] | None = None
        while (token := self._peek()) not in ends:
            if token in _INFIX_FRACTIONS and not over:
                over, boxes = (self._paired(boxes), _INFIX_FRACTIONS[self._take()]), []
            elif self._is_script(token):
                boxes.append(self._scripts(boxes.pop() if boxes else Group(())))
            else:
                boxes.extend(self._boxes(whole_number=True))
        self.font = font
        row = self._paired(boxes)
        return (Fraction(over[0], row, over[1]),) if over else row

    def _paired(self, boxes: list[Box]) -> Row:
        row = pair_brackets(boxes, _DEEPEST - self.depth)
        if row is None:
            raise _NoLayout
        return row

    def _is_script(self, token: str) -> bool:
        small = token in vocabulary.SUPERSCRIPTS or token in vocabulary.SUBSCRIPTS
        return small or token in ("^", "_", "'")

    def _scripts(self, base: Box) -> Box:
        scripts: dict[str, Row] = {}
        primes: list[Box] = []
        while self._is_script(token := self._peek()):
            if token == "'":
                self._take()
                primes.append(self._symbol(r"\prime"))
                continue
            side = "above" if token == "^" or token in vocabulary.SUPERSCRIPTS else "below"
            if side in scripts:
                raise _NoLayout
            scripts[side] = self._script(token)
        below, above = scripts.get("below", ()), scripts.get("above", ())
        if isinstance(base, Remark) and not base.note and not (below and above) and not primes:
            return replace(base, note=below or above)
        inner = Group((base,)) if isinstance(base, Scripts) else base
        return Scripts(inner, below, above, tuple(primes))

    def _script(self, token: str) -> Row:
        if token in ("^", "_"):
            self._take()
            return self._argument()
        raised = token in vocabulary.SUPERSCRIPTS
        table = vocabulary.SUPERSCRIPTS if raised else vocabulary.SUBSCRIPTS
        atoms = []
        while self._peek() in table:
            atoms.append(self._symbol(table[self._take()]))
        return tuple(atoms)

    def _argument(self) -> Row:
        if self._peek() in ("", "&", *_ROW_ENDS):
            raise _NoLayout
        row = self._boxes(whole_number=False)
        return row[0].body if len(row) == 1 and isinstance(row[0], Group) else row

    def _raw_argument(self) -> tuple[int, int]:
        """The span of a braced argument. A percent sign in it starts no comment."""
        if self._peek() == "*":
            self._take()
        if self._take() != "{":
            raise _NoLayout
        start, depth = self.position, 1
        for found in re.compile(r"\\.|[{}]", re.DOTALL).finditer(self.text, start, self.end):
            depth += (found[0] == "{") - (found[0] == "}")
            if depth == 0:
                self.position = found.end()
                return start, found.start()
        raise _NoLayout

    def _name_argument(self) -> str:
        return self.text[slice(*self._raw_argument())].strip()

    def _boxes(self, *, whole_number: bool) -> Row:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise _NoLayout
        token = self._take()
        if whole_number and token.isascii() and token.isdigit():
            rest = re.compile(r"[0-9]*(\.[0-9]+)?").match(self.text, self.position, self.end)
            assert rest
            self.position = rest.end()
            boxes: Row = (self._atom("number", token + rest[0]),)
        else:
            boxes = self._construct(token)
        self.depth -= 1
        return boxes

    def _construct(self, token: str) -> Row:
        if token == "{":
            body = self._row("}")
            self._take()
            return (Group(body),)
        if token in _FRACTIONS:
            return (Fraction(self._argument(), self._argument(), _FRACTIONS[token]),)
        if token in (r"\sqrt", "√"):
            index = self._optional_argument()
            return (Root(self._argument(), index),)
        if token in ACCENTS:
            return (Accent(token, self._argument()),)
        if token in FONTS or token == r"\operatorname":
            return self._in_font(token)
        if token in _TEXTS:
            return self._words()
        if token == r"\left":
            return (self._fence(),)
        if token == r"\begin":
            return self._environment()
        if token in (r"\overset", r"\stackrel", r"\underset"):
            note = self._argument()
            return (Remark(token.replace("stackrel", "overset"), self._argument(), note),)
        if token in (r"\underbrace", r"\overbrace"):
            return (Remark(token, self._argument(), ()),)
        return self._decoration(token)

    def _decoration(self, token: str) -> Row:
        """What changes only the look is dropped. Anything else must be a known symbol."""
        if token in vocabulary.DROPPED_WITH_ARGUMENT or token in _ALSO_DROPPED:
            self._raw_argument()
        elif token in _OLD_FONTS:
            self.font = _OLD_FONTS[token]
        elif token in _ROW_ENDS:
            self._skip_row_gap()
        elif token in vocabulary.SIZES and token != r"\right":
            return tuple(filter(None, [self._delimiter(token)]))
        elif token != "&" and token not in _TRANSPARENT:
            return (self._symbol(token),)
        return ()

    def _skip_row_gap(self) -> None:
        if gap := _ROW_GAP.match(self.text, self.position, self.end):
            self.position = gap.end()

    def _optional_argument(self) -> Row:
        if self._peek() != "[":
            return ()
        self._take()
        row = self._row("]")
        self._take()
        return row

    def _atom(self, kind: Kind, text: str) -> Atom:
        return Atom(kind, text, text, text, self.position, self.position in self.marked, self.font)

    def _symbol(self, token: str) -> Atom:
        if token.isascii() and token.isalnum():
            return self._atom("number" if token.isdigit() else "letter", token)
        if token not in SYMBOLS:
            raise _NoLayout
        symbol = SYMBOLS[token]
        font = self.font if symbol.kind == "letter" else ""
        return Atom(*symbol, self.position, self.position in self.marked, font)

    def _in_font(self, command: str) -> Row:
        if self._peek() == "*":
            self._take()
        outer, self.font = self.font, FONTS.get(command, r"\mathrm")
        row = self._argument()
        self.font = outer
        word = "".join(box.tex if isinstance(box, Atom) else "?" for box in row)
        upright = command == r"\operatorname" or (command == r"\mathrm" and len(word) > 1)
        if upright and word.isascii() and word.isalnum():
            return (replace(self._atom("name", word), tex=f"{command}{{{word}}}", font=""),)
        return row if len(row) == 1 else (Group(row),)

    def _words(self) -> Row:
        start, end = self._raw_argument()
        after, outer_end = self.position, self.end
        boxes: list[Box] = []
        pieces = re.split(r"(?<!\\)\$", self.text[start:end])
        if len(pieces) % 2 == 0:
            raise _NoLayout
        for number, piece in enumerate(pieces):
            self.position, self.end = start, start + len(piece)
            if number % 2:
                boxes.extend(self._row(""))
            elif not _PLAIN_WORDS.fullmatch(piece):
                raise _NoLayout
            elif piece:
                words = re.sub(r"(\\[ ,;]|[\s~])+", " ", piece).replace("\\", "")
                boxes.append(replace(self._atom("text", words), font=""))
            start += len(piece) + 1
        self.position, self.end = after, outer_end
        return tuple(boxes)

    def _delimiter(self, size: str) -> Atom | None:
        token = self._take()
        if token == ".":
            return None
        atom = self._symbol({"<": r"\langle", ">": r"\rangle"}.get(token, token))
        if atom.kind not in ("open", "close", "bar") and atom.tex != "/":
            raise _NoLayout
        if atom.kind == "bar" and (size == r"\middle" or size.endswith("m")):
            return self._symbol(r"\mid" if atom.tex == "|" else r"\parallel")
        return atom

    def _fence(self) -> Fence:
        opening = self._delimiter(r"\left")
        body = self._row(r"\right")
        return Fence(opening, body, self._delimiter(self._take()), sized=True)

    def _environment(self) -> Row:
        written = self._name_argument()
        name = written.rstrip("*")
        if name == "array":
            self._raw_argument()
        name = {"dcases": "cases", "array": "matrix", "smallmatrix": "matrix"}.get(name, name)
        if name not in TABLES and name not in vocabulary.LAYOUTS:
            raise _NoLayout
        boxes = (Table(name, self._cells(name)),) if name in TABLES else self._row(r"\end")
        self._take()
        if self._name_argument() != written:
            raise _NoLayout
        return boxes

    def _cells(self, name: str) -> tuple[tuple[Row, ...], ...]:
        rows: list[list[Row]] = [[]]
        while True:
            rows[-1].append(self._row("&", r"\end", *_ROW_ENDS))
            if (
                len(rows[-1]) > (2 if name == "cases" else _WIDEST_TABLE)
                or len(rows) > _TALLEST_TABLE
            ):
                raise _NoLayout
            if self._peek() == r"\end":
                return tuple(tuple(row) for row in rows if any(row))
            if self._take() != "&":
                self._skip_row_gap()
                rows.append([])
