"""Exact tidying that comes before any numerics."""

import math
from dataclasses import replace
from fractions import Fraction

from stepcheck import terms
from stepcheck.evaluate.calculus.factors import separated
from stepcheck.functions import FUNCTIONS
from stepcheck.functions.sifting import sifted
from stepcheck.terms import (
    INFINITY,
    ONE,
    ZERO,
    Number,
    Term,
    call,
    children,
    free_symbols,
    rational_value,
    rewrite,
    substitute,
    subterms,
)

_LONGEST_UNROLLED = 128
_LARGEST_POWER_BITS = 4096


def prepared(term: Term) -> Term:
    """Rational arithmetic done, short sums and products written out, `e^x` as a call."""
    return rewrite(term, _tidied)


def definition(node: terms.Call) -> Term | None:
    """The call in terms of the few functions that are continued and expanded directly."""
    defined = FUNCTIONS[node.name].definition(*node.arguments)
    if defined is None and node.name == "root":
        return node.arguments[0] ** (1 / node.arguments[1])
    return defined and rewrite(defined, _as_call)


def _as_call(node: Term) -> Term:
    is_exponential = isinstance(node, terms.Power) and node.base == terms.E
    return call("exp", children(node)[1]) if is_exponential else node


def infinity_sign(term: Term) -> int:
    """1 or -1 for a signed infinity, otherwise 0."""
    match term:
        case terms.Negate(operand):
            return -infinity_sign(operand)
        case terms.Add((operand,)):
            return infinity_sign(operand)
        case terms.Multiply((Number(factor), operand)) if factor:
            return infinity_sign(operand) * (1 if factor > 0 else -1)
    return int(term == INFINITY)


def spread(term: Term) -> int:
    """The size in bits of the most extreme number in the term."""
    numbers = (node.value for node in subterms(term) if isinstance(node, Number))
    return max(
        (abs(n.numerator).bit_length() + n.denominator.bit_length() for n in numbers), default=0
    )


def extremity(term: Term) -> float:
    """How many binary places the largest or smallest number in the term lies from 1.

    A constant exponential counts for less, since it is nearly always a plain factor. A number
    that is very near 1 counts by its distance from that.
    """
    sizes = [0.0]
    for node in subterms(term):
        match node:
            case Number(number) if number:
                sizes += [_binary_places(number), _binary_places(abs(number) - 1 or number) - 7]
            case terms.Call("exp" | "factorial" | "gamma", (Number(number),)):
                sizes.append(float(min(abs(number), Fraction(1000))) / 2)
    return max(sizes)


def _binary_places(number: Fraction) -> float:
    return abs(math.log2(abs(number.numerator)) - math.log2(number.denominator))


def _tidied(node: Term) -> Term:
    match node:
        case terms.Power(terms.Constant("e"), exponent):
            return call("exp", exponent)
        case terms.Power(Number(base), Number(exponent)) if base and exponent.denominator == 1:
            size = base.numerator.bit_length() + base.denominator.bit_length()
            if abs(base) == 1 or abs(exponent) * size <= _LARGEST_POWER_BITS:
                return Number(base ** int(exponent))
        # A wide ball about any of these holds zero, so dividing by it would give nothing.
        case terms.Divide(top, terms.Call("exp", (argument,))):
            return top * call("exp", -argument)
        case terms.Divide(top, terms.Call("cosh", (argument,))):
            return top * call("sech", argument)
        case terms.Divide(top, terms.Power(terms.Call("cosh", (argument,)), Number() as exponent)):
            return top * call("sech", argument) ** exponent
        case terms.Add() | terms.Negate() | terms.Multiply() | terms.Divide():
            if all(isinstance(child, Number) for child in children(node)):
                exact = rational_value(node)
                return node if exact is None else Number(exact)
        case terms.Sum() | terms.Product():
            node = _unrolled(node)
    if (without_delta := sifted(node)) is not node:
        return prepared(without_delta)
    if isinstance(node, terms.Sum | terms.Integral) and node.lower and free_symbols(node):
        return separated(node)
    return node


def _unrolled(node: terms.Sum | terms.Product) -> Term:
    lower, upper, adding = node.lower, node.upper, isinstance(node, terms.Sum)
    if not isinstance(lower, Number) or lower.value.denominator != 1:
        return node
    if not isinstance(upper, Number):
        harmonic = adding and node.body == ONE / node.variable and lower.value == 1
        if harmonic and free_symbols(upper):
            return call("digamma", upper + 1) - call("digamma", 1)
        return node
    indices = range(int(lower.value), int(upper.value) + 1)
    size = sum(1 for _ in subterms(node.body))
    short = upper.value - lower.value < min(_LONGEST_UNROLLED, 4000 // size)
    if upper.value.denominator != 1 or not short:
        return node
    parts = tuple(
        prepared(substitute(node.body, {node.variable: Number(Fraction(index))}))
        for index in indices
    )
    if not parts:
        return ZERO if adding else ONE
    return _tidied(terms.Add(parts) if adding else terms.Multiply(parts))


def reflected(node: terms.Sum | terms.Product, upper: Term) -> terms.Sum | terms.Product:
    """The part of the operator from minus infinity to `upper`, run the other way."""
    body = substitute(node.body, {node.variable: -node.variable})
    return replace(node, body=body, lower=-upper, upper=INFINITY)
