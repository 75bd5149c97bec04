"""A few points that meet the assumptions. They prove nothing, and stop hopeless questions early.

The unknowns get their values one after another. Each takes the first of about ten candidates that
meets the conditions in it and in those before it; if none does, the point is dropped. Candidates
depend only on the unknown's name and the turn, so results repeat.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import lru_cache, partial
from math import inf
from random import Random
from typing import NamedTuple, TypeAlias

from flint import arb, ctx

from stepcheck.prove.enclosures import BITS, clear_sign, enclose
from stepcheck.terms import Logic, Member, Relation, Symbol, Term, free_symbols

Point: TypeAlias = Mapping[str, arb]
Condition: TypeAlias = tuple[Set[str], Callable[[Point], bool]]  # with the unknowns in it

_REALS = (0.37, 1.3, -0.46, 2.6, 0.11, 0.8, -1.7, 5.2, -0.09, -4.1)
_INTEGERS = (7, 3, 12, 1, 5, 2, 0, -3, 4, -2)
_LAST_RESORT = 104
_MOST_FAILURES = 5
_SIGNS = {"=": {0}, "!=": {1, -1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {1, 0}}


class Variable(NamedTuple):
    name: str
    whole: bool = False
    low: float = -inf
    high: float = inf


@lru_cache(maxsize=4096)
def candidates(variable: Variable, turn: int) -> tuple[arb, ...]:
    name, whole, low, high = variable
    chance = Random(f"{name} {turn}")
    usual = _INTEGERS if whole else [x * chance.uniform(0.85, 1.15) for x in _REALS]
    values = [*chance.sample(usual, len(usual)), _LAST_RESORT + (not whole) * chance.random()]
    if high - low < 100:
        values = [chance.uniform(low, high) for _ in values]
    elif not low <= 0 <= high:
        values = [low + abs(x) if low > 0 else high - abs(x) for x in values]
    inside = [x for x in values if low <= x <= high] or values
    return tuple(arb(round(x) if whole else x) for x in inside)


def sample(
    variables: Sequence[Variable], conditions: Sequence[Condition], count: int
) -> Iterator[tuple[int, Point]]:
    """Up to `count` points, each with its turn, from which further unknowns can be drawn."""
    due, known = [], set()
    for variable in variables:
        known.add(variable.name)
        due.append(
            [test for names, test in conditions if variable.name in names and names <= known]
        )
    found = 0
    for turn in range(2 * count):
        if found == count or (turn == _MOST_FAILURES and not found):
            return
        point: dict[str, arb] = {}
        for variable, tests in zip(variables, due, strict=True):
            tries = ({**point, variable.name: x} for x in candidates(variable, turn))
            if not (point := next((p for p in tries if all(test(p) for test in tests)), {})):
                break
        else:
            found += 1
            yield turn, point


def sample_points(assumptions: tuple[Term, ...], count: int) -> list[Point]:
    """For the symbols of these statements."""
    uses = [{symbol.name for symbol in free_symbols(fact)} for fact in assumptions]
    # Bound variables come last, in the order of their making, since their ranges rest on the rest.
    names = sorted(set().union(*uses), key=lambda name: (name[0] == "#", len(name), name))
    variables = [Variable(name, Member(Symbol(name), "integers") in assumptions) for name in names]
    conditions = [
        (used, partial(_meets, fact)) for used, fact in zip(uses, assumptions, strict=True)
    ]
    return [point for _, point in sample(variables, conditions, count)]


def value_at(term: Term, point: Point, turn: int = 0) -> arb:
    """A guess, with a value drawn for each symbol that the point lacks."""
    values = {
        symbol: point[symbol.name]
        if symbol.name in point
        else candidates(Variable(symbol.name), turn)[0]
        for symbol in free_symbols(term)
    }
    with ctx.workprec(BITS):
        return enclose(term, values, rash=True)


def sign_at(term: Term, point: Point, turn: int = 0) -> int | None:
    ball = value_at(term, point, turn)
    return 0 if ball.is_zero() else clear_sign(ball)


def _meets(fact: Term, point: Point) -> bool:
    match fact:
        case Relation(operator, left, right) if operator in _SIGNS:
            return sign_at(left - right, point) in _SIGNS[operator]
        case Member(element, domain):
            return domain == "reals" or value_at(element, point).is_integer()
        case Logic("and" | "or" as connective, parts):
            return (all if connective == "and" else any)(_meets(part, point) for part in parts)
        case Logic("not", (Member(element, "integers"),)):
            return not value_at(element, point).contains_integer()
    return False
