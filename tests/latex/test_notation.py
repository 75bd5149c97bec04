"""The notations of the papers and of lone claims, against trees built by hand."""

from fractions import Fraction

import pytest

from stepcheck.latex import Notation, ReadError, read, readings
from stepcheck.meaning.letters import lone_notations
from stepcheck.terms import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Add,
    Apply,
    Cases,
    Derivative,
    Differential,
    E,
    Evaluated,
    Expectation,
    Indexed,
    Integral,
    Limit,
    Logic,
    Member,
    Multiply,
    Number,
    Sum,
    Symbol,
    as_term,
    call,
    compare,
    subterms,
)

a, b, k, n, t, x, y, K, S = map(Symbol, "abkntxyKS")
PAPER = Notation(
    functions={"C": (S, t), "f": ()},
    known={"N": "normal_cdf", r"\Phi": "normal_cdf", r"\varphi": "normal_pdf"},
    labelled=frozenset({"S_{+1}"}),
    differentials=frozenset({"t", "W_{t}"}),
    expectations=frozenset({"E"}),
)
C = Apply("C", (S, t), (0, 0))
f = Apply("f", (x,), (0,))


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (r"\tilde r", Symbol(r"\tilde{r}")),
        (r"\dot{r}", Symbol(r"\dot{r}")),
        ("x'", Symbol("x'")),
        (r"x^{\prime}", Symbol("x'")),
        ("S_{+1}(i+1)", Symbol("S_{+1}(i+1)")),
        ("S_t^*", Symbol("S_{t}^{*}")),
        ("S^*_t", Symbol("S_{t}^{*}")),
        (r"\sigma^2_X", Symbol(r"\sigma_{X}") ** 2),
        (r"\frac{\partial C}{\partial S}", Derivative(C, S, ONE)),
        ("C_S", Derivative(C, S, ONE)),
        (r"\partial_S C", Derivative(C, S, ONE)),
        (r"\partial C/\partial S", Derivative(C, S, ONE)),
        ("C''_{SS}", Derivative(C, S, as_term(2))),
        (r"\frac{d^{n+2}}{dx^{n+2}} y", Derivative(y, x, n + 2)),
        ('C_{SS}^{"}', Derivative(C, S, as_term(2))),
        ("f^{'}(x)", Apply("f", (x,), (1,))),
        ("dy/dx", Derivative(y, x, ONE)),
        ("d^2y/dx^2", Derivative(y, x, as_term(2))),
        (r"{dy \over dx}", Derivative(y, x, ONE)),
        ("(d/dx) f(x)", Derivative(f, x, ONE)),
        ("d_1/d_2", Symbol("d_{1}") / Symbol("d_{2}")),
        ("f''(x)", Apply("f", (x,), (2,))),
        ("f^2(x)", f**2),
        ("N'(x)", Derivative(call("normal_cdf", x), x, ONE)),
        (r"\lg x", call("log", x, 10)),
        ("N(d_1)", call("normal_cdf", Symbol("d_{1}"))),
        (r"\Phi(x) \varphi(x)", call("normal_cdf", x) * call("normal_pdf", x)),
        (r"\max\{S - K, 0\}", call("max", S - K, 0)),
        ("(S - K)^+", call("max", S - K, 0)),
        (r"\mathbf{1}_{S > K}", Cases((ONE,), (compare(S, ">", K),), ZERO)),
        (r"E_Q(S | \mathcal{F}_t)", Expectation(S, "Q", r"\mathcal{F}_t")),
        (r"\mathbb{E} |x|", Expectation(call("abs", x))),
        (r"a\,dt + dW_t", a * Differential(t) + Differential(Symbol("W_{t}"))),
        (r"\int_{-\infty}^0 x + 1 \, dx", Integral(x + 1, x, -INFINITY, ZERO)),
        (r"\int \frac{dx}{x}", Integral(ONE / x, x)),
        (r"\lim_{t \to 0^+} t", Limit(t, t, ZERO, "+")),
        (r"\sum_{k=1}^n a_k + b", Sum(Indexed("a", (k,)), k, ONE, n) + b),
        (r"\sum_{0 \le k < n} k", Sum(k, k, ZERO, n - 1)),
        (r"\sum_{k > 0} k", Sum(k, k, ONE, INFINITY)),
        (r"\left[x^2\right]_a^b", Evaluated(x**2, x, a, b)),
        (r"\sin^{-1} x \cos^2 y", call("asin", x) * call("cos", y) ** 2),
        (r"\log_2 x", call("log", x, 2)),
        (r"\frac12x", (ONE / 2) * x),
        (r"e^{\pi}", E**PI),
        (r"0.1\overline{6}", Number(Fraction(1, 6))),
        ("1{,}5", Number(Fraction(3, 2))),
        (r"12\,500", as_term(12500)),
        (r"5\%", Number(Fraction(1, 20))),
        ("σ² − x₁", Symbol(r"\sigma") ** 2 - Symbol("x_{1}")),
        ("a < x = b", Logic("and", (compare(a, "<", x), compare(x, "=", b)))),
        (r"a \not= b", compare(a, "!=", b)),
        (r"n \in \mathbb{Z}", Member(n, "integers")),
        (r"a \overset{(3)}{=} b", compare(a, "=", b)),
        (r"x \textcolor{red}{- y}", x - y),
        (r"\underbrace{a + b}_{c} + 1", Add((a, b, ONE))),
        (r"\Delta t", Multiply((Symbol(r"\Delta"), t))),
    ],
)
def test_trees(text, tree):
    assert read(text, PAPER) == tree


def test_no_letter_but_e_and_pi_is_built_in():
    assert read("E[x] N(x)") == Multiply((Symbol("E"), x, Symbol("N"), x))


@pytest.mark.parametrize(
    ("text", "functions"),
    [
        ("f(x+1) = c(1+x)", {"f"}),
        ("u(x) = u'(x)", {"u"}),
        ("f(x) = f", {"f"}),
        ("f_1(x+y) = S_0(1+r)", {"f_{1}"}),
        ("x = y", set()),
    ],
)
def test_guessing_which_letters_are_functions(text, functions):
    assert set(lone_notations([text], Notation())[0].functions) == functions


def test_a_slash_has_two_readings():
    assert readings(r"1/2\pi", Notation()) == [ONE / (2 * PI), (ONE / 2) * PI]


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (r"a - \frac{b}{2}", [r"a - \frac{b}{2}", "a", r"- \frac{b}{2}", r"\frac{b}{2}", "b", "2"]),
        (r"\left(a+1\right)^2", [r"\left(a+1\right)^2", "a+1", "a", "1", "2"]),
        (r"\sin 12.5x_1", [r"\sin 12.5x_1", "12.5x_1", "12.5", "x_1"]),
        (r"\textcolor{red}{ab}c", [r"\textcolor{red}{ab}c", "a", "b", "c"]),
        (r"\underbrace{x}_{u} y", [r"\underbrace{x}_{u} y", r"\underbrace{x}_{u}", "y"]),
    ],
)
def test_spans(text, parts):
    assert [text[slice(*node.span)] for node in subterms(read(text))] == parts


@pytest.mark.parametrize(
    ("marked", "cause"),
    [
        ("a + ‸(b", "never closed"),
        ("a + ‸", "ends too soon"),
        (r"a + ‸\foo", r"\foo is unknown"),
        ("x^2‸^3", "second superscript"),
        ("1 ‸2", "side by side"),
        (r"a ‸\int_0^1 x", "no differential"),
        (r"‸\sum a", "needs an index"),
        (r"‸\frac{d^2 y}{dx}", "orders"),
        (r"a ‸\overset{d}{=} b", "in law"),
        ("(" * 51 + "‸" + "(" * 9 + "x" + ")" * 60, "nested"),
        ("x" * 20_000 + "‸x", "characters long"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_give_the_place_and_the_cause(marked, cause):
    with pytest.raises(ReadError) as caught:
        read(marked.replace("‸", ""), PAPER)
    assert cause in caught.value.cause
    assert caught.value.position == marked.index("‸")
    assert caught.value.scalar
