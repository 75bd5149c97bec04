"""The value of a derivative, found without the rules of `stepcheck.differentiate`.

Taylor series in ball arithmetic serve wherever they can; finite differences do the rest.
"""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from flint import arb, arb_series, ctx, fmpq

from stepcheck import terms
from stepcheck.evaluate.balls.elementary import finite
from stepcheck.evaluate.balls.expansion import TaylorExpansion, order_of
from stepcheck.evaluate.balls.one_sided import derivative_at_kink
from stepcheck.evaluate.balls.taylor import NoSeries
from stepcheck.evaluate.balls.values import (
    Unbounded,
    Uncertain,
    Undefined,
    Unknown,
    Value,
    ball,
    precision,
)

if TYPE_CHECKING:
    from stepcheck.evaluate.balls.evaluator import Evaluator

_HIGHEST_DIFFERENCE = 4


def derivative(evaluator: Evaluator, term: terms.Derivative) -> Value:
    order, name = order_of(evaluator, term), term.variable.name
    if order == 0:
        return evaluator.value(term.body)
    outer_cap = ctx.cap
    try:
        series = TaylorExpansion(evaluator, name).to_length(order + 1).of(term.body)
    except NoSeries:
        if evaluator.at_kink:
            with suppress(Unknown):
                return derivative_at_kink(evaluator, term, order)
        return _differences(evaluator, term, order)
    except Unbounded:
        raise Undefined from None
    except (Undefined, Uncertain):
        if not evaluator.at_kink:
            raise
        return derivative_at_kink(evaluator, term, order)
    finally:
        ctx.cap = outer_cap
    return finite(series[order] * math.factorial(order)) if type(series) is arb_series else fmpq(0)


def _differences(evaluator: Evaluator, term: terms.Derivative, order: int) -> Value:
    """Central differences at two steps, whose distance is taken as the error."""
    if order > _HIGHEST_DIFFERENCE:
        raise Unknown("the order of a derivative is too high")
    name, bits = term.variable.name, evaluator.bits
    step_bits = bits // 2 + 4
    step = fmpq(1, 1 << step_bits)
    evaluator.bits = bits + order * step_bits
    try:
        with precision(evaluator.bits + 32):
            at = {
                offset: evaluator.value_with(
                    {name: evaluator.values[name] + offset * step}, term.body
                )
                for offset in {
                    0,
                    *range(-order, order + 1, 2),
                    *range(-2 * order, 2 * order + 1, 4),
                }
            }
    except Unbounded:
        raise Undefined from None
    finally:
        evaluator.bits = bits
    with precision(bits + order * step_bits + 32):
        weights = [((-1) ** k * math.comb(order, k), order - 2 * k) for k in range(order + 1)]
        fine, coarse = (
            ball(sum(weight * at[offset * stretch] for weight, offset in weights))
            / (2 * stretch * step) ** order
            for stretch in (1, 2)
        )
        # A symmetric kink cancels out of central differences, but not out of this.
        bend = ball(at[order] + at[-order] - 2 * at[0]) / step
    if abs(bend) * (1 << step_bits // 2) > 1 + abs(fine) + abs(at[0]):
        raise Undefined
    evaluator.estimated = True
    return finite(fine + arb(0, 4 * (fine - coarse).abs_upper()))
