"""What can be named and defined: a letter, a member of a sequence, a function's value, a mean."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from stepcheck.latex import to_latex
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
    is_antiderivative,
    operators,
    subterms,
)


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


def operator_variables(parts: Iterable[Term]) -> frozenset[Symbol]:
    nodes = (node for part in parts if operators(part) for node in subterms(part))
    return frozenset(node.variable for node in nodes if isinstance(node, Binder | Derivative))


def called_and_bare(term: Term) -> list[str]:
    """`P_t(h)` beside `P_t` is more often a part beside the whole than a second spelling."""
    called = {node.name for node in subterms(term) if isinstance(node, Apply) and "_" in node.name}
    members = (node for node in subterms(term) if isinstance(node, Symbol | Indexed))
    bare = {to_latex(node) for node in members}
    return sorted(called & bare)


def has_operator(term: Term) -> bool:
    return bool(operators(term))
