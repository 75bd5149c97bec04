"""The plausible readings of a formula."""

from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.reader import read, reading
from stepcheck.terms import Term

_MOST_READINGS = 10


def readings(text: str, notation: Notation) -> list[Term]:
    """The usual reading first, then each different one that the same ink allows."""
    return [term for _, term in interpretations(text, notation)]


def interpretations(text: str, notation: Notation) -> list[tuple[Notation, Term]]:
    """Each reading with the notation that gives it: one doubt settled otherwise, then two."""
    usual, doubts, notation = reading(text, notation)
    switches = {Doubt.SLASH: "wide_slash", Doubt.OPERATOR: "wide_operators"}
    changes: list[dict[str, Any]] = [
        {switch: not getattr(notation, switch)}
        for doubt, switch in switches.items()
        if doubt in doubts
    ]
    found = [(notation, usual)]

    def is_new(other: Notation) -> bool:
        with suppress(ReadError):
            term = read(text, other)
            if all(term != known for _, known in found):
                found.append((other, term))
                return True
        return False

    changes += [
        {"unusual": notation.unusual ^ {doubt}} for doubt in doubts if doubt not in switches
    ]
    telling = [change for change in changes if is_new(replace(notation, **change))]
    for one, other in combinations(telling, 2):
        if len(found) < _MOST_READINGS:
            unusual = one.get("unusual", notation.unusual) ^ other.get("unusual", notation.unusual)
            is_new(replace(notation, **{**one, **other, "unusual": unusual ^ notation.unusual}))
    return found
