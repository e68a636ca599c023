"""Where a gateway leaves what is to be sent."""

from __future__ import annotations

from typing import Final, final

from librt.strings import BytesWriter

PACKETS_PER_RUN: Final = 512
_KEPT_BUFFER: Final = 1 << 16  # bytes


@final
class Run:
    """Some whole packets. It never changes, so streams and snapshots share it."""

    def __init__(self, data: bytes, count: int) -> None:
        self.data = data
        self.count = count

    def packets(self) -> list[bytes]:
        data, start = self.data, 0
        packets: list[bytes] = []
        while start < len(data):
            end = start + 2 + (data[start] << 8 | data[start + 1])
            packets.append(data[start:end])
            start = end
        return packets


@final
class Notice:
    """An unsequenced packet. It goes out after the sequenced packets that were left before it."""

    def __init__(self, packet: bytes, after: int, connection: int, kept: bool) -> None:
        self.packet = packet
        self.after = after  # bytes
        self.connection = connection  # 0 for every connection to the stream
        self.kept = kept  # in the journal, for the audit: a refusal, a purge or a re-entry


@final
class Outlet:
    """The packets of one stream that the runtime has yet to collect.

    One that has no name is a draft, whose runs go into the outlets of all who are sent the same packets.
    """

    def __init__(self, name: str = "", filled: list[Outlet] | None = None) -> None:
        self.name = name
        self.notices: list[Notice] = []
        self._filled = filled
        self._waiting = False
        self._runs: list[Run] = []
        self._size = 0  # of the runs
        self._buffer = BytesWriter()  # what follows them
        self._count = 0  # and its packets
        self._last = 0  # where the last of them begins

    def begin(self) -> BytesWriter:
        """Gives the buffer, into which the caller writes one whole packet."""
        if self._count == PACKETS_PER_RUN:
            self._end_run()
        if not self._waiting:
            self._wait()
        self._count += 1
        self._last = len(self._buffer)
        return self._buffer

    def drop_unfinished(self) -> None:
        """After an internal error, which may have come in the middle of a packet."""
        packet = self._buffer.getvalue()[self._last :]
        if self._count and len(packet) != 2 + int.from_bytes(packet[:2]):
            self._buffer.truncate(self._last)
            self._count -= 1
            self._end_run()

    def send(self, packet: bytes) -> None:
        self.begin().write(packet)

    def send_runs(self, runs: list[Run]) -> None:
        self._end_run()
        self._wait()
        for run in runs:
            self._runs.append(run)
            self._size += len(run.data)

    def notify(self, packet: bytes, connection: int = 0, kept: bool = False) -> Notice:
        notice = Notice(packet, self._size + len(self._buffer), connection, kept)
        self.notices.append(notice)
        self._wait()
        return notice

    def has_packets(self) -> bool:
        return self._count > 0 or self._size > 0

    def take(self) -> list[Run]:
        """Empties the outlet, so read the notices first."""
        self._end_run()
        runs, self._runs, self._size, self._waiting = self._runs, [], 0, False
        if self.notices:
            self.notices = []
        return runs

    def _end_run(self) -> None:
        if not self._count:
            return
        data = self._buffer.getvalue()
        self._runs.append(Run(data, self._count))
        self._size += len(data)
        self._count = 0
        if len(data) > _KEPT_BUFFER:
            self._buffer = BytesWriter()
        else:
            self._buffer.truncate(0)

    def _wait(self) -> None:
        if not self._waiting:
            self._waiting = True
            if self._filled is not None:
                self._filled.append(self)


def run_of(packets: list[bytes]) -> Run:
    return Run(b"".join(packets), len(packets))


def packets_of(runs: list[Run]) -> list[bytes]:
    return [packet for run in runs for packet in run.packets()]
