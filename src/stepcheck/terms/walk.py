"""Traversal and substitution."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import wraps
from typing import Any, TypeAlias, TypeVar

from stepcheck.terms.nodes import (
    INFINITY,
    Add,
    Call,
    Constant,
    Derivative,
    Divide,
    Evaluated,
    Indexed,
    Integral,
    Limit,
    Multiply,
    Negate,
    Number,
    Power,
    Product,
    Relation,
    Sum,
    Symbol,
    Term,
)

Binder: TypeAlias = Integral | Sum | Product | Limit | Evaluated

_Result = TypeVar("_Result")

_NO_SYMBOLS: frozenset[Symbol] = frozenset()
_OPERATOR = Binder | Derivative
_LEAVES = frozenset((Number, Symbol, Constant))
# Shortcuts for the commonest nodes.
_CHILDREN: Mapping[type[Term], Callable[[Any], Sequence[Term]]] = {
    **dict.fromkeys(_LEAVES, lambda _: ()),
    Add: operator.attrgetter("terms"),
    Negate: lambda term: (term.operand,),
    Multiply: operator.attrgetter("factors"),
    Divide: operator.attrgetter("numerator", "denominator"),
    Power: operator.attrgetter("base", "exponent"),
    Call: operator.attrgetter("arguments"),
    Relation: operator.attrgetter("left", "right"),
}
_REBUILD: Mapping[type[Term], Callable[[Any, tuple[Term, ...]], Term]] = {
    Add: lambda term, parts: Add(parts, span=term.span),
    Negate: lambda term, parts: Negate(parts[0], span=term.span),
    Multiply: lambda term, parts: Multiply(parts, span=term.span),
    Divide: lambda term, parts: Divide(parts[0], parts[1], span=term.span),
    Power: lambda term, parts: Power(parts[0], parts[1], span=term.span),
    Call: lambda term, parts: Call(term.name, parts, span=term.span),
}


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
    return list(_CHILDREN.get(type(term), _children_by_field)(term))


def map_children(term: Term, change: Callable[[Term], Term]) -> Term:
    """The node with `change` applied to each child. The variable of an operator is left alone."""
    kind = type(term)
    if kind in _LEAVES:
        return term
    if rebuild := _REBUILD.get(kind):
        before = _CHILDREN[kind](term)
        after = tuple(map(change, before))
        return rebuild(term, after) if any(map(operator.is_not, after, before)) else term
    changed: dict[str, Any] = {}
    for name in _fields(term):
        part = getattr(term, name)
        if isinstance(part, Term) and name != "variable":
            if (new := change(part)) is not part:
                changed[name] = new
        elif isinstance(part, tuple) and part and isinstance(part[0], Term):
            parts = tuple(map(change, part))
            if any(map(operator.is_not, parts, part)):
                changed[name] = parts
    if not changed:
        return term
    # `dataclasses.replace` does the same at several times the cost.
    copy = object.__new__(type(term))
    vars(copy).update({name: getattr(term, name) for name in ("span", *_fields(term))}, **changed)
    return copy


def subterms(term: Term) -> Iterator[Term]:
    """Every node, parents first, from left to right."""
    stack = [term]
    while stack:
        node = stack.pop()
        yield node
        if (kind := type(node)) not in _LEAVES:
            stack += _CHILDREN.get(kind, _children_by_field)(node)[::-1]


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
    if isinstance(term, Binder) and not is_antiderivative(term):
        found, parts = free_symbols(term.body) - {term.variable}, parts[2:]
    return found.union(*map(free_symbols, parts))


@remembered
def operators(term: Term) -> tuple[Binder | Derivative, ...]:
    """The distinct outermost integrals, sums, limits and the like, from left to right."""
    if isinstance(term, _OPERATOR):
        return (term,)
    found = [
        inner
        for child in children(term)
        if type(child) not in _LEAVES
        for inner in operators(child)
    ]
    return tuple(dict.fromkeys(found) if found[1:] else found)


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
    if isinstance(term, Symbol):
        return values.get(term, term)
    if isinstance(term, _OPERATOR):
        return _substitute_under_operator(term, values)
    result = map_children(term, lambda child: substitute(child, values))
    return _named_member(result) if isinstance(result, Indexed) else result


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


def _fields(term: Term) -> tuple[str, ...]:
    return term.__match_args__


def _children_by_field(term: Term) -> Sequence[Term]:
    found: list[Term] = []
    for name in _fields(term):
        part = getattr(term, name)
        if isinstance(part, Term):
            found.append(part)
        elif isinstance(part, tuple):
            found.extend(item for item in part if isinstance(item, Term))
    return found


def _substitute_under_operator(term: Derivative | Binder, values: Mapping[Symbol, Term]) -> Term:
    variable, free = term.variable, free_symbols(term.body)
    inner = {symbol: value for symbol, value in values.items() if symbol in free - {variable}}
    captures = any(variable in free_symbols(value) for value in inner.values())
    stays_free = isinstance(term, Derivative) or is_antiderivative(term)
    moved = stays_free and values.get(variable, variable) != variable
    if captures or moved:
        renamed = fresh_symbol(variable, term, *values.values())
        inner[variable] = renamed
    else:
        renamed = variable
    shell = map_children(replace(term, body=Number(Fraction(0))), lambda c: substitute(c, values))
    assert isinstance(shell, Derivative | Binder)
    result = replace(shell, body=substitute(term.body, inner), variable=renamed)
    if stays_free and renamed != variable:
        # Differentiate or integrate first, and only then put the value in.
        return Evaluated(result, renamed, None, values.get(variable, variable))
    return result


def _named_member(term: Indexed) -> Term:
    indices = [rational_value(index) for index in term.indices]
    if any(index is None for index in indices):
        return term
    stem, caret, label = term.name.partition("^")
    return Symbol(f"{stem}_{{{','.join(map(str, indices))}}}{caret}{label}", span=term.span)
