"""Names that may be conjugates."""

import re
from dataclasses import replace

from stepcheck.latex.name_parts import spelling_of

_BARRED = re.compile(r"\\bar\{(.+)\}")


def unmarked(name: str) -> str | None:
    """The name under a bar or before a star."""
    own = spelling_of(name)
    if own.label == "*":
        return replace(own, label="").name
    barred = _BARRED.fullmatch(own.stem)
    return replace(own, stem=barred[1]).name if barred else None
