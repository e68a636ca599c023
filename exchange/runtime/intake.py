"""What a client has sent is read in slices, with everyone else's turn between them."""

import asyncio
from collections.abc import Callable
from time import thread_time
from typing import Final

from exchange.runtime.sequencer import Sequencer

_LEAST_SLICE: Final = 1 << 7
_TRIAL_SLICE: Final = 1 << 10
_FIRST_SLICE: Final = 1 << 12
_MOST_SLICE: Final = 1 << 15
_TURN_SECONDS: Final = 0.01  # of the processor's time, so that waiting for the disk shrinks no slice
_DISK_RETRY_SECONDS: Final = 0.1


class Intake:
    """While bytes wait here the socket is not read, so TCP holds the client back."""

    def __init__(self, transport: asyncio.Transport, sequencer: Sequencer, read: Callable[[bytes], None]):
        self.unread = b""
        self._transport = transport
        self._sequencer = sequencer
        self._read = read
        self._loop = asyncio.get_running_loop()
        self._slice = _FIRST_SLICE
        self._on_trial = False
        self._turn_is_due = False
        self._paused = False

    def receive(self, data: bytes) -> None:
        if self._turn_is_due:
            self.unread += data
            self._pause(True)
        elif len(data) <= _LEAST_SLICE and self._sequencer.disk_error is None:
            self._read(data)
        else:
            self.unread = data
            self._turn(0.0)

    def discard(self) -> None:
        self.unread = b""
        self._pause(False)

    def _turn(self, last_began: float) -> None:
        now = thread_time()
        if last_began:
            self._on_trial = now - last_began > 2 * _TURN_SECONDS
            if self.unread and now - last_began < _TURN_SECONDS:
                self._slice = min(2 * self._slice, _MOST_SLICE)
        self._turn_is_due = bool(self.unread)
        if not self.unread:
            self._pause(False)
        elif self._sequencer.disk_error is not None:
            self._pause(True)
            self._loop.call_later(_DISK_RETRY_SECONDS, self._turn, 0.0)
        else:
            try:
                if self._on_trial:
                    self._trial()
                else:
                    self._read(self._take(self._slice))
            finally:
                self._loop.call_soon(self._turn, now)  # after the classes that it has woken

    def _trial(self) -> None:
        """A long turn may have been another client's doing, so a little of this one's work is timed alone."""
        data = self._take(min(self._slice, _TRIAL_SLICE))
        self._sequencer.day.settle()
        began = thread_time()
        self._read(data)
        self._sequencer.day.settle()
        affordable = len(data) * _TURN_SECONDS / max(thread_time() - began, 1e-6)
        self._slice = max(min(int(affordable), _MOST_SLICE), _LEAST_SLICE)

    def _take(self, size: int) -> bytes:
        data, self.unread = self.unread[:size], self.unread[size:]
        if self.unread:
            self._pause(True)
        return data

    def _pause(self, paused: bool) -> None:
        if paused != self._paused and not self._transport.is_closing():
            self._paused = paused
            if paused:
                self._transport.pause_reading()
            else:
                self._transport.resume_reading()
