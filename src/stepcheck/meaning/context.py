"""What is in force at one place in a derivation, and what a formula means there."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from stepcheck import terms
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.latex import Notation, to_latex
from stepcheck.meaning.atoms import applications, contains, put_function, raise_order
from stepcheck.meaning.errors import Meaningless
from stepcheck.terms import (
    Apply,
    Derivative,
    Symbol,
    Term,
    free_symbols,
    map_children,
    product,
    substitute,
    total,
)


@dataclass(frozen=True)
class Definition:
    head: Symbol | Apply
    body: Term
    step: str = ""  # the id of the step that made it


@dataclass(frozen=True)
class Context:
    notation: Notation = field(default_factory=Notation)
    assumptions: tuple[Term, ...] = ()
    definitions: Mapping[str, Definition] = field(default_factory=dict)
    brownian: frozenset[str] = frozenset()
    time: str = "t"
    example: Mapping[Symbol, Term] = field(
        default_factory=dict
    )  # where to look for a failure first
    # Under a change of variables: each old variable in terms of the new, which are definitions.
    inverse: Mapping[Symbol, Term] = field(default_factory=dict)

    def resolve(self, term: Term) -> Term:
        """Write out each definition, and give each differential a symbol of its own."""
        if isinstance(term, terms.Differential):
            return self._differential(term.body)
        if isinstance(term, Derivative):
            return self._derivative(term)
        if isinstance(term, terms.Binder):
            outside = map_children(replace(term, body=terms.ZERO), self.resolve)
            assert isinstance(outside, terms.Binder)
            return replace(outside, body=self.without(term.variable).resolve(term.body))
        definition = self.definitions.get(term.name) if isinstance(term, Symbol | Apply) else None
        term = map_children(term, self.resolve)
        if definition is None or type(definition.head) is not type(term):
            return term
        if isinstance(definition.head, Symbol):
            return self.without(definition.head).resolve(definition.body)
        head = definition.head
        parameters = [argument for argument in head.arguments if isinstance(argument, Symbol)]
        body = self.without(Symbol(head.name), *parameters).resolve(definition.body)
        return put_function(term, head, range(len(parameters)), body)

    def define(self, equation: Term, step: str = "") -> "Context":
        head = equation.left if isinstance(equation, terms.Relation) else None
        if not isinstance(equation, terms.Relation) or equation.operator != "=":
            raise Meaningless("a definition is an equation")
        if not isinstance(head, Symbol | Apply) or not _is_plain(head):
            raise Meaningless("a definition has a name, or a function of variables, on its left")
        parameters = [p for p in terms.children(head) if isinstance(p, Symbol)]
        body = self.without(Symbol(head.name), *parameters).resolve(equation.right)
        if head.name in {node.name for node in applications(body)} or contains(body, head):
            raise Meaningless(f"{head.name} is defined in terms of itself")
        definitions = {**self.definitions, head.name: Definition(head, body, step)}
        return replace(self, definitions=definitions)

    def without(self, *names: Symbol) -> "Context":
        hidden = {name.name for name in names}
        if hidden.isdisjoint(self.definitions):
            return self
        kept = {name: found for name, found in self.definitions.items() if name not in hidden}
        return replace(self, definitions=kept)

    def definitions_used(self, term: Term) -> list[str]:
        """The ids of the definitions that a formula mentions."""
        names = (node.name for node in terms.subterms(term) if isinstance(node, Symbol | Apply))
        return [self.definitions[name].step for name in names if name in self.definitions]

    def show(self, term: Term) -> str:
        return to_latex(term, self.notation)

    def _derivative(self, term: Derivative) -> Term:
        variable = term.variable
        body = term.body
        if (raised := raise_order(term)) and raised.name not in self.definitions:
            return self.resolve(raised)
        body = self.resolve(body)
        if variable.name not in self.definitions:
            resolved = replace(term, body=body)
            return raise_order(resolved) or resolved
        if not any(contains(old, variable) for old in self.inverse.values()):
            raise Meaningless(
                f"{variable.name} is a defined name: use chain_rule to differentiate by it"
            )
        slope = replace(term, body=substitute(resolve_derivatives(body), self.inverse))
        return self.resolve(resolve_derivatives(slope))

    def _differential(self, body: Term) -> Term:
        if isinstance(body, Symbol | Apply):
            return differential_of(body.name)
        varying = sorted(
            (s for s in free_symbols(body) if s.name in self.notation.differentials), key=str
        )
        slopes = [differentiate(body, symbol) for symbol in varying]
        if any(contains(slope, symbol) for slope in slopes for symbol in varying):
            raise Meaningless(f"d[{self.show(body)}] is not linear: name it and use ito")
        return total(
            product((self.resolve(slope), differential_of(symbol.name)))
            for slope, symbol in zip(slopes, varying, strict=True)
        )


def differential_of(name: str) -> Symbol:
    """A differential is a number independent of its variable, so `dt` and `dW` match separately."""
    return Symbol("d" + name)


def _is_plain(head: Symbol | Apply) -> bool:
    if isinstance(head, Symbol):
        return True
    named = {argument for argument in head.arguments if isinstance(argument, Symbol)}
    return len(named) == len(head.arguments) and not any(head.orders)
