"""Which definitions to put into a link. There are too many ways to try them all."""

import re
from collections.abc import Iterator
from itertools import islice

from stepcheck.documents.context import implicit_definitions
from stepcheck.documents.context.glossary import Glossary
from stepcheck.documents.context.situation import Situation
from stepcheck.meaning.definitions import Definition
from stepcheck.meaning.names import names_in, unknowns
from stepcheck.terms import Apply, Indexed, Symbol, Term

Choice = tuple[Definition, ...]

_MOST_DEFINITIONS = 8
_MOST_CHOICES = 14
_MOST_NAMES = 300
_TIMED = re.compile(r"(.+)_\{t\}")


def choices(glossary: Glossary, left: Term, right: Term, here: Situation) -> list[Choice]:
    """None, the fewest that may do, all that are trusted, and then doubtful and rival ones."""
    found = list(dict.fromkeys(_Chooser(glossary, (left, right), here).all()))[:_MOST_CHOICES]
    mixed = implicit_definitions.mixed_partials(left + right)
    return [(*choice, *mixed) for choice in found]


def _open_names(term: Term, chosen: Choice, bound: frozenset[Term] = frozenset()) -> Iterator[Term]:
    """The names that are left once the chosen definitions are put in."""
    for node in names_in(term, bound):
        definition = next((each for each in chosen if each.applies_to(node)), None)
        if definition is None:
            yield node
        else:
            others = tuple(other for other in chosen if other is not definition)
            yield from _open_names(definition.value, others, frozenset(definition.parameters))


class _Chooser:
    def __init__(self, glossary: Glossary, sides: tuple[Term, Term], here: Situation) -> None:
        self.glossary = glossary
        self.sides = sides
        self.here = here
        self.known: dict[Term, list[Definition]] = {}
        self.open: dict[tuple[Term, Choice], dict[Term, None]] = {}

    def all(self) -> Iterator[Choice]:
        yield ()
        fewest = self._grown((), balanced=True)
        for length in range(1, len(fewest) + 1):
            yield self._with_aliases(fewest[:length])
        if means := implicit_definitions.sample_means(self.sides[0] + self.sides[1]):
            yield means
            yield self._grown(means, balanced=True)
        if expected := implicit_definitions.expected_value(self.sides[0] + self.sides[1]):
            yield expected
        yield self._grown((), numbers=False)
        yield self._grown(())
        yield self._grown((), balanced=True, doubtful=True)
        yield self._grown((), doubtful=True)
        left, right = (self._names(side, ()) for side in self.sides)
        for node in {**right, **left}:
            for definition in self._candidates(node)[:1]:
                if definition.trusted or self._fits(definition, ()):
                    yield self._with_aliases((definition,))
        for node in list(self.known):
            for rival in self._candidates(node)[1:]:
                if rival.trusted or self._fits(rival, ()):
                    yield self._grown((rival,), balanced=True, doubtful=not rival.trusted)
                    yield self._grown((rival,), numbers=False)

    def _candidates(self, node: Term) -> list[Definition]:
        if node not in self.known:
            found = self.glossary.candidates(node, self.here, at_head=node in self.sides)
            # That the same formula is given again elsewhere is no evidence for it.
            self.known[node] = [d for d in found if d.trusted or {d.name, d.value} != {*self.sides}]
        return self.known[node]

    def _names(self, term: Term, chosen: Choice) -> dict[Term, None]:
        if (term, chosen) not in self.open:
            self.open[term, chosen] = dict.fromkeys(islice(_open_names(term, chosen), _MOST_NAMES))
        return self.open[term, chosen]

    def _letters(self, chosen: Choice) -> set[str]:
        nodes = (node for side in self.sides for node in self._names(side, chosen))
        return {node.name for node in nodes if isinstance(node, Symbol | Indexed | Apply)}

    def _fits(self, definition: Definition, chosen: Choice) -> bool:
        """A doubtful definition is worth a try if it brings in at most one new letter."""
        own = self._letters(chosen) | {parameter.name for parameter in definition.parameters}
        return len(unknowns(definition.value) - own) <= 1

    def _grown(
        self,
        chosen: Choice,
        *,
        balanced: bool = False,
        numbers: bool = True,
        doubtful: bool = False,
    ) -> Choice:
        """Add definitions one at a time; if `balanced`, only of what one side alone mentions."""
        while len(chosen) < _MOST_DEFINITIONS:
            left, right = (self._names(side, chosen) for side in self.sides)
            options = [
                definition
                for node in {**left, **right}
                if not (balanced and node in left and node in right)
                for definition in self._candidates(node)[:1]
                if definition.trusted or (doubtful and self._fits(definition, chosen))
                if (numbers or unknowns(definition.value)) and definition not in chosen
                if not any(map(definition.applies_to, self._names(definition.value, chosen)))
            ]
            if not options:
                break
            # Later definitions are in terms of earlier ones, and values are put in last.
            chosen += (
                min(options, key=lambda d: (not unknowns(d.value), not d.trusted, -d.position)),
            )
        return chosen

    def _with_aliases(self, chosen: Choice) -> Choice:
        """A definition may say `S_t` for what the link calls `S`."""
        own = self._letters(())
        aliases = (
            Definition(Symbol(name), Symbol(timed[1]))
            for name in sorted(self._letters(chosen) - own)
            if (timed := _TIMED.fullmatch(name)) and timed[1] in own
        )
        return (*chosen, *aliases)
