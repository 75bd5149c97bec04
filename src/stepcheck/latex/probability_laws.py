r"""Named laws as they are written: after `\sim`, in a divergence, and as `\mathcal{N}(x; m, v)`."""

import re

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.laws import LAWS, SPELLED, Law
from stepcheck.latex.vocabulary import COMPARISONS, FONTS
from stepcheck.terms import Call, Operation, Relation, Symbol, Term

_LONGEST_NAME = 20  # tokens


def law_ahead(cursor: Cursor) -> tuple[Law, int] | None:
    """The law that is named here, and the number of tokens in its name."""
    name, length = "", 0
    while length < _LONGEST_NAME and not (token := cursor.peek(length)).is_sign("(", "[", "_", "^"):
        if token.kind in ("letter", "word") or token.is_sign(r"\exp", r"\ln", r"\log"):
            name += token.text if token.kind != "sign" else token.text[1:]
        elif not token.is_sign(*FONTS, "{", "}", "-"):
            return None
        length += 1
    name = name.replace("-", "").replace(" ", "")
    row = SPELLED.get(name) or (SPELLED.get(name.lower()) if name[2:] else None)
    if name in ("lnN", "logN"):
        row = LAWS["lognormal law"]
    return (row, length) if row else None


def read_law(cursor: Cursor) -> Term | None:
    """None, with the cursor unmoved, if no known law stands here."""
    origin, start = cursor.index, cursor.token.start
    if (found := law_ahead(cursor)) is None:
        return None
    row, length = found
    cursor.index += length
    squared = False
    parameters: tuple[Term, ...] = ()
    try:
        while cursor.at("^", "_"):
            if cursor.advance().text == "^":
                squared = [token.text for token in cursor.raw_argument()] == ["2"]
            elif cursor.at("{"):
                parameters = cursor.bracketed(cursor.listed, listing=True)
            else:
                parameters = (cursor.argument(),)
        if cursor.at("(", "["):
            parameters = cursor.bracketed(lambda: _parameters(cursor), listing=True)
    except ReadError:
        parameters = ()
    is_chi = cursor.tokens[origin].text == r"\chi"
    if len(parameters) != len(row.parameters.split()) or squared != is_chi:
        cursor.index = origin
        return None
    return Operation(row.operation, parameters, span=cursor.span_from(start))


def _parameters(cursor: Cursor) -> tuple[Term, ...]:
    if cursor.at("[") and cursor.tokens[cursor.after(cursor.index)].is_sign(")"):
        return cursor.bracketed(cursor.listed, listing=True)
    return cursor.listed()


def read_distributed(cursor: Cursor, left: Term, start: int) -> Term | None:
    r"""What follows the left side of `X + Y \sim \mathcal{N}(0, 2)` or of `f \propto g`."""
    if cursor.accept(r"\propto"):
        # Each proportion has a constant of its own, named after its left side.
        letters = re.findall(r"[A-Za-z\d]", cursor.text[start : cursor.peek(-1).start])
        right = cursor.expression()
        constant = Symbol(rf"\mathrm{{const{''.join(letters)}}}")
        multiple = Operation("multiple", (right, constant), span=right.span)
        return Relation("=", left, multiple, span=cursor.span_from(start))
    if not cursor.notation.random:
        return None
    cursor.advance()
    if law := read_law(cursor):
        return Relation("sim", left, law, span=cursor.span_from(start))
    cursor.index -= 1
    return None


def read_least(cursor: Cursor, left: Term, start: int) -> Term | None:
    r"""`s \wedge t` or `s \vee t`, unless the sign stands between two relations."""
    before = cursor.tokens[: cursor.index]
    after = (cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1))
    begun = [token for token in before if token.end <= start][-1:]
    if any(t.is_sign(*COMPARISONS) for t in after) and any(t.is_sign(*COMPARISONS) for t in begun):
        return None
    if not cursor.text.startswith((r"\wedge", r"\vee"), cursor.token.start):
        return None
    name = "min" if cursor.advance().text == r"\land" else "max"
    with cursor.nested(inside_bars=cursor.inside_bars, listing=cursor.listing):
        return Call(name, (left, cursor.expression()), span=cursor.span_from(start))


def read_density(cursor: Cursor, row: Law, bar: int | None, start: int) -> Term | None:
    """The bracket of `N(x; m, v)` or `N(x | m, v)`."""
    origin, closing = cursor.index, cursor.closing_index(cursor.index)
    marks = [at for at in cursor.outer_tokens(origin + 1) if cursor.tokens[at].is_sign(";")]
    if (mark := bar or next(iter(marks), None)) is None:
        return None
    cursor.advance()
    with cursor.nested(listing=True):
        with cursor.up_to(mark):
            value = cursor.expression()
        cursor.advance()
        parameters = cursor.listed()
    if cursor.index != closing or len(parameters) != len(row.parameters.split()):
        cursor.index = origin
        return None
    cursor.advance()
    law = Operation(row.operation, parameters)
    return Operation("density", (law, value), span=cursor.span_from(start))
