"""The day's executions by cross id, for busts and reports. Recovery makes it again from the journal."""

import struct
from typing import Final

from msgspec import msgpack

from bxsim.exchange.day.record_file import RecordFile
from bxsim.exchange.gateways.executions import Execution

_PLACE: Final = struct.Struct("QQ")
_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(list[Execution]).decode


class TradeLog:
    def __init__(self) -> None:
        self.busted: set[int] = set()
        self.last_cross_id = 0
        self._last: list[Execution] = []
        self._earlier = RecordFile()
        self._places = RecordFile()  # where each of those begins and ends

    def begin_cross(self) -> int:
        if self.last_cross_id:
            start = self._earlier.size
            self._earlier.append(_encode(self._last))
            self._places.append(_PLACE.pack(start, self._earlier.size))
            self._last = []
        self.last_cross_id += 1
        return self.last_cross_id

    def add(self, execution: Execution) -> None:
        self._last.append(execution)

    def cross(self, cross_id: int) -> list[Execution]:
        """Both sides of every execution of a cross. Empty if there is no such cross."""
        if not 0 < cross_id < self.last_cross_id:
            return self._last if cross_id == self.last_cross_id else []
        start, end = _PLACE.unpack(self._places.read((cross_id - 1) * _PLACE.size, cross_id * _PLACE.size))
        return _decode(self._earlier.read(start, end))
