"""A stream is an append-only file of SoupBinTCP Sequenced Data packets."""

from __future__ import annotations

import os
from abc import ABC, abstractmethod
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator
from typing import Final
from zlib import crc32

from bxsim.exchange.gateways.gateway import SHORT_PACKET
from bxsim.exchange.gateways.outlet import PACKETS_PER_RUN, Notice, Outlet, Run, packets_of
from bxsim.exchange.storage.append_file import AppendFile

_MOST_NEWEST: Final = 1 << 22  # bytes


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
    def __init__(self, file: AppendFile) -> None:
        self.file = file
        self.count = 0  # messages that may be sent
        self.size = 0  # and their bytes
        self.recovered = 0  # the messages that an earlier server sent
        self.readers: list[Reader] = []
        self.on_packets: Callable[[int, list[bytes]], None] | None = None  # with the first one's number
        self.marked = array("Q", [1])  # a message's number, now and then
        self.marks = array("Q", [0])  # and its offset
        self.newest = b""  # the last bytes, which a reader that keeps up need not read from the file
        self._staged: list[Run] = []
        self._notices: list[Notice] = []

    def stage(self, outlet: Outlet, kept: list[tuple[str, int, bytes]]) -> None:
        """Gives the outlet's packets to the file. No reader sees them until `release`."""
        file = self.file
        self._notices = outlet.notices if outlet.notices else []
        for notice in self._notices:
            file.unsequenced = crc32(notice.packet, file.unsequenced)
            if notice.kept and self.readers:
                kept.append((file.name, notice.connection, notice.packet))
        self._staged = outlet.take()
        for run in self._staged:
            file.add(run.data)

    def release(self) -> None:
        runs, notices, start = self._staged, self._notices, self.size
        self._staged, self._notices = [], []
        for notice in notices:
            for reader in self.readers:
                if notice.connection in (0, reader.connection):
                    reader.insert(start + notice.after, notice.packet)
        if self.on_packets is not None:
            self.on_packets(self.count + 1, packets_of(runs))
        for run in runs:
            self.count += run.count
            self.size += len(run.data)
            if self.count + 1 - self.marked[-1] >= PACKETS_PER_RUN:
                self.marked.append(self.count + 1)
                self.marks.append(self.size)
        self.newest = b"".join([run.data for run in runs]) if self.size - start <= _MOST_NEWEST else b""

    def read(self, offset: int, end: int) -> bytes:
        """Some or all of the bytes from `offset` up to `end`."""
        older = self.size - len(self.newest)
        if offset >= older:
            return self.newest[offset - older : end - older]
        with self.file.path.open("rb", buffering=0) as file:
            data = os.pread(file.fileno(), end - offset, offset)
        if not data:
            raise OSError(f"{self.file.path.name} has been cut short")
        return data

    def offset_of(self, sequence: int) -> int:
        """Where a message begins. `sequence` is from 1 to one more than the last."""
        if sequence > self.count:
            return self.size
        mark = bisect_right(self.marked, sequence) - 1
        offset = self.marks[mark]
        return offset + sum(len(packet) for packet in self.packets(offset, sequence - self.marked[mark]))

    def count_at(self, offset: int) -> int:
        """How many whole messages lie before `offset`."""
        if offset >= self.size:
            return self.count
        mark = bisect_right(self.marks, offset) - 1
        data, count, end = self._read_all(self.marks[mark], offset), self.marked[mark] - 1, 0
        while end + 2 <= len(data):
            end += 2 + (data[end] << 8 | data[end + 1])
            count += end <= len(data)
        return count

    def packets(self, offset: int, count: int) -> list[bytes]:
        """Up to `count` whole packets from the one that begins at `offset`."""
        packets: list[bytes] = []
        wanted = 0  # the length of a packet that the last reading did not hold whole
        while len(packets) < count and offset < self.size:
            size = max((count - len(packets)) * SHORT_PACKET, wanted)
            data = self._read_all(offset, min(self.size, offset + size))
            start = 0
            while len(packets) < count and start + 2 <= len(data):
                wanted = 2 + (data[start] << 8 | data[start + 1])
                if start + wanted > len(data):
                    break
                packets.append(data[start : start + wanted])
                start += wanted
            if not start and offset + len(data) == self.size:
                raise OSError(f"{self.file.path.name} ends inside a message")
            offset += start
        return packets

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """What the stream now holds, in runs of whole packets, each with the number of its first."""
        for first, start, end in list(
            zip(self.marked, self.marks, [*self.marks[1:], self.size], strict=True)
        ):
            yield first, self._read_all(start, end)

    def _read_all(self, offset: int, end: int) -> bytes:
        data = b""
        while offset + len(data) < end:
            data += self.read(offset + len(data), end)
        return data
