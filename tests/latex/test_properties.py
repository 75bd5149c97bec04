"""Printing then reading returns the same tree, and any text ends in a tree or a located error."""

import random
from fractions import Fraction

import pytest

from stepcheck import terms
from stepcheck.functions import FUNCTIONS
from stepcheck.latex import Notation, ReadError, read, readings, to_latex
from stepcheck.terms import Symbol

NOTATION = Notation({"f": ()}, {r"\Phi": "normal_cdf", r"\varphi": "normal_pdf"})
NAMES = ["a", "x", "y", "S", r"\sigma", r"\tilde{r}", "d_{1}", "x'", "S_{t}^{*}"]
LEAVES = [
    *map(Symbol, NAMES),
    *map(terms.as_term, (0, 1, 2, 17, 1000)),
    terms.Number(Fraction(5, 4), 2),
    terms.PI,
    terms.E,
]


def tree(chance, depth):
    if depth == 0 or chance.random() < 0.15:
        return chance.choice(LEAVES)

    def some(count):
        return tuple(tree(chance, depth - 1) for _ in range(count))

    x, k = Symbol("x"), Symbol("k")
    row = chance.choice(list(FUNCTIONS.values()))
    makers = [
        lambda: terms.Add(some(chance.randint(2, 3))),
        lambda: terms.Multiply(some(chance.randint(2, 3))),
        lambda: terms.Negate(*some(1)),
        lambda: terms.Divide(*some(2)),
        lambda: terms.Power(*some(2)),
        lambda: terms.Call(row.name, some(2 if row.arity is None else row.arity)),
        lambda: terms.Apply("f", some(1), (chance.randint(0, 4),)),
        lambda: terms.Derivative(*some(1), x, terms.as_term(chance.randint(1, 2))),
        lambda: terms.Integral(*some(1), x, *some(chance.choice((0, 2)))),
        lambda: chance.choice((terms.Sum, terms.Product))(*some(1), k, *some(2)),
        lambda: terms.Limit(*some(1), x, *some(1), chance.choice(("both", "+", "-"))),
        lambda: terms.Evaluated(*some(1), x, *some(2)),
        lambda: terms.Cases(some(1), (terms.Relation("<", *some(2)),), *some(1)),
        lambda: terms.Expectation(*some(1)),
    ]
    return chance.choice(makers)()


@pytest.mark.parametrize("seed", range(4))
def test_printing_then_reading_returns_the_same_tree(seed):
    chance = random.Random(seed)
    for _ in range(300):
        term = terms.Relation(chance.choice(("=", "<=")), tree(chance, 3), tree(chance, 1))
        text = to_latex(term, NOTATION)
        assert read(text, NOTATION) == term, text


_PIECES = r"""x y d e f i k E P 1 2 000
. , ; + - * / = < ^ _ ' ! | ( ) [ ] { } { } \{ \} & \\ \, \ $ %
\frac \sqrt \int \sum \prod \lim \to \in \le \partial \sin \log \max \Delta \dots \left \right \mid
\left. \right| \text{ \mathrm{ \operatorname{ \text{if} \text{odd} \mathrm{Var} \mathbb \mathbb{E}
\hat \bar \underbrace \textcolor{red} \overset \substack \begin{cases} \end{cases} \begin{array}
\end{array} \rm \over \langle \rangle \| \% \not \root \of \bmod ² ½ √ 𝒙 ° dx _{i=1}^n ^{-1} {,}
"""
PIECES = _PIECES.split()


def check_reading(text):
    for informal in (False, True):
        try:
            notation = Notation({"f": ()}, informal=True) if informal else Notation()
            found = readings(text, notation)
        except ReadError as error:
            assert 0 <= error.position <= len(text), text
            assert error.cause
            continue
        for node in (node for term in found for node in terms.subterms(term)):
            assert node.span is None or 0 <= node.span[0] <= node.span[1] <= len(text), text
        assert to_latex(found[0])


@pytest.mark.parametrize("seed", range(2))
def test_any_text_ends_in_a_tree_or_a_located_error(seed):
    chance = random.Random(seed)
    for _ in range(1500):
        check_reading(chance.choice(("", " ")).join(chance.choices(PIECES, k=chance.randint(0, 8))))
    for _ in range(300):
        text = to_latex(tree(chance, 2))
        start = chance.randint(0, len(text))
        check_reading(text[:start] + chance.choice(PIECES) + text[start + chance.randint(0, 3) :])


NESTING = r"""( { -
x^{ \frac{1}{ \sqrt \sin- \hat \int \sum_i \Delta E[ f( p(x| 1/ x! x|_0 \neg P(x<
\mathbb{E} \operatorname{a} x_{ \rm{ \overset{a}{\underbrace \frac{d}{dx} d/dx \lim_n
\begin{cases} \sum_{i= \mathrm{Var}( x\bmod 1_{0<"""


@pytest.mark.parametrize("unit", NESTING.split())
def test_deep_nesting_ends_in_a_tree_or_a_located_error(unit):
    for count in (49, 150):
        closers = "".join({"(": ")", "[": "]", "{": "}"}.get(each, "") for each in unit[-1:])
        check_reading(f"{unit} " * count + "x" + closers * count)
