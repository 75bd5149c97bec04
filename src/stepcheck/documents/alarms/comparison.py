"""The one comparison behind every alarm.

A failing line has several explanations. Each has a cost, which is a weighted sum of the line's
features, as in a log-linear model. The line is an alarm when a slip is cheaper than the cheapest
of the others by `MARGIN`. The weights are in `weights.tsv`; `benchmarks/alarms.py` fits them.
"""

import csv
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from pathlib import Path

MARGIN = 1.0
NEAR = 1.0  # a line that misses the margin by less is worth a look
TABLE = Path(__file__).with_name("weights.tsv")

Features = Mapping[str, float]


class Explanation(StrEnum):
    SLIP = "slip"
    PREMISE = "premise"
    EQUATION = "equation"
    VALUE = "value"
    NOTATION = "notation"
    APPROXIMATION = "approximation"
    PURPOSE = "purpose"


_DOUBTS = {
    Explanation.PREMISE: "it may be a definition or a new premise",
    Explanation.EQUATION: "it may be an equation to solve",
    Explanation.VALUE: "it may rest on a value or a property that is stated elsewhere",
    Explanation.NOTATION: "its notation may mean something else",
    Explanation.APPROXIMATION: "it may be an approximation",
    Explanation.PURPOSE: "the text may mean it to be wrong",
}


@cache
def shipped_weights() -> Mapping[str, Mapping[Explanation, float]]:
    """What each feature adds to the cost of each explanation."""
    weights: dict[str, dict[Explanation, float]] = {}
    with TABLE.open(encoding="utf-8", newline="") as rows:
        for row in csv.DictReader(rows, delimiter="\t"):
            explanation = Explanation(row["explanation"])
            weights.setdefault(row["feature"], {})[explanation] = float(row["weight"])
    return weights


@dataclass(frozen=True)
class Evidence:
    """The features of a failing line. One that is absent is 0."""

    features: Features = field(default_factory=dict)

    def __or__(self, more: Features) -> "Evidence":
        merged = {**self.features, **more}
        return Evidence({name: round(float(x), 2) for name, x in merged.items() if x})

    def compare(self) -> "Comparison":
        costs = dict.fromkeys(Explanation, 0.0)
        for name, value in {"base": 1.0, **self.features}.items():
            for explanation, weight in shipped_weights()[name].items():
                costs[explanation] += weight * value
        rival = min(_DOUBTS, key=costs.__getitem__)
        return Comparison(self, costs[rival] - costs[Explanation.SLIP], rival)

    def dearest_edit(self) -> float:
        """The cost of an edit beyond which the line would not even be worth a look."""
        slack = self.compare().lead - (MARGIN - NEAR)
        return slack / shipped_weights()["edit"][Explanation.SLIP]


@dataclass(frozen=True)
class Comparison:
    """`lead` is how much cheaper a slip is than `rival`, the best innocent explanation."""

    evidence: Evidence
    lead: float
    rival: Explanation

    @property
    def is_alarm(self) -> bool:
        return self.lead > MARGIN

    @property
    def is_worth_a_look(self) -> bool:
        """True of alarms too."""
        return self.lead > MARGIN - NEAR

    @property
    def doubt(self) -> str:
        return _DOUBTS[self.rival]
