"""Find the formulas in Markdown of any common dialect, or in plain text with dollar signs."""

import html
import re
from bisect import bisect_left

from stepcheck.documents.blocks import Boundary
from stepcheck.documents.reading.dollars import is_formula
from stepcheck.documents.reading.escapes import unescaped
from stepcheck.documents.reading.formulas import DISPLAYS, Collector
from stepcheck.documents.reading.mathjax import read_macro_tables
from stepcheck.documents.reading.outline import (
    BlockStart,
    label_in,
    outline,
    scope_kind,
    without_quote_marks,
)
from stepcheck.documents.reading.passage import Passage
from stepcheck.documents.reading.rows import Rows
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.definitions import DEFINERS, read_definitions
from stepcheck.latex.macros.stream import Stream, TexToken, tokenize

_FRONT_MATTER = re.compile(
    r"\s*---[ \t]*\n(?=\s*[\w#\"'])(?:.*\n){1,500}?(?:---|\.\.\.)[ \t]*(?:\n|$)"
)
_START = re.compile(
    r"(?P<comment><!--|^[ \t]*%(?=[ \t]*stepcheck))|(?P<role>\{math\}`|\$`)|(?P<code>`+)"
    r"|(?P<dollars>\$\$)|(?P<dollar>\$)|(?P<bracket>\\{1,2}[(\[])"
    rf"|(?P<environment>\\begin\{{(?:{'|'.join(DISPLAYS)})\*?\}})"
    rf"|(?P<definition>(?:{'|'.join(map(re.escape, DEFINERS))})(?![A-Za-z]))|(?P<escape>\\[$`\\])"
    r"|(?P<liquid>\{%-? *(?:math|m|katex|latex|equation)\b[^{}%\n]{0,100}%\})"
    r"|(?P<reference>\{(?:eq|numref|ref)\}`[^`\n]{1,200}`|\]\(#[^\s()]{1,200}\))"
    r"|(?P<hidden><(?:pre|code|script|style)\b[^<>]{0,300}>|\{%-? *(?:highlight|comment)\b)"
    r"|(?P<division>^[ \t]*:::+.*)|(?P<details></?details\b[^<>]{0,300}>)"
    r"|(?P<address>\]\([^\s()]{0,2000}\)|https?://[^\s$]+)",
    re.MULTILINE,
)
_LABEL_AFTER = re.compile(r"[ \t]*(?:\(([\w:.-]+)\)[ \t]*$|\{#([\w:.-]+)[^{}\n]{0,100}\})", re.M)
_PARAGRAPH_END = r"\n[ \t]*\n"
_DOLLAR = re.compile(r"\\(?:text|mbox)\w*\{[^{}]{0,300}\}|\\.|(\$)|\n[ \t]*\n", re.DOTALL)
_MARKUP = re.compile(
    r"</?[A-Za-z][^<>\n]{0,300}>|\{%[^{}\n]{0,300}%\}|\{[#.][^{}\n]{0,300}\}|\{[a-z:]{1,20}\}"
    r"|\*+|(?<!\w)_+|_++(?!\w)|[\[\]]|^[ \t]*:[\w-]+:.*|^[ \t]*(?:[-+]|\d+[.)])(?= )",
    re.MULTILINE,
)
_LATEX_SIGN = re.compile(r"[\\=^_<>+]")
_PROSE_LINE = r"(?m)^[ \t]*(?:#+ |[A-Za-z]{2,},?(?: [A-Za-z]+,?){3})"

_MOST_BROKEN_DEFINITIONS = 100  # each costs a look ahead


class MarkdownWalk:
    def __init__(self, passage: Passage, out: Transcript, *, plain_text: bool = False) -> None:
        self.out = out
        self.passage = passage
        front = _FRONT_MATTER.match(passage.text) if passage.starts is None else None
        self.position = front.end() if front and ":" in front[0] else 0
        marks = list(outline(passage.text, self.position, len(passage.text)))
        if plain_text:
            marks = [mark for mark in marks if mark.event in ("section", "math")]
        self.text = without_quote_marks(passage.text, marks)
        self.marks = [mark for mark in marks if mark.event != "quote"]
        self._divisions: list[str] = []
        self._broken_definitions = 0
        self._occurrences: dict[str, list[int]] = {}
        self._walls = [mark.start for mark in self.marks if self._is_wall(mark)]

    def run(self) -> None:
        self.out.macros.allow_for(len(self.text))
        self._definitions(self.text[: self.position])
        for mark in self.marks:
            self._scan(mark.start)
            # What only looks like a list or like code, inside a formula, is passed over.
            if mark.start >= self.position or mark.event == "end":
                self._mark(mark)
        self._scan(len(self.text))
        self.out.say("\n\n")

    def _is_wall(self, mark: BlockStart) -> bool:
        fence = self.text[mark.start : mark.end][:40].lstrip().startswith(("```", "~~~"))
        return mark.event == "section" or (mark.event == "skip" and fence)

    def _mark(self, mark: BlockStart) -> None:
        if mark.event == "section":
            title = " ".join(_MARKUP.sub("", mark.title).split())
            self.out.add(Boundary("section", title=title, level=mark.level))
            if "$" in mark.title or "<!--" in mark.title:
                return
        elif mark.event == "math":
            self._formula(mark.start, mark.end, displayed=True, label=mark.name)
        elif mark.event == "begin":
            self.out.begin(mark.name, mark.name)
        elif mark.event == "end":
            self.out.end(mark.name)
        elif mark.event == "item":
            self.out.add(Boundary("item"))
        self.position = max(self.position, mark.end)

    def _scan(self, limit: int) -> None:
        """Read up to `limit`. A formula or a comment that starts before it may run past it."""
        while self.position < limit:
            found = _START.search(self.text, self.position, limit)
            words = self.text[self.position : found.start() if found else limit]
            self.out.say(html.unescape(_MARKUP.sub("", words)))
            self.position = found.end() if found else limit
            if found:
                getattr(self, f"_at_{found.lastgroup}")(found)

    def _find(self, closer: str, *, within_paragraph: bool = False) -> int | None:
        """The next unescaped `closer`. All are listed once, so that a missing one costs nothing."""
        at = self._next(r"(?<!\\)\$(?=\$)" if closer == "$$" else re.escape(closer))
        limit = self._next(_PARAGRAPH_END) if within_paragraph else len(self.text)
        return at if at < limit else None

    def _next(self, pattern: str, start: int | None = None) -> int:
        if pattern not in self._occurrences:
            starts = [found.start() for found in re.finditer(pattern, self.text)]
            self._occurrences[pattern] = [*starts, len(self.text)]
        starts = self._occurrences[pattern]
        return starts[bisect_left(starts, min(start or self.position, len(self.text)))]

    def _at_comment(self, found: re.Match[str]) -> None:
        closer = "-->" if found[0] == "<!--" else "\n"
        end = self._find(closer)
        if end is not None or closer == "\n":
            end = len(self.text) if end is None else end
            self.out.comment(self.passage, found.start(), self.text[found.end() : end].strip("-"))
            self.position = end + len(closer)

    def _at_role(self, found: re.Match[str]) -> None:
        closer = "`$" if found[0] == "$`" else "`"
        end = self._find(closer, within_paragraph=True)
        if end is None:
            self.position -= 1
        else:
            self._formula(found.end(), end, displayed=False)
            self.position = end + len(closer)

    def _at_liquid(self, found: re.Match[str]) -> None:
        """The tags of Jekyll's plugins: `{% math %}`, `{% katex display %}`, `{% m %}`."""
        name = re.findall("[a-z]+", found[0])[0]
        end = self._next(rf"\{{%-? *(?:end{name}|e{name}) *-?%\}}")
        if end < len(self.text):
            content = self.text[found.end() : end]
            first = found.end() + len(content) - len(content.lstrip().lstrip("$"))
            last = found.end() + len(content.rstrip().rstrip("$"))
            displayed = "\n" in content or "display" in found[0] or name == "equation"
            self._formula(first, max(first, last), displayed=displayed)
            self.position = self.text.index("%}", end) + 2

    def _at_reference(self, found: re.Match[str]) -> None:
        self.out.refer(found[0].partition("`" if found[0][0] == "{" else "#")[2][:-1])

    def _at_code(self, found: re.Match[str]) -> None:
        if len(found[0]) <= 10:
            end = self._next(f"(?<!`){found[0]}(?!`)")
            # ``Quotation marks'' in LaTeX's style are no code.
            quoted = found[0] == "``" and self._next("''") < end
            if end < self._next(_PARAGRAPH_END) and not quoted:
                self.position = end + len(found[0])

    def _at_dollars(self, found: re.Match[str]) -> None:
        end = self._find("$$")
        if end is not None and not self._runs_into_prose(end):
            before = self.text[max(found.start() - 200, 0) : found.start()].rpartition("\n")[2]
            content = self.text[found.end() : end]
            inline = bool(re.search(r"[A-Za-z]", before)) and "\n" not in content
            after = self.text[end + 2 : end + 200].partition("\n")[0]
            inline = inline or bool(re.match(r"[ ,]+[A-Za-z]", after) and "\n" not in content)
            label = _LABEL_AFTER.match(self.text, end + 2)
            name = label[1] or label[2] if label else ""
            self._formula(found.end(), end, displayed=bool(name) or not inline, label=name)
            self.position = label.end() if label else end + 2
        else:
            self._unclosed(found, "$$")

    def _runs_into_prose(self, end: int) -> bool:
        """Whether the closer at `end` belongs to a later formula, this one having lost its own."""
        wall = bisect_left(self._walls, self.position)
        if wall < len(self._walls) and self._walls[wall] < end:
            return True
        blank = self._next(_PARAGRAPH_END)
        if blank >= end:
            return False
        if self._next(_PROSE_LINE, blank) < end:
            return True
        # The supposed closer starts a paragraph, and a formula follows it at once.
        opens = re.compile(r"\n[ \t]*\n[ \t]*$").search(self.text, max(end - 20, blank), end)
        return bool(opens and re.compile(r"\$\$[ \t]*\n?[ \t]*[^\s(]").match(self.text, end))

    def _unclosed(self, found: re.Match[str], closer: str) -> None:
        end = min(self._next(_PARAGRAPH_END), self._next(r"\$\$|\\begin\{(?:eq|align)"))
        if _LATEX_SIGN.search(self.text, found.end(), end):
            error = f"this formula is never closed with {closer}"
            self._formula(found.end(), end, displayed=True, error=error)
            self.position = end

    def _at_dollar(self, found: re.Match[str]) -> None:
        start = found.end()
        for piece in _DOLLAR.finditer(self.text, start):
            if piece[1]:
                before, after = self.text[max(start - 2, 0) : start - 1], piece.end()
                content = self.text[start : piece.start()]
                if is_formula(content, before, self.text[after : after + 1]):
                    self._formula(start, piece.start(), displayed=False)
                    self.position = after
                    return
            if piece[0][0] != "\\":
                break
        self.out.say("$")

    def _at_bracket(self, found: re.Match[str]) -> None:
        displayed = found[0][-1] == "["
        closer = found[0][:-1] + ("]" if displayed else ")")
        end = self._find(closer, within_paragraph=not displayed)
        if end is None or self._runs_into_prose(end) or self._next(re.escape(found[0])) < end:
            return
        # Markdown also writes `\[1\]` for plain brackets.
        if not displayed or _LATEX_SIGN.search(self.text, found.end(), end):
            self._formula(found.end(), end, displayed=displayed)
            self.position = end + len(closer)

    def _at_environment(self, found: re.Match[str]) -> None:
        closer = found[0].replace("begin", "end", 1)
        end = self._find(closer)
        if end is None or self._next(re.escape(found[0])) < end:
            self._unclosed(found, closer)
        else:
            self._formula(found.start(), end + len(closer), displayed=True)
            self.position = end + len(closer)

    def _at_definition(self, found: re.Match[str]) -> None:
        if self._broken_definitions > _MOST_BROKEN_DEFINITIONS:
            return
        end = min(self._next(_PARAGRAPH_END), found.end() + 2000)
        stream = Stream(tokenize(self.text, found.end(), end))
        DEFINERS[found[0]](found[0], stream, self.out.macros)
        self.position = max(self.position, stream.reach)
        self._broken_definitions += self.text[self.position - 1] != "}" and found[0] != r"\let"

    def _at_escape(self, found: re.Match[str]) -> None:
        self.out.say(found[0][1])

    def _at_address(self, _: re.Match[str]) -> None:
        """A link's address may hold dollar signs, and is no prose."""

    def _at_hidden(self, found: re.Match[str]) -> None:
        name = re.findall("[a-z]+", found[0])[0]
        closer = f"</{name}>" if found[0][0] == "<" else f"end{name}"
        end = self._find(closer)
        if end is None:
            return
        if "math/tex" in found[0]:
            self._formula(found.end(), end, displayed="display" in found[0])
        elif name == "script":
            read_macro_tables(self.text[found.end() : end], self.out.macros)
        self.position = end + len(closer)
        if found[0][0] == "{":
            self.position = min(self._next("%}") + 2, len(self.text))

    def _at_division(self, found: re.Match[str]) -> None:
        info = found[0].strip(" \t:")
        if info.startswith("{math}"):
            end = self._next(r"(?m)^[ \t]*:::")
            options = re.compile(r"(?:\n[ \t]*:[\w-]+:.*)*").match(self.text, found.end(), end)
            first, label = (options.end(), label_in(options[0])) if options else (found.end(), "")
            self._formula(first, end, displayed=True, label=label)
            self.position = end
        elif info.startswith("{code"):
            self.position = self._next(r"(?m)^[ \t]*:::")
        if info:
            self._divisions.append(f":::{len(self._divisions)}")
            if kind := scope_kind(info.lstrip("{")):
                self.out.begin(self._divisions[-1], kind)
        elif self._divisions:
            self.out.end(self._divisions.pop())

    def _at_details(self, found: re.Match[str]) -> None:
        summary = re.compile(r"\s*<summary>\W*(\w+)").match(self.text, found.end())
        if found[0][1] == "/":
            self.out.end("details")
        elif summary and (kind := scope_kind(summary[1])):
            self.out.begin("details", kind)

    def _definitions(self, front_matter: str) -> None:
        read_definitions(front_matter, self.out.macros)
        read_macro_tables(front_matter, self.out.macros)

    def _formula(
        self, start: int, end: int, *, displayed: bool, error: str | None = None, label: str = ""
    ) -> None:
        # A row may start with `>`, which is a quotation's mark only if the first line has one too.
        line = self.passage.text[max(start - 500, 0) : start].removesuffix("\n").rpartition("\n")[2]
        source = self.text if line.lstrip().startswith(">") else self.passage.text
        found = Collector(Stream(unescaped(source, start, end)), self.out.macros, self.out.limits)
        found.rows = Rows(self.out.numbering)
        found.collect()
        found.rows.name_whole(label)
        found.error = found.error or error
        found.stream.reach = end
        self.out.formula(self.passage, found, TexToken("$", start, start + 1, False), displayed)
