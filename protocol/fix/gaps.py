"""A gap in the incoming numbers: what waits behind it, and when to ask for what is missing."""

from typing import Final

MAX_WAITING: Final = 1000  # messages
MAX_WAITING_BYTES: Final = 1 << 20
ASK_AGAIN_AFTER: Final = 5.0  # seconds in which the gap has not narrowed

# A message, and whether it was answered when it came, as a Logon and a Resend Request are.
Waiting = tuple[bytes, bool]


class Gap:
    def __init__(self) -> None:
        self.highest = 0  # of the numbers that came early; 0 while there is no gap
        self.overflowed = False
        self._waiting: dict[int, Waiting] = {}
        self._size = 0
        self._since = 0.0

    def hold(self, number: int, raw: bytes, answered: bool) -> bool:
        """Keeps an early message, if there is room. One that is dropped comes again in the resend."""
        self.highest = max(self.highest, number)
        if number not in self._waiting:
            if len(self._waiting) >= MAX_WAITING or self._size + len(raw) > MAX_WAITING_BYTES:
                return False
            self._waiting[number] = (raw, answered)
            self._size += len(raw)
        return True

    def holds(self, number: int) -> bool:
        return number in self._waiting

    def take(self, number: int) -> Waiting:
        waiting = self._waiting.pop(number)
        self._size -= len(waiting[0])
        return waiting

    def discard(self, begin: int, end: int) -> list[bytes]:
        """Drops and returns the messages from `begin` to just before `end`."""
        numbers = range(begin, end) if end - begin < len(self._waiting) else sorted(self._waiting)
        return [self.take(number)[0] for number in numbers if number < end and number in self._waiting]

    def close(self) -> None:
        self.highest = 0
        self.overflowed = False

    def wait_from(self, now: float) -> None:
        self._since = now

    def overdue(self, now: float) -> bool:
        return self.highest > 0 and now - self._since >= ASK_AGAIN_AFTER
