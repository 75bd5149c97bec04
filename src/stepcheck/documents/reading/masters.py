"""Find the file with a `\\documentclass` that a chapter belongs to."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from stepcheck.documents.blocks import File
from stepcheck.documents.reading.file_cache import FileCache, real
from stepcheck.documents.reading.repository import repository_of, shared_folders

_CLASS = re.compile(r"(?:^|[\r\n])[ \t]*\\documentclass\b(?![^{}\r\n]{0,200}\{subfiles\})")
_INPUT = re.compile(
    r"\\(?:input|include|subfile|SweaveInput)(?:\s*\{([^{}\n]{1,300})\}|[ \t]+([\w./-]+))"
    r"|\\(?:sub)?import\*?\{([^{}\n]{0,300})\}\{([^{}\n]{1,300})\}|%[^\r\n]*"
)
_NAMED_ROOT = re.compile(
    r"%\s*!\s*TeX\s+root\s*=\s*([^\r\n]+)|\\documentclass\[([^\]\n]+)\]\{subfiles\}", re.IGNORECASE
)
_FOLDER_MACRO = re.compile(r"^\\[A-Za-z]+\s*/")
_LEVELS_ABOVE = 3


def is_master(file: File) -> bool:
    return bool(_CLASS.search(file.text))


def find_master(chapter: File, file_cache: FileCache) -> File | None:
    """The file with a `\\documentclass` that includes the chapter, beside it or a little above."""
    path = Path(chapter.path)
    folders = list(folders_above(path))
    candidates = [each for folder in folders for each in file_cache.latex_files(folder)]
    if named := _NAMED_ROOT.search(chapter.text, 0, 2000):
        root = Path(os.path.normpath(path.parent / (named[1] or named[2]).strip()))
        repository = repository_of(path)
        for each in (root, root.parent / f"{root.name}.tex"):
            within = bool(repository and real(each).is_relative_to(repository))
            if within or real(each) in map(real, candidates):
                candidates.insert(0, each)
                # The author's own macro may do the including, as in `\chapterfile{intro}`.
                master = file_cache.try_load(each) if within else None
                if master and is_master(master) and _mentions(master, path):
                    return master
    for candidate in candidates:
        if real(candidate) not in file_cache.chapters:
            file_cache.chapters[real(candidate)] = _chapters_of(candidate, file_cache)
        if real(path) in file_cache.chapters[real(candidate)]:
            return file_cache.try_load(candidate)
    return None


def _mentions(master: File, chapter: Path) -> bool:
    name = re.escape(chapter.stem)
    return bool(re.search(rf"(?m)^[^%\n]*[{{/]{name}(?:\.tex)?\}}", master.text))


def folders_above(path: Path) -> Iterator[Path]:
    """A file's folder and the next few, short of a repository's edge and of shared folders."""
    folder = path.parent
    shared = shared_folders()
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
    tree = repository_of(master) or real(master.parent)
    chapters: set[Path] = set()
    while waiting:
        file = waiting.pop()
        for found in _INPUT.finditer(file.text):
            name = (found[1] or found[2] or os.path.join(found[3] or "", found[4] or "")).strip()
            name = _FOLDER_MACRO.sub("", name)
            for folder in (master.parent, Path(file.path).parent) if name else ():
                for path in (folder / f"{name}.tex", folder / name, folder / f"{name}.Rnw"):
                    new = real(path) not in chapters and real(path).is_relative_to(tree)
                    if new and (included := file_cache.try_load(path)):
                        chapters.add(real(path))
                        waiting.append(included)
    return chapters
