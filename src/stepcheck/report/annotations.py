"""Findings as a CI service wants them: a place, a level and a message of plain text."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from stepcheck.records import Record, Report
from stepcheck.report import sources, wording
from stepcheck.report.citations import Citations
from stepcheck.report.terminal import Terminal


class Annotation(NamedTuple):
    record: Record
    rule: str
    level: Literal["error", "warning", "note"]
    title: str
    message: str
    path: str | None
    region: tuple[int | None, int | None, int | None, int | None]  # line, column, and their ends


def annotations(report: Report) -> Iterator[Annotation]:
    command, terminal = report.command, Terminal()
    citations = Citations(report)
    for record in report.records:
        if not (wording.is_notable(record, command) or record.warnings):
            continue
        level: Literal["error", "warning", "note"] = "note"
        if record.finding or record.warnings:
            level = "warning"
        if record.failed or record.contradicted or (command == "verify" and record.counterexample):
            level = "error"
        title = wording.headline(record, command)
        if command == "audit":
            title += ": " + terminal.plain(wording.place(record, command))
        lines = [
            f"{label}: {terminal.plain(content)}"
            for label, content in wording.details(record, command, citations)
        ]
        message = "\n".join([terminal.plain(wording.summary(record)), *lines])
        path = record.path or (record.source if command == "check" else None)
        path = path and sources.portable_path(path)
        yield Annotation(
            record, _rule(record, command), level, title, message, path, _region(record)
        )


def _rule(record: Record, command: str) -> str:
    if record.contradicted:
        return "contradicted"
    if wording.is_unexpected(record, command):
        return "failed"
    return str(record.finding or "verdict")


def _region(record: Record) -> tuple[int | None, int | None, int | None, int | None]:
    if not record.edits:
        return record.line, record.column, record.end_line, None
    end = max((edit.end_line, edit.end_column) for edit in record.edits)
    return (*wording.position(record), *end)
