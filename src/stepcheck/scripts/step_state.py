"""One step while its rules act on it: the facts that it uses, and what is left to show."""

from collections.abc import Callable, Sequence
from typing import TypeGuard

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate
from stepcheck.infer.region import Conditions
from stepcheck.latex import is_statement
from stepcheck.meaning.atoms import (
    applications,
    is_proportional,
    put_function,
    put_value,
    scale_function,
    settle,
    write_out,
)
from stepcheck.meaning.context import Context
from stepcheck.meaning.errors import Meaningless
from stepcheck.prove import quick_proof
from stepcheck.prove.algebra import equal
from stepcheck.prove.calculus import closed_form
from stepcheck.prove.calculus.domains import granted
from stepcheck.prove.sorts import ComplexLetters
from stepcheck.scripts.errors import MissingLink, RuleError
from stepcheck.scripts.facts import forced_value, require_no_tie, slopes_holding_fixed
from stepcheck.scripts.ledger import Ledger
from stepcheck.scripts.linear import has_expectation
from stepcheck.scripts.operands import Operand
from stepcheck.scripts.pivots import Pivot, explicit, pivots
from stepcheck.scripts.proportional import match
from stepcheck.scripts.statements import equations_of
from stepcheck.terms import Apply, Relation, Symbol, Term, all_of, compare, conjuncts, is_equation

Change = Callable[[Term], Term]


class StepState(Ledger):
    """Each fact becomes a change to the statement, so that what is left of it is an identity."""

    def __init__(self, context: Context, statement: Term | None, *, deriving: bool = False) -> None:
        super().__init__(context, statement, deriving=deriving)
        self.changes: list[Change] = []
        self.facts: list[Term] = []  # the equations that have been turned into changes
        self.dependent: frozenset[str] = frozenset()  # the symbols that this step's facts define
        self.postponed: list[tuple[Apply, Term, list[int], int]] = []
        self.held_back: list[Term] | None = None  # facts about means, until `linearity` has acted
        self.hidden: list[Term] = []  # what stands inside the means that have become symbols
        self._values: set[Apply] = set()  # of unknown functions, in the facts and the statement
        self._pointwise: list[tuple[Apply, str]] = []  # a fact's pivot, and what it may leave open
        self._partly_used: set[str] = set()  # what has a value in one sum, limit or member

    def known_equation(self, operand: Operand) -> Relation:
        """An equation with the facts used so far put in."""
        equation = self.equation(operand)
        return compare(self._current(equation.left), "=", self._current(equation.right))

    def changed(self, term: Term) -> Term:
        """A term with the facts used so far put in."""
        for change in self.changes:
            term = change(term)
        return term

    def use(self, fact: Term) -> None:
        """Take a statement as known: the step need only follow from it."""
        if self.held_back is not None and has_expectation(fact):
            self.held_back.append(fact)
            return
        parts = equations_of(fact)
        is_chain = parts != conjuncts(fact)
        for place, part in enumerate(parts):
            current = self._current(part)
            if is_equation(current):
                self._note_forced(part, current)
                self._use_equation(current, optional=is_chain and place > 0)
            elif _is_implication(current) and self._is_known(current.operands[0]):
                self.use(current.operands[1])
            else:
                self.assumptions += (current,)

    def use_everywhere(self, head: Apply, value: Term, slots: Sequence[int]) -> None:
        """Take `head = value` as known for all values of the arguments in `slots`."""
        self.change_all(lambda term: put_function(term, head, slots, value))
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
                error = RuleError if self.dependent else MissingLink
                raise error(f"{head.name} is linked to other variables: use chain_rule")
            self.use_everywhere(head, value, slots)
        for atom, left_open in self._pointwise:
            if any(_lies_beyond(value, [atom]) for value in self._values):
                self.blind_spot = (
                    f"a fact is used at one point only, which leaves ${left_open}$ open"
                )
        remaining = _families(self.statement or terms.ZERO)
        if tied := sorted(remaining & self._partly_used):
            self.blind_spot = f"a fact about ${tied[0]}$ is used only as it stands"
        if any(self.changed(body) != body for body in self.hidden):
            self.blind_spot = "a fact about a random quantity must come before linearity in by="
        for symbol in self.averaged - self.random:
            if not self.random.isdisjoint(terms.free_symbols(self.changed(symbol))):
                raise RuleError(f"${symbol.name}$ is random: put its formula first in by=")
        # Its slope would be 0, and any equation between such slopes would hold.
        if plain := sorted(s.name for s in self.differentiated if self.changed(s) == s):
            raise RuleError(f"${plain[0]}$ is differentiated, so declare it as a function")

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
        except Meaningless as error:
            # The statement means the same without the rewriting, so it can still be refuted.
            self.obstacle = str(error)
            return
        self.derived = result
        self.statement = all_of((compare(result, first.operator, first.right), *others))

    def _current(self, fact: Term) -> Term:
        return settle(self.changed(fact))

    def _note_forced(self, stated: Term, current: Relation) -> None:
        """A value that a fact states outright, or gives to its own left side, is meant."""
        if not self.facts or not is_equation(stated) or len(terms.free_symbols(stated)) < 2:
            return
        if not explicit(current) and (forced := forced_value(current, self.assumptions)):
            self.forced.append(forced)

    def _use_equation(self, equation: Relation, *, optional: bool) -> None:
        if self._is_known(equation):
            return
        pivot = next(pivots(equation, self.assumptions), None)
        if pivot is None and (left := closed_form(equation.left, self.assumptions)):
            pivot = next(pivots(compare(left, "=", equation.right), self.assumptions), None)
        self._values.update(
            applications(equation), applications(settle(self.statement or equation))
        )
        if pivot and isinstance(pivot.atom, Apply) and (other := self._beyond(equation, pivot)):
            self._pointwise.append((pivot.atom, other))
        if pivot and not pivot.certain:
            self.require_divisor(pivot.coefficient)
        if pivot or not optional:
            self._bind(equation, pivot)

    def _beyond(self, equation: Relation, pivot: Pivot) -> str | None:
        """A function value in the step that the equation reaches if moved or differentiated."""
        if self.statement is None or self._defines_function(equation, pivot):
            return None
        own = [f for f in applications(equation) if f.arguments == self._usual(f)]
        beyond = (f for f in applications(settle(self.statement)) if _lies_beyond(f, own))
        return next(map(self.context.show, beyond), None)

    def _usual(self, function: Apply) -> tuple[Symbol, ...]:
        return self.context.notation.functions.get(function.name, ())

    def _bind(self, equation: Relation, pivot: Pivot | None) -> None:
        if pivot is None:
            self.assumptions += (equation,)
            return
        atom, value = pivot.atom, pivot.value
        if isinstance(atom, terms.Sum | terms.Limit | terms.Indexed):
            self._partly_used |= _families(atom)
        if isinstance(atom, terms.Integral):
            self._scale_function(equation, atom, value)
        elif isinstance(atom, Apply) and self._defines_function(equation, pivot):
            usual = self._usual(atom)
            slots = [at for at, own in enumerate(usual) if atom.arguments[at : at + 1] == (own,)]
            if self._hides_dependence(atom, value):
                self.change_all(lambda term: write_out(term, {atom: value}))
                self.postponed.append((atom, value, slots, len(self.changes)))
            else:
                self.use_everywhere(atom, value, slots)
        elif pivot != explicit(equation) or self._names_a_point(atom, value):
            if isinstance(atom, Symbol) and self.statement and not self.deriving:
                require_no_tie(self.statement, atom, value)
            self.change_all(lambda term: put_value(settle(term), atom, value))
        else:
            self.change_all(lambda term: write_out(term, {atom: value}))
        self.facts.append(equation)
        # The fact holds only where it is defined, whether or not the step mentions its value.
        unreal = ComplexLetters(self.assumptions)
        domain = (
            c
            for c in granted(value)
            if not unreal.occur_in(c) or getattr(c, "operator", "") == "!="
        )
        known = Conditions(self.assumptions)
        self.assumptions += tuple(
            c for c in domain if not (isinstance(c, Relation) and known.show(c))
        )
        if pivot != explicit(equation) and unreal.occur_in(value) and not unreal.occur_in(atom):
            self.blind_spot = f"${self.context.show(atom)}$ is real, and was given a complex value"

    def _names_a_point(self, name: Term, value: Term) -> bool:
        """Whether `K = F` says where a partial derivative by `F` is taken, or makes `K` vary."""
        if not isinstance(name, Symbol) or self.statement is None:
            return False
        slopes = slopes_holding_fixed(self.statement, name, value)
        if not slopes or isinstance(value, Symbol):
            return bool(slopes)
        variable = slopes[0].variable
        self.doubt = (
            f"needs context: it depends on whether ${name.name}$ varies with ${variable.name}$; "
            "if so, use define, and if not, take the derivative first and then use at"
        )
        slope = differentiate(write_out(slopes[0].body, {name: value}), variable)
        if equal(slope, terms.ZERO, self.assumptions):
            self.obstacle = self.doubt
        return self.rival

    def _scale_function(self, equation: Relation, integral: terms.Integral, value: Term) -> None:
        """The functions with a given integral are all the others, each scaled to have it."""
        name = applications(integral)[0].name
        if not is_proportional(integral, name) or applications(value) or self.deriving:
            self.assumptions += (equation,)
            return
        self.require_nonzero(value)
        self.change_all(lambda term: scale_function(term, name, value / integral))

    def _is_known(self, statement: Term) -> bool:
        if is_equation(statement) and explicit(statement):
            return False
        return quick_proof(Claim(statement, self.assumptions)) is not None

    def _hides_dependence(self, head: Apply, value: Term) -> bool:
        """In `V(S,t) = W(x)`, `x` may stand for a formula in `S` and `t`."""
        others = {symbol.name for symbol in terms.free_symbols(value) - terms.free_symbols(head)}
        return not others.isdisjoint(self.context.notation.variables | self.dependent)

    def _defines_function(self, equation: Relation, pivot: Pivot) -> bool:
        head = pivot.atom
        if not isinstance(head, Apply) or any(head.orders):
            return False
        everywhere = pivot == explicit(equation) or (
            pivot.certain and head.arguments == self._usual(head)
        )
        return everywhere and all(a.name != head.name for a in applications(pivot.value))

    def change_all(self, change: Change) -> None:
        """Like `rewrite`, and the assumptions too."""
        self.rewrite(change)
        facts = self.assumptions
        self.assumptions = tuple(f if isinstance(f, terms.Declared) else change(f) for f in facts)

    def _match(self, printed: Relation, derived: Relation) -> None:
        if self._is_known(derived):
            return
        pivot, factors = match(printed, derived, self.assumptions)
        self.factors += factors
        self._bind(derived, pivot)


def _families(term: Term) -> set[str]:
    """The names of its unknown functions and sequences."""
    return {node.name for node in terms.subterms(term) if isinstance(node, Apply | terms.Indexed)}


def _lies_beyond(value: Apply, known: Sequence[Apply]) -> bool:
    """Whether it is one of these functions at another point, or differentiated more often."""
    same = [f for f in known if f.name == value.name]
    return bool(same) and (
        value.arguments != same[0].arguments or sum(value.orders) > max(sum(f.orders) for f in same)
    )


def _is_implication(term: Term) -> TypeGuard[terms.Logic]:
    return isinstance(term, terms.Logic) and term.connective == "implies"


def _is_inequality(term: Term) -> bool:
    return isinstance(term, Relation) and term.operator in ("<", "<=", ">", ">=")
