"""Entropies and divergences, and the functions that go by a variable's name, such as `F_X(x)`."""

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.names import Name, spell
from stepcheck.latex.probability_events import mentions_random
from stepcheck.latex.probability_laws import read_law
from stepcheck.terms import ONE, ZERO, Cases, E, Expectation, Operation, Symbol, Term, compare

_ENTROPIES = ("H", "h", r"\mathrm{H}", r"\mathrm{h}", r"\mathbb{H}", r"\mathcal{H}")
_INFORMATIONS = ("I", r"\mathrm{I}", r"\mathbb{I}", r"\mathcal{I}")
_DIVERGENCES = ("D", r"\mathrm{D}", r"\mathbb{D}", r"\mathcal{D}", r"\mathrm{KL}", r"\mathbb{KL}")
_FUNCTIONS = ("f", "p", "F", "S", "M", "G", r"\varphi", r"\phi")
_MEANS = ("E", "V", "r", "v", "Var", "Cov", "var", "cov")  # the last letter, or the word
STEMS = (*_ENTROPIES, *_INFORMATIONS, *_DIVERGENCES, *_FUNCTIONS)


def read_information(cursor: Cursor, name: Name, bar: int | None) -> Term | None:
    """At the bracket after the name. The cursor is left anywhere if this is no such notation."""
    stem, label = name.stem, spell(name.subscript)
    if name.primes or name.superscript:
        return None
    if stem in _DIVERGENCES and (not label or "KL" in label):
        return _divergence(cursor)
    if stem in _FUNCTIONS and label in cursor.notation.random and not bar:
        values = cursor.bracketed(cursor.listed, listing=True)
        return None if values[1:] else _function_of(stem, Symbol(label), values[0])
    if label or not mentions_random(cursor, cursor.index, cursor.closing_index(cursor.index)):
        return None
    if stem not in _ENTROPIES + _INFORMATIONS or _is_a_function(cursor, stem):
        return None
    groups: list[list[Term]] = [[]]
    closing = cursor.closing_index(cursor.index)
    with cursor.before_bar(bar):
        groups[0].append(cursor.expression())
        while cursor.at(",", ";"):
            groups += [[]] if cursor.advance().text == ";" else []
            groups[-1].append(cursor.expression())
    given: tuple[Term, ...] = ()
    if bar:
        with cursor.nested(listing=True), cursor.up_to(closing):
            cursor.index = bar + 1
            given = cursor.listed()
        cursor.advance()
    if stem in _ENTROPIES:
        kind = "differential entropy" if "h" in stem.rstrip("}")[-1] else "entropy"
        return None if groups[1:] else _entropy(groups[0], given, kind)
    if len(groups) == 1 and len(groups[0]) == 2:
        groups = [[each] for each in groups[0]]
    if len(groups) != 2:
        return None
    return _entropy(groups[0], given) - _entropy(groups[0], (*groups[1], *given))


def _is_a_function(cursor: Cursor, stem: str) -> bool:
    """The `h` of `E[h(X)]`, or of a formula that also has `h(y)`, is no entropy."""
    tokens = cursor.tokens
    if cursor.notation.functions.get(stem) or (cursor.informal and stem == "h"):
        return True
    means = [
        (opening, closing)
        for opening, closing in cursor.closings.items()
        if tokens[opening].is_sign("(", "[")
        if any(each.text in _MEANS for each in tokens[max(opening - 3, 0) : opening])
    ]
    calls = (
        at for at in range(1, len(tokens)) if tokens[at - 1].text + tokens[at].text == f"{stem}("
    )
    return any(
        not mentions_random(cursor, at, cursor.closing_index(at))
        or any(opening < at < closing for opening, closing in means)
        for at in calls
    )


def _entropy(variables: list[Term], given: tuple[Term, ...], kind: str = "entropy") -> Term:
    joint = Operation(kind, (*variables, *given))
    return joint - Operation(kind, given) if given else joint


def _divergence(cursor: Cursor) -> Term | None:
    closing = cursor.closing_index(cursor.index)
    cursor.advance()
    with cursor.nested(listing=True):
        first = _law_or_variable(cursor)
        if not (cursor.accept(r"\|", ",") or cursor.accept_spelled("|", "|")):
            return None
        second = _law_or_variable(cursor)
    if first is None or second is None or cursor.index != closing:
        return None
    cursor.advance()
    return Operation("relative entropy", (first, second))


def _law_or_variable(cursor: Cursor) -> Term | None:
    if law := read_law(cursor):
        return law
    if not mentions_random(cursor, cursor.index, cursor.index + 1):
        return None
    try:
        return cursor.primary()
    except ReadError:
        return None


def _function_of(letter: str, variable: Symbol, value: Term) -> Term:
    if letter in ("f", "p"):
        return Operation("density", (variable, value))
    if letter in ("F", "S"):
        event = compare(variable, "<=" if letter == "F" else ">", value)
        return Expectation(Cases((ONE,), (event,), ZERO))
    if letter == "G":
        return Expectation(value**variable)
    if letter == "M":
        return Expectation(E ** (value * variable))
    return Operation("characteristic", (variable, value))
