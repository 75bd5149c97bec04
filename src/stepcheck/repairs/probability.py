"""Fixes of claims about chance.

The usual search runs on the claims about numbers that a few particular laws give. Slips that those
numbers hide are tried on the text: in a condition, an event, or the letters under an operator.
"""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from stepcheck import sorts
from stepcheck.claims import Claim
from stepcheck.latex import ReadError, read
from stepcheck.latex.tokens import Token, tokenize
from stepcheck.meaning.errors import Meaningless
from stepcheck.repairs import best_first
from stepcheck.repairs.differences import applied
from stepcheck.repairs.fixes import Fix, Proposal, Replacement, Request, Slip, ToClaims
from stepcheck.repairs.sites import sides_of
from stepcheck.sorts.probability import in_numbers
from stepcheck.terms import Expectation, Integral, Operation, Span, Term, subterms

_Edit = tuple[float, Slip, tuple[Replacement, ...]]

_OPPOSITES = {r"\cup": r"\cap", r"\cap": r"\cup", "+": "-", "-": "+", "<": ">", ">": "<"}
_OPPOSITES |= {r"\le": r"\ge", r"\ge": r"\le"}
_TEXT_SHARE = 0.35  # of the time


def propose(request: Request, claims: Sequence[Claim]) -> list[Proposal]:
    found = {each.fix.text: each for each in _on_the_text(request, claims)}
    cheapest = min((each.fix.cost for each in found.values()), default=request.dearest)
    stretches = _stretches(request) if all(map(in_numbers, claims)) else []
    for within in stretches:
        numbers = replace(
            request,
            to_claims=partial(_in_numbers, request.to_claims),
            within=within,
            dearest=min(request.dearest, cheapest + 0.5),
            seconds=(1 - _TEXT_SHARE) * request.seconds / len(stretches),
        )
        proposals = best_first.propose(numbers)[1]
        for each in proposals:
            own = request.to_claims(read(each.fix.text, request.notation))
            found[each.fix.text] = each._replace(claims=tuple(own))
        if any(each.likely and each.fix.typical for each in proposals):
            break
    return sorted(found.values(), key=lambda each: (not each.likely, each.fix.cost))


def _stretches(request: Request) -> list[Span | None]:
    """A side with no expectation or integral comes first, since its edits are quick to try."""
    sides = sides_of(read(request.text, request.notation))
    slow = Expectation | Integral | Operation
    plain = [s.span for s in sides if not any(isinstance(node, slow) for node in subterms(s))]
    return [request.within] if request.within else [*filter(None, plain[-1:]), None]


def _in_numbers(to_claims: ToClaims, tree: Term) -> list[Claim]:
    parts = [in_numbers(claim) for claim in to_claims(tree)]
    return [claim for part in parts for claim in part] if all(parts) else []


def _on_the_text(request: Request, claims: Sequence[Claim]) -> Iterator[Proposal]:
    deadline = time.monotonic() + _TEXT_SHARE * request.seconds
    first, last = request.within or (0, len(request.text))
    spans = [side.span or (0, 0) for side in sides_of(read(request.text, request.notation))]
    edits = sorted(_edits(request.text), key=lambda each: (each[0], -each[2][0].span[0]))
    best = request.dearest
    for cost, kind, changes in edits:
        if cost > best or time.monotonic() > deadline:
            return
        if not all(first <= each.span[0] and each.span[1] <= last for each in changes):
            continue
        text = applied(request.text, changes)
        with suppress(ReadError, Meaningless):
            tree = read(text, request.notation)
            own = tuple(request.to_claims(tree))
            trivial = len({*sides_of(tree)}) < 2
            if (
                own
                and own != tuple(claims)
                and not trivial
                and all(sorts.screen(c) and in_numbers(c) for c in own)
            ):
                best, start = min(best, cost + 0.3), changes[0].span[0]
                side = frozenset(at for at, (a, b) in enumerate(spans) if a <= start <= b)
                yield Proposal(Fix(text, changes, kind, cost), own, side, True)


def _edits(text: str) -> Iterator[_Edit]:
    tokens = tokenize(text)
    brackets = [*_brackets(tokens)]
    inside = [at for at in range(len(tokens)) if any(a < at < b for a, b in brackets)]
    letters = {tokens[at].text for at in inside if tokens[at].kind == "letter"}
    for token in tokens:
        if token.kind == "sign" and token.text in _OPPOSITES:
            other = _OPPOSITES[token.text] + " " * (
                token.text[0] == "\\" and text[token.end :][:1] != " "
            )
            yield 1.0, Slip.SIGN, (Replacement((token.start, token.end), other),)
    for at in inside:
        token, span = tokens[at], (tokens[at].start, tokens[at].end)
        if token.kind != "letter":
            continue
        for letter in sorted(letters - {token.text}):
            before = " " * (text[: token.start][-1:].isalpha() and letter[0] != "\\")
            after = " " * (text[token.end :][:1].isalpha() and letter[0] == "\\")
            yield 1.5, Slip.SYMBOL, (Replacement(span, before + letter + after),)
        if not tokens[at + 1].is_sign("^", "_", "("):
            yield 1.6, Slip.EXPONENT, (Replacement((token.end, token.end), "^2"),)
            yield 1.6, Slip.FUNCTION, (Replacement((token.end, token.end), "^c"),)
        elif tokens[at + 1].text == "^" and tokens[at + 2].text in ("2", "c"):
            yield 1.6, Slip.EXPONENT, (Replacement((token.end, tokens[at + 2].end), ""),)
    for at, token in enumerate(tokens):
        is_density = token.text in ("p", "q") and tokens[at + 1].is_sign("(", "_")
        if is_density and at not in inside and any(t.is_sign(r"\log", r"\ln") for t in tokens):
            yield 1.2, Slip.FUNCTION, (Replacement((token.start, token.start), r"\log "),)
    conditions = set()
    for opening, closing in brackets:
        bars = [t for t in tokens[opening + 1 : closing] if t.is_sign("|", r"\|")]
        if len(bars) == 1 and bars[0] not in (tokens[opening + 1], tokens[closing - 1]):
            at = tokens.index(bars[0])
            one = tokens[opening + 1].start, tokens[at - 1].end
            two = tokens[at + 1].start, tokens[closing - 1].end
            left, right = text[slice(*one)], text[slice(*two)]
            conditions.add(text[one[1] : two[1]])
            gap = " " * (two[0] == bars[0].end and text[two[0] - 1].isalpha())
            yield 1.4, Slip.ORDER, (Replacement(one, right), Replacement(two, gap + left))
            yield 2.0, Slip.SUBTERM, (Replacement((one[1], two[1]), ""),)
    for opening, closing in brackets:
        if not any(token.is_sign("|") for token in tokens[opening:closing]):
            end = tokens[closing - 1].end
            yield from (
                (1.9, Slip.SUBTERM, (Replacement((end, end), c),)) for c in sorted(conditions)
            )
    if (values := _lone_letters(tokens, brackets))[1:]:
        for at, one in enumerate(values):
            for two in values[:at]:
                swapped = Replacement(two, text[slice(*one)]), Replacement(one, text[slice(*two)])
                yield 1.7, Slip.ORDER, swapped


def _brackets(tokens: Sequence[Token]) -> Iterator[tuple[int, int]]:
    """Those that follow the name of an operator or a density."""
    waiting: list[int] = []
    for at, token in enumerate(tokens):
        if token.is_sign("(", "["):
            waiting.append(at)
        elif token.is_sign(")", "]") and waiting:
            before = tokens[(opening := waiting.pop()) - 1]
            if opening and (before.kind == "word" or before.text in (*"EPHIVhpqr}", r"\Pr")):
                yield opening, at


def _lone_letters(tokens: Sequence[Token], brackets: Sequence[tuple[int, int]]) -> list[Span]:
    return sorted((tokens[a + 1].start, tokens[a + 1].end) for a, b in brackets if b == a + 2)
