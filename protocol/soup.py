"""SoupBinTCP 3.0: packet types, framing and the login."""

from typing import Final, Self

import msgspec

from bxsim.protocol.fields import DecodeError, Text
from bxsim.protocol.framing import Framer

__all__ = [
    "CLIENT_HEARTBEAT", "DEBUG", "END_OF_SESSION", "LOGIN_ACCEPTED", "LOGIN_REJECTED", "LOGIN_REQUEST",
    "LOGOUT", "MAX_PAYLOAD", "NOT_AUTHORIZED", "SEQUENCED", "SERVER_HEARTBEAT", "SESSION_NOT_AVAILABLE",
    "UNSEQUENCED", "DecodeError", "Framer", "LoginAccepted", "LoginRequest", "packet",
]  # fmt: skip

LOGIN_REQUEST: Final = b"L"
UNSEQUENCED: Final = b"U"
CLIENT_HEARTBEAT: Final = b"R"
LOGOUT: Final = b"O"
LOGIN_ACCEPTED: Final = b"A"
LOGIN_REJECTED: Final = b"J"
SEQUENCED: Final = b"S"
SERVER_HEARTBEAT: Final = b"H"
END_OF_SESSION: Final = b"Z"
DEBUG: Final = b"+"

# The payload of Login Rejected.
NOT_AUTHORIZED: Final = b"A"
SESSION_NOT_AVAILABLE: Final = b"S"

MAX_PAYLOAD: Final = 0xFFFF - 1


def packet(kind: bytes, payload: bytes = b"") -> bytes:
    """A whole packet: length, type byte, payload."""
    if len(kind) != 1:
        raise ValueError(f"a packet's type is one byte, not {kind!r}")
    if len(payload) > MAX_PAYLOAD:
        raise ValueError(f"a packet's payload is at most {MAX_PAYLOAD} bytes, not {len(payload)}")
    return (len(payload) + 1).to_bytes(2) + kind + payload


class LoginRequest(msgspec.Struct, frozen=True):
    """A blank session is the current one. A heartbeat timeout of 0 is the default, and is not sent."""

    username: str
    password: str
    session: str = ""
    sequence: int = 1
    heartbeat_timeout_ms: int = 0

    def __repr__(self) -> str:
        shown = (f"{name}={value!r}" for name, value in self.__rich_repr__())
        return f"LoginRequest({', '.join(shown)})"

    def __rich_repr__(self) -> list[tuple[str, object]]:
        return [(name, getattr(self, name)) for name in self.__struct_fields__ if name != "password"]

    def encode(self) -> bytes:
        timeout = self.heartbeat_timeout_ms
        return (
            encode_text("username", self.username, 6)
            + encode_text("password", self.password, 10)
            + encode_text("session", self.session, 10).strip().rjust(10)
            + _encode_number("sequence", self.sequence, 20)
            + (_encode_number("heartbeat_timeout_ms", timeout, 5) if timeout else b"")
        )

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        if len(payload) not in (46, 51):
            raise DecodeError(
                "a Login Request's payload must be 46 bytes long, or 51 with a heartbeat timeout, "
                f"not {len(payload)}"
            )
        return cls(
            decode_text("the login's username", payload[:6]),
            decode_text("the login's password", payload[6:16]),
            decode_text("the login's session", payload[16:26]).strip(),
            _decode_number("the login's sequence number", payload[26:46]),
            _decode_number("the login's heartbeat timeout", payload[46:]),
        )


class LoginAccepted(msgspec.Struct, frozen=True):
    """`sequence` is the number of the next sequenced message."""

    session: str
    sequence: int

    def encode(self) -> bytes:
        session = encode_text("session", self.session, 10).strip().rjust(10)
        return session + _encode_number("sequence", self.sequence, 20)

    @classmethod
    def decode(cls, payload: bytes) -> Self:
        if len(payload) != 30:
            raise DecodeError(f"a Login Accepted's payload must be 30 bytes long, not {len(payload)}")
        return cls(
            decode_text("Login Accepted's session", payload[:10]).strip(),
            _decode_number("Login Accepted's sequence number", payload[10:]),
        )


# These errors never quote a value: a client that misplaces its fields may have the password in any of them.
def encode_text(name: str, value: str, size: int) -> bytes:
    try:
        return Text(size).to_raw(value)
    except ValueError as error:
        raise ValueError(f"{name} {error}") from None


def decode_text(name: str, raw: bytes) -> str:
    try:
        return Text(len(raw)).from_raw(bytes(raw))
    except ValueError as error:
        raise DecodeError(f"{name} {error}") from None


def _encode_number(name: str, value: int, size: int) -> bytes:
    if not isinstance(value, int) or not 0 <= value < 10**size:
        raise ValueError(f"{name} must be a whole number from 0 to {10**size - 1}")
    return b"%*d" % (size, value)


def _decode_number(name: str, raw: bytes) -> int:
    digits = bytes(raw).strip(b" ") or b"0"
    if not digits.isdigit():
        raise DecodeError(f"{name} must be ASCII digits padded with spaces")
    return int(digits)
