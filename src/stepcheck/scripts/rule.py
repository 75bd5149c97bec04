"""A rule as data, so that it can be sent to a worker and run under the time limit."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from stepcheck.scripts.operands import Formula, Operand, operand_of


@dataclass(frozen=True)
class Rule:
    """How a step is derived. Make one with a function of `stepcheck.rules`.

    `action` takes the work in progress and then the operands, each a formula or a tuple of them.
    A rule with `reads_first` runs before the printed formula is given its meaning.
    """

    reason: str
    action: Callable[..., None]
    operands: tuple[Formula, ...] = ()
    reads_first: bool = False
    ends_with_facts: bool = False  # the last operand lists statements that are taken as known
    only_facts: bool = False  # it is no rule, but the facts that stand side by side in `by`
    premises: int = 0  # how many of its first operands hold all that the step must follow from
    asks_more: bool = False  # than that the step follows: it must be the derived equation itself
    is_algebraic: bool = False  # it needs no order, and so works on complex numbers too
    announce: Callable[..., None] | None = None  # like `action`, but before any rule has acted
    assumes: str = ""  # in words, what it takes as true besides its operands

    def prepared(self) -> "Rule":
        return replace(self, operands=tuple(map(_prepared, self.operands)))

    def facts(self) -> tuple[Operand, ...]:
        facts: tuple[Operand, ...] = self.operands[-1] if self.ends_with_facts else ()
        return facts


def _prepared(formula: Formula) -> Operand | tuple[Operand, ...] | None:
    if isinstance(formula, tuple):
        return tuple(map(operand_of, formula))
    return None if formula is None else operand_of(formula)
