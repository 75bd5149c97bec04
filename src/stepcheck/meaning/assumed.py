"""Which assumed equations are definitions, and the claim with those written out."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.latex.name_parts import as_member, spelling_of
from stepcheck.meaning.context import Context
from stepcheck.meaning.definitions import Definition, definition_in
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.names import operator_variables, unknowns
from stepcheck.meaning.spellings import Named
from stepcheck.terms import (
    Apply,
    Binder,
    Declared,
    Derivative,
    Indexed,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    subterms,
)

_CONSTANTS = ("C", "c", "K", "k", r"\mathrm{const}", r"\mathrm{constant}")


def with_definitions(
    stated: list[Term], facts: list[Term], context: Context, guesses: Guesses, by: Symbol | None
) -> tuple[list[Term], list[Term]]:
    """The statements and the assumptions, with the definitions among both kinds put in."""
    found = _definitions_among(facts, stated, context, guesses)
    context = replace(context, assumptions=()).including(found.values())
    kept = [fact for fact in facts if fact not in found]
    kept = [f if isinstance(f, Declared) else context.written_out(f, guesses, by) for f in kept]
    stated = [context.assuming(*kept).written_out(part, guesses, by) for part in stated]
    # A letter's value shows in a counterexample. A function or a sequence is needed only if
    # some spelling of it was not covered.
    left = frozenset[str]().union(*map(unknowns, stated))
    summed = {n.name for part in stated for n in subterms(part) if isinstance(n, Indexed)}
    for definition in context.definitions.values():
        name, member = definition.name, as_member(definition.name)
        if definition in found.values() and isinstance(name, Named):
            closed = not any(isinstance(n, Apply | Indexed) for n in subterms(definition.value))
            stems = {spelling_of(each).stem for each in left - unknowns(definition.value)}
            needed = (isinstance(name, Symbol) and closed) or spelling_of(name.name).stem in stems
        else:
            needed = isinstance(name, Symbol) and member is not None and member.name in summed
        if needed:
            value = context.without(Symbol(definition.key)).written_out(
                definition.value, guesses, by
            )
            kept.append(Relation("=", name, value))
    return stated, kept


def _definitions_among(
    facts: Sequence[Term], stated: Sequence[Term], context: Context, guesses: Guesses
) -> dict[Term, Definition]:
    """A plain letter is written out only where its dependence may matter."""
    variables = operator_variables(stated)
    summed = {n.name for part in stated for n in subterms(part) if isinstance(n, Indexed)}
    found: dict[Term, Definition] = {}
    for fact in facts:
        new = definition_in(fact, variables, context.notation.functions, summed)
        if new is None or new.key in context.definitions:
            continue
        if _may_be_constant(new, stated, [other for other in facts if other is not fact]):
            usually = new.key in _CONSTANTS and children(fact)[1] == new.name
            if usually != guesses.takes(Guess.CONSTANT):
                continue
        old = next((each for each in found.values() if each.key == new.key), None)
        if old is None:
            found[fact] = new
        elif all(variables & free_symbols(each.value) for each in (old, new)):
            raise Meaningless(f"${new.key}$ is given as two different functions")
    nodes = {
        node for part in (*stated, *facts) for node in subterms(part) if isinstance(node, Named)
    }
    related = any(
        node != each.name and each.applies_to(node) for each in found.values() for node in nodes
    )
    if variables or related or any(map(has_differentials, stated)):
        return found
    return {fact: each for fact, each in found.items() if not isinstance(each.name, Symbol)}


def _may_be_constant(new: Definition, stated: Sequence[Term], others: Sequence[Term]) -> bool:
    """With `p` under an operator in `V` and `C` under none, `pV = C` may say how `p` varies."""
    nodes = [
        node for part in stated for node in subterms(part) if isinstance(node, Binder | Derivative)
    ]
    inside = (*(node.body for node in nodes), *others)
    if not isinstance(new.name, Symbol) or any(new.name in free_symbols(part) for part in inside):
        return False
    letters = free_symbols(new.value)
    return any(
        node.variable in letters and len(letters & free_symbols(node.body) - {node.variable}) == 1
        for node in nodes
    )
