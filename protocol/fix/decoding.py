"""FIX messages for people to read. A password is never shown."""

import re
from collections.abc import Iterable, Iterator

import msgspec

from bxsim.protocol.fields import DecodeError
from bxsim.protocol.fix import tags
from bxsim.protocol.fix.dialect import ORDERS
from bxsim.protocol.fix.encoding import HIDDEN
from bxsim.protocol.fix.fields import FIELDS, Type
from bxsim.protocol.fix.framing import Framer, Garbled
from bxsim.protocol.fix.parsing import NO_TAG, parse
from bxsim.protocol.fix.tags import SOH

_NAMES = {layout.code: layout.name for layout in ORDERS.messages}
_FRAME = (tags.BEGIN_STRING, tags.BODY_LENGTH, tags.MSG_TYPE, tags.CHECK_SUM)
_PASSWORD_LENGTH = tags.LENGTH_OF[tags.RAW_DATA]
_LOGGED = re.compile(rb"(?<!\d)8=FIXT?\.\d\.\d(\x01|\||\^A)")
_LOGGED_END = re.compile(rb"\x0110=\d{3}(?:\x01|\b)")


class NamedField(msgspec.Struct, frozen=True):
    tag: int  # 0 if the field has no tag number
    name: str  # the tag's digits, if the dialect does not have it
    value: str
    meaning: str = ""  # the name of a coded value

    def render(self) -> str:
        text = self.meaning or self.value
        return f"{self.name}={text if text and ' ' not in text and text.isprintable() else repr(text)}"


class Message(msgspec.Struct, frozen=True):
    name: str  # such as NewOrderSingle
    msg_type: str
    fields: tuple[NamedField, ...]  # in the order sent, without 8, 9, 35 and 10
    garbled: str = ""  # why a session would ignore it

    def get(self, key: int | str) -> str | None:
        """The value of a field, by its tag or its name."""
        return next((field.value for field in self.fields if key in (field.tag, field.name)), None)

    def render(self) -> str:
        """One readable line, with coded values by name."""
        notes = [f"(garbled: {self.garbled})"] if self.garbled else []
        return " ".join([self.name, *(field.render() for field in self.fields), *notes])


def decode(data: bytes) -> Message:
    """Reads a whole message, or a body that starts at `35=`. Raises DecodeError if it has no MsgType."""
    data = bytes(data)
    every: list[tuple[int, bytes]] = []
    msg_type = parse(data, None, every).get(tags.MSG_TYPE)
    if not msg_type:
        raise DecodeError("not a FIX message: it has no MsgType (35)")
    fields = []
    secret = False
    for tag, value in every:
        # What has no tag after a password is the rest of that password, split at a delimiter.
        secret = tag in tags.SECRETS or (secret and tag == NO_TAG)
        if tag not in _FRAME and tag != _PASSWORD_LENGTH and not (secret and tag == NO_TAG):
            fields.append(_named(tag, HIDDEN if secret else value))
    code = msg_type.decode("latin-1")
    name = _NAMES.get(msg_type, f"MsgType({ascii(code)[1:-1]})")
    return Message(name, code, tuple(fields), "" if data.startswith(b"35=") else _garbled(data))


def log_messages(lines: Iterable[bytes | str]) -> Iterator[tuple[int, bytes]]:
    """The messages in a log, each with its line's number. Fields may be divided by SOH, `|` or `^A`."""
    for number, line in enumerate(lines, 1):
        data = (line.encode("utf-8", "surrogateescape") if isinstance(line, str) else line).rstrip(b"\r\n")
        starts = list(_LOGGED.finditer(data))
        ends = [*(start.start() for start in starts[1:]), len(data)]
        for start, end in zip(starts, ends, strict=False):
            message = data[start.start() : end].replace(start[1], SOH)
            trailer = _LOGGED_END.search(message)
            yield number, message[: trailer.start() + 7] + SOH if trailer else message


def _named(tag: int, raw: bytes) -> NamedField:
    value = raw.decode("latin-1")
    field = FIELDS.get(tag)
    if field is None:
        return NamedField(tag, str(tag) if tag else "?", value)
    meanings = [field.values.get(code, "") for code in (raw.split() if field.type is Type.WORDS else [raw])]
    return NamedField(tag, field.name, value, ",".join(meanings) if all(meanings) else "")


def _garbled(data: bytes) -> str:
    found = Framer().feed(data)
    if not found:
        return "it ends before the CheckSum (10) that its BodyLength (9) promises"
    return found[0].reason if isinstance(found[0], Garbled) else ""
