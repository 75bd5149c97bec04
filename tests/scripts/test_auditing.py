import subprocess
import sys

import pytest

from stepcheck.auditing import audit

START = 'from stepcheck import Derivation\nd = Derivation("{name}")\nd.step("sum", "a + a = 2a")\n'


def script(folder, name, more=""):
    path = folder / f"{name}.py"
    path.write_text(START.format(name=name) + more)
    return path


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("raise SystemExit(3)", "SystemExit"),
        ('d.given("x", "(")', "cannot read"),
    ],
)
def test_a_crash_gives_its_line_and_costs_nothing_else(tmp_path, line, cause):
    broken = script(tmp_path, "broken", line + "\n")
    script(tmp_path, "sound")
    report = audit([tmp_path])
    (problem,) = report.problems
    assert (problem.path, problem.line, cause in problem.message) == (str(broken), 4, True)
    assert [(r.source, r.verdict) for r in report.records] == [
        ("broken", "proved"),
        ("sound", "proved"),
    ]


def test_files_that_are_no_scripts_get_one_line_each(tmp_path):
    (tmp_path / "paper.tex").write_text("$x$")
    (tmp_path / "empty.py").write_text("")
    (tmp_path / "wide.py").write_text(START, encoding="utf-16")
    (tmp_path / "folder").mkdir()
    names = ["folder", "paper.tex", "empty.py", "wide.py", "missing"]
    problems = audit([tmp_path / name for name in names]).problems
    causes = ["no derivation script", "use check", "no Derivation", "UTF-8", "no such script"]
    assert all(cause in p.message for cause, p in zip(causes, problems, strict=True))


def test_other_code_in_a_folder_is_not_run(tmp_path):
    script(tmp_path, "sound")
    (tmp_path / "setup.py").write_text("raise RuntimeError")
    assert audit([tmp_path]).problems == ()


def test_what_a_script_prints_stays_out_of_the_report(tmp_path, capsys):
    audit([script(tmp_path, "noisy", 'print("hello")\n')])
    assert capsys.readouterr() == ("", "hello\n")


def test_scripts_that_load_each_other_are_refused(tmp_path):
    script(tmp_path, "one", 'from stepcheck import load\nload("two.py")\n')
    script(tmp_path, "two", 'from stepcheck import load\nload("one.py")\n')
    (problem,) = audit([tmp_path / "one.py"]).problems
    assert "loads itself" in problem.message


def run_pytest(folder, *arguments):
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False).stdout


def test_the_plugin_makes_an_item_of_each_step_and_findings_strict(tmp_path):
    known = 'd.step("known", "a + a = 3a", erratum="a + a = 2a")\n'
    stale = 'd.step("stale", "a = a", erratum="a = a")\n'
    script(tmp_path, "paper", known + stale)
    output = run_pytest(tmp_path, "--stepcheck", "paper.py")
    assert "1 failed, 1 passed, 1 xfailed" in output
    assert "paper.py::stale" in output


def test_the_plugin_costs_other_projects_nothing(tmp_path):
    script(tmp_path, "paper")
    loaded = "[m for m in sys.modules if m.startswith(('stepcheck.', 'sympy', 'flint'))]"
    test = f"import sys\ndef test():\n    assert {loaded} == ['stepcheck.pytest_plugin']\n"
    (tmp_path / "test_other.py").write_text(test)
    assert "1 passed in" in run_pytest(tmp_path)
