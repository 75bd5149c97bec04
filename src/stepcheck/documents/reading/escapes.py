"""A formula's tokens, without the escapes that only shield it from Markdown."""

import html
import re
from collections.abc import Iterator

from stepcheck.latex.macros.stream import TexToken, tokenize

_ALWAYS = r"&(?:lt|gt|amp|nbsp|minus|#\d{1,6});|(?<!\\)\\[_*]|(?<=\d)%|(?<!\\)\\\\[,;!]"
_USUAL = re.compile(_ALWAYS)
_WITH_BRACES = re.compile(rf"{_ALWAYS}|(?<!\\)\\\\[{{}}]")
_WITH_COMMANDS = re.compile(rf"{_WITH_BRACES.pattern}|(?<!\\)\\\\[A-Za-z]+")
_DOUBLED_BRACES = re.compile(r"(?<!\\)\\\\\{")
_SINGLE_COMMAND = re.compile(r"(?<!\\)\\[A-Za-z]")
_DOUBLED_COMMAND = re.compile(r"(?<!\\)\\\\[A-Za-z]{3}")


def unescaped(text: str, start: int, end: int) -> Iterator[TexToken]:
    for found in _escapes(text[start:end]).finditer(text, start, end):
        yield from tokenize(text, start, found.start())
        meant = html.unescape(found[0].removeprefix("\\"))
        yield TexToken(r"\%" if meant == "%" else meant or " ", *found.span(), False)
        start = found.end()
    yield from tokenize(text, start, end)


def _escapes(formula: str) -> re.Pattern[str]:
    """Two backslashes end a row, unless the formula shows that its author doubles them."""
    if _DOUBLED_COMMAND.search(formula) and not _SINGLE_COMMAND.search(formula):
        return _WITH_COMMANDS
    return _WITH_BRACES if _DOUBLED_BRACES.search(formula) and r"\\}" in formula else _USUAL
