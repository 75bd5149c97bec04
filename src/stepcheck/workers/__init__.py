"""Hard limits on time and memory, by doing the work in processes that can be killed."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from stepcheck.claims import Claim, Judgement, Verdict
from stepcheck.workers.pool import POOL
from stepcheck.workers.process import LimitExceeded

__all__ = ["LimitExceeded", "decide", "decide_by", "in_parallel", "run"]

Item = TypeVar("Item")
Result = TypeVar("Result")


def run(function: Callable[..., Result], *arguments: Any, timeout: float) -> Result:
    """The result of a top-level function, or its exception, or `LimitExceeded`."""
    results: list[Result] = []
    POOL.call(_once, (function, *arguments), timeout, results.append)
    return results[0]


def decide(claim: Claim, timeout: float, *, deep: bool = True) -> Judgement:
    """The judge's answer, or the best that it had reached when a limit stopped it."""
    return decide_by(_stages, claim, deep, timeout=timeout)


def decide_by(
    stages: Callable[..., Iterator[Judgement]], *arguments: Any, timeout: float
) -> Judgement:
    """The last judgement that a top-level generator yields within the limits."""
    reached: list[Judgement] = []
    try:
        POOL.call(stages, arguments, timeout, reached.append)
    except LimitExceeded as limit:
        reason = str(limit)
    except RecursionError:
        reason = "the formula is nested too deeply"
    except Exception as error:
        reason = f"internal error ({type(error).__name__}: {error})"
    else:
        return reached[-1]
    if reached and reached[-1].verdict is not Verdict.UNDECIDED:
        return reached[-1]
    return Judgement(Verdict.UNDECIDED, "; ".join([*(j.method for j in reached[-1:]), reason]))


def in_parallel(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Iterator[Result]:
    """An ordered map on threads, for a function that spends its time in `run` or `decide`."""
    jobs = jobs or _usable_cores()
    if jobs == 1:
        yield from map(function, items)
        return
    thread_group = POOL.thread_group()
    with ThreadPoolExecutor(jobs, initializer=thread_group.join) as threads:
        try:
            yield from threads.map(function, items)
        finally:
            # After Ctrl-C or an error, nobody is waiting for what is still being worked on.
            thread_group.dismiss()


def _usable_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return min(8, len(allowed(0)) if allowed else os.cpu_count() or 1)


def _once(function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
    yield function(*arguments)


def _stages(claim: Claim, deep: bool) -> Iterator[Judgement]:
    from stepcheck.judge import stages  # only the workers need the judge loaded

    return stages(claim, deep)
