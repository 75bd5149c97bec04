"""Constructors that fold numbers, so that most coefficients never need the normal form."""

import operator
from collections.abc import Mapping
from fractions import Fraction
from functools import reduce

from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Add,
    Divide,
    E,
    Multiply,
    Negate,
    Number,
    Operand,
    Power,
    Symbol,
    Term,
    as_term,
    call,
    children,
    map_children,
    remembered,
    substitute,
)

HALF = Number(Fraction(1, 2))
MINUS_ONE = Number(Fraction(-1))
MINUS_INFINITY = Negate(INFINITY)

_MOST_BITS = 4096


def add(*operands: Operand) -> Term:
    numbers: list[Number] = []
    others: list[Term] = []
    for operand in map(as_term, operands):
        for part in operand.terms if isinstance(operand, Add) else (operand,):
            if not isinstance(part, Number):
                others.append(part)
            elif part.value:
                numbers.append(part)
    if numbers:
        total = (
            Number(reduce(operator.add, (n.value for n in numbers))) if numbers[1:] else numbers[0]
        )
        others += [total] * bool(total.value)
    return Add(tuple(others)) if len(others) > 1 else others[0] if others else ZERO


def multiply(*operands: Operand) -> Term:
    numbers: list[Number] = []
    others: list[Term] = []
    for operand in map(as_term, operands):
        if isinstance(operand, Negate):
            numbers.append(MINUS_ONE)
            operand = operand.operand
        for part in operand.factors if isinstance(operand, Multiply) else (operand,):
            if not isinstance(part, Number):
                others.append(part)
            elif part is not ONE:
                numbers.append(part)
    if numbers:
        number = (
            Number(reduce(operator.mul, [n.value for n in numbers])) if numbers[1:] else numbers[0]
        )
        if not number.value:
            return ZERO
        if number != ONE:
            others.insert(0, number)
    return Multiply(tuple(others)) if len(others) > 1 else others[0] if others else ONE


def negate(operand: Operand) -> Term:
    return multiply(MINUS_ONE, operand)


def subtract(left: Operand, right: Operand) -> Term:
    return ZERO if left == right else add(left, negate(right))


def divide(top: Operand, bottom: Operand) -> Term:
    top, bottom = as_term(top), as_term(bottom)
    if isinstance(bottom, Number) and bottom.value:
        return multiply(1 / bottom.value, top)
    return Divide(top, bottom)


def power(base: Operand, exponent: Operand) -> Term:
    base, exponent = as_term(base), as_term(exponent)
    if exponent == ZERO or base == ONE:
        return ONE
    if exponent == ONE:
        return base
    count = whole(exponent)
    if isinstance(base, Number) and count is not None and (base.value or count > 0):
        size = max(abs(base.value.numerator), base.value.denominator).bit_length() - 1
        if size * abs(count) <= _MOST_BITS:
            return Number(base.value**count)
    return Power(base, exponent)


def exp(exponent: Operand) -> Term:
    return power(E, exponent)


def ln(argument: Operand) -> Term:
    argument = as_term(argument)
    return ZERO if argument == ONE else ONE if argument == E else call("ln", argument)


def sqrt(argument: Operand) -> Term:
    return ONE if as_term(argument) == ONE else call("sqrt", argument)


def whole(term: Term) -> int | None:
    """The value of a literal integer."""
    return (
        term.value.numerator if isinstance(term, Number) and term.value.denominator == 1 else None
    )


@remembered
def fold(term: Term) -> Term:
    """Carry out the arithmetic on numbers. A zero factor takes the others' domains with it."""
    return _folded(map_children(term, fold))


def put(term: Term, values: Mapping[Symbol, Term]) -> Term:
    return fold(substitute(term, values))


def infinite_sign(term: Term) -> int:
    """1 for plus infinity, -1 for minus infinity, 0 for anything else."""
    if isinstance(term, Negate):
        return -infinite_sign(term.operand)
    return int(term == INFINITY)


@remembered
def size(term: Term) -> int:
    return 1 + sum(map(size, children(term)))


def _folded(node: Term) -> Term:
    match node:
        case Add(parts):
            return add(*parts)
        case Negate(operand):
            return node if infinite_sign(node) else negate(operand)
        case Multiply(factors):
            return multiply(*factors)
        case Divide(top, bottom):
            return divide(top, bottom)
        case Power(base, exponent):
            return power(base, exponent)
    return node
