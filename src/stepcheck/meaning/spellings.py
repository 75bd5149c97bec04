r"""How one name may be related to another: as its derivative, or as a member of its sequence."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeAlias

from stepcheck.latex import to_latex
from stepcheck.latex.name_parts import PIECE, Spelling, as_member, indices_of, spelling_of
from stepcheck.latex.usual_letters import CONSTANTS, INDICES
from stepcheck.terms import (
    Apply,
    Indexed,
    Symbol,
    Term,
    as_term,
    free_symbols,
    rational_value,
    rewrite,
    substitute,
)

__all__ = ["as_member", "indices_of", "spelling_of"]  # for packages above this one

Named: TypeAlias = Symbol | Indexed | Apply
# What a derivative is taken by, once for each order. A prime does not say, and has None.
Slopes: TypeAlias = tuple[Symbol | None, ...]

TIME = Symbol("t")
EVERY_INDEX = r"\cdot"  # the subscript of a whole family of functions

_ORDER = re.compile(r"\(([3-9])\)")
_IDLE_SPACE = re.compile(r"(?<![A-Za-z]) | (?![A-Za-z])")
_LETTER = re.compile(r"[A-Za-z]|\\(?!m(?:ax|in)$|cdot$|infty$)[A-Za-z]+")
_HIGHEST_ORDER = 4  # of a derivative written as a subscript


@lru_cache(maxsize=4096)
def derived_from(name: str) -> tuple[tuple[str, Slopes], ...]:
    r"""Each name of which this may be a derivative, the nearest first: `w'` and `w` for `w''`."""
    own = spelling_of(name)
    if own.stem in "fgy" and (order := _ORDER.fullmatch(own.label)):
        own = replace(own, primes=own.primes + int(order[1]), label="")
    found: list[tuple[Spelling, Slopes]] = [
        (replace(own, primes=own.primes - count), (None,) * count)
        for count in range(1, own.primes + 1)
    ]
    found += [
        (replace(own, primes=0, dots=own.dots - count), (None,) * own.primes + (TIME,) * count)
        for count in range(1, own.dots + 1)
    ]
    letters = PIECE.findall(own.subscript.replace(",", ""))
    if 0 < len(letters) <= _HIGHEST_ORDER and all(map(_LETTER.fullmatch, letters)):
        letters *= own.primes if len(letters) < own.primes else 1  # C''_S is C_{SS}
        slopes = (*map(Symbol, letters), *(TIME,) * own.dots)
        found.append((Spelling(own.stem, label=own.label), slopes))
    return tuple((spelling.name, slopes) for spelling, slopes in found)


def is_by_subscript(name: str, base: str) -> bool:
    return spelling_of(name).subscript != spelling_of(base).subscript


def is_usual_constant(name: str) -> bool:
    own = spelling_of(name)
    return own.subscript == "0" or (own.stem in CONSTANTS and not own.dots + own.primes)


def letters_of(indices: Sequence[Term]) -> frozenset[str]:
    return frozenset(symbol.name for index in indices for symbol in free_symbols(index))


def in_family(node: Apply) -> Apply | None:
    """`f_2(x)` as the value of the family `f` at 2 and x."""
    spelling = spelling_of(node.name)
    if spelling.subscript == EVERY_INDEX:
        return node
    if (indices := indices_of(node.name)) is None:
        return None
    name, orders = replace(spelling, subscript=EVERY_INDEX).name, (0,) * len(indices)
    return Apply(name, indices + node.arguments, orders + node.orders, span=node.span)


def with_indices(name: str, indices: Sequence[Term]) -> str:
    values = (index if (v := rational_value(index)) is None else as_term(v) for index in indices)
    subscript = _IDLE_SPACE.sub("", ",".join(map(to_latex, values)))
    return replace(spelling_of(name), subscript=subscript).name


def instantiate(term: Term, values: Mapping[Symbol, Term]) -> Term:
    """Substitute, also for an index letter that stands in a subscript."""
    values = {old: new for old, new in values.items() if old != new}
    running = {old: new for old, new in values.items() if old.name in INDICES}

    def reindexed(node: Term) -> Term:
        if not isinstance(node, Symbol | Apply) or not (old := indices_of(node.name)):
            return node
        new = tuple(substitute(index, running) for index in old)
        return node if new == old else replace(node, name=with_indices(node.name, new))

    return substitute(rewrite(term, reindexed) if running else term, values)
