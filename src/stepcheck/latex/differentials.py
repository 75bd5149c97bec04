"""Which `d` is a differential, which integral it belongs to, and what it is the differential of."""

from dataclasses import replace
from itertools import pairwise

from stepcheck.latex import calls, meanings, names
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.derivatives import at_derivative_fraction, slashed_derivative_length
from stepcheck.latex.names import at_name
from stepcheck.latex.notation import Doubt
from stepcheck.latex.vocabulary import BRACKETS, COMPARISONS, FUNCTION_SPELLINGS
from stepcheck.terms import (
    ONE,
    Apply,
    Differential,
    Divide,
    E,
    Multiply,
    Negate,
    Power,
    Symbol,
    Term,
)

_MOST_DIFFERENTIALS = 100
_USUAL_VARIABLES = frozenset((*"xyztuvwrs", r"\theta", r"\phi", r"\varphi", r"\tau"))


def read_differential(cursor: Cursor) -> Term | None:
    """At a `d`. Nothing, if it is a plain letter."""
    origin, token = cursor.index, cursor.token
    if token.kind != "letter":
        return None
    certain = origin in cursor.differentials or token.upright or _stands_among_differentials(cursor)
    if not (certain or cursor.notation.differentials):
        return None
    cursor.advance()
    body: Term | None = None
    if cursor.at("(", "[") or (certain and cursor.at("{")):
        body = cursor.bracketed(cursor.expression)
    elif (
        (certain or cursor.notation.differentials)
        and cursor.token.kind == "sign"
        and calls.function_ahead(cursor)
    ):
        with cursor.nested():
            body = cursor.factor()
    elif at_name(cursor):
        name = names.read_name(cursor)
        text = cursor.notation.aliases.get(name.text, name.text)
        if origin in cursor.differentials:
            body = _integrator(cursor, text, name.start)
        elif certain or text in cursor.notation.differentials:
            body = meanings.name_meaning(cursor, name)
    if body is None:
        cursor.index = origin
        return None
    return Differential(body, span=cursor.span_from(token.start))


def _integrator(cursor: Cursor, name: str, start: int) -> Term:
    """The `x` of `dx`, the `F(x)` of `dF(x)` or the `x^2` of `dx^2`."""
    body: Term = Symbol(name, span=cursor.span_from(start))
    measure = name.lstrip("\\")[0].isupper() or name in (r"\mu", r"\nu", "g")
    if (
        (measure or name in cursor.notation.functions)
        and cursor.at("(")
        and cursor.peek(2).is_sign(")")
    ):
        if name in cursor.notation.known:
            cursor.index -= 1
            return cursor.primary()
        return Apply(
            name, (cursor.bracketed(cursor.expression),), (0,), span=cursor.span_from(start)
        )
    if cursor.accept("^"):
        base = E if name == "e" and name not in cursor.notation.plain else body
        return Power(base, cursor.argument(), span=cursor.span_from(start))
    return body


def _stands_among_differentials(cursor: Cursor) -> bool:
    """In `dy = 2x\\,dx` no `d` stands alone, so none is a factor. In `cx + dy` one is."""
    tokens, notation = cursor.tokens, cursor.notation
    if "d" in notation.plain or notation.differentials or not _has_operand(cursor, cursor.index):
        return False
    letters = [at for at, each in enumerate(tokens) if each.text == "d" and each.kind == "letter"]
    if letters[_MOST_DIFFERENTIALS:]:
        return False
    alone = [
        at
        for at in letters
        if not _has_operand(cursor, at)
        and not (tokens[at + 1].text in ("}", "/", "^") and tokens[at - 1].text == "{")
    ]
    touched = {
        tokens[at + 1].text
        for at in letters
        if tokens[at + 1].kind == "letter"
        and not tokens[at + 1].spaced
        and (tokens[at].end == tokens[at + 1].start or tokens[at].spaced)
    }
    # Beside `cx`, or beside the `uS` of a binomial tree, `d` is one more coefficient.
    coefficient = {"b", "c"} <= {token.text for token in tokens} or any(
        (one.text == "c" and other.text in _USUAL_VARIABLES)
        or (one.text == "u" and other.text in touched - _USUAL_VARIABLES)
        for one, other in pairwise(tokens)
    )
    several = len(letters) > 1 or (cursor.token.spaced and touched <= _USUAL_VARIABLES)
    usual = bool(touched) and several and not (alone or coefficient)
    return cursor.prefers(Doubt.DIFFERENTIAL, usual)


def _has_operand(cursor: Cursor, at: int) -> bool:
    following = cursor.tokens[at + 1]
    function = following.kind == "sign" and following.text[1:] in FUNCTION_SPELLINGS
    return function or following.is_sign("(", "[") or at_name(cursor, at + 1 - cursor.index)


def find_differential(cursor: Cursor) -> int | None:
    """The `d` that belongs to the integral just opened, where `d` may also be a variable."""
    origin = cursor.index
    candidates: list[int] = []
    inner = 0
    while cursor.token.kind != "end" and not cursor.at(*BRACKETS.values(), *COMPARISONS):
        if cursor.at(r"\int", r"\oint"):
            if candidates and not inner:
                break
            inner += 1
        elif cursor.at(r"\frac") and cursor.peek().is_sign("{"):
            closing = cursor.closing_index(cursor.index + 1)
            if at_derivative_fraction(cursor):
                closing = cursor.closing_index(closing + 1)
            else:
                inside = range(cursor.index + 2, closing)
                found = [at for at in inside if _is_differential(cursor, at, last=closing)]
                inner = _count(found[-1:], candidates, inner)
            cursor.index = min(closing, len(cursor.tokens) - 2)
        elif cursor.at("_", "^") or cursor.index in cursor.closings:
            opening = cursor.index + cursor.at("_", "^")
            cursor.index = min(cursor.closing_index(opening), len(cursor.tokens) - 2)
        elif length := slashed_derivative_length(cursor):
            cursor.index += length - 1
        elif _is_differential(cursor, cursor.index):
            inner = _count([cursor.index], candidates, inner)
            if candidates and _is_surely_differential(cursor):
                candidates = candidates[-1:]
                break
        cursor.index += 1
    last, cursor.index = cursor.index, origin
    return candidates[-1] if candidates else _enclosed_differential(cursor, last)


def _enclosed_differential(cursor: Cursor, last: int) -> int | None:
    """The one in a bracket, as in `\\int u \\, (-du)`."""
    inside = range(cursor.index, last)
    if any(cursor.tokens[at].is_sign(r"\int", r"\oint") for at in inside):
        return None
    found = [at for at in inside if _is_differential(cursor, at)]
    return found[0] if len(found) == 1 else None


def _count(found: list[int], candidates: list[int], inner: int) -> int:
    """Give a differential to the innermost open integral, and return how many are still open."""
    if found and inner:
        return inner - 1
    candidates.extend(found)
    return inner


def _is_differential(cursor: Cursor, at: int, last: int | None = None) -> bool:
    token = cursor.tokens[at]
    if token.kind != "letter" or token.text != "d" or at in cursor.differentials:
        return False
    ahead = at + 1 - cursor.index
    if last is not None and any(t.is_sign("+", "-", ")") for t in cursor.tokens[at:last]):
        return False
    following = cursor.peek(ahead)
    function = following.kind == "sign" and following.text[1:] in FUNCTION_SPELLINGS
    enclosed = following.is_sign("{", "(", "[") and (token.upright or token.spaced)
    return at_name(cursor, ahead) or function or enclosed


def _is_surely_differential(cursor: Cursor) -> bool:
    return cursor.token.upright or cursor.token.spaced or cursor.peek(2).text == "d"


def without_differential(term: Term, position: int) -> tuple[Term, Term | None]:
    if isinstance(term, Differential) and term.span and term.span[0] == position:
        return ONE, term.body
    if isinstance(term, Negate):
        operand, variable = without_differential(term.operand, position)
        return replace(term, operand=operand), variable
    if isinstance(term, Divide):
        numerator, variable = without_differential(term.numerator, position)
        return replace(term, numerator=numerator), variable
    if isinstance(term, Multiply):
        for at, factor in enumerate(term.factors):
            rest, variable = without_differential(factor, position)
            if variable is not None:
                middle = () if isinstance(factor, Differential) else (rest,)
                factors = (*term.factors[:at], *middle, *term.factors[at + 1 :])
                return _shortened(term, factors), variable
    return term, None


def _shortened(term: Multiply, factors: tuple[Term, ...]) -> Term:
    if len(factors) == 1:
        return factors[0]
    last = term.factors[-1]
    if term.span and last.span and isinstance(last, Differential):
        return Multiply(factors, span=(term.span[0], last.span[0]))
    return replace(term, factors=factors)
