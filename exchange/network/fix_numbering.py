"""Turns a stream's bodies into one connection's FIX messages. A body's place in the stream is its number."""

from __future__ import annotations

from collections import deque
from typing import Final

from bxsim.exchange.network.faults import Faults
from bxsim.exchange.storage.stream import Stream
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID
from bxsim.protocol.fix.encoding import Envelope, is_session_level
from bxsim.protocol.framing import Framer

MAX_RESENDS: Final = 1000  # that wait on one connection

_RESEND_SLICE: Final = 256  # messages


class Numbering:
    """It begins at the stream's end. The client asks for what it has missed before that."""

    def __init__(self, stream: Stream, base: int, comp_id: str) -> None:
        self.resends: deque[tuple[int, int]] = deque()  # the first and the last number of each
        self._stream = stream
        self._base = base
        self._framed = stream.count
        self._later_bases: deque[int] = deque()
        self._envelope = Envelope(EXCHANGE_COMP_ID, comp_id)
        self._framer = Framer()
        self._counted = 0  # application messages, since faults were last set

    def reset(self, base: int) -> None:
        """The numbers start again after that many of the stream's messages, which may not be written yet."""
        self.resends.clear()
        self._later_bases.append(base)

    def count_afresh(self) -> None:
        self._counted = 0

    def frame(self, data: bytes, sending_time: bytes, faults: Faults) -> bytes:
        """`data` is the next of the stream's bytes, and may end inside a packet."""
        faulty = faults.skip_every > 0 or faults.garble_every > 0 or faults.repeat_every > 0
        resetting = bool(self._later_bases)
        messages: list[bytes] = []
        for packet in self._framer.feed(data):
            while resetting and self._later_bases[0] <= self._framed:
                self._base = self._later_bases.popleft()
                resetting = bool(self._later_bases)
            self._framed += 1
            body, number = packet[1:], self._framed - self._base
            message = self._envelope.frame(body, number, sending_time)
            if faulty and not is_session_level(body):
                self._counted += 1
                if self._is_due(faults.skip_every):
                    continue
                if self._is_due(faults.garble_every):
                    message = message[:-4] + b"%03d\x01" % ((int(message[-4:-1]) + 1) % 256)
                elif self._is_due(faults.repeat_every):
                    message += self._envelope.frame_again(body, number, sending_time)
            messages.append(message)
        return b"".join(messages)

    def ask(self, begin: int, end: int) -> bool:
        """Queues a resend, up to the last number written. False if it begins beyond that."""
        end = min(end, 0 if self._later_bases else self._framed - self._base)
        if begin <= end and not (self.resends and self.resends[-1] == (begin, end)):
            self.resends.append((begin, end))
        return begin <= end

    def resend(self, sending_time: bytes) -> bytes:
        """The next slice of the oldest resend. Raises OSError."""
        begin, end = self.resends.popleft()
        offset = self._stream.offset_of(self._base + begin)
        packets = self._stream.packets(offset, min(end + 1 - begin, _RESEND_SLICE))
        stored = [(begin + index, packet[3:]) for index, packet in enumerate(packets)]
        data, following = self._envelope.resend(stored, sending_time)
        if 0 < following <= end:
            self.resends.appendleft((following, end))
        return data

    def _is_due(self, every: int) -> bool:
        return every > 0 and self._counted % every == 0
