"""What has no value is told apart, and what cannot be told is called unknown."""

import pytest

from stepcheck.evaluate.calculus import Convergence, estimate
from stepcheck.latex import Notation, read

CASES = {
    Convergence.POSITIVE_INFINITY: [
        r"\int_{-1}^1 \frac{1}{x^2} dx",
        r"\int_0^{2\pi} \frac{3}{1 + \cos x} dx",
        r"\int_0^{\infty} \frac{\sin^2 x}{x} dx",
        r"\int_3^{\infty} \frac{1}{x \ln x \ln(\ln x)} dx",
        r"\int_0^{\infty} (e^{-x} + 10^{-50}) dx",
        r"\int_0^{\infty} (e^{-x} + \frac{10^{-50}}{(x - 10^6)^2}) dx",
        r"\int_0^{\infty} e^{-x + 10^{-40} x^2} dx",
        r"\sum_{k=0}^{\infty} 2^k",
        r"\sum_{k=1}^{\infty} (\frac{1}{k^2} + \frac{10^{-60}}{k})",
        r"\sum_{k=0}^{\infty} \frac{k!}{1000^k}",
        r"\prod_{k=1}^{\infty} (1 + 1/k)",
        r"\lim_{x \to \infty} \ln(\ln(\ln x))",
        r"\lim_{x \to \infty} (1 + 10^{-50})^x",
        r"\lim_{x \to \infty} x (2 + \sin x)",
        r"\lim_{n \to \infty} \sum_{k=1}^n \frac{1}{\sqrt{k}}",
        r"\lim_{x \to \infty} \int_0^{\infty} e^y e^{-(x - y)^2} dy",
    ],
    Convergence.NEGATIVE_INFINITY: [
        r"\int_1^0 \frac{1}{x} dx",
        r"\sum_{k=2}^{\infty} \frac{(-1)^k}{\sqrt{k} + (-1)^k}",
        r"\lim_{x \to 0} \ln|x|",
    ],
    Convergence.NO_LIMIT: [
        r"\int_{-1}^1 \frac{1}{x} dx",
        r"\int_0^{\pi} \tan x dx",
        r"\int_{-\infty}^{\infty} \frac{x}{1 + x^2} dx",
        r"\int_0^{\infty} \sin x dx",
        r"\sum_{k=0}^{\infty} (-1)^k",
        r"\sum_{k=0}^{\infty} (-1)^k k!",
        r"\lim_{x \to 0} \frac{|x|}{x}",
        r"\lim_{x \to 0} e^{-1/x}",
        r"\lim_{x \to 0} \sin(1/x)",
        r"\lim_{x \to \infty} \sin(\ln(\ln x))",
        r"\lim_{x \to \infty} (x - \lfloor x \rfloor)",
        r"\lim_{x \to \infty} \sin(\pi x)",
        r"\lim_{n \to \infty} (-1)^n",
    ],
    Convergence.UNDEFINED: [
        r"\int_{-1}^1 \sqrt{x} dx",
        r"\int_0^2 \arcsin x dx",
        r"\int_0^2 \sqrt{(x - 1)^2 - 10^{-20}} dx",
        r"\sum_{k=0}^{\infty} \frac{1}{(k - 700)^2}",
        r"\lim_{x \to 0^-} \ln x",
    ],
    Convergence.UNKNOWN: [
        # Through the integers these have limits, and the letter suggests that they are meant.
        r"\lim_{n \to \infty} \sin(\pi n)",
        r"\lim_{n \to \infty} \sin^2(\pi \sqrt{n^2 + n})",
        r"\sum_{k=1}^{\infty} \frac{1}{k^3 \sin^2 k}",
        r"\sum_{k=1}^{\infty} \frac{1 + 10^{-20} k^2 e^{-k/10^{20}}}{k^2 + 1}",
        r"\sum_{k=1}^{10^{12}} \sin(k^2)",
        # An inner integral can only be sampled, and sampling would miss this peak.
        r"\int_0^{\infty} \int_0^1 (e^{-x - xy} + e^{-(x - 1000 - y)^2})^{1.5} dy dx",
        r"\sum_{k=0}^{\infty} \int_0^1 (-1)^k (x^k + 0.02) dx",
        r"\int_0^1 a x dx",
    ],
}


@pytest.mark.parametrize(
    ("text", "outcome"), [(text, outcome) for outcome, texts in CASES.items() for text in texts]
)
def test_outcome(text, outcome):
    found = estimate(read(text, Notation()), 40)
    assert found.outcome is outcome, found.method
    assert not found.ball.is_finite()
    assert found.diverges == (outcome not in (Convergence.UNDEFINED, Convergence.UNKNOWN))
