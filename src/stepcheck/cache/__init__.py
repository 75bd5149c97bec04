"""Keep the workers' answers on disk, so that an edit re-judges only what it touches.

An answer is filed under a hash of the function, its arguments, the limits of the run, the
package's own code and the versions of the libraries that compute. Nothing is ever invalidated:
a change to any of these gives another key, and entries that nobody asks for age out.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from stepcheck.cache.codec import decode, encode
from stepcheck.cache.keys import fingerprint
from stepcheck.cache.plain import NotPlain
from stepcheck.cache.store import Store

_LIBRARIES = ("mpmath", "numpy", "python-flint", "scipy", "sympy")


class Cache:
    """What cannot be kept or read back is a miss, never an error."""

    def __init__(self, folder: Path, limits: object = None) -> None:
        self._store = Store(folder)
        self._scope = _code_hash() + fingerprint(limits)

    def key(self, function: Callable[..., Any], arguments: Sequence[Any]) -> str | None:
        """None for a call that is not all plain data and the package's own functions."""
        try:
            text = self._scope + fingerprint((function, *arguments))
        except (NotPlain, RecursionError):
            return None
        return hashlib.sha256(text.encode()).hexdigest()

    def get(self, key: str, timeout: float) -> tuple[Any, Exception | None] | None:
        """A value or an exception, unless it took longer to find than this call is allowed."""
        content = self._store.read(key)
        with suppress(ValueError, TypeError, RecursionError):
            seconds, table = json.loads(content or "")
            if seconds < timeout:
                value, error = decode(table)
                return value, error
        return None

    def put(self, key: str, value: object, error: Exception | None, seconds: float) -> None:
        with suppress(NotPlain, RecursionError):
            entry = [seconds, encode((value, error))]
            self._store.write(key, json.dumps(entry, separators=(",", ":")).encode())


def user_cache(limits: object) -> Cache | None:
    """The cache in `STEPCHECK_CACHE_DIR`, or else in the user's cache folder, if there is one."""
    if named := os.environ.get("STEPCHECK_CACHE_DIR"):
        return Cache(Path(os.path.abspath(os.path.expanduser(named))), limits)
    import platformdirs

    try:
        folder = platformdirs.user_cache_path("stepcheck", appauthor=False)
    except (OSError, RuntimeError):
        return None
    # With no home, `~/.cache` would be a folder in the paper's tree.
    return Cache(folder, limits) if folder.is_absolute() else None


@cache
def _code_hash() -> str:
    from importlib.metadata import PackageNotFoundError, distribution

    digest = hashlib.sha256(sys.version.encode())
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            digest.update(distribution(name).version.encode())
    digest.update(tree_hash(Path(__file__).parents[1]))
    return digest.hexdigest()


def tree_hash(package: Path) -> bytes:
    """Of every file's name and content, tables of data included."""
    digest = hashlib.sha256()
    for folder, folders, names in os.walk(package):
        folders[:] = sorted(name for name in folders if name != "__pycache__")
        for name in sorted(names):
            with suppress(OSError), open(os.path.join(folder, name), "rb") as file:
                content = file.read()
                digest.update(b"%b\0%d\0%b" % (os.fsencode(name), len(content), content))
    return digest.digest()
