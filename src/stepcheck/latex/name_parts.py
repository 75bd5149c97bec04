r"""The parts of a name. To the reader, `\dot{x}_{1}` and `a_{n+1}` are each one symbol."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from stepcheck.latex import Notation, ReadError, is_statement, read
from stepcheck.latex.usual_letters import COUNTERS
from stepcheck.terms import (
    Indexed,
    Symbol,
    Term,
)

_DOTTED = re.compile(r"\\(d+)ot\{(.+)\}")
_WORD = re.compile(r"(?<![\\A-Za-z])[A-Za-z]{2}|\\math|\\text|^0\d")
PIECE = re.compile(r"\\[A-Za-z]+|\S")


@dataclass(frozen=True)
class Spelling:
    stem: str
    dots: int = 0
    primes: int = 0
    subscript: str = ""
    label: str = ""

    @property
    def name(self) -> str:
        stem = rf"\{'d' * self.dots}ot{{{self.stem}}}" if self.dots else self.stem
        lower = f"_{{{self.subscript}}}" if self.subscript else ""
        upper = f"^{{{self.label}}}" if self.label else ""
        return stem + "'" * self.primes + lower + upper

    @property
    def family(self) -> str:
        """The name of the sequence that this would be a member of."""
        return replace(self, subscript="").name


@lru_cache(maxsize=4096)
def spelling_of(name: str) -> Spelling:
    parts, mark, depth = {"": "", "'": "", "_": "", "^": ""}, "", 0
    for character in name:
        if depth == 0 and character in "'_^":
            mark = character
        depth += (character == "{") - (character == "}")
        parts[mark] += character
    dotted = _DOTTED.fullmatch(parts[""])
    stem, dots = (dotted[2], len(dotted[1])) if dotted else (parts[""], 0)
    found = Spelling(stem, dots, len(parts["'"]), parts["_"][2:-1], parts["^"][2:-1])
    return found if found.name == name else Spelling(name)


@lru_cache(maxsize=4096)
def indices_of(name: str, count: int = 0) -> tuple[Term, ...] | None:
    """The subscript as so many indices, if it can be read so. `a_{12}` has one, or two."""
    subscript = spelling_of(name).subscript
    pieces = PIECE.findall(subscript)
    pair = len(pieces) == 2 and COUNTERS.issuperset(pieces) and subscript != "in" and count != 1
    apart = pair or (len(pieces) == count and "," not in pieces)
    texts = pieces if apart else subscript.split(",")
    if count not in (0, len(texts)) or any(not text or _WORD.search(text) for text in texts):
        return None
    try:
        indices = tuple(read(text, Notation()) for text in texts)
    except ReadError:
        return None
    return None if any(map(is_statement, indices)) else indices


def as_member(node: Term, count: int = 0) -> Indexed | None:
    """`c_3` or `c_{n+1}` as a member of the sequence `c`, with `count` indices if that is known."""
    if isinstance(node, Symbol) and (indices := indices_of(node.name, count)):
        return Indexed(spelling_of(node.name).family, indices, span=node.span)
    return node if isinstance(node, Indexed) and count in (0, len(node.indices)) else None
