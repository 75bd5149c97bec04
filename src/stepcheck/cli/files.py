"""Write a file whole or not at all, and never over an input."""

import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from stepcheck.records import Problem


class Refusal(Exception):
    """The command cannot do its job. The message names the cause."""

    def __init__(self, cause: str | Problem) -> None:
        self.problem = Problem(cause) if isinstance(cause, str) else cause
        super().__init__(self.problem.message)


def guard_output(output: Path, inputs: Iterable[str | Path]) -> None:
    try:
        if output.is_dir():
            raise Refusal(f"{output} is a folder: give -o the name of a file")
        if not output.parent.is_dir():
            raise Refusal(f"cannot write {output}: there is no folder {output.parent}")
        exists = output.exists()
    except OSError as error:
        raise _cannot_write(output, error) from error
    if exists and any(os.path.exists(path) and output.samefile(path) for path in inputs):
        raise Refusal(f"{output} is one of the inputs, and is left as it is: give -o another name")


def write_whole(output: Path, content: bytes) -> None:
    try:
        if output.exists() and not output.is_file():
            output.write_bytes(content)  # a device or a pipe must not be replaced
        else:
            _replace(Path(os.path.realpath(output)), content)
    except OSError as error:
        raise _cannot_write(output, error) from error


def _replace(target: Path, content: bytes) -> None:
    partial = target.with_name(f".stepcheck-{os.urandom(6).hex()}.part")
    try:
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, partial)
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def _cannot_write(output: Path, error: OSError) -> Refusal:
    return Refusal(f"cannot write {output}: {error.strerror or error}")
