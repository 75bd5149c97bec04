"""About how wide TeX sets a layout, in ems of Computer Modern."""

from stepcheck.report.formulas.layout import (
    Atom,
    Box,
    Fence,
    Fraction,
    Remark,
    Root,
    Row,
    Scripts,
    Table,
    is_infix,
    is_tall,
    kind_of,
)
from stepcheck.report.formulas.symbols import SPACE_WIDTHS, TAKES_LIMITS

_SCRIPT = 0.76  # small type is drawn wider than its size suggests
_BY_KIND = {"binary": 0.78, "relation": 0.78, "punctuation": 0.28, "large": 1.45, "bar": 0.4}
_BY_CHARACTER = {
    **dict.fromkeys("ijlt", 0.38),
    **dict.fromkeys("mMW", 1.05),
    **dict.fromkeys(".!·:′∣", 0.28),
    **dict.fromkeys("∞→←↦⇒⇐⇔↔", 1.0),
    **dict.fromkeys("…⋯", 1.4),
    **dict.fromkeys("⟹⟺", 2.4),
    **dict.fromkeys("()[]", 0.39),
    "w": 0.75,
    "∫": 1.0,
}


def width(row: Row, *, script: bool = False) -> float:
    return sum(advance(row, place, script=script) for place in range(len(row)))


def advance(row: Row, place: int, *, script: bool = False) -> float:
    """The width of one box of a row, with the space that TeX puts around it."""
    box = row[place]
    kind = kind_of(box)
    if script:
        space = 0.17 if kind in ("name", "large") else 0.0
    elif kind == "relation":
        space = 0.56
    elif is_infix(row, place):
        space = 0.45
    else:
        space = 0.25 if kind in ("name", "large", "punctuation") else 0.0
    return space + _box_width(box, script)


def text_width(text: str) -> float:
    return sum(
        0.8 if character.isupper() or character in "mw%&@" else 0.5 if character.isascii() else 1.0
        for character in text
    )


def _small(row: Row) -> float:
    return _SCRIPT * width(row, script=True)


def _box_width(box: Box, script: bool) -> float:
    match box:
        case Atom():
            return _atom_width(box)
        case Fraction(top, bottom, command):
            inner = max(width(top, script=script), width(bottom, script=script))
            return inner + (1.5 if command == r"\binom" else 0.24)
        case Root(body, index):
            return 1.0 + width(body, script=script) + _small(index) / 2
        case Scripts(base, below, above, primes):
            own, beside = _box_width(base, script), max(_small(below), _small(primes + above))
            stacked = isinstance(base, Atom) and base.tex in TAKES_LIMITS and not script
            return max(own, beside) if stacked else own + beside + 0.05
        case Fence(_, body, _):
            return width(body, script=script) + (
                1.7 if is_tall(body) else 1.2 if box.sized else 0.8
            )
        case Remark(_, body, note):
            return max(width(body, script=script), _small(note))
        case Table(_, rows):
            columns = range(max(map(len, rows), default=0))
            cells = ([width(row[at]) for row in rows if at < len(row)] for at in columns)
            return 1.2 + sum(max(column) + 1.0 for column in cells)
    return width(box.body, script=script)


def _atom_width(atom: Atom) -> float:
    if atom.kind == "space":
        return SPACE_WIDTHS[atom.tex]
    if atom.kind in ("text", "name", "number"):
        return text_width(atom.character)
    usual = 0.84 if atom.character.isupper() else 0.57
    return _BY_CHARACTER.get(atom.character) or _BY_KIND.get(atom.kind, usual)
