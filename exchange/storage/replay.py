"""Running a journal again, and holding what it gives against what was sent."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, Final, NamedTuple
from zlib import crc32

from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import retire_ids
from bxsim.exchange.gateways.outlet import packets_of
from bxsim.exchange.storage.append_file import AppendFile, blocks_of
from bxsim.exchange.storage.checkpoint_file import (
    StoredCheckpoint,
    checkpoint_path,
    checkpoints,
    read_checkpoint,
)
from bxsim.exchange.storage.folder import journal_path, stream_name
from bxsim.exchange.storage.journal import DataError, JournalReader, Record, Resumed, Written
from bxsim.exchange.storage.session import Files

Progress = Callable[[int, int], None]  # bytes of the journal done, and in all

_COMPARED_AT_ONCE: Final = 1 << 16


class Divergence(Exception):
    """Either the files are damaged, or the rules have changed."""

    def __init__(self, text: str, offsets: dict[str, int]) -> None:
        super().__init__(text)
        self.offsets = offsets  # of the first byte that differs, in each stream that has one by then


class Difference(NamedTuple):
    stream: str
    offset: int  # of the byte
    message_offset: int
    sequence: int
    packet: bytes  # as the replay gives it; empty if it gives no such message
    inputs: int  # how many had been applied
    cause: Record | None  # the last of them


class Stretch(NamedTuple):
    """A session from its start or a checkpoint, to the next checkpoint or the journal's end."""

    folder: Path
    since: StoredCheckpoint | None = None
    until: StoredCheckpoint | None = None

    def reader(self) -> JournalReader:
        reader = JournalReader(journal_path(self.folder))
        if self.since is not None:
            reader.length = self.since.journal_length
        if self.until is not None:
            reader.size = self.until.journal_length
        return reader

    def day(self, reader: JournalReader) -> TradingDay:
        return TradingDay(reader.start) if self.since is None else self.since.day(self.folder, reader.start)

    def entries(self, reader: JournalReader) -> Iterator[tuple[int, Any, bool]]:
        first = offset = reader.length
        for entry in reader.entries():
            needs_checkpoint = isinstance(entry[1], Resumed) and entry[1].from_checkpoint
            if needs_checkpoint and (self.since is None or offset != first):
                read_checkpoint(checkpoint_path(self.folder, offset)).check(self.folder)  # says what is wrong
                raise DataError(f"{self.folder} has changed while it was being read")
            yield entry
            offset = reader.length

    def sizes(self) -> dict[str, int]:
        """Of the streams' files."""
        if self.until is not None:
            return {name: record.written() for name, record in self.until.files.items() if record.marks}
        return {stream_name(path): path.stat().st_size for path in self.folder.glob("*.stream")}


def stretches(folder: Path) -> Iterator[Stretch]:
    """The whole session. Raises DataError."""
    since = None
    for path in checkpoints(folder):
        until = read_checkpoint(path)
        yield Stretch(folder, since, until)
        since = until
    yield Stretch(folder, since)


class Replay:
    """Reads a session's folder, and writes nothing. A server may be writing it meanwhile."""

    def __init__(self, stretch: Stretch) -> None:
        self.stretch = stretch
        self.sent = stretch.sizes()  # before the journal is opened, so that it holds the cause of every byte
        self.reader = stretch.reader()
        self.day = stretch.day(self.reader)
        self.files = Files(stretch.folder, self.day, stretch.since)
        self.streams = self.files.streams
        self.inputs = 0
        self._logs: dict[str, list[int]] = {}  # the last size and checksum that the journal has of each
        self.releases = {self.reader.start.release if stretch.since is None else stretch.since.release}

    def run(self, progress: Progress | None = None) -> None:
        """Raises Divergence if a byte differs. A stream's file may end early, after a crash."""
        day = self.day
        for time, entry, batched in self.stretch.entries(self.reader):
            if not batched:
                self._collect()
                if progress is not None:
                    progress(self.reader.length, self.reader.size)
            if isinstance(entry, Written):
                self._hold_against(entry)
            elif isinstance(entry, Resumed):
                self.releases.add(entry.release)
            else:
                day.apply(time, entry)
                retire_ids(day.venue, entry)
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

    def has_other_reasons(self) -> bool:
        """Other rules can give the same messages, and explain them differently."""
        for name, records in self.day.logs().items():
            size, recorded = self._logs.get(name, (0, 0))
            checksum = 0
            for offset in range(0, size, _COMPARED_AT_ONCE):
                checksum = crc32(records.read(offset, min(offset + _COMPARED_AT_ONCE, size)), checksum)
            if checksum != recorded:
                return True
        return False

    def unstored(self) -> int:
        """The bytes that the journal gives beyond the streams' files."""
        return sum(stream.file.size - stream.file.written for stream in self.streams.values())

    def _collect(self) -> None:
        for stream in self.files.collect(self.day):
            file = stream.file
            if file.size - file.written > _COMPARED_AT_ONCE and self._compare(file) is not None:
                self._compare_all()

    def _hold_against(self, written: Written) -> None:
        for name, *figures in written.files:
            file = self.streams[name].file if name in self.streams else None
            if file is None:
                self._logs[name] = figures[:2]
            elif figures != [file.size, file.checksum, file.unsequenced]:
                self._compare_all()
                if figures[:2] == [file.size, file.checksum]:
                    raise Divergence(
                        f"the journal gives other unsequenced messages on {name} than were sent", {}
                    )
                self._diverge({name: min(file.size, self.sent.get(name, 0))})

    def _compare_all(self) -> None:
        offsets = {name: self._compare(stream.file) for name, stream in self.streams.items()}
        self._diverge({name: offset for name, offset in offsets.items() if offset is not None})

    def _diverge(self, offsets: dict[str, int]) -> None:
        for name, offset in offsets.items():
            file = self.streams[name].file
            if offset == file.size:
                raise Divergence(
                    f"{file.path} goes on at byte {offset} beyond what the journal gives", offsets
                )
            raise Divergence(f"{file.path} differs at byte {offset} from what the journal gives", offsets)

    def _compare(self, file: AppendFile) -> int | None:
        """Drops the unwritten bytes that the file holds too, or gives the offset at which they differ."""
        for sent in blocks_of(file.path, file.written, min(file.size, self.sent.get(file.name, 0))):
            given = file.unwritten(len(sent))
            if not given.startswith(sent):
                return file.written + next(at for at, byte in enumerate(sent) if byte != given[at])
            file.mark_written(len(sent))
        return None


def steps(reader: JournalReader, day: TradingDay) -> Iterator[tuple[Record | None, dict[str, list[bytes]]]]:
    """Applies one input at a time, and gives it with the sequenced packets that it caused, by stream.

    The first step has no input: its packets are the start of the session.
    """
    yield None, take_packets(day)
    for record in reader:
        day.apply(record.time, record.input)
        yield record, take_packets(day)
        retire_ids(day.venue, record.input)


def first_difference(
    stretch: Stretch, divergence: Divergence, progress: Progress | None = None
) -> Difference:
    """Runs the journal once more, to find which of the differing bytes came first, and from which input."""
    reader = stretch.reader()
    before = {} if stretch.since is None else stretch.since.files
    places = {
        name: (before[name].size, before[name].count + 1) if name in before else (0, 1)
        for name in divergence.offsets
    }
    inputs = 0
    for inputs, (record, caused) in enumerate(steps(reader, stretch.day(reader))):
        for name, offset in divergence.offsets.items():
            start, sequence = places[name]
            for packet in caused.get(name, ()):
                if start <= offset < start + len(packet):
                    return Difference(name, offset, start, sequence, packet, inputs, record)
                start, sequence = start + len(packet), sequence + 1
            places[name] = start, sequence
        if progress is not None:
            progress(reader.length, reader.size)
    name, (start, sequence) = next(iter(places.items()))
    return Difference(name, start, start, sequence, b"", inputs, None)


def take_packets(day: TradingDay) -> dict[str, list[bytes]]:
    day.settle()
    caused = {outlet.name: packets_of(outlet.take()) for outlet in day.venue.filled}
    day.venue.filled.clear()
    return caused
