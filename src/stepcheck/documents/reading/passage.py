"""The text that a reader scans, and the way back from it to the user's file."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from stepcheck.documents.blocks import File

NOWEB = (".rnw", ".snw")
_R_CODE = re.compile(
    r"^[ \t]*<<.*>>=.*\n(?:(?![ \t]*@(?:\s|$)).*\n)*+(?:[ \t]*@)?"
    r"|(?<=\\Sexpr\{)(?:[^{}\n]|\{[^{}\n]*\})*+",
    re.MULTILINE,
)
_ODD_SPACE = re.compile("[\u00a0\u2000-\u200b\u202f\u205f\u2060\u3000\ufeff\u00ad\f\v\0\x1a]")


@dataclass(frozen=True)
class Passage:
    """A whole file or a notebook's cell, with plain spaces and line ends.

    Without `starts` and `ends`, each character has the offset that it has in the file.
    """

    file: File
    text: str
    starts: Sequence[int] | None = None
    ends: Sequence[int] | None = None

    def locate(self, start: int, end: int) -> tuple[int, int]:
        """The file's offsets for a span of `text`."""
        if self.starts is None or self.ends is None:
            return start, end
        first = self.starts[min(start, len(self.starts) - 1)]
        return first, self.ends[end - 1] if end > start else first


def plain(text: str) -> str:
    """The text with one kind of space and of line end, and its length unchanged."""
    return _ODD_SPACE.sub(" ", text.replace("\r\n", " \n").replace("\r", "\n"))


def whole(file: File) -> Passage:
    text = plain(file.text)
    if file.path.lower().endswith(NOWEB):
        text = _R_CODE.sub(lambda found: re.sub(".", " ", found[0]), text)
    return Passage(file, text)
