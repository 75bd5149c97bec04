"""Numbers as they are printed: grouped, with a decimal comma, repeating or mixed."""

import re
from fractions import Fraction

from stepcheck.latex.cursor import Cursor
from stepcheck.latex.errors import ReadError
from stepcheck.latex.notation import Doubt
from stepcheck.terms import Add, Number, Term

DIGITS = {str(digit): Fraction(digit) for digit in range(10)}
_AFTER_A_NUMBER = frozenset(("+", "-", ")", "}", "]", "=", "^", "/", "(", r"\cdot", ""))
_MOST_DIGITS = 4000
_SCIENTIFIC = re.compile(r"[eE]([-+]?\d{1,3})(?![\d.^_A-Za-z\\({])")
# Forms in which points can only be separating thousands: `1.000.000`, `1.000,5`.
_POINT_GROUPED = re.compile(
    r"([1-9]\d{0,2}(?:\.\d{3}){1,20}(?=(?:,|\{,\})\d+(?!\.?\d))|[1-9]\d{0,2}(?:\.\d{3}){2,20})"
    r"(?:(?:,|\{,\})(\d{1,50}))?(?!\.?\d)"
)
_FRACTION = re.compile(r"\\frac(?:\{(\d+)\}|(\d))(?:\{(\d+)\}|(\d))")


def read_number(cursor: Cursor) -> Term:
    first, token, following = cursor.index, cursor.token, cursor.peek()
    start = token.start
    if following.text in _AFTER_A_NUMBER or (
        following.kind == "letter" and following.text not in "eE"
    ):
        cursor.index += 1
        return Number(DIGITS[token.text], span=(start, token.end))
    if not cursor.listing and (grouped := _POINT_GROUPED.match(cursor.text, start)):
        return _point_grouped(cursor, grouped)
    whole = _digits(cursor)
    while len(whole) > 0 and (length := _group_separator(cursor, whole, first)) is not None:
        cursor.index += length
        whole += _digits(cursor, 3)
    decimals = ""
    if length := _decimal_mark(cursor, whole):
        cursor.index += length
        decimals = _digits(cursor)
        while decimals and len(decimals) % 3 == 0 and cursor.token.spaced and _run(cursor, 0) <= 3:
            if not (more := _digits(cursor)):
                break
            decimals += more
    if len(whole + decimals) > _MOST_DIGITS:
        raise ReadError(f"this number has over {_MOST_DIGITS} digits", start)
    places = len(decimals)
    value = (
        Fraction(int(whole + decimals or 0), 10**places) if places else Fraction(int(whole or 0))
    )
    if length and (period := _period(cursor)):
        value += Fraction(int(period), 10**places * (10 ** len(period) - 1))
        return Number(value, span=cursor.span_from(start))
    if cursor.token.text == r"\%" and cursor.accept(r"\%"):
        value, places = value / 100, places + 2
    else:
        value, places = _with_exponent(cursor, value, places)
        # Where decimals are exact, the dots must stay to say that these are not.
        if decimals and cursor.informal and cursor.at(r"\dots"):
            cursor.advance()
    number = Number(value, places or None, span=cursor.span_from(start))
    return number if places else _mixed(cursor, number, first)


def _point_grouped(cursor: Cursor, found: re.Match[str]) -> Term:
    while cursor.token.start < found.end():
        cursor.advance()
    decimals = found[2] or ""
    value = Fraction(int(found[1].replace(".", "") + decimals), 10 ** len(decimals))
    return Number(value, len(decimals) or None, span=found.span())


def at_number(cursor: Cursor) -> bool:
    token = cursor.token
    return token.kind == "digit" or (
        token.text == "." and cursor.peek().kind == "digit" and not token.side
    )


def _digits(cursor: Cursor, most: int = _MOST_DIGITS + 1) -> str:
    count = min(_run(cursor, 0), most)
    cursor.index += count
    return "".join([token.text for token in cursor.tokens[cursor.index - count : cursor.index]])


def _run(cursor: Cursor, ahead: int) -> int:
    """How many digits stand together from here."""
    tokens = cursor.tokens
    first = at = min(cursor.index + ahead, len(tokens) - 1)
    while tokens[at].kind == "digit" and (at == first or tokens[at].start == tokens[at - 1].end):
        at += 1
    return at - first


def _comma_length(cursor: Cursor) -> int:
    """The tokens of a comma within a number: `{,}` always is one, and a bare one may be."""
    token = cursor.token
    if token.text == "{":
        return 3 if cursor.peek().is_sign(",") and cursor.peek(2).is_sign("}") else 0
    if token.text != "," or token.start != cursor.tokens[cursor.index - 1].end:
        return 0
    gap = cursor.text[token.end : cursor.peek().start]
    touching = (gap.strip() == r"\!" or not gap) and cursor.peek().kind == "digit"
    if cursor.listing:
        return int(touching and cursor.informal)
    return int(touching and (cursor.informal or cursor.doubts(Doubt.COMMA)))


def _group_separator(cursor: Cursor, whole: str, first: int) -> int | None:
    """`12\\,500`, `12'500`, `12{,}500` or `12,500`."""
    if cursor.token.kind == "digit":
        return 0 if _run(cursor, 0) == 3 else None
    if cursor.token.text == "'":
        return 1 if _run(cursor, 1) == 3 else None
    length = _comma_length(cursor)
    opening = cursor.index - first == len(whole)
    if not length or _run(cursor, length) != 3 or (opening and (whole[0] == "0" or whole[3:])):
        return None
    if length == 1 and cursor.listing and cursor.peek().text != "0":
        return None
    alone = opening and not cursor.peek(length + 3).is_sign(",", ".", "{")
    return None if alone and cursor.doubts(Doubt.DECIMAL_COMMA) else length


def _decimal_mark(cursor: Cursor, whole: str) -> int:
    if cursor.token.text == "." and not cursor.token.side:
        repeats = cursor.peek().is_sign(r"\bar", r"\dot") and whole
        return int(cursor.peek().kind == "digit" or bool(repeats))
    length = _comma_length(cursor) if whole else 0
    digits = _run(cursor, length) if length else 0
    if length == 1 and (cursor.listing or cursor.peek(1 + digits).is_sign(",", ".", r"\dots")):
        return 0
    return length if digits else 0


def _period(cursor: Cursor) -> str:
    """The digits under the bar of `0.1\\overline{6}`."""
    if not cursor.at(r"\bar", r"\dot"):
        return ""
    origin = cursor.index
    cursor.advance()
    inside = cursor.raw_argument()
    if 0 < len(inside) < 100 and all(token.kind == "digit" for token in inside):
        return "".join(token.text for token in inside)
    cursor.index = origin
    return ""


def _with_exponent(cursor: Cursor, value: Fraction, places: int) -> tuple[Fraction, int]:
    """`1.5e-3`. In `2e-3`, with a whole number other than 1, the `e` is more likely Euler's."""
    touching = cursor.token.start == cursor.tokens[cursor.index - 1].end
    found = _SCIENTIFIC.match(cursor.text, cursor.token.start) if touching else None
    if not found or not cursor.prefers(
        Doubt.SCIENTIFIC, bool(places) or value == 1 or found[1].isdigit()
    ):
        return value, places
    cursor.index += len(found[0])
    return value * Fraction(10) ** int(found[1]), max(places - int(found[1]), 0)


def _mixed(cursor: Cursor, number: Number, first: int) -> Term:
    """`2\\frac{1}{3}` is a sum where it is a proper fraction that multiplies nothing."""
    if not cursor.at(r"\frac"):
        return number
    ahead = cursor.tokens[cursor.index : cursor.index + 16]
    found = _FRACTION.match("".join(token.text for token in ahead))
    if not found or not 0 < int(found[1] or found[2]) < int(found[3] or found[4]):
        return number
    length = len(found[0]) - len(r"\frac") + 1
    before, after = cursor.tokens[first - 1], cursor.peek(length)
    edges = ("+", "-", "=", "(", ")", "{", "}", ".", ",", r"\approx")
    alone = all(token.kind in ("end", "word") or token.is_sign(*edges) for token in (before, after))
    if (cursor.informal and alone and not cursor.token.spaced) == cursor.doubts(Doubt.MIXED_NUMBER):
        return number
    start = cursor.tokens[first].start
    return Add((number, cursor.primary()), span=cursor.span_from(start))
