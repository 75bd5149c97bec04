"""Records as diagnostics and hovers."""

import re
from collections.abc import Iterator, Mapping

from lsprotocol import types

from stepcheck.records import Problem, Record, Report
from stepcheck.report import wording
from stepcheck.report.citations import Citations
from stepcheck.report.formulas.prose import formula, prose
from stepcheck.report.safety import printable
from stepcheck.report.terminal import Terminal
from stepcheck.server.pages import Page

_APART = ("because", "premises")  # details that a hover shows in a form of its own
_MARKUP = re.compile(r"[\\`*_\[\]<>$&~|#]")
_PLAIN = Terminal()


def is_finding(record: Record) -> bool:
    return wording.is_notable(record, "check")


class Paper:
    """The pages of one check, by the paths that records give, and how their records are linked."""

    def __init__(self, pages: Mapping[str, Page]) -> None:
        self._pages = pages
        records = tuple(record for page in pages.values() for record in page.records)
        self._citations = Citations(Report("check", records))

    def premises(self, record: Record) -> Iterator[tuple[Page, Record]]:
        """An id is looked for in the record's own file first."""
        paths = sorted(self._pages, key=lambda path: path != record.source)
        for name in record.rests_on:
            found = (
                (self._pages[path], other)
                for path in paths
                for other in self._pages[path].records
                if name in (other.id, f"{other.source}:{other.id}")
            )
            if premise := next(found, None):
                yield premise

    def details(self, record: Record) -> list[tuple[str, str]]:
        lines = wording.details(record, "check", self._citations)
        return [(label, _PLAIN.plain(content)) for label, content in lines]


def diagnostic(page: Page, record: Record, paper: Paper) -> types.Diagnostic:
    """The first line, which is all that some editors show, has the fix."""
    details = paper.details(record)
    summary = wording.capitalised(_PLAIN.plain(wording.summary(record)))
    mended = [f"; {label} {text}" for label, text in details if label in wording.MENDED]
    rest = [f"{label}: {text}" for label, text in details if label not in wording.MENDED]
    severities = types.DiagnosticSeverity
    return types.Diagnostic(
        range=page.range(*page.faulty(record)),
        message="\n".join([summary + "".join(mended), *rest]),
        severity=severities.Error if record.failed else severities.Warning,
        code=str(record.finding or record.verdict),
        source="stepcheck",
        related_information=[
            types.DiagnosticRelatedInformation(
                types.Location(there.uri, there.range(*there.extent(premise))),
                f"premise: {_PLAIN.plain(formula(premise.claim))}",
            )
            for there, premise in paper.premises(record)
        ]
        or None,
    )


def complaint(page: Page, problem: Problem) -> types.Diagnostic:
    start = page.offset(problem.line, problem.column)
    return types.Diagnostic(
        range=page.range(start, page.line(page.line_at(start))[1]),
        message=printable(problem.message),
        severity=types.DiagnosticSeverity.Warning,
        code="problem",
        source="stepcheck",
    )


def record_at(page: Page, offset: int) -> Record | None:
    """Links of a chain share their sides. A row belongs to the link whose sign stands on it."""
    line = page.line_at(offset)

    def rank(record: Record) -> tuple[bool, bool, int]:
        start, end = page.faulty(record)
        marked = is_finding(record) and start <= offset <= end
        return marked, record.end_line == line, page.extent(record)[0]

    near = (r for r in page.records if (r.line or 1) <= line <= (r.end_line or r.line or 1))
    return max((r for r in near if _holds(page.extent(r), offset)), key=rank, default=None)


def _holds(span: tuple[int, int], offset: int) -> bool:
    return span[0] <= offset <= span[1]


def hover(page: Page, record: Record, paper: Paper, *, markdown: bool) -> types.Hover:
    verdict = str(record.verdict)
    method = _PLAIN.plain(prose(record.method))
    lines = [(f"{verdict}, {record.finding}" if is_finding(record) else verdict, method)]
    lines += [(label, text) for label, text in paper.details(record) if label not in _APART]
    if record.read_as and "read as" not in dict(lines):
        lines.insert(2, ("read as", _PLAIN.plain(formula(record.read_as))))
    for there, premise in paper.premises(record):
        name = "" if there.uri == page.uri else there.uri.rpartition("/")[2] + ", "
        shown = _PLAIN.plain(formula(premise.claim))
        lines.append(("premise", f"{shown} ({name}line {premise.line})"))
    if markdown:
        value = "  \n".join(f"**{label}:** {_escaped(text)}" for label, text in lines)
    else:
        value = "\n".join(f"{label}: {text}" for label, text in lines)
    kind = types.MarkupKind.Markdown if markdown else types.MarkupKind.PlainText
    return types.Hover(types.MarkupContent(kind, value), page.range(*page.extent(record)))


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)
