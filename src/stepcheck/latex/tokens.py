"""Split a formula into tokens that remember their place, dropping what only affects its look."""

import re
from functools import lru_cache
from string import ascii_letters, digits
from typing import Literal, NamedTuple

from stepcheck.latex import vocabulary
from stepcheck.latex.characters import COMBINING, pieces_of
from stepcheck.latex.errors import ReadError, not_scalar

LONGEST_FORMULA = 20_000
_DEEPEST_TEXT = 10
_PIECE = re.compile(r"\\[A-Za-z]+|\\.|%[^\n]*|:=|=:|<=|>=|\.\.\.|\S", re.DOTALL)
_LENGTH = r"\s*[-+]?\s*[\d.]+\s*(?:true)?[a-z]{2}"
_ROW_GAP = re.compile(rf"\*?\[{_LENGTH}\s*\]")
_GLUE = re.compile(rf"{_LENGTH}|\s*=?\s*-?\d+|")
_OPTION = re.compile(r"\s*\[[^\]]*\]|")
_NOTHING = re.compile("")
_CLOSINGS = {"cases": r"\end{cases}", "matrix": ")"}
_INLINE = re.compile(r"\$([^$]+)\$|\\\((.+?)\\\)", re.DOTALL)
_FONT_ENDS = ("&", "\\\\", r"\right", r"\end", *vocabulary.OLD_FONTS)
_GAPS = re.compile(r"(?:\s|\\[,;:! ]|~|\\q?quad)+")
_COMPOUND_UNIT = re.compile(r"\s*[A-Za-z]+(?:(?:/|\\cdot\s*|·)[A-Za-z]+|\^\{?-?\d\}?|[²³])+\s*")
_QUALIFIED = re.compile(r"[?!]|^\W*(\\[a-z]+\W*)?([dDpP]|law|a\.s\.|H_.*)\W*$")
_TAKES_LIMITS = re.compile(r"(?:lim|sum|prod|max|min|sup|inf)\W*$")
_EXPONENT = re.compile(r"[eE](?=[-+]?\d)")
# Upright type round a differential, or round more than a name. `dB`, `dm` and `dl` are units.
_DIFFERENTIAL = re.compile(r"d(?:\^.*|(?: ?(?:[^\WBLlm\d_]|\\[A-Za-z]+)| [A-Za-z])(?:[_^ ].*)?)")
_MORE_THAN_A_NAME = re.compile(r"[=+^_(/\\]|^-")
_LETTER_IN_FONT = re.compile(
    r"\{?(?:\\(?:math(?:bb|bf|cal|sf|ds|scr)|boldsymbol|pmb|bm)\s*\{?){1,3}(?:\w|\\[A-Za-z]+)\}*"
)
_NESTED = re.compile(r"\\(?:mathrm|rm|text)\W*(\w+)")
_LONG_WORD = re.compile(r"(?<![\\A-Za-z])(?!d[A-Za-z]\b)[A-Za-z]{2,}")
Kind = Literal["letter", "digit", "word", "sign", "end"]
_KINDS: dict[str, Kind] = dict.fromkeys(digits, "digit")
_KINDS.update(dict.fromkeys([*ascii_letters, *vocabulary.LETTERS], "letter"))
_ORDINARY = frozenset(
    (*_KINDS, *"+-(){}[]^_/|,!<>'", r"\frac", r"\sqrt", r"\cdot", r"\infty", r"\int", r"\sum")
)
_ORDINARY |= {"\\" + spelling for spelling in vocabulary.FUNCTION_SPELLINGS}


class Token(NamedTuple):
    """`text` is the canonical spelling. For a word it is the content of `\\text` or the like."""

    kind: Kind
    text: str
    start: int
    end: int
    spaced: bool = False  # a spacing command stands before it
    side: str = ""  # "open", "middle" or "close", where a delimiter says so
    upright: bool = False  # of a word: that it is set as an operator

    def is_sign(self, *texts: str) -> bool:
        return self.text in texts and self.kind == "sign"


def tokenize(text: str) -> list[Token]:
    if len(text) > LONGEST_FORMULA:
        raise ReadError(f"the formula is over {LONGEST_FORMULA} characters long", LONGEST_FORMULA)
    return list(_tokens(text))


@lru_cache(maxsize=256)
def _tokens(text: str) -> tuple[Token, ...]:
    """Remembered, since a formula is read under several notations."""
    return tuple(_Scanner(text).run())


class _Scanner:
    def __init__(self, text: str) -> None:
        self.text = text
        self.position = 0
        self.limit = len(text)
        self.depth = 0
        self.tokens: list[Token] = []
        self.spaced = False
        self.size: tuple[str, int] | None = None
        self.environments: list[str] = []

    def run(self) -> list[Token]:
        self._scan(0, len(self.text))
        if self.size:
            raise ReadError(f"{self.size[0]} has no bracket after it", self.size[1])
        return [*self.tokens, Token("end", "", len(self.text), len(self.text))]

    def _scan(self, start: int, end: int) -> None:
        if self.depth > _DEEPEST_TEXT:
            raise ReadError(f"text and mathematics are nested over {_DEEPEST_TEXT} deep", start)
        outer, self.depth = (self.position, self.limit), self.depth + 1
        self.position, self.limit = start, end
        search, text, tokens = _PIECE.search, self.text, self.tokens
        while found := search(text, self.position, end):
            raw = found[0]
            start, self.position = found.span()
            if raw in _ORDINARY and not (self.size or self.spaced):
                kind = _KINDS.get(raw, "sign")
                tokens.append(
                    tuple.__new__(Token, (kind, raw, start, self.position, False, "", False))
                )
            else:
                self._piece(raw, start)
        (self.position, self.limit), self.depth = outer, self.depth - 1

    def _piece(self, raw: str, start: int) -> None:
        piece = vocabulary.canonical(raw)
        if piece in vocabulary.SPACES:
            self.spaced = True
        elif piece in vocabulary.SIZES:
            self.size = piece, start
        elif piece[0] == "%" or piece in vocabulary.INVISIBLE:
            pass
        elif piece in vocabulary.DROPPED_WITH_ARGUMENT or piece in vocabulary.MARKINGS:
            self._decoration(piece, start)
        elif piece in vocabulary.DROPPED_WITH_LENGTH:
            self._skip(_GLUE)
            self.spaced = True
        elif piece in vocabulary.WORDS:
            self._word(piece, *self._argument(piece, start), start)
        elif piece in vocabulary.OLD_FONTS:
            self._old_font(piece, start)
        elif piece in vocabulary.STACKS:
            self._stack(piece, start)
        elif piece in (r"\begin", r"\end"):
            self._environment(piece, start)
        elif piece in ("&", "\\\\"):
            self._skip(_ROW_GAP)
            if self.environments[-1:] in (["cases"], ["matrix"]) or self._in_substack():
                self._emit(piece, start)
        elif piece in vocabulary.SUPERSCRIPTS or piece in vocabulary.SUBSCRIPTS:
            self._script(start)
        elif piece == "=" and self.tokens and self.tokens[-1].is_sign(r"\not"):
            self._emit(r"\ne", self.tokens.pop().start)
        elif piece in (r"\iint", r"\iiint"):
            for _ in range(piece.count("i")):
                self._emit(r"\int", start)
        elif piece == r"\num":
            self._number(start)
        elif not raw.isascii():
            self._character(raw, piece, start)
        else:
            self._emit(piece, start, side=vocabulary.SIDES.get(raw, ""))

    def _skip(self, pattern: re.Pattern[str]) -> None:
        if found := pattern.match(self.text, self.position, self.limit):
            self.position = found.end()

    def _emit(self, text: str, start: int, *, side: str = "", upright: bool = False) -> None:
        if self.size:
            command, start = self.size
            side = vocabulary.SIDES[command] or side
            text = {"<": r"\langle", ">": r"\rangle"}.get(text, text)
            if text == "." and side != "open":
                # `\right.` closes nothing that is seen, so a bracket may go on in the next row.
                self.size = None
                return
        kind = _KINDS.get(text, "sign")
        self.tokens.append(Token(kind, text, start, self.position, self.spaced, side, upright))
        self.spaced, self.size = False, None

    def _argument(self, command: str, start: int) -> tuple[int, int]:
        """Pass over a command's argument, and return where its content stands."""
        found = _PIECE.search(self.text, self.position, self.limit)
        if found and found.group() == "*" and command not in vocabulary.STACKS:
            found = _PIECE.search(self.text, found.end(), self.limit)
        if not found:
            raise ReadError(f"{command} has no argument", start)
        if found.group() != "{":
            self.position = found.end()
            return found.span()
        depth = 0
        for piece in _PIECE.finditer(self.text, found.start(), self.limit):
            depth += (piece.group() == "{") - (piece.group() == "}")
            if depth == 0:
                self.position = piece.end()
                return found.end(), piece.start()
        raise ReadError("this { is never closed", found.start())

    def _decoration(self, command: str, start: int) -> None:
        """A marking, such as a colour, leaves a token for `grouping` to fold into its braces."""
        if "color" in command:
            self._skip(_OPTION)
        for _ in range(vocabulary.DROPPED_WITH_ARGUMENT.get(command, 0)):
            self._argument(command, start)
        if command in vocabulary.MARKINGS:
            self._emit(command, start)

    def _number(self, start: int) -> None:
        """In siunitx's `\\num{2e-3}`, the `e` is never Euler's."""
        self._skip(_OPTION)
        first, last = self._argument(r"\num", start)
        if not (found := _EXPONENT.search(self.text, first, last)):
            self._scan(first, last)
            return
        self._emit("(", start)
        self._scan(first, found.start())
        for piece in (r"\cdot", "1", "0", "^", "{")[not self.text[first : found.start()].strip() :]:
            self._emit(piece, self.position)
        self._scan(found.end(), last)
        self._emit("}", self.position)
        self._emit(")", self.position)

    def _word(self, command: str, first: int, last: int, start: int) -> None:
        content = self.text[first:last]
        bare = _GAPS.sub(" ", content).strip(" {}")
        operator = command == r"\operatorname"
        bare = bare.replace(r"\_", "_") if operator else bare
        if not bare:
            self.spaced = True
        elif bare in ("d", "e") or bare in vocabulary.GREEK or (not bare[1:] and "it" in command):
            self._emit(bare, start, upright=True)
        elif command == r"\mathrm" and _DIFFERENTIAL.fullmatch(bare) and bare not in ("do", "de"):
            at = self.text.index("d", first)
            self.tokens.append(Token("letter", "d", start, at + 1, self.spaced, upright=True))
            self._inner(at + 1, last)
        elif _INLINE.search(content) and self.environments[-1:] == ["cases"]:
            self._mixed(_INLINE, first, last, mathematics=True)
        elif _COMPOUND_UNIT.fullmatch(content) and not bare.startswith("e^"):
            self.spaced = False
            self._mixed(re.compile(r"(?<![\\a-z])[A-Za-z]+"), first, last, mathematics=False)
        elif re.fullmatch(r"[-+]? ?[\d.,]+|[-+=()/]|\\%", bare) or (
            _LETTER_IN_FONT.fullmatch(content.strip())
        ):
            self._inner(first, last)
        elif "math" in command and _MORE_THAN_A_NAME.search(bare) and not _NESTED.fullmatch(bare):
            self._mixed(_LONG_WORD, first, last, mathematics=False)
        else:
            if inner := _NESTED.fullmatch(bare):
                content = bare = inner[1]
            text = content.replace("~", " ") if "text" in command or "box" in command else bare
            self.tokens.append(Token("word", text, start, self.position, self.spaced, "", operator))
            self.spaced = False

    def _inner(self, first: int, last: int) -> None:
        """Scan part of an argument, whose last token takes in the closing brace."""
        count, self.spaced = len(self.tokens), False
        self._scan(first, last)
        if self.tokens[count:]:
            self.tokens[-1] = self.tokens[-1]._replace(end=self.position)

    def _mixed(self, pattern: re.Pattern[str], first: int, last: int, *, mathematics: bool) -> None:
        """Words and mathematics in turn. `mathematics` says which of them the pattern finds."""
        cuts = [first]
        for found in pattern.finditer(self.text, first, last):
            cuts += [found.start(), *found.span(found.lastindex or 0), found.end()]
        for at, (start, end) in enumerate(zip([*cuts[::2]], [*cuts[1::2], last], strict=True)):
            if (at % 2 == 1) == mathematics:
                self._scan(start, end)
            elif self.text[start:end].strip(" ,."):
                self.tokens.append(Token("word", self.text[start:end], start, end))

    def _old_font(self, command: str, start: int) -> None:
        """`{\\rm m}` sets the rest of its group, and authors also write `\\rm{m}`."""
        font = vocabulary.OLD_FONTS[command]
        if self.text[self.position : self.position + 20].lstrip().startswith("{"):
            first, last = self._argument(command, start)
        else:
            first, last, depth = self.position, self.limit, 0
            for piece in _PIECE.finditer(self.text, first, self.limit):
                depth += (piece[0] == "{") - (piece[0] == "}")
                if depth < 0 or (depth == 0 and piece[0] in _FONT_ENDS):
                    last = piece.start()
                    break
            self.position = last
        if font in vocabulary.WORDS:
            self._word(font, first, last, start)
        else:
            self._emit(font, start)
            self._emit("{", start)
            self._scan(first, last)
            self._emit("}", self.position)

    def _stack(self, command: str, start: int) -> None:
        """A note on a relation or a brace is dropped. One under an operator is its subscript."""
        note, base = self._argument(command, start), self._argument(command, start)
        bare = vocabulary.canonical(self.text[slice(*base)].strip())
        worded = self.text.startswith(r"\text", note[0]) and not _TAKES_LIMITS.search(bare)
        captioned = worded and not re.fullmatch(r"\\?\w+|.", bare)
        if bare in vocabulary.COMPARISONS:
            if _QUALIFIED.search(self.text[slice(*note)]):
                raise ReadError("this relation is only asked, imposed or meant in law", start)
            self._emit(bare, start)
        elif captioned or bare.startswith((r"\underbrace", r"\overbrace", r"\cancel", r"\boxed")):
            self._inner(*base)
        elif command == r"\underset" and _TAKES_LIMITS.search(bare):
            count = len(self.tokens)
            self._scan(*base)
            if self.tokens[count:]:
                self.tokens[count] = self.tokens[count]._replace(start=start)
            self._emit("_", note[0])
            self._emit("{", note[0])
            self._scan(*note)
            self._emit("}", self.position)
        else:
            raise ReadError(f"{command} is read only on a relation or a limit", start)

    def _environment(self, command: str, start: int) -> None:
        name = self.text[slice(*self._argument(command, start))].rstrip("*")
        if command == r"\end":
            if self.environments and (closing := _CLOSINGS.get(self.environments.pop())):
                self._emit(closing, start)
            return
        if name in ("array", "alignat", "alignedat"):
            self._skip(_OPTION)
            self._argument(command, start)
        braced = bool(self.tokens) and self.tokens[-1].is_sign(r"\{")
        if braced and re.match(
            r"[^{}]*\}\s*\\right\s*\.", self.text[self.position :].partition(r"\end{")[2]
        ):
            start, name = self.tokens.pop().start, "cases"
        if name in ("cases", "dcases"):
            self._emit(r"\begin{cases}", start)
        elif name.endswith("matrix") or (name == "array" and self._after_opening()):
            self._skip(_OPTION if self.text[self.position - 2] == "*" else _NOTHING)
            self._emit("(", start)
            self._emit(r"\vmatrix" if name.startswith("v") else r"\matrix", start)
            name = "matrix"
        elif name not in vocabulary.LAYOUTS:
            raise not_scalar(f"the environment {name}", start)
        self.environments.append("cases" if name == "dcases" else name)

    def _after_opening(self) -> bool:
        return bool(self.tokens) and self.tokens[-1].is_sign("(", "[", "|")

    def _in_substack(self) -> bool:
        depth = 0
        for token in reversed(self.tokens[-100:]):
            depth += token.is_sign("{") - token.is_sign("}")
            if token.is_sign(r"\substack"):
                return depth == 1
        return False

    def _character(self, raw: str, piece: str, start: int) -> None:
        if raw in COMBINING and self.tokens and self.tokens[-1].kind == "letter":
            letter = self.tokens.pop()
            self.tokens.append(letter._replace(kind="sign", text=COMBINING[raw]))
            self._emit(letter.text, letter.start)
            return
        for each in pieces_of(raw) if piece == raw else [piece]:
            self._emit(each, start)
        if raw in "√∛∜" and (
            number := re.match(r"\d+(\.\d+)?", self.text[self.position : self.limit])
        ):
            # Unlike `\sqrt25`, a typed root takes the whole number.
            self._emit("{", self.position)
            first, self.position = self.position, self.position + number.end()
            self._scan(first, self.position)
            self._emit("}", self.position)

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
