"""Records of the day that would otherwise grow in memory."""

import os
import struct
import tempfile
import weakref
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Final

from mypy_extensions import mypyc_attr

_BUFFER: Final = 1 << 16
_BLOCK: Final = 1 << 20


@mypyc_attr(weakrefs=True)
class RecordFile:
    """Bytes appended to a file that has no name, with the newest in memory. The session stores a copy."""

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
        written = self._written
        newest = bytes(self._buffer[max(start - written, 0) : max(end - written, 0)])
        if start >= written:
            return newest
        return os.pread(self._descriptor(), min(end, written) - start, start) + newest

    def blocks(self, start: int = 0) -> Iterator[bytes]:
        for offset in range(start, self.size, _BLOCK):
            yield self.read(offset, offset + _BLOCK)

    def heads(self, head: struct.Struct) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Each record's start and head, for records that begin with a head that begins with their length."""
        offset = 0
        while offset < self.size:
            block, at = self.read(offset, offset + _BLOCK), 0
            last = len(block) - head.size
            while at <= last:
                fields = head.unpack_from(block, at)
                yield offset + at, fields
                at += head.size + fields[0]
            offset += at

    def _descriptor(self) -> int:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)  # a report may still be reading when its session ends
        return self._file.fileno()
