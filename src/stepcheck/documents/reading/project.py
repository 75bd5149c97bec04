"""The files of a LaTeX paper: what it includes, and the tree that they must lie in."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from stepcheck.decoding import Undecodable
from stepcheck.documents.blocks import File
from stepcheck.documents.reading.file_cache import FileCache, real
from stepcheck.documents.reading.latex import Walk
from stepcheck.documents.reading.passage import NOWEB, whole
from stepcheck.documents.reading.repository import file_named
from stepcheck.documents.reading.transcript import Transcript
from stepcheck.latex.macros.packages import use_package

_TEXT_ENDINGS = (".tex", ".ltx", ".sty", ".cls", ".def", ".inc", ".txt", ".md", "", *NOWEB)
_LONGEST_NOTATION_FILE = 20_000
_DEEPEST_FOR_PYTHON = 150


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
            path = self._find_definitions(walk, [name + ending])
            if path and real(path) not in self._seen and len(self._walks) < self._deepest:
                self.read(self.file_cache.load(path), silent=True)
        except Undecodable:
            return  # Its macros stay unknown, and each formula that uses one says so.

    @property
    def _deepest(self) -> int:
        return min(self.out.limits.input_depth, _DEEPEST_FOR_PYTHON) + 1

    def _include(self, walk: Walk, name: str) -> None:
        ending = Path(name).suffix.lower()
        names = [name + ".tex", name + ".TEX", name, name + ".Rnw"]
        path = (self._find_definitions if walk.in_preamble else self._find)(walk, names)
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

    def _find_definitions(self, walk: Walk, names: list[str]) -> Path | None:
        """TeX has a search path, so a preamble's file may be anywhere in the repository."""
        if not (
            found := file_named(names, Path(walk.passage.file.path), self.base, self.file_cache)
        ):
            return self._find(walk, names)
        with suppress(Undecodable):
            return self._find(walk, names) or found
        return found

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
