"""Values for a formula's symbols, and numbers written back as LaTeX."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from stepcheck.latex import ReadError, read
from stepcheck.scripts.declarations import canonical
from stepcheck.scripts.errors import ScriptError
from stepcheck.terms import Symbol, conjuncts, is_equation, rational_value

Values: TypeAlias = str | Mapping[str, Any]
Point: TypeAlias = dict[Symbol, Fraction]


def point_of(values: Values) -> Point:
    """From `"S = 100, T = 23/365"` or `{"S": 100, "T": "23/365"}`. A float means its decimal."""
    try:
        if not isinstance(values, str):
            return {Symbol(canonical(name)): Fraction(str(values[name])) for name in values}
        equations = conjuncts(read(values))
    except (ReadError, ValueError, ZeroDivisionError) as error:
        raise ScriptError(f"cannot read the values {values}: {error}") from None
    point = {}
    for equation in equations:
        value = rational_value(equation.right) if is_equation(equation) else None
        if value is None or not is_equation(equation) or not isinstance(equation.left, Symbol):
            raise ScriptError(f"{values} must give each symbol a number, as in S = 100, T = 1/2")
        point[equation.left] = value
    return point


def points_of(values: Values | Sequence[Values]) -> list[Point]:
    points = [point_of(values)] if isinstance(values, str | Mapping) else [*map(point_of, values)]
    if not points:
        raise ScriptError("a cross-check needs at least one set of values")
    return points


def scientific(value: Any) -> str:
    """Two significant digits."""
    number = float(value)
    if number != number or abs(number) == float("inf"):
        raise ScriptError("the numerical method gave no finite number at these values")
    mantissa, exponent = f"{number:.1e}".split("e")
    return rf"{mantissa} \cdot 10^{{{int(exponent)}}}" if number else "0"
