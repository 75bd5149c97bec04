"""The open files, what is known of each, and what the editor has been told."""

import os
import tempfile
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from lsprotocol import types
from pygls.lsp.server import LanguageServer
from pygls.uris import to_fs_path

from stepcheck.documents.reading.file_cache import FORMATS, real
from stepcheck.records import Problem, Record, Report
from stepcheck.report import wording
from stepcheck.server import findings
from stepcheck.server.actions import quick_fixes
from stepcheck.server.pages import Page
from stepcheck.server.scheduler import Job, Scheduler

_LATEX = ("latex", "tex", "plaintex")  # as editors name the language

Outcome = tuple[str, bool]  # a claim, and whether it is a finding


@dataclass
class Buffer:
    """An open file, with the outcome of its last whole check."""

    path: Path
    format: str | None  # None for a file that only others read, such as a package
    page: Page
    edited_line: int = 1
    included: dict[str, Page] = field(default_factory=dict)
    inputs: set[Path] = field(default_factory=set)
    provisional: set[Outcome] = field(default_factory=set)
    # Only a whole check can tell a slip from one that is carried on from above. What the last
    # one overruled is not shown again while the next is under way, or it would flicker.
    overruled: set[Outcome] = field(default_factory=set)

    @property
    def paper(self) -> findings.Paper:
        return findings.Paper({**self.included, str(self.path): self.page})


class Session:
    def __init__(self, server: LanguageServer, jobs: int | None, use_cache: bool) -> None:
        self.ended = False
        self._server = server
        self._buffers: dict[str, Buffer] = {}
        self._published: dict[str, list[types.Diagnostic]] = {}
        self._scheduler = Scheduler(self._job, jobs, use_cache)

    def open(self, document: types.TextDocumentItem) -> None:
        latex = document.language_id.lower() in _LATEX
        if name := to_fs_path(document.uri):
            path = Path(os.path.abspath(name))
        else:  # text that has no file yet stands in a folder that does not exist
            folder = Path(tempfile.gettempdir(), f"stepcheck-{os.urandom(8).hex()}")
            path = folder / ("untitled.tex" if latex else "untitled.md")
        unmarked = "latex" if latex else "markdown"
        format = FORMATS.get(path.suffix.lower()) if path.suffix else unmarked
        page = replace(self._page(document.uri, document.text), version=document.version)
        self._buffers[document.uri] = buffer = Buffer(path, format, page)
        self._check_with_readers(buffer)

    def change(self, uri: str, text: str, version: int) -> None:
        if buffer := self._buffers.get(uri):
            buffer.page, buffer.edited_line = buffer.page.edited(text, version)
            self._check_with_readers(buffer)

    def close(self, uri: str) -> None:
        if buffer := self._buffers.pop(uri, None):
            self._scheduler.drop(uri)
            self._check_with_readers(buffer)
            self._publish_closed()

    def check_all(self) -> None:
        self._scheduler.request([uri for uri, each in self._buffers.items() if each.format])

    def end(self) -> None:
        self.ended = True
        self._scheduler.close()

    def hover(self, uri: str, position: types.Position) -> types.Hover | None:
        buffer = self._buffers.get(uri)
        record = buffer and findings.record_at(buffer.page, buffer.page.offset_of(position))
        if not buffer or not record:
            return None
        shows = self._server.client_capabilities.text_document
        kinds = (shows and shows.hover and shows.hover.content_format) or ()
        markdown = types.MarkupKind.Markdown in kinds
        return findings.hover(buffer.page, record, buffer.paper, markdown=markdown)

    def actions(self, uri: str, chosen: types.Range) -> list[types.CodeAction]:
        """For each finding whose link has a line in the range, the nearest first."""
        if not (buffer := self._buffers.get(uri)):
            return []
        page, workspace = buffer.page, self._server.client_capabilities.workspace
        edits = workspace and workspace.workspace_edit
        versioned = bool(edits and edits.document_changes)
        latex = buffer.format == "latex"
        cursor = page.offset_of(chosen.start)
        first, last = page.line(chosen.start.line + 1)[0], page.line(chosen.end.line + 1)[1]
        actions: list[types.CodeAction] = []
        found = filter(findings.is_finding, page.records)
        for record in sorted(found, key=lambda each: abs(page.faulty(each)[0] - cursor)):
            offsets = (*page.extent(record), *page.faulty(record))
            if min(offsets) <= last and first <= max(offsets):
                shown = findings.diagnostic(page, record, buffer.paper)
                actions += quick_fixes(page, record, shown, latex=latex, versioned=versioned)
        return actions

    def _page(self, uri: str, text: str) -> Page:
        return Page(uri, text, self._server.workspace.position_codec.client_num_units)

    def _check_with_readers(self, buffer: Buffer) -> None:
        """The file itself, then each open one that takes its macros or includes it."""
        path, uri = real(buffer.path), buffer.page.uri
        readers = [name for name, each in self._buffers.items() if path in each.inputs]
        own = [uri] if buffer.format and uri in self._buffers else []
        self._scheduler.request([*own, *readers])

    def _job(self, uri: str) -> Job:
        buffer = self._buffers[uri]
        buffer.provisional.clear()
        unsaved = {real(each.path): each.page.text for each in self._buffers.values()}
        return Job(
            buffer.path,
            buffer.edited_line,
            unsaved,
            found=lambda records: self._found(buffer, records),
            finished=lambda report: self._finished(buffer, report),
        )

    def _found(self, buffer: Buffer, records: Sequence[Record]) -> None:
        page = buffer.page
        own = [each for each in records if each.source == str(buffer.path)]
        buffer.provisional.update(map(_outcome, own))
        shown = [each for each in own if _outcome(each) not in buffer.overruled]
        latest = {(each.line, each.column, each.claim): each for each in (*page.records, *shown)}
        buffer.page = replace(page, records=tuple(latest.values()))
        self._publish(page.uri, self._diagnostics(buffer, buffer.page), page.version)

    def _finished(self, buffer: Buffer, report: Report) -> None:
        own = str(buffer.path)
        records: defaultdict[str, list[Record]] = defaultdict(list)
        for record in report.records:
            records[record.source].append(record)
        texts = {each.name: each.text or "" for each in report.sources if each.name != own}
        problems: defaultdict[str, list[Problem]] = defaultdict(list)
        for problem in report.problems:
            if problem.path == own and not buffer.page.text.strip():
                continue  # an empty file is where every paper starts
            if problem.path and (problem.path == own or problem.path in texts):
                problems[problem.path].append(problem)
            else:  # as in the settings: it is shown at the top of the file that it holds up
                place = wording.location(problem.path, problem.line)
                problems[own].append(Problem(f"{place}: {problem.message}".removeprefix(": ")))

        def filled(page: Page, name: str) -> Page:
            return replace(page, records=tuple(records[name]), problems=tuple(problems[name]))

        buffer.page = page = filled(buffer.page, own)
        buffer.included = {
            name: filled(self._page(self._uri_of(Path(name)), text), name)
            for name, text in texts.items()
        }
        buffer.overruled = buffer.provisional.difference(map(_outcome, page.records))
        buffer.inputs = {real(Path(name)) for name in report.inputs}
        self._publish(page.uri, self._diagnostics(buffer, page), page.version, always=True)
        self._publish_closed()

    def _uri_of(self, path: Path) -> str:
        """Editors spell one address in several ways, so an open file keeps its own."""
        open_ones = (uri for uri, each in self._buffers.items() if real(each.path) == real(path))
        return next(open_ones, path.absolute().as_uri())

    def _diagnostics(self, buffer: Buffer, page: Page) -> list[types.Diagnostic]:
        found, paper = filter(findings.is_finding, page.records), buffer.paper
        shown = [findings.diagnostic(page, record, paper) for record in found]
        shown += [findings.complaint(page, problem) for problem in page.problems]
        return sorted(shown, key=lambda each: (each.range.start.line, each.range.start.character))

    def _publish_closed(self) -> None:
        """A file that is not open has the findings of an open one that includes it, or none."""
        opened = {real(each.path) for each in self._buffers.values()}
        shown = {
            page.uri: self._diagnostics(buffer, page)
            for buffer in self._buffers.values()
            for name, page in buffer.included.items()
            if real(Path(name)) not in opened
        }
        for uri in {*shown, *self._published}.difference(self._buffers):
            self._publish(uri, shown.get(uri, []), None)

    def _publish(
        self, uri: str, shown: list[types.Diagnostic], version: int | None, *, always: bool = False
    ) -> None:
        if always or shown != self._published.get(uri, []):
            self._published[uri] = shown
            params = types.PublishDiagnosticsParams(uri, shown, version)
            self._server.text_document_publish_diagnostics(params)


def _outcome(record: Record) -> Outcome:
    return record.claim, findings.is_finding(record)
