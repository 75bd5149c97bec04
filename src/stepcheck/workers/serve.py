"""The life of a worker process: answer calls until the other end of the pipe closes."""

import faulthandler
import gc
import importlib
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

from stepcheck.workers.channel import Channel

MEMORY_LIMIT = 1 << 30
LOADING_SECONDS = 120.0
_SLOW_TO_LOAD = ("stepcheck.symbolic", "numpy")
_GRACE_SECONDS = 2.0
_ALLOCATIONS_A_COLLECTION = 20_000


class Message(IntEnum):
    READY = 0  # start-up, or a late import, is over
    LOADING = 1
    VALUE = 2
    DONE = 3
    ERROR = 4


def serve(warm: bool) -> None:
    """Calls come on standard input. A warm worker loads SymPy and NumPy before they are needed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    channel = Channel(os.dup(0), os.dup(1))
    silence = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):  # FLINT prints as it aborts
        os.dup2(silence, stream)
    _cap_memory()
    with suppress(EOFError, OSError):
        _Server(channel).serve(warm)
    os._exit(0)


class _Server:
    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.timeout = 0.0

    def serve(self, warm: bool) -> None:
        try:
            for name in ("stepcheck.judge", *(_SLOW_TO_LOAD if warm else ())):
                importlib.import_module(name)
        except Exception as error:
            self.send(Message.ERROR, _portable(error))
            return
        sys.meta_path.insert(0, self)
        # Trees are many small objects with few cycles, and modules never become garbage.
        gc.freeze()
        gc.set_threshold(_ALLOCATIONS_A_COLLECTION)
        self.send(Message.READY)
        while True:
            request = self.channel.receive()
            try:
                stages, arguments, self.timeout = pickle.loads(request)
                _end_after(self.timeout + _GRACE_SECONDS)
                self.answer(stages, arguments)
            except Exception as error:
                self.send(Message.ERROR, _portable(error))
            self.timeout = 0.0
            _end_after(0)

    def answer(self, stages: Callable[..., Iterator[Any]], arguments: Sequence[Any]) -> None:
        for value in stages(*arguments):
            self.send(Message.VALUE, value)
        self.send(Message.DONE)

    def send(self, message: Message, content: Any = None) -> None:
        self.channel.send(pickle.dumps((int(message), content)))

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        """Stop the clock while SymPy loads, so that no verdict depends on which worker gave it."""
        spec = PathFinder.find_spec(name, path, target) if name == "sympy" else None
        if spec is None or spec.loader is None:
            return None
        load = spec.loader.exec_module

        def load_unclocked(module: ModuleType) -> None:
            self.send(Message.LOADING)
            _end_after(LOADING_SECONDS)
            try:
                load(module)
            finally:
                _end_after(self.timeout + _GRACE_SECONDS)
                self.send(Message.READY)

        spec.loader.exec_module = load_unclocked  # type: ignore[method-assign]
        return spec


def _end_after(seconds: float) -> None:
    """End even inside a C call, should the parent be gone and unable to kill us. Zero cancels."""
    if sys.platform != "win32":
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds)
    elif seconds:
        faulthandler.dump_traceback_later(seconds, exit=True)
    else:
        faulthandler.cancel_dump_traceback_later()


def _cap_memory() -> None:
    """Linux enforces this at once. Elsewhere the parent watches the worker's size."""
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_LIMIT, MEMORY_LIMIT))


def _portable(error: Exception) -> Exception:
    if not isinstance(error, MemoryError | RecursionError):
        error.add_note("In the worker:\n" + "".join(traceback.format_tb(error.__traceback__)))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
