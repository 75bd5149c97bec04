"""A few points that meet the assumptions. They prove nothing, and stop hopeless questions early."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeAlias
from zlib import crc32

from stepcheck.prove.calculus.syntactic_signs import SIGNS_OF
from stepcheck.prove.enclosures import Point, sign_at
from stepcheck.terms import (
    PI,
    Logic,
    Member,
    Relation,
    Symbol,
    Term,
    as_term,
    call,
    free_symbols,
    rational_value,
    substitute,
)

Values: TypeAlias = Sequence[Fraction]

_REALS = tuple(
    Fraction(n, 1024) for n in (381, 1327, -467, 2671, 113, 823, -1741, 5323, -97, 104_000)
)
_INTEGERS = tuple(map(Fraction, (7, 3, 12, 1, 5, 2, 0, -3, 104)))


def sample_points(assumptions: tuple[Term, ...], count: int) -> list[Point]:
    points = (_sample(assumptions, turn) for turn in range(count))
    return [point for point in points if point is not None]


def filled(point: Point, term: Term, turn: int) -> Point:
    """With a value for each symbol that no assumption mentions."""
    missing = (symbol for symbol in free_symbols(term) if symbol not in point)
    return {**point, **{symbol: _choices(symbol, _REALS[:-1], turn)[0] for symbol in missing}}


def _sample(assumptions: tuple[Term, ...], turn: int) -> Point | None:
    symbols = {symbol for fact in assumptions for symbol in free_symbols(fact)}
    point: dict[Symbol, Fraction] = {}
    # Bound variables come last, in the order of their making, since their ranges rest on the rest.
    for symbol in sorted(symbols, key=lambda s: (s.name[0] == "#", len(s.name), s.name)):
        known = {*point, symbol}
        due = [f for f in assumptions if symbol in free_symbols(f) and free_symbols(f) <= known]
        whole = Member(symbol, "integers") in due
        for value in _choices(symbol, _INTEGERS if whole else _REALS, turn):
            point[symbol] = value
            if all(_meets(fact, point) for fact in due):
                break
        else:
            return None
    return point


def _choices(symbol: Symbol, values: Values, turn: int) -> Values:
    """The last value is a large one, kept as a last resort."""
    code = crc32(symbol.name.encode())
    start, nudge = (code + 2 * turn) % (len(values) - 1), Fraction(code % 31, 4096)
    ordered = (*values[start:-1], *values[:start], values[-1])
    return ordered if values is _INTEGERS else [value + nudge for value in ordered]


def _meets(fact: Term, point: Point) -> bool:
    match fact:
        case Relation(operator, left, right) if operator in SIGNS_OF:
            return sign_at(left - right, point) in SIGNS_OF[operator]
        case Member(element, domain):
            value = point.get(element) if isinstance(element, Symbol) else _exact(element, point)
            return domain == "reals" or (value is not None and value.denominator == 1)
        case Logic("and" | "or" as connective, parts):
            return (all if connective == "and" else any)(_meets(part, point) for part in parts)
        case Logic("not", (Member(element, "integers"),)):
            return sign_at(call("sin", PI * element), point) in SIGNS_OF["!="]
    return False


def _exact(term: Term, point: Point) -> Fraction | None:
    return rational_value(substitute(term, {s: as_term(value) for s, value in point.items()}))
