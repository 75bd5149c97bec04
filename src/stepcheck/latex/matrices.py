r"""The grammar of matrices and vectors, which is on where `Cursor.matrices` is set.

Ink that means several things, such as bars and `\cdot`, is left for the shapes to settle. Products
keep their order, `A^{-1}` and `e^A` are powers, and a gradient is a `Derivative`.
"""

from collections.abc import Callable

from stepcheck.latex import matrices_names, names
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.differential_operators import read_operand
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.matrices_marks import ENTRIES, WORDS, is_decorated
from stepcheck.latex.matrices_names import may_be_matrix
from stepcheck.latex.notation import Doubt
from stepcheck.latex.vocabulary import BRACKETS
from stepcheck.terms import (
    ONE,
    ZERO,
    Derivative,
    Multiply,
    Operation,
    Power,
    Span,
    Symbol,
    Term,
    as_term,
)

Ends = Callable[[], bool] | None

_INFIX = {r"\otimes": "kronecker", r"\odot": "hadamard", r"\circ": "hadamard", r"\cdot": "dot"}
_BINDING = (("kronecker", "hadamard"), ("dot",), ("cross",))  # loosest first
_NORMS = {"F": "frobenius", r"\mathrm{F}": "frobenius", r"\mathrm{op}": "norm"}


def at_factor(cursor: Cursor) -> bool:
    if cursor.at(r"\|"):
        token = cursor.token
        return token.side == "open" or (token.side != "close" and not cursor.open_norms)
    return cursor.at(r"\vec") or _word_ahead(cursor) is not None


def read_primary(cursor: Cursor) -> Term | None:
    """None leaves the factor to the scalar grammar."""
    start = cursor.token.start
    if cursor.at(*ENTRIES):
        return _entries(cursor)
    if word := _word_ahead(cursor):
        cursor.index += word[1]
        return _operator(cursor, word[0], start)
    if cursor.at(r"\|"):
        return _norm(cursor)
    if cursor.at(r"\nabla"):
        return _nabla(cursor)
    if cursor.at(r"\langle"):
        return _inner_product(cursor)
    if cursor.at("(", "["):
        return _advection(cursor) or _listed(cursor)
    token = cursor.token
    if token.kind == "letter" or is_decorated(token):
        return None if token.text == "d" and _at_differential(cursor) else _named(cursor)
    return None


def read_mark(cursor: Cursor, term: Term, start: int) -> Term | None:
    """A transpose, an adjoint or the indices of an entry, after any factor."""
    if marked := matrices_names.read_mark(cursor, term, start):
        return marked
    if not may_be_matrix(term, cursor):
        return None
    for sign, name in (("*", "adjoint"), ("+", "pseudoinverse")):
        if not isinstance(term, Symbol) and names.accept_superscript(cursor, sign):
            return Operation(name, (term,), span=cursor.span_from(start))
    script = cursor.tokens[cursor.index + 1 : cursor.after(cursor.index + 1)]
    inside = [token for token in script if not token.is_sign("{", "}", ",")]
    simple = len(inside) in (1, 2) and all(token.kind in ("letter", "digit") for token in inside)
    if not (cursor.at("_") and simple) or cursor.tokens[cursor.index + 1 + len(script)].text == "^":
        return None
    cursor.index += 1 + len(script)
    indices = (
        Symbol(each.text, span=(each.start, each.end))
        if each.kind == "letter"
        else as_term(int(each.text))
        for each in inside
    )
    return Operation("entry", (term, *indices), span=cursor.span_from(start))


def read_product(cursor: Cursor, plain: Callable[[Ends], Term], ends: Ends, level: int = 0) -> Term:
    """Factors side by side bind most tightly, then `\\times`, `\\cdot` and the other products."""
    if level == len(_BINDING):
        return plain(lambda: _infix(cursor) is not None or bool(ends and ends()))
    start = cursor.token.start
    term = read_product(cursor, plain, ends, level + 1)
    while (name := _infix(cursor)) in _BINDING[level]:
        cursor.advance()
        with cursor.nested(inside_bars=cursor.inside_bars, listing=cursor.listing):
            signed = cursor.at("-", "+")
            right = (
                cursor.signed_product(ends)
                if signed
                else read_product(cursor, plain, ends, level + 1)
            )
        span = cursor.span_from(start)
        numbers = not (may_be_matrix(term, cursor) and may_be_matrix(right, cursor))
        if numbers and name in ("dot", "cross") and not _are_letters(term, right):
            term = Multiply((*_factors(term), *_factors(right)), span=span)
        else:
            term = Operation(str(name), (term, right), span=span)
    return term


def _named(cursor: Cursor) -> Term | None:
    origin = cursor.index
    try:
        return matrices_names.read_named(cursor)
    except ReadError:
        if cursor.tokens[origin].is_sign(r"\vec"):
            raise
        cursor.index = origin
        return None


def _at_differential(cursor: Cursor) -> bool:
    return cursor.token.upright or cursor.index in cursor.differentials


def _are_letters(*parts: Term) -> bool:
    """`u \\cdot v` may be an inner product of letters that nobody declared."""
    return all(isinstance(part, Symbol) for part in parts)


def _factors(term: Term) -> tuple[Term, ...]:
    return term.factors if isinstance(term, Multiply) else (term,)


def _infix(cursor: Cursor) -> str | None:
    token = cursor.token
    if token.text == r"\cdot" and cursor.text.startswith((r"\times", "×"), token.start):
        return "cross"
    return _INFIX.get(token.text) if token.kind == "sign" else None


def _word_ahead(cursor: Cursor) -> tuple[str, int] | None:
    """The operation that is named here, and the number of its tokens."""
    token = cursor.token
    if token.kind == "letter":
        run = names.spelled_run(cursor)
        name = WORDS.get(run.lower()) if cursor.peek(len(run)).is_sign("(", "[") else None
        return (name, len(run)) if name else None
    if token.kind == "word" or (token.text[:1] == "\\" and token.text != r"\vec"):
        name = WORDS.get(token.text.strip("\\ ").lower())
        return (name, 1) if name else None
    return None


def _operator(cursor: Cursor, name: str, start: int) -> Term:
    power = cursor.argument() if cursor.accept("^") else None
    if cursor.at("_"):
        raise not_scalar("a partial trace", start)
    if cursor.at(*BRACKETS):
        arguments = cursor.bracketed(cursor.listed, listing=True)
    else:
        first = cursor.token.start
        with cursor.nested(inside_bars=cursor.inside_bars):
            factors = [cursor.factor()]
            while _operand_goes_on(cursor):
                factors.append(cursor.factor())
        whole = Multiply(tuple(factors), span=cursor.span_from(first))
        arguments = (whole if factors[1:] else factors[0],)
    if arguments[1:] and name != "diagonal":
        raise ReadError(f"the {name} takes one argument", start)
    value = Operation(name, arguments, span=cursor.span_from(start))
    return value if power is None else Power(value, power, span=value.span)


def _operand_goes_on(cursor: Cursor) -> bool:
    r"""`\operatorname{tr} AB` takes both letters, and `\det A \, B` the first."""
    token = cursor.token
    plain = token.kind == "letter" or is_decorated(token)
    if not plain or token.spaced or _word_ahead(cursor) or cursor.index in cursor.differentials:
        return False
    return not cursor.doubts(Doubt.SHORT_ARGUMENT)


def _entries(cursor: Cursor) -> Term:
    marker = cursor.advance()
    rows: list[list[Term]] = [[]]
    while not cursor.at(")"):
        if cursor.at(r"\dots", r"\vdots", r"\ddots") or cursor.peek().is_sign(r"\dots"):
            raise not_scalar("a matrix with dots", marker.start)
        with cursor.nested(listing=True):
            rows[-1].append(ZERO if cursor.at("&", "\\\\") else cursor.expression())
        cursor.accept(",")
        if cursor.accept("\\\\"):
            rows.append([])
        elif not cursor.at(")"):
            cursor.expect("&")
    rows = [row for row in rows if row]
    if len({len(row) for row in rows}) != 1:
        raise not_scalar("a matrix with rows of different lengths", marker.start)
    span = marker.start, cursor.token.end
    matrix = _matrix(rows, span)
    return Operation("determinant", (matrix,), span=span) if "v" in marker.text else matrix


def _matrix(rows: list[list[Term]], span: Span) -> Term:
    def row_of(entries: list[Term]) -> Term:
        first, last = entries[0].span, entries[-1].span
        return Operation("row", tuple(entries), span=first and last and (first[0], last[1]))

    return Operation("matrix", tuple(map(row_of, rows)), span=span)


def _listed(cursor: Cursor) -> Term | None:
    """`(a, b, c)` is a column, and so is its transpose. `[A, B]` is a commutator."""
    opening, start = cursor.token.text, cursor.token.start
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)]
    if not any(token.is_sign(",") for token in outer) or outer[0].is_sign(*ENTRIES):
        return None
    if any(token.is_sign(r"\dots") for token in outer):
        raise not_scalar("a vector with dots", start)
    parts = cursor.bracketed(cursor.listed, listing=True)
    span = cursor.span_from(start)
    if any(may_be_matrix(part, cursor) for part in parts) and len(parts) == 2:
        return Operation("commutator" if opening == "[" else "inner", parts, span=span)
    marked = cursor.reread(
        cursor.index, lambda: matrices_names.read_mark(cursor, ZERO, start, transposed=True)
    )
    return _matrix([list(parts)] if marked else [[part] for part in parts], span)


def _norm(cursor: Cursor) -> Term:
    start = cursor.advance().start
    cursor.open_norms += 1
    try:
        with cursor.nested():
            body = cursor.expression()
    finally:
        cursor.open_norms -= 1
    cursor.expect(r"\|")
    power = None
    if cursor.at("^") and cursor.tokens[cursor.after(cursor.index + 1)].is_sign("_"):
        cursor.advance()
        power = cursor.argument()
    name, arguments = "norm", [body]
    if cursor.accept("_"):
        label = names.spell(cursor.reread(cursor.index, cursor.raw_argument))
        if label in _NORMS:
            cursor.raw_argument()
            name = _NORMS[label]
            arguments += [as_term(2)] if name == "norm" else []
        else:
            arguments.append(cursor.argument())
    value = Operation(name, tuple(arguments), span=cursor.span_from(start))
    return value if power is None else Power(value, power, span=value.span)


def _inner_product(cursor: Cursor) -> Term | None:
    origin, start = cursor.index, cursor.advance().start
    with cursor.nested(listing=True):
        parts = cursor.listed()
    if len(parts) != 2 or not cursor.accept(r"\rangle"):
        cursor.index = origin
        return None
    if cursor.accept("_") and names.spell(cursor.raw_argument()) not in (*_NORMS, "2"):
        raise not_scalar("a weighted inner product", start)
    return Operation("inner", parts, span=cursor.span_from(start))


def _nabla(cursor: Cursor) -> Term:
    start = cursor.advance().start
    order = cursor.argument() if cursor.accept("^") else ONE
    variable: Symbol | None = None
    if cursor.accept("_"):
        braced = cursor.at("{")
        below = cursor.bracketed(cursor.primary) if braced else cursor.argument()
        if not isinstance(below, Symbol):
            raise not_scalar("a gradient in several variables", start)
        variable = below
        order = cursor.argument() if cursor.accept("^") else order
    product = _infix(cursor)
    if order not in (ONE, as_term(2)) or (product and (variable or order != ONE)):
        raise not_scalar("this derivative of a field", start)
    if variable is not None:
        body = read_operand(cursor)
        return Derivative(body, variable, order, True, span=cursor.span_from(start))
    cursor.index += product in ("dot", "cross")
    names_ = {"dot": "divergence", "cross": "curl"}
    name = names_.get(product or "", "gradient" if order == ONE else "laplacian")
    with cursor.nested(inside_bars=cursor.inside_bars):
        body = cursor.primary() if cursor.at(*BRACKETS) else cursor.factor()
    return Operation(name, (body,), span=cursor.span_from(start))


def _advection(cursor: Cursor) -> Term | None:
    r"""`(u \cdot \nabla) v`."""
    closing, start = cursor.closing_index(cursor.index), cursor.token.start
    if [token.text for token in cursor.tokens[closing - 2 : closing]] != [r"\cdot", r"\nabla"]:
        return None
    cursor.advance()
    with cursor.nested(), cursor.up_to(closing - 2):
        direction = cursor.expression()
    cursor.index = closing + 1
    with cursor.nested(inside_bars=cursor.inside_bars):
        return Operation("advection", (direction, cursor.factor()), span=cursor.span_from(start))
