"""Fit the weights of the alarm comparison, and measure them on repositories left out of the fit.

    python benchmarks/alarms.py [--measure] [--write]

The cases are in alarms.toml. `--measure` checks each passage again and stores the features of its
failing lines in alarms.jsonl; without it, the stored ones are used. `--write` ships the weights.

The fit is a logistic regression on the lead of "slip", with a smooth minimum over the innocent
explanations and a smooth maximum over a passage's lines. A ridge penalty draws each weight to its
`start` in the table, which is an estimate made before the fit.
"""

import argparse
import csv
import json
import re
import tempfile
import tomllib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit, logsumexp, softmax

from stepcheck.documents.alarms import Explanation, comparison
from stepcheck.documents.alarms.comparison import MARGIN, TABLE, Features
from stepcheck.documents.checking import check_studies
from stepcheck.documents.context import Study
from stepcheck.documents.outcomes import CheckedStatement
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings

CASES = Path(__file__).with_suffix(".toml")
MEASURED = Path(__file__).with_suffix(".jsonl")
CHOICE = re.compile("«(.*?)¦(.*?)»", re.DOTALL)
FALSE_ALARM = 2.0  # how many missed slips one is as bad as
RIDGE = 0.5
SHARPNESS = 3.0  # of the smooth minimum and maximum
FAR = 12.0  # lines that miss the margin by this much are still measured

Row = dict[str, str]


class Case(NamedTuple):
    repository: str
    name: str
    label: str
    text: str


class Measured(NamedTuple):
    repository: str
    name: str
    label: str
    lines: Sequence[Features]


def cases() -> Iterator[Case]:
    for repository, table in tomllib.loads(CASES.read_text(encoding="utf-8")).items():
        for name, (label, text) in table.items():
            if CHOICE.search(text):
                yield Case(repository, name, "slip", CHOICE.sub(r"\1", text))
            yield Case(repository, name, label, CHOICE.sub(r"\2", text))


def weighed_lines(outcome: CheckedStatement) -> Iterator[Features]:
    for each in (*outcome.errata, *outcome.near_misses):
        if each.finding != "rounding":
            yield each.comparison.evidence.features
    yield from (trace.evidence.features for trace in outcome.traces.values() if trace.evidence)


def measure(case: Case) -> Measured:
    with tempfile.TemporaryDirectory() as folder, patch.object(comparison, "NEAR", FAR):
        path = Path(folder, "paper.tex")
        path.write_text(case.text, encoding="utf-8")
        (document,), _ = read_documents([path], Settings())
        outcomes = check_studies([Study(document)], timeout=60, jobs=1)
        return Measured(*case[:3], [line for each in outcomes for line in weighed_lines(each)])


def stored() -> list[Measured]:
    return [Measured(*json.loads(row)) for row in MEASURED.read_text("utf-8").splitlines()]


def table() -> list[Row]:
    with TABLE.open(encoding="utf-8", newline="") as rows:
        return list(csv.DictReader(rows, delimiter="\t"))


def design(case: Measured, rows: Sequence[Row]) -> np.ndarray:
    """By line, rival and weight: times the weights, it gives the lead of "slip" over each rival."""
    values = [[{"base": 1, **line}.get(row["feature"], 0) for row in rows] for line in case.lines]
    signs = [
        [(row["explanation"] == rival) - (row["explanation"] == "slip") for row in rows]
        for rival in Explanation
        if rival is not Explanation.SLIP
    ]
    return np.einsum("lw,rw->lrw", values, signs)


def fit(measured: Sequence[Measured], rows: Sequence[Row]) -> np.ndarray:
    start = np.array([float(row["start"]) for row in rows])
    weighed = [case for case in measured if case.lines]
    designs = [design(case, rows) for case in weighed]
    # Passages with fewer lines are filled up with lines that can never lead.
    present = np.arange(max(map(len, designs))) < np.array([[len(each)] for each in designs])
    stacked = np.zeros((*present.shape, *designs[0].shape[1:]))
    stacked[present] = np.concatenate(designs)
    signs = np.array([1 if case.label == "slip" else -1 for case in weighed])
    stakes = np.where(signs > 0, 1, FALSE_ALARM)

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        over_each = -SHARPNESS * stacked @ weights
        by_line = np.where(present, -logsumexp(over_each, axis=2), -np.inf)
        right_by = signs * (logsumexp(by_line, axis=1) / SHARPNESS - MARGIN)
        pull = -stakes * signs * expit(-right_by)
        shares = pull[:, None, None] * softmax(by_line, 1)[..., None] * softmax(over_each, 2)
        shift = weights - start
        total = stakes @ np.logaddexp(0, -right_by) + RIDGE * shift @ shift
        return total, np.tensordot(shares, stacked, 3) + 2 * RIDGE * shift

    return minimize(loss, start, jac=True, method="L-BFGS-B", tol=1e-12).x.round(2)


def lead(case: Measured, rows: Sequence[Row], weights: np.ndarray) -> float:
    return (design(case, rows) @ weights).min(axis=1).max() if case.lines else -np.inf


def figures(title: str, outcomes: Sequence[tuple[Measured, float]]) -> str:
    alarms = [case.label == "slip" for case, by in outcomes if by > MARGIN]
    slips = sum(case.label == "slip" for case, _ in outcomes)
    return f"{title}: precision {sum(alarms)}/{len(alarms)}, recall {sum(alarms)}/{slips}"


def report(measured: Sequence[Measured], rows: Sequence[Row], weights: np.ndarray) -> None:
    fitted = [(case, lead(case, rows, weights)) for case in measured]
    for case, by in fitted:
        if (by > MARGIN) != (case.label == "slip"):
            print(f"wrong, by a lead of {by:.1f}: {case.name} ({case.label})")
    left_out = []
    for repository in dict.fromkeys(case.repository for case in measured):
        others = fit([case for case in measured if case.repository != repository] or measured, rows)
        own = [(c, lead(c, rows, others)) for c in measured if c.repository == repository]
        print(figures(f"  {repository}", own))
        left_out += own
    print(figures("each repository left out in turn", left_out))
    print(figures(f"fitted on all {len(measured)} cases", fitted))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--measure", action="store_true", help="check the passages again")
    parser.add_argument("--write", action="store_true", help="put the weights into the package")
    arguments = parser.parse_args()
    if arguments.measure:
        lines = [json.dumps(measure(case), ensure_ascii=False) + "\n" for case in cases()]
        MEASURED.write_text("".join(lines), encoding="utf-8")
    measured, rows = stored(), table()
    weights = fit(measured, rows)
    report(measured, rows, weights)
    if arguments.write:
        with TABLE.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), delimiter="\t", lineterminator="\n")
            writer.writeheader()
            for row, weight in zip(rows, weights, strict=True):
                writer.writerow({**row, "weight": f"{weight + 0:g}"})


if __name__ == "__main__":
    main()
