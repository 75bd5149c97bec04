"""A span of a formula leads back to a place in the file, and to an edit of the author's text."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepcheck.documents.blocks import Formula, Place
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings

MACROS = (
    r"\def\half{\frac{1}{2}}\def\sq#1{#1^2}\def\twice#1{#1+#1}\def\same#1{#1}"
    r"\def\swap#1#2{#2-#1}\def\both#1{\sq{#1}\half}"
    "\n"
)


def formulas(path, text):
    path.write_bytes(text.encode())
    (document,), _ = read_documents([path], Settings())
    return [block for block in document.blocks if isinstance(block, Formula)]


def applied(text, edit):
    lines = text.splitlines(keepends=True)
    start = len("".join(lines[: edit.line - 1])) + edit.column - 1
    end = len("".join(lines[: edit.end_line - 1])) + edit.end_column - 1
    return text[:start] + edit.replacement + text[end:]


def changed(formula, old, new):
    at = formula.text.index(old)
    return applied(formula.file.text, formula.edit(at, at + len(old), new))


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_places(tmp_path, newline):
    text = "é\n\\begin{align}\na % c\n  &= b\n\\end{align}".replace("\n", newline)
    (formula,) = formulas(tmp_path / "a.tex", text)
    at = formula.text.index("b")
    assert formula.extent(at, at + 1) == (Place(4, 6), Place(4, 7))


@pytest.mark.parametrize(
    ("source", "old", "new", "expected"),
    [
        (r"\half x + 3", "3", "4", r"\half x + 4"),
        (r"\sq{x} + 3", "x", "y", r"\sq{y} + 3"),
        (r"\both{x}", "x", "y", r"\both{y}"),
        (r"\sq{x} + 3", "2", "3", "x^3 + 3"),
        (r"\half x", "2", "3", r"\frac{1}{3} x"),
        (r"\twice{x} + 3", "x", "y", "y+x + 3"),
        (r"\same{x} + 3", "x + 3", "y", "y"),
        (r"\sq x", "x", "yz", "yz^2"),
        (r"\pi\half", r"\frac{1}{2}", "x", r"\pi x"),
    ],
)
def test_edits_keep_the_authors_macros_where_they_can(tmp_path, source, old, new, expected):
    (formula,) = formulas(tmp_path / "a.tex", f"{MACROS}${source}$")
    assert formula.typed() == source
    assert changed(formula, old, new) == f"{MACROS}${expected}$"


sources = st.recursive(
    st.sampled_from(["x", "y+1", r"\half "]),
    lambda inner: st.builds(
        str.format,
        st.sampled_from(
            [r"\sq{{{0}}}", r"\twice{{{0}}}", r"\same{{{0}}}", r"\swap{{{0}}}{{{1}}}", "{0}+{1}"]
        ),
        inner,
        inner,
    ),
    max_leaves=5,
)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(sources, st.data())
def test_an_edited_file_reads_as_the_edited_formula(tmp_path_factory, source, data):
    path = tmp_path_factory.getbasetemp() / "edited.tex"
    (formula,) = formulas(path, f"{MACROS}${source}$")
    text = formula.text
    start = data.draw(st.sampled_from([at for at, each in enumerate(text) if each in "xy12+-"]))
    end = start + data.draw(st.integers(0, 3))
    if set(text[start:end]) <= set("xy12+-^ ") and end <= len(text):
        (again,) = formulas(path, applied(formula.file.text, formula.edit(start, end, "7")))
        assert again.text.replace(" ", "") == (text[:start] + "7" + text[end:]).replace(" ", "")


@pytest.mark.parametrize("indent", [1, None])
@pytest.mark.parametrize("ascii_only", [True, False])
def test_notebooks(tmp_path, indent, ascii_only):
    lines = ['Say "é" 😀\n', "$$\\f{a} +\n", "\\alpha$$"]
    cells = [
        {"cell_type": "code", "source": ["'$1=2$'"], "outputs": [{"source": "$1=3$"}]},
        {"cell_type": "markdown", "source": r"$\def\f#1{\sqrt{#1}}$"},
        {"metadata": {"source": "$1=4$"}, "source": lines, "cell_type": "markdown"},
    ]
    text = json.dumps({"cells": cells}, indent=indent, ensure_ascii=ascii_only)
    (formula,) = formulas(tmp_path / "a.ipynb", text)
    place = formula.place(formula.text.index(r"\alpha"))
    assert place.cell == 3
    assert text.split("\n")[place.line - 1][place.column - 1 :].startswith(r"\\alpha")
    assert formula.typed() == "\\f{a} +\n\\alpha"
    source = json.loads(changed(formula, "+\n\\alpha", r"- \beta"))["cells"][2]["source"]
    assert "".join(source) == lines[0] + r"$$\f{a} - \beta$$"
