"""The search for a proof: normal forms first, then signs, then cases."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import TypeVar

from stepcheck.prove.algebra.budget import VACUOUS, Budget, Crowded, GiveUp, Impossible
from stepcheck.prove.algebra.cases import case_splits, symbol_splits
from stepcheck.prove.algebra.constants import is_constant_value
from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.floors import by_integer_bounds
from stepcheck.prove.algebra.hypotheses import Hypotheses, assume, assume_laws, negation, plain
from stepcheck.prove.algebra.inequalities import Inequalities
from stepcheck.prove.algebra.operators import matching_conditions
from stepcheck.prove.algebra.ring import Ring
from stepcheck.prove.algebra.signsets import (
    OF_COMPARISON,
    ZERO,
    sign_of,
    within,
)
from stepcheck.prove.algebra.slopes import by_derivative
from stepcheck.prove.algebra.translate import Translator
from stepcheck.prove.algebra.values import Value
from stepcheck.prove.algebra.vanishing import normal_form_name, vanishes
from stepcheck.terms import INFINITY, Binder, Expectation, Logic, Member, Relation, Term, subterms

Result = TypeVar("Result")

_RING_SIZES = (12, 32, 96, 400)
_DEEPEST = 12
_HIGHEST_ORDER = 4


class Prover:
    def __init__(self, budget: Budget, order: int = 0) -> None:
        self.budget = budget
        self.order = order  # how often the claim has been differentiated on the way here

    def prove(self, goal: Term, given: tuple[Term, ...], depth: int = 0) -> str | None:
        """An argument that the goal is false at no point where all that is given is true."""
        goal = plain(goal)
        if isinstance(goal, Logic) and goal.connective == "and":
            return _joined(self.prove(part, given, depth) for part in goal.operands)
        if isinstance(goal, Logic) and goal.connective == "or":
            *others, last = goal.operands
            return self.prove(last, (*given, *map(negation, others)), depth)
        if isinstance(goal, Relation) and (sign := _against_infinity(goal)):
            return (
                "order of the extended reals"
                if sign & OF_COMPARISON.get(goal.operator, 0)
                else None
            )
        try:
            outcome = self.within(given, partial(self._attempt, goal, given, depth))
        except Impossible:
            return VACUOUS
        if isinstance(outcome, str):
            return outcome
        if not outcome or depth == _DEEPEST:
            return None
        method = _joined(self.prove(goal, (*given, case), depth + 1) for case in outcome)
        if method in (None, VACUOUS) or len(outcome) == 1 or "by cases" in str(method):
            return method
        return f"{method}, by cases"

    def within(
        self, given: tuple[Term, ...], work: Callable[[Translator, Hypotheses], Result]
    ) -> Result:
        """Do the work in a ring that holds the hypotheses, the smallest that has room."""
        hypotheses = Hypotheses()
        hypotheses.add(given)
        for size in _RING_SIZES:
            self.budget.spend(10)
            facts = Facts(Ring(size, self.budget))
            for statement in given:
                if isinstance(statement, Logic) and statement.connective == "not":
                    facts.decided[statement.operands[0]] = False
                facts.decided[statement] = True
            translator = Translator(facts, lambda one, other: self._matches(one, other, given))
            try:
                assume(translator, hypotheses.literals)
                return work(translator, hypotheses)
            except Crowded:
                continue
        raise GiveUp

    def _matches(self, first: Term, second: Term, given: tuple[Term, ...]) -> bool:
        conditions = matching_conditions(first, second, given)
        # Operators whose insides are out of reach are still atoms.
        with suppress(GiveUp):
            return conditions is not None and all(
                self.prove(goal, known) not in (None, VACUOUS) for goal, known in conditions
            )
        return False

    def _attempt(
        self,
        goal: Term,
        given: tuple[Term, ...],
        depth: int,
        translator: Translator,
        hypotheses: Hypotheses,
    ) -> str | list[Term]:
        """An argument, or else cases to try one by one."""
        facts = translator.facts
        inequalities = Inequalities(facts)
        match goal:
            case Relation(operator, left, right) if operator in OF_COMPARISON:
                value = translator.value(left) - translator.value(right)
                if translator.laws and not value.is_zero():
                    assume_laws(translator)
                    value = facts.ring.current(value)
                if method := _compare(inequalities, value, OF_COMPARISON[operator]):
                    return method
            case Member(element, domain):
                value = translator.value(element)
                if domain == "reals" or facts.integers.includes(value):
                    return "integer arithmetic" if domain == "integers" else "normal form"
            case Logic("not", (Member(element, "integers"),)):
                value = translator.value(element)
                if facts.integers.excludes(value):
                    return "integer arithmetic"
            case _:
                return []
        if isinstance(goal, Relation) and _is_hopeless(inequalities, value, goal, hypotheses):
            return []
        cases = _first_new(case_splits(inequalities, value, hypotheses), given)
        # Looking for a contradiction costs more than a few cases of an equation do.
        equation = isinstance(goal, Relation) and goal.operator == "="
        if len(cases) == 1 or (cases and equation and depth < 3):
            return cases
        inequalities.check_consistent()
        if not isinstance(goal, Relation) or (cases and equation):
            return cases
        if not cases and self.order < _HIGHEST_ORDER:
            deeper = Prover(self.budget, self.order + 1).prove
            if method := by_derivative(deeper, inequalities, value, goal):
                return method
        if not (cases or equation or self.order):
            cases = _first_new(symbol_splits(inequalities, value), given)
        try:
            assume(translator, [negation(goal)])
            Inequalities(facts).check_consistent()
        except Impossible:
            return "the opposite is impossible"
        return cases


def _against_infinity(goal: Relation) -> int | None:
    """The sign of left less right, if one is an infinity and the other is one too, or finite."""
    left, right = ((side == INFINITY) - (side == -INFINITY) for side in (goal.left, goal.right))
    if not (left or right):
        return None
    for side, infinite in ((goal.left, left), (goal.right, right)):
        if not infinite and any(
            isinstance(one, Binder | Expectation) or one == INFINITY for one in subterms(side)
        ):
            return None
    return sign_of(left - right)


def _first_new(splits: Iterator[list[Term]], given: tuple[Term, ...]) -> list[Term]:
    return next((split for split in splits if not any(case in given for case in split)), [])


def _is_hopeless(
    inequalities: Inequalities, value: Value, goal: Relation, hypotheses: Hypotheses
) -> bool:
    """Whether the goal fails at a sample, and no case is open that the samples know nothing of."""
    unsettled = any(generator.kind == "atom" for generator, _ in inequalities.facts.questions)
    if unsettled or hypotheses.alternatives:
        return False
    return not within(inequalities.samples.seen_of_value(value), OF_COMPARISON[goal.operator])


def _compare(inequalities: Inequalities, value: Value, allowed: int) -> str | None:
    if value.is_zero() and allowed & ZERO:
        return normal_form_name(value.ring)
    if allowed != ZERO and within(inequalities.signs(value, allowed), allowed):
        return "rigorous enclosure" if is_constant_value(value) else inequalities.method
    if not allowed & ZERO:
        return None
    if method := vanishes(inequalities, value):
        return method
    if inequalities.facts.signs(value) == ZERO:
        return "sign analysis"
    return "bounds on an integer" if by_integer_bounds(inequalities, value, allowed) else None


def _joined(methods: Iterator[str | None]) -> str | None:
    """One name for several arguments, all of which must succeed."""
    found = []
    for method in methods:
        if method is None:
            return None
        found.append(method)
    return max((method for method in found if method != VACUOUS), key=len, default=VACUOUS)
