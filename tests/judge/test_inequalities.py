"""An inequality agrees only after a search that could have failed."""

import pytest

from stepcheck import verify


def verdict(claim, *assume):
    return verify(claim, assume, timeout=120).verdict


@pytest.mark.parametrize(
    ("claim", "true", "false"),
    [
        (r"\int_0^x \frac{\sin t}{t}\,dt \le ", "1.851938", "1.851937"),
        (r"\int_0^1 |x^2-a|\,dx \ge ", "0.2499", "0.2501"),
        (r"\sin x + \sin 2x \le ", "1.7602", "1.7601"),
    ],
)
def test_a_bound_is_judged_at_its_extremum(claim, true, false):
    assert verdict(claim + true).accepted
    assert verdict(claim + false) == "refuted"


def test_a_strict_bound_fails_where_it_is_attained():
    assert verdict(r"\int_0^x \cos t\,dt \le 1").accepted
    result = verify(r"\int_0^x \cos t\,dt < 1", timeout=120)
    assert (result.verdict, result.values) == ("refuted", ("1", "1"))


def test_a_bound_on_a_sum_is_tried_with_many_terms():
    assert verdict(r"\sum_{k=1}^n \frac{\sin kx}{k} \le 1.8") == "refuted"


@pytest.mark.parametrize(
    "false",
    [
        (r"\int_3^x \frac{dt}{t\ln t} < 10", "x > 3"),
        (r"\int_1^x \frac{dt}{t} > x^{0.01} - 5", "x > 1"),
        (r"\sin x + \sin(\sqrt2 x) < 1.99999",),
        (r"|x - \cos x| > 0",),
        (r"\sum_{k=1}^n \frac{1}{k^2} < 1.6449",),
        (r"\max\left(\int_0^x \frac{\sin t}{t}dt, 1.8\right) = 1.8",),
    ],
)
def test_what_fails_out_of_reach_does_not_agree(false):
    assert verdict(*false) in ("undecided", "refuted")


@pytest.mark.parametrize(
    "false",
    [
        "f(x)^2 > 0",
        r"\int_0^1 f(x)^2\,dx \le 1000",
        r"\int_0^1 f'(x)^2\,dx \le 1000\int_0^1 f(x)^2\,dx",
        r"|f(1)| \le 5\int_0^1|f(x)|\,dx",
        r"\left(\int_0^1 f(x)g(x)\,dx\right)^2 < \int_0^1f(x)^2\,dx\int_0^1g(x)^2\,dx",
        r"\min(f(x), 10^6) = f(x)",
    ],
)
def test_unusual_functions_are_tried(false):
    assert verdict(false) == "refuted"


def test_sample_functions_do_not_establish_an_inequality():
    assert verdict(r"f(x)^2 \ge 0") == "proved"
    # It fails only for a function that rises by a trillion within a millionth.
    assert verdict(r"f(10^{-6}) \le f(0) + 10^{12}(1 + |f(1)|)") in ("undecided", "refuted")


def test_a_slow_tail_leaves_a_boundary_term():
    claim = r"\int_K^\infty (S-K) \frac{\partial^2}{\partial S^2}(S^2 p(S)) dS = K^2 p(K)"
    assert verdict(claim, "K > 0") == "refuted"
