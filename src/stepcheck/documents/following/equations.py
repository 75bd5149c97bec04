"""The equations of a document: the links to be tested, and what later lines may build on."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from stepcheck.documents.context import Statement, Study
from stepcheck.documents.following.question import Line
from stepcheck.documents.following.variation import with_plain_members
from stepcheck.documents.layout import Excerpt
from stepcheck.latex import ReadError, is_statement, read
from stepcheck.meaning.names import is_name
from stepcheck.meaning.spellings import Named, spelling_of
from stepcheck.terms import (
    INFINITY,
    Apply,
    Differential,
    Dots,
    Integral,
    Multiply,
    Negate,
    Symbol,
    Term,
    children,
    subterms,
)

Side: TypeAlias = tuple[Statement, int]
Mended: TypeAlias = Mapping[Side, str]

_IMPLIES = re.compile(
    r"\\(?:[Ll]ong)?(?:[Rr]ightarrow|[Ll]eftrightarrow)|\\implies|\\iff|\\therefore|[⇒⟹⇔]"
)
# In a derivation, `\ln a b/c` is nearly always the logarithm of a ratio.
_LOG_OF_RATIO = re.compile(r"\\l(?:n|og)\s+(?!\\left|\\frac)[\w\\{} ]+/(?!\s*\\l(?:n|og)|\s*\d)")
_LONGEST_GAP = 32  # characters between an arrow and what it leads to
_MOST_OF_CHAIN = 3


@dataclass(frozen=True, eq=False)
class Equation:
    """Two sides of a statement that are said to be equal."""

    statement: Statement
    first: int
    last: int
    terms: tuple[Term, Term]

    @property
    def sides(self) -> tuple[Side, Side]:
        return (self.statement, self.first), (self.statement, self.last)

    @property
    def position(self) -> int:
        return self.statement.situation.position

    @property
    def excerpt(self) -> Excerpt:
        sides = self.statement.sides
        return Excerpt.joined((sides[self.first], " = ", sides[self.last]))

    def line(self, mended: Mended) -> Line:
        text = " = ".join(mended.get(s) or self.statement.sides[s[1]].text for s in self.sides)
        notations = [replace(each, opaque=True) for each in self.statement.notations]
        if _LOG_OF_RATIO.search(text):
            notations.insert(0, replace(notations[0], wide_operators=True))
        return Line(text, tuple(notations))

    @cached_property
    def names(self) -> frozenset[str]:
        """A function and its derivatives and values have one name here."""
        return frozenset().union(*map(names_of, self.terms))

    @cached_property
    def stems(self) -> frozenset[str]:
        return frozenset(spelling_of(name).stem for name in self.names)

    @cached_property
    def subject(self) -> str | None:
        """The name that stands alone on one side, or whose derivative or differential does."""
        for side in map(with_plain_members, self.terms):
            if isinstance(side, Multiply) and side.factors[0] == Symbol("d"):
                side = side.factors[1] if len(side.factors) == 2 else side
            while not isinstance(side, Named) and (is_name(side) or _is_differential(side)):
                side = children(side)[0]
            if isinstance(side, Named):
                return _name(side)
        return None

    @property
    def label(self) -> str:
        number = number_of(self.statement, self.last)
        return f"({number})" if number else f"line {self.statement.line(self.last)}"

    @property
    def is_formal(self) -> bool:
        """Whether both sides integrate an unknown function, which is slow to test by numbers."""
        return all(
            any(isinstance(n, Apply) for part in _integrals(side) for n in subterms(part))
            for side in self.terms
        )

    @property
    def is_implied(self) -> bool:
        """Whether an arrow leads to it."""
        for formula, start, _ in self.statement.sides[0].stretches()[:1]:
            before = formula.text[max(0, start - _LONGEST_GAP) : start]
            arrows = list(_IMPLIES.finditer(before))
            return bool(arrows) and "=" not in before[arrows[-1].end() :]
        return False


def number_of(statement: Statement, side: int) -> str | None:
    """The number of the row in which a side stands or, if it has none, of its chain."""
    rows = statement.sides[side].rows() or statement.chain.rows
    return next((row.number for _, row in reversed(rows) if row.number), None)


class Equations:
    """`links` are between neighbouring sides. `premises` are between a chain's head and a side."""

    def __init__(self, study: Study) -> None:
        self.links: dict[Side, Equation] = {}
        self.premises: dict[Statement, list[Equation]] = {}
        for statement in study.statements:
            if not statement.chain.formula.error and not study.directives.ignores(statement.chain):
                for run in _runs(statement):
                    self._add(statement, run)

    def _add(self, statement: Statement, run: dict[int, Term]) -> None:
        def between(first: int, last: int) -> Equation:
            return Equation(statement, first, last, (run[first], run[last]))

        head, *rest = run
        self.links |= {(statement, at): between(at, at + 1) for at in run if at + 1 in run}
        if rest[1:] and is_name(run[rest[-1]]) and not is_name(run[head]):
            pairs = [(at, rest[-1]) for at in dict.fromkeys((rest[-2], head))]
        else:
            pairs = [(head, at) for at in dict.fromkeys((rest[-1], rest[0], *rest[::-1]))]
        self.premises.setdefault(statement, []).extend(
            self.links[statement, first] if last == first + 1 else between(first, last)
            for first, last in pairs[:_MOST_OF_CHAIN]
        )


def _runs(statement: Statement) -> Iterator[dict[int, Term]]:
    """The readable sides of each stretch of a chain that has only equals signs."""
    run: dict[int, Term] = {}
    for at in range(len(statement.sides)):
        in_equation = statement.is_equation(at - 1) or statement.is_equation(at)
        if in_equation and (term := side_term(statement, at)):
            run[at] = term
        if not statement.is_equation(at):
            is_list = statement.chain.listed and len(run) == 2 and not children([*run.values()][-1])
            if len(run) > 1 and not is_list:
                yield run
            run = {}


def side_term(statement: Statement, side: int) -> Term | None:
    term = statement.term(side)
    if term is None and statement.sides[side].text:
        try:
            term = read(statement.sides[side].text, replace(statement.notations[0], opaque=True))
        except ReadError:
            return None
    if term is None or is_statement(term) or term in (INFINITY, Negate(INFINITY)):
        return None
    return None if any(isinstance(node, Dots) for node in subterms(term)) else term


def _integrals(term: Term) -> Iterator[Term]:
    return (node for node in subterms(term) if isinstance(node, Integral))


def _is_differential(term: Term) -> bool:
    return isinstance(term, Differential)


def names_of(term: Term) -> set[str]:
    nodes = subterms(with_plain_members(term))
    return {_name(node) for node in nodes if isinstance(node, Named)} - {"d"}


def _name(node: Named) -> str:
    return replace(spelling_of(node.name), dots=0, primes=0).name
