"""The market's clock. It gives an instant: nanoseconds since the epoch."""

import time
from typing import Literal

ClockKind = Literal["running", "manual", "wall"]


class Clock:
    """A manual clock moves only when set, a running one with real time too, and a wall clock is real time."""

    def __init__(self, kind: ClockKind) -> None:
        self.kind = kind
        self._moves = kind != "manual"
        self.set_to = 0
        self._set_at = 0
        self.set(0)

    def now(self) -> int:
        return self.set_to + time.monotonic_ns() - self._set_at if self._moves else self.set_to

    def set(self, instant: int) -> None:
        self.set_to = time.time_ns() if self.kind == "wall" else instant
        self._set_at = time.monotonic_ns()
