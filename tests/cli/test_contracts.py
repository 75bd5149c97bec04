"""What other programs, and the user's folders, expect of the command line."""

import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from stepcheck.documents.reading.file_cache import FORMATS
from stepcheck.settings import load_settings

PATIENT = ("--timeout", "120")
ROOT = Path(__file__).parents[2]
needs_git = pytest.mark.skipif(
    not shutil.which("git") or sys.platform == "win32", reason="needs git and links"
)


def write(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize("paths", ["two/a/p.tex two/b/p.tex", "two/b two/a", "two"])
def test_each_file_takes_its_own_nearest_settings(stepcheck, paths):
    for name in "ab":
        write(f"two/{name}/p.tex", r"Then $\sqrt{x^2} + x = 0$.")
    write("two/a/stepcheck.toml", "assume = ['x < 0']")
    write("two/stepcheck.toml", "assume = ['x > 0']")
    output = stepcheck("check", *paths.split(), "--format", "json", *PATIENT)[1]
    proved = [(step["path"], step["verdict"] == "proved") for step in json.loads(output)["steps"]]
    assert sorted(proved) == [(str(Path("two/a/p.tex")), True), (str(Path("two/b/p.tex")), False)]


def test_a_chapter_with_settings_of_its_own_is_reported_once(stepcheck):
    write("book/main.tex", "\\documentclass{book}\\begin{document}\\input{a/p}\\end{document}")
    write("book/a/p.tex", r"Then $\sqrt{x^2} + x = 0$.")
    write("book/a/stepcheck.toml", "assume = ['x < 0']")
    (step,) = json.loads(stepcheck("check", "book", "--format", "json", *PATIENT)[1])["steps"]
    assert (step["verdict"], step["holds_if"]) == ("proved", None)


def test_bad_settings_cost_only_their_own_files(stepcheck):
    write("a/p.tex", "$1 = 1$")
    write("a/stepcheck.toml", "asume = []")
    status, output, errors = stepcheck("check", "a/p.tex", "paper.tex", *PATIENT)
    assert (status, "erratum" in output, errors.count("\n")) == (2, True, 1)


def test_the_search_for_settings_ends_at_home_and_before_the_temporary_folder(folder, monkeypatch):
    write("stepcheck.toml", "assume = ['x > 0']")
    (paper := folder / "home/paper").mkdir(parents=True)
    assert load_settings(paper).assume == ("x > 0",)
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(folder))
        assert load_settings(paper).assume == ()
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(paper.parent))
    assert load_settings(paper).assume == ()
    write("home/stepcheck.toml", "assume = ['y > 0']")
    assert load_settings(paper).assume == ("y > 0",)


def test_no_module_beside_the_paper_is_run(process):
    for name in ("difflib", "typing", "argparse", "json", "gmpy2", "platformdirs", "flint"):
        write(f"{name}.py", "open('ran', 'w')")
    assert process("check", "paper.tex", *PATIENT).returncode == 1
    assert not Path("ran").exists()


def apply(patch):
    """By the command that the manual gives."""
    manual = (ROOT / "docs/command-line.md").read_text("utf-8")
    command = re.search(r"--diff \| (git apply.*)", manual)[1]
    subprocess.run(shlex.split(command), input=patch, check=True)


@pytest.fixture
def patch_of(stepcheck, folder):
    subprocess.run(["git", "init", "-q"], check=True)

    def patch_of(path):
        errors = stepcheck("check", path, "-o", str(folder / "fixes.patch"), *PATIENT)[2]
        return (folder / "fixes.patch").read_bytes(), errors

    return patch_of


@needs_git
def test_the_documented_pipe_takes_a_clean_paper(patch_of):
    patch, _ = patch_of("right.tex")
    assert patch == b""
    apply(patch)


@needs_git
@pytest.mark.parametrize("mark", [b"", b"\xef\xbb\xbf"])
def test_a_patch_keeps_stray_bytes(patch_of, mark):
    text = mark + "ααααα \ufffd ".encode() + b"caf\xe9\n\xe2\x82\xff $(a+b)^2 = a^2 + %bab + b^2$\n"
    Path("stray.tex").write_bytes(text % b"")
    apply(patch_of("stray.tex")[0])
    assert Path("stray.tex").read_bytes().replace(b"2 ab", b"2ab") == text % b"2"


@needs_git
@pytest.mark.parametrize("path", ["link.tex", "here/paper.tex", "sub/../paper.tex"])
def test_a_patch_names_the_file_behind_a_link(patch_of, path):
    Path("link.tex").symlink_to("paper.tex")
    Path("here").symlink_to(".")
    Path("sub").mkdir()
    apply(patch_of(path)[0])
    assert Path("paper.tex").read_text() == Path("right.tex").read_text()


@needs_git
def test_a_patch_for_a_file_above_says_how_to_apply_it(patch_of, folder, monkeypatch):
    Path("sub").mkdir()
    monkeypatch.chdir("sub")
    patch, errors = patch_of("../paper.tex")
    subprocess.run(shlex.split(re.search("`(.*)`", errors)[1]), input=patch, check=True)
    assert (folder / "paper.tex").read_text() == (folder / "right.tex").read_text()


def test_sarif_has_what_github_requires(stepcheck):
    def run():
        output = stepcheck("check", "paper.tex", "--format", "sarif", *PATIENT)[1]
        return json.loads(output)["runs"][0]

    write("paper.tex", Path("paper.tex").read_text() + r"Also $\frac12 + \frac13 = \frac46$.")
    first = run()
    for rule in first["tool"]["driver"]["rules"]:
        assert all(rule[key]["text"] for key in ("shortDescription", "fullDescription", "help"))
    for result in first["results"]:
        region = result["locations"][0]["physicalLocation"]["region"]
        assert set(region) == {"startLine", "startColumn", "endLine", "endColumn"}
    write("paper.tex", "\n\n" + Path("paper.tex").read_text())
    before, after = (
        [result["partialFingerprints"]["primaryLocationLineHash"] for result in each["results"]]
        for each in (first, run())
    )
    assert before == after
    assert len(set(before)) == len(before) > 1


def test_the_hook_takes_every_ending_and_passes_an_empty_file(stepcheck):
    hook = dict(re.findall(r"(\w+): (.*)", (ROOT / ".pre-commit-hooks.yaml").read_text()))
    pattern, words = hook["files"].strip("'"), hook["entry"].split()[1:]
    assert [ending for ending in FORMATS if not re.search(pattern, "a" + ending.upper())] == []
    write("empty.md", "")
    write("blank.ipynb", "\n")
    assert stepcheck(*words, "empty.md", "blank.ipynb")[0] == 0
    assert stepcheck(*words, "empty.md", "paper.tex", *PATIENT)[0] == 1
    assert stepcheck(*words, "lost.md")[0] == 2


def test_the_lint_tools_are_pinned():
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert all("==" in tool for tool in project["optional-dependencies"]["lint"])
