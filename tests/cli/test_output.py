"""Files and consoles."""

import errno
import os
import sys
from pathlib import Path

import pytest

from stepcheck.cli import commands, console

PATIENT = ("--timeout", "120")
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX terminals and links")


@pytest.mark.parametrize(
    ("name", "start"),
    [("r.json", "{"), ("r.HTML", "<!DOCTYPE"), ("r.tex", r"\documentclass"), ("r.md", "# ")],
)
def test_the_ending_picks_the_format(stepcheck, name, start):
    status, output, errors = stepcheck("check", "right.tex", "-o", name, *PATIENT)
    assert (status, output) == (0, "")
    assert errors.endswith(f"Wrote {name}\n")
    assert Path(name).read_text("utf-8").startswith(start)


@posix
@pytest.mark.parametrize(
    "words",
    [
        "right.tex -o ./right.tex",
        "right.tex -o link.tex",
        ". -o right.tex",
        "main.tex -o right.tex",
        "paper.tex --macros right.tex -o right.tex",
    ],
)
def test_a_report_never_goes_over_an_input(stepcheck, words):
    Path("main.tex").write_text(r"\input{right}")
    Path("link.tex").symlink_to("right.tex")
    before = Path("right.tex").read_bytes()
    status, _, errors = stepcheck("check", *words.split(), *PATIENT)
    assert (status, Path("right.tex").read_bytes()) == (2, before)
    assert "is one of the inputs" in errors


def test_a_failed_write_leaves_the_old_report_and_nothing_else(stepcheck, folder, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("report.json").write_text("old")
    before = set(folder.iterdir())
    monkeypatch.setattr(os, "fsync", full)
    status, _, errors = stepcheck("verify", "x = x", "-o", "report.json", *PATIENT)
    assert (status, Path("report.json").read_text(), set(folder.iterdir())) == (2, "old", before)
    assert "No space left" in errors


def test_a_run_that_read_nothing_leaves_the_old_report(stepcheck):
    Path("report.html").write_text("old")
    assert stepcheck("check", "lost.tex", "-o", "report.html")[0] == 2
    assert Path("report.html").read_text() == "old"


def test_a_missing_folder_is_refused_before_the_work(stepcheck, monkeypatch):
    monkeypatch.setattr(commands, "run_audit", lambda _: pytest.fail("the audit ran"))
    status, _, errors = stepcheck("audit", "-o", "nowhere/report.html")
    assert (status, "there is no folder nowhere" in errors) == (2, True)


@pytest.mark.parametrize(("fault", "status"), [(KeyboardInterrupt, 130), (ZeroDivisionError, 2)])
def test_a_run_that_stops_is_never_taken_for_a_finding(stepcheck, monkeypatch, fault, status):
    def stop(_):
        raise fault

    monkeypatch.setattr(commands, "run_audit", stop)
    assert stepcheck("audit")[:2] == (status, "")


def test_help_imports_nothing_heavy(process):
    done = process("--help", environment={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.decode().splitlines()}
    assert b"examples:" in done.stdout
    assert "stepcheck.cli" in imported
    assert not imported & {"sympy", "flint", "mpmath", "numpy", "matplotlib", "rich"}


def test_a_closed_pipe_is_quiet_and_keeps_the_status(process):
    reader, writer = os.pipe()
    os.close(reader)
    done = process("check", "paper.tex", *PATIENT, stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, b"")


def test_an_ascii_console_gets_ascii_mathematics(process):
    claim = r"\sqrt{\sigma^4} = σ^2"
    done = process("verify", claim, *PATIENT, environment={"PYTHONIOENCODING": "ascii"})
    assert b"sqrt(sigma^4) = sigma^2" in done.stdout
    assert (done.returncode, done.stderr) == (0, b"")


@pytest.fixture
def terminal(monkeypatch):
    """A stream that is a terminal, and a function that reads what it has been sent."""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    screen, device = os.openpty()
    with open(device, "w", encoding="utf-8") as stream:
        yield stream, lambda: os.read(screen, 100_000)
    os.close(screen)


@posix
def test_colour_only_on_a_terminal_and_never_under_no_color(terminal, monkeypatch):
    stream, _ = terminal
    assert console.terminal_of(stream).colour
    with open("file.txt", "w") as file:
        assert not console.terminal_of(file).colour
    monkeypatch.setenv("NO_COLOR", "1")
    assert not console.terminal_of(stream).colour


@posix
def test_a_progress_bar_only_on_a_terminal(terminal, monkeypatch):
    with console.progress_bar("Checking") as progress:
        assert progress is None
    stream, sent = terminal
    monkeypatch.setattr(sys, "stderr", stream)
    with console.progress_bar("Checking") as progress:
        progress(3, 7)
    shown = b""
    stream.write("end")
    stream.flush()
    while not shown.endswith(b"end"):
        shown += sent()
    assert b"3/7" in shown


def test_a_report_never_replaces_a_master_file_that_gave_its_macros(stepcheck):
    master = r"\documentclass{book}\newcommand{\two}{2}\begin{document}\input{right}\end{document}"
    Path("book.tex").write_text(master)
    status, _, errors = stepcheck("check", "right.tex", "-o", "book.tex", *PATIENT)
    assert (status, Path("book.tex").read_text()) == (2, master)
    assert "is one of the inputs" in errors
