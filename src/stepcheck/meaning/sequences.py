"""Subscripts that count or tell the time: `x_1`, `x_i`, `x_{i+1}` and `X_t` are not independent."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TypeGuard
from zlib import crc32

from stepcheck.latex.name_parts import as_member, indices_of, spelling_of
from stepcheck.latex.usual_letters import COUNTERS, INDICES, PARAMETERS, TIMES
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.spellings import (
    EVERY_INDEX,
    Named,
    derived_from,
    in_family,
    instantiate,
    letters_of,
    with_indices,
)
from stepcheck.terms import (
    Add,
    Apply,
    Binder,
    Derivative,
    Indexed,
    Limit,
    Multiply,
    Number,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
    as_term,
    children,
    free_symbols,
    map_children,
    rational_value,
    rewrite,
    substitute,
    subterms,
)

_MOST_TERMS = 40  # of a sum that is unrolled


def _names(parts: Sequence[Term]) -> list[Named]:
    return list(dict.fromkeys(n for part in parts for n in subterms(part) if isinstance(n, Named)))


def with_one_spelling(parts: Sequence[Term]) -> list[Term]:
    """`x_{1+i}` is `x_{i+1}`, and a member that was written into a sum runs with its index."""
    first: dict[tuple[object, ...], str] = {}
    counts = {node.name: len(node.indices) for node in _names(parts) if isinstance(node, Indexed)}

    def respelled(name: str) -> str:
        family = spelling_of(name).family
        count = counts.get(family, 0)
        if not (indices := indices_of(name, count)):
            return name
        usual = with_indices(name, indices) if count > 1 else name
        return first.setdefault((family, *map(_fingerprint, indices)), usual)

    def visit(node: Term, bound: frozenset[str]) -> Term:
        if isinstance(node, Sum | Product):
            inside, body = bound | {node.variable.name}, node.body
            return map_children(node, lambda c: visit(c, inside if c is body else bound))
        node = map_children(node, lambda child: visit(child, bound))
        if isinstance(node, Derivative | Binder):
            name = respelled(node.variable.name)
            same = name == node.variable.name
            return node if same else replace(node, variable=replace(node.variable, name=name))
        if isinstance(node, Symbol) and (own := spelling_of(node.name)).label in ("*2", "*3"):
            starred = Symbol(replace(own, label="*").name, span=node.span)
            return starred ** int(own.label[1:])  # `Q^{*2}`
        if not isinstance(node, Symbol | Apply) or not (indices := indices_of(node.name)):
            return node
        if bound & letters_of(indices):
            return (in_family(node) if isinstance(node, Apply) else as_member(node)) or node
        return node if (name := respelled(node.name)) == node.name else replace(node, name=name)

    return [visit(part, frozenset()) for part in parts]


def _fingerprint(index: Term) -> Fraction | Term:
    """Equal for equal rational functions, and otherwise only by a chance of one in billions."""
    point = {symbol: as_term(crc32(symbol.name.encode())) for symbol in free_symbols(index)}
    value = rational_value(substitute(index, point))
    return index if value is None else value


def unrolled(parts: Sequence[Term], others: Sequence[Term] = ()) -> list[Term]:
    """Write out each short sum over a sequence of which a member is named, here or in `others`."""
    singles = (n for n in _names([*parts, *others]) if spelling_of(n.name).subscript)
    named = {spelling_of(n.name).family for n in singles if EVERY_INDEX not in n.name}

    def unroll(node: Term) -> Term:
        if not isinstance(node, Sum | Product):
            return node
        lower, upper = rational_value(node.lower), rational_value(node.upper)
        if lower is None or upper is None or not 0 < upper - lower < _MOST_TERMS:
            return node
        running = (n for n in _names([node.body]) if node.variable in free_symbols(n))
        if lower.denominator != 1 or named.isdisjoint(spelling_of(n.name).family for n in running):
            return node
        counts = range(int(lower), int(upper) + 1)
        terms = (_at(node.body, node.variable, count) for count in counts)
        return (Add if isinstance(node, Sum) else Multiply)(tuple(terms))

    return [rewrite(part, unroll) for part in parts] if named else list(parts)


def _at(term: Term, index: Symbol, count: int) -> Term:
    """The term with a number for its index, also in the variable of an operator."""

    def renamed(node: Term) -> Term:
        if not isinstance(node, Derivative | Binder):
            return node
        variable = instantiate(node.variable, {index: as_term(count)})
        member = as_member(node.variable)
        if not isinstance(variable, Symbol) or member is None or variable == node.variable:
            return node
        body = rewrite(node.body, lambda part: variable if part == member else part)
        return replace(node, variable=variable, body=body)

    return instantiate(rewrite(term, renamed), {index: as_term(count)})


def with_sequences(parts: Sequence[Term], declared: Collection[str]) -> list[Term]:
    """The statement and its assumptions, with the members of each sequence as `Indexed`.

    A member with numbers for indices stays a symbol, which the judge knows for that member.
    """
    names = _names(parts)
    counts = dict.fromkeys((*declared, *_related(parts)), 0)
    counts |= {node.name: len(node.indices) for node in names if isinstance(node, Indexed)}
    counts |= dict.fromkeys(_in_step(parts[1:], counts), 0)
    families = {node.name for node in names if spelling_of(node.name).subscript == EVERY_INDEX}
    calls = (node for node in _names(parts[1:]) if isinstance(node, Apply))
    shifted = (node for node in calls if any(map(_is_whole_shift, indices_of(node.name) or ())))
    families |= {call.name for call in map(in_family, shifted) if call}
    if not counts and not families:
        return list(parts)
    nodes = (node for part in parts for node in subterms(part))
    variables = {node.variable for node in nodes if isinstance(node, Derivative | Binder)}

    def change(node: Term) -> Term:
        if isinstance(node, Apply) and (call := in_family(node)) and call.name in families:
            return call
        if not isinstance(node, Symbol) or node in variables:
            return node
        count = counts.get(spelling_of(node.name).family)
        if count is None or (member := as_member(node, count)) is None:
            return node
        if letters := letters_of(member.indices):
            return member if letters <= INDICES else node
        return replace(node, name=with_indices(node.name, member.indices))

    return [rewrite(part, change) for part in parts]


def _related(parts: Sequence[Term]) -> Iterator[str]:
    """The families of which an assumption may say more than it does of the members it names."""
    members: dict[str, set[Symbol]] = defaultdict(set)
    for node in _names(parts):
        member = as_member(node)
        if isinstance(node, Symbol) and member and letters_of(member.indices) <= INDICES:
            members[member.name].add(node)
    for fact in parts[1:]:
        free = free_symbols(fact)
        steps = any(_is_whole_shift(i) for each in free for i in indices_of(each.name) or ())
        for family, own in members.items():
            indices = [index for symbol in own for index in indices_of(symbol.name) or ()]
            stated = [index for symbol in own & free for index in indices_of(symbol.name) or ()]
            shifted = steps or any(map(_is_whole_shift, indices))
            general = letters_of(stated) & (INDICES if shifted else COUNTERS) and own - free
            is_equation = isinstance(fact, Relation) and fact.operator == "="
            valued = is_equation and letters_of(indices) & COUNTERS & letters_of([fact])
            if len(own) > 1 and (general or valued):
                yield family


def _in_step(facts: Sequence[Term], sequences: Collection[str]) -> list[str]:
    """A fact that runs through one sequence runs through each other name with the same index."""
    found: list[str] = []
    for fact in facts if sequences else ():
        members = [each for each in map(as_member, _names([fact])) if each]
        own = [index for each in members if each.name in sequences for index in each.indices]
        running = letters_of(own) & INDICES
        found += (each.name for each in members if letters_of(each.indices) & running)
    new = [name for name in found if name not in sequences]
    return [*new, *_in_step(facts, {*sequences, *new})] if new else []


def _is_whole_shift(index: Term) -> bool:
    numbers = [node.value for node in subterms(index) if isinstance(node, Number)]
    whole = bool(numbers) and all(number.denominator == 1 for number in numbers)
    return whole and isinstance(index, Add) and len(free_symbols(index)) == 1


def with_paths(parts: Sequence[Term], stated: int, guesses: Guesses) -> list[Term]:
    """Under an integral, limit or derivative in `t`, `X_t` is the value of an unknown function.

    A partial derivative leaves it constant, as the stock's price is in an option's theta. Only the
    first `stated` parts decide what varies.
    """
    varying = {family for part in parts[:stated] for family in _varying(part)}
    nodes = [node for part in parts for node in subterms(part)] if varying else []
    variables = (node.variable for node in nodes if isinstance(node, Binder | Derivative))
    varying -= {_family(path) for path in map(_as_path, variables) if path}
    if not varying or guesses.takes(Guess.STEADY):
        return list(parts)
    taken = {node.name for node in nodes if isinstance(node, Named)}

    def change(node: Term) -> Term:
        named = Symbol(with_indices(node.name, node.indices)) if _is_rate(node) else node
        path = _as_path(named) if isinstance(named, Symbol | Apply) else None
        if path is None or _family(path) not in varying:
            return node
        name = rf"{path.name}_{{{EVERY_INDEX}}}" if path.name in taken else path.name
        return replace(path, name=name, span=node.span)

    return [rewrite(part, change) for part in parts]


def _is_rate(node: Term) -> TypeGuard[Indexed]:
    return isinstance(node, Indexed) and bool(derived_from(node.name))


def has_paths(statement: Term) -> bool:
    return any(True for _ in _varying(statement))


def _varying(statement: Term) -> Iterator[tuple[str, int]]:
    for node in subterms(statement):
        if not isinstance(node, Binder | Derivative):
            continue
        if isinstance(node, Derivative) and node.variable.name in PARAMETERS:
            yield from _parametrised(node, statement)
        if getattr(node, "partial", False):
            continue
        name = node.variable.name
        usual = name in INDICES - {"i"} if isinstance(node, Limit) else name in TIMES - {"T"}
        ends = [end for end in children(node)[2:] if isinstance(end, Symbol)]
        for path in filter(None, map(_as_path, free_symbols(node.body))):
            shifted = node.variable not in path.arguments
            if node.variable in free_symbols(path) and (
                usual or shifted or _is_taken_at(path, ends, statement)
            ):
                yield _family(path)


def _parametrised(node: Derivative, statement: Term) -> Iterator[tuple[str, int]]:
    r"""`p_\theta(x)` under a derivative by `\theta`, unless it is itself one of `p`."""
    names = {each.name for each in _names([statement])}
    for each in _names([node.body]):
        path = None if isinstance(each, Indexed) else _as_path(each)
        marked = path and node.variable in (indices_of(each.name) or ())
        if path and marked and path.name not in names and node.variable not in children(each):
            yield _family(path)


def _is_taken_at(path: Apply, ends: list[Symbol], statement: Term) -> bool:
    r"""The `r_x` beside `\int_0^x r_y dy`."""
    others = filter(None, map(_as_path, free_symbols(statement)))
    return any(
        _family(other) == _family(path) and end in other.arguments
        for other in others
        for end in ends
    )


def _family(path: Apply) -> tuple[str, int]:
    return path.name, len(path.arguments)


def _as_path(node: Symbol | Apply) -> Apply | None:
    spelling, places = spelling_of(node.name), indices_of(node.name)
    order = spelling.primes + spelling.dots
    if not places or (order and places[1:]):
        return None
    arguments, orders = (node.arguments, node.orders) if isinstance(node, Apply) else ((), ())
    name = replace(spelling, primes=0, dots=0).family
    return Apply(name, places + arguments, (order,) * len(places) + orders)
