"""What a worker is asked about one equation, and what it answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from stepcheck.latex import Notation, ReadError, read
from stepcheck.meaning.context import Context
from stepcheck.meaning.definitions import unplaced
from stepcheck.repairs import Fix
from stepcheck.terms import Relation, Span, Symbol, Term

_RUNNING = frozenset(map(Symbol, (*"xyztusnkrpw", r"\theta", r"\tau", r"\omega", r"\lambda")))


def takes_any(arguments: Sequence[Term], shown: Sequence[Term]) -> bool:
    """Whether the arguments of a function are its own, or letters that commonly run."""
    return all(new == own or new in _RUNNING for new, own in zip(arguments, shown, strict=False))


@dataclass(frozen=True)
class Line:
    """An equation as text, with its notations, the likeliest first."""

    text: str
    notations: tuple[Notation, ...] = field(hash=False)

    def read(self) -> Relation | None:
        try:
            tree = read(self.text, self.notations[0])
        except ReadError:
            return None
        return tree if isinstance(tree, Relation) and tree.operator == "=" else None


@lru_cache(maxsize=512)
def as_premise(line: Line) -> Term | None:
    tree = line.read()
    return tree and unplaced(tree)


@dataclass(frozen=True)
class Question:
    """The `premises` are candidates, the likeliest first. `order` is theirs in the document."""

    conclusion: Line
    premises: tuple[Line, ...]
    order: tuple[int, ...]
    context: Context
    signatures: tuple[tuple[str, tuple[Term, ...]], ...] = ()  # as each function was first shown
    is_derived: bool = False  # the text says so, which makes a long search worth while
    only_algebra: bool = False
    mends: bool = True  # whether to look for an edit, if it does not follow

    def with_line(self, at: int | None, line: Line) -> "Question":
        """With another text for a premise or, for None, the conclusion."""
        if at is None:
            return replace(self, conclusion=line)
        return replace(self, premises=(*self.premises[:at], line, *self.premises[at + 1 :]))


class Method(Enum):
    ALGEBRA = auto()  # function values and opaque parts are only moved about
    CALCULUS = auto()  # premises about functions may be differentiated, evaluated and solved
    MATRICES = auto()  # the premises are assumptions for the matrix back end


@dataclass(frozen=True)
class Support:
    """Premises, by their places in the question, of which none can be left out."""

    method: Method
    premises: tuple[int, ...]


class Suspects(NamedTuple):
    """Where a small change makes an equation hold, and the numbers and letters that it needs."""

    spans: set[Span]
    numbers: dict[Span, Fraction]
    letters: set[str]


@dataclass(frozen=True)
class Mending:
    """An edit after which the conclusion follows. It is in the premise `at`, or the conclusion."""

    at: int | None
    fix: Fix
    support: Support
    size: int  # letters and numbers in the mended line
    work: int  # parts in which it differs from the nearest line that it could be a copy of
    loses_letter: bool  # the edit takes a letter out of the line altogether
    varies: bool  # the sides are not plain numbers once the premises are put in
    sampled: bool  # the edit is under an integral, a sum or the like that was not worked out


@dataclass(frozen=True)
class Lead:
    """What floating point says: premises that suffice, or else edits, or else what is missing."""

    support: Support | None = None
    mendings: tuple[Mending, ...] = ()
    repeats: int | None = None  # a premise that is the same equation
    tried: tuple[int, ...] = ()  # the largest consistent set of premises that bear on it
