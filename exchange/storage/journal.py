"""The journal: a session's start, and then every input with its time, and what was sent.

The file is `MAGIC` and then records. A record is its payload's length, the CRC-32 of that length, the CRC-32
of the payload (each four bytes, big-endian), and the payload. The first payload is the start, as JSON; each
other is a `Record` as MessagePack, in which a `Written` or a `Resumed` may take the place of the input.
"""

import os
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO, Final, NamedTuple
from zlib import crc32

import msgspec

from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.start import FORMAT, DayStart

MAGIC: Final = b"bxsim journal\n"

_HEAD: Final = struct.Struct(">III")
_LONGEST_TEAR: Final = 1 << 20  # bytes; more that cannot be read are not one unfinished write


class Written(msgspec.Struct, tag=True, array_like=True, omit_defaults=True):
    """What the inputs since the last such record gave. It is in the journal before any of that is sent."""

    files: list[tuple[str, int, int, int]]  # name, size, checksum, and checksum of the unsequenced packets
    notices: list[tuple[str, int, bytes]] = []  # those that are kept: stream, connection or 0, and packet


class Resumed(msgspec.Struct, tag=True, array_like=True):
    """A server has started on the session."""

    format: int
    release: str
    from_checkpoint: bool  # what follows goes on from the checkpoint here, not from the inputs before it


_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(tuple[int, Input | Written | Resumed, bool]).decode


class DataError(Exception):
    """The data folder cannot be used as it is. The text says what and where."""


class Record(NamedTuple):
    time: int
    input: Input
    batched: bool  # the input before it had not been published yet. A replay makes the same batches


class Journal:
    """Appends to the journal at `path`, after dropping whatever lies beyond `length`."""

    def __init__(self, path: Path, length: int, sync: bool) -> None:
        self.length = length
        self._sync = sync
        self._unwritten = bytearray()
        self._file = os.open(path, os.O_WRONLY)
        os.ftruncate(self._file, length)

    def append(self, time: int, sequenced: Input | Written | Resumed, batched: bool) -> None:
        self._unwritten += _record(_encode((time, sequenced, batched)))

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


def check_format(path: Path, found: int) -> None:
    if found > FORMAT:
        raise DataError(f"{path} has format {found}; this release reads up to {FORMAT}: upgrade it")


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

    def __iter__(self) -> Iterator[Record]:
        """The inputs alone."""
        return (Record(*each) for each in self.entries() if not isinstance(each[1], Written | Resumed))

    def entries(self) -> Iterator[tuple[int, Any, bool]]:
        """Ends before a torn last record. Raises DataError at any other damage."""
        with self.path.open("rb") as file:
            file.seek(self.length)
            while self.length < self.size:
                offset = self.length
                payload = self._next(file)
                if payload is None:
                    return
                try:
                    entry = _decode(payload)
                except msgspec.DecodeError as error:
                    raise DataError(
                        f"{self.path}: the record at byte {offset} is unknown to this release ({error})"
                    ) from None
                if isinstance(entry[1], Resumed):
                    check_format(self.path, entry[1].format)
                yield entry

    def _read_start(self, payload: bytes | None) -> DayStart:
        if payload is None:
            raise DataError(f"{self.path} is damaged at byte {len(MAGIC)}: its first record cannot be read")
        try:
            fields = msgspec.json.decode(payload, type=dict[str, msgspec.Raw])
            check_format(self.path, msgspec.json.decode(fields.get("format", b"null"), type=int))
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
        # A power cut can leave the last record half written, and zeros or stale bytes after it.
        file.seek(self.length + 1)
        if _holds_record(file.read(_LONGEST_TEAR)) or size_without_zeros(self.path) > file.tell():
            raise DataError(
                f"{self.path} is damaged at byte {self.length}: the record there fails its checksum"
            )
        return None


def size_without_zeros(path: Path) -> int:
    """After a power cut a file can end in zeros, where its size reached the disk and its bytes did not."""
    with path.open("rb") as file:
        end = file.seek(0, os.SEEK_END)
        while end:
            start = file.seek(max(end - (1 << 16), 0))
            if kept := file.read(end - start).rstrip(b"\0"):
                return start + len(kept)
            end = start
    return 0


def _holds_record(data: bytes) -> bool:
    for start in range(len(data.rstrip(b"\0")) - _HEAD.size):
        length, length_check, check = _HEAD.unpack_from(data, start)
        if 0 < length <= len(data) and crc32(data[start : start + 4]) == length_check:
            payload = start + _HEAD.size
            if crc32(data[payload : payload + length]) == check:
                return True
    return False


def _record(payload: bytes) -> bytes:
    return _HEAD.pack(len(payload), crc32(len(payload).to_bytes(4)), crc32(payload)) + payload
