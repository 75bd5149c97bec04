r"""Events, and what stands behind a conditioning bar.

An event is a statement: relations and named events, `Operation("occurs", (A,))`, under `Logic`.
"""

from stepcheck.latex import statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.matrices_marks import letter_of
from stepcheck.latex.names import spell
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import Logic, Operation, Relation, Term, all_of, compare

SET_SIGNS = (r"\cup", r"\cap", r"\setminus", r"\backslash")
_JOINTS = (*SET_SIGNS, r"\land", r"\lor", ",", ";")
_COMPLEMENTS = ("c", "C", r"\complement", r"\mathsf{c}", r"\mathrm{c}", r"\mathrm{C}", r"\prime")


def mentions_random(cursor: Cursor, first: int, last: int) -> bool:
    letters = {letter_of(name) for name in cursor.notation.random}
    return any(token.text in letters for token in cursor.tokens[first:last])


def read_event(cursor: Cursor) -> Term:
    return all_of(read_conditions(cursor, values=False))


def read_conditions(cursor: Cursor, *, values: bool = True) -> list[Term]:
    """A list of events. With `values`, a lone name or an expression stays what it is."""
    found: list[Term] = []
    while not found or cursor.accept(",", ";"):
        last = cursor.outer_tokens(cursor.index, (",", ";"))[-1]
        inside = cursor.tokens[cursor.index : last]
        signs = (*COMPARISONS, *SET_SIGNS, r"\in", r"\neg", r"\bar", "'", r"\land", r"\lor")
        marked = any(each.is_sign(*signs) or each.text in _COMPLEMENTS[:3] for each in inside)
        found.append(cursor.expression() if values and not marked else _union(cursor))
    return found


def _union(cursor: Cursor) -> Term:
    parts = [_intersection(cursor)]
    while cursor.at(r"\cup", r"\lor") or cursor.at_word("or"):
        cursor.advance()
        parts.append(_intersection(cursor))
    return Logic("or", tuple(parts)) if parts[1:] else parts[0]


def _intersection(cursor: Cursor) -> Term:
    parts = [_event(cursor)]
    while True:
        if cursor.accept(r"\setminus", r"\backslash"):
            parts.append(_not(_event(cursor)))
        elif cursor.at(r"\cap", r"\land") or cursor.at_word("and"):
            cursor.advance()
            parts.append(_event(cursor))
        elif cursor.token.kind == "letter" or cursor.at(r"\bar"):
            parts.append(_event(cursor))
        else:
            return all_of(parts)


def _event(cursor: Cursor) -> Term:
    start = cursor.token.start
    with cursor.nested(listing=True):
        if cursor.accept(r"\neg"):
            return _not(_event(cursor))
        outer = (cursor.tokens[at] for at in cursor.outer_tokens(cursor.index, _JOINTS))
        if any(token.is_sign(*COMPARISONS, r"\in", r"\notin") for token in outer):
            return _relations(cursor)
        if cursor.accept(r"\bar"):
            return _not(_event(cursor))
        if cursor.at("(", "[", "{", r"\{"):
            event = cursor.bracketed(lambda: read_event(cursor), listing=True)
        else:
            event = _named(cursor)
    while cursor.at("'", "^"):
        if cursor.advance().text == "^" and spell(cursor.raw_argument()) not in _COMPLEMENTS:
            raise ReadError("an event has no power", start)
        event = _not(event)
    return event


def _named(cursor: Cursor) -> Term:
    token = cursor.token
    if token.text in (r"\Omega", r"\emptyset", r"\varnothing"):
        cursor.advance()
        return compare(0, "=" if token.text == r"\Omega" else "!=", 0)
    if token.kind != "letter":
        raise cursor.unexpected("an event")
    last = cursor.after(cursor.index + 2) if cursor.peek().is_sign("_") else cursor.index + 1
    with cursor.up_to(last):
        name = cursor.primary()
    return Operation("occurs", (name,), span=name.span)


def _relations(cursor: Cursor) -> Term:
    start, left = cursor.token.start, cursor.expression()
    if cursor.at(r"\in", r"\notin"):
        inside = cursor.advance().text == r"\in"
        member = statements.read_set(cursor)(cursor.copied(left))
        return member if inside else _not(member)
    links: list[Term] = []
    while cursor.at(*COMPARISONS):
        sign, following = COMPARISONS[cursor.advance().text], cursor.token.start
        right = cursor.copied(cursor.expression())
        links.append(Relation(sign, left, right, span=cursor.span_from(start)))
        left, start = right, following
    if not links:
        raise cursor.unexpected("a relation")
    return all_of(links)


def _not(event: Term) -> Term:
    return Logic("not", (event,))
