"""The report as one JSON object. Scripts rely on its keys: add to them, but change none."""

import json
from dataclasses import asdict

from stepcheck.records import Report

FORMAT = 1


def write_json(report: Report) -> str:
    content = {
        "format": FORMAT,
        "command": report.command,
        "steps": [asdict(record) for record in report.records],
        "sources": [
            {
                "name": source.name,
                "title": source.title,
                "reference": source.reference,
                "assumptions": source.assumptions,
            }
            for source in report.sources
        ],
        "problems": [asdict(problem) for problem in report.problems],
    }
    return json.dumps(content, indent=1, default=dict) + "\n"
