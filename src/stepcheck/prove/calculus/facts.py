"""What is known while an argument runs, and how much work it may still do."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

from stepcheck.claims import Claim
from stepcheck.prove import algebra
from stepcheck.prove.algebra.budget import Budget
from stepcheck.prove.calculus.arithmetic import fold, negate, size, subtract
from stepcheck.prove.calculus.syntactic_signs import ANY_SIGN, SIGNS_OF, Signs, signs_from_parts
from stepcheck.prove.enclosures import constant_sign
from stepcheck.prove.sampling import Point, sample_points, sign_at
from stepcheck.terms import (
    ZERO,
    Binder,
    Logic,
    Member,
    Number,
    Power,
    Relation,
    Symbol,
    Term,
    conjuncts,
    free_symbols,
    subterms,
)

Question: TypeAlias = tuple[Term, tuple[Term, ...]]

# A step is about one operation on small terms. These are the prices of the algebra's services.
_NORMAL_FORM = 4
_SIGN = 6
_PROOF = 20
_OPERATOR = 100
_SAMPLES = 2
_LONG = 40
_STEPS = 11_000
# The shared budget pays for the steps and for the algebra, in the algebra's units.
_STEP = 2
_QUICK_BUDGET = 18_000
_DEEP_BUDGET = 60_000


class Unproved(Exception):
    """This line of argument cannot go on. Another may."""


class OutOfWork(Exception):
    """The budget is spent."""


class Hopeless(Exception):
    """The claim has come down to something that fails at a sample point."""


@dataclass
class ProofState:
    """Shared by all the steps on one claim. It counts steps, not time, so results repeat."""

    deep: bool = False
    steps: int = _STEPS
    shared_budget: Budget = field(init=False)
    # Terms whose unknown sign stopped an argument: the candidates for a split into cases.
    wanted: list[Term] = field(default_factory=list)
    symbols: int = 0
    signs: dict[Question, Signs] = field(default_factory=dict)
    forms: dict[Question, Term] = field(default_factory=dict)
    proofs: dict[Question, str | None] = field(default_factory=dict)
    points: dict[tuple[Term, ...], list[Point]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.shared_budget = Budget(_DEEP_BUDGET if self.deep else _QUICK_BUDGET)

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        self.shared_budget.left -= steps * _STEP
        if self.steps < 0 or self.shared_budget.left < 0:
            raise OutOfWork

    @contextmanager
    def share(self, steps: int) -> Iterator[None]:
        """Give an attempt this much at most, so that a hopeless one leaves some for the next."""
        saved = max(self.steps - steps, 0)
        self.steps -= saved
        try:
            yield
        except OutOfWork:
            if saved:
                raise Unproved from None
            raise
        finally:
            self.steps += saved

    def fresh(self) -> Symbol:
        """A symbol that no formula can spell and no assumption mentions."""
        self.symbols += 1
        return Symbol(f"#{self.symbols}")


class KnownFacts:
    """Each answer is right wherever the terms asked about are defined."""

    def __init__(self, assumptions: tuple[Term, ...], work: ProofState) -> None:
        self.assumptions = tuple(dict.fromkeys(p for fact in assumptions for p in conjuncts(fact)))
        self.work = work
        self._signs: dict[Term, Signs] = {}
        self._linked: dict[frozenset[Symbol], tuple[Term, ...]] = {}

    def assuming(self, *statements: Term) -> KnownFacts:
        return KnownFacts((*self.assumptions, *statements), self.work)

    def without(self, variable: Symbol) -> KnownFacts:
        return KnownFacts(tuple(f for f in self.assumptions if not depends(f, variable)), self.work)

    def simplify(self, term: Term) -> Term:
        if isinstance(term, Number | Symbol):
            return term
        question = term, self._about(term)
        if (known := self.work.forms.get(question)) is None:
            self.work.spend(_NORMAL_FORM + size(term) // 8)
            known = self.work.forms[question] = fold(
                algebra.normalise(*question, self.work.shared_budget)
            )
        return known

    def signs(self, term: Term) -> Signs:
        if isinstance(term, Number):
            return signs_from_parts(term, self.signs)
        if (known := self._signs.get(term)) is None:
            known = self._signs[term] = self._find_signs(term)
        return known

    def sign(self, term: Term) -> int:
        signs = self.signs(term)
        if len(signs) != 1:
            self.work.wanted.append(term)
            raise Unproved
        return next(iter(signs))

    def within(self, term: Term, allowed: Signs) -> bool:
        seen = self.syntactic_signs(term)
        if seen <= allowed or not seen & allowed:
            return seen <= allowed
        if term not in self._signs and len(allowed - {0}) < 2 and self.sampled(term) - allowed:
            return False
        return self.signs(term) <= allowed

    def sampled(self, term: Term) -> set[int]:
        """Some of the signs that the term seems to take."""
        about = self._about(term)
        if about not in self.work.points:
            self.work.points[about] = sample_points(about, _SAMPLES)
        points = self.work.points[about][: _SAMPLES if free_symbols(term) else 1]
        signs = (sign_at(term, point, turn) for turn, point in enumerate(points))
        return {sign for sign in signs if sign is not None}

    def positive(self, term: Term) -> bool:
        return self.within(term, SIGNS_OF[">"])

    def nonnegative(self, term: Term) -> bool:
        return self.within(term, SIGNS_OF[">="])

    def vanishes(self, term: Term) -> bool:
        """Whether the term is zero throughout or nowhere; anything between needs cases."""
        return not self.within(term, SIGNS_OF["!="]) and self.sign(term) == 0

    def equal(self, left: Term, right: Term = ZERO) -> bool:
        gap = subtract(left, right)
        if isinstance(gap, Number):
            return gap == ZERO
        self.work.spend()
        if self.sampled(gap) - {0}:
            return False
        return self._ask(Relation("=", left, right), self._about(gap)) is not None

    def integer(self, term: Term) -> bool:
        if isinstance(term, Number):
            return term.value.denominator == 1
        return self.holds(Member(term, "integers"))

    def holds(self, statement: Term) -> bool:
        """Whether the statement is sure. A doubtful sign is noted for a split into cases."""
        if statement in self.assumptions:
            return True
        match statement:
            case Relation(operator, left, right) if operator in SIGNS_OF:
                gap = subtract(fold(left), fold(right))
                if self.within(gap, SIGNS_OF[operator]):
                    return True
                self.work.wanted.append(gap)
                return False
            case Logic("and", parts):
                return all(map(self.holds, parts))
            case Logic("or", parts):
                if any(map(self.holds, parts)):
                    return True
                if not any(isinstance(fact, Logic) for fact in self._about(statement)):
                    return False
            case Member(element, "integers") if isinstance(value := fold(element), Number):
                return self.integer(value)
        return self._ask(statement, self._about(statement)) is not None

    def proves(self, statement: Term) -> str | None:
        return None if self.seems_false(statement) else self._ask(statement, self.assumptions)

    def seems_false(self, statement: Term) -> bool:
        if not isinstance(statement, Relation) or statement.operator not in SIGNS_OF:
            return False
        signs = self.sampled(statement.left - statement.right) - {0}
        return bool(signs - SIGNS_OF[statement.operator])

    def require(self, *statements: Term) -> None:
        if not all(map(self.holds, statements)):
            raise Unproved

    def syntactic_signs(self, term: Term) -> Signs:
        if (known := self._signs.get(term)) is not None:
            return known
        return signs_from_parts(term, self.syntactic_signs) & self._stated.get(term, ANY_SIGN)

    @cached_property
    def _stated(self) -> dict[Term, Signs]:
        stated: dict[Term, Signs] = {}
        for fact in self.assumptions:
            if isinstance(fact, Relation) and fact.operator in SIGNS_OF:
                gap, signs = subtract(fold(fact.left), fold(fact.right)), SIGNS_OF[fact.operator]
                other = subtract(fold(fact.right), fold(fact.left))
                for turn, term in ((1, gap), (-1, other), (-1, negate(gap))):
                    stated[term] = stated.get(term, ANY_SIGN) & {turn * sign for sign in signs}
        return stated

    def _ask(self, statement: Term, assumptions: tuple[Term, ...]) -> str | None:
        if (statement, assumptions) not in self.work.proofs:
            operators = sum(isinstance(part, Binder) for part in subterms(statement))
            self.work.spend(_PROOF + size(statement) // 2 + _OPERATOR * operators)
            claim = Claim(statement, assumptions)
            self.work.proofs[statement, assumptions] = algebra.prove(claim, self.work.shared_budget)
        return self.work.proofs[statement, assumptions]

    def _find_signs(self, term: Term) -> Signs:
        if len(seen := self.syntactic_signs(term)) <= 1:
            return seen
        if not free_symbols(term) and (sign := constant_sign(term)):
            return frozenset((sign,))
        if isinstance(term, Power) and len(seen := seen & signs_from_parts(term, self.signs)) <= 1:
            return seen
        question = term, self._about(term)
        if (known := self.work.signs.get(question)) is None:
            self.work.spend(_SIGN + size(term))
            known = self.work.signs[question] = algebra.signs(*question, self.work.shared_budget)
        return seen & known

    def _about(self, term: Term) -> tuple[Term, ...]:
        """The assumptions linked to the term by shared symbols. The others only cost time."""
        start = free_symbols(term)
        if start not in self._linked:
            uses = [(f, free_symbols(f)) for f in self.assumptions if not _is_aside(f, start)]
            symbols, count = start, -1
            while count != len(symbols):
                count = len(symbols)
                symbols = symbols.union(*(used for _, used in uses if used & symbols))
            self._linked[start] = tuple(fact for fact, used in uses if not used or used & symbols)
        return self._linked[start]


def _is_aside(fact: Term, symbols: frozenset[Symbol]) -> bool:
    """A long equation in further symbols is slow to take in, and seldom bears on these."""
    is_equation = isinstance(fact, Relation) and fact.operator == "="
    return is_equation and not free_symbols(fact) <= symbols and size(fact) > _LONG


def depends(term: Term, variable: Symbol) -> bool:
    return variable in free_symbols(term)
