"""One worker process, seen from the side that waits for it.

A worker is a fresh interpreter that never imports `__main__`, so a script needs no guard and a
notebook works. The caller's own thread waits on the worker's pipe.
"""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from stepcheck.workers.channel import Channel
from stepcheck.workers.serve import LOADING_SECONDS, MEMORY_LIMIT, Message

_WATCH_SECONDS = 0.1
_OUT_OF_MEMORY = f"memory limit of {MEMORY_LIMIT >> 30} GB reached"
# Sets iterate in the same order in every worker, and NumPy reserves no memory for threads.
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from stepcheck.workers.serve import serve; serve(sys.argv[1] == 'warm')"
)


class LimitExceeded(Exception):
    """The work was stopped; the text says by which limit."""


class Worker:
    def __init__(self, *, warm: bool) -> None:
        self.warm = warm
        self.sound = True  # False while it is working, and for good once a call is broken off
        self._started = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, "warm" if warm else "cold", *_import_path()],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **_ENVIRONMENT, "PYTHONUNBUFFERED": "", "PYTHONINSPECT": ""},
        )
        assert self._process.stdin and self._process.stdout
        self._pipes = self._process.stdout, self._process.stdin
        self._channel = Channel(*(pipe.fileno() for pipe in self._pipes))

    def is_ready(self) -> bool:
        return self._started or self._channel.poll()

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def call(
        self,
        request: bytes,
        timeout: float,
        receive: Callable[[Any], None],
        when_slow: Callable[[float], None],
    ) -> tuple[Exception | None, float]:
        """The exception that ended the call, if any, and the seconds that it took.

        `when_slow` is told the time so far ten times a second, and may raise to end the call.
        """
        self.sound = False
        try:
            if not self._started:
                self._await_loading()
                self._started = True
            self._channel.send(request)
            error, seconds = self._follow(timeout, receive, when_slow)
        except (EOFError, OSError):
            raise LimitExceeded(f"the worker crashed, or its {_OUT_OF_MEMORY}") from None
        if isinstance(error, MemoryError):
            raise LimitExceeded(_OUT_OF_MEMORY)
        self.sound = True
        return error, seconds

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self.disown()

    def disown(self) -> None:
        """Let go of the process without ending it, as a forked child must of its parent's."""
        if self._process.returncode is None:
            self._process.returncode = 0
        for pipe in self._pipes:
            pipe.close()

    def _follow(
        self, timeout: float, receive: Callable[[Any], None], when_slow: Callable[[float], None]
    ) -> tuple[Exception | None, float]:
        start = time.monotonic()
        while (left := start + timeout - time.monotonic()) > 0:
            if not self._channel.poll(min(left, _WATCH_SECONDS)):
                when_slow(time.monotonic() - start)
                self._watch_memory()
                continue
            message, content = pickle.loads(self._channel.receive())
            if message == Message.VALUE:
                receive(content)
            elif message == Message.LOADING:
                stopped = time.monotonic()
                self._await_loading()
                self.warm = True
                start += time.monotonic() - stopped
            else:
                return content, time.monotonic() - start
        raise LimitExceeded(f"time limit of {timeout:g} s reached")

    def _await_loading(self) -> None:
        if not self._channel.poll(LOADING_SECONDS):
            raise LimitExceeded("the worker process did not start")
        message, content = pickle.loads(self._channel.receive())
        if message == Message.ERROR:
            raise content

    def _watch_memory(self) -> None:
        if sys.platform != "linux" and resident_bytes(self._process.pid) > MEMORY_LIMIT:
            raise LimitExceeded(_OUT_OF_MEMORY)


def resident_bytes(process_id: int) -> int:
    """With its children, since on Windows a virtual environment's Python is only a launcher."""
    import psutil

    try:
        process = psutil.Process(process_id)
        return sum(int(each.memory_info().rss) for each in (process, *process.children()))
    except psutil.Error:
        return 0


def _import_path() -> list[str]:
    """This process's, less the entry for the current folder, which may hold a stranger's paper."""
    entries = [entry for entry in sys.path if isinstance(entry, str) and entry]
    return [*entries, str(Path(__file__).parents[2])]
