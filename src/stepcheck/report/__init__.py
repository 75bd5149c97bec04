"""Every output format, written from the records alone."""

from collections.abc import Sequence
from dataclasses import dataclass

from stepcheck.records import Problem, Report
from stepcheck.report.as_json import write_json

FORMATS = ("text", "json")
ENDINGS = {".txt": "text", ".json": "json"}


class ReportError(Exception):
    pass


@dataclass(frozen=True)
class Terminal:
    colour: bool = False
    encoding: str = "utf-8"
    width: int = 100


def render(report: Report, format: str, *, verbose: bool = False, **_: object) -> str:
    if format == "json":
        return write_json(report)
    return "".join(
        f"{r.source}:{r.line or r.id}: {r.verdict} {r.finding or ''} {r.claim} [{r.method}]"
        f" {r.counterexample or ''} {r.fix or ''}\n"
        for r in report.records
        if verbose or r.finding or r.failed or report.command == "verify"
    )


def render_bytes(report: Report, format: str, *, verbose: bool, fragment: bool) -> bytes:
    return render(report, format, verbose=verbose).encode()


def render_closing(report: Report, terminal: Terminal) -> str:
    return ""


def render_problems(problems: Sequence[Problem], terminal: Terminal) -> str:
    return "".join(f"{p.path or 'stepcheck'}:{p.line or ''}: {p.message}\n" for p in problems)


def notebook_html(report: Report) -> str:
    import html

    return f"<pre>{html.escape(render(report, 'text', verbose=True))}</pre>"
