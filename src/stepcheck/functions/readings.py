"""How each library computes a function. mpmath, SymPy and NumPy are handed in, not imported."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import acb, arb, arb_series, ctx

_LARGEST_PARAMETER = 1000
_MOST_BITS = 768


@dataclass(frozen=True)
class Readings:
    """On the real line they mean something only where the function's domain holds."""

    ball: Callable[..., Any]  # on `arb`
    mpmath: Callable[..., Any]  # given a context
    sympy: Callable[..., Any]  # given the module
    complex_ball: Callable[..., Any] | None = None  # on `acb`, the principal branch
    series: Callable[..., Any] | None = None  # on `arb_series`
    arrays: Callable[..., Any] | None = None  # given NumPy; quick and rough
    scalar: Callable[..., float] | None = None  # on floats; quick and rough
    sympy_name: str | None = None  # the class that takes the same arguments
    # `ball` is not finite unless its whole argument is in the domain, which then needs no check.
    checks_domain: bool = False


def library(
    name: str,
    *,
    mpmath: str | None = None,
    sympy: str | None = None,
    numpy: str | None = None,
    scalar: Callable[..., float] | None = None,
    checks_domain: bool = False,
) -> Readings:
    """For a function that each library has, under Arb's `name` unless told otherwise."""
    real, complex_ball = _method(arb, name), _method(acb, name)
    return Readings(
        real or affordable(lambda *x: _real_part(name, x)),
        lambda context, *x: getattr(context, mpmath or name)(*x),
        lambda module, *x: getattr(module, sympy or name)(*x),
        complex_ball,
        getattr(arb_series, name, None),
        (lambda module, *x: getattr(module, numpy)(*x)) if numpy else None,
        scalar,
        sympy or name,
        checks_domain,
    )


def affordable(
    reading: Callable[..., Any], largest: int = _LARGEST_PARAMETER
) -> Callable[..., Any]:
    """With a large parameter or at a high precision, Arb can take minutes over one value.

    So the first gives a ball that is not finite, and the second a ball that is wider than asked.
    """

    def limited(*x: Any) -> Any:
        if not all(abs(parameter) < largest for parameter in x[:-1]):
            return type(x[-1])(arb.nan())
        with ctx.workprec(min(ctx.prec, _MOST_BITS)):
            return reading(*x)

    return limited


def _method(kind: type, name: str) -> Callable[..., Any] | None:
    """Arb takes the argument first and the parameters after it."""
    if (method := getattr(kind, name, None)) is None:
        return None
    with_parameters = affordable(lambda *x: method(x[-1], *x[:-1]))
    return lambda *x: method(*x) if len(x) == 1 else with_parameters(*x)


def _real_part(name: str, arguments: tuple[Any, ...]) -> Any:
    *parameters, x = map(acb, arguments)
    value = getattr(x, name)(*parameters)
    return value.real if value.imag.contains(0) else arb.nan()


def _missing(*_: Any) -> Any:
    raise NotImplementedError("the table fills these in from the row's definition")


BY_DEFINITION = Readings(_missing, _missing, _missing)
