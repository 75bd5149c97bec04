"""Ways to meet the equations among the assumptions, by solving each for one letter.

A chart only proposes points: the search still tests each against every assumption.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.sorts.complex.formulas import (
    UNIT,
    conjugate,
    exp,
    exponent_of,
    imaginary_part,
    ln,
    real_part,
    whole,
)
from stepcheck.sorts.complex.problem import ComplexProblem
from stepcheck.terms import (
    PI,
    ZERO,
    Operation,
    Power,
    Symbol,
    Term,
    call,
    children,
    free_symbols,
    is_equation,
    map_children,
    substitute,
)

# The value of each letter that was solved for, in the other letters and in new ones.
Chart: TypeAlias = dict[Symbol, Term]

COUNT_MARK, SHARE_MARK = "#count ", "#share "  # before the names of new integers and new reals
_UNKNOWN = Symbol("#unknown")
_MOST_CHARTS = 8
_CLOSED = ("<=", ">=")


def charts(problem: ComplexProblem) -> list[Chart]:
    """None at all, if some equation could not be solved."""
    gaps = [children(f)[0] - children(f)[1] for f in problem.facts if is_equation(f)]
    return list(islice(_solved(problem, gaps, {}), _MOST_CHARTS))


def edges(problem: ComplexProblem) -> list[Chart]:
    """Charts on which an assumed `\\le` or `\\ge` is an equation."""
    closed = (f for f in problem.facts if isinstance(f, terms.Relation) and f.operator in _CLOSED)
    tight = (terms.compare(fact.left, "=", fact.right) for fact in closed)
    found = (chart for fact in tight for chart in charts(problem.assuming(fact))[:2])
    return list(islice(found, _MOST_CHARTS))


def _solved(problem: ComplexProblem, gaps: Sequence[Term], chart: Chart) -> Iterator[Chart]:
    if not gaps:
        yield chart
        return
    gap = substitute(gaps[0], chart)
    letters = sorted(free_symbols(gap), key=lambda letter: letter.name)
    if not letters:
        yield from _solved(problem, gaps[1:], chart)
    if problem.holds_complex(gap) or any(map(problem.is_complex, letters)):
        letters = [letter for letter in letters if problem.is_complex(letter)]
    for letter in letters:
        for value in _solutions(gap, letter, problem.is_complex(letter)):
            known = {old: substitute(each, {letter: value}) for old, each in chart.items()}
            yield from _solved(problem, gaps[1:], {**known, letter: value})


def _solutions(gap: Term, letter: Symbol, is_complex: bool) -> list[Term]:
    if found := roots(gap, letter):
        return found
    if not is_complex:
        return []
    share, count = (Symbol(mark + letter.name) for mark in (SHARE_MARK, COUNT_MARK))
    turned = exp(UNIT * PI * share)
    for node in terms.subterms(gap):
        if (
            isinstance(node, Power)
            and node.base == letter
            and letter not in free_symbols(node.exponent)
        ):
            turn = exp(2 * PI * UNIT * count / node.exponent)
            return [root ** (1 / node.exponent) * turn for root in _through(node, gap, letter)]
        if inverses := _inverses(node, count):
            inner = children(node)[-1]
            values = (inverse(v) for v in _through(node, gap, letter) for inverse in inverses)
            if found := [root for value in values for root in roots(inner - value, letter)]:
                return found
        if isinstance(node, terms.Call) and node.name == "abs":
            for size in _through(node, gap, letter):
                if found := roots(node.arguments[0] - size * turned, letter):
                    return found
    squares = (letter * conjugate(letter), conjugate(letter) * letter)
    found = [call("sqrt", v) * turned for each in squares for v in _through(each, gap, letter)]
    found += (value + UNIT * share for value in _through(real_part(letter), gap, letter))
    found += (share + UNIT * value for value in _through(imaginary_part(letter), gap, letter))
    angles = _through(Operation("argument", (letter,)), gap, letter)
    return [*found, *(share**2 * exp(UNIT * angle) for angle in angles)]


def _inverses(node: Term, count: Symbol) -> list[Callable[[Term], Term]]:
    """The branches of the inverse of an exponential, a sine or a cosine, `count` turns on."""
    turns = 2 * PI * count
    if children(node) and exponent_of(node) is not None:
        return [lambda v: ln(v) + UNIT * turns]
    if isinstance(node, terms.Call) and node.name == "cos":
        return [lambda v: turns + call("acos", v), lambda v: turns - call("acos", v)]
    if isinstance(node, terms.Call) and node.name == "sin":
        return [lambda v: turns + call("asin", v), lambda v: turns + PI - call("asin", v)]
    return []


def _through(part: Term, gap: Term, letter: Symbol) -> list[Term]:
    """The values of a part, if the gap depends on the letter only through it."""

    def replaced(node: Term) -> Term:
        return _UNKNOWN if node == part else map_children(node, replaced)

    rest = replaced(gap)
    return [] if letter in free_symbols(rest) else roots(rest, _UNKNOWN)


def roots(gap: Term, letter: Symbol) -> list[Term]:
    """Of a polynomial of the first or the second degree."""
    order = degree(gap, letter)
    if order not in (1, 2):
        return []
    slope = differentiate(gap, letter)
    c, b, a = (
        substitute(each, {letter: ZERO}) for each in (gap, slope, differentiate(slope, letter))
    )
    if order == 1:
        return [-c / b]
    root = call("sqrt", b**2 - 2 * a * c)
    return [(root - b) / a, (-root - b) / a]


def degree(term: Term, letter: Symbol) -> int | None:
    if letter not in free_symbols(term):
        return 0
    degrees = [degree(part, letter) for part in children(term)]
    known = [each for each in degrees if each is not None]
    if len(known) < len(degrees):
        return None
    match term:
        case Symbol():
            return 1
        case terms.Add() | terms.Negate():
            return max(known)
        case terms.Multiply():
            return sum(known)
        case terms.Divide() if not known[1]:
            return known[0]
        case Power(_, exponent) if (times := whole(exponent)) is not None and times > 0:
            return known[0] * times
    return None
