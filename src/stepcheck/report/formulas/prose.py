"""Sentences with mathematics in them."""

import re
from typing import NamedTuple, TypeAlias

from stepcheck.report.formulas.layout import Row
from stepcheck.report.formulas.parser import lay_out

# Pandoc's rule, by which "$5 or $10" is no formula.
_MATHEMATICS = re.compile(r"(?<!\\)\$(?=\S)((?:\\.|[^$\\])+)(?<=\S)\$(?!\d)", re.DOTALL)


class InlineFormula(NamedTuple):
    """With no `row`, the `latex` is shown verbatim."""

    latex: str
    row: Row | None


Prose: TypeAlias = tuple[str | InlineFormula, ...]


def formula(latex: str) -> InlineFormula:
    return InlineFormula(latex, lay_out(latex) or None)


def prose(text: str | None) -> Prose:
    pieces = _MATHEMATICS.split(text or "")
    return tuple(
        formula(piece) if number % 2 else piece for number, piece in enumerate(pieces) if piece
    )


def listed(items: list[Prose], joint: str = ", ") -> Prose:
    return tuple(piece for item in items if item for piece in (joint, *item))[1:]


def length(content: Prose) -> int:
    return sum(len(piece if isinstance(piece, str) else piece.latex) for piece in content)
