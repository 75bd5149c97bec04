"""One worker process, seen from the side that waits for it.

The processes are loky's: they start afresh on every system without importing `__main__`, so a
script needs no guard and a notebook works. The caller's own thread waits on the worker's pipe.
"""

import multiprocessing
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from stepcheck.workers.serve import LOADING_SECONDS, MEMORY_LIMIT, Message, serve

_WATCH_SECONDS = 0.1
_OUT_OF_MEMORY = f"memory limit of {MEMORY_LIMIT >> 30} GB reached"
# Sets iterate in the same order in every worker, and NumPy reserves no memory for threads.
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OPENBLAS_NUM_THREADS": "1"}


class LimitExceeded(Exception):
    """The work was stopped; the text says by which limit."""


class Worker:
    def __init__(self, *, warm: bool) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        self.warm = warm
        self.sound = True  # False while it is working, and for good once a call is broken off
        self._started = False
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(
            target=serve, args=(theirs, warm), daemon=True, env=_ENVIRONMENT
        )
        with _starting_children(), _interrupts_held():
            self._process.start()
        theirs.close()

    def is_ready(self) -> bool:
        return self._started or bool(self._pipe.poll())

    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def call(
        self,
        request: bytes,
        timeout: float,
        receive: Callable[[Any], None],
        when_slow: Callable[[], None],
    ) -> None:
        self.sound = False
        try:
            if not self._started:
                self._await_loading()
                self._started = True
            self._pipe.send_bytes(request)
            error = self._follow(timeout, receive, when_slow)
        except (EOFError, OSError):
            raise LimitExceeded(f"the worker crashed, or its {_OUT_OF_MEMORY}") from None
        if isinstance(error, MemoryError):
            raise LimitExceeded(_OUT_OF_MEMORY)
        self.sound = True
        if error is not None:
            raise error

    def kill(self) -> None:
        self._process.terminate()

    def close(self) -> None:
        self.kill()
        self._process.join()
        self._pipe.close()

    def _follow(
        self, timeout: float, receive: Callable[[Any], None], when_slow: Callable[[], None]
    ) -> Any:
        deadline = time.monotonic() + timeout
        while (left := deadline - time.monotonic()) > 0:
            if not self._pipe.poll(min(left, _WATCH_SECONDS)):
                when_slow()
                self._watch_memory()
                continue
            message, content = pickle.loads(self._pipe.recv_bytes())
            if message == Message.VALUE:
                receive(content)
            elif message == Message.LOADING:
                stopped = time.monotonic()
                self._await_loading()
                self.warm = True
                deadline += time.monotonic() - stopped
            else:
                return content
        raise LimitExceeded(f"time limit of {timeout:g} s reached")

    def _await_loading(self) -> None:
        if not self._pipe.poll(LOADING_SECONDS):
            raise LimitExceeded("the worker process did not start")
        message, content = pickle.loads(self._pipe.recv_bytes())
        if message == Message.ERROR:
            raise content

    def _watch_memory(self) -> None:
        if sys.platform != "linux" and resident_bytes(self._process.pid) > MEMORY_LIMIT:
            raise LimitExceeded(_OUT_OF_MEMORY)


def resident_bytes(process_id: int) -> int:
    import psutil

    try:
        return int(psutil.Process(process_id).memory_info().rss)
    except psutil.Error:
        return 0


@contextmanager
def _starting_children() -> Iterator[None]:
    """New interpreters must not import from the current folder, which may be a stranger's paper.

    A daemon, such as a member of a `multiprocessing.Pool`, may not start processes lest they be
    orphaned; workers end by themselves when their parent goes.
    """
    this, safe_path = multiprocessing.current_process(), os.environ.get("PYTHONSAFEPATH")
    is_daemon = this.daemon
    os.environ["PYTHONSAFEPATH"] = "1"
    if is_daemon:
        this.daemon = False
    try:
        yield
    finally:
        if is_daemon:
            this.daemon = True
        if safe_path is None:
            del os.environ["PYTHONSAFEPATH"]
        else:
            os.environ["PYTHONSAFEPATH"] = safe_path


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches a starting child too, which would print a traceback. It inherits this mask."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    from loky.backend import resource_tracker as loky_tracker

    # Starting either of these lifts the mask.
    resource_tracker.ensure_running()
    loky_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
