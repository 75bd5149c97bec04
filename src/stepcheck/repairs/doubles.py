"""Edits in several places: one slip made again and again, an exchange, or two slips at once."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from stepcheck import terms
from stepcheck.repairs.fixes import Slip
from stepcheck.repairs.schemes import Values
from stepcheck.repairs.sites import CandidateEdit, EditableFormula, Site, size
from stepcheck.terms import Term

_MOST_EXCHANGED = 24
_MOST_PAIRED = 400
_MOST_PAIRS = 40


def repeated(singles: Sequence[CandidateEdit]) -> Iterator[CandidateEdit]:
    """The same edit at every place where it applies, on one side or on all."""
    groups: dict[tuple[int | None, Term, Term], list[CandidateEdit]] = defaultdict(list)
    for single in singles:
        ((site, new),) = single.edits
        if single.cost <= 2.0 and size(site.node) <= 4:
            for side in (site.side, None):
                groups[side, site.node, new].append(single)
    for (side, _, _), group in groups.items():
        edits = tuple(dict(single.edits[0] for single in group).items())
        if len(edits) > 1 and (side is not None or len({site.side for site, _ in edits}) > 1):
            cost = min(single.cost for single in group) + (0.7 if side is not None else 1.6)
            yield CandidateEdit(cost, Slip.REPEATED, edits)


def exchanged(formula: EditableFormula) -> Iterator[CandidateEdit]:
    """Two different symbols or numbers of one side, each in the other's place."""
    leaves: dict[tuple[int, type], list[Site]] = defaultdict(list)
    for site in formula.sites:
        if isinstance(site.node, terms.Symbol | terms.Number):
            leaves[site.side, type(site.node)].append(site)
    for group in leaves.values():
        for one, other in combinations(group[:_MOST_EXCHANGED], 2):
            if one.node != other.node and _are_alike(one, other):
                yield CandidateEdit(2.7, Slip.ORDER, ((one, other.node), (other, one.node)))


def paired(
    tried: Sequence[tuple[CandidateEdit, float, float]], left: float, right: float
) -> Iterator[CandidateEdit]:
    """Two edits whose effects on the sides, added up or multiplied, would close the gap.

    `tried` has each single edit with the two sides that it gave at one point.
    """
    tried = sorted(tried, key=lambda entry: entry[0].cost)[:_MOST_PAIRED]
    lefts, rights = (np.array([entry[at] for entry in tried]) for at in (1, 2))
    gaps, ratios = lefts - rights, lefts / rights
    closing = _closes(gaps[:, None] + gaps, left - right, abs(gaps)[:, None] + abs(gaps))
    closing |= _closes(ratios[:, None] * ratios, np.float64(left) / right, 0.0)
    found = []
    for first, second in np.argwhere(np.triu(closing, 1)).tolist():
        one, other = tried[first][0], tried[second][0]
        if not any(a.overlaps(b) for a, _ in one.edits for b, _ in other.edits):
            cost = one.cost + other.cost + 0.8
            found.append(CandidateEdit(cost, Slip.DOUBLE, one.edits + other.edits))
    yield from sorted(found, key=lambda candidate: candidate.cost)[:_MOST_PAIRS]


def _closes(joint: Values, target: float, scale: Values) -> Values:
    return np.isfinite(joint) & (abs(joint - target) <= 1e-7 * (abs(target) + scale))


def _are_alike(one: Site, other: Site) -> bool:
    """Places that the eye confuses have the same role in parents of the same kind."""
    return one.above is not other.above and type(one.parent) is type(other.parent)
