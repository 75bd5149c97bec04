"""Known functions, and how far an argument without brackets reaches."""

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.vocabulary import BRACKETS, FUNCTION_SPELLINGS
from stepcheck.terms import ONE, Call, Divide, Multiply, Negate, Number, Power, Term

_NEED_BRACKETS = ("gamma", "zeta", "beta")
_OPERATORS = (r"\int", r"\sum", r"\prod", r"\lim", r"\dots", r"\partial")


def function_ahead(cursor: Cursor) -> str | None:
    """The row of the function table that the next token names."""
    token, notation = cursor.token, cursor.notation
    if token.kind == "letter" and token.text in notation.known:
        name = notation.known[token.text]
    elif token.kind == "word":
        name = FUNCTION_SPELLINGS.get(token.text.strip(), "")
    elif token.text.startswith("\\") and token.text not in notation.plain:
        name = FUNCTION_SPELLINGS.get(token.text[1:], "")
    else:
        return None
    if name and (token.kind == "letter" or name in _NEED_BRACKETS):
        return name if _bracket_follows(cursor) else None
    return name or None


def read_call(cursor: Cursor, name: str) -> Term:
    head = cursor.advance()
    base = power = None
    while cursor.at("_", "^"):
        if cursor.at("^") and power is None:
            cursor.advance()
            power = cursor.argument()
        elif cursor.at("_") and name == "ln" and base is None:
            cursor.advance()
            base = cursor.argument()
        else:
            raise cursor.error(f"{head.text} cannot take this {cursor.token.text}")
    if power == Negate(ONE):
        if (inverse := FUNCTIONS[name].inverse) is None:
            raise ReadError(f"the inverse of {head.text} is not a known function", head.start)
        name, power = inverse, None
    arguments = _arguments(cursor)
    if base is not None:
        name, arguments = "log", (*arguments, base)
    arity = FUNCTIONS[name].arity
    if arity is not None and len(arguments) != arity:
        raise ReadError(f"{head.text} cannot take {len(arguments)} arguments", head.start)
    span = cursor.span_from(head.start)
    value = Call(name, arguments, span=span)
    return value if power is None else Power(value, power, span=span)


def _bracket_follows(cursor: Cursor) -> bool:
    ahead = 1
    if cursor.peek().is_sign("^"):
        ahead = cursor.closing_index(cursor.index + 2) - cursor.index + 1
    return cursor.peek(ahead).is_sign("(", "[")


def _arguments(cursor: Cursor) -> tuple[Term, ...]:
    if cursor.at("(", "[", r"\{"):
        return cursor.bracketed(cursor.listed)
    if cursor.at("{"):
        after = cursor.peek(cursor.closing_index(cursor.index) - cursor.index + 1)
        if not after.is_sign("^", "_"):
            return (cursor.argument(),)
    with cursor.nested(inside_bars=cursor.inside_bars):
        return (_bare_argument(cursor),)


def _bare_argument(cursor: Cursor) -> Term:
    """`\\sin 2x \\cos x`: a run of plain factors, which the next function or bracket ends."""
    start = cursor.token.start
    if cursor.accept("-"):
        with cursor.nested(inside_bars=cursor.inside_bars):
            return Negate(_bare_argument(cursor), span=cursor.span_from(start))
    closed = cursor.at("|")
    factors = [cursor.factor()]
    while not closed and _argument_goes_on(cursor, factors):
        factors.append(cursor.factor())
    run = Multiply(tuple(factors), span=cursor.span_from(start)) if factors[1:] else factors[0]
    if cursor.notation.wide_operators and cursor.accept("/"):
        return Divide(run, cursor.factor(), span=cursor.span_from(start))
    return run


def _argument_goes_on(cursor: Cursor, factors: list[Term]) -> bool:
    token = cursor.token
    if not cursor.at_factor() or token.spaced or cursor.index in cursor.differentials:
        return False
    if function_ahead(cursor) or cursor.at(*_OPERATORS) or token.text in cursor.notation.functions:
        return False
    if token.text == "d" and cursor.peek().text in cursor.notation.differentials:
        return False
    if cursor.at(*BRACKETS, "|", r"\frac", r"\sqrt") or token.text == "e":
        return all(isinstance(factor, Number) for factor in factors)
    return True
