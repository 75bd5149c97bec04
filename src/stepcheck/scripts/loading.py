"""Find and run derivation scripts."""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass, replace
from importlib.machinery import SourceFileLoader
from pathlib import Path
from types import ModuleType

from stepcheck.records import Problem
from stepcheck.scripts.clock import Overrun, time_limit
from stepcheck.scripts.errors import ScriptError
from stepcheck.scripts.script import Derivation, caller

PAPERS = ("siddiqi", "marsden", "logcall", "lecture")
_LEAST_SCRIPT_SECONDS = 10.0
_FOLDERS = ("derivations", "numeric")


@dataclass(frozen=True)
class Script:
    """The derivations that a script made, as far as it got."""

    derivations: tuple[Derivation, ...]
    problem: Problem | None = None


def load(script: str | Path) -> Derivation:
    """The derivation of another script: a path from the calling script, or a bundled name."""
    beside = Path(caller()[0]).parent / script
    bundled = [path for path in bundled_scripts() if path.stem == str(script)]
    if not beside.is_file() and not bundled:
        raise ScriptError(f"there is no script {script}")
    path = beside if beside.is_file() else bundled[0]
    if path.resolve() in (Path(frame.filename).resolve() for frame in traceback.extract_stack()):
        raise ScriptError(f"{script} loads itself, directly or through another script")
    loaded = run_script(path)
    if problem := loaded.problem:
        raise ScriptError(f"{problem.path}:{problem.line or 1}: {problem.message}")
    return loaded.derivations[0]


def bundled_scripts() -> list[Path]:
    """A wheel carries the two folders inside the package; a checkout has them at its top."""
    package = Path(__file__).parent.parent
    top = package / "bundled" if (package / "bundled").is_dir() else package.parent.parent
    return sorted(
        (p for folder in _FOLDERS for p in (top / folder).glob("*.py")), key=lambda p: p.stem
    )


def scripts_of(target: str) -> list[Path]:
    """A bundled name takes in its parts, such as `lecture_hedging`. Anything else is a path."""
    path = Path(target)
    named = [p for p in bundled_scripts() if target in (p.stem, p.stem.partition("_")[0])]
    if named and not path.is_file():
        return named
    if not path.is_dir():
        return [path]
    found = (p for p in sorted(path.rglob("*")) if p.suffix.lower() == ".py")
    visible = (p for p in found if not any(part[0] == "." for part in p.relative_to(path).parts))
    return [p for p in visible if p.is_file() and is_script(p)]


def is_script(path: Path) -> bool:
    """Whether a Python file looks like a derivation, so that other code in a folder is not run."""
    try:
        text = path.read_bytes()
    except OSError:
        return False
    return b"stepcheck" in text and b"Derivation(" in text


def script_limit(step_limit: float) -> float:
    """The seconds for a script's own Python. The least leaves time for its imports."""
    return max(4 * step_limit, _LEAST_SCRIPT_SECONDS)


def run_script(path: Path, timeout: float | None = None) -> Script:
    """A script that another loads has no `timeout` of its own, and counts towards the other's."""
    if not path.is_file():
        names = ", ".join(PAPERS)
        return Script(
            (), Problem(f"no such script, folder or paper (the papers: {names})", str(path))
        )
    if path.suffix.lower() != ".py":
        return Script(
            (), Problem("audit runs Python scripts; for a document, use check", str(path))
        )
    module = ModuleType("stepcheck_script")
    module.__file__ = str(path)
    problem = None
    try:
        loader = SourceFileLoader(module.__name__, str(path))
        limit = time_limit(timeout) if timeout else nullcontext()
        with _importing_from(path.parent), redirect_stdout(sys.stderr), limit:
            exec(loader.source_to_code(path.read_bytes(), str(path)), vars(module))  # noqa: S102
    except (Exception, SystemExit) as error:
        problem = _located(error, path)
    except Overrun as error:
        if not timeout:
            raise
        message = f"the script was stopped here after {timeout:g} s; a longer timeout gives it more"
        problem = replace(_located(error, path), message=message)
    made = (value for value in vars(module).values() if isinstance(value, Derivation))
    own = tuple(dict.fromkeys(each for each in made if each._path == str(path)))
    if not own and problem is None:
        problem = Problem("the script leaves no Derivation in a top-level variable", str(path))
    return Script(own, problem)


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    """As under `python script.py`, a script can import the modules beside it."""
    entry = str(folder.resolve())
    sys.path.append(entry)
    try:
        yield
    finally:
        sys.path.remove(entry)


def _located(error: BaseException, path: Path) -> Problem:
    if isinstance(error, SyntaxError) and error.filename in (str(path), None):
        wide = b"\x00" in path.read_bytes()[:4]
        message = "save the script as UTF-8" if wide else f"SyntaxError: {error.msg}"
        return Problem(message, str(path), error.lineno or None, error.offset or None)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == str(path)]
    message = str(error) if isinstance(error, ScriptError) else f"{type(error).__name__}: {error}"
    return Problem(message, str(path), frames[-1].lineno if frames else None)
