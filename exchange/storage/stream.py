"""A stream is an append-only file of SoupBinTCP Sequenced Data packets. Its newest bytes are in memory."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Final

from bxsim.exchange.gateways.outlet import Outlet

TAIL: Final = 1 << 16  # the journal can make these bytes again, so they need not be written at once
_PACKETS_PER_MARK: Final = 512
LONGEST_PACKET: Final = 128


class Reader(ABC):
    """A connection that follows a stream."""

    connection: int

    @abstractmethod
    def insert(self, offset: int, packet: bytes) -> None:
        """Sends a packet that is not in the stream, when the reader comes to `offset`."""

    @abstractmethod
    def pump(self) -> None:
        """Sends what it has not sent yet, as far as its socket allows."""


class Stream:
    def __init__(self, path: Path, sync: bool) -> None:
        self.path = path
        self.count = 0  # messages
        self.recovered = 0  # the messages that an earlier server sent
        self.size = 0  # bytes
        self.stored = 0  # the bytes before the tail, which are in the file
        self.tail = bytearray()
        self.readers: list[Reader] = []
        self.on_packets: Callable[[int, list[bytes]], None] | None = None  # with the first one's number
        self._sync = sync
        self._marked = array("Q", [1])  # a message's number, now and then
        self._marks = array("Q", [0])  # and its offset

    def collect(self, outlet: Outlet) -> None:
        packets = outlet.packets
        if outlet.notices:
            if self.readers:
                self._place_notices(outlet)
            outlet.notices = []
        if self.on_packets is not None:
            self.on_packets(self.count + 1, packets)
        for start in range(0, len(packets), _PACKETS_PER_MARK):
            part = packets[start : start + _PACKETS_PER_MARK]
            self.tail += b"".join(part)
            self.count += len(part)
            self.size = self.stored + len(self.tail)
            if self.count - self._marked[-1] >= _PACKETS_PER_MARK:
                self._marked.append(self.count + 1)
                self._marks.append(self.size)
        packets.clear()
        outlet.waiting = False

    def store(self) -> None:
        """Moves the tail to the file. After an OSError it can be tried again."""
        if not self.tail:
            return
        file = os.open(self.path, os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            while self.tail:
                self.drop_tail(os.pwrite(file, self.tail, self.stored))
            if self._sync:
                os.fsync(file)
        finally:
            os.close(file)

    def drop_tail(self, length: int) -> None:
        """The file holds this much more of the stream."""
        del self.tail[:length]
        self.stored += length

    def read(self, offset: int, end: int) -> bytes:
        """Some or all of the bytes from `offset` up to `end`."""
        if offset >= self.stored:
            return bytes(self.tail[offset - self.stored : end - self.stored])
        with self.path.open("rb", buffering=0) as file:
            data = os.pread(file.fileno(), min(end, self.stored) - offset, offset)
        if not data:
            raise OSError(f"{self.path.name} has been cut short")
        return data

    def offset_of(self, sequence: int) -> int:
        """Where a message begins. `sequence` is from 1 to one more than the last."""
        if sequence > self.count:
            return self.size
        mark = bisect_right(self._marked, sequence) - 1
        offset = self._marks[mark]
        return offset + sum(len(packet) for packet in self.packets(offset, sequence - self._marked[mark]))

    def packets(self, offset: int, count: int) -> list[bytes]:
        """Up to `count` whole packets from the one that begins at `offset`."""
        end = min(self.size, offset + count * LONGEST_PACKET)
        data = self._read_all(offset, end)
        packets: list[bytes] = []
        start = 0
        while len(packets) < count and start < len(data):
            stop = start + 2 + (data[start] << 8 | data[start + 1])
            packets.append(data[start:stop])
            start = stop
        return packets

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """What the stream now holds, in runs of whole packets, each with the number of its first."""
        for first, start, end in list(
            zip(self._marked, self._marks, [*self._marks[1:], self.size], strict=True)
        ):
            yield first, self._read_all(start, end)

    def _read_all(self, offset: int, end: int) -> bytes:
        data = b""
        while offset + len(data) < end:
            data += self.read(offset + len(data), end)
        return data

    def _place_notices(self, outlet: Outlet) -> None:
        offset, counted = self.size, 0
        for notice in outlet.notices:
            for packet in outlet.packets[counted : notice.after]:
                offset += len(packet)
            counted = notice.after
            for reader in self.readers:
                if notice.connection in (0, reader.connection):
                    reader.insert(offset, notice.packet)
