"""Running a journal again, and holding what it gives against the streams that were sent."""

from collections.abc import Callable
from pathlib import Path
from typing import Any
from zlib import crc32

import msgspec
import structlog

from exchange.config import Config
from exchange.runtime.day_start import Carry, DayStart
from exchange.runtime.folder import journal_path, sessions, write_file
from exchange.runtime.journal import DataError, JournalReader
from exchange.runtime.rollover import carry_of, without_passwords
from exchange.runtime.session import Session, streams_of
from exchange.runtime.stream import TAIL, Stream
from exchange.runtime.trading_day import TradingDay

Progress = Callable[[int, int], None]  # bytes of the journal done, and in all

# These may change from one start to the next, since no message depends on them.
_FREE_TO_CHANGE = (
    "ports", "storage", "feeds", "bots", "limits.connections", "limits.connections_per_login",
    "limits.failed_logins",
)  # fmt: skip


class Divergence(DataError):
    def __init__(self, stream: Stream, offset: int) -> None:
        super().__init__(f"{stream.path} differs at byte {offset} from what the journal gives")
        self.stream = stream
        self.offset = offset


class Stopped(msgspec.Struct):
    """Written at a clean stop, for a later release whose corrected rules would replay the day differently."""

    instant: int
    files: dict[str, int]  # the CRC-32 of each
    carry: Carry


class Replay:
    """Reads a session's folder, and writes nothing."""

    def __init__(self, folder: Path, sync: bool = False) -> None:
        self.reader = JournalReader(journal_path(folder))
        self.day = TradingDay(self.reader.start)
        self.streams = streams_of(self.day, folder, sync)
        self.inputs = 0

    def run(self, progress: Progress | None = None) -> None:
        """Raises Divergence at the first byte that differs. A stream's file may end early, after a crash."""
        filled = self.day.venue.filled
        for time, sequenced in self.reader:
            self.day.apply(time, sequenced)
            self.day.settle()
            self.inputs += 1
            while filled:
                outlet = filled.pop()
                stream = self.streams[outlet.name]
                stream.collect(outlet)
                if len(stream.tail) > TAIL:
                    _compare(stream)
            if progress is not None and not self.inputs % 64:
                progress(self.reader.length, self.reader.size)
        for outlet in filled:
            self.streams[outlet.name].collect(outlet)
        filled.clear()
        for stream in self.streams.values():
            _compare(stream)

    def instant(self) -> int:
        """Where the clock stood."""
        day = self.day
        return max(day.clock_moved_to, day.midnight + day.venue.now if day.venue.now else 0)


def recover(folder: Path, config: Config, progress: Progress | None) -> tuple[Session | DayStart, int]:
    """The session as it was, or the start of one that takes its place, and the clock's instant."""
    replay = Replay(folder, config.storage.sync)
    start = replay.reader.start
    _check_config(start.config, without_passwords(config), folder)
    try:
        replay.run(progress)
    except Divergence as divergence:
        replay.day.publisher.ledger.close()
        stopped = _stopped(folder)
        if stopped is None:
            raise DataError(
                f"{divergence}. If that file is damaged, remove it, and it will be made again. If another "
                "release of bxsim wrote it, start that release and stop it cleanly before you upgrade"
            ) from None
        structlog.get_logger().warning(
            "this release's rules differ from those that ran the day; it goes on in a new session",
            cause=str(divergence),
        )
        changes = {"number": start.number + 1, "instant": stopped.instant, "carry": stopped.carry}
        return msgspec.structs.replace(start, **changes), stopped.instant
    if replay.reader.length < replay.reader.size:
        structlog.get_logger().warning("dropped a torn last record", at_byte=replay.reader.length)
    return Session(
        replay.day, folder, replay.streams, replay.reader.length, config.storage.sync
    ), replay.instant()


def stored_sandbox(data: Path, sandbox: Config) -> Config:
    """The built-in sandbox changes between releases, so a data folder goes on with the one that made it."""
    earlier = sessions(data)
    start = JournalReader(journal_path(earlier[-1])).start if earlier else None
    if start is None or not start.builtin:
        return sandbox
    replace = msgspec.structs.replace
    logins = tuple(replace(each, password=each.username) for each in start.config.logins)
    return replace(start.config, logins=logins, ports=sandbox.ports, storage=sandbox.storage)


def record_stop(session: Session, instant: int) -> None:
    stopped = Stopped(instant, _checksums(session.folder), carry_of(session.day))
    write_file(session.folder / "stopped.json", msgspec.json.encode(stopped))


def _stopped(folder: Path) -> Stopped | None:
    """The record of the last stop, if no file has changed since."""
    try:
        stopped = msgspec.json.decode((folder / "stopped.json").read_bytes(), type=Stopped)
    except (OSError, msgspec.DecodeError):
        return None
    return stopped if stopped.files == _checksums(folder) else None


def _checksums(folder: Path) -> dict[str, int]:
    checksums = {}
    for path in (journal_path(folder), *folder.glob("*.stream")):
        checksum = 0
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                checksum = crc32(block, checksum)
        checksums[path.name] = checksum
    return checksums


def _compare(stream: Stream) -> None:
    try:
        with stream.path.open("rb") as file:
            file.seek(stream.stored)
            sent = file.read(len(stream.tail))
    except FileNotFoundError:
        return
    if not stream.tail.startswith(sent):
        index = next(index for index, byte in enumerate(sent) if byte != stream.tail[index])
        raise Divergence(stream, stream.stored + index)
    stream.drop_tail(len(sent))


def _check_config(stored: Config, given: Config, folder: Path) -> None:
    for name in stored.__struct_fields__:
        change = _first_change(name, getattr(stored, name), getattr(given, name))
        if change is not None:
            raise DataError(
                f"the config has changed since {folder} was written: {change}. "
                "Start with the config as it was, or with another data folder"
            )


def _first_change(key: str, was: Any, now: Any) -> str | None:
    if was == now or key in _FREE_TO_CHANGE:
        return None
    if isinstance(was, msgspec.Struct) and type(was) is type(now):
        parts = [(f"{key}.{name}", getattr(was, name), getattr(now, name)) for name in was.__struct_fields__]
    elif isinstance(was, tuple) and isinstance(now, tuple):
        if len(was) != len(now):
            return f"{key} had {len(was)} entries and now has {len(now)}"
        parts = [(f"{key}[{index}]", *pair) for index, pair in enumerate(zip(was, now, strict=True))]
    else:
        return f"{key} was {was} and is now {now}"
    return next((change for part in parts if (change := _first_change(*part))), None)
