"""The classical orthogonal polynomials, each given by its three-term recurrence."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache, partial
from typing import Any

from flint import arb, fmpq_poly

from stepcheck.functions.readings import Readings, affordable, library
from stepcheck.functions.row import Function, Recurrence, SpecialCase
from stepcheck.functions.vocabulary import analytic, cos, equals, natural, sin, small_integer
from stepcheck.terms import ONE, Call, Term, as_term, call, compare, product, total

_HIGHEST_EXACT_DEGREE = 60


def _written_out(polynomial: Any, x: Term) -> Term:
    coefficients = (Fraction(int(each.p), int(each.q)) for each in polynomial.coeffs())
    return total(
        product((as_term(coefficient), x**power if power > 1 else x if power else ONE))
        for power, coefficient in enumerate(coefficients)
    )


def _family(
    name: str,
    letter: str,
    readings: Readings,
    first: list[int],
    weights: Callable[[Any, Any], tuple[Any, Any, Any]],
    slope: Callable[[Term, Term], Term],
    special_cases: Callable[..., Iterator[SpecialCase]] | None = None,
) -> Function:
    """`first` has the coefficients of p_1, and a p_{n+1} = b p_n - c p_{n-1} with these weights."""

    @cache
    def polynomial(degree: int) -> Any:
        previous, current = fmpq_poly([1]), fmpq_poly(first)
        for n in range(1, degree + 1):
            a, b, c = weights(n, fmpq_poly([0, 1]))
            previous, current = current, (b * current - c * previous) / a
        return previous

    def definition(n: Term, x: Term) -> Term | None:
        degree = small_integer(n)
        return None if degree is None or degree < 0 else _written_out(polynomial(degree), x)

    def derivative(n: Term, x: Term) -> Term:
        degree = small_integer(n)
        known = degree is not None and degree >= 0
        return _written_out(polynomial(degree).derivative(), x) if known else slope(n, x)

    def relation(f: Term, g: Term, h: Term, n: Term, x: Term) -> Term:
        a, b, c = map(as_term, weights(n + 1, x))
        return a * h - b * g + c * f

    def exact(n: Any, x: Any) -> Any:
        return polynomial(int(n.p))(x) if n.q == 1 and 0 <= n <= _HIGHEST_EXACT_DEGREE else None

    row = analytic(
        name,
        readings,
        derivative,
        lambda n, _: natural(n),
        arity=2,
        letters=(letter,),
        subscripts=1,
        cuts=(),
        parity=None if first[0] else "degree",
        family=name.split("_")[0],
        definition=definition,
        exact=exact,
        recurrence=Recurrence((1, 0), 3, relation),
    )
    return replace(row, special_cases=special_cases) if special_cases else row


def _angle(x: Term) -> Term | None:
    return x.arguments[0] if isinstance(x, Call) and x.name == "cos" else None


def _one_at(point: int) -> Callable[[Term, Term], Iterator[SpecialCase]]:
    return lambda _, x: iter([(ONE,)] * equals(x, point))


def _chebyshev_t_cases(n: Term, x: Term) -> Iterator[SpecialCase]:
    if (angle := _angle(x)) is not None:
        yield (cos(n * angle),)
    yield ((1 - 2 * x**2) * _u(n, x) + x * _u(n + 1, x),)


def _chebyshev_u_cases(n: Term, x: Term) -> Iterator[SpecialCase]:
    if equals(x, 1):
        yield (n + 1,)
    elif (angle := _angle(x)) is not None:
        yield sin((n + 1) * angle) / sin(angle), compare(sin(angle), "!=", 0)


def _hermite_he(n: Any, x: Any) -> Any:
    return (x / arb(2).sqrt()).hermite_h(n) * arb(2) ** (-n / 2)


_p, _t, _u = partial(call, "legendre"), partial(call, "chebyshev_t"), partial(call, "chebyshev_u")
_h, _he, _l = partial(call, "hermite"), partial(call, "hermite_he"), partial(call, "laguerre")

# The derivatives go up in degree, since there is no polynomial below degree zero.
ROWS = (
    _family(
        "legendre",
        "P",
        library("legendre_p", mpmath="legendre", sympy="legendre"),
        [0, 1],
        lambda n, x: (n + 1, (2 * n + 1) * x, n),
        lambda n, x: (n + 1) * (_p(n + 1, x) - x * _p(n, x)) / (x**2 - 1),
        _one_at(1),
    ),
    _family(
        "chebyshev_t",
        "T",
        library("chebyshev_t", mpmath="chebyt", sympy="chebyshevt"),
        [0, 1],
        lambda _, x: (1, 2 * x, 1),
        lambda n, x: n * (2 * x * _u(n, x) - _u(n + 1, x)),
        _chebyshev_t_cases,
    ),
    _family(
        "chebyshev_u",
        "U",
        library("chebyshev_u", mpmath="chebyu", sympy="chebyshevu"),
        [0, 2],
        lambda _, x: (1, 2 * x, 1),
        lambda n, x: ((n + 1) * _t(n + 1, x) - x * _u(n, x)) / (x**2 - 1),
        _chebyshev_u_cases,
    ),
    _family(
        "hermite",
        "H",
        library("hermite_h", mpmath="hermite", sympy="hermite"),
        [0, 2],
        lambda n, x: (1, 2 * x, 2 * n),
        lambda n, x: 2 * x * _h(n, x) - _h(n + 1, x),
    ),
    replace(
        _family(
            "hermite_he",
            "H",
            Readings(
                affordable(_hermite_he),
                lambda context, n, x: (
                    context.hermite(n, x / context.sqrt(2)) * context.power(2, -n / 2)
                ),
                lambda module, n, x: module.hermite_prob(n, x),
                _hermite_he,
                sympy_name="hermite_prob",
            ),
            [0, 1],
            lambda n, x: (1, x, n),
            lambda n, x: x * _he(n, x) - _he(n + 1, x),
        ),
        written="He hermite_he",
    ),
    _family(
        "laguerre",
        "L",
        replace(
            library("laguerre_l", sympy="laguerre"),
            mpmath=lambda context, n, x: context.laguerre(n, 0, x),
        ),
        [1, -1],
        lambda n, x: (n + 1, 2 * n + 1 - x, n),
        lambda n, x: (n + 1) * (_l(n + 1, x) - _l(n, x)) / x + _l(n, x),
        _one_at(0),
    ),
)
