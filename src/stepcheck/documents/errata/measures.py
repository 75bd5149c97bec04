"""How large a side is, and how much of a calculation a link is."""

from collections import Counter
from collections.abc import Iterable

from stepcheck.documents.survey import Attempt
from stepcheck.meaning.names import (
    unknowns,
)
from stepcheck.terms import (
    Indexed,
    Integral,
    Negate,
    Relation,
    Sum,
    Symbol,
    Term,
    children,
    free_symbols,
    subterms,
)

# The `work_of` a mended link from which it is news that one side is constant.
WORK_OF_CONSTANT = 5


def is_equation(link: Relation) -> bool:
    """One side varies and the other does not."""
    return bool(unknowns(link.left)) != bool(unknowns(link.right))


def is_trivial(side: Term) -> bool:
    return not children(unsigned(side))


def unsigned(term: Term) -> Term:
    return term.operand if isinstance(term, Negate) else term


def size_of(term: Term) -> int:
    return sum(1 for node in subterms(term) if not children(node) or hasattr(node, "arguments"))


def work_of(link: Relation) -> int:
    """How many parts one side has that the other has not, whatever their order."""
    left, right = (set(_shapes(side)) for side in (link.left, link.right))
    return len(left ^ right)


def _shapes(term: Term) -> Iterable[object]:
    found: list[object] = []

    def shape(node: Term) -> object:
        if not (parts := [shape(part) for part in children(node)]):
            return node
        ordered = not hasattr(node, "terms") and not hasattr(node, "factors")
        found.append(
            (type(node), getattr(node, "name", ""), tuple(parts) if ordered else frozenset(parts))
        )
        return found[-1]

    shape(term)
    return found


def numbered_letters(attempt: Attempt) -> set[str]:
    """The letters that are given a plain number."""
    return {
        each.name.name
        for each in attempt.meaning.definitions
        if isinstance(each.name, Symbol | Indexed) and not unknowns(each.value)
    }


def count_uses(link: Relation, letters: set[str]) -> int:
    return sum(getattr(node, "name", None) in letters for node in subterms(link))


def exchanged_letters(link: Relation, mended: Relation) -> set[Term]:
    """Those that one of the two has more often than the other."""
    before, after = (
        Counter[Term](node for node in subterms(each) if isinstance(node, Symbol))
        for each in (link, mended)
    )
    return {*(before - after), *(after - before)}


def idle_operators(link: Relation) -> int:
    """How many sums and integrals are of something that does not vary."""
    return sum(
        bool(unknowns(node.body))
        for node in subterms(link)
        if isinstance(node, Sum | Integral) and node.variable not in free_symbols(node.body)
        if not any(name.endswith(f"_{{{node.variable.name}}}") for name in unknowns(node.body))
    )
