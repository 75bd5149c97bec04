"""The places in a formula where an edit can be made, and the tree that results from one."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from stepcheck import terms
from stepcheck.repairs.fixes import Slip
from stepcheck.terms import Span, Symbol, Term, map_children, subterms

Slot = tuple[str, int | None]  # a field of a node and, if it holds a tuple, an index into it
Path = tuple[Slot, ...]


@dataclass(frozen=True, eq=False)
class Site:
    node: Term
    side: int  # which member of the relation or chain it lies in
    above: "Site | None" = None
    path: Path = ()  # from the top of the side
    bound: tuple[Symbol, ...] = ()  # the variables of the operators that it stands under

    @property
    def parent(self) -> Term | None:
        return self.above.node if self.above else None

    @property
    def ancestors(self) -> Iterator["Site"]:
        if self.above:
            yield self.above
            yield from self.above.ancestors

    @property
    def field(self) -> str:
        return self.path[-1][0] if self.path else ""

    @property
    def is_limit(self) -> bool:
        return self.field in ("lower", "upper", "target")

    @property
    def is_whole_product(self) -> bool:
        """Whether a factor put here could not be put as well on what encloses it."""
        return self.field != "factors" and not isinstance(self.node, terms.Negate)

    @property
    def is_whole_sum(self) -> bool:
        """Whether a term can be added here with no new brackets."""
        if self.field in ("factors", "base", "operand"):
            return isinstance(self.node, terms.Add)
        return self.field != "terms"

    @property
    def takes_terms(self) -> bool:
        """Whether a term added here could not be added as well to what encloses it."""
        return self.is_whole_sum or self.field in ("factors", "base")

    def kind(self, otherwise: Slip) -> Slip:
        """A slip in a limit or an exponent is named after its place."""
        if self.field == "operand" and self.above:
            return self.above.kind(otherwise)
        return (
            Slip.LIMIT
            if self.is_limit
            else Slip.EXPONENT
            if self.field == "exponent"
            else otherwise
        )

    def follows(self, other: "Site") -> bool:
        index = other.path[-1][1]
        return self.above is other.above and index is not None and self.path[-1][1] == index + 1

    def overlaps(self, other: "Site") -> bool:
        shared = min(len(self.path), len(other.path))
        return self.side == other.side and self.path[:shared] == other.path[:shared]


class CandidateEdit(NamedTuple):
    cost: float
    kind: Slip
    edits: tuple[tuple[Site, Term], ...]


Edits = Iterator[CandidateEdit]


def edit(cost: float, kind: Slip, site: Site, new: Term) -> CandidateEdit:
    return CandidateEdit(cost, kind, ((site, new),))


class EditableFormula:
    """A tree, its sides, and the sites that lie within the stretch of text that may change."""

    def __init__(self, tree: Term, within: Span | None, symbols: Iterable[Symbol]) -> None:
        self.tree = tree
        self.within = within
        self.sides = list({id(side): side for side in sides_of(tree)}.values())
        everywhere = [
            site for index, side in enumerate(self.sides) for site in _sites(Site(side, index))
        ]
        self.everywhere = [site for site in everywhere if site.field != "variable"]
        self.sites = [
            site
            for site in self.everywhere
            if self.may_change(site.node.span) and site.field != "order"
        ]
        self.variables = [
            site
            for site in everywhere
            if site.field == "variable" and self.may_change(site.node.span)
        ]
        self.own_symbols = sorted(terms.free_symbols(tree), key=lambda symbol: symbol.name)
        self.further_symbols = [s for s in dict.fromkeys(symbols) if s not in self.own_symbols]

    def may_change(self, span: Span | None) -> bool:
        if span is None or self.within is None:
            return span is not None
        return self.within[0] <= span[0] and span[1] <= self.within[1]

    def stands_once(self, symbol: Symbol) -> bool:
        """Whether a free symbol would be gone with its one use."""
        return symbol in self.own_symbols and sum(s.node == symbol for s in self.everywhere) == 1

    def symbols_at(self, site: Site) -> list[Symbol]:
        """The symbols of the formula that have a meaning at a site."""
        return [Symbol(s.name) for s in dict.fromkeys((*site.bound, *self.own_symbols))]

    def edited(self, edits: Iterable[tuple[Site, Term]]) -> Term:
        changed: dict[int, Term] = {}
        for site, new in edits:
            side = self.sides[site.side]
            changed[id(side)] = put(changed.get(id(side), side), site.path, new)
        return _with_sides(self.tree, changed)


def sides_of(tree: Term) -> list[Term]:
    if isinstance(tree, terms.Relation | terms.Logic | terms.Member):
        return [side for part in terms.children(tree) for side in sides_of(part)]
    return [tree]


def slots(node: Term) -> Iterator[tuple[Slot, Term]]:
    for name in _fields(node):
        part = getattr(node, name)
        if isinstance(part, Term):
            yield (name, None), part
        elif isinstance(part, tuple):
            yield from (((name, at), one) for at, one in enumerate(part) if isinstance(one, Term))


def put(node: Term, path: Sequence[Slot], new: Term) -> Term:
    """The node with `new` at the end of the path. Every node on the way keeps its span."""
    if not path:
        return new
    name, index = path[0]
    old = getattr(node, name)
    part: Term | tuple[Term, ...]
    if index is None:
        part = put(old, path[1:], new)
    else:
        part = (*old[:index], put(old[index], path[1:], new), *old[index + 1 :])
    fields: list[Any] = [part if field == name else getattr(node, field) for field in _fields(node)]
    return type(node)(*fields, span=node.span)


def have_one_label(one: Term, other: Term) -> bool:
    """Whether two nodes differ in their children alone."""
    labels = ("name", "orders", "side", "value")
    same = (getattr(one, label, None) == getattr(other, label, None) for label in labels)
    return type(one) is type(other) and all(same)


def size(node: Term) -> int:
    """Roughly how many tokens a reader sees in a term."""
    return sum(not isinstance(part, terms.Multiply | terms.Power) for part in subterms(node))


def summands(node: Term) -> tuple[Term, ...]:
    return node.terms if isinstance(node, terms.Add) else (node,)


def factors(node: Term) -> tuple[Term, ...]:
    return node.factors if isinstance(node, terms.Multiply) else (node,)


def added(parts: Sequence[Term]) -> Term:
    return terms.Add(tuple(parts)) if parts[1:] else parts[0] if parts else terms.ZERO


def multiplied(parts: Sequence[Term]) -> Term:
    return terms.Multiply(tuple(parts)) if parts[1:] else parts[0] if parts else terms.ONE


def unsigned(node: Term) -> Term:
    return node.operand if isinstance(node, terms.Negate) else node


def negated(node: Term) -> Term:
    return node.operand if isinstance(node, terms.Negate) else terms.Negate(node)


def _fields(node: Term) -> tuple[str, ...]:
    return node.__match_args__


def _sites(site: Site) -> Iterator[Site]:
    yield site
    node = site.node
    for slot, child in slots(node):
        bound = site.bound
        if slot[0] == "body" and isinstance(node, terms.Binder | terms.Derivative):
            bound = (*bound, node.variable)
        yield from _sites(Site(child, site.side, site, (*site.path, slot), bound))


def _with_sides(tree: Term, changed: dict[int, Term]) -> Term:
    """The middle of a chain is one object in two links, so it changes in both."""
    if id(tree) in changed:
        return changed[id(tree)]
    if isinstance(tree, terms.Relation):
        left, right = (changed.get(id(side), side) for side in (tree.left, tree.right))
        return terms.Relation(tree.operator, left, right, span=tree.span)
    if isinstance(tree, terms.Logic | terms.Member):
        return map_children(tree, lambda part: _with_sides(part, changed))
    return tree
