"""Records of the day that would otherwise grow in memory. Recovery makes them again from the journal."""

import os
import tempfile
import weakref
from contextlib import suppress
from typing import IO, Final

_BUFFER: Final = 1 << 16


class RecordFile:
    """Bytes appended to a file that has no name, with the newest in memory."""

    def __init__(self) -> None:
        self.size = 0
        self._buffer = bytearray()
        self._written = 0
        self._file: IO[bytes] | None = None

    def append(self, record: bytes) -> None:
        self._buffer.extend(record)
        self.size += len(record)
        if self.size - self._written > _BUFFER:
            with suppress(OSError):  # on a full disk it stays in memory
                if os.pwrite(self._descriptor(), self._buffer, self._written) == len(self._buffer):
                    self._written = self.size
                    self._buffer.clear()

    def read(self, start: int, end: int) -> bytes:
        """One whole record."""
        if start >= self._written:
            return bytes(self._buffer[start - self._written : end - self._written])
        return os.pread(self._descriptor(), end - start, start)

    def _descriptor(self) -> int:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)  # a report may still be reading when its session ends
        return self._file.fileno()
