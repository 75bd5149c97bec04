"""Look for macro files in the repository that holds a paper, and never outside it."""

import os
import re
import tempfile
from collections.abc import Set
from contextlib import suppress
from itertools import islice
from pathlib import Path

from stepcheck.documents.reading.file_cache import NOT_THE_AUTHORS, FileCache, real

_ENDINGS = (".sty", ".cls", ".def", ".tex", ".ltx", ".rnw")
_DEFINITION = re.compile(
    rb"\\(?:(?:re)?newcommandx?|providecommand|Declare\w+|\w+DocumentCommand|[gex]?def|let)"
    rb"\*?\s*\{?\s*(\\[A-Za-z]+)"
)
_MOST_FOLDERS = 2000
_MOST_FILES = 500  # that are searched for definitions, the nearest first
_LONGEST_HEAD = 200_000  # bytes of each


def shared_folders() -> set[Path]:
    return {real(Path(tempfile.gettempdir())), real(Path(os.path.expanduser("~")))}


def repository_of(path: Path) -> Path | None:
    """The nearest folder above with a `.git`. The home and temporary folders are none."""
    shared = shared_folders()
    for folder in real(path).parents[:-1]:
        if folder in shared:
            break
        if os.path.exists(folder / ".git"):
            return folder
    return None


def file_named(names: list[str], user: Path, base: Path, file_cache: FileCache) -> Path | None:
    """The file at one of these paths, or else the nearest one that has such a name."""
    if not (root := repository_of(user)):
        return None
    for path in (real(folder / name) for folder in (base, user.parent) for name in names):
        if path.is_relative_to(root) and os.path.isfile(path):
            return path
    wanted = {name.rpartition("/")[2] for name in names}
    found = [path for path in _files(root, file_cache) if path.name in wanted]
    return min(found, key=lambda path: _distance(path, real(user)), default=None)


def defining_file(
    commands: Set[str], user: Path, root: Path, file_cache: FileCache
) -> tuple[Path, frozenset[str], bool] | None:
    """The file that defines most of the commands, which these are, and whether it is a document."""
    user = real(user)
    files = sorted(
        (path for path in _files(root, file_cache) if path != user),
        key=lambda path: (path.suffix != ".sty", _distance(path, user)),
    )
    found = []
    for path in files[:_MOST_FILES]:
        names, document = _defined_in(path, file_cache)
        if shared := names & commands:
            found.append((path, shared, document))
    return min(
        found, key=lambda each: (-len(each[1]), each[2], _distance(each[0], user)), default=None
    )


def _defined_in(path: Path, file_cache: FileCache) -> tuple[frozenset[str], bool]:
    if path not in file_cache.defined:
        head = b""
        with suppress(OSError), path.open("rb") as stream:
            head = stream.read(_LONGEST_HEAD)
        names = frozenset(name.decode() for name in _DEFINITION.findall(head))
        body = re.search(rb"(?m)^[ \t]*\\(?:begin\{document\}|(?:section|chapter)\*?\{)", head)
        file_cache.defined[path] = names, bool(body)
    return file_cache.defined[path]


def _files(root: Path, file_cache: FileCache) -> list[Path]:
    if root not in file_cache.repositories:
        found = file_cache.repositories[root] = []
        for here, folders, names in islice(os.walk(root), _MOST_FOLDERS):
            folders[:] = sorted(n for n in folders if n[0] != "." and n not in NOT_THE_AUTHORS)
            paths = (Path(here, name) for name in sorted(names) if name.lower().endswith(_ENDINGS))
            found += [path for path in paths if os.path.isfile(path) and not path.is_symlink()]
    return file_cache.repositories[root]


def _distance(path: Path, user: Path) -> tuple[int, int]:
    """How far up from the user's file, and then how far down."""
    shared = len(Path(os.path.commonpath((path, user))).parts)
    return len(user.parts) - shared, len(path.parts) - shared
