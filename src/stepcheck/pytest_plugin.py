"""Collect derivation scripts as tests, one a step. Nothing else is imported until one is found."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from stepcheck.scripts.step import Step


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(
        "--stepcheck", action="store_true", help="collect stepcheck derivation scripts"
    )
    kind: Any = "args" if _is_too_old() else "paths"
    parser.addini("stepcheck_paths", "where to collect derivation scripts always", type=kind)
    parser.addini("stepcheck_script_timeout", "seconds for a script's own Python", default="120")


def pytest_configure(config: pytest.Config) -> None:
    """Every pytest loads this plugin, and one before 7 refuses hooks with today's arguments."""
    if not (config.getoption("stepcheck") or config.getini("stepcheck_paths")):
        return
    if _is_too_old():
        raise pytest.UsageError("collecting stepcheck's scripts needs pytest 7 or later")
    text = config.getini("stepcheck_script_timeout")
    if not (text.replace(".", "", 1).isdecimal() and float(text) > 0):
        raise pytest.UsageError(f"stepcheck_script_timeout is {text!r}, not a number of seconds")
    config.pluginmanager.register(_Collection())


def _is_too_old() -> bool:
    major = pytest.__version__.partition(".")[0]
    return major.isdecimal() and int(major) < 7


class _Collection:
    def pytest_collect_file(self, file_path: Path, parent: pytest.Collector) -> pytest.File | None:
        wanted = _is_wanted(file_path, parent)
        return ScriptFile.from_parent(parent, path=file_path) if wanted else None

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makemodule(
        self, module_path: Path, parent: pytest.Collector
    ) -> pytest.Module | None:
        """pytest imports any file named on the command line, but a script is run only once."""
        wanted = _is_wanted(module_path, parent)
        return _NoTests.from_parent(parent, path=module_path) if wanted else None


def _is_wanted(path: Path, parent: pytest.Collector) -> bool:
    config = parent.config
    listed = any(path.is_relative_to(place) for place in config.getini("stepcheck_paths"))
    if path.suffix != ".py" or not (listed or config.getoption("stepcheck")):
        return False
    if path.name == "conftest.py" or any(map(path.match, config.getini("python_files"))):
        return False
    from stepcheck.scripts.loading import is_script

    return is_script(path)


class _NoTests(pytest.Module):
    def collect(self) -> list[pytest.Item]:
        return []


class ScriptFile(pytest.File):
    def collect(self) -> Iterator[pytest.Item]:
        from stepcheck.scripts.loading import run_script

        script = run_script(self.path, float(self.config.getini("stepcheck_script_timeout")))
        if problem := script.problem:
            raise self.CollectError(f"{problem.path}:{problem.line or 1}: {problem.message}")
        for derivation in script.derivations:
            for step in derivation:
                if step._entry.record.verdict != "given":
                    yield StepItem.from_parent(self, name=step.id, step=step)


class StepItem(pytest.Item):
    def __init__(self, *, step: Step, **arguments: Any) -> None:
        super().__init__(**arguments)
        self.step = step
        self.funcargs: dict[str, object] = {}  # some plugins expect it of every item

    def runtest(self) -> None:
        record = self.step.record
        if record.failed:
            from stepcheck.records import Report
            from stepcheck.report import render

            pytest.fail(str(render(Report("audit", (record,)), "text")), pytrace=False)
        if record.finding:
            # A finding that stops reproducing has failed above, which makes this strict.
            pytest.xfail(f"known {record.finding}: {record.label}")

    def reportinfo(self) -> tuple[Path, int, str]:
        record = self.step._entry.record
        return self.path, (record.line or 1) - 1, record.label
