r"""Derivatives by one member of a sequence, as in `\partial/\partial w_k \sum_i w_i x_i`.

The chain rule gives each member's slope as a Kronecker delta, and a sum over a delta keeps the one
term that it picks. That term is taken to lie within the sum's range.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from stepcheck.latex.name_parts import as_member
from stepcheck.latex.usual_letters import COUNTERS
from stepcheck.meaning.atoms import linear_in, write_out
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.spellings import instantiate, letters_of
from stepcheck.terms import (
    ONE,
    ZERO,
    Binder,
    Cases,
    Derivative,
    Indexed,
    Member,
    Product,
    Sum,
    Symbol,
    Term,
    all_of,
    children,
    compare,
    free_symbols,
    fresh_symbol,
    map_children,
    mentions_infinity,
    product,
    rational_value,
    substitute,
    subterms,
    total,
)

_HIGHEST_ORDER = 2


class _Part(NamedTuple):
    """`value`, where each pair of indices is equal and each condition holds, and 0 elsewhere."""

    value: Term
    deltas: tuple[tuple[Term, Term], ...]
    ranges: tuple[Term, ...] = ()


def with_member_slopes(term: Term) -> tuple[Term, list[Term]]:
    """The term, and the conditions that each picked member is among those summed."""
    assumed: list[Term] = []

    def visit(node: Term, bound: frozenset[Symbol]) -> Term:
        inside = bound | {node.variable} if isinstance(node, Sum | Product) else bound
        node = map_children(node, lambda child: visit(child, inside))
        if not isinstance(node, Derivative | Binder):
            return node
        if (member := _member_varied(node)) is None:
            return node
        order = rational_value(node.order) if isinstance(node, Derivative) else None
        if order not in range(_HIGHEST_ORDER + 1):
            raise Meaningless(f"${node.variable.name}$ is one of a sum's terms, of unknown number")
        result = node.body
        for _ in range(int(order or 0)):
            result = total(_closed(part, bound, assumed) for part in _slope(result, member))
        return result

    return visit(term, frozenset()), assumed


def _member_varied(node: Derivative | Binder) -> Indexed | None:
    """The operator's variable, if the body has a member that may or may not be that one."""
    for part in subterms(node.body):
        other = as_member(part)
        member = other and as_member(node.variable, len(other.indices))
        if not other or not member or member.name != other.name:
            continue
        pairs = list(zip(member.indices, other.indices, strict=True))
        counted = letters_of((*member.indices, *other.indices)) <= COUNTERS
        if isinstance(part, Indexed) or (
            counted
            and isinstance(node, Derivative)
            and any(_constant_gap(*p) is None for p in pairs)
        ):
            return member
    return None


def _closed(part: _Part, bound: frozenset[Symbol], assumed: list[Term]) -> Term:
    conditions: list[Term] = []
    for one, other in part.deltas:
        if (gap := _constant_gap(one, other)) is None:
            conditions.append(compare(one, "=", other))
            letters = sorted(free_symbols(one - other) - bound, key=str)
            assumed += (Member(letter, "integers") for letter in letters)
        elif gap:
            return ZERO
    for condition in part.ranges:
        settled = free_symbols(condition) & bound or not free_symbols(condition)
        (conditions if settled else assumed).append(condition)
    return Cases((part.value,), (all_of(conditions),), ZERO) if conditions else part.value


def _constant_gap(one: Term, other: Term) -> bool | None:
    """Whether two indices differ, if that does not depend on their letters."""
    gap = one - other
    for symbol in free_symbols(gap):
        pair = linear_in(gap, symbol)
        if pair is None or rational_value(pair[0]) != 0:
            return None
    value = rational_value(substitute(gap, dict.fromkeys(free_symbols(gap), ZERO)))
    return None if value is None else value != 0


def _slope(term: Term, member: Indexed) -> Iterator[_Part]:
    holders = list(dict.fromkeys(_holders(term, member)))
    stand_ins: dict[Term, Term] = {}
    for holder in holders:
        stand_ins[holder] = fresh_symbol(Symbol(r"\xi"), term, *stand_ins.values())
    outer = _outside_sums(term, stand_ins)
    back = {symbol: holder for holder, symbol in stand_ins.items() if isinstance(symbol, Symbol)}
    for symbol, holder in back.items():
        slope = ONE if outer == symbol else substitute(Derivative(outer, symbol, ONE), back)
        for part in _own_slope(holder, member):
            yield part._replace(value=product((slope, part.value)))


def _outside_sums(term: Term, stand_ins: dict[Term, Term]) -> Term:
    if term in stand_ins or isinstance(term, Sum | Product):
        return stand_ins.get(term, term)
    return map_children(term, lambda child: _outside_sums(child, stand_ins))


def _is_member(node: Term, member: Indexed) -> bool:
    found = as_member(node, len(member.indices))
    return found is not None and found.name == member.name


def _holders(term: Term, member: Indexed) -> Iterator[Term]:
    """The outermost members of the sequence, and sums and products that hold one."""
    if _is_member(term, member):
        yield term
    elif isinstance(term, Sum | Product):
        if any(_is_member(node, member) for node in subterms(term.body)):
            yield term
    else:
        for child in children(term):
            yield from _holders(child, member)


def _own_slope(holder: Term, member: Indexed) -> Iterator[_Part]:
    if not isinstance(holder, Sum | Product):
        own = as_member(holder, len(member.indices))
        assert own is not None
        yield _Part(ONE, tuple(zip(own.indices, member.indices, strict=True)))
        return
    index = fresh_symbol(holder.variable, member)
    body = write_out(holder.body, {holder.variable: index})
    for part in _slope(body, member):
        value = part.value if isinstance(holder, Sum) else holder * part.value / body
        yield _summed(part._replace(value=value), index, holder)


def _summed(part: _Part, index: Symbol, over: Sum | Product) -> _Part:
    for at, (one, other) in enumerate(part.deltas):
        pair = linear_in(one, index)
        if pair and rational_value(pair[0]) == 1:
            picked = {index: other if pair[1] == ZERO else other - pair[1]}
            rest = (*part.deltas[:at], *part.deltas[at + 1 :])
            ends = compare(over.lower, "<=", index), compare(index, "<=", over.upper)
            ranges = (*part.ranges, *(end for end in ends if not mentions_infinity(end)))
            return _Part(
                instantiate(part.value, picked),
                tuple((substitute(a, picked), b) for a, b in rest),
                tuple(substitute(condition, picked) for condition in ranges),
            )
    indices: Sequence[Term] = [*(one for one, _ in part.deltas), *part.ranges]
    if any(index in free_symbols(each) for each in indices):
        raise Meaningless("which terms of the sum hold that member is not known")
    return part._replace(value=Sum(part.value, index, over.lower, over.upper))
