"""Which assumed equations are definitions, and the claim with those written out."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.latex import to_latex
from stepcheck.latex.name_parts import as_member, spelling_of
from stepcheck.latex.usual_letters import DEPENDENT, INVARIANTS, VARIABLES
from stepcheck.meaning.constraints import Constraints, is_constraint
from stepcheck.meaning.context import Context
from stepcheck.meaning.definitions import Definition, definition_in
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.names import operator_variables, unknowns
from stepcheck.meaning.recurrences import stepped
from stepcheck.meaning.spellings import Named
from stepcheck.terms import (
    ZERO,
    Apply,
    Binder,
    Declared,
    Derivative,
    Evaluated,
    Indexed,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    operators,
    rational_value,
    substitute,
    subterms,
)


def with_definitions(
    stated: list[Term], facts: list[Term], context: Context, guesses: Guesses, by: Symbol | None
) -> tuple[list[Term], list[Term], list[Term]]:
    """The statements and the assumptions, with the definitions among both kinds put in.

    The third list has the defined letters, whose equations are among the assumptions only for show.
    """
    steps, facts = stepped(stated, facts)
    found = _definitions_among(facts, stated, context, guesses)
    kept = [fact for fact in facts if fact not in found]
    found = {fact: _along_parameters(each, kept, guesses) for fact, each in found.items()}
    context = replace(context, assumptions=()).including([*steps, *found.values()])
    for definition in found.values():
        _check_domain(definition, stated, kept)
    plain = [context.written_out(f, guesses, by) for f in kept if is_constraint(f)]
    tied = context.assuming(*plain)
    kept = [
        fact
        if isinstance(fact, Declared)
        else (tied if operators(fact) else context).written_out(fact, guesses, by)
        for fact in kept
    ]
    tying = [fact for fact in kept if not _relates_functions(fact, stated)]
    stated = [context.assuming(*tying).written_out(part, guesses, by) for part in stated]
    shown: list[Term] = []
    # A letter's value shows in a counterexample. A function or a sequence is needed only if
    # some spelling of it was not covered.
    left = frozenset[str]().union(*map(unknowns, stated))
    summed = {n.name for part in stated for n in subterms(part) if isinstance(n, Indexed)}
    for definition in context.definitions.values():
        name, member = definition.name, as_member(definition.name)
        if definition in found.values() and isinstance(name, Named):
            closed = not any(isinstance(n, Apply | Indexed) for n in subterms(definition.value))
            own = spelling_of(name.name)
            inner = frozenset() if own.dots or own.primes else unknowns(definition.value)
            stems = {spelling_of(each).stem for each in left - inner}
            needed = (isinstance(name, Symbol) and closed) or own.stem in stems
        else:
            needed = isinstance(name, Symbol) and member is not None and member.name in summed
        if needed:
            value = context.without(Symbol(definition.key)).written_out(
                definition.value, guesses, by
            )
            kept.append(Relation("=", name, value))
            shown += [name] if definition in found.values() and type(name) is Symbol else []
    return stated, kept, shown


def _along_parameters(function: Definition, facts: Sequence[Term], guesses: Guesses) -> Definition:
    """With `p + q = 1`, the `q` of `H(p) = pq` varies with the argument."""
    for own in function.parameters if isinstance(function.name, Apply) else ():
        ties = [f for f in facts if is_constraint(f) and own not in (f.left, f.right)]
        ties = [f for f in ties if not any(isinstance(node, Apply) for node in subterms(f))]
        ties = [f for f in ties if free_symbols(f) & {*function.parameters} == {own}]
        taken = Constraints(ties, guesses).along(Evaluated(function.value, own, None, ZERO))
        function = replace(function, value=children(taken)[0])
    return function


def _relates_functions(fact: Term, stated: Sequence[Term]) -> bool:
    """Whether two of its letters are each differentiated by a third, so that it gives neither."""
    letters = free_symbols(fact)
    slopes = {node for part in stated for node in subterms(part) if isinstance(node, Derivative)}
    pairs = {(each.variable, each.body) for each in slopes if {each.variable, each.body} <= letters}
    return is_constraint(fact) and len({variable for variable, _ in pairs}) < len(pairs)


def _check_domain(function: Definition, stated: Sequence[Term], facts: Sequence[Term]) -> None:
    """A bound on a letter that is only a function's parameter limits the definition."""
    nodes = {node for part in stated for node in subterms(part)}
    bounds = [f for f in facts if isinstance(f, Relation) and f.operator[0] in "<>"]
    for node in nodes if function.parameters and nodes.isdisjoint(function.parameters) else ():
        match = function.match(node) if isinstance(node, Apply) else None
        values = dict(zip(function.parameters, match.arguments if match else (), strict=False))
        for bound in bounds if values else ():
            gap = rational_value(substitute(bound.left - bound.right, values))
            if gap and (gap > 0) != (bound.operator[0] == ">"):
                raise Meaningless(f"${function.key}$ is given only for ${to_latex(bound)}$")


def _definitions_among(
    facts: Sequence[Term], stated: Sequence[Term], context: Context, guesses: Guesses
) -> dict[Term, Definition]:
    """A plain letter is written out only where its dependence may matter."""
    variables = operator_variables((*stated, *facts))
    summed = {n.name for part in stated for n in subterms(part) if isinstance(n, Indexed)}
    found: dict[Term, Definition] = {}
    for fact in facts:
        new = definition_in(fact, variables, context.notation.functions, summed)
        if new is None or new.key in context.definitions:
            continue
        if _leads_to(new.value, new.key, [*found.values()]):
            continue  # simultaneous equations define nothing
        on_right = children(fact)[1] == new.name
        if isinstance(new.name, Indexed) and _is_unsolved(new, stated, facts):
            raise Meaningless(f"which letter of ${to_latex(fact)}$ varies is not given")
        idle = not any(new.name in subterms(part) for part in stated)
        if on_right and (idle or new.key in INVARIANTS) and any(map(has_differentials, stated)):
            continue
        others = [other for other in facts if other is not fact]
        if (tied := _operators_tied(new, stated, others)) and _is_constant(
            new, on_right, tied, stated, guesses
        ):
            continue
        old = next((each for each in found.values() if each.key == new.key), None)
        if old is None:
            found[fact] = new
        elif all(variables & free_symbols(each.value) for each in (old, new)):
            raise Meaningless(f"${new.key}$ is given as two different functions")
    # An equation for the derivative of a defined letter is a condition on that letter's formula.
    keys = {each.key for each in found.values()}
    for fact, each in list(found.items()):
        own, shown = spelling_of(each.key), any(each.name in subterms(part) for part in stated)
        marked = own.dots or (own.primes and not shown)
        if marked and replace(own, dots=0, primes=0).name in keys:
            del found[fact]
    nodes = {
        node for part in (*stated, *facts) for node in subterms(part) if isinstance(node, Named)
    }
    related = any(
        node != each.name and each.applies_to(node) for each in found.values() for node in nodes
    )
    if variables or related or any(map(has_differentials, stated)):
        return found
    return {fact: each for fact, each in found.items() if not isinstance(each.name, Symbol)}


def _is_unsolved(new: Definition, stated: Sequence[Term], facts: Sequence[Term]) -> bool:
    """A formula for a sequence that nothing uses may be meant to give another of its members."""
    slopes = {
        node.variable for part in stated for node in subterms(part) if type(node) is Derivative
    }
    if slopes.isdisjoint(free_symbols(new.value)):
        return False
    others = [*stated, *(fact for fact in facts if new.value not in children(fact))]
    used = {spelling_of(name).family for part in others for name in unknowns(part)}
    members = {member.name for node in subterms(new.value) if (member := as_member(node))}
    return not used & unknowns(new.name) and not used.isdisjoint(members)


def _leads_to(value: Term, key: str, definitions: Sequence[Definition]) -> bool:
    used = [each for each in definitions if each.name in free_symbols(value)]
    rest = [each for each in definitions if each not in used]
    return any(
        Symbol(key) in free_symbols(each.value) or _leads_to(each.value, key, rest) for each in used
    )


def _is_constant(
    new: Definition,
    on_right: bool,
    tied: Sequence[Binder | Derivative],
    stated: Sequence[Term],
    guesses: Guesses,
) -> bool:
    """Whether the equation is a constraint. As a definition it may have no use, or no sense."""
    free = frozenset[Symbol]().union(*map(free_symbols, stated))
    used, stranded = new.name in free, any(node.variable not in free for node in tied)
    if (on_right and (new.key in INVARIANTS or not used)) or (used and stranded):
        return not guesses.takes(Guess.CONSTANT)
    idle = not used and new.key not in (*VARIABLES, *DEPENDENT)
    return guesses.takes(Guess.INVARIANT if on_right or stranded or idle else Guess.CONSTANT)


def _operators_tied(
    new: Definition, stated: Sequence[Term], others: Sequence[Term]
) -> list[Binder | Derivative]:
    """With `p` under an operator in `V` and `C` under none, `pV = C` may say how `p` varies."""
    nodes = [
        node for part in stated for node in subterms(part) if isinstance(node, Binder | Derivative)
    ]
    variables = [node.variable for node in nodes]
    inside = (*(node.body for node in nodes), *variables, *others)
    if not isinstance(new.name, Symbol) or any(new.name in free_symbols(part) for part in inside):
        return []
    letters = free_symbols(new.value)
    tied = (node for node in nodes if node.variable in letters)
    return [n for n in tied if len(letters & _letters_in(n.body, others) - {n.variable}) == 1]


def _letters_in(term: Term, facts: Sequence[Term]) -> frozenset[Symbol]:
    """Its own, and those of the formulas that the facts give for them."""
    own = free_symbols(term)
    giving = [fact for fact in facts if is_constraint(fact) and fact.left in own]
    rest = [fact for fact in facts if fact not in giving]
    return own.union(*(_letters_in(fact.right, rest) for fact in giving))
