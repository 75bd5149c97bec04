"""A name in a formula about matrices: where it ends, and whether a bracket after it is a factor."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from stepcheck.latex import meanings, names
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.matrices_marks import CALLED, PRIMES, is_decorated, letter_of, transposition
from stepcheck.latex.notation import Doubt
from stepcheck.latex.tokens import Token
from stepcheck.terms import ONE, Apply, Indexed, Negate, Operation, Power, Symbol, Term, subterms

_ONES = tuple(
    rf"{font}{{{digit}}}"
    for font in (r"\mathbf", r"\boldsymbol", r"\mathbb", r"\mathds", r"\mathbbm", r"\vec")
    for digit in "01I"
)
_BOLD = (r"\mathbf{", r"\boldsymbol{", r"\vec{")


def is_matrix_name(name: str, cursor: Cursor) -> bool:
    """Declared with or without its subscript and label, or set in bold type."""
    stem = name.partition("_")[0].partition("^")[0].rstrip("'")
    declared = cursor.notation.matrices
    if name in declared or stem in declared or stem in _ONES:
        return True
    if stem in (r"\mathbf{E}", r"\mathbf{P}") and cursor.at("["):
        return False
    return any(font in stem for font in _BOLD) or any(
        each.partition("_")[0] == stem for each in declared if "_" in each and "_" in name
    )


def may_be_matrix(term: Term, cursor: Cursor) -> bool:
    return any(
        isinstance(node, Operation)
        or (isinstance(node, Symbol | Indexed | Apply) and is_matrix_name(node.name, cursor))
        for node in subterms(term)
    )


def read_named(cursor: Cursor) -> Term | None:
    """A matrix, or any name that is transposed. The scalar grammar is left all others."""
    origin, start = cursor.index, cursor.token.start
    vector = cursor.at(r"\vec")
    stem_end = origin
    while is_decorated(cursor.tokens[stem_end]):
        stem_end += 1
    if cursor.tokens[stem_end].kind == "end":
        return None
    stop, mark = _marks_end(cursor, cursor.after(stem_end))
    with _ending_at(cursor, stop):
        name = _vector_name(cursor) if vector else names.read_name(cursor)
    matrix = is_matrix_name(name.text, cursor)
    if not matrix and not (mark and cursor.index == stop and _is_transposed(cursor, name)):
        cursor.index = origin
        return None
    for sign in "+-":
        if matrix and not name.superscript and names.accept_superscript(cursor, sign):
            name = replace(name, superscript=(Token("sign", sign, start, start),))
    raised = cursor.index if cursor.at("^", "'") and not name.power_at else None
    if raised is not None:
        cursor.index = _script_end(cursor, raised) if cursor.at("^") else raised + 1
        if cursor.at("_") and not name.subscript:
            cursor.advance()
            name = replace(name, subscript_at=cursor.index, subscript=tuple(cursor.raw_argument()))
    end = cursor.index
    if _is_called(cursor, name.text):
        arguments = cursor.bracketed(cursor.listed, listing=True)
        term: Term = Apply(name.text, arguments, (0,) * len(arguments))
        if name.power_at:
            term = Power(term, cursor.reread(name.power_at, cursor.argument))
        term = replace(term, span=cursor.span_from(start))
    else:
        if raised is not None and not name.subscript_at > raised:
            cursor.index = end = raised
        with _ending_at(cursor, end):
            term = meanings.name_meaning(cursor, replace(name, start=start))
        if raised is None or (cursor.index == raised and not mark):
            return term
    if raised is None:
        return term
    end = cursor.index
    # The mark may stand inside the name, as in `A^T_k` and `A^T(t)`.
    cursor.index = raised
    inner = term if end == raised else replace(term, span=None)
    marked = read_mark(cursor, inner, start, transposed=mark)
    if marked is None:
        cursor.expect("^")
        marked = Power(inner, cursor.argument())
    cursor.index = max(cursor.index, end)
    return replace(marked, span=cursor.span_from(start))


def read_mark(cursor: Cursor, term: Term, start: int, *, transposed: bool = False) -> Term | None:
    """The transpose or the adjoint of a factor, if its mark follows."""
    if found := _script_at(cursor, cursor.index):
        operation, inverts, sure = found
        if not (transposed or sure or may_be_matrix(term, cursor)):
            return None
        cursor.index = _script_end(cursor, cursor.index)
    elif (length := _prime_length(cursor, cursor.index)) and (
        transposed or may_be_matrix(term, cursor)
    ):
        operation, inverts = "transpose", False
        cursor.index += length
    else:
        return None
    span = cursor.span_from(start)
    if inverts:
        return Power(Operation(operation, (term,)), Negate(ONE), span=span)
    return Operation(operation, (term,), span=span)


@contextmanager
def _ending_at(cursor: Cursor, stop: int) -> Iterator[None]:
    kept = cursor.tokens[stop]
    cursor.tokens[stop] = kept._replace(kind="end", text="")
    try:
        yield
    finally:
        cursor.tokens[stop] = kept


def _vector_name(cursor: Cursor) -> names.Name:
    """An arrow is an accent, which may also stand on a zero."""
    if "digit" not in (cursor.peek().kind, cursor.peek(2).kind) or cursor.peek().kind == "letter":
        return names.read_name(cursor)
    start = cursor.advance().start
    return names.Name(rf"\vec{{{names.spell(cursor.raw_argument())}}}", start)


def _script_end(cursor: Cursor, mark: int) -> int:
    r"""A font takes its letter along, as in `A^\mathsf{T}`."""
    return cursor.after(mark + 1 + is_decorated(cursor.tokens[mark + 1]))


def _script_at(cursor: Cursor, at: int) -> tuple[str, bool, bool] | None:
    if not cursor.tokens[at].is_sign("^"):
        return None
    return transposition(cursor.tokens[at + 1 : _script_end(cursor, at)])


def _prime_length(cursor: Cursor, at: int) -> int:
    """The tokens of one prime, where primes may transpose."""
    if cursor.informal and PRIMES not in cursor.notation.matrices:
        return 0
    end = cursor.after(at + 1) if cursor.tokens[at].is_sign("^") else at + 1
    inside = [token.text for token in cursor.tokens[at:end] if not token.is_sign("^", "{", "}")]
    single = inside in (["'"], [r"\prime"]) and not cursor.tokens[end].is_sign("'")
    return end - at if single else 0


def _marks_end(cursor: Cursor, at: int) -> tuple[int, bool]:
    """Where the scripts of a name end, and whether a transposing mark stands there."""
    first = cursor.index
    while cursor.tokens[at].is_sign("_", "^", "'"):
        if _script_at(cursor, at):
            return at, True
        if (length := _prime_length(cursor, at)) and _prime_transposes(cursor, first, at, length):
            return at, True
        at = at + 1 if cursor.tokens[at].is_sign("'") else _script_end(cursor, at)
    return at, False


def _prime_transposes(cursor: Cursor, first: int, at: int, length: int) -> bool:
    """Not in `x' = Ax`, `A'(t)` or `f'(x)`, nor where the primed name is declared."""
    tokens = cursor.tokens
    name = names.spell(tokens[first:at])
    if name + "'" in cursor.notation.matrices or tokens[at - 1].is_sign("'"):
        return False
    after, before = tokens[at + length], tokens[first - 1]
    if after.is_sign("(") and tokens[min(at + length + 2, len(tokens) - 1)].is_sign(")"):
        return False
    if name in cursor.notation.functions and not is_matrix_name(name, cursor):
        return False
    in_product = after.kind == "letter" or after.is_sign("(", "[") or is_decorated(after)
    in_product |= first > 0 and (before.kind == "letter" or before.is_sign(")", "}"))
    return in_product or letter_of(name).lstrip("\\")[:1].isupper()


def _is_transposed(cursor: Cursor, name: names.Name) -> bool:
    r"""An undeclared letter's plain `^T` is a power beside another `T`, as in `\sum_{t=1}^T`."""
    found = _script_at(cursor, cursor.index)
    if found is None or found[2]:
        return True
    if name.text == "e" or found[0] != "transpose":
        return False
    scripts = (_script_at(cursor, at) for at in _raised_on_factors(cursor))
    marks = sum(
        script is not None and script[0] == "transpose" and not script[2] for script in scripts
    )
    letters = sum(token.kind == "letter" and token.text == "T" for token in cursor.tokens)
    return marks >= letters or cursor.doubts(Doubt.LABEL)


def _raised_on_factors(cursor: Cursor) -> Iterator[int]:
    """The carets that raise something other than the limit of a sum or an integral."""
    tokens, limits = cursor.tokens, set()
    for at, token in enumerate(tokens):
        if token.is_sign(r"\sum", r"\prod", r"\int"):
            limits.add(cursor.after(at + 2) if tokens[at + 1].is_sign("_") else at + 1)
        elif token.is_sign("^") and at not in limits:
            yield at


def _is_called(cursor: Cursor, name: str) -> bool:
    """`A(t)` and `Q(x, y)` are values of functions, but `A(x + y)` and `A(B)` are products."""
    if not cursor.at("("):
        return False
    outer = [cursor.tokens[at] for at in cursor.outer_tokens(cursor.index + 1)[:-1]]
    if any(token.is_sign("&", "\\\\") for token in outer):
        return False
    if any(token.is_sign(",", ";") for token in outer) or cursor.notation.functions.get(name):
        return True
    origin = cursor.index
    try:
        inside = cursor.bracketed(cursor.expression)
    except ReadError:
        return False
    finally:
        cursor.index = origin
    if name + CALLED in cursor.notation.matrices:
        # The bracket of `f (\nabla \cdot G)` is a factor, and that of `f(Ax)` a point.
        parts = list(subterms(inside))
        fields = any(
            getattr(part, "name", "") + CALLED in cursor.notation.matrices for part in parts
        )
        return cursor.prefers(
            Doubt.CALL, not (fields or any(isinstance(p, Operation) for p in parts))
        )
    if isinstance(inside, Symbol | Indexed) and not inside.name[0].isupper():
        vector = is_matrix_name(inside.name, cursor)
        return not vector or cursor.prefers(Doubt.CALL, name in cursor.notation.functions)
    lone = not any(token.is_sign("+", "-") for token in outer[1:])
    letters = {node.name for node in subterms(inside) if isinstance(node, Symbol)}
    timed = letters <= {"t", "s", r"\tau", "t_{0}", "k"} and (lone or bool(letters))
    if may_be_matrix(inside, cursor) or not timed:
        return False
    return cursor.prefers(Doubt.CALL, name in cursor.notation.functions)
