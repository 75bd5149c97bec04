"""Run one check at a time, off the event loop, and break it off when its text has changed."""

import asyncio
import logging
import os
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from stepcheck import workers
from stepcheck.cache import user_cache
from stepcheck.documents import check
from stepcheck.records import Problem, Record, Report
from stepcheck.settings import SettingsError, load_settings

_PAUSE_SECONDS = 0.1  # in the typing, before a check starts
_BATCH_SECONDS = 0.02  # records found within this time are handed on together
_MOST_JOBS = 3


@dataclass(frozen=True)
class Job:
    path: Path
    line: int  # of the last edit
    unsaved: Mapping[Path, str]
    found: Callable[[Sequence[Record]], None]
    finished: Callable[[Report], None]


class Scheduler:
    """Files wait by their addresses. `job_for` makes the job when a file's turn has come.

    A job's two functions are called on the event loop, and never once it has been cancelled.
    """

    def __init__(self, job_for: Callable[[str], Job], jobs: int | None, use_cache: bool) -> None:
        self._job_for = job_for
        self._jobs = jobs or min(workers.usable_cores(), _MOST_JOBS)
        self._use_cache = use_cache
        self._waiting: list[str] = []
        self._running: tuple[str, workers.Cancellation] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._closed = False
        self._thread = ThreadPoolExecutor(1)

    def request(self, uris: Sequence[str]) -> None:
        """These go first, in this order. The check under way starts again after them."""
        interrupted = [self._running[0]] if self._running else []
        self._stop()
        self._waiting = list(dict.fromkeys([*uris, *interrupted, *self._waiting]))
        self._timer = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self._start_next)

    def drop(self, uri: str) -> None:
        self.request([])
        self._waiting = [each for each in self._waiting if each != uri]

    def close(self) -> None:
        self._stop()
        self._closed = True
        self._waiting.clear()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _stop(self) -> None:
        if self._timer:
            self._timer.cancel()
        if self._running:
            self._running[1].cancel()
        self._running = None

    def _start_next(self) -> None:
        self._running = None
        if not self._waiting:
            return
        uri, loop = self._waiting.pop(0), asyncio.get_running_loop()
        job, cancellation = self._job_for(uri), workers.Cancellation()
        self._running = uri, cancellation

        def post(action: Callable[[], None]) -> None:
            cancellation.check()
            loop.call_soon_threadsafe(lambda: None if cancellation.cancelled else action())

        batch: list[Record] = []

        def collect(records: Sequence[Record]) -> None:
            if not batch:
                loop.call_later(_BATCH_SECONDS, hand_on)
            batch.extend(records)

        def hand_on() -> None:
            if batch and not cancellation.cancelled:
                job.found(tuple(batch))
            batch.clear()

        def finish(report: Report) -> None:
            try:
                hand_on()
                job.finished(report)
            finally:
                self._start_next()

        def work() -> None:
            with suppress(workers.Cancelled), workers.cancelled_by(cancellation):
                cancellation.check()
                report = self._check(job, lambda records: post(lambda: collect(records)))
                post(lambda: finish(report))
            # The next edit finds a worker ready, even if it breaks off a call on each other one.
            if not self._closed:
                workers.warm_up(self._jobs + 1)

        self._thread.submit(work)

    def _check(self, job: Job, found: Callable[[Sequence[Record]], None]) -> Report:
        path = str(job.path)
        try:
            folder = next(folder for folder in job.path.parents if os.path.isdir(folder))
            settings = replace(load_settings(folder), unsaved=job.unsaved)
            with workers.caching(user_cache(settings.limits) if self._use_cache else None):
                return check([path], settings, jobs=self._jobs, found=found, near=(path, job.line))
        except SettingsError as error:
            problem = error.problem
        except Exception as error:
            logging.getLogger(__name__).exception("checking %s failed", path)
            problem = Problem(f"a fault in stepcheck itself ({type(error).__name__}: {error})")
        return Report("check", (), problems=(problem,))
