"""Running a journal again, and holding what it gives against the streams that were sent."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import retire_ids
from bxsim.exchange.storage.folder import journal_path, stream_name
from bxsim.exchange.storage.journal import DataError, JournalReader, Record
from bxsim.exchange.storage.session import streams_of
from bxsim.exchange.storage.stream import TAIL, Stream

Progress = Callable[[int, int], None]  # bytes of the journal done, and in all


class Divergence(DataError):
    def __init__(self, stream: Stream, offsets: dict[str, int], offset: int) -> None:
        beyond = offset == stream.size
        super().__init__(
            f"{stream.path} goes on at byte {offset} beyond what the journal gives"
            if beyond
            else f"{stream.path} differs at byte {offset} from what the journal gives"
        )
        self.offsets = offsets  # of the first byte that differs, in each stream that has one by then


class Difference(NamedTuple):
    stream: str
    offset: int  # of the byte
    message_offset: int
    sequence: int
    packet: bytes  # as the replay gives it; empty if it gives no such message
    inputs: int  # how many had been applied
    cause: Record | None  # the last of them


class Replay:
    """Reads a session's folder, and writes nothing. A server may be writing it meanwhile."""

    def __init__(self, folder: Path, sync: bool = False) -> None:
        # Before the journal is opened, so that it holds the cause of every byte.
        self.sent = {stream_name(path): path.stat().st_size for path in folder.glob("*.stream")}
        self.reader = JournalReader(journal_path(folder))
        self.day = TradingDay(self.reader.start)
        self.streams = streams_of(self.day, folder, sync)
        self.inputs = 0

    def run(self, progress: Progress | None = None) -> None:
        """Raises Divergence if a byte differs. A stream's file may end early, after a crash."""
        day = self.day
        for record in self.reader:
            if not record.batched:
                self._collect()
                if progress is not None:
                    progress(self.reader.length, self.reader.size)
            day.apply(record.time, record.input)
            retire_ids(day.venue, record.input)
            self.inputs += 1
        self._collect()
        self._compare_all()
        if not self.torn():
            self._diverge({name: self.streams[name].size for name in self.surplus()})

    def torn(self) -> bool:
        return self.reader.length < self.reader.size

    def surplus(self) -> dict[str, int]:
        """The bytes that were sent beyond what the journal gives, by stream."""
        extra = {name: self.sent.get(name, 0) - stream.size for name, stream in self.streams.items()}
        return {name: size for name, size in extra.items() if size > 0}

    def instant(self) -> int:
        """Where the clock stood."""
        day = self.day
        return max(day.clock_moved_to, day.midnight + day.venue.now if day.venue.now else 0)

    def _collect(self) -> None:
        self.day.settle()
        filled = self.day.venue.filled
        differs = False
        while filled:
            outlet = filled.pop()
            stream = self.streams[outlet.name]
            stream.collect(outlet)
            if len(stream.tail) > TAIL and self._compare(outlet.name) is not None:
                differs = True
        if differs:
            self._compare_all()

    def _compare_all(self) -> None:
        offsets = {name: self._compare(name) for name in self.streams}
        self._diverge({name: offset for name, offset in offsets.items() if offset is not None})

    def _diverge(self, offsets: dict[str, int]) -> None:
        for name, offset in offsets.items():
            raise Divergence(self.streams[name], offsets, offset)

    def _compare(self, name: str) -> int | None:
        """Drops from the tail what the file holds too, or gives the offset at which they differ."""
        stream = self.streams[name]
        length = min(len(stream.tail), self.sent.get(name, 0) - stream.stored)
        if length <= 0:
            return None
        with stream.path.open("rb") as file:
            file.seek(stream.stored)
            sent = file.read(length)
        if not stream.tail.startswith(sent):
            return stream.stored + next(at for at, byte in enumerate(sent) if byte != stream.tail[at])
        stream.drop_tail(len(sent))
        return None


def steps(reader: JournalReader, day: TradingDay) -> Iterator[tuple[Record | None, dict[str, list[bytes]]]]:
    """Applies one input at a time, and gives it with the sequenced packets that it caused, by stream.

    The first step has no input: its packets are the start of the session.
    """
    yield None, _take_packets(day)
    for record in reader:
        day.apply(record.time, record.input)
        day.settle()
        yield record, _take_packets(day)
        retire_ids(day.venue, record.input)


def first_difference(folder: Path, divergence: Divergence, progress: Progress | None = None) -> Difference:
    """Runs the journal once more, to find which of the differing bytes came first, and from which input."""
    reader = JournalReader(journal_path(folder))
    places = dict.fromkeys(divergence.offsets, (0, 1))
    inputs = 0
    for inputs, (record, caused) in enumerate(steps(reader, TradingDay(reader.start))):
        for name, offset in divergence.offsets.items():
            start, sequence = places[name]
            for packet in caused.get(name, ()):
                if offset < start + len(packet):
                    return Difference(name, offset, start, sequence, packet, inputs, record)
                start, sequence = start + len(packet), sequence + 1
            places[name] = start, sequence
        if progress is not None:
            progress(reader.length, reader.size)
    name, (start, sequence) = next(iter(places.items()))
    return Difference(name, start, start, sequence, b"", inputs, None)


def _take_packets(day: TradingDay) -> dict[str, list[bytes]]:
    caused = {}
    for outlet in day.venue.filled:
        caused[outlet.name] = outlet.packets
        outlet.packets, outlet.notices, outlet.waiting = [], [], False
    day.venue.filled.clear()
    return caused
