import pytest
import sympy

from stepcheck import verify
from stepcheck.records import Finding

x = sympy.Symbol("x")
positive = sympy.Symbol("p", positive=True)


def result(claim, assume=()):
    return verify(claim, assume, timeout=120)


@pytest.mark.parametrize(
    ("claim", "assume", "verdict"),
    [
        (r"\sqrt{x^2} = x", ["x > 0"], "proved"),
        (r"\sqrt{x^2} = x", "x > 0", "proved"),
        (r"$\sqrt{x^2} = x$", ["$x < 0$"], "refuted"),
        (r"\sqrt{x^2} = x", [x > 0], "proved"),
        (sympy.Eq(sympy.sqrt(x**2), x), ["x > 0"], "proved"),
        (sympy.Eq(sympy.sqrt(x**2), x), None, "refuted"),
        (sympy.Lt(positive, positive**2 + 2 * positive, evaluate=False), (), "proved"),
        (x < x**2 + 2 * x, (), "refuted"),
        ("u(x+1) = x^2 + 2x + 1", ["u(t) = t^2"], "proved"),
        (r"\rho(2x) = 8x^3", [r"\rho(t) = t^3"], "proved"),
        (r"\frac{d}{dx}(c) = 0", (), "proved"),
        (r"\frac{d}{dx}(y) = 0", (), "undecided"),
        (r"\frac{dy}{dx} = 0", (), "refuted"),
        ("u(x+1) = x^2 + 1", ["u(t) = t^2"], "refuted"),
        (r"\Phi'(x) = \varphi(x)", [r"\Phi = normal_cdf", r"\varphi = normal_pdf"], "proved"),
        (r"\Phi''(x) = \varphi(x)", [r"\Phi = normal_cdf", r"\varphi = normal_pdf"], "refuted"),
    ],
)
def test_latex_and_sympy_for_claims_and_assumptions(claim, assume, verdict):
    record = result(claim, assume)
    assert (record.verdict, record.failed) == (verdict, verdict != "proved")


@pytest.mark.parametrize(
    ("claim", "assume", "words"),
    [
        ("x = (1", (), "column"),
        (r"$x = \nosuch$", (), "column 6"),
        ("", (), "column 1"),
        ("x + 1", (), "not a claim"),
        ("x = 1", ["x > 0", "y >"], "assumption 2, column"),
        ("x = 1", ["x + 1"], "assumption 1 is not a condition"),
        ("f(1, 2) = 1", ["f(x) = x"], "2 arguments where 1"),
        (x + 1 == x, (), "Eq(a, b)"),
        (b"x = 1", (), "not bytes"),
        ("x = 1", [3], "assumption 1 must be"),
        ("(" * 5000 + "x" + ")" * 5000 + " = x", (), "column"),
    ],
    ids=lambda part: str(part)[:20],
)
def test_bad_input_is_unread_with_its_place_and_cause(claim, assume, words):
    record = result(claim, assume)
    assert record.verdict == "unread"
    assert words in record.method


@pytest.mark.parametrize(
    ("claim", "hint"),
    [
        ("1/2x = x/2", "holds if read as"),
        ("N(x) + N(-x) = 1", '"N = normal_cdf"'),
        (r"\Phi'(x) = \varphi(x)", r'"\varphi = normal_pdf"'),
        ("N(0) = 1/2", '"N = normal_cdf"'),
    ],
)
def test_a_claim_that_holds_under_another_reading_is_not_refuted(claim, hint):
    record = result(claim)
    assert record.verdict == "undecided"
    assert hint in record.method


@pytest.mark.parametrize("claim", ["1/2x = x/3", "N(x) + N(-x) = 2"])
def test_a_claim_that_fails_under_every_reading_is(claim):
    assert result(claim).verdict == "refuted"


def test_the_record_of_a_refutation():
    record = result(r"\sqrt{x^2} = x", ["x < 5"])
    assert (record.claim, record.assumptions) == (r"\sqrt{x^2} = x", ("x < 5",))
    assert (record.finding, record.holds_if) == (Finding.ASSUMPTION, r"x \ge 0")
    assert result("1 + 1 = 3").finding is Finding.ERRATUM
