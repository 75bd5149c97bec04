"""One step while its rules act on it: what is left to show, and what the rules must answer for."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeGuard

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.derivation.atoms import (
    applications,
    is_proportional,
    put_function,
    put_value,
    scale_function,
    settle,
    write_out,
)
from stepcheck.derivation.context import Context
from stepcheck.derivation.errors import RuleError
from stepcheck.derivation.matching import match
from stepcheck.derivation.operands import Operand, Premise
from stepcheck.derivation.pivots import Pivot, explicit, pivots
from stepcheck.evaluate import screen
from stepcheck.latex import ReadError, is_statement, read
from stepcheck.prove import quick_proof
from stepcheck.prove.algebra import signs
from stepcheck.prove.calculus import closed_form
from stepcheck.terms import Apply, Relation, Symbol, Term, all_of, compare, conjuncts

Change = Callable[[Term], Term]


def is_equation(term: Term | None) -> TypeGuard[Relation]:
    return isinstance(term, Relation) and term.operator == "="


def equations_of(statement: Term) -> list[Term]:
    """The parts of a statement. A chain gives its first member against each other, last first."""
    parts = conjuncts(statement)
    links = [part for part in parts if is_equation(part)]
    if len(links) == len(parts) > 1 and all(a.right == b.left for a, b in pairwise(links)):
        return [compare(links[0].left, "=", link.right) for link in reversed(links)]
    return parts


class Work:
    """With `deriving`, nothing is printed: the rules build the statement instead of meeting it."""

    def __init__(self, context: Context, statement: Term | None, *, deriving: bool = False) -> None:
        self.context = context
        self.statement = statement
        self.deriving = deriving
        self.assumptions: tuple[Term, ...] = ()
        self.changes: list[Change] = []
        self.dependent: frozenset[str] = frozenset()  # the symbols that this step's facts define
        self.postponed: list[tuple[Apply, Term, list[int], int]] = []
        self.facts: list[Term] = []  # the equations that have been turned into changes
        self.conditions: list[Claim] = []  # without these the rule does not apply
        self.witnesses: list[Claim] = []  # the rule's own result, for the numbers to confirm
        self.factors: list[Claim] = []  # the printed equation says no less than the derived one
        self.derived: Term | None = None
        self.obstacle: str | None = None  # why a rule could not rewrite the start
        self.enclosed = False  # a number is known only to lie in a tiny interval

    def parse(self, operand: Operand) -> Term:
        if isinstance(operand, Premise):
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
        return self.context.resolve(self.parse(operand))

    def equation(self, operand: Operand) -> Relation:
        first = equations_of(self.read(operand))[0]
        if not is_equation(first):
            raise RuleError(f"expected an equation, not ${self.context.show(first)}$")
        return compare(settle(first.left), "=", settle(first.right))

    def known_equation(self, operand: Operand) -> Relation:
        """An equation with the facts used so far put in."""
        equation = self.equation(operand)
        return compare(self._current(equation.left), "=", self._current(equation.right))

    def symbol(self, operand: Operand) -> Symbol:
        if not isinstance(found := self.read(operand), Symbol):
            raise RuleError(f"expected a variable, not {self.context.show(found)}")
        return found

    def changed(self, term: Term) -> Term:
        """A term with the facts used so far put in."""
        for change in self.changes:
            term = change(term)
        return term

    def require(self, statement: Term, *extra: Term) -> None:
        self.conditions.append(Claim(statement, (*self.assumptions, *extra)))

    def require_nonzero(self, term: Term) -> None:
        if 0 in signs(term, self.assumptions):
            self.require(compare(term, "!=", 0))

    def seems_true(self, *statements: Term, given: Sequence[Term] = ()) -> bool:
        """A quick look at the numbers, to choose among proposals. It proves nothing."""
        return all(
            screen(Claim(statement, (*self.assumptions, *given))) for statement in statements
        )

    def witness(self, before: Term, after: Term) -> None:
        self.witnesses.append(Claim(compare(before, "=", after), self.assumptions))

    def use(self, fact: Term) -> None:
        """Take a statement as known: the step need only follow from it."""
        parts = equations_of(fact)
        is_chain = parts != conjuncts(fact)
        for place, part in enumerate(parts):
            current = self._current(part)
            if is_equation(current):
                self._use_equation(current, optional=is_chain and place > 0)
            elif _is_implication(current) and self._is_known(current.operands[0]):
                self.use(current.operands[1])
            else:
                self.assumptions += (current,)

    def use_everywhere(self, head: Apply, value: Term, slots: Sequence[int]) -> None:
        """Take `head = value` as known for all values of the arguments in `slots`."""
        self._change_all(lambda term: put_function(term, head, slots, value))
        # What was said earlier of single values of the function now says something of the rest.
        earlier = [
            fact for fact in self.facts if any(f.name == head.name for f in applications(fact))
        ]
        self.facts = [fact for fact in self.facts if fact not in earlier]
        for fact in earlier:
            if (instance := put_function(fact, head, slots, value)) != fact:
                self.use(instance)

    def finish(self) -> None:
        """Use each postponed function at its other points, once its variables are written out."""
        for head, value, slots, start in self.postponed:
            if not self.statement or all(f.name != head.name for f in applications(self.statement)):
                continue
            point: Term = head
            for change in self.changes[start:]:
                point, value = change(point), change(value)
            if point != head or self._hides_dependence(head, value):
                raise RuleError(f"{head.name} is linked to other variables: use chain_rule")
            self.use_everywhere(head, value, slots)

    def infer(self, derived: Term) -> None:
        """Take a rule's result. A printed equation must match it up to a factor that is never 0."""
        if self.deriving and self.statement is None:
            self.statement = self.derived = derived
            return
        self.derived = derived
        printed = self.statement
        current = self._current(derived)
        if self.deriving or printed is None:
            self.use(derived)
        elif is_equation(current) and is_equation(printed):
            self._match(printed, current)
        elif _is_inequality(current) and _is_inequality(printed):
            self.statement = terms.Logic("iff", (current, printed))
        else:
            self.use(derived)

    def rewrite(self, change: Change) -> None:
        """Change the whole statement, and every fact that is used after this."""
        self.changes.append(change)
        if self.statement is not None:
            self.statement = change(self.statement)

    def rewrite_start(self, change: Change) -> None:
        """Work on the side that a step starts from, and leave the side that it prints."""
        statement = self.statement
        if statement is None:
            raise RuleError("this rule needs a formula to work on")
        if self.deriving or not is_statement(statement):
            self.statement = change(statement)
            return
        first, *others = conjuncts(statement)
        if not isinstance(first, Relation):
            raise RuleError("this rule works on the left side of an equation")
        try:
            result = change(first.left)
        except RuleError as error:
            # The statement means the same without the rewriting, so it can still be refuted.
            self.obstacle = str(error)
            return
        self.derived = result
        self.statement = all_of((compare(result, first.operator, first.right), *others))

    def _current(self, fact: Term) -> Term:
        return settle(self.changed(fact))

    def _use_equation(self, equation: Relation, *, optional: bool) -> None:
        if self._is_known(equation):
            return
        pivot = next(pivots(equation, self.assumptions), None)
        if pivot is None and (left := closed_form(equation.left, self.assumptions)):
            pivot = next(pivots(compare(left, "=", equation.right), self.assumptions), None)
        if pivot or not optional:
            self._bind(equation, pivot)

    def _bind(self, equation: Relation, pivot: Pivot | None) -> None:
        if pivot is None:
            self.assumptions += (equation,)
            return
        atom, value = pivot.atom, pivot.value
        if isinstance(atom, terms.Integral):
            self._scale_function(equation, atom, value)
        elif pivot != explicit(equation):
            self._change_all(lambda term: put_value(settle(term), atom, value))
        elif isinstance(atom, Apply) and self._defines_function(atom, value):
            usual = self.context.notation.functions.get(atom.name, ())
            slots = [at for at, own in enumerate(usual) if atom.arguments[at : at + 1] == (own,)]
            if self._hides_dependence(atom, value):
                self._change_all(lambda term: write_out(term, {atom: value}))
                self.postponed.append((atom, value, slots, len(self.changes)))
            else:
                self.use_everywhere(atom, value, slots)
        else:
            self._change_all(lambda term: write_out(term, {atom: value}))
        self.facts.append(equation)

    def _scale_function(self, equation: Relation, integral: terms.Integral, value: Term) -> None:
        """The functions with a given integral are all the others, each scaled to have it."""
        name = applications(integral)[0].name
        if not is_proportional(integral, name) or applications(value) or self.deriving:
            self.assumptions += (equation,)
            return
        self.require_nonzero(value)
        self._change_all(lambda term: scale_function(term, name, value / integral))

    def _is_known(self, statement: Term) -> bool:
        if is_equation(statement) and explicit(statement):
            return False
        return quick_proof(Claim(statement, self.assumptions)) is not None

    def _hides_dependence(self, head: Apply, value: Term) -> bool:
        """In `V(S,t) = W(x)`, `x` may stand for a formula in `S` and `t`."""
        others = {symbol.name for symbol in terms.free_symbols(value) - terms.free_symbols(head)}
        return not others.isdisjoint(self.context.notation.variables | self.dependent)

    def _defines_function(self, head: Apply, value: Term) -> bool:
        return not any(head.orders) and all(a.name != head.name for a in applications(value))

    def _change_all(self, change: Change) -> None:
        self.rewrite(change)
        self.assumptions = tuple(map(change, self.assumptions))

    def _match(self, printed: Relation, derived: Relation) -> None:
        if self._is_known(derived):
            return
        pivot, factors = match(printed, derived, self.assumptions)
        self.factors += factors
        self._bind(derived, pivot)


def _is_implication(term: Term) -> TypeGuard[terms.Logic]:
    return isinstance(term, terms.Logic) and term.connective == "implies"


def _is_inequality(term: Term) -> bool:
    return isinstance(term, Relation) and term.operator in ("<", "<=", ">", ">=")
