"""The outcome of a numerical experiment, in the form that a derivation can record."""

from dataclasses import dataclass

from stepcheck.records import Curve


@dataclass(frozen=True)
class Measurement:
    """`claim` is the test in LaTeX, with the measured numbers in it, for the judge to decide."""

    claim: str
    says: str
    method: str
    curves: tuple[Curve, ...] = ()
    rests_on: tuple[str, ...] = ()
