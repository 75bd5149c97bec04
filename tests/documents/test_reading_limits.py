"""Past a limit comes a refusal, under caps on memory and processor time, and reading goes on."""

import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stepcheck.documents.blocks import Formula
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
from stepcheck.documents.blocks import Formula
from stepcheck.documents.reading import read_documents
from stepcheck.settings import Settings
documents, problems = read_documents(sys.argv[1:], Settings())
formulas = [b for d in documents for b in d.blocks if isinstance(b, Formula)]
print(*{p.message for p in problems}, *{f.error for f in formulas}, formulas[-1].text, sep="\\n")
"""
DOUBLING = "".join(rf"\def\{'a' * n}{{\{'a' * (n + 1)}\{'a' * (n + 1)}}}" for n in range(1, 60))
PAST_A_LIMIT = {
    "endless": (r"\def\a{\a}$\a$", "limits.macro-expansions"),
    "endless in prose": (r"\def\a{x\b}\def\b{\a\a}\a", "limits.macro-expansions"),
    "endless and often": (r"\def\a{x\a}" + r"$\a$ " * 2000, "limits.macro-expansions"),
    "growing argument": (r"\def\a#1{\a{#1#1}}$\a{x}$", "limits.macro-expansions"),
    "doubling": (DOUBLING + r"$\a$", "limits.formula-length"),
    "long": ("$" + "x+" * 20_000 + "x$", "limits.formula-length"),
    "deep": ("$" + "{" * 10_000 + "}" * 10_000 + "$", "limits.nesting"),
    "unclosed": (r"\abs{" * 10_000 + "$x", "never closed"),
    "itself": (r"\input{paper}", "includes itself"),
    "chain": (r"\input{1}", "limits.input-depth"),
}


def capped(*paths):
    pytest.importorskip("resource")
    command = [sys.executable, "-c", CAPPED, *paths]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_refusals(tmp_path, case):
    text, cause = PAST_A_LIMIT[case]
    for number in range(1, 30):
        (tmp_path / f"{number}.tex").write_text(rf"\input{{{number + 1}}}" * 5)
    (tmp_path / "paper.tex").write_text(text + "\n\n$u=v$")
    output = capped(tmp_path / "paper.tex")
    assert cause in output
    assert output.endswith("u=v\n")


def test_a_huge_file_is_refused(tmp_path):
    with (tmp_path / "huge.md").open("wb") as file:
        file.truncate(2**30)
    (tmp_path / "small.md").write_text("$u=v$")
    output = capped(tmp_path)
    assert "limits.file-size" in output
    assert output.endswith("u=v\n")


PIECES = r"""$ $$ \[ \] \( \) { } [ ] % # #1 ## \ \\ x 12 ` ``` > - <!-- --> ::: {math} \a \def\a
\newcommand \let \begin \end {align} {proof} \begin{align} \end{align} \input \iffalse \fi \else
\abs \dv \text \item \section \NewDocumentCommand \newenvironment stepcheck: assume \ifmmode \frac
"""


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.lists(st.sampled_from([*PIECES.split(), " ", "\n", "\n\n", "\r"]), max_size=25).map("".join),
    st.sampled_from(["tex", "md"]),
)
def test_any_text_is_read_into_located_formulas(tmp_path_factory, text, ending):
    path = tmp_path_factory.getbasetemp() / f"fuzz.{ending}"
    path.write_bytes(text.encode())
    documents, problems = read_documents([path], Settings())
    assert documents or problems
    for block in (block for document in documents for block in document.blocks):
        if isinstance(block, Formula):
            assert len(block.text) == len(block.starts) == len(block.ends) > 0
            assert block.typed() in text
