"""What is in force at one place: the one `Context` of `verify`, scripts and documents."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from stepcheck.differentiate import resolve_derivatives
from stepcheck.latex import Notation, to_latex
from stepcheck.meaning.atoms import raise_order
from stepcheck.meaning.constraints import Constraints, is_constraint
from stepcheck.meaning.definitions import Definition, with_running_index
from stepcheck.meaning.dependence import with_functions
from stepcheck.meaning.differentials import differential_of, linear_differential
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.expansion import Expansion
from stepcheck.meaning.guesses import Guesses
from stepcheck.meaning.names import operator_variables, unknowns
from stepcheck.meaning.sequences import unrolled
from stepcheck.meaning.spellings import Named
from stepcheck.meaning.transforms import Laplace
from stepcheck.terms import (
    Apply,
    Declared,
    Derivative,
    Differential,
    Relation,
    Sort,
    Symbol,
    Term,
    free_symbols,
    map_children,
    rewrite,
    substitute,
    subterms,
)

__all__ = ["Context", "differential_of"]


@dataclass(frozen=True)
class Context:
    """A name is a real constant unless something here, or the way it is written, says otherwise.

    `assumptions` holds conditions, equations and `Declared` sorts and laws. `notation` says which
    letters are functions, and of what.
    """

    notation: Notation = field(default_factory=Notation)
    assumptions: tuple[Term, ...] = ()
    definitions: Mapping[str, Definition] = field(default_factory=dict)  # by `Definition.key`
    sequences: Mapping[str, tuple[Symbol, ...]] = field(default_factory=dict)  # with own indices
    brownian: frozenset[str] = frozenset()
    time: str = "t"
    # What a document says nearby, which may or may not be meant to hold here.
    stated: tuple[Term, ...] = ()
    laplace: Laplace | None = None
    # Where to look for a failure first.
    example: Mapping[Symbol, Term] = field(default_factory=dict)
    # Under a change of variables: each old variable in terms of the new, which are definitions.
    inverse: Mapping[Symbol, Term] = field(default_factory=dict)

    def assuming(self, *facts: Term) -> "Context":
        return replace(self, assumptions=tuple(dict.fromkeys((*self.assumptions, *facts))))

    def including(self, definitions: Iterable[Definition]) -> "Context":
        """Of two new definitions of one thing, the first counts."""
        new: dict[str, Definition] = {}
        for definition in definitions:
            new.setdefault(definition.key, definition)
        return replace(self, definitions={**self.definitions, **new}) if new else self

    def without(self, *names: Symbol) -> "Context":
        hidden = {name.name for name in names}
        if hidden.isdisjoint(self.definitions):
            return self
        kept = {name: found for name, found in self.definitions.items() if name not in hidden}
        return replace(self, definitions=kept)

    def declared(self, *sorts: Sort) -> list[Declared]:
        return [f for f in self.assumptions if isinstance(f, Declared) and f.sort in sorts]

    def show(self, term: Term) -> str:
        return to_latex(term, self.notation)

    def define(self, equation: Term, step: str = "") -> "Context":
        """A script's definition, whose value is fixed by the definitions that came before it."""
        if not isinstance(equation, Relation) or equation.operator != "=":
            raise Meaningless("a definition is an equation")
        name = equation.left
        parameters = Definition(name, name).parameters
        general = isinstance(name, Apply) and parameters and not any(name.orders)
        if not isinstance(name, Symbol | Apply) or not (general or isinstance(name, Symbol)):
            raise Meaningless("a definition has a name, or a function of variables, on its left")
        value = self.without(Symbol(name.name), *parameters).resolve(equation.right)
        if name.name in unknowns(value):
            raise Meaningless(f"{name.name} is defined in terms of itself")
        if isinstance(name, Symbol) and name.name not in self.notation.plain:
            name = with_running_index(name, value, ())
        return self.including([Definition(name, value, step=step)])

    def definitions_used(self, term: Term) -> list[str]:
        """The ids of the definitions that a formula mentions."""
        nodes = (node for node in subterms(term) if isinstance(node, Named))
        own = self.definitions.values()
        return [each.step for node in nodes for each in own if each.applies_to(node)]

    def written_out(
        self, term: Term, guesses: Guesses | None = None, variable: Symbol | None = None
    ) -> Term:
        """With the definitions put in, and each operator taken along the assumed equations."""
        guesses = guesses or Guesses()
        equations = [fact for fact in self.assumptions if is_constraint(fact)]
        if not self.definitions:
            return Constraints(equations, guesses).along(term)
        definitions = list(self.definitions.values())
        names = [each.name for each in definitions]
        term, *values = unrolled([term, *(each.value for each in definitions)], names)
        definitions = [replace(d, value=v) for d, v in zip(definitions, values, strict=True)]
        # A defined letter that an operator runs over is put in last, once the operator is settled.
        beside = (*self.assumptions, *names)
        expansion = partial(Expansion, variable=variable, notation=self.notation, beside=beside)
        variables = operator_variables([term, *values])
        if not all(isinstance(each.name, Symbol) for each in definitions):
            # A derivative of a defined function is one by its parameter.
            functions = [each for each in definitions if not isinstance(each.name, Symbol)]
            variables |= operator_variables([expansion(functions)(term)])
        moved = [each for each in definitions if each.name in variables]
        others = [each for each in definitions if each not in moved]
        expand = expansion(others, guesses)
        moved = [replace(each, value=expand(each.value)) for each in moved]
        equations += (Relation("=", each.name, each.value) for each in moved)
        letters = [Relation("=", d.name, d.value) for d in others if isinstance(d.name, Symbol)]
        term = Constraints(equations, guesses, letters).along(expand(term))
        return expansion(moved, guesses)(term)

    def resolve(self, term: Term) -> Term:
        """A formula as the rules of a script take it, with a symbol for each differential."""
        bare = replace(self, assumptions=())
        (term,) = with_functions([term], self.notation, Guesses(), declared_only=True)
        term = bare.written_out(bare._in_own_variables(term))
        (term,) = with_functions([term], self.notation, Guesses(), declared_only=True)
        return rewrite(term, _as_function_value)

    def _in_own_variables(self, term: Term) -> Term:
        """What must be settled while the defined names still stand."""
        if isinstance(term, Differential):
            return linear_differential(term.body, self.notation.differentials)
        term = map_children(term, self._in_own_variables)
        if not isinstance(term, Derivative):
            return term
        if raised := raise_order(term):
            return raised
        if not any(term.variable in free_symbols(old) for old in self.inverse.values()):
            return term
        body = resolve_derivatives(self.resolve(term.body))
        return resolve_derivatives(replace(term, body=substitute(body, self.inverse)))


def _as_function_value(node: Term) -> Term:
    return (raise_order(node) if isinstance(node, Derivative) else None) or node
