"""The engine's reasons that no message carries, kept for explanations. A plain order leaves none."""

from typing import Final

from msgspec import Raw, Struct, msgpack

from exchange.matching import events
from exchange.matching.events import Event
from exchange.runtime.spool import Spool


class Note(Struct, array_like=True):
    time: int
    after_match_id: int  # its place among the executions
    symbol: str
    kind: str
    content: Raw
    before: tuple[int, int]  # where the last note on the same subject lies

    def event(self) -> Event:
        kind: type[Event] = getattr(events, self.kind)
        return msgpack.decode(self.content, type=kind)


_encode: Final = msgpack.Encoder().encode


class Notebook:
    """A subject is a participant's id, or a login's name and a client order id."""

    def __init__(self) -> None:
        self._spool = Spool()
        self._last: dict[str, tuple[int, int]] = {}

    def write(self, subject: str, time: int, after_match_id: int, symbol: str, event: Event) -> None:
        start = self._spool.size
        before = self._last.get(subject, (0, 0))
        self._spool.append(_encode((time, after_match_id, symbol, type(event).__name__, event, before)))
        self._last[subject] = (start, self._spool.size)

    def read(self, subject: str, most: int) -> list[Note]:
        """The latest notes, oldest first."""
        notes: list[Note] = []
        start, end = self._last.get(subject, (0, 0))
        while end and len(notes) < most:
            notes.append(msgpack.decode(self._spool.read(start, end), type=Note))
            start, end = notes[-1].before
        return notes[::-1]

    def close(self) -> None:
        self._spool.close()


def order_subject(login: str, cl_ord_id: bytes) -> str:
    return f"{login} {cl_ord_id.decode()}"
