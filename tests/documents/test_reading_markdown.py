"""Markdown in its dialects, and plain text."""

import pytest

from stepcheck.documents.blocks import Boundary, Directive, Formula, Prose
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings


@pytest.fixture
def read(tmp_path):
    def blocks(text, kind=Formula, name="notes.md"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        (document,), problems = read_documents([tmp_path / name], Settings())
        assert problems == []
        return [block for block in document.blocks if isinstance(block, kind)]

    return blocks


def squeezed(formulas):
    return ["".join(formula.text.split()) for formula in formulas]


@pytest.mark.parametrize(
    ("source", "displayed"),
    [
        ("So $a=b$.", False),
        ("So $ a = b $ holds.", False),
        ("So $`a=b`$.", False),
        ("So {math}`a=b`.", False),
        ("So $$a=b$$ holds.", False),
        (r"So \(a=b\).", False),
        (r"So \\(a=b\\).", False),
        ("| x | $a=b$ |\n|---|---|", False),
        ("## About $a=b$", False),
        ("$$a=b$$", True),
        ("So\n$$\na\n=\nb\n$$ (label)", True),
        ("$$\na\n\n    =b\n$$ {#eq-one}", True),
        ("$$ \\label{eq:a}\na=b\n$$", True),
        ("$$\n\\begin{align}a=b\\end{align}\n$$", True),
        ("\\begin{equation}\na=b\n\\end{equation}", True),
        ("\\[\na=b\n\\]", True),
        ("```math\na=b\n```", True),
        ("```{math}\n:label: one\n\na=b\n```", True),
        ("```{math}\n---\nlabel: one\n---\na=b\n```", True),
        (":::{math}\n:label: one\na=b\n:::", True),
        ("````{note}\n```{math}\na=b\n```\n````", True),
        ("> $$\n> a\n> =b\n> $$", True),
        ("1. One\n\n    $$a=b$$", True),
        ("!!! note\n\n    $$\n    a=b\n    $$", True),
        ('<script type="math/tex; mode=display">a=b</script>', True),
    ],
)
def test_dialects(read, source, displayed):
    first, last = read(source + "\n\nThen $c$.")
    assert squeezed([first, last]) == ["a=b", "c"]
    assert (first.displayed, first.error) == (displayed, None)


@pytest.mark.parametrize(
    "source",
    [
        "It costs $5 or $10.",
        "From $5-$10, or $20,000 and $30,000.",
        "We paid $100 + $20 = $120.",
        "It costs 5$ or 10$ each.",
        "US$5 is less than US$6.",
        "A fee of $ 5 and one of $ 10.",
        r"Pay \$1 = \$2.",
        "Go to $HOME/$USER.",
        "Type `$1=2$` or ``a ` $1=2$``.",
        "```python\n$1=2$\n```\n",
        "~~~\n$$1=2$$\n~~~\n",
        "```{code-cell} ipython3\n'$1=2$'\n```\n",
        "```{r}\na$b = c$d\n```\n",
        "    print('$1=2$')\n\n",
        "<!-- $1=2$\n\n -->",
        "<pre>$1=2$</pre>",
        "{% highlight sh %}$1=2${% endhighlight %}",
        "[a](http://a.org/$1=2$)",
        r"See \[1\].",
        "---\ntitle: $1=2$\n---\n",
    ],
)
def test_currency_and_code_are_not_mathematics(read, source):
    assert squeezed(read(source + " So $x=y$.")) == ["x=y"]


@pytest.mark.parametrize("formula", ["5", "2x", "2 xy", "5 + 5 = 10", "1, 2", r"\$5", "-1"])
def test_formulas_may_start_like_prices(read, formula):
    assert [each.text for each in read(f"Take ${formula}$ here.")] == [formula]


def test_rows_that_look_like_markdown_stay_in_their_formula(read):
    blocks = read("$$\na\n- b\n+ c\n> d\n$$", Formula | Boundary)
    assert squeezed(blocks) == ["a-b+c>d"]


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r"\max\\{a\\,b\\}", r"\max\{a\,b\}"),
        (r"\\sqrt\\pi", r"\sqrt\pi"),
        (r"\pi\\{b}", r"\pi\\{b}"),
    ],
)
def test_doubled_backslashes(read, written, meant):
    assert squeezed(read(f"${written}$")) == [meant]


def test_escapes(read):
    assert squeezed(read(r"$a\_1 &lt; b^\*$ and $5% = x$")) == ["a_1<b^*", r"5\%=x"]


@pytest.mark.parametrize("between", ["\n\nAnd so we find that\n\n", "\n\n", "\n# Next\n"])
def test_an_unclosed_display_costs_only_itself(read, between):
    first, second = read(f"$$\na = b{between}$$\nx = y\n$$\n")
    assert "never closed" in first.error
    assert (second.text, second.error) == ("x = y", None)


@pytest.mark.parametrize(
    "definition",
    [
        r"\newcommand{\f}[1]{#1^\pi}",
        r"$\newcommand{\f}[1]{#1^\pi}$",
        "$$\n\\def\\f#1{#1^\\pi}\n$$",
        "---\nheader-includes:\n  - \\newcommand{\\f}[1]{#1^\\pi}\n---",
        "---\nmath:\n  '\\g': 'b'\n  '\\f': '#1^\\pi'\ntitle: 'x'\n---",
        r'<script>MathJax = {tex: {macros: {g: "b", f: ["#1^\\pi", 1]}}}</script>',
    ],
)
def test_macros(read, definition):
    assert squeezed(read(definition + "\n\n$\\f{a}$")) == [r"a^\pi"]


def test_macros_of_the_site(read, tmp_path):
    table = 'mathjax3_config:\n  tex:\n    macros:\n      "f" : "\\\\pi"\n  path: "x"\n'
    (tmp_path / "_config.yml").write_text(table)
    assert squeezed(read(r"$\f \path$")) == [r"\pi\path"]


def test_prose_is_plain(read):
    prose = read("Let $k$ be a **positive** [_integer_](a.html)&nbsp;too.", Prose)
    assert [each.text.strip() for each in prose] == ["Let", "be a positive integer too."]


@pytest.mark.parametrize(
    ("source", "kind"),
    [
        ("```{prf:theorem} Title\n:label: a\n$x$\n```", "theorem"),
        ("```{exercise-start}\n```\n$x$\n```{exercise-end}\n```", "problem"),
        (":::{solution} one\n$x$\n:::", "solution"),
        ("::: {#exm-one}\n$x$\n:::", "example"),
        ("::: {.proof}\n$x$\n:::", "proof"),
        ("<details><summary>Solution</summary>$x$</details>", "solution"),
    ],
)
def test_scopes(read, source, kind):
    heading, begin, inside, end, after = read(f"## One\n{source}\n\n$y$", Formula | Boundary)
    assert heading == Boundary("section", title="One", level=2)
    assert (begin, end) == (Boundary("begin", kind), Boundary("end", kind))
    assert squeezed([inside, after]) == ["x", "y"]


def test_directives(read):
    text = "<!-- stepcheck: assume x > 0 -->\n$$\na\n$$ <!-- stepcheck: ignore -->"
    assume, ignore, formula = read(text, Formula | Directive)
    assert (assume.verb, assume.argument, assume.trailing) == ("assume", "x > 0", False)
    assert (ignore.verb, ignore.trailing, formula.text) == ("ignore", True, "a")


def test_indented_lines_of_plain_text_are_no_code(read):
    assert squeezed(read("So\n\n      $a=b$ for $5 or $6", name="paper.txt")) == ["a=b"]
