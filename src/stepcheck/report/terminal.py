"""Lines for a terminal: wrapped, coloured where that is wanted, and in ASCII where need be."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

from stepcheck.report.formulas.plain import Run, Runs, joined, merged, to_runs
from stepcheck.report.formulas.prose import InlineFormula, Prose
from stepcheck.report.formulas.symbols import SYMBOLS
from stepcheck.report.safety import printable

_CODES = {
    "bold": "1",
    "plain": "2",
    "loud": "1;97;41",
    "bad": "1;31",
    "good": "1;32",
    "doubt": "1;33",
    "place": "1;34",
}
_PUNCTUATION = {"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "--", "²": "^2", "³": "^3"}
_NARROWEST = 24
_SIGNS = ("+ ", "− ", "- ", "= ")


@dataclass(frozen=True)
class Terminal:
    """What a console can show."""

    colour: bool = False
    encoding: str = "utf-8"
    width: int = 100

    @property
    def unicode(self) -> bool:
        return self.encoding.lower().startswith("utf")

    def paint(self, text: str, style: str) -> str:
        return f"\x1b[{_CODES[style]}m{text}\x1b[0m" if self.colour and style and text else text

    def spell(self, text: str) -> str:
        """A user's text on one line, in characters that this console has."""
        text = printable(text)
        return text if self.unicode else "".join(map(self._spelled, text))

    def _spelled(self, character: str) -> str:
        if character.encode(self.encoding, "ignore"):
            return character
        if character in _PUNCTUATION:
            return _PUNCTUATION[character]
        if character in SYMBOLS:
            return SYMBOLS[character].ascii
        bare = unicodedata.normalize("NFD", character).encode("ascii", "ignore")
        return (bare or character.encode("ascii", "backslashreplace")).decode()

    def runs(self, content: Prose | InlineFormula) -> Runs:
        runs: Runs = []
        for piece in (content,) if isinstance(content, InlineFormula) else content:
            if isinstance(piece, str):
                runs.append(Run(piece))
            elif piece.row:
                runs += to_runs(piece.row, unicode=self.unicode)
            else:
                runs.append(Run(" ".join(piece.latex.split())))
        return [Run(self.spell(run.text), run.marked) for run in runs]

    def plain(self, content: Prose | InlineFormula) -> str:
        return joined(self.runs(content))

    def hang(self, head: str, content: Prose | InlineFormula, mark: str = "") -> Iterator[str]:
        """Content wrapped beside a head. Without colour, carets stand under what is marked."""
        margin = " " * columns(re.sub("\x1b.*?m", "", head))
        room = max(self.width - len(margin), _NARROWEST)
        letters: Runs = []
        glued: set[int] = set()  # a short formula stays on one line
        for piece in (content,) if isinstance(content, InlineFormula) else content:
            new = [Run(letter, run.marked) for run in self.runs((piece,)) for letter in run.text]
            if isinstance(piece, InlineFormula) and len(new) <= room // 2:
                glued.update(range(len(letters), len(letters) + len(new)))
            letters += new
        for line in _wrap(letters, glued, room):
            runs = merged(line)
            yield head + "".join(self.paint(run.text, mark if run.marked else "") for run in runs)
            if mark and not self.colour and any(run.marked for run in runs):
                yield margin + underline(runs)
            head = margin


def columns(text: str) -> int:
    return sum(
        0 if unicodedata.combining(each) else 2 if unicodedata.east_asian_width(each) in "WF" else 1
        for each in text
    )


def underline(runs: Runs) -> str:
    return "".join(("^" if run.marked else " ") * columns(run.text) for run in runs).rstrip()


def _wrap(letters: Runs, glued: set[int], room: int) -> Iterator[Runs]:
    """Break at blanks that are not `glued`: in few brackets, and before a sign if possible."""
    text = joined(letters)
    depths = list(accumulate((each in "([{") - (each in ")]}") for each in text))
    start = 0
    while columns(text[start : start + 2 * room]) > room:
        limit = min(start + room + 1, len(text))
        blanks = [at for at in range(start + 1, limit) if text[at] == " " and at not in glued]
        late = [at for at in blanks if at > start + room // 2] or blanks[-1:]
        end = max(
            late,
            key=lambda at: (-depths[at], text[at + 1 : at + 3] in _SIGNS, at),
            default=text.find(" ", limit),
        )
        if end < 0:
            break
        yield letters[start:end]
        start = end + 1
    yield letters[start:]
