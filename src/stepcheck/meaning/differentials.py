"""Differentials. Each letter's is a number of its own, so that `dt` and `dW` match separately."""

from collections.abc import Collection, Sequence

from stepcheck.differentiate import differentiate
from stepcheck.latex import to_latex
from stepcheck.latex.usual_letters import INVARIANTS
from stepcheck.meaning.atoms import linear_in
from stepcheck.meaning.constraints import holds_constant, is_constraint
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.names import operator_variables
from stepcheck.terms import (
    ONE,
    Apply,
    Derivative,
    Differential,
    Evaluated,
    Integral,
    Relation,
    Symbol,
    Term,
    free_symbols,
    map_children,
    operators,
    product,
    rewrite,
    subterms,
    total,
)


def differential_of(name: str) -> Symbol:
    return Symbol("d" + name)


def has_differentials(term: Term) -> bool:
    return any(isinstance(node, Differential) for node in subterms(term))


def linear_differential(body: Term, varying: Collection[str]) -> Term:
    """The differential of a name, or of a linear combination, which Itô's lemma leaves alone."""
    if isinstance(body, Symbol | Apply):
        return differential_of(body.name)
    letters = sorted((s for s in free_symbols(body) if s.name in varying), key=str)
    slopes = [differentiate(body, symbol) for symbol in letters]
    if any(not free_symbols(slope).isdisjoint(letters) for slope in slopes):
        raise Meaningless(f"d[{to_latex(body)}] is not linear: name it and use ito")
    pairs = zip(slopes, letters, strict=True)
    return total(product((slope, differential_of(symbol.name))) for slope, symbol in pairs)


def as_slopes(facts: Sequence[Term], stated: Sequence[Term], noises: Collection[str]) -> list[Term]:
    r"""Where the claim has operators and no differentials, `dm = \rho dx` gives `dm/dx`."""
    if noises or not any(map(operators, stated)) or any(map(has_differentials, stated)):
        return list(facts)
    return [slope for fact in facts for slope in _slopes(fact, stated)]


def _slopes(fact: Term, stated: Sequence[Term]) -> list[Term]:
    if not isinstance(fact, Relation):
        return [fact]
    if not isinstance(fact.left, Differential):
        return [_divided(fact, operator_variables(stated))]
    letter = fact.left.body
    others = list(dict.fromkeys(n for n in subterms(fact.right) if isinstance(n, Differential)))
    variables = [each.body for each in others if isinstance(each.body, Symbol)]
    rates = [pair[0] for each in others if (pair := linear_in(fact.right, each))]
    if not 0 < len(others) == len(variables) == len(rates) or any(map(has_differentials, rates)):
        return [fact]
    nodes = [node for part in stated for node in subterms(part)]
    if any(isinstance(node, Integral) and node.variable == letter for node in nodes):
        names = f"${to_latex(letter)}$ or of ${variables[0].name}$"
        raise Meaningless(f"whether the integral's limits are those of {names} is not given")
    slopes = [node for node in nodes if isinstance(node, Derivative)]
    if variables[1:] and not (
        slopes and all(s.partial and s.variable in variables for s in slopes)
    ):
        return [fact]
    held = {node.variable for node in nodes if isinstance(node, Evaluated) and holds_constant(node)}
    if variables[1:] and not held.issubset(variables):
        return [fact]
    pairs = zip(variables, rates, strict=True)
    return [
        Relation("=", Derivative(letter, x, ONE, bool(variables[1:])), rate) for x, rate in pairs
    ]


def _divided(fact: Relation, variables: Collection[Symbol]) -> Term:
    """An equation in two differentials, divided by that of the operator's variable."""
    bodies = {node.body for node in subterms(fact) if isinstance(node, Differential)}
    own = [variable for variable in variables if variable in bodies]
    if len(bodies) != 2 or len(own) != 1:
        return fact
    rates = {Differential(body): Derivative(body, own[0], ONE) for body in bodies - {*own}}
    return rewrite(fact, lambda n: rates.get(n, ONE) if isinstance(n, Differential) else n)


def with_total_differentials(parts: Sequence[Term], guesses: Guesses) -> list[Term]:
    """In ordinary calculus, a differential is the slopes times the differentials of the letters.

    An assumed equation also holds between the differentials of its sides.
    """
    bodies = [n.body for part in parts for n in subterms(part) if isinstance(n, Differential)]
    letters = frozenset[Symbol]().union(*map(free_symbols, bodies))
    equations = (fact for fact in parts[1:] if is_constraint(fact))
    # A definition that has been written out says no more.
    binding = (e for e in equations if not isinstance(e.left, Symbol) or e.left in letters)
    tied = [map_children(equation, Differential) for equation in binding]
    varying = frozenset[Symbol]().union(*map(free_symbols, (*bodies, *tied)))
    sides = {f.right for f in parts[1:] if is_constraint(f) and not isinstance(f.left, Symbol)} - {
        *bodies
    }
    varying -= {
        side
        for side in sides
        if isinstance(side, Symbol) and (side.name in INVARIANTS or side not in letters)
    }
    if not varying.issubset(bodies) and guesses.takes(Guess.HELD):
        varying = varying.intersection(bodies)

    def change(node: Term) -> Term:
        if not isinstance(node, Differential):
            return node
        if isinstance(node.body, Symbol) and node.body in varying:
            return differential_of(node.body.name)
        own = sorted(free_symbols(node.body) & varying, key=str)
        return total(Derivative(node.body, x, ONE, True) * differential_of(x.name) for x in own)

    return [rewrite(part, change) for part in (*parts, *tied)]
