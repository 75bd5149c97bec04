r"""The grammar of complex numbers, which is on where `Cursor.complex` is set.

A bar or a star on a single name stays part of that name: whether `\bar z` is a conjugate depends on
the sort of `z`, which `meaning.conjugates` knows.
"""

from dataclasses import replace

from stepcheck.latex import calls, integrals, names
from stepcheck.latex.complex_marks import ONCE_ROUND
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import not_scalar
from stepcheck.latex.vocabulary import BRACKETS
from stepcheck.terms import (
    ZERO,
    Add,
    Apply,
    Call,
    Integral,
    Negate,
    Operation,
    Power,
    Symbol,
    Term,
    free_symbols,
    total,
)

_WORDS = {
    **dict.fromkeys(("Re", "re", "Real", "real"), "real part"),
    **dict.fromkeys(("Im", "im", "Imag", "imag"), "imaginary part"),
    **dict.fromkeys(("arg", "Arg", "angle"), "argument"),
    "conj": "conjugate",
    "Log": "ln",
    "Ln": "ln",
}
# Before these, the word is a name, as the Reynolds number is, or a part of another.
_NO_OPERAND = ("", "=", "_", "+", ")", "}", ",", "/", "<", ">", r"\max", r"\min")


def at_factor(cursor: Cursor) -> bool:
    return cursor.at(r"\oint") or _word_ahead(cursor) is not None


def read_primary(cursor: Cursor) -> Term | None:
    """None leaves the factor to the real grammar."""
    start = cursor.token.start
    if cursor.at(r"\oint") or (cursor.at(r"\int") and _has_circle(cursor)):
        return _contour(cursor)
    if word := _word_ahead(cursor):
        cursor.index += word[1]
        return _operator(cursor, word[0], start)
    if cursor.at(r"\bar") and cursor.peek().is_sign("{"):
        cursor.index += 1
        if not names.holds_one_name(cursor):
            body = cursor.bracketed(cursor.expression)
            return Operation("conjugate", (body,), span=cursor.span_from(start))
        cursor.index -= 1
    return _marked_function(cursor)


def read_mark(cursor: Cursor, term: Term, start: int) -> Term | None:
    """A star after a factor. One after a plain name has been read with the name."""
    if not names.accept_superscript(cursor, "*"):
        return None
    return Operation("conjugate", (term,), span=cursor.span_from(start))


def _word_ahead(cursor: Cursor) -> tuple[str, int] | None:
    """The operation that is named here, and the number of its tokens."""
    token = cursor.token
    if token.kind == "letter" and token.text[0] != "\\":
        run = names.spelled_run(cursor)
        called = run in ("Re", "Im", "arg", "Arg") and cursor.peek(len(run)).is_sign(*BRACKETS)
        return (_WORDS[run], len(run)) if called else None
    if token.is_sign(r"\mathfrak") and (letters := _fraktur(cursor)) in ("R", "I", "Re", "Im"):
        length = cursor.after(cursor.index + 1) - cursor.index
        return _WORDS["Re" if letters[0] == "R" else "Im"], length
    if token.kind == "word" or token.text[:1] == "\\":
        name = _WORDS.get(token.text.strip("\\ "))
        is_name = names.spell([token]) in cursor.notation.plain or cursor.peek().text in _NO_OPERAND
        return (name, 1) if name and not is_name else None
    return None


def _fraktur(cursor: Cursor) -> str:
    inside = cursor.tokens[cursor.index + 1 : cursor.after(cursor.index + 1)]
    return names.spell(inside).strip("{}")


def _operator(cursor: Cursor, name: str, start: int) -> Term:
    power = cursor.argument() if cursor.accept("^") else None
    if cursor.at(*BRACKETS):
        operand = cursor.bracketed(cursor.expression)
    else:
        with cursor.nested(inside_bars=cursor.inside_bars):
            operand = calls.bare_argument(cursor, name)
    span = cursor.span_from(start)
    value = (Call if name == "ln" else Operation)(name, (operand,), span=span)
    return value if power is None else Power(value, power, span=span)


def _marked_function(cursor: Cursor) -> Term | None:
    r"""`f^*(t)` and `\bar f(t)` take a bracket if `f` does."""
    origin, functions = cursor.index, cursor.notation.functions
    if not functions or not (cursor.at(r"\bar") or cursor.token.kind == "letter"):
        return None
    if cursor.at(r"\bar") or cursor.peek().is_sign("^", "_"):
        name = names.read_name(cursor)
        plain = replace(name, superscript=()) if name.label == "*" else name
        if plain is name and name.stem.startswith(r"\bar{"):
            plain = replace(name, stem=name.stem[5:-1])
        if plain is not name and not name.primes and plain.text in functions and cursor.at("("):
            arguments = cursor.bracketed(cursor.listed, listing=True)
            orders = (0,) * len(arguments)
            return Apply(name.text, arguments, orders, span=cursor.span_from(name.start))
    cursor.index = origin
    return None


def _has_circle(cursor: Cursor) -> bool:
    below = cursor.tokens[cursor.index + 2 : cursor.after(cursor.index + 2)]
    signs = [token.text for token in below]
    return cursor.peek().is_sign("_") and signs[1:2] == ["|"] and "=" in signs


def _contour(cursor: Cursor) -> Term:
    start = cursor.token.start
    unnamed = not_scalar("an integral along a curve that is no circle |z - a| = r", start)
    if not _has_circle(cursor):
        raise unnamed
    cursor.index += 2
    distance, radius = cursor.bracketed(lambda: _equation(cursor))
    body, (variable,) = integrals.read_integrand(cursor, 1, start)
    match distance:
        case Call("abs", (offset,)) if isinstance(variable, Symbol):
            parts = offset.terms if isinstance(offset, Add) else (offset,)
            others = [part for part in parts if part not in (variable, Negate(variable))]
            if len(others) == len(parts) - 1 and variable not in free_symbols(
                total(others) + radius
            ):
                signed = map(_opposite, others) if variable in parts else others
                circle = Operation("circle", (total(signed) if others else ZERO, radius))
                return Integral(body, variable, circle, ONCE_ROUND, span=cursor.span_from(start))
    raise unnamed


def _equation(cursor: Cursor) -> tuple[Term, Term]:
    left = cursor.expression()
    cursor.expect("=")
    return left, cursor.expression()


def _opposite(term: Term) -> Term:
    return term.operand if isinstance(term, Negate) else Negate(term)
