"""What the letters of a few equations vary with, and derivatives carried out accordingly."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from stepcheck import terms
from stepcheck.differentiate import resolve_derivatives
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import (
    TIME,
    Named,
    derived_from,
    is_by_subscript,
    spelling_of,
    with_indices,
)
from stepcheck.terms import (
    Apply,
    Derivative,
    Expectation,
    Indexed,
    Relation,
    Symbol,
    Term,
    children,
    free_symbols,
    map_children,
    remembered,
    subterms,
)

_PIECE = re.compile(r"\\(?:math\w+|text\w*)\{[^{}]*\}|\\[A-Za-z]+|[A-Za-z]")
_BETWEEN_LETTERS = re.compile(r"(?<=(?<![A-Za-z\\])[A-Za-z]) (?=[A-Za-z])")
_LEADING = 3  # premises whose sums are written out as the conclusion's are
_USUALLY_RANDOM = frozenset("XYZ")


@lru_cache(maxsize=4096)
def subscript_letters(name: str) -> frozenset[str]:
    return frozenset(_PIECE.findall(spelling_of(name).subscript))


@remembered
def with_plain_members(term: Term) -> Term:
    """One line may read `m_k` as a letter and the next as a member of a sequence."""

    def spelled(node: Term) -> Term:
        if not isinstance(node, Indexed):
            return node
        return Symbol(
            _BETWEEN_LETTERS.sub("", with_indices(node.name, node.indices)), span=node.span
        )

    return terms.rewrite(term, spelled)


@dataclass(frozen=True)
class Variation:
    """`arguments` are those of each function that may be written without them.

    `steady` letters are constants under an expectation. `counts` are the letters in the limits
    of finite sums, each with the least value that it is tried at.
    """

    arguments: tuple[tuple[str, tuple[Symbol, ...]], ...] = ()
    steady: frozenset[str] = frozenset()
    plain: frozenset[str] = frozenset()  # constants that share their letter with a function
    counts: tuple[tuple[str, int], ...] = ()

    @cached_property
    def own(self) -> dict[str, tuple[Symbol, ...]]:
        return dict(self.arguments)

    def as_call(self, node: Symbol | Apply) -> Apply | None:
        r"""`y`, `y'`, `\dot y(0)` or `y_x` as a value of the function `y` or of a derivative."""
        given = node.arguments if isinstance(node, Apply) else None
        if given is None and node.name in self.plain:
            return None
        for base, slopes in (*derived_from(node.name)[::-1], (node.name, ())):
            if (own := self.own.get(base)) is None or len(given or own) != len(own):
                continue
            is_label = len(own) + len(slopes) < 3 and given != own
            if slopes and is_by_subscript(node.name, base) and is_label:
                continue
            variables = [each or (own[0] if len(own) == 1 else None) for each in slopes]
            if all(each in own for each in variables):
                before = node.orders if isinstance(node, Apply) else (0,) * len(own)
                orders = tuple(n + variables.count(x) for n, x in zip(before, own, strict=True))
                return Apply(base, given or own, orders, span=node.span)
        return node if isinstance(node, Apply) else None

    def as_path(self, node: Symbol | Apply) -> Apply | None:
        """Beside `c(t)` or `c^*(t, W)`, `c_t` or `c^*_t` is no derivative but a value."""
        spelling = spelling_of(node.name)
        own = self.own.get(spelling.family, ()) if spelling.subscript == TIME.name else ()
        is_path = isinstance(node, Symbol) and TIME in own and (not own[1:] or spelling.label)
        return Apply(spelling.family, own, (0,) * len(own), span=node.span) if is_path else None

    def differentiated(self, term: Term) -> Term:
        """A derivative in which nothing is known to vary is left standing, and is not 0."""
        if not terms.operators(term):
            return term
        term = map_children(term, self.differentiated)
        if not isinstance(term, Derivative):
            return term
        body = self._varying(term.body, term.variable, frozenset())
        if term.variable not in free_symbols(body):
            return term
        return replace(resolve_derivatives(replace(term, body=body)), span=term.span)

    def _varying(self, term: Term, variable: Symbol, outer: frozenset[str]) -> Term:
        if term == variable or (isinstance(term, Symbol) and term.name in outer):
            return term
        call = self.as_call(term) if isinstance(term, Symbol | Apply) else None
        if call is None:
            if isinstance(term, Symbol) and variable.name in subscript_letters(term.name):
                return Apply(term.name, (variable,), (0,))
            return map_children(term, lambda part: self._varying(part, variable, outer))
        inner = outer | {call.name}
        value = map_children(call, lambda part: self._varying(part, variable, inner))
        return value if variable in free_symbols(value) else term


def variation_in(equations: Sequence[Term], random: frozenset[str]) -> Variation:
    """The first equation is the conclusion, whose way of writing a function comes first."""
    equations = list(map(with_plain_members, equations))
    calls: dict[str, Counter[tuple[Symbol, ...]]] = defaultdict(Counter)
    slopes: dict[str, set[Symbol]] = defaultdict(set)
    for at, equation in enumerate(equations):
        for node in _notable(equation):
            if isinstance(node, Apply) and (letters := _plain_arguments(node)):
                calls[replace(spelling_of(node.name), dots=0).name][letters] += 1 if at else 100
            elif isinstance(node, Derivative) and (name := _differentiated(node)):
                slopes[name].add(node.variable)
            if isinstance(node, Symbol | Apply) and (spelling := spelling_of(node.name)).dots:
                slopes[replace(spelling, dots=0).name].add(TIME)
    own = {name: tuple(sorted(found, key=str)) for name, found in slopes.items()}
    own |= {name: found.most_common(1)[0][0] for name, found in calls.items()}
    nodes = [node for equation in equations for node in _notable(equation)]
    variables = {node.variable for node in nodes if isinstance(node, terms.Binder | Derivative)}
    for equation in (*equations[:0:-1], *equations[1:]) if variables else ():
        if isinstance(equation, Relation) and isinstance(defined := equation.left, Symbol):
            used = free_symbols(equation.right)
            reached = used.union(*(own.get(each.name, ()) for each in used)) & variables
            if reached and defined not in variables:
                own.setdefault(defined.name, tuple(sorted(reached, key=str)))
    means = [node for node in nodes if isinstance(node, Expectation)]
    random |= {node.body.name for node in means if isinstance(node.body, Named)}
    steady = {
        name
        for equation in equations
        if any(isinstance(node, Expectation) for node in _notable(equation))
        for name in _outside_expectations(equation)
    }
    steady -= random | _USUALLY_RANDOM
    leading = [node for equation in equations[: 1 + _LEADING] for node in _notable(equation)]
    return Variation(
        tuple(sorted(own.items())), frozenset(steady), namesakes(equations), _counts(leading)
    )


def namesakes(equations: Iterable[Term]) -> frozenset[str]:
    r"""The `\sigma` on the right of `\sigma(t) = \sigma e^{-t}` is not that function."""
    return frozenset(
        name.name
        for equation in equations
        if isinstance(name := children(equation)[0], Apply) and not any(name.orders)
        if Symbol(name.name) in free_symbols(equation) and not terms.operators(equation)
    )


@remembered
def _notable(equation: Term) -> list[Term]:
    kinds = Apply | Derivative | terms.Binder | Expectation
    return [
        node
        for node in subterms(equation)
        if isinstance(node, kinds) or (isinstance(node, Symbol) and spelling_of(node.name).dots)
    ]


def _plain_arguments(call: Apply) -> tuple[Symbol, ...]:
    names = dict.fromkeys(each.name for each in call.arguments if isinstance(each, Symbol | Apply))
    return tuple(map(Symbol, names)) if len(names) == len(call.arguments) else ()


def _differentiated(node: Derivative) -> str | None:
    """The one letter under a derivative, if there is only one that could vary."""
    variables = {each.variable.name for each in subterms(node) if isinstance(each, Derivative)}
    letters = unknowns(node.body)
    if len(letters - variables) != 1 or any(isinstance(n, Apply) for n in subterms(node)):
        return None
    body = node.body
    while isinstance(body, Derivative):
        body = body.body
    return min(letters - variables) if len(unknowns(body)) == 1 else None


def _outside_expectations(term: Term) -> Iterator[str]:
    if isinstance(term, Named):
        yield term.name
    if not isinstance(term, Expectation):
        for part in children(term):
            yield from _outside_expectations(part)


def _counts(nodes: Sequence[Term]) -> tuple[tuple[str, int], ...]:
    """A letter in a lower limit is less than one in an upper limit, and no two are equal."""
    sums = [node for node in nodes if isinstance(node, terms.Sum | terms.Product)]
    bound = {node.variable for node in sums}
    finite = [node for node in sums if not terms.mentions_infinity(node.lower + node.upper)]
    lower = {x.name for node in finite for x in free_symbols(node.lower) - bound}
    upper = {x.name for node in finite for x in free_symbols(node.upper) - bound} - lower
    start = 3 + len(lower)
    return (
        *((name, 2 + at) for at, name in enumerate(sorted(lower))),
        *((name, start + at) for at, name in enumerate(sorted(upper))),
    )
