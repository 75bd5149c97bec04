"""Mark the symbols in which a formula and its correction differ."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from stepcheck.report.formulas.layout import Atom, Row, parts
from stepcheck.report.formulas.parser import lay_out

# Below this likeness a correction is a new formula, and marks would cover all of it.
_LEAST_LIKENESS = 0.4
_Leaf = tuple[Atom, tuple[str, ...]]


def lay_out_changes(printed: str, mended: str) -> tuple[Row | None, Row | None]:
    before, after = lay_out(printed), lay_out(mended)
    if before is None or after is None:
        return before, after
    old, new = list(_leaves(before, ())), list(_leaves(after, ()))
    # A symbol has changed too if it has moved, out of a root say. That is looked for only
    # when the symbols alone show nothing, since one new fraction moves many of them.
    for depth in (0, 1, 100):
        matcher = SequenceMatcher(None, _keys(old, depth), _keys(new, depth), autojunk=False)
        changes = [change for change in matcher.get_opcodes() if change[0] != "equal"]
        if changes:
            break
    if matcher.ratio() < _LEAST_LIKENESS and min(len(old), len(new)) > 3:
        return before, after
    removed = {atom.at for _, start, end, _, _ in changes for atom, _ in old[start:end]}
    added = {atom.at for _, _, _, start, end in changes for atom, _ in new[start:end]}
    return lay_out(printed, removed), lay_out(mended, added)


def _leaves(row: Row, position: tuple[str, ...]) -> Iterator[_Leaf]:
    for box in row:
        if isinstance(box, Atom) and box.kind != "space":
            yield box, position
        for name, part in parts(box):
            yield from _leaves(part, (name, *position) if name else position)


def _keys(leaves: list[_Leaf], depth: int) -> list[tuple[str, ...]]:
    return [(atom.character, atom.font, *position[:depth]) for atom, position in leaves]
