"""A chain of steps as aligned lines, for any format that displays one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stepcheck.report.formulas.breaking import (
    INDENT,
    begins_with_relation,
    break_lines,
    split_at_relation,
)
from stepcheck.report.formulas.layout import Row
from stepcheck.report.formulas.measure import width

_LEFT_SHARE = 0.4  # a wider left side gets a line of its own


class ChainLine(NamedTuple):
    """The relation signs line up after `left`. A line with no sign is indented unless first."""

    left: Row
    right: Row
    indented: bool
    wide: bool  # it leaves no room for a reason beside it


def aligned(rows: Sequence[Row], room: float, most: float) -> list[list[ChainLine]]:
    """For each row of a chain, its lines. Past `room` they run into the column of reasons."""
    left, right = split_at_relation(*rows[:2])
    below = [list(_lines(row, room, most)) for row in rows]
    taken = width(left)
    if left and (taken <= _LEFT_SHARE * room or len(rows) == len(below[0]) == 1):
        beside = [
            list(_lines(row, max(room - taken, 1), most - taken)) for row in (right, *rows[1:])
        ]
        if sum(map(len, beside)) <= sum(map(len, below)) + (len(rows) > 1):
            beside[0][0] = beside[0][0]._replace(left=left)
            return beside
    return below


def reason_line(lines: Sequence[ChainLine]) -> int | None:
    """The first line with room beside it."""
    return next((number for number, line in enumerate(lines) if not line.wide), None)


def _lines(row: Row, room: float, most: float) -> Iterator[ChainLine]:
    for number, line in enumerate(break_lines(row, room, max(room, most))):
        indented = number > 0 and not begins_with_relation(line)
        yield ChainLine((), line, indented, wide=width(line) + INDENT * indented > room)
