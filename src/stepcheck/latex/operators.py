"""Limits and evaluation brackets."""

from itertools import pairwise

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.names import at_name, read_symbol
from stepcheck.latex.notation import Doubt
from stepcheck.latex.sums import operand_reaching
from stepcheck.terms import (
    INFINITY,
    Derivative,
    Evaluated,
    Indexed,
    Limit,
    Side,
    Symbol,
    Term,
    free_symbols,
)

_INDICES = frozenset(map(Symbol, (*"ijkl", r"\mu", r"\nu", r"\rho", r"\sigma")))
_USUAL_VARIABLES = ("x", "t", "u", "y", "z", r"\theta", "s", "v", "w", r"\tau", "r")
_MOST_VALUES = 12
_ARROWS: dict[str, Side] = {
    r"\to": "both",
    r"\downarrow": "+",
    r"\searrow": "+",
    r"\uparrow": "-",
    r"\nearrow": "-",
}


def read_limit(cursor: Cursor) -> Term:
    start = cursor.advance().start
    cursor.expect("_")
    approach: tuple[Symbol, Term, Side]
    if cursor.token.text in ("n", "k", "m", "N"):
        approach = Symbol(cursor.advance().text), INFINITY, "both"
    else:
        approach = cursor.bracketed(lambda: read_approach(cursor))
    variable, target, side = approach
    body = operand_reaching(cursor, [variable.name], constants=False)
    return Limit(body, variable, target, side, span=cursor.span_from(start))


def read_approach(cursor: Cursor) -> tuple[Symbol, Term, Side]:
    """`x \\to 0^+`."""
    variable = read_symbol(cursor)
    if not cursor.at(*_ARROWS):
        raise cursor.unexpected(r"\to")
    side = _ARROWS[cursor.advance().text]
    end = cursor.index
    while cursor.tokens[end].kind != "end" and not cursor.tokens[end].is_sign("}"):
        end = min(cursor.closing_index(end) + 1, len(cursor.tokens) - 1)
    tail = "".join(token.text for token in cursor.tokens[cursor.index : end])
    for mark in ("^{+}", "^{-}", "^+", "^-", "_{+}", "_{-}", "_+", "_-", "+", "-"):
        if tail.endswith(mark):
            # Take the mark out, or it would read as a positive part or an unfinished sum.
            side = "+" if "+" in mark else "-"
            with cursor.up_to(end - len(mark)):
                target = cursor.expression()
            cursor.index = end
            return variable, target, side
    return variable, cursor.expression(), side


def read_evaluation(cursor: Cursor, body: Term, start: int) -> Term:
    """The limits after `[F]` or `F|`."""
    variable = lower = upper = None
    fence = cursor.tokens[cursor.index - 1]
    if special := _under_fence(cursor, body, start):
        return special
    while cursor.at("_", "^"):
        raised = cursor.advance().text == "^"
        named, value = read_bound(cursor)
        variable = variable or named
        lower, upper = (lower, value) if raised else (value, upper)
    if lower is None:
        raise ReadError("this evaluation has no lower limit", start)
    if variable is None and upper is None:
        if fence.text != "|" and (cursor.informal or fence.text == ")"):
            raise not_scalar("an entry of a vector", start)
        if cursor.informal and isinstance(lower, Symbol | Indexed) and not lower.name[0].islower():
            raise not_scalar("a restriction to a set", start)
    elif variable is None and fence.text == ")" and (lower == upper or {lower, upper} <= _INDICES):
        raise not_scalar("an entry of a tensor", start)
    limits = free_symbols(lower) | free_symbols(upper or lower)
    variable = variable or _evaluated_variable(cursor, body, limits, start)
    if upper is None:
        return Evaluated(body, variable, None, lower, span=cursor.span_from(start))
    return Evaluated(body, variable, lower, upper, span=cursor.span_from(start))


def _under_fence(cursor: Cursor, body: Term, start: int) -> Term | None:
    """A lone subscript that is no single value: `x \\to 0`, `x=1, y=2` or what is held fixed."""
    after = cursor.after(cursor.index + 1)
    if not cursor.at("_") or (cursor.tokens[after].is_sign("^") and not _is_partial(body)):
        return None
    origin, braced = cursor.index, cursor.peek().is_sign("{")
    inside = [cursor.tokens[at] for at in cursor.outer_tokens(origin + 2)] if braced else []
    cursor.index += 1
    if any(token.is_sign(*_ARROWS) for token in inside):
        variable, target, side = cursor.bracketed(lambda: read_approach(cursor))
        return Limit(body, variable, target, side, span=cursor.span_from(start))
    equations = sum(token.is_sign("=") for token in inside)
    if equations > 1:
        for variable, value in cursor.bracketed(lambda: _values(cursor), listing=True):
            body = Evaluated(body, variable, None, value, span=cursor.span_from(start))
        return body
    if isinstance(body, Derivative) and body.partial and not equations and at_name(cursor, braced):
        bar = cursor.tokens[origin - 1].text == "|"
        held = cursor.bracketed(cursor.listed) if braced else (cursor.argument(),)
        if all(isinstance(each, Symbol) and _is_held(each, body, bar) for each in held) and not (
            cursor.at("^") and cursor.peek().kind != "digit"
        ):
            for each in held:
                assert isinstance(each, Symbol)
                body = Evaluated(body, each, None, each, span=cursor.span_from(start))
            return body
    cursor.index = origin
    return None


def _is_partial(term: Term) -> bool:
    return isinstance(term, Derivative) and term.partial


def _is_held(letter: Symbol, derivative: Term, bar: bool) -> bool:
    """`(\\partial P/\\partial T)_V` is read as its value where `V` is `V`. `|_{T_0}` is a point."""
    assert isinstance(derivative, Derivative)
    same = letter.name.partition("_")[0] == derivative.variable.name.partition("_")[0]
    return not (same or letter.name in ("i", "j") or (bar and letter.name in ("a", "b", "c")))


def _values(cursor: Cursor) -> list[tuple[Symbol, Term]]:
    found: list[tuple[Symbol, Term]] = []
    while not found or cursor.accept(",", ";"):
        variable = read_symbol(cursor)
        cursor.expect("=")
        found.append((variable, cursor.expression()))
        if len(found) > _MOST_VALUES:
            raise cursor.error(f"over {_MOST_VALUES} values stand under one bar")
    return found


def at_evaluation_limits(cursor: Cursor) -> bool:
    if not cursor.at("^"):
        return cursor.at("_")
    after = cursor.closing_index(cursor.index + 1) + 1 - cursor.index
    return cursor.peek(after).is_sign("_")


def read_bound(cursor: Cursor) -> tuple[Symbol | None, Term]:
    """A limit, and the variable that it names if any."""

    def named() -> tuple[Symbol, Term]:
        variable = read_symbol(cursor)
        if not cursor.accept(r"\to"):
            cursor.expect("=")
        return variable, cursor.expression()

    if cursor.at("{") and at_name(cursor, 1):
        last = cursor.outer_tokens(cursor.index + 1, ("=", r"\to"))[-1]
        if cursor.tokens[last].is_sign("=", r"\to"):
            return cursor.bracketed(named)
    return None, cursor.argument()


def _evaluated_variable(
    cursor: Cursor, body: Term, limits: frozenset[Symbol], start: int
) -> Symbol:
    free = free_symbols(body)
    after_d = {Symbol(after.text) for token, after in pairwise(cursor.tokens) if token.text == "d"}
    for candidates in (free, free & after_d, free - limits):
        if len(candidates) == 1:
            return next(iter(candidates))
    usual = [Symbol(name) for name in _USUAL_VARIABLES if Symbol(name) in free - limits]
    if usual:
        return usual[bool(usual[1:]) and cursor.doubts(Doubt.EVALUATED)]
    if Symbol("x") in free:
        return Symbol("x")
    raise ReadError("name the variable of this evaluation, as in _{x=0}", start)
