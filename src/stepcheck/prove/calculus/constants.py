"""Values of the digamma and Hurwitz zeta functions at rational points."""

from fractions import Fraction
from math import ceil, factorial

from flint import fmpq, fmpz

from stepcheck.prove.calculus.arithmetic import HALF, add, ln, multiply, power, subtract
from stepcheck.prove.calculus.facts import Unproved
from stepcheck.terms import PI, Term, call

_FARTHEST = 200


def bernoulli(index: int) -> Fraction:
    value = fmpq.bernoulli(index)
    return Fraction(int(value.p), int(value.q))


def zeta(order: int) -> Term:
    if order % 2:
        return call("zeta", order)
    return multiply(abs(bernoulli(order)) * 2 ** (order - 1) / factorial(order), power(PI, order))


def hurwitz(order: int, start: Fraction) -> Term:
    """The sum of (k + start)^-order over k >= 0, for an order of 2 or more.

    Beyond halves it has no closed form in the known functions.
    """
    base, steps = _reduced(start, order)
    if base.denominator > 2:
        raise Unproved
    return add(multiply(1 if base == 1 else 2**order - 1, zeta(order)), -steps)


def alternating(order: int, start: Fraction) -> Term:
    """The sum of (-1)^k (k + start)^-order over k >= 0."""
    if order == 1:
        return multiply(HALF, subtract(digamma((start + 1) / 2), digamma(start / 2)))
    shift = ceil(start) - 1
    if abs(shift) > _FARTHEST or start.denominator > 2 or (start.denominator == 1 and shift < 0):
        raise Unproved
    base = start - shift
    if base == 1:
        value = multiply(1 - Fraction(2) ** (1 - order), zeta(order))
    elif order % 2:
        euler = abs(int(fmpz.euler_number(order - 1)))
        value = multiply(Fraction(euler, 2 * factorial(order - 1)), power(PI, order))
    else:
        raise Unproved
    passed = range(min(shift, 0), max(shift, 0))
    head = sum(((-1) ** (k % 2) * (base + k) ** -order for k in passed), Fraction(0))
    return multiply((-1) ** (shift % 2), subtract(value, head if shift >= 0 else -head))


def digamma(point: Fraction) -> Term:
    """By Gauss's theorem, with Euler's constant left as the value at 1."""
    base, steps = _reduced(point, 1)
    top, bottom = base.numerator, base.denominator
    if bottom == 1:
        return add(call("digamma", 1), steps)
    if bottom > 12:
        raise Unproved
    angle = multiply(base, PI)
    logarithms = (
        multiply(
            2,
            call("cos", multiply(Fraction(2 * k * top, bottom), PI)),
            ln(call("sin", multiply(Fraction(k, bottom), PI))),
        )
        for k in range(1, (bottom + 1) // 2)
    )
    cotangent = call("cos", angle) / call("sin", angle)
    return add(call("digamma", 1), -ln(2 * bottom), -(PI * cotangent / 2), *logarithms, steps)


def _reduced(point: Fraction, order: int) -> tuple[Fraction, Fraction]:
    """The point moved into (0, 1] by whole steps, and the signed sum of the terms passed."""
    count = ceil(point) - 1
    base = point - count
    if abs(count) > _FARTHEST or (base == 1 and count < 0):
        raise Unproved
    passed = sum(((base + k) ** -order for k in range(min(count, 0), max(count, 0))), Fraction(0))
    return base, passed if count >= 0 else -passed
