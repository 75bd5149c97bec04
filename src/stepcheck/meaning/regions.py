"""Conditions that a link's own form implies, and the natural regions on which it may hold."""

from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import lru_cache

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.usual_letters import COUNTERS
from stepcheck.terms import (
    Call,
    Divide,
    Indexed,
    Member,
    Negate,
    Power,
    Product,
    Sum,
    Symbol,
    Term,
    by_name,
    compare,
    free_symbols,
    mentions_infinity,
    subterms,
    symbols_of,
)

_INDEX_LETTERS = COUNTERS - {"i"} | {"M"}


class Region(IntEnum):
    """Each of the first four lies within the one before."""

    EVERYWHERE = 0
    STATED = 1  # what the text assumes
    INDICES = 2  # and index letters are positive integers
    POSITIVE = 3
    SMALL = 4
    LARGE = 5
    NEGATIVE = 6


@lru_cache(maxsize=256)
def counters(term: Term) -> frozenset[Symbol]:
    """The free letters that count: in a sum's limits, in an index, or as a power of -1."""
    places: list[Term] = []
    for node in subterms(term):
        match node:
            case Sum() | Product():
                places += [node.lower, node.upper]
            case Indexed():
                places += node.indices
            case Power(Negate(operand), exponent) if not free_symbols(operand):
                places.append(exponent)
            case Call("factorial" | "binomial", arguments):
                places += [s for s in free_symbols(arguments[-1]) if s.name in _INDEX_LETTERS]
    return frozenset().union(*map(free_symbols, places)) & free_symbols(term)


def implied_conditions(term: Term) -> list[Term]:
    """Counters are integers, and no sum is empty."""
    free = free_symbols(term)
    found: list[Term] = [Member(symbol, "integers") for symbol in by_name(counters(term))]
    for node in subterms(term):
        if isinstance(node, Sum | Product) and not mentions_infinity(node.upper - node.lower):
            letters = free_symbols(node.upper - node.lower)
            if letters and letters <= free:
                found.append(compare(node.upper, ">=", node.lower))
    return list(dict.fromkeys(found))


def domain_of(term: Term) -> list[Term]:
    """The conditions that a term needs in order to have a value."""
    needed: list[Term] = []
    for node in subterms(term):
        if isinstance(node, Call):
            needed += FUNCTIONS[node.name].domain(*node.arguments)
        elif isinstance(node, Divide):
            needed.append(compare(node.denominator, "!=", 0))
    return [c for c in needed if not mentions_infinity(c)]


def relevant(conditions: Iterable[Term], term: Term) -> list[Term]:
    free = free_symbols(term)
    return [condition for condition in conditions if free_symbols(condition) & free]


def index_conditions(term: Term, stated: Sequence[Term]) -> list[Term]:
    """An index letter is a positive integer, as far as the text's own bounds allow."""
    bounded, counting = symbols_of(stated), counters(term)
    letters = {symbol for symbol in free_symbols(term) if symbol.name in _INDEX_LETTERS}
    found: list[Term] = []
    for symbol in by_name(letters | counting):
        if not {compare(symbol, "<", 1), compare(1, ">", symbol)} & {*stated}:
            found.append(Member(symbol, "integers"))
        if symbol in counting or symbol not in bounded:
            found.append(compare(symbol, ">=", 1))
    return found


def sign_conditions(term: Term, region: Region, stated: Iterable[Term]) -> list[Term]:
    """For the letters that neither count nor have a stated sign."""
    if region < Region.POSITIVE:
        return []
    signed = symbols_of(
        c for c in stated if len(free_symbols(c)) == 1 and not isinstance(c, Member)
    )
    letters = by_name(free_symbols(term) - counters(term) - signed)
    if region is Region.LARGE:
        return [compare(symbol, ">", 1) for symbol in letters]
    if region is Region.NEGATIVE:
        return [compare(symbol, "<", 0) for symbol in letters if symbol.name not in _INDEX_LETTERS]
    small = [s for s in letters if region is Region.SMALL and s.name not in _INDEX_LETTERS]
    return [*(compare(s, ">", 0) for s in letters), *(compare(s, "<", 1) for s in small)]
