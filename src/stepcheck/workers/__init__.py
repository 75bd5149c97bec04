"""Hard limits on time and memory, by doing the work in processes that can be killed.

Every call passes through `_call`, which is also where the cache is asked and where work that
nobody waits for is broken off. `caching` and `cancelled_by` set both for a block of code, and
`in_parallel` hands them on to its threads.
"""

import math
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar, copy_context
from typing import TYPE_CHECKING, Any, TypeVar

from stepcheck.claims import Claim, Judgement, Reason
from stepcheck.workers.pool import POOL, Cancellation, Cancelled
from stepcheck.workers.process import LimitExceeded

if TYPE_CHECKING:
    from stepcheck.cache import Cache

__all__ = [
    "Cancellation",
    "Cancelled",
    "LimitExceeded",
    "caching",
    "cancelled_by",
    "decide",
    "decide_by",
    "in_parallel",
    "run",
    "usable_cores",
    "warm_up",
]

Item = TypeVar("Item")
Result = TypeVar("Result")

_CACHE: ContextVar["Cache | None"] = ContextVar("cache", default=None)
_CANCELLATION: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)


def run(
    function: Callable[..., Result], *arguments: Any, timeout: float, soft_limit: float = math.inf
) -> Result:
    """The result of a top-level function, or its exception, or `LimitExceeded`.

    A function that watches the clock itself, and stops early at a `soft_limit`, must name it here,
    so that what it had by then is not cached.
    """
    results: list[Result] = []
    _call(_once, (function, *arguments), timeout, results, soft_limit)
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
        _call(stages, arguments, timeout, reached)
    except LimitExceeded as limit:
        message, reason = str(limit), Reason.LIMIT
    except RecursionError:
        message, reason = "the formula is nested too deeply", Reason.LIMIT
    except Exception as error:
        message = f"internal error ({type(error).__name__}: {error})"
        reason = Reason.INTERNAL_ERROR
    else:
        return reached[-1]
    return Judgement.stopped(message, reached[-1] if reached else None, reason)


def in_parallel(
    function: Callable[[Item], Result], items: Iterable[Item], jobs: int | None = None
) -> Iterator[Result]:
    """An ordered map on threads, for a function that spends its time in `run` or `decide`."""
    jobs = jobs or usable_cores()
    if jobs == 1:
        yield from map(function, items)
        return
    cancellation, context = Cancellation(_CANCELLATION.get()), copy_context()
    context.run(_CANCELLATION.set, cancellation)
    with ThreadPoolExecutor(jobs) as threads:
        try:
            yield from threads.map(lambda item: context.copy().run(function, item), items)
        finally:
            # After Ctrl-C or an error, nobody is waiting for what is still being worked on.
            cancellation.cancel()


def caching(cache: "Cache | None") -> AbstractContextManager[None]:
    """Within the block, calls are answered from this cache where they can be, and kept in it."""
    return _setting(_CACHE, cache)


def cancelled_by(cancellation: Cancellation) -> AbstractContextManager[None]:
    """Within the block, calls raise `Cancelled` once the switch is thrown."""
    return _setting(_CANCELLATION, cancellation)


def warm_up(count: int) -> None:
    """Start workers ahead of their first call, until that many are idle."""
    POOL.warm_up(count)


def usable_cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return min(8, len(allowed(0)) if allowed else os.cpu_count() or 1)


@contextmanager
def _setting(variable: ContextVar[Any], value: object) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def _call(
    stages: Callable[..., Iterator[Any]],
    arguments: Sequence[Any],
    timeout: float,
    reached: list[Any],
    soft_limit: float = math.inf,
) -> None:
    """Append what `stages` yields to `reached`. A call that a limit stops is never cached."""
    cache, cancellation = _CACHE.get(), _CANCELLATION.get()
    if cancellation:
        cancellation.check()
    key = cache.key(stages, arguments) if cache else None
    if cache and key and (answer := cache.get(key, timeout)):
        value, error = answer
        reached += [] if error else [value]
    else:
        error, seconds = POOL.call(stages, arguments, timeout, reached.append, cancellation)
        # An entry holds the last value, or an exception that came before any.
        if cache and key and seconds < soft_limit and bool(reached) != bool(error):
            cache.put(key, reached[-1] if reached else None, error, seconds)
    if error:
        raise error


def _once(function: Callable[..., Result], *arguments: Any) -> Iterator[Result]:
    yield function(*arguments)


def _stages(claim: Claim, deep: bool) -> Iterator[Judgement]:
    from stepcheck.judge import stages  # only the workers need the judge loaded

    return stages(claim, deep)
