"""The day's executions by cross id, for busts and reports. Recovery makes it again from the journal."""

import os
import tempfile
from array import array
from contextlib import suppress
from typing import Final

from msgspec import msgpack

from exchange.gateways.executions import Execution

_BUFFER: Final = 1 << 16
_encode: Final = msgpack.Encoder().encode
_decode: Final = msgpack.Decoder(list[Execution]).decode


class Ledger:
    def __init__(self) -> None:
        self.busted: set[int] = set()
        self.last_cross_id = 0
        self._ends = array("Q", [0])  # of each cross before the last, in the file and then the buffer
        self._last: list[Execution] = []
        self._buffer = bytearray()
        self._written = 0
        self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115

    def begin_cross(self) -> int:
        if self.last_cross_id:
            self._buffer += _encode(self._last)
            self._ends.append(self._written + len(self._buffer))
            self._last = []
            if len(self._buffer) > _BUFFER:
                self._spill()
        self.last_cross_id += 1
        return self.last_cross_id

    def add(self, execution: Execution) -> None:
        self._last.append(execution)

    def cross(self, cross_id: int) -> list[Execution]:
        """Both sides of every execution of a cross. Empty if there is no such cross."""
        if not 0 < cross_id < self.last_cross_id:
            return self._last if cross_id == self.last_cross_id else []
        start, end = self._ends[cross_id - 1], self._ends[cross_id]
        if start >= self._written:
            return _decode(self._buffer[start - self._written : end - self._written])
        return _decode(os.pread(self._file.fileno(), end - start, start))

    def close(self) -> None:
        self._file.close()

    def _spill(self) -> None:
        with suppress(OSError):  # on a full disk it stays in memory
            if os.pwrite(self._file.fileno(), self._buffer, self._written) == len(self._buffer):
                self._written += len(self._buffer)
                self._buffer.clear()
