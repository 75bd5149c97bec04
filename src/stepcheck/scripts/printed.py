"""Read what a step prints, which may go on from the line before it."""

from dataclasses import dataclass

from stepcheck.latex import Notation, ReadError, interpretations, read, to_latex
from stepcheck.latex.tokens import tokenize
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.meaning.atoms import write_out
from stepcheck.terms import ZERO, Logic, Relation, Symbol, Term, compare, conjuncts

_STAND_IN = r"\mathrm{previous}"
_ARROWS = (r"\Leftrightarrow", r"\Rightarrow")


@dataclass(frozen=True)
class LineOpening:
    """What stands before the printed text: the end of the last line, or the value of a figure."""

    prefix: str = ""
    term: Term | None = None
    optional: bool = False  # a correction may supply its own left side

    def read(self, text: str, notation: Notation) -> Term:
        if self.optional and not opening_sign(text):
            return read(text, notation)
        try:
            return self.filled(read(self.prefix + text, notation))
        except ReadError as error:
            raise ReadError(error.cause, max(error.position - len(self.prefix), 0)) from None

    def whole_text(self, text: str) -> str:
        return text if self.optional and not opening_sign(text) else self.prefix + text

    def spelled_out(self, text: str, notation: Notation, *, always: bool) -> str:
        """The text in plain notation, if the script's own leaves it more than one reading."""
        whole = self.whole_text(text)
        if not always and len(interpretations(whole, notation)) < 2:
            return text
        if not self.optional:
            return to_latex(self.read(text, notation))
        return to_latex(read(whole, notation)).removeprefix(self.prefix)

    def filled(self, tree: Term) -> Term:
        if self.term is None:
            return tree
        stand_in = Symbol(_STAND_IN)
        is_statement = isinstance(self.term, Relation | Logic)
        return write_out(
            tree, {compare(stand_in, "=", ZERO) if is_statement else stand_in: self.term}
        )


def opening_sign(text: str) -> str | None:
    """The relation or arrow with which a line goes on from the one before."""
    try:
        first = tokenize(text)[0]
    except ReadError:
        return None
    return first.text if first.is_sign(*COMPARISONS, *_ARROWS) else None


def after_line(previous: Term, sign: str) -> LineOpening | None:
    last = conjuncts(previous)[-1]
    if sign not in _ARROWS:
        return (
            LineOpening(f"{_STAND_IN} ", last.right, True) if isinstance(last, Relation) else None
        )
    if isinstance(last, Logic) and last.connective in ("iff", "implies"):
        last = last.operands[-1]
    return LineOpening(f"{_STAND_IN} = 0 ", last, True)


def before_figure(value: Term) -> LineOpening:
    return LineOpening(rf"{_STAND_IN} \approx ", value)
