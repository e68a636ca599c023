"""A layout is declared once, as a class; its encoder, decoder and rendering come from the annotations."""

import struct
from collections.abc import Iterable, Iterator
from enum import EnumType
from typing import Any, ClassVar, Literal, NamedTuple, dataclass_transform, get_args, get_type_hints

import msgspec

from bxsim.protocol.fields import DecodeError, FieldType, Reserved

Sender = Literal["client", "server"]

# Every protocol here counts a repeated group in a field of this name.
COUNT = "quote_count"


class Field(NamedTuple):
    name: str
    type: FieldType
    offset: int
    values: EnumType | None


class Group(NamedTuple):
    name: str
    entry: "type[Record]"


class Layout:
    """Where a declared class's fields lie. A repeated group, if there is one, follows them."""

    def __init__(self, cls: "type[Record]", code: bytes) -> None:
        self.code = code
        self.fields: dict[str, Field] = {}
        self.group: Group | None = None
        self.size = len(code)
        hints = get_type_hints(cls, include_extras=True)
        for name in cls.__struct_fields__:
            first, detail, *values = get_args(hints[name])
            if detail is ...:
                self.group = Group(name, first)
            else:
                self.fields[name] = Field(name, detail, self.size, values[0] if values else None)
                self.size += detail.size
        self.body = struct.Struct(">" + "".join(field.type.format for field in self.fields.values()))


class _Declared(msgspec.StructMeta):
    """Takes a layout's type code and sender from its `class` line."""

    def __new__(
        mcs,
        name: str,
        bases: tuple[type, ...],
        namespace: dict[str, Any],
        code: str = "",
        sender: Sender = "server",
        sequenced: bool = True,
        frozen: bool = True,
    ) -> "_Declared":
        cls: Any = super().__new__(mcs, name, bases, namespace, frozen=frozen, kw_only=True)
        cls.layout = Layout(cls, code.encode())
        if code:
            cls.code = code.encode()
            cls.sender = sender
            cls.sequenced = sequenced and sender == "server"
        return cls  # type: ignore[no-any-return]

    # On the metaclass, because some Top of Market messages have a field named `size`.
    @property
    def size(cls: Any) -> int:
        """The length in bytes, with the type code and without any repeated group."""
        return int(cls.layout.size)


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Record(msgspec.Struct, metaclass=_Declared, frozen=True):
    """Fields in wire order, with no type code: one entry of a repeated group."""

    layout: ClassVar[Layout]

    def encode(self) -> bytes:
        """The bytes on the wire. Raises ValueError, naming the field, if a value does not fit."""
        layout = self.layout
        raw = []
        for name, field_type, _, _ in layout.fields.values():
            value = getattr(self, name)
            try:
                raw.append(field_type.to_raw(value))
            except ValueError as error:
                raise ValueError(f"{type(self).__name__}.{name} {error}, not {value!r}") from None
        fixed = layout.code + layout.body.pack(*raw)
        return fixed + b"".join(self._encode_group(layout.group)) if layout.group else fixed

    def _encode_group(self, group: Group) -> Iterator[bytes]:
        entries, count, name = getattr(self, group.name), getattr(self, COUNT), type(self).__name__
        if count != len(entries):
            raise ValueError(f"{name}.{COUNT} is {count}, but {group.name} holds {len(entries)}")
        for entry in entries:
            if type(entry) is not group.entry:
                raise ValueError(f"{name}.{group.name} must hold {group.entry.__name__}, not {entry!r}")
            yield entry.encode()

    def render(self) -> str:
        """One readable line, with coded values by name. Other fields are left out when at their defaults."""
        return " ".join(self._words())

    def _words(self) -> Iterator[str]:
        names, defaults = self.__struct_fields__, self.__struct_defaults__
        neutral = dict(zip(reversed(names), reversed(defaults), strict=False))
        for field in self.layout.fields.values():
            value = getattr(self, field.name)
            unremarkable = not field.values and value == neutral.get(field.name, msgspec.NODEFAULT)
            if not unremarkable and not isinstance(field.type, Reserved):
                yield f"{field.name}={_show(field, value)}"
        if group := self.layout.group:
            yield from (f"[{entry.render()}]" for entry in getattr(self, group.name))


class Message(Record):
    """One application message. Build it with keywords; prices are Decimal dollars."""

    code: ClassVar[bytes]
    sender: ClassVar[Sender]
    sequenced: ClassVar[bool]

    def render(self) -> str:
        return " ".join([type(self).__name__, *self._words()])


class Block(Message):
    """A message that ends in a repeated group. Its count is filled in if it is not given."""

    def __post_init__(self) -> None:
        assert self.layout.group
        entries = tuple(getattr(self, self.layout.group.name))
        msgspec.structs.force_setattr(self, self.layout.group.name, entries)
        msgspec.structs.force_setattr(self, COUNT, getattr(self, COUNT) or len(entries))


def _show(field: Field, value: object) -> str:
    if field.values:
        try:
            return field.values(value).name.lower()
        except ValueError:
            pass  # the exchange may add values, so an unknown one is shown as it came
    if field.name == "timestamp" and isinstance(value, int):
        seconds, nanoseconds = divmod(value, 10**9)
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{nanoseconds:09}"
    text = str(value)
    return text if text and " " not in text and text.isprintable() else repr(text)


class Decoder:
    """Decodes any of one protocol's messages, by its type code."""

    def __init__(self, protocol: str, messages: Iterable[type[Message]]) -> None:
        self._protocol = protocol
        self._by_code = {cls.code: cls for cls in messages}
        (self._code_size,) = {len(code) for code in self._by_code}

    def decode(self, data: bytes) -> Message:
        data = bytes(data)
        code = data[: self._code_size]
        cls = self._by_code.get(code)
        if cls is None:
            fault = f"unknown {self._protocol} message type {code.decode('latin-1')!a}"
            raise DecodeError(fault if data else f"empty {self._protocol} message")
        layout = cls.layout
        group = layout.group
        if len(data) < layout.size or (len(data) > layout.size and not group):
            least = "at least " if group else ""
            raise DecodeError(f"{cls.__name__} must be {least}{layout.size} bytes long, not {len(data)}")
        values = _values(cls, layout.body.unpack_from(data, len(code)))
        if group:
            size = layout.size + values[COUNT] * group.entry.size
            if len(data) != size:
                raise DecodeError(
                    f"{cls.__name__} with {COUNT} {values[COUNT]} must be {size} bytes long, not {len(data)}"
                )
            rows = group.entry.layout.body.iter_unpack(data[layout.size :])
            values[group.name] = tuple(group.entry(**_values(group.entry, row)) for row in rows)
        return cls(**values)


def _values(cls: type[Record], row: tuple[Any, ...]) -> dict[str, Any]:
    values = {}
    for (name, field_type, _, _), raw in zip(cls.layout.fields.values(), row, strict=True):
        try:
            values[name] = field_type.from_raw(raw)
        except ValueError as error:
            raise DecodeError(f"{cls.__name__}.{name} {error}") from None
    return values
