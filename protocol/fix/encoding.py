"""Writes bodies, and frames them for the wire. A body starts at `35=`, and has no number, time or CompIDs."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import Final

from bxsim.protocol.fix import tags
from bxsim.protocol.fix.framing import TRAILERS, checksum
from bxsim.protocol.fix.parsing import Fields
from bxsim.protocol.fix.tags import LENGTH_OF, SECRETS, SESSION_LEVEL, SOH

Value = bytes | str | int | Decimal | None

HIDDEN: Final = b"***"
RESEND_SLICE: Final = 65_536

_DATA_LENGTHS: Final = frozenset(LENGTH_OF.values())
_FRAME_TAGS: Final = (tags.BEGIN_STRING, tags.BODY_LENGTH, tags.MSG_TYPE, tags.CHECK_SUM)
_HEADS: Final = [b"8=FIX.4.2\x019=%d\x01" % length for length in range(512)]
_THREE_DIGITS: Final = [b"%03d" % number for number in range(1000)]


def text(value: bytes) -> bytes:
    """A text that is safe as a field's value: a delimiter in it becomes `?`."""
    return value.replace(SOH, b"?") if SOH in value else value


def field(tag: int, value: Value) -> bytes:
    """One field, after its length if it is a data field. None and "" give nothing."""
    if value is None:
        return b""
    if isinstance(value, bytes):
        raw = value
    elif isinstance(value, str):
        raw = value.encode("latin-1", "replace")
    elif isinstance(value, bool):
        raw = b"Y" if value else b"N"
    elif isinstance(value, int):
        raw = b"%d" % value
    elif isinstance(value, Decimal) and value.is_finite():
        raw = format(value, "f").encode()
    else:
        raise TypeError(f"tag {tag} takes a text, a whole number or a finite Decimal, not {value!r}")
    if not raw:
        return b""
    if tag in LENGTH_OF:
        return b"%d=%d\x01%d=%b\x01" % (LENGTH_OF[tag], len(raw), tag, raw)
    return b"%d=%b\x01" % (tag, text(raw))


def encode(msg_type: bytes | str, fields: Iterable[tuple[int, Value]] = ()) -> bytes:
    """A body with these fields, in this order. Header fields such as 50 and 57 must come first."""
    written = [field(tag, value) for tag, value in fields if tag not in _DATA_LENGTHS]
    return field(tags.MSG_TYPE, msg_type) + b"".join(written)


def decimal_text(units: int, places: int) -> bytes:
    """The inverse of `scaled`: a price with its cents, and further places only where they are not zero."""
    digits = (b"%d" % abs(units)).rjust(places + 1, b"0")
    point = len(digits) - places
    return b"%b%b.%b" % (
        b"-" if units < 0 else b"",
        digits[:point],
        digits[point:].rstrip(b"0").ljust(2, b"0"),
    )


def timestamp(nanoseconds: int) -> bytes:
    """A UTCTimestamp, to the millisecond, from nanoseconds since 1970."""
    milliseconds = nanoseconds // 1_000_000
    return _second(milliseconds // 1000) + _THREE_DIGITS[milliseconds % 1000]


@lru_cache(maxsize=8)
def _second(seconds: int) -> bytes:
    return (datetime(1970, 1, 1) + timedelta(seconds=seconds)).strftime("%Y%m%d-%H:%M:%S.").encode()


def wrap(content: bytes) -> bytes:
    """Puts BeginString, BodyLength and CheckSum around everything else, from `35=` on."""
    message = _head(len(content)) + content
    return message + TRAILERS[checksum(message)]


def _head(length: int) -> bytes:
    return _HEADS[length] if length < len(_HEADS) else b"8=FIX.4.2\x019=%d\x01" % length


def conceal(raw: bytes, fields: Fields) -> bytes:
    """The message as it may be kept, with any password hidden. It is hidden in `fields` too."""
    if tags.PASSWORD not in fields and tags.RAW_DATA not in fields and tags.NEW_PASSWORD not in fields:
        return raw
    for secret in SECRETS:
        if secret in fields:
            fields[secret] = HIDDEN
    fields.pop(LENGTH_OF[tags.RAW_DATA], None)
    rest = [(tag, value) for tag, value in fields.items() if tag not in _FRAME_TAGS]
    return wrap(encode(fields[tags.MSG_TYPE], rest))


def is_session_level(body: bytes) -> bool:
    return body[4:5] == SOH and body[3:4] in SESSION_LEVEL


class Envelope:
    """Frames the bodies that one side of a session sends. A `sending_time` comes from `timestamp`."""

    def __init__(self, sender: str, target: str) -> None:
        self._sender = SOH + field(tags.SENDER_COMP_ID, sender) + b"52="
        self._target = SOH + field(tags.TARGET_COMP_ID, target)

    def frame(self, body: bytes, number: int, sending_time: bytes) -> bytes:
        return self._frame(body, number, sending_time, self._target)

    def frame_again(self, body: bytes, number: int, sending_time: bytes) -> bytes:
        """As a possible duplicate. The first time is not kept, so OrigSendingTime repeats SendingTime."""
        return self._frame(body, number, sending_time, self._target + b"43=Y\x01122=" + sending_time + SOH)

    def gap_fill(self, number: int, new_number: int, sending_time: bytes) -> bytes:
        return self.frame_again(b"35=4\x0136=%d\x01123=Y\x01" % new_number, number, sending_time)

    def resend(
        self, stored: Iterable[tuple[int, bytes]], sending_time: bytes, limit: int = RESEND_SLICE
    ) -> tuple[bytes, int]:
        """One slice of the answer to a Resend Request, and the number where the next slice starts.

        `stored` is read until its bodies come to `limit` bytes. Gap fills cover session-level bodies, empty
        bodies and the numbers left out between two pairs. With no pairs, the result is `(b"", 0)`.
        """
        messages: list[bytes] = []
        uncovered = following = 0
        for number, body in stored:
            uncovered = uncovered or number
            following = number + 1
            if body and not is_session_level(body):
                if uncovered < number:
                    messages.append(self.gap_fill(uncovered, number, sending_time))
                messages.append(self.frame_again(body, number, sending_time))
                uncovered = following
            limit -= len(body) + 1
            if limit <= 0:
                break
        if uncovered < following:
            messages.append(self.gap_fill(uncovered, following, sending_time))
        return b"".join(messages), following

    def _frame(self, body: bytes, number: int, sending_time: bytes, rest_of_header: bytes) -> bytes:
        at = 4
        while body[at] != 1:
            at += 1
        digits = str(number).encode()
        length = len(body) + 3 + len(digits) + len(self._sender) + len(sending_time) + len(rest_of_header)
        message = b"%b%b\x0134=%b%b%b%b%b" % (
            _head(length), body[:at], digits, self._sender, sending_time, rest_of_header, body[at + 1 :],
        )  # fmt: skip
        return message + TRAILERS[checksum(message)]
