"""Premises that the words of a text give, and no formula does.

"The first-order condition is ..." says that a derivative of the objective above vanishes. And a
name with a formula, just after a calculation that had no name, may be for its result.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from stepcheck.documents.context import Statement, Study
from stepcheck.documents.following.equations import Equation, Mended, names_of, side_term
from stepcheck.documents.following.question import Line
from stepcheck.documents.following.variation import with_plain_members
from stepcheck.latex import Notation
from stepcheck.meaning.names import is_name
from stepcheck.meaning.spellings import spelling_of
from stepcheck.repairs.sites import summands, unsigned
from stepcheck.terms import (
    ONE,
    ZERO,
    Add,
    Derivative,
    Expectation,
    Extremum,
    Multiply,
    Span,
    Sum,
    Symbol,
    Term,
    children,
    subterms,
)

_OPTIMUM = re.compile(
    r"first.order (?:\w+ )?cond|\bf\.?o\.?c|m(?:ax|in)imi[sz]|optimal|marginal|stationary"
    r"|derivatives? (?:\w+ ){0,4}(?:zero|vanish|with respect|w\.?r\.?t)|with respect to|w\.r\.t",
    re.IGNORECASE,
)
_LOOKED_BACK = 30  # statements
_MOST_OBJECTIVES = 5
_MOST_CONDITIONS = 3
_MOST_UNLIKE = 0.45
_SMALLEST_RESULT = 8  # nodes


@dataclass(frozen=True, eq=False)
class Unwritten(Equation):
    """An equation about one side of a statement, whose text stands between two others."""

    around: tuple[str, str]
    notation: Notation  # of the line that it is for
    role: str  # what it is to the side, such as "the value of"
    within: Span | None = None  # the part of the side that is meant

    def line(self, mended: Mended) -> Line:
        side = self.statement.sides[self.last].text
        side = side[slice(*self.within)] if self.within else mended.get(self.sides[1], side)
        own = self.statement.notations[0]
        notation = replace(own, functions={**self.notation.functions, **own.functions}, opaque=True)
        return Line(side.join(self.around), (notation,))

    @property
    def label(self) -> str:
        return f"{self.role} {super().label}"


def unwritten_premises(study: Study, line: Equation) -> Iterator[Unwritten]:
    """Each is to be tried by itself."""
    if line.first:
        return
    earlier = [each for each in study.before(line.statement, _LOOKED_BACK) if each.chain.displayed]
    if earlier and is_name(line.terms[0]):
        yield from _naming(line, earlier[0])
    if _OPTIMUM.search(line.statement.situation.before):
        found = [each for other in earlier[:_MOST_OBJECTIVES] for each in _conditions(line, other)]
        found.sort(key=lambda pair: pair[0])
        yield from (condition for _, condition in found[:_MOST_CONDITIONS])


def _naming(line: Equation, other: Statement) -> Iterator[Unwritten]:
    last = len(other.sides) - 1
    sides = {at: term for at in range(last, -1, -1) if (term := side_term(other, at))}
    if not sides or any(map(is_name, sides.values())):
        return
    own = names_of(line.terms[1])
    at = min(sides, key=lambda at: len(names_of(sides[at]) ^ own))
    sizes = (sum(1 for _ in subterms(each)) for each in (sides[at], line.terms[1]))
    is_alike = min(sizes) >= _SMALLEST_RESULT and len(names_of(sides[at]) & own) > 1
    if is_alike and all(map(other.is_equation, range(last))):
        around = f"{line.statement.sides[0].text} = ", ""
        terms, notation = (line.terms[0], sides[at]), line.statement.notations[0]
        yield Unwritten(other, at, at, terms, around, notation, "the value in")


def _conditions(line: Equation, other: Statement) -> Iterator[tuple[float, Unwritten]]:
    """For each letter of an objective, with how unlike the line the terms that hold it are.

    A line that starts with another name may say that the derivative is that, as a price is.
    """
    last = len(other.sides) - 1
    head, objective = side_term(other, 0), side_term(other, last)
    if not objective or not (isinstance(objective, Extremum) or (last and head and is_name(head))):
        return
    within = objective.body.span if isinstance(objective, Extremum) else None
    objective = objective.body if isinstance(objective, Extremum) else objective
    parts = [(_letters(part), _stems(part)) for part in _terms_of(objective)]
    is_named = is_name(line.terms[0]) and not _stems(line.terms[0]) & _stems(objective)
    own = _stems(line.terms[1]) if is_named else line.stems
    value = line.statement.sides[0].text if is_named else "0"
    for name in _letters(objective):
        having = [stems for letters, stems in parts if name in letters]
        stems, stem = frozenset[str]().union(*having), spelling_of(name).stem
        unlike = len((stems ^ own) - {stem}) / len(stems | own)
        if (having[1:] or is_named) and unlike <= _MOST_UNLIKE:
            terms = Derivative(objective, Symbol(name), ONE), line.terms[0] if is_named else ZERO
            around = rf"\frac{{\partial}}{{\partial {name}}} \left[", rf"\right] = {value}"
            role, notation = f"the derivative by ${name}$ of", line.statement.notations[0]
            # A parameter is seldom what is chosen.
            cost = (
                unlike
                + 0.2 * name.startswith("\\")
                + 0.01 * (line.position - other.situation.position)
            )
            yield cost, Unwritten(other, last, last, terms, around, notation, role, within)


def _terms_of(objective: Term) -> Iterator[Term]:
    """With sums over time, expectations and brackets opened, but not multiplied out."""
    for part in summands(objective):
        inner = [n for n in subterms(part) if isinstance(n, Sum | Expectation) or _is_sum(n)]
        if inner and isinstance(first := inner[0], Sum | Expectation):
            yield from _terms_of(first.body)
        elif (
            inner and isinstance(unsigned(part), Multiply) and inner[0] in children(unsigned(part))
        ):
            others = [factor for factor in children(unsigned(part)) if factor is not inner[0]]
            yield from (Multiply((*others, each)) for each in _terms_of(inner[0]))
        else:
            yield part


def _is_sum(node: Term) -> bool:
    return isinstance(node, Add) and len(names_of(node)) > 1


def _letters(term: Term) -> dict[str, None]:
    nodes = subterms(with_plain_members(term))
    return dict.fromkeys(node.name for node in nodes if isinstance(node, Symbol))


def _stems(term: Term) -> frozenset[str]:
    return frozenset(spelling_of(name).stem for name in names_of(term))
