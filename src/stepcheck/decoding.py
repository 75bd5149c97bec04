"""Bytes to text, for files as people save them. What is not text is refused by name."""

import codecs
import errno
import re
import stat
from pathlib import Path

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = "this is a Word file; convert it first, as with `pandoc paper.docx -o paper.md`"
_ARCHIVE = "this is a compressed archive; name it .zip, .tar.gz or .gz, or unpack it"
_SIGNATURES = (
    (b"%PDF-", "this is a PDF; check its LaTeX or Markdown source instead"),
    (b"%!PS", "this is PostScript; check its LaTeX or Markdown source instead"),
    (b"\xd0\xcf\x11\xe0", "this is an old Word file; save it as .docx and convert it with pandoc"),
    (b"{\\rtf", "this is a rich-text (Word) file; convert it first, as with pandoc"),
    (b"PK\x03\x04", _ARCHIVE),
    (b"\x1f\x8b", _ARCHIVE),
)
_DECLARATION = re.compile(
    rb"^[^%\n\r]{0,200}\\usepackage\[(?:[\w-]+,)*([\w-]+)\]\{inputenc\}"
    rb"|^%[ \t]*!TeX encoding[ \t]*=[ \t]*([\w-]+)|^%.{0,80}?coding:[ \t]*([\w-]+)",
    re.IGNORECASE | re.MULTILINE,
)
_INPUTENC = {"ansinew": "cp1252", "applemac": "mac-roman", "latin1": "cp1252", "latin9": "l9"}


class Undecodable(ValueError):
    """Why a file cannot be read, and what to do instead, in one line."""

    def __init__(self, message: str, line: int | None = None, column: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.column = column


def read_text(path: Path, size_limit: int, encoding: str | None = None) -> tuple[str, str]:
    """A file's text, with its own line ends, and the name of its encoding."""
    try:
        mode = path.stat().st_mode
        if not (stat.S_ISREG(mode) or stat.S_ISFIFO(mode)):
            raise Undecodable("this is not an ordinary file")
        with path.open("rb") as file:
            data = file.read(min(path.stat().st_size or size_limit, size_limit) + 1)
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ENOTDIR):
            raise Undecodable("no such file or folder; check the spelling of the path") from None
        raise Undecodable(f"cannot be read: {(error.strerror or str(error)).lower()}") from None
    return decode(data, size_limit, encoding)


def decode(data: bytes, size_limit: int, encoding: str | None = None) -> tuple[str, str]:
    """`encoding` serves where the bytes are not Unicode and declare nothing themselves."""
    if len(data) > size_limit:
        raise Undecodable(
            f"the file is over the limit of {size_limit:,} bytes; "
            "split it, or raise limits.file-size in the settings"
        )
    for signature, message in _SIGNATURES:
        if data.startswith(signature):
            office = signature[:2] == b"PK" and (b"word/" in data or b"opendocument" in data)
            raise Undecodable(_WORD if office else message)
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None) or _wide(data)
    legacy = [_declared(data) or encoding] if not marked else []
    if legacy == [None]:
        legacy = ["cp1252", "latin-1"]
    for name in [marked or "utf-8", *filter(None, legacy)]:
        try:
            text = data.decode(name)
        except UnicodeError:
            if name.startswith("utf-8") and _mostly_utf8(data):
                return data.decode(name, "replace"), name
            continue
        # Text may hold a stray NUL, but nothing but binary data holds many.
        if text.rstrip("\0").count("\0") > 1 + len(text) // 1000:
            break
        return text, name
    if not marked and b"\0" in data:
        raise Undecodable("this is not a text file; give a .tex, .md, .txt or .ipynb file")
    raise Undecodable(f"the text is not valid {marked or legacy[0]}; save the file as UTF-8")


def _wide(data: bytes) -> str | None:
    """UTF-16 with no mark: markup is ASCII, so that every other byte is mostly zero."""
    head = data[:4096]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 8 and min(even, odd) * 10 <= max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _declared(data: bytes) -> str | None:
    for found in _DECLARATION.finditer(data[:20_000]):
        name = found[found.lastindex or 0].decode().lower()
        name = _INPUTENC.get(name, name)
        try:
            if not name.startswith("utf") and b"a".decode(name) == "a":
                return name
        except (LookupError, ValueError):
            continue
    return None


def _mostly_utf8(data: bytes) -> bool:
    """A few stray bytes, pasted into UTF-8, must not turn its Greek letters into other ones."""
    if b"\0" in data:
        return False
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray >= stray
