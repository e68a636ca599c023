"""Keeps a venue of a million series small, by packing the books for which there is no room."""

from collections import deque
from collections.abc import Callable
from typing import Final

# A purge or a requote of everything passes once through every book. If each of those took the place of the
# oldest, every book would be packed just before it was needed. So only one batch in this many does.
_TAKES_A_PLACE: Final = 16


class BooksInUse:
    def __init__(self, most: int) -> None:
        self.most = most  # no message depends on it, so it may change at any time
        self._batches: deque[tuple[Callable[[int], None], list[int]]] = deque()
        self._count = 0
        self._without_room = 0  # batches

    def add(self, pack: Callable[[int], None], series: list[int]) -> None:
        """A book that cannot be packed in its turn is added again when it is next used."""
        self._count += len(series)
        self._without_room += self._count > self.most
        if self._count <= self.most or not self._without_room % _TAKES_A_PLACE:
            self._batches.append((pack, series))
        else:
            self._batches.appendleft((pack, series))
        while self._count > self.most:
            pack, series = self._batches[0]
            for _ in range(min(self._count - self.most, len(series))):
                pack(series.pop())
                self._count -= 1
            if not series:
                self._batches.popleft()
