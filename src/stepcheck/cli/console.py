"""The terminal: colour, encodings, and a progress bar."""

import errno
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import TextIO

from stepcheck.cli.files import Refusal
from stepcheck.report.terminal import Terminal

_WIDEST = 120


def terminal_of(stream: TextIO) -> Terminal:
    """What the stream can show. Piped output does not depend on the size of the window."""
    encoding = stream.encoding or "utf-8"
    if not stream.isatty():
        return Terminal(encoding=encoding)
    width = min(shutil.get_terminal_size().columns, _WIDEST)
    return Terminal(colour=_takes_colour(), encoding=encoding, width=width)


def _takes_colour() -> bool:
    if os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        from rich.console import detect_legacy_windows

        return not detect_legacy_windows()
    return True


def show(text: str, stream: TextIO) -> None:
    """Write for a person to read: what the console cannot encode is spelled out."""
    encoding = stream.encoding or "utf-8"
    stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
    stream.flush()


def remark(text: str) -> None:
    with suppress(OSError):
        show(text, sys.stderr)


def emit(content: bytes) -> None:
    """Write for a program to read: the bytes are the same on every console."""
    sys.stdout.flush()
    sys.stdout.buffer.write(content)
    sys.stdout.buffer.flush()


@contextmanager
def writing() -> Iterator[None]:
    """A reader that stops early, as `head` does, is no fault. A full disk is one."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows says EINVAL
            raise Refusal(f"cannot write the report: {error.strerror or error}") from error


@contextmanager
def output_set_aside() -> Iterator[None]:
    """What a script or its workers print goes to standard error, and not into the report."""
    sys.stdout.flush()
    saved = os.dup(1)
    os.dup2(2, 1)
    try:
        with redirect_stdout(sys.stderr):
            yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)


@contextmanager
def progress_bar(description: str) -> Iterator[Callable[[int, int], None] | None]:
    if not sys.stderr.isatty() or os.environ.get("TERM") == "dumb":
        yield None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    bar = Progress(
        description,
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
    )
    task = bar.add_task(description, total=None)
    with bar:
        yield lambda done, total: bar.update(task, completed=done, total=total)
