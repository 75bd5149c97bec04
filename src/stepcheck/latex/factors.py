"""One factor of a product: what starts it, and the exponent or marks that follow."""

import re
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from stepcheck.latex import (
    calls,
    derivatives,
    differential_operators,
    differentials,
    extremes,
    integrals,
    matrices,
    meanings,
    names,
    numerals,
    opaque,
    operators,
    probability,
    scope,
    statements,
    sums,
    unknowns,
)
from stepcheck.latex import complex as complex_numbers
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.notation import Doubt
from stepcheck.latex.vocabulary import ACCENTS, BRACKETS, COMPARISONS
from stepcheck.terms import (
    PI,
    ZERO,
    Call,
    Constant,
    Divide,
    Dots,
    Negate,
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
_SPECIAL_SCRIPTS = frozenset(("+", "-", "*", r"\circ", r"\prime", "'", '"'))
_SUBSTANCE = re.compile(
    r"(?:[A-Z][a-z]?|\\mathrm\{[A-Z]\w*\})(?:[A-Z][a-z]?|\\mathrm\{\w+\}|_\d|_\{\d+\})*"
    r"(?:\^[-+*]|\^\{\d?[-+*]\})?"
)
_LONGEST_SUBSTANCE = 16  # tokens
_FENCES = {r"\lfloor": (r"\rfloor", "floor"), r"\lceil": (r"\rceil", "ceil"), "|": ("|", "abs")}
OPERATORS: dict[str, Callable[[Cursor], Term]] = {
    r"\int": integrals.read_integral,
    r"\sum": sums.read_sum_or_product,
    r"\prod": sums.read_sum_or_product,
    r"\lim": operators.read_limit,
    r"\partial": derivatives.read_partial,
    r"\nabla": derivatives.read_partial,
    r"\begin{cases}": statements.read_cases,
}
STARTS = frozenset((*BRACKETS, *OPERATORS, r"\langle", r"\root", r"\lfloor", r"\lceil")) | {
    r"\frac",
    r"\binom",
    r"\sqrt",
    r"\infty",
    r"\dots",
    r"\sup",
    r"\inf",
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
    if cursor.complex and (number := complex_numbers.read_primary(cursor)):
        return number
    if cursor.matrices and (matrix := matrices.read_primary(cursor)):
        return matrix
    token = cursor.tokens[cursor.index]
    text = token.text
    if token.kind == "letter" and _is_plain_letter(cursor, text):
        cursor.index += 1
        return Symbol(text, span=(token.start, token.end))
    if (text in ("_", "^", "{") or text in ACCENTS) and (
        unknown := opaque.read_marked_name(cursor)
    ):
        return unknown
    if extremes.at_extreme(cursor):
        return extremes.read_extreme(cursor)
    if token.kind == "sign" and text in STARTS:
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
        if differential := differentials.read_differential(cursor):
            return differential
    if names.at_name(cursor):
        return meanings.name_meaning(cursor, names.read_name(cursor))
    if token.is_sign("|") or (token.is_sign(".") and token.side == "open"):
        return _fenced(cursor)
    if opaque.at_part(cursor):
        return opaque.read_part(cursor)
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
    if names.at_name(cursor):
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
    if text in notation.known or (text == "E" and notation.random) or text + following.text == "KL":
        return False
    if following.kind == "letter":
        spelled = cursor.peek(2).kind == "letter" or notation.functions or notation.aliases
        return not (spelled or calls.function_ahead(cursor) or following.text == "r")
    if following.text == "^":
        return cursor.peek(2).kind == "digit" and cursor.peek(3).text not in _AFTER_A_NAME
    return following.text not in _AFTER_A_NAME


def _construction(cursor: Cursor, sign: str) -> Term:
    if sign in BRACKETS:
        if sign == "[" and (substance := _concentration(cursor)):
            return substance
        start, waiting = cursor.token.start, cursor.open_operators
        term = cursor.bracketed(lambda: _group(cursor), listing=_holds_pair(cursor))
        if cursor.open_operators == waiting or sign == "{":
            return term
        cursor.open_operators = waiting
        with cursor.nested(inside_bars=cursor.inside_bars):
            return differential_operators.acting(cursor, term, start)
    if sign in (r"\sup", r"\inf"):
        raise cursor.error(f"{sign} needs a variable beneath it")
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
    if cursor.matrices and (matrix := matrices.read_mark(cursor, term, start)):
        return matrix
    if cursor.complex and (conjugate := complex_numbers.read_mark(cursor, term, start)):
        return conjugate
    if cursor.accept("!"):
        name = "double_factorial" if cursor.accept("!") else "factorial"
        if name == "double_factorial" and cursor.at("!"):
            raise cursor.error("a triple factorial is not read")
        return Call(name, (term,), span=cursor.span_from(start))
    if grouped and mark.text == "_" and (part := _signed_part(cursor, "_", term, start)):
        return part
    if grouped and (slope := unknowns.subscripted_group(cursor, term, start)):
        return slope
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
    if part := _signed_part(cursor, "^", term, start):
        return part
    if names.accept_superscript(cursor, r"\circ"):
        return Divide(term * PI, Number(Fraction(180)), span=cursor.span_from(start))
    if isinstance(term, Symbol) and names.accept_superscript(cursor, "*"):
        return Symbol(f"{{{term.name}}}^{{*}}", span=cursor.span_from(start))
    if names.accept_superscript(cursor, "*") or cursor.at("_"):
        raise not_scalar("an adjoint or an entry of a vector", start)
    return None


def _signed_part(cursor: Cursor, mark: str, term: Term, start: int) -> Term | None:
    """`x^+` and `(x)_+` are `\\max(x, 0)`, and `x^-` is `\\max(-x, 0)`."""
    for sign in "+-":
        if cursor.accept_spelled(mark, sign) or cursor.accept_spelled(mark, "{", sign, "}"):
            if isinstance(term, Number) and cursor.tokens[cursor.index].is_sign(")", "}", ","):
                raise ReadError("the value on one side of a point is not read", start)
            parts = term if sign == "+" else Negate(term), ZERO
            return Call("max", parts, span=cursor.span_from(start))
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
        cursor.accept_spelled("[", "]")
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
    opening = cursor.tokens[cursor.index - 1]
    first = cursor.expression()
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


def _concentration(cursor: Cursor) -> Term | None:
    """`[ES]`, `[C]_k` or `[\\mathrm{H}^+]`: square brackets round the name of a substance."""
    first, closing = cursor.index, cursor.closing_index(cursor.index)
    if closing - first > _LONGEST_SUBSTANCE or not cursor.tokens[closing].is_sign("]"):
        return None
    inside = names.spell(cursor.tokens[first + 1 : closing])
    if cursor.tokens[first - 1].text == "E":
        return None
    end = closing + 1
    labelled = cursor.tokens[end].is_sign("_")
    if labelled:
        end = cursor.after(end + 1)
    script = cursor.tokens[closing + 2 : end]
    limits = (labelled and cursor.tokens[end].is_sign("^")) or any(
        t.is_sign("=", "+") for t in script
    )
    if (
        not _SUBSTANCE.fullmatch(inside)
        or limits
        or (not labelled and _raised_then_lowered(cursor, end))
    ):
        return None
    if not cursor.prefers(Doubt.CONCENTRATION, cursor.informal or labelled or "+" in inside):
        return None
    start, cursor.index = cursor.token.start, closing + 1
    name = names.Name(f"[{inside}]", start)
    if cursor.accept("_"):
        name = replace(name, subscript_at=cursor.index, subscript=tuple(cursor.raw_argument()))
    return meanings.name_meaning(cursor, name)


def _raised_then_lowered(cursor: Cursor, at: int) -> bool:
    return cursor.tokens[at].is_sign("^") and cursor.tokens[cursor.after(at + 1)].is_sign("_")
