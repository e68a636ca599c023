"""The engine's reasons that no message carries, kept for explanations. A plain order leaves none.

A record is `_HEAD` and then a note as MessagePack. Events are stored by their names and their fields' names.
"""

import struct
from array import array
from collections.abc import Iterator
from enum import Enum
from typing import Any, Final, NamedTuple
from zlib import crc32

import msgspec

from bxsim.exchange.day.record_file import RecordFile
from bxsim.exchange.matching import events, settings, terms
from bxsim.exchange.matching.events import Event

_BUCKETS: Final = 1 << 16
_HEAD: Final = struct.Struct(">IHq")  # the note's length, its bucket, and where the bucket's last note began
_TYPES: Final = {**vars(terms), **vars(settings)}
_encode: Final = msgspec.msgpack.Encoder().encode
_decode: Final = msgspec.msgpack.Decoder(tuple[str, int, int, str, str, dict[str, Any]]).decode


class Note(NamedTuple):
    subject: str  # a participant's id, or an account's name and a client order id
    time: int
    after_match_id: int  # its place among the executions
    symbol: str
    event: Event


class DecisionLog:
    def __init__(self) -> None:
        self.records = RecordFile()
        # Where the last note of each bucket of subjects begins, so that memory does not grow with the day.
        self._latest = array("q", [-1]) * _BUCKETS

    def write(self, subject: str, time: int, after_match_id: int, symbol: str, event: Event) -> None:
        fields = {name: _named(value) for name, value in event.fields().items()}
        note = _encode((subject, time, after_match_id, symbol, type(event).__name__, fields))
        bucket, start = _bucket(subject), self.records.size
        self.records.append(_HEAD.pack(len(note), bucket, self._latest[bucket]) + note)
        self._latest[bucket] = start

    def read(self, subject: str, most: int) -> list[Note]:
        """The latest notes, oldest first."""
        notes: list[Note] = []
        start = self._latest[_bucket(subject)]
        while start >= 0 and len(notes) < most:
            length, _, earlier = _HEAD.unpack(self.records.read(start, start + _HEAD.size))
            if (note := self._note(start, length)).subject == subject:
                notes.append(note)
            start = earlier
        return notes[::-1]

    def notes(self) -> Iterator[Note]:
        """All of them, oldest first."""
        return (self._note(start, length) for start, (length, _, _) in self.records.heads(_HEAD))

    def index(self) -> None:
        """After stored records have been appended to an empty log."""
        for start, (_, bucket, _) in self.records.heads(_HEAD):
            self._latest[bucket] = start

    def _note(self, start: int, length: int) -> Note:
        start += _HEAD.size
        subject, time, match_id, symbol, kind, fields = _decode(self.records.read(start, start + length))
        event = getattr(events, kind)(**{name: _typed(value) for name, value in fields.items()})
        return Note(subject, time, match_id, symbol, event)


def order_subject(account: str, cl_ord_id: bytes) -> str:
    return f"{account} {cl_ord_id.decode()}"


def _bucket(subject: str) -> int:
    return crc32(subject.encode()) % _BUCKETS


def _named(value: object) -> object:
    if type(value) is int or not isinstance(value, (Enum, msgspec.Struct)):
        return value
    return {type(value).__name__: value}


def _typed(value: object) -> object:
    if isinstance(value, dict):
        ((name, plain),) = value.items()
        return msgspec.convert(plain, _TYPES[name])
    return tuple(value) if isinstance(value, list) else value
