"""The liberties of documents, each against a plain spelling of the same thing."""

import pytest

from stepcheck.latex import Notation, ReadError, interpretations, read, readings
from stepcheck.terms import ONE, Apply, Expectation, Indexed, Integral, Sum, Symbol

INFORMAL = Notation({"f": ()}, informal=True)
PLAIN = Notation({"f": (), "F": ()})
i, n, t, x, y, X, Y = map(Symbol, "intxyXY")
SIZE = Symbol(r"\#")


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("1,002,000.5", "1002000.5"),
        (r"\frac{1,000}{3}", r"\frac{1000}{3}"),
        ("3,14 x", "3.14 x"),
        ("0,500", "0.5"),
        (r"\sqrt{t} \emptyset", r"\sqrt{t} \cdot \emptyset"),
        (r"\sin{x}y", r"\sin(x) y"),
        ("1.000,5 + 2.000.000", "1000.5 + 2000000"),
        ("1 000 + 2'000", "1000 + 2000"),
        (r"\max(1.125,2.5)", r"\max(1.125, 2.5)"),
        (r"\sin[2](x)", r"\sin^2 x"),
        (r"\max(1,200)", r"\max(1, 200)"),
        (r"\$1,250", "1250"),
        ("1.5e-3", "0.0015"),
        (r"0.333\ldots", "0.333"),
        (r"\frac{1}{2}\%", r"\frac{1}{2}/100"),
        ("½ 𝑥² + √25", r"\frac12 x^2 + \sqrt{25}"),
        ("𝒙 + ŷ + x\u0304", r"\boldsymbol{x} + \hat{y} + \bar{x}"),
        ("sin x + exp(y)", r"\sin x + \exp(y)"),
        (r"\mathop{\mathrm{arcsec}}(x)", r"\operatorname{arcsec}(x)"),
        (r"\root{3}\of{x}", r"\sqrt[3]{x}"),
        (r"3\text{ m/s}^2", r"3 \mathrm{m} / \mathrm{s}^2"),
        (r"4\ {\rm m}^3", r"4 \mathrm{m}^3"),
        (r"\hskip-.2in x \kern1pt y\,.", "x y"),
        (r"\frac12 {\color{red}{-y}}", r"\frac12 - y"),
        (r"\cancel{2} x {-} {y}", "2x - y"),
        (r"a \left( b \right. \left. + c \right)", "a(b + c)"),
        (r"\pi{\Big[x^2\Big]}_0^1", r"\pi [x^2]_0^1"),
        ("[a t^2]_0^h", "[a t^2]_{t=0}^h"),
        (r"\frac{\mathrm{d^2}y}{\mathrm{d}{x}^2}", r"\frac{d^2 y}{dx^2}"),
        (r"\int \underbrace{x}_{u} \underbrace{e^x dx}_{dv}", r"\int x e^x dx"),
        (r"\int_{x=0}^{x=1} x\,dx", r"\int_0^1 x\,dx"),
        (r"\int_{[0,1]} x\,dx", r"\int_0^1 x\,dx"),
        (r"\int u\,(-\mathrm{d}u)", r"\int u (-1)\,du"),
        (r"\int_0^1 x\,dF(x)", r"\int_0^1 x \frac{dF(x)}{dx}\,dx"),
        (r"\int dy/dx \, dx", r"\int \frac{dy}{dx} dx"),
        (r"\iint x\,dx\,dy", r"\int \int x\,dx\,dy"),
        (r"\lim_n a_n", r"\lim_{n \to \infty} a_n"),
        (r"\underset{h \to 0}{\lim} 3h + h^2 + 5", r"\lim_{h \to 0} (3h + h^2) + 5"),
        (r"\sum_{k=1}^n a_k + b_k + c", r"\sum_{k=1}^n (a_k + b_k) + c"),
        (r"\sum_{i,j=1}^n a_{ij}", r"\sum_{i=1}^n \sum_{j=1}^n a_{i,j}"),
        (r"\sum_{1 \le i < j \le n} 1", r"\sum_{i=1}^n \sum_{j=i+1}^n 1"),
        (r"\sum_{j=1}^n a_{1j}", r"\sum_{j=1}^n a_{1,j}"),
        (r"\sum_{k \in \{0,1\}} k", r"\sum_{k=0}^1 k"),
        (r"\prod_{k=1,\dots,n} k", r"\prod_{k=1}^n k"),
        (
            r"\sum_{\substack{n=1 \\ n \text{ odd}}}^9 n",
            r"\sum_{n=1}^9 \begin{cases} n & \frac{n+1}{2} \in \mathbb{Z} \\ "
            r"0 & \text{else} \end{cases}",
        ),
        (
            r"\left\{\begin{array}{rl} 0\;, & \text{if $x<0$} \\ x & x \ge 0 \end{array}\right.",
            r"\begin{cases} 0 & x < 0 \\ x & x \ge 0 \end{cases}",
        ),
        (r"x 1(x \le k)", r"x \mathbf{1}_{x \le k}"),
        (r"\mathrm{E}(X) + E[Y]", r"\mathbb{E}[X] + \mathbb{E}[Y]"),
        (r"\langle x \rangle^2", r"\mathbb{E}^2[x]"),
        (r"\operatorname{Var}[X]", r"\mathbb{E}[(X - \mathbb{E}[X])^2]"),
        ("Cov(X, Y)", r"\mathbb{E}[(X - \mathbb{E}[X])(Y - \mathbb{E}[Y])]"),
        (r"\Pr(|X| < 1 \mid Y)", r"\mathbb{E}[\mathbf{1}_{|X| < 1} | Y]"),
        (r"a \bmod b", r"a - b \lfloor a/b \rfloor"),
        ("c(|a| + |b|)", r"c \cdot (|a| + |b|)"),
    ],
)
def test_liberties(text, plain):
    assert read(text, INFORMAL) == read(plain, PLAIN)


@pytest.mark.parametrize(
    ("text", "tree"),
    [
        (r"\Delta t^2", Symbol(r"\Delta t") ** 2),
        (r"S^{\text{max}}", Symbol(r"S^{\mathrm{max}}")),
        ("p^e_t", Symbol("p_{t}^{e}")),
        (r"\overline{xy}", Symbol(r"\bar{xy}")),
        (r"\text{total area}", Symbol(r"\text{total area}")),
        (r"90\text{ min}", 90 * Symbol(r"\mathrm{min}")),
        ("g(x; y)", Apply("g", (x, y), (0, 0))),
        ("p(y|x, t)", Apply("p_{1|2}", (y, x, t), (0, 0, 0))),
        (r"\operatorname{Li}(x)", Apply(r"\mathrm{Li}", (x,), (0,))),
        (r"\mathcal{L}^{-1}\{x\}", Apply(r"\mathcal{L}^{-1}", (x,), (0,))),
        ("f^{-1}(x)", Apply("f^{-1}", (x,), (0,))),
        ("E^Q_t[X | Y]", Expectation(X, "tQ", "Y")),
        (r"\sum_i x_i", Sum(Indexed("x", (i,)), i, ONE, SIZE)),
        (r"\sum x_i", Sum(Indexed("x", (i,)), i, ONE, SIZE)),
        (r"\sum_{x \in X} x", Sum(x, x, ONE, Symbol(r"\#X"))),
        (r"\sum_{i=1}^n x^{(i)}", Sum(Indexed(r"x^{(\cdot)}", (i,)), i, ONE, n)),
        (r"\sum_{i=1}^n y_{i\bullet}", Sum(Indexed(r"y^{\cdot\bullet}", (i,)), i, ONE, n)),
        (r"\sum_{i=1}^n g_i(x, y)", Sum(Apply(r"g_{\cdot}", (i, x, y), (0, 0, 0)), i, ONE, n)),
        (r"\int_X x\,dx", Integral(x, x, Symbol(r"\inf X"), Symbol(r"\sup X"))),
    ],
)
def test_names_and_open_ranges(text, tree):
    assert read(text, INFORMAL) == tree


@pytest.mark.parametrize(
    ("text", "usual", "other"),
    [
        (r"2\frac{1}{3}", r"2 + \frac{1}{3}", r"2 \cdot \frac{1}{3}"),
        ("1,500", "1500", "1.5"),
        ("2e-1", r"2 \cdot e - 1", "0.2"),
        ("x^10", r"x^1 \cdot 0", "x^{10}"),
        ("2k!", "2(k!)", "(2k)!"),
        (r"\log 100", r"\ln 100", r"\log_{10} 100"),
        (r"\ln a/b", r"\frac{\ln a}{b}", r"\ln\frac{a}{b}"),
        (r"\ln(1+r)^n", r"(\ln(1+r))^n", r"\ln((1+r)^n)"),
        (r"\cos(n+1)x", r"\cos((n+1)x)", r"\cos(n+1) \cdot x"),
        (r"\ln 2 x", r"\ln(2x)", r"\ln(2) x"),
        (r"\sum_{k=1}^n k + b", r"(\sum_{k=1}^n k) + b", r"\sum_{k=1}^n (k + b)"),
        (r"x \underbrace{a + b}_{c}", "xa + b", "x(a + b)"),
        (r"a / b \cdot c", r"\frac{a}{b} c", r"\frac{a}{bc}"),
        (r"\prod_{k=1}^n k \cdot c", r"\prod_{k=1}^n (k c)", r"(\prod_{k=1}^n k) c"),
        ("[xt]_0^1", "[xt]_{x=0}^1", "[xt]_{t=0}^1"),
    ],
)
def test_ambiguous_ink_has_further_readings(text, usual, other):
    first, *rest = readings(text, INFORMAL)
    assert first == read(usual)
    assert read(other) in rest


@pytest.mark.parametrize(
    ("text", "name", "other"),
    [
        (r"\Delta x", r"\Delta x", r"\Delta \cdot x"),
        ("RSS", "RSS", "R S S"),
        ("x^{(2)}", "x^{(2)}", "x^2"),
    ],
)
def test_a_name_may_be_a_product_or_a_power(text, name, other):
    assert readings(text, INFORMAL) == [Symbol(name), read(other)]


def test_each_reading_comes_with_the_notation_that_gives_it():
    text = r"\Delta x/2k! + 1,500"
    found = interpretations(text, INFORMAL)
    assert len({term for _, term in found}) == len(found) > 4
    assert all(read(text, notation) == term for notation, term in found)


@pytest.mark.parametrize(
    "text",
    [
        r"(AB)^{\mathrm{T}}",
        r"A \vec{x}",
        r"\|x\|",
        r"\langle x, y \rangle",
        "(1,2)",
        r"\{a, b\}",
        r"\{x \mid x > 0\}",
        r"P(\{1\})",
        r"P(A \cup B)",
        r"\mathbb{R}^n",
        r"f \circ g",
    ],
)
def test_what_is_not_scalar_says_so(text):
    with pytest.raises(ReadError) as caught:
        read(text, INFORMAL)
    assert not caught.value.scalar


@pytest.mark.parametrize(
    "text",
    [r"\int_0^t B_s\,dB_s", "(f * g)(t)", "(a"],
)
def test_scalar_mathematics_that_is_refused_rather_than_misread(text):
    with pytest.raises(ReadError) as caught:
        read(text, INFORMAL)
    assert caught.value.scalar
