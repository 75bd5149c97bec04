"""Integrals, limits and evaluation brackets."""

import re
from dataclasses import replace
from itertools import pairwise

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.derivatives import at_derivative_fraction, slashed_derivative_length
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.names import at_name, read_symbol, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.sums import operand_reaching
from stepcheck.latex.vocabulary import ACCENTS, BRACKETS, COMPARISONS, FONTS
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Apply,
    Derivative,
    Differential,
    Divide,
    Evaluated,
    Indexed,
    Integral,
    Limit,
    Multiply,
    Negate,
    Side,
    Symbol,
    Term,
    free_symbols,
)

_PROCESS = re.compile(r"(?:\\[a-z]+\{)?[A-Z]\}?_\{(?:[stu]|\\tau)\}.*")
_USUAL_VARIABLES = ("x", "t", "u", "y", "z", r"\theta", "s", "v", "w", r"\tau", "r")
_ARROWS: dict[str, Side] = {
    r"\to": "both",
    r"\downarrow": "+",
    r"\searrow": "+",
    r"\uparrow": "-",
    r"\nearrow": "-",
}


def read_integral(cursor: Cursor) -> Term:
    start = cursor.advance().start
    lower = upper = None
    while cursor.at("_", "^"):
        if cursor.advance().text == "^":
            upper = _bound(cursor)[1]
        elif upper is None and not cursor.tokens[_after_argument(cursor)].is_sign("^"):
            lower, upper = _region(cursor) or (ZERO, None)
        else:
            lower = _bound(cursor)[1]
    if (lower is None) != (upper is None):
        raise ReadError("this integral has one limit only", start)
    mark = _find_differential(cursor)
    if mark is None:
        raise ReadError("this integral has no differential, such as dx", start)
    cursor.differentials[mark] = cursor.operators
    body_start = cursor.token.start
    with cursor.nested(inside_bars=cursor.inside_bars):
        terms = [cursor.signed_product()]
        while cursor.index <= mark and cursor.at("+", "-"):
            terms.append(cursor.signed_product())
    last, variable = _without_differential(terms[-1], cursor.tokens[mark].start)
    if variable is None:
        raise ReadError("the differential of this integral is not a factor of it", start)
    end = last.span[1] if last.span else body_start
    body = Add((*terms[:-1], last), span=(body_start, end)) if terms[1:] else last
    if not isinstance(variable, Symbol):
        # In `\int f \, dF(x)` the limits are those of x. In `\int f \, d(2x)` that is not sure.
        free = free_symbols(variable)
        if len(free) != 1 or not (lower is None or isinstance(variable, Apply)):
            raise ReadError("the variable of this integral is not clear", start)
        body, (variable,) = body * Derivative(variable, next(iter(free)), ONE), free
    if cursor.informal and _PROCESS.fullmatch(variable.name) and upper != INFINITY:
        raise ReadError("a stochastic integral is no ordinary one", start)
    return Integral(body, variable, lower, upper, span=cursor.span_from(start))


def _after_argument(cursor: Cursor) -> int:
    return cursor.after(cursor.index + cursor.at(*FONTS, *ACCENTS))


def _region(cursor: Cursor) -> tuple[Term, Term] | None:
    """The ends of the set under an integral with no upper limit: `[0,1]`, `\\mathbb{R}`, `A`."""
    origin = cursor.index
    inside = cursor.tokens[origin + 1 : cursor.closing_index(origin)]
    if inside and inside[0].is_sign("[", "(") and any(token.is_sign(",") for token in inside):
        cursor.index += 2
        with cursor.nested():
            ends = cursor.listed()
        if len(ends) == 2 and cursor.accept("]", ")") and cursor.accept("}"):
            return ends[0], ends[1]
        raise ReadError("this region is not an interval", inside[0].start)
    name = spell(cursor.raw_argument())
    if name == r"\mathbb{R}":
        return Negate(INFINITY), INFINITY
    if name in (r"\mathbb{R}^+", r"\mathbb{R}^{+}", r"\mathbb{R}_+", r"\mathbb{R}_{+}"):
        return ZERO, INFINITY
    if name.startswith(r"\mathbb{R}^"):
        raise not_scalar("an integral over vectors", cursor.tokens[origin].start)
    if not cursor.informal or not name.lstrip("\\")[:1].isalpha():
        return None
    return Symbol(rf"\inf {name}"), Symbol(rf"\sup {name}")


def read_limit(cursor: Cursor) -> Term:
    start = cursor.advance().start
    cursor.expect("_")
    approach: tuple[Symbol, Term, Side]
    if cursor.informal and cursor.token.text in ("n", "k", "m", "N"):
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
    for mark in ("^{+}", "^{-}", "^+", "^-", "+", "-"):
        if tail.endswith(mark):
            # Take the mark out, or it would read as a positive part or an unfinished sum.
            side = "+" if "+" in mark else "-"
            first, kept = end - len(mark), cursor.tokens[end - len(mark)]
            cursor.tokens[first] = kept._replace(kind="end")
            target = cursor.expression()
            if cursor.index != first:
                raise cursor.unexpected()
            cursor.tokens[first], cursor.index = kept, end
            return variable, target, side
    return variable, cursor.expression(), side


def read_evaluation(cursor: Cursor, body: Term, start: int) -> Term:
    """The limits after `[F]` or `F|`."""
    variable = lower = upper = None
    fence = cursor.tokens[cursor.index - 1]
    while cursor.at("_", "^"):
        raised = cursor.advance().text == "^"
        named, value = _bound(cursor)
        variable = variable or named
        lower, upper = (lower, value) if raised else (value, upper)
    if lower is None:
        raise ReadError("this evaluation has no lower limit", start)
    if cursor.informal and variable is None and upper is None:
        if fence.text != "|":
            raise not_scalar("an entry of a vector", start)
        if isinstance(lower, Symbol | Indexed) and not lower.name[0].islower():
            raise not_scalar("a restriction to a set", start)
    limits = free_symbols(lower) | free_symbols(upper or lower)
    variable = variable or _evaluated_variable(cursor, body, limits, start)
    if upper is None:
        return Evaluated(body, variable, None, lower, span=cursor.span_from(start))
    return Evaluated(body, variable, lower, upper, span=cursor.span_from(start))


def at_evaluation_limits(cursor: Cursor) -> bool:
    if not cursor.at("^"):
        return cursor.at("_")
    after = cursor.closing_index(cursor.index + 1) + 1 - cursor.index
    return cursor.peek(after).is_sign("_")


def _bound(cursor: Cursor) -> tuple[Symbol | None, Term]:
    """A limit, and the variable that it names if any."""

    def named() -> tuple[Symbol, Term]:
        variable = read_symbol(cursor)
        cursor.expect("=")
        return variable, cursor.expression()

    if cursor.at("{") and at_name(cursor, 1):
        last = cursor.outer_tokens(cursor.index + 1, ("=",))[-1]
        if cursor.tokens[last].is_sign("="):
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
    if cursor.informal and usual:
        return usual[bool(usual[1:]) and cursor.doubts(Doubt.EVALUATED)]
    if Symbol("x") in free:
        return Symbol("x")
    raise ReadError("name the variable of this evaluation, as in _{x=0}", start)


def _find_differential(cursor: Cursor) -> int | None:
    """The `d` that belongs to the integral just opened, where `d` may also be a variable."""
    origin = cursor.index
    candidates: list[int] = []
    inner = 0
    while cursor.token.kind != "end" and not cursor.at(*BRACKETS.values(), *COMPARISONS):
        if cursor.at(r"\int"):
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
    if any(cursor.tokens[at].is_sign(r"\int") for at in inside):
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
    bracket = cursor.peek(ahead).is_sign("{", "(") and (token.upright or token.spaced)
    return at_name(cursor, ahead) or bracket


def _is_surely_differential(cursor: Cursor) -> bool:
    return cursor.token.upright or cursor.token.spaced or cursor.peek(2).text == "d"


def _without_differential(term: Term, position: int) -> tuple[Term, Term | None]:
    if isinstance(term, Differential) and term.span and term.span[0] == position:
        return ONE, term.body
    if isinstance(term, Negate):
        operand, variable = _without_differential(term.operand, position)
        return replace(term, operand=operand), variable
    if isinstance(term, Divide):
        numerator, variable = _without_differential(term.numerator, position)
        return replace(term, numerator=numerator), variable
    if isinstance(term, Multiply):
        for at, factor in enumerate(term.factors):
            rest, variable = _without_differential(factor, position)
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
