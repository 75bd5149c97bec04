"""Values of the digamma and Hurwitz zeta functions at rational points."""

from fractions import Fraction
from math import ceil, factorial

from flint import fmpq, fmpz

from stepcheck.prove.algebra.polynomials import fraction
from stepcheck.prove.calculus.arithmetic import HALF, add, ln, multiply, power, subtract
from stepcheck.prove.calculus.facts import Unproved
from stepcheck.terms import PI, Apply, Term, as_term, call, subterms

_FARTHEST = 200
_HURWITZ = "#hurwitz"


def bernoulli(index: int) -> Fraction:
    return fraction(fmpq.bernoulli(index))


def hurwitz(order: int, start: Fraction) -> Term:
    """The sum of (k + start)^-order over k >= 0, for an order of 2 or more.

    What has no closed form, such as Catalan's constant, is left as a value of an unknown function.
    """
    base, steps = _reduced(start, order)
    whole = call("zeta", order)
    value: Term = Apply(_HURWITZ, (as_term(order), as_term(base)), (0, 0))
    if base.denominator <= 2:
        value = multiply(1 if base == 1 else 2**order - 1, whole)
    elif base.denominator == 4 and order % 2:
        euler = Fraction(abs(int(fmpz.euler_number(order - 1))), 2 * factorial(order - 1))
        odd = multiply(euler * 2**order * (2 - base.numerator), power(PI, order))
        value = multiply(HALF, add(multiply(4**order - 2**order, whole), odd))
    elif base in (Fraction(2, 3), Fraction(3, 4)):
        both = 3**order - 1 if base.denominator == 3 else 4**order - 2**order
        value = subtract(multiply(both, whole), hurwitz(order, 1 - base))
    return add(value, -steps)


def alternating(order: int, start: Fraction) -> Term:
    """The sum of (-1)^k (k + start)^-order over k >= 0."""
    even, odd = start / 2, (start + 1) / 2
    if order == 1:
        return multiply(HALF, subtract(digamma(odd), digamma(even)))
    return multiply(Fraction(1, 2**order), subtract(hurwitz(order, even), hurwitz(order, odd)))


def is_nameless(term: Term) -> bool:
    """Whether it holds a value that no formula can spell."""
    return any(isinstance(part, Apply) and part.name == _HURWITZ for part in subterms(term))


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
