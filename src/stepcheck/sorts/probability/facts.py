"""What is known of the real letters while an expectation is worked out."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from stepcheck import evaluate
from stepcheck.claims import Claim
from stepcheck.prove import quick_proof
from stepcheck.prove.calculus import closed_form
from stepcheck.sorts.probability.expansion import NoExpansion, tidy, truth
from stepcheck.terms import (
    INFINITY,
    Comparison,
    Integral,
    Member,
    Sum,
    Symbol,
    Term,
    call,
    compare,
    conjuncts,
    free_symbols,
    mentions_infinity,
    operators,
)


class RandomFacts:
    """`needs` are the conditions under which the expectations exist, and the claim is meant."""

    def __init__(self, stated: Iterable[Term], taken: Iterable[str] = ()) -> None:
        self.stated = tuple(stated)
        self.needs: dict[Term, None] = {}
        self.random: set[Term] = set()
        self.bound: list[Symbol] = []
        self._ranges: list[Term] = []
        self._answers: dict[Claim, bool] = {}
        self._taken = set(taken)

    def fresh(self, stem: str) -> Symbol:
        names = (stem, *(f"{stem}^{{[{count}]}}" for count in range(1, len(self._taken) + 2)))
        name = next(each for each in names if each not in self._taken)
        self._taken.add(name)
        return Symbol(name)

    def _about(self, term: Term) -> tuple[Term, ...]:
        facts, letters = [*self.stated, *self.needs, *self._ranges], free_symbols(term)
        for fact in facts * 2:
            letters |= free_symbols(fact) if letters & free_symbols(fact) else frozenset()
        return tuple(fact for fact in facts if letters & free_symbols(fact))

    def is_open(self, letter: Symbol) -> bool:
        """Whether it is a constant that no assumption bounds."""
        bounds = (fact for fact in self.stated if not isinstance(fact, Member))
        return letter not in self.random and not any(letter in free_symbols(f) for f in bounds)

    def holds(self, statement: Term) -> bool:
        if (plain := truth(tidy(statement))) is not None:
            return plain
        claim = Claim(statement, self._about(statement))
        if claim not in self._answers:
            self._answers[claim] = statement in claim.assumptions or bool(quick_proof(claim))
        return self._answers[claim]

    def are(self, left: Term, sign: Comparison, right: Term) -> bool:
        if left == right:
            return "=" in sign and sign != "!="
        if mentions_infinity(left) or mentions_infinity(right):
            return sign[0] == "<" and (right == INFINITY or left == -INFINITY)
        return self.holds(compare(left, sign, right))

    def need(self, condition: Term) -> None:
        for part in conjuncts(tidy(condition)):
            if truth(part) is False:
                raise NoExpansion("an expectation in it does not exist")
            if truth(part) or self.holds(part):
                continue
            if not free_symbols(part).isdisjoint((*self.bound, *self.random)):
                raise NoExpansion("an expectation within it may not exist")
            self.needs[part] = None

    def least(self, one: Term, other: Term) -> Term:
        if self.are(one, "<=", other):
            return one
        return other if self.are(other, "<=", one) else call("min", one, other)

    def greatest(self, one: Term, other: Term) -> Term:
        if self.are(one, "<=", other):
            return other
        return one if self.are(other, "<=", one) else call("max", one, other)

    @contextmanager
    def inside(self, node: Integral | Sum) -> Iterator[None]:
        count, variable = len(self._ranges), node.variable
        if node.lower is not None and node.upper is not None:
            ends = compare(variable, ">=", node.lower), compare(variable, "<=", node.upper)
            self._ranges += (end for end in ends if not mentions_infinity(end))
        self._ranges += [Member(variable, "integers")] if isinstance(node, Sum) else []
        self.bound.append(variable)
        try:
            yield
        finally:
            del self._ranges[count:], self.bound[-1]

    def closed(self, term: Term) -> Term:
        """With its integrals and sums worked out, if they can be and the numbers bear that out."""
        if not operators(term):
            return term
        facts = self._about(term)
        value = closed_form(term, facts)
        return value if value and evaluate.screen(Claim(compare(term, "=", value), facts)) else term
