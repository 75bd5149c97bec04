"""SARIF 2.1.0, for code scanning and editors."""

import hashlib
import json
import os
from collections import Counter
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
_ADVICE = {
    "erratum": "Compare the two sides at the counterexample, and apply the fix if it is what was "
    "meant. If the formula rests on something unstated, say so in a `stepcheck: assume` or "
    "`stepcheck: define` comment. If it is wrong on purpose, put `stepcheck: ignore` before it.",
    "assumption": "State the condition in the text, or in a `stepcheck: assume` comment.",
    "rounding": "Print the figure as computed, or with fewer digits.",
    "garbled": "Compare the formula with the original, and mend the copy.",
    "failed": "Correct the step, or record the finding in the script.",
    "contradicted": "Do not rely on this step: two independent checks of it disagree.",
}
_USUAL_ADVICE = "Read the message: it gives the reason, and any counterexample or fix."


def write_sarif(report: Report) -> str:
    rules = [_rule(name, meaning) for name, meaning in _RULES.items()]
    texts = sources.texts(report)
    seen: Counter[str] = Counter()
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
        "results": [_result(note, texts, seen) for note in annotations(report)],
        "properties": {"summary": wording.closing(report)},
    }
    return json.dumps({"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}, indent=1) + "\n"


def _rule(name: str, meaning: str) -> dict[str, Any]:
    short, advice = wording.capitalised(meaning) + ".", _ADVICE.get(name, _USUAL_ADVICE)
    return {
        "id": name,
        "shortDescription": {"text": short},
        "fullDescription": {"text": f"{short} {advice}"},
        "help": {"text": advice},
    }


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


def _whole_region(note: Annotation, text: sources.Text | None) -> tuple[int, int, int, int]:
    """GitHub requires all four numbers. An end that is not known is that of its line."""
    line, column, end_line, end_column = note.region
    line, column = line or 1, column or 1
    end_line = end_line or line
    if end_column:
        return line, column, end_line, end_column
    if text is None:
        return line, column, end_line + 1, 1
    return line, column, end_line, len(text.line(end_line)) + 1


def _fingerprint(note: Annotation, seen: Counter[str]) -> str:
    """The same for a finding wherever its line moves, so that an alert is not raised anew."""
    content = json.dumps([note.path, note.rule, "".join(note.record.claim.split())])
    digest = hashlib.sha256(content.encode()).hexdigest()[:16]
    seen[digest] += 1
    return f"{digest}:{seen[digest]}"


def _result(note: Annotation, texts: dict[str, sources.Text], seen: Counter[str]) -> dict[str, Any]:
    region = _whole_region(note, texts.get(sources.path_of(note.record)))
    result = {
        "ruleId": note.rule,
        "ruleIndex": list(_RULES).index(note.rule),
        "level": note.level,
        "message": _message(f"{note.title}: {note.message}"),
        "locations": _locations(note.path, *region),
        "partialFingerprints": {"primaryLocationLineHash": _fingerprint(note, seen)},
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
