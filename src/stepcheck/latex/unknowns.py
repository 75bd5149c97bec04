"""Declared functions, and the primes and subscripts that differentiate them."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import FUNCTION_LETTERS, Name, spell
from stepcheck.latex.notation import Doubt
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Call,
    Derivative,
    Negate,
    Power,
    Span,
    Symbol,
    Term,
    as_term,
    free_symbols,
    substitute,
    subterms,
)

_USUALLY_DEPENDENT = frozenset("yuvwfgh")


def primed_group(cursor: Cursor, body: Term, primes: int, start: int) -> Term:
    """`(f g)'` or `(C_x)'_S`."""
    if cursor.accept("_"):
        variables = [Symbol(token.text) for token in cursor.raw_argument()]
        return _partials(body, variables, primes, cursor.span_from(start))
    functions = [node for node in subterms(body) if isinstance(node, Apply)]
    candidates = frozenset().union(*map(free_symbols, functions)) or free_symbols(body)
    if not any(each.name[0] in _USUALLY_DEPENDENT for each in candidates):
        candidates = candidates & {Symbol("x"), Symbol("t")} or candidates
    names = {each.name for each in candidates}
    primed = {one.text for one, mark in pairwise(cursor.tokens) if mark.is_sign("'")}
    if len(names) > 1 and names <= _USUALLY_DEPENDENT | primed:
        # In `(uv)'` every letter is a function, of a variable that is not written.
        candidates = frozenset({Symbol("t" if "x" in names else "x")})
    if len(candidates) != 1:
        raise ReadError("the variable that this prime differentiates by is not clear", start)
    return Derivative(body, next(iter(candidates)), as_term(primes), span=cursor.span_from(start))


def subscripted_group(cursor: Cursor, body: Term, start: int) -> Term | None:
    """`(u v)_x`, where the bracket holds a declared function of `x`."""
    origin = cursor.index
    if not cursor.notation.variables or not cursor.accept("_"):
        return None
    variables = [Symbol(token.text) for token in cursor.raw_argument()]
    own = {each for node in subterms(body) if isinstance(node, Apply) for each in node.arguments}
    if (
        variables
        and set(variables) <= own
        and not cursor.at("^")
        and not isinstance(body, Derivative)
    ):
        return _partials(body, variables, 0, cursor.span_from(start))
    cursor.index = origin
    return None


def declared_function(cursor: Cursor, name: str, start: int) -> Term:
    order = _order_in_brackets(cursor)
    usual = cursor.notation.functions[name]
    if order is None and (raised := _raised_before_bracket(cursor, name, start)):
        return raised
    arguments = () if _before_a_factor(cursor, name) else _own_arguments(cursor, usual)
    if order is not None:
        return _differentiated(name, order, arguments or usual, cursor.span_from(start))
    if not arguments and not usual:
        return Symbol(name, span=cursor.span_from(start))
    arguments = arguments or usual
    return Apply(name, arguments, (0,) * len(arguments), span=cursor.span_from(start))


def _before_a_factor(cursor: Cursor, name: str) -> bool:
    """Of `\\lambda(t)`, `\\lambda (r a - c)` may be a product. If `a` is `a(t)`, it usually is."""
    functions = cursor.notation.functions
    if len(functions[name]) != 1 or name in FUNCTION_LETTERS or not cursor.at("("):
        return False
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)[1:]]
    inside = [token.text for token in cursor.tokens[cursor.index : cursor.after(cursor.index)]]
    if not any(token.is_sign("+", "-") for token in outer) or functions[name][0].name in inside:
        return False
    fellows = any(functions.get(text) == functions[name] for text in inside)
    return cursor.prefers(Doubt.CALL, fellows)


def _raised_before_bracket(cursor: Cursor, name: str, start: int) -> Term | None:
    """`f^2(x)` is a square, and `f^{-1}(x)` another function."""
    origin = cursor.index
    if not cursor.accept("^") or not cursor.tokens[cursor.after(cursor.index)].is_sign("("):
        cursor.index = origin
        return None
    script = spell(
        [t for t in cursor.tokens[cursor.index : cursor.after(cursor.index)] if t.text not in "{}"]
    )
    if script in ("+", "-"):
        cursor.index = cursor.after(cursor.index)
    exponent = None if script in ("+", "-") else cursor.argument()
    if not (arguments := _own_arguments(cursor, cursor.notation.functions[name])):
        cursor.index = origin
        return None
    span, orders = cursor.span_from(start), (0,) * len(arguments)
    if exponent is None:
        value = Apply(name, arguments, orders)
        return Call("max", (value if script == "+" else Negate(value), ZERO), span=span)
    if exponent == Negate(ONE) or (isinstance(exponent, Symbol) and cursor.doubts(Doubt.LABEL)):
        return Apply(f"{name}^{{{script}}}", arguments, orders, span=span)
    return Power(Apply(name, arguments, orders, span=span), exponent, span=span)


def _own_arguments(cursor: Cursor, usual: tuple[Symbol, ...]) -> tuple[Term, ...]:
    """The bracket after a function, unless it is a factor, as in `C (1 + r)` for `C(S,t)`."""
    if not cursor.at("("):
        return ()
    opening = cursor.index
    inside = cursor.tokens[opening : cursor.closing_index(opening)]
    if len(usual) > 1 and not any(token.is_sign(",", ";") for token in inside):
        return ()
    arguments = cursor.bracketed(cursor.listed, listing=True)
    if usual and len(arguments) != len(usual):
        cause = f"{len(arguments)} arguments where {len(usual)} were declared"
        raise ReadError(cause, cursor.tokens[opening].start)
    return arguments


def _order_in_brackets(cursor: Cursor) -> Term | None:
    if not (cursor.at("^") and cursor.peek().is_sign("{") and cursor.peek(2).is_sign("(")):
        return None
    cursor.advance()
    return cursor.argument()


def _differentiated(name: str, order: Term, arguments: tuple[Term, ...], span: Span) -> Term:
    if len(arguments) != 1:
        raise ReadError(f"the variable that {name} is differentiated by is not clear", span[0])
    count: Any = getattr(order, "value", None)
    if count is not None and count.denominator == 1 and count < 100:
        return Apply(name, arguments, (int(count),), span=span)
    return replace(derivative_at(lambda x: Apply(name, (x,), (0,)), order, arguments[0]), span=span)


def derivative_at(function: Callable[[Symbol], Term], order: Term, point: Term) -> Term:
    variable = point if isinstance(point, Symbol) else Symbol(r"\xi")
    return substitute(Derivative(function(variable), variable, order), {variable: point})


def marked_derivative(cursor: Cursor, name: Name) -> Term | None:
    """`f'`, `C_S`, `C''_{SS}`, or `x'_t` for a variable that depends on another."""
    functions = cursor.notation.functions
    if not functions or not (name.primes or name.subscript):
        return None
    if name.primes and (whole := replace(name, primes=0).text) in functions:
        if not (arguments := _own_arguments(cursor, functions[whole]) or functions[whole]):
            return None
        return _differentiated(whole, as_term(name.primes), arguments, cursor.span_from(name.start))
    stem = replace(name, primes=0, subscript=()).text
    known = cursor.notation.variables
    if not name.subscript or any(token.text not in known for token in name.subscript):
        return None
    variables = [Symbol(token.text) for token in name.subscript]
    if stem in known and name.primes:
        return _partials(Symbol(stem), variables, name.primes, cursor.span_from(name.start))
    if not (usual := functions.get(stem)):
        return None
    arguments = _own_arguments(cursor, usual)
    span = cursor.span_from(name.start)
    if not arguments:
        return _partials(Apply(stem, usual, (0,) * len(usual)), variables, name.primes, span)
    if any(variable not in usual for variable in variables):
        raise ReadError(f"{stem} has no such argument to differentiate by", name.start)
    variables = _repeated(variables, name.primes, name.start)
    return Apply(stem, arguments, tuple(variables.count(symbol) for symbol in usual), span=span)


def _repeated(variables: list[Symbol], primes: int, start: int) -> list[Symbol]:
    if len(variables) == 1:
        return variables * max(primes, 1)
    if not variables or primes not in (0, len(variables)):
        raise ReadError("the primes do not match the variables in the subscript", start)
    return variables


def _partials(body: Term, variables: list[Symbol], primes: int, span: Span) -> Term:
    variables = _repeated(variables, primes, span[0])
    if len(set(variables)) == 1:
        return Derivative(body, variables[0], as_term(len(variables)), True, span=span)
    for variable in variables:
        body = Derivative(body, variable, ONE, True, span=span)
    return body
