"""Makes a Glimpse port's snapshots, in the order of the logins, with everyone else's turn between steps."""

import asyncio
from collections.abc import Callable, Iterator
from time import thread_time
from typing import Final, NamedTuple

import structlog

from bxsim.exchange.gateways.gateway import Glimpse
from bxsim.exchange.network.cursor import RECENT, Cursor, unreadable
from bxsim.exchange.storage.snapshot_stream import SnapshotStream
from bxsim.exchange.storage.stream import Stream

MAX_SUPERSEDED: Final = 128 << 20  # bytes of earlier snapshots that the port keeps for all its slow readers
_TURN_SECONDS: Final = 0.002  # of the processor's time
_BLOCK: Final = 1 << 14  # bytes of the feed in one step


class _Reader(NamedTuple):
    snapshot: SnapshotStream
    cursor: Cursor
    give_up: Callable[[str], None]
    instant: int  # the size of the feed's stream at the login


class Snapshots:
    """For one session. It reads the feed only when it is asked, and goes on from where it last stopped."""

    def __init__(self, glimpse: Glimpse, feed: Stream) -> None:
        self.messages = 0  # in all the snapshots that have been made
        self._glimpse = glimpse
        self._feed = feed
        self._state = glimpse.state()
        self._offset = 0
        self._waiting: dict[int, _Reader] = {}  # by connection
        self._served: dict[int, tuple[int, _Reader]] = {}  # with the bytes that had been superseded by then
        self._task: asyncio.Task[None] | None = None

    def ask(self, snapshot: SnapshotStream, cursor: Cursor, give_up: Callable[[str], None]) -> None:
        """`snapshot` is to be filled with the feed's state as it is now."""
        self._waiting[cursor.connection] = _Reader(snapshot, cursor, give_up, self._feed.size)
        if self._task is None:
            self._task = asyncio.create_task(self._serve(), name=f"snapshots of {self._glimpse.feed}")

    def forget(self, connection: int) -> None:
        self._waiting.pop(connection, None)
        self._served.pop(connection, None)

    def close(self) -> None:
        if self._task is not None:
            self._task.cancel()

    async def _serve(self) -> None:
        try:
            turn_ends = thread_time() + _TURN_SECONDS
            for _ in self._steps():
                if thread_time() > turn_ends:
                    await asyncio.sleep(0)
                    turn_ends = thread_time() + _TURN_SECONDS
        except OSError as error:
            self._start_again(unreadable(error))
        except Exception:
            structlog.get_logger().exception("internal error while making a snapshot")
            self._start_again("the exchange had an internal error while making the snapshot")
        finally:
            self._task = None

    def _steps(self) -> Iterator[None]:
        while self._waiting:
            number, reader = next(iter(self._waiting.items()))
            while self._offset < reader.instant and number in self._waiting:
                used = self._state.apply(
                    self._feed.read(self._offset, min(self._offset + _BLOCK, reader.instant))
                )
                if not used:
                    raise OSError(f"{self._feed.file.path.name} has been cut short")
                self._offset += used
                yield
            if number in self._waiting:
                yield from self._state.encode()
                self._drop_overtaken(self._state.superseded() - MAX_SUPERSEDED)
            if self._waiting.pop(number, None):
                self._served[number] = self._state.superseded(), reader
                reader.snapshot.fill(self._state.snapshot())
                self.messages += reader.snapshot.count
                reader.cursor.pump()
            yield

    def _drop_overtaken(self, before: float) -> None:
        """Snapshots share what has not changed, so this bounds the memory of all readers together."""
        for number, (superseded, reader) in list(self._served.items()):
            if superseded < before:
                del self._served[number]
                size = reader.snapshot.size
                reader.snapshot.cut_short(reader.cursor.offset, RECENT)
                if reader.snapshot.size < size:
                    reader.give_up("the snapshot was read too slowly, and has been dropped: log in again")

    def _start_again(self, fault: str) -> None:
        """The state may be half-way through a block."""
        self._state, self._offset = self._glimpse.state(), 0
        self._drop_overtaken(float("inf"))
        waiting, self._waiting = self._waiting, {}
        for reader in waiting.values():
            reader.give_up(fault)
