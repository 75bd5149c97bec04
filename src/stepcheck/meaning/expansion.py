"""Write definitions out.

A defined letter depends on the letters of its value, so unlike `substitute` this lets a sum, an
integral or a derivative capture them.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.names import (
    Definition,
    as_member,
    derived_from,
    is_antiderivative,
    is_name,
)
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Binder,
    Derivative,
    Evaluated,
    Indexed,
    Integral,
    Number,
    Power,
    Symbol,
    Term,
    as_term,
    free_symbols,
    map_children,
    substitute,
)

_MOST_NODES = 1200
_USUAL_VARIABLES = ("x", "t", "u", "s", "y", "z", r"\theta")


def expand(term: Term, definitions: Sequence[Definition], variable: Symbol | None) -> Term:
    """`variable` is what a prime differentiates by, where a value has several letters."""
    if not definitions:
        return term
    return _Expansion(variable).of(term, tuple(definitions), frozenset())


def likely_variables(term: Term) -> list[Symbol]:
    free = free_symbols(term)
    usual = [Symbol(name) for name in _USUAL_VARIABLES if Symbol(name) in free]
    return usual or sorted(free, key=lambda symbol: symbol.name)


class _Expansion:
    def __init__(self, variable: Symbol | None) -> None:
        self.variable = variable
        self.nodes = 0

    def of(self, node: Term, definitions: tuple[Definition, ...], bound: frozenset[Term]) -> Term:
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise Meaningless("the definitions are too long to write out")
        if isinstance(node, Number) or node in bound:
            return node
        for definition in definitions:
            if definition.applies_to(node):
                others = tuple(other for other in definitions if other is not definition)
                value = self.of(definition.value, others, bound | {*definition.parameters})
                inner = self._inside(node, definitions, bound)
                return self._instance(definition, value, inner)
        if isinstance(node, Derivative | Binder):
            return self._operator(node, definitions, bound)
        return map_children(node, lambda child: self.of(child, definitions, bound))

    def _inside(
        self, node: Term, definitions: tuple[Definition, ...], bound: frozenset[Term]
    ) -> Term:
        """The node with its arguments or indices written out."""
        if isinstance(node, Power):
            node = node.base
        if isinstance(node, Apply | Indexed):
            return map_children(node, lambda child: self.of(child, definitions, bound))
        return node

    def _instance(self, definition: Definition, value: Term, node: Term) -> Term:
        name, parameters = definition.name, definition.parameters
        if not parameters and not isinstance(name, Symbol):
            return value
        if isinstance(node, Apply):
            own = name.orders if isinstance(name, Apply) else (0,)
            parameters = parameters or (self._variable(value),)
            for parameter, order, done in zip(parameters, node.orders, own, strict=True):
                value = (
                    Derivative(value, parameter, as_term(order - done)) if order > done else value
                )
            return substitute(value, _pairs(parameters, node.arguments))
        if isinstance(name, Indexed | Power) and (member := as_member(node, parameters)):
            return substitute(value, _pairs(parameters, member.indices))
        assert isinstance(node, Symbol) and isinstance(name, Symbol | Apply)
        for stem, variables in derived_from(node):
            if stem == name.name:
                default = parameters[0] if len(parameters) == 1 else None
                for variable in variables:
                    if variable in parameters and variable not in free_symbols(value):
                        return ZERO
                    if variable and variable not in free_symbols(value):
                        raise Meaningless(f"{node.name} is not a derivative")
                    value = Derivative(value, variable or default or self._variable(value), ONE)
                break
        return value

    def _variable(self, value: Term) -> Symbol:
        candidates = likely_variables(value)
        if self.variable in free_symbols(value):
            return self.variable or candidates[0]
        if not candidates:
            raise Meaningless("a number is not a function")
        return candidates[0]

    def _operator(
        self, node: Derivative | Binder, definitions: tuple[Definition, ...], bound: frozenset[Term]
    ) -> Term:
        variable = node.variable
        free = isinstance(node, Derivative) or is_antiderivative(node)
        value = self.of(variable, definitions, bound) if free else variable
        if isinstance(node, Integral) and value != variable and free_symbols(value):
            # A substitution: the integral becomes one in the old variable.
            old = self._variable(value)
            return Integral(
                self.of(node.body, definitions, bound) * Derivative(value, old, ONE), old
            )
        body = self.of(node.body, definitions, bound | {variable})
        written_out = isinstance(node, Derivative) and is_name(node.body) and body != node.body
        if written_out and free_symbols(body) and variable not in free_symbols(body):
            raise Meaningless(f"how the value depends on {variable.name} is not given")
        shell = map_children(replace(node, body=ONE), lambda c: self.of(c, definitions, bound))
        assert isinstance(shell, Derivative | Binder)
        result = replace(shell, body=body)
        if value == variable:
            return result
        if isinstance(node, Integral):
            raise Meaningless("the variable of an antiderivative has no value")
        return Evaluated(result, variable, None, value)


def _pairs(parameters: Sequence[Symbol], values: Sequence[Term]) -> Mapping[Symbol, Term]:
    return {old: new for old, new in zip(parameters, values, strict=True) if old != new}
