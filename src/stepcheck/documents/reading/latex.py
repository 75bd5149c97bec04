"""Walk through a LaTeX file.

The walk is our own, one token at a time, because macros may open and close formulas, and a parser
that builds the whole tree first loses the rest of a file to one unbalanced definition.
"""

import posixpath
import re
from typing import Protocol

from stepcheck.documents.blocks import Boundary
from stepcheck.documents.reading.formulas import DISPLAYS, Collector, count
from stepcheck.documents.reading.numbering import COUNTER_COMMANDS
from stepcheck.documents.reading.passage import Passage
from stepcheck.documents.reading.rows import Rows
from stepcheck.documents.reading.scopes import kind_of
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.definitions import DEFINERS
from stepcheck.latex.macros.expansion import Runaway
from stepcheck.latex.macros.stream import Stream, TexToken, spell, tokenize

_LEVELS = {r"\part": 0, r"\chapter": 0, r"\section": 1, r"\subsection": 2, r"\subsubsection": 3}
_LEVELS |= {r"\paragraph": 4, r"\subparagraph": 5}
_ITEMS = {r"\item", r"\task", r"\question", r"\subpart"}
_OWN_FIRST = {r"\task", r"\question", r"\subpart"}  # names that authors also take for their own
_OPENERS = {"$": "$", "$$": "$$", r"\(": r"\)", r"\[": r"\]"}
_INPUTS = {r"\input", r"\include", r"\subfile", r"\InputIfFileExists", r"\subfileinclude"}
_INPUTS |= {r"\SweaveInput"}
_REFERENCES = {r"\ref", r"\eqref", r"\cref", r"\Cref", r"\autoref", r"\vref", r"\labelcref"}
_IMPORTS = {r"\import", r"\subimport", r"\inputfrom", r"\subinputfrom", r"\includefrom"}
_PACKAGES = {r"\usepackage": ".sty", r"\RequirePackage": ".sty"}
_PACKAGES |= {r"\documentclass": ".cls", r"\LoadClass": ".cls"}
_PICTURES = {"tikzpicture", "picture", "pspicture", "tikzcd", "asy", "thebibliography"}
# Commands whose first arguments are not words of the text.
_SILENT = {
    "\\" + name: count
    for count, names in {
        1: "pageref Sexpr cite citep citet nocite includegraphics "
        "hspace color textcolor bibliography bibliographystyle pagestyle thispagestyle texttt "
        "phantom hphantom vphantom hypersetup tikzset newcounter",
        2: "setlength addtolength rule multicolumn",
        3: "definecolor addcontentsline",
    }.items()
    for name in names.split()
}
_WORDS = {"{": "", "}": "", "~": " ", "&": " & ", r"\\": " ", r"\ ": " ", r"\,": " ", r"\;": " "}
_WORDS |= {r"\par": "\n\n", r"\dots": "...", r"\ldots": "...", r"\quad": " ", r"\qquad": " "}
_WORDS |= {"\\" + sign: sign for sign in "$%&#_{}"} | {"\\\n": " ", r"\newline": " "}
_WORDS |= {r"\hyperref": "", "`": "'"}
_NEXT_DISPLAY = re.compile(rf"\\(?:begin|end) *\{{(?:{'|'.join(DISPLAYS)})\*?\}}|(?<!\\)\\[\[\]]")
_NOT_CONDITIONALS = {r"\iff", r"\ifthenelse", r"\iftoggle", r"\ifbool", r"\ifdef"}


class Includer(Protocol):
    def include(self, walk: "Walk", name: str, at: int) -> None: ...

    def load_package(self, walk: "Walk", name: str, ending: str) -> None: ...


class Walk:
    """With `silent`, only definitions are taken, as from a style file."""

    def __init__(self, passage: Passage, out: Transcript, project: Includer, silent: bool) -> None:
        self.passage = passage
        self.out = out
        self.project = project
        self.silent = silent
        self.in_preamble = False
        self.finished = False
        self._macros = out.macros
        self._stream = Stream(tokenize(passage.text))
        self._switches = out.macros.switches
        self._taken_branches: list[bool] = []
        self._next_display: tuple[int, str] = (-1, "")
        self._never_closed: set[str] = set()

    def run(self) -> None:
        self._macros.allow_for(len(self.passage.text))
        reached = -1
        while not self.finished and (token := self._stream.take()):
            text = token.text
            if token.literal and token.start > reached:
                reached = token.start
                self._macros.restart()
            if text[0] == "%":
                if not self.silent:
                    self.out.comment(self.passage, token.start, text)
            elif (text[0] == "\\" and self._structure(token)) or self.silent or self.in_preamble:
                continue
            elif text[0] == "\\" or text == "$":
                self._command(token)
            else:
                self.out.say(_WORDS.get(text, text))

    def _structure(self, token: TexToken) -> bool:
        """Act on a command that matters wherever it stands."""
        text, stream = token.text, self._stream
        if text in DEFINERS:
            DEFINERS[text](text, stream, self._macros)
            if style := self._macros.meanings.get(r"\theequation"):
                self.out.numbering.style = "".join(style.body)
        elif text in COUNTER_COMMANDS:
            count(text, stream, self.out.numbering)
        elif text == r"\appendix":
            self.out.numbering.appendix()
        elif text in _PACKAGES:
            stream.option()
            for name in stream.name().split(","):
                self.project.load_package(self, name.strip(), _PACKAGES[text])
                if _PACKAGES[text] == ".cls":
                    self.out.numbering.use_class(name)
            if text == r"\documentclass" and r"\begin{document}" in self.passage.text:
                self.in_preamble = True
        elif text in _INPUTS or text in _IMPORTS:
            stream.accept("*")
            name = self._file_name()
            if text in _IMPORTS and stream.peek() == "{":
                name = posixpath.join(name, self._file_name())
            self.project.include(self, name, token.start)
        elif text in (r"\begin", r"\end"):
            self._environment(token)
        elif text == r"\endinput":
            line_start = self.passage.text[max(token.start - 1, 0) : token.start] in ("", "\n")
            self.finished = line_start and not self._taken_branches
        else:
            return self._conditional(text)
        return True

    def _conditional(self, text: str) -> bool:
        """Plain switches are followed. Of any other test, both branches are read."""
        if text == r"\newif":
            self._switches[self._stream.name()] = False
        elif self._is_conditional(text):
            value = False if text == r"\ifmmode" else self._switches.get(text)
            if value is not False or self._skip_branch() == r"\else":
                self._taken_branches.append(value is True)
        elif text == r"\fi" or (text == r"\else" and self._taken_branches[-1:] == [True]):
            if text == r"\else":
                self._skip_branch()
            del self._taken_branches[-1:]
        elif text.endswith(("true", "false")):
            switch = r"\if" + text[1:].removesuffix("true").removesuffix("false")
            if switch not in self._switches:
                return False
            self._switches[switch] = text.endswith("true")
        else:
            return False
        return True

    def _is_conditional(self, text: str) -> bool:
        return text.startswith(r"\if") and not (
            text in _NOT_CONDITIONALS or text in self._macros.meanings
        )

    def _skip_branch(self) -> str:
        depth = 0
        skipped = []
        while r"\fi" not in self._never_closed and (token := self._stream.take()):
            skipped.append(token)
            if depth == 0 and token.text in (r"\else", r"\fi"):
                return token.text
            depth += self._is_conditional(token.text)
            depth -= token.text == r"\fi"
        self._never_closed.add(r"\fi")
        self._stream.push(skipped)
        return ""

    def _command(self, token: TexToken) -> None:
        text, stream = token.text, self._stream
        if text in _LEVELS:
            self._section(text)
        elif text in _OWN_FIRST and self._macros.is_own(text) and self._macros.expands(token):
            self._expand(token)
        elif text in _REFERENCES:
            stream.accept("*")
            self.out.refer(stream.name())
        elif text == r"\label" and self.out.numbering.group:
            self.out.numbering.group_labels += (stream.name(),)
        elif text in _ITEMS:
            stream.accept("*")
            stream.between("<", ">")
            self.out.add(Boundary("item"))
            stream.push(stream.option() or [])
        elif text in _OPENERS:
            if text == "$" and stream.peek() == "$":
                stream.take()
                text = "$$"
            self._formula(token, _OPENERS[text], displayed=text in ("$$", r"\["))
        elif text == r"\ensuremath":
            found = Collector(Stream(iter(stream.argument() or [])), self._macros, self.out.limits)
            found.collect()
            self.out.formula(self.passage, found, token, displayed=False)
        elif text in _SILENT:
            stream.accept("*")
            while stream.option() is not None:
                pass
            for _ in range(_SILENT[text]):
                stream.argument()
        elif self._macros.expands(token):
            self._expand(token)
        else:
            if text in (r"\\", r"\hyperref"):
                stream.option()
            self.out.say(_WORDS.get(text, ""))

    def _expand(self, token: TexToken) -> None:
        try:
            self._macros.expand(token, self._stream)
        except Runaway as runaway:
            self.out.complain(self.passage, token.start, str(runaway))

    def _section(self, command: str) -> None:
        if not self._stream.accept("*"):
            self.out.numbering.section(command[1:])
        self._stream.option()
        title = self._stream.between("{", "}") or []
        words = re.sub(r"\\[A-Za-z]+|[{}$]", "", spell(title))
        self.out.add(Boundary("section", title=" ".join(words.split()), level=_LEVELS[command]))

    def _environment(self, token: TexToken) -> None:
        self._stream.reach = token.end
        name, begins = self._stream.name(), token.text == r"\begin"
        whole = TexToken(f"{token.text}{{{name}}}", token.start, self._stream.reach, False)
        if name == "document":
            self.in_preamble, self.finished = False, not begins
        elif self.silent or self.in_preamble:
            pass
        elif name.rstrip("*") in DISPLAYS:
            if begins:
                self._formula(whole, rf"\end{{{name}}}", name, displayed=name != "math")
        elif name == "subequations":
            self.out.numbering.begin_group() if begins else self.out.numbering.end_group()
        elif name in _PICTURES and begins:
            self._skip_picture(name)
        elif self._opens_formula(whole.text) and not token.frozen:
            self._expand(whole)
        elif begins:
            self._macros.enter()
            self._begin(name)
        else:
            self._macros.leave()
            self.out.end(name)

    def _opens_formula(self, begin: str) -> bool:
        macro = self._macros.meanings.get(begin)
        body = "".join(macro.body) if macro else ""
        marks = _NEXT_DISPLAY.findall(body)
        unpaired_dollar = body.replace(r"\$", "").replace("$$", "$").count("$") % 2 == 1
        return len(marks) % 2 == 1 or unpaired_dollar

    def _begin(self, name: str) -> None:
        self._stream.between("<", ">")
        title = self._stream.option() or []
        if kind := kind_of(name, self._macros.theorems.get(name)):
            self.out.begin(name, kind, spell(title))
        elif name.rstrip("*x") in ("tabular", "minipage", "longtable", "multicols"):
            self._stream.argument()

    def _skip_picture(self, name: str) -> None:
        skipped = []
        while name not in self._never_closed and (token := self._stream.take()):
            skipped.append(token)
            if token.text == "}" and spell(skipped[-4:]) == rf"\end{{{name}}}":
                return
        self._never_closed.add(name)
        self._stream.push(skipped)

    def _formula(self, opener: TexToken, closer: str, name: str = "", *, displayed: bool) -> None:
        def closes_later(blank: TexToken) -> bool:
            if self._next_display[0] < blank.end:
                found = _NEXT_DISPLAY.search(self.passage.text, blank.end)
                at = found.start() if found else len(self.passage.text)
                self._next_display = at, found[0] if found else ""
            return self._next_display[1] == closer

        found = Collector(self._stream, self._macros, self.out.limits, closer, closes_later)
        found.rows = Rows(self.out.numbering)
        if name:
            found.open_display(name)
        found.collect()
        self.out.formula(self.passage, found, opener, displayed)

    def _in_file_name(self, text: str) -> bool:
        macro = self._macros.meanings.get(text)
        return bool(re.fullmatch(r'[\w./"@+ -]+', "".join(macro.body) if macro else text.strip()))

    def _file_name(self) -> str:
        tokens = self._stream.between("{", "}")
        if tokens is None:
            # TeX's own form, `\input name`, runs to the next blank.
            tokens = []
            while self._stream.peek().isspace():
                self._stream.take()
            while self._in_file_name(self._stream.peek()) and (token := self._stream.take()):
                tokens.append(token._replace(text=token.text.split()[0]))
                if " " in token.text:
                    self._stream.push([token.part(token.text.index(" "), len(token.text))])
                    break
        meanings = self._macros.meanings
        parts = ["".join(m.body) if (m := meanings.get(t.text)) else t.text for t in tokens]
        return "".join(parts).strip().strip('"')
