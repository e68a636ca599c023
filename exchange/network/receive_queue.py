"""What a client has sent is read in slices, with everyone else's turn between them."""

import asyncio
from collections.abc import Callable
from time import thread_time
from typing import Final

from bxsim.exchange.runtime.sequencer import Sequencer

_LEAST_SLICE: Final = 1 << 5
_AT_ONCE: Final = 1 << 7
_TRIAL_SLICE: Final = 1 << 10
_FIRST_SLICE: Final = 1 << 12
_MOST_SLICE: Final = 1 << 15
# One request can scan every open order. So much of a slice, times their number, is read unwatched.
_STEP_TIMES_ORDERS: Final = 2000 * _MOST_SLICE
_LEAST_STEP: Final = 1 << 8
_ORDERS_PER_CLASS: Final = 8  # what a request to every class costs in each, counted in orders
_TURN_SECONDS: Final = 0.01  # of the processor's time, so that waiting for the disk shrinks no slice
_HELD_SECONDS: Final = 0.1  # between looks at whether the sequencer takes input again


class ReceiveQueue:
    """While bytes wait here the socket is not read, so TCP holds the client back."""

    def __init__(
        self,
        transport: asyncio.Transport,
        sequencer: Sequencer,
        read: Callable[[bytes], None],
        most_step: int,
    ) -> None:
        """`most_step` is so many bytes that the objects made for them stay in the processor's cache."""
        self._most_step = most_step
        self.unread = bytearray()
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
        elif len(data) <= _AT_ONCE and self._sequencer.takes_input():
            self._read(data)
        else:
            self.unread += data
            self._turn(0.0)

    def discard(self) -> None:
        self.unread.clear()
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
        elif not self._sequencer.takes_input():
            self._pause(True)
            self._loop.call_later(_HELD_SECONDS, self._turn, 0.0)
        else:
            rest = 0.0
            try:
                if self._on_trial:
                    rest = self._trial()
                else:
                    self._read_slice(now)
            finally:
                if rest:
                    self._loop.call_later(rest, self._turn, now)
                else:
                    self._loop.call_soon(self._turn, now)  # after the classes that it has woken

    def _read_slice(self, began: float) -> None:
        """What has been sequenced is answered before anybody else, so deep books call for small steps."""
        left, step = self._slice, self._step()
        while True:
            self._read(self._take(min(left, step)))
            left -= step
            if left <= 0 or not self.unread or not self._sequencer.takes_input():
                return
            self._sequencer.day.settle()
            if thread_time() - began > _TURN_SECONDS:
                return

    def _step(self) -> int:
        venue = self._sequencer.day.venue
        orders = len(venue.tickets) + _ORDERS_PER_CLASS * len(venue.products)
        return min(max(_STEP_TIMES_ORDERS // orders, _LEAST_STEP), self._most_step)

    def _trial(self) -> float:
        """A long turn may have been another client's doing, so a little of this one's work is timed alone.

        Returns the seconds for which it is to rest: as long as it took, if that was too long.
        """
        data = self._take(min(self._slice, self._step(), _TRIAL_SLICE))
        self._sequencer.day.settle()
        began = thread_time()
        self._read(data)
        self._sequencer.day.settle()
        taken = max(thread_time() - began, 1e-6)
        affordable = int(len(data) * _TURN_SECONDS / taken)
        self._slice = max(min(affordable, 2 * self._slice, _MOST_SLICE), _LEAST_SLICE)
        return taken if taken > 2 * _TURN_SECONDS else 0.0

    def _take(self, size: int) -> bytes:
        data = bytes(self.unread[:size])
        del self.unread[:size]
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
