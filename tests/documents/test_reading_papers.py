"""What real papers need: numbers and references, their macro files, and unmatched brackets."""

import json

import pytest

from stepcheck.documents.blocks import Formula, Prose, Reference
from stepcheck.documents.layout import Chain, lay_out, unmatched_brackets
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings


@pytest.fixture
def read(tmp_path):
    """The first of these files, as a document."""

    def read(files):
        files = {"paper.tex": files} if isinstance(files, str) else files
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        (document,), problems = read_documents([tmp_path / next(iter(files))], Settings())
        assert not problems
        return document

    return read


def formulas(document):
    return [block for block in document.blocks if isinstance(block, Formula)]


def texts(document):
    return [formula.text for formula in formulas(document)]


def numbers(document):
    return [(row.number, *row.labels) for each in formulas(document) for row in each.rows]


def test_rows_have_the_numbers_that_latex_prints(read):
    document = read(r"""
        \begin{equation} \begin{split} a &= b \\ &= c \end{split} \label{one} \end{equation}
        \begin{align} d &= e \label{two} \nonumber \\ &= f \\ g &= h \tag{$*$} \\ i &= j \end{align}
        \begin{align*} k &= l \\ m &= n \addtocounter{equation}{1}\tag{\theequation} \end{align*}
        \begin{subequations}\label{all}
        \begin{gather} o = p \\ q = r \end{gather} \end{subequations}
        \numberwithin{equation}{section} \section{A} \section*{B} \section{C}
        \begin{equation} s = t \end{equation} \appendix \section{D}
        \begin{equation} u = v \end{equation} $$ w = x \eqno(7) $$ \[ y = z \qquad (8) \]
    """)
    assert numbers(document) == [
        ("1", "one"),
        ("2", "two"),
        ("*",),
        ("3",),
        ("4",),
        ("5a", "all"),
        ("5b", "all"),
        ("2.1",),
        ("A.1",),
        ("7",),
        ("8",),
    ]
    chains = [each for each in lay_out(document.blocks) if isinstance(each, Chain)]
    assert chains[1].rows == document.cited(Reference(0, "two"))
    assert chains[3].rows == document.cited(Reference(0, "3", "number"))


def test_markdown_labels_and_references(read):
    text = "```{math}\n:label: a\nx = 1\n```\n\n$$y = 2$$ (b)\n\n$$z = 3$$ {#eq-c}\n\n"
    document = read({"a.md": text + r"By {eq}`a`, $\eqref{b}$ and @eq-c."})
    assert numbers(document) == [("1", "a"), ("2", "b"), ("3", "eq-c")]
    assert [each.key for each in document.blocks[-1].references] == ["a", "b", "eq-c"]


def test_references_keep_their_place_in_the_sentence(read):
    (prose,) = read(r"Put   \eqref{a} into \cref{b, c} and (3), as in Eq.~2.1, of f(4).").blocks
    assert isinstance(prose, Prose)
    found = [(prose.text[: each.at].split()[-1], each.key) for each in prose.references]
    assert found == [("Put", "a"), ("into", "b"), ("into", "c"), ("and", "3"), ("in", "2.1")]
    (chain,) = lay_out(read(r"\[a \overset{\eqref{x}}{=} b\]").blocks)
    assert [each.key for each in chain.signs[0].references] == ["x"]


@pytest.mark.parametrize(
    ("preamble", "formula", "expanded"),
    [
        (r"\newcommandx{\s}[3][1=i, 3=n]{#1#2#3}", r"\s{x} + \s[j]{y}[m]", "ixn + jym"),
        (r"\def\a{\my@b} \def\my@b{x}", r"\a", "x"),
        (r"\def\a{\@ifnextchar[{\@a}{\@a[1]}} \def\@a[#1]{x_#1}", r"\a+\a[2]", "x_1+x_2"),
        (r"\def\a{\@tempdima x}", r"\a", r"\a"),
        (r"\newcommand\p[1][]{x\ifthenelse{\equal{#1}{}}{}{^#1}}", r"\p+\p[2]", "x+x^2"),
        (r"\newcommand\ev{v} \usepackage{physics}", r"\ev", "v"),
        (r"\def\order#1{\ifx#1a b\fi}", r"\order{x}", r"\ownorder{x}"),
    ],
)
def test_macros(read, preamble, formula, expanded):
    assert texts(read(f"{preamble} ${formula}$")) == [expanded]


@pytest.mark.parametrize(
    "files",
    [
        {"a.tex": r"\def\dir{d} \input \dir/b then $\x=1$", "d/b.tex": r"\def\x{x}"},
        {"a.Rnw": "<<a>>=\nd$y=2$z\n@\n\\Sexpr{d$y} $x=1$"},
        {"b.tex": r"$\x=1$", "a.Rnw": "\\documentclass{a}\n\\def\\x{x}\\input{b}"},
        {"a.md": "{% math %}x=1{% endmath %}"},
        {"a.md": "[^1]: First.\n\n    Then $x=1$.\n\nCode:\n\n    $y=2$"},
        {"a.md": "!!! note\n\n    So $x=1$.\n\n    ```sh\n    $y=2$\n    ```\n"},
        {
            "a.ipynb": json.dumps(
                {"cells": [{"cell_type": "code", "source": "%%latex\n$x=1$ % or $x=2$"}]}
            )
        },
    ],
)
def test_formats(read, files):
    assert texts(read(files)) == ["x=1"]


def test_a_package_is_found_anywhere_in_the_repository(read):
    files = {"p/a.tex": r"\usepackage{own} $\x=1$", "tex/own.sty": r"\def\x{x}"}
    assert texts(read(files)) == [r"\x=1"]
    assert texts(read(files | {".git": ""})) == ["x=1"]


def test_a_file_of_definitions_supplies_only_what_is_missing(read):
    style = r"\def\x{x} \def\y{z} \def\alpha{z}"
    document = read({"p/a.tex": r"\providecommand\y{y} $\x=\y\alpha$", "n.tex": style, ".git": ""})
    assert texts(document) == [r"x=y\alpha"]
    assert "n.tex" in document.hints[0]


def test_another_documents_macros_are_only_named(read):
    other = "\\def\\x{x}\n\\begin{document}\\end{document}"
    document = read({"a.tex": r"$\x=1$ $\x=2$", "other.tex": other, ".git": ""})
    assert texts(document) == [r"\x=1", r"\x=2"]
    (hint,) = document.hints
    assert "--macros" in hint
    assert hint.endswith("other.tex")


@pytest.mark.parametrize(("body", "text"), [(r"\input{p/a}", "x=1"), ("", r"\x=1")])
def test_a_named_master_must_include_its_chapter(read, body, text):
    master = "\\documentclass{article}\\def\\x{x}" + body
    files = {"p/a.tex": "% !TeX root = ../main.tex\n$\\x=1$", "main.tex": master}
    assert texts(read(files)) == [text]


@pytest.mark.parametrize(
    "marked",
    [
        r"a(b + c‸ = ab + ac",
        r"y = \frac{(a + b‸}{2} + c",
        r"y = (1 + \frac{(a‸}{2})",
        r"y &= [a(b + c‸] \\ &= d",
        r"y = ‸a + b) c",
    ],
)
def test_an_unmatched_bracket_and_the_likely_place_of_its_partner(read, marked):
    (found,) = unmatched_brackets(read(rf"\[{marked.replace('‸', '')}\]").blocks)
    assert found.places[0] == marked.index("‸")
    assert found.edits()[0].replacement == found.partner


@pytest.mark.parametrize(
    "text",
    [
        r"$I = [0, 1) \cup (2, \infty]$",
        r"\[ 1 \mbox{ (note: } x = 2 \mbox{)} \]",
        r"(so that $x = 1)$",
        r"\[ 1 \text{ (where } x = 2) \]",
        r"$I = ]0, 1[$",
        r"\[ y &= \left( a \right. \\ & \left. + b \right) \]",
        r"\[ y = (a \] \[ + b) \]",
        r"\[ f = \left\{ \begin{array}{l} 1 \\ 2 \end{array} \right. \]",
        r"$a) x = 1 \text{ (see above}$",
    ],
)
def test_brackets_that_are_no_fault(read, text):
    assert not unmatched_brackets(read(text).blocks)
