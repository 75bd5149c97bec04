"""An equation and some of its candidate premises, as they are put to `infer`."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from stepcheck import terms
from stepcheck.documents.following.flattening import stem_of
from stepcheck.documents.following.question import Method, Question, as_premise
from stepcheck.infer import Model, Outcome, OutOfReach, Premise
from stepcheck.infer.rough import NO_VALUE, Values, holds
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named
from stepcheck.terms import (
    Declared,
    Member,
    Relation,
    Term,
    free_symbols,
    remembered,
    subterms,
)

Chosen = tuple[int, ...]  # premises, by their places in the question


UNUSABLE = (OutOfReach, Meaningless, RecursionError)


class ModelledLine(NamedTuple):
    conclusion: Term
    model: Model


class Sample(NamedTuple):
    """The conclusion in plain letters, and generic points that meet the premises."""

    conclusion: Relation
    points: Sequence[Values]

    @property
    def holds(self) -> bool:
        with suppress(*NO_VALUE):
            return all(holds(self.conclusion, point) for point in self.points)
        return False

    @property
    def varies(self) -> bool:
        first, last = self.points[0], self.points[-1]
        return not all(math.isclose(first[x], last[x]) for x in letters_in(self.conclusion))


class Gauge(NamedTuple):
    """Points that meet the premises, and how to write an edited conclusion in their letters."""

    plain: Callable[[Term], Term]
    points: Sequence[Values]

    def admits(self, conclusion: Term) -> bool:
        with suppress(KeyError, *NO_VALUE, *UNUSABLE):
            plain = self.plain(conclusion)
            return all(holds(plain, point) for point in self.points)
        return False


def label_of(at: int) -> str:
    """A stand-in for the number of a premise, which workers are not told."""
    return f"(#{at})"


class PremiseSetting(ABC):
    """A question, as one method takes it."""

    method: Method
    most: int  # candidates that are looked at
    allowance: int  # nodes

    def __init__(self, question: Question, conclusion: Relation) -> None:
        self.question = question
        self.conclusion = conclusion
        trees = enumerate(map(as_premise, question.premises))
        self.trees = {at: tree for at, tree in trees if tree is not None}
        self._samples: dict[Chosen, Sample | None] = {}

    @abstractmethod
    def _posed(self, conclusion: Term, chosen: Chosen) -> ModelledLine: ...

    @abstractmethod
    def covers(self, chosen: Chosen) -> bool:
        """Whether they speak of enough of its letters for it to follow, if only after an edit."""

    @property
    def budget(self) -> int:
        """The size of all the sets that may be solved, together."""
        question = self.question
        return self.allowance * (1 + 2 * (question.is_derived and question.mends))

    def price(self, chosen: Chosen) -> int:
        return sum(_size(each) for each in (self.conclusion, *(self.trees[at] for at in chosen)))

    @abstractmethod
    def bearing(self, chosen: Iterable[int]) -> Chosen:
        """Those that can bear on the conclusion, in the order in which they are best solved."""

    @abstractmethod
    def gauge(self, chosen: Chosen, conclusion: Term | None = None) -> Gauge | None: ...

    def posed(self, chosen: Chosen, conclusion: Term | None = None) -> ModelledLine | None:
        with suppress(*UNUSABLE):
            return self._posed(conclusion or self.conclusion, chosen)
        return None

    def sample(self, chosen: Chosen, conclusion: Term | None = None) -> Sample | None:
        """An edit of the conclusion is seldom seen twice, and is not remembered."""
        if conclusion is not None:
            return self._sample(chosen, conclusion)
        if chosen not in self._samples:
            self._samples[chosen] = self._sample(chosen, self.conclusion)
        return self._samples[chosen]

    def _sample(self, chosen: Chosen, conclusion: Term) -> Sample | None:
        with suppress(*UNUSABLE):
            posed = self._posed(conclusion, chosen)
            found = posed.model.sampled(posed.conclusion)
            if found and isinstance(found[0], Relation) and len(found[1]) > 1:
                return Sample(found[0], found[1])
        return None

    def follows(self, chosen: Chosen, conclusion: Term | None = None) -> bool:
        sample = self.sample(chosen, conclusion)
        if sample and sample.holds:
            return True
        posed = self.posed(chosen, conclusion) if self.may_solve(chosen) else None
        return posed is not None and posed.model.test(posed.conclusion) is Outcome.HOLDS

    def may_solve(self, chosen: Chosen) -> bool:
        """Whether it gives a formula for something of which the premises give the change."""
        return False

    def side_conditions(self, chosen: Chosen) -> Chosen:
        """The values at single points that a solution of these premises must have too."""
        return ()

    def is_degenerate(self, chosen: Chosen, points: Sequence[Values]) -> bool:
        """Whether something has but one value, other than by equations in such things alone.

        Two formulas for one name often agree only where a parameter vanishes, and there much
        else holds too.
        """
        first, second = points[:2]
        posed = self.posed(chosen)
        assert posed is not None
        letters = [letters_in(premise.statement) for premise in posed.model.premises]
        forced = {
            name
            for name in frozenset().union(*letters) & first.keys() & second.keys()
            if math.isclose(first[name], second[name], rel_tol=1e-6, abs_tol=1e-7)
        } - self._whole(posed.model)
        return bool(forced) and not self._are_determined(forced, posed.model.premises)

    def _are_determined(self, forced: set[str], premises: Sequence[Premise]) -> bool:
        closed = [names for each in premises if (names := letters_in(each.statement)) <= forced]
        return len(closed) >= len(forced) and forced <= frozenset().union(*closed)

    @staticmethod
    def _whole(model: Model) -> set[str]:
        members = (each for each in model.context.assumptions if isinstance(each, Member))
        return {name for each in members for name in unknowns(each.element)}

    def _in_order(self, chosen: Iterable[int]) -> Chosen:
        return tuple(sorted(chosen, key=self.question.order.__getitem__))


@remembered
def _size(equation: Term) -> int:
    return sum(1 for _ in subterms(equation))


def letters_in(equation: Term) -> frozenset[str]:
    return frozenset(letter.name for letter in free_symbols(equation))


def connected(start: Iterable[str], names: Mapping[int, Iterable[str]]) -> list[int]:
    reached, found = set(start), list[int]()
    while new := [at for at in names if at not in found and not reached.isdisjoint(names[at])]:
        found += new
        reached.update(*(names[at] for at in new))
    return found


@remembered
def stems_in(statement: Term) -> frozenset[str]:
    return frozenset(stem_of(node.name) for node in subterms(statement) if isinstance(node, Named))


def without_inner_products(equation: Term) -> Term:
    """Within integrals and sums, the inner product of two named vectors is just a number."""

    def as_number(node: Term) -> Term:
        is_inner = isinstance(node, terms.Operation) and node.name == "dot"
        is_named = is_inner and all(isinstance(each, terms.Symbol) for each in terms.children(node))
        return terms.ONE if is_named else node

    return terms.rewrite(equation, as_number) if terms.operators(equation) else equation


def has_other_sorts(question: Question, equations: Iterable[Term]) -> bool:
    """Whether some letter may be no real number, so that flattening would lose its algebra."""
    facts = (each for each in question.context.assumptions if isinstance(each, Declared))
    subjects = [each.subject for each in facts if each.sort not in ("random", "brownian")]
    declared = frozenset().union(*map(stems_in, subjects))
    for equation in map(without_inner_products, equations):
        stems = stems_in(equation)
        bold = [stem for stem in stems if stem.startswith((r"\mathbf", r"\boldsymbol", r"\bm"))]
        operations = any(isinstance(node, terms.Operation) for node in subterms(equation))
        if operations or bold[1:] or not stems.isdisjoint(declared):
            return True
    return False
