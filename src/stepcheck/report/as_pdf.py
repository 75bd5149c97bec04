"""The LaTeX report, compiled by an installed TeX with shell escape off."""

import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from stepcheck.report.errors import ReportError

_SECONDS = 300
_INSTALL = (
    "install TeX Live, MacTeX or MiKTeX (on Debian or Ubuntu: apt install "
    "texlive-latex-recommended lmodern), or write .html or .tex instead"
)


def compile_pdf(main: str, files: Mapping[str, bytes]) -> bytes:
    program = shutil.which("pdflatex")
    if program is None:
        raise ReportError(f"a PDF needs pdflatex, which is not on the PATH: {_INSTALL}")
    with tempfile.TemporaryDirectory(prefix="stepcheck-") as folder:
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        for _ in range(2):  # the second run sets the bookmarks
            _run(program, main, folder)
        return Path(folder, main).with_suffix(".pdf").read_bytes()


def _run(program: str, main: str, folder: str) -> None:
    try:
        done = subprocess.run(
            [program, "-no-shell-escape", "-interaction=nonstopmode", "-halt-on-error", main],
            cwd=folder,
            env={**os.environ, "openin_any": "p", "openout_any": "p"},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise ReportError(f"pdflatex did not finish in {_SECONDS} s") from None
    except OSError as error:
        raise ReportError(f"cannot run {program}: {error.strerror}") from error
    if done.returncode == 0:
        return
    log = done.stdout.decode("utf-8", "replace")
    if missing := re.search(r"File `([^']+)' not found", log):
        raise ReportError(f"this TeX lacks {missing[1]}: {_INSTALL}")
    cause = re.search(r"^! ?(.*)", log, re.MULTILINE)
    said = cause[1].strip() if cause else f"exit status {done.returncode}"
    raise ReportError(f"pdflatex failed ({said}): write .tex instead, and compile it to see why")
