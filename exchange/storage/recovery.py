"""Resuming from a data folder."""

from pathlib import Path

import msgspec
import structlog

from bxsim.exchange.config import Config
from bxsim.exchange.day import config_changes
from bxsim.exchange.day.reconfiguration import reconfigure
from bxsim.exchange.day.start import release
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.storage.checkpoint_file import StoredCheckpoint, checkpoints, read_checkpoint
from bxsim.exchange.storage.folder import journal_path, sessions
from bxsim.exchange.storage.integrity import checksums_at_stop, extent_of
from bxsim.exchange.storage.journal import DataError, JournalReader, size_without_zeros
from bxsim.exchange.storage.reconstruction.session import reconstruct
from bxsim.exchange.storage.replay import Divergence, Progress, Replay, Stretch
from bxsim.exchange.storage.session import Files, Session

_MOST_LISTED = 100  # changes of the config, in the log
_LAST_SECOND = (
    "the server that wrote this folder (format 1) was killed, and had not stored its last second of "
    "messages. They are made again under this release's rules, and may differ from those that were sent"
)

log = structlog.get_logger()


def recover(folder: Path, config: Config, builtin: bool, progress: Progress | None) -> Session:
    """The session as it was, under `config`. If it raises DataError, no file has changed."""
    stretch = Stretch(folder, _latest_checkpoint(folder))
    replay, since = Replay(stretch), stretch.since
    _check_it_is_this_venue(folder, replay.day, config, builtin)
    format_1 = since is None and replay.reader.start.format == 1
    needs_checkpoint = format_1
    try:
        day, files, length = _replayed(replay, format_1, progress)
    except Divergence as divergence:
        day, files, length = _reconstructed(stretch, divergence, progress)
        needs_checkpoint = True
    for stream in files.streams.values():
        stream.recovered = stream.count

    given = config_changes.of_the_session(config, day.start.config)
    if given != day.next_config.config:
        if added := config_changes.additions(day.start.config, given):
            log.info("the config has new entries, which are there at once", added=added[:_MOST_LISTED])
        files.collect(day)
        day, needs_checkpoint = reconfigure(day, given), True
        files.add_streams(day)
    if changes := config_changes.differences(day.start.config, given):
        log.warning("the config has changes that apply from the next session", changes=changes[:_MOST_LISTED])

    session = Session(day, files, length, config.storage.sync)
    if since is not None and since.journal_length == length:
        needs_checkpoint |= since.required  # the server that stored it ended before it could say so
    # Any other checkpoint stays, since `bxsim replay` needs it to check the inputs after it.
    if since is not None and not (since.required or needs_checkpoint) and replay.releases == {release()}:
        session.superseded = since.path(folder)
    for path in checkpoints(folder)[::-1]:  # those that could not be used
        if since is not None and path == since.path(folder):
            break
        path.unlink()
    session.resume(needs_checkpoint)
    return session


def stored_sandbox(data: Path, sandbox: Config) -> Config:
    """The built-in sandbox changes between releases, so a data folder goes on with the one that made it."""
    earlier = sessions(data)
    start = JournalReader(journal_path(earlier[-1])).start if earlier else None
    if start is None or not start.builtin:
        return sandbox
    replace = msgspec.structs.replace
    newer = {each.username: each for each in sandbox.logins}  # with tables that an earlier sandbox lacks
    logins = tuple(
        replace(each, password=each.username, fix=each.fix or now.fix, cti=each.cti or now.cti)
        for each in start.config.logins
        for now in [newer.get(each.username, each)]
    )
    return replace(
        start.config, logins=logins, ports=sandbox.ports, storage=sandbox.storage, playback=sandbox.playback
    )


def _latest_checkpoint(folder: Path) -> StoredCheckpoint | None:
    """Without it the journal is run from an earlier one, which shows whether anything is lost."""
    for path in reversed(checkpoints(folder)):
        checkpoint = None
        try:
            checkpoint = read_checkpoint(path)
            checkpoint.check(folder)
            return checkpoint
        except DataError as error:
            journal = journal_path(folder)
            if checkpoint and (
                checkpoint.required
                or (journal.exists() and journal.stat().st_size < checkpoint.journal_length)
            ):
                raise
            log.warning("a checkpoint cannot be used", cause=str(error))
    return None


def _replayed(replay: Replay, format_1: bool, progress: Progress | None) -> tuple[TradingDay, Files, int]:
    for name in replay.sent.keys() & replay.streams.keys():
        replay.sent[name] = size_without_zeros(replay.streams[name].file.path)
    replay.run(progress)
    if replay.has_other_reasons():
        raise Divergence("the journal gives the same messages, for other reasons than were stored", {})
    if format_1:
        at_stop = checksums_at_stop(replay.stretch.folder)
        for name, checksum in at_stop.items():
            if replay.streams[name].file.checksum != checksum:
                raise Divergence(f"the journal does not give {name} as it was at the last stop", {})
        files = (stream.file for stream in replay.streams.values())
        if not at_stop and any(
            file.size > (file.path.stat().st_size if file.path.exists() else 0) for file in files
        ):
            log.warning(_LAST_SECOND)
    if replay.torn():
        log.warning("dropped a torn last record", at_byte=replay.reader.length)
    if surplus := replay.surplus():
        log.error(
            "the journal has lost inputs that were answered; their messages are withdrawn", bytes=surplus
        )
    return replay.day, replay.files, replay.reader.length


def _reconstructed(
    stretch: Stretch, divergence: Divergence, progress: Progress | None
) -> tuple[TradingDay, Files, int]:
    try:
        extent = extent_of(stretch)
        outcome = reconstruct(stretch, extent, progress)
    except DataError as error:
        raise DataError(f"{divergence}: {error}. No file has been changed") from None
    log.warning(
        "this release's rules differ from those that ran the day; it goes on from what was sent",
        written_by=extent.release,
        cause=str(divergence),
        reinstated=outcome.reinstated,
    )
    if outcome.made_again and not extent.checksummed:
        log.warning(_LAST_SECOND)
    return outcome.day, outcome.files, outcome.journal_length


def _check_it_is_this_venue(folder: Path, day: TradingDay, config: Config, builtin: bool) -> None:
    """A forgotten or mistaken --config must not cancel every order as removed."""
    if builtin and not day.start.builtin:
        raise DataError(f"{folder} was written under a config file: give it with --config")
    classes = any(each.symbol in day.venue.product_named for each in config.classes)
    if not classes and not any(each.username.upper() in day.venue.logins for each in config.logins):
        raise DataError(
            f"{folder} is another venue's: the config has none of its classes and logins. "
            "Start with that venue's config, or with another data folder"
        )
