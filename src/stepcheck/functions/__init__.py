"""One row for each known function. Every table of functions elsewhere is computed from the rows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from types import MappingProxyType
from typing import Any

from flint import acb, arb, fmpq

from stepcheck.functions import (
    bessel,
    elementary,
    error_functions,
    gammas,
    hypergeometric,
    integrals,
    inverse_trigonometric,
    orthogonal,
    piecewise,
    trigonometric,
)
from stepcheck.functions.formulas import Arithmetic
from stepcheck.functions.readings import BY_DEFINITION, Readings
from stepcheck.functions.row import Cut, Function, Growth, Smoothness

__all__ = [
    "FUNCTIONS",
    "Cut",
    "Function",
    "Growth",
    "Smoothness",
    "family_of",
    "named",
    "spelled",
    "under_letter",
]


def named(has_trait: Callable[[Function], object]) -> frozenset[str]:
    """The names of the functions with some trait."""
    return frozenset(name for name, row in FUNCTIONS.items() if has_trait(row))


def family_of(name: str) -> list[str]:
    """The function and those that are easily written for it."""
    family = FUNCTIONS[name].family
    return [row.name for row in FUNCTIONS.values() if row.family == family] if family else [name]


def spelled(spelling: str) -> tuple[Function, ...]:
    """The functions with this command or operator name. Their arities differ."""
    return tuple(row for row in FUNCTIONS.values() if spelling in row.spellings)


def under_letter(letter: str, subscripts: int, bracketed: int) -> tuple[Function, ...]:
    """Those that a letter may stand for, with so many arguments below it and so many after it."""
    shape = subscripts, subscripts + bracketed
    rows = FUNCTIONS.values()
    return tuple(
        row for row in rows if letter in row.letters and (row.subscripts, row.arity) == shape
    )


def _with_readings(row: Function) -> Function:
    """A row that names no library is computed by its definition, in each of them."""
    if row.readings is not BY_DEFINITION:
        return row
    formula = row.definition(*row.slots)
    assert formula is not None, f"{row.name} needs readings or a definition"

    def value(arithmetic: Arithmetic, arguments: Sequence[Any]) -> Any:
        return arithmetic.value(formula, dict(zip(row.slots, arguments, strict=True)))

    def in_mpmath(context: Any, *arguments: Any) -> Any:
        arithmetic = Arithmetic(
            lambda number: context.mpf(number.numerator) / number.denominator,
            lambda: context.pi,
            lambda name, x: FUNCTIONS[name].mpmath(context, *x),
        )
        return value(arithmetic, arguments)

    def in_sympy(module: Any, *arguments: Any) -> Any:
        arithmetic = Arithmetic(
            module.Rational, lambda: module.pi, lambda name, x: FUNCTIONS[name].sympy(module, *x)
        )
        return value(arithmetic, arguments)

    return replace(
        row,
        readings=Readings(
            lambda *x: value(_REAL, x), in_mpmath, in_sympy, lambda *x: value(_COMPLEX, x)
        ),
    )


def _ball(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _power(base: Any, exponent: Any) -> Any:
    # Arb's own power of a ball about zero is nan.
    return base * base if exponent == 2 else base**exponent


def _complex_call(name: str, arguments: Sequence[Any]) -> Any:
    reading = FUNCTIONS[name].readings.complex_ball
    return acb(reading(*arguments) if reading else arb.nan())


_REAL = Arithmetic(_ball, arb.pi, lambda name, x: FUNCTIONS[name].ball(*x), _power)
_COMPLEX = Arithmetic(lambda number: acb(_ball(number)), acb.pi, _complex_call, _power)
_GROUPS = (
    elementary,
    trigonometric,
    inverse_trigonometric,
    piecewise,
    gammas,
    error_functions,
    integrals,
    bessel,
    hypergeometric,
    orthogonal,
)

FUNCTIONS: Mapping[str, Function] = MappingProxyType(
    {row.name: _with_readings(row) for group in _GROUPS for row in group.ROWS}
)
