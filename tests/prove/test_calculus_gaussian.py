"""The Gaussian rule against plain quadrature."""

from fractions import Fraction

import mpmath
import pytest

from stepcheck.evaluate import approximate
from stepcheck.latex import Notation, read
from stepcheck.prove.calculus import gaussian_integral
from stepcheck.terms import Symbol, as_term, substitute

NOTATION = Notation(known={r"\varphi": "normal_pdf"})
ASSUMPTIONS = [read(text, NOTATION) for text in ("S > 0", "K > 0", "s > 0")]
S, K, SPREAD, DRIFT = 1.25, 1.5, 0.5, -0.25
POINT = {
    Symbol(name): as_term(Fraction(value))
    for name, value in zip("SKsm", (S, K, SPREAD, DRIFT), strict=True)
}
MP = mpmath.mp.clone()
KINK = (MP.log(K / S) - DRIFT) / SPREAD


@pytest.mark.parametrize(
    ("text", "function", "ends"),
    [
        (
            r"\int_{-\infty}^\infty \max(S e^{m + s z} - K, 0) \varphi(z) dz",
            lambda z: (S * MP.exp(DRIFT + SPREAD * z) - K) * MP.npdf(z),
            (KINK, MP.inf),
        ),
        (
            r"\int_{-\infty}^\infty (K - S e^{m + s z})^+ \varphi(z) dz",
            lambda z: (K - S * MP.exp(DRIFT + SPREAD * z)) * MP.npdf(z),
            (-MP.inf, KINK),
        ),
        (
            r"\int_K^\infty y (\ln y)^2 e^{-\frac{(\ln(y/S) - m)^2}{2 s^2}} dy",
            lambda y: y * MP.log(y) ** 2 * MP.exp(-((MP.log(y / S) - DRIFT) ** 2) / 2 / SPREAD**2),
            (K, 10, 1000),
        ),
        (
            r"\int_{m + s}^m (x^5 - K x^2) e^{S x - s x^2} dx",
            lambda x: (x**5 - K * x**2) * MP.exp(S * x - SPREAD * x**2),
            (DRIFT + SPREAD, DRIFT),
        ),
        (
            r"\int_{-\infty}^\infty |x - K|^3 \varphi(x/s) dx",
            lambda x: abs(x - K) ** 3 * MP.npdf(x / SPREAD),
            (-MP.inf, K, MP.inf),
        ),
    ],
)
def test_the_closed_form_matches_quadrature(text, function, ends):
    value = gaussian_integral(read(text, NOTATION), ASSUMPTIONS)
    number = float(approximate(substitute(value, POINT), 20))
    assert number == pytest.approx(float(MP.quad(function, ends)), rel=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        r"\int_0^\infty e^{m x^2} dx",
        r"\int_0^\infty e^{s x^2} dx",
        r"\int_0^\infty e^{-x^3} dx",
        r"\int_{-1}^\infty \varphi(x)/x \,dx",
        r"\int_{-\infty}^\infty e^{-(\ln y)^2} dy",
    ],
)
def test_what_is_no_convergent_gaussian_integral_is_declined(text):
    assert gaussian_integral(read(text, NOTATION), ASSUMPTIONS) is None
