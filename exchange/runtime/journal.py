"""The journal: a session's start, and then every input with its time.

The file is `MAGIC` and then records. A record is its payload's length, the CRC-32 of that length, the CRC-32
of the payload (each four bytes, big-endian), and the payload. The first payload is the start, as JSON; each
other is a time and an input, as MessagePack.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, Final
from zlib import crc32

import msgspec

from exchange.runtime.day_start import FORMAT, DayStart
from exchange.runtime.inputs import Input

MAGIC: Final = b"bxsim journal\n"

_HEAD: Final = struct.Struct(">III")
_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(tuple[int, Input]).decode


class DataError(Exception):
    """The data folder cannot be used as it is. The text says what and where."""


class _Format(msgspec.Struct):
    format: int


class Journal:
    """Appends to the journal at `path`, after dropping whatever lies beyond `length`."""

    def __init__(self, path: Path, length: int, sync: bool) -> None:
        self.length = length
        self._sync = sync
        self._unwritten = bytearray()
        self._file = os.open(path, os.O_WRONLY)
        os.ftruncate(self._file, length)

    def append(self, time: int, sequenced: Input) -> None:
        self._unwritten += _record(_encode((time, sequenced)))

    def write(self) -> None:
        """Hands the records to the system, which outlives this process. After an OSError, try again."""
        unwritten = self._unwritten
        if not unwritten:
            return
        written = 0
        while written < len(unwritten):
            written += os.pwrite(
                self._file, unwritten[written:] if written else unwritten, self.length + written
            )
        if self._sync:
            os.fsync(self._file)
        self.length += written
        unwritten.clear()

    def close(self) -> None:
        os.close(self._file)


def heading(start: DayStart) -> bytes:
    """A new journal's bytes."""
    return MAGIC + _record(msgspec.json.encode(start))


class JournalReader:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.length = len(MAGIC)  # of the whole records read so far
        try:
            self.size = path.stat().st_size
            with path.open("rb") as file:
                if file.read(len(MAGIC)) != MAGIC:
                    raise DataError(f"{path} is not a bxsim journal")
                self.start = self._read_start(self._next(file))
        except OSError as error:
            raise DataError(f"{path} cannot be read: {error.strerror}") from None

    def __iter__(self) -> Iterator[tuple[int, Input]]:
        """Ends before a torn last record. Raises DataError at any other damage."""
        with self.path.open("rb") as file:
            file.seek(self.length)
            while True:
                offset = self.length
                payload = self._next(file)
                if payload is None:
                    return
                try:
                    record = _decode(payload)
                except msgspec.DecodeError as error:
                    raise DataError(
                        f"{self.path}: the record at byte {offset} is unknown to this release ({error})"
                    ) from None
                yield record

    def _read_start(self, payload: bytes | None) -> DayStart:
        if payload is None:
            raise DataError(f"{self.path} is damaged at byte {len(MAGIC)}: its first record is incomplete")
        try:
            found = msgspec.json.decode(payload, type=_Format).format
            if found > FORMAT:
                raise DataError(
                    f"{self.path} has format {found}; this release reads up to {FORMAT}: upgrade it"
                )
            return msgspec.json.decode(payload, type=DayStart)
        except msgspec.DecodeError as error:
            raise DataError(f"{self.path}: its first record is unknown to this release ({error})") from None

    def _next(self, file: BinaryIO) -> bytes | None:
        head = file.read(_HEAD.size)
        if len(head) < _HEAD.size:
            return None
        length, length_check, check = _HEAD.unpack(head)
        if crc32(head[:4]) == length_check:
            payload = file.read(length)
            if len(payload) < length:
                return None
            if crc32(payload) == check:
                self.length += _HEAD.size + length
                return payload
        # A power cut can leave the last record half written, and zeros after it.
        if any(block.strip(b"\0") for block in iter(lambda: file.read(1 << 20), b"")):
            raise DataError(
                f"{self.path} is damaged at byte {self.length}: the record there fails its checksum"
            )
        return None


def _record(payload: bytes) -> bytes:
    return _HEAD.pack(len(payload), crc32(len(payload).to_bytes(4)), crc32(payload)) + payload
