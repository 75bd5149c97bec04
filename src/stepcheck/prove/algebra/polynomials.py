"""Small operations on FLINT's multivariate polynomials. A variable is named by its position."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from math import comb
from typing import Any, TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly_ctx, fmpz

from stepcheck.prove.algebra.budget import GiveUp

Polynomial: TypeAlias = Any
Monomial: TypeAlias = tuple[tuple[int, int], ...]
Factors: TypeAlias = list[tuple[Polynomial, int]]
Result = TypeVar("Result")

# Above this degree FLINT's dense algorithms (gcd, factoring) are not started.
DENSE_DEGREE = 200
_FACTORED_TERMS = 300
_REMEMBERED_TERMS = 12
_MOST_TERMS = 20_000
_MOST_BITS = 400_000
FACTORED_BITS = 80


def fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def exact(number: Fraction | float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


@cache
def polynomials_in(count: int) -> Any:
    """FLINT's context for this many variables, g0, g1 and so on."""
    return fmpq_mpoly_ctx.get(("g", count), "lex")


def _remembered(function: Callable[[Polynomial], Result]) -> Callable[[Polynomial], Result]:
    """Printing a small polynomial is several times quicker than fetching its exponents."""

    @lru_cache(maxsize=4096)
    def slot(_text: str) -> list[Result]:
        return []

    def recall(polynomial: Polynomial) -> Result:
        if len(polynomial) > _REMEMBERED_TERMS or len(text := polynomial.str()) > 400:
            return function(polynomial)
        found = slot(text)
        if not found:
            found.append(function(polynomial))
        return found[0]

    return recall


@_remembered
def support(polynomial: Polynomial) -> tuple[int, ...]:
    return tuple(index for index, degree in enumerate(polynomial.degrees()) if degree > 0)


@_remembered
def bits_of(polynomial: Polynomial) -> int:
    return sum(1 << index for index in support(polynomial))


def degree_in(polynomial: Polynomial, index: int) -> int:
    return int(polynomial.degrees()[index])


@_remembered
def monomials(polynomial: Polynomial) -> tuple[tuple[Monomial, fmpq], ...]:
    indices = support(polynomial)
    return tuple(
        (tuple((at, int(exponents[at])) for at in indices if exponents[at]), coefficient)
        for exponents, coefficient in polynomial.terms()
    )


def summands(polynomial: Polynomial) -> list[Polynomial]:
    context = polynomial.context()
    return [context.term(number, exponents) for exponents, number in polynomial.terms()]


def coefficients(polynomial: Polynomial, index: int) -> list[Polynomial]:
    """The coefficients of the powers of one variable, lowest first."""
    if degree_in(polynomial, index) > DENSE_DEGREE:
        raise GiveUp
    variable, found = polynomial.context().gen(index), []
    while not polynomial.is_zero():
        polynomial, rest = divmod(polynomial, variable)
        found.append(rest)
    return found


def collect(polynomial: Polynomial, inner: Callable[[int], bool]) -> dict[Monomial, Polynomial]:
    """For each monomial in the other variables, its coefficient in the `inner` ones."""
    groups: dict[Monomial, dict[tuple[int, ...], fmpq]] = {}
    kept = {index for index in support(polynomial) if inner(index)}
    for exponents, number in polynomial.terms():
        outer = tuple((at, int(n)) for at, n in enumerate(exponents) if n and at not in kept)
        inside = tuple(n if at in kept else 0 for at, n in enumerate(exponents))
        groups.setdefault(outer, {})[inside] = number
    return {outer: polynomial.context().from_dict(group) for outer, group in groups.items()}


def expands(polynomial: Polynomial, exponent: int, most_terms: int = _MOST_TERMS) -> bool:
    """Whether a power is small enough to be multiplied out."""
    count = len(polynomial)
    if count == 0 or exponent <= 1:
        return True
    bits = max(number.height_bits() for number in polynomial.coeffs())
    if count == 1:
        return bool((bits - 1) * exponent <= _MOST_BITS)
    if exponent > DENSE_DEGREE or bits * exponent > _MOST_BITS:
        return False
    if comb(exponent + count - 1, exponent) <= most_terms:
        return True
    box = 1
    for degree in polynomial.degrees():
        box *= degree * exponent + 1
    return box <= most_terms


@_remembered
def content(polynomial: Polynomial) -> fmpq:
    """The rational whose removal leaves coprime integer coefficients, the leading one positive."""
    top, bottom = fmpz(0), fmpz(1)
    for number in polynomial.coeffs():
        top, bottom = top.gcd(number.p), bottom.lcm(number.q)
    return fmpq(top if polynomial.leading_coefficient() > 0 else -top, bottom)


def factorise(polynomial: Polynomial) -> tuple[fmpq, Factors]:
    """For one that varies: a rational and primitive factors, irreducible unless it is huge."""
    context, common = polynomial.context(), polynomial.term_content()
    factors: Factors = []
    if not common.is_one():
        factors = [(context.gen(at), power) for at, power in monomials(common)[0][0]]
        polynomial = polynomial / common
    number = content(polynomial)
    if len(polynomial) > 1:
        primitive = polynomial / number
        if _stays_whole(primitive):
            factors.append((primitive, 1))
        else:
            factors += [(part / content(part), int(n)) for part, n in primitive.factor()[1]]
    return number, factors


def _stays_whole(polynomial: Polynomial) -> bool:
    """For a polynomial that no variable divides: whether it is plainly irreducible, or huge."""
    total = polynomial.total_degree()
    if total == 1 or total > DENSE_DEGREE or len(polynomial) > _FACTORED_TERMS:
        return True
    for index, degree in enumerate(polynomial.degrees()):
        if degree == 1 and len(polynomial.derivative(index)) in (1, len(polynomial) - 1):
            return True
    return False


def prime_powers(number: fmpq) -> list[tuple[fmpz, int]]:
    """The factors of a rational's size. A cofactor that is too hard to split stays whole."""
    found = []
    for whole, direction in ((abs(number.p), 1), (number.q, -1)):
        if whole != 1:
            if whole.bit_length() <= FACTORED_BITS:
                parts = whole.factor()
            elif whole.bit_length() <= 10 * FACTORED_BITS:
                parts = whole.factor_smooth(14, 0)
            else:
                parts = whole.factor(trial_limit=200)
            found += [(prime, direction * int(power)) for prime, power in parts]
    return found
