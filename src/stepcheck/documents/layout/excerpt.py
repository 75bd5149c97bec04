"""Text cut from formulas and respelled, in which each character remembers its place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import groupby

from stepcheck.documents.blocks import Formula, Place, Row
from stepcheck.records import Edit
from stepcheck.terms import Span

Origin = tuple[Formula, int] | None


@dataclass(frozen=True)
class Excerpt:
    """A character that the author did not write has no origin."""

    text: str = ""
    origins: tuple[Origin, ...] = field(default=(), repr=False)

    @classmethod
    def of(cls, formula: Formula) -> Excerpt:
        return cls(formula.text, tuple((formula, at) for at in range(len(formula.text))))

    @classmethod
    def joined(cls, parts: Iterable[Excerpt | str]) -> Excerpt:
        texts: list[str] = []
        origins: list[Origin] = []
        for part in parts:
            texts.append(part if isinstance(part, str) else part.text)
            origins.extend([None] * len(part) if isinstance(part, str) else part.origins)
        return cls("".join(texts), tuple(origins))

    def __getitem__(self, part: slice) -> Excerpt:
        return Excerpt(self.text[part], self.origins[part])

    def replaced(
        self, pattern: re.Pattern[str], new: Callable[[re.Match[str]], Excerpt | str]
    ) -> Excerpt:
        parts: list[Excerpt | str] = []
        done = 0
        for found in pattern.finditer(self.text):
            parts += [self[done : found.start()], new(found)]
            done = found.end()
        return Excerpt.joined([*parts, self[done:]]) if parts else self

    def stripped(self) -> Excerpt:
        start = len(self.text) - len(self.text.lstrip())
        return self[start : len(self.text.rstrip())]

    def stretches(self) -> list[tuple[Formula, int, int]]:
        """What it covers of each formula."""
        known = [origin for origin in self.origins if origin]
        found = []
        for formula, group in groupby(known, key=lambda origin: origin[0]):
            offsets = [offset for _, offset in group]
            found.append((formula, min(offsets), max(offsets) + 1))
        return found

    def rows(self) -> list[tuple[Formula, Row]]:
        return [
            (formula, row)
            for formula, start, end in self.stripped().stretches()
            for row in formula.rows
            if row.start < end and start < row.end
        ]

    def extent(self) -> tuple[Place, Place]:
        places = [formula.extent(start, end) for formula, start, end in self.stretches()]
        return min(first for first, _ in places), max(last for _, last in places)

    def edit(self, span: Span, replacement: str) -> Edit | None:
        """The change to the author's file, if the span is one stretch of what they wrote."""
        start, end = span
        if start == end:
            if start and (before := self.origins[start - 1]):
                return before[0].edit(before[1] + 1, before[1] + 1, replacement)
            after = self.origins[start] if start < len(self.origins) else None
            return after[0].edit(after[1], after[1], replacement) if after else None
        stretches = self[start:end].stretches()
        if len(stretches) != 1 or not (self.origins[start] and self.origins[end - 1]):
            return None
        formula, first, last = stretches[0]
        return formula.edit(first, last, replacement)
