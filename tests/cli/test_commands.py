import json
import re
import shlex
from importlib.metadata import version
from pathlib import Path

import pytest

from stepcheck.cli.arguments import parse_arguments

PATIENT = ("--timeout", "120")
ROOT = Path(__file__).parents[2]
SCRIPT = """\
from stepcheck import Derivation
print("chatter")
d = Derivation("square")
d.step("expand", "(a+b)^2 = a^2 + {}ab + b^2")
"""


@pytest.mark.parametrize(
    ("words", "status", "verdict"),
    [
        (["(a+b)^2 = a^2 + 2ab + b^2"], 0, "proved"),
        (["(a+b)^2 = a^2 + ab + b^2"], 1, "refuted"),
        (["-x=-x"], 0, "proved"),
        (["--x=x"], 0, "proved"),
        (["-h+h=0"], 0, "proved"),
        ([r"-\sqrt{x^2}=x", "--assume", "-x>0"], 0, "proved"),
        (["x = x", "--assume", "x > 1", "--assume", "x < 0"], 1, "undecided"),
        (["x = 1 - y", "--given", "-x=y-z", "--given", "z = 1"], 0, "proved"),
        (["x = 1 + y", "--given", "-x=y-z", "--given", "z = 1"], 1, "refuted"),
        ([r"\frac{1}{x"], 2, "unread"),
    ],
)
def test_verify(stepcheck, words, status, verdict):
    got, output, _ = stepcheck("verify", *words, "--format", "json", *PATIENT)
    (step,) = json.loads(output)["steps"]
    assert (got, step["verdict"], step["claim"]) == (status, verdict, words[0])


def test_verify_proposes_a_fix(stepcheck):
    _, output, _ = stepcheck("verify", "(a+b)^2 = a^2 + ab + b^2", *PATIENT)
    assert output.startswith("refuted: ")
    assert re.search(r"did you mean +\(a \+ b\)² = a² \+ 2ab \+ b²", output)


def test_check_gives_1_for_a_slip_and_0_without(stepcheck):
    status, output, _ = stepcheck("check", "paper.tex", *PATIENT)
    assert (status, output.startswith("paper.tex:3:")) == (1, True)
    status, output, _ = stepcheck("check", "right.tex", *PATIENT)
    assert status == 0
    assert output.startswith("No findings. 0 premises and 1 conclusion: 1 confirmed")


def test_a_missing_file_gives_2_and_the_others_are_checked(stepcheck):
    status, output, errors = stepcheck("check", "lost.tex", "paper.tex", *PATIENT)
    assert (status, "erratum" in output) == (2, True)
    assert re.fullmatch("lost.tex: error: .*\n", errors)


def test_diff_prints_only_the_patch_and_changes_nothing(stepcheck):
    before = Path("paper.tex").read_bytes()
    _, output, errors = stepcheck("check", "paper.tex", "--diff", *PATIENT)
    assert output.startswith("--- a/paper.tex\n")
    assert "+(a+b)^2=a^2+2ab+b^2" in output.replace(" ", "").split("\n")
    assert errors.startswith("1 erratum")
    assert Path("paper.tex").read_bytes() == before


def test_macros_come_from_the_flag(stepcheck):
    Path("macros.txt").write_text(r"\newcommand{\sq}[1]{(#1)^2}")
    Path("uses.tex").write_text(r"Expanding, $\sq{a+b} = a^2 + 2ab + b^2$.")
    assert "0 confirmed" in stepcheck("check", "uses.tex", *PATIENT)[1]
    assert "1 confirmed" in stepcheck("check", "uses.tex", "--macros", "macros.txt", *PATIENT)[1]


def test_bad_settings_get_one_line(stepcheck):
    Path("stepcheck.toml").write_text("asume = []\n")
    status, _, errors = stepcheck("check", "paper.tex")
    assert status == 2
    assert re.fullmatch(r".*stepcheck.toml:1: error: .*'assume'\?\n", errors)


@pytest.mark.parametrize(("factor", "status"), [("2", 0), ("", 1)])
def test_what_a_script_prints_stays_out_of_the_json(stepcheck, factor, status):
    Path("square.py").write_text(SCRIPT.format(factor))
    got, output, _ = stepcheck("audit", "square.py", "--format", "json", *PATIENT)
    assert got == status
    assert [step["id"] for step in json.loads(output)["steps"]] == ["expand"]


def test_draft_never_replaces_a_script(stepcheck):
    assert stepcheck("draft", "right.tex", "-o", "script.py")[0] == 0
    assert "Derivation(" in Path("script.py").read_text("utf-8")
    Path("script.py").write_text("edited")
    assert stepcheck("draft", "right.tex", "-o", "script.py")[0] == 2
    assert Path("script.py").read_text() == "edited"


def test_draft_of_a_missing_file_gets_one_line(stepcheck):
    status, output, errors = stepcheck("draft", "lost.tex")
    assert (status, output, errors.count("\n")) == (2, "", 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("check paper.tex -o report.docx", "names no format"),
        ("check paper.tex --format pdf", "needs a file"),
        ("check paper.tex --fragment", "--fragment is for LaTeX"),
        ("check paper.tex --diff --format json", "not allowed with"),
        ("check paper.tex --jobs 0", "whole number from 1"),
        ("verify x=x --timeout nan", "number of seconds"),
        ("verify x=x --asume x>0", "unrecognized"),
        ("audit --digits 3", "whole number from 15"),
        ("audit -o fixes.patch", "only `stepcheck check`"),
    ],
)
def test_bad_arguments_name_their_cause(stepcheck, words, cause):
    status, output, errors = stepcheck(*words.split())
    assert (status, output) == (2, "")
    assert cause in errors


def test_version(stepcheck):
    assert stepcheck("--version")[:2] == (0, f"stepcheck {version('stepcheck')}\n")


def test_every_example_in_the_help_and_the_manual_is_a_valid_command(stepcheck):
    texts = [stepcheck(command, "--help")[1] for command in ("check", "verify", "audit", "draft")]
    texts.append((ROOT / "docs" / "command-line.md").read_text("utf-8"))
    for text in texts:
        examples = re.findall(r"^(?:  |\$ | *- run: )?stepcheck ([^|\n]*)", text, re.MULTILINE)
        assert examples
        for example in examples:
            assert parse_arguments(shlex.split(example, comments=True)).command
