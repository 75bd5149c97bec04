"""Inequalities between symmetric matrices."""

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.terms import ZERO, Comparison, Operation, Relation, Term

_ORDERS: dict[str, Comparison] = {
    r"\succ": ">",
    r"\succeq": ">=",
    r"\succcurlyeq": ">=",
    r"\prec": "<",
    r"\preceq": "<=",
    r"\preccurlyeq": "<=",
}


def read_order(cursor: Cursor, left: Term, start: int) -> Term | None:
    r"""`A \succ B` says that the least eigenvalue of `A - B` is positive."""
    links: list[Term] = []
    while cursor.at(*_ORDERS):
        operator = _ORDERS[cursor.advance().text]
        right = cursor.expression()
        greater, less = (left, right) if ">" in operator else (right, left)
        gap = greater if less == ZERO else greater - less
        strict: Comparison = ">=" if "=" in operator else ">"
        links.append(Relation(strict, Operation("definiteness", (gap,)), ZERO))
        left = right
    if links[1:]:
        raise ReadError("a chain of matrix inequalities is not read", start)
    return links[0] if links else None
