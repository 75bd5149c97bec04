"""Read files, folders and standard input into documents."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from stepcheck.decoding import Undecodable, decode
from stepcheck.documents.blocks import Document, File
from stepcheck.documents.reading.file_cache import FORMATS, FileCache, real
from stepcheck.documents.reading.markdown import MarkdownWalk
from stepcheck.documents.reading.masters import find_master, folders_above, is_master
from stepcheck.documents.reading.mathjax import CONFIGURATIONS, read_macro_tables
from stepcheck.documents.reading.missing_macros import supply
from stepcheck.documents.reading.notebook import read_notebook
from stepcheck.documents.reading.passage import plain, whole
from stepcheck.documents.reading.project import Project
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.definitions import read_definitions
from stepcheck.latex.macros.expansion import Macro, Macros
from stepcheck.latex.macros.packages import standard_macros
from stepcheck.records import Problem
from stepcheck.settings import Settings

__all__ = ["read_documents"]

STANDARD_INPUT = "<stdin>"
_KINDS = "give a .tex, .md, .txt or .ipynb file"
_LATEX_SIGNS = re.compile(
    r"\\(?:documentclass|usepackage|(?:sub)*section|chapter|input|begin\{document\})|^%", re.M
)
_MARKDOWN_SIGNS = re.compile(r"^(?:#+ |```|---\s*$)|<!--", re.MULTILINE)


@dataclass(frozen=True)
class _Entry:
    file: File
    format: str
    tree: Path  # nothing outside it is included


def read_documents(
    paths: Sequence[str | os.PathLike[str]], settings: Settings, opened: list[str] | None = None
) -> tuple[list[Document], list[Problem]]:
    """The documents in the order given, each file in one of them only. `-` is standard input.

    `opened` gains every file that was read, if only for its macros.
    """
    run = _Run(settings)
    entries = [entry for path in paths for entry in run.entries(os.fspath(path))]
    # Master files go first, so that their chapters are read in place.
    order = sorted(entries, key=lambda each: not (each.format == "latex" and is_master(each.file)))
    documents = {id(entry): run.read(entry) for entry in order}
    found = [document for entry in entries if (document := documents[id(entry)])]
    if opened is not None:
        opened += run.file_cache.opened
    return found, list(dict.fromkeys(run.problems))


class _Run:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.file_cache = FileCache(settings)
        self.problems: list[Problem] = []

    def entries(self, name: str) -> Iterator[_Entry]:
        path = Path(name)
        if name == "-" or not os.path.isdir(path):
            yield from self._entry(name, None)
            return
        errors: list[OSError] = []
        inside = list(self.file_cache.documents_in(path, errors))
        for error in errors:
            self.problems.append(Problem(f"cannot be read: {error.strerror}", error.filename))
        if not inside and not errors:
            self.problems.append(Problem(f"this folder holds no documents; {_KINDS}", name))
        for each in inside:
            if self.settings.only is None or real(each) in self.settings.only:
                yield from self._entry(str(each), path)

    def read(self, entry: _Entry) -> Document | None:
        """A document that lacks macros is read a second time, once they are found."""
        if real(Path(entry.file.path)) in self.file_cache.reported:
            return None
        reported, problems = set(self.file_cache.reported), len(self.problems)
        macros = self._macros({})
        document = self._read(entry, macros)
        if document is None or entry.file.path == STANDARD_INPUT:
            return document
        found = supply(document, macros, entry.tree, self.file_cache)
        if found.macros:
            self.file_cache.reported = reported
            del self.problems[problems:]
            document = self._read(entry, self._macros(found.macros)) or document
        return replace(document, hints=tuple(found.hints))

    def _macros(self, supplied: dict[str, Macro]) -> Macros:
        macros = standard_macros(self.settings.limits.macro_expansions)
        macros.meanings.update(supplied)
        return macros

    def _read(self, entry: _Entry, macros: Macros) -> Document | None:
        file, path = entry.file, Path(entry.file.path)
        out = Transcript(macros, self.settings.limits, self.problems)
        self._read_given_macros(out)
        out.macros.keep_as_fallbacks()
        if entry.format == "latex":
            return self._latex(entry, out)
        self.file_cache.reported.add(real(path))
        self._read_site_macros(path, out)
        try:
            file, passages = (
                read_notebook(file) if entry.format == "notebook" else (file, [whole(file)])
            )
        except Undecodable as error:
            self._refuse(file.path, error)
            return None
        for passage in passages:
            MarkdownWalk(passage, out, plain_text=entry.format == "text").run()
        return Document((file,), out.finish())

    def _entry(self, name: str, folder: Path | None) -> Iterator[_Entry]:
        path = Path(name)
        if name != "-" and self.file_cache.excluded(path):
            return
        try:
            file = self._standard_input() if name == "-" else self.file_cache.load(path, name)
            if not plain(file.text).strip():
                if folder is None:
                    raise Undecodable("the file is empty; save it, or name another")
                return
            format = _format(file, path)
        except Undecodable as error:
            self._refuse(STANDARD_INPUT if name == "-" else name, error)
            return
        tree = real(folder or path.parent)
        if self.settings.root and tree.is_relative_to(real(self.settings.root)):
            tree = real(self.settings.root)
        yield _Entry(file, format, tree)

    def _standard_input(self) -> File:
        limit = self.settings.limits.file_size
        data = sys.stdin.buffer.read(limit + 1) if sys.stdin else b""
        return File(STANDARD_INPUT, *decode(data, limit, self.settings.encoding))

    def _latex(self, entry: _Entry, out: Transcript) -> Document:
        file, path, tree = entry.file, Path(entry.file.path), entry.tree
        base = path.parent
        chapter = file.path != STANDARD_INPUT and not is_master(file)
        if chapter and (master := find_master(file, self.file_cache)):
            base = Path(master.path).parent
            tree = tree if real(base).is_relative_to(tree) else real(base)
            Project(self.file_cache, out, base, tree, stop_at=real(path)).read(master, silent=True)
        project = Project(self.file_cache, out, base, tree)
        project.read(file, silent=False)
        return Document(tuple(project.files), out.finish())

    def _read_given_macros(self, out: Transcript) -> None:
        for path in self.settings.macros:
            try:
                file = self.file_cache.load(path)
            except Undecodable as error:
                self._refuse(str(path), error)
                continue
            Project(self.file_cache, out, path.parent, real(path.parent)).read(file, silent=True)
            read_macro_tables(plain(file.text), out.macros)

    def _read_site_macros(self, path: Path, out: Transcript) -> None:
        for folder in folders_above(path):
            for name in CONFIGURATIONS:
                if os.path.isfile(folder / name) and not os.path.islink(folder / name):
                    file = self.file_cache.try_load(folder / name)
                    read_definitions(plain(file.text) if file else "", out.macros)
                    read_macro_tables(plain(file.text) if file else "", out.macros)
                    return

    def _refuse(self, path: str, error: Undecodable) -> None:
        self.problems.append(Problem(str(error), path, error.line, error.column))


def _format(file: File, path: Path) -> str:
    """By the ending or, where there is none, by the content."""
    ending = path.suffix.lower()
    format = FORMATS.get(ending)
    if ending and not format:
        raise Undecodable(f"{ending} files are not read; {_KINDS}")
    if format in (None, "text") and is_master(file):
        return "latex"
    if format:
        return format
    if re.match(r'\s*\{\s*"', file.text):
        return "notebook"
    latex = _LATEX_SIGNS.search(file.text) and not _MARKDOWN_SIGNS.search(file.text)
    return "latex" if latex else "markdown"
