"""Limits, series and products in mpmath. Each gives its digits or says that it cannot."""

from collections.abc import Callable, Sequence

from stepcheck.evaluate.lambdified.features import FAILURES, Peak
from stepcheck.evaluate.lambdified.precision import NoValueError, Precision, Real

Function = Callable[[Real], Real]
# Gives the function and its target at the precision in force.
Approach = Callable[[], tuple[Function, list[Real]]]

_DIRECT_TERMS = 400


def limit(precision: Precision, approach: Approach, side: str) -> Real:
    if side != "+-":
        return _one_sided(precision, approach, 1 if side == "+" else -1)
    found = []
    for sign in (1, -1):
        try:
            found.append(_one_sided(precision, approach, sign))
        except NoValueError as error:
            failure = error
    if not found:
        raise failure
    if found[0] != found[-1] and abs(found[0] - found[-1]) > abs(found[0]) * precision.epsilon * 9:
        raise NoValueError("the two sides of a limit differ")
    return found[0]


def _one_sided(precision: Precision, approach: Approach, sign: int) -> Real:
    """From the values at distances of 10^-digits, its square and so on, until two agree."""
    context = precision.context

    def sample(exponent: int, spare_digits: int) -> Real:
        with context.extradps(spare_digits):
            function, (target,) = approach()
            far = context.mpf(10) ** exponent
            precision.spend(10)
            return function(
                far * context.sign(target) if context.isinf(target) else target + sign / far
            )

    exponents = [(precision.digits + 4) * factor for factor in (1, 2, 4)]
    values = [sample(exponents[0], 3 * exponents[0])]
    for exponent in exponents[1:]:
        values.append(sample(exponent, 3 * exponent))
        before, last = values[-2:]
        if abs(last - before) <= abs(last) * precision.epsilon:
            result = +last
        elif abs(last) < abs(before) * 1e-6 and abs(last) < precision.epsilon:
            result = context.zero
        elif abs(last) > abs(before) + 10 and len(values) == 3 and last * before > 0:
            result = context.inf * context.sign(last)
        else:
            continue
        # So far out, a difference can cancel to exactly nothing; nearer in it still shows.
        if precision.wary and not abs(sample(3, 1000) - result) < (1 + abs(result)) / 10:
            break
        return result
    raise NoValueError("a limit did not settle")


def series(
    precision: Precision, function: Function, low: Real, high: Real, bells: Sequence[Peak]
) -> Real:
    context = precision.context
    if context.isfinite(high - low):
        return context.fsum(map(function, _indices(precision, low, high)))
    if context.isinf(low):
        top = min(high, -context.one)
        mirrored = [Peak(-bell.centre, bell.width) for bell in bells]
        left = series(precision, lambda k: function(-k), -top, context.inf, mirrored)
        return left + series(precision, function, top + 1, high, bells)
    # No term counts as the last before every peak has been passed.
    start = max([low + 8, *(context.ceil(bell.centre) for bell in bells)])
    total = context.fsum(terms := [function(k) for k in _indices(precision, low, start)])
    largest, quiet = max(map(abs, terms)), 0
    for index in _indices(precision, start + 1, start + _DIRECT_TERMS):
        total += (term := function(index))
        largest = max(largest, abs(term))
        quiet = quiet + 1 if abs(term) * index <= largest * precision.epsilon / 100 else 0
        if quiet == 8:
            return total
    return _accelerated(context.nsum, function, low)


def product(precision: Precision, function: Function, low: Real, high: Real) -> Real:
    context = precision.context
    if context.isfinite(high - low):
        return context.fprod(map(function, _indices(precision, low, high)))
    if context.isinf(low):
        raise NoValueError("a product over all integers is not compared")
    return _accelerated(context.nprod, function, low)


def _accelerated(method: Callable[..., Real], function: Function, low: Real) -> Real:
    context = low.context
    try:
        return method(function, [low, context.inf], strict=True, maxterms=4 * context.dps)
    except (context.NoConvergence, *FAILURES) as error:
        raise NoValueError("a series or product did not settle") from error


def _indices(precision: Precision, low: Real, high: Real) -> list[Real]:
    context = precision.context
    precision.spend(int(min(max(high - low, 0), 10**9)) // 4)
    first, last = int(context.ceil(low)), int(context.floor(high))
    return [context.mpf(index) for index in range(first, last + 1)]
