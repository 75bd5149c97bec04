"""One factor of a product: what starts it, and the exponent or marks that follow."""

from collections.abc import Callable
from fractions import Fraction

from stepcheck.latex import (
    calls,
    derivatives,
    meanings,
    names,
    numerals,
    operators,
    probability,
    scope,
    statements,
    sums,
    unknowns,
)
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.notation import Doubt
from stepcheck.latex.vocabulary import BRACKETS, COMPARISONS
from stepcheck.terms import (
    PI,
    ZERO,
    Apply,
    Call,
    Constant,
    Differential,
    Divide,
    Dots,
    Number,
    Power,
    Symbol,
    Term,
)

LONGEST_RUN = 50  # of slashes or scripts, each of which deepens the tree
_MARKS = frozenset(("^", "_", "'", '"', "!"))
# What can make more of a letter than a variable, when it follows.
_AFTER_A_NAME = frozenset(("^", "_", "'", '"', "(", "[", r"\{", "{"))
_SPECIAL_LETTERS = frozenset(("d", "e", r"\pi", r"\emptyset", r"\Delta", r"\delta"))
_SPECIAL_SCRIPTS = frozenset(("+", "*", r"\circ", r"\prime", "'", '"'))
_FENCES = {r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceil"), "|": ("|", "abs")}
OPERATORS: dict[str, Callable[[Cursor], Term]] = {
    r"\int": operators.read_integral,
    r"\sum": sums.read_sum_or_product,
    r"\prod": sums.read_sum_or_product,
    r"\lim": operators.read_limit,
    r"\partial": derivatives.read_partial,
    r"\begin{cases}": statements.read_cases,
}
STARTS = frozenset((*BRACKETS, *OPERATORS, r"\langle", r"\root", r"\lfloor", r"\lceil")) | {
    r"\frac",
    r"\binom",
    r"\sqrt",
    r"\infty",
    r"\dots",
}


def read_factor(cursor: Cursor) -> Term:
    first = cursor.tokens[cursor.index]
    term = read_primary(cursor)
    if cursor.tokens[cursor.index].text not in _MARKS or first.is_sign(*OPERATORS):
        return term
    grouped = first.kind == "sign" and first.text in BRACKETS
    if first.text == "{":
        grouped = cursor.tokens[cursor.index - 2].is_sign(")", "]", r"\}")
    for _ in range(LONGEST_RUN):
        if (longer := _postfix(cursor, term, first.start, grouped)) is None:
            return term
        term = longer
    raise cursor.error(f"over {LONGEST_RUN} marks follow one factor")


def read_primary(cursor: Cursor) -> Term:
    token = cursor.tokens[cursor.index]
    text = token.text
    if token.kind == "letter" and _is_plain_letter(cursor, text):
        cursor.index += 1
        return Symbol(text, span=(token.start, token.end))
    if token.kind == "sign" and text in STARTS and not (text == "{" and names.at_name(cursor)):
        return _construction(cursor, text)
    if probability.indicator_length(cursor):
        return probability.read_indicator(cursor)
    if numerals.at_number(cursor):
        return numerals.read_number(cursor)
    if function := calls.function_ahead(cursor):
        return calls.read_call(cursor, function)
    if text == "d":
        if cursor.index not in cursor.differentials and derivatives.slashed_derivative_length(
            cursor
        ):
            return derivatives.read_slashed_derivative(cursor)
        if differential := _differential(cursor):
            return differential
    if names.at_name(cursor):
        return meanings.name_meaning(cursor, names.read_name(cursor))
    if token.is_sign("|") or (token.is_sign(".") and token.side == "open"):
        return _fenced(cursor)
    raise cursor.unexpected()


def read_argument(cursor: Cursor) -> Term:
    token = cursor.tokens[cursor.index]
    span = token.start, token.end
    if token.kind == "digit":
        cursor.index += 1
        return Number(numerals.DIGITS[token.text], span=span)
    if token.kind == "letter":
        cursor.index += 1
        if token.text in ("e", r"\pi") and token.text not in cursor.notation.plain:
            return Constant("e" if token.text == "e" else "pi", span=span)
        return Symbol(token.text, span=span)
    if cursor.at("{"):
        return cursor.bracketed(lambda: _group(cursor))
    if names.at_name(cursor) and (cursor.informal or token.kind != "word"):
        return Symbol(names.spell(cursor.raw_argument()), span=cursor.span_from(token.start))
    if not cursor.at(r"\infty", r"\frac", r"\sqrt"):
        raise cursor.unexpected("a letter, a digit or {")
    with cursor.nested():
        return read_primary(cursor)


def _is_plain_letter(cursor: Cursor, text: str) -> bool:
    """The commonest factor takes a short way: a letter that nothing after it can change."""
    notation, following = cursor.notation, cursor.tokens[cursor.index + 1]
    if text in _SPECIAL_LETTERS or text in notation.functions or text in notation.aliases:
        return False
    if following.kind == "letter":
        spelled = cursor.informal or notation.functions or notation.aliases
        return not (spelled or calls.function_ahead(cursor))
    if following.text == "^":
        return cursor.peek(2).kind == "digit" and cursor.peek(3).text not in _AFTER_A_NAME
    return following.text not in _AFTER_A_NAME


def _construction(cursor: Cursor, sign: str) -> Term:
    if sign in BRACKETS:
        if cursor.peek(2).text == "/" and derivatives.at_bracketed_operator(cursor):
            return derivatives.read_bracketed_operator(cursor)
        listing = cursor.informal and _holds_pair(cursor)
        return cursor.bracketed(lambda: _group(cursor), listing=listing)
    if sign == r"\partial" and derivatives.slashed_derivative_length(cursor):
        return derivatives.read_slashed_derivative(cursor)
    if sign in OPERATORS:
        return OPERATORS[sign](cursor)
    if sign == r"\langle":
        return probability.read_average(cursor)
    if sign in _FENCES:
        return _fenced(cursor)
    if sign == r"\frac" and derivatives.at_derivative_fraction(cursor):
        return derivatives.read_derivative_fraction(cursor)
    return _command(cursor)


def _postfix(cursor: Cursor, term: Term, start: int, grouped: bool) -> Term | None:
    mark = cursor.tokens[cursor.index]
    if mark.text not in _MARKS or mark.kind != "sign":
        return None
    if cursor.accept("!"):
        name = "double_factorial" if cursor.accept("!") else "factorial"
        if name == "double_factorial" and cursor.at("!"):
            raise cursor.error("a triple factorial is not read")
        return Call(name, (term,), span=cursor.span_from(start))
    if grouped and operators.at_evaluation_limits(cursor):
        return operators.read_evaluation(cursor, term, start)
    script = cursor.peek(2 if cursor.peek().text == "{" else 1)
    unusual = mark.text != "^" or script.text in _SPECIAL_SCRIPTS
    if unusual and (marked := _marked(cursor, term, start)):
        return marked
    if mark.text != "^":
        return None
    if script.kind != "digit" and scope.transposed_at(cursor.tokens, cursor.index):
        raise not_scalar("a transpose", mark.start)
    cursor.index += 1
    first, second = cursor.token, cursor.peek()
    digits = first.kind == second.kind == "digit" and first.end == second.start
    long = digits and cursor.doubts(Doubt.LONG_EXPONENT)
    exponent = read_primary(cursor) if long else read_argument(cursor)
    if cursor.at("^"):
        raise cursor.error("a second superscript")
    return Power(term, exponent, span=cursor.span_from(start))


def _marked(cursor: Cursor, term: Term, start: int) -> Term | None:
    """A script that is no exponent."""
    if primes := names.read_primes(cursor):
        return unknowns.primed_group(cursor, term, primes, start)
    if names.accept_superscript(cursor, "+"):
        if cursor.informal and term == ZERO:
            raise ReadError("the value on one side of a point is not read", start)
        return Call("max", (term, ZERO), span=cursor.span_from(start))
    if names.accept_superscript(cursor, r"\circ"):
        return Divide(term * PI, Number(Fraction(180)), span=cursor.span_from(start))
    if cursor.informal and (names.accept_superscript(cursor, "*") or cursor.at("_")):
        raise not_scalar("an adjoint or an entry of a vector", start)
    return None


def _holds_pair(cursor: Cursor) -> bool:
    """`(1,2)` is a point rather than a number with a decimal comma."""
    if cursor.at("{") or cursor.tokens[cursor.after(cursor.index)].is_sign("^"):
        return False
    inside = cursor.tokens[cursor.index + 1 : cursor.closing_index(cursor.index)]
    return all(token.kind == "digit" or token.is_sign(",", "-") for token in inside)


def _command(cursor: Cursor) -> Term:
    token = cursor.advance()
    if token.text == r"\infty":
        return Constant("infinity", span=(token.start, token.end))
    if token.text == r"\dots":
        return Dots(span=(token.start, token.end))
    if token.text == r"\sqrt":
        degree = cursor.bracketed(cursor.expression) if cursor.at("[") else None
        radicand = (
            cursor.bracketed(lambda: _group(cursor)) if cursor.at("(") else read_argument(cursor)
        )
        if degree is None:
            return Call("sqrt", (radicand,), span=cursor.span_from(token.start))
        return Call("root", (radicand, degree), span=cursor.span_from(token.start))
    first = read_argument(cursor)
    if token.text == r"\root":
        cursor.expect(r"\of")
        return Call("root", (read_argument(cursor), first), span=cursor.span_from(token.start))
    second = read_argument(cursor)
    if token.text == r"\frac":
        return Divide(first, second, span=cursor.span_from(token.start))
    return Call("binomial", (first, second), span=cursor.span_from(token.start))


def _group(cursor: Cursor) -> Term:
    opening, start = cursor.tokens[cursor.index - 1], cursor.token.start
    first = cursor.expression()
    if cursor.accept(r"\over"):
        return Divide(first, cursor.expression(), span=cursor.span_from(start))
    if cursor.accept(r"\choose"):
        return Call("binomial", (first, cursor.expression()), span=cursor.span_from(start))
    if cursor.at(",", ";") and opening.text != "{":
        raise not_scalar("a set" if opening.text == r"\{" else "a tuple", opening.start)
    if opening.text == r"\{":
        singleton = isinstance(first, Number | Symbol) and cursor.peek().is_sign(")")
        if singleton or cursor.at(":", "|", r"\in", *COMPARISONS):
            raise not_scalar("a set", opening.start)
    return first


def _fenced(cursor: Cursor) -> Term:
    opening = cursor.advance()
    with cursor.nested(inside_bars=opening.text in ("|", ".")):
        body = cursor.expression()
    if opening.text == ".":
        cursor.expect("|")
        return operators.read_evaluation(cursor, body, opening.start)
    closing, name = _FENCES[opening.text]
    cursor.expect(closing)
    return Call(name, (body,), span=cursor.span_from(opening.start))


def _differential(cursor: Cursor) -> Term | None:
    origin, token = cursor.index, cursor.token
    certain = origin in cursor.differentials or token.upright
    if token.kind != "letter" or not (certain or cursor.notation.differentials):
        return None
    cursor.advance()
    if cursor.at("(", "[") or (certain and cursor.at("{")):
        return Differential(cursor.bracketed(cursor.expression), span=cursor.span_from(token.start))
    if names.at_name(cursor):
        name = names.read_name(cursor)
        text = cursor.notation.aliases.get(name.text, name.text)
        if origin in cursor.differentials:
            body: Term = Symbol(text, span=cursor.span_from(name.start))
            measure = text.lstrip("\\")[0].isupper() or text in (r"\mu", r"\nu", "g")
            if cursor.informal and measure and cursor.at("(") and cursor.peek(2).is_sign(")"):
                body = Apply(text, (cursor.bracketed(cursor.expression),), (0,))
            return Differential(body, span=cursor.span_from(token.start))
        if certain or text in cursor.notation.differentials:
            body = meanings.name_meaning(cursor, name)
            return Differential(body, span=cursor.span_from(token.start))
    cursor.index = origin
    return None
