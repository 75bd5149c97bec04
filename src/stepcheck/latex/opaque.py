"""Parts that are read without being understood.

An opaque part is an unknown with a name. Equal ink gives equal trees, so a line that only moves
such a part about can be confirmed. Its true value is not known, so it can refute nothing.
"""

import re

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import not_scalar
from stepcheck.latex.names import at_name, read_name, spell
from stepcheck.latex.notation import Doubt, Notation
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import ACCENTS, COMPARISONS, is_unknown_command
from stepcheck.terms import Apply, Constant, Indexed, Span, Symbol, Term, subterms

_COMMAND = re.compile(r"\\[A-Za-z]+")
_UNKNOWN_RANGE = re.compile(r"\\#|\\inf\b|\\sup\b|\\inf_|\\sup_|\\chi_\{[A-Z\\]")
_UNKNOWN_FUNCTION = re.compile(
    r"\\mathrm\{\w\w|.*\^\{-1\}$|(?:[Oo]|\\mathcal\{O\})$|\\ast$|\\\||\\langle"
)
_FUNCTION_LETTERS = ("f", "g", "h", "u", "v", "w", r"\phi", r"\varphi", r"\psi", r"\rho")
_OPERATIONS = ("+", "-", "(", "/", r"\frac", r"\sqrt", r"\cdot", "'")
_NO_VALUE = ("", "+", "-", ")", "]", "}", ",", r"\cdot", "/", *COMPARISONS)


def opaque_parts(term: Term, notation: Notation | None = None) -> list[Term]:
    """The nodes that stand for something definite which the reader does not know."""
    declared = notation.functions if notation else {}
    return [
        node
        for node in subterms(term)
        if isinstance(node, Symbol | Indexed | Apply)
        and node.name not in declared
        and (
            _UNKNOWN_RANGE.match(node.name)
            or (isinstance(node, Apply) and _UNKNOWN_FUNCTION.match(node.name))
            or _is_undefined(node.name)
        )
    ]


def _is_undefined(name: str) -> bool:
    commands = _COMMAND.findall(name.partition("_")[0])
    return name.startswith("{}") or any(
        is_unknown_command(each) and each not in (r"\mathrm", r"\text") for each in commands
    )


def at_part(cursor: Cursor) -> bool:
    token = cursor.token
    if token.text == r"\vec":
        return True
    if not cursor.notation.opaque:
        return False
    if token.text == r"\|":
        return token.side == "open" or not cursor.inside_bars
    return is_unknown_command(token.text)


def read_part(cursor: Cursor) -> Term:
    if cursor.at(r"\vec"):
        return _dot_product(cursor)
    return _norm(cursor) if cursor.at(r"\|") else _command(cursor)


def inner_product(parts: tuple[Term, ...], span: Span, label: str = "") -> Term:
    name = r"\langle\cdot,\cdot\rangle" + (f"_{{{label}}}" if label else "")
    return Apply(name, parts, (0,) * len(parts), span=span)


def convolution(cursor: Cursor, star: Token, left: Term, right: Term) -> Term | None:
    """`u * w`. Between the names of functions it is no product; between others it may be."""
    if not all(isinstance(each, Symbol | Apply) for each in (left, right)):
        return None
    names = [getattr(each, "name", "") for each in (left, right)]
    functions = [name.partition("_")[0] in _FUNCTION_LETTERS for name in names]
    typeset = cursor.text[star.start] != "*"
    if not (all(functions) or typeset or (cursor.informal and any(functions))):
        return None
    if isinstance(left, Symbol) and cursor.at(")") and cursor.peek().is_sign("("):
        raise cursor.error("the value of a convolution at a point is not read")
    usual = cursor.informal and isinstance(left, Symbol) and all(functions)
    if not cursor.prefers(Doubt.CONVOLUTION, usual):
        return None
    span = cursor.span_from(left.span[0]) if left.span else None
    return Apply(r"\ast", (left, right), (0, 0), span=span)


def _dot_product(cursor: Cursor) -> Term:
    """`\\vec k \\cdot \\vec r` is a number, though its factors are not."""
    start = cursor.token.start

    def vector() -> Symbol:
        first = cursor.token.start
        if not cursor.accept(r"\vec"):
            raise not_scalar("a vector", start)
        name = read_name(cursor)
        if name.power_at:
            raise not_scalar("a vector", start)
        text = rf"\vec{{{name.stem}}}{name.text[len(name.stem) :]}"
        return Symbol(text, span=cursor.span_from(first))

    left = vector()
    dot = cursor.token
    if not cursor.accept(r"\cdot") or cursor.text.startswith((r"\times", "×"), dot.start):
        raise not_scalar("a vector", start)
    parts = sorted((left, vector()), key=lambda symbol: symbol.name)
    if cursor.at("(", "^"):
        raise not_scalar("a vector", start)
    return inner_product(tuple(parts), cursor.span_from(start))


def _norm(cursor: Cursor) -> Term:
    start = cursor.advance().start
    with cursor.nested(inside_bars=True):
        body = cursor.expression()
    cursor.expect(r"\|")
    label = f"_{{{spell(cursor.raw_argument())}}}" if cursor.accept("_") else ""
    if any(isinstance(node, Constant) and node.name == "infinity" for node in subterms(body)):
        raise not_scalar("a norm", start)
    return Apply(rf"\|\cdot\|{label}", (body,), (0,), span=cursor.span_from(start))


def _command(cursor: Cursor) -> Term:
    """A command that nobody defined, with its groups and scripts, is one unknown.

    It is a function of the letters in them, so that no operator takes it for a constant. With a
    value on each side it may be a relation or a sign, and is refused.
    """
    first = cursor.index
    before = cursor.tokens[first - 1]
    cursor.advance()
    while cursor.at("{", "_", "'") or (cursor.at("[") and cursor.index == first + 1):
        if cursor.accept("_"):
            cursor.raw_argument()
        else:
            cursor.index = cursor.after(cursor.index)
    after_value = first > 0 and (before.kind != "sign" or before.is_sign(")", "]", "}", "'"))
    if after_value and cursor.index == first + 1 and cursor.token.text not in (*_NO_VALUE, "^"):
        cursor.index = first
        raise cursor.unexpected()
    return _unknown(cursor, first, "")


def read_marked_name(cursor: Cursor) -> Term | None:
    """A name with scripts before it, as in `{}_t p_x`, or an accent over a whole expression."""
    first = cursor.index
    if cursor.at(*ACCENTS):
        inside = cursor.tokens[first + 2 : cursor.after(first + 1) - 1]
        signs = [each for each in inside if each.kind == "sign" and each.text in _OPERATIONS]
        compound = bool(signs) and sum(each.kind != "sign" for each in inside) > 1
        if not (cursor.notation.opaque and compound):
            return None
        cursor.index = cursor.after(first + 1)
        return _unknown(cursor, first, "{}")
    cursor.accept_spelled("{", "}")
    scripts = cursor.index
    while cursor.at("_", "^") or (cursor.index > scripts and cursor.at("|")):
        cursor.index = cursor.after(cursor.index + (not cursor.at("|")))
    if cursor.index == scripts or not at_name(cursor):
        cursor.index = first
        return None
    read_name(cursor)
    return _unknown(cursor, first, "" if scripts > first else "{}")


def _unknown(cursor: Cursor, first: int, mark: str) -> Term:
    """What has been passed since a token, as an unknown function of the letters in it."""
    tokens, token = cursor.tokens[first : cursor.index], cursor.tokens[first]
    arguments: tuple[Term, ...] = tuple(
        Symbol(each.text, span=(each.start, each.end)) for each in tokens if each.kind == "letter"
    )
    name = mark + spell(
        [each._replace(text=r"\cdot") if each.kind == "letter" else each for each in tokens]
    )
    if cursor.at("(") and is_unknown_command(token.text):
        arguments += cursor.bracketed(cursor.listed, listing=True)
    span = cursor.span_from(token.start)
    if not arguments:
        return Symbol(name, span=span)
    return Apply(name, arguments, (0,) * len(arguments), span=span)
