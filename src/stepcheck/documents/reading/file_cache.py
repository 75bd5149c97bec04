"""The files that one run may read: found in folders, decoded once, reported once."""

import os
from collections.abc import Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath

from stepcheck.decoding import Undecodable, read_text
from stepcheck.documents.blocks import File
from stepcheck.settings import Settings

FORMATS = (
    dict.fromkeys([".tex", ".ltx", ".latex", ".rnw", ".snw"], "latex")
    | dict.fromkeys([".md", ".markdown", ".mdown", ".mdx", ".qmd", ".rmd", ".myst"], "markdown")
    | {".txt": "text", ".ipynb": "notebook"}
)
NOT_THE_AUTHORS = {"node_modules", "_build", "_site", "__pycache__", "site-packages", "__MACOSX"}


def real(path: Path) -> Path:
    """The path without symbolic links. Unlike `Path.resolve`, this never raises on a loop."""
    return Path(os.path.realpath(str(path).replace("\0", "")))


class FileCache:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.reported: set[Path] = set()
        self.chapters: dict[Path, set[Path]] = {}  # what each master file includes
        self.repositories: dict[Path, list[Path]] = {}  # the LaTeX files of each
        self.defined: dict[Path, tuple[frozenset[str], bool]] = {}  # commands; is it a document?
        self._files: dict[Path, File] = {}
        self._listings: dict[Path, list[Path]] = {}

    @property
    def opened(self) -> list[str]:
        return [str(path) for path in self._files]

    def load(self, path: Path, shown: str | None = None) -> File:
        key = real(path)
        if key not in self._files:
            limit = self.settings.limits.file_size
            if (text := self.settings.unsaved.get(key)) is not None and len(text) <= limit:
                encoding = "utf-8"
            else:
                text, encoding = read_text(path, limit, self.settings.encoding)
            self._files[key] = File(shown or os.path.normpath(path), text, encoding)
        return self._files[key]

    def try_load(self, path: Path) -> File | None:
        with suppress(Undecodable):
            return self.load(path) if os.path.isfile(path) else None
        return None

    def excluded(self, path: Path) -> bool:
        """As in `.gitignore`, a pattern with no slash matches a name at any depth."""
        if not self.settings.exclude:
            return False
        root, absolute = real(self.settings.root or Path.cwd()), real(path.parent) / path.name
        if root.is_relative_to(absolute):
            return False  # a folder on the way down to the settings is not theirs to exclude
        within = absolute.is_relative_to(root)
        relative = PurePosixPath((absolute.relative_to(root) if within else path).as_posix())
        for pattern in self.settings.exclude:
            pattern = pattern.replace("\\", "/").removeprefix("./").rstrip("/")
            for each in (relative, *relative.parents[:-1]):
                name = str(each) if "/" in pattern else each.name
                forms = (pattern.lstrip("/"), pattern.replace("**/", ""))
                if any(fnmatchcase(name, form) for form in forms):
                    return True
        return False

    def documents_in(self, folder: Path, problems: list[OSError]) -> Iterator[Path]:
        tree = real(folder)
        for here, folders, names in os.walk(folder, onerror=problems.append):
            folders[:] = sorted(
                name
                for name in folders
                if not (name.startswith(".") or name in NOT_THE_AUTHORS)
                and not os.path.exists(Path(here, name, "pyvenv.cfg"))
                and not self.excluded(Path(here, name))
            )
            for name in sorted(names):
                path = Path(here, name)
                wanted = path.suffix.lower() in FORMATS and not name.startswith((".", "~$"))
                if wanted and os.path.isfile(path) and real(path).is_relative_to(tree):
                    yield path

    def latex_files(self, folder: Path) -> list[Path]:
        if folder not in self._listings:
            self._listings[folder] = []
            with suppress(OSError):
                self._listings[folder] = [
                    path
                    for path in sorted(folder.iterdir())
                    if FORMATS.get(path.suffix.lower()) == "latex"
                    and real(path).is_relative_to(real(folder))
                ]
        return self._listings[folder]
