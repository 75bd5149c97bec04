"""Known functions, and how far an argument without brackets reaches."""

from dataclasses import replace

from stepcheck.functions import FUNCTIONS
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import read_primes, spell, spelled_run
from stepcheck.latex.notation import Doubt
from stepcheck.latex.unknowns import derivative_at
from stepcheck.latex.vocabulary import BRACKETS, FUNCTION_SPELLINGS
from stepcheck.terms import (
    ONE,
    Apply,
    Call,
    Divide,
    Multiply,
    Negate,
    Number,
    Power,
    Term,
    as_term,
    free_symbols,
)

_NEED_BRACKETS = ("gamma", "zeta", "beta")
_UNITS = ("min", "sec")
_SURE_WITHOUT_BRACKETS = ("sin", "cos", "tan", "log", "ln", "exp", "sinh", "cosh", "tanh")
_OPERATORS = (r"\int", r"\sum", r"\prod", r"\lim", r"\dots", r"\partial")


def function_ahead(cursor: Cursor) -> str | None:
    """The row of the function table that the next token names."""
    token, notation = cursor.token, cursor.notation
    if token.kind == "letter" and token.text in notation.known:
        name = notation.known[token.text]
    elif token.kind == "word":
        name = FUNCTION_SPELLINGS.get(token.text.strip(), "")
        if name and cursor.informal and not token.upright and _is_unit(cursor):
            return None
    elif token.text[:1] == "\\" and token.text not in notation.plain:
        name = "ln" if token.text == r"\lg" else FUNCTION_SPELLINGS.get(token.text[1:], "")
    else:
        return FUNCTION_SPELLINGS.get(_bare_name(cursor))
    if name and (token.kind == "letter" or name in _NEED_BRACKETS):
        return name if _bracket_follows(cursor) else None
    return name or None


def _is_unit(cursor: Cursor) -> bool:
    """`90\\text{ min}` and `\\text{sec}^2` have no argument."""
    at = cursor.after(cursor.index + 2) if cursor.peek().is_sign("^") else cursor.index + 1
    following = cursor.tokens[at]
    argument = following.kind in ("letter", "digit") or following.is_sign(*BRACKETS, "_", r"\frac")
    return not argument or (cursor.token.text[0] == " " and cursor.token.text.strip() in _UNITS)


def _bare_name(cursor: Cursor) -> str:
    """A function typed without its backslash: `exp(x)`, `sin x`."""
    if cursor.token.kind != "letter" or cursor.peek().kind != "letter":
        return ""
    run = spelled_run(cursor)
    if run not in FUNCTION_SPELLINGS or run in cursor.notation.functions:
        return ""
    bracket = cursor.peek(len(run)).is_sign("(", "[", r"\{")
    if not cursor.informal:
        before = cursor.tokens[cursor.index - 1]
        alone = before.kind != "letter" or before.end != cursor.token.start
        return run if bracket and alone and run in _SURE_WITHOUT_BRACKETS else ""
    return run if bracket or run in _SURE_WITHOUT_BRACKETS else ""


def read_call(cursor: Cursor, name: str) -> Term:
    bare = _bare_name(cursor) if cursor.token.text not in cursor.notation.known else ""
    head = cursor.advance()
    cursor.index += max(len(bare) - 1, 0)
    if primes := read_primes(cursor):
        return _derivative(cursor, name, primes, head.start)
    base = power = None
    if head.text == r"\lg":
        base = as_term(2 if cursor.doubts(Doubt.BINARY_LOGARITHM) else 10)
    while cursor.at("_", "^"):
        if cursor.at("^") and power is None:
            cursor.advance()
            power = cursor.argument()
        elif cursor.at("_") and name == "ln" and base is None:
            cursor.advance()
            base = cursor.argument()
        elif name in ("max", "min"):
            raise ReadError("an extreme over a set is not read", head.start)
        else:
            raise cursor.error(f"{head.text} cannot take this {cursor.token.text}")
    # The physics package writes a power as `\sin[2](x)`.
    if [cursor.peek(at).text for at in (0, 2, 3)] == [
        "[",
        "]",
        "(",
    ] and cursor.peek().kind == "digit":
        power = power or cursor.bracketed(cursor.expression)
    if power == Negate(ONE):
        if (inverse := FUNCTIONS[name].inverse) is None:
            if cursor.informal and name in ("erf", "erfc", "normal_cdf"):
                quantile = f"{spell([head])}^{{-1}}", _arguments(cursor, name)[:1], (0,)
                return Apply(*quantile, span=cursor.span_from(head.start))
            raise ReadError(f"the inverse of {head.text} is not a known function", head.start)
        name, power = inverse, None
    arguments = _arguments(cursor, name)
    if base is None and head.text == r"\log" and not any(map(free_symbols, arguments)):
        common, binary = map(cursor.doubts, (Doubt.COMMON_LOGARITHM, Doubt.BINARY_LOGARITHM))
        base = as_term(10) if common else as_term(2) if binary else None
    if base is not None:
        name, arguments = "log", (*arguments, base)
    arity = FUNCTIONS[name].arity
    if arity is not None and len(arguments) != arity and cursor.informal and head.kind != "sign":
        # `N(\mu, \sigma^2)` is not the function that `N(x)` is.
        orders = (0,) * len(arguments)
        value: Term = Apply(spell([head]), arguments, orders, span=cursor.span_from(head.start))
        return value if power is None else Power(value, power, span=value.span)
    # A document's `\max(x)` runs over the entries of `x`.
    if len(arguments) != arity if arity else cursor.informal and len(arguments) < 2:
        raise ReadError(f"{head.text} cannot take {len(arguments)} arguments", head.start)
    span = cursor.span_from(head.start)
    value = Call(name, arguments, span=span)
    return value if power is None else Power(value, power, span=span)


def _derivative(cursor: Cursor, name: str, order: int, start: int) -> Term:
    """`N'(d_1)` or `\\Gamma'(1)`."""
    arguments = _arguments(cursor, name)
    if len(arguments) != 1 or FUNCTIONS[name].arity != 1:
        raise ReadError("the variable that this prime differentiates by is not clear", start)
    slope = derivative_at(lambda x: Call(name, (x,)), as_term(order), arguments[0])
    return replace(slope, span=cursor.span_from(start))


def _bracket_follows(cursor: Cursor) -> bool:
    ahead = 1
    while cursor.peek(ahead).is_sign("'"):
        ahead += 1
    if cursor.peek().is_sign("^"):
        ahead = cursor.closing_index(cursor.index + 2) - cursor.index + 1
    return cursor.peek(ahead).is_sign("(", "[")


def _arguments(cursor: Cursor, name: str) -> tuple[Term, ...]:
    if cursor.at("(", "[", r"\{"):
        single = FUNCTIONS[name].arity == 1 and name not in cursor.notation.known.values()
        if single and _may_go_on(cursor, name) and cursor.doubts(Doubt.LONG_ARGUMENT):
            with cursor.nested(inside_bars=cursor.inside_bars):
                return (_bare_argument(cursor),)
        if single and name not in _NEED_BRACKETS:
            return (cursor.bracketed(cursor.expression),)
        return cursor.bracketed(cursor.listed)
    if cursor.at("{"):
        after = cursor.peek(cursor.closing_index(cursor.index) - cursor.index + 1)
        if not after.is_sign("^", "_"):
            return (cursor.argument(),)
    with cursor.nested(inside_bars=cursor.inside_bars):
        return (_bare_argument(cursor),)


def _may_go_on(cursor: Cursor, name: str) -> bool:
    """`\\ln(1+r)^n`, `\\cos(n+1)x` or `\\ln(1+x)/(1-x)`."""
    after = cursor.tokens[cursor.after(cursor.index)]
    if name == "ln":
        return after.is_sign("^", "/", "!")
    return (
        name in ("sin", "cos") and after.kind == "letter" and after.text != "d" and not after.spaced
    )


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
    is_long = Doubt.LONG_ARGUMENT in cursor.notation.unusual
    if cursor.at("/") and (cursor.operator_is_wide() or is_long):
        cursor.advance()
        return Divide(run, cursor.factor(), span=cursor.span_from(start))
    return run


def _argument_goes_on(cursor: Cursor, factors: list[Term]) -> bool:
    token = cursor.token
    if not cursor.at_factor() or token.spaced or cursor.index in cursor.differentials:
        return False
    if function_ahead(cursor) or cursor.at(*_OPERATORS):
        return False
    if token.text in cursor.notation.functions:
        return cursor.doubts(Doubt.LONG_ARGUMENT)
    if token.text == "d" and cursor.peek().text in cursor.notation.differentials:
        return False
    if cursor.at(*BRACKETS, "|", r"\frac", r"\sqrt") or token.text == "e":
        usual = all(isinstance(factor, Number) for factor in factors)
        return usual != cursor.doubts(Doubt.SHORT_ARGUMENT)
    return token.kind != "word" and not cursor.doubts(Doubt.SHORT_ARGUMENT)
