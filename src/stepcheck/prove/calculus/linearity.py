"""An equation as a linear combination of its integrals, sums and limits."""

from collections.abc import Mapping
from dataclasses import dataclass

from stepcheck import terms
from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import fold, put
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.terms import ZERO, Binder, Derivative, Symbol, Term, map_children, operators


@dataclass(frozen=True)
class Combination:
    """The sum of weight times operator, plus `rest`."""

    members: list[tuple[Term, Binder | Derivative]]
    rest: Term


def abstracted(term: Term, values: Mapping[Term, Term]) -> Term:
    """With its value in place of each of these outermost operators."""
    if isinstance(term, Binder | Derivative):
        return values.get(term, term)
    return map_children(term, lambda child: abstracted(child, values))


def combination(term: Term, facts: KnownFacts) -> Combination:
    if not is_linear(term):
        raise Unproved
    nodes = operators(term)
    symbols: dict[Term, Symbol] = {node: facts.work.fresh() for node in nodes}
    flat = abstracted(term, symbols)
    weights = [fold(differentiate(flat, symbols[node])) for node in nodes]
    members = [(facts.simplify(weight), node) for weight, node in zip(weights, nodes, strict=True)]
    rest = put(flat, dict.fromkeys(symbols.values(), ZERO))
    return Combination([member for member in members if member[0] != ZERO], rest)


def is_linear(term: Term) -> bool:
    if isinstance(term, Binder | Derivative):
        return True
    moving = [part for part in terms.children(term) if operators(part)]
    if not all(map(is_linear, moving)):
        return False
    if isinstance(term, terms.Divide):
        return not operators(term.denominator)
    if isinstance(term, terms.Multiply):
        return len(moving) <= 1
    return not moving or isinstance(term, terms.Add | terms.Negate)
