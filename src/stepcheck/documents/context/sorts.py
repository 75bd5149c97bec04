"""The names that a document shows to be no real numbers, in formulas and in words."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress

from stepcheck.documents.context.conditions import ScopedFacts
from stepcheck.documents.context.matrices import MatrixUses, described, with_structure
from stepcheck.documents.context.situation import Situation
from stepcheck.documents.context.statements import Statement
from stepcheck.latex import Notation, ReadError, to_latex
from stepcheck.meaning.context import Context
from stepcheck.meaning.declarations import declared, subjects_of
from stepcheck.meaning.spellings import spelling_of
from stepcheck.terms import Apply, Declared, Indexed, Sort, Symbol, Term

_AND_OTHERS = r"(?:(?:,| and|, and) \$)*"
# The nouns that give a name its sort, and the law that goes with one. The first that fits counts.
_NOUNS: tuple[tuple[str, Sort, tuple[Term, ...]], ...] = (
    (r"matri(?:x|ces)|vectors?|(?:linear|unitary|hermitian) operators?", "matrix", ()),
    (
        r"complex(?:[- ]valued)?(?: (?:number|variable|constant|function)s?)?(?! [a-z]{4})",
        "complex",
        (),
    ),
)
_DESCRIPTIONS = [
    (
        re.compile(rf"\b(?:{noun}) (?:\$(?:,| and|, and) )*$"),
        re.compile(rf"{_AND_OTHERS} (?:is|are|be)(?: an?| the)?(?: [\w$-]+){{0,3}}? (?:{noun})\b"),
        sort,
        parameters,
    )
    for noun, sort, parameters in _NOUNS
]
_MATRIX_VALUE = re.compile(
    r"\s*(\\left\s*[(\[]\s*)?\\begin\{(\w*matrix|array)|.*\\mathbb\{[RC]\}\^[^+]"
)
_MATRIX_SPACE = re.compile(
    r"\W*(?:math\w+\W*|operatorname\W*)?(?:M|Mat|GL|SL|S?[OU]|Sym)\}?\s*[_(]"
)
_OF_MATRICES = re.compile(r"\b(?:matrices|operators)\b")


class Sorts:
    def __init__(self, prose: str) -> None:
        self.uses = MatrixUses(prose, {})
        self.structures: ScopedFacts[tuple[str, ...]] = ScopedFacts()
        self.facts: ScopedFacts[tuple[Declared, ...]] = ScopedFacts()
        self.listed: list[Statement] = []  # the lone names just before, as in `A, B \in ...`

    def learn(self, statement: Statement) -> None:
        subject, situation = statement.term(0), statement.situation
        by_name: dict[str, list[Declared]] = {}
        for fact in (*_in_formulas(statement), *_in_words(statement)):
            assert isinstance(fact.subject, Symbol)
            by_name.setdefault(fact.subject.name, []).append(fact)
        others = [o.term(0) for o in self.listed if o.chain.formula is statement.chain.formula]
        for name, facts in by_name.items():
            self.facts.add(name, situation, tuple(facts))
            for other in others:
                if isinstance(other, Symbol):
                    shared = (Declared(other, fact.sort, fact.parameters) for fact in facts)
                    self.facts.add(other.name, situation, tuple(shared))
        if isinstance(subject, Symbol) and (words := described(situation)):
            self.structures.add(subject.name, situation, tuple(words))
            if subject.name not in by_name:
                self.facts.add(subject.name, situation, (Declared(Symbol(subject.name), "matrix"),))
        self.listed = [] if statement.chain.signs else [*self.listed[-4:], statement]

    def in_notation(
        self, notation: Notation, declared: Notation, names: Collection[str], here: Situation
    ) -> Notation:
        """With the names that are matrices here."""
        facts = (fact for fact in self.about(names, here) if isinstance(fact, Declared))
        matrices = [to_latex(fact.subject) for fact in facts if fact.sort in ("matrix", "field")]
        matrices += (name for name in names if r"\vec{" in name)  # no other grammar reads an arrow
        return self.uses.in_notation(notation, [*matrices, *declared.matrices], here.position)

    def about(self, names: Iterable[str], here: Situation) -> list[Term]:
        names = sorted(names)
        found = [fact for name in names for fact in self.facts.latest(name, here) or ()]
        capitals = [name for name in names if name[0].isupper()]
        if capitals[1:] and _OF_MATRICES.search(here.sentence_before):
            found += (Declared(Symbol(name), "matrix") for name in capitals)
        return list(dict.fromkeys((*found, *self._matrices(names, found, here))))

    def _matrices(self, names: list[str], known: list[Declared], here: Situation) -> Iterator[Term]:
        """One matrix alone commutes with all else, and is left to be taken for a number."""
        declared = {to_latex(fact.subject) for fact in known if fact.sort == "matrix"}
        used = self.uses.among(names, here.position) - declared
        for name in names:
            family = spelling_of(name).family
            if name not in declared and family[-1:].isupper() + family[1:2].isupper():
                said = self.facts.latest(family, here) or ()
                if (
                    any(fact.sort == "matrix" for fact in said)
                    and len(spelling_of(name).subscript) == 1
                ):
                    used.add(name)
        if len(used | declared) > 1 or here.position in self.uses.marked:
            yield from (Declared(Symbol(name), "matrix") for name in sorted(used))
        for name in sorted(used | declared):
            yield from with_structure(name, self.structures.latest(name, here) or ())


def _in_formulas(statement: Statement) -> Iterator[Declared]:
    signs = [sign.name for sign in statement.chain.signs]
    if not signs:
        return
    subject, value = statement.term(0), statement.sides[1].text
    if signs == [r"\in"]:
        with suppress(ReadError):
            if context := declared(Context(), statement.stretch(0, 1).text):
                yield from (fact for fact in context.assumptions if isinstance(fact, Declared))
                return
    in_space = signs == [r"\in"] and _MATRIX_SPACE.match(value)
    if in_space:
        with suppress(ReadError):
            yield from (Declared(each, "matrix") for each in subjects_of(statement.sides[0].text))
    elif isinstance(subject, Symbol) and _MATRIX_VALUE.match(value):
        yield Declared(Symbol(subject.name), "matrix")


def _in_words(statement: Statement) -> Iterator[Declared]:
    subject, situation = statement.term(0), statement.situation
    if not isinstance(subject, Symbol | Apply | Indexed):
        return
    before, after = situation.before[-80:], situation.after[:80]
    for leading, following, sort, parameters in _DESCRIPTIONS:
        if leading.search(before) or following.match(after):
            if isinstance(subject, Symbol) or sort == "complex":
                yield Declared(Symbol(subject.name), sort, parameters)
            return
