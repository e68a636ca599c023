"""The types of field that layouts are made of, named as in the protocol reference."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import lru_cache
from typing import Annotated, Any

_UNSIGNED = {1: "B", 2: "H", 4: "I", 8: "Q"}
_EXACT = Context(prec=40)  # the caller's decimal context must not round a price


class DecodeError(ValueError):
    """The bytes are not a message of the protocol."""


@dataclass(frozen=True)
class FieldType(ABC):
    """How a value sits on the wire. Conversions raise ValueError with words to follow the field's name."""

    size: int

    @property
    def format(self) -> str:
        return f"{self.size}s"

    @abstractmethod
    def to_raw(self, value: Any) -> int | bytes: ...

    def from_raw(self, raw: Any) -> Any:
        return raw


class Integer(FieldType):
    def __str__(self) -> str:
        return f"u{self.size}"

    @property
    def format(self) -> str:
        return _UNSIGNED[self.size]

    def to_raw(self, value: Any) -> int:
        if not isinstance(value, int) and hasattr(value, "__index__"):  # such as NumPy's integers
            value = value.__index__()
        if not isinstance(value, int) or not 0 <= value < 256**self.size:
            raise ValueError(f"must be a whole number from 0 to {256**self.size - 1}")
        return value


class Text(FieldType):
    def __str__(self) -> str:
        return f"a{self.size}"

    def to_raw(self, value: Any) -> bytes:
        if not isinstance(value, str) or not (value.isascii() and value.isprintable()):
            raise ValueError("must be printable ASCII text")
        if len(value) > self.size:
            raise ValueError(f"must be at most {self.size} character{'s' * (self.size > 1)} long")
        return value.encode().ljust(self.size)

    def from_raw(self, raw: bytes) -> str:
        text = raw.decode("latin-1")
        if not (text.isascii() and text.isprintable()):
            raise ValueError("holds a byte that is not printable ASCII")
        return text if self.size == 1 else text.rstrip()


class UnusedText(Text):
    """Text that the feed specifications set to '0' without saying if that is the digit or zero bytes."""

    def from_raw(self, raw: bytes) -> str:
        return super().from_raw(raw) if any(raw) else "0"


class Reserved(FieldType):
    """Sent as spaces and ignored on receipt."""

    def __str__(self) -> str:
        return f"x{self.size}"

    def to_raw(self, value: Any) -> bytes:
        if not isinstance(value, bytes) or len(value) > self.size:
            raise ValueError(f"must be at most {self.size} bytes")
        return value.ljust(self.size)

    def from_raw(self, raw: bytes) -> bytes:
        return b""


@dataclass(frozen=True)
class Price(FieldType):
    decimals: int

    def __str__(self) -> str:
        return f"p{self.size}.{self.decimals}"

    @property
    def format(self) -> str:
        return "H" if self.size == 2 else _UNSIGNED[self.size].lower()

    def to_raw(self, value: Any) -> int:
        if not isinstance(value, Decimal | int) or not (price := Decimal(value)).is_finite():
            raise ValueError("must be a Decimal number of dollars")
        half = 1 << 8 * self.size - 1
        least, most = map(self.from_raw, (0, 2 * half - 1) if self.size == 2 else (-half, half - 1))
        if not least <= price <= most:
            raise ValueError(f"must be from {least} to {most}")
        raw = int(price.scaleb(self.decimals, _EXACT))
        if self.from_raw(raw) != price:
            raise ValueError(f"must have at most {self.decimals} decimal places")
        return raw

    def from_raw(self, raw: int) -> Decimal:
        return _dollars(raw, self.decimals)


@lru_cache(maxsize=8192)
def _dollars(raw: int, decimals: int) -> Decimal:
    """A price with its cents, and further places only where they are not zero."""
    while decimals > 2 and raw % 10 == 0:
        raw //= 10
        decimals -= 1
    return Decimal(raw).scaleb(-decimals, _EXACT)


A1 = Annotated[str, Text(1)]
A3 = Annotated[str, Text(3)]
A4 = Annotated[str, Text(4)]
A5 = Annotated[str, Text(5)]
A6 = Annotated[str, Text(6)]
A8 = Annotated[str, Text(8)]
A10 = Annotated[str, Text(10)]
A13 = Annotated[str, Text(13)]
A15 = Annotated[str, Text(15)]
A16 = Annotated[str, Text(16)]
A20 = Annotated[str, Text(20)]
A24 = Annotated[str, Text(24)]
A30 = Annotated[str, Text(30)]
A32 = Annotated[str, Text(32)]
U1 = Annotated[int, Integer(1)]
U2 = Annotated[int, Integer(2)]
U4 = Annotated[int, Integer(4)]
U8 = Annotated[int, Integer(8)]
P2_2 = Annotated[Decimal, Price(2, 2)]
P4_4 = Annotated[Decimal, Price(4, 4)]
P8_6 = Annotated[Decimal, Price(8, 6)]
X6 = Annotated[bytes, Reserved(6)]
X8 = Annotated[bytes, Reserved(8)]
X9 = Annotated[bytes, Reserved(9)]
X16 = Annotated[bytes, Reserved(16)]
X32 = Annotated[bytes, Reserved(32)]

ZERO = Decimal("0.00")
