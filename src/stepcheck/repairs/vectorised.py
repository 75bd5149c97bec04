"""The known functions on arrays of floats. Outside its domain a function gives nan."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from flint import arb, ctx

from stepcheck.functions import FUNCTIONS
from stepcheck.functions.formulas import Arithmetic
from stepcheck.repairs.schemes import Values
from stepcheck.terms import Call, subterms

# Arb can take seconds over a parameter or an argument beyond this.
_LARGEST_FOR_ARB = 1e6


def apply(name: str, arguments: Sequence[Values]) -> Values:
    return _reading(name)[0](*arguments)


def work_for_one_value(name: str) -> float:
    """In the unit of `Floats.work`, which is one node on a handful of values."""
    return _reading(name)[1]


@cache
def _reading(name: str) -> tuple[Callable[..., Values], float]:
    """The quickest that the row has, and its cost."""
    row = FUNCTIONS[name]
    if (arrays := row.readings.arrays) is not None:
        return lambda *x: arrays(np, *x), 0.005
    if row.readings.scalar is not None:
        return _one_by_one(row.readings.scalar), 0.3
    if (formula := row.definition(*row.slots)) is not None:
        costs = (
            work_for_one_value(part.name) for part in subterms(formula) if isinstance(part, Call)
        )
        return lambda *x: _FLOATS.value(formula, dict(zip(row.slots, x, strict=True))), 0.005 + sum(
            costs
        )

    def in_arb(*point: float) -> float:
        if not all(abs(x) < _LARGEST_FOR_ARB for x in point):
            return math.nan
        with ctx.workprec(80):
            ball = row.ball(*map(arb, point))
            return float(ball) if ball.rad() < 1e-12 * (1 + abs(ball.mid())) else math.nan

    return _one_by_one(in_arb), 4.0


def _one_by_one(function: Callable[..., float]) -> Callable[..., Values]:
    def guarded(*arguments: float) -> float:
        try:
            return function(*arguments)
        except OverflowError:
            return math.inf
        except (ArithmeticError, ValueError, TypeError):
            return math.nan

    return lambda *x: np.asarray(np.frompyfunc(guarded, len(x), 1)(*x), dtype=float)


_FLOATS = Arithmetic(np.float64, lambda: np.float64(math.pi), apply)
