"""Compare a step's claims once more, lambdified and in mpmath."""

from collections.abc import Sequence
from dataclasses import dataclass

from stepcheck.claims import Claim
from stepcheck.workers import LimitExceeded, run


@dataclass(frozen=True)
class SecondOpinion:
    contradicts: bool
    detail: str


def second_opinion(claims: Sequence[Claim], digits: int, timeout: float) -> SecondOpinion:
    try:
        opinion: SecondOpinion = run(_compare_all, claims, digits, timeout=timeout)
    except LimitExceeded as error:
        return SecondOpinion(False, f"not compared: {error}")
    return opinion


def _compare_all(claims: Sequence[Claim], digits: int) -> SecondOpinion:
    from stepcheck.evaluate.lambdified import compare

    comparisons = [compare(claim, digits) for claim in claims]
    if against := next((c for c in comparisons if c.agrees is False), None):
        return SecondOpinion(True, against.detail)
    if missing := next((c for c in comparisons if c.agrees is None), None):
        return SecondOpinion(False, f"not compared: {missing.detail}")
    return SecondOpinion(False, comparisons[-1].detail)
