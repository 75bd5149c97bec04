"""A quick numeric test of whether a conclusion follows, for searches over sets of premises.

It looks at a few generic points, positive where they can be, in floating point. It misses lost
roots and special cases, so it only chooses what is worth asking `stages`.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import Enum, auto
from itertools import islice

from stepcheck.claims import Claim
from stepcheck.infer import linear_equations, solutions, unique_solutions
from stepcheck.infer.elimination import Branch, branches
from stepcheck.infer.grounding import grounded, other_sorts, prepared
from stepcheck.infer.known_functions import matched
from stepcheck.infer.noises import with_usual_noises
from stepcheck.infer.opaque_names import Names
from stepcheck.infer.points import Points
from stepcheck.infer.problem import (
    Fact,
    InferenceProblem,
    OutOfReach,
    Premise,
    PremiseReading,
    is_plain,
)
from stepcheck.infer.reading import posed
from stepcheck.infer.region import domain
from stepcheck.infer.rough import NO_VALUE, Values, holds
from stepcheck.infer.sde_solutions import path_argument
from stepcheck.meaning.context import Context
from stepcheck.terms import (
    ZERO,
    Apply,
    Indexed,
    Logic,
    Member,
    Symbol,
    Term,
    by_name,
    compare,
    conjuncts,
    free_symbols,
    is_equation,
    subterms,
    symbols_of,
)

_POINTS = 2
_POINTS_FOR_INEQUALITY = 8
_MOST_BRANCHES = 8
_READING = PremiseReading(local_slopes=True)
_NOTHING = compare(ZERO, "=", ZERO)


class Outcome(Enum):
    HOLDS = auto()
    FAILS = auto()
    DIFFERS = auto()  # it fails, but with function values or opaque parts taken as free unknowns
    UNKNOWN = auto()  # no point was found, or the conclusion has no value there


class Model:
    """A set of premises. The models that `extended` and `among` give share their work with it."""

    def __init__(self, context: Context, premises: Sequence[Premise] = ()) -> None:
        self.premises = tuple(premises)
        self.context = with_usual_noises((premise.statement for premise in premises), context)
        self._declared = context
        self._points = Points()
        self._branches: dict[tuple[Fact, ...], Branch | None] = {}

    def extended(self, *premises: Premise) -> Model:
        return self.among((*self.premises, *premises))

    def among(self, premises: Sequence[Premise]) -> Model:
        model = Model(self._declared, premises)
        model._points, model._branches = self._points, self._branches
        return model

    def test(self, conclusion: Term) -> Outcome:
        """A formula for a function also holds if it solves the premises about that function."""
        outcomes = []
        with suppress(OutOfReach):
            for parts in filter(None, self._arguments(conclusion)):
                found = (self._outcome(_plain(part)) for part in parts)
                outcomes.append(next((o for o in found if o is not Outcome.HOLDS), Outcome.HOLDS))
                if outcomes[-1] is Outcome.HOLDS:
                    return Outcome.HOLDS
        return outcomes[0] if outcomes else Outcome.UNKNOWN

    def sampled(self, conclusion: Term) -> tuple[Term, list[Values]] | None:
        """The conclusion in plain letters, and the points at which `test` evaluates it."""
        with suppress(OutOfReach):
            problem = _plain(next(self._arguments(conclusion))[0])
            found = (self._point(problem, seed) for seed in range(_POINTS))
            if points := [point for point in found if point is not None]:
                return problem.conclusion, points
        return None

    def is_consistent(self) -> bool:
        """Whether a point was found that meets the premises and the assumptions."""
        return bool(self._generic(1))

    def forced(self) -> frozenset[Symbol]:
        """The letters that can have but one value, other than those that a premise sets."""
        points = self._generic(2)
        if len(points) < 2:
            return frozenset()
        statements = [part for premise in self.premises for part in conjuncts(premise.statement)]
        outright = {s.left for s in statements if is_equation(s) and not free_symbols(s.right)}
        first, second = points
        return frozenset(
            letter
            for letter in symbols_of(filter(_has_equation, statements)) - outright
            if letter.name in first
            and math.isclose(first[letter.name], second[letter.name], abs_tol=1e-9)
            and not any(_is_whole(each, letter) for each in self.context.assumptions)
        )

    def free(self, conclusion: Term) -> frozenset[str]:
        """The letters and functions of the conclusion that no equation among the premises has."""
        tied = [premise.statement for premise in self.premises if _has_equation(premise.statement)]
        return _names(conclusion).difference(*map(_names, tied))

    def smallest(self, conclusion: Term) -> tuple[Premise, ...] | None:
        """Premises that suffice, of which none can be left out. Later ones are dropped first."""
        if self.test(conclusion) is not Outcome.HOLDS:
            return None
        kept = self.premises
        for premise in reversed(self.premises):
            fewer = tuple(other for other in kept if other is not premise)
            kept = fewer if self.among(fewer).test(conclusion) is Outcome.HOLDS else kept
        return kept

    def claims(self, conclusion: Term) -> list[Claim]:
        """The conclusion with the pivots put in, on the branch that `test` looks at.

        Raises `OutOfReach` if there is no such branch.
        """
        found = []
        for part in [*filter(None, islice(self._arguments(conclusion), 2))][-1]:
            problem = _plain(part)
            point = self._point(problem, 0)
            if problem.facts not in self._branches:
                self._branches[problem.facts] = _branch_through(problem.facts, point)
            if (branch := self._branches[problem.facts]) is None:
                raise OutOfReach("no point was found that meets the premises")
            for link in conjuncts(problem.conclusion):
                claim = branch.claim(link)
                letters = by_name(free_symbols(claim.statement))
                signs = (compare(x, ">", 0) for x in letters if (point or {}).get(x.name, 1) > 0)
                found.append(Claim(claim.statement, (*claim.assumptions, *signs)))
        return found

    def _arguments(self, conclusion: Term) -> Iterator[Sequence[InferenceProblem]]:
        """Lists of problems, of which any one suffices. The second is `solves`, or empty."""
        stated = posed(conclusion, self.premises, self.context, _READING)
        if other_sorts(stated):
            raise OutOfReach("the premises are not about real numbers")
        problem = prepared(stated, self.context)
        yield (problem,)
        if path := path_argument(stated, self.context):
            yield (path.step,) if path.start.doubt else (path.step, path.start)
        elif any(fact.variables for fact in problem.facts):
            yield tuple(filter(None, (solutions.residuals(problem),)))
            yield from (argument.parts for argument in unique_solutions.arguments(matched(problem)))
            if general := linear_equations.general_solutions(matched(problem)):
                yield (general,)

    def _point(self, problem: InferenceProblem, seed: int, *needs: Term) -> Values | None:
        statements = [part for each in problem.statements[1:] for part in conjuncts(_first(each))]
        return self._points.find((*statements, *needs), free_symbols(problem.conclusion), seed)

    def _generic(self, count: int) -> list[Values]:
        with suppress(OutOfReach):
            problem = _plain(
                prepared(posed(_NOTHING, self.premises, self.context, _READING), self.context)
            )
            points = (self._point(problem, seed) for seed in range(count))
            return [point for point in points if point is not None]
        return []

    def _outcome(self, problem: InferenceProblem) -> Outcome:
        conclusion = problem.conclusion
        count = _POINTS if all(map(is_equation, conjuncts(conclusion))) else _POINTS_FOR_INEQUALITY
        outcome = Outcome.UNKNOWN
        for seed in range(count):
            for needs in ((), domain(conclusion)):
                if (point := self._point(problem, seed, *needs)) is None:
                    if not seed:
                        return outcome
                    break
                with suppress(*NO_VALUE):
                    if not holds(conclusion, point):
                        return Outcome.DIFFERS if problem.doubt else Outcome.FAILS
                    outcome = Outcome.HOLDS
                    break
        return outcome


def _plain(problem: InferenceProblem) -> InferenceProblem:
    return grounded(problem, names=Names(closed=True))


def _first(statement: Term) -> Term:
    """Of a choice between equations, the first."""
    is_choice = isinstance(statement, Logic) and statement.connective == "or"
    return statement.operands[0] if is_choice and _has_equation(statement) else statement  # type: ignore[attr-defined]


def _has_equation(statement: Term) -> bool:
    return any(map(is_equation, subterms(statement)))


def _is_whole(assumption: Term, letter: Symbol) -> bool:
    return Member(letter, "integers") in conjuncts(assumption)


def _names(statement: Term) -> frozenset[str]:
    names = {letter.name for letter in free_symbols(statement)}
    if not is_plain(statement):
        names |= {n.name for n in subterms(statement) if isinstance(n, Apply | Indexed)}
    return frozenset(names)


def _branch_through(facts: Sequence[Fact], point: Values | None) -> Branch | None:
    first = None
    for branch in islice(branches(facts), _MOST_BRANCHES):
        first = first or branch
        with suppress(*NO_VALUE):
            if point is None or all(holds(case, point) for case in branch.cases):
                return branch
    return first
