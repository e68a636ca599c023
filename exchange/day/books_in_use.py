"""Keeps a venue of a million series small, by packing the books that came into use longest ago."""

from collections import deque
from collections.abc import Callable


class BooksInUse:
    def __init__(self, most: int) -> None:
        self.most = most  # no message depends on it, so it may change at any time
        self._batches: deque[tuple[Callable[[int], None], list[int]]] = deque()
        self._count = 0

    def add(self, pack: Callable[[int], None], series: list[int]) -> None:
        """A book that cannot be packed in its turn is added again when it is next used."""
        self._batches.append((pack, series))
        self._count += len(series)
        while self._count > self.most:
            pack, series = self._batches[0]
            for _ in range(min(self._count - self.most, len(series))):
                pack(series.pop())
                self._count -= 1
            if not series:
                self._batches.popleft()
