import pytest

from stepcheck import terms
from stepcheck.claims import Claim
from stepcheck.differentiate import differentiate, resolve_derivatives
from stepcheck.evaluate import approximate, screen
from stepcheck.latex import Notation, read
from stepcheck.terms import ZERO, Symbol, compare, substitute, subterms

X = Symbol("x")


def tree(text):
    return read(text, Notation({"f": (), "g": ()}))


def has_derivative(term):
    return any(isinstance(part, terms.Derivative) for part in subterms(term))


@pytest.mark.parametrize(
    ("text", "slope"),
    [
        (r"x^x", r"x^x (\ln x + 1)"),
        (r"\frac{\sin x}{x}", r"\frac{x \cos x - \sin x}{x^2}"),
        (
            r"f(x^2, y x)",
            r"2x \left.\partial_u f(u, y x)\right|_{u=x^2}"
            r"+ y \left.\partial_v f(x^2, v)\right|_{v=yx}",
        ),
        (r"f(g(x))", r"f'(g(x)) g'(x)"),
        (r"\max(x, x^2)", r"\begin{cases} 1 & x > x^2 \\ 2x & \text{otherwise} \end{cases}"),
        (r"\sum_{k=1}^{3} x^k", r"1 + 2x + 3x^2"),
        (r"\int_{x}^{x^2} e^{t^2} dt", r"2x e^{x^4} - e^{x^2}"),
        (r"\int \cos x \, dx", r"\cos x"),
        (r"x \lfloor x \rfloor", r"\lfloor x \rfloor"),
    ],
)
def test_slopes(text, slope):
    found = differentiate(tree(text), X)
    assert not has_derivative(found)
    assert screen(Claim(compare(found, "=", tree(slope)))) is True
    assert screen(Claim(compare(found, "=", tree(slope) + X))) is False


@pytest.mark.parametrize(
    "text",
    [
        "|x|",
        r"\operatorname{sgn} x",
        r"\lfloor x \rfloor",
        r"\max(x, 0)",
        r"\begin{cases} x & x \ge 0 \\ 0 & x < 0 \end{cases}",
    ],
)
def test_there_is_no_slope_at_a_kink_or_jump(text):
    slope = differentiate(tree(text), X)
    assert approximate(substitute(slope, {X: ZERO}), 10) is None
    assert approximate(substitute(slope, {X: tree("1/2")}), 10) is not None


def test_it_passes_under_an_integral_only_when_told_to():
    integral = tree(r"\int_0^\infty \frac{\sin(x t)}{t} dt")
    assert has_derivative(differentiate(integral, X))
    assert not has_derivative(differentiate(integral, X, under_integrals=True))


@pytest.mark.parametrize(
    "text", [r"\frac{d}{dx} \sum_{k=1}^\infty \frac{\sin kx}{k}", r"\frac{d^n}{dx^n} x^2"]
)
def test_what_is_not_safe_is_left(text):
    assert has_derivative(resolve_derivatives(tree(text)))


def test_brackets_are_resolved_after_the_derivatives_in_them():
    resolved = resolve_derivatives(tree(r"\left[ \frac{d^2}{dx^2} x^4 \right]_1^2"))
    assert not has_derivative(resolved)
    assert approximate(resolved, 10) == 36
