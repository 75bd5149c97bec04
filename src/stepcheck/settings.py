"""The settings of `check`: `stepcheck.toml`, or `[tool.stepcheck]` in `pyproject.toml`."""

import difflib
import math
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import astuple, dataclass, field, fields, replace
from pathlib import Path
from tempfile import gettempdir
from typing import Any

from stepcheck.decoding import Undecodable, read_text
from stepcheck.records import Problem

_NO_BREAK_SPACE = re.compile("[\u00a0\u202f]")
_LONGEST_SETTINGS = 1_000_000


class SettingsError(ValueError):
    def __init__(self, message: str, path: Path, line: int | None = None) -> None:
        super().__init__(f"{path}{f':{line}' if line else ''}: {message}")
        self.problem = Problem(message, str(path), line)


@dataclass(frozen=True)
class Limits:
    timeout: float = 3.0  # seconds for one link
    file_size: int = 50_000_000  # bytes; notebooks carry their pictures
    formula_length: int = 20_000  # characters, with macros expanded
    nesting: int = 100  # braces within braces, in a formula
    macro_expansions: int = 5_000  # for one formula, or one call in prose
    input_depth: int = 20


@dataclass(frozen=True)
class Settings:
    macros: tuple[Path, ...] = ()  # files of definitions, read before each document
    assume: tuple[str, ...] = ()  # LaTeX conditions that hold in every document
    exclude: tuple[str, ...] = ()  # glob patterns, from `root`
    encoding: str | None = None  # of files that are not Unicode and declare none
    limits: Limits = field(default_factory=Limits)
    root: Path | None = None  # the folder of the settings file
    # The rest comes from the caller, not from the file. Paths are without symbolic links.
    only: frozenset[Path] | None = None  # of a folder's documents, those that the settings govern
    unsaved: Mapping[Path, str] = field(default_factory=dict, hash=False)  # an editor's text


def load_settings(start: Path | None = None) -> Settings:
    """The settings in the file `start`, or else the nearest in or above the folder `start`."""
    start = Path.cwd() if start is None else start
    if not start.is_dir():
        return _Reader(start).settings() or Settings()
    return _nearest(start) or Settings()


def archive_settings(folder: Path, top: Path, outer: Settings) -> Settings:
    """For a folder of an archive unpacked at `top`: its own settings, or else the `outer` ones.

    Its own are a stranger's, so they name no file outside it and raise no limit.
    """
    if (own := _nearest(folder, top)) is None:
        return replace(outer, root=top)
    return replace(own, limits=Limits(*map(min, astuple(own.limits), astuple(outer.limits))))


def _nearest(start: Path, top: Path | None = None) -> Settings | None:
    """The search ends with a repository's root or the home folder, and before the temporary one."""
    here = start.resolve()
    home, shared = (
        Path(os.path.realpath(each)) for each in (os.path.expanduser("~"), gettempdir())
    )
    for folder in (here, *here.parents):
        if folder == shared != here:
            break
        for path in (folder / "stepcheck.toml", folder / "pyproject.toml"):
            if os.path.isfile(path) and (settings := _Reader(path, top).settings()):
                return settings
        if folder in (home, top) or os.path.exists(folder / ".git"):
            break
    return None


class _Reader:
    def __init__(self, path: Path, top: Path | None = None) -> None:
        self.path = path
        self.top = top  # no file outside it may be named
        try:
            self.text = re.sub(r"\r\n?", "\n", read_text(path, _LONGEST_SETTINGS)[0])
        except Undecodable as error:
            raise SettingsError(str(error), path) from None

    def settings(self) -> Settings | None:
        shared = self.path.name == "pyproject.toml"
        if shared and "stepcheck" not in self.text:
            return None
        try:
            table = tomllib.loads(_NO_BREAK_SPACE.sub(" ", self.text))
        except tomllib.TOMLDecodeError as error:
            hint = "; put LaTeX in 'single quotes'" if "\\" in self.text else ""
            raise SettingsError(f"not valid TOML: {error}{hint}", self.path) from None
        except RecursionError:
            raise SettingsError("not valid TOML: it is nested too deeply", self.path) from None
        tools = table.get("tool")
        if isinstance(tools, dict) and "stepcheck" in tools:
            if not shared:
                self._check_keys(table, ["tool"])
            return self._settings(self._table(tools, "stepcheck"))
        return None if shared else self._settings(table)

    def _settings(self, table: Mapping[str, Any]) -> Settings:
        self._check_keys(table, ["macros", "assume", "exclude", "encoding", "limits"])
        root = self.path.resolve().parent
        macros = tuple(root / name for name in self._strings(table, "macros"))
        if self.top:  # by its spelling alone, since `..` after a link outside could lead anywhere
            macros = tuple(Path(os.path.normpath(path)) for path in macros)
        for path in macros:
            if self.top and not path.is_relative_to(self.top):
                raise self._error("macros", "macros names a file outside the archive")
            if not os.path.isfile(path):
                raise self._error("macros", f"macros names {path.name!r}, which is not a file")
        return Settings(
            macros=macros,
            assume=self._strings(table, "assume"),
            exclude=self._strings(table, "exclude"),
            encoding=self._encoding(table.get("encoding")),
            limits=self._limits(self._table(table, "limits")),
            root=root,
        )

    def _limits(self, table: Mapping[str, Any]) -> Limits:
        self._check_keys(table, _limit_keys())
        for key, value in table.items():
            kinds, noun = ((int, float), "number") if key == "timeout" else ((int,), "integer")
            if type(value) not in kinds or not 0 < value < math.inf:
                raise self._error(key, f"{key} must be a positive {noun}, not {value!r}")
        return Limits(**{key.replace("-", "_"): value for key, value in table.items()})

    def _encoding(self, name: Any) -> str | None:
        try:
            if name is not None:
                "a".encode(name)
        except (LookupError, TypeError, ValueError):
            raise self._error("encoding", f'unknown encoding {name!r}; try "cp1252"') from None
        return None if name is None else str(name)

    def _table(self, table: Mapping[str, Any], key: str) -> Mapping[str, Any]:
        value = table.get(key, {})
        if not isinstance(value, dict):
            raise self._error(key, f"{key} must be a table")
        return value

    def _strings(self, table: Mapping[str, Any], key: str) -> tuple[str, ...]:
        value = table.get(key, [])
        values = [value] if isinstance(value, str) else value
        if not isinstance(values, list) or not all(isinstance(each, str) for each in values):
            raise self._error(key, f"{key} must be a list of strings")
        # In double quotes, TOML turns the start of `\beta` or `\tau` into a control character.
        if any(character < " " for each in values for character in each):
            raise self._error(key, f"{key} holds a control character; put LaTeX in 'single quotes'")
        return tuple(values)

    def _check_keys(self, table: Mapping[str, Any], known: Collection[str]) -> None:
        for key in table:
            if key not in known:
                misplaced = difflib.get_close_matches(key, _limit_keys(), 1, 0.8)
                nearest = difflib.get_close_matches(key.lower(), known, 1, 0)[0]
                if misplaced and misplaced[0] not in known:
                    nearest = f"limits.{misplaced[0]}"
                raise self._error(key, f"unknown key {key!r}; did you mean {nearest!r}?")

    def _error(self, key: str, message: str) -> SettingsError:
        section = max(self.text.find("tool.stepcheck"), 0)
        pattern = re.compile(rf"^[^#\n]*?(?<![\w-]){re.escape(key)}[\"']?\s*[=\].]", re.MULTILINE)
        found = pattern.search(self.text, self.text.rfind("\n", 0, section) + 1)
        line = self.text.count("\n", 0, found.start()) + 1 if found else None
        return SettingsError(message, self.path, line)


def _limit_keys() -> list[str]:
    return [limit.name.replace("_", "-") for limit in fields(Limits)]
