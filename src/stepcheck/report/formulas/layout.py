"""The boxes that a formula is made of."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from stepcheck.report.formulas.symbols import Kind


@dataclass(frozen=True)
class Atom:
    """A symbol, a number, a name or some words. `at` is its place among the formula's tokens."""

    kind: Kind
    tex: str
    character: str
    ascii: str
    at: int = -1
    marked: bool = False
    font: str = ""


@dataclass(frozen=True)
class Fraction:
    top: "Row"
    bottom: "Row"
    command: str = r"\frac"  # or \tfrac or \binom


@dataclass(frozen=True)
class Root:
    body: "Row"
    index: "Row" = ()


@dataclass(frozen=True)
class Scripts:
    base: "Box"
    below: "Row" = ()
    above: "Row" = ()
    primes: "Row" = ()


@dataclass(frozen=True)
class Accent:
    command: str
    body: "Row"


@dataclass(frozen=True)
class Fence:
    """A pair of brackets, one of which may be missing. `sized` ones had `\\left` and `\\right`."""

    opening: Atom | None
    body: "Row"
    closing: Atom | None
    sized: bool = False

    @property
    def grows(self) -> bool:
        return self.sized or is_tall(self.body)


@dataclass(frozen=True)
class Remark:
    r"""A note over or under its body: `\overset`, `\underset`, `\overbrace` or `\underbrace`."""

    command: str
    body: "Row"
    note: "Row"


@dataclass(frozen=True)
class Table:
    environment: str
    rows: tuple[tuple["Row", ...], ...]


@dataclass(frozen=True)
class Group:
    body: "Row"


Box: TypeAlias = Atom | Fraction | Root | Scripts | Accent | Fence | Remark | Table | Group
Row: TypeAlias = tuple[Box, ...]

_ALPHABETS = {
    r"\mathbb": "DOUBLE-STRUCK",
    r"\mathcal": "SCRIPT",
    r"\mathfrak": "FRAKTUR",
    r"\mathbf": "BOLD",
    r"\boldsymbol": "BOLD ITALIC",
    r"\mathsf": "SANS-SERIF",
}


def kind_of(box: Box) -> Kind | None:
    """The class that decides the space around a box. A script or a remark does not change it."""
    match box:
        case Atom(kind):
            return kind
        case Scripts(base) | Remark(body=(base,)):
            return kind_of(base)
    return None


def box_before(row: Row, place: int) -> Box | None:
    """The nearest one that is not a space."""
    return next((row[at] for at in range(place - 1, -1, -1) if kind_of(row[at]) != "space"), None)


def is_infix(row: Row, place: int) -> bool:
    """Whether a sign such as minus stands between two operands."""
    before = box_before(row, place)
    if kind_of(row[place]) != "binary" or before is None or place == len(row) - 1:
        return False
    return kind_of(before) not in ("binary", "relation", "open", "punctuation", "large")


def parts(box: Box) -> Iterator[tuple[str, Row]]:
    """The rows inside a box, in reading order, each with the name of its position."""
    match box:
        case Fraction(top, bottom):
            yield from (("top", top), ("bottom", bottom))
        case Root(body, index):
            yield from (("index", index), ("root", body))
        case Scripts(base, below, above, primes):
            yield from (("", (base, *primes)), ("below", below), ("above", above))
        case Accent(command, body):
            yield command, body
        case Fence(opening, body, closing):
            yield "", tuple(filter(None, (opening, *body, closing)))
        case Remark(_, body, note):
            yield from (("", body), ("note", note))
        case Table(_, rows):
            yield from (("", cell) for row in rows for cell in row)
        case Group(body):
            yield "", body


def is_tall(row: Row) -> bool:
    """Whether plain brackets would be too small for it."""
    for box in row:
        if isinstance(box, Fraction | Table) or kind_of(box) == "large":
            return True
        if any(is_tall(part) for name, part in parts(box) if name not in ("above", "below")):
            return True
    return False


def is_marked(box: Box) -> bool:
    """Whether every symbol in it is. A root sign or a fraction bar is never marked."""
    if isinstance(box, Atom):
        return box.marked
    if isinstance(box, Root | Fraction):
        return False
    inner = [each for _, part in parts(box) for each in part if kind_of(each) != "space"]
    return bool(inner) and all(map(is_marked, inner))


def styled(atom: Atom) -> str:
    """The atom's characters in its font, where Unicode has them."""
    alphabet = _ALPHABETS.get(atom.font)
    if not alphabet:
        return atom.character
    return "".join(_in_alphabet(character, alphabet) for character in atom.character)


def _in_alphabet(character: str, alphabet: str) -> str:
    name = unicodedata.name(character, "")
    for word in ("LATIN ", "GREEK ", "LETTER "):
        name = name.replace(word, "")
    for prefix in ("MATHEMATICAL ", ""):  # the commonest letters are in an older block
        try:
            return unicodedata.lookup(f"{prefix}{alphabet} {name}")
        except KeyError:
            continue
    return character
