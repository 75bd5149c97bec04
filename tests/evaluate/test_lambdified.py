"""The second opinion, and the callables that the numerical cross-checks use."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import mpmath
import pytest

from stepcheck.claims import Claim
from stepcheck.evaluate import approximate
from stepcheck.evaluate.lambdified import NoValueError, compare, lambdified, quadrature
from stepcheck.functions import FUNCTIONS
from stepcheck.latex import Notation, read
from stepcheck.terms import Relation, Symbol, as_term, call

NOTATION = Notation(functions={"f": ()}, known={"N": "normal_cdf"})
MARKET = ("S > 0", "K > 0", "v > 0")
CALL = r"S N(\frac{\ln(S/K)}{v} + \frac{v}{2}) - K N(\frac{\ln(S/K)}{v} - \frac{v}{2})"
PAYOFF = r"\int_{-\infty}^{\infty} \max(S e^{v z - v^2/2} - K, 0) \frac{e^{-z^2/2}}{\sqrt{2\pi}} dz"
LOGNORMAL = r"\int_K^{\infty} \frac{y - K}{y v \sqrt{2\pi}} e^{-(\ln(y/S) + v^2/2)^2/(2v^2)} dy"


def claim_of(text, *assumptions):
    return Claim(read(text, NOTATION), tuple(read(fact, NOTATION) for fact in assumptions))


@pytest.mark.parametrize(
    ("text", "assumptions"),
    [
        (r"\sin(2x) = 2 \sin x \cos x", ()),
        (f"{PAYOFF} = {CALL}", MARKET),
        (f"{LOGNORMAL} = {CALL}", MARKET),
        (rf"\frac{{\partial}}{{\partial S}} ({CALL}) = N(\frac{{\ln(S/K)}}{{v}} + v/2)", MARKET),
        (rf"\lim_{{v \to 0^+}} (1 + {CALL}) = 1 + \max(S - K, 0)", MARKET[:2]),
        (r"\frac{d^2}{dx^2} f(x^2) = 2 f'(x^2) + 4 x^2 f''(x^2)", ()),
        (r"\int_{-\infty}^{\infty} f(2x) dx = \frac{1}{2} \int_{-\infty}^{\infty} f(x) dx", ()),
        (r"\int_{-\infty}^{\infty} \mathbb{1}_{x > a} e^{-x^2/2} dx = \sqrt{2\pi} N(-a)", ()),
        (r"\int_0^1 (1 + e^{-10^{12} (x - 0.3)^2}) dx = 1 + \sqrt{\pi}/10^6", ()),
        (r"\int_0^1 \frac{\ln x}{\sqrt{x}} dx = -4", ()),
        (r"\sum_{k=0}^{\infty} \frac{x^k}{k!} = e^x", ()),
        (r"\sum_{k=1}^{n} k = n(n + 1)/2", (r"n \in \mathbb{Z}", "n > 0")),
        (r"\begin{cases} x & x > 0 \\ -x & \text{otherwise} \end{cases} = |x|", ()),
    ],
)
def test_an_identity_agrees_and_a_change_in_its_45th_digit_does_not(text, assumptions):
    claim = claim_of(text, *assumptions)
    assert compare(claim, 50).agrees is True
    changed = replace(claim.statement, right=claim.statement.right * (1 + Fraction(1, 10**45)))
    found = compare(Claim(changed, claim.assumptions), 50)
    assert found.agrees is False
    assert "the sides are" in found.detail


@pytest.mark.parametrize(
    ("true", "false"),
    [
        (r"0 < S < S + K", r"0 < S + K < S"),
        (r"S e^z > K \iff z > \ln(K/S)", r"S e^z > K \iff z < \ln(K/S)"),
        (r"S x = K \implies x = K/S", r"S x = K \implies x = S/K"),
        (r"\int 2x dx = x^2 + C", r"\int 2x dx = x^3 + C"),
    ],
)
def test_statements_that_are_no_plain_equations(true, false):
    assert compare(claim_of(true, *MARKET[:2])).agrees is True
    assert compare(claim_of(false, *MARKET[:2])).agrees is False


@pytest.mark.parametrize(
    ("text", "assumptions", "reason"),
    [
        ("x = x", ("x > 1", "x < 0"), "no admissible point"),
        (r"\int_0^{\infty} \frac{\sin x}{x} dx = \pi/2", (), "too large"),
        ("N(40) < 1", (), "match to every digit"),
        (r"\mathbb{E}[x] = 0", (), "expectation"),
        (r"\frac{1}{x - x} = 1", (), ""),
    ],
)
def test_what_cannot_be_compared_is_no_contradiction(text, assumptions, reason):
    found = compare(claim_of(text, *assumptions))
    assert found.agrees is None
    assert reason in found.detail


def test_cancellation_is_met_with_more_digits():
    text = r"10^{200} (1 - \cos(10^{-100})) = 2 \cdot 10^{200} \sin^2(10^{-100}/2)"
    assert compare(claim_of(text)).agrees is True
    assert compare(claim_of(text + " + 1")).agrees is not True


def test_a_name_is_never_executed(tmp_path):
    marker = tmp_path / "ran"
    name = Symbol(f"__import__('pathlib').Path({str(marker)!r}).touch()")
    assert lambdified(name * 2 + Symbol("exp"), [name, Symbol("exp")])(3, 4) == 10
    assert compare(Claim(Relation("=", name + name, 2 * name))).agrees is True
    assert not marker.exists()


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"dirac_delta"}))
def test_each_known_function_has_the_value_of_its_mpmath_reading(name):
    row, context = FUNCTIONS[name], mpmath.MPContext()
    context.dps = 60
    points = itertools.product(map(Fraction, ("3", "3/8", "5")), repeat=len(row.slots))
    values = next(point for point in points if approximate(call(name, *point), 5) is not None)
    symbols = [Symbol(letter) for letter in "abcd"[: len(values)]]
    expected = row.mpmath(context, *(context.mpf(v.numerator) / v.denominator for v in values))
    found = lambdified(call(name, *symbols), symbols)(*values)
    assert abs(found - expected) <= 1e-48 * abs(expected)


@pytest.mark.parametrize(
    ("strike", "spread"),
    [(100, "0.2"), (1, "0.2"), (10_000, "0.1"), (101, "0.0001"), (99, "0.0001"), (100, "8")],
)
def test_prices_match_to_45_digits_however_far_from_the_money(strike, spread):
    symbols = [Symbol(name) for name in "SKv"]
    closed, *others = (
        lambdified(read(text, NOTATION), symbols)(100, strike, spread)
        for text in (CALL, PAYOFF, LOGNORMAL)
    )

    def weighted_payoff(y):
        context, v = y.context, y.context.mpf(spread)
        return (y - strike) * context.npdf(context.log(y / 100), -v * v / 2, v) / y

    for price in (*others, quadrature(weighted_payoff, strike, math.inf)):
        assert abs(price / closed - 1) < 1e-45


def test_quadrature_takes_kinks_and_reversed_limits():
    area = quadrature(lambda x: abs(3 * x - 1), 1, -1, kinks=[Fraction(1, 3)])
    assert abs(3 * area + 10) < 1e-48


def test_no_number_is_given_where_there_is_none():
    x = Symbol("x")
    with pytest.raises(NoValueError, match="not real"):
        lambdified(call("ln", x), [x])(-1)
    with pytest.raises(NoValueError, match="no value is given for x"):
        lambdified(x + as_term(1), [])
    with pytest.raises(NoValueError):
        quadrature(lambda y: 1 / y, 1, math.inf)


def test_the_global_precision_is_left_alone():
    before = mpmath.mp.prec
    assert compare(claim_of(r"\int_0^1 x dx = 1/2"), 80).agrees is True
    assert mpmath.mp.prec == before
