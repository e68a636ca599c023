"""Splits a FIX byte stream into messages, by BodyLength and CheckSum."""

from typing import Final
from zlib import adler32

MAX_BODY_LENGTH: Final = 8192
TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]

_START: Final = b"8=FIX"
_USUAL_START: Final = b"8=FIX.4.2\x019="
_MAX_HEAD: Final = 32  # BeginString and BodyLength together
_TRAILER: Final = 7
_SOH: Final = 1


def checksum(data: bytes) -> int:
    """The sum of the bytes, modulo 256."""
    # Adler-32's low half is 1 plus the sum, modulo 65521, which 256 bytes or 515 of ASCII cannot reach.
    size = len(data)
    if size <= 256 or (size <= 515 and data.isascii()):
        return (adler32(data) - 1) & 255
    total = 0
    for start in range(0, size, 256):
        total += adler32(data[start : start + 256]) - 1
    return total & 255


class Garbled:
    """Stands for bytes that were skipped."""

    def __init__(self, reason: str, too_long: bool = False) -> None:
        self.reason = reason
        self.too_long = too_long


class Framer:
    """Takes bytes as TCP delivers them and gives whole messages. No byte is searched or summed twice.

    After a wrong BodyLength the search for the next message starts where that length ends, so a length that
    is too great also costs the messages that it overlaps. They come again by Resend Request.
    """

    def __init__(self) -> None:
        self._held = bytearray()
        self._needed = 0  # nothing can be split off until this many bytes are held
        self._skipping = False  # the bytes up to the next message have been reported already

    @property
    def pending(self) -> int:
        """How many bytes of an unfinished message are held."""
        return len(self._held)

    def feed(self, data: bytes) -> list[bytes | Garbled]:
        """The messages that `data` completes, with one Garbled for each run of bytes between them."""
        found: list[bytes | Garbled] = []
        if self._held:
            self._held.extend(data)
            if len(self._held) < self._needed:
                return found
            data = bytes(self._held)
            self._held.clear()
        self._needed = 0
        start = 0
        while start < len(data):
            end = self._take(data, start, found)
            if end == start:
                self._held.extend(data[start:])
                break
            start = end
        return found

    def _take(self, data: bytes, start: int, found: list[bytes | Garbled]) -> int:
        """Takes a message or garbled bytes from `start`. Returns their end, or `start` if more must come."""
        size = len(data)
        limit = min(size, start + _MAX_HEAD)
        at = start + len(_USUAL_START)
        if data[start:at] != _USUAL_START:
            if not _START.startswith(data[start : start + len(_START)]):
                return self._skip(data, start, found)
            at = start
            while at < limit and data[at] != _SOH:
                at += 1
            at += 3
            if at <= limit and data[at - 2 : at] != b"9=":
                return self._garbled(found, "BodyLength (9) is not the second field", start + 1)
        first_digit = at
        length = 0
        while at < limit and 48 <= data[at] <= 57:
            length = length * 10 + data[at] - 48
            at += 1
        if at >= limit and limit < start + _MAX_HEAD:
            return start
        if at >= limit or at == first_digit or data[at] != _SOH:
            return self._garbled(found, "BeginString (8) or BodyLength (9) is unreadable", start + 1)
        body = at + 1
        if length > MAX_BODY_LENGTH:
            found.append(Garbled(f"BodyLength (9) is {length}, and the most is {MAX_BODY_LENGTH}", True))
            self._skipping = True
            return body
        trailer = body + length
        end = trailer + _TRAILER
        if end > size:
            self._needed = end - start
            return start
        if data[trailer - 1 : trailer + 3] != b"\x0110=":
            return self._garbled(
                found, f"BodyLength (9) is {length}, but CheckSum (10) is not there", trailer
            )
        total = checksum(data[start:trailer])
        if data[trailer:end] != TRAILERS[total]:
            return self._garbled(found, f"CheckSum (10) should be {total:03}", trailer)
        if data[body : body + 3] != b"35=" or data[body + 3] == _SOH:
            return self._garbled(found, "MsgType (35) is empty or not the third field", end)
        self._skipping = False
        found.append(data[start:end])
        return end

    def _skip(self, data: bytes, start: int, found: list[bytes | Garbled]) -> int:
        """Passes over the bytes before the next BeginString, or before what may be the start of one."""
        end = data.find(_START, start)
        if end < 0:
            end = max(start + 1, len(data) - len(_START) + 1)
        if self._skipping:
            return end
        return self._garbled(found, "the bytes do not begin with BeginString (8)", end)

    def _garbled(self, found: list[bytes | Garbled], reason: str, end: int) -> int:
        if not (found and self._skipping):
            found.append(Garbled(reason))
        self._skipping = True
        return end
