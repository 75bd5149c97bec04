"""Read LaTeX into the tree, and print the tree as LaTeX."""

from stepcheck.latex.ambiguity import interpretations, readings
from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.opaque import opaque_parts
from stepcheck.latex.printer import to_latex
from stepcheck.latex.reader import plain_tokens, read, read_approach
from stepcheck.latex.statements import is_statement

__all__ = [
    "Doubt",
    "Notation",
    "ReadError",
    "interpretations",
    "is_statement",
    "opaque_parts",
    "plain_tokens",
    "read",
    "read_approach",
    "readings",
    "to_latex",
]
