"""A layout as MathML Core, which every current browser sets with no script."""

from functools import partial
from html import escape

from stepcheck.report.formulas.breaking import TALL_BRACKET
from stepcheck.report.formulas.layout import (
    Accent,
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
    kind_of,
    styled,
)
from stepcheck.report.formulas.symbols import ACCENTS, SPACE_WIDTHS, TABLES, TAKES_LIMITS
from stepcheck.report.safety import printable

_THIN_SPACE = '<mspace width="0.167em"></mspace>'
_UNSPACED = ' lspace="0" rspace="0"'


def to_mathml(row: Row, *, display: bool = False, continues: bool = False) -> str:
    """With `continues`, a leading sign is spaced as if its left operand stood before it."""
    style = ' displaystyle="true"' if display else ""
    return f"<math{style}>{_row(row, continues=continues)}</math>"


def _element(name: str, *content: str, attributes: str = "") -> str:
    return f"<{name}{attributes}>{''.join(content)}</{name}>"


def _row(row: Row, *, continues: bool = False, small: bool = False) -> str:
    pieces = []
    for place, box in enumerate(row):
        kind = kind_of(box)
        before = kind_of(row[place - 1]) if place else "open"
        if kind == "name" and before in (None, "letter", "number", "close"):
            pieces.append(_THIN_SPACE)
        if isinstance(box, Atom) and small and kind in ("binary", "relation", "punctuation"):
            pieces.append(_atom(box, f' stretchy="false"{_UNSPACED}'))
        elif isinstance(box, Atom) and kind == "binary":
            infix = is_infix(row, place) or (continues and place == 0)
            pieces.append(_atom(box, ' form="infix"' if infix else _UNSPACED))
        else:
            pieces.append(_box(box, small))
        after = row[place + 1] if place + 1 < len(row) else None
        bracketed = isinstance(after, Fence) and isinstance(box, Atom)
        if kind == "name" and after and not bracketed and kind_of(after) != "relation":
            pieces.append(_THIN_SPACE)
    return _element("mrow", *pieces)


def _box(box: Box, small: bool) -> str:
    """In `small` type, as in TeX, signs have no space around them."""
    inner = partial(_row, small=small)
    match box:
        case Atom():
            return _atom(box)
        case Fraction(top, bottom, r"\binom"):
            stack = _element("mfrac", inner(top), inner(bottom), attributes=' linethickness="0"')
            return _element("mrow", "<mo>(</mo>", stack, "<mo>)</mo>")
        case Fraction(top, bottom, command):
            style = ' displaystyle="false"' if command == r"\tfrac" else ""
            return _element("mfrac", inner(top), inner(bottom), attributes=style)
        case Root(body, index):
            return _element(
                "mroot" if index else "msqrt", inner(body), inner(index) if index else ""
            )
        case Scripts():
            return _scripts(box, small)
        case Accent(command, body):
            mark = ACCENTS[command]
            stretchy = f' stretchy="{str(mark.wide).lower()}"'
            sign = _element("mo", mark.spacing, attributes=stretchy)
            return _element("mover", inner(body), sign, attributes=' accent="true"')
        case Fence(opening, body, closing):
            grows = f' stretchy="{str(box.grows).lower()}"{_UNSPACED}'
            left, right = (_atom(end, grows) if end else "" for end in (opening, closing))
            return _element("mrow", left, inner(body), right)
        case Remark(command, body, note):
            name, base = "munder" if "under" in command else "mover", inner(body)
            if command.endswith("brace"):
                base = _element(name, base, _element("mo", "⏟" if name == "munder" else "⏞"))
            return _element(name, base, inner(note))
        case Table(environment, rows):
            lines = (
                _element("mtr", *(_element("mtd", inner(cell)) for cell in cells)) for cells in rows
            )
            table = _element("mtable", *lines, attributes=f' class="{environment}"')
            left, right = (_element("mo", end) if end else "" for end in TABLES[environment])
            return _element("mrow", left, table, right)
    return inner(box.body)


def _scripts(box: Scripts, small: bool) -> str:
    stacked = isinstance(box.base, Atom) and box.base.tex in TAKES_LIMITS
    base = _box(box.base, small)
    if stacked and isinstance(box.base, Atom) and box.base.kind == "name":
        base = _atom(box.base, f' movablelimits="true"{_UNSPACED}')
    if box.primes:  # a browser's prime is raised already, and would be too high in a script
        base = _element("mrow", base, _row(box.primes))
    above = box.above
    names = ("munder", "mover", "munderover") if stacked else ("msub", "msup", "msubsup")
    if not (box.below or above):
        return base
    name = names[bool(box.below) + 2 * bool(above) - 1]
    scripts = (_row(script, small=True) for script in (box.below, above) if script)
    integral = kind_of(box.base) == "large" and not stacked  # its slant leaves a gap after it
    return _element(name, base, *scripts, attributes=' class="integral"' * integral)


def _atom(atom: Atom, attributes: str = "") -> str:
    """With `attributes`, the atom is an operator that has them."""
    if atom.kind == "space":
        return f'<mspace width="{SPACE_WIDTHS[atom.tex]}em"></mspace>'
    text, name = escape(printable(styled(atom))), "mo"
    if attributes:
        pass
    elif atom.kind == "text":
        text, name = text.replace(" ", "\xa0"), "mtext"
    elif atom.kind == "number":
        name = "mn"
    elif atom.kind in ("letter", "name") or atom.tex in (r"\infty", r"\partial"):
        name = "mi"
        capital_greek = atom.tex[0] == "\\" and atom.character.isupper()
        if atom.font == r"\mathrm" or atom.kind == "name" or capital_greek:
            attributes = ' mathvariant="normal"'
    elif atom.font == TALL_BRACKET:
        attributes = f' stretchy="true" symmetric="true" minsize="2.4em" maxsize="2.4em"{_UNSPACED}'
    elif atom.kind in ("open", "close", "bar", "ordinary"):
        attributes = f' stretchy="false"{_UNSPACED}'
    elif atom.kind == "relation":
        attributes = ' stretchy="false" form="infix"'
    return _element(name, text, attributes=attributes + (' class="mark"' if atom.marked else ""))
