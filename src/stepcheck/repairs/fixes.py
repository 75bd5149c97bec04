"""What a search is asked, and what it finds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from stepcheck.claims import Claim
from stepcheck.latex import Notation
from stepcheck.terms import Span, Symbol, Term

ToClaims: TypeAlias = Callable[[Term], Sequence[Claim]]

# A wrong sign costs 1. Up to this cost a fix undoes an everyday slip of one to three tokens.
TYPICAL_COST = 3.0
MARGIN = 0.5  # how much dearer than the best fix of its side an alternative may be


class Slip(StrEnum):
    SIGN = "sign"
    NUMBER = "number"
    EXPONENT = "exponent"
    SYMBOL = "symbol"
    FUNCTION = "function"
    LIMIT = "limit"
    MISSING_FACTOR = "missing factor"
    EXTRA_FACTOR = "extra factor"
    MISSING_TERM = "missing term"
    EXTRA_TERM = "extra term"
    REACH = "reach"  # of a bracket, a root, an exponent or a fraction bar
    ORDER = "order"
    TRANSPOSE = "transpose"
    INVERSE = "inverse"
    OPERATOR = "operator"
    SUBTERM = "subterm"
    REPEATED = "repeated slip"
    DOUBLE = "two slips"


class Replacement(NamedTuple):
    span: Span
    replacement: str


@dataclass(frozen=True)
class Fix:
    """`text` is the formula after `changes`, whose spans are in the formula as it was."""

    text: str
    changes: tuple[Replacement, ...]
    kind: Slip
    cost: float

    @property
    def typical(self) -> bool:
        return self.cost <= TYPICAL_COST


@dataclass(frozen=True)
class Request:
    """The arguments of `find_fixes`, as they travel to a worker."""

    text: str
    notation: Notation
    to_claims: ToClaims
    within: Span | None
    symbols: tuple[Symbol, ...]
    most: int
    dearest: float
    effort: float
    seconds: float  # after which the search stops early, to leave the judge some time


class Proposal(NamedTuple):
    fix: Fix
    claims: tuple[Claim, ...]
    sides: frozenset[int]  # the members of the relation that it changes
    likely: bool  # the floats clearly agree, as against not telling
