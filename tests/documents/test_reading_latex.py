"""LaTeX files: formulas, prose, scopes, directives and macros."""

import pytest

from stepcheck.documents.blocks import Boundary, Directive, Formula, Prose
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings


@pytest.fixture
def read(tmp_path):
    def blocks(text, kind=Formula):
        path = tmp_path / "paper.tex"
        path.write_text(text, encoding="utf-8")
        (document,), problems = read_documents([path], Settings())
        assert problems == []
        return [block for block in document.blocks if isinstance(block, kind)]

    return blocks


def squeezed(formulas):
    return ["".join(formula.text.split()) for formula in formulas]


@pytest.mark.parametrize(
    ("source", "text", "displayed", "environment"),
    [
        ("$a=b$", "a=b", False, ""),
        (r"\(a=b\)", "a=b", False, ""),
        ("$$a=b$$", "a=b", True, ""),
        (r"\[a=b\]", "a=b", True, ""),
        (r"\ensuremath{a=b}", "a=b", False, ""),
        (r"\begin{math}a=b\end{math}", "a=b", False, "math"),
        (r"\begin{equation}\label{x}a=b\end{equation}", "a=b", True, "equation"),
        (r"\begin{align*}a&=b\\&=c\end{align*}", r"a&=b\\&=c", True, "align"),
        (r"\begin{alignat}{2}a&=b\end{alignat}", "a&=b", True, "alignat"),
        (r"\begin{empheq}[box=\fbox]{align}a=b\end{empheq}", "a=b", True, "empheq"),
        (r"\[\begin{split}a\end{split}\]", r"\begin{split}a\end{split}", True, ""),
        (r"$a \text{ if $b$}$", r"a \text{ if $b$}", False, ""),
        ("\\[a % = c\n=b\\]", "a =b", True, ""),
        ("\\begin{align}a\n\n=b\\end{align}", "a\n\n=b", True, "align"),
    ],
)
def test_delimiters(read, source, text, displayed, environment):
    (formula,) = read(f"Before {source} after.")
    assert (formula.text, formula.displayed, formula.environment) == (text, displayed, environment)
    assert formula.error is None


@pytest.mark.parametrize(
    "source",
    [
        r"\$5 or \$10",
        "% $1=2$\n",
        r"\verb|$1=2$%|",
        r"\url{a.org/$1=2$%20}",
        "\\begin{verbatim}\n$1=2$ %\\end{verbatim}",
        r"\begin{comment}$1=2$\end{comment}",
        r"\begin{tikzpicture}\node{$1=2$};\end{tikzpicture}",
        r"\iffalse \ifx\a\b $1=2$\fi $1=3$ \fi",
        r"\newif\ifdraft \ifdraft $1=2$ \fi",
        r"\newif\ifdraft \drafttrue \ifdraft \else $1=2$ \fi",
        r"\newcommand{\hide}[1]{}\hide{$1=2$}",
        r"\newcommand{\unused}{$1=2$}",
        r"a\\[2pt] b",
    ],
)
def test_what_is_not_typeset_as_mathematics(read, source):
    assert squeezed(read(source + " $x=y$")) == ["x=y"]


def test_only_the_body_of_a_document_is_read(read):
    text = r"\documentclass{article}\title{$a$}\begin{document}$b$\end{document}$c$"
    assert squeezed(read(text)) == ["b"]


@pytest.mark.parametrize(
    "bad",
    [
        "$a = b\n\n",
        "$$a = b\n\n",
        "\\[a = b\n\n",
        "\\begin{align}a = b\n\n",
        r"\begin{align}a = b",
        r"\begin{equation}a = b\end{align}",
        r"\begin{itemize}\item $a = b\end{itemize}",
    ],
)
def test_an_unclosed_formula_costs_only_itself(read, bad):
    first, *rest = read(bad + r"\[x=y\] and $u=v$")
    assert "never closed" in first.error
    assert [(each.text, each.error) for each in rest] == [("x=y", None), ("u=v", None)]


@pytest.mark.parametrize("bad", [r"$\frac{a}{b$", r"$a}$", r"$\abs{a$", r"\abs{", r"\iffalse"])
def test_unbalanced_text_costs_only_itself(read, bad):
    assert squeezed(read(bad + "\n\n$x=y$"))[-1] == "x=y"


@pytest.mark.parametrize(
    ("definition", "use", "expected"),
    [
        (r"\newcommand{\f}{a+b}", r"\f", "a+b"),
        (r"\newcommand*\f[2]{#2-#1}", r"\f{a}{b} \f12", "b-a2-1"),
        (r"\newcommand{\f}[2][n]{#2^#1}", r"\f{a}\f[k]{b}", "a^nb^k"),
        (r"\newcommand{\f}{a}\renewcommand{\f}{b}\providecommand{\f}{c}", r"\f", "b"),
        (r"\providecommand{\abs}[1]{|#1|}", r"\abs{x}", "|x|"),
        (r"\DeclareRobustCommand{\f}{a}", r"\f", "a"),
        (r"\def\f#1#2{#1/#2}", r"\f a{b}", "a/b"),
        (r"\def\f(#1,#2){#1/#2}", r"\f(a,b)", "a/b"),
        (r"\def\f{a}\edef\f{\f+b}", r"\f", "a+b"),
        (r"\def\make#1{\def#1##1{##1^2}}\make\f", r"\f{a}", "a^2"),
        (r"\def\f{a}\let\g=\f\def\f{b}", r"\g\f", "ab"),
        (r"\let\old\sqrt\renewcommand{\sqrt}[1]{\old{#1}}", r"\sqrt2", r"\sqrt{2}"),
        (r"\let\e\epsilon\let\epsilon\varepsilon", r"\e\epsilon", r"\epsilon\varepsilon"),
        (r"\DeclareMathOperator*{\V}{Var}", r"\V X", r"\operatorname{Var}X"),
        (r"\DeclarePairedDelimiter\p{(}{)}", r"\p*{a}\p[\big]{b}", r"\left(a\right)\left(b\right)"),
        (r"\DeclarePairedDelimiterX\p[2]{(}{)}{#1,#2}", r"\p{a}{b}", r"\left(a,b\right)"),
        (r"\NewDocumentCommand\f{s O{2} m}{\IfBooleanT{#1}{-}#3^#2}", r"\f*a\f[3]b", "-a^2b^3"),
        (r"\def\f{\@ifstar{a}{b}}", r"\f*\f", "ab"),
        (r"\def\f{\ifmmode a\else $b$\fi}", r"\f", "a"),
        (r"\def\f{\ensuremath{a}\xspace}", r"\f", "a"),
        (r"\def\f{a+b}", r"\frac\f\f", r"\frac{a+b}{a+b}"),
        (r"\def\f{\setbox0=\hbox{a}\box0}", r"\f", r"\f"),
        (r"\newenvironment{m}{\left(}{\right)}", r"\begin{m}a\end{m}", r"\left(a\right)"),
        (r"\def\f{a}\begin{proof}\def\f{b}\end{proof}", r"\f", "a"),
        ("", r"\dv{f}{x}", r"\frac{\mathrm{d}f}{\mathrm{d}x}"),
        ("", r"\dv[2]{x}", r"\frac{\mathrm{d}^{2}}{\mathrm{d}x^{2}}"),
        ("", r"\pdv{f}{x}{y}", r"\frac{\partial^2f}{\partialx\partialy}"),
        ("", r"\eval{x}_0^1", r"\left.x\right|_0^1"),
        ("", r"\qty(a)\qty{3}{m}", r"(a)\num{3}\,\text{m}"),
        ("", r"\nicefrac12", r"\frac{1}{2}"),
        ("", r"\del x", r"\delx"),
        (r"\usepackage{commath}", r"\del{x}", r"\left(x\right)"),
    ],
)
def test_macros(read, definition, use, expected):
    assert squeezed(read(f"{definition}\n${use}$")) == [expected]


def test_a_command_does_not_run_into_the_next_letter(read):
    assert read(r"\def\f#1{\sin#1}$\f{x}$")[0].text == r"\sin x"


@pytest.mark.parametrize(
    ("definition", "use"),
    [
        (r"\newcommand{\be}{\begin{equation}}\newcommand{\ee}{\end{equation}}", r"\be a=b\ee"),
        (r"\def\ba#1\ea{\begin{align}#1\end{align}}", r"\ba a=b\ea"),
        (r"\newcommand{\eq}[1]{\[#1\]}", r"\eq{a=b}"),
        (r"\newenvironment{e}{\[}{\]}", r"\begin{e}a=b\end{e}"),
        (r"\NewEnviron{e}{\begin{align}\BODY\end{align}}", r"\begin{e}a=b\end{e}"),
    ],
)
def test_macros_that_open_formulas(read, definition, use):
    formulas = read(f"{definition} {use} and $c=d$")
    assert [(each.text, each.error) for each in formulas] == [("a=b", None), ("c=d", None)]


def test_prose_is_plain(read):
    prose = read("Let~$k$ be a \\emph{positive}\n integer\\label{a}.\n\nNext", Prose)
    assert [each.text for each in prose] == ["Let ", " be a positive integer.\n\nNext"]


def test_scopes(read):
    text = r"""\newtheorem{box}{Example}\section*{The \emph{call}}
        \begin{box}[First]\begin{center}\begin{enumerate}\item a\end{center}\end{box}
        \begin{Mquestion}"""
    assert read(text, Boundary) == [
        Boundary("section", title="The call", level=1),
        Boundary("begin", "example", "First"),
        Boundary("begin", "enumerate"),
        Boundary("item"),
        Boundary("end", "enumerate"),
        Boundary("end", "example"),
        Boundary("begin", "problem"),
        Boundary("end", "problem"),
    ]


def test_directives_come_before_the_formula_that_they_follow(read):
    text = (
        "\\def\\s{\\sigma}\n% stepcheck: assume $\\s > 0$\n$a$ % stepcheck: ignore\n"
        "\\[b %stepcheck: define b = 1\n\\]"
    )
    seen = [
        each.text if isinstance(each, Formula) else (each.verb, each.argument, each.trailing)
        for each in read(text, Formula | Directive)
    ]
    assume, define = ("assume", r"\sigma > 0", False), ("define", "b = 1", True)
    assert seen == [assume, ("ignore", "", True), "a", define, "b"]


def test_a_misspelt_directive_names_the_right_one(tmp_path):
    (tmp_path / "a.tex").write_text("$a$\n% stepcheck: asume x > 0\n")
    _, (problem,) = read_documents([tmp_path], Settings())
    assert (problem.line, problem.message) == (
        2,
        "unknown directive 'asume'; did you mean 'assume'?",
    )


def test_a_class_cannot_take_environments_away_or_garble_numbers(checked):
    preamble = r"\def\begin{\begin} \def\theequation{A\@arabic\c@equation}"
    display = r"\begin{equation} \begin{split} 1 + 1 &= 2 \end{split} \end{equation}"
    (record,) = checked(f"{preamble} {display}").records
    assert record.verdict.accepted and record.number == "(A1)"
