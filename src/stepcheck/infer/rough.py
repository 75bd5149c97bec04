"""Floating-point values of plain terms. Nothing here is certain: it guides searches."""

import math
from collections.abc import Callable, Mapping
from typing import TypeAlias

from flint import arb

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import Term

Values: TypeAlias = Mapping[str, float]

NO_VALUE = (ArithmeticError, ValueError)
_TOLERANCE = 1e-9
_CONSTANTS = {"pi": math.pi, "e": math.e, "infinity": math.inf}
_QUICK: Mapping[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "atan", "log")},
    "ln": math.log,
    "abs": abs,
    "max": max,
    "min": min,
}
_SIGNS = {"=": {0}, "!=": {-1, 1}, "<": {-1}, "<=": {-1, 0}, ">": {1}, ">=": {0, 1}}


def measured(term: Term, values: Values) -> tuple[float, float]:
    """The value, and the size that it would have if nothing cancelled. Raises one of `NO_VALUE`."""
    if type(term) is terms.Symbol:
        value = values[term.name]
        return value, abs(value)
    if type(term) is terms.Multiply:
        value = size = 1.0
        for factor in term.factors:
            own, own_size = measured(factor, values)
            value, size = value * own, size * own_size
        return value, size
    if type(term) is terms.Add:
        value = size = 0.0
        for part in term.terms:
            own, own_size = measured(part, values)
            value, size = value + own, size + own_size
        return value, size
    return _other(term, values)


def holds(statement: Term, values: Values) -> bool:
    match statement:
        case terms.Relation(operator, left, right) if operator in _SIGNS:
            (one, size), (other, other_size) = measured(left, values), measured(right, values)
            if math.isnan(one - other):
                raise ValueError
            is_tied = abs(one - other) <= _TOLERANCE * (size + other_size) < math.inf
            return (0 if is_tied else 1 if one > other else -1) in _SIGNS[operator]
        case terms.Member(element, domain):
            value = measured(element, values)[0]
            return domain == "reals" or abs(value - round(value)) < _TOLERANCE
        case terms.Logic(connective, operands):
            first, *others = parts = [holds(operand, values) for operand in operands]
            if connective in ("and", "or"):
                return all(parts) if connective == "and" else any(parts)
            if connective == "not":
                return not first
            return first == others[0] if connective == "iff" else not first or others[0]
    raise ValueError


def _other(term: Term, values: Values) -> tuple[float, float]:
    match term:
        case terms.Number(number):
            value = number.numerator / number.denominator
            return value, abs(value)
        case terms.Negate(operand):
            value, size = measured(operand, values)
            return -value, size
        case terms.Divide(top, bottom):
            (value, size), (below, below_size) = measured(top, values), measured(bottom, values)
            if abs(below) <= _TOLERANCE * below_size:
                raise ZeroDivisionError
            return value / below, size / abs(below)
        case terms.Power(base, exponent):
            (below, size), power = measured(base, values), measured(exponent, values)[0]
            value = math.pow(below, power)
            return value, math.pow(size, power) if power > 0 else abs(value)
        case terms.Constant(name):
            return _CONSTANTS[name], _CONSTANTS[name]
        case terms.Call(name, arguments):
            inputs = [measured(argument, values)[0] for argument in arguments]
            if name in _QUICK:
                value = _QUICK[name](*inputs)
            elif not math.isfinite(value := float(FUNCTIONS[name].ball(*map(arb, inputs)))):
                raise ValueError
            # These cross zero where their argument is of ordinary size.
            return value, abs(value) + (1e-3 if name in ("ln", "log", "sin", "cos", "tan") else 0)
        case terms.Cases(options, conditions, otherwise):
            pairs = zip(options, conditions, strict=True)
            if chosen := next((v for v, when in pairs if holds(when, values)), otherwise):
                return measured(chosen, values)
    raise ValueError
