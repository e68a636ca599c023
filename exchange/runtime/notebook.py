"""The engine's reasons that no message carries, kept for explanations. A plain order leaves none."""

import pickle
from typing import NamedTuple

from exchange.matching import events
from exchange.matching.events import Event
from exchange.runtime.spool import Spool


class Note(NamedTuple):
    time: int
    after_match_id: int  # its place among the executions
    symbol: str
    event: Event


class Notebook:
    """A subject is a participant's id, or a login's name and a client order id."""

    def __init__(self) -> None:
        self._spool = Spool()
        self._last: dict[int, tuple[int, int]] = {}  # by bucket, so that it does not grow with the day

    def write(self, subject: str, time: int, after_match_id: int, symbol: str, event: Event) -> None:
        start = self._spool.size
        before = self._last.get(_bucket(subject), (0, 0))
        note = (subject, before, time, after_match_id, symbol, type(event).__name__, event.fields())
        self._spool.append(pickle.dumps(note))  # only this process ever reads it
        self._last[_bucket(subject)] = (start, self._spool.size)

    def read(self, subject: str, most: int) -> list[Note]:
        """The latest notes, oldest first."""
        notes: list[Note] = []
        start, end = self._last.get(_bucket(subject), (0, 0))
        while end and len(notes) < most:
            about, (start, end), time, match_id, symbol, kind, fields = pickle.loads(
                self._spool.read(start, end)
            )
            if about == subject:
                notes.append(Note(time, match_id, symbol, getattr(events, kind)(**fields)))
        return notes[::-1]


def _bucket(subject: str) -> int:
    return hash(subject) & 0xFFFF


def order_subject(login: str, cl_ord_id: bytes) -> str:
    return f"{login} {cl_ord_id.decode()}"
