r"""The parts of a name, and what they may say of its relation to other names.

`\dot{x}_{1}`, `f''`, `u_{xx}` and `a_{n+1}` are each one symbol to the reader. Here they are taken
apart, so that they can be recognised as a derivative or as a member of a sequence.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import TypeAlias

from stepcheck.latex import Notation, ReadError, is_statement, read, to_latex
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

Named: TypeAlias = Symbol | Indexed | Apply
# What a derivative is taken by, once for each order. A prime does not say, and has None.
Slopes: TypeAlias = tuple[Symbol | None, ...]

TIME = Symbol("t")
COUNTERS = frozenset(("i", "j", "k", "l", "m", "n", "N", r"\ell"))
TIMES = frozenset(("t", "s", "u", "T", r"\tau"))
# Any other letter in a subscript is mostly a label, as in `\sigma_x` and `v_f`.
INDICES = COUNTERS | TIMES
# The letters that usually run over a function's whole domain, and those that usually are functions.
RUNNING = frozenset((*"xyztusnkrpwij", r"\theta", r"\tau", r"\omega", r"\lambda", r"\xi"))
DEPENDENT = frozenset("yuvwfgh")
EVERY_INDEX = r"\cdot"  # the subscript of a whole family of functions

_DOTTED = re.compile(r"\\(d+)ot\{(.+)\}")
_ORDER = re.compile(r"\(([3-9])\)")
_WORD = re.compile(r"(?<![\\A-Za-z])[A-Za-z]{2}|\\math|\\text|^0\d")
_PIECE = re.compile(r"\\[A-Za-z]+|\S")
_IDLE_SPACE = re.compile(r"(?<![A-Za-z]) | (?![A-Za-z])")
_LETTER = re.compile(r"[A-Za-z]|\\(?!m(?:ax|in)$|cdot$|infty$)[A-Za-z]+")
_HIGHEST_ORDER = 4  # of a derivative written as a subscript


@dataclass(frozen=True)
class Spelling:
    stem: str
    dots: int = 0
    primes: int = 0
    subscript: str = ""
    label: str = ""

    @property
    def name(self) -> str:
        stem = rf"\{'d' * self.dots}ot{{{self.stem}}}" if self.dots else self.stem
        lower = f"_{{{self.subscript}}}" if self.subscript else ""
        upper = f"^{{{self.label}}}" if self.label else ""
        return stem + "'" * self.primes + lower + upper

    @property
    def family(self) -> str:
        """The name of the sequence that this would be a member of."""
        return replace(self, subscript="").name


@lru_cache(maxsize=4096)
def spelling_of(name: str) -> Spelling:
    parts, mark, depth = {"": "", "'": "", "_": "", "^": ""}, "", 0
    for character in name:
        if depth == 0 and character in "'_^":
            mark = character
        depth += (character == "{") - (character == "}")
        parts[mark] += character
    dotted = _DOTTED.fullmatch(parts[""])
    stem, dots = (dotted[2], len(dotted[1])) if dotted else (parts[""], 0)
    found = Spelling(stem, dots, len(parts["'"]), parts["_"][2:-1], parts["^"][2:-1])
    return found if found.name == name else Spelling(name)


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
    letters = _PIECE.findall(own.subscript.replace(",", ""))
    if 0 < len(letters) <= _HIGHEST_ORDER and all(map(_LETTER.fullmatch, letters)):
        letters *= own.primes if len(letters) < own.primes else 1  # C''_S is C_{SS}
        slopes = (*map(Symbol, letters), *(TIME,) * own.dots)
        found.append((Spelling(own.stem, label=own.label), slopes))
    return tuple((spelling.name, slopes) for spelling, slopes in found)


def is_by_subscript(name: str, base: str) -> bool:
    return spelling_of(name).subscript != spelling_of(base).subscript


@lru_cache(maxsize=4096)
def indices_of(name: str, count: int = 0) -> tuple[Term, ...] | None:
    """The subscript as so many indices, if it can be read so. `a_{12}` has one, or two."""
    subscript = spelling_of(name).subscript
    pieces = _PIECE.findall(subscript)
    pair = len(pieces) == 2 and COUNTERS.issuperset(pieces) and subscript != "in" and count != 1
    apart = pair or (len(pieces) == count and "," not in pieces)
    texts = pieces if apart else subscript.split(",")
    if count not in (0, len(texts)) or any(not text or _WORD.search(text) for text in texts):
        return None
    try:
        indices = tuple(read(text, Notation()) for text in texts)
    except ReadError:
        return None
    return None if any(map(is_statement, indices)) else indices


def letters_of(indices: Sequence[Term]) -> frozenset[str]:
    return frozenset(symbol.name for index in indices for symbol in free_symbols(index))


def as_member(node: Term, count: int = 0) -> Indexed | None:
    """`c_3` or `c_{n+1}` as a member of the sequence `c`, with `count` indices if that is known."""
    if isinstance(node, Symbol) and (indices := indices_of(node.name, count)):
        return Indexed(spelling_of(node.name).family, indices, span=node.span)
    return node if isinstance(node, Indexed) and count in (0, len(node.indices)) else None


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
