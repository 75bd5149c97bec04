"""The workers of this process: one for each thread that calls at once, and a warm spare."""

import atexit
import os
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from stepcheck.workers.process import LimitExceeded, Worker

_LONGEST_SECONDS = 1e6  # beyond this, timers overflow on some systems


class Cancelled(BaseException):
    """Nobody waits for the answer any more. Like Ctrl-C, no `except Exception` catches it."""


class Cancellation:
    """A switch that breaks off a group of calls, and those of the groups within it."""

    def __init__(self, outer: "Cancellation | None" = None) -> None:
        self._outer = outer
        self._thrown = False

    @property
    def cancelled(self) -> bool:
        return self._thrown or bool(self._outer and self._outer.cancelled)

    def cancel(self) -> None:
        """No call starts any more. One under way has up to 0.1 s, which often saves its worker."""
        self._thrown = True

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled


class Pool:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[Worker] = set()
        self._idle: list[Worker] = []

    def forget(self) -> None:
        """Start again with no workers. A forked child must neither use nor end its parent's."""
        for worker in self._all:
            worker.disown()
        self._lock, self._all, self._idle = threading.Lock(), set(), []

    def close(self) -> None:
        with self._lock:
            idle, self._idle = self._idle, []
        for worker in tuple(self._all):
            worker.kill()
        for worker in idle:
            self._retire(worker)

    def warm_up(self, count: int = 1) -> None:
        """Have that many workers idle or starting."""
        with self._lock:
            while len(self._idle) < count:
                self._idle.append(self._start(warm=True))

    def call(
        self,
        stages: Callable[..., Iterator[Any]],
        arguments: Sequence[Any],
        timeout: float,
        receive: Callable[[Any], None],
        cancellation: Cancellation | None = None,
    ) -> tuple[Exception | None, float]:
        """Hand each value that `stages(*arguments)` yields in a worker to `receive`.

        Gives the exception that it ended with, if any, and the seconds that it took.
        """
        if not timeout > 0:
            raise LimitExceeded(f"time limit of {timeout:g} s reached")
        timeout = min(timeout, _LONGEST_SECONDS)
        request = pickle.dumps((stages, arguments, timeout))

        def when_slow(seconds: float) -> None:
            if cancellation:
                cancellation.check()
            if seconds > timeout / 3:  # it may be stopped, and the next call should not wait
                self.warm_up()

        worker = self._take()
        try:
            return worker.call(request, timeout, receive, when_slow)
        finally:
            if worker.sound:
                with self._lock:
                    self._idle.append(worker)
            else:
                self._retire(worker)

    def _take(self) -> Worker:
        with self._lock:
            while self._idle:
                best = max(reversed(self._idle), key=lambda idle: (idle.is_ready(), idle.warm))
                self._idle.remove(best)
                if best.is_alive():
                    return best
                self._retire(best)
            # A few quick questions should wait neither for SymPy nor for a spare.
            return self._start(warm=False)

    def _start(self, *, warm: bool) -> Worker:
        self._all.add(worker := Worker(warm=warm))
        return worker

    def _retire(self, worker: Worker) -> None:
        worker.close()
        self._all.discard(worker)


POOL = Pool()
atexit.register(POOL.close)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.forget)
