"""Name the premises and the moves of an argument."""

from collections.abc import Iterable, Iterator, Sequence

from stepcheck.infer.branch_claims import Answer
from stepcheck.infer.problem import Premise, Uses, gap
from stepcheck.infer.region import Conditions
from stepcheck.latex import to_latex
from stepcheck.terms import Relation, Term, free_symbols

_MOST_NAMED = 4
_LONGEST_FORMULA = 40


def listed(items: Iterable[str]) -> str:
    *first, last = [*items] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def sources(uses: Uses, premises: Sequence[Premise]) -> str:
    """`(1) and (2), with (3) at $t = 0$, by Itô's lemma`."""
    named: dict[str, list[str]] = {}
    for label in dict.fromkeys(premise.label for premise in premises):
        if own := [use for use in uses if use.label == label]:
            moves = {use.move for use in own if use.move}
            named.setdefault(moves.pop() if len(moves) == 1 else "", []).append(label)
    groups = [f"{listed(labels)} {move}".strip() for move, labels in named.items()]
    return ", ".join(filter(None, (", with ".join(groups), *steps(uses))))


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
        used = [pivot for pivot in branch.pivots if pivot.uses and pivot.uses <= answer.uses]
        gone = [pivot.letter for pivot in used if pivot.letter in stated - kept]
        if 0 < len(gone) <= _MOST_NAMED:
            parts.append("eliminating " + listed(f"${letter.name}$" for letter in gone))
        provisos = (proviso for pivot in used for proviso in pivot.provisos)
        divisors = dict.fromkeys(map(to_latex, _factors(provisos)))
        if 0 < len(divisors) <= _MOST_NAMED and max(map(len, divisors)) <= _LONGEST_FORMULA:
            parts.append("dividing by " + listed(f"${each}$" for each in divisors))
    if len(parts) == 1 and len(answer.uses) == 1 and not next(iter(answer.uses)).move:
        parts = [f"rearranging {sources(answer.uses, premises)}"]
    return f"{', '.join(parts)}: {answer.judgement.method}"


def _factors(provisos: Iterable[Term]) -> Iterator[Term]:
    for proviso in provisos:
        if isinstance(proviso, Relation) and proviso.operator == "!=" and free_symbols(proviso):
            yield from Conditions(()).factors(gap(proviso)) or ()
