"""Take one formula off a stream, expanding its macros and keeping each character's origin."""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field

from stepcheck.documents.blocks import Formula
from stepcheck.documents.reading.numbering import COUNTER_COMMANDS, Numbering
from stepcheck.documents.reading.passage import Passage
from stepcheck.documents.reading.rows import Rows
from stepcheck.latex.macros.definitions import DEFINERS
from stepcheck.latex.macros.expansion import Macros, Runaway
from stepcheck.latex.macros.stream import Stream, TexToken, spell
from stepcheck.latex.vocabulary import DROPPED_WITH_LENGTH
from stepcheck.settings import Limits

# Each with the number of arguments that come before its mathematics.
_PLAIN = "equation align gather multline eqnarray flalign displaymath math dmath dgroup"
DISPLAYS = dict.fromkeys(_PLAIN.split(), 0)
DISPLAYS |= dict.fromkeys(["alignat", "xalignat", "xxalignat", "IEEEeqnarray", "empheq"], 1)
_TEXT_NAMES = (
    "text mbox hbox fbox textrm textit textbf textsf texttt textnormal textup emph intertext tag "
    "footnote parbox makebox framebox rlap llap"
)
_TEXT = {"\\" + name for name in _TEXT_NAMES.split()}
_NUMBERING = {r"\label", r"\tag", r"\eqno", r"\leqno", *COUNTER_COMMANDS}
_ARGUMENTS = dict.fromkeys(
    [r"\frac", r"\dfrac", r"\tfrac", r"\cfrac", r"\binom", r"\dbinom", r"\tbinom"], 2
)
_ARGUMENTS |= dict.fromkeys(
    [r"\sqrt", r"\hat", r"\bar", r"\tilde", r"\dot", r"\vec", r"\overline", r"\mathrm"], 1
)
_NEVER_INSIDE = {r"\[", r"\item", r"\section", r"\subsection", r"\subsubsection", r"\chapter"}
_COMMAND = re.compile(r"\\[A-Za-z@]+")


def count(command: str, stream: Stream, numbering: Numbering) -> None:
    stream.accept("*")
    stream.option()
    counter = stream.name()
    numbering.command(command, counter, stream.name() if COUNTER_COMMANDS[command] else "")


@dataclass
class Collector:
    """`closer` is `$`, `$$`, `\\)`, `\\]` or an environment's `\\end{..}`.

    With none, the formula is the whole stream: Markdown has found its end already.
    """

    stream: Stream
    macros: Macros
    limits: Limits
    closer: str = ""
    # Whether the closer is still to come, when a blank line casts doubt on that.
    closes_later: Callable[[TexToken], bool] = lambda _: False
    environment: str = ""
    tokens: list[TexToken] = field(default_factory=list)
    calls: list[tuple[int, int]] = field(default_factory=list)
    directives: list[TexToken] = field(default_factory=list)
    error: str | None = None
    rows: Rows = field(default_factory=Rows)
    # For each open brace: the arguments awaited after it, and whether it holds text.
    _braces: list[tuple[int, bool]] = field(default_factory=list)
    _environments: list[str] = field(default_factory=list)
    _awaited: int = 0
    _length: int = 0
    _previous: str = ""

    def collect(self) -> None:
        self.macros.restart()
        while token := self.stream.take():
            text = token.text
            if text[0] == "%":
                self.directives.append(token)
            elif text in DEFINERS and not token.frozen:
                DEFINERS[text](text, self.stream, self.macros)
            elif text in _NUMBERING and (token.frozen or not self.macros.is_own(text)):
                self._number(token)
            elif text in (r"\begin", r"\end"):  # whatever a journal's class has made of them
                if self._environment_ends_it(token):
                    return
            elif text[0] == "\\" and self.macros.expands(token):
                self._expand(token)
            elif text in DROPPED_WITH_LENGTH and self.stream.accept("="):
                self._keep(token)
            elif text == r"\ifmmode":
                branch = self.stream.until([r"\fi"]) or []
                texts = [*(each.text for each in branch), r"\else"]
                self.stream.push(branch[: texts.index(r"\else")])
            elif self.closer and self._ends_it(token):
                return
            else:
                self._keep(token)
        if self.closer:
            self._unclosed([])

    def formula(self, passage: Passage, opener: TexToken, displayed: bool) -> Formula | None:
        tokens = self.tokens
        if self.error and not spell(tokens):
            tokens = [opener]
        parts: list[str] = []
        starts, ends = array("i"), array("i")
        offsets = []
        for text, start, end, literal, _ in tokens:
            offsets.append(len(starts))
            if parts and text[0].isalpha() and _COMMAND.fullmatch(parts[-1]):
                parts.append(" ")
                starts.append(start)
                ends.append(start if literal else end)
            parts.append(text)
            if literal:
                starts.extend(range(start, end))
                ends.extend(range(start + 1, end + 1))
            else:
                starts.extend([start] * len(text))
                ends.extend([end] * len(text))
        text = "".join(parts)
        first, last = len(text) - len(text.lstrip()), len(text.rstrip())
        if first >= last:
            return None
        # A closing `\ ` keeps its blank.
        last += (last - len(text[:last].rstrip("\\"))) % 2 == 1 and last < len(text)
        starts, ends = starts[first:last], ends[first:last]
        if passage.starts is not None:
            spans = list(map(passage.locate, starts, ends))
            starts, ends = (array("i", each) for each in zip(*spans, strict=True))
        calls = tuple(passage.locate(*call) for call in dict.fromkeys(self.calls))
        displayed = displayed or self.environment not in ("", "math")
        text = text[first:last]
        places = [min(max(at - first, 0), len(text)) for at in (*offsets, last)]
        rows = self.rows.finished(places, text) if displayed else ()
        return Formula(
            text, displayed, self.environment, passage.file, starts, ends, calls, self.error, rows
        )

    def open_display(self, name: str) -> None:
        self.environment, self.rows.environment = name.rstrip("*"), name
        if self.environment in ("empheq", "dmath", "dgroup", "IEEEeqnarray"):
            self.stream.option()
        for _ in range(DISPLAYS[self.environment]):
            argument = self.stream.name()
            self.rows.environment = argument if self.environment == "empheq" else name

    def _number(self, token: TexToken) -> None:
        """Labels, tags and counters are noted, and are no part of the formula's text."""
        stream, rows = self.stream, self.rows
        if token.text in COUNTER_COMMANDS:
            count(token.text, stream, rows.numbering)
        elif token.text == r"\label":
            stream.option()
            rows.labels.append(stream.name())
        else:
            stream.accept("*")
            tag = stream.between("(", ")") or stream.argument() or []
            rows.tag = rows.numbering.printed(spell(tag)).strip("()")

    def _expand(self, token: TexToken) -> None:
        if self.error:
            # Past a limit, only a macro that may close the formula is worth expanding.
            macro = self.macros.meanings.get(token.text)
            if not (macro and token.literal and {r"\end", r"\]", "$"} & set(macro.body[:3])):
                return
            self.macros.restart()
        try:
            self.calls.append(self.macros.expand(token, self.stream, braced=self._awaited > 0))
        except Runaway as runaway:
            self.tokens = [each for each in self.tokens if each.literal]
            self._keep(token)
            self.error = self.error or str(runaway)

    def _environment_ends_it(self, token: TexToken) -> bool:
        self.stream.reach = token.end
        name = self.stream.name()
        text = f"{token.text}{{{name}}}"
        literal = token.literal and self.stream.reach - token.start == len(text)
        whole = TexToken(text, token.start, self.stream.reach, literal, token.frozen)
        display = name.rstrip("*") in DISPLAYS
        if text == self.closer:
            return True
        if not display and self.macros.expands(whole):
            self._expand(whole)
        elif token.text == r"\begin" and display and not self.closer and not spell(self.tokens):
            self.open_display(name)
        elif token.text == r"\begin" and not (display and self.closer):
            self._environments.append(name)
            self._keep(whole)
        elif token.text == r"\end" and name in self._environments[-3:]:
            while self._environments.pop() != name:
                pass
            self._keep(whole)
        elif self.closer and (display or self.closer == "$" or name == "document"):
            rest = [whole._replace(text=each, literal=False) for each in ("{", name or " ", "}")]
            return self._unclosed([token, *rest])
        elif not display:
            self._keep(whole)
        return False

    def _ends_it(self, token: TexToken) -> bool:
        text = token.text
        in_text = bool(self._braces) and self._braces[-1][1]
        if text == self.closer and not (in_text and text in ("$", r"\)")):
            return True
        if text == "$" and self.closer == "$$" and not in_text and self.stream.peek() == "$":
            self.stream.take()
            return True
        doubtful = token.ends_paragraph or (text in _NEVER_INSIDE and not in_text)
        if doubtful and not (token.ends_paragraph and self.closes_later(token)):
            return self._unclosed([token])
        return False

    def _unclosed(self, following: list[TexToken]) -> bool:
        self.stream.push(following)
        self.error = self.error or f"this formula is never closed with {self.closer}"
        return True

    def _keep(self, token: TexToken) -> None:
        text = token.text
        if text == "{":
            in_text = self._previous in _TEXT or (bool(self._braces) and self._braces[-1][1])
            self._braces.append((max(self._awaited - 1, 0), in_text))
            self._awaited = 0
            if len(self._braces) > self.limits.nesting and not self.error:
                self.error = f"braces are nested over {self.limits.nesting} deep (limits.nesting)"
        elif text == "}":
            self._awaited = self._braces.pop()[0] if self._braces else 0
        elif text in _ARGUMENTS:
            self._awaited = _ARGUMENTS[text]
        elif self._awaited and not text.isspace():
            self._awaited = max(self._awaited - (1 if text[0] == "\\" else len(text)), 0)
        if not text.isspace():
            self._previous = text
        if text in (r"\nonumber", r"\notag"):
            self.rows.suppressed = True
        elif text == "\\\\" and not (self._braces or self._environments):
            self.rows.line_break(len(self.tokens))
        if self.error:
            return
        self._length += len(text)
        if self._length <= self.limits.formula_length:
            self.tokens.append(token)
        else:
            limit = self.limits.formula_length
            self.error = f"the formula is over {limit:,} characters long (limits.formula-length)"
            del self.tokens[100:]
