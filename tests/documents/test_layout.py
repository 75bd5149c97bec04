import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepcheck.documents.blocks import Document, File, Formula
from stepcheck.documents.context import Study
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings


def chains(path):
    (document,), _ = read_documents([path], Settings())
    return [
        "".join(statement.stretch(0, len(statement.sides) - 1).text.split())
        for statement in Study(document).statements
        if statement.links
    ]


def align(body):
    return rf"\begin{{align*}}{body}\end{{align*}}"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (align(r"a &= b \\ &= c \\[2pt] &\le d."), [r"a=b=c\led"]),
        (align(r"2x + 1 &= 7 \\ x &= 3"), ["2x+1=7", "x=3"]),
        (align(r"x + y &= 7 \\ -x + y &= 3"), ["x+y=7", "-x+y=3"]),
        (align(r"a &= b \\ &\quad - c \\ &= d"), ["a=b-c=d"]),
        (align(r"a &= b + \\ & c = \\ &= d"), ["a=b+c=d"]),
        (align(r"a &= b & c &= d \\ &= e & &= f"), ["a=b=e", "c=d=f"]),
        (align(r"a &= b && \text{by } u = v \\ &= c"), ["a=b=c", "u=v"]),
        (align(r"a &= b \intertext{with $u = v$,} &= c"), ["a=b=c", "u=v"]),
        (align(r"a &= \left( b \right. \\ &\left. + c \right) = d"), [r"a=\left(b+c\right)=d"]),
        (align(r"a &= b \intertext{or just} & c"), ["a=b"]),
        (align(r"a &= (b \\ &= c"), ["a=(b=c"]),
        (r"\begin{eqnarray} a &=& b \\ &=& c \end{eqnarray}", ["a=b=c"]),
        (r"\begin{multline} a = b \\ + c \\ = d \end{multline}", ["a=b+c=d"]),
        (r"\[ \left\{ \begin{array}{l} a = b \\ c = d \end{array} \right. \]", ["a=b", "c=d"]),
        (r"\[ a = b \] \[ + c \] which is \[ = d \]", ["a=b+c=d"]),
        (r"\[ a = b \] = $c$", ["a=b=c"]),
        (r"\[ a = b \] \[ -c = d \]", ["a=b", "-c=d"]),
        (r"\[ a \overset{\eqref{x}}{=} b \stackrel{(1)}{=} c \]", ["a=b=c"]),
        (r"\[ a = 1, \quad b = 2 \Rightarrow c = 12,500 \]", ["a=1", "b=2", "c=12,500"]),
        (align(r"a &= b & c &= d \\ & & &= f"), ["a=b", "c=d=f"]),
        (align(r"a &= b \\ && u = v \\ &= c"), ["a=b=c", "u=v"]),
        (align(r"a &= b \\ c = d \\ &= f"), ["a=b", "c=d=f"]),
        (r"\[ a = 1 \qquad -b = 2 \]", ["a=1", "-b=2"]),
        (r"\[ a = b \quad \textcolor{red}{+} \quad c \]", [r"a=b\textcolor{red}{+}c"]),
        (
            r"\[ \int u du + \int x dx = [u]_0^1 [x]_0^2 \]",
            [r"\intudu+\intxdx=[u]_{u=0}^1[x]_{x=0}^2"],
        ),
        (r"\[ \boxed{a = b} \] ${c = d}$", ["a=b", "c=d"]),
        (r"\[ P(N = 3) = \sum_{k=1}^3 p_k \]", [r"P(N=3)=\sum_{k=1}^3p_k"]),
        (r"\[ \underbrace{a}_{u} + 1 = c \]", [r"\underbrace{a}_{u}+1=c", "u=a"]),
        (r"\[ \underbrace{a}_{\text{cost}} = c \]", [r"\underbrace{a}_{\text{cost}}=c"]),
        (r"\[ \int f \, dt = [a t]_0^1 \]", [r"\intf\,dt=[at]_{t=0}^1"]),
    ],
)
def test_chains(write, text, expected):
    assert chains(write(text)) == expected


PIECES = [
    *[
        "a",
        "1",
        "2,5",
        "=",
        "<",
        "+",
        "-",
        "&",
        ",",
        "(",
        ")",
        "{",
        "}",
        "[",
        "]",
        "|",
        "_",
        "^",
        "$",
        ".",
        "'",
    ],
    *[
        r"\\",
        r"\quad",
        r"\text{if}",
        r"\text",
        r"\intertext",
        r"\overset",
        r"\underbrace",
        r"\left",
        r"\right",
        r"\boxed",
        r"\int",
    ],
    *[
        r"\begin{aligned}",
        r"\end{aligned}",
        r"\begin{cases}",
        r"\end{cases}",
        r"\begin{array}",
        r"\textcolor",
    ],
]


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=14))
def test_each_link_of_any_formula_lies_within_it(pieces):
    text = " ".join(pieces)
    file = File("paper.tex", text)
    formula = Formula(text, True, "", file, range(len(text)), range(1, len(text) + 1))
    for statement in Study(Document((file,), (formula,))).statements:
        for link in statement.links:
            start, end = statement.stretch(link, link + 1).extent()
            assert 1 <= start.column < end.column <= len(text) + 1
