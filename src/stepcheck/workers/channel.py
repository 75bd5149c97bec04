"""Messages over a pair of pipes: each is a length and then that many bytes."""

import os
import select
import sys
import threading
from concurrent.futures import Future, wait

_HEADER = 8


class Channel:
    """Windows cannot wait on a pipe, so there a thread reads each message ahead."""

    def __init__(
        self, incoming: int, outgoing: int, *, read_ahead: bool = sys.platform == "win32"
    ) -> None:
        self._incoming = incoming
        self._outgoing = outgoing
        self._read_ahead = read_ahead
        self._next: Future[bytes] | None = None

    def send(self, message: bytes) -> None:
        left = memoryview(len(message).to_bytes(_HEADER) + message)
        while left:
            left = left[os.write(self._outgoing, left) :]

    def receive(self) -> bytes:
        """Raises `EOFError` once the other end has closed."""
        ahead, self._next = self._next, None
        return ahead.result() if ahead else self._message()

    def poll(self, seconds: float = 0) -> bool:
        """Whether a message, or the end, arrives within that time."""
        if not self._read_ahead:
            watch = select.poll()
            watch.register(self._incoming, select.POLLIN)
            return bool(watch.poll(1000 * seconds))
        if self._next is None:
            self._next = Future()
            threading.Thread(target=self._fetch, args=(self._next,), daemon=True).start()
        return bool(wait([self._next], seconds).done)

    def _fetch(self, message: Future[bytes]) -> None:
        try:
            message.set_result(self._message())
        except (EOFError, OSError) as error:
            message.set_exception(error)

    def _message(self) -> bytes:
        return self._read(int.from_bytes(self._read(_HEADER)))

    def _read(self, count: int) -> bytes:
        pieces = []
        while count:
            if not (piece := os.read(self._incoming, min(count, 1 << 20))):
                raise EOFError
            pieces.append(piece)
            count -= len(piece)
        return b"".join(pieces)
