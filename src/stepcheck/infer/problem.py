"""Premises, and the form that a question takes on its way to becoming claims for the judge."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

from stepcheck import terms
from stepcheck.terms import (
    ZERO,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    is_equation,
    remembered,
    symbols_of,
)

PLAIN = frozenset(
    (
        *(terms.Number, terms.Symbol, terms.Constant, terms.Add, terms.Negate, terms.Multiply),
        *(
            terms.Divide,
            terms.Power,
            terms.Call,
            terms.Relation,
            terms.Member,
            terms.Logic,
            terms.Cases,
        ),
    )
)


@dataclass(frozen=True)
class Premise:
    """`label` is what a reader knows it by, such as `(3)`."""

    label: str
    statement: Term


class PremiseUse(NamedTuple):
    """A premise and what was done to it. With no label, the move is a step of the argument."""

    label: str
    move: str = ""


Uses: TypeAlias = frozenset[PremiseUse]


@dataclass(frozen=True)
class PremiseReading:
    """The choices that the premises leave open. The defaults are the usual ones."""

    late_definitions: bool = False  # a derivative also sees the definitions that come after it
    nested_definitions: bool = (
        True  # and those of the letters within the one that it acts on, if partial
    )
    other_constraints: bool = False  # a partial derivative follows a constraint, a total one not
    local_slopes: bool = False  # an equation between slopes of known functions is for one point
    stationary_points: bool = True  # so is a known function's slope of 0, if the point matters
    constant_names: bool = False  # `E = f(t)` says that f is constant, and does not just name it


class OutOfReach(Exception):
    """The question cannot be put to the judge in this way; the text says why."""


@dataclass(frozen=True)
class Fact:
    """A statement that holds for all values of its `variables`. An assumption has no uses."""

    statement: Term
    uses: Uses = frozenset()
    variables: tuple[Symbol, ...] = ()
    local: bool = False  # a first-order condition, which holds at one point whatever it mentions

    def moved(self, statement: Term, move: str = "") -> Fact:
        """A consequence. The move is recorded on those premises that have none yet."""
        uses = frozenset(PremiseUse(use.label, use.move or move) for use in self.uses)
        return Fact(statement, uses, self.variables)


@dataclass(frozen=True)
class InferenceProblem:
    """Whether the conclusion follows from the facts.

    `uses` are the premises that were put into the conclusion itself. `formulas` holds the
    functions that were written out, for a counterexample to show. A `doubt` says why a point that
    meets the facts might not meet the premises that they came from.
    """

    conclusion: Term
    facts: tuple[Fact, ...]
    own: Mapping[str, tuple[Symbol, ...]] = field(default_factory=dict)  # of each function
    uses: Uses = frozenset()
    formulas: tuple[Relation, ...] = ()
    constants: tuple[Symbol, ...] = ()  # made up for the formulas, and unknown to the reader
    doubt: str = ""

    @property
    def statements(self) -> list[Term]:
        return [self.conclusion, *(fact.statement for fact in self.facts)]

    @property
    def symbols(self) -> frozenset[Symbol]:
        return symbols_of(self.statements)

    def rewritten(
        self, change: Callable[[Term], Term], uses: Uses = frozenset()
    ) -> InferenceProblem:
        """Apply a change everywhere. Whatever it alters now rests on `uses` too."""
        facts = []
        for fact in self.facts:
            new = change(fact.statement)
            more = fact.uses | uses if fact.uses else fact.uses
            facts.append(
                fact if new == fact.statement else Fact(new, more, fact.variables, fact.local)
            )
        conclusion = change(self.conclusion)
        used = self.uses if conclusion == self.conclusion else self.uses | uses
        return replace(self, conclusion=conclusion, facts=tuple(facts), uses=used)

    def with_facts(self, facts: Iterable[Fact]) -> InferenceProblem:
        return replace(self, facts=(*self.facts, *facts))

    def without(self, fact: Fact) -> InferenceProblem:
        return replace(self, facts=tuple(other for other in self.facts if other is not fact))


def is_plain(statement: Term) -> bool:
    """Whether it holds only letters, numbers and known functions."""
    return node_types(statement) <= PLAIN


def definition(fact: Fact) -> tuple[Symbol, Term] | None:
    statement = fact.statement
    if is_equation(statement) and isinstance(name := statement.left, Symbol):
        return None if name in free_symbols(statement.right) else (name, statement.right)
    return None


def gap(relation: Relation) -> Term:
    return relation.left if relation.right == ZERO else relation.left - relation.right


@remembered
def node_types(term: Term) -> frozenset[type[Term]]:
    return frozenset((type(term),)).union(*map(node_types, children(term)))
