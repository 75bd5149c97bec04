"""Braces, colours and labels print nothing, so that what they hold is read as it is printed.

Every group is dissolved, unless it is a command's argument or shows how its author grouped ink
that can be read in two ways. Where the print and the grouping disagree, that is a doubt.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from stepcheck.latex.notation import Doubt
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import (
    ACCENTS,
    BRACKETS,
    COMPARISONS,
    FONTS,
    FUNCTION_SPELLINGS,
    MARKINGS,
    is_unknown_command,
)
from stepcheck.terms import Span

_CLOSERS = frozenset(BRACKETS.values())
_OPENERS = frozenset((*BRACKETS, r"\begin{cases}"))
_BRACKETS = _OPENERS | _CLOSERS | {r"\end{cases}"}
_SIGNS = ("+", "-", r"\pm", r"\mp")
_OPERATORS = (*_SIGNS, r"\cdot", "*", "/")
_ARGUMENTS = dict.fromkeys(("^", "_", r"\sqrt", r"\substack", r"\of", *ACCENTS, *FONTS), 1)
_ARGUMENTS |= {r"\frac": 2, r"\binom": 2, r"\root": 1, r"\vec": 1, r"\pmod": 1, r"\pod": 1}
_BEFORE_A_TERM = frozenset(("+", ",", *BRACKETS, *COMPARISONS))
_AFTER_A_TERM = frozenset(("", ",", ".", *_SIGNS, *_CLOSERS, *COMPARISONS))
_NOTICED = MARKINGS | {".", "{"}
_REACHING = (r"\int", r"\sum", r"\prod", r"\lim", r"\sup", r"\inf", r"\lg")
_MARKS = ("^", "_", "'", "!")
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


@dataclass
class Ungrouped:
    tokens: list[Token] = field(default_factory=list)
    # For each dissolved group: the span of what it held, and its own. Inner ones come first.
    groups: list[tuple[Span, Span]] = field(default_factory=list)

    def balanced(self, start: int, end: int) -> Span:
        """A span that runs out of a dissolved group takes in the rest of its braces."""
        for (first, last), (opening, closing) in self.groups:
            if start == first and end > last:
                start = opening
            elif end == last and start < first:
                end = closing
        return start, end


class _Open(NamedTuple):
    start: int
    first: int  # how many tokens were kept before it
    stays: bool
    last: int  # its closing brace, or the end of its label
    awaited: int  # how many arguments are to follow it
    base: Token | None


def ungrouped(
    tokens: list[Token], informal: bool, prefers: Callable[[Doubt, bool], bool]
) -> Ungrouped:
    if _NOTICED.isdisjoint([token.text for token in tokens]):
        return Ungrouped(tokens)
    tokens = _without_idle_fences(tokens)
    braces, brackets = _matching_braces(tokens), matching_brackets(tokens)
    found = Ungrouped()
    kept = found.tokens
    pending: dict[int, _Open] = {}  # by closing brace
    degrees = {brackets.get(at + 1) for at, token in enumerate(tokens) if token.text == r"\sqrt"}
    awaited = at = 0
    base: Token | None = None  # the last token that is in no script or argument
    while at < len(tokens):
        token, marking = tokens[at], None
        if token.kind == "sign" and token.text in MARKINGS:
            marking, at = token, at + 1
            if at not in braces:
                continue
            token = tokens[at] = tokens[at]._replace(start=marking.start, spaced=marking.spaced)
        if at in braces:
            closing = braces[at]
            last = _label_end(tokens, braces, closing, marking)
            stays = awaited > 0 or bool(base and base.kind == "sign" and _takes_groups(base, kept))
            if not stays:
                inside = tokens[at + 1 : min(closing, at + _LONGEST_GROUP_SEEN_THROUGH)]
                group = _Group(token, inside, kept, base, tokens[last + 1])
                stays = group.stays(not (informal or marking), prefers)
                if not stays and token.spaced:
                    tokens[at + 1] = tokens[at + 1]._replace(spaced=True)
                if not stays and _is_name(inside):
                    tokens[at + 1] = tokens[at + 1]._replace(start=token.start)
                    tokens[closing - 1] = tokens[closing - 1]._replace(end=tokens[last].end)
            outer = base if awaited or (base and is_unknown_command(base.text)) else tokens[closing]
            pending[closing] = _Open(
                token.start, len(kept), stays, last, max(awaited - 1, 0), outer
            )
            awaited = 0
            if stays:
                kept.append(token)
                base = token
        elif at in pending:
            start, first, stays, at, awaited, outer = pending[at]
            if stays:
                kept.append(token._replace(end=tokens[at].end))
                base = outer
            elif kept[first:]:
                own = start, tokens[at].end
                found.groups.append(((kept[first].start, kept[-1].end), own))
            if token.spaced and not stays:
                tokens[at + 1] = tokens[at + 1]._replace(spaced=True)
        else:
            wanted = _ARGUMENTS.get(token.text, 0) if token.kind == "sign" else 0
            base = base if awaited or token.is_sign("^", "_") else token
            awaited = 1 if token.text == "]" and at in degrees else wanted + max(awaited - 1, 0)
            kept.append(token)
        at += 1
    return found


def _takes_groups(base: Token, kept: list[Token]) -> bool:
    """The groups after a command that nobody defined may be its arguments."""
    return is_unknown_command(base.text) and (kept[-1] is base or kept[-1].text == "}")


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
            # Round a lone `\frac{d}{dt}`, the bar belongs to the derivative.
            first = [each.text for each in tokens[opening + 1 : opening + 5]]
            operator = first[:2] == [r"\frac", "{"] and first[2:] in (
                ["d", "}"],
                [r"\partial", "}"],
            )
            lone = (
                operator and _matching_braces(tokens[opening + 5 : at]).get(0) == at - opening - 6
            )
            if token.text == "|" and tokens[at + 1].is_sign("_", "^") and not lone:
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


def _is_head(token: Token) -> bool:
    """A function or an operator, which acts on what follows it."""
    command = token.text[:1] == "\\" and token.kind == "sign"
    return token.kind == "word" or (
        command and (token.text[1:] in FUNCTION_SPELLINGS or token.text in _REACHING)
    )


@dataclass
class _Group:
    """Braces that are no command's argument, in their surroundings."""

    opening: Token
    inside: list[Token]
    before: list[Token]
    base: Token | None
    after: Token

    def stays(self, meant: bool, prefers: Callable[[Doubt, bool], bool]) -> bool:
        """`meant` is whether braces round a sum are usually meant as brackets."""
        inside, after = self.inside, self.after
        previous = self.before[-1] if self.before else None
        while (
            inside and inside[0].text == "{" and _matching_braces(inside).get(0) == len(inside) - 1
        ):
            inside = inside[1:-1]
        if not inside:
            # These carry a script that stands before its letter, as in `{}^{14}C`.
            joined = previous and (previous.kind != "sign" or previous.is_sign(*_CLOSERS, "'"))
            detached = self.opening.spaced or not joined
            return after.is_sign("^", "_") and detached
        if len(inside) == 1 and inside[0].is_sign(","):
            return bool(previous and previous.kind == after.kind == "digit")
        outer = _bases(inside)
        if not outer or _is_fragment(outer, inside):
            return False
        if len(outer) == 1 and inside[0].is_sign("(", "[", r"\{") and inside[-1].text in _CLOSERS:
            return False
        if self.base and _is_head(self.base) and self.base.text not in _REACHING[:-1]:
            return self._stays_as_argument(inside, prefers)
        is_sum = any(token.is_sign(*_SIGNS) for token in outer[1:])
        differential = _holds_differential(outer, inside)
        integral = any(each.text == r"\int" for each in self.before[-_LONGEST_GROUP_SEEN_THROUGH:])
        if differential and (not is_sum or (integral and not after.is_sign("^"))):
            return False
        opens_term = previous is None or previous.is_sign(*_BEFORE_A_TERM)
        after_value = previous and not opens_term and not previous.is_sign(*_OPERATORS)
        if inside[0].is_sign(*_SIGNS) and after_value:
            return prefers(Doubt.BRACES, False)
        if is_sum and not (opens_term and after.text in _AFTER_A_TERM):
            return prefers(Doubt.BRACES, meant)
        if after.is_sign(*_MARKS):
            return self._stays_under_mark(outer, inside, prefers)
        divided = bool(previous and previous.is_sign("/")) and bool(outer[1:])
        reaching = any(
            token.is_sign("/") or (_is_head(token) and token.text != r"\int")
            for token in outer[:-1]
        )
        return divided or (reaching and after.text not in _AFTER_A_TERM)

    def _stays_as_argument(
        self, inside: list[Token], prefers: Callable[[Doubt, bool], bool]
    ) -> bool:
        """`\\sin{x}y`, which prints as `\\sin xy`."""
        after = self.after
        if _is_name(inside) and after.is_sign("_", "'", "("):
            return False
        goes_on = after.kind == "letter" and after.text != "d" and not after.spaced
        return not goes_on or prefers(Doubt.BRACES, True)

    def _stays_under_mark(
        self, outer: list[Token], inside: list[Token], prefers: Callable[[Doubt, bool], bool]
    ) -> bool:
        """`{x^2}^3` needs its braces, `{ab}^2` may mean them, and `{x}_1` has no use for them."""
        if all(token.kind == "digit" or token.text == "." for token in inside):
            return False
        if outer[1:]:
            negated = outer[0].is_sign("-") and outer[1].kind != "digit"
            return _is_head(outer[0]) or prefers(Doubt.BRACES, not negated)
        return any(token.is_sign(self.after.text) for token in inside) and self.after.text != "'"


def _bases(inside: list[Token]) -> list[Token]:
    """The tokens outside brackets, scripts and arguments. None, if the brackets do not balance."""
    found, depth, awaited = [], 0, 0
    for token in inside:
        sign = token.text if token.kind == "sign" else ""
        if depth == 0:
            if not awaited and sign not in ("^", "_", "'"):
                found.append(token)
            awaited = _ARGUMENTS.get(sign, 0) + max(awaited - 1, 0)
        depth += (sign in _OPENERS) - (sign in _BRACKETS and sign not in _OPENERS)
        if depth < 0:
            return []
    return [] if depth else found


def _is_fragment(outer: list[Token], inside: list[Token]) -> bool:
    """What is no term by itself: `{\\times}`, `{\\log_2}`, `{= b}`."""
    return (
        outer[-1].is_sign(*_OPERATORS)
        or _is_head(outer[-1])
        or inside[0].is_sign(r"\cdot", "/", "^", "_")
        or any(token.is_sign(",", *COMPARISONS) for token in outer)
    )


def _holds_differential(outer: list[Token], inside: list[Token]) -> bool:
    signs = ("d", r"\partial", r"\nabla")
    leading = [token.text for token in inside[:6] if not token.is_sign("{")][:2]
    return any(token.text in signs for token in outer) or (
        leading[0] == r"\frac" and leading[-1] in signs
    )
