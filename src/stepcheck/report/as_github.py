"""Workflow commands, which GitHub Actions shows beside the lines of a pull request."""

from stepcheck.records import Report
from stepcheck.report import sources, wording
from stepcheck.report.annotations import annotations
from stepcheck.report.safety import printable


def write_github(report: Report) -> str:
    lines = []
    for note in annotations(report):
        line, column, end_line, end_column = note.region if note.path else (None,) * 4
        where: dict[str, object] = {"file": note.path, "line": line, "endLine": end_line}
        if end_line in (None, line):  # GitHub takes columns only within one line
            last = max(end_column - 1, column) if column and end_column else None
            where |= {"col": column, "endColumn": last}
        level = "notice" if note.level == "note" else note.level
        lines.append(_command(level, where | {"title": f"stepcheck: {note.title}"}, note.message))
    for problem in report.problems:
        path = problem.path and sources.portable_path(problem.path)
        where = {"file": path, "line": problem.line, "col": problem.column, "title": "stepcheck"}
        lines.append(_command("error", where, printable(problem.message)))
    return "".join(lines) + wording.closing(report) + "\n"


def _command(level: str, properties: dict[str, object], message: str) -> str:
    listed = ",".join(
        f"{key}={_escaped(printable(str(value))).replace(':', '%3A').replace(',', '%2C')}"
        for key, value in properties.items()
        if value
    )
    return f"::{level} {listed}::{_escaped(message)}\n"


def _escaped(text: str) -> str:
    return text.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
