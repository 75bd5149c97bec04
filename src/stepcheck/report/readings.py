"""When a reader should be shown how a claim was understood."""

import re

from stepcheck.claims import Verdict
from stepcheck.latex import Notation, ReadError
from stepcheck.latex.reader import read_with_doubts
from stepcheck.records import Record, Role
from stepcheck.report.formulas.breaking import begins_with_relation
from stepcheck.report.formulas.parser import lay_out
from stepcheck.report.formulas.plain import spelling

_GROUPING = re.compile(r"[()\[\]{}]")


def telling_reading(record: Record) -> str | None:
    """`read_as`, if it says more than the claim or, beside a refutation, looks different at all."""
    claim, reading = record.claim, record.read_as
    if not reading or not claim or _look(claim) == _look(reading):
        return None
    if record.role in (Role.NUMBER, Role.CROSS_CHECK):  # the computed value says more
        return None
    if record.verdict is Verdict.REFUTED:
        return reading
    start = "0 " * begins_with_relation(lay_out(claim) or ())
    try:
        (printed, doubts), (understood, _) = (
            read_with_doubts(start + text, Notation()) for text in (claim, reading)
        )
    except (ReadError, RecursionError):
        # The notation is its source's own, so only other symbols show that a choice was made.
        one, other = (sorted(_GROUPING.sub("", _look(text))) for text in (claim, reading))
        return reading if one != other else None
    return reading if doubts or printed != understood else None


def _look(latex: str) -> str:
    row = lay_out(latex)
    return re.sub(r"[\s·⋅]", "", spelling(row) if row else latex)
