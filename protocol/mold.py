"""MoldUDP64 1.0: downstream packets and re-requests."""

import struct
from typing import Final, Self

import msgspec

from bxsim.protocol.fields import DecodeError, Integer
from bxsim.protocol.soup import decode_text, encode_text

__all__ = ["END_OF_SESSION", "HEADER_SIZE", "DecodeError", "Downstream", "Request"]

_HEADER = struct.Struct(">10sQH")
HEADER_SIZE: Final = _HEADER.size
END_OF_SESSION: Final = 0xFFFF  # in place of a message count


class Downstream(msgspec.Struct, frozen=True):
    """`sequence` is the first message's number, or the next one's in a heartbeat or an end of session."""

    session: str
    sequence: int
    messages: tuple[bytes, ...] = ()
    end_of_session: bool = False

    def encode(self) -> bytes:
        if self.end_of_session and self.messages:
            raise ValueError("an end of session carries no messages")
        if len(self.messages) >= END_OF_SESSION:
            raise ValueError(f"a packet holds fewer than {END_OF_SESSION} messages, not {len(self.messages)}")
        count = END_OF_SESSION if self.end_of_session else len(self.messages)
        blocks = (_number("a message's length", len(message), 2) + message for message in self.messages)
        return _header(self.session, self.sequence, count) + b"".join(blocks)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        if len(data) < HEADER_SIZE:
            raise DecodeError(
                f"a downstream packet must be at least {HEADER_SIZE} bytes long, not {len(data)}"
            )
        session, sequence, count = _HEADER.unpack_from(data)
        messages = []
        end = HEADER_SIZE
        for index in range(0 if count == END_OF_SESSION else count):
            start = end + 2
            end = start + int.from_bytes(data[end:start])
            if end > len(data):
                raise DecodeError(f"the downstream packet ends inside message {index + 1} of {count}")
            messages.append(bytes(data[start:end]))
        if end != len(data):
            raise DecodeError(f"the downstream packet must be {end} bytes long, not {len(data)}")
        return cls(
            decode_text("the session", session).strip(), sequence, tuple(messages), count == END_OF_SESSION
        )


class Request(msgspec.Struct, frozen=True):
    """Asks for `count` messages again, from `sequence` on."""

    session: str
    sequence: int
    count: int

    def encode(self) -> bytes:
        return _header(self.session, self.sequence, self.count)

    @classmethod
    def decode(cls, data: bytes) -> Self:
        if len(data) != HEADER_SIZE:
            raise DecodeError(f"a request packet must be {HEADER_SIZE} bytes long, not {len(data)}")
        session, sequence, count = _HEADER.unpack(data)
        return cls(decode_text("the session", session).strip(), sequence, count)


def _header(session: str, sequence: int, count: int) -> bytes:
    return encode_text("session", session, 10) + _number("sequence", sequence, 8) + _number("count", count, 2)


def _number(name: str, value: int, size: int) -> bytes:
    try:
        return Integer(size).to_raw(value).to_bytes(size)
    except ValueError as error:
        raise ValueError(f"{name} {error}, not {value!r}") from None
