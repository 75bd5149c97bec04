"""The fewest tokens to change in one formula to get another, leaving its layout as it is."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from stepcheck.latex.tokens import tokenize
from stepcheck.repairs.fixes import Replacement
from stepcheck.terms import Span

_ENDS_IN_COMMAND = re.compile(r"\\[A-Za-z]+\Z")


def applied(text: str, changes: Sequence[Replacement]) -> str:
    """The text after changes that are in order. A command is kept apart from a letter after it."""
    result, position = "", 0
    for (start, end), replacement in changes:
        result = _joined(_joined(result, text[position:start]), replacement)
        position = end
    return _joined(result, text[position:])


def changes_between(old: str, new: str) -> list[Replacement]:
    before, after = _pieces(old), _pieces(new)
    words = [old[a:b] for a, b in before], [new[a:b] for a, b in after]
    changes = []
    for first, last, start, end in _differing(*words):
        # A change takes in the space on both sides, unless that holds the author's layout.
        left, right = before[first - 1][1], before[last][0]
        new_left, new_right = after[start - 1][1], after[end][0]
        swapped = last - first == end - start
        if first == last and not _is_plain(new[after[end - 1][1] : new_right]):
            right, new_right = left, after[end - 1][1]
        elif swapped or not _is_plain(old[left : before[first][0]]):
            left, new_left = before[first][0], after[start][0]
        if last > first and (swapped or not _is_plain(old[before[last - 1][1] : right])):
            right, new_right = before[last - 1][1], after[end - 1][1]
        changes.append(_trimmed(old, (left, right), new[new_left:new_right]))
    return changes


def _differing(old: list[str], new: list[str]) -> list[tuple[int, int, int, int]]:
    """The stretches that differ. The common ends are cut first, or a repeat could be matched."""
    shorter = min(len(old), len(new))
    head = next((at for at in range(shorter - 1) if old[at] != new[at]), shorter - 1)
    tail = next((at for at in range(shorter - head) if old[~at] != new[~at]), shorter - head)
    matcher = SequenceMatcher(None, old[head:-tail], new[head:-tail], autojunk=False)
    return [
        (first + head, last + head, start + head, end + head)
        for operation, first, last, start, end in matcher.get_opcodes()
        if operation != "equal"
    ]


def _pieces(text: str) -> list[Span]:
    """The tokens, a number counting as one, between empty marks of the start and the end."""
    spans = [(0, 0)]
    for token in tokenize(text):
        start, end = spans[-1]
        numeric = token.kind == "digit" or token.is_sign(".")
        if numeric and end == token.start and text[start:end].replace(".", "").isdecimal():
            spans[-1] = start, token.end
        elif token.start >= end:
            spans.append((token.start, token.end))
    return spans


def _is_plain(gap: str) -> bool:
    return not gap.strip(" ")


def _trimmed(text: str, span: Span, replacement: str) -> Replacement:
    start, end = span
    while replacement.startswith(" ") and start < end and text[start] == " ":
        start, replacement = start + 1, replacement[1:]
    while replacement.endswith(" ") and start < end and text[end - 1] == " ":
        end, replacement = end - 1, replacement[:-1]
    head = _joined(text[:start], replacement)
    whole = _joined(head, text[end:])
    return Replacement((start, end), whole[start : len(whole) - len(text[end:])])


def _joined(text: str, more: str) -> str:
    apart = more[:1].isalpha() and _ENDS_IN_COMMAND.search(text)
    return f"{text} {more}" if apart else text + more
