"""Bytes under keys, in a folder that several runs may share.

Each entry is one compressed file, which is written under another name and then renamed, so no
lock is needed and a kill leaves nothing half-written. Its checksum and its own key, which it
holds, show any damage. The entries are spread over 256 folders by their keys, and each folder
keeps to its share of the limit by dropping those least recently used.
"""

import os
import re
import zlib
from contextlib import suppress
from pathlib import Path

SIZE_LIMIT = 256 << 20
_FOLDERS = 256
_BLOCK = 4096  # what a small file takes on disk
_LONGEST_ENTRY = 32 << 20  # before compression
_OWN_FILE = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{12})?")
_TAG = "Signature: 8a477f597d28d172789f06886806bc55\n# stepcheck's cache. It is safe to delete.\n"


class Store:
    """Keys are SHA-256 hashes in hexadecimal. A disk that is full or read-only keeps nothing."""

    def __init__(self, folder: Path, size_limit: int = SIZE_LIMIT) -> None:
        self._folder = folder / "answers"
        self._share = size_limit // _FOLDERS

    def read(self, key: str) -> bytes | None:
        path, unpacker = self._path(key), zlib.decompressobj()
        try:
            with open(path, "rb") as file:
                content = unpacker.decompress(file.read(self._share), _LONGEST_ENTRY + len(key))
        except (OSError, zlib.error):
            return None
        if not unpacker.eof or not content.startswith(key.encode()):
            return None
        with suppress(OSError):
            os.utime(path)
        return content[len(key) :]

    def write(self, key: str, content: bytes) -> None:
        packed = zlib.compress(key.encode() + content, 1)
        if len(content) >= _LONGEST_ENTRY or _on_disk(len(packed)) > self._share:
            return
        path = self._path(key)
        partial = path.with_name(f"{key}.{os.urandom(6).hex()}")
        try:
            self._make(path.parent)
            partial.write_bytes(packed)
            partial.replace(path)
            self._trim(path.parent)
        except OSError:
            with suppress(OSError):
                partial.unlink()

    def _path(self, key: str) -> Path:
        return self._folder / key[:2] / key

    def _make(self, folder: Path) -> None:
        if not self._folder.is_dir():
            # Formulas from unpublished papers are for their owner alone, and for no backup.
            self._folder.mkdir(0o700, parents=True, exist_ok=True)
            (self._folder / "CACHEDIR.TAG").write_text(_TAG)
            (self._folder / ".gitignore").write_text("*\n")
        folder.mkdir(exist_ok=True)

    def _trim(self, folder: Path) -> None:
        entries = []
        for name in filter(_OWN_FILE.fullmatch, os.listdir(folder)):
            with suppress(OSError):  # another run may have dropped it
                status = os.stat(os.path.join(folder, name))
                entries.append((status.st_mtime_ns, _on_disk(status.st_size), name))
        room = self._share
        for _, size, name in sorted(entries, reverse=True):
            if (room := room - size) < 0:
                with suppress(OSError):
                    (folder / name).unlink()


def _on_disk(size: int) -> int:
    return max(1, -(-size // _BLOCK)) * _BLOCK
