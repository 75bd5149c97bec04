"""Unpack a paper as Overleaf and arXiv hand it out: a zip, a tar, or one gzipped file.

The members are written by this module alone, as plain files under a fresh temporary folder. No
link is ever made there, so no name and no later read can lead out of it.
"""

import gzip
import io
import os
import posixpath
import re
import stat
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath
from typing import IO, Any, cast

MOST_MEMBERS = 5_000
MOST_BYTES = 500_000_000  # unpacked, figures included
MOST_TEXT_BYTES = 100_000_000  # unpacked, less the figures
DEEPEST = 20

_ENDINGS = (".zip", ".gz", ".tgz", ".tar")
_NO_ENDING = re.compile(r"(\.\d+(v\d+)?)?")  # arXiv's `2401.01234v2`
_FIGURE = re.compile(r"\.(pdf|png|jpe?g|gif|tiff?|bmp|webp|svg|eps|ps|mp4|mov|[ot]tf)$", re.I)
_LONGEST_READ = 4 << 20
_CHUNK = 1 << 20
_DAMAGE = (EOFError, RecursionError, ValueError, tarfile.TarError, zipfile.BadZipFile, zlib.error)


class ArchiveError(Exception):
    """Why the archive is refused as a whole."""


def is_archive(path: Path) -> bool:
    if not os.path.isfile(path):
        return False
    if path.suffix.lower() in _ENDINGS:
        return True
    with suppress(OSError), path.open("rb") as file:
        return bool(_NO_ENDING.fullmatch(path.suffix) and _kind(file))
    return False


@contextmanager
def unpacked(archive: Path) -> Iterator[tuple[Path, list[str]]]:
    """A folder with the archive's files, and a sentence for each member that was left out."""
    with tempfile.TemporaryDirectory(prefix="stepcheck-") as name:
        tree = _Tree(Path(os.path.realpath(name)))
        try:
            with archive.open("rb") as file:
                _unpack(file, archive.name, tree)
            tree.copy_links()
            # Every search for settings, masters and macros ends at a repository's root.
            (tree.root / ".git").touch()
        except (*_DAMAGE, NotImplementedError, gzip.BadGzipFile) as error:
            raise ArchiveError(f"the archive is damaged ({error}); download it again") from None
        except OSError as error:
            raise ArchiveError(f"cannot be unpacked: {error.strerror or error}") from None
        yield tree.root, tree.refused


def _kind(file: IO[bytes]) -> str | None:
    head = file.read(512)
    file.seek(0)
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if head.startswith(b"\x1f\x8b"):
        return "gzip"
    return "tar" if head[257:262] == b"ustar" and b"\0" in head else None


def _unpack(file: IO[bytes], name: str, tree: "_Tree") -> None:
    kind = _kind(file)
    if kind is None:
        raise ArchiveError("this is not a zip, tar or gzip file, whatever its name says")
    if kind == "zip":
        return _unzip(_bounded(file), tree)
    stream = _bounded(gzip.GzipFile(fileobj=file) if kind == "gzip" else file)
    if _kind(stream) == "tar":
        return _untar(stream, tree)
    name = re.sub(r"(?i)(\.tar)?\.t?gz$", "", name).lstrip(".")
    return tree.write(name if re.search(r"\.[A-Za-z]+$", name) else f"{name}.tex", stream)


def _unzip(file: IO[bytes], tree: "_Tree") -> None:
    with zipfile.ZipFile(file) as archive:
        members = archive.infolist()
        _check_size(len(members), sum(member.file_size for member in members))
        for member in members:
            name = member.filename
            if not member.flag_bits & 0x800:  # macOS writes UTF-8 without saying so
                with suppress(UnicodeError):
                    name = name.encode("cp437").decode()
            if name.endswith(("/", "\\")) or not _is_wanted(name):
                continue
            if member.flag_bits & 1:
                raise ArchiveError("the archive is encrypted; unpack it and check the folder")
            # Python unpacks the other methods without a bound on memory.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ArchiveError("only Deflate is read; unpack the archive and check the folder")
            with archive.open(member) as content:
                if stat.S_ISLNK(member.external_attr >> 16):
                    tree.link(name, os.fsdecode(content.read(4096)), symbolic=True)
                else:
                    tree.write(name, content, member.file_size)


def _untar(stream: IO[bytes], tree: "_Tree") -> None:
    with tarfile.open(fileobj=stream, mode="r:") as archive:
        for count, member in enumerate(archive, 1):
            _check_size(count, member.offset_data + member.size)
            if member.isdir() or not _is_wanted(member.name):
                continue
            if member.issym() or member.islnk():
                tree.link(member.name, member.linkname, symbolic=member.issym())
            elif member.isfile() and (content := archive.extractfile(member)):
                tree.write(member.name, content, member.size)
            else:
                tree.refuse(member.name, "it is not an ordinary file")
        # tarfile takes a damaged header for the end, and gzip's checksum comes after the end.
        stream.seek(archive.offset)
        while rest := stream.read(_CHUNK):
            if rest.strip(b"\0"):
                raise tarfile.ReadError("a header cannot be read")


def _is_wanted(name: str) -> bool:
    return not _FIGURE.search(name) and not {"__MACOSX", ".git"} & set(re.split(r"[\\/]", name))


def _check_size(members: int, size: int) -> None:
    if members > MOST_MEMBERS:
        raise _over(f"{MOST_MEMBERS:,} members")
    if size > MOST_BYTES:
        raise _over(f"{MOST_BYTES // 10**6} MB, unpacked")


def _over(limit: str) -> ArchiveError:
    return ArchiveError(f"the archive is over the limit of {limit}; unpack it and check the folder")


def _bounded(file: Any) -> IO[bytes]:
    return cast(IO[bytes], _Bounded(file))


class _Bounded(io.IOBase):
    """zipfile and tarfile read an index or a header at one go, however long it claims to be."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file

    def read(self, count: int = -1) -> bytes:
        if count > _LONGEST_READ:
            raise _over(f"{_LONGEST_READ >> 20} MB for its list of members")
        _check_size(0, self._file.tell())
        return self._file.read(count if count >= 0 else _LONGEST_READ)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def seekable(self) -> bool:
        return True


class _Tree:
    def __init__(self, root: Path) -> None:
        self.root = root
        self.refused: list[str] = []
        self._links: list[tuple[str, str]] = []
        self._room = MOST_TEXT_BYTES

    def refuse(self, name: str, cause: str) -> None:
        self.refused.append(f"{name[:200]} is left out: {cause}")

    def write(self, name: str, content: IO[bytes], size: int = 0) -> None:
        self._check_room(size)
        if (path := self._path(name)) is None:
            return self.refuse(name, f"its path leaves the archive, or is over {DEEPEST} deep")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            file = path.open("wb")
        except OSError as error:
            return self.refuse(name, (error.strerror or "it cannot be written").lower())
        with file:
            while chunk := content.read(_CHUNK):
                self._check_room(len(chunk))
                self._room -= file.write(chunk)
        return None

    def link(self, name: str, target: str, *, symbolic: bool) -> None:
        start = posixpath.dirname(name) if symbolic else ""
        self._links.append((name, posixpath.normpath(posixpath.join(start, target))))

    def copy_links(self) -> None:
        """A link to a file of the archive becomes a copy of that file."""
        for name, target in self._links:
            path = self._path(target)
            if path and os.path.isfile(path):
                self.write(name, io.BytesIO(path.read_bytes()))
            else:
                self.refuse(name, "it is a link, and not to a file of the archive")

    def _check_room(self, size: int) -> None:
        if size > self._room:
            raise _over(f"{MOST_TEXT_BYTES // 10**6} MB of text")

    def _path(self, name: str) -> Path | None:
        parts = [part for part in re.split(r"[\\/]", name) if part not in ("", ".")]
        upward = any(not part.strip(". ") or PureWindowsPath(part).drive for part in parts)
        if upward or name.startswith(("/", "\\")) or "\0" in name or not 0 < len(parts) <= DEEPEST:
            return None
        path = self.root.joinpath(*parts)
        # On Windows a name such as `con.tex` is a device.
        return path if os.path.abspath(path) == str(path) else None
