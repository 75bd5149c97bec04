"""Derivatives written as a fraction, with a slash or with `\\partial_x`."""

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import at_name, read_symbol
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, FONTS
from stepcheck.terms import ONE, Apply, Derivative, Multiply, Number, Symbol, Term, as_term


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
    below = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + bottom + 1)]
    named = at_name(cursor, bottom + 2) or (top.upright and cursor.peek(bottom + 2).is_sign("{"))
    return named and not any(t.is_sign("+", "-") for t in below)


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


def slashed_derivative_length(cursor: Cursor) -> int:
    """At `dy/dx`, `d^2y/dx^2` or `d/dx`, the number of tokens up to and with the second `d`."""
    if not is_differential_sign(cursor.token):
        return 0
    tokens, at = cursor.tokens, cursor.index + 1
    if tokens[at].is_sign("^"):
        at = cursor.after(at + 1)
    while tokens[at].is_sign(*ACCENTS, *FONTS):
        at += 1
    if tokens[at].kind in ("letter", "word") or tokens[at].is_sign("(", "{"):
        at = cursor.after(at)
        while tokens[at].is_sign("_", "^", "'", "("):
            at = cursor.after(at + tokens[at].is_sign("_", "^"))
    below = at + 1 - cursor.index
    slashed = tokens[at].is_sign("/", r"\over") and cursor.peek(below).text == cursor.token.text
    return below + 1 if slashed and at_name(cursor, below + 1) else 0


def read_slashed_derivative(cursor: Cursor) -> Term:
    start = cursor.advance().start
    order = cursor.argument() if cursor.accept("^") else ONE
    with cursor.nested():
        factors = []
        while not cursor.accept("/", r"\over"):
            factors.append(cursor.factor())
    variables = _variables(cursor, order)
    _check_order(order, [times for _, times in variables], start)
    body = Multiply(tuple(factors)) if factors[1:] else factors[0] if factors else _operand(cursor)
    for variable, times in reversed(variables):
        body = Derivative(body, variable, times, span=cursor.span_from(start))
    return body


def at_bracketed_operator(cursor: Cursor) -> bool:
    """At `(d/dx) f`."""
    texts = [cursor.peek(ahead).text for ahead in range(6)]
    return texts[0] + texts[2] + texts[5] == "(/)" and texts[1] == texts[3] in ("d", r"\partial")


def read_bracketed_operator(cursor: Cursor) -> Term:
    start = cursor.token.start
    cursor.index += 4
    variable = read_symbol(cursor)
    cursor.expect(")")
    order = cursor.argument() if cursor.accept("^") else ONE
    return Derivative(_operand(cursor), variable, order, span=cursor.span_from(start))


def read_partial(cursor: Cursor) -> Term:
    """`\\partial_x f`, `\\partial_x^2 f` or `\\partial_{xy} f`."""
    start = cursor.advance().start
    order = cursor.argument() if cursor.accept("^") else ONE
    cursor.expect("_")
    if cursor.at("{"):
        variables = cursor.bracketed(lambda: _subscript_variables(cursor))
    elif cursor.token.kind == "letter":
        variables = [Symbol(cursor.advance().text)]
    else:
        raise ReadError(r"the subscript of \partial must list variables", start)
    if cursor.accept("^"):
        order = cursor.argument()
    body = _operand(cursor)
    for variable in variables:
        times = order if len(variables) == 1 else ONE
        body = Derivative(body, variable, times, span=cursor.span_from(start))
    return body


def _subscript_variables(cursor: Cursor) -> list[Symbol]:
    variables = [read_symbol(cursor)]
    while cursor.accept(",") or not cursor.at("}"):
        variables.append(read_symbol(cursor))
    return variables


def _variables(cursor: Cursor, order: Term | None = None) -> list[tuple[Symbol, Term]]:
    """With the `order`, stop where it is reached: `dy/dx \\, dx` has a factor after it."""
    variables: list[tuple[Symbol, Term]] = []
    while is_differential_sign(cursor.token):
        if order and variables and order in (variables[0][1], as_term(len(variables))):
            break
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
    if cursor.at("(", "[", r"\{"):
        after = cursor.peek(cursor.closing_index(cursor.index) - cursor.index + 1)
        ends = after.text in ("", "=", "+", "-")
        if ends or not (after.is_sign("(", "^", "/") or cursor.operator_is_wide()):
            return cursor.bracketed(cursor.expression)
    return cursor.operand()
