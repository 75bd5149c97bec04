"""From formulas as they are typeset to chains of sides joined by signs."""

from stepcheck.documents.layout.brackets import UnmatchedBracket, unmatched_brackets
from stepcheck.documents.layout.chains import Chain, Element, Sign, lay_out
from stepcheck.documents.layout.excerpt import Excerpt

__all__ = [
    "Chain",
    "Element",
    "Excerpt",
    "Sign",
    "UnmatchedBracket",
    "lay_out",
    "unmatched_brackets",
]
