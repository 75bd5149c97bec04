"""Split a formula into tokens that remember their place, dropping what only affects its look."""

import re
from typing import Literal, NamedTuple

from stepcheck.latex import vocabulary
from stepcheck.latex.errors import ReadError

LONGEST_FORMULA = 20_000
_PIECE = re.compile(r"\\[A-Za-z]+|\\.|%[^\n]*|:=|=:|<=|>=|\.\.\.|\S", re.DOTALL)
_ROW_GAP = re.compile(r"\[\s*-?[\d.]+\s*[a-z]{2}\s*\]")


class Token(NamedTuple):
    """`text` is the canonical spelling. For a word it is the content of `\\text` or the like."""

    kind: Literal["letter", "digit", "word", "sign", "end"]
    text: str
    start: int
    end: int
    spaced: bool = False  # a spacing command stands before it
    side: str = ""  # "open" or "close", where a delimiter says so
    upright: bool = False

    def is_sign(self, *texts: str) -> bool:
        return self.kind == "sign" and self.text in texts


def tokenize(text: str) -> list[Token]:
    if len(text) > LONGEST_FORMULA:
        raise ReadError(f"the formula is over {LONGEST_FORMULA} characters long", LONGEST_FORMULA)
    return _Scanner(text).run()


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.tokens: list[Token] = []
        self.spaced = False
        self.size: tuple[str, int] | None = None
        self.open_cases = 0

    def run(self) -> list[Token]:
        while found := _PIECE.search(self.text, self.position):
            self.position = found.end()
            self._piece(found.group(), found.start())
        if self.size:
            raise ReadError(f"{self.size[0]} has no bracket after it", self.size[1])
        return [*self.tokens, Token("end", "", len(self.text), len(self.text))]

    def _piece(self, raw: str, start: int) -> None:
        piece = vocabulary.SYNONYMS.get(raw) or vocabulary.GREEK_CHARACTERS.get(raw, raw)
        if piece in vocabulary.SPACES:
            self.spaced = True
        elif piece[0] == "%" or piece in vocabulary.INVISIBLE:
            pass
        elif piece in vocabulary.DROPPED_WITH_ARGUMENT or piece == r"\textcolor":
            self._braced(piece, start)
        elif piece in vocabulary.SIZES:
            self.size = piece, start
        elif piece in vocabulary.WORDS:
            self._word(piece, start)
        elif piece in (r"\begin", r"\end"):
            self._environment(piece, start)
        elif piece in ("&", "\\\\"):
            self._layout(piece, start)
        elif piece in vocabulary.SUPERSCRIPTS or piece in vocabulary.SUBSCRIPTS:
            self._script(start)
        else:
            side = {r"\lvert": "open", r"\rvert": "close"}.get(raw, "")
            self._emit(piece, start, side=side)

    def _emit(self, text: str, start: int, *, side: str = "", upright: bool = False) -> None:
        kind: Literal["letter", "digit", "sign"] = "sign"
        if text in vocabulary.GREEK or (text.isascii() and text.isalpha()):
            kind = "letter"
        elif text.isascii() and text.isdigit():
            kind = "digit"
        if self.size:
            command, start = self.size
            if command == r"\left" or command.endswith("l"):
                side = "open"
            elif command == r"\right" or command.endswith("r"):
                side = "close"
            if text == "." and not side:
                self.size = None
                return
        self.tokens.append(Token(kind, text, start, self.position, self.spaced, side, upright))
        self.spaced, self.size = False, None

    def _braced(self, command: str, start: int) -> str:
        """The raw text of a command's argument."""
        found = _PIECE.search(self.text, self.position)
        if found and found.group() == "*":
            found = _PIECE.search(self.text, found.end())
        if not found:
            raise ReadError(f"{command} has no argument", start)
        if found.group() != "{":
            self.position = found.end()
            return found.group()
        depth = 0
        for piece in _PIECE.finditer(self.text, found.start()):
            depth += (piece.group() == "{") - (piece.group() == "}")
            if depth == 0:
                self.position = piece.end()
                return self.text[found.end() : piece.start()]
        raise ReadError("this { is never closed", found.start())

    def _word(self, command: str, start: int) -> None:
        content = self._braced(command, start)
        bare = content.strip()
        if not bare:
            self.spaced = True
        elif bare in ("d", "e") or (len(bare) == 1 and command == r"\mathit"):
            self._emit(bare, start, upright=True)
        else:
            self.tokens.append(Token("word", content, start, self.position, self.spaced))
            self.spaced = False

    def _environment(self, command: str, start: int) -> None:
        name = self._braced(command, start).rstrip("*")
        if name in ("cases", "dcases"):
            self.open_cases += 1 if command == r"\begin" else -1
            self._emit(command + "{cases}", start)
        elif name not in vocabulary.LAYOUTS:
            raise ReadError(f"the environment {name} is not scalar mathematics", start)

    def _layout(self, piece: str, start: int) -> None:
        if gap := _ROW_GAP.match(self.text, self.position):
            self.position = gap.end()
        if self.open_cases > 0:
            self._emit(piece, start)

    def _script(self, start: int) -> None:
        raised = self.text[start] in vocabulary.SUPERSCRIPTS
        table = vocabulary.SUPERSCRIPTS if raised else vocabulary.SUBSCRIPTS
        self.position = start
        self._emit("^" if raised else "_", start)
        self._emit("{", start)
        while self.text[self.position : self.position + 1] in table:
            self.position += 1
            self._emit(table[self.text[self.position - 1]], self.position - 1)
        self._emit("}", self.position)
