"""The day's executions by cross id, for busts and reports.

A record is its length, in four bytes, and a cross's executions as MessagePack.
"""

import struct
from collections.abc import Iterator
from typing import Final

from msgspec import msgpack

from bxsim.exchange.day.record_file import RecordFile
from bxsim.exchange.gateways.executions import Execution

_HEAD: Final = struct.Struct(">I")
_END: Final = struct.Struct("Q")
_ENDS: Final = struct.Struct("QQ")
_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(list[Execution]).decode


class TradeLog:
    def __init__(self) -> None:
        self.busted: set[int] = set()
        self.last_cross_id = 0
        self.records = RecordFile()
        self._open: list[Execution] | None = None  # the last cross, until it is written
        self._ends = RecordFile()  # of each record, after a zero
        self._ends.append(_END.pack(0))

    def begin_cross(self) -> int:
        self.end_cross()
        self._open = []
        self.last_cross_id += 1
        return self.last_cross_id

    def add(self, execution: Execution) -> None:
        assert self._open is not None
        self._open.append(execution)

    def end_cross(self) -> None:
        if self._open is not None:
            record = _encode(self._open)
            self.records.append(_HEAD.pack(len(record)) + record)
            self._ends.append(_END.pack(self.records.size))
            self._open = None

    def cross(self, cross_id: int) -> list[Execution]:
        """Both sides of every execution of a cross. Empty if there is no such cross."""
        if not 0 < cross_id <= self.last_cross_id:
            return []
        if cross_id == self.last_cross_id and self._open is not None:
            return self._open
        start, end = _ENDS.unpack(self._ends.read((cross_id - 1) * _END.size, (cross_id + 1) * _END.size))
        return _decode(self.records.read(start + _HEAD.size, end))

    def crosses(self) -> Iterator[tuple[list[Execution], bool]]:
        """Each with whether it has been busted."""
        for cross_id in range(1, self.last_cross_id + 1):
            yield self.cross(cross_id), cross_id in self.busted

    def index(self) -> None:
        """After stored records have been appended to an empty log."""
        for start, (length,) in self.records.heads(_HEAD):
            self._ends.append(_END.pack(start + _HEAD.size + length))
            self.last_cross_id += 1
