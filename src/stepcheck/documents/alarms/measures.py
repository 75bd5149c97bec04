"""How large a side is, and how much of a calculation a line is."""

from stepcheck.meaning.names import unknowns
from stepcheck.terms import Integral, Negate, Relation, Sum, Term, children, free_symbols, subterms


def unsigned(term: Term) -> Term:
    return term.operand if isinstance(term, Negate) else term


def size_of(term: Term) -> int:
    """Its letters, numbers and functions."""
    return sum(1 for node in subterms(term) if not children(node) or hasattr(node, "arguments"))


def work_of(link: Relation) -> int:
    """How many parts one side has that the other has not, whatever their order."""
    return len(_shapes(link.left) ^ _shapes(link.right))


def _shapes(term: Term) -> set[object]:
    found: set[object] = set()

    def shape(node: Term) -> object:
        if not (parts := [shape(part) for part in children(node)]):
            return node
        ordered = not hasattr(node, "terms") and not hasattr(node, "factors")
        whole = type(node), getattr(node, "name", ""), tuple(parts) if ordered else frozenset(parts)
        found.add(whole)
        return whole

    shape(term)
    return found


def one_sided(link: Relation) -> frozenset[str]:
    """The letters that only one side has."""
    return unknowns(link.left) ^ unknowns(link.right)


def idle_operators(link: Relation) -> int:
    """How many sums and integrals are of something that does not vary."""
    return sum(
        bool(unknowns(node.body))
        for node in subterms(link)
        if isinstance(node, Sum | Integral) and node.variable not in free_symbols(node.body)
        if not any(name.endswith(f"_{{{node.variable.name}}}") for name in unknowns(node.body))
    )
