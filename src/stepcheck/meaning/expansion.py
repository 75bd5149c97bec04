"""Write definitions out.

A defined letter depends on the letters of its value, so unlike `substitute` this lets a sum, an
integral or a derivative capture them.
"""

from collections.abc import Collection, Iterable, Sequence

from stepcheck.latex import Notation
from stepcheck.latex.name_parts import spelling_of
from stepcheck.latex.usual_letters import COUNTERS, POINTS, VARIABLES
from stepcheck.meaning.definitions import Definition, Match
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.spellings import Named, derived_from, instantiate, is_usual_constant
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Binder,
    Derivative,
    Evaluated,
    Integral,
    Number,
    Symbol,
    Term,
    as_term,
    children,
    free_symbols,
    is_antiderivative,
    map_children,
    subterms,
)

_MOST_NODES = 6_000
_USUAL_VARIABLES = tuple(map(Symbol, VARIABLES))

_Definitions = tuple[Definition, ...]


def likely_variables(term: Term, excluded: Collection[str] = ()) -> list[Symbol]:
    free = {symbol for symbol in free_symbols(term) if symbol.name not in excluded}
    usual = [symbol for symbol in _USUAL_VARIABLES if symbol in free]
    return usual or sorted(free, key=lambda symbol: symbol.name)


def primed_names(parts: Iterable[Term]) -> frozenset[str]:
    """The names that have a prime somewhere, with the primed spellings themselves."""
    names = {node.name for part in parts for node in subterms(part) if isinstance(node, Named)}
    pairs = ((name, base) for name in names for base, by in derived_from(name) if by[0] is None)
    return frozenset(name for pair in pairs for name in pair)


class Expansion:
    """`variable` is what a prime differentiates by, where a value has several letters.

    A name that `notation` declares is only itself. With `derived_only`, derivatives and values of a
    defined name are written out, and the name alone is left. A prime in the formulas `beside` the
    term shows that its letter varies.
    """

    def __init__(
        self,
        definitions: Sequence[Definition],
        guesses: Guesses | None = None,
        variable: Symbol | None = None,
        notation: Notation | None = None,
        *,
        derived_only: bool = False,
        beside: Sequence[Term] = (),
    ) -> None:
        self.definitions = tuple(definitions)
        self.guesses = guesses or Guesses()
        self.variable = variable
        self.notation = notation or Notation()
        self.derived_only = derived_only
        self.beside = beside
        self.used: dict[Definition, None] = {}
        self.whole: Term = ONE
        self.nodes = 0

    def __call__(self, term: Term) -> Term:
        if not self.definitions:
            return term
        self.whole, self.nodes = term, 0
        return self._of(term, self.definitions, frozenset())

    def _of(self, node: Term, definitions: _Definitions, bound: frozenset[Term]) -> Term:
        self.nodes += 1
        if self.nodes > _MOST_NODES:
            raise Meaningless("the definitions are too long to write out")
        if isinstance(node, Number) or node in bound or not definitions:
            return node
        if found := self._covering(node, definitions):
            definition, match = found
            others = tuple(other for other in definitions if other is not definition)
            hidden = bound | {*definition.parameters}
            value = self._of(definition.value, others, hidden)
            if not self._is_label(value, definition, match):
                self.used[definition] = None
                arguments = tuple(self._of(each, definitions, bound) for each in match.arguments)
                return self._instance(definition, value, match._replace(arguments=arguments))
        if isinstance(node, Derivative | Binder):
            return self._operator(node, definitions, bound)
        return map_children(node, lambda child: self._of(child, definitions, bound))

    def _covering(self, node: Term, definitions: _Definitions) -> tuple[Definition, Match] | None:
        """A definition of the very name comes before one of what it derives from."""
        for definition in definitions:
            if definition.name == node:
                left_alone = self.derived_only and len(definitions) == len(self.definitions)
                return None if left_alone else (definition, Match())
        if isinstance(node, Symbol) and node.name in self.notation.plain:
            return None
        if isinstance(node, Apply) and (
            self.notation.functions.get(node.name) or node.name in self.notation.plain
        ):
            definitions = tuple(each for each in definitions if each.parameters)
        matches = [(d, match) for d in definitions if (match := d.match(node)) is not None]
        return min(matches, key=lambda found: len(found[1].slopes), default=None)

    def _is_label(self, value: Term, definition: Definition, match: Match) -> bool:
        """`v_y` beside `v = 2x`, and `a'` beside `a = 3`, are more likely names of their own."""
        letters = {*definition.parameters, *free_symbols(value)}
        if match.by_subscript:
            stray = not letters.issuperset(match.slopes) and (
                len(match.slopes) == 1 or bool(definition.parameters)
            )
        else:
            stray = bool(match.slopes) and not letters
        return stray and not self.guesses.takes(Guess.DERIVATIVES)

    def _instance(self, definition: Definition, value: Term, match: Match) -> Term:
        parameters = definition.parameters or self._parameters(definition, value, match.arguments)
        for variable in match.slopes:
            only = parameters[0] if len(parameters) == 1 and match.orders else None
            by = only if variable not in free_symbols(value) and only else variable
            by = by or self._variable(value, definition)
            if self._is_fixed(value, by):
                return ZERO
            value = Derivative(value, by, ONE, partial=match.by_subscript)
        for parameter, order in zip(parameters, match.orders, strict=False):
            value = Derivative(value, parameter, as_term(order), partial=True) if order else value
        return instantiate(value, dict(zip(parameters, match.arguments, strict=False)))

    def _is_fixed(self, value: Term, variable: Symbol) -> bool:
        """With `r = R`, a derivative of `r` is no sign that `R` varies."""
        if not isinstance(value, Symbol) or value == variable:
            return False
        parts = (self.whole, *self.beside)
        nodes = [node for part in parts for node in subterms(part)]
        varying = {base for n in nodes if isinstance(n, Named) for base, _ in derived_from(n.name)}
        varying |= {n.name for n in nodes if isinstance(n, Apply)}
        if value.name in varying or any(type(n) is Derivative and n.body == value for n in nodes):
            return False
        return is_usual_constant(value.name) != self.guesses.takes(Guess.FIXED)

    def _parameters(
        self, definition: Definition, value: Term, arguments: tuple[Term, ...]
    ) -> tuple[Symbol, ...]:
        """What the arguments of `y(3)` stand for, where `y = x^2` does not say."""
        own = tuple(each for each in arguments if isinstance(each, Symbol))
        if len(own) == len(arguments) and free_symbols(value).issuperset(own):
            likely = likely_variables(value)[0] if len(own) == 1 else None
            if likely is None or likely not in _USUAL_VARIABLES or own[0] in _USUAL_VARIABLES:
                return own
            # `w(L)` of a formula in `x` and `L`.
            is_point = own[0].name in POINTS or bool(spelling_of(own[0].name).subscript)
            return (likely,) if is_point != self.guesses.takes(Guess.ARGUMENT) else own
        if len(arguments) > 1 or not free_symbols(value):
            raise Meaningless(f"the arguments of ${definition.key}$ are not named")
        return (self._variable(value),)

    def _variable(self, value: Term, definition: Definition | None = None) -> Symbol:
        """What a prime differentiates by. An index that counts is the last choice."""
        own = definition.parameters if definition else ()
        counts = own and definition and spelling_of(definition.key).subscript
        counters = {each.name for each in own if counts and each.name in COUNTERS}
        own = tuple(each for each in own if each.name not in counters)
        if len(own) == 1:
            return own[0]
        if self.variable and self.variable in free_symbols(value):
            return self.variable
        dependent = primed_names((self.whole, value, *self.beside))
        candidates = likely_variables(value, dependent | counters) or likely_variables(
            value, dependent
        )
        usual = bool(candidates) and candidates[0] in _USUAL_VARIABLES
        if not usual and not dependent.isdisjoint(s.name for s in free_symbols(value)):
            # The value varies through a letter that has a prime of its own.
            return next(symbol for symbol in _USUAL_VARIABLES if symbol.name not in dependent)
        if not candidates:
            return _USUAL_VARIABLES[0]
        return candidates[bool(candidates[1:]) and self.guesses.takes(Guess.OTHER_VARIABLE)]

    def _operator(
        self, node: Derivative | Binder, definitions: _Definitions, bound: frozenset[Term]
    ) -> Term:
        variable = node.variable
        free = isinstance(node, Derivative) or is_antiderivative(node)
        value = self._of(variable, definitions, bound) if free else variable
        if isinstance(node, Integral) and value != variable:
            if not free_symbols(value):
                raise Meaningless("the variable of an antiderivative has no value")
            # A substitution: the integral becomes one in the old variable.
            old = self._variable(value)
            body = self._of(node.body, definitions, bound)
            return Integral(body * Derivative(value, old, ONE), old)
        inside = bound | {variable}
        shell = map_children(
            node,
            lambda child: self._of(
                child, definitions, bound if _is_outside(child, node) else inside
            ),
        )
        written = isinstance(shell, Derivative) and shell.body != node.body
        if written and self._is_fixed(children(shell)[0], variable):
            return ZERO
        return shell if value == variable else Evaluated(shell, variable, None, value)


def _is_outside(child: Term, operator: Derivative | Binder) -> bool:
    """Whether a part lies outside the scope of the operator's variable, as a limit does."""
    return child is not operator.body and child is not getattr(operator, "condition", None)
