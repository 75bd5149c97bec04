"""Under an integral, limit or derivative in `t`, `X_t` is no constant but the value of a path."""

import re
from collections.abc import Iterator, Sequence

from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Notation
from stepcheck.latex.reader import read
from stepcheck.terms import (
    Apply,
    Binder,
    Derivative,
    Indexed,
    Limit,
    Symbol,
    Term,
    children,
    free_symbols,
    rewrite,
    subterms,
)

# Any other letter alone is mostly a label, as in `\sigma_x` and `k_y`.
_TIMES = ("t", "s", "u", r"\tau")
_COUNTERS = ("j", "k", "m", "n", "N", "T")
_MEMBER = re.compile(r"(?P<stem>[^_]+?)(?P<primes>'*)_\{(?P<subscript>.+?)\}(?P<label>\^\{.*\})?")
_WORD = re.compile(r"(?<![\\A-Za-z])[A-Za-z]{2}|\\math")

_Family = tuple[str, int]  # a name, and how many subscripts it has


def with_paths(parts: Sequence[Term], *, partial: bool) -> list[Term]:
    """A statement and its assumptions, with each such name as an unknown function throughout.

    A `partial` derivative leaves it constant, as the stock's price is in an option's theta.
    """
    varying = set(_varying(parts[0], partial))
    if not varying:
        return list(parts)
    nodes = [node for part in parts for node in subterms(part)]
    variables = (node.variable for node in nodes if isinstance(node, Binder | Derivative))
    varying -= {_family(path) for path in map(_as_path, variables) if path}
    taken = {node.name for node in nodes if isinstance(node, Symbol | Indexed | Apply)}

    def change(node: Term) -> Term:
        path = _as_path(node) if isinstance(node, Symbol) else None
        if path is None or _family(path) not in varying:
            return node
        name = rf"{path.name}_{{\cdot}}" if path.name in taken else path.name
        return Apply(name, path.arguments, path.orders, span=node.span)

    return [rewrite(part, change) for part in parts]


def _varying(statement: Term, partial: bool) -> Iterator[_Family]:
    for node in subterms(statement):
        if not isinstance(node, Binder | Derivative) or (partial and isinstance(node, Derivative)):
            continue
        name = node.variable.name
        usual = name in _TIMES or (name in _COUNTERS and isinstance(node, Limit))
        ends = [end for end in children(node)[2:] if isinstance(end, Symbol)]
        for path in filter(None, map(_as_path, free_symbols(node.body))):
            shifted = node.variable not in path.arguments
            if node.variable in free_symbols(path) and (
                usual or shifted or _is_taken_at(path, ends, statement)
            ):
                yield _family(path)


def _is_taken_at(path: Apply, ends: list[Symbol], statement: Term) -> bool:
    r"""The `r_x` beside `\int_0^x r_y dy`."""
    others = filter(None, map(_as_path, free_symbols(statement)))
    return any(
        _family(other) == _family(path) and end in other.arguments
        for other in others
        for end in ends
    )


def _family(path: Apply) -> _Family:
    return path.name, len(path.arguments)


def _as_path(symbol: Symbol) -> Apply | None:
    found = _MEMBER.fullmatch(symbol.name)
    if not found or _WORD.search(found["subscript"]):
        return None
    try:
        places = tuple(read(text, Notation()) for text in found["subscript"].split(","))
    except ReadError:
        return None
    if found["primes"] and places[1:]:
        return None
    orders = (len(found["primes"]),) * len(places)
    return Apply(found["stem"] + (found["label"] or ""), places, orders)
