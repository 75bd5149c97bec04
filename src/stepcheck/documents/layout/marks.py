"""Cut a formula at what stands outside all of its brackets: signs, rows, columns and words."""

import re
from typing import Literal, NamedTuple

from stepcheck.documents.layout.excerpt import Excerpt
from stepcheck.latex import vocabulary

Kind = Literal[
    "math", "sign", "row", "column", "gap", "comma", "words", "intertext", "implies", "block"
]

PIECE = re.compile(
    r"\\(?:begin|end)\s*\{[^{}]*\}|\\\\(?:\\\\)?\*?(?:\[\s*-?[\d.]+\s*[a-z]{2}\s*\])?"
    r"|\\not\s*(?:=|\\[A-Za-z]+)|\\[A-Za-z]+|\\.|:&?=|=:|<=|>=|!=(?=\s)|\.\.\."
    r"|(?<![\d.,])\d{1,3}(?:,\d{3})+(?![\d,])|(?<![\d.,_^])\d+(?:\.\d{3})*,\d+(?![\d,.]\d|,)|\S",
    re.DOTALL,
)
_LAYOUTS = re.compile(r"align|split|gather|equation|multline|eqnarray|flalign|subequations")
_SYSTEMS = re.compile(r"array|[dr]?cases")
_LAYOUT_ARGUMENTS = re.compile(r"\s*(\[[tbc]\])?")
_MEASURED = ("penalty", r"\hskip", r"\vskip")
_AMOUNT = re.compile(r"\s*=?\s*-?[\d.]+(\s*(pt|in|cm|mm|em|ex))?")
_PICTURE = re.compile(r"\s*(\\begin\{tikzpicture|\\includegraphics)")
_OPENING = ("(", "[", r"\{", r"\langle", r"\lfloor", r"\lceil")
_CLOSING = (")", "]", r"\}", r"\rangle", r"\rfloor", r"\rceil")
_OTHER_SIGNS = re.compile(
    r"\\(in|notin|to|propto|subset|subseteq|supset|supseteq|mapsto|leftarrow|gets|ll|gg|cong|perp"
    r"|lesssim|gtrsim|succ|prec|succeq|preceq|asymp|not.+)$"
)
_IMPLICATIONS = (r"\Rightarrow", r"\Leftrightarrow", r"\Leftarrow", r"\Longleftarrow")
_CONNECTIVES = (*_IMPLICATIONS, r"\therefore", r"\because", r"\impliedby", r"\leadsto")
_SEPARATORS = (",", ";", ":", r"\colon", r"\forall", r"\exists", r"\land", r"\lor")
_TEXTS = (r"\text", r"\textrm", r"\textit", r"\textbf", r"\textnormal", r"\mbox", r"\hbox")
_UPRIGHT = re.compile(r"\{(?:for|and|if|where|with|when)\}")
_INTERTEXTS = (r"\intertext", r"\shortintertext", r"\noalign")
_STACKS = (r"\overset", r"\stackrel", r"\underset")
_DROPPED = (r"\tag", r"\label", r"\phantom", r"\hphantom", r"\vphantom", r"\color", r"\vspace")
_FRAMES = (r"\boxed", r"\lefteqn", r"\shoveleft", r"\shoveright", r"\mathrel", r"\displaylines")
_IGNORED = (r"\hline", r"\qedhere", r"\displaybreak", r"\nonumber", r"\notag", r"\hfill")
_JOINING_WORDS = re.compile(
    r"(and|or|for|if|iff|when|where|with|so|then|since|thus|hence|as|at|on|in|by|but|let|otherwise"
    r"|because|therefore|i\.e\.|s\.t\.)\W*$|.*[$:,.]",
    re.IGNORECASE | re.DOTALL,
)


class Mark(NamedTuple):
    """For a sign, `name` is its usual spelling and `note` what is stacked on it."""

    kind: Kind
    excerpt: Excerpt
    name: str = ""
    note: str = ""


def argument_span(text: str, start: int) -> tuple[int, int, int]:
    """Where the content of the argument at `start` begins and ends, and where the argument ends."""
    first = PIECE.search(text, start)
    if first is None:
        return len(text), len(text), len(text)
    if first.group() != "{":
        return first.start(), first.end(), first.end()
    depth = 0
    for piece in PIECE.finditer(text, first.start()):
        depth += (piece.group() == "{") - (piece.group() == "}")
        if depth == 0:
            return first.end(), piece.start(), piece.end()
    return first.end(), len(text), len(text)


def find_marks(excerpt: Excerpt) -> list[Mark]:
    return _Cutter(excerpt).run()


def starts_a_clause(words: str) -> bool:
    return any(_JOINING_WORDS.match(word) for word in words.split()[:1])


def sign_name(raw: str) -> str | None:
    piece = vocabulary.SYNONYMS.get(raw, raw)
    if raw in ("!=", r"\not=", r"\not ="):
        return r"\ne"
    if raw in (r"\doteq", r"\eqqcolon", r"\coloneq", ":&="):
        return "="
    return piece if piece in vocabulary.COMPARISONS or _OTHER_SIGNS.match(piece) else None


class _Cutter:
    def __init__(self, excerpt: Excerpt) -> None:
        self.excerpt = excerpt
        self.text = excerpt.text
        self.marks: list[Mark] = []
        self.position = 0
        self.run_start = 0  # of the mathematics that is not yet a mark
        self.depth = 0
        self.skipped: dict[int, int] = {}  # the ends of frames that were seen through

    def run(self) -> list[Mark]:
        while found := PIECE.search(self.text, self.position):
            self.position = self.skipped.get(found.start(), found.end())
            if found.start() in self.skipped:
                self._cut(found.start())
            else:
                self._piece(found.group(), found.start())
        self._cut(len(self.text))
        return self.marks

    def _cut(self, start: int, mark: Mark | None = None) -> None:
        """End the mathematics at `start`, and go on after what has just been read."""
        if self.text[self.run_start : start].strip():
            self.marks.append(Mark("math", self.excerpt[self.run_start : start]))
        if mark:
            self.marks.append(mark)
        self.run_start = self.position

    def _emit(self, kind: Kind, start: int, name: str = "", note: str = "") -> None:
        self._cut(start, Mark(kind, self.excerpt[start : self.position], name, note))

    def _argument(self) -> Excerpt:
        after_command = self.text[self.position - 1].isalpha()
        self.position += after_command and self.text.startswith("*", self.position)
        first, last, self.position = argument_span(self.text, self.position)
        return self.excerpt[first:last]

    def _piece(self, raw: str, start: int) -> None:
        piece = vocabulary.SYNONYMS.get(raw, raw)
        if piece.startswith("\\\\"):
            self._row(start)
        elif piece == "&":
            self._emit("column", start) if self.depth == 0 else self._cut(start)
        elif piece.startswith((r"\begin", r"\end")) and piece.endswith("}"):
            self._environment(piece, start)
        elif piece in _INTERTEXTS:
            words = self._argument()
            self.depth = 0
            self._cut(start, Mark("intertext", words))
        elif piece in _DROPPED or piece in _IGNORED:
            if piece in _DROPPED:
                self._argument()
            self._cut(start)
        elif piece.endswith(_MEASURED) and (amount := _AMOUNT.match(self.text, self.position)):
            self.position = amount.end()
            self._emit("gap", start) if self.depth == 0 and "skip" in piece else self._cut(start)
        elif piece in ("^", "_"):
            self._argument()
        elif piece in _OPENING or piece in _CLOSING:
            self.depth = max(0, self.depth + (1 if piece in _OPENING else -1))
        elif piece in ("{", r"\textcolor", *_FRAMES):
            self._group(piece, start)
        elif piece in (r"\left", r"\right"):
            self._fence(piece, start)
        elif self.depth == 0:
            self._outside(raw, piece, start)

    def _row(self, start: int) -> None:
        # A bracket that was left open must not swallow the rows below.
        if self.depth and re.match(r"\s*&\s*=", self.text[self.position : self.position + 40]):
            self.depth = 0
        self._emit("row", start) if self.depth == 0 else self._cut(start)

    def _outside(self, raw: str, piece: str, start: int) -> None:
        if name := sign_name(raw):
            self._emit("sign", start, name)
        elif piece in _STACKS:
            note, base = self._argument().text, self._argument().text.strip()
            if name := sign_name(base):
                self._emit("sign", start, name, note)
            elif vocabulary.SYNONYMS.get(base, base) in _IMPLICATIONS:
                self._emit("implies", start)
        elif piece in (r"\xrightarrow", r"\xlongequal"):
            note = self._argument().text
            self._emit("sign", start, "=" if "equal" in piece else r"\to", note)
        elif piece in _CONNECTIVES:
            self._emit("implies", start)
        elif piece in _SEPARATORS:
            self._emit("comma", start, piece)
        elif piece in (r"\quad", r"\qquad", r"\hspace"):
            if piece == r"\hspace":
                self._argument()
            self._emit("gap", start)
        elif piece == r"\parbox":
            self._argument()
            self._emit("words", start, note=self._argument().text + ".")
        elif piece in _TEXTS or (piece == r"\mathrm" and _UPRIGHT.match(self.text, self.position)):
            words = self._argument().text.replace("~", " ")
            if not words.strip():
                self._emit("gap", start)
            elif " " in words or _JOINING_WORDS.match(words):
                self._emit("words", start, note=words)

    def _at_statement_start(self, start: int) -> bool:
        if self.depth or re.sub(
            r"\\[,;! ]|\\displaystyle|\s", "", self.text[self.run_start : start]
        ):
            return False
        return not self.marks or self.marks[-1].kind not in ("math", "sign")

    def _group(self, piece: str, start: int) -> None:
        """See through a group that only frames a whole statement."""
        if piece == r"\textcolor":
            self._argument()
        first, last, end = argument_span(self.text, start if piece == "{" else self.position)
        if _PICTURE.match(self.text, first):
            self.position = end
            self._emit("comma", start)
            return
        is_argument = piece == "{" and re.search(
            r"(\\[A-Za-z]+|\})\s*$", self.text[max(self.run_start, start - 30) : start]
        )
        framing = self.depth == 0 and (not is_argument or self._at_statement_start(start))
        if framing and (piece in _FRAMES or self._holds_sign(first, last)):
            self.skipped[last] = end
            self.position = first
            self._cut(start)
        else:
            self.position = end

    def _holds_sign(self, first: int, last: int) -> bool:
        pieces = PIECE.findall(self.text, first, last)
        depth = 0
        for piece in pieces:
            depth += (piece in ("{", *_OPENING)) - (piece in ("}", *_CLOSING))
            if depth == 0 and sign_name(piece):
                return True
        return False

    def _fence(self, piece: str, start: int) -> None:
        """The brace beside a system of equations is no bracket."""
        rest = self.text[self.position : self.position + 60]
        system = re.match(r"\s*(\\\{|\\lbrace|\.)\s*(?=\\begin\{(array|align|split|gather))", rest)
        after_block = self.marks and self.marks[-1].kind == "block"
        if piece == r"\left" and system and self._at_statement_start(start):
            self.position += system.end()
            self._cut(start)
        elif piece == r"\right" and after_block and self._at_statement_start(start):
            self._argument()
            self._cut(start)

    def _environment(self, piece: str, start: int) -> None:
        name = piece[piece.index("{") + 1 : -1]
        if piece.startswith(r"\end"):
            self._emit("block", start) if _SYSTEMS.match(name) or self.depth == 0 else self._cut(
                start
            )
        elif _LAYOUTS.match(name) or (_SYSTEMS.match(name) and self._at_statement_start(start)):
            if options := _LAYOUT_ARGUMENTS.match(self.text, self.position):
                self.position = options.end()
            if name.startswith(("array", "alignat", "alignedat")):
                self._argument()
            self._cut(start)
        else:
            depth = 1
            for inner in PIECE.finditer(self.text, self.position):
                depth += inner.group().startswith(r"\begin") - inner.group().startswith(r"\end")
                self.position = inner.end()
                if depth == 0:
                    break
            if _PICTURE.match(piece):
                self._emit("comma", start)
