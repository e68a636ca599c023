"""The engine's reasons that no message carries, kept for explanations. A plain order leaves none."""

import pickle
from array import array
from typing import Final, NamedTuple

from bxsim.exchange.day.record_file import RecordFile
from bxsim.exchange.matching import events
from bxsim.exchange.matching.events import Event

_BUCKETS: Final = 1 << 16


class Note(NamedTuple):
    time: int
    after_match_id: int  # its place among the executions
    symbol: str
    event: Event


class DecisionLog:
    """A subject is a participant's id, or an account's name and a client order id."""

    def __init__(self) -> None:
        self._records = RecordFile()
        # Where the last note of each bucket of subjects lies, so that memory does not grow with the day.
        self._starts = array("Q", bytes(8 * _BUCKETS))
        self._ends = array("Q", bytes(8 * _BUCKETS))

    def write(self, subject: str, time: int, after_match_id: int, symbol: str, event: Event) -> None:
        bucket, start = hash(subject) % _BUCKETS, self._records.size
        before = (self._starts[bucket], self._ends[bucket])
        note = (subject, before, time, after_match_id, symbol, type(event).__name__, event.fields())
        self._records.append(pickle.dumps(note))  # only this process ever reads it
        self._starts[bucket], self._ends[bucket] = start, self._records.size

    def read(self, subject: str, most: int) -> list[Note]:
        """The latest notes, oldest first."""
        notes: list[Note] = []
        bucket = hash(subject) % _BUCKETS
        start, end = self._starts[bucket], self._ends[bucket]
        while end and len(notes) < most:
            about, (start, end), time, match_id, symbol, kind, fields = pickle.loads(
                self._records.read(start, end)
            )
            if about == subject:
                notes.append(Note(time, match_id, symbol, getattr(events, kind)(**fields)))
        return notes[::-1]


def order_subject(account: str, cl_ord_id: bytes) -> str:
    return f"{account} {cl_ord_id.decode()}"
