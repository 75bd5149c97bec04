"""A private mpmath context, the digits that are wanted of it, and the work it may still do."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

import mpmath

Real: TypeAlias = Any  # an mpf; each context has a class of its own

_GUARD_DIGITS = 12
_EVALUATIONS = 25_000


class NoValueError(ArithmeticError):
    """mpmath gave no real number that can be trusted; the text says why."""


class Precision:
    """Not for sharing between threads."""

    def __init__(self, digits: int) -> None:
        self.context = mpmath.MPContext()
        self.digits = digits
        # Set while a mismatch is being confirmed, which calls for further tests.
        self.wary = False
        self.evaluations = _EVALUATIONS

    @contextmanager
    def aiming_at(self, digits: int) -> Iterator[None]:
        """One computation, with an allowance of evaluations of its own."""
        previous, self.digits, self.evaluations = self.digits, digits, _EVALUATIONS
        try:
            with self.context.workdps(digits + _GUARD_DIGITS):
                yield
        finally:
            self.digits = previous

    @property
    def epsilon(self) -> Real:
        return self.context.mpf(10) ** -(self.digits + 1)

    def spend(self, evaluations: int) -> None:
        self.evaluations -= evaluations
        if self.evaluations < 0:
            raise NoValueError("an integral, series or limit needs too many evaluations")

    def real(self, number: Any) -> Real:
        """A float is taken as the decimal that it prints as."""
        if isinstance(number, Fraction):
            return self.context.mpf(number.numerator) / number.denominator
        if isinstance(number, float):
            return self.context.mpf(str(number))
        if isinstance(number, complex) or hasattr(number, "_mpc_") or number is None:
            raise NoValueError("a value is not real")
        if self.context.isnan(result := self.context.convert(number)):
            raise NoValueError("a value is undefined")
        return result
