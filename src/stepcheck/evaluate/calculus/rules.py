"""The two quadrature rules: Arb's, with a proved bound, and the double-exponential one."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache

from flint import acb, arb, ctx

from stepcheck.evaluate.calculus.compiler import ComplexCompiler, closure
from stepcheck.evaluate.calculus.curve import Univariate
from stepcheck.evaluate.calculus.effort import FINE_BITS
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError, error_ball
from stepcheck.evaluate.calculus.roots import between

_FINEST_LEVEL = 8
# Arb wants an error strictly below its tolerance, so a tolerance of zero is never met.
_NOTHING = arb((1, -(2**200)))


def ball_quadrature(curve: Univariate, low: arb, high: arb, tolerance: arb) -> arb:
    """For a curve that is analytic on the closed interval. The ball may be wide, but is right."""
    work = curve.work
    # An interval that is narrow for its place needs more bits to tell its points apart.
    crowding = float(((abs(low) + abs(high)) / (high - low)).log().mid()) * 1.5
    precision = work.precision + 32 * int(crowding / 32 + 0.5)
    probe = between(low, high)
    width = (high - low).min(abs(probe)) if low * high > 0 else high - low
    with ctx.workprec(precision):
        sample = curve(probe)
        # A pole just beyond an end calls for more bits too.
        crowded = [end for end in (low, high) if _is_blurred(curve.enclosure(end), work.bits + 4)]
    with ctx.workprec(FINE_BITS):
        lost = max((FINE_BITS - curve(end).rel_accuracy_bits() for end in crowded), default=0)
    precision += 64 * math.ceil(min(max(lost, 0), FINE_BITS) / 64)
    extra = 0
    if sample.rel_accuracy_bits() < work.bits + 4:
        with ctx.workprec(precision + 512):
            coarse, sample = sample, curve(probe)
        if sample.contains(0) and coarse.is_finite():
            # The terms cancel outright, so no relative accuracy can be had.
            tolerance = tolerance.max(coarse.rad() * width * 2**24)
        else:
            lost = precision + 512 - sample.rel_accuracy_bits()
            extra = 64 * min(max(lost, 0) // 64 + 1, 8)
    with ctx.workprec(precision + extra):
        if sample.is_finite():
            tolerance = tolerance.max(sample.abs_lower() * width * work.epsilon / 64)
        return _integrated(curve, low, high, tolerance)


def _is_blurred(ball: arb, bits: int) -> bool:
    return not ball.is_finite() or (not ball.contains(0) and ball.rel_accuracy_bits() < bits)


def _integrated(curve: Univariate, low: arb, high: arb, tolerance: arb) -> arb:
    work, real = curve.work, curve.compiled()
    analytic = closure(ComplexCompiler(curve.variable, work).compile(curve.term))
    calls = 0

    def integrand(z: acb, must_be_analytic: bool) -> acb:
        nonlocal calls
        calls += 1
        try:
            return acb(analytic(z) if must_be_analytic else real(z.real))
        except (UndefinedError, UnknownError):
            return acb(arb.nan())

    result = acb.integral(
        integrand,
        low,
        high,
        rel_tol=work.epsilon / 16,
        abs_tol=(tolerance / 16 + _NOTHING).abs_upper(),
        eval_limit=max(1, work.budget.steps // (2 * curve.size + 8)),
        depth_limit=4000,
        use_heap=True,
    )
    work.budget.spend(calls * (curve.size + 4))
    return result.real


def half_line(
    function: Callable[[arb], arb], tolerance: arb, epsilon: arb, *, algebraic: bool
) -> arb:
    """The integral over u > 0 of a function that decays exponentially, or else as a power.

    The step is halved until the error, which squares each time, is estimated to be within
    `tolerance` or the relative `epsilon`. That is no proof, so callers compare two integrals.
    """
    previous = last_change = arb.nan()
    for result, size in refinements(function, tolerance, epsilon, algebraic=algebraic):
        goal = tolerance.max(size * epsilon)
        change = (result - previous).mid().abs_upper()
        quickening = change * 2**8 < last_change
        if change <= goal or (quickening and change * (change / size) ** 0.6 <= goal):
            return result + error_ball(goal)
        previous, last_change = result, change
    return result + error_ball(16 * change)


def refinements(
    function: Callable[[arb], arb], tolerance: arb, epsilon: arb, *, algebraic: bool
) -> Iterator[tuple[arb, arb]]:
    """The double-exponential sums for the function and for its magnitude, at ever finer steps."""
    total = mass = last = arb(0)
    reach = {1: 2.0 if algebraic else 3.0, -1: 2.0}
    for level in range(1, _FINEST_LEVEL + 1):
        step = 0.5**level
        for direction in (1, -1):
            position = 0.0 if (level, direction) == (1, 1) else step
            while position <= reach[direction] or level == 1:
                node, weight = _node(direction * position, algebraic, ctx.prec)
                term = function(node) * weight
                if not term.is_finite() or position > 12:
                    raise UnknownError("the double-exponential rule did not converge")
                total, mass = total + term, mass + term.abs_upper()
                if level == 1 and position >= reach[direction]:
                    reach[direction] = position
                    falling = term.abs_lower() * 2 <= last.abs_upper()
                    if falling and term.abs_upper() * 64 <= tolerance.max(mass * epsilon):
                        break
                last = term
                position += step if level == 1 else 2 * step
        yield total * step, (mass * step).abs_upper()


def gauss_on_unit(function: Callable[[arb], arb], degree: int) -> arb:
    """Over (0, 1), with no estimate of the error."""
    nodes = legendre_nodes(degree, ctx.prec)
    return sum((weight * function((1 + x) / 2) for x, weight in nodes), arb(0)) / 2


@lru_cache(maxsize=64)
def legendre_nodes(degree: int, precision: int) -> list[tuple[arb, arb]]:
    """For an even degree."""
    with ctx.workprec(precision):
        half = [arb.legendre_p_root(degree, index, weight=True) for index in range(degree // 2)]
        return half + [(-x, weight) for x, weight in half]


@lru_cache(maxsize=8192)
def _node(position: float, algebraic: bool, precision: int) -> tuple[arb, arb]:
    with ctx.workprec(precision):
        v = arb(position)
        if algebraic:
            u = (v.sinh() * 1.5).exp()
            return u.mid(), u * v.cosh() * 1.5
        u = (v - (-v).exp()).exp()
        return u.mid(), u * (1 + (-v).exp())
