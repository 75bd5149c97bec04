"""Names with their accents, subscripts and primes, and what a name does with a bracket."""

from dataclasses import dataclass, replace
from typing import Any

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, BRACKETS, FONTS
from stepcheck.terms import (
    ONE,
    Apply,
    Constant,
    Derivative,
    Expectation,
    Indexed,
    Power,
    Span,
    Symbol,
    Term,
    as_term,
    free_symbols,
    substitute,
    subterms,
)

_DOUBLE_PRIMES = (('"',), (r"\prime", r"\prime"))


@dataclass(frozen=True)
class Name:
    stem: str
    start: int
    primes: int = 0
    subscript: tuple[Token, ...] = ()
    subscript_at: int = 0  # the token after the underscore
    starred: bool = False

    @property
    def text(self) -> str:
        lower = f"_{{{spell(self.subscript)}}}" if self.subscript else ""
        return self.stem + "'" * self.primes + lower + ("^{*}" if self.starred else "")


def spell(tokens: tuple[Token, ...] | list[Token]) -> str:
    """Tokens as canonical LaTeX, with no space but the ones that TeX needs."""
    text, after_command = "", False
    for token in tokens:
        piece = rf"\mathrm{{{token.text.strip()}}}" if token.kind == "word" else token.text
        text += " " + piece if after_command and piece[0].isalpha() else piece
        after_command = piece[0] == "\\" and piece[-1].isalpha()
    return text


def at_name(cursor: Cursor, ahead: int = 0) -> bool:
    token = cursor.peek(ahead)
    if token.kind == "word":
        return token.text.isascii() and token.text.isalnum()
    if token.is_sign("{"):  # `{v}_1`
        closed = cursor.peek(ahead + 2).is_sign("}") and cursor.peek(ahead + 3).is_sign("_", "'")
        return closed and cursor.peek(ahead + 1).kind == "letter"
    return token.kind == "letter" or token.is_sign(*ACCENTS, *FONTS)


def read_name(cursor: Cursor) -> Name:
    start = cursor.token.start
    name = replace(_stem(cursor), start=start)
    while True:
        if primes := read_primes(cursor):
            name = replace(name, primes=name.primes + primes)
        elif cursor.at("_"):
            if name.subscript:
                raise cursor.error("a second subscript")
            cursor.advance()
            name = replace(name, subscript_at=cursor.index, subscript=tuple(cursor.raw_argument()))
        elif accept_superscript(cursor, "*"):
            name = replace(name, starred=True)
        else:
            return name


def read_symbol(cursor: Cursor) -> Symbol:
    """A name that can only be a variable, as after `d` or under a sum."""
    if not at_name(cursor):
        raise cursor.unexpected("a variable")
    name = read_name(cursor)
    text = cursor.notation.aliases.get(name.text, name.text)
    return Symbol(text, span=cursor.span_from(name.start))


def read_primes(cursor: Cursor) -> int:
    count = 0
    while True:
        if cursor.accept("'") or accept_superscript(cursor, r"\prime"):
            count += 1
        elif cursor.accept('"') or any(accept_superscript(cursor, *two) for two in _DOUBLE_PRIMES):
            count += 2
        else:
            return count


def accept_superscript(cursor: Cursor, *signs: str) -> bool:
    if not cursor.at("^"):
        return False
    for wanted in (("{", *signs, "}"), signs if len(signs) == 1 else ()):
        if wanted and all(cursor.peek(at).is_sign(sign) for at, sign in enumerate(wanted, 1)):
            cursor.index += len(wanted) + 1
            return True
    return False


def name_meaning(cursor: Cursor, name: Name) -> Term:
    """The term that a name begins: a variable, a constant, a function value or a derivative."""
    notation = cursor.notation
    text = notation.aliases.get(name.text, name.text)
    if name.stem in notation.expectations or name.stem == r"\mathbb{E}":
        return _expectation(cursor, name)
    if text in notation.labelled and cursor.at("("):
        first, last = cursor.index, cursor.closing_index(cursor.index)
        cursor.index = last
        cursor.expect(")")
        text += spell(cursor.tokens[first : last + 1])
        return Symbol(notation.aliases.get(text, text), span=cursor.span_from(name.start))
    if text in notation.functions:
        return _function(cursor, text, name.start)
    if derivative := _marked_derivative(cursor, name):
        return derivative
    span = cursor.span_from(name.start)
    if text in ("e", r"\pi") and text not in notation.plain:
        return Constant("e" if text == "e" else "pi", span=span)
    indices = (*cursor.bound_indices, *notation.indices)
    if any(token.text in indices for token in name.subscript) and text == name.text:
        return Indexed(replace(name, subscript=()).text, _indices(cursor, name), span=span)
    return Symbol(text, span=span)


def primed_group(cursor: Cursor, body: Term, primes: int, start: int) -> Term:
    """`(f g)'` or `(C_x)'_S`."""
    if cursor.accept("_"):
        variables = [Symbol(token.text) for token in cursor.raw_argument()]
        return _partials(body, variables, primes, cursor.span_from(start))
    functions = [node for node in subterms(body) if isinstance(node, Apply)]
    candidates = frozenset().union(*map(free_symbols, functions)) or free_symbols(body)
    if len(candidates) != 1:
        raise ReadError("the variable that this prime differentiates by is not clear", start)
    return Derivative(body, next(iter(candidates)), as_term(primes), span=cursor.span_from(start))


def _stem(cursor: Cursor) -> Name:
    token = cursor.token
    if cursor.at("{"):
        return cursor.bracketed(lambda: read_name(cursor))
    if not at_name(cursor):
        raise cursor.unexpected("a letter")
    if token.kind == "letter" and (word := _declared_word(cursor)):
        cursor.index += len(word)
        return Name(word, token.start)
    cursor.advance()
    if token.kind != "sign":
        return Name(spell([token]), token.start)
    if token.text in FONTS:
        return Name(f"{token.text}{{{spell(cursor.raw_argument())}}}", token.start)
    with cursor.nested():
        inner = _stem(cursor)
    return replace(inner, stem=f"{token.text}{{{inner.stem}}}")


def _declared_word(cursor: Cursor) -> str | None:
    """A name of several plain letters, such as `Payoff`."""
    if cursor.peek().kind != "letter":
        return None
    notation = cursor.notation
    words = [w for w in (*notation.functions, *notation.aliases) if len(w) > 1 and w.isalpha()]
    for word in sorted(words, key=len, reverse=True):
        if cursor.text.startswith(word, cursor.token.start):
            return word
    return None


def _function(cursor: Cursor, name: str, start: int) -> Term:
    order = _order_in_brackets(cursor)
    usual = cursor.notation.functions[name]
    if order is None and (power := _power_before_arguments(cursor)):
        return Power(_function(cursor, name, start), power, span=cursor.span_from(start))
    arguments = _own_arguments(cursor, usual)
    if order is not None:
        return _derivative_at(name, order, arguments or usual, cursor.span_from(start))
    if not arguments and not usual:
        return Symbol(name, span=cursor.span_from(start))
    arguments = arguments or usual
    return Apply(name, arguments, (0,) * len(arguments), span=cursor.span_from(start))


def _own_arguments(cursor: Cursor, usual: tuple[Symbol, ...]) -> tuple[Term, ...]:
    """The bracket after a function, unless it is a factor, as in `C (1 + r)` for `C(S,t)`."""
    if not cursor.at("("):
        return ()
    opening = cursor.index
    inside = cursor.tokens[opening : cursor.closing_index(opening)]
    if len(usual) > 1 and not any(token.is_sign(",", ";") for token in inside):
        return ()
    arguments = cursor.bracketed(cursor.listed)
    if usual and len(arguments) != len(usual):
        cause = f"{len(arguments)} arguments where {len(usual)} were declared"
        raise ReadError(cause, cursor.tokens[opening].start)
    return arguments


def _power_before_arguments(cursor: Cursor) -> Term | None:
    """The 2 of `f^2(x)`. An exponent with a sign may mean an inverse, and is not taken."""
    if not cursor.at("^") or any(cursor.peek(at).is_sign("-", "+") for at in (1, 2)):
        return None
    if not cursor.peek(cursor.closing_index(cursor.index + 1) - cursor.index + 1).is_sign("("):
        return None
    cursor.advance()
    return cursor.argument()


def _order_in_brackets(cursor: Cursor) -> Term | None:
    if not (cursor.at("^") and cursor.peek().is_sign("{") and cursor.peek(2).is_sign("(")):
        return None
    cursor.advance()
    return cursor.argument()


def _derivative_at(name: str, order: Term, arguments: tuple[Term, ...], span: Span) -> Term:
    if len(arguments) != 1:
        raise ReadError(f"the variable that {name} is differentiated by is not clear", span[0])
    count: Any = getattr(order, "value", None)
    if count is not None and count.denominator == 1 and count < 100:
        return Apply(name, arguments, (int(count),), span=span)
    variable = arguments[0] if isinstance(arguments[0], Symbol) else Symbol(r"\xi")
    derivative = Derivative(Apply(name, (variable,), (0,)), variable, order)
    return replace(substitute(derivative, {variable: arguments[0]}), span=span)


def _marked_derivative(cursor: Cursor, name: Name) -> Term | None:
    """`f'`, `C_S`, `C''_{SS}`, or `x'_t` for a variable that depends on another."""
    functions = cursor.notation.functions
    if not functions or not (name.primes or name.subscript):
        return None
    if name.primes and (whole := replace(name, primes=0).text) in functions:
        arguments = _own_arguments(cursor, functions[whole]) or functions[whole]
        return _derivative_at(whole, as_term(name.primes), arguments, cursor.span_from(name.start))
    stem = replace(name, primes=0, subscript=()).text
    known = cursor.notation.variables
    if not name.subscript or any(token.text not in known for token in name.subscript):
        return None
    variables = [Symbol(token.text) for token in name.subscript]
    if stem in known and name.primes:
        return _partials(Symbol(stem), variables, name.primes, cursor.span_from(name.start))
    if not (usual := functions.get(stem)):
        return None
    arguments = _own_arguments(cursor, usual)
    span = cursor.span_from(name.start)
    if not arguments:
        return _partials(Apply(stem, usual, (0,) * len(usual)), variables, name.primes, span)
    if any(variable not in usual for variable in variables):
        raise ReadError(f"{stem} has no such argument to differentiate by", name.start)
    variables = _repeated(variables, name.primes, name.start)
    return Apply(stem, arguments, tuple(variables.count(symbol) for symbol in usual), span=span)


def _repeated(variables: list[Symbol], primes: int, start: int) -> list[Symbol]:
    if len(variables) == 1:
        return variables * max(primes, 1)
    if not variables or primes not in (0, len(variables)):
        raise ReadError("the primes do not match the variables in the subscript", start)
    return variables


def _partials(body: Term, variables: list[Symbol], primes: int, span: Span) -> Term:
    variables = _repeated(variables, primes, span[0])
    if len(set(variables)) == 1:
        return Derivative(body, variables[0], as_term(len(variables)), span=span)
    for variable in variables:
        body = Derivative(body, variable, ONE, span=span)
    return body


def _indices(cursor: Cursor, name: Name) -> tuple[Term, ...]:
    if all(token.kind == "letter" for token in name.subscript):
        return tuple(Symbol(t.text, span=(t.start, t.end)) for t in name.subscript)
    after, cursor.index = cursor.index, name.subscript_at
    indices = cursor.bracketed(cursor.listed)
    cursor.index = after
    return indices


def _expectation(cursor: Cursor, name: Name) -> Term:
    if not cursor.at(*BRACKETS):
        return Symbol(name.text, span=cursor.span_from(name.start))
    closing = cursor.closing_index(cursor.index)
    bars = sum(token.is_sign("|") for token in cursor.tokens[cursor.index : closing])

    def content() -> tuple[Term, str]:
        with cursor.nested(inside_bars=bars % 2 == 1):
            body = cursor.expression()
        if not cursor.accept("|"):
            return body, ""
        given, cursor.index = cursor.tokens[cursor.index : closing], closing
        return body, spell(given)

    body, given = cursor.bracketed(content)
    return Expectation(body, spell(name.subscript), given, span=cursor.span_from(name.start))
