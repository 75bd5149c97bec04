"""Derivatives written as a fraction or with `\\partial_x`."""

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import at_name, read_symbol
from stepcheck.latex.tokens import Token
from stepcheck.terms import ONE, Apply, Derivative, Number, Symbol, Term


def is_differential_sign(token: Token) -> bool:
    return (token.kind == "letter" and token.text == "d") or token.is_sign(r"\partial")


def at_derivative_fraction(cursor: Cursor) -> bool:
    """At a `\\frac` with a `d` or `\\partial` leading both of its parts."""
    braced = cursor.peek().is_sign("{")
    top = cursor.peek(2 if braced else 1)
    if not is_differential_sign(top) or cursor.peek(3).is_sign("_", "+", "-"):
        return False
    bottom = cursor.closing_index(cursor.index + 1) + 1 - cursor.index
    if not (cursor.peek(bottom).is_sign("{") and is_differential_sign(cursor.peek(bottom + 1))):
        return False
    if top.is_sign(r"\partial"):
        return True
    below = cursor.tokens[cursor.index + bottom : cursor.closing_index(cursor.index + bottom)]
    return at_name(cursor, bottom + 2) and not any(t.is_sign("+", "-") for t in below)


def read_derivative_fraction(cursor: Cursor) -> Term:
    start = cursor.advance().start
    braced = cursor.accept("{")
    cursor.advance()
    order = cursor.argument() if braced and cursor.accept("^") else ONE
    with cursor.nested():
        body = cursor.signed_product() if braced and not cursor.at("}") else None
    if braced:
        cursor.expect("}")
    variables = cursor.bracketed(lambda: _variables(cursor))
    _check_order(order, [times for _, times in variables], start)
    if body is None:
        body = _operand(cursor)
    for variable, times in reversed(variables):
        body = Derivative(body, variable, times, span=cursor.span_from(start))
    return body


def read_partial(cursor: Cursor) -> Term:
    """`\\partial_x f`, `\\partial_x^2 f` or `\\partial_{xy} f`."""
    start = cursor.advance().start
    order = cursor.argument() if cursor.accept("^") else ONE
    cursor.expect("_")
    letters = cursor.raw_argument()
    if not letters or any(token.kind != "letter" for token in letters):
        raise ReadError(r"the subscript of \partial must list variables", start)
    if cursor.accept("^"):
        order = cursor.argument()
    body = _operand(cursor)
    for letter in letters:
        times = order if len(letters) == 1 else ONE
        body = Derivative(body, Symbol(letter.text), times, span=cursor.span_from(start))
    return body


def _variables(cursor: Cursor) -> list[tuple[Symbol, Term]]:
    variables = []
    while is_differential_sign(cursor.token):
        cursor.advance()
        variable = cursor.bracketed(lambda: read_symbol(cursor)) if cursor.at("{") else None
        variable = variable or read_symbol(cursor)
        variables.append((variable, cursor.argument() if cursor.accept("^") else ONE))
    return variables


def _check_order(order: Term, parts: list[Term], start: int) -> None:
    counts = [part.value for part in parts if isinstance(part, Number)]
    if isinstance(order, Number) and len(counts) == len(parts):
        matching = order.value == sum(counts)
    else:
        matching = len(parts) > 1 or parts == [order]
    if not matching:
        raise ReadError("the orders above and below the bar of this derivative differ", start)


def _operand(cursor: Cursor) -> Term:
    notation = cursor.notation
    if notation.operand and not cursor.at_factor():
        usual = notation.functions[notation.operand]
        return Apply(notation.operand, usual, (0,) * len(usual))
    if cursor.at("(", "[", r"\{") and not notation.wide_operators:
        after = cursor.peek(cursor.closing_index(cursor.index) - cursor.index + 1)
        if not after.is_sign("(", "^", "/"):
            return cursor.bracketed(cursor.expression)
    return cursor.operand()
