"""The numbers that LaTeX prints beside equations."""

import re
from dataclasses import dataclass, field
from string import ascii_lowercase, ascii_uppercase

# Each with the number of arguments after the counter's name.
COUNTER_COMMANDS = {r"\setcounter": 1, r"\addtocounter": 1, r"\stepcounter": 0}
COUNTER_COMMANDS |= {r"\refstepcounter": 0, r"\numberwithin": 1, r"\counterwithin": 1}
COUNTER_COMMANDS |= {r"\counterwithout": 1}
_SECTIONS = ("chapter", "section", "subsection")
_WITH_CHAPTERS = re.compile("book|report|memoir|thesis|scrreprt")
_INTERNAL = re.compile(r"\\@(arabic|alph|Alph)\s*\\c@([a-z]+)")  # as classes write `\arabic{..}`
_PART = re.compile(r"\\the([a-z]+)|\\(arabic|alph|Alph)\{([a-z]+)\}|\\[A-Za-z]+|[{}\s]")


@dataclass
class Numbering:
    counters: dict[str, int] = field(default_factory=dict)
    within: str = ""  # the kind of section at which the numbers start again
    top: str = "section"
    in_appendix: bool = False
    style: str = ""  # the author's own `\theequation`
    group: tuple[str, int] | None = None  # in `subequations`: its number, and the letters used
    group_labels: tuple[str, ...] = ()

    def use_class(self, name: str) -> None:
        if _WITH_CHAPTERS.search(name):
            self.within = self.top = "chapter"

    def section(self, kind: str) -> None:
        if kind not in _SECTIONS:
            return
        self._add(kind, 1)
        self.top = "chapter" if kind == "chapter" else self.top
        for lower in _SECTIONS[_SECTIONS.index(kind) + 1 :]:
            self.counters[lower] = 0
        if self.within in _SECTIONS[_SECTIONS.index(kind) :]:
            self.counters["equation"] = 0

    def appendix(self) -> None:
        self.in_appendix, self.counters[self.top] = True, 0

    def command(self, name: str, counter: str, argument: str) -> None:
        if "with" in name:
            if counter == "equation":
                self.within = argument if "within" in name else ""
        elif "step" in name:
            self._add(counter, 1)
        elif re.fullmatch(r"[-+]?\d{1,6}", argument):
            self.counters[counter] = 0 if "set" in name else self.counters.get(counter, 0)
            self._add(counter, int(argument))

    def step(self) -> str:
        """The number of the next equation."""
        if self.group:
            self.group = self.group[0], self.group[1] + 1
            return self.group[0] + _letter(ascii_lowercase, self.group[1])
        self._add("equation", 1)
        return self.printed(r"\theequation")

    def begin_group(self) -> None:
        self.end_group()
        self.group = self.step(), 0

    def end_group(self) -> None:
        self.group, self.group_labels = None, ()

    def printed(self, text: str) -> str:
        r"""A tag, with `\theequation` and the like written out."""
        style = _INTERNAL.sub(r"\\\1{\2}", self.style)
        own = text.replace(r"\theequation", style) if style else text
        return _PART.sub(self._part, own.replace(r"\star", "*").replace(r"\ast", "*")).strip("$")

    def _part(self, found: re.Match[str]) -> str:
        if found[1]:
            return self._the(found[1])
        value = self.counters.get(found[3], 0)
        letters = {"alph": ascii_lowercase, "Alph": ascii_uppercase}.get(found[2])
        return _letter(letters, value) if letters else str(value) if found[2] else ""

    def _the(self, counter: str) -> str:
        value = self.counters.get(counter, 0)
        if counter == self.top:
            return _letter(ascii_uppercase, value) if self.in_appendix else str(value)
        above = {"equation": self.within, "subsection": "section", "section": "chapter"}.get(
            counter
        )
        return f"{self._the(above)}.{value}" if above in _SECTIONS else str(value)

    def _add(self, counter: str, amount: int) -> None:
        self.counters[counter] = self.counters.get(counter, 0) + amount


def _letter(alphabet: str, number: int) -> str:
    return alphabet[number - 1] if 0 < number <= len(alphabet) else str(number)
