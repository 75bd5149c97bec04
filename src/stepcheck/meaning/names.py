"""What can be named and defined: a letter, a member of a sequence, a function's value, a mean."""

import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

from stepcheck.terms import (
    Apply,
    Binder,
    Derivative,
    Expectation,
    Indexed,
    Integral,
    Number,
    Power,
    Sum,
    Symbol,
    Term,
    as_term,
    children,
    subterms,
)

_MARKED = re.compile(r"(?P<stem>.+?)(?P<primes>'*)(?:_\{(?P<subscript>.*)\})?")
_SUBSCRIPTED = re.compile(r"(.+)_\{([0-9]{1,4}|[a-z])\}")
_ORDER = re.compile(r"([fgy])\^\{\(([3-9])\)\}")
_DOTTED = re.compile(r"\\(d?dot)\{(.+?)\}(_.*)?")


@dataclass(frozen=True)
class Definition:
    """`name` stands for `value`, whatever is put for the `parameters`.

    `position` is that of the chain that says so. Only a `trusted` one can show a link to be wrong.
    """

    name: Term
    value: Term
    position: int = 0
    line: int = 0
    side: int | None = None  # of that chain, where the value is written
    trusted: bool = field(default=True, compare=False)

    @property
    def parameters(self) -> tuple[Symbol, ...]:
        name = self.name.base if isinstance(self.name, Power) else self.name
        slots = name.arguments if isinstance(name, Apply) else getattr(name, "indices", ())
        symbols = tuple(slot for slot in slots if isinstance(slot, Symbol))
        used = len(symbols) == len(slots) == len(set(symbols))
        return symbols if used else ()

    @cached_property
    def _mentioned(self) -> frozenset[Term]:
        return frozenset(names_in(self.value))

    def applies_to(self, node: Term) -> bool:
        """A recurrence does not apply to the members in terms of which it is written."""
        return node == self.name or (self._matches(node) and node not in self._mentioned)

    def _matches(self, node: Term) -> bool:
        name = self.name
        if isinstance(name, Symbol):
            if isinstance(node, Apply):
                return node.name == name.name and len(node.arguments) == 1
            return isinstance(node, Symbol) and any(n == name.name for n, _ in derived_from(node))
        if not self.parameters:
            return False
        if isinstance(name, Apply):
            if isinstance(node, Symbol):
                stems = (node.name, *(stem for stem, _ in derived_from(node)))
                return name.name in stems and not any(name.orders)
            if not isinstance(node, Apply) or len(node.orders) != len(name.orders):
                return False
            return node.name == name.name and all(map(int.__ge__, node.orders, name.orders))
        if isinstance(name, Power):
            if not isinstance(node, Power) or node.exponent != name.exponent:
                return False
            name, node = name.base, node.base
        member = as_member(node, self.parameters)
        if not isinstance(name, Indexed) or member is None:
            return False
        return member.name == name.name and len(member.indices) == len(name.indices)


def is_name(term: Term) -> bool:
    """Whether an equation with this for a side may simply say what it stands for."""
    if isinstance(term, Power):
        labelled = isinstance(term.exponent, Symbol) or term.exponent == as_term(2)
        return labelled and isinstance(term.base, Symbol | Indexed)
    if isinstance(term, Derivative):
        return is_name(term.body) and not isinstance(term.body, Power)
    return isinstance(term, Symbol | Indexed | Apply | Expectation)


def is_constrained(term: Term) -> bool:
    """A sum or an integral of something unknown, whose value the text may give."""
    return isinstance(term, Sum | Integral) and any(
        isinstance(node, Indexed | Apply) for node in subterms(term)
    )


def as_member(node: Term, indices: Sequence[Symbol] = ()) -> Indexed | None:
    """`c_3` as a member of the sequence `c`; and `c_t`, if `t` is among the `indices`."""
    if isinstance(node, Symbol) and (found := _SUBSCRIPTED.fullmatch(node.name)):
        if found[2].isdigit():
            return Indexed(found[1], (as_term(int(found[2])),))
        if Symbol(found[2]) in indices:
            return Indexed(found[1], (Symbol(found[2]),))
    return node if isinstance(node, Indexed) else None


@lru_cache(maxsize=1024)
def derived_from(symbol: Symbol) -> list[tuple[str, tuple[Symbol | None, ...]]]:
    """`w''`, `\\dot w` or `w_{xy}` as `w` and its variables; None where a prime does not say."""
    if dotted := _DOTTED.fullmatch(symbol.name):
        return [(dotted[2] + (dotted[3] or ""), (Symbol("t"),) * (len(dotted[1]) - 2))]
    if raised := _ORDER.fullmatch(symbol.name):
        return [(raised[1], (None,) * int(raised[2]))]
    marked = _MARKED.fullmatch(symbol.name)
    if not marked:
        return []
    stem, primes, subscript = marked["stem"], len(marked["primes"]), marked["subscript"] or ""
    found: list[tuple[str, tuple[Symbol | None, ...]]] = []
    if primes:
        found.append((stem + (f"_{{{subscript}}}" if subscript else ""), (None,) * primes))
    if re.fullmatch(r"(?:[xyztS]|\\theta ?|\\tau ?){1,3}", subscript):
        letters = re.findall(r"\\[a-z]+|\w", subscript)
        found.append((stem, tuple(map(Symbol, letters * (primes if len(letters) < primes else 1)))))
    return found


def key_of(name: Term) -> Hashable:
    """Under what a definition of this name is filed."""
    if isinstance(name, Power):
        return key_of(name.base)
    if isinstance(name, Symbol | Indexed | Apply):
        return name.name
    return name


def keys_for(node: Term) -> list[Hashable]:
    """Where the definitions that may apply to a node are filed."""
    base = node.base if isinstance(node, Power) else node
    keys = [key_of(base)]
    if isinstance(base, Symbol):
        keys += [stem for stem, _ in derived_from(base)]
        keys += [found[1]] if (found := _SUBSCRIPTED.fullmatch(base.name)) else []
    return list(dict.fromkeys(keys))


def names_in(term: Term, bound: frozenset[Term] = frozenset()) -> Iterator[Term]:
    """The nodes that a definition could replace, outermost first."""
    if isinstance(term, Number) or term in bound:
        return
    if is_name(term) or is_constrained(term):
        yield term
    if isinstance(term, Binder) and not is_antiderivative(term):
        yield from names_in(term.body, bound | {term.variable})
        parts = children(term)[2:]
    else:
        parts = children(term)
    for part in parts:
        yield from names_in(part, bound)


def is_antiderivative(term: Term) -> bool:
    return isinstance(term, Integral) and term.lower is None


@lru_cache(maxsize=1024)
def unknowns(term: Term) -> frozenset[str]:
    """The letters, sequences and functions on which a term depends."""
    return frozenset(n.name for n in names_in(term) if isinstance(n, Symbol | Indexed | Apply))


def has_lone_name(left: Term, right: Term) -> bool:
    """A name that is all of one side and nothing of the other can only be defined by the link."""
    return any(
        isinstance(name, Symbol | Indexed | Apply) and name.name not in unknowns(other)
        for name, other in ((left, right), (right, left))
    )


def has_operator(term: Term) -> bool:
    return any(isinstance(node, Binder | Derivative) for node in subterms(term))
