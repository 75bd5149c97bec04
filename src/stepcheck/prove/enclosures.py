"""Ball arithmetic for the provers: a ball that holds a term's value, and the signs that it shows.

A ball that is not finite means that the term may be undefined somewhere in the balls given.
"""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import prod
from typing import Any
from zlib import crc32

from flint import arb, ctx, fmpq, fmpz

from stepcheck.functions import FUNCTIONS, named
from stepcheck.functions.formulas import Arithmetic
from stepcheck.terms import Apply, Symbol, Term

BITS = 64
_LARGEST = 10**6
_FINEST_SHARE = 2.0**-16
# Continuous functions whose balls are not finite unless the whole argument lies in the domain.
_SAFE = named(
    lambda row: not row.may_jump and (row.readings.checks_domain or not row.domain(*row.slots))
)


def enclose(term: Term, values: Mapping[Symbol, arb], *, rash: bool = False) -> arb:
    """`rash` gives only a guess: it skips domains, and makes up each unknown function."""

    def made_up(node: Term) -> arb:
        if not (rash and isinstance(node, Apply)):
            return arb.nan()
        rates = [
            arb(crc32(node.name.encode()) % 29 + 7 * at + 5) / 37 for at in range(len(node.orders))
        ]
        parts = zip(rates, node.arguments, strict=True)
        growth = sum((rate * arithmetic.value(x, values) for rate, x in parts), arb(0)).exp()
        return prod(
            (rate**order for rate, order in zip(rates, node.orders, strict=True)), start=growth
        )

    arithmetic = Arithmetic(
        _number, arb.pi, partial(_call, rash), partial(_power, rash), other=made_up
    )
    ball: arb = arithmetic.value(term, values)
    return ball


def whole_power(ball: arb, count: int) -> arb:
    if count.bit_length() > 2000:
        return arb.nan()
    # Arb's own power of a ball about zero is not finite.
    return prod([ball] * (count - 1), start=ball) if 0 < count <= 16 else ball ** fmpz(count)


def clear_sign(ball: arb) -> int | None:
    return 1 if ball > 0 else -1 if ball < 0 else None


def rough_value(term: Term) -> float | None:
    """For guesses that are then checked exactly."""
    with ctx.workprec(BITS):
        ball = enclose(term, {})
    return float(ball.mid()) if ball.is_finite() and abs(ball) < 1e300 else None


def constant_sign(term: Term) -> int | None:
    """The sign of a constant that is clear of zero."""
    with ctx.workprec(BITS):
        return clear_sign(enclose(term, {}))


def sign_on_box(
    ball_on: Callable[[list[arb]], arb], box: Sequence[tuple[arb, arb]], most: int
) -> int | None:
    """The one sign of a function on a closed box, if at most so many enclosures show it.

    This is interval bisection: a box whose enclosure holds zero is halved along its longest side.
    """
    pending, found = [list(box)], set()
    finest = max(abs(float(high - low)) for low, high in box) * _FINEST_SHARE
    for _ in range(most):
        piece = pending.pop()
        if sign := clear_sign(ball_on([low.union(high) for low, high in piece])):
            found.add(sign)
            if len(found) > 1 or not pending:
                return sign if len(found) == 1 else None
            continue
        width, at = max((abs(float(high - low)), at) for at, (low, high) in enumerate(piece))
        if not width > finest:
            break
        low, high = piece[at]
        for half in ((low, (low + high) / 2), ((low + high) / 2, high)):
            pending.append([*piece[:at], half, *piece[at + 1 :]])
    return None


def _number(number: Fraction) -> arb:
    return arb(fmpq(number.numerator, number.denominator))


def _call(rash: bool, name: str, arguments: Sequence[arb]) -> Any:
    usable = (rash or name in _SAFE) and all(abs(x) < _LARGEST or name == "exp" for x in arguments)
    return FUNCTIONS[name].ball(*arguments) if usable else arb.nan()


def _power(rash: bool, base: arb, exponent: arb) -> arb:
    if exponent.is_integer() and abs(exponent) < _LARGEST and base.is_finite():
        return whole_power(base, int(exponent.fmpq().p))
    return base**exponent if rash or base > 0 else arb.nan()
