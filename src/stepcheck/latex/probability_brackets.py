"""What the bracket after a name holds: a relation, a conditioning bar, or something random."""

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.probability_events import SET_SIGNS, mentions_random
from stepcheck.latex.vocabulary import COMPARISONS

OPENERS = ("(", "[", r"\{")


def holds_random(cursor: Cursor) -> bool:
    if not cursor.notation.random or not cursor.at(*OPENERS):
        return False
    return mentions_random(cursor, cursor.index, cursor.closing_index(cursor.index))


def has_sets(cursor: Cursor) -> bool:
    return not cursor.informal and any(token.is_sign(*SET_SIGNS) for token in cursor.tokens)


def entries(cursor: Cursor) -> int:
    bar = conditioning_bar(cursor, cursor.index) or len(cursor.tokens)
    outer = cursor.outer_tokens(cursor.index + 1)
    return 1 + sum(cursor.tokens[at].is_sign(",") for at in outer if at < bar)


def holds_relation(cursor: Cursor, ahead: int = 0) -> bool:
    """At a bracket in which a relation stands before any conditioning bar."""
    if not cursor.peek(ahead).is_sign(*OPENERS):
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
