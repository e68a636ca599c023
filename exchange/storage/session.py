"""A trading day with its files. Inputs go to the journal and packets to their streams before any is sent."""

import os
from contextlib import suppress
from pathlib import Path

from bxsim.exchange.day import checkpointing
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.start import FORMAT, release
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import retire_ids
from bxsim.exchange.storage.append_file import AppendFile, FileWriter, checksum_of
from bxsim.exchange.storage.checkpoint_file import FileRecord, StoredCheckpoint, stream_record
from bxsim.exchange.storage.folder import LOGS, file_path, journal_path
from bxsim.exchange.storage.journal import Journal, Resumed, Written
from bxsim.exchange.storage.stream import Stream


class Files:
    """A session's streams and logs, as far as a checkpoint has them or else empty."""

    def __init__(self, folder: Path, day: TradingDay, checkpoint: StoredCheckpoint | None = None) -> None:
        self.folder = folder
        self.streams: dict[str, Stream] = {}
        self.logs = {name: AppendFile(name, folder / name) for name in LOGS}
        if checkpoint is not None:
            self.logs = {name: checkpoint.file(folder, name) for name in LOGS}
            self.streams = {
                name: checkpoint.stream(folder, name)
                for name in day.venue.outlets
                if name in checkpoint.files
            }
        self.add_streams(day)

    def add_streams(self, day: TradingDay) -> None:
        for name in day.venue.outlets.keys() - self.streams.keys():
            self.streams[name] = Stream(AppendFile(name, file_path(self.folder, name)))
        self.streams = {name: self.streams[name] for name in day.venue.outlets}

    def all(self) -> list[AppendFile]:
        return [*(stream.file for stream in self.streams.values()), *self.logs.values()]

    def collect(self, day: TradingDay) -> list[Stream]:
        """Takes what the day has published into the streams, with nothing written or sent."""
        collected = self.stage(day, [])
        for stream in collected:
            stream.release()
        return collected

    def stage(self, day: TradingDay, kept: list[tuple[str, int, bytes]]) -> list[Stream]:
        day.settle()
        staged = []
        for outlet in day.venue.filled:
            staged.append(stream := self.streams[outlet.name])
            stream.stage(outlet, kept)
        day.venue.filled.clear()
        return staged


class Session:
    def __init__(self, day: TradingDay, files: Files, journal_length: int, sync: bool) -> None:
        self.day = day
        self.name = day.start.session
        self.folder = files.folder
        self.streams = files.streams
        self.superseded: Path | None = None  # a checkpoint that the next one makes needless
        self.began_from_new_state = False  # under another config, or other rules
        self._files = files
        self._sync = sync
        self._writer = FileWriter(sync)
        self._staged: list[Stream] = []
        self._unwritten: list[AppendFile] = []
        self._logs = [(records, files.logs[name]) for name, records in day.logs().items()]
        for file in files.all():
            if file.path.exists():  # what a torn record caused goes with it
                os.truncate(file.path, file.written)
        self.journal = Journal(journal_path(self.folder), journal_length, sync)

    def resume(self, needs_checkpoint: bool) -> None:
        """Records this start. A state that the journal does not give is stored first."""
        self.began_from_new_state = needs_checkpoint
        if needs_checkpoint:
            self._files.collect(self.day)
            self._write_checkpoint(required=True)
        self.journal.append(self.day.venue.now, Resumed(FORMAT, release(), needs_checkpoint), False)
        self._record(self._files.all(), [])

    def sequence(self, time: int, sequenced: Input) -> str | None:
        venue = self.day.venue
        self.journal.append(time, sequenced, bool(venue.jobs))
        fault = self.day.apply(time, sequenced)
        retire_ids(venue, sequenced)
        return fault

    def flush(self) -> None:
        """Sends what has been published. On an OSError nothing unrecorded has left; try again."""
        if self._unwritten:
            self._write_and_send()
        kept: list[tuple[str, int, bytes]] = []
        self._staged = self._files.stage(self.day, kept)
        files = [stream.file for stream in self._staged]
        self.day.publisher.trade_log.end_cross()
        for records, file in self._logs:
            if records.size > file.size:
                file.add(records.read(file.size, records.size))
                files.append(file)
        if files:
            self._record(files, kept)
        self._write_and_send()

    def store(self) -> None:
        """Flushes, and lets go of the open files and the streams' newest bytes."""
        self.flush()
        self._writer.close()
        for stream in self.streams.values():
            stream.newest = b""

    def stop(self) -> None:
        """A clean stop. A class that has failed has no state to store, so the next start runs the journal."""
        self.store()
        if not any(each.failed for each in self.day.classes):
            self._write_checkpoint(required=False)
            if self.superseded is not None:
                self.superseded.unlink(missing_ok=True)

    def close(self) -> None:
        self.journal.close()
        with suppress(OSError):
            self._writer.close()

    def _record(self, files: list[AppendFile], kept: list[tuple[str, int, bytes]]) -> None:
        self._unwritten = files
        sizes = [(file.name, file.size, file.checksum, file.unsequenced) for file in files]
        self.journal.append(self.day.venue.now, Written(sizes, kept), False)

    def _write_and_send(self) -> None:
        self.journal.write()
        for file in self._unwritten:
            self._writer.write(file)
        staged, self._staged, self._unwritten = self._staged, [], []
        for stream in staged:
            stream.release()
        for stream in staged:
            for reader in stream.readers:
                reader.pump()

    def _write_checkpoint(self, required: bool) -> None:
        self.day.publisher.trade_log.end_cross()
        files = {name: stream_record(stream) for name, stream in self.streams.items()}
        for records, file in self._logs:
            for block in records.blocks(file.size):
                file.add(block)
                self._writer.write(file)
            files[file.name] = FileRecord(file.size, file.checksum)
        self._writer.close()
        length = self.journal.length
        StoredCheckpoint(
            release=release(),
            journal_length=length,
            journal_checksum=checksum_of(journal_path(self.folder), length),
            required=required,
            files=files,
            state=checkpointing.save(self.day),
        ).write(self.folder, self._sync)
