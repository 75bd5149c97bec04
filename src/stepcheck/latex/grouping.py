"""Braces, colours and labels print nothing, so that what they hold is read as it is printed."""

from collections.abc import Callable, Sequence

from stepcheck.latex.notation import Doubt
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import (
    ACCENTS,
    BRACKETS,
    COMPARISONS,
    FONTS,
    FUNCTION_SPELLINGS,
    MARKINGS,
)

_CLOSERS = frozenset(BRACKETS.values())
_OPENERS = frozenset((*BRACKETS, r"\begin{cases}"))
_BRACKETS = _OPENERS | _CLOSERS | {r"\end{cases}"}
_SIGNS = ("+", "-", r"\pm", r"\mp")
_OPERATORS = (*_SIGNS, r"\cdot", "*", "/")
_ARGUMENTS = dict.fromkeys(("^", "_", r"\sqrt", r"\substack", r"\of", *ACCENTS, *FONTS), 1)
_ARGUMENTS |= {r"\frac": 2, r"\binom": 2, r"\root": 1}
_BEFORE_A_TERM = frozenset(("+", ",", *BRACKETS, *COMPARISONS))
_AFTER_A_TERM = frozenset(("", ",", ".", *_SIGNS, *_CLOSERS, *COMPARISONS))
_NOTICED = MARKINGS | {"."}
_LONGEST_GROUP_SEEN_THROUGH = 400


def matching_brackets(tokens: Sequence[Token]) -> dict[int, int]:
    """For each bracket that is closed, the token that closes it, of whatever kind."""
    closings, open_ones = {}, []
    for at, token in enumerate(tokens):
        if token.text in _BRACKETS and token.kind == "sign":
            if token.text in _OPENERS:
                open_ones.append(at)
            elif open_ones:
                closings[open_ones.pop()] = at
    return closings


def ungrouped(tokens: list[Token], informal: bool, doubts: Callable[[Doubt], bool]) -> list[Token]:
    """A lone formula's plain braces group, as its author means them to. A document's may not."""
    if not informal and _NOTICED.isdisjoint([token.text for token in tokens]):
        return tokens
    tokens = _without_idle_fences(tokens)
    braces = _matching_braces(tokens)
    kept: list[Token] = []
    pending: dict[
        int, tuple[bool, int, int]
    ] = {}  # by closing brace: kept?, its label's end, awaited
    awaited = at = 0
    while at < len(tokens):
        token, marking = tokens[at], None
        if token.kind == "sign" and token.text in MARKINGS:
            marking, at = token, at + 1
            if at not in braces:
                continue
            token = tokens[at]._replace(start=marking.start, spaced=marking.spaced)
        if at in braces:
            closing = braces[at]
            last = _label_end(tokens, braces, closing, marking)
            stays = awaited > 0 or not (informal or marking)
            inside = tokens[at + 1 : min(closing, at + _LONGEST_GROUP_SEEN_THROUGH)]
            if not stays and not _is_transparent(inside, kept, tokens[last + 1], doubts):
                stays = True
            pending[closing] = stays, last, max(awaited - 1, 0)
            awaited = 0
            if stays:
                kept.append(token)
            elif _is_name(inside):
                tokens[at + 1] = tokens[at + 1]._replace(start=token.start, spaced=token.spaced)
                tokens[closing - 1] = tokens[closing - 1]._replace(end=tokens[last].end)
        elif at in pending:
            stays, at, awaited = pending[at]
            if stays:
                kept.append(token._replace(end=tokens[at].end))
        else:
            wanted = _ARGUMENTS.get(token.text, 0) if token.kind == "sign" else 0
            awaited = wanted + max(awaited - 1, 0)
            if token.is_sign("]") and any(each.text == r"\sqrt" for each in kept[-8:]):
                awaited = 1
            kept.append(token)
        at += 1
    return kept


def _matching_braces(tokens: list[Token]) -> dict[int, int]:
    closings, open_ones = {}, []
    for at, token in enumerate(tokens):
        if token.is_sign("{"):
            open_ones.append(at)
        elif token.is_sign("}") and open_ones:
            closings[open_ones.pop()] = at
    return closings


def _without_idle_fences(tokens: list[Token]) -> list[Token]:
    """`\\left.` matters only where a bar closes it."""
    fences: list[int] = []
    idle = set()
    for at, token in enumerate(tokens):
        if token.side == "open":
            fences.append(at)
            if token.text == ".":
                idle.add(at)
        elif token.side == "close" and fences:
            opening = fences.pop()
            if token.text == "|" and tokens[at + 1].is_sign("_", "^"):
                idle.discard(opening)
    return [token for at, token in enumerate(tokens) if at not in idle]


def _label_end(
    tokens: list[Token], braces: dict[int, int], closing: int, marking: Token | None
) -> int:
    script = {r"\underbrace": "_", r"\overbrace": "^"}.get(marking.text if marking else "", "")
    if not tokens[closing + 1].is_sign(script) or tokens[closing + 2].kind == "end":
        return closing
    return braces.get(closing + 2, closing + 2)


def _is_name(inside: list[Token]) -> bool:
    if inside and inside[0].is_sign(*ACCENTS, *FONTS):
        return all(token.is_sign("{", "}") for token in inside[1:] if token.kind != "letter") and (
            sum(token.kind == "letter" for token in inside) == 1
        )
    if len(inside) != 1:
        return False
    return inside[0].kind in ("letter", "word") or inside[0].text[1:] in FUNCTION_SPELLINGS


def _is_transparent(
    inside: list[Token], before: list[Token], after: Token, doubts: Callable[[Doubt], bool]
) -> bool:
    while inside and inside[0].is_sign("{") and _matching_braces(inside).get(0) == len(inside) - 1:
        inside = inside[1:-1]
    if not inside:
        return bool(before) or not after.is_sign("^", "_")
    previous = before[-1] if before else None
    is_argument = previous and (previous.text[1:] in FUNCTION_SPELLINGS or previous.kind == "word")
    if _is_name(inside):
        return not is_argument or after.is_sign("_", "'", "(")
    outer, depth, balanced = [], 0, True
    for token in inside:
        if depth == 0:
            outer.append(token)
        depth += token.is_sign(*BRACKETS) - token.is_sign(*_CLOSERS)
        balanced = balanced and depth >= 0
    if any(token.is_sign(r"\over", r"\choose") for token in outer):
        return False
    if depth or not balanced or inside[-1].is_sign(*_OPERATORS) or inside[0].is_sign(r"\cdot", "/"):
        return True
    if is_argument:
        return inside[0].is_sign("(", "[") and len(outer) == 1
    if any(token.kind == "letter" and token.text == "d" for token in inside[:-1]) and any(
        token.is_sign(r"\int") for token in before[-_LONGEST_GROUP_SEEN_THROUGH:]
    ):
        return not after.is_sign("^") and not inside[0].is_sign("-")
    opens_term = previous is None or previous.is_sign(*_BEFORE_A_TERM)
    if (
        inside[0].is_sign(*_SIGNS)
        and not opens_term
        and previous
        and not previous.is_sign(*_OPERATORS)
    ):
        return not doubts(Doubt.BRACES)
    is_sum = any(token.is_sign(*_SIGNS) for token in outer[1:])
    if is_sum and not (opens_term and after.text in _AFTER_A_TERM):
        return not doubts(Doubt.BRACES)
    return False
