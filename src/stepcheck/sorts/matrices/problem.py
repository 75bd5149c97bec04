"""A claim with its shapes settled, and its assumptions sorted by how they can be met."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from stepcheck.sorts.matrices.expressions import (
    Expression,
    Formula,
    Letter,
    Op,
    parts_of,
)
from stepcheck.sorts.matrices.sizes import SINGLE, Sizes
from stepcheck.terms import Term


@dataclass
class MatrixProblem:
    statement: Formula
    sizes: Sizes
    letters: dict[str, Letter]
    definitions: dict[str, Expression] = field(default_factory=dict)
    facts: list[Formula] = field(default_factory=list)  # all the other assumptions
    built_in: list[Formula] = field(default_factory=list)  # those that a letter's structure meets
    real_facts: list[Term] = field(default_factory=list)  # those about plain numbers alone
    doubt: str = ""  # why a failure at a point is no counterexample
    shown: frozenset[str] = frozenset()  # surely no numbers
    transposed: frozenset[str] = frozenset()
    summands: frozenset[str] = frozenset()  # only ever whole terms, so that they may be numbers
    restated: Callable[[Term], Formula] | None = None  # another statement in the same letters

    def parts(self) -> Iterator[Expression]:
        for formula in (self.statement, *self.facts):
            yield from parts_of(formula)
        for value in self.definitions.values():
            yield from value.parts()

    def free_sizes(self) -> list[str]:
        sizes = {size for part in self.parts() for size in (part.rows, part.columns)}
        sizes |= {part.detail for part in self.parts() if part.op is Op.SIZE}
        sizes |= {size for each in self.letters.values() for size in (each.rows, each.columns)}
        return sorted({letter for size in sizes for letter in self.sizes(size).letters})

    def is_number(self, part: Expression | Letter) -> bool:
        return self.sizes(part.rows) == self.sizes(part.columns) == SINGLE

    def is_square(self, part: Expression | Letter) -> bool:
        return self.sizes(part.rows) == self.sizes(part.columns) != SINGLE

    def letters_in(self, expression: Expression) -> set[str]:
        """The free letters on which it depends, through the definitions too."""
        names = {part.detail for part in expression.parts() if part.op is Op.LETTER}
        defined = names & self.definitions.keys()
        return (names - defined).union(*(self.letters_in(self.definitions[n]) for n in defined))
