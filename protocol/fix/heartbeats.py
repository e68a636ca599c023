"""When a Heartbeat or a Test Request is due, and when the peer counts as gone."""

from enum import Enum, auto
from typing import Final

PATIENCE: Final = 1.2  # intervals: FIX 4.2's "reasonable transmission time" is a fifth of one


class Due(Enum):
    NOTHING = auto()
    HEARTBEAT = auto()
    TEST_REQUEST = auto()
    DISCONNECT = auto()


class Heartbeats:
    def __init__(self, now: float) -> None:
        self.interval = 0  # seconds; 0 for none
        self.written = now
        self._silent_since = now
        self._tested = False

    def heard(self, now: float) -> None:
        self._silent_since = now
        self._tested = False

    def due(self, now: float) -> Due:
        """What to do now. The caller must do it, since it is not due twice."""
        if not self.interval:
            return Due.NOTHING
        if now - self._silent_since >= self.interval * PATIENCE:
            if self._tested:
                return Due.DISCONNECT
            # The wait starts again, so that a late tick does not shorten the time for an answer.
            self._silent_since = self.written = now
            self._tested = True
            return Due.TEST_REQUEST
        if now - self.written >= self.interval and not self._tested:
            self.written = now
            return Due.HEARTBEAT
        return Due.NOTHING
