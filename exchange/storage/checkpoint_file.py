"""A checkpoint in a session's folder: its state, and how far each file had come.

The file is `MAGIC`, the format and the payload's CRC-32 (four bytes each), and a `StoredCheckpoint` as
MessagePack. It is named by the journal's length at the time.
"""

import secrets
import struct
from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from zlib import crc32

import msgspec
from msgspec.structs import replace

from bxsim.exchange.day import checkpointing
from bxsim.exchange.day.checkpoint import Checkpoint
from bxsim.exchange.day.start import FORMAT, DayStart
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.storage.append_file import AppendFile, blocks_of, checksum_of
from bxsim.exchange.storage.folder import LOGS, file_path, journal_path, new_file
from bxsim.exchange.storage.journal import DataError, check_format
from bxsim.exchange.storage.stream import Stream

MAGIC: Final = b"bxsim checkpoint\n"
_HEAD: Final = struct.Struct(f">{len(MAGIC)}sII")
_ARRAY: Final = b"\xdd"  # in MessagePack, with its length in the next four bytes
_PREFIX: Final = "checkpoint-"


class FileRecord(msgspec.Struct):
    size: int
    checksum: int
    unsequenced: int = 0
    unwritten: bytes = b""  # the end of a stream, which goes into its file after the checkpoint is stored
    count: int = 0
    marks: list[tuple[int, int]] = []

    def written(self) -> int:
        return self.size - len(self.unwritten)


class StoredCheckpoint(msgspec.Struct, kw_only=True):
    release: str
    journal_length: int
    journal_checksum: int
    required: bool  # the journal before it does not give this state
    files: dict[str, FileRecord]
    state: Checkpoint

    def path(self, folder: Path) -> Path:
        return checkpoint_path(folder, self.journal_length)

    def write(self, folder: Path, sync: bool) -> None:
        with new_file(self.path(folder), sync) as file:
            file.seek(_HEAD.size)
            checksum = 0
            for piece in self._pieces():
                file.write(piece)
                checksum = crc32(piece, checksum)
            file.seek(0)
            file.write(_HEAD.pack(MAGIC, FORMAT, checksum))

    def _pieces(self) -> Iterator[bytes]:
        """The payload with one class at a time, which is never in memory whole."""
        place, products = secrets.token_bytes(16), self.state.products
        rest = replace(self, state=replace(self.state, products=msgspec.Raw(place)))
        before, _, after = msgspec.msgpack.encode(rest).partition(place)
        yield before
        yield _ARRAY + len(products).to_bytes(4)
        yield from map(msgspec.msgpack.encode, products)
        yield after

    def check(self, folder: Path) -> None:
        """Raises DataError unless every file begins as it did."""
        expected = [(journal_path(folder), FileRecord(self.journal_length, self.journal_checksum))]
        for path, record in expected + [(file_path(folder, name), each) for name, each in self.files.items()]:
            if crc32(record.unwritten, checksum_of(path, record.written())) != record.checksum:
                raise DataError(
                    f"{path} is damaged: its first {record.written():,} bytes are not as they were written"
                )

    def day(self, folder: Path, start: DayStart) -> TradingDay:
        logs = (blocks_of(folder / name, 0, self.files[name].size) for name in LOGS)
        return checkpointing.restore(start, self.state, *logs)

    def file(self, folder: Path, name: str) -> AppendFile:
        record = self.files[name]
        file = AppendFile(name, file_path(folder, name), record.size, record.checksum)
        file.unsequenced = record.unsequenced
        file.hold(record.unwritten)
        return file

    def stream(self, folder: Path, name: str) -> Stream:
        record, stream = self.files[name], Stream(self.file(folder, name))
        stream.count, stream.size = record.count, record.size
        stream.marked = array("Q", [number for number, _ in record.marks])
        stream.marks = array("Q", [offset for _, offset in record.marks])
        return stream


def stream_record(stream: Stream) -> FileRecord:
    file, marks = stream.file, list(zip(stream.marked, stream.marks, strict=True))
    unwritten = file.unwritten(file.size)
    return FileRecord(file.size, file.checksum, file.unsequenced, unwritten, stream.count, marks)


def checkpoint_path(folder: Path, journal_length: int) -> Path:
    return folder / f"{_PREFIX}{journal_length}"


def checkpoints(folder: Path) -> list[Path]:
    """The oldest first."""
    lengths = (path.name.removeprefix(_PREFIX) for path in folder.glob(f"{_PREFIX}*"))
    return [
        checkpoint_path(folder, length)
        for length in sorted(int(each) for each in lengths if each.isdecimal())
    ]


def read_checkpoint(path: Path) -> StoredCheckpoint:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}") from None
    magic, found, checksum = _HEAD.unpack_from(content.ljust(_HEAD.size))
    payload = memoryview(content)[_HEAD.size :]
    if magic != MAGIC or crc32(payload) != checksum:
        raise DataError(f"{path} is damaged: it fails its checksum")
    check_format(path, found)
    try:
        return msgspec.msgpack.decode(payload, type=StoredCheckpoint)
    except msgspec.DecodeError as error:
        raise DataError(f"{path} is unknown to this release ({error})") from None
