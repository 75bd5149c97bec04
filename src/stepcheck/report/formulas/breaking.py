"""Break a long formula into lines, where a typesetter would."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from stepcheck.report.formulas.layout import (
    Accent,
    Atom,
    Box,
    Fence,
    Fraction,
    Group,
    Root,
    Row,
    Scripts,
    box_before,
    is_infix,
    is_tall,
    kind_of,
)
from stepcheck.report.formulas.measure import advance, width
from stepcheck.report.formulas.symbols import SYMBOLS

INDENT = 1.8  # of a line that goes on with a sum or a product, in ems
TALL_BRACKET = r"\bigg"  # the `font` of a bracket whose partner may be on another line

_NEW_LINE, _BRACKET_LEVEL, _IN_ITEM = 10.0, 8.0, 20.0
_AT_RELATION, _AT_SUM, _AT_PRODUCT, _BETWEEN_FACTORS = 0.0, 4.0, 10.0, 18.0
_SQUEEZE = 1.25  # up to this, shrinking a box reads better than rewriting it
_TIMES = Atom(*SYMBOLS[r"\times"])


class _Piece(NamedTuple):
    box: Box
    level: int  # how many opened brackets it stands in


def split_at_relation(row: Row, link: Row = ()) -> tuple[Row, Row]:
    """The left side, and the rest. With no relation everything is the rest.

    If the next `link` of a chain begins with an arrow, the sides are whole statements.
    """
    arrow = bool(link) and _is_arrow(link[0])
    signs = (at for at, box in enumerate(row) if kind_of(box) == "relation")
    place = next((at for at in signs if not arrow or _is_arrow(row[at])), 0)
    return row[:place], row[place:]


def _is_arrow(box: Box) -> bool:
    return isinstance(box, Atom) and box.character in ("⇒", "⇐", "⇔", "⟹", "⟺")


def begins_with_relation(row: Row) -> bool:
    return bool(row) and kind_of(row[0]) == "relation"


def break_lines(row: Row, room: float, most: float | None = None) -> list[Row]:
    """Lines of `room` ems, or of up to `most` where that spares a poor break.

    One that cannot be broken may be longer still.
    """
    most = most or room
    if width(row) <= room:
        return [row]
    pieces = list(_opened(row, 0, most))
    boxes = tuple(piece.box for piece in pieces)
    widths = [advance(boxes, place) for place in range(len(boxes))]
    costs = [0.0, *(_break_cost(pieces, boxes, place) for place in range(1, len(boxes)))]
    if any(_starts_item(pieces, place) for place in range(1, len(boxes))):
        for place in range(1, len(boxes)):
            costs[place] = _AT_RELATION if _starts_item(pieces, place) else costs[place] + _IN_ITEM
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(boxes) + 1):
        choices, used = [(math.inf, 0)], 0.0
        for start in range(end - 1, -1, -1):
            used += widths[start]
            length = used + (INDENT if start and costs[start] > _AT_RELATION else 0)
            fit = _fit(length, room, most)
            choices.append((best[start][0] + costs[start] + _NEW_LINE + fit, start))
            if length > most + room and choices[-1][0] < math.inf:
                break
        best.append(min(choices))
    lines: list[Row] = []
    end = len(boxes)
    while end:
        start = best[end][1]
        implied = start and _between_factors(boxes, start)
        lines.append((_TIMES, *boxes[start:end]) if implied else boxes[start:end])
        end = start
    return lines[::-1]


def _fit(length: float, room: float, most: float) -> float:
    """The cost of a line's length."""
    if length <= room:
        return 8 * (1 - length / room) ** 2
    return 9 + 0.6 * (length - room) + (50 + 20 * (length - most) if length > most else 0)


def _opened(row: Row, level: int, most: float) -> Iterator[_Piece]:
    """The boxes of a row, with the long ones taken apart so that a line may end inside."""
    for box in row:
        size = width((box,))
        if size > most * _SQUEEZE and (flat := _on_one_level(box)):
            yield from _opened(flat, level, most)
        elif size <= 0.7 * most:
            yield _Piece(box, level)
        elif isinstance(box, Group):
            yield from _opened(box.body, level, most)
        elif isinstance(fence := box.base if isinstance(box, Scripts) else box, Fence):
            font = TALL_BRACKET if is_tall(fence.body) else ""
            if fence.opening:
                yield _Piece(replace(fence.opening, kind="open", font=font), level)
            yield from _opened(fence.body, level + 1, most)
            end = replace(fence.closing, kind="close", font=font) if fence.closing else Group(())
            yield _Piece(replace(box, base=end) if isinstance(box, Scripts) else end, level)
        else:
            yield _Piece(box, level)


def _on_one_level(box: Box) -> Row | None:
    """The same value in a form that can be broken, for a box far wider than the page."""
    match box:
        case Fraction(top, bottom, command) if command != r"\binom":
            return (_bracketed((_bracketed(top), Atom(*SYMBOLS["/"]), _bracketed(bottom))),)
        case Root(body, ()):
            half = Atom("number", "1/2", "1/2", "1/2")
            return (Scripts(_bracketed(body), above=(half,)),)
        case Scripts(Atom(tex="e"), (), above, ()):
            return Atom(*SYMBOLS[r"\exp"]), _bracketed(above)
    return None


def _bracketed(row: Row) -> Fence:
    return Fence(Atom(*SYMBOLS["("]), row, Atom(*SYMBOLS[")"]))


def _starts_item(pieces: list[_Piece], place: int) -> bool:
    """Whether a wide space parts this box from an earlier formula of a list."""
    before, level = pieces[place - 1]
    wide = isinstance(before, Atom) and before.tex in (r"\quad", r"\qquad")
    return wide and level == 0 and kind_of(pieces[place].box) != "space"


def _break_cost(pieces: list[_Piece], boxes: Row, place: int) -> float:
    """The cost of starting a line at a box."""
    box, before = boxes[place], boxes[place - 1]
    if kind_of(before) in ("relation", "open") or kind_of(box) in ("close", "punctuation", "space"):
        return math.inf
    if kind_of(box) == "relation":
        cost = _AT_RELATION
    elif is_infix(boxes, place):
        is_sum = isinstance(box, Atom) and box.tex in ("+", "-", r"\pm", r"\mp")
        cost = _AT_SUM if is_sum else _AT_PRODUCT
    elif kind_of(box) == "text" or kind_of(box_before(boxes, place) or box) == "punctuation":
        cost = _AT_SUM / 2
    elif isinstance(box, Atom) and box.tex == "/":
        cost = _AT_PRODUCT
    elif _between_factors(boxes, place):
        cost = _BETWEEN_FACTORS
    else:
        return math.inf
    return cost + _BRACKET_LEVEL * pieces[place].level


def _between_factors(boxes: Row, place: int) -> bool:
    """Whether a times sign can be put before a box with no change of meaning."""
    box = boxes[place]
    term: list[Box] = []  # the factors before it, nearest first
    for earlier in reversed(boxes[:place]):
        if kind_of(earlier) in ("binary", "relation", "open", "punctuation", "text"):
            break
        term += [earlier] if kind_of(earlier) != "space" else []
    if not term or any(map(_reaches, term, [None, *term])):
        return False
    before = kind_of(term[0])
    if before == "large" or (isinstance(box, Atom) and box.tex == "d"):
        return False
    if isinstance(box, Fence) or kind_of(box) == "open":
        return before != "letter" and not isinstance(term[0], Accent)  # a function, perhaps
    whole = before in (None, "close") or isinstance(term[0], Scripts)
    return whole and kind_of(box) in (None, "letter", "number", "name", "large")


def _reaches(box: Box, after: Box | None) -> bool:
    """Whether a box acts on all the factors after it, as a slash or an unbracketed sine may."""
    if isinstance(box, Atom) and box.tex == "/":
        return True
    return (kind_of(box) == "name" or _is_derivative(box)) and not isinstance(after, Fence)


def _is_derivative(box: Box) -> bool:
    first = box.bottom[0] if isinstance(box, Fraction) and box.bottom else None
    return isinstance(first, Atom) and first.tex in ("d", r"\partial")
