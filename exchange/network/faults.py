"""Faults that staff put on a login's or a feed's connections. They change no message, only its delivery."""

import asyncio
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Final

from msgspec import Struct

_MOST_HELD: Final = 1 << 18  # beyond this the connection falls behind on its cursor, as a slow reader does
_PIECES_APART: Final = 256  # a longer backlog is split without pauses, so that a replay still ends


class Faults(Struct, frozen=True, kw_only=True):
    stall: bool = False
    withhold_heartbeats: bool = False
    delay_ms: int = 0
    split_bytes: int = 0
    drop_every: int = 0  # of a feed's MoldUDP64 packets
    repeat_every: int = 0  # of those, or of a FIX connection's application messages
    skip_every: int = 0
    garble_every: int = 0


NO_FAULTS: Final = Faults()


class FaultyLine:
    """Stands between a connection and its socket, and keeps the bytes in order."""

    def __init__(self, transport: asyncio.Transport, drained: Callable[[], None], offset: int) -> None:
        self.offset = offset  # in the stream: nothing beyond it has reached the socket
        self._faults = NO_FAULTS
        self._transport = transport
        self._drained = drained
        self._loop = asyncio.get_running_loop()
        self._held: deque[tuple[float, bytes | None, int]] = deque()  # None is the end of the connection
        self._size = 0
        self._next: asyncio.Handle | None = None

    def full(self) -> bool:
        return self._size > _MOST_HELD

    def empty(self) -> bool:
        return not self._held

    def set(self, faults: Faults) -> None:
        self._faults = faults
        self._go_on_in(0)

    def write(self, data: bytes | None, offset: int = 0) -> None:
        """`offset` is where the stream stands after `data`."""
        self._held.append((self._loop.time(), data, offset))
        self._size += len(data or b"")
        if self._next is None:
            self._go_on_in(0)

    def _go_on_in(self, seconds: float) -> None:
        if self._next is not None:
            self._next.cancel()
        self._next = self._loop.call_later(seconds, self._send)

    def _send(self) -> None:
        self._next = None
        faults = self._faults
        while self._held and not faults.stall and not self._transport.is_closing():
            written_at, data, offset = self._held[0]
            wait = written_at + faults.delay_ms / 1000 - self._loop.time()
            if wait > 0:
                self._go_on_in(max(wait, 0.001))
                break
            self._held.popleft()
            if data is None:
                with suppress(OSError):  # the client has reset it
                    self._transport.write_eof()
                break
            piece = data[: faults.split_bytes or None]
            self._size -= len(piece)
            self._transport.write(piece)
            self.offset = max(self.offset, offset)
            if len(piece) < len(data):
                self._held.appendleft((written_at, data[len(piece) :], offset))
            if faults.split_bytes:
                self._go_on_in(0.001 if self._size <= _PIECES_APART * faults.split_bytes else 0)
                break
        self._drained()
