"""The method that only moves function values and opaque parts about."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property, lru_cache

from stepcheck import terms
from stepcheck.documents.following.flattening import Flat, flattened
from stepcheck.documents.following.models import (
    UNUSABLE,
    Chosen,
    Gauge,
    ModelledLine,
    PremiseSetting,
    connected,
    label_of,
    letters_in,
)
from stepcheck.documents.following.question import Method, Question
from stepcheck.documents.following.variation import (
    Variation,
    variation_in,
)
from stepcheck.infer import Model, OutOfReach, Premise
from stepcheck.meaning.context import Context
from stepcheck.meaning.names import unknowns
from stepcheck.terms import (
    Member,
    Relation,
    Symbol,
    Term,
    remembered,
    subterms,
)


class Algebra(PremiseSetting):
    """Each equation is flattened by itself, so one that is hard to read spoils no other."""

    method, most, allowance = Method.ALGEBRA, 14, 500

    def __init__(self, question: Question, conclusion: Relation, larger: int = 0) -> None:
        super().__init__(question, conclusion)
        random = (fact.subject for fact in question.context.declared("random", "brownian"))
        equations = [conclusion, *self.trees.values()]
        self.variation = variation_in(equations, frozenset().union(*map(unknowns, random)))
        self.larger = larger
        flats = {at: _flat(tree, self.variation, larger) for at, tree in self.trees.items()}
        self.flats = {at: flat for at, flat in flats.items() if flat and letters_in(flat.equation)}
        whole = set[str]().union(*map(_sign_exponents, equations))
        whole |= {rf"\xi_{{\sum {at}}}" for at in (1, 2) if whole}
        assumptions = tuple(Member(Symbol(name), "integers") for name in sorted(whole))
        self.model = Model(Context(assumptions=assumptions))

    @cached_property
    def flat(self) -> Flat:
        """Raises `OutOfReach`."""
        return flattened(self.conclusion, self.variation, self.larger)

    def remarks(self, chosen: Chosen) -> list[str]:
        return sorted(self.flat.remarks.union(*(self.flats[at].remarks for at in chosen)))

    def _posed(self, conclusion: Term, chosen: Chosen) -> ModelledLine:
        is_own = conclusion is self.conclusion
        flat = self.flat if is_own else flattened(conclusion, self.variation, self.larger)
        if not self.flats.keys() >= set(chosen):
            raise OutOfReach("a premise cannot be used")
        premises = [Premise(label_of(at), self.flats[at].equation) for at in chosen]
        return ModelledLine(flat.equation, self.model.among(premises))

    def gauge(self, chosen: Chosen, conclusion: Term | None = None) -> Gauge | None:
        sample = self.sample(chosen, conclusion)
        if sample is None:
            return None
        points = [{**point, **dict(self.variation.counts)} for point in sample.points]
        return Gauge(lambda term: flattened(term, self.variation).equation, points)

    def covers(self, chosen: Chosen) -> bool:
        known = frozenset().union(*(letters_in(self.flats[at].equation) for at in chosen))
        lone = [
            x for x, count in _counts(self.flat.equation).items() if count == 1 and x not in known
        ]
        return len(lone) <= 1

    def bearing(self, chosen: Iterable[int]) -> Chosen:
        own = letters_in(self.flat.equation)
        counts = {at: _counts(self.flats[at].equation) for at in chosen if at in self.flats}
        while True:
            uses = Counter(name for each in counts.values() for name in each)
            idle = [
                at
                for at, each in counts.items()
                if _is_idle(self.flats[at].equation, {n for n in each if uses[n] == 1} - own)
            ]
            if not idle:
                break
            counts = {at: each for at, each in counts.items() if at not in idle}
        return self._in_order(connected(own, counts))


@lru_cache(maxsize=1024)
def _flat(premise: Term, variation: Variation, larger: int) -> Flat | None:
    with suppress(*UNUSABLE):
        return flattened(premise, variation, larger)
    return None


@remembered
def _counts(equation: Term) -> Counter[str]:
    return Counter(node.name for node in subterms(equation) if isinstance(node, Symbol))


def _is_idle(equation: Term, own: set[str]) -> bool:
    """An equation says nothing of its other letters if it can be solved for one of its own."""
    assert isinstance(equation, Relation)
    factors = getattr(equation.left, "factors", ()) if equation.right == terms.ZERO else ()
    counts = _counts(equation)
    return len(own) > 2 or any(counts[name] == 1 and Symbol(name) not in factors for name in own)


@remembered
def _sign_exponents(equation: Term) -> frozenset[str]:
    powers = (node for node in subterms(equation) if isinstance(node, terms.Power))
    exponents = (node.exponent for node in powers if isinstance(node.base, terms.Negate))
    return frozenset().union(*map(letters_in, exponents))
