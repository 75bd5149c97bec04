"""What is known while an argument runs, and how much work it may still do."""

from __future__ import annotations

from dataclasses import dataclass, field

from stepcheck.claims import Claim
from stepcheck.prove import algebra
from stepcheck.prove.calculus.arithmetic import fold, subtract
from stepcheck.terms import (
    ZERO,
    Logic,
    Member,
    Number,
    Relation,
    Symbol,
    Term,
    free_symbols,
)

ANY_SIGN = frozenset((-1, 0, 1))
SIGNS_OF = {
    "=": frozenset((0,)),
    "!=": frozenset((-1, 1)),
    "<": frozenset((-1,)),
    "<=": frozenset((-1, 0)),
    ">": frozenset((1,)),
    ">=": frozenset((0, 1)),
}


class Unproved(Exception):
    """This line of argument cannot go on. Another may."""


class OutOfWork(Exception):
    """The budget is spent, which ends every line of argument."""


@dataclass
class Work:
    """Shared by all the steps on one claim. It counts steps, not time, so results repeat."""

    steps: int
    deep: bool = False
    # Terms whose unknown sign stopped an argument: the candidates for a split into cases.
    wanted: list[Term] = field(default_factory=list)
    symbols: int = 0

    def spend(self, steps: int = 1) -> None:
        self.steps -= steps
        if self.steps < 0:
            raise OutOfWork

    def fresh(self) -> Symbol:
        """A symbol that no formula can spell and no assumption mentions."""
        self.symbols += 1
        return Symbol(f"#{self.symbols}")


class Facts:
    """Each answer is right wherever the terms asked about are defined."""

    def __init__(self, assumptions: tuple[Term, ...], work: Work) -> None:
        self.assumptions = assumptions
        self.work = work
        self._uses = [(fact, free_symbols(fact)) for fact in assumptions]
        self._signs: dict[Term, frozenset[int]] = {}
        self._simplified: dict[Term, Term] = {}

    def assuming(self, *statements: Term) -> Facts:
        return Facts((*self.assumptions, *statements), self.work)

    def simplify(self, term: Term) -> Term:
        if isinstance(term, Number | Symbol):
            return term
        if (known := self._simplified.get(term)) is None:
            self.work.spend()
            known = self._simplified[term] = fold(algebra.normalise(term, self._about(term)))
        return known

    def signs(self, term: Term) -> frozenset[int]:
        if isinstance(term, Number):
            return frozenset(((term.value > 0) - (term.value < 0),))
        if (known := self._signs.get(term)) is None:
            self.work.spend()
            known = self._signs[term] = self._find_signs(term)
        return known

    def sign(self, term: Term) -> int:
        signs = self.signs(term)
        if len(signs) != 1:
            self.work.wanted.append(term)
            raise Unproved
        return next(iter(signs))

    def positive(self, term: Term) -> bool:
        return self.signs(term) <= SIGNS_OF[">"]

    def nonnegative(self, term: Term) -> bool:
        return self.signs(term) <= SIGNS_OF[">="]

    def vanishes(self, term: Term) -> bool:
        """Whether the term is zero throughout or nowhere; anything between needs cases."""
        return 0 in self.signs(term) and self.sign(term) == 0

    def equal(self, left: Term, right: Term = ZERO) -> bool:
        if left == right or (isinstance(left, Number) and isinstance(right, Number)):
            return left == right
        self.work.spend(2)
        return algebra.equal(left, right, self._about(left - right)) is not None

    def integer(self, term: Term) -> bool:
        if isinstance(term, Number):
            return term.value.denominator == 1
        return self.holds(Member(term, "integers"))

    def holds(self, statement: Term) -> bool:
        """Whether the statement is sure. A doubtful sign is noted for a split into cases."""
        match statement:
            case Relation(operator, left, right) if operator in SIGNS_OF:
                gap = subtract(fold(left), fold(right))
                signs = self.signs(gap)
                if signs & SIGNS_OF[operator] and signs - SIGNS_OF[operator]:
                    self.work.wanted.append(gap)
                return signs <= SIGNS_OF[operator]
            case Logic("and", parts):
                return all(map(self.holds, parts))
            case Logic("or", parts) if statement in self.assumptions or any(map(self.holds, parts)):
                return True
        return self.proves(statement) is not None

    def proves(self, statement: Term) -> str | None:
        self.work.spend(2)
        return algebra.prove(Claim(statement, self.assumptions))

    def require(self, *statements: Term) -> None:
        if not all(map(self.holds, statements)):
            raise Unproved

    def _find_signs(self, term: Term) -> frozenset[int]:
        return algebra.signs(term, self._about(term))

    def _about(self, term: Term) -> tuple[Term, ...]:
        """The assumptions linked to the term by shared symbols. The others only cost time."""
        symbols, count = free_symbols(term), -1
        while count != len(symbols):
            count = len(symbols)
            symbols = symbols.union(*(used for _, used in self._uses if used & symbols))
        return tuple(fact for fact, used in self._uses if not used or used & symbols)


def depends(term: Term, variable: Symbol) -> bool:
    return variable in free_symbols(term)
