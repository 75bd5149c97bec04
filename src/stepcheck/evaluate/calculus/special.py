"""Expansions of the special functions, at finite points and at infinity."""

from collections.abc import Callable, Mapping
from types import MappingProxyType

from flint import acb, arb, arb_series, ctx

from stepcheck.evaluate.calculus.monomials import CONSTANT
from stepcheck.evaluate.calculus.outcome import UndefinedError, UnknownError
from stepcheck.evaluate.calculus.series import Series, SeriesRing


def sine(ring: SeriesRing, x: Series) -> Series:
    return _wave(ring, x, 0)


def cosine(ring: SeriesRing, x: Series) -> Series:
    return _wave(ring, x, 1)


def _wave(ring: SeriesRing, x: Series, quarter_turns: int) -> Series:
    large, level, small = ring.split(x)
    if not large:
        sin, cos = level.real.sin_cos()
        cycle = (sin, cos, -sin, -cos)
        taylor = [cycle[(n + quarter_turns) % 4] / arb.fac_ui(n) for n in range(ring.order + 1)]
        return ring.compose(taylor, small)
    forward, backward = (ring.exp(ring.scale(x, acb(0, sign))) for sign in (1, -1))
    if quarter_turns:
        return ring.scale(ring.add(forward, backward), arb(0.5))
    return ring.scale(ring.subtract(forward, backward), acb(0, -0.5))


def _taylor(ring: SeriesRing, function: Callable[[arb_series], arb_series], x: Series) -> Series:
    _, level, small = ring.split(x)
    # FLINT cuts every series at a global length, which has no context manager.
    previous, ctx.cap = ctx.cap, ring.order + 2
    try:
        coefficients = function(arb_series([level.real, 1], prec=ctx.cap)).coeffs()
    except (ValueError, ZeroDivisionError) as error:
        raise UnknownError("a special function is singular there") from error
    finally:
        ctx.cap = previous
    return ring.compose([*coefficients, *[arb(0)] * (ring.order + 1)][: ring.order + 1], small)


def direction_of(ring: SeriesRing, x: Series) -> int:
    """1 or -1 if the series tends to an infinity, 0 if it has a finite limit."""
    large = x.parts and x.parts[0][0].size > CONSTANT.size
    return ring.sign(x) if large else 0


def _reciprocal(ring: SeriesRing, x: Series) -> Series:
    return ring.power(x, arb(-1))


def _shifted(ring: SeriesRing, x: Series, by: arb | int) -> Series:
    return ring.add(x, ring.constant(by))


def _arctangent(ring: SeriesRing, x: Series) -> Series:
    if direction := direction_of(ring, x):
        near = _taylor(ring, arb_series.atan, _reciprocal(ring, x))
        return ring.subtract(ring.constant(direction * arb.pi() / 2), near)
    return _taylor(ring, arb_series.atan, x)


def _gaussian_tail(ring: SeriesRing, x: Series, sign: int) -> Series:
    """exp(sign x^2) / (x sqrt(pi)) times the sum of (2n - 1)!! (sign / 2x^2)^n."""
    inverse = _reciprocal(ring, x)
    taylor = [arb(0.5).rising(n) * sign**n for n in range(ring.order + 1)]
    correction = ring.compose(taylor, ring.multiply(inverse, inverse))
    bell = ring.exp(ring.scale(ring.multiply(x, x), sign))
    return ring.multiply(ring.scale(inverse, arb.pi().rsqrt()), ring.multiply(bell, correction))


def _erfc(ring: SeriesRing, x: Series) -> Series:
    if direction := direction_of(ring, x):
        return _shifted(ring, _gaussian_tail(ring, x, -1), 1 - direction)
    return _taylor(ring, arb_series.erfc, x)


def _erfi(ring: SeriesRing, x: Series) -> Series:
    return (
        _gaussian_tail(ring, x, 1) if direction_of(ring, x) else _taylor(ring, arb_series.erfi, x)
    )


def _log_gamma(ring: SeriesRing, x: Series) -> Series:
    """Stirling's series."""
    taylor = [(2 * arb.pi()).log() / 2]
    taylor += [arb.bernoulli(n + 1) / (n * (n + 1)) for n in range(1, ring.order + 1)]
    main = ring.subtract(ring.multiply(_shifted(ring, x, arb(-0.5)), ring.log(x)), x)
    return ring.add(main, ring.compose(taylor, _reciprocal(ring, x)))


def _mirrored(ring: SeriesRing, x: Series) -> Series:
    return ring.subtract(ring.constant(1), x)


def _reciprocal_gamma(ring: SeriesRing, x: Series) -> Series:
    direction = direction_of(ring, x)
    if direction > 0:
        return ring.exp(ring.scale(_log_gamma(ring, x), -1))
    if direction < 0:
        wave = ring.scale(sine(ring, ring.scale(x, arb.pi())), 1 / arb.pi())
        return ring.multiply(wave, _gamma(ring, _mirrored(ring, x)))
    return _taylor(ring, arb_series.rgamma, x)


def _gamma(ring: SeriesRing, x: Series) -> Series:
    if direction_of(ring, x) > 0:
        return ring.exp(_log_gamma(ring, x))
    return _reciprocal(ring, _reciprocal_gamma(ring, x))


def _digamma(ring: SeriesRing, x: Series) -> Series:
    direction = direction_of(ring, x)
    if direction > 0:
        taylor = [arb(0), arb(-0.5), *(-arb.bernoulli(n) / n for n in range(2, ring.order + 1))]
        return ring.add(ring.log(x), ring.compose(taylor, _reciprocal(ring, x)))
    if direction == 0 and ring.split(x)[1].real > 0:
        return _taylor(ring, lambda s: s.lgamma().derivative(), x)
    angle = ring.scale(x, arb.pi())
    cotangent = ring.multiply(cosine(ring, angle), _reciprocal(ring, sine(ring, angle)))
    return ring.subtract(_digamma(ring, _mirrored(ring, x)), ring.scale(cotangent, arb.pi()))


def _zeta(ring: SeriesRing, x: Series) -> Series:
    direction = direction_of(ring, x)
    if direction > 0:
        powers = [ring.exp(ring.scale(x, -arb(n).log())) for n in range(2, ring.order + 3)]
        return ring.add(ring.constant(1), *powers)
    if not ring.split(x)[1].real.contains(1):
        return _taylor(ring, arb_series.zeta, x)
    offset = _shifted(ring, x, -1)
    if offset.is_zero:
        raise UndefinedError("zeta is taken at its pole")
    taylor = [acb.stieltjes(n).real * (-1) ** n / arb.fac_ui(n) for n in range(ring.order + 1)]
    return ring.add(_reciprocal(ring, offset), ring.compose(taylor, offset))


EXPANSIONS: Mapping[str, Callable[[SeriesRing, Series], Series]] = MappingProxyType(
    {
        "exp": SeriesRing.exp,
        "ln": SeriesRing.log,
        "sin": sine,
        "cos": cosine,
        "atan": _arctangent,
        "erfc": _erfc,
        "erfi": _erfi,
        "gamma": _gamma,
        "rgamma": _reciprocal_gamma,
        "digamma": _digamma,
        "zeta": _zeta,
        "abs": lambda ring, x: ring.scale(x, ring.sign(x)),
        "sign": lambda ring, x: ring.constant(ring.sign(x)),
    }
)
