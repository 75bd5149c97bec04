"""The fixes as a unified diff, in the bytes of each file."""

import codecs
import difflib
import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from stepcheck.records import Edit, Report, Source
from stepcheck.report import sources

_MARKS = range(0xD800, 0xE000)  # lone surrogates, which no decoded text holds


def write_patch(report: Report) -> bytes:
    folder = patch_folder(report)
    return b"".join(
        line for source, fixes in _mended(report) for line in _patch(source, fixes, folder)
    )


def patch_folder(report: Report) -> Path:
    """The current folder, or the nearest above it that holds every file: git takes no `../`."""
    folders = [Path.cwd(), *(_file(source).parent for source, _ in _mended(report))]
    return Path(os.path.commonpath([each for each in folders if each.anchor == folders[0].anchor]))


def _mended(report: Report) -> Iterator[tuple[Source, list[tuple[Edit, ...]]]]:
    for source in {source.name: source for source in report.sources}.values():
        fixes = [each.edits for each in report.records if sources.path_of(each) == source.name]
        if source.text is not None and any(fixes):
            yield source, fixes


def _file(source: Source) -> Path:
    """Neither git nor `patch` follows a symbolic link."""
    return Path(os.path.realpath(source.name))


def _patch(source: Source, fixes: Sequence[Sequence[Edit]], folder: Path) -> Iterator[bytes]:
    file = _file(source)
    path = (file.relative_to(folder) if file.is_relative_to(folder) else file).as_posix()
    if codecs.lookup(source.encoding).name.startswith(("utf-16", "utf-32")):
        yield b"# %b: no patch applies to UTF-16 or UTF-32; save it as UTF-8\n" % _name(path, "")
        return
    old, strays = _with_strays_marked(source)
    before, after = (
        _lines(_encoded(text, source.encoding, strays))
        for text in (old, sources.Text(old).edited(fixes))
    )
    names = _name(path, "a/"), _name(path, "b/")
    for line in difflib.diff_bytes(difflib.unified_diff, before, after, *names):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"


def _with_strays_marked(source: Source) -> tuple[str, dict[int, str]]:
    """The text with a mark of its own in place of each U+FFFD, and the bytes that each stands for.

    The columns of an edit count one character for a stray that may be several bytes long.
    """
    text, content = source.text or "", source.content
    if content is None or content.decode(source.encoding, "replace") != text:
        return text, {}
    escaped = content.decode(source.encoding, "surrogateescape")
    marks: dict[str, str] = {}

    def marked(run: re.Match[str]) -> str:
        left, found = run[0].encode("utf-8", "surrogateescape"), []
        while left:
            size = max(n for n in (1, 2, 3) if len(left[:n].decode("utf-8", "replace")) == 1)
            stray, left = left[:size].decode("utf-8", "surrogateescape"), left[size:]
            found.append(marks.setdefault(stray, chr(_MARKS[len(marks) % len(_MARKS)])))
        return "".join(found)

    text = re.sub("[\udc80-\udcff]+", marked, escaped)
    return text, {ord(mark): stray for stray, mark in marks.items()}


def _encoded(text: str, encoding: str, strays: dict[int, str]) -> bytes:
    if strays:
        return text.translate(strays).encode(encoding, "surrogateescape")
    return text.encode(encoding, "backslashreplace")


def _lines(content: bytes) -> list[bytes]:
    """Only a line feed ends a line for `patch`."""
    return re.findall(rb"[^\n]*\n|[^\n]+", content)


def _name(path: str, prefix: str) -> bytes:
    """The path as git writes it."""
    name = os.fsencode(prefix + path)
    if re.search(rb'["\\\x00-\x1f]', name):
        return b'"' + re.sub(rb'["\\\x00-\x1f]', lambda found: b"\\%03o" % found[0][0], name) + b'"'
    return name + b"\t" if b" " in name and prefix else name
