"""Unknown functions and sequences, in the form in which the numbers can try them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import resolve_derivatives
from stepcheck.evaluate.assertion import NeedsContext, member_of
from stepcheck.evaluate.balls.instances import Signature
from stepcheck.evaluate.ingredients import ingredients
from stepcheck.latex import to_latex
from stepcheck.terms import (
    Apply,
    Logic,
    Relation,
    Symbol,
    Term,
    as_term,
    compare,
    free_symbols,
    map_children,
    rewrite,
    substitute,
    subterms,
)

SEQUENCE_MARK = "[]"
_SWEEP = (-30, -3, -1, 0, Fraction(1, 2), 1, 2, 5, 30)
_SEQUENCE_SWEEP = range(12)


@dataclass(frozen=True)
class Unknowns:
    """With `refutable` off, a failure may only show that the assumptions were not fully used."""

    claim: Claim
    signatures: tuple[Signature, ...] = ()
    refutable: bool = True


def with_unknowns(claim: Claim) -> Unknowns:
    parts = [claim.statement, *claim.assumptions]
    if all(ingredients(part).isdisjoint((Apply, terms.Indexed)) for part in parts):
        return Unknowns(claim)
    uses = (node for part in parts for node in subterms(part))
    sequences = {use.name for use in uses if isinstance(use, terms.Indexed)}
    statement, *assumptions = (_as_functions(part, sequences) for part in parts)
    if any(_is_equation(assumption) and _uses(assumption) for assumption in assumptions):
        return _as_symbols(statement, assumptions)
    everywhere = [more for fact in assumptions for more in _elsewhere(fact, statement)]
    found = {(u.name, len(u.arguments)) for part in (statement, *assumptions) for u in _uses(part)}
    return Unknowns(Claim(statement, (*assumptions, *everywhere)), tuple(sorted(found)))


def _uses(term: Term) -> list[Apply]:
    return [node for node in subterms(term) if isinstance(node, Apply)]


def _is_equation(statement: Term) -> bool:
    return isinstance(statement, Relation) and statement.operator == "="


def _as_functions(statement: Term, sequences: set[str]) -> Term:
    def as_function(node: Term) -> Term:
        member = member_of(node, sequences) if isinstance(node, Symbol) else node
        if isinstance(member, terms.Indexed):
            return Apply(member.name + SEQUENCE_MARK, member.indices, (0,) * len(member.indices))
        return node

    return rewrite(statement, as_function) if sequences else statement


def _elsewhere(fact: Term, statement: Term) -> list[Term]:
    """`f(x) > 0` may be meant of every x, so an instance must also meet it at other arguments."""
    own = _uses(fact)
    names = {use.name for use in own}
    others = [use for use in _uses(statement) if use.name in names]
    binds = any(isinstance(node, terms.Binder | terms.Derivative) for node in subterms(statement))
    if not own or (not binds and all(use in own for use in others)):
        return []
    free = free_symbols(statement)
    found = []
    for use in own:
        places = [argument for argument in use.arguments if isinstance(argument, Symbol)]
        sweep = _SEQUENCE_SWEEP if use.name.endswith(SEQUENCE_MARK) else _SWEEP
        found += [substitute(fact, {place: as_term(at)}) for place in places for at in sweep]
        for other in others:
            if other.name == use.name and free_symbols(other) <= free:
                pairs = zip(use.arguments, other.arguments, strict=False)
                found.append(substitute(fact, {a: b for a, b in pairs if isinstance(a, Symbol)}))
    return found


def _as_symbols(statement: Term, assumptions: Sequence[Term]) -> Unknowns:
    """No instance will meet an equation, but the values and partials of a smooth function at
    different points are independent, so each can be a symbol.
    """
    parts = [resolve_derivatives(part) for part in (statement, *assumptions)]
    for node in (node for part in parts for node in subterms(part)):
        if isinstance(node, terms.Binder | terms.Derivative) and _uses(node):
            raise NeedsContext("no function is at hand that meets the assumptions")
    uses = list(dict.fromkeys(use for part in parts for use in _uses(part)))
    places = list(dict.fromkeys((use.name, use.arguments) for use in uses))
    apart = [
        Logic("or", tuple(compare(a, "!=", b) for a, b in zip(one, other, strict=True)))
        for (name, one), (same, other) in itertools.combinations(places, 2)
        if name == same and len(one) == len(other)
    ]

    def as_symbol(node: Term) -> Term:
        if not isinstance(node, Apply):
            return map_children(node, as_symbol)
        name = node.name.removesuffix(SEQUENCE_MARK)
        return Symbol(to_latex(node if name == node.name else terms.Indexed(name, node.arguments)))

    # An equation may be meant of every argument, and then says more than it does at one point.
    equations = [{*_uses(fact)} for fact in parts[1:] if _is_equation(fact)]
    names = {use.name for each in equations for use in each}
    constrained = {use for use in _uses(parts[0]) if use.name in names}
    refutable = all(constrained <= each for each in equations if each)
    statement, *facts = map(as_symbol, (*parts, *apart))
    return Unknowns(Claim(statement, tuple(facts)), refutable=refutable)
