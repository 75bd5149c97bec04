"""Functions at rationals. Each gives None unless the value is a rational of modest length."""

import math
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

Rational: TypeAlias = Any  # an `fmpq`, whose type stubs lack much of its arithmetic


def exact_bits() -> int:
    """How long a rational may grow before a ball takes its place."""
    return int(8 * ctx.prec)


def root(x: Rational, degree: Rational) -> Rational | None:
    if degree.q != 1 or not 0 < degree <= max(x.height_bits(), 3) or (x < 0 and degree.p % 2 == 0):
        return None
    count = int(degree.p)
    size = fmpq(abs(x.p).root(count), x.q.root(count))
    return (-size if x < 0 else size) if size**count == abs(x) else None


def factorial(x: Rational) -> Rational | None:
    small = x.q == 1 and x >= 0 and x * x.height_bits() <= exact_bits()
    return fmpq(math.factorial(int(x.p))) if small else None


def double_factorial(x: Rational) -> Rational | None:
    small = x.q == 1 and x >= -1 and x * x.height_bits() <= exact_bits()
    return fmpq(math.prod(range(int(x.p), 0, -2))) if small else None


def binomial(top: Rational, bottom: Rational) -> Rational | None:
    if bottom.q != 1:
        return None
    if bottom < 0 or (top.q == 1 and 0 <= top < bottom):
        return fmpq(0)
    count = int(min(bottom, top - bottom).p if top.q == 1 and top >= 0 else bottom.p)
    if count * top.height_bits() > exact_bits():
        return None
    return math.prod(((top - k) / (k + 1) for k in range(count)), start=fmpq(1))


def logarithm(x: Rational, base: Rational) -> Rational | None:
    if x <= 0 or base <= 0 or base == 1:
        return None
    sixtieths = (60 * arb(x).log() / arb(base).log()).unique_fmpz()
    if sixtieths is None or abs(sixtieths) > 60 * x.height_bits():
        return None
    exponent = fmpq(sixtieths, 60)
    return exponent if base ** int(exponent.p) == x ** int(exponent.q) else None


def zeta(x: Rational) -> Rational | None:
    if x.q != 1 or not -200 < x <= 0:
        return None
    return fmpq(-1, 2) if x == 0 else -fmpq.bernoulli(int(1 - x.p)) / (1 - x)
