"""Study a document: its statements, and what the text around each says of its letters."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from stepcheck.documents.blocks import Boundary, Directive, Document, Formula, Prose
from stepcheck.documents.context import cues, mentions
from stepcheck.documents.context.choosing import Choice
from stepcheck.documents.context.complex import ComplexUses
from stepcheck.documents.context.conditions import StatedConditions
from stepcheck.documents.context.directives import Directives
from stepcheck.documents.context.glossary import Glossary
from stepcheck.documents.context.laws import Laws
from stepcheck.documents.context.matrices import MatrixUses, names_of
from stepcheck.documents.context.situation import ABSTRACT, Situation, situate
from stepcheck.documents.context.sorts import Sorts
from stepcheck.documents.context.spelling import respell
from stepcheck.documents.context.statements import Statement, read_statement
from stepcheck.documents.layout import Chain, lay_out
from stepcheck.meaning.context import Context
from stepcheck.meaning.differentials import has_differentials
from stepcheck.meaning.letters import Letters, uses_in, with_declared
from stepcheck.meaning.names import unknowns
from stepcheck.meaning.spellings import Named
from stepcheck.meaning.transforms import TRANSFORM, Laplace
from stepcheck.terms import Symbol, Term

__all__ = ["Choice", "Statement", "Study"]

_DIFFERENTIATED = re.compile(r"(?<![A-Za-z\\])(?:d(?=[yuv]\}\s*\{\s*d))?([yuv])(?='|\}\s*\{\s*d)")
_NEARBY = 60  # statements
_LONGEST_MENTION = 120  # characters of a lone formula that the words around it may describe


class Study:
    def __init__(self, document: Document, imposed: Context | None = None) -> None:
        self.document = document
        elements = lay_out(document.blocks)
        situations = situate(elements)
        prose = " ".join(
            element.text if isinstance(element, Prose) else element.title
            for element in elements
            if isinstance(element, Prose | Boundary)
        )
        self.stochastic = cues.is_stochastic(prose)
        self.sorts = Sorts(prose)
        self.laws = Laws(prose)
        self.abstract = len(ABSTRACT.findall(prose)) > 2 + len(situations) // _NEARBY
        self.linear = "matri" in prose
        self.laplace = Laplace(Symbol("t"), Symbol("s")) if "Laplace" in prose else None
        self.imposed = imposed or Context()
        self.glossary = Glossary(mentions.customary(prose))
        self.conditions = StatedConditions()
        formulas = (block.text for block in document.blocks if isinstance(block, Formula))
        self.letters = Letters(prose, "\n".join(formulas))
        self.directives = Directives(self.glossary, self.imposed)
        self.dependents: set[str] = set()  # letters that are differentiated somewhere
        self.statements: list[Statement] = []

        chains = {at: chain for at, chain in enumerate(elements) if isinstance(chain, Chain)}
        sides = {at: respell(chain.sides) for at, chain in chains.items()}
        uses = {at: [use for side in sides[at] for use in uses_in(side.text)] for at in chains}
        texts = {situations[at].position: [side.text for side in sides[at]] for at in chains}
        self.complex = ComplexUses(prose, texts)
        self.sorts.uses = MatrixUses(prose, texts)
        for at in chains:
            self.letters.note(situations[at].scope, uses[at])
        for at, element in enumerate(elements):
            if isinstance(element, Directive):
                self.directives.follow(element, situations[at])
            elif isinstance(element, Chain):
                text = "=".join(side.text for side in sides[at])
                self.directives.pass_over(element)
                if element.signs or element.formula.error or len(text) <= _LONGEST_MENTION:
                    notations = self.letters.notations(situations[at].scope, uses[at], text)
                    declared = self.directives.context(situations[at]).notation
                    notations = [with_declared(notation, declared) for notation in notations]
                    notations = self.complex.in_notation(notations, situations[at].position)
                    names = names_of(uses[at], text)
                    notations = [
                        self.sorts.in_notation(each, declared, names, situations[at])
                        for each in notations
                    ]
                    notations = self.laws.in_notations(notations, declared, text, situations[at])
                    self._learn(read_statement(element, situations[at], sides[at], notations))

    def _learn(self, statement: Statement) -> None:
        self.statements.append(statement)
        for side in statement.sides:
            self.dependents.update(_DIFFERENTIATED.findall(side.text))
        if self.directives.ignores(statement.chain) or cues.is_wrong_on_purpose(
            statement.situation
        ):
            return
        self.glossary.learn(statement)
        self.conditions.learn(statement)
        self.sorts.learn(statement)
        self.laws.learn(statement)
        self.complex.learn(statement)
        for definition in mentions.in_words(statement, self.statements[-20:-1]):
            self.glossary.direct(definition, statement.situation)
        subject = statement.term(0)
        if self.laplace and isinstance(subject, Symbol):
            before = statement.situation.before
            if before.endswith("transform from "):
                self.laplace = self.laplace._replace(time=subject)
            elif before.endswith("transform from $ to "):
                self.laplace = self.laplace._replace(frequency=subject)

    def context(self, link: Term, choices: Sequence[Choice], here: Situation) -> Context:
        """What is in force for a link, apart from the definitions, of which there is a choice."""
        values = {definition.value for choice in choices for definition in choice}
        names = sorted(unknowns(link).union(*map(unknowns, values)))
        context = self.directives.context(here).assuming(*self.sorts.about(names, here))
        context = context.assuming(*self.complex.about((link, *values), context.assumptions, here))
        context = context.assuming(*self.laws.bearing_on(link, names, here))
        motions = (fact.subject for fact in context.declared("brownian"))
        brownian = context.brownian | {each.name for each in motions if isinstance(each, Named)}
        if self.stochastic and has_differentials(link):
            brownian = brownian or frozenset(("W",))  # so that ordinary calculus is not applied
        return replace(
            context,
            stated=self.conditions.about(names, here),
            brownian=brownian,
            laplace=self.laplace if TRANSFORM in names else None,
        )

    def _index(self, position: int) -> int:
        return bisect_left(self.statements, position, key=lambda each: each.situation.position)

    def statement_at(self, position: int) -> Statement | None:
        at = self._index(position)
        found = self.statements[at : at + 1]
        return found[0] if found and found[0].situation.position == position else None

    def before(self, statement: Statement, most: int) -> list[Statement]:
        """The nearest first."""
        at = self._index(statement.situation.position)
        return self.statements[max(0, at - most) : at][::-1]

    def is_stranger(self, name: str, statement: Statement) -> bool:
        """Whether a letter occurs in no other statement nearby, and so has no hidden value."""
        here = statement.situation
        at = self._index(here.position)
        return not any(
            name in {use.name for side in other.sides for use in uses_in(side.text)}
            for other in self.statements[max(0, at - _NEARBY) : at + _NEARBY // 4]
            if other is not statement and here.sees(other.situation)
        )

    def are_equated(self, letters: set[Term], here: Situation) -> bool:
        """Whether the text has lately set two letters equal, if only as a case or a question."""
        at = self._index(here.position)
        return any(
            {other.term(0), other.term(1)} == letters and other.is_equation(0)
            for other in self.statements[max(0, at - _NEARBY // 2) : at]
            if here.sees(other.situation)
        )
