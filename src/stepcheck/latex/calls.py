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
    PI,
    Apply,
    Call,
    Divide,
    Multiply,
    Negate,
    Number,
    Power,
    Symbol,
    Term,
    as_term,
    free_symbols,
)

_NEED_BRACKETS = ("gamma", "zeta", "beta")
_UNITS = ("min", "sec")
_SURE_WITHOUT_BRACKETS = ("sin", "cos", "tan", "log", "ln", "exp", "sinh", "cosh", "tanh")
_ARGUMENT_STARTS = (*BRACKETS, "_", "'", "|", r"\frac", r"\sqrt", r"\ln", r"\sin", r"\cos")
_MULTIPLES = frozenset((r"\pi", r"\omega", r"\Omega", r"\lambda", *"kmnN"))
_CIRCULAR = ("sin", "cos", "tan", "cot", "sinh", "cosh")
_OPERATORS = (r"\int", r"\sum", r"\prod", r"\lim", r"\dots", r"\partial")


def function_ahead(cursor: Cursor) -> str | None:
    """The row of the function table that the next token names."""
    token, notation = cursor.token, cursor.notation
    if token.kind == "letter" and token.text in notation.known:
        name = notation.known[token.text]
        if FUNCTIONS[name].subscripts or FUNCTIONS[name].arity == 0:
            return name if _has_shape(cursor, name) else None
    elif token.kind == "word":
        own = token.text if token.upright and token.text in FUNCTIONS else ""
        name = FUNCTION_SPELLINGS.get(token.text.strip(), own)
        if name and not token.upright and _is_unit(cursor):
            return None
    elif token.text[:1] == "\\" and token.text not in notation.plain:
        name = "ln" if token.text == r"\lg" else FUNCTION_SPELLINGS.get(token.text[1:], "")
    else:
        return FUNCTION_SPELLINGS.get(_bare_name(cursor))
    if name and (token.kind == "letter" or name in _NEED_BRACKETS):
        return name if _bracket_follows(cursor) else None
    return name or None


def _has_shape(cursor: Cursor, name: str) -> bool:
    """Whether a letter has the subscript and the bracket of the row that it may stand for."""
    lowered = cursor.peek().is_sign("_") or (
        cursor.peek().is_sign("^", "'")
        and cursor.tokens[_after_marks(cursor, ("^", "'"))].is_sign("_")
    )
    if FUNCTIONS[name].arity == 0:
        return not lowered
    return lowered and (
        FUNCTIONS[name].arity == FUNCTIONS[name].subscripts or _bracket_follows(cursor, "_")
    )


def _after_marks(cursor: Cursor, marks: tuple[str, ...]) -> int:
    at = min(cursor.index + 1, len(cursor.tokens) - 1)
    while cursor.tokens[at].is_sign(*marks):
        at = at + 1 if cursor.tokens[at].text == "'" else cursor.after(at + 1)
    return at


def _is_unit(cursor: Cursor) -> bool:
    """`90\\text{ min}` and `\\text{sec}^2` have no argument."""
    at = cursor.after(cursor.index + 2) if cursor.peek().is_sign("^") else cursor.index + 1
    following = cursor.tokens[at]
    argument = following.kind in ("letter", "digit") or following.is_sign(*_ARGUMENT_STARTS)
    return not argument or (cursor.token.text[0] == " " and cursor.token.text.strip() in _UNITS)


def _bare_name(cursor: Cursor) -> str:
    """A function typed without its backslash: `exp(x)`, `sin x`."""
    if cursor.token.kind != "letter" or cursor.peek().kind != "letter":
        return ""
    run = spelled_run(cursor)
    if run not in FUNCTION_SPELLINGS or run in cursor.notation.functions:
        return ""
    following = cursor.peek(len(run))
    if run in _SURE_WITHOUT_BRACKETS:
        return run if following.text not in ("", "=", "+", ")", "}") else ""
    if not following.is_sign("(", "[", r"\{"):
        return ""
    return run if cursor.prefers(Doubt.WORD, run[0].isupper() or len(run) > 2) else ""


def read_call(cursor: Cursor, name: str) -> Term:
    bare = _bare_name(cursor) if cursor.token.text not in cursor.notation.known else ""
    head = cursor.advance()
    cursor.index += max(len(bare) - 1, 0)
    if FUNCTIONS[name].arity == 0:
        return Call(name, (), span=cursor.span_from(head.start))
    order: Term | None = as_term(primes) if (primes := read_primes(cursor)) else None
    base = power = None
    leading: tuple[Term, ...] = ()
    if head.text == r"\lg":
        base = as_term(2 if cursor.doubts(Doubt.BINARY_LOGARITHM) else 10)
    while cursor.at("_", "^"):
        if cursor.at("^") and power is None:
            cursor.advance()
            if (
                cursor.at("{")
                and cursor.peek().is_sign("(")
                and order is None
                and head.kind != "sign"
            ):
                order = cursor.argument()
            else:
                power = cursor.argument()
        elif cursor.at("_") and FUNCTIONS[name].subscripts and not leading:
            cursor.advance()
            leading = _lowered_arguments(cursor, FUNCTIONS[name].subscripts)
            if primes := read_primes(cursor):
                order = as_term(primes)
        elif cursor.at("_") and name == "ln" and base is None:
            cursor.advance()
            base = cursor.argument()
        else:
            raise cursor.error(f"{head.text} cannot take this {cursor.token.text}")
    if order is not None:
        value = _derivative(cursor, name, leading, order, head.start)
        return value if power is None else Power(value, power, span=value.span)
    # The physics package writes a power as `\sin[2](x)`.
    if [cursor.peek(at).text for at in (0, 2, 3)] == [
        "[",
        "]",
        "(",
    ] and cursor.peek().kind == "digit":
        power = power or cursor.bracketed(cursor.expression)
    if power == Negate(ONE):
        if (inverse := FUNCTIONS[name].inverse) is None:
            if name in ("erf", "erfc", "normal_cdf"):
                quantile = f"{spell([head])}^{{-1}}", _arguments(cursor, name)[:1], (0,)
                return Apply(*quantile, span=cursor.span_from(head.start))
            raise ReadError(f"the inverse of {head.text} is not a known function", head.start)
        name, power = inverse, None
    whole = bool(leading) and len(leading) == FUNCTIONS[name].arity
    arguments = leading if whole else leading + _arguments(cursor, name)
    name = _of_arity(name, len(leading), len(arguments))
    if base is None and head.text == r"\log" and not any(map(free_symbols, arguments)):
        common, binary = map(cursor.doubts, (Doubt.COMMON_LOGARITHM, Doubt.BINARY_LOGARITHM))
        base = as_term(10) if common else as_term(2) if binary else None
    if base is not None:
        name, arguments = "log", (*arguments, base)
    arity = FUNCTIONS[name].arity
    if arity is not None and len(arguments) != arity and head.kind != "sign" and not leading:
        # `N(\mu, \sigma^2)` is not the function that `N(x)` is.
        orders = (0,) * len(arguments)
        value = Apply(spell([head]), arguments, orders, span=cursor.span_from(head.start))
        return value if power is None else Power(value, power, span=value.span)
    # A document's `\max(x)` runs over the entries of `x`.
    if len(arguments) != arity if arity else cursor.informal and len(arguments) < 2:
        raise ReadError(f"{head.text} cannot take {len(arguments)} arguments", head.start)
    span = cursor.span_from(head.start)
    value = Call(name, arguments, span=span)
    return value if power is None else Power(value, power, span=span)


def _of_arity(name: str, subscripts: int, arity: int) -> str:
    """`\\Gamma(s)` and `\\Gamma(s, x)` are two rows with one spelling."""
    own = FUNCTIONS[name]
    if own.arity in (None, arity):
        return name
    rows = (row for row in FUNCTIONS.values() if set(row.spellings) & set(own.spellings))
    return next((r.name for r in rows if (r.subscripts, r.arity) == (subscripts, arity)), name)


def _lowered_arguments(cursor: Cursor, count: int) -> tuple[Term, ...]:
    """`J_{n+1}`, `\\delta_{j,2}` or `\\delta_{ij}`."""
    start = cursor.token.start
    if not cursor.at("{"):
        found: tuple[Term, ...] = (cursor.argument(),)
    elif count > 1 and cursor.closing_index(cursor.index) == cursor.index + count + 1:
        found = cursor.bracketed(lambda: tuple(cursor.argument() for _ in range(count)))
    else:
        found = cursor.bracketed(cursor.listed, listing=True)
    if len(found) != count:
        raise ReadError(f"expected {count} in this subscript, found {len(found)} entries", start)
    return found


def _derivative(
    cursor: Cursor, name: str, leading: tuple[Term, ...], order: Term, start: int
) -> Term:
    """`N'(d_1)`, `\\Gamma'(1)` or `J_0'(x)`."""
    arguments = _arguments(cursor, name)
    if len(arguments) != 1 or FUNCTIONS[name].arity != 1 + len(leading):
        raise ReadError("the variable that this prime differentiates by is not clear", start)
    slope = derivative_at(lambda x: Call(name, (*leading, x)), order, arguments[0])
    return replace(slope, span=cursor.span_from(start))


def _bracket_follows(cursor: Cursor, *marks: str) -> bool:
    return cursor.tokens[_after_marks(cursor, ("^", "'", *marks))].is_sign("(", "[")


def _arguments(cursor: Cursor, name: str) -> tuple[Term, ...]:
    if cursor.at("(", "[", r"\{"):
        single = FUNCTIONS[name].arity == 1 and name not in cursor.notation.known.values()
        if single and _goes_past_bracket(cursor, name):
            with cursor.nested(inside_bars=cursor.inside_bars):
                return (bare_argument(cursor, name),)
        if single and name not in _NEED_BRACKETS:
            return (cursor.bracketed(cursor.expression),)

        def listed() -> tuple[Term, ...]:
            if name.startswith("hyp0f"):
                cursor.accept_spelled("-", ";") or cursor.accept(";")  # its empty upper list
            return cursor.listed()

        return cursor.bracketed(listed)
    if cursor.at("{"):
        after = cursor.peek(cursor.closing_index(cursor.index) - cursor.index + 1)
        if not after.is_sign("^", "_"):
            return (cursor.argument(),)
    with cursor.nested(inside_bars=cursor.inside_bars):
        return (bare_argument(cursor, name),)


def _goes_past_bracket(cursor: Cursor, name: str) -> bool:
    """`\\ln(1+r)^n` and `\\sin(x+1)^2` may. `\\cos(n+1)\\theta`, with a multiple, usually does."""
    closing = cursor.closing_index(cursor.index)
    after, inside = (
        cursor.tokens[cursor.after(cursor.index)],
        cursor.tokens[cursor.index + 1 : closing],
    )
    if name == "ln":
        return after.is_sign("^", "/", "!") and cursor.doubts(Doubt.LONG_ARGUMENT)
    if name not in _CIRCULAR or after.spaced:
        return False
    if after.is_sign("^"):
        braced = cursor.text[: cursor.token.start].rstrip().endswith("{")
        return (braced or len(inside) > 1) and cursor.doubts(Doubt.LONG_ARGUMENT)
    letters = {token.text for token in inside if token.kind == "letter"}
    is_sum = any(token.is_sign("+", "-") for token in inside[1:])
    multiple = is_sum and bool(letters) and letters <= _MULTIPLES - {r"\pi"}
    is_factor = after.kind == "letter" and after.text not in ("d", *cursor.notation.functions)
    if is_factor or (multiple and after.is_sign(r"\frac")):
        return cursor.prefers(Doubt.LONG_ARGUMENT, multiple)
    return False


def bare_argument(cursor: Cursor, name: str) -> Term:
    """`\\sin 2x \\cos x`: a run of plain factors, which the next function or bracket ends."""
    start = cursor.token.start
    if cursor.accept("-"):
        with cursor.nested(inside_bars=cursor.inside_bars):
            return Negate(bare_argument(cursor, name), span=cursor.span_from(start))
    closed = cursor.at("|")
    factors = [cursor.factor()]
    while not closed and _argument_goes_on(cursor, factors, name):
        factors.append(cursor.factor())
    run = Multiply(tuple(factors), span=cursor.span_from(start)) if factors[1:] else factors[0]
    is_long = Doubt.LONG_ARGUMENT in cursor.notation.unusual
    if cursor.at("/") and (cursor.operator_is_wide() or is_long):
        cursor.advance()
        return Divide(run, cursor.factor(), span=cursor.span_from(start))
    return run


def _argument_goes_on(cursor: Cursor, factors: list[Term], name: str) -> bool:
    token = cursor.token
    if not cursor.at_factor() or token.spaced or cursor.index in cursor.differentials:
        return False
    if function_ahead(cursor) or cursor.at(*_OPERATORS):
        return False
    if token.text in cursor.notation.functions:
        return cursor.doubts(Doubt.LONG_ARGUMENT)
    if token.text == "d" and (token.upright or cursor.peek().text in cursor.notation.differentials):
        return False
    if cursor.at(*BRACKETS, "|", r"\frac", r"\sqrt") or token.text == "e":
        usual = all(isinstance(factor, Number) for factor in factors)
        if name in _CIRCULAR and cursor.at("(") and all(map(_is_multiple, factors)):
            inside = cursor.tokens[cursor.index : cursor.closing_index(cursor.index)]
            usual = usual or not any(each.text[1:] in FUNCTION_SPELLINGS for each in inside)
        return usual != cursor.doubts(Doubt.SHORT_ARGUMENT)
    return token.kind != "word" and not cursor.doubts(Doubt.SHORT_ARGUMENT)


def _is_multiple(factor: Term) -> bool:
    """A number, `\\pi` or a frequency, whose sine alone is seldom wanted."""
    named = isinstance(factor, Symbol) and factor.name.partition("_")[0] in _MULTIPLES
    return named or isinstance(factor, Number) or factor == PI
