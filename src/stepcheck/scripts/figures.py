"""Printed figures: their value, their digits, and what they should have been."""

import re
from decimal import Context, Decimal
from fractions import Fraction

from stepcheck.claims import Claim
from stepcheck.evaluate import admissible_points, approximate
from stepcheck.latex import ReadError, read
from stepcheck.terms import Negate, Number, Relation, free_symbols, substitute
from stepcheck.workers import LimitExceeded, run

_DIGITS = 30
_SAME = Fraction(1, 10**15)


def printed_figure(text: str) -> tuple[Fraction, int] | None:
    """The value and the number of decimals of a plain figure."""
    try:
        figure = read(text)
    except ReadError:
        return None
    sign, size = (-1, figure.operand) if isinstance(figure, Negate) else (1, figure)
    return (sign * size.value, size.places or 0) if isinstance(size, Number) else None


def rounded(value: Fraction, *, places: int | None = None, digits: int = _DIGITS) -> str:
    """To a number of decimals, or else to significant digits less trailing zeros."""
    if places is not None:
        return f"{Decimal(f'{round(value * 10**places)}e-{places}'):f}"
    context = Context(prec=digits)
    return f"{context.normalize(context.divide(value.numerator, value.denominator)):f}"


def as_decimals(values: tuple[str, str]) -> tuple[str, str]:
    """Two sides that are long fractions are easier to compare as decimals."""
    long = re.compile(r"-?\d{3,}/\d+|-?\d+/\d{3,}")
    left, right = (rounded(Fraction(v), digits=7) if long.fullmatch(v) else v for v in values)
    return (left, right) if left != right else values


def figure_value(figure: Claim, timeout: float) -> Fraction | None:
    """The number that `value \\approx figure` is about, if its value is one number."""
    try:
        value: Fraction | None = run(_value, figure, timeout=timeout)
    except LimitExceeded:
        return None
    return value


def _value(figure: Claim) -> Fraction | None:
    assert isinstance(figure.statement, Relation)
    term = figure.statement.left
    points = admissible_points(figure, 2) if free_symbols(term) else [{}]
    values = [approximate(substitute(term, point), _DIGITS) for point in points]
    if not values or (first := values[0]) is None:
        return None
    return first if all(v is not None and abs(v - first) < _SAME for v in values) else None
