"""All of a step but the formula that it prints, and the question that it puts to `meaning`."""

from dataclasses import dataclass, replace

from stepcheck.latex import Notation
from stepcheck.meaning.context import Context, differential_of
from stepcheck.meaning.posing import Posed, Stated
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.operands import CitedStep, Operand, listed
from stepcheck.scripts.rule import Rule
from stepcheck.terms import Differential, Symbol, Term, conjuncts, substitute


@dataclass(frozen=True)
class Setting:
    context: Context
    rules: tuple[Rule, ...]
    assumptions: tuple[Term, ...]
    rival: bool = False  # take the other reading, wherever there are two
    notations: tuple[Notation, ...] = ()  # other plausible choices of function letters

    @property
    def names_no_rule(self) -> bool:
        return all(rule.only_facts for rule in self.rules)

    @property
    def premises(self) -> tuple[Operand, ...] | None:
        """What the step must follow from, if its rules do nothing but algebra on that."""
        if not all(rule.premises for rule in self.rules):
            return None
        groups = (group for rule in self.rules for group in rule.operands[: rule.premises])
        return tuple(fact for group in groups for fact in listed(group))

    def posed(self, stated: Stated) -> Posed:
        """The step as `verify` would be asked it."""
        facts = (part for fact in self.assumptions for part in conjuncts(fact))
        given = tuple(map(self._stated, self.premises or ()))
        return Posed(stated, self.context.assuming(*facts), given=given, notations=self.notations)

    def in_notation(self, notation: Notation) -> "Setting":
        return replace(self, context=replace(self.context, notation=notation), notations=())

    def _stated(self, premise: Operand) -> Stated:
        """An earlier step comes with a symbol for each differential, which is undone here."""
        if not isinstance(premise, CitedStep):
            return premise
        if premise.statement is None:
            raise RuleError(f"the step {premise.step} has no formula to go on from")
        names = self.context.notation.differentials
        changes = {differential_of(name): Differential(Symbol(name)) for name in names}
        return substitute(premise.statement, changes)
