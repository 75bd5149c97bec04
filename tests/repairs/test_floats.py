import math

import numpy as np
import pytest

from stepcheck.latex import read
from stepcheck.repairs.floats import Floats
from stepcheck.repairs.roots import find_roots

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def value(term, **point):
    floats = Floats({name: [number] for name, number in point.items()}, 1)
    floats.keep([term])
    return float(floats.row(term)[0])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\int_0^1 \frac{dt}{\sqrt{t (1 - t)}}", math.pi),
        (r"\int_{-\infty}^0 e^{x t} \, dt", 0.5),
        (r"\int_{-\infty}^\infty \frac{\cos t}{1 + t^2} \, dt", math.pi / math.e),
        (r"\sum_{k=1}^\infty \frac{1}{k^2}", math.pi**2 / 6),
        (r"\sum_{k=-\infty}^\infty 2^{-|k|}", 3),
        (r"\prod_{k=1}^{x + 3} k", 120),
        (r"\lim_{n \to \infty} (1 + x/n)^n", math.e**2),
        (r"\lim_{h \to 0} \frac{1 - \cos h}{h^2}", 0.5),
        (r"\lim_{n \to \infty} \ln n", math.inf),
        (r"\frac{d^3}{dx^3} x^5", 240),
        (r"\left[ t e^{-t} - 1/t \right]_{t=x}^\infty", 0.5 - 2 * math.exp(-2)),
        (r"\begin{cases} 1 & x < 0 \\ 7 & \text{otherwise} \end{cases}", 7),
    ],
)
def test_operators(text, expected):
    assert value(read(text), x=2) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    "text", [r"\ln 0", "1/0", r"\sqrt{-1}", r"\lim_{t \to 0} |t|/t", r"\sum_{k=1}^{1/2} k"]
)
def test_what_is_undefined_is_nan(text):
    assert math.isnan(value(read(text)))


def test_roots_are_found_at_each_point_and_not_invented():
    targets = np.array([[2.0], [1e-7], [-1.0]])
    starts = np.ones((1, 3, 1))
    with np.errstate(all="ignore"):
        reciprocal, _ = find_roots(lambda x: 1 / x - targets, starts)
        square, _ = find_roots(lambda x: x * x - targets, starts)
    assert reciprocal[0] == pytest.approx([0.5, 1e7, -1], rel=1e-5)
    assert square[0, 0] == pytest.approx(math.sqrt(2))
    assert math.isnan(square[0, 2])
