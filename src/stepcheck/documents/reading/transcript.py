"""The blocks of one document, as its readers find them."""

import difflib
import re
from dataclasses import replace
from itertools import accumulate
from typing import Literal

from stepcheck.documents.blocks import (
    Block,
    Boundary,
    Directive,
    Formula,
    Prose,
    Reference,
    references_in,
)
from stepcheck.documents.reading.formulas import Collector
from stepcheck.documents.reading.numbering import Numbering
from stepcheck.documents.reading.passage import Passage
from stepcheck.latex.macros.expansion import Macros
from stepcheck.latex.macros.stream import DIRECTIVE, Stream, TexToken, tokenize
from stepcheck.records import Problem
from stepcheck.settings import Limits

_VERBS: dict[str, Literal["assume", "define", "ignore"]] = {
    "assume": "assume",
    "define": "define",
    "ignore": "ignore",
}
_SPACE = re.compile(r"\s+")
_MATH_MARKS = re.compile(r"(?<!\\)\$|\\[()]")
_ONLY_A_REFERENCE = re.compile(r"\(?\\(?:eq)?ref\{[^{}]+\}\)?")
_DEEPEST_SCOPE = 100


def _tidied(text: str) -> str:
    return _SPACE.sub(lambda gap: "\n\n" if gap[0].count("\n") > 1 else " ", text)


class Transcript:
    def __init__(self, macros: Macros, limits: Limits, problems: list[Problem]) -> None:
        self.macros = macros
        self.limits = limits
        self.numbering = Numbering()
        self._references: list[tuple[int, str]] = []  # each after so many of the words
        self._problems = problems
        self._blocks: list[Block] = []
        self._words: list[str] = []
        self._open: list[tuple[str, str]] = []
        self._last_formula: tuple[int, Passage, int] | None = None  # its index, and its end

    def say(self, text: str) -> None:
        self._words.append(text)

    def refer(self, keys: str) -> None:
        self._references += [(len(self._words), key.strip()) for key in keys.split(",")]

    def add(self, block: Block) -> None:
        self._flush()
        self._blocks.append(block)

    def begin(self, name: str, kind: str, title: str = "") -> None:
        if len(self._open) < _DEEPEST_SCOPE:
            self._open.append((name, kind))
            self.add(Boundary("begin", kind, title))

    def end(self, name: str) -> None:
        """Scopes that their author left open end with the one around them."""
        while any(name == each for each, _ in self._open):
            closed, kind = self._open.pop()
            self.add(Boundary("end", kind))
            if closed == name:
                break

    def formula(
        self, passage: Passage, found: Collector, opener: TexToken, displayed: bool
    ) -> None:
        for token in found.directives:
            if directive := self._directive(passage, token.start, token.text):
                self.add(replace(directive, trailing=True))
        formula = found.formula(passage, opener, displayed)
        if formula and _ONLY_A_REFERENCE.fullmatch(formula.text):
            self.refer(",".join(each.key for each in references_in(formula.text)))
        elif formula:
            self.add(formula)
            end = max(found.stream.reach, opener.end, *(each.end for each in found.tokens[-1:]))
            self._last_formula = len(self._blocks) - 1, passage, end

    def comment(self, passage: Passage, start: int, text: str) -> None:
        if not (directive := self._directive(passage, start, text)):
            return
        index, where, end = self._last_formula or (0, None, 0)
        if where is passage and passage.text.find("\n", min(end, start), start) < 0:
            self._blocks.insert(index, replace(directive, trailing=True))
            self._last_formula = index + 1, passage, end
        else:
            self.add(directive)

    def complain(self, passage: Passage, start: int, message: str) -> None:
        place = passage.file.place(passage.locate(start, start)[0])
        self._problems.append(Problem(message, passage.file.path, place.line, place.column))

    def finish(self) -> tuple[Block, ...]:
        while self._open:
            self.end(self._open[-1][0])
        self._flush()
        return tuple(self._blocks)

    def _flush(self) -> None:
        if not (self._words or self._references):
            return
        joined = "".join(self._words)
        lengths = [0, *accumulate(map(len, self._words))] if self._references else []
        silent, done, at = [], 0, 0
        for count, key in self._references:
            # White space on both sides of a reference will become one gap.
            end = done + len(joined[done : lengths[count]].rstrip())
            done, at = end, at + len(_tidied(joined[done:end]))
            silent.append(Reference(at, key))
        self._words.clear()
        self._references.clear()
        if joined or silent:
            self._blocks.append(Prose(_tidied(joined), tuple(silent)))

    def _directive(self, passage: Passage, start: int, text: str) -> Directive | None:
        if not (found := DIRECTIVE.match(text)):
            return None
        word, argument = [*text[found.end() :].split(maxsplit=1), "", ""][:2]
        verb = _VERBS.get(word.lower().rstrip(":,.;"))
        if verb is None:
            nearest = difflib.get_close_matches(word[:40].lower(), _VERBS, 1, 0)[0]
            self.complain(passage, start, f"unknown directive {word!r}; did you mean {nearest!r}?")
            return None
        if verb != "ignore":
            formula = self._expanded(passage, _MATH_MARKS.sub("", argument))
            if formula is None or formula.error:
                cause = formula.error if formula else f"{verb} needs a formula after it"
                self.complain(passage, start, str(cause))
                return None
            argument = formula.text
        place = passage.file.place(passage.locate(start, start)[0])
        return Directive(verb, argument.strip(), passage.file, place)

    def _expanded(self, passage: Passage, text: str) -> Formula | None:
        collector = Collector(Stream(tokenize(text)), self.macros, self.limits)
        collector.collect()
        return collector.formula(Passage(passage.file, text), TexToken("?", 0, 1), False)
