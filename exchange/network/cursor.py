"""A connection's place in its stream. Replay, live data and a slow reader are all one case."""

from __future__ import annotations

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Final

from bxsim.exchange.storage.stream import Reader, Stream

MAX_UNSEQUENCED = 16 << 20  # bytes that wait for one connection; not Final, which mypyc would inline
RECENT: Final = 100  # how many of its latest messages a connection can be asked for
_TURN: Final = 1 << 18  # bytes that one connection is sent before the others have their turn


class Cursor(Reader):
    def __init__(
        self,
        stream: Stream,
        offset: int,
        connection: int,
        write: Callable[[bytes], None],
        give_up: Callable[[str], None],
    ) -> None:
        self.stream = stream
        self.offset = offset
        self.connection = connection
        self.paused = False  # the socket's buffer is full
        self.recent: deque[tuple[int, bytes]] = deque(maxlen=RECENT)  # unsequenced packets that it has sent
        self._write = write
        self._give_up = give_up
        self._end = -1  # set once it is to go no further in the stream
        self._at_end: Callable[[], None] | None = None
        self._unsequenced: deque[tuple[int, bytes]] = deque()
        self._unsequenced_size = 0
        self._turn: asyncio.Handle | None = None
        self._attached = True
        self._behind = False
        stream.readers.append(self)

    def insert(self, offset: int, packet: bytes) -> None:
        if self._end < 0:
            self._unsequenced.append((offset, packet))
            self._unsequenced_size += len(packet)

    def finish(self, packet: bytes, at_end: Callable[[], None] | None) -> None:
        """Sends what the stream now holds, then `packet`, and nothing after it."""
        if self._end < 0:
            self._end = self.stream.size
        self._unsequenced.append((self._end, packet))
        self._unsequenced_size += len(packet)
        self._at_end = at_end
        self.pump()

    def caught_up(self) -> bool:
        """Only then is it sure to be between two packets."""
        return self.offset == self._limit() and not self._unsequenced

    def behind(self) -> int:
        """In bytes."""
        return self._limit() - self.offset + self._unsequenced_size

    def pump(self) -> None:
        if not self._attached:
            return
        if self._unsequenced_size > MAX_UNSEQUENCED:
            self._unsequenced.clear()
            self._unsequenced_size = 0
            self._give_up(f"more than {MAX_UNSEQUENCED >> 20} MiB of replies are waiting: read what is sent")
            return
        if self.paused or self._turn is not None:
            return
        offset = self.offset
        try:
            data = self._take()
        except OSError as error:
            self.offset = self._end = offset
            self._unsequenced.clear()
            if self._behind:  # perhaps inside a packet, which the client would complete with what came next
                self.detach()
            self._give_up(unreadable(error))
            return
        if data:
            self._write(data)
        self._behind = not self.caught_up()
        if self._behind:
            self._turn = asyncio.get_running_loop().call_soon(self._next_turn)
        elif self._at_end is not None:
            self.detach()
            self._at_end()

    def detach(self) -> None:
        if self._attached:
            self._attached = False
            self._unsequenced.clear()
            self.stream.readers = [cursor for cursor in self.stream.readers if cursor is not self]

    def _next_turn(self) -> None:
        self._turn = None
        self.pump()

    def _limit(self) -> int:
        return self.stream.size if self._end < 0 else self._end

    def _take(self) -> bytes:
        parts: list[bytes] = []
        room = _TURN
        while room > 0:
            stop = self._unsequenced[0][0] if self._unsequenced else self._limit()
            if self.offset < stop:
                part = self.stream.read(self.offset, min(stop, self.offset + room))
                self.offset += len(part)
            elif self._unsequenced:
                self.recent.append(self._unsequenced[0])
                part = self._unsequenced.popleft()[1]
                self._unsequenced_size -= len(part)
            else:
                break
            parts.append(part)
            room -= len(part)
        return b"".join(parts)


def unreadable(error: OSError) -> str:
    return f"the stream can no longer be read: {error.strerror or error}"
