"""Respell what a document may write but a lone formula may not, keeping every place."""

import re
from collections.abc import Sequence
from functools import partial

from stepcheck.documents.layout import Excerpt
from stepcheck.documents.layout.marks import PIECE, argument_span

_LETTER = r"(?:[A-Za-z]|\\[a-z]+)"
_TAIL = re.compile(
    r"(?:\s|\\[,;:! ]|~|[．。]|\\\w*label\w*\{[^{}]*\}|(?<!\\right)(?<!\.)\.(?!\.))+$"
)
_ROW_JOINT = re.compile(r"\\right\s*\.\s*(?:\\q?quad\s*|\\[,;! ]\s*)*\\left\s*\.")
_IDLE_BRACES = re.compile(r"\{\s*(\\displaystyle\s*\\int)\s*\}|(?<=\{)\{(d[a-z])\}(?=\^)")
# A bracket around one letter is no factor, so `u^2(r)` is the square of a value.
_POWER_BEFORE_ARGUMENT = re.compile(
    r"(?<![A-Za-z\\_^])([abcp-z])(\^(?:[2-9]|\{[2-9]\}))"
    rf"((?:\\!|\s)*(?:\\left)?\(\s*{_LETTER}\s*(?:\\right)?\))(?!\s*\^)"
)
# `[A]_0^{1-n}` is a power of a concentration: no upper limit of an evaluation looks like that.
_POWER_OF_CONCENTRATION = re.compile(r"\[[A-Z]\w{0,3}\]_0(?=\^\{\d?-[a-z\d]\})")
_EVENT = re.compile(r"(?<=[a-z]\()\s*([A-Z])\s*=(?=[^(),|=]+\))")
_UNNAMED_LIMIT = re.compile(r"(?:\]|\||\\[r]?vert|\\rbrack|\\right\s*\))\s*(?=[_^])")
_DIFFERENTIAL = re.compile(
    rf"(?:\\mathrm\s*\{{d\}}|(?<![A-Za-z\\])d|(?<=[a-z])d)\s*\{{?({_LETTER})"
)


def respell(sides: Sequence[Excerpt]) -> list[Excerpt]:
    one_variable = len({found[1] for side in sides for found in _EVENT.finditer(side.text)}) == 1
    respelled = []
    variables: list[str] = []
    for side in sides:
        side = _trimmed(side).replaced(_ROW_JOINT, lambda _: " ")
        side = side.replaced(_IDLE_BRACES, partial(_unbraced, side))
        side = side.replaced(_POWER_BEFORE_ARGUMENT, partial(_with_power_last, side))
        side = side.replaced(_POWER_OF_CONCENTRATION, partial(_bracketed, side))
        if one_variable:
            side = side.replaced(_EVENT, lambda _: "")
        respelled.append(_with_variables(side, variables))
        if r"\int" in side.text:
            variables = _DIFFERENTIAL.findall(side.text) + variables
    return respelled


def _unbraced(side: Excerpt, found: re.Match[str]) -> Excerpt:
    start, end = found.span(1 if found[1] else 2)
    return Excerpt.joined((side[start:end], " "))


def _with_power_last(side: Excerpt, found: re.Match[str]) -> Excerpt:
    return Excerpt.joined(side[slice(*found.span(group))] for group in (1, 3, 2))


def _bracketed(side: Excerpt, found: re.Match[str]) -> Excerpt:
    return Excerpt.joined(("{", side[slice(*found.span())], "}"))


def _trimmed(side: Excerpt) -> Excerpt:
    start = max(0, len(side.text) - 60)
    tail = _TAIL.search(side.text, start)
    return (side[: tail.start()] if tail else side).stripped()


def _with_variables(side: Excerpt, variables: list[str]) -> Excerpt:
    """An evaluation bracket takes the variable of the integral that it comes from."""
    text = side.text
    if not variables:
        return side
    for found in reversed(list(_UNNAMED_LIMIT.finditer(text))):
        first = argument_span(text, found.end() + 1)
        other = re.match(r"\s*[_^]", text[first[2] :])
        letters = set(PIECE.findall(text, _opening(text, found.start()), found.start()))
        variable = next((name for name in variables if name in letters), None)
        if not other or variable is None:
            continue
        second = argument_span(text, first[2] + other.end())
        if "=" not in text[found.end() : second[2]]:
            start, stop, end = first
            named = (f"{{{variable}=", side[start:stop], "}")
            side = Excerpt.joined((side[: found.end() + 1], *named, side[end:]))
    return side


def _opening(text: str, closing: int) -> int:
    """Where a square bracket opens. A bar may reach back to the start."""
    depth = 0
    for at in range(closing, -1, -1) if text[closing] == "]" else ():
        depth += (text[at] == "]") - (text[at] == "[")
        if not depth:
            return at
    return 0
