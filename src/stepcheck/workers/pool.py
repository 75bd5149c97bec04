"""The idle workers of this process: one for each thread that calls at once, and a warm spare."""

import os
import pickle
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from stepcheck.workers.process import LimitExceeded, Worker

_LONGEST_SECONDS = 1e6  # beyond this, timers overflow on some systems


class ThreadGroup:
    """Threads whose calls can be broken off together."""

    def __init__(self, membership: threading.local) -> None:
        self.busy: set[Worker] = set()
        self.dismissed = False
        self._membership = membership

    def join(self) -> None:
        self._membership.thread_group = self

    def dismiss(self) -> None:
        self.dismissed = True
        for worker in tuple(self.busy):
            worker.kill()


class Pool:
    def __init__(self) -> None:
        self.forget()

    def forget(self) -> None:
        """Start with no workers. A forked child must not share its parent's."""
        self._lock = threading.Lock()
        self._idle: list[Worker] = []
        self._membership = threading.local()
        self._alone = self.thread_group()
        self._calls = 0

    def thread_group(self) -> ThreadGroup:
        return ThreadGroup(self._membership)

    def call(
        self,
        stages: Callable[..., Iterator[Any]],
        arguments: Sequence[Any],
        timeout: float,
        receive: Callable[[Any], None],
    ) -> None:
        """Hand each value that `stages(*arguments)` yields in a worker to `receive`."""
        if not timeout > 0:
            raise LimitExceeded(f"time limit of {timeout:g} s reached")
        timeout = min(timeout, _LONGEST_SECONDS)
        request = pickle.dumps((stages, arguments, timeout))
        thread_group: ThreadGroup = getattr(self._membership, "thread_group", self._alone)
        if thread_group.dismissed:
            raise LimitExceeded("interrupted")
        worker = self._take()
        thread_group.busy.add(worker)
        try:
            worker.call(request, timeout, receive, self._keep_spare)
        finally:
            thread_group.busy.discard(worker)
            if worker.sound and not thread_group.dismissed:
                with self._lock:
                    self._idle.append(worker)
            else:
                worker.close()

    def _take(self) -> Worker:
        with self._lock:
            self._calls += 1
            while self._idle:
                best = max(reversed(self._idle), key=lambda idle: (idle.is_ready(), idle.warm))
                self._idle.remove(best)
                if best.is_alive():
                    break
                best.close()
            else:
                # A single quick question should wait neither for SymPy nor for a spare.
                return Worker(warm=False)
        if self._calls == 2:
            self._keep_spare()
        return best

    def _keep_spare(self) -> None:
        with self._lock:
            if not self._idle:
                self._idle.append(Worker(warm=True))


POOL = Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=POOL.forget)
