"""Expectations, and the variances, probabilities and indicators that are written with them."""

from dataclasses import replace

from stepcheck.latex import statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.names import Name, at_name, read_name, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.opaque import inner_product
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import ONE, ZERO, Apply, Cases, Expectation, Power, Symbol, Term, compare

_OPENERS = ("(", "[", r"\{")
_UPRIGHT_E = (r"\mathrm{E}", r"\mathbf{E}", r"\mathsf{E}", r"\boldsymbol{E}")
_VARIANCES = (r"\mathrm{Var}", r"\mathrm{var}", r"\mathbb{V}")
_COVARIANCES = (r"\mathrm{Cov}", r"\mathrm{cov}")
_SURE_PROBABILITIES = (r"\mathbb{P}", r"\mathrm{Pr}", r"\mathrm{Prob}")
_PROBABILITIES = ("P", "p", "Q", r"\mathrm{P}", r"\mathbf{P}", r"\mathsf{P}", r"\mathbb{Q}")
_INDICATORS = ("I", r"\mathbb{I}", r"\mathbf{I}", r"\mathrm{I}", r"\chi")
_ONES = (r"\mathbf", r"\mathbb", r"\mathds", r"\mathbbm", r"\boldsymbol")
STEMS = frozenset(
    ("E", r"\mathbb{E}", *_UPRIGHT_E, *_VARIANCES, *_COVARIANCES, *_SURE_PROBABILITIES)
) | {*_PROBABILITIES, *_INDICATORS}


def read_moment(cursor: Cursor, name: Name) -> Term | None:
    """What a name such as `E`, `Var` or `P` begins, if it is such an operator here."""
    stem, origin = name.stem, cursor.index
    script = cursor.raw_argument() if cursor.accept("^") else []
    powered = len(script) == 1 and script[0].kind == "digit"
    measure = spell(name.subscript) + name.label + ("" if powered else spell(script))
    term: Term | None = None
    if _is_expectation(cursor, name):
        (body,), given = _operands(cursor, 1)
        term = Expectation(body, measure, given)
    elif cursor.at(*_OPENERS) and stem in _VARIANCES + _COVARIANCES:
        parts, given = _operands(cursor, 1 if stem in _VARIANCES else 2)
        first, *second = (part - Expectation(cursor.copied(part), measure, given) for part in parts)
        term = Expectation(first * second[0] if second else first**2, measure, given)
    elif holds_event(cursor) and stem in _INDICATORS:
        term = _indicator(cursor.bracketed(lambda: statements.read_condition(cursor)))
    elif holds_event(cursor) and stem in _PROBABILITIES + _SURE_PROBABILITIES:
        event, given = _event(cursor)
        term = Expectation(_indicator(event), measure + ("Q" if "Q" in stem else ""), given)
    if term is None:
        cursor.index = origin
        return None
    span = cursor.span_from(name.start)
    term = replace(term, span=span)
    return Power(term, cursor.reread(origin + 1, cursor.argument), span=span) if powered else term


def read_average(cursor: Cursor) -> Term:
    """`\\langle x \\rangle`. With two entries it is an inner product."""
    start = cursor.advance().start
    with cursor.nested():
        parts = cursor.listed()
    if not cursor.accept(r"\rangle") or len(parts) > 1 + cursor.notation.opaque:
        raise not_scalar("an inner product", start)
    measure = spell(cursor.raw_argument()) if cursor.accept("_") else ""
    if parts[1:]:
        return inner_product(parts, cursor.span_from(start), measure)
    return Expectation(parts[0], measure, span=cursor.span_from(start))


def indicator_length(cursor: Cursor) -> int:
    """How many tokens spell the `1` of an indicator, if one stands here."""
    first = cursor.token.text
    if first == "1":
        length = 1
    elif first in _ONES and cursor.peek().text == "1":
        length = 2
    elif first in _ONES and [cursor.peek(at).text for at in (1, 2, 3)] == ["{", "1", "}"]:
        length = 4
    else:
        return 0
    return length if cursor.peek(length).is_sign("_") or holds_event(cursor, length) else 0


def read_indicator(cursor: Cursor) -> Term:
    """`\\mathbf{1}_{x > 0}`, `1(x > 0)`, `\\mathbf{1}_{\\mathbb{R}^+}(x)` or `1_A`."""
    start = cursor.token.start
    cursor.index += indicator_length(cursor)
    cursor.accept("_")

    def condition() -> Term:
        if cursor.at(r"\{"):
            return cursor.bracketed(condition)
        return statements.read_condition(cursor)

    inside = cursor.tokens[cursor.index : cursor.closing_index(cursor.index)]
    is_set = cursor.peek().is_sign(r"\mathbb")
    if any(token.is_sign(*COMPARISONS, r"\in") for token in inside) and not is_set:
        found = cursor.bracketed(condition)
    elif cursor.at("{") and (is_set or not at_name(cursor, 1)):
        holds = cursor.bracketed(lambda: statements.read_set(cursor))
        found = holds(cursor.bracketed(cursor.expression))
    else:
        found = _in_named_set(cursor, start)
    return replace(_indicator(found), span=cursor.span_from(start))


def holds_event(cursor: Cursor, ahead: int = 0) -> bool:
    """At a bracket in which a relation stands before any conditioning bar."""
    if not cursor.peek(ahead).is_sign(*_OPENERS):
        return False
    opening = cursor.index + ahead
    bar = conditioning_bar(cursor, opening) or len(cursor.tokens)
    outer = cursor.outer_tokens(opening + 1)
    return any(cursor.tokens[at].is_sign(*COMPARISONS, r"\in") for at in outer if at < bar)


def conditioning_bar(cursor: Cursor, opening: int) -> int | None:
    """The bar in this bracket that is no side of an absolute value, and evaluates nothing."""
    tokens = cursor.tokens
    open_bars: list[int] = []
    outer = cursor.outer_tokens(opening + 1)
    for at in outer:
        token, before = tokens[at], tokens[at - 1]
        if (
            token.is_sign(r"\|")
            and at > opening + 1
            and sum(tokens[a].text == r"\|" for a in outer) == 1
        ):
            return at
        if token.is_sign("|") and (open_bars or not tokens[at + 1].is_sign("_", "^")):
            if token.side == "middle":
                return at
            if open_bars and before.is_sign("|") and open_bars[-1] == at - 1 > opening + 1:
                return at - 1
            follows_value = before.kind != "sign" or before.is_sign(")", "]", "}", "'", "!", "|")
            if open_bars and follows_value and token.side != "open":
                open_bars.pop()
            else:
                open_bars.append(at)
    return open_bars[0] if open_bars and open_bars[0] > opening + 1 else None


def _indicator(condition: Term) -> Term:
    return Cases((ONE,), (condition,), ZERO)


def _in_named_set(cursor: Cursor, start: int) -> Term:
    """Nothing is known of the set, but that its indicator is 0 or 1."""
    if cursor.at("{"):
        name = cursor.bracketed(lambda: read_name(cursor)).text
    else:
        name = spell(cursor.raw_argument())
    if not name.lstrip("\\")[:1].isupper():
        raise not_scalar("a vector of ones", start)
    inside: Term = Symbol(rf"\chi_{{{name}}}")
    if cursor.at("(") and cursor.peek(2).is_sign(")"):
        inside = Apply(rf"\chi_{{{name}}}", (cursor.bracketed(cursor.expression),), (0,))
    return compare(inside, ">", 0)


def _is_expectation(cursor: Cursor, name: Name) -> bool:
    bracket = cursor.at(*_OPENERS, "{")
    if name.stem == r"\mathbb{E}":
        return bracket or cursor.at_factor()
    if name.stem in cursor.notation.expectations:
        return bracket
    if name.stem in _UPRIGHT_E:
        return bracket
    conditional = cursor.at("(") and conditioning_bar(cursor, cursor.index) is not None
    square = name.stem == "E" and cursor.at("[") and cursor.prefers(Doubt.CALL, cursor.informal)
    return square or (name.stem == "E" and conditional)


def _operands(cursor: Cursor, count: int) -> tuple[tuple[Term, ...], str]:
    start = cursor.token.start
    if not cursor.at(*_OPENERS, "{"):
        return (cursor.operand(),), ""
    with cursor.before_bar(conditioning_bar(cursor, cursor.index)) as given:
        parts = cursor.listed()
    if len(parts) != count:
        if count == 2 and len(parts) == 1:
            raise not_scalar("a covariance matrix", start)
        raise ReadError(f"expected {count} in this bracket, found {len(parts)} entries", start)
    return parts, spell(given)


def _event(cursor: Cursor) -> tuple[Term, str]:
    with cursor.before_bar(conditioning_bar(cursor, cursor.index)) as given:
        event = statements.read_condition(cursor)
    return event, spell(given)
