"""The fixes as a unified diff, in the bytes of each file."""

import codecs
import difflib
import os
import re
from collections.abc import Iterator

from stepcheck.records import Report, Source
from stepcheck.report import sources


def write_patch(report: Report) -> bytes:
    patches: list[bytes] = []
    for source in {source.name: source for source in report.sources}.values():
        fixes = [each.edits for each in report.records if sources.path_of(each) == source.name]
        if source.text is not None and any(fixes):
            mended = sources.Text(source.text).edited(fixes)
            patches.extend(_patch(source, source.text, mended))
    return b"".join(patches)


def _patch(source: Source, old: str, new: str) -> Iterator[bytes]:
    if codecs.lookup(source.encoding).name.startswith(("utf-16", "utf-32")):
        yield (
            b"# "
            + _name(source, "")
            + b": no patch applies to UTF-16 or UTF-32; save it as UTF-8\n"
        )
        return
    before, after = (
        _lines(text.encode(source.encoding, "backslashreplace")) for text in (old, new)
    )
    names = _name(source, "a/"), _name(source, "b/")
    for line in difflib.diff_bytes(difflib.unified_diff, before, after, *names):
        yield line if line.endswith(b"\n") else line + b"\n\\ No newline at end of file\n"


def _lines(content: bytes) -> list[bytes]:
    """Only a line feed ends a line for `patch`."""
    return re.findall(rb"[^\n]*\n|[^\n]+", content)


def _name(source: Source, prefix: str) -> bytes:
    """The path as git writes it."""
    name = os.fsencode(prefix + sources.portable_path(source.name).lstrip("/"))
    if re.search(rb'["\\\x00-\x1f]', name):
        return b'"' + re.sub(rb'["\\\x00-\x1f]', lambda found: b"\\%03o" % found[0][0], name) + b'"'
    return name + b"\t" if b" " in name and prefix else name
