"""Whether an integral exists."""

from stepcheck.differentiate import differentiate
from stepcheck.prove.calculus.arithmetic import add, divide, fold, infinite_sign, subtract
from stepcheck.prove.calculus.elementary import elementary
from stepcheck.prove.calculus.facts import KnownFacts, Unproved
from stepcheck.prove.calculus.integrals.waves import is_wave, linearised
from stepcheck.prove.calculus.limits import finite_limit, integrable_near, unbounded_total
from stepcheck.prove.calculus.open_intervals import Interval
from stepcheck.prove.calculus.pieces import pieces
from stepcheck.prove.calculus.shapes import PowerProduct
from stepcheck.terms import ONE, ZERO, Call, Integral, Symbol, Term, mentions_infinity


def oriented(integral: Integral, facts: KnownFacts) -> tuple[int, Term, Term]:
    """The ends in rising order, and -1 if that turned them round, 0 if they are the same."""
    lower, upper = integral.lower, integral.upper
    if lower is None or upper is None:
        raise Unproved
    lower, upper = fold(lower), fold(upper)
    if any(mentions_infinity(end) and not infinite_sign(end) for end in (lower, upper)):
        raise Unproved
    if infinite_sign(lower) or infinite_sign(upper):
        rise = infinite_sign(upper) - infinite_sign(lower)
        if not rise:
            raise Unproved
    else:
        rise = facts.sign(subtract(upper, lower))
    return (1, lower, upper) if rise > 0 else (-1, upper, lower) if rise else (0, lower, upper)


def integral_converges(integral: Integral, facts: KnownFacts) -> bool:
    try:
        sign, lower, upper = oriented(integral, facts)
        whole = Interval(facts, integral.variable, lower, upper)
        parts = pieces(elementary(integral.body, integral.variable), whole) if sign else []
    except Unproved:
        return False
    return all(converges_on(*part) for part in parts)


def infinite_integral(integral: Integral, facts: KnownFacts) -> int:
    """The sign of the infinity that the integral tends to, at every end where it diverges."""
    x, (sign, lower, upper) = integral.variable, oriented(integral, facts)
    parts = pieces(elementary(integral.body, x), Interval(facts, x, lower, upper)) if sign else []
    signs = {
        unbounded_total(body, x, point, side, facts)
        for body, piece in parts
        for point, side in ((piece.lower, 1), (piece.upper, -1))
        if not integrable_near(body, x, point, side, facts)
    }
    if len(signs) != 1:
        raise Unproved
    return sign * signs.pop()


def converges_on(body: Term, interval: Interval) -> bool:
    """For a body that is smooth inside the interval."""
    variable, facts = interval.variable, interval.outer
    return all(
        integrable_near(body, variable, point, side, facts)
        or (bool(infinite_sign(point)) and _oscillates_away(body, point, interval))
        for point, side in ((interval.lower, 1), (interval.upper, -1))
    )


def _oscillates_away(body: Term, point: Term, interval: Interval) -> bool:
    variable, facts = interval.variable, interval.outer
    try:
        parts = linearised(body, variable, interval)
    except Unproved:
        return False
    steady = [part for part in parts if not _by_dirichlet(part, variable, point, facts)]
    rest = add(*(part.term for part in steady))
    return len(steady) < len(parts) and integrable_near(rest, variable, point, 0, facts)


def _by_dirichlet(part: PowerProduct, variable: Symbol, point: Term, facts: KnownFacts) -> bool:
    """By parts, g sin u converges if g/u' tends to zero and its slope is absolutely integrable."""
    for base, count in part.powers.items():
        if isinstance(base, Call) and is_wave(base) and count == ONE:
            weight = divide(part.without(base).kernel, differentiate(base.arguments[0], variable))
            try:
                vanishes = facts.equal(finite_limit(weight, variable, point, 0, facts), ZERO)
            except Unproved:
                return False
            slope = differentiate(fold(weight), variable)
            return vanishes and integrable_near(slope, variable, point, 0, facts)
    return False
