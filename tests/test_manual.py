"""Run the examples in the README and the manual."""

import doctest
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from stepcheck import rules

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
PAPER = r"\begin{document} For $x > 0$, \[ (x+1)^2 = x^2 + 2x + 1. \] \end{document}"


def blocks(page, *languages):
    tokens = MarkdownIt().parse(page.read_text(encoding="utf-8"))
    return [token.content for token in tokens if token.type == "fence" and token.info in languages]


def stepcheck(folder, *arguments):
    command = [sys.executable, "-X", "utf8", "-m", "stepcheck", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)


# A one-line fragment shows where code goes, and cannot run alone.
PYTHON = {
    f"{page.name}-{number}": block
    for page in PAGES
    for number, block in enumerate(blocks(page, "python"), 1)
    if block.count("\n") > 1
    if "library(" not in block  # a row of the function table, which test_recipe.py pastes in
}


@pytest.mark.parametrize("name", PYTHON)
def test_python_examples_run(name, tmp_path):
    if PYTHON[name].startswith(">>>"):
        examples = doctest.DocTestParser().get_doctest(PYTHON[name], {}, name, None, 0)
        assert doctest.DocTestRunner().run(examples).failed == 0
    else:
        (tmp_path / "example.py").write_text(PYTHON[name], encoding="utf-8")
        assert any(name[0] != "_" for name in runpy.run_path(str(tmp_path / "example.py")))


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "sh", "console")], ids=lambda p: p.name
)
def test_commands_run(page, tmp_path):
    for name in ("paper.tex", "paper/main.tex", "notes/main.tex"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(PAPER)
    lines = "".join(blocks(page, "sh", "console")).splitlines()
    for line in (line.removeprefix("$ ").partition("|")[0] for line in lines):
        words = shlex.split(line, comments=True)
        # The papers are audited, and PDFs built, by tests of their own.
        bundled = words[1:2] == ["audit"] and words[2:3] not in (["digital"], ["paper.py"])
        if words[:1] == ["stepcheck"] and not bundled:
            done = stepcheck(tmp_path, *words[1:])
            assert done.returncode == 0, line + done.stdout + done.stderr


def test_the_readme_shows_what_check_prints(tmp_path):
    readme = ROOT / "README.md"
    (tmp_path / "paper.tex").write_text(blocks(readme, "latex")[0])
    assert stepcheck(tmp_path, "check", "paper.tex").stdout == blocks(readme, "text")[0]


def test_the_tutorial_is_the_shortest_bundled_derivation():
    tutorial = blocks(ROOT / "docs" / "derivations.md", "python")[0]
    assert tutorial == (ROOT / "derivations" / "digital.py").read_text()
    assert len(tutorial.splitlines()) < 40


def test_every_rule_is_in_the_manual():
    page = (ROOT / "docs" / "rules.md").read_text(encoding="utf-8")
    assert [name for name in rules.__all__ if f"`{name}(" not in page] == []


def test_links_between_pages_lead_somewhere():
    links = [
        page.parent / target
        for page in PAGES
        if page.name != "findings.md"
        for target in re.findall(
            r"\]\(([\w./-]+\.(?:md|png))[#)]", page.read_text(encoding="utf-8")
        )
    ]
    assert len(links) > 10
    assert [link for link in links if not link.is_file()] == []
