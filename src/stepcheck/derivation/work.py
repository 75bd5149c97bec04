"""One step while its rules act on it: what is left to show, and what the rules must answer for."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeGuard

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.derivation.atoms import (
    applications,
    contains,
    is_atom,
    is_proportional,
    linear_in,
    put_function,
    put_value,
    scale_function,
    settle,
    write_out,
)
from stepcheck.derivation.context import Context
from stepcheck.derivation.errors import RuleError
from stepcheck.derivation.operands import Operand, Premise
from stepcheck.derivation.pivots import Pivot, explicit, pivots
from stepcheck.evaluate import screen
from stepcheck.latex import ReadError, is_statement, read
from stepcheck.prove import quick_proof
from stepcheck.prove.algebra import normalise, signs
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
        self.facts: list[Term] = []  # the equations that have been turned into changes
        self.conditions: list[Claim] = []  # without these the rule does not apply
        self.witnesses: list[Claim] = []  # the rule's own result, for the numbers to confirm
        self.factors: list[Claim] = []  # the printed equation says no less than the derived one
        self.derived: Term | None = None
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
        for part in equations_of(fact):
            current = self._current(part)
            if isinstance(current, terms.Logic) and current.connective == "implies":
                hypothesis, conclusion = current.operands
                if self._is_known(hypothesis):
                    self.use(conclusion)
                    continue
            if not is_equation(current):
                self.assumptions += (current,)
            elif not self._is_known(current):
                self._bind(current, next(pivots(current, self.assumptions), None))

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
        result = change(first.left)
        self.derived = result
        self.statement = all_of((compare(result, first.operator, first.right), *others))

    def _current(self, fact: Term) -> Term:
        return settle(self.changed(fact))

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

    def _defines_function(self, head: Apply, value: Term) -> bool:
        return not any(head.orders) and all(a.name != head.name for a in applications(value))

    def _change_all(self, change: Change) -> None:
        self.rewrite(change)
        self.assumptions = tuple(map(change, self.assumptions))

    def _match(self, printed: Relation, derived: Relation) -> None:
        if self._is_known(derived):
            return
        difference = settle(printed.left - printed.right)
        pivot = self._shared_pivot(derived, difference)
        pair = pivot and linear_in(difference, pivot.atom)
        if pivot and pair and pair[0] != terms.ZERO and not self._is_safe(pivot, pair[0]):
            self._require_factor(pair[0] / pivot.coefficient, printed)
        self._bind(derived, pivot)

    def _is_safe(self, pivot: Pivot, coefficient: Term) -> bool:
        return pivot.certain and 0 not in signs(coefficient, self.assumptions)

    def _shared_pivot(self, derived: Relation, difference: Term) -> Pivot | None:
        """An unknown of both equations, if possible one whose coefficients cannot vanish."""
        fallback = shared = None
        for pivot in pivots(derived, self.assumptions):
            fallback = fallback or pivot
            if not contains(difference, pivot.atom):
                continue
            pair = linear_in(difference, pivot.atom)
            if self._is_safe(pivot, pair[0]) if pair else pivot == explicit(derived):
                return pivot
            shared = shared or (pivot if pair else None)
        return shared or fallback

    def _require_factor(self, factor: Term, printed: Relation) -> None:
        simplest = normalise(factor, self.assumptions)
        parts = terms.children(simplest) if isinstance(simplest, terms.Divide) else [simplest]
        divisors = [n.denominator for n in terms.subterms(printed) if isinstance(n, terms.Divide)]
        defined = tuple(
            compare(d, "!=", 0) for d in divisors if any(map(is_atom, terms.subterms(d)))
        )
        self.factors.extend(Claim(compare(p, "!=", 0), self.assumptions + defined) for p in parts)


def _is_inequality(term: Term) -> bool:
    return isinstance(term, Relation) and term.operator in ("<", "<=", ">", ">=")
