"""TeX's tokens, in a stream that a macro can put its expansion back on."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

_VERBATIM = "verbatim|Verbatim|lstlisting|minted|comment|alltt|filecontents|sageblock|pycode"
_TOKEN = re.compile(
    rf"(?P<verbatim>\\begin *\{{(?P<name>(?:{_VERBATIM})\*?)\}})"
    r"|(?P<code>\\(?:verb\*?|lstinline)(?P<mark>[^\sA-Za-z{\[*]).{0,500}?(?P=mark)"
    r"|\\(?:url|href|path)\{[^{}\n]{0,2000}\})"
    r"|(?P<comment>%[^\n]*(?:\n[ \t]*(?![ \t\n]))?)"
    r"|\\[A-Za-z@]+|\\[\s\S]|[A-Za-z0-9]+(?: [A-Za-z0-9]+){0,50}|\s+|#[1-9#]|[\s\S]"
)
DIRECTIVE = re.compile(r"[%\s]*stepcheck\s*:", re.IGNORECASE)
_LONGEST_GROUP = 200_000
_LONGEST_OPTION = 500


class TexToken(NamedTuple):
    """A command, a run of words, white space, a directive or one character.

    A `literal` token stands in the passage as it is; any other has the span of the call that made
    it. A `frozen` one is never expanded.
    """

    text: str
    start: int
    end: int
    literal: bool = True
    frozen: bool = False

    def part(self, start: int, end: int) -> "TexToken":
        if not self.literal:
            return self._replace(text=self.text[start:end])
        return TexToken(self.text[start:end], self.start + start, self.start + end)

    @property
    def ends_paragraph(self) -> bool:
        return self.text == r"\par" or (self.text.isspace() and self.text.count("\n") > 1)


def tokenize(text: str, start: int = 0, end: int | None = None) -> Iterator[TexToken]:
    """Comments and verbatim text are left out."""
    end = len(text) if end is None else end
    never_closed = set()
    while start < end:
        for found in _TOKEN.finditer(text, start, end):
            kind = found.lastgroup
            if kind is None or (kind == "comment" and DIRECTIVE.match(found[0])):
                yield TexToken(found[0], *found.span())
            elif kind == "verbatim" and found["name"] not in never_closed:
                closer = rf"\end{{{found['name']}}}"
                if (stop := text.find(closer, found.end(), end)) >= 0:
                    start = stop + len(closer)
                    break
                never_closed.add(found["name"])
        else:
            return


def spell(tokens: Sequence[TexToken]) -> str:
    return "".join(token.text for token in tokens).strip()


class Stream:
    """Methods that look for an argument take nothing from the stream when they find none."""

    def __init__(self, tokens: Iterator[TexToken]) -> None:
        self._rest = tokens
        self._pending: list[TexToken] = []
        self._never_closed: set[int] = set()
        self._absent: dict[str, int] = {}  # how far each closer was looked for in vain
        self.reach = 0  # the end of the last argument taken

    def take(self) -> TexToken | None:
        return self._pending.pop() if self._pending else next(self._rest, None)

    def push(self, tokens: Sequence[TexToken]) -> None:
        self._pending.extend(reversed(tokens))

    def drop_expansion(self) -> None:
        """Forget what macros have made and nobody has taken yet, but keep the author's own text."""
        kept = {token.start: token for token in self._pending if token.literal}
        self._pending = [kept[start] for start in sorted(kept, reverse=True)]

    def peek(self) -> str:
        token = self.take()
        if token is None:
            return ""
        self._pending.append(token)
        return token.text

    def accept(self, text: str) -> bool:
        taken = self._through_space()
        if taken and taken[-1].text == text:
            self.reach = max(self.reach, taken[-1].end)
            return True
        self.push(taken)
        return False

    def argument(self) -> list[TexToken] | None:
        """A group without its braces, or else one token, which then counts as part of the call."""
        taken = self._through_space()
        if not taken or taken[-1].text in ("{", "}", "$", "&") or taken[-1].text.isspace():
            self.push(taken)
            return self.between("{", "}")
        token = taken[-1]
        if token.text[0].isalnum() and token.text[1:]:
            cuts = [0, 1, 2, len(token.text)] if token.text[1] == " " else [0, 1, len(token.text)]
            token, *rest = (token.part(start, end) for start, end in pairwise(cuts))
            self.push(rest)
        self.reach = max(self.reach, token.end)
        return [token._replace(literal=False)]

    def name(self) -> str:
        return spell(self.argument() or [])

    def option(self) -> list[TexToken] | None:
        return self.between("[", "]")

    def between(self, opener: str, closer: str) -> list[TexToken] | None:
        taken = self._through_space()
        if taken and taken[-1].text == opener and taken[-1].start not in self._never_closed:
            content = self.until([closer], opener)
            if content is not None:
                return content
        self.push(taken)
        return None

    def until(self, closer: Sequence[str], opener: str | None = None) -> list[TexToken] | None:
        """The tokens before `closer`, outside braces. Only a group runs past a paragraph's end."""
        group = opener == "{"
        if not group and self.peek() and self._pending[-1].end < self._absent.get(closer[-1], 0):
            return None
        taken: list[TexToken] = []
        braces: list[int] = []
        depth = 0
        while len(taken) < (_LONGEST_GROUP if group else _LONGEST_OPTION):
            if (token := self.take()) is None:
                break
            taken.append(token)
            text = token.text
            if text == closer[-1] and not braces:
                if depth == 0 and [each.text for each in taken[-len(closer) :]] == list(closer):
                    self.reach = max(self.reach, token.end)
                    return taken[: -len(closer)]
                depth = max(depth - 1, 0)
            elif text == "{":
                braces.append(token.start)
            elif text == "}" and braces:
                braces.pop()
            elif text == "}" or (not group and token.ends_paragraph):
                break
            elif text == opener and not braces:
                depth += 1
        if group:
            # Remembering these keeps a file of unclosed braces linear.
            self._never_closed.update(braces)
        elif taken and all(each.literal and each.text != closer[-1] for each in taken):
            self._absent[closer[-1]] = taken[-1].start
        self.push(taken)
        return None

    def _through_space(self) -> list[TexToken]:
        """The next token, after any white space within the paragraph."""
        taken = []
        while token := self.take():
            taken.append(token)
            if not token.text.isspace() or token.ends_paragraph or len(taken) > 20:
                break
        return taken
