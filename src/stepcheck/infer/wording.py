"""Name the premises and the moves of an argument."""

from collections.abc import Iterable, Sequence

from stepcheck.infer.cases import Answer
from stepcheck.infer.problem import Premise, Uses, gap
from stepcheck.latex import to_latex
from stepcheck.prove.algebra import normalise
from stepcheck.terms import Negate, Relation, free_symbols

_MOST_NAMED = 4
_LONGEST_FORMULA = 40


def listed(items: Iterable[str]) -> str:
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def sources(uses: Uses, premises: Sequence[Premise]) -> str:
    """`(1) at $t = 0$ and (3), by Itô's lemma`."""
    named = []
    for label in dict.fromkeys(premise.label for premise in premises):
        if own := [use for use in uses if use.label == label]:
            moves = sorted(use.move for use in own if use.move)
            named.append(f"{label} {moves[0]}" if len(moves) == 1 else label)
    return ", ".join(filter(None, (listed(named), *steps(uses))))


def steps(uses: Uses) -> list[str]:
    return sorted(use.move for use in uses if not use.label)


def method(answer: Answer, premises: Sequence[Premise]) -> str:
    """`from (2) and (4), eliminating $t$, dividing by $S$: rational normal form`."""
    if not any(use.label for use in answer.uses):
        return f"{answer.judgement.method}, with no premise needed"
    parts = [f"from {sources(answer.uses, premises)}"]
    if branch := answer.branch:
        kept = free_symbols(answer.problem.conclusion)
        stated = frozenset().union(*(free_symbols(premise.statement) for premise in premises))
        gone = [
            p.letter for p in branch.pivots if p.uses <= answer.uses and p.letter in stated - kept
        ]
        if 0 < len(gone) <= _MOST_NAMED:
            parts.append("eliminating " + listed(f"${letter.name}$" for letter in gone))
        divisors = []
        for proviso in branch.divisors:
            if isinstance(proviso, Relation) and proviso.operator == "!=":
                size = normalise(gap(proviso))
                divisors.append(to_latex(size.operand if isinstance(size, Negate) else size))
        short = [f"${each}$" for each in dict.fromkeys(divisors) if len(each) <= _LONGEST_FORMULA]
        if 0 < len(short) <= _MOST_NAMED:
            parts.append(f"dividing by {listed(short)}")
    if len(parts) == 1 and len(answer.uses) == 1 and not next(iter(answer.uses)).move:
        parts = [f"rearranging {sources(answer.uses, premises)}"]
    return f"{', '.join(parts)}: {answer.judgement.method}"
