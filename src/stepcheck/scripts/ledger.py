"""What a rule can read, and what it must answer for."""

from collections.abc import Sequence

from stepcheck.claims import Claim
from stepcheck.evaluate.sorts import over_the_reals
from stepcheck.latex import ReadError, read
from stepcheck.meaning.atoms import (
    differentiated_names,
    settle,
)
from stepcheck.meaning.context import Context
from stepcheck.prove.algebra import signs
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.scripts.complex import require_holomorphic
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import CitedStep, Operand
from stepcheck.scripts.proportional import nonzero
from stepcheck.scripts.statements import equations_of
from stepcheck.sorts import screen
from stepcheck.terms import Relation, Symbol, Term, compare, is_equation


class Ledger:
    """With `deriving`, nothing is printed: the rules build the statement instead of meeting it."""

    def __init__(self, context: Context, statement: Term | None, *, deriving: bool = False) -> None:
        self.context = context
        self.statement = statement
        self.deriving = deriving
        self.assumptions: tuple[Term, ...] = ()
        self.sorts: tuple[Term, ...] = ()  # declarations of what no rule can work with
        self.differentiated: set[Symbol] = set()
        self.derived: Term | None = None
        self.conditions: list[Claim] = []  # without these the rule does not apply
        self.witnesses: list[Claim] = []  # the rule's own result, for the numbers to confirm
        self.factors: list[Claim] = []  # without these the step cannot be accepted
        self.obstacle: str | None = None  # why a rule could not rewrite the start
        self.blind_spot: str | None = None  # why a counterexample might not meet every fact
        self.laid_out = False  # the form of the result is the point, so it is not shortened
        self.enclosed = False  # a number is known only to lie in a tiny interval
        self.rival = False  # take the other reading, wherever there are two
        self.doubt: str | None = None  # there are two: what to say if only the first is refuted
        self.remark: str | None = None  # what an accepted step does not show
        self.forced: list[Relation] = []  # what the facts, together, say of a single letter
        self.random: set[Symbol] = set()  # the symbols to which the step's rules give a law
        self.averaged: set[Symbol] = set()  # all that stood inside the means that rules removed

    def parse(self, operand: Operand) -> Term:
        if isinstance(operand, CitedStep):
            if operand.statement is None:
                raise RuleError(f"the step {operand.step} has no formula to go on from")
            return operand.statement
        if isinstance(operand, Term):
            return operand
        try:
            return read(operand, self.context.notation)
        except ReadError as error:
            raise RuleError(f"cannot read {operand}: {error}") from None

    def read(self, operand: Operand) -> Term:
        return self.meaning(self.parse(operand))

    def meaning(self, term: Term) -> Term:
        resolved = self.context.resolve(term)
        real = ComplexLetters(self.assumptions).facts
        over_the_reals(Claim(resolved, (*real, *self.sorts)))
        require_holomorphic(resolved, self.assumptions)
        self.differentiated.update(differentiated_names(resolved))
        return resolved

    def equation(self, operand: Operand) -> Relation:
        first = equations_of(self.read(operand))[0]
        if not is_equation(first):
            raise RuleError(f"expected an equation, not ${self.context.show(first)}$")
        return compare(settle(first.left), "=", settle(first.right))

    def symbol(self, operand: Operand) -> Symbol:
        if not isinstance(found := self.read(operand), Symbol):
            raise RuleError(f"expected a variable, not {self.context.show(found)}")
        return found

    def require(self, statement: Term, *extra: Term) -> None:
        self.conditions.append(Claim(statement, (*self.assumptions, *extra)))

    def require_nonzero(self, term: Term) -> None:
        if 0 in signs(term, self.assumptions):
            self.require(compare(term, "!=", 0))

    def require_divisor(self, term: Term) -> None:
        """Dividing by this may lose a case, unless the printed formula has no value there."""
        if self.statement is not None and not self.deriving and 0 in signs(term, self.assumptions):
            self.factors += nonzero(term, self.statement, self.assumptions)

    def seems_true(self, *statements: Term, given: Sequence[Term] = ()) -> bool:
        """A quick look at the numbers, to choose among proposals. It proves nothing."""
        return all(
            screen(Claim(statement, (*self.assumptions, *given))) for statement in statements
        )

    def witness(self, before: Term, after: Term) -> None:
        self.witnesses.append(Claim(compare(before, "=", after), self.assumptions))
