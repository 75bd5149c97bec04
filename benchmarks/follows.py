r"""Measure how often and how fast a conclusion is found to follow from its premises.

    python benchmarks/follows.py [FILE] [--misses]

Each line of FILE is a JSON object such as
{"claim": "x = 2", "given": ["x^2 = 4"], "assume": ["x > 0"], "truth": true}; a truth of null means
that no verdict is right. The default file is the project's own, and is model-labelled.

Times are processor time in this process, from the text to the last judgement, with no time limit.
The second row times the numeric test that documents use to choose premises.
"""

import argparse
import json
import statistics
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

from stepcheck.claims import Verdict
from stepcheck.deciding import decided
from stepcheck.infer import Model, Premise
from stepcheck.meaning.errors import Meaningless
from stepcheck.meaning.posing import Unreadable, pose

_REPEATS = 5  # the numeric test is quicker than some processor clocks tick


def read_cases(path: Path) -> list[dict[str, Any]]:
    cases = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        try:
            if line.strip():
                row = json.loads(line)
                cases.append(
                    {"assume": [], **row, **{k: row[k] for k in ("claim", "given", "truth")}}
                )
        except (ValueError, KeyError, TypeError):
            sys.exit(f'{path}:{number}: expected a JSON object with "claim", "given" and "truth"')
    return cases


def measure(case: dict[str, Any]) -> tuple[Verdict, float, float | None]:
    """The verdict, its seconds, and those of a numeric test on a new model."""
    start = time.process_time()
    try:
        posed = pose(case["claim"], case["assume"], case["given"])
        usual = posed.understood()
    except (Unreadable, Meaningless):
        return Verdict.UNREAD, time.process_time() - start, None
    *_, judgement = decided(posed, usual)
    middle = time.process_time()
    premises = [Premise(str(at), premise) for at, premise in enumerate(usual.premises)]
    for _ in range(_REPEATS):
        Model(usual.context, premises).test(usual.claim.statement)
    return judgement.verdict, middle - start, (time.process_time() - middle) / _REPEATS


def spread(seconds: list[float]) -> str:
    ordered = sorted(seconds)
    figures = statistics.median(ordered), ordered[len(ordered) * 9 // 10], ordered[-1]
    return " | ".join(f"{figure * 1e3:.1f} ms" for figure in figures)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", type=Path, default=Path(__file__).with_suffix(".jsonl"))
    parser.add_argument("--misses", action="store_true", help="list them on standard error")
    options = parser.parse_args()
    try:
        cases = read_cases(options.file)
    except (OSError, UnicodeError) as error:
        sys.exit(f"{options.file}: {error}")
    if not cases:
        sys.exit(f"{options.file}: there are no cases")
    measure(cases[0])  # loads the judge
    results = [measure(case) for case in cases]
    tally: Counter[str] = Counter()
    for case, (verdict, _, _) in zip(cases, results, strict=True):
        answer = True if verdict.accepted else False if verdict is Verdict.REFUTED else None
        outcome = "right" if answer == case["truth"] else "open" if answer is None else "wrong"
        tally.update([outcome])
        tally.update(["true", verdict.value] if case["truth"] else [])
        if outcome != "right" and options.misses:
            print(f"{outcome}: {case['claim']} from {case['given']}", file=sys.stderr)
    counts = ", ".join(f"{tally[name]} {name}" for name in ("right", "wrong", "open"))
    print(f"{len(cases)} cases: {counts}; {tally['proved']} of {tally['true']} true ones proved\n")
    print("| | median | 90th percentile | slowest |\n|---|---|---|---|")
    print(f"| verdict | {spread([seconds for _, seconds, _ in results])} |")
    if tests := [seconds for _, _, seconds in results if seconds is not None]:
        print(f"| numeric test | {spread(tests)} |")


if __name__ == "__main__":
    main()
