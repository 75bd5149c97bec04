"""A chain with its situation, read side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

from stepcheck.documents.context.situation import Situation
from stepcheck.documents.layout import Chain, Excerpt
from stepcheck.latex import Notation, ReadError, is_statement, read, readings
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import Term


@dataclass(frozen=True, eq=False)
class Statement:
    """`terms` has each side as read in the first of the `notations`, or why it cannot be."""

    chain: Chain
    situation: Situation
    sides: Sequence[Excerpt]
    notations: Sequence[Notation]
    terms: Sequence[Term | ReadError]

    def term(self, side: int) -> Term | None:
        term = self.terms[side] if 0 <= side < len(self.terms) else None
        return term if isinstance(term, Term) else None

    def readings(self, side: int) -> list[Term]:
        """The usual reading of a side, then the others of its slashes and logarithms."""
        text, usual = self.sides[side].text, self.term(side)
        assert usual is not None
        return readings(text, self.notations[0]) if "/" in text or r"\log" in text else [usual]

    def line(self, side: int) -> int:
        stretches = self.sides[side].stretches() or [(self.chain.formula, 0, 0)]
        formula, start, _ = stretches[0]
        return formula.place(start).line

    def stretch(self, first: int, last: int) -> Excerpt:
        """The sides from `first` to `last` with their signs."""
        parts: list[Excerpt | str] = [self.sides[first]]
        for side in range(first + 1, last + 1):
            parts += [f" {self.chain.signs[side - 1].name} ", self.sides[side]]
        return Excerpt.joined(parts)

    def is_equation(self, link: int) -> bool:
        signs = self.chain.signs
        return 0 <= link < len(signs) and signs[link].name == "=" and not signs[link].qualified

    @property
    def links(self) -> list[int]:
        """Those that compare two things that are written down."""
        return [
            at
            for at, sign in enumerate(self.chain.signs)
            if sign.name in COMPARISONS and sign.name != r"\sim"
            if self.sides[at].text and self.sides[at + 1].text
        ]


def read_statement(
    chain: Chain, situation: Situation, sides: Sequence[Excerpt], notations: Sequence[Notation]
) -> Statement:
    """The notation in which the most sides can be read goes first."""
    best: tuple[int, int, list[Term | ReadError]] | None = None
    for at, notation in enumerate(notations):
        terms = [_read_side(side.text, notation) for side in sides]
        errors = sum(isinstance(term, ReadError) for term in terms)
        if best is None or errors < best[0]:
            best = errors, at, terms
        if not errors:
            break
    assert best is not None
    _, at, terms = best
    return Statement(
        chain, situation, sides, [notations[at], *notations[:at], *notations[at + 1 :]], terms
    )


def _read_side(text: str, notation: Notation) -> Term | ReadError:
    try:
        term = read(text, notation)
    except ReadError as error:
        return error
    return ReadError("a statement stands where a value should", 0) if is_statement(term) else term
