"""Traversal and substitution."""

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from typing import Any, TypeAlias, TypeVar, assert_never, cast

from stepcheck.terms import nodes
from stepcheck.terms.kinds import Binder, Node, by_kind
from stepcheck.terms.nodes import (
    INFINITY,
    Add,
    Constant,
    Derivative,
    Divide,
    Evaluated,
    Extremum,
    Indexed,
    Integral,
    Multiply,
    Negate,
    Number,
    Symbol,
    Term,
)
from stepcheck.terms.statements import Declared, Logic, Member, Relation

_Result = TypeVar("_Result")
_Children: TypeAlias = Callable[[Any], Sequence[Term]]
_Rebuild: TypeAlias = Callable[[Any, tuple[Term, ...]], Term]

_NO_SYMBOLS: frozenset[Symbol] = frozenset()
_Operator: TypeAlias = Binder | Derivative
_LEAVES = frozenset((Number, Symbol, Constant))


def _layout(node: Node) -> tuple[_Children, _Rebuild]:
    """How to list a node's children, and how to build it again from new ones."""
    get = operator.attrgetter
    match node:
        case Number() | Symbol() | Constant() | nodes.Dots():
            return lambda _: (), lambda term, _: term
        case Add():
            return get("terms"), lambda term, new: Add(new, span=term.span)
        case Negate():
            return lambda term: (term.operand,), lambda term, new: Negate(*new, span=term.span)
        case Multiply():
            return get("factors"), lambda term, new: Multiply(new, span=term.span)
        case Divide():
            return get("numerator", "denominator"), lambda term, new: Divide(*new, span=term.span)
        case nodes.Power():
            return get("base", "exponent"), lambda term, new: nodes.Power(*new, span=term.span)
        case nodes.Call():
            return get("arguments"), lambda term, new: nodes.Call(term.name, new, span=term.span)
        case Relation():
            return get("left", "right"), _in_fields("left", "right")[1]
        case nodes.Apply() | nodes.Operation():
            return _in_fields("arguments")
        case Indexed():
            return _in_fields("indices")
        case Derivative():
            return _in_fields("body", "variable", "order")
        case Integral() | nodes.Sum() | nodes.Product() | Evaluated():
            return _in_fields("body", "variable", "lower", "upper")
        case nodes.Limit():
            return _in_fields("body", "variable", "target")
        case Extremum():
            return _in_fields("body", "variable", "condition")
        case nodes.Cases():
            return _in_fields("values", "conditions", "otherwise")
        case nodes.Expectation() | nodes.Differential():
            return _in_fields("body")
        case nodes.PlusMinus():
            return _in_fields("operand")
        case Member():
            return _in_fields("element")
        case Declared():
            return _in_fields("subject", "parameters")
        case Logic():
            return _in_fields("operands")
        case _:
            assert_never(node)


def _in_fields(*names: str) -> tuple[_Children, _Rebuild]:
    """The layout of a node whose children stand in these fields: one, a tuple, or None in each."""

    def listed(term: Term) -> Sequence[Term]:
        found: list[Term] = []
        for name in names:
            if type(part := getattr(term, name)) is tuple:
                found += part
            elif part is not None:
                found.append(part)
        return found

    def rebuilt(term: Term, new: tuple[Term, ...]) -> Term:
        # `dataclasses.replace` does the same at several times the cost.
        copy, at = object.__new__(type(term)), 0
        fields = vars(copy)
        fields.update({name: getattr(term, name) for name in ("span", *term.__match_args__)})
        for name in names:
            if type(part := fields[name]) is tuple:
                fields[name], at = new[at : at + len(part)], at + len(part)
            elif part is not None:
                fields[name], at = new[at], at + 1
        return copy

    return listed, rebuilt


_CHILDREN = by_kind(lambda node: _layout(node)[0])
_REBUILD = by_kind(lambda node: _layout(node)[1])
_WITH_VARIABLE = frozenset(kind for kind in _CHILDREN if issubclass(kind, _Operator))


def remembered(function: Callable[[Term], _Result]) -> Callable[[Term], _Result]:
    """Keep a function's result, which must not be None, on the node that it was asked about."""
    key = f"_{function.__module__}.{function.__name__}"

    @wraps(function)
    def recall(term: Term) -> _Result:
        memory = term.__dict__
        found: _Result | None = memory.get(key)
        if found is None:
            found = memory[key] = function(term)
        return found

    return recall


def children(term: Term) -> list[Term]:
    return list(_CHILDREN[type(term)](term))


def map_children(term: Term, change: Callable[[Term], Term]) -> Term:
    """The node with `change` applied to each child. The variable of an operator is left alone."""
    kind = type(term)
    if kind in _LEAVES:
        return term
    before = _CHILDREN[kind](term)
    if kind in _WITH_VARIABLE:
        after = (change(before[0]), before[1], *map(change, before[2:]))
    else:
        after = tuple(map(change, before))
    return _REBUILD[kind](term, after) if any(map(operator.is_not, after, before)) else term


def subterms(term: Term) -> Iterator[Term]:
    """Every node, parents first, from left to right."""
    stack = [term]
    while stack:
        node = stack.pop()
        yield node
        if (kind := type(node)) not in _LEAVES:
            stack += _CHILDREN[kind](node)[::-1]


def rewrite(term: Term, change: Callable[[Term], Term]) -> Term:
    """Apply `change` to every node, children first."""

    def visit(node: Term) -> Term:
        return change(node if type(node) in _LEAVES else map_children(node, visit))

    return visit(term)


@remembered
def free_symbols(term: Term) -> frozenset[Symbol]:
    if type(term) in _LEAVES:
        return frozenset((term,)) if type(term) is Symbol else _NO_SYMBOLS
    found, parts = _NO_SYMBOLS, children(term)
    if isinstance(term, Extremum):
        return found.union(*map(free_symbols, parts)) - {term.variable}
    if isinstance(term, Binder) and not is_antiderivative(term):
        found, parts = free_symbols(term.body) - {term.variable}, parts[2:]
    return found.union(*map(free_symbols, parts))


@remembered
def operators(term: Term) -> tuple[Binder | Derivative, ...]:
    """The distinct outermost integrals, sums, limits and the like, from left to right."""
    if isinstance(term, Binder | Derivative):
        return (term,)
    found = [
        inner
        for child in children(term)
        if type(child) not in _LEAVES
        for inner in operators(child)
    ]
    return tuple(dict.fromkeys(found) if found[1:] else found)


def symbols_of(parts: Iterable[Term]) -> frozenset[Symbol]:
    return frozenset().union(*map(free_symbols, parts))


def by_name(symbols: Iterable[Symbol]) -> list[Symbol]:
    """Sets of strings come in another order in each process, and results must not."""
    return sorted(symbols, key=lambda symbol: symbol.name)


def leaf_count(term: Term) -> int:
    return sum(not children(node) for node in subterms(term))


def replaced(term: Term, old: Term, new: Term) -> Term:
    """Every occurrence of a part, with no regard to what an operator binds."""
    return new if term == old else map_children(term, lambda child: replaced(child, old, new))


def mentions_infinity(term: Term) -> bool:
    return INFINITY in subterms(term)


def is_antiderivative(term: Term) -> bool:
    return isinstance(term, Integral) and term.lower is None


def fresh_symbol(like: Symbol, *terms: Term) -> Symbol:
    """A symbol that occurs in none of the terms."""
    taken = {node for term in terms for node in subterms(term) if isinstance(node, Symbol)}
    symbol = like
    while symbol in taken:
        symbol = Symbol(symbol.name + "'")
    return symbol


def substitute(term: Term, values: Mapping[Symbol, Term]) -> Term:
    """Replace free symbols, all at once, renaming bound variables that would capture a value."""
    if not values:
        return term
    if type(term) in _LEAVES:
        return values.get(term, term) if type(term) is Symbol else term
    if type(term) in _WITH_VARIABLE:
        return _substitute_under_operator(cast(_Operator, term), values)
    result = map_children(term, lambda child: substitute(child, values))
    return named_member(result) if isinstance(result, Indexed) else result


def rational_value(term: Term) -> Fraction | None:
    """The value of plain arithmetic on numbers, powers aside."""
    if isinstance(term, Number):
        return term.value
    if not isinstance(term, Add | Negate | Multiply | Divide):
        return None
    values = []
    for child in children(term):
        if (value := rational_value(child)) is None:
            return None
        values.append(value)
    if isinstance(term, Add):
        return sum(values, Fraction(0))
    if isinstance(term, Negate):
        return -values[0]
    if isinstance(term, Divide):
        return values[0] / values[1] if values[1] else None
    product = Fraction(1)
    for value in values:
        product *= value
    return product


def _substitute_under_operator(term: _Operator, values: Mapping[Symbol, Term]) -> Term:
    variable = term.variable
    free = free_symbols(term if isinstance(term, Extremum) else term.body)
    inner = {symbol: value for symbol, value in values.items() if symbol in free - {variable}}
    captures = any(variable in free_symbols(value) for value in inner.values())
    stays_free = isinstance(term, Derivative) or is_antiderivative(term)
    moved = stays_free and values.get(variable, variable) != variable
    if captures or moved:
        renamed = fresh_symbol(variable, term, *values.values())
        inner[variable] = renamed
    else:
        renamed = variable
    rest = inner if isinstance(term, Extremum) else values
    shell = map_children(replace(term, body=Number(Fraction(0))), lambda c: substitute(c, rest))
    assert isinstance(shell, _Operator)
    result = replace(shell, body=substitute(term.body, inner), variable=renamed)
    if stays_free and renamed != variable:
        # Differentiate or integrate first, and only then put the value in.
        return Evaluated(result, renamed, None, values.get(variable, variable))
    return result


def named_member(term: Indexed) -> Term:
    """The symbol for a member whose indices are numbers."""
    indices = [rational_value(index) for index in term.indices]
    if any(index is None for index in indices):
        return term
    stem, caret, label = term.name.partition("^")
    return Symbol(f"{stem}_{{{','.join(map(str, indices))}}}{caret}{label}", span=term.span)
