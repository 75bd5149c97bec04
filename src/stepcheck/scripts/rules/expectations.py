"""Expectations by linearity alone."""

from dataclasses import replace
from itertools import combinations_with_replacement

from stepcheck.infer.linearity import distributed
from stepcheck.prove.algebra import equal
from stepcheck.scripts.operands import Formula, Operand
from stepcheck.scripts.rule import Rule
from stepcheck.scripts.step_state import StepState
from stepcheck.terms import (
    ONE,
    Apply,
    Expectation,
    Indexed,
    Symbol,
    Term,
    compare,
    free_symbols,
    product,
    rewrite,
    substitute,
    subterms,
    total,
)

_OUTCOMES = 3


def linearity(*random: Formula) -> Rule:
    """Split each expectation over sums, and take out what holds none of the `random` symbols."""
    return Rule("linearity of expectation", _linearity, (random,), announce=_hold_back_facts)


def _hold_back_facts(work: StepState, _: tuple[Operand, ...]) -> None:
    """A fact about `E[X]` must wait, since splitting other expectations may bring `E[X]` up."""
    work.held_back = []


def _linearity(work: StepState, names: tuple[Operand, ...]) -> None:
    """Each mean is named as an unknown. That suffices to prove, but means are not independent.

    So a refutation must also stand in the rival reading, where the random symbols take their values
    on a few equally likely outcomes. Whatever fails there fails for a real law.
    """
    random = [work.symbol(name) for name in names]
    work.random.update(random)
    means = _Means(work, random)
    outcomes = [
        {symbol: Symbol(rf"{symbol.name}(\omega_{{{k + 1}}})") for symbol in random}
        for k in range(_OUTCOMES)
    ]

    def change(node: Term) -> Term:
        if not isinstance(node, Expectation):
            return node
        work.averaged |= free_symbols(node.body)
        if work.rival:
            return total(substitute(node.body, outcome) for outcome in outcomes) / _OUTCOMES
        return means.split(node)

    if work.rival:
        always = [fact for fact in work.assumptions if means.is_random(fact)]
        work.assumptions += tuple(
            rewrite(substitute(rewrite(fact, change), each), change)
            for fact in always
            for each in outcomes
        )
    work.change_all(lambda term: rewrite(term, change))
    waiting, work.held_back = work.held_back or [], None
    for fact in waiting:
        work.use(fact)


class _Means:
    def __init__(self, work: StepState, random: list[Symbol]) -> None:
        self.work = work
        self.random = random
        self.names: dict[Expectation, Symbol] = {}

    def is_random(self, term: Term) -> bool:
        """What is said of `R` is said of `R_1` and `R(t)`, and of `R_i` for a running index."""
        names = {symbol.name for symbol in self.random}
        stems = {name.partition("_")[0] for name in names}
        return any(
            node.name in (stems if isinstance(node, Indexed) else names)
            or node.name.partition("_")[0] in names
            for node in subterms(term)
            if isinstance(node, Symbol | Indexed | Apply)
        )

    def split(self, mean: Expectation) -> Term:
        """A mean under another condition is itself random, and the tower rule removes it."""
        inner = {name: m for m, name in self.names.items() if m.given not in ("", mean.given)}
        # With no condition, a Brownian motion is random at every time.
        motions = () if mean.given else {n.partition("_")[0] for n in self.work.context.brownian}

        def varies(term: Term) -> bool:
            letters = free_symbols(term)
            moves = any(each.name.partition("_")[0] in motions for each in letters)
            return moves or self.is_random(term) or not letters.isdisjoint(inner)

        def value(part: Term) -> Term:
            known = inner.get(part) if isinstance(part, Symbol) else None
            if known and not mean.given and known.measure == mean.measure:
                part = known.body
            return ONE if part == ONE else self._named(replace(mean, body=part))

        return total(product((c, value(part))) for c, part in distributed(mean.body, varies))

    def _named(self, mean: Expectation) -> Symbol:
        if known := self._find(mean, mean.body):
            return known
        work = self.work
        self.names[mean] = Symbol(work.context.show(mean))
        work.hidden.append(mean.body)
        if mean.body not in self.random or any(map(self.is_random, work.assumptions)):
            work.doubt = "linearity alone does not give it, yet no law was found for which it fails"
        work.assumptions += tuple(f for f in self._bounds(mean) if f not in work.assumptions)
        return self.names[mean]

    def _find(self, like: Expectation, body: Term) -> Symbol | None:
        same = (m for m in self.names if replace(m, body=like.body) == like)
        return next((self.names[m] for m in same if equal(m.body, body, ())), None)

    def _bounds(self, like: Expectation) -> list[Term]:
        """What every law obeys: no variance is negative, and the Cauchy-Schwarz inequality."""
        facts: list[Term] = []
        for x, y in combinations_with_replacement(self.random, 2):
            xx, xy, yy, mx, my = (self._find(like, body) for body in (x * x, x * y, y * y, x, y))
            if x == y and xx:
                facts.append(compare(xx, ">=", mx**2 if mx else 0))
            elif xx and xy and yy:
                facts.append(compare(xx * yy, ">=", xy**2))
                if mx and my:
                    spreads = (xx - mx**2) * (yy - my**2)
                    facts.append(compare(spreads, ">=", (xy - mx * my) ** 2))
        return facts
