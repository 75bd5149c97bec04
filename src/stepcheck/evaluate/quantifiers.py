"""Whether an assumption about a function speaks of one argument or of all.

`f(x) > 0` is said of every `x`, but `f(a) > 0` may be said of one point. A claim is accepted only
by what is surely meant, and refuted only by functions that meet all that may be meant.
"""

import itertools
from collections.abc import Iterator, Sequence

from stepcheck.claims import Claim
from stepcheck.evaluate.members import member_of, sequences_in
from stepcheck.latex.usual_letters import SURE_ARGUMENTS, SURE_INDICES
from stepcheck.terms import (
    Apply,
    Binder,
    Derivative,
    Indexed,
    Member,
    Symbol,
    Term,
    all_of,
    free_symbols,
    rewrite,
    substitute,
    subterms,
)

_MOST_INSTANCES = 12
SEQUENCE_MARK = "[]"


def uses(term: Term) -> list[Apply | Indexed]:
    return [node for node in subterms(term) if isinstance(node, Apply | Indexed)]


def is_sequence(use: Apply | Indexed) -> bool:
    return isinstance(use, Indexed) or use.name.endswith(SEQUENCE_MARK)


def arguments(use: Apply | Indexed) -> tuple[Term, ...]:
    return use.indices if isinstance(use, Indexed) else use.arguments


def possible_variables(fact: Term) -> frozenset[Symbol]:
    """The free symbols in the arguments of its functions."""
    return free_symbols(fact) & frozenset().union(*map(free_symbols, uses(fact)))


def sure_variables(fact: Term, claim: Claim) -> frozenset[Symbol]:
    """Those that the statement binds or that custom makes variables, if nothing restricts them."""
    nodes = subterms(claim.statement)
    bound = {node.variable for node in nodes if isinstance(node, Binder | Derivative)}
    plain = (each for each in claim.assumptions if not uses(each) and type(each) is not Member)
    restricted = frozenset().union(*map(free_symbols, plain))
    return (possible_variables(fact) & bound | _usual_variables(fact)) - restricted


def _usual_variables(fact: Term) -> frozenset[Symbol]:
    return free_symbols(fact) & {
        letter
        for use in uses(fact)
        for letter in free_symbols(use)
        if letter.name in (SURE_INDICES if is_sequence(use) else SURE_ARGUMENTS)
    }


def is_pointwise(statement: Term, facts: Sequence[Term]) -> bool:
    """Whether nothing turns on what the facts may say of other arguments than their own."""
    general = (fact for fact in facts if _usual_variables(fact))
    return keeps_to(facts, [statement]) and all(
        keeps_to([fact], [statement, *facts]) for fact in general
    )


def keeps_to(facts: Sequence[Term], parts: Sequence[Term]) -> bool:
    """Whether the parts use the facts' functions only as the facts do, and under no operator."""
    known = {use for fact in facts for use in uses(fact)}
    names = {use.name for use in known}
    nodes = (node for part in parts for node in subterms(part))
    operators = (node for node in nodes if isinstance(node, Binder | Derivative))
    return not any(use.name in names for node in operators for use in uses(node)) and all(
        use in known for part in parts for use in uses(part) if use.name in names
    )


def instantiated(claim: Claim) -> list[Term]:
    """The assumptions that surely hold for all arguments, at those that the claim uses."""
    if not any(map(uses, claim.assumptions)):
        return []
    sequences = sequences_in(claim.assumptions)
    statement = rewrite(claim.statement, lambda node: member_of(node, sequences) or node)
    claim = Claim(statement, claim.assumptions)
    if is_pointwise(statement, claim.assumptions):
        return []
    found = (each for fact in claim.assumptions for each in _instances(fact, claim))
    return [fact for fact in dict.fromkeys(found) if fact not in claim.assumptions]


def _instances(fact: Term, claim: Claim) -> Iterator[Term]:
    whole = all_of((claim.statement, *(other for other in claim.assumptions if other is not fact)))
    variables, free = sure_variables(fact, claim), free_symbols(whole)
    values: dict[Symbol, dict[Term, None]] = {}
    for own, other in itertools.product(uses(fact), uses(whole)):
        if own.name == other.name and free_symbols(other) <= free:
            for name, value in zip(arguments(own), arguments(other), strict=False):
                if isinstance(name, Symbol) and name in variables:
                    values.setdefault(name, {})[value] = None
    for chosen in itertools.islice(itertools.product(*values.values()), _MOST_INSTANCES):
        yield substitute(fact, dict(zip(values, chosen, strict=True)))
