"""A definition, and the spellings that it covers."""

from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from stepcheck.latex import to_latex
from stepcheck.latex.name_parts import as_member, indices_of, spelling_of
from stepcheck.latex.usual_letters import COUNTERS, INDICES, SURE_ARGUMENTS
from stepcheck.meaning.names import names_in
from stepcheck.meaning.spellings import (
    EVERY_INDEX,
    Named,
    Slopes,
    derived_from,
    in_family,
    is_by_subscript,
    letters_of,
    with_indices,
)
from stepcheck.terms import (
    Apply,
    Indexed,
    Power,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    rewrite,
    subterms,
)

_USUAL_PARAMETERS = frozenset(map(Symbol, SURE_ARGUMENTS))
_USUAL_VALUES = tuple(map(Symbol, "yzuvw"))
_COORDINATES = frozenset(map(Symbol, ("x", "y", "z", "t", "S", r"\theta", r"\tau")))


class Match(NamedTuple):
    """A node is the defined value, differentiated by `slopes`, at these `arguments`.

    `orders` counts further derivatives in each argument. With no arguments, the parameters stay.
    """

    slopes: Slopes = ()
    arguments: tuple[Term, ...] = ()
    orders: tuple[int, ...] = ()
    by_subscript: bool = False


@dataclass(frozen=True)
class Definition:
    """`name` stands for `value`, whatever is put for the `parameters`.

    In a document, `position` is that of the chain that says so, and only a `trusted` one can show
    a link to be wrong. In a script, `step` is the id of the step.
    """

    name: Term
    value: Term
    position: int = 0
    line: int = 0
    side: int | None = None  # of that chain, where the value is written
    trusted: bool = field(default=True, compare=False)
    step: str = ""
    general: bool = True  # off for a value at one point, such as `V(L) = K - L`

    @cached_property
    def key(self) -> str:
        """Two definitions with one key are of one thing."""
        name = self.name
        if isinstance(name, Indexed):
            return with_indices(name.name, name.indices)
        if isinstance(name, Apply) and self.parameters and not any(name.orders):
            return name.name
        return name.name if isinstance(name, Symbol) else to_latex(name)

    @cached_property
    def parameters(self) -> tuple[Symbol, ...]:
        name = self.name.base if isinstance(self.name, Power) else self.name
        slots = children(name) if isinstance(name, Apply | Indexed) else []
        symbols = tuple(slot for slot in slots if isinstance(slot, Symbol))
        return symbols if self.general and len(symbols) == len(slots) == len(set(symbols)) else ()

    @cached_property
    def _mentioned(self) -> frozenset[Term]:
        return frozenset(names_in(self.value))

    def applies_to(self, node: Term) -> bool:
        return self.match(node) is not None

    def match(self, node: Term) -> Match | None:
        """A recurrence does not apply to the members in terms of which it is written."""
        if node == self.name:
            return Match()
        found = self._match(self.name, node)
        return None if found is None or node in self._mentioned else found

    def _match(self, name: Term, node: Term) -> Match | None:
        if isinstance(name, Power) and isinstance(name.base, Indexed):
            same = isinstance(node, Power) and node.exponent == name.exponent
            found = self._match(name.base, children(node)[0]) if same else None
            return None if found is None or found.slopes else found
        if not isinstance(name, Named) or not isinstance(node, Named):
            return None
        if spelling_of(name.name).stem != spelling_of(node.name).stem:
            return None
        if not (isinstance(name, Symbol) or self.parameters):
            return None
        if (placed := self._like_the_name(name, node)) is None:
            return None
        options = ((placed.name, ()), *derived_from(placed.name))
        if (slopes := next((by for base, by in options if base == name.name), None)) is None:
            return None
        by_subscript = is_by_subscript(placed.name, name.name)
        letters = {*self.parameters, *free_symbols(self.value), *_COORDINATES}
        if by_subscript and not letters.issuperset(slopes):
            return None
        arguments = tuple(children(placed))
        done = name.orders if isinstance(name, Apply) else (0,) * len(arguments)
        if not isinstance(placed, Apply):
            return None if any(done) else Match(slopes, arguments, (), by_subscript)
        if self.parameters and len(arguments) != len(self.parameters):
            return None
        orders = tuple(map(int.__sub__, placed.orders, done))
        return (
            None if min(orders, default=0) < 0 else Match(slopes, arguments, orders, by_subscript)
        )

    def _like_the_name(self, name: Named, node: Named) -> Named | None:
        """The node with its subscript as indices, if the defined name has indices."""
        if isinstance(name, Indexed):
            member = as_member(node, len(name.indices))
            own = INDICES | letters_of(name.indices)
            labelled = isinstance(node, Symbol) and member and letters_of(member.indices) - own
            return None if labelled else member
        if spelling_of(name.name).subscript == EVERY_INDEX and isinstance(node, Apply):
            return in_family(node)
        if spelling_of(name.name).subscript == EVERY_INDEX and isinstance(node, Symbol):
            rest = self.parameters[len(indices_of(node.name) or ()) :]
            return in_family(Apply(node.name, rest, (0,) * len(rest))) if rest else None
        places = spelling_of(node.name).subscript
        if isinstance(node, Apply) and self.parameters[1:] and places.isdigit():
            # `F_1(K, L)` is the derivative in the first place.
            orders = tuple(order + places.count(str(at)) for at, order in enumerate(node.orders, 1))
            if spelling_of(node.name).family == name.name and sum(orders) == len(places):
                return replace(node, name=name.name, orders=orders)
        return None if isinstance(node, Indexed) else node


def definition_in(
    equation: Term,
    variables: Collection[Symbol],
    functions: Mapping[str, tuple[Symbol, ...]],
    summed: Collection[str] = (),
) -> Definition | None:
    """An equation as the definition of a name on either side, if it can be one.

    The `variables` of operators are not defined, and may stand in a subscript as an index.
    `functions` has the arguments that each declared function calls its own. What is said of `w_i`
    is said of every member, if `w` is among the sequences that are `summed`.
    """
    if not isinstance(equation, Relation) or equation.operator != "=":
        return None
    for name, value in ((equation.left, equation.right), (equation.right, equation.left)):
        if not isinstance(name, Named) or name in variables:
            continue
        if value in variables and (isinstance(name, Symbol) or value not in children(name)):
            continue  # `K = S` may name a point at which a derivative by `S` is taken
        if (member := as_member(name)) and member.name in summed:
            name = member if letters_of(member.indices) - {"n", "N"} & COUNTERS else name
        if isinstance(name, Apply) and not _is_general(name, value, functions.get(name.name, ())):
            continue
        found = Definition(with_running_index(name, value, variables), unplaced(value))
        if (isinstance(found.name, Symbol) or found.parameters) and not _is_circular(found):
            return found
    return None


def _is_general(name: Apply, value: Term, own: tuple[Symbol, ...]) -> bool:
    """`f(a) = 0` is about one point, and so is `V(L) = K - L` for a function of `S`."""
    if any(name.orders) or spelling_of(name.name).dots:
        return False
    if own:
        return name.arguments == own
    letters = free_symbols(value)
    # `f(x) = c` is a constant function, whereas `f(x) = y` names a value.
    steady = _USUAL_PARAMETERS if letters.isdisjoint(_USUAL_VALUES) else ()
    return all(argument in letters or argument in steady for argument in name.arguments)


def with_running_index(name: Named, value: Term, variables: Collection[Symbol]) -> Named:
    """`a_n = 2^n` defines every member, since its value mentions the index."""
    indices = None if isinstance(name, Indexed) else indices_of(name.name)
    if not indices or not all(isinstance(index, Symbol) for index in indices):
        return name
    letters = letters_of(indices)
    subscripts = (indices_of(n.name) or () for n in subterms(value) if isinstance(n, Named))
    mentioned = letters_of([value]).union(*map(letters_of, subscripts))
    if not letters <= mentioned & (INDICES | {variable.name for variable in variables}):
        return name
    return (in_family(name) if isinstance(name, Apply) else as_member(name)) or name


def _is_circular(definition: Definition) -> bool:
    """Whether the value holds the name in any spelling, but for a member such as `S_0`."""
    alone = replace(definition, value=Symbol(""))
    matches = (alone.match(node) for node in names_in(definition.value))
    counts = isinstance(definition.name, Indexed)
    return any(
        not match.by_subscript
        and not (counts and match.arguments and not letters_of(match.arguments))
        for match in matches
        if match is not None
    )


def unplaced(value: Term) -> Term:
    """Its spans are in another formula, and must not pass for those of the claim."""
    return rewrite(value, lambda node: replace(node, span=None))


def key_of(name: Term) -> Hashable:
    """Under what a document files a definition of this name."""
    if isinstance(name, Power):
        return key_of(name.base)
    return name.name if isinstance(name, Named) else name


def keys_for(node: Term) -> list[Hashable]:
    """Where the definitions that may apply to a node are filed."""
    base = node.base if isinstance(node, Power) else node
    keys = [key_of(base)]
    if isinstance(base, Named):
        keys += [name for name, _ in derived_from(base.name)]
        keys += [member.name] if (member := as_member(base)) else []
    return list(dict.fromkeys(keys))
