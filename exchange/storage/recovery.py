"""Resuming from a data folder."""

from pathlib import Path
from typing import Any
from zlib import crc32

import msgspec
import structlog

from bxsim.exchange.config import Config
from bxsim.exchange.day.rollover import carry_of, without_passwords
from bxsim.exchange.day.start import FORMAT, Carry, DayStart
from bxsim.exchange.storage.folder import journal_path, sessions, write_file
from bxsim.exchange.storage.journal import DataError, JournalReader, size_without_zeros
from bxsim.exchange.storage.replay import Divergence, Progress, Replay
from bxsim.exchange.storage.session import Session

log = structlog.get_logger()

# These may change from one start to the next, since no message depends on them.
_FREE_TO_CHANGE = (
    "ports", "storage", "feeds", "bots", "limits.connections", "limits.connections_per_login",
    "limits.failed_logins",
)  # fmt: skip


class Stopped(msgspec.Struct):
    """Written at a clean stop, for a later release whose corrected rules would replay the day differently."""

    instant: int
    files: dict[str, int]  # the CRC-32 of each
    carry: Carry


def recover(folder: Path, config: Config, progress: Progress | None) -> tuple[Session | DayStart, int]:
    """The session as it was, or the start of one that takes its place, and the clock's instant."""
    replay = Replay(folder, config.storage.sync)
    start = replay.reader.start
    _check_config(start.config, without_passwords(config), folder)
    for name in replay.sent.keys() & replay.streams.keys():
        replay.sent[name] = size_without_zeros(replay.streams[name].path)
    try:
        replay.run(progress)
    except Divergence as divergence:
        stopped = _stopped(folder)
        if stopped is None:
            raise DataError(
                f"{divergence}. To go on from what the journal holds, remove that file, and it will be made "
                "again. If another release of bxsim wrote it, start that release and stop it cleanly first"
            ) from None
        log.warning(
            "this release's rules differ from those that ran the day; it goes on in a new session",
            cause=str(divergence),
        )
        changes = {"number": start.number + 1, "instant": stopped.instant, "carry": stopped.carry}
        return msgspec.structs.replace(start, format=FORMAT, **changes), stopped.instant
    if replay.torn():
        log.warning("dropped a torn last record", at_byte=replay.reader.length)
    if surplus := replay.surplus():
        log.error(
            "the journal has lost inputs that were answered; their messages are withdrawn", bytes=surplus
        )
    session = Session(replay.day, folder, replay.streams, replay.reader.length, config.storage.sync)
    return session, replay.instant()


def stored_sandbox(data: Path, sandbox: Config) -> Config:
    """The built-in sandbox changes between releases, so a data folder goes on with the one that made it."""
    earlier = sessions(data)
    start = JournalReader(journal_path(earlier[-1])).start if earlier else None
    if start is None or not start.builtin:
        return sandbox
    replace = msgspec.structs.replace
    logins = tuple(replace(each, password=each.username) for each in start.config.logins)
    return replace(start.config, logins=logins, ports=sandbox.ports, storage=sandbox.storage)


def record_stop(session: Session, instant: int, sync: bool) -> None:
    stopped = Stopped(instant, _checksums(session.folder), carry_of(session.day))
    write_file(session.folder / "stopped.json", msgspec.json.encode(stopped), sync)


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
