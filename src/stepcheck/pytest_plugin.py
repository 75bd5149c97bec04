"""Collect derivation scripts as tests, one a step. Nothing else is imported until one is found."""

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
    parser.addini("stepcheck_paths", "where to collect derivation scripts always", type="paths")


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    return ScriptFile.from_parent(parent, path=file_path) if _is_wanted(file_path, parent) else None


@pytest.hookimpl(tryfirst=True)
def pytest_pycollect_makemodule(
    module_path: Path, parent: pytest.Collector
) -> pytest.Module | None:
    """pytest imports any file that is named on the command line, but a script is run only once."""
    return (
        _NoTests.from_parent(parent, path=module_path) if _is_wanted(module_path, parent) else None
    )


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

        script = run_script(self.path)
        if problem := script.problem:
            raise self.CollectError(f"{problem.path}:{problem.line or 1}: {problem.message}")
        for derivation in script.derivations:
            for step in derivation:
                if step._entry.record.verdict != "given":
                    yield StepItem.from_parent(self, name=step.id, step=step)


class StepItem(pytest.Item):
    def __init__(self, *, step: "Step", **arguments: Any) -> None:
        super().__init__(**arguments)
        self.step = step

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
