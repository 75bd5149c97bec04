"""SARIF 2.1.0, for code scanning and editors."""

import json
import os
from pathlib import Path
from typing import Any
from urllib.parse import quote

from stepcheck.records import Problem, Report
from stepcheck.report import sources, wording
from stepcheck.report.annotations import Annotation, annotations
from stepcheck.report.safety import printable

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_RULES = {
    **{str(finding): meaning for finding, meaning in wording.MEANINGS.items()},
    "failed": "a step does not come out as its script records",
    "contradicted": "the numeric check contradicts the judge",
    "verdict": "the verdict on one claim",
}


def write_sarif(report: Report) -> str:
    rules = [
        {"id": name, "shortDescription": {"text": wording.capitalised(meaning) + "."}}
        for name, meaning in _RULES.items()
    ]
    run = {
        "tool": {"driver": {"name": "stepcheck", "version": wording.version(), "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "invocations": [
            {
                "executionSuccessful": not report.problems,
                "toolExecutionNotifications": list(map(_notification, report.problems)),
            }
        ],
        "results": list(map(_result, annotations(report))),
        "properties": {"summary": wording.closing(report)},
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _message(text: str) -> dict[str, str]:
    """In a message `[a](b)` would be a link, and `{0}` a placeholder."""
    return {"text": text.replace("](", "] (").replace("{", "{{").replace("}", "}}")}


def _artifact(path: str) -> dict[str, str]:
    return {"uri": Path(path).as_uri() if os.path.isabs(path) else quote(os.fsencode(path))}


def _region(*numbers: int | None) -> dict[str, int]:
    keys = ("startLine", "startColumn", "endLine", "endColumn")
    return {key: number for key, number in zip(keys, numbers, strict=False) if number}


def _locations(path: str | None, *numbers: int | None) -> list[dict[str, Any]]:
    if not path:
        return []
    region = {"region": _region(*numbers)} if numbers[0] else {}
    return [{"physicalLocation": {"artifactLocation": _artifact(path), **region}}]


def _notification(problem: Problem) -> dict[str, Any]:
    path = problem.path and sources.portable_path(problem.path)
    return {
        "level": "error",
        "message": _message(printable(problem.message)),
        "locations": _locations(path, problem.line, problem.column),
    }


def _result(note: Annotation) -> dict[str, Any]:
    result = {
        "ruleId": note.rule,
        "ruleIndex": list(_RULES).index(note.rule),
        "level": note.level,
        "message": _message(f"{note.title}: {note.message}"),
        "locations": _locations(note.path, *note.region),
    }
    replacements = [
        {
            "deletedRegion": _region(edit.line, edit.column, edit.end_line, edit.end_column),
            "insertedContent": {"text": edit.replacement},
        }
        for edit in note.record.edits
    ]
    if replacements and note.path:
        change = {"artifactLocation": _artifact(note.path), "replacements": replacements}
        description = _message("Did you mean: " + printable(note.record.fix or ""))
        result["fixes"] = [{"description": description, "artifactChanges": [change]}]
    return result
