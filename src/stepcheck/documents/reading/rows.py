"""The rows of one display, with their labels, tags and numbers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from stepcheck.documents.blocks import Row
from stepcheck.documents.reading.numbering import Numbering

_NUMBERED_ONCE = ("equation", "multline", "dmath")
_UNNUMBERED = ("", "math", "displaymath", "dgroup")
_TYPED_NUMBER = re.compile(
    r"\\(?:q?quad|hfill|hspace\{[^{}]*\})[\s&]*(?:\\text\{\s*)?\(([A-Z]?[\d.]{1,8}[a-z]?|\*+)\)[\s}\\]*$"
)


@dataclass
class Rows:
    """Places count the tokens that the formula has kept."""

    numbering: Numbering = field(default_factory=Numbering)
    environment: str = ""  # with its star
    labels: list[str] = field(default_factory=list)
    tag: str | None = None
    suppressed: bool = False
    _closed: list[Row] = field(default_factory=list)

    def line_break(self, at: int) -> None:
        if self.environment.rstrip("*") not in _NUMBERED_ONCE and (self.environment or self.tag):
            self._close(at)

    def name_whole(self, label: str) -> None:
        """Markdown's own label numbers a display as one equation, unless it is a number itself."""
        if label and label[0].isdigit():
            self.tag = self.tag or label
        if label:
            self.labels.append(label)
            if not self.environment or self.environment.endswith("*"):
                self._closed, self.environment = [], "equation"

    def finished(self, offsets: Sequence[int], text: str) -> tuple[Row, ...]:
        """`offsets` gives the place in `text` of each token, and last of its end."""
        self._close(len(offsets) - 1)
        rows = []
        for row in self._closed:
            start, end = (offsets[min(at, len(offsets) - 1)] for at in (row.start, row.end))
            row = row._replace(start=start, end=end)
            if not row.number and (typed := _TYPED_NUMBER.search(text, max(start, end - 60), end)):
                row = row._replace(number=typed[1], tagged=True)
            if row.labels or row.number:
                rows.append(row)
        return tuple(rows)

    def _close(self, at: int) -> None:
        counted = self.environment not in _UNNUMBERED and not self.environment.endswith("*")
        number = self.tag
        if number is None and counted and not self.suppressed:
            number = self.numbering.step()
        # The label of a row with no number goes to the next that has one, as in amsmath.
        labels = tuple(self.labels) + (self.numbering.group_labels if number else ())
        waits = counted and number is None
        start = self._closed[-1].end if self._closed else 0
        self._closed.append(Row(start, at, () if waits else labels, number, self.tag is not None))
        self.labels, self.tag, self.suppressed = self.labels if waits else [], None, False
