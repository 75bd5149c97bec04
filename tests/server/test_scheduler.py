"""Order and cancellation, with a check that takes as long as its text says."""

import asyncio
import time

import pytest

from stepcheck import workers
from stepcheck.records import Report
from stepcheck.server import scheduler


@pytest.mark.asyncio
async def test_results_come_as_they_are_found_and_stale_work_is_broken_off(tmp_path, monkeypatch):
    def check(paths, settings, *, jobs, found, near):
        found([near[1]])
        workers.run(time.sleep, float(settings.unsaved[tmp_path]), timeout=10_000)
        return Report("check", ())

    def job_for(uri):
        def tell(what):
            events.put_nowait((uri, what))

        return scheduler.Job(tmp_path / uri, 7, dict(texts), tell, lambda _: tell("done"))

    monkeypatch.setattr(scheduler, "check", check)
    events, texts = asyncio.Queue(), {tmp_path: "1000"}
    queue = scheduler.Scheduler(job_for, 1, use_cache=False)
    try:
        async with asyncio.timeout(100):
            queue.request(["a.tex"])
            assert await events.get() == ("a.tex", (7,))
            texts[tmp_path] = "0"
            queue.request(["b.tex"])
            later = [await events.get() for _ in range(4)]
    finally:
        queue.close()
    assert later == [("b.tex", (7,)), ("b.tex", "done"), ("a.tex", (7,)), ("a.tex", "done")]
