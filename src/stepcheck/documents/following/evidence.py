"""Whether an equation that one edit would make follow is a slip, or was never meant to follow."""

import math
from dataclasses import dataclass

from stepcheck.repairs import Slip

MARGIN = 0.0


@dataclass(frozen=True)
class Evidence:
    cost: float  # of the edit; a wrong sign costs 1
    kind: Slip
    size: int  # letters and numbers in the line
    work: int  # parts in which the mended line differs from the premise that is most like it
    premises: int
    in_scope: bool  # each is cited, or stands in this section or one that holds it
    excused: bool  # its notation may have a second meaning
    cited: bool  # the text cites one of them
    distance: int  # to the nearest of them, in equations
    farthest: int
    loses_letter: bool  # the edit takes a letter out of the line altogether
    varies: bool  # some letter is left free by the premises
    sampled: bool  # the edit is under an integral, a sum or an expectation
    derived: bool  # words or an arrow say that it follows
    supposed: bool  # words say that it is assumed, defined or one case
    wrong_on_purpose: bool
    in_chain: bool  # it is one link of a longer calculation
    displayed: bool
    refuted: bool = False  # the judge has a counterexample to the printed form
    mended_used: bool = False  # a later line follows from the mended form, and not as printed
    printed_used: bool = False  # a later line follows from the printed form, and not as mended


def score(evidence: Evidence) -> float:
    """How unlikely it is that so small an edit works by chance, less what speaks against it."""
    e = evidence
    credit = 0.2 * min(e.size, 15) + 0.2 * min(e.work, 10)
    credit += 1.0 * e.cited + 1.0 * e.derived + 0.5 * e.in_chain + 2.0 * e.mended_used
    debit = e.cost + 0.2 * max(e.premises - 1, 0) + 0.5 * math.log2(e.distance)
    debit += 1.5 * e.loses_letter + 1.5 * (not e.varies) + 1.5 * e.supposed
    debit += 2.0 * (e.work == 0 and not e.premises) + 0.5 * (not e.displayed)
    debit += 3.0 * (not e.in_scope) + (2.0 if e.premises else 6.0) * (
        e.excused > e.wrong_on_purpose
    )
    return credit - debit - 2.5 * e.wrong_on_purpose - 0.5


def is_slip(evidence: Evidence) -> bool:
    return score(evidence) > MARGIN


def is_worth_a_look(evidence: Evidence) -> bool:
    return score(evidence) > MARGIN - 1.5
