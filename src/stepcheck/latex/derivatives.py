"""Derivatives written as a fraction, with a slash or with `\\partial_x`."""

from dataclasses import replace

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.differential_operators import read_operand
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.matrices_names import read_mark
from stepcheck.latex.names import FUNCTION_LETTERS, at_name, read_name, read_symbol
from stepcheck.latex.notation import Doubt
from stepcheck.latex.operators import read_evaluation
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, FONTS, FUNCTION_SPELLINGS
from stepcheck.terms import (
    ONE,
    Apply,
    Derivative,
    Divide,
    Evaluated,
    Number,
    Operation,
    Power,
    Symbol,
    Term,
    as_term,
    free_symbols,
    subterms,
)

_Below = list[tuple[Term, Term]]  # what is differentiated by, and how many times
_HIGHEST_BY_EXPRESSION = 4
_COEFFICIENTS = ("a", "b", "c")  # beside which a `d` may be a fourth
_AXES = ("x", "y", "z")


def _is_function(token: Token) -> bool:
    return token.kind == "sign" and token.text[1:] in FUNCTION_SPELLINGS


def _at_variable(cursor: Cursor, ahead: int, sure: bool) -> bool:
    """After the lower `d`: a name, a function or, if the `d` is surely one, a bracket."""
    token = cursor.peek(ahead)
    return at_name(cursor, ahead) or _is_function(token) or (sure and token.is_sign("{", "(", "["))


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
    plain = not top.upright and cursor.peek(bottom + 2).text in _COEFFICIENTS
    if plain and at_name(cursor, 3) and cursor.doubts(Doubt.DIFFERENTIAL):
        return False
    sure = (
        top.upright
        or not braced
        or cursor.peek(3).is_sign("}", "(", "[", "^")
        or at_name(cursor, 3)
    )
    return _at_variable(cursor, bottom + 2, sure) and not any(
        t.is_sign("+", "-", "/") for t in below
    )


def read_derivative_fraction(cursor: Cursor) -> Term:
    start = cursor.advance().start
    braced = cursor.accept("{")
    sign = cursor.advance()
    order = cursor.argument() if braced and cursor.accept("^") else ONE
    with cursor.nested():
        read = cursor.expression if sign.upright or sign.text != "d" else cursor.signed_product
        bare = _at_bare_name(cursor)
        body = read() if braced and not cursor.at("}") else None
    if braced:
        cursor.expect("}")
    below = cursor.bracketed(lambda: _variables(cursor))
    return _derivative(cursor, body, bare, _with_order(order, below, start), sign, start)


def slashed_derivative_length(cursor: Cursor) -> int:
    """At `dy/dx`, `d^2y/dx^2` or `d/dx`, the number of tokens up to and with the second `d`."""
    if not is_differential_sign(cursor.token):
        return 0
    tokens, at = cursor.tokens, cursor.index + 1
    if tokens[at].is_sign("^"):
        at = cursor.after(at + 1)
    while tokens[at].is_sign(*ACCENTS, *FONTS) or _is_function(tokens[at]):
        at += 1
    if tokens[at].kind in ("letter", "word") or tokens[at].is_sign("(", "{", "["):
        at = cursor.after(at)
        while tokens[at].is_sign("_", "^", "'", "("):
            at = cursor.after(at + tokens[at].is_sign("_", "^"))
    below = at + 1 - cursor.index
    slashed = tokens[at].is_sign("/") and cursor.peek(below).text == cursor.token.text
    sure = cursor.token.upright or cursor.token.text != "d"
    return below + 1 if slashed and _at_variable(cursor, below + 1, sure) else 0


def read_slashed_derivative(cursor: Cursor) -> Term:
    slash = cursor.index + slashed_derivative_length(cursor) - 2
    sign = cursor.advance()
    order = cursor.argument() if cursor.accept("^") else ONE
    bare = _at_bare_name(cursor)
    with cursor.nested(), cursor.up_to(slash):
        body = cursor.signed_product() if cursor.index < slash else None
    cursor.advance()
    below = _with_order(order, _variables(cursor, order), sign.start)
    return _derivative(cursor, body, bare, below, sign, sign.start)


def read_partial(cursor: Cursor) -> Term:
    """`\\partial_x f`, `\\partial_x^2 f`, `\\partial_{xy} f`, or a scalar's `\\nabla_x f`."""
    sign = cursor.advance()
    gradient = sign.text == r"\nabla"
    order = cursor.argument() if cursor.accept("^") else ONE
    if gradient and not (
        cursor.at("_") and cursor.peek(1 + cursor.peek().is_sign("{")).kind == "letter"
    ):
        raise not_scalar("a vector", sign.start)
    cursor.expect("_")
    if cursor.at("{"):
        variables = cursor.bracketed(lambda: _subscript_variables(cursor))
    elif cursor.token.kind == "letter":
        variables = [Symbol(cursor.advance().text)]
    else:
        raise ReadError(r"the subscript of \partial must list variables", sign.start)
    if cursor.accept("^"):
        order = cursor.argument()
    body = read_operand(cursor)
    if gradient and (variables[1:] or not _mentions(body, variables[0])):
        # With an index or a direction beneath it, this is a covariant derivative.
        raise not_scalar("a vector", sign.start)
    for variable in variables:
        times = order if len(variables) == 1 else ONE
        body = Derivative(body, variable, times, True, span=cursor.span_from(sign.start))
    return body


def _mentions(body: Term, variable: Symbol) -> bool:
    if variable.name in (r"\mu", r"\nu", "i", "j", "X", "Y"):
        return variable in free_symbols(body)
    functions = (node for node in subterms(body) if isinstance(node, Apply | Symbol))
    return any(variable.name in node.name for node in functions) or isinstance(body, Symbol)


def _at_bare_name(cursor: Cursor) -> bool:
    """Whether what is differentiated has no bracket of its own."""
    return not any(
        cursor.tokens[at].is_sign("(") for at in cursor.outer_tokens(cursor.index, ("/",))
    )


def _derivative(
    cursor: Cursor, body: Term | None, bare: bool, below: _Below, sign: Token, start: int
) -> Term:
    partial = sign.text != "d"
    if body is None and cursor.at("|") and cursor.peek().is_sign("_"):
        # In `\frac{d}{dt} \Big|_{t=0} f` the point stands before the operand.
        bar = cursor.index
        cursor.index = cursor.after(bar + 2)
        slope = _derivative(cursor, read_operand(cursor), False, below, sign, start)
        value = cursor.reread(bar + 1, lambda: read_evaluation(cursor, slope, start))
        return replace(value, span=cursor.span_from(start))
    if body is None:
        body = read_operand(cursor)
    elif (
        bare
        and isinstance(body, Symbol | Apply)
        and cursor.at("(")
        and (there := _at_point(cursor, body, below, partial, start))
    ):
        return there
    span = cursor.span_from(start)
    for by, times in reversed(below):
        if isinstance(by, Symbol):
            body = Derivative(body, by, times, partial, span=span)
            continue
        if isinstance(by, Operation) and isinstance(column := by.arguments[0], Symbol):
            # By a row, a gradient is a row. A Hessian is symmetric, whichever is the row.
            body = Derivative(body, column, times, partial, span=span)
            body = body if below[1:] else Operation("transpose", (body,), span=span)
            continue
        # By an expression in one letter, it is the quotient of two derivatives in that letter.
        letters = free_symbols(by)
        if len(letters) != 1 or times not in map(as_term, range(1, _HIGHEST_BY_EXPRESSION + 1)):
            raise ReadError("the variable of this derivative is not clear", start)
        assert isinstance(times, Number)
        for _ in range(int(times.value)):
            top, bottom = (
                Derivative(each, min(letters, key=str), ONE, partial) for each in (body, by)
            )
            body = Divide(top, bottom, span=span)
    return body


def _at_point(
    cursor: Cursor, function: Symbol | Apply, below: _Below, partial: bool, start: int
) -> Term | None:
    """`\\frac{\\partial f}{\\partial x}(1, 2)`, unless the bracket is a factor."""
    variables = [by for by, _ in below if isinstance(by, Symbol)]
    inside = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)[:-1]]
    count = 1 + sum(token.is_sign(",", ";") for token in inside)
    own = function.arguments if isinstance(function, Apply) else ()
    if len(variables) < len(below) or not inside or (own and len(own) != count):
        return None
    if count == 1:
        if len(set(variables)) > 1:
            return None
        is_sum = any(token.is_sign("+", "-") for token in inside[1:])
        declared = function.name in cursor.notation.functions
        usual = (declared and (not is_sum or function.name in FUNCTION_LETTERS)) or (
            not is_sum
            and inside[0].text in ("0", variables[0].name)
            and not inside[4:]
            and not any(token.is_sign("^", ".") for token in inside)
        )
        if not cursor.prefers(Doubt.AT_POINT, usual):
            return None
    point = cursor.bracketed(cursor.listed, listing=True)
    span = cursor.span_from(start)
    places = [_place(variable, own, point) for variable in variables]
    if None in places:
        raise ReadError(
            f"it is not clear which argument of {function.name} this differentiates by", start
        )
    arguments = list(point)
    for place, variable in zip(places, variables, strict=True):
        arguments[place or 0] = variable
    if tuple(arguments) == point or not all(isinstance(times, Number) for _, times in below):
        value: Term = Apply(function.name, tuple(arguments), (0,) * count, span=function.span)
        for variable, (_, times) in zip(reversed(variables), reversed(below), strict=True):
            value = Derivative(value, variable, times, partial, span=span)
        if tuple(arguments) == point and not _shares_letters(point):
            return value
        if count == 1:
            return Evaluated(value, variables[0], None, point[0], span=span)
    orders = list(function.orders if isinstance(function, Apply) else (0,) * count)
    for place, (_, times) in zip(places, below, strict=True):
        if not isinstance(times, Number) or times.value.denominator > 1 or times.value > 100:
            raise ReadError("the order of this derivative must be a small number", start)
        orders[place or 0] += int(times.value)
    return Apply(function.name, point, tuple(orders), span=span)


def _shares_letters(point: tuple[Term, ...]) -> bool:
    """In `f(x, y(x))`, a derivative in `x` would reach the second argument too."""
    return not all(isinstance(each, Symbol) for each in point) or len(set(point)) < len(point)


def _place(variable: Symbol, own: tuple[Term, ...], point: tuple[Term, ...]) -> int | None:
    """Which argument a variable stands for: as declared, as the point is spelled, or by custom."""
    if len(point) == 1:
        return 0
    if own:
        return own.index(variable) if variable in own else None
    stems = [getattr(each, "name", "").partition("_")[0] for each in point]
    if variable in point:
        return point.index(variable)
    if stems.count(variable.name) == 1:
        return stems.index(variable.name)
    # In `u(x, 0)`, `t` can only be the place that no other variable holds.
    free = [at for at, stem in enumerate(stems) if stem not in (*_AXES, "t", "r")]
    if len(free) == 1:
        return free[0]
    customary = variable.name in _AXES[: len(point)] and "t" not in stems
    return _AXES.index(variable.name) if customary else None


def _subscript_variables(cursor: Cursor) -> list[Symbol]:
    variables = [read_symbol(cursor)]
    while cursor.accept(",") or not cursor.at("}"):
        variables.append(read_symbol(cursor))
    return variables


def _variables(cursor: Cursor, order: Term | None = None) -> _Below:
    """With the `order`, stop where it is reached: `dy/dx \\, dx` has a factor after it."""
    below: _Below = []
    while is_differential_sign(cursor.token):
        if order and below and order in (ONE, below[0][1], as_term(len(below))):
            break
        cursor.advance()
        by: Term
        if cursor.at("{", "(") or _is_function(cursor.token) or cursor.at("["):
            with cursor.nested():
                by = cursor.primary()
        else:
            name = read_name(cursor)
            by = Symbol(
                cursor.notation.aliases.get(name.text, name.text), span=cursor.span_from(name.start)
            )
            if name.power_at:
                below.append((by, cursor.reread(name.power_at, cursor.argument)))
                continue
        if cursor.matrices:
            by = read_mark(cursor, by, cursor.token.start, transposed=True) or by
        below.append((by, cursor.argument() if cursor.accept("^") else ONE))
    return below


def _with_order(order: Term, below: _Below, start: int) -> _Below:
    """Under a first derivative, a power belongs to the variable: `d/d\\sigma^2`."""
    parts = [times for _, times in below]
    if order == ONE and len(below) == 1 and parts != [ONE] and _is_scale(below[0][0]):
        return [(Power(*below[0]), ONE)]
    counts = [part.value for part in parts if isinstance(part, Number)]
    if isinstance(order, Number) and len(counts) == len(parts):
        matching = order.value == sum(counts)
    else:
        matching = len(parts) > 1 or parts == [order]
    if not matching:
        raise ReadError("the orders above and below the bar of this derivative differ", start)
    return below


def _is_scale(by: Term) -> bool:
    """`\\frac{dy}{dx^2}` is far more likely a misprint of a second derivative."""
    return not isinstance(by, Symbol) or by.name not in (*_AXES, "t")
