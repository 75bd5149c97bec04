r"""Run stepcheck beside SymPy and Math-Verify on a file of claims.

    python benchmarks/claims.py [FILE] [--timeout 3] [--misses]

Each line of FILE is a JSON object such as
{"claim": "\\sqrt{x^2} = x", "assume": ["x > 0"], "truth": true}; a truth of null means that no
verdict is right. The default file is the project's own, and is model-labelled.

The peers compare two expressions, so the common table covers the single equations. Start-up is
charged to nobody. Math-Verify is left out unless it is installed (pip install math-verify).
"""

import argparse
import importlib.util
import json
import statistics
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import peers

import stepcheck
from stepcheck import workers
from stepcheck.claims import Claim, Verdict
from stepcheck.meaning.posing import Unreadable, pose
from stepcheck.terms import Relation

HAS_MATH_VERIFY = importlib.util.find_spec("math_verify") is not None


@dataclass(frozen=True)
class Case:
    text: str
    assume: list[str]
    truth: bool | None

    def equation(self) -> Claim | None:
        try:
            claim = pose(self.text, self.assume).understood().claim
        except Unreadable:
            return None
        is_equation = isinstance(claim.statement, Relation) and claim.statement.operator == "="
        return claim if is_equation else None

    def sides(self) -> tuple[str, str]:
        depth = 0
        for at, character in enumerate(self.text):
            depth += (character == "{") - (character == "}")
            if character == "=" and depth == 0:
                return self.text[:at], self.text[at + 1 :]
        return self.text, ""


def read_cases(path: Path) -> list[Case]:
    cases = []
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        try:
            if line.strip():
                row = json.loads(line)
                cases.append(Case(row["claim"], row.get("assume", []), row["truth"]))
        except (ValueError, KeyError, TypeError):
            sys.exit(f'{path}:{number}: expected a JSON object with "claim" and "truth"')
    return cases


def ask_stepcheck(case: Case, timeout: float) -> peers.Answer:
    start = time.perf_counter()
    verdict = stepcheck.verify(case.text, case.assume, timeout).verdict
    answer = True if verdict.accepted else False if verdict is Verdict.REFUTED else None
    return answer, time.perf_counter() - start


def ask_peer(peer: Callable[..., peers.Answer], case: Case, timeout: float) -> peers.Answer:
    arguments = case.sides() if peer is peers.math_verify else (case.equation(),)
    workers.run(peers.warm_up, peer is peers.math_verify, timeout=120)
    try:
        return workers.run(peer, *arguments, timeout=timeout)
    except workers.LimitExceeded:
        return None, timeout
    except ValueError:  # SymPy has no form for it
        return None, 0.0


def print_row(
    name: str, cases: Sequence[Case], answers: Sequence[peers.Answer], misses: bool
) -> None:
    if not cases:
        return
    pairs = list(zip(cases, (answer for answer, _ in answers), strict=True))
    right = sum(answer == case.truth for case, answer in pairs)
    wrong = sum(answer not in (case.truth, None) for case, answer in pairs)
    seconds = [taken for _, taken in answers]
    times = f"{statistics.median(seconds) * 1e3:.1f} ms | {sum(seconds):.1f} s"
    print(f"| {name} | {len(cases)} | {right} | {wrong} | {len(cases) - right - wrong} | {times} |")
    for case, answer in pairs if misses else ():
        if answer != case.truth:
            print(f"{name} says {answer}: {case.text} {case.assume}", file=sys.stderr)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?", type=Path, default=Path(__file__).with_suffix(".jsonl"))
    parser.add_argument("--timeout", type=float, default=3, help="seconds for each claim")
    parser.add_argument("--misses", action="store_true", help="list them on standard error")
    options = parser.parse_args()
    try:
        cases = read_cases(options.file)
    except (OSError, UnicodeError) as error:
        sys.exit(f"{options.file}: {error}")
    equations = [case for case in cases if case.equation()]
    others = [case for case in cases if case not in equations]

    print("| checker | claims | right | wrong | open | median | total |\n" + "|---" * 7 + "|")
    workers.run(peers.warm_up, False, timeout=120)
    for name, part in (("stepcheck, other statements", others), ("stepcheck", equations)):
        answers = [ask_stepcheck(case, options.timeout) for case in part]
        print_row(name, part, answers, options.misses)
    rivals: dict[str, Callable[..., peers.Answer]] = {
        "SymPy simplify": peers.simplify,
        "SymPy equals": peers.equals,
        **({"Math-Verify": peers.math_verify} if HAS_MATH_VERIFY else {}),
    }
    for name, peer in rivals.items():
        answers = [ask_peer(peer, case, options.timeout) for case in equations]
        print_row(name, equations, answers, options.misses)
    if not HAS_MATH_VERIFY:
        print("Math-Verify is not installed: pip install math-verify", file=sys.stderr)


if __name__ == "__main__":
    main()
