"""Inputs that are due at a later time: timers, the day's system events and Multi-Trigger purges."""

from heapq import heappop, heappush
from typing import Final

from bxsim.exchange.day.inputs import Input

NEVER: Final = 1 << 60


class Schedule:
    def __init__(self) -> None:
        self.next_due = NEVER
        self._heap: list[tuple[int, int, Input]] = []
        self._pending: set[Input] = set()
        self._added = 0

    def add(self, due: int, scheduled: Input) -> None:
        """Inputs that are due together come in the order added."""
        self._added += 1
        heappush(self._heap, (due, self._added, scheduled))
        self._pending.add(scheduled)
        self.next_due = self._heap[0][0]

    def entries(self) -> list[tuple[int, Input]]:
        """In the order in which they will come."""
        return [(due, scheduled) for due, _, scheduled in sorted(self._heap) if scheduled in self._pending]

    def first(self) -> Input:
        return self._heap[0][2]

    def done(self, scheduled: Input) -> None:
        """It has been sequenced, by the clock or from the journal."""
        self._pending.discard(scheduled)
        while self._heap and self._heap[0][2] not in self._pending:
            heappop(self._heap)
        self.next_due = self._heap[0][0] if self._heap else NEVER
