"""A snapshot as one connection's stream. It is in memory, and never stored."""

from array import array
from bisect import bisect_right
from pathlib import Path

from bxsim.exchange.gateways.outlet import Run
from bxsim.exchange.storage.append_file import AppendFile
from bxsim.exchange.storage.stream import Stream


class SnapshotStream(Stream):
    """It is empty until its snapshot has been made. Each run begins at a mark."""

    def __init__(self, name: str) -> None:
        super().__init__(AppendFile(name, Path(name)))
        self._runs: list[bytes] = []

    def fill(self, runs: list[Run]) -> None:
        self.marked, self.marks = array("Q"), array("Q")
        for run in runs:
            self.marked.append(self.count + 1)
            self.marks.append(self.size)
            self._runs.append(run.data)
            self.count += run.count
            self.size += len(run.data)

    def read(self, offset: int, end: int) -> bytes:
        index = bisect_right(self.marks, offset) - 1
        return self._runs[index][offset - self.marks[index] : end - self.marks[index]]

    def cut_short(self, offset: int, kept: int) -> None:
        """It ends with the run that a reader at `offset` is in, and keeps only its last `kept` messages."""
        end = bisect_right(self.marks, offset)
        if end < len(self._runs):
            self.count, self.size = self.marked[end] - 1, self.marks[end]
        start = max(bisect_right(self.marked, self.count - kept) - 1, 0)
        self.marked, self.marks = self.marked[start:end], self.marks[start:end]
        self._runs = self._runs[start:end]
