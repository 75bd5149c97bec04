"""Change one token of each printed formula, and count the changes that the audit refutes.

    python benchmarks/mutations.py [PAPER...] [--each N] [--seed N]

A change counts when it alters the formula's value, which is decided without the step's rule: the
difference of the two sides, with the definitions written out, is no longer a fixed multiple of what
it was, and the link has not become a mere repetition. A looser inequality is still true, as is an
asymptote with another minor term, so these bounds are counted apart from the equations.
"""

import argparse
import random
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from stepcheck import Step, Verdict, terms
from stepcheck.claims import Claim
from stepcheck.latex import Notation, ReadError
from stepcheck.latex.tokens import tokenize
from stepcheck.meaning.atoms import settle
from stepcheck.scripts.argument import Setting, run_rules, specialised
from stepcheck.scripts.checking import Options, attempt
from stepcheck.scripts.errors import RuleError
from stepcheck.scripts.loading import PAPERS, run_script, scripts_of
from stepcheck.workers import decide, in_parallel

OPTIONS = Options(timeout=60)
SWAPS = {"+": "-", "-": "+", r"\sqrt": "", r"\ln": r"\exp", r"\log": r"\exp", r"\max": r"\min"}


def changes(text: str, notation: Notation, generator: random.Random) -> Iterator[str]:
    """In random order: a sign, a digit, a function, or a letter doubled, dropped or exchanged."""
    tokens = tokenize(text)
    operators = {"d", *notation.functions, *notation.known, *notation.expectations}
    variables = sorted({token.text for token in tokens if token.kind == "letter"} - operators)
    edits = []
    for token in tokens:
        if token.text in SWAPS:
            edits.append((token, SWAPS[token.text]))
        elif token.kind == "digit":
            edits.append((token, str(int(token.text) % 9 + 1)))
        elif token.kind == "letter" and token.text != "d":
            others = [generator.choice(variables)] if variables else []
            edits += [(token, new) for new in (f"2 {token.text}", "", *others)]
    generator.shuffle(edits)
    for token, new in edits:
        if text[: token.start].endswith(("_", "^")):
            new = f"{{{new}}}"  # so that the change stays inside its subscript or exponent
        gap = "" if token.kind == "digit" else " "
        yield f"{text[: token.start]}{gap}{new}{gap}{text[token.end :]}"


def alters_value(setting: Setting, before: terms.Term, after: terms.Term) -> bool:
    # These rules only say what the notation means.
    rules = (
        r for r in setting.rules if r.reads_first or r.action.__module__.endswith("expectations")
    )
    reading = replace(setting, rules=tuple(rules))
    old, new = (run_rules(reading, tree) for tree in (before, after))
    links = [
        [node for node in terms.subterms(work.statement) if isinstance(node, terms.Relation)]
        for work in (old, new)
    ]
    for one, other in zip(*links, strict=False):
        if other in links[0] or other.left == other.right:
            continue
        first, second = (settle(link.left - link.right) for link in (one, other))
        factors = (1, -1, 2, terms.as_term(1) / 2)
        tests = (terms.compare(second, "=", factor * first) for factor in factors)
        claims = (specialised(Claim(_without_means(test), old.assumptions)) for test in tests)
        if all(decide(claim, 10, deep=False).verdict is Verdict.REFUTED for claim in claims):
            return True
    return False


def _without_means(term: terms.Term) -> terms.Term:
    """An expectation changes where what it averages does, and the judge knows only the latter."""
    scale = terms.Symbol(r"\mathrm{mean}")
    return terms.rewrite(term, lambda n: scale * n.body if isinstance(n, terms.Expectation) else n)


def trials(step: Step, count: int, seed: int) -> list[tuple[str, Verdict, str]]:
    """The kind, the verdict and the text of some changes that alter the step's value."""
    task, original = step._task(), step._tree
    extra = () if task.condition is None else (task.condition,)
    setting = replace(task.setting, assumptions=task.setting.assumptions + extra)
    operators = {n.operator for n in terms.subterms(original) if isinstance(n, terms.Relation)}
    loose = operators - {"=", "approx"}
    found = []
    for text in changes(step.latex, setting.context.notation, random.Random(f"{seed} {step.id}")):
        if len(found) == count:
            break
        try:
            tree = task.lead.read(text, setting.context.notation)
            if tree == original or not alters_value(setting, original, tree):
                continue
        except (ReadError, RuleError):
            continue
        verdict = attempt(task, text, OPTIONS, *extra, doubted=True).judgement.verdict
        found.append(("bounds" if loose else "equations", verdict, text))
    return found


def printed_steps(papers: list[str]) -> list[Step]:
    scripts = (run_script(path) for paper in papers for path in scripts_of(paper))
    steps = (step for script in scripts for each in script.derivations for step in each)
    return [
        step
        for step in steps
        if step._entry.record.verdict is not Verdict.GIVEN
        and not (
            step._entry.derives or step._entry.weaker_test or step._entry.finding == "rounding"
        )
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("papers", nargs="*", default=list(PAPERS))
    parser.add_argument("--each", type=int, default=5, help="changes for each formula")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    steps = printed_steps(arguments.papers)
    tally: dict[str, Counter[Verdict]] = {"equations": Counter(), "bounds": Counter()}
    results = in_parallel(lambda step: trials(step, arguments.each, arguments.seed), steps)
    for step, found in zip(steps, results, strict=True):
        for kind, verdict, text in found:
            tally[kind][verdict] += 1
            if verdict is not Verdict.REFUTED:
                print(f"{kind}: {step.id}: {verdict}: {text}", flush=True)
    tally["all"] = tally["equations"] + tally["bounds"]
    for kind, counts in tally.items():
        share = counts[Verdict.REFUTED] / (counts.total() or 1)
        others = ", ".join(f"{count} {verdict}" for verdict, count in counts.items())
        print(f"{kind}: {share:.2%} of {counts.total()} changes refuted ({others})")
    return 0 if tally["equations"][Verdict.REFUTED] >= 0.99 * tally["equations"].total() else 1


if __name__ == "__main__":
    sys.exit(main())
