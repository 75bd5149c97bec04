"""How the letters of a claim are used: which are called, and which are differentiated by what."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from stepcheck.latex import Notation
from stepcheck.latex.name_parts import spelling_of
from stepcheck.meaning.constraints import holds_constant
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.guesses import Guess, Guesses
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import TIME, Named, derived_from
from stepcheck.terms import (
    Apply,
    Binder,
    Derivative,
    Evaluated,
    Indexed,
    Product,
    Sum,
    Symbol,
    Term,
    free_symbols,
    subterms,
)


class Uses:
    def __init__(self, parts: Sequence[Term], notation: Notation, guesses: Guesses) -> None:
        self.parts, self.notation, self.guesses = parts, notation, guesses
        nodes = [node for part in parts for node in subterms(part)]
        self.operators = [
            node
            for node in nodes
            if isinstance(node, Derivative | Binder) and not isinstance(node, Sum | Product)
        ]
        self.variables = list(dict.fromkeys(node.variable for node in self.operators))
        free = frozenset[Symbol]().union(*map(free_symbols, parts))
        named = (node for node in nodes if isinstance(node, Named))
        self.names = list(dict.fromkeys(n for n in named if type(n) is not Symbol or n in free))
        self.calls: dict[str, list[Apply]] = defaultdict(list)
        self.calls.update((name, []) for name, own in notation.functions.items() if own)
        for node in self.names:
            if isinstance(node, Apply) and node.name not in notation.plain:
                self.calls[replace(spelling_of(node.name), dots=0).name].append(node)
        # For each letter that stands alone under a derivative: by what, and whether partially.
        self.slopes: dict[str, dict[Symbol, bool]] = defaultdict(dict)
        for slope in self.operators:
            if isinstance(slope, Derivative) and (name := self._differentiated(slope)):
                self.slopes[name].setdefault(slope.variable, slope.partial)
        self._note_held_letters()
        self._note_total_derivatives()

    def _differentiated(self, node: Derivative) -> str | None:
        r"""`dy/dx` and `d\ln y/dx` make y a function, but `\frac{d}{dx}(c)` is 0."""
        variables = {inner.variable for inner in subterms(node) if isinstance(inner, Derivative)}
        body = node.body
        while isinstance(body, Derivative):
            body = body.body
        letters = [body] if isinstance(body, Named) else list(free_symbols(body))
        if len(letters) != 1 or not isinstance(letter := letters[0], Symbol | Indexed):
            return None
        if letter in variables or letter.name in self.notation.plain:
            return None
        if self.has_second_derivative(node.variable.name) and node.variable.name in dict(
            derived_from(letter.name)
        ):
            return None
        above, below = body.span, node.variable.span
        in_numerator = above < below if above and below else letter is body
        if not in_numerator and not self.guesses.takes(Guess.DEPENDENT):
            return None
        return replace(spelling_of(letter.name), dots=0).name

    def has_second_derivative(self, name: str) -> bool:
        """Whether the letter has two primes or dots somewhere, which no second point has."""
        marks = (mark for each in self.names for mark in derived_from(each.name))
        return any(base == name and {*by} <= {None, TIME} and len(by) > 1 for base, by in marks)

    def _note_held_letters(self) -> None:
        r"""`(\partial P/\partial T)_V` takes `P` as a function of `T` and `V`."""
        held: dict[str, frozenset[Symbol]] = {}
        for node in self.operators:
            if not isinstance(node, Evaluated) or not holds_constant(node):
                continue
            inner = [each for each in subterms(node) if isinstance(each, Derivative | Evaluated)]
            letters = frozenset(each.variable for each in inner)
            for name in filter(
                None, (self._differentiated(d) for d in inner if type(d) is Derivative)
            ):
                if held.setdefault(name, letters) != letters:
                    raise Meaningless(f"${name}$ is taken as a function of two sets of variables")
                self.slopes[name].setdefault(node.variable, True)
            if unknowns(node.body) - {each.name for each in letters} - {
                *self.slopes,
                *self.calls,
            } and (node.variable not in free_symbols(node.body)):
                raise Meaningless(f"what varies at constant ${node.variable.name}$ is not given")

    def _note_total_derivatives(self) -> None:
        """Beside the partial derivative by `t`, a total one makes the other arguments vary."""
        slopes = [node for node in self.operators if isinstance(node, Derivative)]
        for node in slopes:
            call, by = node.body, node.variable
            if node.partial or not isinstance(call, Apply) or by not in call.arguments:
                continue
            marked = any((call.name, (by,)) in derived_from(each.name) for each in self.names)
            partial = marked or any(each.partial and each == node for each in slopes)
            others = [each for each in call.arguments if isinstance(each, Symbol) and each != by]
            if partial and others and not self.guesses.takes(Guess.HELD):
                for each in others:
                    self.slopes[each.name].setdefault(by, False)

    def inverses(self) -> set[tuple[str, Symbol]]:
        """Of `dy/dx` and `dx/dy`, the one that is to be written as a reciprocal."""
        found: set[tuple[str, Symbol]] = set()
        for name, own in self.slopes.items():
            for variable, partial in own.items():
                back = self.slopes.get(variable.name, {}).get(Symbol(name))
                if back is False and not partial and (variable.name, Symbol(name)) not in found:
                    found.add((name, variable))
        return found

    def called_with(self, name: str) -> tuple[Symbol, ...]:
        """The arguments that a function is declared with, or else shown with."""
        if own := self.notation.functions.get(name):
            return own
        shown = [
            tuple(Symbol(each.name) for each in call.arguments if isinstance(each, Symbol | Apply))
            for call in self.calls.get(name, ())
            if all(isinstance(each, Symbol | Apply) for each in call.arguments)
        ]
        wanted = {*self.slopes.get(name, ())} or {*self.variables}
        fitting = [own for own in shown if wanted & {*own} and len(own) == len({*own})]
        distinct = list(dict.fromkeys(fitting or ([] if name in self.slopes else shown)))
        return distinct[0] if distinct and (fitting or not distinct[1:]) else ()
