"""Mark the symbols in which a formula and its correction differ."""

from collections.abc import Iterator
from difflib import SequenceMatcher

from stepcheck.report.formulas.layout import Atom, Row, parts
from stepcheck.report.formulas.parser import lay_out
from stepcheck.report.formulas.symbols import ACCENTS

# Below this likeness a correction is a new formula, and marks would cover all of it.
_LEAST_LIKENESS = 0.4
# A symbol has changed too if it has moved, into an exponent say. Roots and fractions count
# only when nothing else differs, since one new fraction moves many symbols.
_SMALL = ("above", "below", *ACCENTS)
_POSITIONS = (_SMALL, (*_SMALL, "root", "index", "top", "bottom"))
_Leaf = tuple[Atom, tuple[str, ...]]


def lay_out_changes(printed: str, mended: str) -> tuple[Row | None, Row | None]:
    before, after = lay_out(printed), lay_out(mended)
    if before is None or after is None:
        return before, after
    old, new = list(_leaves(before, ())), list(_leaves(after, ()))
    if min(len(old), len(new)) > 3 and _compare(old, new, ()).ratio() < _LEAST_LIKENESS:
        return before, after
    for positions in _POSITIONS:
        changes = _changes(_compare(old, new, positions), old)
        if changes:
            break
    removed = {atom.at for _, start, end, _, _ in changes for atom, _ in old[start:end]}
    added = {atom.at for _, _, _, start, end in changes for atom, _ in new[start:end]}
    return lay_out(printed, removed), lay_out(mended, added)


def _changes(
    matcher: SequenceMatcher[tuple[str, ...]], old: list[_Leaf]
) -> list[tuple[str, int, int, int, int]]:
    """A lone sign between two changes matches by chance, and counts as changed too."""
    blocks = matcher.get_opcodes()
    changes: list[tuple[str, int, int, int, int]] = []
    for number, block in enumerate(blocks):
        kind, start, end, _, _ = block
        lone = end - start == 1 and old[start][0].kind == "binary"
        between = 0 < number < len(blocks) - 1 and blocks[number - 1][0] == blocks[number + 1][0]
        if kind != "equal" or (lone and between and blocks[number - 1][0] == "replace"):
            changes.append(block)
    return changes


def _leaves(row: Row, position: tuple[str, ...]) -> Iterator[_Leaf]:
    for box in row:
        if isinstance(box, Atom) and box.kind != "space":
            yield box, position
        for name, part in parts(box):
            yield from _leaves(part, (name, *position) if name else position)


def _compare(
    old: list[_Leaf], new: list[_Leaf], positions: tuple[str, ...]
) -> SequenceMatcher[tuple[str, ...]]:
    before, after = (
        [
            (atom.character, atom.font, *(at for at in path if at in positions))
            for atom, path in leaves
        ]
        for leaves in (old, new)
    )
    return SequenceMatcher(None, before, after, autojunk=False)
