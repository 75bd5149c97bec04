"""What a derivative acts on, and operators in brackets such as `(x \\frac{d}{dx} + 1)^2`.

A derivative with nothing after it in its bracket is read as that of a placeholder. When the bracket
closes, what follows it is put in the placeholder's stead, and multiplies the terms that have none.
"""

from dataclasses import replace

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.terms import (
    ONE,
    Add,
    Apply,
    Derivative,
    Divide,
    Multiply,
    Negate,
    Number,
    PlusMinus,
    Symbol,
    Term,
    subterms,
)

_PLACEHOLDER = Symbol(r"\square")
_HIGHEST_POWER = 8


def read_operand(cursor: Cursor) -> Term:
    notation = cursor.notation
    if not cursor.at_factor():
        if _in_operator_bracket(cursor):
            cursor.open_operators += 1
            return _PLACEHOLDER
        if notation.operand:
            usual = notation.functions[notation.operand]
            return Apply(notation.operand, usual, (0,) * len(usual))
        if not cursor.at("-") or (
            cursor.peek().kind == "digit" and cursor.peek(2).kind != "letter"
        ):
            raise cursor.error("this derivative has nothing to act on")
    if cursor.at("(", "[", r"\{"):
        after = cursor.tokens[cursor.after(cursor.index)]
        ends = after.text in ("", "=", "+", "-")
        if ends or not (after.is_sign("(", "^", "/", "_") or cursor.operator_is_wide()):
            with cursor.nested(inside_bars=cursor.inside_bars):
                return cursor.primary()
    return cursor.operand()


def _in_operator_bracket(cursor: Cursor) -> bool:
    """Whether a bracket is open here, and followed by something for it to act on."""
    origin = cursor.index
    for opening, closing in cursor.closings.items():
        if opening < origin <= closing and not cursor.tokens[opening].is_sign("{"):
            cursor.index = closing + 1
            if cursor.at("^"):
                cursor.index = cursor.after(closing + 2)
            follows = cursor.at_factor()
            cursor.index = origin
            if follows:
                return True
    return False


def acting(cursor: Cursor, operator: Term, start: int) -> Term:
    """Just after the bracket of an operator: its value on what follows."""
    power = cursor.argument() if cursor.accept("^") else ONE
    value = read_operand(cursor)
    if isinstance(operator, Derivative) and (operator.body, operator.order) == (_PLACEHOLDER, ONE):
        return replace(operator, body=value, order=power, span=cursor.span_from(start))
    if not isinstance(power, Number) or power.value not in range(1, _HIGHEST_POWER + 1):
        raise ReadError(f"the power of an operator must be from 1 to {_HIGHEST_POWER}", start)
    for _ in range(int(power.value)):
        value = _applied(operator, cursor.copied(value), start)
    return replace(value, span=cursor.span_from(start))


def _applied(operator: Term, value: Term, start: int) -> Term:
    """The nodes that this makes have no span, since no stretch of the text spells them."""
    if operator == _PLACEHOLDER:
        return value
    match operator:
        case Add(terms):
            return Add(tuple(_applied(term, value, start) for term in terms))
        case Negate(operand) | PlusMinus(operand):
            return type(operator)(_applied(operand, value, start))
        case _ if not _is_open(operator):
            return operator * value
        case Derivative(body):
            return replace(operator, body=_applied(body, value, start), span=None)
        case Multiply(factors) if not any(map(_is_open, factors[:-1])):
            return Multiply((*factors[:-1], _applied(factors[-1], value, start)))
        case Divide(numerator, denominator) if not _is_open(denominator):
            return Divide(_applied(numerator, value, start), denominator)
    raise ReadError("a function of a derivative is not read", start)


def _is_open(term: Term) -> bool:
    return _PLACEHOLDER in subterms(term)
