"""The values of their variables for which the premises about functions are meant."""

from collections.abc import Mapping
from functools import cached_property

from stepcheck.infer.problem import InferenceProblem, gap, is_plain
from stepcheck.infer.region import Conditions, domain
from stepcheck.meaning.atoms import linear_in
from stepcheck.prove.algebra import normalise
from stepcheck.prove.algebra.hypotheses import negation
from stepcheck.terms import (
    Comparison,
    Logic,
    Member,
    Relation,
    Symbol,
    Term,
    compare,
    free_symbols,
    is_equation,
    substitute,
)

_CLOSED: Mapping[Comparison, Comparison] = {"<": "<=", ">": ">="}


class VariableRanges:
    """The assumptions bound a variable. A smooth function meets an equation on the edge too."""

    def __init__(self, problem: InferenceProblem) -> None:
        plain = [f for f in problem.facts if is_plain(f.statement) and not is_equation(f.statement)]
        self.bounds = [fact.statement for fact in plain if not fact.variables]
        self.known = Conditions(self.bounds)
        self._statements = problem.statements

    @cached_property
    def where_defined(self) -> Conditions:
        """The bounds, and what it takes for every statement to have a value."""
        return Conditions((*self.bounds, *self._needs))

    @cached_property
    def _needs(self) -> list[Term]:
        return [need for statement in self._statements for need in domain(statement)]

    def is_whole(self, variable: Symbol) -> bool:
        return Member(variable, "integers") in self.bounds

    def is_infinite(self, variable: Symbol) -> bool:
        return not self.is_whole(variable) or not self._ends(variable, -1)

    def has_gap(self, variable: Symbol) -> bool:
        """Whether the range may come in pieces, other than at a pole of the formulas."""
        bounds = self.bounds_on(variable)
        holes = [
            bound
            for bound in bounds
            if isinstance(bound, Logic) or (isinstance(bound, Relation) and bound.operator == "!=")
        ]
        others = (bound for bound in self.bounds if bound not in holes)
        return bool(holes) and not all(map(Conditions((*others, *self._needs)).show, holes))

    def first(self, index: Symbol) -> Term | None:
        """The least index, if there is just one lower bound."""
        ends = self._ends(index, 1)
        return ends[0] if len(ends) == 1 else None

    def bounds_on(self, *variables: Symbol) -> list[Term]:
        return [bound for bound in self.bounds if not free_symbols(bound).isdisjoint(variables)]

    def closed_bounds(self, *variables: Symbol) -> list[Term]:
        """The bounds with their edges."""
        return [
            compare(bound.left, _CLOSED.get(bound.operator, bound.operator), bound.right)
            for bound in self.bounds_on(*variables)
            if isinstance(bound, Relation) and bound.operator != "!="
        ]

    def admit(self, place: Mapping[Symbol, Term], surely: bool, *, edge: bool = True) -> bool:
        """Whether the place is shown to be in range or, if not `surely`, not shown to be out."""
        moved = {variable: value for variable, value in place.items() if value != variable}
        is_smooth = edge and not any(map(self.is_whole, moved))
        bounds = self.closed_bounds(*moved) if is_smooth else self.bounds_on(*moved)
        there = (substitute(bound, moved) for bound in bounds)
        if surely:
            return all(map(self.known.show, there))
        return not any(self.known.show(negation(bound)) for bound in there)

    def _ends(self, index: Symbol, direction: int) -> list[Term]:
        """The lower ends of an integer's range, or with a direction of -1 the upper."""
        found: list[Term] = []
        for bound in self.bounds:
            if not isinstance(bound, Relation) or index not in free_symbols(bound):
                continue
            pair = linear_in(gap(bound), index) if bound.operator[0] in "<>" else None
            if pair is None:
                found.append(index)  # it may bound the index in either direction
                continue
            sign = direction if bound.operator[0] == ">" else -direction
            if self.known.signs(pair[0]) != {-sign}:
                inward = direction if bound.operator in _CLOSED else 0
                found.append(normalise(inward - pair[1] / pair[0]))
        return found
