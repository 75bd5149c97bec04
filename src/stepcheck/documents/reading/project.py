"""The files of a LaTeX paper: what it includes, and the tree that they must lie in."""

import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from stepcheck.decoding import Undecodable
from stepcheck.documents.blocks import File
from stepcheck.documents.reading.file_cache import FileCache, real
from stepcheck.documents.reading.latex import Walk
from stepcheck.documents.reading.passage import whole
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.packages import use_package

_CLASS = re.compile(r"(?:^|[\r\n])[ \t]*\\documentclass\b(?![^{}\r\n]{0,200}\{subfiles\})")
_INPUT = re.compile(
    r"\\(?:input|include|subfile)(?:\s*\{([^{}\n]{1,300})\}|[ \t]+([\w./-]+))"
    r"|\\(?:sub)?import\*?\{([^{}\n]{0,300})\}\{([^{}\n]{1,300})\}|%[^\r\n]*"
)
_NAMED_ROOT = re.compile(
    r"%\s*!\s*TeX\s+root\s*=\s*([^\r\n]+)|\\documentclass\[([^\]\n]+)\]\{subfiles\}", re.IGNORECASE
)
_TEXT_ENDINGS = (".tex", ".ltx", ".sty", ".cls", ".def", ".inc", ".txt", ".md", "")
_LEVELS_ABOVE = 3
_LONGEST_NOTATION_FILE = 20_000
_DEEPEST_FOR_PYTHON = 150


def is_master(file: File) -> bool:
    return bool(_CLASS.search(file.text))


@dataclass
class Project:
    """Names are looked for from `base`, as TeX does, and then beside the file that gives them."""

    file_cache: FileCache
    out: Transcript
    base: Path
    tree: Path
    stop_at: Path | None = None  # when a master file is read only for the macros of this chapter

    def __post_init__(self) -> None:
        self.files: list[File] = []
        self._walks: list[tuple[Path, Walk]] = []
        self._seen: set[Path] = set()

    def read(self, file: File, *, silent: bool, in_preamble: bool = False) -> None:
        path = real(Path(file.path))
        self._seen.add(path)
        if not silent:
            self.file_cache.reported.add(path)
            self.files.append(file)
        walk = Walk(whole(file), self.out, self, silent)
        walk.in_preamble = in_preamble
        self._walks.append((path, walk))
        walk.run()
        self._walks.pop()

    def include(self, walk: Walk, name: str, at: int) -> None:
        try:
            self._include(walk, name)
        except Undecodable as error:
            if not walk.silent:
                self.out.complain(walk.passage, at, f"cannot include {name}: {error}")

    def load_package(self, walk: Walk, name: str, ending: str) -> None:
        use_package(name, self.out.macros)
        try:
            path = self._find(walk, [name + ending])
            if path and real(path) not in self._seen and len(self._walks) < self._deepest:
                self.read(self.file_cache.load(path), silent=True)
        except Undecodable:
            return  # Its macros stay unknown, and each formula that uses one says so.

    @property
    def _deepest(self) -> int:
        return min(self.out.limits.input_depth, _DEEPEST_FOR_PYTHON) + 1

    def _include(self, walk: Walk, name: str) -> None:
        ending = Path(name).suffix.lower()
        path = self._find(walk, [name + ".tex", name + ".TEX", name])
        if path is None:
            # A preamble's inputs may be TeX's own, and other endings mark generated files.
            if ending in (".tex", "") and not walk.in_preamble and "\\" not in name:
                raise Undecodable("no such file in the paper's folder")
            return
        target = real(path)
        if target == self.stop_at:
            for _, each in self._walks:
                each.finished = True
        elif any(target == each for each, _ in self._walks):
            raise Undecodable("the file includes itself")
        elif len(self._walks) >= self._deepest:
            raise Undecodable(
                f"files are nested over {self._deepest - 1} deep (limits.input-depth)"
            )
        elif target not in self._seen and path.suffix.lower() in _TEXT_ENDINGS:
            file = self.file_cache.load(path)
            # The macros of another chapter are its own, but a short file may hold the notation.
            if not self.stop_at or walk.in_preamble or len(file.text) < _LONGEST_NOTATION_FILE:
                known = target in self.file_cache.reported or self.file_cache.excluded(path)
                self.read(file, silent=walk.silent or known, in_preamble=walk.in_preamble)

    def _find(self, walk: Walk, names: list[str]) -> Path | None:
        folders = (self.base, Path(walk.passage.file.path).parent)
        paths = [Path(os.path.normpath(folder / name)) for folder in folders for name in names]
        inside = [path for path in paths if real(path).is_relative_to(self.tree)]
        if found := next(filter(os.path.isfile, inside), None):
            return found
        given = {real(path) for path in self.file_cache.settings.macros}
        if len(inside) < len(paths) and given.isdisjoint(map(real, paths)):
            raise Undecodable("it lies outside the paper's folder; check a folder that holds both")
        return None


def find_master(chapter: File, file_cache: FileCache) -> File | None:
    """The file with a `\\documentclass` that includes the chapter, beside it or a little above."""
    path = Path(chapter.path)
    folders = list(folders_above(path))
    candidates = [each for folder in folders for each in file_cache.latex_files(folder)]
    if named := _NAMED_ROOT.search(chapter.text, 0, 2000):
        root = path.parent / (named[1] or named[2]).strip()
        for each in (root, root.parent / f"{root.name}.tex"):
            if real(each) in map(real, candidates):
                return file_cache.try_load(Path(os.path.normpath(each)))
    for candidate in candidates:
        if real(candidate) not in file_cache.chapters:
            file_cache.chapters[real(candidate)] = _chapters_of(candidate, file_cache)
        if real(path) in file_cache.chapters[real(candidate)]:
            return file_cache.try_load(candidate)
    return None


def folders_above(path: Path) -> Iterator[Path]:
    """A file's folder and the next few, short of a repository's edge and of shared folders."""
    folder = path.parent
    shared = {real(Path(tempfile.gettempdir())), real(Path(os.path.expanduser("~")))}
    for _ in range(_LEVELS_ABOVE + 1):
        yield folder
        above = Path(os.path.normpath(folder / ".."))
        edge = {real(folder), real(above)} & shared or len(real(above).parts) < 2
        if edge or os.path.exists(folder / ".git"):
            return
        folder = above


def _chapters_of(master: Path, file_cache: FileCache) -> set[Path]:
    file = file_cache.try_load(master)
    waiting = [file] if file and is_master(file) else []
    tree = real(master.parent)
    chapters: set[Path] = set()
    while waiting:
        file = waiting.pop()
        for found in _INPUT.finditer(file.text):
            name = (found[1] or found[2] or os.path.join(found[3] or "", found[4] or "")).strip()
            for folder in (master.parent, Path(file.path).parent) if name else ():
                for path in (folder / f"{name}.tex", folder / name):
                    new = real(path) not in chapters and real(path).is_relative_to(tree)
                    if new and (included := file_cache.try_load(path)):
                        chapters.add(real(path))
                        waiting.append(included)
    return chapters
