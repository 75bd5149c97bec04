"""Integrals, sums, products, limits and evaluation brackets."""

from dataclasses import replace

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.derivatives import at_derivative_fraction
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import at_name, read_symbol
from stepcheck.latex.vocabulary import BRACKETS, COMPARISONS
from stepcheck.terms import (
    INFINITY,
    ONE,
    Add,
    Differential,
    Divide,
    Evaluated,
    Integral,
    Limit,
    Multiply,
    Negate,
    Product,
    Side,
    Sum,
    Symbol,
    Term,
    free_symbols,
)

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
            upper = cursor.argument()
        else:
            lower = _bound(cursor)[1]
    if lower == Symbol(r"\mathbb{R}") and upper is None:
        lower, upper = Negate(INFINITY), INFINITY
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
    return Integral(body, variable, lower, upper, span=cursor.span_from(start))


def read_sum_or_product(cursor: Cursor) -> Term:
    head = cursor.advance()
    variable = lower = upper = None
    while cursor.at("_", "^"):
        if cursor.advance().text == "^":
            upper = cursor.argument()
        else:
            variable, lower, from_below = _bound(cursor)
            upper = upper or (INFINITY if from_below else None)
    if variable is None or lower is None or upper is None:
        raise ReadError(f"{head.text} needs an index and both limits", head.start)
    cursor.bound_indices.append(variable.name)
    body = cursor.operand()
    cursor.bound_indices.pop()
    node = Sum if head.text == r"\sum" else Product
    return node(body, variable, lower, upper, span=cursor.span_from(head.start))


def read_limit(cursor: Cursor) -> Term:
    start = cursor.advance().start
    cursor.expect("_")
    variable, target, side = cursor.bracketed(lambda: read_approach(cursor))
    body = cursor.operand()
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
    while cursor.at("_", "^"):
        raised = cursor.advance().text == "^"
        named, value, _ = _bound(cursor)
        variable = variable or named
        lower, upper = (lower, value) if raised else (value, upper)
    if lower is None:
        raise ReadError("this evaluation has no lower limit", start)
    variable = variable or _evaluated_variable(cursor, body, start)
    if upper is None:
        return Evaluated(body, variable, None, lower, span=cursor.span_from(start))
    return Evaluated(body, variable, lower, upper, span=cursor.span_from(start))


def at_evaluation_limits(cursor: Cursor) -> bool:
    if not cursor.at("^"):
        return cursor.at("_")
    after = cursor.closing_index(cursor.index + 1) + 1 - cursor.index
    return cursor.peek(after).is_sign("_")


def _bound(cursor: Cursor) -> tuple[Symbol | None, Term, bool]:
    """A limit, the variable that it names if any, and whether it was written `k \\ge 0`."""
    if cursor.at("{"):
        inside = cursor.tokens[cursor.index : cursor.closing_index(cursor.index)]
        if at_name(cursor, 1) and any(token.is_sign("=", r"\ge") for token in inside[:8]):
            return cursor.bracketed(lambda: _named_bound(cursor))
    return None, cursor.argument(), False


def _named_bound(cursor: Cursor) -> tuple[Symbol, Term, bool]:
    variable = read_symbol(cursor)
    from_below = cursor.accept(r"\ge")
    if not from_below:
        cursor.expect("=")
    return variable, cursor.expression(), from_below


def _evaluated_variable(cursor: Cursor, body: Term, start: int) -> Symbol:
    free = free_symbols(body)
    after_d = {
        Symbol(after.text)
        for token, after in zip(cursor.tokens, cursor.tokens[1:], strict=False)
        if token.text == "d"
    }
    for candidates in (free, free & after_d, free & {Symbol("x")}):
        if len(candidates) == 1:
            return next(iter(candidates))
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
            if not at_derivative_fraction(cursor):
                inside = range(cursor.index + 2, closing)
                found = [at for at in inside if _is_differential(cursor, at, last=closing)]
                inner = _count(found[-1:], candidates, inner)
            cursor.index = min(closing, len(cursor.tokens) - 2)
        elif cursor.at("_", "^") or cursor.at(*BRACKETS):
            opening = cursor.index + cursor.at("_", "^")
            cursor.index = min(cursor.closing_index(opening), len(cursor.tokens) - 2)
        elif _is_differential(cursor, cursor.index):
            inner = _count([cursor.index], candidates, inner)
            if candidates and _is_surely_differential(cursor):
                candidates = candidates[-1:]
                break
        cursor.index += 1
    cursor.index = origin
    return candidates[-1] if candidates else None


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
    return at_name(cursor, ahead) or (token.upright and cursor.peek(ahead).is_sign("{"))


def _is_surely_differential(cursor: Cursor) -> bool:
    return cursor.token.upright or cursor.token.spaced or cursor.peek(2).text == "d"


def _without_differential(term: Term, position: int) -> tuple[Term, Symbol | None]:
    if isinstance(term, Differential) and term.span and term.span[0] == position:
        return (ONE, term.body) if isinstance(term.body, Symbol) else (term, None)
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
