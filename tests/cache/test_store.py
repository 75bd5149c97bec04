import errno
import hashlib
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from stepcheck.cache.store import Store

WRITER = """
import pathlib, sys
from stepcheck.cache.store import Store
store = Store(pathlib.Path(sys.argv[1]))
store.write("a" * 64, sys.argv[2].encode() * 200_000)
print(flush=True)
while True:
    store.write("a" * 64, sys.argv[2].encode() * 200_000)
"""


def key(number, folder="ab"):
    return folder + hashlib.sha256(b"%d" % number).hexdigest()[2:]


def entries(folder):
    return [path for path in folder.rglob("*") if len(path.name) >= 64]


def test_the_least_recently_used_entries_go_first(tmp_path):
    store = Store(tmp_path, size_limit=256 * 3 * 4096)
    for number in range(3):
        store.write(key(number), b"%d" % number)
        os.utime(next(tmp_path.rglob(key(number))), (number, number))
    (own := tmp_path / "answers/ab/notes.txt").write_text("not the cache's")
    assert store.read(key(0)) == b"0"
    store.write(key(3), b"3")
    assert [store.read(key(number)) for number in range(4)] == [b"0", None, b"2", b"3"]
    assert own.exists()


def test_the_size_stays_within_its_limit(tmp_path):
    store, chance = Store(tmp_path, size_limit := 256 * 4 * 4096), random.Random(0)
    for number in range(1000):
        store.write(key(number, f"{number % 256:02x}"), chance.randbytes(chance.randrange(20_000)))
    assert size_limit / 4 < sum(path.stat().st_size for path in entries(tmp_path)) <= size_limit


def test_any_damage_is_a_miss_and_is_mended_by_the_next_write(tmp_path):
    store = Store(tmp_path)
    store.write(key(2), b"refuted")
    store.write(key(1), b"proved")
    path, other = (next(tmp_path.rglob(key(number))) for number in (1, 2))
    sound = path.read_bytes()
    flipped = (sound[:at] + bytes([sound[at] ^ 1]) + sound[at + 1 :] for at in range(len(sound)))
    for damaged in (*flipped, *(sound[:at] for at in range(len(sound))), other.read_bytes()):
        path.write_bytes(damaged)
        assert store.read(key(1)) in (None, b"proved")
    assert store.read(key(1)) is None
    store.write(key(1), b"proved")
    assert store.read(key(1)) == b"proved"


@pytest.mark.parametrize("number", [errno.EROFS, errno.ENOSPC])
def test_a_disk_that_takes_nothing_is_still_read(tmp_path, monkeypatch, number):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    store = Store(tmp_path)
    store.write(key(1), b"kept")
    monkeypatch.setattr(Path, "write_bytes", refuse)
    monkeypatch.setattr(os, "utime", refuse)
    store.write(key(2), b"lost")
    assert (store.read(key(1)), store.read(key(2))) == (b"kept", None)


def test_runs_that_write_at_once_and_are_killed_leave_a_whole_entry(tmp_path):
    command = [sys.executable, "-c", WRITER, tmp_path]
    writers = [subprocess.Popen([*command, letter], stdout=subprocess.PIPE) for letter in "xy"]
    store, whole = Store(tmp_path), (b"x" * 200_000, b"y" * 200_000)
    try:
        assert all(writer.stdout.readline() for writer in writers)
        assert all(store.read("a" * 64) in whole for _ in range(200))
    finally:
        for writer in writers:
            writer.kill()
            writer.communicate()
    assert store.read("a" * 64) in whole
