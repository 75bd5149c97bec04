"""Exact rationals and balls, and the ways in which a term can fail to have either."""

import threading
from contextlib import AbstractContextManager
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

from stepcheck.terms import Number, Term

# An `fmpq` or an `arb`. Their mixed arithmetic is missing from python-flint's type stubs.
Value: TypeAlias = Any

_FLINT_SETTINGS = threading.RLock()


class NoValue(Exception):
    """A term has no finite value here, or none could be had."""


class Undefined(NoValue):
    """The point is certainly outside the term's domain."""


class Uncertain(NoValue):
    """More precision might tell."""


class Unknown(NoValue):
    """More precision would not help; the text says why."""


class Unbounded(NoValue):
    """Infinite with this sign or, with a sign of zero, divergent in some other way."""

    def __init__(self, sign: int) -> None:
        self.sign = sign


class _Precision:
    """It is entered for every point, and a class is quickest for that."""

    __slots__ = ("bits",)

    def __init__(self, bits: int) -> None:
        self.bits = bits

    def __enter__(self) -> None:
        _FLINT_SETTINGS.acquire()
        ctx.prec, self.bits = self.bits, ctx.prec

    def __exit__(self, *_: object) -> None:
        ctx.prec = self.bits
        _FLINT_SETTINGS.release()


def precision(bits: int) -> AbstractContextManager[None]:
    """FLINT has one precision for all threads, so they take turns."""
    return _Precision(bits)


def ball(value: Value) -> Any:
    return arb(value) if type(value) is fmpq else value


def sign(value: Value) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value == 0:  # `fmpq.is_zero` is never true in python-flint 0.9
        return 0
    raise Uncertain


def rational(value: Fraction) -> Value:
    return fmpq(value.numerator, value.denominator)


def rationals(listed: str) -> tuple[Value, ...]:
    return tuple(rational(Fraction(each)) for each in listed.split())


def fraction(value: Value) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def midpoint(value: Value) -> Value:
    """A rational for a value. Sizes that no memory could hold as a rational are refused."""
    if type(value) is fmpq:
        return value
    if not value.is_finite() or abs(value.mid().man_exp()[1]) > 1 << 18:
        raise Unknown("a number is too large or too small")
    return value.mid().fmpq()


def as_number(value: Value) -> Term:
    """A rational as the reader would give it, so that it prints well."""
    size: Term = Number(Fraction(abs(int(value.p))))
    size = size if value.q == 1 else size / int(value.q)
    return -size if value < 0 else size


def round_between(low: Value, high: Value) -> Value:
    """A short decimal strictly between two different rationals, near their middle."""
    gap = high - low
    places = (gap.q.bit_length() - gap.p.bit_length()) * 3 // 10 - 1
    while True:
        scale = fmpq(10) ** places
        candidate = ((low + high) / 2 * scale).round() / scale
        if low < candidate < high:
            return candidate
        places += 1
