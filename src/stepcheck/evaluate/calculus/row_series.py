"""A function's expansion from its row: a special case, a series given there, or Taylor's."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from flint import arb, arb_series, ctx

from stepcheck.evaluate.balls.taylor import compose
from stepcheck.evaluate.balls.values import NoValue
from stepcheck.evaluate.calculus.compiler import RealCompiler
from stepcheck.evaluate.calculus.curve import constant
from stepcheck.evaluate.calculus.outcome import NoExpansionError, UndefinedError, UnknownError
from stepcheck.evaluate.calculus.prepare import prepared
from stepcheck.evaluate.calculus.series import Series
from stepcheck.evaluate.calculus.special import direction_of
from stepcheck.functions import FUNCTIONS
from stepcheck.functions.row import SeriesPart
from stepcheck.terms import Call, Logic, free_symbols

if TYPE_CHECKING:
    from stepcheck.evaluate.calculus.expander import Expander


def by_row(expander: Expander, term: Call) -> Series:
    row, ring, (*parameters, x) = FUNCTIONS[term.name], expander.ring, term.arguments
    unknown = NoExpansionError(f"{term.name} cannot be expanded")
    if not row.is_analytic or any(map(free_symbols, parameters)):
        raise unknown
    for simpler, *conditions in row.special_cases(*term.arguments):
        if all(map(expander.holds, conditions)):
            return expander.of(prepared(simpler))
    inner = expander.of(x)
    if direction := direction_of(ring, inner):
        if direction < 0 and row.parity in ("even", "odd"):
            return ring.scale(
                expander.of(Call(term.name, (*parameters, -x))), -1 if row.parity == "odd" else 1
            )
        if not (
            parts := (row.near_infinity if direction > 0 else row.near_minus_infinity)(
                *term.arguments
            )
        ):
            raise unknown
        return _summed(expander, parts)
    _, level, small = ring.split(inner)
    if level.is_zero() and (parts := row.near_zero(*term.arguments)) and ring.sign(small):
        if not all(map(expander.holds, row.domain(*term.arguments))):
            raise UndefinedError(f"{term.name} is taken outside its domain")
        return _summed(expander, parts)
    slot = row.slots[-1]
    if not RealCompiler(slot, expander.work).test(Logic("and", row.interior(*parameters, slot)))(
        level.real
    ):
        raise unknown
    given = [constant(each, expander.work) for each in parameters]
    # FLINT cuts every series at a global length, which has no context manager.
    previous, ctx.cap = ctx.cap, ring.order + 2
    try:
        near = arb_series([level.real, 1], prec=ring.order + 1)
        taylor = compose(term.name, [*given, near], row.ball(*given, level.real))
    except NoValue:
        raise unknown from None
    finally:
        ctx.cap = previous
    return ring.compose([taylor[at] for at in range(ring.order + 1)], small)


def _summed(expander: Expander, parts: tuple[SeriesPart, ...]) -> Series:
    ring, found = expander.ring, []
    for part in parts:
        upper, lower, digammas = (
            [constant(prepared(x), expander.work) for x in each]
            for each in (part.upper, part.lower, part.digammas)
        )
        taylor = [arb(1)]
        for k in range(ring.order):
            taylor.append(
                math.prod((a + k for a in upper), start=taylor[-1])
                / math.prod((b + k for b in lower), start=arb(k + 1))
            )
        if digammas:
            taylor = [c * sum((a + k).digamma() for a in digammas) for k, c in enumerate(taylor)]
        if not taylor[-1].is_finite():
            raise UnknownError("a series has a pole in its parameters")
        # The last one measures the error, which is not zero even if an asymptotic series ends.
        taylor[-1] = abs(taylor[-1]) + 1 / arb.fac_ui(ring.order)
        try:
            factor, variable = (expander.of(prepared(x)) for x in (part.factor, part.variable))
        except UndefinedError:
            raise UnknownError("a series has a pole in its parameters") from None
        found.append(ring.multiply(factor, ring.compose(taylor, variable)))
    return ring.add(*found)
