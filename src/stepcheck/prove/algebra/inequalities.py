"""Signs that take a search to find."""

from stepcheck.prove.algebra.facts import Facts
from stepcheck.prove.algebra.limits import Impossible
from stepcheck.prove.algebra.ring import Value


class Inequalities:
    def __init__(self, facts: Facts) -> None:
        self.facts = facts

    def signs(self, value: Value, enough: int = 0) -> int:
        return self.facts.signs(value)

    def name(self, value: Value) -> str:
        return "sign analysis"

    def check_consistent(self) -> None:
        for fact in self.facts.known():
            if not fact.signs & self.facts.by_linear_arithmetic(fact.polynomial):
                raise Impossible
