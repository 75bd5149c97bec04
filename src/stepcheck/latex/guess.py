"""The notation of a formula that stands alone, and its other plausible readings."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import combinations
from typing import Any

from stepcheck.latex.errors import ReadError
from stepcheck.latex.grouping import ungrouped
from stepcheck.latex.macros.standard import expanded
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.reader import read, reading
from stepcheck.latex.respelling import respelled
from stepcheck.latex.tokens import Token, tokenize
from stepcheck.latex.vocabulary import FUNCTION_SPELLINGS
from stepcheck.terms import Term

_SPELLED_OUT = re.compile(r"(?<![\\A-Za-z])(?:sin|cos|tan|ln|log|exp|sqrt|erfc?|max|min|abs)\(")
_MOST_READINGS = 10
_FUNCTION_LETTERS = ("f", "g", "h", "F", "G", "H", r"\Phi", r"\phi", r"\varphi", r"\psi")


def guess_notation(texts: Iterable[str]) -> Notation:
    """A letter is a function if it never stands without a bracket and looks like one."""
    texts = [source.text if (source := expanded(text)) else text for text in texts]
    if not any("(" in text for text in texts):
        return Notation()
    evidence: dict[str, list[str]] = {}
    for text in texts:
        tokens = respelled(tokenize(_SPELLED_OUT.sub("(", text)), lambda _, usually: usually)
        tokens = ungrouped(tokens, False, lambda _, usually: usually).tokens
        for at, token in enumerate(tokens):
            if token.kind != "letter":
                continue
            if token.text == "B" or token.text.lstrip("\\") not in FUNCTION_SPELLINGS:
                name, last = _subscripted(tokens, at)
                evidence.setdefault(name, []).append(_use(tokens, last))
                if last > at:
                    # `f_x` may be a derivative of `f`, which a lone formula cannot tell.
                    evidence.setdefault(token.text, []).append("bare")
    functions = [
        letter
        for letter, uses in evidence.items()
        if "bare" not in uses
        and letter not in ("e", "d", r"\pi")
        and (
            letter.partition("_")[0] in _FUNCTION_LETTERS
            or {"primed", "listed"} & {*uses}
            or {*uses} == {"simple"}
        )
    ]
    known = {"B": "beta"} if {*evidence.get("B", ())} == {"listed"} else {}
    return Notation({name: () for name in functions if name not in known}, known)


def readings(text: str, notation: Notation) -> list[Term]:
    """The usual reading first, then each different one that the same ink allows."""
    return [term for _, term in interpretations(text, notation)]


def interpretations(text: str, notation: Notation) -> list[tuple[Notation, Term]]:
    """Each reading with the notation that gives it: one doubt settled otherwise, then two."""
    usual, doubts, notation = reading(text, notation)
    switches = {Doubt.SLASH: "wide_slash", Doubt.OPERATOR: "wide_operators"}
    changes: list[dict[str, Any]] = [
        {switch: not getattr(notation, switch)}
        for doubt, switch in switches.items()
        if doubt in doubts
    ]
    found = [(notation, usual)]

    def is_new(other: Notation) -> bool:
        with suppress(ReadError):
            term = read(text, other)
            if all(term != known for _, known in found):
                found.append((other, term))
                return True
        return False

    changes += [
        {"unusual": notation.unusual ^ {doubt}} for doubt in doubts if doubt not in switches
    ]
    telling = [change for change in changes if is_new(replace(notation, **change))]
    for one, other in combinations(telling, 2):
        if len(found) < _MOST_READINGS:
            unusual = one.get("unusual", notation.unusual) ^ other.get("unusual", notation.unusual)
            is_new(replace(notation, **{**one, **other, "unusual": unusual ^ notation.unusual}))
    return found


def _subscripted(tokens: list[Token], at: int) -> tuple[str, int]:
    """The name of a letter with a subscript of one token, if it has one, and its last token."""
    if tokens[at + 1].text == "_":
        braced = [token.text for token in tokens[at + 2 : at + 5 : 2]] == ["{", "}"]
        script = tokens[at + 2 + braced]
        if script.kind in ("letter", "digit"):
            return f"{tokens[at].text}_{{{script.text}}}", at + 2 + 2 * braced
    return tokens[at].text, at


def _use(tokens: list[Token], at: int) -> str:
    after = at + 1
    if tokens[after].text not in ("(", "'", "^"):
        return "bare"
    while tokens[after].is_sign("'"):
        after += 1
    if [token.text for token in tokens[after : after + 3]] == ["^", "{", "("]:
        closing = next((i for i in range(after, len(tokens)) if tokens[i].is_sign("}")), after)
        after = closing + 1
    if not tokens[after].is_sign("("):
        return "bare"
    if after > at + 1:
        return "primed"
    depth = 0
    for length, token in enumerate(tokens[after:]):
        depth += token.is_sign("(", "{", "[") - token.is_sign(")", "}", "]")
        if depth == 1 and token.is_sign(","):
            return "listed"
        if depth == 0:
            return "simple" if length == 2 and tokens[after + 1].kind == "letter" else "bracket"
    return "bracket"
