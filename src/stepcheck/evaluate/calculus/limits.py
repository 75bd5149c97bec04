"""Limits: the leading term of an expansion, held against the function's own values far out."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from flint import arb, ctx

from stepcheck import terms
from stepcheck.evaluate.calculus.asymptotics import End, expand
from stepcheck.evaluate.calculus.curve import Univariate, constant
from stepcheck.evaluate.calculus.effort import FINE_BITS, Effort
from stepcheck.evaluate.calculus.monomials import CONSTANT, VARIABLE
from stepcheck.evaluate.calculus.outcome import (
    Convergence,
    Estimate,
    UndefinedError,
    UnknownError,
    combined,
    error_ball,
    infinite,
    negated,
    value,
)
from stepcheck.evaluate.calculus.prepare import infinity_sign
from stepcheck.evaluate.calculus.sampling import sampled_limit
from stepcheck.evaluate.calculus.series import Series
from stepcheck.functions import FUNCTIONS
from stepcheck.terms import (
    PI,
    as_term,
    call,
    children,
    free_symbols,
    map_children,
    rewrite,
    substitute,
    subterms,
)

_METHOD = "asymptotic expansion"
_INDEX_LETTERS = frozenset("ijklmnMN")
# Periods, each with a phase to set against a generic one. Peaks lie at the special ones.
_PHASES = (
    *((period, as_term(Fraction(5, 7))) for period in (2 * PI, as_term(2))),
    *((2 * PI, phase) for phase in (PI, PI / 2)),
)


def limit(term: terms.Limit, work: Effort) -> Estimate:
    curve = Univariate(term.body, term.variable, work)
    if curve.is_nested and (improper := _by_bounds(term, work)) is not None:
        return improper
    if sign := infinity_sign(term.target):
        return _at_infinity(term, curve, sign)
    point = constant(term.target, work)
    if not point.is_finite():
        raise UnknownError("the point of the limit has no finite ball")
    if (continuous := _by_continuity(curve, point)) is not None:
        return continuous
    sides = []
    for step in {"+": (1,), "-": (-1,), "both": (1, -1)}[term.side]:
        # A side where the function does not exist has no say, as with x ln x at 0.
        try:
            sides.append(towards(curve, End(arb(step), point)))
        except UndefinedError:
            continue
    if not sides:
        raise UndefinedError("the function is not real near the point")
    first, last = sides[0], sides[-1]
    if _differ(first, last):
        return Estimate(Convergence.NO_LIMIT, "the two sides differ")
    return replace(first, ball=first.ball.union(last.ball)) if not first.diverges else first


def bracket(term: terms.Evaluated, work: Effort) -> Estimate:
    """Where the body has no value at an end, the bracket means its limit from within."""

    def at(end: terms.Term, other: terms.Term | None) -> Estimate:
        side: terms.Side = "both"
        if not infinity_sign(end):
            with suppress(UndefinedError, UnknownError):
                return work.solve(substitute(term.body, {term.variable: end}), work)
            if other is not None:
                above = infinity_sign(other) or (1 if constant(other - end, work) > 0 else -1)
                side = "+" if above > 0 else "-"
        return limit(terms.Limit(term.body, term.variable, end, side), work)

    upper = at(term.upper, term.lower)
    return upper if term.lower is None else combined([upper, negated(at(term.lower, term.upper))])


def _by_bounds(term: terms.Limit, work: Effort) -> Estimate | None:
    """A variable that is only ever a bound makes improper integrals and infinite series."""
    variable, bounds = term.variable, (term.variable, -term.variable)

    def completed(node: terms.Term) -> terms.Term:
        counts = isinstance(node, terms.Sum | terms.Product) and infinity_sign(term.target)
        if not (counts or isinstance(node, terms.Integral)):
            return node
        moved = map_children(
            node, lambda b: substitute(b, {variable: term.target}) if b in bounds else b
        )
        assert isinstance(moved, terms.Binder) and isinstance(node, terms.Binder)
        return replace(moved, body=node.body)

    whole = rewrite(term.body, completed)
    if variable in free_symbols(whole) or can_jump(term.body):
        return None
    with suppress(UndefinedError, UnknownError):
        found = work.solve(whole, work)
        # With both bounds moving, what diverges at the two ends may cancel.
        if not found.diverges or sum(part in bounds for part in children(term.body)[2:]) == 1:
            return found
    return None


def can_jump(term: terms.Term) -> bool:
    if isinstance(term, terms.Call) and FUNCTIONS[term.name].may_jump:
        return True
    inside = () if isinstance(term, terms.Binder) else children(term)
    return isinstance(term, terms.Cases) or any(map(can_jump, inside))


def _by_continuity(curve: Univariate, point: arb) -> Estimate | None:
    """An enclosure over a neighbourhood holds the limit, if nothing in the term can jump."""
    if can_jump(curve.term) or curve.is_nested:
        return None
    with ctx.workprec(FINE_BITS):
        ball = curve.enclosure(point + error_ball(arb(2) ** (64 - FINE_BITS)))
    if not ball.is_finite():
        return None
    return value(ball, "continuity", rigorous=True)


def _at_infinity(term: terms.Limit, curve: Univariate, sign: int) -> Estimate:
    variable = term.variable
    counted = End(arb(sign), integers=True)
    if _counts(curve):
        return towards(curve, counted)
    try:
        found = towards(curve, End(arb(sign)))
    except UndefinedError:
        if variable.name not in _INDEX_LETTERS:
            raise
        return towards(curve, counted)
    ambiguous = found.outcome is Convergence.NO_LIMIT and variable.name in _INDEX_LETTERS
    if ambiguous and towards(curve, counted).outcome is not Convergence.NO_LIMIT:
        raise UnknownError("it has a limit through the integers, but not through the reals")
    return found


def _counts(curve: Univariate) -> bool:
    """Whether the variable stands where only an integer makes sense."""
    places: list[terms.Term] = []
    for node in subterms(curve.term):
        if isinstance(node, terms.Sum | terms.Product):
            places += [node.lower, node.upper]
        elif isinstance(node, terms.Call) and node.name == "double_factorial":
            places += node.arguments
    return any(curve.variable in free_symbols(place) for place in places)


def towards(curve: Univariate, end: End) -> Estimate:
    if curve.is_nested:
        return sampled_limit(curve, end)
    try:
        return _leading(curve, end)
    except UnknownError:
        if end.integers:
            raise
    with suppress(UnknownError):
        # With t = e^s, what grew more slowly than every power comes onto the scale.
        if end.point is None or end.point.is_zero():
            exponent = curve.variable if end.point is None else -curve.variable
            far = call("exp", exponent) * (1 if end.step > 0 else -1)
            return _leading(curve.like(substitute(curve.term, {curve.variable: far})), End(arb(1)))
    return _by_subsequences(curve, end) or sampled_limit(curve, end)


def _by_subsequences(curve: Univariate, end: End) -> Estimate | None:
    """A function that repeats itself has no limit if two phases of its period lead apart."""
    variable, sign = curve.variable, 1 if end.step > 0 else -1
    for period, other in _PHASES if end.point is None or end.point.is_zero() else ():
        with suppress(UndefinedError, UnknownError):
            found = []
            for phase in (as_term(Fraction(2, 7)), other):
                t = period * variable + phase
                x = sign * t if end.point is None else sign / t
                sequence = curve.like(substitute(curve.term, {variable: x}))
                found.append(_leading(sequence, End(arb(1), integers=True)))
            if _differ(*found):
                return Estimate(Convergence.NO_LIMIT, "it oscillates for ever")
    return None


def _differ(first: Estimate, second: Estimate) -> bool:
    return first.outcome is not second.outcome or not first.ball.overlaps(second.ball)


def _is_decisive(series: Series) -> bool:
    rest = series.rest
    return rest is None or rest[0].size < CONSTANT.size or bool(series.parts)


def _leading(curve: Univariate, end: End) -> Estimate:
    expansion = expand(curve, end, _is_decisive)
    expansion.confirm()
    series, dust = expansion.series, error_ball(expansion.ring.dust)
    if series.is_below(CONSTANT):
        return value(dust, _METHOD)
    dominant = series.dominant()
    steady = sum((c.real for m, c in dominant if not m.phase), arb(0))
    waves = [(m, c) for m, c in dominant if m.phase]
    grows = dominant[0][0].size > CONSTANT.size
    if grows and abs(steady) > sum(abs(c) for _, c in waves):
        return infinite(steady, _METHOD)
    if not waves:
        return value(steady + dust, _METHOD)
    linear = all(inner.size <= VARIABLE.size for m, _ in waves for inner, _ in m.phase)
    if (grows and not steady.is_zero()) or (end.integers and not linear):
        raise UnknownError("it oscillates, but may still have a limit")
    return Estimate(Convergence.NO_LIMIT, "it oscillates for ever")
