"""Ink that lone claims, scripts and documents read alike, each against a plain spelling."""

import random
import re

import pytest

from stepcheck.latex import (
    Notation,
    ReadError,
    opaque_parts,
    read,
    readings,
    to_latex,
)
from stepcheck.terms import Apply, Derivative, Symbol, as_term, subterms

x, y, t = map(Symbol, "xyt")
FUNCTIONS = {"f": (x, y), "h": (), "F": ()}
BOTH = pytest.mark.parametrize("informal", [False, True])
D = r"\frac{d}{dx}"

SAME = [
    (r"\dv[2]{x}(x^3)", r"\frac{d^2}{dx^2}(x^3)"),
    (r"\pdv{(x^2y)}{x}{y}", r"\frac{\partial^2}{\partial x \partial y}(x^2 y)"),
    (r"\int_0^1 x^2 \dd{x}", r"\int_0^1 x^2 dx"),
    (r"\abs{x} + \eval{x^2}_0^1", r"|x| + [x^2]_0^1"),
    (r"\num{2e-3}", r"2 \cdot 10^{-3}"),
    ("1.5e-3 + 2e3", "0.0015 + 2000"),
    ("1,500 = 1500", "1500 = 1500"),
    (r"\frac{{\rm d}}{{\rm d}x}\sin x", D + r"\sin x"),
    (r"\frac{\rm d}{\rm dx}\sin x", D + r"\sin x"),
    (r"\int_0^1 x \rm dx = 1", r"\int_0^1 x dx = 1"),
    (r"{d \over dx}x^2", D + "x^2"),
    (r"\frac{{dy}}{{dx}}", r"\frac{dy}{dx}"),
    (r"{\log_2}8", r"\log_2 8"),
    (r"{\sum_{k=1}^n} k", r"\sum_{k=1}^n k"),
    (r"2{\times}3", r"2 \cdot 3"),
    ("x{-1}", "x - 1"),
    (r"x \mathbf{+ 1}", "x + 1"),
    (r"\mathbf{a + b_i}", r"\mathbf{a} + \mathbf{b}_i"),
    (r"\mathrm{e^{x}}", "e^x"),
    (r"{\rm sgn}\,x", r"\operatorname{sgn}(x)"),
    (r"17 \operatorname{mod} 5 = 2", r"17 \bmod 5 = 2"),
    (r"17 \text{ mod } 5 = 2", r"17 \bmod 5 = 2"),
    (r"a \equiv b \pmod{n}", r"\frac{a - b}{n} \in \mathbb{Z}"),
    (r"a \equiv b \text{ mod } n", r"\frac{a - b}{n} \in \mathbb{Z}"),
    (r"a = b \ (\mathrm{mod}\ n)", r"\frac{a - b}{n} \in \mathbb{Z}"),
    (r"a \not\equiv b \mod n", r"\neg (\frac{a - b}{n} \in \mathbb{Z})"),
    (r"\Sigma_{k=1}^3 k + \Pi_{k=1}^3 k", r"\sum_{k=1}^3 k + \prod_{k=1}^3 k"),
    (r"\varLambda \enskip \widebar{x} \upmu \eqref{a}", r"\Lambda \bar{x} \mu"),
    (rf"\left({D}-1\right)e^{{2x}}", rf"{D}(e^{{2x}}) - 1 \cdot e^{{2x}}"),
    (rf"(x{D})^2 x^3", rf"x {D}(x {D}(x^3))"),
    (rf"({D} + a)({D} - a) y", rf"{D}({D}(y) - a y) + a({D}(y) - a y)"),
    (r"(d/dx)^n y", r"\frac{d^n y}{dx^n}"),
    (r"(\partial_t - \partial_x^2) u", r"\partial_t u - \partial_x^2 u"),
    (r"\nabla_\theta \theta^2", r"\frac{d}{d\theta}\theta^2"),
    (r"\frac{\partial f}{\partial y}(1,2)", "f_y(1,2)"),
    (r"\frac{dh}{dt}(3)", "h'(3)"),
    (r"\frac{dz}{dt}(1 + t)", r"\frac{dz}{dt} \cdot (1 + t)"),
    (r"\frac{dy/dt}{dx/dt}", r"\frac{\frac{dy}{dt}}{\frac{dx}{dt}}"),
    (r"(\frac{\partial P}{\partial T})_V", r"[\frac{\partial P}{\partial T}]_{V=V}"),
    (r"\frac{\partial}{\partial s^2} \ln s", r"\frac{\frac{d}{ds}\ln s}{\frac{d}{ds}s^2}"),
    (r"\partial \ln y / \partial \ln L", r"\frac{\frac{d}{dL}\ln y}{\frac{d}{dL}\ln L}"),
    (r"dy = 2x\,dx", r"\mathrm{d}y = 2x \mathrm{d}x"),
    (r"d(xy) = x\,dy + y\,dx", r"\mathrm{d}(xy) = x \mathrm{d}y + y \mathrm{d}x"),
    (r"d\ln S = \mu dt", r"\mathrm{d}(\ln S) = \mu \mathrm{d}t"),
    (r"\Tilde{P} \sqrt[]{x} \operatorname{\mathbb{E}}[X]", r"\tilde P \sqrt x \mathbb{E}[X]"),
    (r"\sum_0^n a_k", r"\sum_{k=0}^n a_k"),
    ("(f f)_x", r"\partial_x (f f)"),
    (r"{\bf v_{\pi}} + {\cal F(t)}", r"\mathbf{v}_\pi + \mathcal{F}(t)"),
    (r"\underset{\text{slope}}{(a + b)} x", "(a + b) x"),
    ("dH = T dS", r"\mathrm{d}H = T \mathrm{d}S"),
    ("p uS + q dS = dS", r"p uS + q d \cdot S = d \cdot S"),
    ("(uv)'", D + "(uv)"),
    (r"\left.\frac{d}{dt}\right|_{t=0} e^t + 1", r"[\frac{d}{dt} e^t]_{t=0} + 1"),
    (r"\int_0^1 x\,de^x", rf"\int_0^1 x {D}(e^x) dx"),
    ("e^{{-x}^2}", "e^{-x^2}"),
    (r"\max_{|x| \le 1} x", r"\max_{x : |x| \le 1} x"),
    ("ax + by = cx + dy", r"ax + by = cx + d \cdot y"),
    (r"\int_0^2 x\,dx^2", rf"\int_0^2 x {D}(x^2) dx"),
    (r"\int_0^\pi x\,d\cos x", rf"\int_0^\pi x {D}(\cos x) dx"),
    (r"\int_{-1}^1 \cos^2 x\,d\cos x", r"\int_{-1}^1 \xi^2 d\xi"),
    (r"\int_{x=0}^1\int_{y=0}^2 x\,dx\,dy", r"\int_0^1\int_0^2 x\,dy\,dx"),
    (r"\int_{x=0}^{x=2} u\,du", r"\int_0^2 u \frac{du}{dx} dx"),
    (r"\iint_{[0,1]\times[2,3]} x\,dx\,dy", r"\int_2^3\int_0^1 x\,dx\,dy"),
    (r"\iint_{0 \le x \le y \le 1} x\,dx\,dy", r"\int_0^1\int_0^y x\,dx\,dy"),
    (r"\iint_{x^2+y^2\le1} dx\,dy", r"\int_{-1}^1\int_{-\sqrt{1-y^2}}^{\sqrt{1-y^2}} dx\,dy"),
    (r"\frac{\sin x}{x}\bigg|_{x\to0}", r"\lim_{x \to 0} \frac{\sin x}{x}"),
    (r"xy|_{x=1,y=2}", r"[[xy]_{x=1}]_{y=2}"),
    ("(x)_+ - (x - 1)^-", r"\max(x, 0) - \max(-(x - 1), 0)"),
    (r"\sum_{i=0}^n\sum_{j<i} j", r"\sum_{i=0}^n\sum_{j=0}^{i-1} j"),
    (
        r"\sum_{i=1}^n\sum_{j\ne i} 1",
        r"\sum_{i=1}^n\sum_{j=1}^n \begin{cases} 1 & j \ne i \\ 0 & \text{else} \end{cases}",
    ),
    (r"\sin\pi(x+1)", r"\sin(\pi \cdot (x+1))"),
    (r"\sin\omega(t-s)", r"\sin(\omega \cdot (t-s))"),
    (r"\cos(n+1)\theta", r"\cos((n+1)\theta)"),
    (r"\sin x (1 + x)", r"(\sin x) \cdot (1 + x)"),
    (r"\sin{\left(x \right)}^{2}", r"\sin^2 x"),
    (r"\sup_{x>0} x - x^2", r"\sup_{x : x > 0} (x - x^2)"),
    (r"\underset{x}{\operatorname{arg\,min}} x^2", r"\arg\min_x x^2"),
    (r"\vec{k} \cdot \vec r", r"\vec r \cdot \vec k"),
]


@BOTH
@pytest.mark.parametrize(("text", "plain"), SAME)
def test_same_tree(text, plain, informal):
    notation = Notation(FUNCTIONS, informal=informal)
    term = read(text, notation)
    assert term == read(plain, notation)
    assert all(0 <= n.span[0] <= n.span[1] <= len(text) for n in subterms(term) if n.span)


@pytest.mark.parametrize(
    "text",
    [
        r"\Delta x + 1",
        "RSS",
        "x^{(i)}",
        "u[j]",
        "u * w",
        "x^-",
        r"p^\circ",
        "[ES]",
        "E[X]",
        r"\sum_{k=1}^n a_k + b_k",
        r"2\frac{1}{3}",
        "2{x + 1}",
    ],
)
def test_the_modes_differ_only_in_which_reading_comes_first(text):
    strict, informal = (readings(text, Notation(informal=each)) for each in (False, True))
    assert strict[0] != informal[0]
    assert strict[0] in informal
    assert informal[0] in strict


def test_a_doubt_is_settled_where_one_side_cannot_be_read():
    assert read(r"\lim_{\Delta x \to 0} \Delta x").body == Symbol(r"\Delta x")


def test_a_label_on_a_function_is_no_power():
    assert readings("g^{k}(0)", Notation())[0] == Apply("g^{k}", (as_term(0),), (0,))
    assert Apply("g^{k}", (x,), (0,)) in readings("g^{k}(x)", Notation({"g": ()}))


def test_spans_are_places_in_the_text_as_typed():
    text = r"1 + \dv{y}{x} \abs{a b}"
    found = {text[slice(*node.span)] for node in subterms(read(text)) if node.span}
    assert {r"\dv{y}{x}", "y", "a b", r"\abs{a b}"} <= found
    with pytest.raises(ReadError) as caught:
        read(r"\dv{y}{x} + \foo")
    assert caught.value.position == 12


@pytest.mark.parametrize("text", [r"\frac{\partial y}{\partial x}", r"\frac{d y}{d x}"])
def test_a_derivative_is_partial_as_written(text):
    term = read(text)
    assert term == Derivative(y, x, as_term(1))
    assert term.partial == ("partial" in text)
    assert to_latex(term) == text


@BOTH
@pytest.mark.parametrize(
    "text",
    [
        D + " - 1",
        f"({D} - 1)",
        f"(e^{{{D}}}) x",
        r"(B_Q)^\nu_\nu",
        r"\nabla_\mu V",
        r"\frac{dy}{dx^2}",
        r"\int_{x=0}^1\int_0^2 x\,dx\,dy",
        r"\int_{-1}^1 \sin x\,d\cos x",
        r"\int_0^t W_s\,dW_s",
        "(u * w)(t)",
        "h(0^-)",
        r"\vec a \times \vec b",
    ],
)
def test_refused_rather_than_misread(text, informal):
    with pytest.raises(ReadError):
        read(text, Notation(FUNCTIONS, informal=informal))


@pytest.mark.parametrize(
    "text",
    [r"2\foo", r"\foo{a}{b} x", r"\|x\|_2^2", r"\operatorname{Foo}(x)", r"\sum_i x_i", "{}_t p_x"],
)
def test_opaque_parts_are_marked(text):
    assert opaque_parts(read(text, Notation(opaque=True)))
    assert not opaque_parts(read(r"\hat\alpha + \wp + g(x, y) + \mathrm{RSS}"))


def test_an_unknown_command_between_values_may_be_a_relation():
    with pytest.raises(ReadError, match="foo is unknown"):
        read(r"a \foo b", Notation(opaque=True))


TYPESET = [
    r"\frac { d } { d x } \sin ( 2 x ) = 2 \cos ( 2 x )",
    r"\int _{0} ^{1} x ^{2} \, d x = \frac { 1 } { 3 }",
    r"\frac { \partial ^{2} u } { \partial x \partial y } - a b",
    r"\sum _{k=1} ^{n} k ( k + 1 ) - 2 \times 3",
    r"\log _{2} ( 8 ) - f ( x - 1 ) + \sqrt { x + y }",
    r"\lim _{h\to0} \frac { e ^{h} - 1 } { h } \le | x _{1} - y |",
]
STYLES = ["{%s}", "{{%s}}", r"{\color{red} %s}", r"\textcolor{blue}{%s}", r"{\displaystyle %s}"]


@BOTH
def test_type_does_not_change_meaning(informal):
    chance = random.Random(0)
    for _ in range(400):
        plain = chance.choice(TYPESET)
        pieces = plain.split()
        for at, piece in enumerate(pieces):
            if piece == "d":
                pieces[at] = chance.choice(["d", r"{\rm d}", r"\mathrm d", r"\text{d}"])
            elif piece in "()":
                pieces[at] = chance.choice(["", r"\big", r"\Bigg"]) + piece
            elif re.fullmatch(r"[\w+=-]|\\(sin|cos|log|times|le|partial)", piece):
                styled = chance.random() < 0.4
                pieces[at] = chance.choice(STYLES) % piece if styled else piece
        text = " ".join(pieces)
        one, other = (read(each, Notation({"f": ()}, informal=informal)) for each in (text, plain))
        assert one == other, text


@pytest.mark.parametrize(
    ("text", "name", "count"),
    [
        (r"\mathrm{Li}_2(x)", "polylog", 2),
        ("{}_2F_1(a,b;c;x)", "hyp2f1", 4),
        ("{}_0F_1(;b;x)", "hyp0f1", 2),
        (r"J_{n+1}(x)", "bessel_j", 2),
        (r"\delta_{ij}", "kronecker_delta", 2),
        (r"\gamma", "euler_gamma", 0),
        (r"\Gamma(s, x)", "upper_gamma", 2),
        (r"\gcd(12, 18)", "gcd", 2),
    ],
)
def test_functions_are_read_from_their_rows(text, name, count):
    known = {"J": "bessel_j", r"\delta": "kronecker_delta", r"\gamma": "euler_gamma"}
    term = read(text, Notation(known=known))
    assert (term.name, len(term.arguments)) == (name, count)
    assert read(to_latex(term)) == term
    assert read(r"J \delta", Notation(known=known)) == Symbol("J") * Symbol(r"\delta")


def test_a_partial_derivative_takes_the_place_that_is_left():
    assert read(r"\frac{\partial u}{\partial t}(x, 0)") == Apply("u", (x, as_term(0)), (0, 1))


def test_a_bare_prime_on_a_function_with_no_stated_argument_is_a_name():
    assert read("h'", Notation(FUNCTIONS)) == Symbol("h'")


def test_a_sum_that_lacks_a_functions_argument_may_be_a_factor():
    product, call = readings(r"m (a - c)", Notation({"m": (t,), "a": (t,)}))
    assert product.factors[0] == Apply("m", (t,), (0,))
    assert call == Apply("m", product.factors[1:], (0,))
    assert readings("m (a - c)", Notation({"m": (t,)}))[0].name == "m"
    assert len(readings("m (t - c)", Notation({"m": (t,)}))) == 1
