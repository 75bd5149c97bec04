r"""Pair the brackets that were typed without `\left` and `\right`."""

from collections.abc import Sequence
from dataclasses import replace

from stepcheck.report.formulas.layout import Atom, Box, Fence, Row, Scripts, kind_of


def pair_brackets(boxes: Sequence[Box], deepest: int) -> Row | None:
    """A bracket with no partner stays an atom. None if they are nested deeper than `deepest`."""
    levels: list[list[Box]] = [[]]  # each level but the first starts with its opening bracket
    for box in boxes:
        bracket = box.base if isinstance(box, Scripts) else box
        if isinstance(bracket, Atom) and _closes(bracket, levels):
            opening, *body = levels.pop()
            assert isinstance(opening, Atom)
            fence = Fence(opening, tuple(body), bracket)
            levels[-1].append(replace(box, base=fence) if isinstance(box, Scripts) else fence)
        elif isinstance(box, Atom) and box.kind in ("open", "bar"):
            levels.append([box])
            if len(levels) > deepest:
                return None
        else:
            levels[-1].append(box)
    return tuple(box for level in levels for box in level)


def _closes(bracket: Atom, levels: list[list[Box]]) -> bool:
    if bracket.kind == "close":
        # A bar that is still open was no bracket: it is the one in P(A|B).
        while len(levels) > 1 and kind_of(levels[-1][0]) == "bar":
            unpaired = levels.pop()
            levels[-1].extend(unpaired)
        return len(levels) > 1
    if bracket.kind != "bar" or len(levels) == 1 or len(levels[-1]) == 1:
        return False
    opening, last = levels[-1][0], levels[-1][-1]
    same = isinstance(opening, Atom) and opening.tex == bracket.tex
    return same and kind_of(last) not in ("binary", "relation")
