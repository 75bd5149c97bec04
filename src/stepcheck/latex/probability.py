"""Expectations, and the variances, probabilities and indicators that are written with them.

Where `Notation.random` names some variables or events, a condition is part of the tree:
`E[X | Y]` is the expectation of `Operation("given", (X, Y))`. Elsewhere it is only a label, as it
is in documents, whose lines mostly carry a condition along unchanged.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from stepcheck.latex import probability_events, probability_information, statements
from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError, not_scalar
from stepcheck.latex.laws import LAWS
from stepcheck.latex.names import Name, at_name, read_name, spell
from stepcheck.latex.notation import Doubt
from stepcheck.latex.opaque import inner_product
from stepcheck.latex.probability_brackets import (
    OPENERS,
    entries,
    has_sets,
    holds_random,
    holds_relation,
)
from stepcheck.latex.probability_brackets import conditioning_bar as conditioning_bar
from stepcheck.latex.probability_events import mentions_random
from stepcheck.latex.probability_laws import read_density
from stepcheck.latex.tokens import Token
from stepcheck.latex.vocabulary import COMPARISONS
from stepcheck.terms import (
    ONE,
    ZERO,
    Apply,
    Cases,
    Expectation,
    Operation,
    Power,
    Symbol,
    Term,
    call,
    compare,
    subterms,
)

_UPRIGHT_E = (r"\mathrm{E}", r"\mathbf{E}", r"\mathsf{E}", r"\boldsymbol{E}")
_VARIANCES = (r"\mathrm{Var}", r"\mathrm{var}", r"\mathbb{V}")
_COVARIANCES = (r"\mathrm{Cov}", r"\mathrm{cov}")
_SURE_PROBABILITIES = (r"\mathbb{P}", r"\mathrm{Pr}", r"\mathrm{Prob}")
_PROBABILITIES = ("P", "p", "Q", r"\mathrm{P}", r"\mathbf{P}", r"\mathsf{P}", r"\mathbb{Q}")
_INDICATORS = ("I", r"\mathbb{I}", r"\mathbf{I}", r"\mathrm{I}", r"\chi")
_ONES = (r"\mathbf", r"\mathbb", r"\mathds", r"\mathbbm", r"\boldsymbol")
_PLAIN_VARIANCES = ("V", r"\mathrm{V}", r"\mathbf{V}")
_DEVIATIONS = (r"\mathrm{SD}", r"\mathrm{sd}", r"\mathrm{Std}", r"\mathrm{std}")
_CORRELATIONS = (r"\mathrm{Corr}", r"\mathrm{corr}", r"\mathrm{Cor}", r"\mathrm{cor}", r"\rho")
_DENSITIES = {rf"\mathrm{{{row.spellings.split()[0]}}}": row for row in LAWS.values()} | {
    r"\mathcal{N}": LAWS["normal law"]
}
STEMS = frozenset(
    ("E", r"\mathbb{E}", *_UPRIGHT_E, *_VARIANCES, *_COVARIANCES, *_SURE_PROBABILITIES)
).union(
    _PROBABILITIES,
    _INDICATORS,
    _PLAIN_VARIANCES,
    _DEVIATIONS,
    _CORRELATIONS,
    _DENSITIES,
    probability_information.STEMS,
)
_Mean = Callable[[Term], Term]


def read_moment(cursor: Cursor, name: Name) -> Term | None:
    """What a name such as `E`, `Var` or `P` begins, if it is such an operator here."""
    origin = cursor.index
    if (
        cursor.at("^")
        and not cursor.tokens[cursor.after(origin + 1)].is_sign(*OPENERS, "{")
        and name.stem != r"\mathbb{E}"
    ):
        return None
    script = cursor.raw_argument() if cursor.accept("^") else []
    powered = len(script) == 1 and script[0].kind == "digit"
    measure = spell(name.subscript) + name.label + ("" if powered else spell(script))
    term = _moment(cursor, name, measure) or _of_a_law(cursor, name)
    if term is None:
        cursor.index = origin
        return None
    span = cursor.span_from(name.start)
    term = replace(term, span=span)
    return Power(term, cursor.reread(origin + 1, cursor.argument), span=span) if powered else term


def _moment(cursor: Cursor, name: Name, measure: str) -> Term | None:
    stem, random = name.stem, holds_random(cursor)
    if _is_expectation(cursor, name) or (stem == "E" and _follows_e(cursor)):
        (body,), mean = _operands(cursor, 1, measure)
        return mean(body)
    bare = bool(cursor.notation.random) and cursor.at_factor()
    plain = random and not name.subscript and stem not in cursor.notation.random
    if (stem in _VARIANCES and (bare or cursor.at(*OPENERS))) or (
        plain and stem in _PLAIN_VARIANCES + _DEVIATIONS and entries(cursor) == 1
    ):
        (body,), mean = _operands(cursor, 1, measure)
        variance = _covariance(cursor, mean, body)
        return call("sqrt", variance) if stem in _DEVIATIONS else variance
    if cursor.at(*OPENERS) and stem in _COVARIANCES:
        parts, mean = _operands(cursor, 1 if random and entries(cursor) == 1 else 2, measure)
        return _covariance(cursor, mean, *parts)
    if plain and stem in _CORRELATIONS and entries(cursor) == 2:
        parts, mean = _operands(cursor, 2, measure)
        first, second = (_covariance(cursor, mean, part) for part in parts)
        return _covariance(cursor, mean, *parts) / call("sqrt", first * second)
    if stem in _INDICATORS and holds_relation(cursor):
        return _indicator(cursor.bracketed(lambda: statements.read_condition(cursor)))
    if stem in _PROBABILITIES + _SURE_PROBABILITIES and not (stem == "p" and name.subscript):
        found = _probability(cursor, measure + ("Q" if "Q" in stem else ""), stem != "p")
        return found or _beside_a_conditional(cursor, name)
    return None


def _covariance(cursor: Cursor, mean: _Mean, *parts: Term) -> Term:
    first, *second = (part - mean(cursor.copied(part)) for part in parts)
    return mean(first * second[0] if second else first**2)


def _probability(cursor: Cursor, measure: str, of_names: bool) -> Term | None:
    """`of_names` is whether a lone name in the bracket is an event, rather than a value."""
    origin = cursor.index
    named = of_names and cursor.at(*OPENERS) and (holds_random(cursor) or has_sets(cursor))
    if named or (holds_relation(cursor) and cursor.notation.random):
        with _attempt(cursor):
            bar = conditioning_bar(cursor, cursor.index)
            with cursor.before_bar(bar) as given:
                event = probability_events.read_event(cursor)
            names = (n.arguments[0] for n in subterms(event) if isinstance(n, Operation))
            if not any(getattr(each, "name", "").lstrip("\\").islower() for each in names):
                return _mean(cursor, bar, given, measure, structured=not cursor.informal)(
                    _indicator(event)
                )
        cursor.index = origin
    if not holds_relation(cursor):
        return None
    with cursor.before_bar(conditioning_bar(cursor, cursor.index)) as given:
        event = statements.read_condition(cursor)
    return Expectation(_indicator(event), measure, spell(given))


def _beside_a_conditional(cursor: Cursor, name: Name) -> Term | None:
    """In a formula with `P(A | B)`, `P(A)` is no product."""
    if name.text != "P" or not cursor.at("(") or conditioning_bar(cursor, cursor.index):
        return None
    tokens = cursor.tokens
    others = (at for at in range(1, len(tokens)) if tokens[at - 1].text + tokens[at].text == "P(")
    if not any(conditioning_bar(cursor, at) for at in others):
        return None
    with _attempt(cursor):
        values = cursor.bracketed(cursor.listed, listing=True)
        return Apply("P", values, (0,) * len(values))
    return None


def _of_a_law(cursor: Cursor, name: Name) -> Term | None:
    if not cursor.at("(", "[") or (cursor.informal and not cursor.notation.random):
        return None
    if not (cursor.notation.random or name.stem in _DENSITIES or "KL" in name.text):
        return None
    with _attempt(cursor):
        bar = conditioning_bar(cursor, cursor.index)
        if name.stem in _DENSITIES:
            return read_density(cursor, _DENSITIES[name.stem], bar, name.start)
        return probability_information.read_information(cursor, name, bar)
    return None


@contextmanager
def _attempt(cursor: Cursor) -> Iterator[None]:
    """Where this grammar fails, the general one has its turn at the same tokens."""
    tokens, index = list(cursor.tokens), cursor.index
    try:
        yield
    except ReadError:
        cursor.tokens[:], cursor.index = tokens, index


def _mean(
    cursor: Cursor, bar: int | None, given: list[Token], measure: str, *, structured: bool
) -> _Mean:
    """The operator, once its bracket is passed. A condition that is not understood is a label."""
    if bar and structured and not any(token.is_sign(r"\mathcal", r"\mathscr") for token in given):
        after = cursor.index
        with _attempt(cursor):
            with cursor.nested(listing=True), cursor.up_to(after - 1):
                cursor.index = bar + 1
                conditions = probability_events.read_conditions(cursor)
            cursor.index = after
            return lambda body: Expectation(Operation("given", (body, *conditions)), measure)
    return lambda body: Expectation(body, measure, spell(given))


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
    return length if cursor.peek(length).is_sign("_") or holds_relation(cursor, length) else 0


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
    elif mentions_random(cursor, cursor.index, cursor.after(cursor.index)):
        if cursor.at("{"):
            found = cursor.bracketed(lambda: probability_events.read_event(cursor))
        else:
            found = Operation("occurs", (cursor.argument(),))
    elif cursor.at("{") and (is_set or not at_name(cursor, 1)):
        holds = cursor.bracketed(lambda: statements.read_set(cursor))
        found = holds(cursor.bracketed(cursor.expression))
    else:
        found = _in_named_set(cursor, start)
    return replace(_indicator(found), span=cursor.span_from(start))


def holds_event(cursor: Cursor) -> bool:
    """At a bracket that shows the name before it to be no ordinary function."""
    if holds_relation(cursor) or holds_random(cursor):
        return True
    if not cursor.at(*OPENERS):
        return False
    if cursor.tokens[cursor.index - 1].text == "E" and _follows_e(cursor):
        return True
    subscript = cursor.notation.random and mentions_random(cursor, cursor.index - 2, cursor.index)
    inside = cursor.tokens[cursor.index : cursor.closing_index(cursor.index)]
    return bool(subscript) or has_sets(cursor) or any(t.is_sign(r"\|", "|", ";") for t in inside)


def _follows_e(cursor: Cursor) -> bool:
    """Where anything is random, `E` before a bracket or a random letter is an expectation."""
    notation = cursor.notation
    if not notation.random or "E" in notation.random or notation.functions.get("E"):
        return False
    first = cursor.index + cursor.at("|")
    return cursor.at(*OPENERS) or mentions_random(cursor, first, first + 1)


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
    bracket = cursor.at(*OPENERS, "{")
    if name.stem == r"\mathbb{E}":
        return bracket or cursor.at_factor()
    if name.stem in cursor.notation.expectations:
        return bracket
    if name.stem in _UPRIGHT_E:
        return bracket
    conditional = cursor.at("(") and conditioning_bar(cursor, cursor.index) is not None
    square = name.stem == "E" and cursor.at("[") and cursor.prefers(Doubt.CALL, cursor.informal)
    return square or (name.stem == "E" and conditional)


def _operands(cursor: Cursor, count: int, measure: str) -> tuple[tuple[Term, ...], _Mean]:
    start = cursor.token.start
    if not cursor.at(*OPENERS, "{"):
        return (cursor.operand(),), lambda body: Expectation(body, measure)
    bar = conditioning_bar(cursor, cursor.index)
    with cursor.before_bar(bar) as given:
        parts = cursor.listed()
    if len(parts) != count:
        if count == 2 and len(parts) == 1:
            raise not_scalar("a covariance matrix", start)
        raise ReadError(f"expected {count} in this bracket, found {len(parts)} entries", start)
    return parts, _mean(
        cursor, bar, given, measure, structured=bool(cursor.notation.random) and not cursor.informal
    )
