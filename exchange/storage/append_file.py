"""A session's file that only grows, with the size and the checksum that the journal records of it."""

import os
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import Final
from zlib import crc32

_MOST_OPEN: Final = 48
_BLOCK: Final = 1 << 20


class AppendFile:
    def __init__(self, name: str, path: Path, size: int = 0, checksum: int = 0) -> None:
        self.name = name
        self.path = path
        self.size = size  # with what is unwritten
        self.checksum = checksum
        self.unsequenced = 0  # the checksum of the packets that were sent beside a stream, and are in no file
        self.descriptor = -1
        self.written = size
        self._unwritten: deque[bytes] = deque()  # not copied, since many streams may have the same bytes

    def add(self, data: bytes) -> None:
        self.size += len(data)
        self.checksum = crc32(data, self.checksum)
        self._unwritten.append(data)

    def hold(self, unwritten: bytes) -> None:
        """The last bytes of its size are not in the file."""
        self.written = self.size - len(unwritten)
        self._unwritten = deque([unwritten[at : at + _BLOCK] for at in range(0, len(unwritten), _BLOCK)])

    def unwritten(self, least: int) -> bytes:
        """The first of them: `least` or more, if there are so many."""
        blocks: list[bytes] = []
        for block in self._unwritten:
            if least <= 0:
                break
            blocks.append(block)
            least -= len(block)
        return b"".join(blocks)

    def mark_written(self, count: int) -> None:
        """The file now has so many more bytes."""
        count = min(count, self.size - self.written)
        self.written += count
        while count > 0:
            block = self._unwritten.popleft()
            if len(block) > count:
                self._unwritten.appendleft(block[count:])
            count -= len(block)


class FileWriter:
    """Keeps a few files open, since a venue may have more streams than the process may have descriptors."""

    def __init__(self, sync: bool) -> None:
        self._sync = sync
        self._open: list[AppendFile] = []

    def write(self, file: AppendFile) -> None:
        """After an OSError it can be tried again."""
        if file.written < file.size and file.descriptor < 0:
            if len(self._open) >= _MOST_OPEN:
                self.close()
            file.descriptor = os.open(file.path, os.O_WRONLY | os.O_CREAT, 0o600)
            self._open.append(file)
        while file.written < file.size:
            file.mark_written(os.pwrite(file.descriptor, file.unwritten(_BLOCK), file.written))

    def close(self) -> None:
        """With `sync`, what has been written is then on the disk."""
        while self._open:
            file = self._open.pop()
            descriptor, file.descriptor = file.descriptor, -1
            try:
                if self._sync:
                    os.fsync(descriptor)
            finally:
                os.close(descriptor)


def blocks_of(path: Path, start: int, end: int) -> Iterator[bytes]:
    """Fewer bytes if the file is short or missing."""
    if start < end and path.exists():
        with path.open("rb") as file:
            file.seek(start)
            while block := file.read(min(_BLOCK, end - file.tell())):
                yield block


def checksum_of(path: Path, size: int) -> int:
    checksum = 0
    for block in blocks_of(path, 0, size):
        checksum = crc32(block, checksum)
    return checksum
