from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepcheck.latex import read
from stepcheck.report.formulas.breaking import break_lines
from stepcheck.report.formulas.changes import lay_out_changes
from stepcheck.report.formulas.mathml import to_mathml
from stepcheck.report.formulas.measure import width
from stepcheck.report.formulas.parser import lay_out
from stepcheck.report.formulas.plain import joined, to_runs
from stepcheck.report.formulas.prose import prose
from stepcheck.report.formulas.symbols import ACCENTS, FONTS, SYMBOLS
from stepcheck.report.formulas.tex import to_tex

FORMULAS = [
    r"\frac{x}{\sqrt{2\pi}} + \sqrt{\frac{\tau}{2}} (\tilde r + 1)",
    r"\int_{-\infty}^{\infty} e^{-x^2/2} \, dx = \sqrt{2\pi}",
    r"\sum_{k=1}^{n} \binom{n}{k} \left( \frac{a}{b} \right)^k (1 + a)(1 - b)",
    r"\lim_{h \to 0^+} \frac{\sin(2h)}{h} = |a - |b|| + \sqrt[3]{x}",
    r"\frac12 x^22 + {a \over b} - 1/2\pi \sqrt{x} \sqrt{y} (1 + z) + \sin x^2 \sqrt{y} \sqrt{z}",
    r"\begin{cases} x & \text{if } x > 0 \\ 0 & \text{otherwise} \end{cases}",
]


@pytest.mark.parametrize(
    ("latex", "unicode", "ascii"),
    [
        (r"\frac{a+b}{2c}", "(a + b)/(2c)", "(a + b)/(2c)"),
        (r"\frac{1}{2}\sigma^2 S", "(1/2)σ²S", "(1/2)sigma^2 S"),
        (r"a/\frac{b}{c}", "a/(b/c)", "a/(b/c)"),
        (r"\frac{\frac{a}{b}}{c}", "(a/b)/c", "(a/b)/c"),
        (r"{a+b}^2", "(a + b)²", "(a + b)^2"),
        (r"\sqrt{2\pi} x", "√(2π) x", "sqrt(2 pi) x"),
        (r"e^{-r\tau} N(d_2)", "e^(−rτ) N(d₂)", "e^(-r tau) N(d_2)"),
        (r"\frac{\partial C}{\partial S} \le -1", "∂C/∂S ≤ −1", "dC/dS <= -1"),
        (r"\frac{\sin(x)}{x}", "sin(x)/x", "sin(x)/x"),
        (r"\tilde r \in \mathbb{R}", "r̃ ∈ ℝ", "tilde(r) in R"),
        (r"x² ≥ α", "x² ≥ α", "x^2 >= alpha"),
        (r"2^2 3", "2²3", "2^2 3"),
    ],
)
def test_plain_text_keeps_the_meaning(latex, unicode, ascii):
    row = lay_out(latex)
    assert joined(to_runs(row)) == unicode
    assert joined(to_runs(row, unicode=False)) == ascii


@pytest.mark.parametrize("latex", FORMULAS)
def test_latex_reads_as_the_same_formula_also_when_broken(latex):
    row = lay_out(latex)
    assert read(to_tex(row)) == read(latex)
    assert read(" ".join(map(to_tex, break_lines(row, 7, 100)))) == read(latex)


@pytest.mark.parametrize(
    "latex",
    [
        r"\input{x}",
        r"x^^5c",
        r"x^a^b",
        r"\frac{a}{b",
        r"a}",
        r"\left( a",
        r"a \right)",
        r"\text{\input{x}}",
        r"\begin{document}",
        r"\begin{cases} a \end{matrix}",
        r"x $ y",
        "x # y",
        "(" * 100 + ")" * 100,
        r"\sqrt" * 100 + "x",
    ],
)
def test_unknown_or_unbalanced_latex_has_no_layout(latex):
    assert lay_out(latex) is None


@pytest.mark.parametrize(
    ("printed", "mended", "removed", "added"),
    [
        (r"\frac{x}{\sqrt{2\pi}}", r"\frac{x}{\sqrt{2\tau}}", "π", "τ"),
        ("y = 2 x (a - b)", "y = 2 x (c - d)", "a−b", "c−d"),
        ("a^2 + ab", "a^2+2 a b", "", "2"),
        (r"e^{-rT} + \mu", r"e^{-rT + \mu}", "+μ", "+μ"),
        (r"\sqrt{2\sigma}", r"\sqrt{2}\sigma", "σ", "σ"),
    ],
)
def test_only_the_changed_symbols_are_marked(printed, mended, removed, added):
    marked = [
        "".join(run.text for run in to_runs(row) if run.marked).replace(" ", "")
        for row in lay_out_changes(printed, mended)
    ]
    assert marked == [removed, added]


def test_a_long_sum_breaks_before_its_signs_and_inside_its_brackets():
    row = lay_out(r"y = \left(" + " + ".join([r"\frac{abc}{d}"] * 30) + r"\right)^2")
    lines = break_lines(row, 20)
    assert max(map(width, lines)) <= 20
    assert all(to_tex(line).startswith("+") for line in lines[1:])
    assert to_tex(lines[-1]).endswith(r"\biggr)^2")


def test_prices_are_not_mathematics():
    assert prose("$5 or $10") == ("$5 or $10",)
    assert prose("at $x^2$.")[1].latex == "x^2"


PIECES = [
    *("x", "Q", "2", "{", "}", "^", "_", "'", "(", ")", "[", "]", "|", "-", "=", "&", r"\\", "²"),
    *(r"\frac", r"\sqrt", r"\left(", r"\right.", r"\middle|", r"\text{a<b}", r"\over", r"\sum"),
    *(r"\underbrace", r"\overset", r"\operatorname", r"\sin", r"\,", "{x}", "{a+b}", "{}", "^2"),
    *(r"\begin{cases}x", r"\end{cases}", r"\begin{pmatrix}", r"\end{pmatrix}", r"\hat", r"\mathbf"),
]
SOUP = st.lists(st.sampled_from(PIECES), min_size=1, max_size=7).map(" ".join)


def test_whatever_has_a_layout_is_valid_in_every_format(pdflatex):
    sources = [*FORMULAS, *SYMBOLS, *(f"{command}{{x1\\alpha}}" for command in (*ACCENTS, *FONTS))]

    @settings(max_examples=600, derandomize=True, deadline=None, database=None)
    @given(SOUP)
    def collect(latex):
        sources.append(latex)

    collect()
    typeset = []
    for latex in dict.fromkeys(sources):
        for marked in ((), range(0, len(latex) + 1, 3)):
            if (row := lay_out(latex, marked)) is not None:
                assert joined(to_runs(row, unicode=False)).isascii()
                ElementTree.fromstring(to_mathml(row))
                typeset += [
                    to_tex(line, r"\textcolor{red}") for line in (row, *break_lines(row, 3))
                ]
    assert len(set(typeset)) > 500
    body = "".join(f"\\sbox0{{${{}}{latex}$}}\n" for latex in dict.fromkeys(typeset))
    packages = r"\documentclass{article}\usepackage{amsmath,amssymb,xcolor}"
    assert pdflatex(rf"{packages}\begin{{document}}{body}x\end{{document}}".encode("ascii")) == []
