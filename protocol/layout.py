"""Messages, and raw access to their bytes for code that cannot afford to build one.

Raw values are as on the wire: integers for prices, padded bytes for text. A part is a field's name, or
a `(first, last)` pair that stands for all those adjacent fields as one bytes value.
"""

import re
import struct
from collections.abc import Callable
from functools import partial

from bxsim.protocol.fields import DecodeError, Text, UnusedText
from bxsim.protocol.message import Message, Record

__all__ = ["DecodeError", "Message", "Part", "Record", "packer", "span", "text_pattern", "unpacker"]

Part = str | tuple[str, str]


def span(cls: type[Record], first: str, last: str | None = None) -> slice:
    """Where the fields from `first` to `last` lie in the message's bytes."""
    try:
        start, end = cls.layout.fields[first], cls.layout.fields[last or first]
    except KeyError as error:
        raise ValueError(f"{cls.__name__} has no fixed field {error}") from None
    if end.offset < start.offset:
        raise ValueError(f"{cls.__name__}.{last} comes before {first}")
    return slice(start.offset, end.offset + end.type.size)


def unpacker(cls: type[Record], *parts: Part) -> struct.Struct:
    """Unpacks a whole message, or a group's entry, into these parts. With no parts, into every field."""
    return struct.Struct(f">{len(cls.layout.code)}x{_format(cls, parts)}")


def packer(cls: type[Record], *parts: Part, packet: bytes = b"S") -> Callable[..., bytes]:
    """Packs these parts, or every field, as a SoupBinTCP packet of type `packet`. The rest is zero bytes.

    A group's entry is never framed, and `packet=b""` leaves a message unframed, so that a group can follow.
    """
    head = cls.layout.code
    if head and packet:
        head = (cls.size + 1).to_bytes(2) + packet + head
    if not head:
        return partial(struct.Struct(f">{_format(cls, parts)}").pack)
    return partial(struct.Struct(f">{len(head)}s{_format(cls, parts)}").pack, head)


def text_pattern(cls: type[Record]) -> re.Pattern[bytes]:
    """Fully matches a message of this type and length whose text fields are all printable ASCII."""
    pattern = re.escape(cls.layout.code) + _text_pattern(cls)
    if group := cls.layout.group:
        pattern += b"(?:%b)*" % _text_pattern(group.entry)
    return re.compile(pattern, re.DOTALL)


def _text_pattern(cls: type[Record]) -> bytes:
    runs: list[tuple[bytes, int]] = []
    for field in cls.layout.fields.values():
        checked = isinstance(field.type, Text) and not isinstance(field.type, UnusedText)
        allowed = b"[ -~]" if checked else b"."
        before = runs.pop()[1] if runs and runs[-1][0] == allowed else 0
        runs.append((allowed, before + field.type.size))
    return b"".join(b"%b{%d}" % run for run in runs)


def _format(cls: type[Record], parts: tuple[Part, ...]) -> str:
    """The `struct` format of what follows the type code."""
    formats = ""
    position = len(cls.layout.code)
    for part in parts or cls.layout.fields:
        where = span(cls, part) if isinstance(part, str) else span(cls, *part)
        if where.start < position:
            raise ValueError(f"{cls.__name__}: {part!r} is out of wire order")
        if where.start > position:
            formats += f"{where.start - position}x"
        whole = f"{where.stop - where.start}s"
        formats += cls.layout.fields[part].type.format if isinstance(part, str) else whole
        position = where.stop
    return formats + (f"{cls.size - position}x" if position < cls.size else "")
