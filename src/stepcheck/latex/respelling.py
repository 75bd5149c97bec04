"""Give one spelling to things that TeX lets authors type in several ways.

Each pass takes tokens and gives tokens that keep their places. The grammar then knows only
`\\frac`, `\\sum`, `\\bmod`, `\\pmod` and one word for each of `argmax` and `{}_2F_1`.
"""

import re
from collections.abc import Callable

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.grouping import matching_brackets
from stepcheck.latex.notation import Doubt
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import FONTS

Prefers = Callable[[Doubt, bool], bool]

_INFIX = {r"\over": r"\frac", r"\choose": r"\binom"}
_BIG_LETTERS = {r"\Sigma": r"\sum", r"\Pi": r"\prod"}
_EXTREMES = ("max", "min", "sup", "inf")
_HYPERGEOMETRIC = re.compile(r"(?:\{\})?_\{?(\d)\}?F_\{?(\d)\}?(?=\()")
_CAPITALS_ONLY = (r"\mathcal", r"\mathbb", r"\mathscr")
_ARITHMETIC = ("+", "-", "=", r"\cdot", "/", r"\frac", r"\sqrt", r"\pm")


def respelled(tokens: list[Token], prefers: Prefers) -> list[Token]:
    texts = {token.text for token in tokens}
    if not texts.isdisjoint(_INFIX):
        tokens = _prefix_fractions(tokens)
    if not texts.isdisjoint(FONTS):
        tokens = _fonts_on_letters(tokens)
    if r"\arg" in texts or r"\mod" in texts or any(token.kind == "word" for token in tokens):
        tokens = _operator_words(tokens)
    if not texts.isdisjoint(_BIG_LETTERS):
        tokens = _big_operators(tokens, prefers)
    if "F" in texts and "_" in texts:
        tokens = _hypergeometric(tokens)
    return tokens


def _sign(text: str, at: int) -> Token:
    return Token("sign", text, at, at)


def _prefix_fractions(tokens: list[Token]) -> list[Token]:
    """`{a \\over b}` is `{\\frac{a}{b}}`."""
    closings = matching_brackets(tokens)
    before: dict[int, list[Token]] = {}
    bars, open_ones = set(), []
    for at, token in enumerate(tokens):
        if at in closings:
            open_ones.append(at)
        elif open_ones and at == closings[open_ones[-1]]:
            open_ones.pop()
        elif token.is_sign(*_INFIX) and open_ones and open_ones[-1] + 1 not in before:
            first, closing = open_ones[-1] + 1, closings[open_ones[-1]]
            start = tokens[first].start
            before[first] = [_sign(_INFIX[token.text], start), _sign("{", start)]
            before[closing] = [_sign("}", tokens[closing - 1].end)]
            bars.add(at)
    found: list[Token] = []
    for at, token in enumerate(tokens):
        found += before.get(at, ())
        found += [_sign("}", token.start), _sign("{", token.end)] if at in bars else [token]
    return found


def _fonts_on_letters(tokens: list[Token]) -> list[Token]:
    """Round `+ 1` or `2x`, a font is emphasis. Round `x + y`, it belongs to each letter."""
    closings = matching_brackets(tokens)
    found: list[Token] = []
    font, until = None, 0
    for at, token in enumerate(tokens):
        if token.is_sign(*FONTS) and tokens[at + 1].is_sign("{") and at + 1 in closings:
            inside = tokens[at + 2 : closings[at + 1]]
            first = inside[0] if inside else token
            unit = len(inside) == 1 and first.text in ("0", "1")
            if (first.kind == "digit" and not unit) or first.is_sign(*_ARITHMETIC, "("):
                token = token._replace(text=r"\boxed")
            elif any(tokens[each].is_sign(*_ARITHMETIC, "(") for each in _outer(at + 1, closings)):
                font, until = token, closings[at + 1]
                token = token._replace(text=r"\boxed")
        elif font and at < until and token.kind == "letter" and tokens[at - 1].text not in "^_":
            styled = token.text.isupper() or font.text not in _CAPITALS_ONLY
            found += [token._replace(kind="sign", text=font.text)] * styled
        found.append(token)
    return found


def _outer(opening: int, closings: dict[int, int]) -> list[int]:
    found, at = [], opening + 1
    while at < closings[opening]:
        found.append(at)
        at = closings.get(at, at) + 1
    return found


def _operator_words(tokens: list[Token]) -> list[Token]:
    found: list[Token] = []
    for token in tokens:
        word = "".join(token.text.split()) if token.kind == "word" else token.text[1:]
        named = token.kind == "word" or token.text[:1] == "\\"
        if named and word.lower() in ("argmax", "argmin"):
            token = token._replace(kind="word", text=word.lower(), upright=True)
        elif named and word in _EXTREMES:
            if found and found[-1].text.strip("\\ ") == "arg":
                token = found.pop()._replace(
                    kind="word", text="arg" + word, end=token.end, upright=True
                )
        elif token.kind == "word" and word == "mod":
            token = token._replace(kind="sign", text=r"\bmod" if token.upright else r"\mod")
        elif token.kind == "word" and word == "(mod":
            found.append(_sign("(", token.start))
            token = token._replace(kind="sign", text=r"\mod")
        found.append(token)
    return found


def _big_operators(tokens: list[Token], prefers: Prefers) -> list[Token]:
    """`\\Sigma_{k=1}^n` is a sum. `\\Sigma_i x_i` may be one."""
    closings = matching_brackets(tokens)
    found = list(tokens)
    for at, token in enumerate(tokens):
        if token.kind != "letter" or token.text not in _BIG_LETTERS:
            continue
        below: list[Token] = []
        end = at + 1
        while tokens[end].is_sign("_", "^") and tokens[end + 1].kind != "end":
            last = closings.get(end + 1, end + 1)
            below = tokens[end + 1 : last + 1] if tokens[end].text == "_" else below
            end = last + 1
        letters = [each.text for each in below if not each.is_sign("{", "}")]
        ranged = any(each.is_sign("=", r"\in", r"\le", r"\ge", r"\ne") for each in below)
        index = letters[0] if letters in (["i"], ["j"], ["k"], ["n"]) else None
        operand = tokens[end].kind == "letter" or tokens[end].is_sign("(", r"\frac")
        used = index and operand and any(each.text == index for each in tokens[end : end + 12])
        if ranged or (used and prefers(Doubt.BIG_LETTER, False)):
            found[at] = token._replace(kind="sign", text=_BIG_LETTERS[token.text])
    return found


def _hypergeometric(tokens: list[Token]) -> list[Token]:
    found: list[Token] = []
    at = 0
    while at < len(tokens):
        token = tokens[at]
        alone = token.text == "{" or token.spaced or not found or found[-1].text in "=+-({"
        ahead = "".join(each.text for each in tokens[at : at + 12]) if alone else ""
        match = _HYPERGEOMETRIC.match(ahead)
        if match and (name := f"hyp{match[1]}f{match[2]}") in FUNCTIONS:
            at += len(match[0]) - 1
            token = token._replace(kind="word", text=name, end=tokens[at].end, upright=True)
        found.append(token)
        at += 1
    return found
