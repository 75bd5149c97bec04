"""Run derivation scripts and judge their steps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stepcheck.records import Problem, Report
from stepcheck.scripts.checking import Options
from stepcheck.scripts.loading import PAPERS, run_script, script_limit, scripts_of
from stepcheck.scripts.reporting import Part, report_on


def audit(
    targets: Sequence[str | Path] = (),
    *,
    digits: int = Options.digits,
    timeout: float = Options.timeout,
    jobs: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Report:
    """Audit bundled papers, scripts or folders of scripts; with no target, the four papers."""
    names = [str(targets)] if isinstance(targets, str | Path) else list(map(str, targets))
    found = {name: scripts_of(name) for name in names or PAPERS}
    problems = [Problem("this folder holds no derivation script", n) for n in found if not found[n]]

    def parts() -> Iterator[Part]:
        for path in dict.fromkeys(path for own in found.values() for path in own):
            script = run_script(path, script_limit(timeout))
            problems.extend([script.problem] if script.problem else [])
            yield from ((each._source, list(each)) for each in script.derivations)

    report = report_on(parts(), Options(digits, timeout), jobs, progress)
    files = tuple(str(path) for own in found.values() for path in own)
    return replace(report, problems=tuple(problems), files=files)
