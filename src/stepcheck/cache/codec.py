"""Plain values to JSON and back. Unlike a pickle, an entry cannot name code to run.

A value becomes a table with one row for each object, parts before wholes. A row is the name of a
class and then its parts: a string, a boolean or null for itself, an integer for an earlier row,
and `[number]` for a number. An object that occurs twice has one row.
"""

from typing import Any

from stepcheck.cache.plain import NotPlain, shape_named, shape_of

_LARGEST_DECIMAL = 1 << 63


def encode(value: object) -> list[list[Any]]:
    table: list[list[Any]] = []
    rows: dict[int, tuple[int, object]] = {}  # holds each value, so that its id is not reused

    def cell(value: Any) -> Any:
        kind: Any = type(value)
        if value is None or kind is str or kind is bool:
            return value
        if kind is int or kind is float:
            return [value if kind is float or abs(value) < _LARGEST_DECIMAL else hex(value)]
        if id(value) not in rows:
            shape = shape_of(kind)
            table.append([shape.name, *map(cell, shape.parts(value))])
            rows[id(value)] = len(table) - 1, value
        return rows[id(value)][0]

    cell((value,))
    return table


def decode(table: Any) -> Any:
    """Raises `NotPlain` for whatever `encode` cannot have written."""
    built: list[Any] = []

    def part(cell: Any) -> Any:
        if type(cell) is int:
            return built[cell]
        if type(cell) is list:
            return int(cell[0], 16) if type(cell[0]) is str else cell[0]
        return cell

    try:
        for name, *cells in table:
            built.append(shape_named(name).build([*map(part, cells)]))
        return built[-1][0]
    except Exception as error:
        raise NotPlain(str(error)) from error
