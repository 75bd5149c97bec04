import os
import subprocess
import sys

import pytest

from stepcheck.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """The current folder, which holds a paper with one slip and its corrected twin."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".git").mkdir()  # the search for settings ends here
    paper = "Expanding the square gives\n\\[\n  (a+b)^2 = a^2 + {}ab + b^2\n\\]\n"
    (tmp_path / "paper.tex").write_text(paper.format(""))
    (tmp_path / "right.tex").write_text(paper.format("2"))
    return tmp_path


@pytest.fixture
def stepcheck(capfd):
    """Runs the command line in this process, and gives its status, output and errors."""

    def run(*words):
        try:
            status = main(words)
        except SystemExit as stop:
            status = stop.code
        return status, *capfd.readouterr()

    return run


@pytest.fixture
def process():
    """Runs the command line in a process of its own."""

    def run(*words, environment=(), **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        command = [sys.executable, "-m", "stepcheck", *words]
        variables = {**os.environ, **dict(environment)}
        return subprocess.run(command, env=variables, timeout=300, check=False, **options)

    return run
