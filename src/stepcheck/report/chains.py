"""A chain of steps as aligned lines, for any format that displays one."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stepcheck.report.formulas.breaking import begins_with_relation, break_lines, split_at_relation
from stepcheck.report.formulas.layout import Row
from stepcheck.report.formulas.measure import width

_LEFT_SHARE = 0.4  # a wider left side gets a line of its own
_HANG = 1.0  # ems


class Line(NamedTuple):
    """The relation signs line up after `left`. A line with no sign is indented unless first."""

    left: Row
    right: Row
    indented: bool


def aligned(rows: Sequence[Row], room: float, most: float) -> list[list[Line]]:
    """For each row of a chain, its lines."""
    head, *links = rows
    if not links and width(head) <= room:
        return [[Line(*split_at_relation(head), indented=False)]]
    left, right = split_at_relation(head)
    if left and width(left) <= _LEFT_SHARE * room:
        rest = room - width(left)
        beside = [list(_lines(row, rest, most - width(left))) for row in (right, *links)]
        below = [list(_lines(row, room - _HANG, most - _HANG)) for row in (right, *links)]
        if sum(map(len, beside)) <= sum(map(len, below)) + 1:
            beside[0][0] = beside[0][0]._replace(left=left)
            return beside
    return [list(_lines(row, room, most)) for row in rows]


def _lines(row: Row, room: float, most: float) -> Iterator[Line]:
    for number, line in enumerate(break_lines(row, room, most)):
        yield Line((), line, indented=number > 0 and not begins_with_relation(line))
