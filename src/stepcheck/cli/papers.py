"""From the paths on the command line to one report: each file under its own nearest settings."""

import os
import re
from argparse import Namespace
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from stepcheck import workers
from stepcheck.archives import ArchiveError, is_archive, unpacked
from stepcheck.cache import user_cache
from stepcheck.cli.files import Refusal
from stepcheck.decoding import Undecodable, read_text
from stepcheck.documents.reading.file_cache import FORMATS, FileCache, real
from stepcheck.documents.reading.passage import plain
from stepcheck.records import Problem, Report, Source
from stepcheck.settings import Settings, SettingsError, archive_settings, load_settings

_Part = TypeVar("_Part")
_MASTER = re.compile(r"^[ \t]*\\(?:document(?:class|style)\b|begin\s*\{document\})", re.MULTILINE)
_PART_OF_ANOTHER = re.compile(r"\\documentclass\s*(?:\[[^\]]*\])?\s*\{(?:standalone|subfiles)\}")


@dataclass
class Batch:
    """Paths that are checked together, and the files among them that `settings` govern."""

    settings: Settings
    paths: list[str] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)


class Papers(ExitStack):
    """What is to be checked. Archives stay unpacked until the end of the `with` block."""

    def __init__(self, arguments: Namespace) -> None:
        super().__init__()
        self.problems: list[Problem] = []
        self._arguments = arguments
        self._batches: dict[Settings, Batch] = {}
        self._nearest: dict[Path, Settings | None] = {}
        self._archives: dict[Path, str] = {}  # by the folder that each is unpacked in
        self._parts: list[Path] = []  # LaTeX in an archive that is read only if it is included

    def check(self, progress: Callable[[int, int], None] | None) -> tuple[Report, list[str]]:
        """The report, and the LaTeX files in archives that no master includes."""
        from stepcheck.documents import check

        reports = []
        for batch in self._gather():
            settings = replace(self._with_flags(batch.settings), only=frozenset(batch.files))
            with self._caching(settings):
                report = check(batch.paths, settings, jobs=self._arguments.jobs, progress=progress)
            reports.append((batch, report))
        report = _merged(reports, self.problems)
        read = {real(Path(name)) for name in report.inputs}
        unread = [self._shown(str(path)) for path in self._parts if path not in read]
        return self._with_archive_names(report), unread

    def draft(self) -> str:
        from stepcheck.documents import draft

        batches = self._gather()
        if self.problems:
            raise Refusal(self._relabelled(self.problems[0]))
        (path,), settings = self._arguments.paths, self._with_flags(batches[0].settings)
        if self._archives:
            path = self._only_master(batches)
        try:
            with self._caching(settings):
                return self._shown(draft(path, settings))
        except ValueError as error:
            raise Refusal(self._shown(str(error))) from error

    def _gather(self) -> list[Batch]:
        for name in dict.fromkeys(self._arguments.paths):
            path = Path(name)
            folder = next(filter(os.path.isdir, (path, path.parent)), Path.cwd())
            if (settings := self._settings_in(folder, load_settings)) is None:
                continue
            if name != "-" and is_archive(path):
                self._add_archive(name, settings)
            elif name != "-" and os.path.isdir(path):
                self._add_folder(name, settings, _documents_in(path, settings), load_settings)
            elif not (self._arguments.skip_empty and _is_empty(path, settings)):
                self._add(name, settings, [path])
        return list(self._batches.values())

    def _add(self, name: str, settings: Settings, files: Sequence[Path]) -> None:
        batch = self._batches.setdefault(settings, Batch(settings))
        batch.paths += [name] if name not in batch.paths else []
        batch.files.update(map(real, files))

    def _add_folder(
        self, name: str, outer: Settings, files: Sequence[Path], load: Callable[[Path], Settings]
    ) -> None:
        if not files:
            self._add(name, outer, ())  # the reader says why there is nothing
        for path in files:
            if settings := self._settings_in(path.parent, load):
                self._add(name, settings, [path])

    def _add_archive(self, name: str, outer: Settings) -> None:
        try:
            root, refused = self.enter_context(unpacked(Path(name)))
        except ArchiveError as error:
            self.problems.append(Problem(str(error), name))
            return
        self._archives[root] = name
        self.problems += [Problem(message, name) for message in refused]

        def load(folder: Path) -> Settings:
            return archive_settings(folder, root, outer)

        if (settings := self._settings_in(root, load)) is None:
            return
        files = [path for path in _documents_in(root, settings) if not _is_empty(path, settings)]
        if not files:
            self.problems.append(Problem("the archive holds no LaTeX, Markdown or notebook", name))
            return
        if masters := {path for path in files if _is_master(path, settings)}:
            self._parts += [p for p in files if _format(p) == "latex" and p not in masters]
            files = [p for p in files if p in masters or _format(p) not in ("latex", "text")]
        self._add_folder(str(root), settings, files, load)

    def _only_master(self, batches: Sequence[Batch]) -> str:
        files = sorted(path for batch in batches for path in batch.files)
        files = [path for path in files if _format(path) == "latex"] or files
        if len(files) > 1:
            names = ", ".join(self._shown(str(path)) for path in files[:5])
            message = f"the archive holds several documents ({names}); unpack it and name one"
            raise Refusal(Problem(message, self._arguments.paths[0]))
        return str(files[0])

    def _settings_in(self, folder: Path, load: Callable[[Path], Settings]) -> Settings | None:
        if folder not in self._nearest:
            try:
                self._nearest[folder] = load(folder)
            except SettingsError as error:
                self._nearest[folder] = None
                self.problems.append(error.problem)
        return self._nearest[folder]

    def _with_flags(self, settings: Settings) -> Settings:
        flags, limits = self._arguments, settings.limits
        return replace(
            settings,
            assume=(*settings.assume, *flags.assume),
            macros=(*settings.macros, *flags.macros),
            limits=replace(limits, timeout=flags.timeout or limits.timeout),
        )

    def _caching(self, settings: Settings) -> AbstractContextManager[None]:
        return workers.caching(None if self._arguments.no_cache else user_cache(settings.limits))

    def _shown(self, text: str) -> str:
        """With paths from the top of their archive, after its name if there are other inputs."""
        for root, name in self._archives.items():
            before = f"{name}/" if len(set(self._arguments.paths)) > 1 else ""
            text = text.replace(f"{root}{os.sep}", before).replace(str(root), name)
        return text

    def _relabelled(self, part: _Part) -> _Part:
        def shown(value: Any) -> Any:
            if type(value) is tuple:
                return tuple(map(shown, value))
            return self._shown(value) if type(value) is str else value

        fields: Any = part
        return replace(fields, **{name: shown(value) for name, value in vars(part).items()})  # type: ignore[no-any-return]

    def _with_archive_names(self, report: Report) -> Report:
        if not self._archives:
            return report
        return replace(
            report,
            records=tuple(map(self._relabelled, report.records)),
            sources=tuple(map(self._relabelled, report.sources)),
            problems=tuple(map(self._relabelled, report.problems)),
        )


def _merged(reports: Sequence[tuple[Batch, Report]], problems: Sequence[Problem]) -> Report:
    """A file that two batches read, as a shared chapter, is reported once: by its own, if any."""
    owner: dict[Path, Batch] = {}
    for batch, report in reports:
        for path in (real(Path(source.name)) for source in report.sources):
            if path not in owner or path in batch.files:
                owner[path] = batch
    merged = Report("check", (), problems=tuple(problems))
    for batch, report in reports:
        others = {s.name for s in report.sources if owner[real(Path(s.name))] is not batch}
        merged = Report(
            "check",
            (*merged.records, *(r for r in report.records if r.source not in others)),
            (*merged.sources, *(_with_bytes(s) for s in report.sources if s.name not in others)),
            (*merged.problems, *report.problems),
            (*merged.files, *report.files),
        )
    return replace(merged, problems=tuple(dict.fromkeys(merged.problems)))


def _with_bytes(source: Source) -> Source:
    """A patch must quote a stray byte as it is, and the text has only a mark in its place."""
    if source.text and "\ufffd" in source.text and os.path.isfile(source.name):
        with suppress(OSError):
            return replace(source, content=Path(source.name).read_bytes())
    return source


def _documents_in(folder: Path, settings: Settings) -> list[Path]:
    return list(FileCache(settings).documents_in(folder, []))


def _format(path: Path) -> str | None:
    return FORMATS.get(path.suffix.lower())


def _text(path: Path, settings: Settings) -> str | None:
    with suppress(Undecodable):
        if os.path.isfile(path):
            return read_text(path, settings.limits.file_size, settings.encoding)[0]
    return None


def _is_empty(path: Path, settings: Settings) -> bool:
    text = _text(path, settings)
    return text is not None and not plain(text).strip()


def _is_master(path: Path, settings: Settings) -> bool:
    """A LaTeX file that cannot be read counts as one, so that the report says why."""
    if _format(path) not in ("latex", "text"):
        return False
    if (text := _text(path, settings)) is None:
        return _format(path) == "latex"
    return bool(_MASTER.search(plain(text))) and not _PART_OF_ANOTHER.search(text)
