"""Relations, chains, membership, connectives and the notations that hold a condition."""

from collections.abc import Callable

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.matrices_order import read_order
from stepcheck.latex.names import at_name, read_name, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.probability_laws import read_distributed
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import (
    INFINITY,
    Cases,
    Comparison,
    Connective,
    Declared,
    Dots,
    Logic,
    Member,
    Negate,
    Relation,
    Term,
    all_of,
    compare,
)

MODULI = (r"\bmod", r"\mod", r"\pmod", r"\pod")
_CONDITION_WORDS = ("if", "for", "when", "where")
_OTHERWISE_WORDS = ("otherwise", "else", "elsewhere")
_PARITIES = ("odd", "even", "is odd", "is even")
_SIGN_MARKS: dict[str, Comparison] = {
    "+": ">",
    ">0": ">",
    r"\ge0": ">=",
    "0": ">=",
    "-": "<",
    "<0": "<",
    r"\le0": "<=",
    "*": "!=",
}


def is_statement(term: Term) -> bool:
    return isinstance(term, Relation | Member | Logic | Declared)


def read_statement(cursor: Cursor) -> Term:
    """A statement or, with no relation in it, an expression."""
    start = cursor.token.start
    left = _joined(cursor, "or", r"\lor", _conjunction)
    links: list[Term] = []
    while cursor.at(r"\Rightarrow", r"\Leftrightarrow"):
        connective: Connective = "implies" if cursor.advance().text == r"\Rightarrow" else "iff"
        right = _joined(cursor, "or", r"\lor", _conjunction)
        links.append(_logic(connective, [left, right], cursor, start))
        left = right
    return all_of(links) if links else left


def read_cases(cursor: Cursor) -> Term:
    start = cursor.advance().start
    values, conditions, otherwise = [], [], None
    with cursor.nested(listing=True):
        while not cursor.at(r"\end{cases}") and otherwise is None:
            cursor.accept("&")
            value = cursor.expression()
            cursor.accept(",", ";")
            if cursor.token.kind != "word":
                cursor.expect("&")
            cursor.accept("&")
            if cursor.at_word(*_OTHERWISE_WORDS):
                cursor.advance()
                otherwise = value
            else:
                cursor.index += cursor.at_word(*_CONDITION_WORDS)
                values.append(value)
                conditions.append(read_condition(cursor))
            cursor.accept(",", ";", ".")
            if not cursor.at(r"\end{cases}"):
                cursor.expect("\\\\")
    cursor.expect(r"\end{cases}")
    if not values:
        raise ReadError("these cases have no condition", start)
    return Cases(tuple(values), tuple(conditions), otherwise, span=cursor.span_from(start))


def read_condition(cursor: Cursor) -> Term:
    start = cursor.token.start
    if not is_statement(condition := read_statement(cursor)):
        raise ReadError("expected a condition, such as x > 0", start)
    return condition


def parity(cursor: Cursor, number: Term) -> Term:
    """`n \\text{ is odd}`."""
    if not cursor.at_word(*_PARITIES):
        raise cursor.unexpected()
    odd = "odd" in cursor.advance().text
    return Member((number + 1) / 2 if odd else number / 2, "integers")


def _logic(connective: Connective, operands: list[Term], cursor: Cursor, start: int) -> Term:
    if not all(map(is_statement, operands)):
        raise ReadError("only statements can be joined in this way", start)
    return Logic(connective, tuple(operands), span=cursor.span_from(start))


def _joined(
    cursor: Cursor, connective: Connective, sign: str, read: Callable[[Cursor], Term]
) -> Term:
    start = cursor.token.start
    operands = [read(cursor)]
    while cursor.at(sign) or cursor.at_word(connective):
        cursor.advance()
        operands.append(read(cursor))
    return _logic(connective, operands, cursor, start) if operands[1:] else operands[0]


def _conjunction(cursor: Cursor) -> Term:
    return _joined(cursor, "and", r"\land", _listed_chains)


def _listed_chains(cursor: Cursor) -> Term:
    """`a > 0, b > 0`, and `a, b > 0` for short."""
    start = cursor.token.start
    chains: list[Term] = []
    waiting: list[Term] = []
    while True:
        chain = _chain(cursor, waiting)
        if isinstance(chain, Dots) and chains:
            raise ReadError("the conditions that these dots stand for are not known", start)
        if is_statement(chain):
            chains.append(chain)
            waiting = []
        else:
            waiting.append(chain)
        after = cursor.peek()
        if not cursor.at(",") or after.kind == "end" or after.is_sign("\\\\", r"\end{cases}"):
            break
        cursor.advance()
    if waiting and (chains or waiting[1:]):
        raise ReadError("a list is neither an expression nor a statement", start)
    if waiting:
        return waiting[0]
    return _logic("and", chains, cursor, start) if chains[1:] else chains[0]


def _chain(cursor: Cursor, others: list[Term]) -> Term:
    start = cursor.token.start
    if cursor.accept(r"\neg"):
        with cursor.nested():
            return _logic("not", [_chain(cursor, [])], cursor, start)
    if _at_bracketed_statement(cursor):
        return cursor.bracketed(lambda: read_statement(cursor))
    left = cursor.expression()
    if cursor.at_word(*_PARITIES):
        return parity(cursor, left)
    if cursor.matrices and (order := read_order(cursor, left, start)):
        return order
    if cursor.at(r"\sim", r"\propto") and (distributed := read_distributed(cursor, left, start)):
        return distributed
    if cursor.at(r"\in", r"\notin"):
        inside = cursor.advance().text == r"\in"
        holds = read_set(cursor)
        found = [holds(cursor.copied(element)) for element in (*others, left)]
        return all_of(found if inside else (Logic("not", (each,)) for each in found))
    links: list[Term] = []
    while operator := _comparison(cursor):
        right_start = cursor.token.start
        right = cursor.expression()
        if others and operator == "=":
            raise ReadError("a list stands before this equation", start)
        if cursor.depth:
            cursor.copied(right)
        links.extend(Relation(operator, other, right) for other in others)
        links.append(Relation(operator, left, right, span=cursor.span_from(start)))
        left, start, others = right, right_start, []
    if links and at_modulus(cursor):
        return _congruences(cursor, links)
    if len(links) > 1:
        first = next(link.span for link in links if link.span)
        return Logic("and", tuple(links), span=cursor.span_from(first[0]))
    return links[0] if links else left


def at_modulus(cursor: Cursor) -> bool:
    """At `\\pmod{n}`, `(\\bmod n)`, or a closing `\\bmod n` that is meant as they are."""
    if cursor.at(r"\pmod", r"\pod") or (cursor.at("(") and cursor.peek().is_sign(*MODULI)):
        return True
    if not cursor.at(*MODULI) or cursor.depth:
        return False
    last = cursor.outer_tokens(cursor.index + 1, ("+", "-", *COMPARISONS))[-1]
    if cursor.tokens[last].kind != "end":
        return False
    relations = [token for token in cursor.tokens if token.is_sign("=", r"\ne")]
    if not relations:
        # One side of a document's congruence is no remainder.
        return cursor.informal and not cursor.at(r"\bmod")
    if any(each in cursor.text for each in (r"\equiv", "≡")):
        return True
    return cursor.prefers(Doubt.CONGRUENCE, cursor.text.startswith(r"\mod", cursor.token.start))


def _congruences(cursor: Cursor, links: list[Term]) -> Term:
    """The sides of each link differ by a multiple of the modulus."""

    def after_mod() -> Term:
        cursor.advance()
        return cursor.expression()

    start = cursor.token.start
    if cursor.accept(r"\pmod", r"\pod"):
        modulus = cursor.argument()
    else:
        modulus = cursor.bracketed(after_mod) if cursor.at("(") else after_mod()
    found: list[Term] = []
    for link in links:
        if not isinstance(link, Relation) or link.operator not in ("=", "!="):
            raise ReadError("only an equation can hold modulo a number", start)
        span = cursor.span_from(link.span[0] if link.span else start)
        whole = Member((link.left - link.right) / cursor.copied(modulus), "integers", span=span)
        found.append(whole if link.operator == "=" else Logic("not", (whole,), span=span))
    return all_of(found)


def _comparison(cursor: Cursor) -> Comparison | None:
    return COMPARISONS[cursor.advance().text] if cursor.at(*COMPARISONS) else None


def _at_bracketed_statement(cursor: Cursor) -> bool:
    if not cursor.at("(", "{") or cursor.tokens[cursor.after(cursor.index)].is_sign("^", "_"):
        return False
    at, closing = cursor.index + 1, cursor.closing_index(cursor.index)
    while at < closing:
        token = cursor.tokens[at]
        if token.is_sign(*COMPARISONS, r"\in", r"\land", r"\lor", r"\neg", r"\Rightarrow"):
            return True
        at = cursor.closing_index(at) + 1
    return False


def read_set(cursor: Cursor) -> Callable[[Term], Term]:
    """A set, as the statement that a given element lies in it."""
    if cursor.at(r"\{"):
        members = cursor.bracketed(cursor.listed)

        def among(element: Term) -> Term:
            options = tuple(compare(element, "=", member) for member in members)
            return Logic("or", options) if options[1:] else options[0]

        return among
    if cursor.at("(", "["):
        return _interval(cursor)
    return _number_set(cursor)


def _interval(cursor: Cursor) -> Callable[[Term], Term]:
    above: Comparison = ">" if cursor.advance().text == "(" else ">="
    with cursor.nested(listing=True):
        lower = cursor.expression()
        cursor.expect(",")
        upper = cursor.expression()
    if not cursor.at(")", "]"):
        raise cursor.unexpected(") or ]")
    below: Comparison = "<" if cursor.advance().text == ")" else "<="

    def within(element: Term) -> Term:
        bounds = [compare(element, above, lower), compare(element, below, upper)]
        finite = [bound for bound in bounds if bound.right not in (INFINITY, Negate(INFINITY))]
        return all_of(finite) if finite else Member(element, "reals")

    return within


def _number_set(cursor: Cursor) -> Callable[[Term], Term]:
    start = cursor.token.start
    if not at_name(cursor):
        raise cursor.unexpected("a set")
    name = read_name(cursor)
    mark = name.label or spell(name.subscript)
    if cursor.accept("^"):
        mark = mark or spell(cursor.raw_argument())
    letter = name.stem.removeprefix(r"\mathbb").removeprefix(r"\mathbf")
    if letter not in ("{R}", "{Z}", "{N}") or (mark and mark not in _SIGN_MARKS):
        cause = "this set is not an interval, the reals, integers or naturals"
        raise ReadError(cause, start, scalar=False)

    def belongs(element: Term) -> Term:
        parts = [] if letter == "{R}" and mark else [_member(element, letter)]
        if letter == "{N}":
            parts.append(compare(element, ">=", 1 if mark in ("+", ">0", "*") else 0))
        elif mark:
            parts.append(compare(element, _SIGN_MARKS[mark], 0))
        return all_of(parts)

    return belongs


def _member(element: Term, letter: str) -> Term:
    return Member(element, "reals" if letter == "{R}" else "integers")
