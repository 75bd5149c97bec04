"""Write out the commands of common packages in one formula, and find places in the text again."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from stepcheck.latex.errors import ReadError
from stepcheck.latex.macros.expansion import Runaway
from stepcheck.latex.macros.packages import is_standard, standard_macros
from stepcheck.latex.macros.stream import Stream, tokenize
from stepcheck.latex.tokens import LONGEST_FORMULA
from stepcheck.latex.vocabulary import is_scanned
from stepcheck.terms import Binder, Derivative, Span, Term, rewrite

_COMMAND = re.compile(r"\\[A-Za-z]+")
_MOST_EXPANSIONS = 2000


@dataclass(frozen=True)
class Expanded:
    """`origins` holds, for each character of `text`, the span that it came from."""

    text: str
    origins: tuple[Span, ...]
    length: int  # of the original

    def place(self, position: int) -> int:
        return self.origins[position][0] if position < len(self.origins) else self.length

    def placed(self, term: Term) -> Term:
        """The tree, with its spans as places in the original."""

        def move(node: Term) -> Term:
            if isinstance(node, Binder | Derivative):
                node = replace(
                    node, variable=replace(node.variable, span=self._span(node.variable))
                )
            return replace(node, span=self._span(node))

        return rewrite(term, move)

    def _span(self, node: Term) -> Span | None:
        origins = self.origins[slice(*node.span)] if node.span else ()
        return (min(origins)[0], max(end for _, end in origins)) if origins else None


@lru_cache(maxsize=256)
def expanded(text: str) -> Expanded | None:
    """Nothing, if the text uses no such command."""
    commands = (name for name in _COMMAND.findall(text) if not is_scanned(name))
    if len(text) > LONGEST_FORMULA or not any(map(is_standard, commands)):
        return None
    macros, stream = standard_macros(_MOST_EXPANSIONS), Stream(tokenize(text))
    parts: list[str] = []
    origins: list[Span] = []
    while token := stream.take():
        if macros.expands(token):
            try:
                macros.expand(token, stream)
            except Runaway:
                raise ReadError("this formula has too many macros", token.start) from None
            continue
        if parts and token.text[0].isalpha() and _COMMAND.fullmatch(parts[-1]):
            parts.append(" ")
            origins.append((token.start, token.start))
        parts.append(token.text)
        if token.literal:
            origins += ((at, at + 1) for at in range(token.start, token.end))
        else:
            origins += [(token.start, token.end)] * len(token.text)
    return Expanded("".join(parts), tuple(origins), len(text))
