"""Each integral, series, product and limit against a closed form, to 30 digits."""

import pytest
from flint import arb, ctx

from stepcheck.evaluate.calculus import Convergence, estimate
from stepcheck.latex import Notation, read

NOTATION = Notation(known={"N": "normal_cdf"})

INTEGRALS = [
    (r"\int_1^0 x^2 dx", "-1/3"),
    (r"\int_0^1 x (1 - x)^{999} dx", r"\frac{1}{1000 \cdot 1001}"),
    (r"\int_0^{100} x \sin(x^2) dx", r"(1 - \cos 10000)/2"),
    # Kinks and jumps.
    (r"\int_0^{5\pi} |\cos x| dx", "10"),
    (r"\int_{-2}^{3} |x^2 - 1| dx", "28/3"),
    (r"\int_0^2 \lfloor x^2 \rfloor dx", r"5 - \sqrt{2} - \sqrt{3}"),
    (r"\int_0^2 \min(x, 1, 2 - x/2) dx", "3/2"),
    (r"\int_0^{2\pi} \sqrt{1 + \sin x} dx", r"4\sqrt{2}"),
    (r"\int_0^{\pi} \arcsin(\sin x) dx", r"\pi^2/4"),
    (r"\int_0^{\infty} e^{-x} |\sin x| dx", r"\coth(\pi/2)/2"),
    # Singularities at the ends and inside.
    (r"\int_0^1 (1 - x)^{-0.999} dx", "1000"),
    (r"\int_1^{\infty} x^{-1 - 10^{-30}} dx", "10^{30}"),
    (r"\int_0^{\pi/2} \sqrt{\tan x} dx", r"\pi/\sqrt{2}"),
    (r"\int_0^1 \ln x \ln(1 - x) dx", r"2 - \pi^2/6"),
    (r"\int_0^{1/2} \frac{1}{x (\ln x)^2} dx", r"1/\ln 2"),
    (r"\int_{-1}^8 \frac{1}{\sqrt[3]{x}} dx", "9/2"),
    (r"\int_0^3 \frac{1}{\sqrt{|x - 1|}} dx", r"2 + 2\sqrt{2}"),
    (r"\int_0^{\infty} \frac{e^{-x} - e^{-3x}}{x} dx", r"\ln 3"),
    (r"\int_0^{\infty} \frac{x^3}{e^x - 1} dx", r"\pi^4/15"),
    (r"\int_0^{\infty} \frac{1}{1 + x^{\pi}} dx", r"1/\sin 1"),
    (r"\int_0^1 \frac{1}{1 + 10^{-80} - x} dx", r"\ln(1 + 10^{80})"),
    (r"\int_0^1 \frac{1}{1 + 10^{-40} - x} dx", r"\ln(1 + 10^{40})"),
    # Narrow and far-off peaks.
    (r"\int_{-\infty}^{\infty} e^{-(x - 1000)^2} dx", r"\sqrt{\pi}"),
    (r"\int_0^1 (1 + e^{-10^{12} (x - 0.3)^2}) dx", r"1 + \sqrt{\pi}/10^6"),
    (r"\int_0^{\infty} (\frac{1}{1 + x^2} + e^{-(x - 10^9)^2}) dx", r"\pi/2 + \sqrt{\pi}"),
    (r"\int_0^1 (x^{-1/2} + e^{-10^{30} (x - 10^{-9})^2}) dx", r"2 + \sqrt{\pi}/10^{15}"),
    (r"\int_{-\infty}^{\infty} \frac{10^{-10}}{10^{-20} + (x - 3)^2} dx", r"\pi"),
    (r"\int_0^{\infty} x^{999} e^{-x} dx", "999!"),
    (r"\int_{10^9}^{\infty} x e^{-x^2} dx", "e^{-10^{18}}/2"),
    # A faint part that decays very late.
    (r"\int_0^{\infty} (\frac{1}{1 + x^2} + 10^{-20} e^{-x/10^{20}}) dx", r"\pi/2 + 1"),
    (r"\int_1^{\infty} (\frac{1}{x^2} + 10^{-20} e^{(1 - x)/10^{20}}) dx", "2"),
    (r"\int_0^{\infty} (e^{-x} + \frac{1}{\cosh(100 (x - 10^4))}) dx", r"1 + \pi/100"),
    # Oscillating tails.
    (r"\int_0^{\infty} \sin(x^2) dx", r"\sqrt{\pi/8}"),
    (r"\int_0^{\infty} \frac{\sin(x/1000)}{x} dx", r"\pi/2"),
    (r"\int_0^{\infty} \frac{\sin(3x) \cos(2.9x)}{x} dx", r"\pi/2"),
    (r"\int_0^{\infty} \frac{\sin^2 x}{1 + x^2} dx", r"\pi (1 - e^{-2})/4"),
    (r"\int_{-\infty}^{\infty} \frac{\cos(50x)}{1 + x^2} dx", r"\pi e^{-50}"),
    (r"\int_0^1 \frac{\sin(\ln x)}{\ln x} dx", r"\pi/4"),
    (
        r"\int_0^{\infty} \prod_{k=0}^{7} \frac{\sin(x/(2k+1))}{x/(2k+1)} dx",
        r"\frac{467807924713440738696537864469}{935615849440640907310521750000} \pi",
    ),
    # Payoffs against normal and lognormal densities.
    (
        r"\int_{-\infty}^{\infty} \max(100 e^{0.002 z - 0.000002} - 110, 0) e^{-z^2/2} dz",
        r"\sqrt{2\pi} (100 N(500 \ln(10/11) + 0.001) - 110 N(500 \ln(10/11) - 0.001))",
    ),
    (r"\int_0^{\infty} e^{-(\ln(90/x))^2/18} dx", r"90 \sqrt{18\pi} e^{9/2}"),
    (r"\int_{-\infty}^{\infty} \mathbb{1}_{x > 1} e^{-x^2/2} dx", r"\sqrt{2\pi} N(-1)"),
    (r"\int_{-\infty}^{\infty} e^{\ln(e^{\sqrt{2} z})/3 - z^2/2} dz", r"\sqrt{2\pi} e^{1/9}"),
]
SERIES = [
    (r"\sum_{k=0}^{\infty} \frac{1000^k}{k!}", "e^{1000}"),
    (r"\sum_{k=0}^{\infty} \frac{(-30)^k}{k!}", "e^{-30}"),
    (r"\sum_{k=0}^{\infty} k \cdot 0.999999^k", r"0.999999 \cdot 10^{12}"),
    (r"\sum_{k=0}^{\infty} (-0.999999)^k", "1/1.999999"),
    (r"\sum_{k=1}^{\infty} k^{-1.001}", r"\zeta(1.001)"),
    (r"\sum_{k=1}^{\infty} \frac{(-1)^{k+1}}{k^{0.1}}", r"(1 - 2^{0.9}) \zeta(0.1)"),
    (r"\sum_{k=2}^{\infty} (\frac{1}{\ln k} - \frac{1}{\ln(k+1)})", r"1/\ln 2"),
    (r"\sum_{k=1}^{\infty} \frac{\sin(k/10)}{k}", r"(\pi - 0.1)/2"),
    (r"\sum_{k=1}^{\infty} \frac{\sin^2 k}{k^2}", r"(\pi - 1)/2"),
    (r"\sum_{k=0}^{\infty} \frac{(-1)^{\lfloor k/2 \rfloor}}{2k+1}", r"\pi/\sqrt{8}"),
    (r"\sum_{k=0}^{\infty} \binom{1/2}{k}^2", r"4/\pi"),
    (r"\sum_{k=0}^{\infty} \binom{5}{k} 2^k", "243"),
    (r"\sum_{k=0}^{\infty} \frac{k!}{(2k+1)!!}", r"\pi/2"),
    (r"\sum_{k=2}^{\infty} (\zeta(k) - 1)", "1"),
    (r"\sum_{k=-\infty}^{\infty} \frac{1}{k^2 + 1}", r"\pi \coth \pi"),
    (r"\sum_{k=0}^{\infty} (2^{-k} + e^{-(k - 3000)^2})", r"2 + \sum_{k=-20}^{20} e^{-k^2}"),
    (r"\prod_{k=1}^{\infty} (1 - \frac{6.25}{k^2})", r"\frac{2}{5\pi}"),
    (r"\sum_{k=1}^{\infty} (k^{-2} + e^{-(k - 10^7)^2})", r"\zeta(2) + \sum_{k=-20}^{20} e^{-k^2}"),
    (r"\prod_{k=1}^{\infty} \cos(2^{-k})", r"\sin 1"),
    (r"\prod_{k=2}^{\infty} (1 + \frac{(-1)^k}{k})", "1"),
]
LIMITS = [
    (r"\lim_{x \to 0} \frac{\sin(\tan x) - \tan(\sin x)}{x^7}", "-1/30"),
    (r"\lim_{x \to \infty} (1 + 2/x)^{x^2} e^{-2x}", "e^{-2}"),
    (r"\lim_{x \to \infty} \frac{x}{x + 10^{100}}", "1"),
    (r"\lim_{x \to \infty} \frac{x + \sin x}{x - \cos x}", "1"),
    (r"\lim_{x \to \infty} e^{e^{x - e^{-x}}} / e^{e^x}", "1/e"),
    (r"\lim_{x \to -\infty} (\sqrt{x^2 + x} + x)", "-1/2"),
    (r"\lim_{x \to 1^-} \frac{\arccos x}{\sqrt{1 - x}}", r"\sqrt{2}"),
    (r"\lim_{x \to 0} x \lfloor 1/x \rfloor", "1"),
    (r"\lim_{x \to 0} x^x", "1"),
    (r"\lim_{x \to -2} (x + 2) \Gamma(x)", "1/2"),
    (r"\lim_{n \to \infty} \frac{n}{\sqrt[n]{n!}}", "e"),
    (r"\lim_{n \to \infty} \frac{n + (-1)^n}{n}", "1"),
    (r"\lim_{x \to \infty} x e^{x^2/2} N(-x)", r"1/\sqrt{2\pi}"),
    (r"\lim_{t \to 2^-} (120 N(\frac{0.1}{\sqrt{2 - t}}) - 100 N(\frac{t - 1.9}{2 - t}))", "20"),
    (r"\left[ -x e^{-x} - e^{-x} \right]_{x=0}^{\infty}", "1"),
]
NESTED = [
    (r"\sum_{k=0}^{\infty} \int_0^1 (-1)^k x^{2k} dx", r"\pi/4"),
    (r"\int_{-\infty}^{\infty} \int_{-\infty}^{\infty} e^{-x^2 - y^2} dx dy", r"\pi"),
    (r"\int_0^1 \int_0^{\sqrt{1 - y^2}} 1 dx dy", r"\pi/4"),
    (r"\int_0^1 \sum_{k=0}^{\infty} \frac{x^k}{k!} dx", "e - 1"),
    (r"\sum_{k=1}^{\infty} \frac{1}{k^2} \sum_{j=1}^k \frac{1}{j}", r"2 \zeta(3)"),
    (r"\sum_{n=0}^{\infty} \sum_{k=0}^{n} \frac{2^k}{k! (n - k)!}", "e^3"),
    (r"\lim_{n \to \infty} \sum_{k=1}^{n} \frac{1}{n + k}", r"\ln 2"),
    (r"\lim_{t \to \infty} (1 + 2 \int_0^t \frac{\sin x}{x} dx)", r"1 + \pi"),
    (r"\lim_{t \to \infty} \int_{-t}^t \frac{x + 1}{1 + x^2} dx", r"\pi"),
    (r"\lim_{x \to 0} \frac{1}{x} \int_0^x e^{-t^2} dt", "1"),
]
ZEROS = [
    r"\int_0^{2\pi} \sin(3x) \cos(5x) dx",
    r"\int_0^{\infty} \frac{\ln x}{1 + x^2} dx",
    r"\int_0^1 (\sin^2 x + \cos^2 x - 1) dx",
    r"\sum_{k=1}^{\infty} \frac{\sin(\pi k)}{k}",
    r"\prod_{k=2}^{\infty} (1 - 1/k)",
    r"\lim_{x \to 0} x \sin(1/x)",
    r"\lim_{x \to \infty} \frac{(\ln x)^{100}}{x^{0.01}}",
    r"\lim_{x \to \infty} e^{\sqrt{\ln x}} / x^{0.1}",
]


def ball_of(text, bits):
    found = estimate(read(text, NOTATION), bits)
    assert found.outcome is Convergence.VALUE, found.method
    return found.ball


@pytest.mark.parametrize(("text", "closed_form"), INTEGRALS + SERIES + LIMITS + NESTED)
def test_the_ball_holds_the_value_and_tells_it_from_a_neighbour(text, closed_form):
    exact = ball_of(closed_form, 200)
    for bits, digits in ((40, 7), (116, 30)):
        ball = ball_of(text, bits)
        with ctx.workprec(300):
            # At few bits, heavy cancellation may leave a ball about zero.
            if bits > 100 or not ball.contains(0):
                assert not ball.overlaps(exact * (1 + arb(10) ** -digits))
            assert ball.overlaps(exact)


@pytest.mark.parametrize("text", ZEROS)
def test_zero_is_met_to_an_absolute_error(text):
    ball = ball_of(text, 116)
    assert ball.contains(0)
    assert ball.rad() < 2.0**-105


@pytest.mark.parametrize(
    ("text", "near_miss", "bits"),
    [
        (
            r"\int_0^{\infty} 2 \cos x \prod_{k=0}^{56} \frac{\sin(x/(2k+1))}{x/(2k+1)} dx",
            r"\pi/2",
            500,
        ),
        (r"\int_{-\infty}^{15} e^{-x^2/2} dx", r"\sqrt{2\pi}", 200),
        (r"\sum_{k=-\infty}^{\infty} e^{-k^2/9}", r"3\sqrt{\pi}", 160),
        (r"\sum_{k=1}^{\infty} \lfloor k \tanh \pi \rfloor / 10^k", "1/81", 1000),
    ],
)
def test_more_bits_expose_a_near_identity(text, near_miss, bits):
    assert ball_of(text, 100).overlaps(ball_of(near_miss, 2000))
    assert not ball_of(text, bits).overlaps(ball_of(near_miss, 2000))


def test_a_long_product_of_sines_has_the_integral_that_quadrature_gives():
    body = r"\cos(3x/4) \prod_{k=1}^{7} \frac{\sin(-kx/4)}{x}"
    by_formula = estimate(read(rf"\int_{{-\infty}}^{{\infty}} {body} dx", NOTATION), 60)
    by_quadrature = ball_of(rf"2 \int_0^1 {body} dx + 2 \int_1^{{\infty}} {body} dx", 60)
    assert by_formula.rigorous
    assert by_formula.ball.overlaps(by_quadrature)
    assert by_quadrature.rel_accuracy_bits() > 50


def test_only_fully_bounded_errors_are_called_rigorous():
    assert estimate(read(r"\int_0^{3\pi} |\sin x| dx", NOTATION), 60).rigorous
    assert not estimate(read(r"\int_0^{\infty} \frac{\sin x}{x} dx", NOTATION), 60).rigorous
    assert not estimate(read(r"2 \sum_{k=1}^{\infty} k^{-2}", NOTATION), 60).rigorous


def test_the_callers_precision_is_left_alone_and_does_not_matter():
    text, cap = r"\lim_{x \to 0} \frac{\arctan x - x}{x^3}", ctx.cap
    with ctx.workprec(20):
        ball = ball_of(text, 116)
        assert (ctx.prec, ctx.cap) == (20, cap)
    with ctx.workprec(200):
        assert abs(-3 * ball - 1) < 2.0**-110
